//! What equilibration makes equal, and what it leaves alone.

use super::*;
use crate::function::{Ball, EuclideanNorm, Interval, L1, LeastSquares};
use crate::problem::mixed::rows;
use crate::problem::samples::{assert_close, matrix};
use crate::{Problem, ProblemBuilder};

fn equilibrated(builder: ProblemBuilder<f64>) -> Matrix<f64> {
    let problem = builder.build().unwrap();
    let (rows, columns) = equilibrate(problem.terms());
    problem.terms().matrix.map(|i, j, entry| rows[i] * entry * columns[j])
}

/// Three rows of f, three of a loss and five of constraints, the last two in a ball. Each row has its own unit.
fn stacked(scaling: [f64; 11]) -> ProblemBuilder<f64> {
    let all = matrix(11, 4, 1.0, 1).map(|i, _, entry| scaling[i] * entry);
    Problem::builder(4)
        .smooth(LeastSquares::new(all.slice(0..3), &[3.0; 3]).unwrap())
        .loss(all.slice(3..6), L1::new(3.0).unwrap())
        .constraint(all.slice(6..9), Interval::equal_to([3.0; 3]))
        .constraint(all.slice(9..11), Ball::new(3.0).unwrap())
}

#[test]
fn an_empty_line_is_scaled_as_the_mean_of_the_others() {
    let (mut scales, mut alone) = ([3.0; 3], [3.0]);
    normalise(&mut scales, &[1.0, 0.0, 49.0]);
    normalise(&mut alone, &[0.0]);
    assert_eq!((scales, alone), ([3.0, 3.0 / 5.0, 3.0 / 7.0], [3.0]));
}

#[test]
fn the_columns_end_with_norm_one() {
    let found = equilibrated(stacked([1e-4, 3.0, 5.0, 1e5, 1e-3, 7.0, 1e3, 3.0, 5.0, 1e-6, 9.0]));
    assert_close(&[0, 1, 2, 3].map(|j| found.column(j).norm_squared()), &[1.0; 4], 1e-14);
}

#[test]
fn the_units_of_a_part_or_of_a_constraint_leave_no_trace() {
    let other_units = [1e-4, 1e-4, 1e-4, 1e5, 1e5, 1e5, 1e3, 3.0, 1e-7, 1e6, 1e6];
    assert_close(
        &equilibrated(stacked(other_units)).values(),
        &equilibrated(stacked([1.0; 11])).values(),
        1e-13,
    );
}

#[test]
fn the_rows_of_f_and_each_joint_block_share_a_scale() {
    let builder = stacked([1e-4, 3.0, 5.0, 1e5, 1e-3, 7.0, 1e3, 3.0, 5.0, 1e-6, 9.0]);
    let problem = builder.regularizer_on(1..3, EuclideanNorm::new(3.0).unwrap()).build().unwrap();
    let (rows, columns) = equilibrate(problem.terms());
    assert_eq!([rows[0], rows[1], rows[9], columns[1]], [rows[1], rows[2], rows[10], columns[2]]);
    assert_ne!(columns[0], columns[1]);
}

#[test]
fn the_rows_of_each_part_start_level_and_those_of_a_loss_keep_their_ratio() {
    let builder = Problem::builder(1)
        .smooth(LeastSquares::new(rows(&[[7.0]; 3]), &[3.0; 3]).unwrap())
        .loss(rows(&[[5.0], [45.0]]), L1::new(3.0).unwrap())
        .constraint(rows(&[[5.0], [45.0]]), Interval::equal_to([3.0; 2]));
    let found = equilibrated(builder);
    let relative: Vec<f64> = found.values().iter().map(|entry| entry / found.values()[0]).collect();
    assert_close(&relative, &[1.0, 1.0, 1.0, 1.0 / 3.0, 3.0, 1.0, 1.0], 1e-14);
}

#[test]
fn a_row_of_h_does_not_drown_a_light_column_of_f() {
    let fit = LeastSquares::new(rows(&[[7e3, 0.0, 0.0], [0.0, 7e-3, 0.0]]), &[3.0; 2]).unwrap();
    let found =
        equilibrated(Problem::builder(3).smooth(fit).loss(rows(&[[3.0, 4.0, 5.0]]), L1::new(3.0).unwrap()));
    assert_close(&[found.column(1).values[1] / found.column(1).values[0]], &[DATA_SLACK], 1e-12);
}
