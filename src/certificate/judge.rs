//! The judge takes points, multipliers and rays from anywhere, and trusts none of them.

use std::ops::Deref;

use super::Status;
use super::duality::{self, Bound};
use super::rays::Refusal;
use super::residuals::Residuals;
use super::yardstick::Yardstick;
use crate::linalg::vector;
use crate::problem::{Pair, Problem, Units};
use crate::real::Real;

pub(crate) struct Judge<'a, T> {
    yardstick: Yardstick<'a, T>,
    tolerance: T,
    /// Whether feasible dual points can be had. Otherwise each candidate is judged by its residuals.
    has_bounds: bool,
}

/// A point that the judge has measured. Others can read it, but neither make nor change one.
#[derive(Clone)]
pub(crate) struct Candidate<T> {
    figures: Figures<T>,
    merit: Merit<T>,
}

#[derive(Clone)]
pub(crate) struct Figures<T> {
    pub(crate) pair: Pair<T>,
    pub(crate) image: Vec<T>,
    pub(crate) objective: T,
    pub(crate) infeasibility: T,
}

impl<T> Deref for Candidate<T> {
    type Target = Figures<T>;

    fn deref(&self) -> &Figures<T> {
        &self.figures
    }
}

#[derive(Clone, Copy)]
enum Merit<T> {
    /// To be held against a lower bound.
    Gap(duality::Primal<T>),
    /// Complete with its own multipliers.
    Residuals(Residuals<T>),
}

/// A status that is not a limit. Only the judge makes one.
pub(crate) struct Proof<T> {
    status: Status,
    ray: Option<Vec<T>>,
}

/// A direction along which the objective falls without end, from any feasible point that there is.
pub(crate) struct Descent<T>(Vec<T>);

impl<T> Proof<T> {
    pub(crate) fn is_optimal(&self) -> bool {
        self.status == Status::Optimal
    }

    pub(crate) fn into_parts(self) -> (Status, Option<Vec<T>>) {
        (self.status, self.ray)
    }
}

impl<T> Descent<T> {
    pub(crate) fn ray(&self) -> &[T] {
        &self.0
    }

    /// Unbounded or infeasible, as the problem without its objective is solved or infeasible.
    pub(crate) fn given(self, feasibility: Proof<T>) -> Proof<T> {
        if feasibility.is_optimal() {
            Proof { status: Status::Unbounded, ray: Some(self.0) }
        } else {
            feasibility
        }
    }
}

impl<'a, T: Real> Judge<'a, T> {
    pub(crate) fn new(problem: &'a Problem<T>, units: &'a Units<T>, tolerance: T) -> Self {
        Self {
            yardstick: Yardstick::new(problem, units),
            tolerance,
            has_bounds: duality::applies(problem.terms()),
        }
    }

    /// Measures a point of the domain of g.
    pub(crate) fn measure(&self, mut pair: Pair<T>) -> Candidate<T> {
        let (yardstick, terms) = (&self.yardstick, self.yardstick.terms);
        terms.outer.project_dual(&mut pair.multipliers);
        let mut image = terms.image(&pair.x);
        let mut objective = terms.objective(&pair.x, &image);
        let mut blur = self
            .has_bounds
            .then(|| yardstick.sharpen(&pair.x, &mut image, self.tolerance * objective.abs()))
            .flatten();
        if let Some(blur) = &mut blur {
            // A change in the last digits alone is charged and not made, so that the objective stays `Problem::objective`'s.
            let change = terms.objective(&pair.x, &image) - objective;
            if change.abs() <= T::of(64.0) * T::EPSILON * objective.abs() {
                *blur += change.abs()
            } else {
                objective = terms.objective(&pair.x, &image)
            }
        }
        let violation = terms.violation(&image);
        let merit = if self.has_bounds {
            Merit::Gap(yardstick.primal(&pair, &image, &violation, blur.unwrap_or(T::ZERO)))
        } else {
            Merit::Residuals(yardstick.residuals(&pair, &image, &violation, objective, self.tolerance))
        };
        Candidate {
            figures: Figures { pair, image, objective, infeasibility: vector::norm(&violation) },
            merit,
        }
    }

    /// The bound from the dual point zero, if the problem is one that has bounds.
    pub(crate) fn first_bound(&self) -> Option<Bound<T>> {
        self.has_bounds.then(|| Bound::trivial(self.yardstick.terms))
    }

    /// The bound from these slopes of the rows, f's included. `tails` are their further digits.
    pub(crate) fn bound(&self, near: &Candidate<T>, slopes: Vec<T>, tails: Option<&[T]>) -> Option<Bound<T>> {
        let allowed = self.tolerance * near.objective.abs();
        self.has_bounds.then(|| self.yardstick.bound(&near.pair.x, slopes, tails, allowed)).flatten()
    }

    /// The smallest tolerance that the point passes.
    pub(crate) fn error(&self, candidate: &Candidate<T>, bound: Option<&Bound<T>>) -> T {
        let error = match (candidate.merit, bound) {
            (Merit::Gap(primal), Some(bound)) => {
                primal.error(candidate.objective, bound.near(&candidate.pair.x))
            }
            (Merit::Residuals(residuals), _) => residuals.error(),
            (Merit::Gap(_), None) => T::INFINITY,
        };
        if error.is_nan() || !candidate.objective.is_finite() { T::INFINITY } else { error }
    }

    pub(crate) fn lower_bound(&self, candidate: &Candidate<T>, bound: Option<&Bound<T>>) -> Option<T> {
        match candidate.merit {
            Merit::Gap(_) => bound.map(|bound| bound.near(&candidate.pair.x)),
            Merit::Residuals(residuals) => {
                (residuals.dual <= self.tolerance).then_some(residuals.dual_objective)
            }
        }
    }

    pub(crate) fn is_feasible(&self, candidate: &Candidate<T>) -> bool {
        match candidate.merit {
            Merit::Gap(primal) => primal.relative_infeasibility <= self.tolerance,
            Merit::Residuals(residuals) => residuals.primal <= self.tolerance,
        }
    }

    pub(crate) fn optimal(&self, candidate: &Candidate<T>, bound: Option<&Bound<T>>) -> Option<Proof<T>> {
        (self.error(candidate, bound) <= self.tolerance)
            .then_some(Proof { status: Status::Optimal, ray: None })
    }

    /// A nonlinear row is taken by its tangent at `near`.
    pub(crate) fn infeasible(&self, ray: Vec<T>, near: &Candidate<T>) -> Result<Proof<T>, Refusal> {
        let ray = self.yardstick.check_farkas(ray, &near.pair.x, &near.image)?;
        Ok(Proof { status: Status::Infeasible, ray: Some(ray) })
    }

    /// An infeasibility that leaves half the digits of the constraints' sides.
    pub(crate) fn slight_infeasibility(&self) -> T {
        T::EPSILON.sqrt() * self.yardstick.origin_infeasibility
    }

    pub(crate) fn descent(&self, ray: Vec<T>) -> Result<Descent<T>, Refusal> {
        self.yardstick.check_descent(ray).map(Descent)
    }
}

/// Whether `optimal` for one model is `optimal` for another, whose objective differs from it by at most `rounding`.
pub(crate) fn holds_despite_rounding<T: Real>(
    status: Status,
    error: T,
    objective: T,
    rounding: T,
    tolerance: T,
) -> bool {
    let least = objective / (T::ONE + error) - rounding;
    status == Status::Optimal && error * objective + rounding + rounding <= tolerance * least
}
