//! Each method against the system that it solves, refinement, and what fits in memory.

use super::matrices::MOST_ENTRIES;
use super::*;
use crate::inner::samples::positive_definite;
use crate::problem::samples::{self, assert_close, matrix};

fn diagonal_matrix(order: usize) -> Matrix<f64> {
    Matrix::assemble(order, order, |i, push| push(i, 0.3 + i as f64))
}

/// Each row has this many entries, side by side.
fn banded(rows: usize, columns: usize, entries: usize) -> Matrix<f64> {
    Matrix::assemble(rows, columns, |i, push| {
        (0..entries).for_each(|k| push(i % (columns + 1 - entries) + k, 0.5))
    })
}

/// One system for each method, with long rows, short ones, single entries and an empty row.
fn systems() -> [System; 3] {
    let rows = Matrix::stack(
        14,
        &[matrix(9, 14, 0.9, 1), matrix(7, 14, 0.15, 2), banded(3, 14, 1), banded(1, 14, 0)],
    );
    let system = |quadratic, method: fn(&Matrices) -> Method| {
        let matrices = Matrices { rows: rows.clone(), quadratic: Some(quadratic) };
        System {
            method: method(&matrices),
            matrices,
            cost: 0.0,
            cliques: Vec::new(),
            floors: [LEAST_PIVOT; 2],
            diagonal: Vec::new(),
            weights: Vec::new(),
        }
    };
    [
        system(positive_definite(14, 3), |matrices| Method::Columns(ByColumns::new(matrices))),
        system(diagonal_matrix(14), |matrices| Method::Rows(ByRows::new(matrices))),
        system(positive_definite(14, 3), |matrices| {
            Method::Sparse(Box::new(Augmented::analyse(matrices, &[]).unwrap()))
        }),
    ]
}

fn positive(length: usize, seed: u64) -> Vec<f64> {
    samples::vector(length, seed).into_iter().map(f64::exp).collect()
}

/// Checks (Q + C)dx + Mᵀdy = r and dy = W(M·dx − s), without refinement.
fn assert_solves(system: &mut System, diagonal: &[f64], weights: &[f64]) {
    assert!(system.factorise(diagonal, weights));
    let (top, bottom) = (samples::vector(14, 6), samples::vector(20, 7));
    let (mut dx, mut dy, mut reduced) = (top.clone(), bottom.clone(), top.clone());
    system.solve_once(&mut dx, &mut dy);
    system.solve_reduced(&mut reduced);
    let Matrices { rows, quadratic } = &system.matrices;
    let slopes = |dx: &[f64], bottom: &[f64]| -> Vec<f64> {
        (0..20).map(|i| weights[i] * (rows.row(i).dot(dx) - bottom[i])).collect()
    };
    assert_close(&dy, &slopes(&dx, &bottom), 1e-11);
    for (dx, dy) in [(&dx, dy), (&reduced, slopes(&reduced, &[0.0; 20]))] {
        let side = |j: usize| {
            quadratic.as_ref().unwrap().row(j).dot(dx) + diagonal[j] * dx[j] + rows.column(j).dot(&dy)
        };
        assert_close(&(0..14).map(side).collect::<Vec<f64>>(), &top, 1e-11);
    }
}

#[test]
fn each_method_solves_the_system_as_its_weights_and_diagonal_change() {
    for mut system in systems() {
        let mut weights = positive(20, 5);
        assert_solves(&mut system, &positive(14, 4), &weights);
        assert_solves(&mut system, &positive(14, 4), &weights);
        (weights[2], weights[11], weights[17]) = (0.0, 7.0, 0.0);
        assert_solves(&mut system, &positive(14, 4), &weights);
        assert_solves(&mut system, &positive(14, 8), &weights);
        assert_solves(&mut system, &positive(14, 8), &positive(20, 9));
    }
}

#[test]
fn a_huge_weight_leaves_no_rounding_behind_once_all_weights_change() {
    for mut system in systems() {
        system.factorise(&positive(14, 4), &[1e13; 20]);
        assert_solves(&mut system, &positive(14, 4), &positive(20, 5));
    }
}

#[test]
fn a_failed_factorisation_is_not_remembered_as_done() {
    let [mut system, ..] = systems();
    for _ in 0..2 {
        assert!(!system.factorise(&[-1e9; 14], &positive(20, 5)));
    }
}

#[test]
fn refinement_mends_a_factor_that_is_slightly_off() {
    for mut system in systems() {
        let (top, bottom) = (samples::vector(14, 6), samples::vector(20, 7));
        assert!(system.factorise(&[0.7; 14], &positive(20, 5)));
        let (mut dx, mut dy) = (top.clone(), bottom.clone());
        system.solve_once(&mut dx, &mut dy);
        assert!(system.factorise(&[0.701; 14], &positive(20, 5)));
        system.diagonal.fill(0.7);
        let refined = system.solve(&top, &bottom, 0.0);
        assert_close(&[refined.0, refined.1].concat(), &[dx, dy].concat(), 1e-12);
    }
}

#[test]
fn refinement_removes_a_few_spoilt_directions_however_badly_spoilt_but_only_above_the_accuracy() {
    // The factor is for C = 1. Plain refinement would diverge on 30.
    let diagonal = [1.0, 30.0, 1.0, 0.4, 1.0];
    for (accuracy, expected) in [(0.0, diagonal.map(|entry| 8.0 / entry)), (300.0, [8.0; 5])] {
        let mut system = System::plan(Matrices { rows: banded(0, 5, 0), quadratic: None }, false).unwrap();
        assert!(system.factorise(&[1.0 - 1e-15; 5], &[]));
        system.diagonal = diagonal.to_vec();
        assert_close(&system.solve(&[8.0; 5], &[], accuracy).0, &expected, 1e-10);
    }
}

#[test]
fn a_dense_factor_and_its_gram_matrix_have_to_fit_together() {
    let largest = (MOST_ENTRIES / 2).isqrt();
    let fits = |order| Costs::of(&banded(1, order, 3), None).columns.is_finite();
    assert_eq!([largest, largest + 1].map(fits), [true, false]);
    let may_fit = |columns, rows, may_be_sparse| {
        let mut costs = Costs::of(&banded(1, 3, 3), None);
        (costs.columns, costs.rows, costs.may_be_sparse) = (columns, rows, may_be_sparse);
        costs.may_fit()
    };
    assert!(may_fit(3.0, f64::INFINITY, false) && may_fit(f64::INFINITY, f64::INFINITY, true));
    assert!(!may_fit(f64::INFINITY, f64::INFINITY, false));
}
