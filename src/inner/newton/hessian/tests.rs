//! The choice of how to hold the Hessian, and the direction that it gives.

use super::*;
use crate::function::{EuclideanNorm, Interval, Quadratic, QuadraticMap, SecondOrderCone};
use crate::inner::samples::{along, piecewise_quadratic, whole_gradient};
use crate::linalg::Matrix;
use crate::problem::samples::{self, assert_close, subproblem};
use crate::problem::{Problem, ProblemBuilder};

fn plan(builder: ProblemBuilder<f64>) -> &'static str {
    Hessian::plan(builder.build().unwrap().terms()).way()
}

fn norm_over(matrix: Matrix<f64>) -> ProblemBuilder<f64> {
    Problem::builder(matrix.columns()).loss(matrix, EuclideanNorm::new(0.5).unwrap())
}

fn one_entry_in_each_row(rows: usize, columns: usize) -> Matrix<f64> {
    Matrix::assemble(rows, columns, |i, push| push(i % columns, 3.0))
}

#[test]
fn a_separable_problem_is_factored() {
    assert_eq!(plan(piecewise_quadratic(1)), "factored");
}

#[test]
fn a_norm_is_formed_only_where_that_is_cheap() {
    // A pass costs two for each of these rows.
    let most_rows = CHEAPLY_FORMED / 500 / 2;
    assert_eq!(plan(norm_over(one_entry_in_each_row(most_rows, 500))), "formed");
    assert_eq!(plan(norm_over(one_entry_in_each_row(most_rows + 1, 500))), "preconditioned");
}

#[test]
fn a_cone_or_a_nonlinear_row_is_formed_up_to_the_limit() {
    let cone = |n| Problem::builder(n).constraint(one_entry_in_each_row(n, n), SecondOrderCone);
    let curved = |n| {
        let map = QuadraticMap::new([Quadratic::linear(vec![3.0; n])]).unwrap();
        norm_over(one_entry_in_each_row(n, n)).nonlinear_constraint(map, Interval::at_most([5.0]))
    };
    assert_eq!([cone(MOST_FORMED), curved(MOST_FORMED)].map(plan), ["formed"; 2]);
    assert_eq!([cone(MOST_FORMED + 1), curved(MOST_FORMED + 1)].map(plan), ["preconditioned", "diagonal"]);
}

#[test]
fn a_preconditioner_is_dropped_only_if_it_costs_more_than_the_iteration() {
    assert_eq!(plan(norm_over(Matrix::from_fn(400, 60, |_, _| 3.0))), "preconditioned");
    // The rows are few and short, but a quadratic with scattered entries fills the factor in.
    let places = samples::vector(6 * 800, 1).into_iter().map(|draw| (400.0 * (draw + 1.0)) as usize);
    let edges = places.enumerate().flat_map(|(k, j)| [(k / 6, j, 0.1), (j, k / 6, 0.1)]);
    let scattered = Matrix::from_triplets(800, 800, edges).unwrap();
    let problem = norm_over(one_entry_in_each_row(800, 800)).build().unwrap();
    let mut terms = problem.terms().clone();
    terms.quadratic = Some(scattered);
    assert!(matches!(Hessian::plan(&terms), Hessian::Iterative(_, None)));
}

#[test]
fn along_the_direction_the_gradient_shrinks_in_proportion() {
    let problem = piecewise_quadratic(1).build().unwrap();
    let (subproblem, x) = (subproblem(&problem, 0.4, 3), samples::vector(7, 40));
    let (at_x, gradient) = (Gradient::at(&subproblem, &x), whole_gradient(&subproblem, &x));
    let weights = row_weights(&subproblem, &at_x.image, &subproblem.multiplier(&x));
    let mut hessian = Hessian::plan(problem.terms());
    let direction = hessian.direction(&subproblem, &x, &at_x, weights, &gradient, &Limits::default());
    let moved = whole_gradient(&subproblem, &along(&x, 1e-4, &direction));
    assert_close(&moved, &along(&gradient, -1e-4, &gradient), 1e-12);
}
