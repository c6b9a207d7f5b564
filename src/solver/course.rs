//! The course of a solve: which stages of Algorithm 1 run, on which problem and with which inner solver.

use std::ops::ControlFlow;
use std::rc::Rc;
use std::sync::Arc;

use super::adaptive::Adaptive;
use super::choice::{Choice, choose};
use super::incumbent::{Finding, Incumbent};
use super::plan::Plan;
use super::stage::{Observer, Run, StageEnd};
use super::steering::{ByThePaper, Steering};
use super::{Schedule, Solution, Solver, Step};
use crate::certificate::Status;
use crate::error::Result;
use crate::inner::{Context, Cost, InnerSolver, Interior};
use crate::linalg::halt;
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
        let (settings, plan, own_units) = (self.run.settings, self.plan, Units::identity(problem));
        let reached = match self.directly(problem, &own_units) {
            Some((StageEnd::GaveUp(_), incumbent)) => Some(incumbent.into_pair().0),
            Some((end, incumbent)) => return self.solution(end, incumbent),
            None => None,
        };
        let (units, polishes) = (
            Units::natural_among(problem, self.scalings),
            settings.schedule == Schedule::Adaptive && !settings.kkt,
        );
        let start = reached.as_ref().unwrap_or(&plan.start);
        let mut incumbent = Incumbent::new(problem, &units, plan.tolerance, start, polishes);
        let exact_fit =
            reached.as_ref().and_then(|reached| self.interpolate(problem, &reached.x, &mut incumbent));
        let mut end =
            exact_fit.unwrap_or_else(|| self.search(problem, &units, Goal::Optimum, &mut incumbent));
        // This search is a solve of its own, which a chosen solver or a cap on the steps rules out.
        let is_open =
            polishes && !settings.keeps_going && settings.inner.is_none() && settings.max_outer.is_none();
        if is_open && matches!(end, StageEnd::GaveUp(_)) && incumbent.lower_bound().is_none() {
            let ray = settings.after(self.run.began.elapsed()).receding_ray(problem);
            end = ray.and_then(|ray| incumbent.offer_descent(&ray)).map_or(end, StageEnd::Found);
        }
        match end {
            StageEnd::Found(Finding::Proof(ref proof)) if proof.is_optimal() => incumbent.sparsen(),
            StageEnd::Found(Finding::Descent(descent)) => {
                let (found, point) = self.without_objective(problem, Goal::FeasiblePoint, incumbent.error());
                incumbent = Incumbent::new(problem, &units, plan.tolerance, &point, false);
                end = match found {
                    StageEnd::Found(Finding::Proof(feasibility)) => {
                        StageEnd::Found(Finding::Proof(descent.given(feasibility)))
                    }
                    other => other,
                };
            }
            StageEnd::Stopped(_) | StageEnd::GaveUp(_)
                if incumbent.has_lingered() && !settings.keeps_going =>
            {
                end = incumbent.optimal().map_or(end, StageEnd::Found)
            }
            _ => (),
        }
        // A limit may have spoilt the step at which the last solver gave up.
        let is_in_doubt = halt::has_lost_digits() || matches!(end, StageEnd::GaveUp(_));
        if let Some(limit) = self.run.limit().filter(|_| is_in_doubt) {
            end = StageEnd::Stopped(limit);
        }
        self.solution(end, incumbent)
    }

    /// Tries the short way, if the problem is a fit and the settings leave the choice open.
    fn directly<'b>(
        &mut self,
        problem: &'b Problem<T>,
        units: &'b Units<T>,
    ) -> Option<(StageEnd<T>, Incumbent<'b, T>)> {
        let (plan, solver) = (self.plan, self.run.settings.direct_solver());
        let (form, mut steering) = plan.direct.as_ref().map(|(form, rule)| (form, *rule))?;
        let mut incumbent = Some(Incumbent::new(problem, units, plan.tolerance, &plan.start, false))
            .filter(Incumbent::has_bound)?;
        self.inner_solvers.push(solver.name().to_owned());
        (self.run.allowance, self.run.context.tolerance) = (f64::INFINITY, plan.tolerance.to_f64());
        let end = self.run.stage(form, solver, &mut steering, &plan.start, &mut incumbent);
        (self.run.stages, self.run.context.tolerance) = (self.run.stages + 1, 0.0);
        Some((end, incumbent))
    }

    /// Tries a square-root lasso as basis pursuit, up to the first solver that has no allowance.
    fn interpolate(
        &mut self,
        problem: &Problem<T>,
        x: &[T],
        incumbent: &mut Incumbent<T>,
    ) -> Option<StageEnd<T>> {
        let base = Base::interpolating(problem, x).filter(|_| self.run.settings.inner.is_none())?;
        for choice in choose(base.form.problem(), true) {
            match self.attempt(&base, &choice, incumbent) {
                StageEnd::GaveUp(_) if choice.allowance.is_finite() => (),
                StageEnd::GaveUp(_) => break,
                end => return Some(end),
            }
        }
        None
    }

    /// Tries the interior solver on quadratic rows. Should it give up, the others go on from its point, on the rows themselves.
    fn through_cones(&mut self, base: &Base<T>, incumbent: &mut Incumbent<T>) -> Option<StageEnd<T>> {
        let base = base.with_cones().filter(|base| Interior.check(base.form.problem()).is_ok())?;
        let end =
            self.attempt(&base, &Choice { solver: Arc::new(Interior), allowance: f64::INFINITY }, incumbent);
        (!matches!(end, StageEnd::GaveUp(_)) || incumbent.has_lingered()).then_some(end)
    }

    fn without_objective(&mut self, problem: &Problem<T>, goal: Goal, error: T) -> (StageEnd<T>, Pair<T>) {
        let bare = problem.without_objective();
        let units = Units::natural(&bare);
        let mut incumbent = Incumbent::new(&bare, &units, self.plan.tolerance, &Pair::origin(&bare), false);

        self.run.set_aside = Some((problem.clone(), error));
        let end = self.search(&bare, &units, goal, &mut incumbent);
        self.run.set_aside = None;
        (end, incumbent.best.pair.clone())
    }

    /// Tries each solver on each form of the problem, until one does not give up.
    fn search(
        &mut self,
        problem: &Problem<T>,
        units: &Units<T>,
        goal: Goal,
        incumbent: &mut Incumbent<T>,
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
                .and_then(|ray| incumbent.offer_farkas_ray(ray))
            {
                return StageEnd::Found(found);
            }
            if std::mem::take(&mut may_use_cones)
                && let Some(end) = self.through_cones(&base, incumbent)
            {
                return end;
            }
            let chosen = ((base.form.basis.is_some() || self.plan.direct.is_some())
                && settings.inner.is_none())
            .then(|| choose(base.form.problem(), true));
            let fits = |choice: &&Choice<T>| {
                base.form.basis.is_none() || choice.solver.check(base.form.problem()).is_ok()
            };
            for choice in chosen.as_ref().unwrap_or(&self.plan.solvers).iter().filter(fits) {
                end = self.attempt(&base, choice, incumbent);
                if !matches!(end, StageEnd::GaveUp(_)) || goal == Goal::Refutation || incumbent.has_lingered()
                {
                    return end;
                }
                // The objective blurs the ray that the multipliers of an infeasible problem run along.
                if std::mem::take(&mut may_refute) && !incumbent.has_feasible_point() {
                    match self.without_objective(problem, Goal::Refutation, incumbent.error()).0 {
                        StageEnd::Found(Finding::Proof(proof)) if !proof.is_optimal() => {
                            if let Some(proof) = incumbent.uphold(proof) {
                                return StageEnd::Found(Finding::Proof(proof));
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
        incumbent: &mut Incumbent<T>,
    ) -> StageEnd<T> {
        let settings = self.run.settings;
        self.run.allowance = *allowance;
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
            (base.units.with_primal_weight(steering.first_primal_weight()), incumbent.best.pair.clone());
        let form_in = |units: &Units<T>| match settings.schedule {
            Schedule::Adaptive => base.form.rescaled(units, lifts),
            _ => base.form.clone(),
        };
        let mut form = form_in(&units);
        if is_flat && settings.start.is_some() && self.run.stages == 0 {
            self.run.context.is_warm = true;
        }
        loop {
            let end = self.run.stage(&form, solver.as_ref(), steering.as_mut(), &start, incumbent);
            self.run.stages += 1;
            match end {
                StageEnd::Reweigh(factor, last) => {
                    (units, start) = (units.with_primal_weight(factor), last);
                    drop(form);
                    form = form_in(&units);
                }
                StageEnd::Restart => start = incumbent.best.pair.clone(),
                end => return end,
            }
        }
    }

    fn solution(self, end: StageEnd<T>, incumbent: Incumbent<T>) -> Solution<T> {
        let (status, ray) = match end {
            StageEnd::Found(Finding::Proof(proof)) => proof.into_parts(),
            StageEnd::Stopped(limit) | StageEnd::GaveUp(limit) => (limit, None),
            StageEnd::Found(Finding::Descent(_)) | StageEnd::Reweigh(..) | StageEnd::Restart => {
                (Status::IterationLimit, None)
            }
        };
        let (lower_bound, error) = (incumbent.lower_bound().filter(|_| ray.is_none()), incumbent.error());
        let (objective, infeasibility, kkt) =
            (incumbent.best.objective, incumbent.best.infeasibility, incumbent.kkt);
        let (Pair { x, multipliers }, dual_point) = incumbent.into_pair();
        Solution {
            status,
            x,
            multipliers,
            objective,
            lower_bound,
            infeasibility,
            error,
            ray,
            kkt,
            inner_solvers: self.inner_solvers,
            outer_iterations: self.run.outer_iterations,
            inner_iterations: self.run.inner_iterations,
            passes: self.run.passes,
            seconds: self.run.began.elapsed().as_secs_f64(),
            dual_point,
        }
    }
}

#[cfg(test)]
mod tests;
