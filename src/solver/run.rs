//! One stage of a solve: Algorithm 1 on one reformulation of the problem, with each step judged and shown.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::time::Instant;

use super::penalty::{Next, PenaltyUpdate};
use super::plan::Plan;
use super::search::{Finding, Search, StepCost};
use super::{KktResiduals, Solver, Step};
use crate::certificate::{Judge, Status};
use crate::error::Error;
use crate::inner::{Context, InnerSolver, Limits};
use crate::linalg::halt;
use crate::outer::{InnerLoop, Ipalm, Iterate};
use crate::presolve::Reformulation;
use crate::problem::{Pair, Problem, Scaling, Work};
use crate::real::Real;

/// A solver that is this many tolerances from the end gets this many allowances, since the next one would start afresh.
const NEAR_TOLERANCES: f64 = 30.0;
const NEAR_ALLOWANCES: f64 = 3.0;

pub(crate) type Observer<'a, T> = &'a mut dyn FnMut(&Step<T>) -> ControlFlow<()>;

/// What lasts through all the stages of a solve.
pub(super) struct Run<'a, T> {
    pub(super) settings: &'a Solver<T>,
    pub(super) plan: &'a Plan<T>,
    pub(super) began: Instant,
    pub(super) observer: Observer<'a, T>,
    pub(super) context: &'a mut Context,
    pub(super) inner_solvers: Vec<String>,
    pub(super) stages: usize,
    pub(super) outer_iterations: usize,
    pub(super) inner_iterations: u64,
    pub(super) passes: f64,
    pub(super) work: Work,
    /// What a rule of the user's got wrong.
    pub(super) fault: Option<Error>,
    /// The products with the matrix that the present solver may spend, and those that it has spent.
    pub(super) allowance: f64,
    pub(super) spent: f64,
    /// While stages run without the objective: the problem that has it, and the error of its best certificate.
    pub(super) set_aside: Option<(Problem<T>, T)>,
}

pub(super) enum Outcome<T> {
    Found(Finding),
    Stopped(Status),
    /// The penalty update wants the proximal term's weight multiplied by this, from this point on.
    Reweigh(T, Pair<T>),
    /// It wants a new stage from the best point.
    Restart,
    GaveUp(Status),
}

impl<T> Outcome<T> {
    pub(super) const NOTHING_TRIED: Self = Self::GaveUp(Status::IterationLimit);
}

fn reached(limits: &Limits) -> Option<Status> {
    limits
        .are_reached()
        .then(|| if limits.is_interrupted() { Status::Interrupted } else { Status::TimeLimit })
}

impl<'a, T: Real> Run<'a, T> {
    /// The clock runs from `began`.
    pub(super) fn new(
        settings: &'a Solver<T>,
        plan: &'a Plan<T>,
        began: Instant,
        observer: Observer<'a, T>,
        context: &'a mut Context,
    ) -> Self {
        context.limits = settings.limits(began);
        context.listener.clone_from(&settings.listener);
        Self {
            settings,
            plan,
            inner_solvers: Vec::new(),
            began,
            observer,
            context,
            stages: 0,
            outer_iterations: 0,
            inner_iterations: 0,
            passes: 0.0,
            work: Work::default(),
            fault: None,
            allowance: 0.0,
            spent: 0.0,
            set_aside: None,
        }
    }

    /// A search for the status of `problem`, with a judge of its own.
    pub(super) fn search_from(
        &self,
        problem: &Problem<T>,
        scaling: &Scaling<T>,
        start: &Pair<T>,
        polishes: bool,
    ) -> Search<T> {
        let judge = Judge::new(problem, scaling.clone(), self.plan.tolerance, self.settings.reach_in_use());
        Search::new(judge, start, polishes, self.plan.is_adaptive())
    }

    /// The status for the limit that has been reached, if one has.
    pub(super) fn limit(&self) -> Option<Status> {
        reached(&self.context.limits)
    }

    pub(super) fn stage(
        &mut self,
        reformulation: &Reformulation<T>,
        solver: &dyn InnerSolver<T>,
        penalty: &mut dyn PenaltyUpdate<T>,
        start: &Pair<T>,
        search: &mut Search<T>,
    ) -> Outcome<T> {
        let (settings, limits) = (self.settings, self.context.limits.clone());
        let mut method = Ipalm::new(reformulation.problem(), reformulation.forward(start), settings.kkt);
        loop {
            let out_of_steps = settings.max_outer.is_some_and(|most| self.outer_iterations >= most);
            if let Some(status) = reached(&limits).or(out_of_steps.then_some(Status::IterationLimit)) {
                return Outcome::Stopped(status);
            }
            let cut_by = Cell::new(None);
            let halts = || {
                cut_by.set(reached(&limits));
                cut_by.get().is_some()
            };
            let driver = &mut InnerLoop { solver, context: self.context, halts: &halts };
            let Ok(iterate) = method.step(driver, penalty.rule()).map_err(|fault| self.fault = Some(fault))
            else {
                return Outcome::Stopped(Status::Interrupted);
            };
            if let ControlFlow::Break(end) =
                self.review(&iterate, cut_by.get(), reformulation, solver, penalty, search)
            {
                return end;
            }
        }
    }

    fn has_overspent(&self, search: &Search<T>) -> bool {
        let is_near = search.best_point.least_error <= NEAR_TOLERANCES * self.plan.tolerance.to_f64();
        self.spent > self.allowance * if is_near { NEAR_ALLOWANCES } else { 1.0 }
    }

    /// Counts a step, has it judged and shows it. One that a limit cut short is only judged.
    fn review(
        &mut self,
        iterate: &Iterate<T>,
        cut_by: Option<Status>,
        reformulation: &Reformulation<T>,
        solver: &dyn InnerSolver<T>,
        penalty: &mut dyn PenaltyUpdate<T>,
        search: &mut Search<T>,
    ) -> ControlFlow<Outcome<T>> {
        let (Iterate { subproblem, inner, next, .. }, keeps_going) = (iterate, self.settings.keeps_going);
        let passes = inner.iterations as f64 / solver.epoch(reformulation.problem()).max(1) as f64;
        let products = inner.products.unwrap_or(passes * solver.profile().products_in_epoch);
        self.inner_iterations += inner.iterations;
        self.passes += passes;
        self.spent += products;
        let counted = subproblem.meter.work();
        self.work = self.work + Work { passes: counted.passes.max(products / 2.0), ..counted };
        if !next.x.iter().chain(&next.multipliers).all(|entry| entry.is_finite()) {
            return ControlFlow::Break(
                self.limit().map_or(Outcome::GaveUp(Status::PrecisionLimit), Outcome::Stopped),
            );
        }

        let pair = reformulation.postsolve(&next.x, &next.multipliers, subproblem);
        let inner_point = inner.own_point.as_ref().unwrap_or(&next.x);
        let inner_pair =
            inner.own_multiplier.as_ref().map(|own| reformulation.postsolve(inner_point, own, subproblem));
        let kkt = iterate.residuals.clone().map(|residuals| {
            KktResiduals::of(reformulation.problem(), reformulation.postsolve_gradient(residuals))
        });
        let mean = penalty.rule().mean().filter(|mean| mean.len() == next.x.len() + next.multipliers.len());
        if let Some((x, multipliers)) = mean.filter(|_| kkt.is_none()).map(|mean| mean.split_at(next.x.len()))
        {
            search.best_point.evaluate(reformulation.postsolve(x, multipliers, subproblem), None);
        }
        if let (Some(pair), Some(multipliers)) = (&inner_pair, &inner.own_multiplier)
            && let Some(precise) = reformulation.precise_multipliers(inner_point, multipliers)
        {
            search.best_point.evaluate_precisely(pair.x.clone(), precise);
        }
        let cost = StepCost { products, factors: inner.iterations as f64 * self.context.factor_cost };
        let (objective, infeasibility) = search.evaluate(
            &pair,
            inner_pair,
            kkt,
            if cut_by.is_some() { StepCost::default() } else { cost },
        );
        let finding = (!keeps_going).then(|| search.conclude()).flatten();
        if let Some(status) = cut_by.or_else(|| self.limit().filter(|_| halt::has_lost_digits())) {
            return ControlFlow::Break(finding.map_or(Outcome::Stopped(status), Outcome::Found));
        }

        let (objective, lower_bound, error) = match &self.set_aside {
            Some((problem, error)) => (problem.objective(&pair.x), None, *error),
            None => (objective, search.best_point.lower_bound(), search.best_point.error()),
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
            work: self.work,
            follows: iterate.follows,
            seconds: self.began.elapsed().as_secs_f64(),
            products,
            reformulation,
        };
        let flow = halt::within(None, || (self.observer)(&step));
        self.outer_iterations += 1;
        ControlFlow::Break(match (finding, penalty.next(subproblem, T::of(search.best_point.least_error))) {
            (Some(finding), _) => Outcome::Found(finding),
            _ if flow.is_break() => Outcome::Stopped(Status::Interrupted),
            (_, Next::Reweigh(factor)) => Outcome::Reweigh(factor, pair),
            (_, Next::Restart) if !keeps_going => Outcome::Restart,
            (_, Next::GiveUp(status)) if !keeps_going => {
                search.last_try().map_or(Outcome::GaveUp(status), Outcome::Found)
            }
            _ if self.has_overspent(search) && !keeps_going => Outcome::GaveUp(Status::IterationLimit),
            _ => return ControlFlow::Continue(()),
        })
    }
}

#[cfg(test)]
mod tests;
