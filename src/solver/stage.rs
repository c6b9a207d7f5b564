//! One stage of a solve: Algorithm 1 on one form of the problem, with each step judged and shown.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::time::Instant;

use super::search::{Cost, Finding, Search};
use super::steering::{Next, Steering};
use super::{KktResiduals, Solver, Step};
use crate::certificate::Status;
use crate::inner::{Context, InnerSolver, Limits};
use crate::linalg::halt;
use crate::outer::{Driver, Ipalm, Iterate};
use crate::presolve::Form;
use crate::problem::{Pair, Problem};
use crate::real::Real;

pub(crate) type Observer<'a, T> = &'a mut dyn FnMut(&Step<T>) -> ControlFlow<()>;

/// What lasts through all the stages of a solve.
pub(super) struct Run<'a, T> {
    pub(super) settings: &'a Solver<T>,
    pub(super) began: Instant,
    pub(super) observer: Observer<'a, T>,
    pub(super) context: &'a mut Context,
    pub(super) stages: usize,
    pub(super) outer_iterations: usize,
    pub(super) inner_iterations: u64,
    pub(super) passes: f64,
    /// The products with the matrix that the present solver may still spend.
    pub(super) allowance: f64,
    /// While stages run without the objective: the problem that has it, and the error of its best certificate.
    pub(super) set_aside: Option<(Problem<T>, T)>,
}

pub(super) enum StageEnd<T> {
    Found(Finding),
    Stopped(Status),
    /// The steering wants the proximal term this much heavier, from this point on.
    Reweigh(T, Pair<T>),
    /// It wants a new stage from the best point.
    Restart,
    GaveUp(Status),
}

fn reached(limits: &Limits) -> Option<Status> {
    limits
        .are_reached()
        .then(|| if limits.is_interrupted() { Status::Interrupted } else { Status::TimeLimit })
}

impl<'a, T: Real> Run<'a, T> {
    /// Starts the clock.
    pub(super) fn new(settings: &'a Solver<T>, observer: Observer<'a, T>, context: &'a mut Context) -> Self {
        let began = Instant::now();
        let deadline = settings.time_limit.and_then(|limit| began.checked_add(limit));
        context.limits = Limits { deadline, interrupt: settings.interrupt.clone() };
        context.listener.clone_from(&settings.listener);
        Self {
            settings,
            began,
            observer,
            context,
            stages: 0,
            outer_iterations: 0,
            inner_iterations: 0,
            passes: 0.0,
            allowance: 0.0,
            set_aside: None,
        }
    }

    /// The status for the limit that has been reached, if one has.
    pub(super) fn limit(&self) -> Option<Status> {
        reached(&self.context.limits)
    }

    pub(super) fn stage(
        &mut self,
        form: &Form<T>,
        solver: &dyn InnerSolver<T>,
        steering: &mut dyn Steering<T>,
        start: &Pair<T>,
        search: &mut Search<T>,
    ) -> StageEnd<T> {
        let (settings, limits) = (self.settings, self.context.limits.clone());
        let mut method =
            Ipalm { problem: form.problem(), last: form.enter(start), is_algorithm_3: settings.kkt };
        loop {
            let out_of_steps = settings.max_outer.is_some_and(|most| self.outer_iterations >= most);
            if let Some(status) = reached(&limits).or(out_of_steps.then_some(Status::IterationLimit)) {
                return StageEnd::Stopped(status);
            }
            let cut_by = Cell::new(None);
            let halts = || {
                cut_by.set(reached(&limits));
                cut_by.get().is_some()
            };
            let iterate =
                method.step(&mut Driver { solver, context: self.context, halts: &halts }, steering.rule());
            if let ControlFlow::Break(end) =
                self.review(&iterate, cut_by.get(), form, solver, steering, search)
            {
                return end;
            }
        }
    }

    /// Counts a step, has it judged and shows it. One that a limit cut short is only judged.
    fn review(
        &mut self,
        iterate: &Iterate<T>,
        cut_by: Option<Status>,
        form: &Form<T>,
        solver: &dyn InnerSolver<T>,
        steering: &mut dyn Steering<T>,
        search: &mut Search<T>,
    ) -> ControlFlow<StageEnd<T>> {
        let (Iterate { subproblem, inner, next, .. }, keeps_going) = (iterate, self.settings.keeps_going);
        let passes = inner.iterations as f64 / solver.epoch(form.problem()).max(1) as f64;
        let products = inner.products.unwrap_or(passes * solver.profile().products_in_epoch);
        self.inner_iterations += inner.iterations;
        self.passes += passes;
        self.allowance -= products;
        if !next.x.iter().chain(&next.multipliers).all(|entry| entry.is_finite()) {
            return ControlFlow::Break(
                self.limit().map_or(StageEnd::GaveUp(Status::PrecisionLimit), StageEnd::Stopped),
            );
        }

        let pair = form.leave(&next.x, &next.multipliers, subproblem);
        let own = inner
            .own_multiplier
            .as_ref()
            .map(|own| form.leave(inner.own_point.as_ref().unwrap_or(&next.x), own, subproblem));
        let kkt =
            iterate.residuals.clone().map(|own| KktResiduals::of(form.problem(), form.leave_gradient(own)));
        let cost = Cost { products, factors: inner.iterations as f64 * self.context.factor_cost };
        let (objective, infeasibility) =
            search.weigh(&pair, own, kkt, if cut_by.is_some() { Cost::default() } else { cost });
        let finding = (!keeps_going).then(|| search.conclude()).flatten();
        if let Some(status) = cut_by.or_else(|| self.limit().filter(|_| halt::has_lost_digits())) {
            return ControlFlow::Break(finding.map_or(StageEnd::Stopped(status), StageEnd::Found));
        }

        let (objective, lower_bound, error) = match &self.set_aside {
            Some((problem, error)) => (problem.objective(&pair.x), None, *error),
            None => (objective, search.incumbent.lower_bound(), search.incumbent.error()),
        };
        let step = Step {
            index: self.outer_iterations,
            stage: self.stages,
            inner_solver: solver.name(),
            subproblem,
            epsilon: iterate.epsilon,
            period: inner.period,
            budget: inner.budget,
            inner_iterations: inner.iterations,
            inner_point: &inner.point,
            point: &next.x,
            next_multiplier: &next.multipliers,
            x: &pair.x,
            multipliers: &pair.multipliers,
            objective,
            infeasibility,
            lower_bound,
            error,
            kkt: kkt.filter(|_| self.set_aside.is_none()),
            passes: self.passes,
            seconds: self.began.elapsed().as_secs_f64(),
            products,
            form,
        };
        let flow = halt::within(None, || (self.observer)(&step));
        self.outer_iterations += 1;
        ControlFlow::Break(match (finding, steering.next(subproblem, T::of(search.incumbent.least_error))) {
            (Some(finding), _) => StageEnd::Found(finding),
            _ if flow.is_break() => StageEnd::Stopped(Status::Interrupted),
            (_, Next::Reweigh(factor)) => StageEnd::Reweigh(factor, pair),
            (_, Next::Restart) if !keeps_going => StageEnd::Restart,
            (_, Next::GiveUp(status)) if !keeps_going => {
                search.last_try().map_or(StageEnd::GaveUp(status), StageEnd::Found)
            }
            _ if self.allowance < 0.0 && !keeps_going => StageEnd::GaveUp(Status::IterationLimit),
            _ => return ControlFlow::Continue(()),
        })
    }
}

#[cfg(test)]
mod tests;
