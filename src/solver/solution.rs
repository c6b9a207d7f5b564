//! What a solve returns.

use super::KktResiduals;
use crate::certificate::Status;
use crate::problem::{Scaling, Work};
use crate::real::F128;

/// The outcome of a solve, in the units of the problem as it was given.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution<T> {
    /// How it ended.
    pub status: Status,
    /// The best point, in the domain of g.
    pub x: Vec<T>,
    /// The multipliers behind the certificate: those of the losses, then those of the constraints.
    pub multipliers: Vec<T>,
    /// F(x).
    pub objective: T,
    /// The lower side of the enclosure.
    pub lower_bound: Option<T>,
    /// Two numbers, the lesser first, between which the optimum lies.
    ///
    /// Under `optimal` that rests on a solution within the reach that was asked for. Under any other
    /// status a side is given only where its residual is no more than rounding.
    pub enclosure: [Option<T>; 2],
    /// The largest reach at which the enclosure is within the tolerance, up to 10³⁰, or 0 if there is none.
    pub reach: T,
    /// The distance from p₂(x) to K.
    pub infeasibility: T,
    /// The enclosure's relative width: at the reach that was asked for under `optimal`, and otherwise at a reach of 1.
    pub error: T,
    /// If infeasible, multipliers y with ⟨y, p(x)⟩ > max over K of ⟨y, ·⟩ for every x in the domain of g.
    /// If unbounded, a feasible direction of descent. Its largest entry has size 1. For linear and quadratic
    /// programs it is exact for a matrix that differs from the given one by rounding.
    pub ray: Option<Vec<T>>,
    /// Algorithm 3's residuals at `x` and `multipliers`, if it ran.
    pub kkt: Option<KktResiduals<T>>,
    /// The names of the inner solvers that ran, in order.
    pub inner_solvers: Vec<String>,
    /// The outer steps that were completed.
    pub outer_iterations: usize,
    /// The iterations of all the inner solvers.
    pub inner_iterations: u64,
    /// The inner iterations in epochs, each of which costs a first-order solver about one gradient.
    pub passes: f64,
    /// The gradients, proximal maps and passes that they took.
    pub work: Work,
    /// The wall-clock time of the solve.
    pub seconds: f64,
    pub(crate) certificate: Certificate<T>,
}

/// What the enclosure was computed from, with the digits that `x` and `multipliers` have no room for. The audit reads it.
#[derive(Clone, Debug)]
pub(crate) struct Certificate<T> {
    pub(crate) x: Vec<F128>,
    /// Those of all the rows, f's included.
    pub(crate) duals: Vec<F128>,
    pub(crate) ray: Option<Vec<F128>>,
    /// The units of the radii.
    pub(crate) scaling: Scaling<T>,
    /// The reach that was asked for.
    pub(crate) reach: f64,
}
