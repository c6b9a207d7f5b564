//! What `auto` tries, in which order, and for how long.

use std::sync::Arc;

use super::*;
use crate::Matrix;
use crate::function::{Ball, EuclideanNorm, Interval, Logistic, Quartic};
use crate::inner::NAMES;
use crate::inner::samples::{Scalar, rows, with_curved_rows, with_every_row};
use crate::problem::samples::{basis_pursuit, lad, matrix, vector};

fn regression(rows: usize, columns: usize, density: f64) -> Problem<f64> {
    lad(&matrix(rows, columns, density, 0), &vector(rows, 0), 0.3)
}

/// Each of its rows has this many entries, spread evenly over the columns.
fn banded(rows: usize, columns: usize, entries: usize) -> Matrix<f64> {
    let places = (0..rows * entries).map(|k| (k / entries, k % columns, 1.0));
    Matrix::from_triplets(rows, columns, places).unwrap()
}

fn logistic(matrix: Matrix<f64>) -> Problem<f64> {
    let labels = vec![1.0; matrix.rows()];
    Problem::builder(matrix.columns()).smooth(Logistic::new(matrix, &labels).unwrap()).build().unwrap()
}

fn names(choices: &[Choice<f64>]) -> Vec<&str> {
    choices.iter().map(|choice| choice.solver.name()).collect()
}

#[test]
fn each_name_gives_the_solver_of_that_name() {
    assert!(NAMES.iter().all(|&name| by_name::<f64>(name).unwrap().name() == name));
    assert!(by_name::<f64>("simplex").is_none());
}

#[test]
fn the_first_choice_follows_the_shape_and_the_cost_of_a_factor() {
    let losses = || Problem::builder(7).loss(rows(3, 0), EuclideanNorm::new(0.7).unwrap());
    let opaque = Problem::builder(1).smooth(Arc::new(Scalar::new(|x| x)));
    let program = Problem::builder(3).constraint(matrix(9, 3, 1.0, 0), Interval::at_most(vector(9, 0)));
    // The problem, and the first choice where a factor is cheap, where it is costly, and where none fits.
    for (problem, expected) in [
        (regression(14, 7, 1.0), ["newton", "active-set", "active-set"]),
        (regression(13, 7, 1.0), ["coordinate", "active-set", "active-set"]),
        (logistic(banded(40, 20, 1)), ["newton", "active-set", "active-set"]),
        (logistic(banded(6, 20, 4)), ["newton", "active-set", "active-set"]),
        (logistic(banded(6, 20, 3)), ["active-set"; 3]),
        (program.build().unwrap(), ["interior", "interior", "active-set"]),
        (losses().build().unwrap(), ["interior", "primal-dual", "primal-dual"]),
        (losses().constraint(rows(3, 1), Ball::new(3.0).unwrap()).build().unwrap(), ["interior"; 3]),
        (with_curved_rows(losses()).build().unwrap(), ["interior"; 3]),
        (with_curved_rows(with_every_row(0)).build().unwrap(), ["interior"; 3]),
        (opaque.build().unwrap(), ["interior"; 3]),
    ] {
        let found = [(true, true), (false, true), (false, false)]
            .map(|(cheap, fits)| by_structure(&problem, cheap, fits)[0]);
        assert_eq!(found, expected);
    }
}

#[test]
fn a_wide_fit_starts_on_a_working_set_only_if_few_variables_want_to_enter() {
    // Column j pulls with 12·(j + 1), so a weight of 12·(40 − k) + 1 lets k of them enter.
    let matrix = Matrix::from_fn(12, 40, |_, j| (j + 1) as f64);
    let first = |problem| names(&choose(&problem, true))[0].to_owned();
    assert_eq!(first(lad(&matrix, &[1.0; 12], 12.0 * 29.0 + 1.0)), "coordinate");
    assert_eq!(first(lad(&matrix, &[1.0; 12], 12.0 * 28.0 + 1.0)), "interior");
    assert_eq!(first(basis_pursuit(&matrix, &[1.0; 12])), "interior");
}

#[test]
fn a_factor_is_cheap_if_it_is_quick_or_costs_few_passes() {
    assert!(is_cheap(0.9 * AFFORDABLE_FACTOR, 30.0) && !is_cheap(1.1 * AFFORDABLE_FACTOR, 30.0));
    assert!(is_cheap(1e10, 1.1e10 / AFFORDABLE_PASSES) && !is_cheap(1e10, 0.9e10 / AFFORDABLE_PASSES));
    assert_eq!(banded(6, 20, 3).pass_cost(), 18.0 + 6.0 + 20.0);
}

#[test]
fn only_the_solver_before_interior_has_an_allowance_and_it_is_a_third_of_that_solve() {
    let allowances =
        |problem| choose(&problem, true).iter().map(|choice| choice.allowance).collect::<Vec<f64>>();
    assert_eq!(allowances(regression(14, 7, 1.0)), [LEAST_ALLOWANCE, f64::INFINITY, f64::INFINITY]);

    let matrix = banded(2500, 2500, 2);
    let interior = INTERIOR_STEPS * Costs::of(&matrix, None).columns / matrix.pass_cost();
    assert!((allowances(basis_pursuit(&matrix, &[1.0; 2500]))[0] * 3.0 / interior - 1.0).abs() < 1e-12);
}

#[test]
fn solvers_that_do_not_fit_drop_out() {
    assert_eq!(names(&choose(&logistic(banded(40, 20, 1)), true)), ["newton", "active-set"]);
    let quartic = Problem::builder(7).smooth(Quartic::new(Matrix::identity(7)).unwrap()).build().unwrap();
    assert_eq!(names(&choose(&quartic, true)), ["bregman"]);
}

#[test]
fn among_the_papers_solvers_sampling_has_to_save_its_overhead() {
    // With all entries alike ‖A‖ is √n times a column's norm, so APPROX saves about √n-fold.
    let first = |columns| by_table_1(&lad(&Matrix::from_fn(30, columns, |_, _| 1.0), &[1.0; 30], 0.3))[0];
    assert_eq!([first(9), first(36)], ["apg", "approx"]);
    assert_eq!(names(&choose(&regression(14, 7, 1.0), false))[0], "apg");
}
