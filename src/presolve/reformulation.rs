//! The equivalent problem that one stage of a solve runs Algorithm 1 on.

use std::sync::Arc;

use super::balancing::Balancing;
use super::centring::Centring;
use super::chain::Chain;
use super::compaction::Compaction;
use super::{Basis, Transform, lifting};
use crate::problem::{Lift, Pair, Problem, Scaling, Subproblem};
use crate::real::{F128, Real};

/// Beside unit columns, rows of this size for g keep its multipliers in step with those of h.
const LIFT_STIFFNESS: f64 = 4.0;

#[derive(Clone, Debug)]
pub(crate) struct Reformulation<T> {
    original: Problem<T>,
    /// That of the problem that the reductions leave.
    pub(crate) scaling: Scaling<T>,
    /// In the order in which they were applied.
    transforms: Vec<Arc<dyn Transform<T>>>,
    /// The first of them, if it balances the cones.
    balancing: Option<Arc<Balancing<T>>>,
    /// Whether one of them is a change of basis.
    pub(crate) has_basis: bool,
    /// How many of them come before the scaling, if there is one.
    before_scaling: Option<usize>,
    changed: Problem<T>,
    lift: Option<Lift<T>>,
}

impl<T: Real> Reformulation<T> {
    pub(crate) fn unchanged(problem: &Problem<T>) -> Self {
        let (original, changed) = (problem.clone(), problem.clone());
        Self {
            original,
            scaling: Scaling::identity(problem),
            transforms: Vec::new(),
            balancing: None,
            has_basis: false,
            before_scaling: None,
            changed,
            lift: None,
        }
    }

    /// The fused lasso with its differences in g. Any other problem stays as it is.
    pub(crate) fn chained(problem: &Problem<T>) -> Self {
        Chain::of(problem)
            .into_iter()
            .fold(Self::unchanged(problem), |reformulation, chain| reformulation.then(Arc::new(chain)))
    }

    /// A fit whose targets have lost their large mean. Any other problem stays as it is.
    pub(super) fn centred(problem: &Problem<T>) -> Self {
        Centring::of(problem).into_iter().fold(Self::unchanged(problem), |reformulation, transform| {
            reformulation.then(Arc::new(transform))
        })
    }

    pub(super) fn balanced(problem: &Problem<T>, balancing: Arc<Balancing<T>>) -> Self {
        Self { balancing: Some(balancing.clone()), ..Self::unchanged(problem).then(balancing) }
    }

    pub(super) fn in_basis(self, basis: Arc<Basis<T>>) -> Self {
        Self { has_basis: true, ..self.then(basis) }
    }

    /// Whether it comes from this very problem, and not from one with the objective set aside.
    pub(crate) fn is_of(&self, problem: &Problem<T>) -> bool {
        std::ptr::eq(self.original.terms(), problem.terms())
    }

    pub(super) fn is_changed(&self) -> bool {
        !self.transforms.is_empty()
    }

    /// The same in another scaling, without its idle variables, and with g moved into h if it `lifts`.
    pub(crate) fn rescaled(&self, scaling: &Scaling<T>, lifts: bool) -> Self {
        let (mut reformulation, mut stiffness) = (self.clone(), T::ONE);
        if self.changed.terms().is_rescalable() {
            reformulation.before_scaling = Some(reformulation.transforms.len());
            reformulation = reformulation.then(Arc::new(scaling.clone()));
            if let Some(without_idle) = Compaction::of_idle(self.changed.terms()) {
                reformulation = reformulation.then(Arc::new(without_idle));
            }
            (reformulation.scaling, stiffness) = (scaling.clone(), T::of(LIFT_STIFFNESS));
        }
        Self { lift: lifts.then(|| Lift::of(&reformulation.changed, stiffness)), ..reformulation }
    }

    pub(super) fn then(mut self, transform: Arc<dyn Transform<T>>) -> Self {
        self.changed = transform.apply(&self.changed);
        self.scaling = Scaling::identity(&self.changed);
        self.transforms.push(transform);
        self
    }

    pub(crate) fn problem(&self) -> &Problem<T> {
        self.lift.as_ref().map_or(&self.changed, |lift| &lift.problem)
    }

    /// x⁻¹ and λ⁰ for a start in the user's units, moved into their domains.
    pub(crate) fn forward(&self, start: &Pair<T>) -> Pair<T> {
        let mut pair = self.transforms.iter().fold(start.clone(), |pair, transform| transform.forward(pair));
        self.changed.project(&mut pair.x);
        self.changed.terms().outer.project_dual(&mut pair.multipliers);
        let Some(lift) = &self.lift else { return pair };
        let is_cold = start.x.iter().chain(&start.multipliers).all(|&entry| entry == T::ZERO);
        lifting::forward(lift, &self.changed, pair, is_cold)
    }

    /// The user's point and multipliers, for those that a step on this subproblem ended with.
    pub(crate) fn postsolve(&self, x: &[T], multipliers: &[T], of: &Subproblem<T>) -> Pair<T> {
        let mut pair = Pair { x: x.to_vec(), multipliers: multipliers.to_vec() };
        if let Some(lift) = &self.lift {
            pair = lifting::postsolve(lift, &self.changed, pair, of);
        }
        pair = self.transforms.iter().rfold(pair, |pair, transform| transform.postsolve(pair));
        if self.is_changed() {
            self.original.project(&mut pair.x);
        }
        pair
    }

    /// The user's multipliers in more digits, where rounding them would undo a balancing.
    pub(crate) fn precise_multipliers(&self, x: &[T], multipliers: &[T]) -> Option<Vec<F128>> {
        let balancing = self.balancing.as_ref().filter(|_| self.lift.is_none())?;
        let pair = Pair { x: x.to_vec(), multipliers: multipliers.to_vec() };
        let pair = self.transforms[1..].iter().rfold(pair, |pair, transform| transform.postsolve(pair));
        Some(balancing.precise_multipliers(&pair.multipliers))
    }

    /// A pair and what comes back of it: through the reductions, and from there through the scaling.
    ///
    /// They are apart since the first postsolve can magnify the second's rounding, as a big M does.
    pub(crate) fn round_trips(&self, pair: &Pair<T>) -> [[Pair<T>; 2]; 2] {
        let (of_reductions, of_scaling) =
            self.transforms.split_at(self.before_scaling.unwrap_or(self.transforms.len()));
        let mut entered = pair.clone();
        [of_reductions, of_scaling].map(|transforms| {
            let given = entered.clone();
            entered = transforms.iter().fold(given.clone(), |pair, transform| transform.forward(pair));
            [given, transforms.iter().rfold(entered.clone(), |pair, transform| transform.postsolve(pair))]
        })
    }

    /// What a balancing makes cancel in the multipliers' first round trip.
    pub(crate) fn round_trip_terms(&self, multipliers: &[T]) -> Vec<T> {
        self.balancing.as_ref().map_or(Vec::new(), |balancing| balancing.round_trip_terms(multipliers))
    }

    /// The Lagrangian's partial derivatives in the user's units. Algorithm 3 is never lifted.
    pub(crate) fn postsolve_gradient(&self, gradient: Pair<T>) -> Pair<T> {
        self.transforms.iter().rfold(gradient, |gradient, transform| transform.postsolve_gradient(gradient))
    }
}

#[cfg(test)]
mod tests;
