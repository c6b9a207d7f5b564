//! The course of a solve: which stages of Algorithm 1 run, on which problem and with which inner solver.

use std::ops::ControlFlow;
use std::rc::Rc;
use std::sync::Arc;

use super::adaptive::Adaptive;
use super::choice::{Choice, choose};
use super::incumbent::Incumbent;
use super::plan::Plan;
use super::search::{Finding, Search};
use super::solution::Certificate;
use super::stage::{Observer, Run, StageEnd};
use super::steering::{ByThePaper, Steering};
use super::{Schedule, Solution, Solver, Step};
use crate::certificate::{Judge, Status};
use crate::error::Result;
use crate::inner::{Context, Cost, InnerSolver, Interior};
use crate::linalg::{halt, vector};
use crate::presolve::Base;
use crate::problem::{Pair, Problem, Scalings, Units};
use crate::real::Real;

impl<T: Real> Solver<T> {
    /// Solves the problem. It fails only on a setting that is invalid or does not fit.
    pub fn solve(&self, problem: &Problem<T>) -> Result<Solution<T>> {
        self.solve_observed(problem, |_| ControlFlow::Continue(()))
    }

    /// Solves the problem and shows each outer step to `observer`, which can end the solve.
    pub fn solve_observed(
        &self,
        problem: &Problem<T>,
        mut observer: impl FnMut(&Step<T>) -> ControlFlow<()>,
    ) -> Result<Solution<T>> {
        self.follow(problem, &mut observer, &mut self.context(), &Scalings::default())
    }

    /// What an inner solver keeps, which solves on one matrix may share.
    pub(crate) fn context(&self) -> Context {
        Context::new(self.seed)
    }

    /// Out of line, it is compiled once for each float, here, and not again in every program that calls it.
    #[inline(never)]
    pub(crate) fn follow(
        &self,
        problem: &Problem<T>,
        observer: Observer<T>,
        context: &mut Context,
        scalings: &Scalings<T>,
    ) -> Result<Solution<T>> {
        let run = Run::new(self, observer, context);
        let plan = self.plan(problem)?;
        let limits = Some(run.context.limits.clone())
            .filter(|limits| limits.deadline.is_some() || limits.interrupt.is_some());
        let test = limits.map(|limits| Rc::new(move || limits.are_reached()) as halt::Test);
        Ok(halt::within(test, || {
            Course { run, plan: &plan, scalings, inner_solvers: Vec::new() }.decide(problem)
        }))
    }
}

struct Course<'a, T> {
    run: Run<'a, T>,
    plan: &'a Plan<T>,
    scalings: &'a Scalings<T>,
    inner_solvers: Vec<String>,
}

/// What a search is for.
#[derive(Clone, Copy, PartialEq)]
enum Goal {
    Optimum,
    FeasiblePoint,
    /// A ray of infeasibility, which only the first solver is given the time to find.
    Refutation,
}

impl<T: Real> Course<'_, T> {
    fn decide(mut self, problem: &Problem<T>) -> Solution<T> {
        let (settings, plan) = (self.run.settings, self.plan);
        let reached = match self.directly(problem) {
            Some((StageEnd::GaveUp(_), search)) => Some(search.incumbent.pair()),
            Some((end, search)) => return self.solution(end, search),
            None => None,
        };
        let (units, polishes) = (
            Units::natural_among(problem, self.scalings),
            settings.schedule == Schedule::Adaptive && !settings.kkt,
        );
        let mut search = self.search_from(problem, &units, reached.as_ref().unwrap_or(&plan.start), polishes);
        let exact_fit =
            reached.as_ref().and_then(|reached| self.interpolate(problem, &reached.x, &mut search));
        let mut end = exact_fit.unwrap_or_else(|| self.in_turn(problem, &units, Goal::Optimum, &mut search));
        match end {
            StageEnd::Found(Finding::Proof(ref proof)) if proof.is_optimal() => search.incumbent.sparsen(),
            StageEnd::Found(Finding::Descent(descent)) => {
                let (found, point) =
                    self.without_objective(problem, Goal::FeasiblePoint, search.incumbent.error());
                search = self.search_from(problem, &units, &point, false);
                end = match found {
                    StageEnd::Found(Finding::Proof(feasibility)) => {
                        descent.given(feasibility).map_or(StageEnd::GaveUp(Status::PrecisionLimit), |proof| {
                            StageEnd::Found(Finding::Proof(proof))
                        })
                    }
                    other => other,
                };
            }
            _ => (),
        }
        // A limit may have spoilt the step at which the last solver gave up.
        let is_in_doubt = halt::has_lost_digits() || matches!(end, StageEnd::GaveUp(_));
        if let Some(limit) = self.run.limit().filter(|_| is_in_doubt) {
            end = StageEnd::Stopped(limit);
        }
        self.solution(end, search)
    }

    fn search_from(
        &self,
        problem: &Problem<T>,
        units: &Units<T>,
        start: &Pair<T>,
        polishes: bool,
    ) -> Search<T> {
        let judge = Judge::new(problem, units.clone(), self.plan.tolerance, self.run.settings.reach_in_use());
        let mut search = Search::new(judge, start, polishes);
        search.is_eager = self.plan.rates.is_none();
        search
    }

    /// Tries the short way, if the problem is a fit and the settings leave the choice open.
    fn directly(&mut self, problem: &Problem<T>) -> Option<(StageEnd<T>, Search<T>)> {
        let (plan, solver) = (self.plan, self.run.settings.direct_solver());
        let (form, mut steering) = plan.direct.as_ref().map(|(form, rule)| (form, *rule))?;
        problem.terms().is_regression().then_some(())?;
        let mut search = self.search_from(problem, &Units::of_fit(problem), &plan.start, false);
        self.inner_solvers.push(solver.name().to_owned());
        (self.run.allowance, self.run.context.tolerance) = (f64::INFINITY, plan.tolerance.to_f64());
        let end = self.run.stage(form, solver, &mut steering, &plan.start, &mut search);
        (self.run.stages, self.run.context.tolerance) = (self.run.stages + 1, 0.0);
        Some((end, search))
    }

    /// Tries a square-root lasso as basis pursuit, up to the first solver that has no allowance.
    fn interpolate(&mut self, problem: &Problem<T>, x: &[T], search: &mut Search<T>) -> Option<StageEnd<T>> {
        let base = Base::interpolating(problem, x).filter(|_| self.run.settings.inner.is_none())?;
        for choice in choose(base.form.problem(), true) {
            match self.attempt(&base, &choice, search) {
                StageEnd::GaveUp(_) if choice.allowance.is_finite() => (),
                StageEnd::GaveUp(_) => break,
                end => return Some(end),
            }
        }
        None
    }

    /// Tries the interior solver on quadratic rows. Should it give up, the others go on from its point, on the rows themselves.
    fn through_cones(&mut self, base: &Base<T>, search: &mut Search<T>) -> Option<StageEnd<T>> {
        let base = base.with_cones().filter(|base| Interior.check(base.form.problem()).is_ok())?;
        let end =
            self.attempt(&base, &Choice { solver: Arc::new(Interior), allowance: f64::INFINITY }, search);
        (!matches!(end, StageEnd::GaveUp(_))).then_some(end)
    }

    fn without_objective(&mut self, problem: &Problem<T>, goal: Goal, error: T) -> (StageEnd<T>, Pair<T>) {
        let bare = problem.without_objective();
        let units = Units::natural(&bare);
        let mut search = self.search_from(&bare, &units, &Pair::origin(&bare), false);
        self.run.set_aside = Some((problem.clone(), error));
        let end = self.in_turn(&bare, &units, goal, &mut search);
        self.run.set_aside = None;
        (end, search.incumbent.pair())
    }

    /// Tries each solver on each form of the problem, until one does not give up.
    fn in_turn(
        &mut self,
        problem: &Problem<T>,
        units: &Units<T>,
        goal: Goal,
        search: &mut Search<T>,
    ) -> StageEnd<T> {
        let (settings, is_adaptive) = (self.run.settings, self.plan.rates.is_none());
        let (mut end, mut may_refute) =
            (StageEnd::GaveUp(Status::IterationLimit), goal == Goal::Optimum && is_adaptive);
        let mut may_use_cones = may_refute && !settings.kkt && settings.inner.is_none();
        for base in Base::in_turn(problem, units, self.scalings, is_adaptive && !settings.kkt) {
            if let Some(found) = base
                .ray
                .as_ref()
                .filter(|_| !settings.keeps_going)
                .and_then(|ray| search.offer_farkas_ray(&vector::cast(ray)))
            {
                return StageEnd::Found(found);
            }
            if std::mem::take(&mut may_use_cones)
                && let Some(end) = self.through_cones(&base, search)
            {
                return end;
            }
            let chosen = ((base.form.has_basis || self.plan.direct.is_some()) && settings.inner.is_none())
                .then(|| choose(base.form.problem(), true));
            let fits = |choice: &&Choice<T>| {
                !base.form.has_basis || choice.solver.check(base.form.problem()).is_ok()
            };
            for choice in chosen.as_ref().unwrap_or(&self.plan.solvers).iter().filter(fits) {
                end = self.attempt(&base, choice, search);
                if !matches!(end, StageEnd::GaveUp(_)) || goal == Goal::Refutation {
                    return end;
                }
                // The objective blurs the ray that the multipliers of an infeasible problem run along.
                if std::mem::take(&mut may_refute) && !search.incumbent.has_feasible_point() {
                    match self.without_objective(problem, Goal::Refutation, search.incumbent.error()).0 {
                        StageEnd::Found(Finding::Proof(proof)) => {
                            if let Some(found) =
                                proof.into_parts().1.and_then(|ray| search.offer_farkas_ray(&ray))
                            {
                                return StageEnd::Found(found);
                            }
                        }
                        stopped @ StageEnd::Stopped(Status::Interrupted | Status::TimeLimit) => {
                            return stopped;
                        }
                        _ => (),
                    }
                }
            }
        }
        end
    }

    /// Runs one solver from the best point, stage after stage, in new units whenever the steering asks.
    fn attempt(
        &mut self,
        base: &Base<T>,
        Choice { solver, allowance }: &Choice<T>,
        search: &mut Search<T>,
    ) -> StageEnd<T> {
        let settings = self.run.settings;
        (self.run.allowance, self.run.context.factor_cost) = (*allowance, 0.0);
        let is_flat =
            solver.profile().cost == Cost::Flat && self.plan.rates.is_none() && !settings.keeps_going;
        self.run.context.tolerance = if is_flat { self.plan.tolerance.to_f64() } else { 0.0 };
        if self.inner_solvers.last().is_none_or(|last| last != solver.name()) {
            self.inner_solvers.push(solver.name().to_owned());
        }
        let mut steering: Box<dyn Steering<T>> = match self.plan.rates {
            Some(rates) => Box::new(ByThePaper::new(settings.beta0.unwrap_or(T::ONE), rates)),
            None => Box::new(Adaptive::new(solver.profile(), settings.beta0, self.plan.tolerance)),
        };
        // Algorithm 2's hypotheses were checked on the problem as it is, and moving g into h could break them.
        let lifts = solver.profile().wants_no_kinks && !settings.kkt && self.plan.rates.is_none();
        let (mut units, mut start) =
            (base.units.with_primal_weight(steering.first_primal_weight()), search.incumbent.pair());
        let form_in = |units: &Units<T>| match settings.schedule {
            Schedule::Adaptive => base.form.rescaled(units, lifts),
            _ => base.form.clone(),
        };
        let mut form = form_in(&units);
        if is_flat && settings.start.is_some() && self.run.stages == 0 {
            self.run.context.is_warm = true;
        }
        loop {
            let end = self.run.stage(&form, solver.as_ref(), steering.as_mut(), &start, search);
            self.run.stages += 1;
            match end {
                StageEnd::Reweigh(factor, last) => {
                    (units, start) = (units.with_primal_weight(factor), last);
                    drop(form);
                    form = form_in(&units);
                }
                StageEnd::Restart => start = search.incumbent.pair(),
                end => return end,
            }
        }
    }

    fn solution(self, end: StageEnd<T>, mut search: Search<T>) -> Solution<T> {
        // What the finish has left tight stays so, whichever limit ends the search for more reach.
        let end = match end {
            StageEnd::Stopped(Status::TimeLimit | Status::IterationLimit) | StageEnd::GaveUp(_)
                if !halt::has_lost_digits() =>
            {
                search.verdict().map_or(end, StageEnd::Found)
            }
            end => end,
        };
        if !matches!(end, StageEnd::Found(_)) {
            search.incumbent.settle_for_cheapest();
        }
        let (status, ray) = match end {
            StageEnd::Found(Finding::Proof(proof)) => proof.into_parts(),
            StageEnd::Stopped(limit) | StageEnd::GaveUp(limit) => (limit, None),
            StageEnd::Found(Finding::Descent(_)) | StageEnd::Reweigh(..) | StageEnd::Restart => {
                (Status::IterationLimit, None)
            }
        };
        let (Incumbent { judge, best, kkt, .. }, is_optimal) = (&search.incumbent, status.is_optimal());
        let enclosure = search.incumbent.reported(is_optimal).map(|side| side.filter(|_| ray.is_none()));
        let (Pair { x, multipliers }, slopes) = (search.incumbent.pair(), best.lower.slopes.clone());
        Solution {
            status,
            x,
            multipliers,
            objective: best.upper.objective,
            lower_bound: enclosure[0],
            enclosure,
            reach: T::of(judge.reach_of(best)),
            infeasibility: best.upper.infeasibility,
            error: T::of(judge.error(best, if is_optimal { judge.reach } else { 1.0 })),
            ray: ray.as_deref().map(vector::cast),
            kkt: kkt.as_ref().map(|own| own.0),
            inner_solvers: self.inner_solvers,
            outer_iterations: self.run.outer_iterations,
            inner_iterations: self.run.inner_iterations,
            passes: self.run.passes,
            seconds: self.run.began.elapsed().as_secs_f64(),
            certificate: Certificate {
                x: best.upper.precise_x(),
                slopes,
                ray,
                units: judge.scaled.units.clone(),
                reach: judge.reach,
            },
        }
    }
}

#[cfg(test)]
mod tests;
