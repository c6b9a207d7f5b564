//! The one loop. Every schedule and every inner solver runs through it.

use std::ops::ControlFlow;
use std::time::Instant;

use super::adaptive::Adaptive;
use super::certificate::{Finding, Judge};
use super::drive::{Limits, drive};
use super::geometric::Geometric;
use super::reformulation::{Pair, Reformulation};
use super::schedule::{Next, Rule};
use super::solver::Plan;
use super::{Schedule, Solution, Solver, Status, Step, kkt};
use crate::error::Result;
use crate::inner::{Context, Family, InnerSolver};
use crate::problem::{Problem, Scaling, Subproblem};
use crate::real::Real;

type Observer<'a, T> = &'a mut dyn FnMut(&Step<T>) -> ControlFlow<()>;

pub(super) fn solve<T: Real>(
    settings: &Solver<T>,
    problem: &Problem<T>,
    observer: Observer<T>,
) -> Result<Solution<T>> {
    let limits =
        Limits { began: Instant::now(), time: settings.time_limit, interrupt: settings.interrupt.as_deref() };
    let plan = settings.plan(problem)?;
    let mut run = Run {
        settings,
        plan: &plan,
        limits,
        observer,
        context: Context::new(settings.seed),
        stages: 0,
        inner_solvers: Vec::new(),
        outer_iterations: 0,
        inner_iterations: 0,
        passes: 0.0,
    };
    let (finding, mut solution) = run.until_decided(problem, plan.start.clone());
    if let Some(Finding::Descent(ray)) = finding {
        // A ray of descent means unbounded only if some point is feasible.
        let origin =
            Pair { x: vec![T::ZERO; problem.variables()], multipliers: vec![T::ZERO; problem.multipliers()] };
        solution = run.until_decided(&problem.without_objective(), origin).1;
        (solution.objective, solution.lower_bound) = (problem.objective(&solution.x), None);
        if solution.status == Status::Optimal {
            (solution.status, solution.ray) = (Status::Unbounded, Some(ray));
        }
    }
    Ok(solution)
}

struct Run<'a, T> {
    settings: &'a Solver<T>,
    plan: &'a Plan<T>,
    limits: Limits<'a>,
    observer: Observer<'a, T>,
    context: Context,
    stages: usize,
    inner_solvers: Vec<String>,
    outer_iterations: usize,
    inner_iterations: u64,
    passes: f64,
}

enum StageEnd<T> {
    Found(Finding<T>),
    Stopped(Status),
    Reweigh(T, Pair<T>),
    GaveUp(Status),
}

impl<T: Real> Run<'_, T> {
    /// Runs stage after stage: in new units when the rule asks, and with the next solver when it gives up.
    fn until_decided(
        &mut self,
        problem: &Problem<T>,
        mut start: Pair<T>,
    ) -> (Option<Finding<T>>, Solution<T>) {
        let (settings, plan) = (self.settings, self.plan);
        let units = Scaling::natural(problem);
        let rescales = settings.schedule == Schedule::Adaptive;
        let mut judge = Judge::new(problem, &units, plan.tolerance, &start, rescales && !settings.kkt);
        let mut end = StageEnd::GaveUp(Status::IterationLimit);
        for solver in &plan.solvers[..if rescales { plan.solvers.len() } else { 1 }] {
            self.inner_solvers.push(solver.name().to_owned());
            let mut rule: Box<dyn Rule<T>> = match plan.rates {
                Some(rates) => Box::new(Geometric::new(settings.beta0.unwrap_or(T::ONE), rates)),
                None => Box::new(Adaptive::new(solver.family(), settings.beta0, plan.tolerance)),
            };
            let lifts = solver.family() == Family::Newton && !settings.kkt;
            let mut scaling = units.with_primal_weight(rule.first_primal_weight());
            loop {
                let form = if rescales {
                    Reformulation::new(problem, scaling.clone(), lifts)
                } else {
                    Reformulation::unchanged(problem)
                };
                end = self.stage(&form, solver.as_ref(), rule.as_mut(), &start, &mut judge);
                self.stages += 1;
                let StageEnd::Reweigh(factor, last) = &end else { break };
                (scaling, start) = (scaling.with_primal_weight(*factor), last.clone());
            }
            if !matches!(end, StageEnd::GaveUp(_)) {
                break;
            }
            start = judge.restart_point();
        }
        let (status, finding) = match end {
            StageEnd::Found(finding) => (finding.status(), Some(finding)),
            StageEnd::Stopped(status) | StageEnd::GaveUp(status) => (status, None),
            StageEnd::Reweigh(..) => (Status::IterationLimit, None),
        };
        let solution = self.solution(status, &finding, judge);
        (finding, solution)
    }

    /// Algorithm 1, on one reformulation of the problem.
    fn stage(
        &mut self,
        form: &Reformulation<T>,
        solver: &dyn InnerSolver<T>,
        rule: &mut dyn Rule<T>,
        start: &Pair<T>,
        judge: &mut Judge<T>,
    ) -> StageEnd<T> {
        let problem = form.problem();
        let epoch = solver.epoch(problem).max(1);
        let (mut center, mut multiplier) = form.enter(start);
        loop {
            let out_of_steps = self.settings.max_outer.is_some_and(|most| self.outer_iterations >= most);
            if let Some(status) = self.limits.reached().or(out_of_steps.then_some(Status::IterationLimit)) {
                return StageEnd::Stopped(status);
            }
            let subproblem = Subproblem::unchecked(problem, center, multiplier, rule.beta());
            let period = solver.period(&subproblem).max(1);
            let budget = rule.budget(period, epoch);
            let end = drive(solver, &subproblem, &mut self.context, budget, rule, &self.limits);
            self.inner_iterations += end.iterations;
            self.passes += end.iterations as f64 / epoch as f64;

            let finished =
                self.settings.kkt.then(|| kkt::finish(&subproblem, &end.point, &end.at_point, &form.scaling));
            let (point, kkt) = finished
                .map_or_else(|| (end.point.clone(), None), |(point, residuals)| (point, Some(residuals)));
            let next_multiplier = if kkt.is_some() {
                subproblem.multiplier(&point)
            } else {
                end.at_point.slopes[problem.terms().fit.len()..].to_vec()
            };
            if !point.iter().chain(&next_multiplier).all(|entry| entry.is_finite()) {
                return StageEnd::GaveUp(Status::PrecisionLimit);
            }

            let products = end.iterations as f64 / epoch as f64 * solver.family().products_in_epoch();
            let leave = |multiplier: &[T]| {
                form.leave(&point, multiplier, subproblem.center_multiplier(), subproblem.beta())
            };
            let pair = leave(&next_multiplier);
            let own_multipliers = end.own_multiplier.as_deref().map(|own| leave(own).multipliers);
            let (seen, finding) =
                judge.consider(&pair, own_multipliers, kkt, if end.limit.is_some() { 0.0 } else { products });
            let finding = finding.filter(|_| !self.settings.keeps_going);
            if let Some(status) = end.limit {
                return finding.map_or(StageEnd::Stopped(status), StageEnd::Found);
            }

            let step = Step {
                index: self.outer_iterations,
                stage: self.stages,
                inner_solver: solver.name(),
                subproblem: &subproblem,
                epsilon: rule.record(&end.progress(&subproblem), &point, &next_multiplier),
                period,
                budget,
                inner_iterations: end.iterations,
                inner_point: &end.point,
                point: &point,
                next_multiplier: &next_multiplier,
                x: &pair.x,
                multipliers: &pair.multipliers,
                objective: seen.objective,
                infeasibility: seen.infeasibility,
                lower_bound: judge.lower_bound(),
                error: judge.error(),
                kkt,
                passes: self.passes,
                seconds: self.limits.began.elapsed().as_secs_f64(),
                form,
            };
            self.outer_iterations += 1;
            let flow = (self.observer)(&step);
            match (finding, rule.next(judge.error())) {
                (Some(finding), _) => return StageEnd::Found(finding),
                _ if flow.is_break() => return StageEnd::Stopped(Status::Interrupted),
                (_, Next::Reweigh(factor)) => return StageEnd::Reweigh(factor, pair),
                (_, Next::GiveUp(status)) if !self.settings.keeps_going => {
                    return if judge.passes_after_last_polish() {
                        StageEnd::Found(Finding::Optimal)
                    } else {
                        StageEnd::GaveUp(status)
                    };
                }
                _ => (center, multiplier) = (point, next_multiplier),
            }
        }
    }

    fn solution(&self, status: Status, finding: &Option<Finding<T>>, judge: Judge<T>) -> Solution<T> {
        let (lower_bound, error) = (judge.lower_bound(), judge.error());
        let (best, multipliers) = judge.into_best();
        Solution {
            status,
            x: best.pair.x,
            multipliers,
            objective: best.objective,
            lower_bound,
            infeasibility: best.infeasibility,
            error,
            ray: if let Some(Finding::Infeasible(ray)) = finding { Some(ray.clone()) } else { None },
            kkt: best.kkt,
            inner_solvers: self.inner_solvers.clone(),
            outer_iterations: self.outer_iterations,
            inner_iterations: self.inner_iterations,
            passes: self.passes,
            seconds: self.limits.began.elapsed().as_secs_f64(),
        }
    }
}
