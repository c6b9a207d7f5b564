//! What Algorithm 1 leaves open: β_s, when an inner solve is done, and the next centre.

use std::fmt;
use std::sync::Arc;

use crate::linalg::vector;
use crate::problem::{Gradient, Subproblem};
use crate::real::Real;

/// A rule for the outer loop. The built-in schedules are such rules too.
///
/// ```
/// use ipalm::function::{Interval, L1};
/// use ipalm::{InnerState, Matrix, OuterRule, OuterStep, Problem, Solver, Status};
///
/// #[derive(Clone)]
/// struct OverRelaxed;
///
/// impl OuterRule<f64> for OverRelaxed {
///     fn beta(&self, _s: usize) -> f64 {
///         0.1
///     }
///     fn is_done(&mut self, inner: &InnerState<f64>) -> bool {
///         2.0 * inner.gap <= 0.05 * inner.beta() * inner.step_squared()
///     }
///     fn next_center(&mut self, step: &OuterStep<f64>) -> Vec<f64> {
///         step.center.iter().zip(step.point).map(|(z, next)| z + 1.5 * (next - z)).collect()
///     }
/// }
///
/// let a = Matrix::from_rows(&[[1.0, 2.0]])?;
/// let problem = Problem::builder(2).regularizer(L1::new(1.0)?).constraint(&a, Interval::equal_to([2.0])).build()?;
/// assert_eq!(Solver::new().outer(OverRelaxed).solve(&problem)?.status, Status::Optimal);
/// # Ok::<(), ipalm::Error>(())
/// ```
pub trait OuterRule<T: Real> {
    /// β_s, which has to be positive. Steps count from 0.
    fn beta(&self, s: usize) -> T;

    /// Whether the inner solve ends here. It is asked after each epoch.
    fn is_done(&mut self, inner: &InnerState<T>) -> bool;

    /// The next centre, x and then λ. It need not be in any domain.
    fn next_center(&mut self, step: &OuterStep<T>) -> Vec<T> {
        step.point.to_vec()
    }

    /// m_s, the most inner iterations, given K_s and the length of an epoch. By default enough to leave only rounding of any gap.
    fn budget(&self, period: u64, _epoch: u64) -> u64 {
        period.saturating_mul((-2.0 * T::EPSILON.to_f64().log2()) as u64)
    }

    /// A mean of the points so far, x and then λ, for the judge to weigh beside the last one.
    fn mean(&self) -> Option<&[T]> {
        None
    }

    /// Each answer of `is_done` costs a gradient.
    #[doc(hidden)]
    fn asking(&self) -> Asking {
        Asking::EveryEpoch
    }

    /// Takes in a finished inner solve and the x^s and λ^{s+1} made from it, and returns ε_s.
    #[doc(hidden)]
    fn record(&mut self, end: &InnerState<T>, _point: &[T], _next_multiplier: &[T]) -> T {
        end.gap
    }
}

/// How often a rule is asked whether an inner solve is done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Asking {
    EveryEpoch,
    /// As often as pays with this inner solver.
    Sparingly,
    Never,
}

/// An inner solve as it stands.
#[derive(Debug)]
pub struct InnerState<'a, T> {
    /// H_s.
    pub subproblem: &'a Subproblem<T>,
    /// The inner solver's point.
    pub x: &'a [T],
    /// The duality gap there, which bounds H_s(x) − H_s*.
    pub gap: T,
    /// The inner iterations so far.
    pub iterations: u64,
    pub(crate) at_point: &'a Gradient<T>,
    pub(crate) epochs: u64,
    pub(crate) has_stalled: bool,
    /// The point and the multiplier that a primal-dual solver keeps for itself.
    pub(crate) own_pair: Option<[&'a [T]; 2]>,
}

impl<'a, T: Real> InnerState<'a, T> {
    /// After one iteration.
    pub(crate) fn at(subproblem: &'a Subproblem<T>, x: &'a [T], at_point: &'a Gradient<T>, gap: T) -> Self {
        Self { subproblem, x, gap, iterations: 1, at_point, epochs: 1, has_stalled: false, own_pair: None }
    }

    /// β_s.
    pub fn beta(&self) -> T {
        self.subproblem.beta()
    }

    /// Λ(p(x); λ^s, β_s): the next multiplier, if the solve ends here.
    pub fn multiplier(&self) -> &'a [T] {
        &self.at_point.slopes[self.subproblem.problem().terms().fit.len()..]
    }

    /// Δ, the squared distance from the centre to x and Λ.
    pub fn step_squared(&self) -> T {
        vector::distance_squared(self.x, self.subproblem.center())
            + vector::distance_squared(self.multiplier(), self.subproblem.center_multiplier())
    }
}

/// An outer step that wants its next centre. Each vector is an x followed by a λ.
#[derive(Debug)]
#[non_exhaustive]
pub struct OuterStep<'a, T> {
    /// Its number, from 0.
    pub s: usize,
    /// Its centre.
    pub center: &'a [T],
    /// x^s and λ^{s+1}.
    pub point: &'a [T],
    /// H_s.
    pub subproblem: &'a Subproblem<T>,
    /// Where its inner solve ended.
    pub inner: &'a InnerState<'a, T>,
}

/// Makes a rule afresh for each solve, so that none sees another's state.
#[derive(Clone)]
pub(crate) struct RuleMaker<T>(Arc<dyn Fn() -> Box<dyn OuterRule<T>> + Send + Sync>);

impl<T: Real> RuleMaker<T> {
    pub(crate) fn of(rule: impl OuterRule<T> + Clone + Send + Sync + 'static) -> Self {
        Self(Arc::new(move || Box::new(rule.clone())))
    }

    pub(crate) fn make(&self) -> Box<dyn OuterRule<T>> {
        self.0()
    }
}

impl<T> fmt::Debug for RuleMaker<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("OuterRule")
    }
}
