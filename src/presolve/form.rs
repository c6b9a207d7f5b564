//! The equivalent problem that one stage of a solve runs Algorithm 1 on.

use std::sync::Arc;

use super::centring::Centring;
use super::chain::Chain;
use super::idle::WithoutIdle;
use super::{Basis, Change, lifting};
use crate::problem::{Lift, Pair, Problem, Subproblem, Units};
use crate::real::Real;

/// Beside unit columns, rows of this size for g keep its multipliers in step with those of h.
const LIFT_STIFFNESS: f64 = 4.0;

#[derive(Clone, Debug)]
pub(crate) struct Form<T> {
    original: Problem<T>,
    /// Those of the problem that the changes of form leave.
    pub(crate) units: Units<T>,
    /// In the order in which they were applied.
    changes: Vec<Arc<dyn Change<T>>>,
    /// Whether one of them is a change of basis.
    pub(crate) has_basis: bool,
    /// How many of them come before the change of units, if there is one.
    before_units: Option<usize>,
    changed: Problem<T>,
    lift: Option<Lift<T>>,
}

impl<T: Real> Form<T> {
    pub(crate) fn unchanged(problem: &Problem<T>) -> Self {
        let (original, changed) = (problem.clone(), problem.clone());
        Self {
            original,
            units: Units::identity(problem),
            changes: Vec::new(),
            has_basis: false,
            before_units: None,
            changed,
            lift: None,
        }
    }

    /// The fused lasso with its differences in g. Any other problem stays as it is.
    pub(crate) fn chained(problem: &Problem<T>) -> Self {
        Chain::of(problem)
            .into_iter()
            .fold(Self::unchanged(problem), |form, chain| form.then(Arc::new(chain)))
    }

    /// A fit whose targets have lost their large mean. Any other problem stays as it is.
    pub(super) fn centred(problem: &Problem<T>) -> Self {
        Centring::of(problem)
            .into_iter()
            .fold(Self::unchanged(problem), |form, change| form.then(Arc::new(change)))
    }

    pub(super) fn in_basis(self, basis: Arc<Basis<T>>) -> Self {
        Self { has_basis: true, ..self.then(basis) }
    }

    /// Whether it comes from this very problem, and not from one with the objective set aside.
    pub(crate) fn is_of(&self, problem: &Problem<T>) -> bool {
        std::ptr::eq(self.original.terms(), problem.terms())
    }

    pub(super) fn is_changed(&self) -> bool {
        !self.changes.is_empty()
    }

    /// This form in other units, without its idle variables, and with g moved into h if it `lifts`.
    pub(crate) fn rescaled(&self, units: &Units<T>, lifts: bool) -> Self {
        let (mut form, mut stiffness) = (self.clone(), T::ONE);
        if self.changed.terms().is_rescalable() {
            form.before_units = Some(form.changes.len());
            form = form.then(Arc::new(units.clone()));
            if let Some(without_idle) = WithoutIdle::of(self.changed.terms()) {
                form = form.then(Arc::new(without_idle));
            }
            (form.units, stiffness) = (units.clone(), T::of(LIFT_STIFFNESS));
        }
        Self { lift: lifts.then(|| Lift::of(&form.changed, stiffness)), ..form }
    }

    pub(super) fn then(mut self, change: Arc<dyn Change<T>>) -> Self {
        self.changed = change.apply(&self.changed);
        self.units = Units::identity(&self.changed);
        self.changes.push(change);
        self
    }

    pub(crate) fn problem(&self) -> &Problem<T> {
        self.lift.as_ref().map_or(&self.changed, |lift| &lift.problem)
    }

    /// x⁻¹ and λ⁰ for a start in the user's units, moved into their domains.
    pub(crate) fn enter(&self, start: &Pair<T>) -> Pair<T> {
        let mut pair = self.changes.iter().fold(start.clone(), |pair, change| change.enter(pair));
        self.changed.project(&mut pair.x);
        self.changed.terms().outer.project_dual(&mut pair.multipliers);
        let Some(lift) = &self.lift else { return pair };
        let is_cold = start.x.iter().chain(&start.multipliers).all(|&entry| entry == T::ZERO);
        lifting::enter(lift, &self.changed, pair, is_cold)
    }

    /// The user's point and multipliers, for those that a step on this subproblem ended with.
    pub(crate) fn leave(&self, x: &[T], multipliers: &[T], of: &Subproblem<T>) -> Pair<T> {
        let mut pair = Pair { x: x.to_vec(), multipliers: multipliers.to_vec() };
        if let Some(lift) = &self.lift {
            pair = lifting::leave(lift, &self.changed, pair, of);
        }
        pair = self.changes.iter().rfold(pair, |pair, change| change.leave(pair));
        if self.is_changed() {
            self.original.project(&mut pair.x);
        }
        pair
    }

    /// A pair and what comes back of it: through the changes of form, and from there through the change of units.
    ///
    /// They are apart since the first way back can magnify the second's rounding, as a big M does.
    pub(crate) fn round_trips(&self, pair: &Pair<T>) -> [[Pair<T>; 2]; 2] {
        let (of_form, of_units) = self.changes.split_at(self.before_units.unwrap_or(self.changes.len()));
        let mut entered = pair.clone();
        [of_form, of_units].map(|changes| {
            let given = entered.clone();
            entered = changes.iter().fold(given.clone(), |pair, change| change.enter(pair));
            [given, changes.iter().rfold(entered.clone(), |pair, change| change.leave(pair))]
        })
    }

    /// The Lagrangian's partial derivatives in the user's units. Algorithm 3 is never lifted.
    pub(crate) fn leave_gradient(&self, gradient: Pair<T>) -> Pair<T> {
        self.changes.iter().rfold(gradient, |gradient, change| change.leave_gradient(gradient))
    }
}

#[cfg(test)]
mod tests;
