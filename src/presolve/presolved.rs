//! The presolve: an equivalent problem that is easier to get right, with its scaling.

use std::sync::Arc;

use super::balancing::Balancing;
use super::compaction::Compaction;
use super::epigraph::Epigraph;
use super::interpolation::Interpolation;
use super::reduction::Reduction;
use super::{Basis, Reformulation};
use crate::problem::{Problem, Scaling, ScalingCache};
use crate::real::Real;

#[derive(Clone)]
pub(crate) struct Presolved<T> {
    pub(crate) reformulation: Reformulation<T>,
    /// What equilibrates the reformulated problem.
    pub(crate) scaling: Scaling<T>,
    /// A ray of infeasibility that came to light on the way.
    pub(crate) ray: Option<Vec<T>>,
}

impl<T: Real> Presolved<T> {
    /// A program without what its bounds can replace, or a fit without the large mean of its targets.
    ///
    /// `scaling` is that of the problem as it is, and `known` has those of earlier solves.
    pub(crate) fn of(problem: &Problem<T>, scaling: &Scaling<T>, known: &ScalingCache<T>) -> Self {
        let reduction = Reduction::of(problem).filter(Reduction::gains);
        let ray = reduction.as_ref().and_then(Reduction::ray);
        let mut reformulation = reduction.map_or_else(
            || Reformulation::centred(problem),
            |own| Reformulation::unchanged(problem).then(Arc::new(own)),
        );
        if !reformulation.is_changed() {
            return Self::unchanged(problem, scaling);
        }
        if let Some(compaction) =
            Compaction::of(reformulation.problem()).filter(|_| !problem.is_unconstrained_fit())
        {
            reformulation = reformulation.then(Arc::new(compaction));
        }
        Self { scaling: Scaling::cached(reformulation.problem(), known), reformulation, ray }
    }

    pub(crate) fn unchanged(problem: &Problem<T>, scaling: &Scaling<T>) -> Self {
        Self { reformulation: Reformulation::unchanged(problem), scaling: scaling.clone(), ray: None }
    }

    /// A fit whose nearly dependent columns have been made orthogonal, if it has any.
    pub(crate) fn in_another_basis(problem: &Problem<T>) -> Option<Self> {
        let reformulation = Reformulation::centred(problem);
        let basis = Arc::new(Basis::of(reformulation.problem())?);
        Some(Self { scaling: basis.scaling.clone(), reformulation: reformulation.in_basis(basis), ray: None })
    }

    /// A cone program with its cones in balance near `x`, if they are far from it.
    pub(crate) fn balanced(problem: &Problem<T>, scaling: &Scaling<T>, x: &[T]) -> Option<Self> {
        let balancing = Arc::new(Balancing::of(problem, scaling, x)?);
        let scaling = balancing.scaling()?;
        Some(Self { scaling, reformulation: Reformulation::balanced(problem, balancing), ray: None })
    }

    /// A square-root lasso as basis pursuit, if this point has about as many variables in use as there are rows.
    pub(crate) fn interpolating(problem: &Problem<T>, x: &[T]) -> Option<Self> {
        let support = x.iter().filter(|&&entry| entry != T::ZERO).count();
        (4 * support >= 3 * problem.multipliers()).then_some(())?;
        let reformulation = Reformulation::centred(problem);
        let at_origin = reformulation.problem().objective(&reformulation.problem().origin());
        let reformulation = Interpolation::of(reformulation.problem())
            .map(|transform| reformulation.then(Arc::new(transform)))?;
        let mut scaling = Scaling::of(reformulation.problem());
        // With no penalty the equations have no objective, and the fit's multipliers keep their own size.
        if reformulation.problem().objective(x) == T::ZERO && at_origin.recip().is_finite() {
            scaling.objective = at_origin.recip();
        }
        Some(Self { scaling, reformulation, ray: None })
    }

    /// The same with its quadratic rows as cones, if it has any.
    pub(crate) fn with_cones(&self) -> Option<Self> {
        let reformulation = self
            .reformulation
            .clone()
            .then(Arc::new(Epigraph::of(self.reformulation.problem(), &self.scaling)?));
        Some(Self { scaling: Scaling::of(reformulation.problem()), reformulation, ray: self.ray.clone() })
    }
}
