//! One inner solve, run until its budget is spent or its stopping rule is met.

use super::{Asking, InnerState, OuterRule};
use crate::inner::{Context, InnerSolver, Looks};
use crate::problem::{Gradient, Subproblem};
use crate::real::Real;

/// The paper's 𝒜, with what it keeps between subproblems.
pub(crate) struct InnerLoop<'a, T> {
    pub(crate) solver: &'a dyn InnerSolver<T>,
    pub(crate) context: &'a mut Context,
    /// Asked between epochs whether the caller wants the solve cut short.
    pub(crate) halts: &'a dyn Fn() -> bool,
}

/// Where an inner solve ended.
pub(crate) struct InnerEnd<T> {
    pub(crate) point: Vec<T>,
    pub(super) at_point: Gradient<T>,
    gap: T,
    /// K_s and m_s.
    pub(crate) period: u64,
    pub(crate) budget: u64,
    pub(crate) iterations: u64,
    /// The products with the matrix, if the solver counts them.
    pub(crate) products: Option<f64>,
    epochs: u64,
    has_stalled: bool,
    pub(crate) own_multiplier: Option<Vec<T>>,
    pub(crate) own_point: Option<Vec<T>>,
}

impl<T: Real> InnerEnd<T> {
    pub(super) fn progress<'a>(&'a self, subproblem: &'a Subproblem<T>) -> InnerState<'a, T> {
        let Self { gap, iterations, epochs, has_stalled, .. } = *self;
        let own_pair =
            self.own_multiplier.as_deref().map(|own| [self.own_point.as_ref().unwrap_or(&self.point), own]);
        InnerState {
            iterations,
            epochs,
            has_stalled,
            own_pair,
            ..InnerState::at(subproblem, &self.point, &self.at_point, gap)
        }
    }
}

impl<T: Real> InnerLoop<'_, T> {
    /// Runs the solver from `start`, which is in the domain of g.
    pub(super) fn minimise(
        &mut self,
        subproblem: &Subproblem<T>,
        start: &[T],
        rule: &mut dyn OuterRule<T>,
    ) -> InnerEnd<T> {
        let (solver, asking) = (self.solver, rule.asking());
        let looks = if asking == Asking::EveryEpoch { Looks::EveryEpoch } else { solver.profile().looks };
        let (period, epoch) = (solver.period(subproblem).max(1), solver.epoch(subproblem.problem()).max(1));
        let budget = rule.budget(period, epoch);
        let mut run = solver.start(subproblem, start, self.context);
        let mut end = InnerEnd {
            point: Vec::new(),
            at_point: Gradient::blank(subproblem),
            gap: T::INFINITY,
            period,
            budget,
            iterations: 0,
            products: None,
            epochs: 0,
            has_stalled: false,
            own_multiplier: None,
            own_point: None,
        };
        let mut next_look = if looks == Looks::Never { u64::MAX } else { 1 };
        loop {
            let count = epoch.min(budget - end.iterations);
            run.advance(count);
            let asked = end.iterations + count;
            end.iterations = run.iterations().map_or(asked, |made| made.min(asked));
            end.epochs += 1;
            end.has_stalled = run.has_stalled();
            let is_over = asked == budget || end.iterations < asked || (self.halts)();
            if is_over || (asking != Asking::Never && (end.epochs >= next_look || end.has_stalled)) {
                end.point = run.point();
                match run.gradient() {
                    Some(known) => end.at_point.copy_from(known),
                    None => end.at_point.move_to(subproblem, &end.point),
                }
                end.gap = subproblem.gap_given(&end.point, &end.at_point.gradient);
                if is_over || end.gap.is_nan() || rule.is_done(&end.progress(subproblem)) {
                    (end.own_multiplier, end.own_point, end.products) =
                        (run.multiplier(), run.proposal(), run.products());
                    return end;
                }
                next_look = end.epochs + if looks == Looks::Thinning { 3 + end.epochs / 6 } else { 1 };
            }
        }
    }
}

#[cfg(test)]
mod tests;
