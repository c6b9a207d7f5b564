//! What a built-in solver holds between two iterations, beside its point. Numbers are widened, exactly.

use crate::real::F128;

/// The state that a solver's invariants speak of.
#[derive(Clone, Debug)]
pub enum Workings {
    Hidden,
    Apg {
        leader: Vec<F128>,
        total_weight: F128,
        /// The constant that the last step used.
        curvature: F128,
    },
    /// z, and θ for the coming step.
    Approx {
        leader: Vec<F128>,
        theta: F128,
    },
    Katyusha(Anchored),
    /// The last step: x moved by step·direction.
    Newton {
        direction: Vec<F128>,
        step: F128,
        /// How a direction is found: `factored`, `formed`, or by conjugate gradients, `preconditioned` or `diagonal`.
        way: &'static str,
        /// Where one step of conjugate gradients would lead from the new point, if they are used.
        first_iterate: Option<Vec<F128>>,
    },
    /// The point on the path, the last step's directions in the order of solving, and the least error before that step.
    Interior {
        now: OnPath,
        directions: Vec<OnPath>,
        least_error: f64,
        /// What a factor costs, in passes over the matrix.
        factor_passes: f64,
    },
    /// The variables that the coming round may move.
    ActiveSet {
        working: Vec<usize>,
    },
    /// The same, and those that safe screening kept out.
    Coordinate {
        working: Vec<usize>,
        screened: Vec<usize>,
        /// The largest relative residual, and that at which the rounds end.
        residual: f64,
        target: f64,
        /// The next model's Hessian of φ on the working set, times a vector of ones.
        row_sums: Vec<f64>,
        rehearsal: Rehearsal,
    },
}

/// L-Katyusha's three points, with the last step's estimate of ∇φ.
#[derive(Clone, Debug)]
pub struct Anchored {
    pub(crate) x: Vec<F128>,
    pub(crate) leader: Vec<F128>,
    pub(crate) snapshot: Vec<F128>,
    pub(crate) estimate: Vec<F128>,
    /// The first row of each component that the last step drew.
    pub(crate) drawn: Vec<usize>,
    pub(crate) has_moved_snapshot: bool,
    /// θ₁, θ₂ and L for the coming step.
    pub(crate) momentum: F128,
    pub(crate) pull: F128,
    pub(crate) smoothness: F128,
}

/// A point of the interior method, or a change of one. The variables come first, and then the rows.
#[derive(Clone, Debug)]
pub struct OnPath {
    /// x and the rows' slopes.
    pub(crate) main: Vec<f64>,
    /// The position of an interval, the slope of a kink, and a cone's position less its apex.
    pub(crate) bounded: Vec<f64>,
    /// The slack and the push of each finite bound.
    pub(crate) pairs: Vec<[f64; 2]>,
    /// τ and κ of the homogeneous embedding.
    pub(crate) scale: [f64; 2],
}

/// The moves that the next round's model would make, on its working set.
#[derive(Clone, Debug)]
pub struct Rehearsal {
    /// The curvature that a sweep takes each variable to have, from H alone, and the blocks of variables.
    pub(crate) metric: Vec<f64>,
    pub(crate) blocks: Vec<std::ops::Range<usize>>,
    /// The point after two sweeps, from which the rest start.
    pub(crate) swept: Vec<f64>,
    /// Newton's step on its face, found in two ways. A factor is tried where there is a Gram matrix.
    pub(crate) by_factor: Option<Vec<f64>>,
    pub(crate) by_gradients: Vec<f64>,
    /// Points that multiples of that step lead to, each with the model's change.
    pub(crate) moves: Vec<(Vec<f64>, f64)>,
    /// The residuals that the round aims at: at first, and after its spare sweeps. Then those sweeps, and the most.
    pub(crate) effort: ([f64; 2], [usize; 2]),
}
