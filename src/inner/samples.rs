//! Small problems with every kind of term, for the inner solvers' tests.

use std::sync::Mutex;

use nalgebra::DMatrix;

use crate::function::{
    AbsoluteDeviation, Huber, Interval, L1, Quadratic, QuadraticMap, RelativeSmoothness, Smooth,
};
use crate::problem::ProblemBuilder;
use crate::problem::samples::{FREE, intervals, matrix, vector};
use crate::{Matrix, Problem, Real, Subproblem};

pub(crate) const VARIABLES: usize = 7;
/// Two-sided, from below, from above, an equality, and none.
const ENDS: [(f64, f64); 5] =
    [(-0.2, 0.3), (0.4, f64::INFINITY), (f64::NEG_INFINITY, -0.3), (0.6, 0.6), FREE];

/// A function of one variable that is known only by its derivative. It notes where it was asked for that.
#[derive(Debug)]
pub(crate) struct Scalar {
    pub(crate) slope: fn(f64) -> f64,
    pub(crate) relative: Option<RelativeSmoothness<f64>>,
    pub(crate) visits: Mutex<Vec<f64>>,
}

impl Scalar {
    pub(crate) fn new(slope: fn(f64) -> f64) -> Self {
        Self { slope, relative: None, visits: Mutex::default() }
    }
}

impl Smooth<f64> for Scalar {
    fn dimension(&self) -> usize {
        1
    }

    fn value(&self, _: &[f64]) -> f64 {
        f64::NAN
    }

    fn add_gradient(&self, x: &[f64], gradient: &mut [f64]) {
        self.visits.lock().unwrap().push(x[0]);
        gradient[0] += (self.slope)(x[0]);
    }

    fn smoothness(&self) -> Option<f64> {
        None
    }

    fn relative_smoothness(&self) -> Option<RelativeSmoothness<f64>> {
        self.relative
    }
}

pub(crate) fn rows(count: usize, seed: u64) -> Matrix<f64> {
    matrix(count, VARIABLES, 0.8, seed)
}

pub(crate) fn dense(matrix: &Matrix<f64>) -> DMatrix<f64> {
    let mut dense = DMatrix::zeros(matrix.rows(), matrix.columns());
    matrix.triplets().for_each(|(i, j, entry)| dense[(i, j)] = entry);
    dense
}

pub(crate) fn positive_definite(order: usize, seed: u64) -> Matrix<f64> {
    let root = dense(&matrix(order + 2, order, 1.0, seed));
    let gram = root.transpose() * root;
    Matrix::from_fn(order, order, |i, j| 0.3 * gram[(i.min(j), i.max(j))])
}

pub(crate) fn quadratic(seed: u64) -> Quadratic<f64> {
    Quadratic::new(positive_definite(VARIABLES, seed), vector(VARIABLES, seed)).unwrap()
}

/// Absolute deviations, and a row in each kind of interval.
pub(crate) fn with_every_row(seed: u64) -> ProblemBuilder<f64> {
    let builder =
        Problem::builder(VARIABLES).loss(rows(3, seed), AbsoluteDeviation::new(vector(3, seed + 1)));
    builder.constraint(rows(ENDS.len(), seed + 2), intervals(&ENDS))
}

/// Every row, a Huber loss, a quadratic and a ridge. Its subproblems are differentiable.
pub(crate) fn piecewise_quadratic(seed: u64) -> ProblemBuilder<f64> {
    let huber = Huber::new(rows(3, seed + 3), &vector(3, seed + 4), 0.4).unwrap();
    with_every_row(seed).smooth(huber).smooth(quadratic(seed + 5)).ridge(0.3)
}

/// Adds a g with two kinks, and a variable in each kind of interval.
pub(crate) fn with_every_variable(builder: ProblemBuilder<f64>) -> Problem<f64> {
    builder
        .regularizer_on(0..2, L1::new(0.35).unwrap())
        .regularizer_on(2..7, intervals(&ENDS))
        .build()
        .unwrap()
}

/// Adds two quadratic constraints, which the origin breaks.
pub(crate) fn with_curved_rows(builder: ProblemBuilder<f64>) -> ProblemBuilder<f64> {
    let map = QuadraticMap::new([quadratic(31), quadratic(32)]).unwrap();
    builder.nonlinear_constraint(map, Interval::at_most([-0.3, -0.4]))
}

/// ∇H, where g is at most a ridge.
pub(crate) fn whole_gradient(subproblem: &Subproblem<f64>, x: &[f64]) -> Vec<f64> {
    let (gradient, ridge) = (subproblem.gradient(x), &subproblem.problem().terms().ridge);
    (0..x.len())
        .map(|j| gradient[j] + ridge[j] * x[j] + subproblem.beta() * (x[j] - subproblem.center()[j]))
        .collect()
}

pub(crate) fn along(x: &[f64], step: f64, direction: &[f64]) -> Vec<f64> {
    x.iter().zip(direction).map(|(x, direction)| x + step * direction).collect()
}

#[track_caller]
pub(crate) fn assert_refuses<T: Real>(
    solver: &dyn super::InnerSolver<T>,
    problem: &Problem<T>,
    reason: &str,
) {
    let message = solver.check(problem).unwrap_err().to_string();
    assert!(message.contains(reason) && message.contains(solver.name()), "{message}");
}
