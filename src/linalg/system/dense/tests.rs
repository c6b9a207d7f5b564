//! The factor against the matrix that it stands for, and its care for rounding.

use super::*;
use crate::linalg::Matrix;
use crate::linalg::system::gram::Gram;
use crate::problem::samples::{self, assert_close, matrix};

const ORDER: usize = 90;

#[test]
fn an_update_takes_its_gains_first_and_fails_if_the_result_is_indefinite() {
    let line = Matrix::from_rows(&[[0.0, 1.0]]).unwrap();
    for (weights, expected) in [([-5.0, 7.0], Some(4.0)), ([7.0, -5.0], Some(4.0)), ([-5.0, 1.0], None)] {
        let mut factor = DenseFactor::new(2);
        assert!(factor.factorise(&Mat::zeros(2, 2), &[3.0, 2.0]));
        assert_eq!(factor.update(weights.map(|weight| (line.row(0), weight)).into()), expected.is_some());
        if let Some(entry) = expected {
            let mut side = [3.0, entry];
            factor.solve(&mut side);
            assert_close(&side, &[1.0; 2], 1e-12);
        }
    }
}

fn factor_of(lines: &Matrix<f64>, weights: &[f64], diagonal: &[f64]) -> DenseFactor {
    let (mut gram, mut factor) = (Gram::new(ORDER), DenseFactor::new(ORDER));
    (0..lines.rows()).for_each(|i| gram.add(lines.row(i).indices, lines.row(i).values, weights[i]));
    gram.flush();
    // What an earlier factorisation left must not show.
    factor.factor.fill(7.0);
    assert!(factor.factorise(&gram.lower, diagonal));
    factor
}

fn assert_inverts(factor: &DenseFactor, lines: &Matrix<f64>, weights: &[f64], diagonal: &[f64]) {
    let x = samples::vector(ORDER, 5);
    let slopes: Vec<f64> =
        lines.times(&x).iter().zip(weights).map(|(image, weight)| image * weight).collect();
    let mut side = lines.transposed_times(&slopes);
    (0..ORDER).for_each(|j| side[j] += diagonal[j] * x[j]);
    factor.solve(&mut side);
    assert_close(&side, &x, 1e-10);
}

#[test]
fn a_diagonal_sparse_or_full_factor_solves_before_and_after_an_update() {
    let diagonal: Vec<f64> = (0..ORDER).map(|j| 0.5 + 0.01 * j as f64).collect();
    for (rows, is_reordered) in [(0, true), (60, true), (600, false)] {
        let lines = matrix(rows + 4, ORDER, 0.04, 1);
        let mut weights: Vec<f64> = (0..rows).map(|i| 1.0 + (i % 3) as f64).chain([0.0; 4]).collect();
        let mut factor = factor_of(&lines, &weights, &diagonal);
        assert_eq!(factor.pattern.is_some(), is_reordered);
        assert_inverts(&factor, &lines, &weights, &diagonal);

        let leaving = (0..rows.min(3)).map(|i| (i, -weights[i]));
        let changes: Vec<(usize, f64)> = leaving.chain((rows..rows + 4).map(|i| (i, 2.5))).collect();
        assert!(factor.update(changes.iter().map(|&(i, change)| (lines.row(i), change)).collect()));
        changes.into_iter().for_each(|(i, change)| weights[i] += change);
        assert_inverts(&factor, &lines, &weights, &diagonal);
    }
}

#[test]
fn a_sparse_matrix_that_is_indefinite_or_not_finite_is_refused() {
    for (entry, is_factorised) in
        [(1.0 + 1e-7, true), (1.1, false), (f64::NAN, false), (f64::INFINITY, false)]
    {
        let mut lower = Mat::identity(ORDER, ORDER);
        lower[(8, 3)] = entry;
        assert_eq!(DenseFactor::new(ORDER).factorise(&lower, &[0.0; ORDER]), is_factorised, "{entry}");
    }
    for pivot in [-2.0, f64::NAN] {
        let mut diagonal = [0.0; ORDER];
        diagonal[3] = pivot;
        assert!(!DenseFactor::new(ORDER).factorise(&Mat::identity(ORDER, ORDER), &diagonal), "{pivot}");
    }
    let line = Matrix::assemble(1, ORDER, |_, push| push(3, 1.0));
    for (weight, is_updated) in [(-0.9, true), (-1.1, false)] {
        let mut factor = factor_of(&line, &[0.0], &[1.0; ORDER]);
        assert_eq!(factor.update(vec![(line.row(0), weight)]), is_updated);
    }
}
