//! The guesses at the sizes of x* and λ*, on problems that have one source of size each.

use super::*;
use crate::function::{
    AbsoluteDeviation, Ball, EuclideanNorm, Interval, L1, LeastSquares, Logistic, Quadratic,
};
use crate::problem::mixed::rows;
use crate::problem::samples::{assert_close, intervals};
use crate::{Matrix, Problem, ProblemBuilder};

const ROW: f64 = 7.0;
const COLUMN: f64 = 11.0;
const PRIMAL: f64 = 13.0;

fn sizes(builder: ProblemBuilder<f64>) -> (Option<f64>, Option<f64>) {
    let problem = builder.build().unwrap();
    let (rows, columns) = (vec![ROW; problem.terms().matrix.rows()], vec![COLUMN; problem.variables()]);
    (primal_size(problem.terms(), &rows, &columns), dual_size(problem.terms(), &rows, &columns, PRIMAL))
}

fn scalar() -> ProblemBuilder<f64> {
    Problem::builder(1)
}

fn parabola() -> ProblemBuilder<f64> {
    scalar().smooth(Quadratic::new(rows(&[[5.0]]), [-3.0]).unwrap()).ridge(4.0)
}

#[test]
fn the_typical_size_is_a_geometric_mean_that_skips_zero_and_infinity() {
    assert_close(&[typical([3.0, 0.0, -27.0, f64::INFINITY, 9.0].into_iter()).unwrap()], &[9.0], 1e-14);
    assert_eq!((typical([0.0].into_iter()), sizes(scalar())), (None, (None, None)));
}

#[test]
fn the_primal_size_comes_from_targets_then_bounds_then_widths_then_the_unconstrained_minimum() {
    let (one, bounded) = (|| rows(&[[1.0]]), || parabola().regularizer(Interval::at_least([5.0])));
    for (builder, expected) in [
        (bounded().smooth(LeastSquares::new(one(), &[3.0]).unwrap()), 3.0 * ROW),
        (bounded().smooth(Logistic::new(one(), &[-1.0]).unwrap()), ROW),
        (bounded().constraint(one(), intervals(&[(-9.0, -3.0)])), 3.0 * ROW),
        (Problem::builder(9).constraint(Matrix::identity(9), Ball::new(15.0).unwrap()), 15.0 / 3.0 * ROW),
        (bounded().constraint(one(), intervals(&[(-9.0, 3.0)])), 5.0 / COLUMN),
        (parabola().regularizer(intervals(&[(-9.0, 3.0)])), 12.0 / COLUMN),
        (parabola().constraint(one(), intervals(&[(-9.0, 3.0)])), 12.0 * ROW),
        (parabola(), 3.0 / (5.0 + 4.0) / COLUMN),
    ] {
        assert_close(&[sizes(builder).0.unwrap()], &[expected], 1e-13);
    }
}

#[test]
fn the_dual_size_comes_from_the_losses_or_the_costs_and_else_from_the_fit() {
    let losses = |count: usize, cost: f64| {
        scalar()
            .smooth(Quadratic::linear([cost]))
            .loss(rows(&vec![[1.0]; count]), AbsoluteDeviation::new(vec![3.0; count]))
    };
    for (builder, expected) in [
        (Problem::builder(9).loss(Matrix::identity(9), EuclideanNorm::new(15.0).unwrap()), 15.0 / 3.0 / ROW),
        (parabola().regularizer(L1::new(6.0).unwrap()), ((5.0 + 4.0) * COLUMN * PRIMAL + 3.0 + 6.0) * COLUMN),
        (scalar().smooth(Quadratic::linear([3.0])).regularizer(Interval::non_negative(1)), 3.0 * COLUMN),
        (losses(1, 1e-3), 1e-3 * COLUMN),
        (losses(1, 1e3), 1.0 / ROW),
        (losses(3, 1e-3), 1.0 / ROW),
        (scalar().smooth(LeastSquares::new(rows(&[[1.0]]), &[3.0]).unwrap()), PRIMAL / (ROW * ROW)),
    ] {
        assert_close(&[sizes(builder).1.unwrap() / expected], &[1.0], 1e-13);
    }
}
