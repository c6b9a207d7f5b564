//! Which reformulation and which inner solver a solve tries, and the one fallback behind them.

use super::Solver;
use super::choice::{Choice, choose};
use super::plan::Plan;
use crate::inner::{InnerSolver, Interior};
use crate::presolve::{Basis, Presolved};
use crate::problem::{Problem, Scaling, ScalingCache};
use crate::real::Real;

pub(super) struct Route<T> {
    pub(super) presolved: Presolved<T>,
    /// Each but the last hands over once it has spent its allowance.
    pub(super) solvers: Vec<Choice<T>>,
    /// The solver that would come next.
    spare: Option<Choice<T>>,
    /// The problem that the cones stand for, if they do.
    without_cones: Option<Presolved<T>>,
}

pub(super) struct Router<'a, T> {
    pub(super) settings: &'a Solver<T>,
    pub(super) plan: &'a Plan<T>,
    pub(super) cache: &'a ScalingCache<T>,
}

impl<T: Real> Router<'_, T> {
    /// Algorithms 2 and 3 speak of the problem as it is.
    fn may_reformulate(&self) -> bool {
        self.plan.is_adaptive() && !self.settings.kkt
    }

    /// `None` if no solver fits it.
    fn on(&self, presolved: Presolved<T>) -> Option<Route<T>> {
        let problem = presolved.reformulation.problem();
        let mut solvers = match &self.settings.inner {
            Some(solver) => solver.check(problem).ok().map(|()| vec![Choice::unlimited(solver.clone())])?,
            None => choose(problem, self.may_reformulate()),
        };
        let last = solvers.iter().position(|choice| choice.allowance.is_infinite())?;
        let spare = solvers.drain(last + 1..).next().filter(|_| self.plan.is_adaptive());
        Some(Route { presolved, solvers, spare, without_cones: None })
    }

    pub(super) fn first(&self, problem: &Problem<T>, scaling: &Scaling<T>) -> Option<Route<T>> {
        let as_it_is = || self.on(Presolved::unchanged(problem, scaling));
        if !self.may_reformulate() {
            return as_it_is();
        }
        let in_basis = Basis::is_called_for(problem).then(|| self.on(Presolved::in_another_basis(problem)?));
        in_basis
            .flatten()
            .or_else(|| self.with_cones(Presolved::of(problem, scaling, self.cache)))
            .or_else(as_it_is)
    }

    /// The interior solver takes quadratic rows only as cones.
    fn with_cones(&self, presolved: Presolved<T>) -> Option<Route<T>> {
        let cones = self.settings.inner.is_none().then(|| presolved.with_cones()).flatten();
        match cones.filter(|cones| Interior.check(cones.reformulation.problem()).is_ok()) {
            Some(cones) => Some(Route { without_cones: Some(presolved), ..self.on(cones)? }),
            None => self.on(presolved),
        }
    }

    /// What follows a route that gave up at `x`: the rows that its cones stood for, a better basis for its columns or its cones, or else the next solver.
    pub(super) fn fallback(
        &self,
        problem: &Problem<T>,
        scaling: &Scaling<T>,
        first: Route<T>,
        x: &[T],
    ) -> Option<Route<T>> {
        if let Some(presolved) = first.without_cones {
            return self.on(presolved);
        }
        let may_rebase = self.may_reformulate() && !first.presolved.reformulation.has_basis;
        let rebased = may_rebase
            .then(|| {
                self.on(Presolved::in_another_basis(problem)
                    .or_else(|| Presolved::balanced(problem, scaling, x))?)
            })
            .flatten();
        rebased.or_else(|| {
            Some(Route { solvers: vec![Choice::unlimited(first.spare?.solver)], spare: None, ..first })
        })
    }

    /// A square-root lasso whose fit has become exact at `x` is basis pursuit.
    pub(super) fn interpolating(&self, problem: &Problem<T>, x: &[T]) -> Option<Route<T>> {
        self.on(Presolved::interpolating(problem, x).filter(|_| self.settings.inner.is_none())?)
    }
}
