//! Scales that give a matrix's columns, and roughly its rows, equal norms.

use std::cell::RefCell;
use std::ops::Range;

use super::magnitudes::typical;
use crate::linalg::operator::Unlisted;
use crate::linalg::{Matrix, vector};
use crate::problem::{BlockSum, Terms};
use crate::real::Real;

const PASSES: usize = 3;
/// A solve scales the user's matrix, and the one that the presolve leaves.
const KEPT: usize = 2;
/// Once the columns are normalised, a row is rescaled only as far as needed to come within this factor of the
/// typical norm. In data, a row that is light there is a sample of common features, and weighting it up slows every solver.
const DATA_SLACK: f64 = 30.0;
const PROGRAM_SLACK: f64 = 2.0;

/// Gives the entries of each block the block's mean.
fn level(squares: &mut [f64], blocks: &[Vec<usize>]) {
    for block in blocks {
        let mean = block.iter().map(|&place| squares[place]).sum::<f64>() / block.len() as f64;
        block.iter().for_each(|&place| squares[place] = mean);
    }
}

/// Divides each scale by its line's norm. An empty line takes the others' mean change, to stay in their units.
fn normalise(scales: &mut [f64], squares: &[f64]) {
    let filled = squares.iter().filter(|square| square.is_normal());
    let mean = filled.clone().sum::<f64>() / filled.count() as f64;
    let fallback = if mean.is_normal() { mean } else { 1.0 };
    scales
        .iter_mut()
        .zip(squares)
        .for_each(|(scale, &square)| *scale /= if square.is_normal() { square } else { fallback }.sqrt());
}

fn joint_places<T>(sum: &BlockSum<T>, offset: usize) -> Vec<Vec<usize>> {
    sum.joints.iter().map(|joint| joint.places.iter().map(|place| place + offset).collect()).collect()
}

/// The squared norms of the rows and of the columns, under these scales.
fn squares<T: Real>(matrix: &Matrix<T>, rows: &[f64], columns: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let mut of_columns = vec![0.0; columns.len()];
    let of_row = |i: usize| {
        let mut sum = 0.0;
        for (j, entry) in matrix.row(i).iter() {
            let square = (rows[i] * entry.to_f64() * columns[j]).squared();
            of_columns[j] += square;
            sum += square;
        }
        sum
    };
    ((0..rows.len()).map(of_row).collect(), of_columns)
}

/// Scales for the rows and columns: each is normalised in turn, ending with unit columns.
///
/// f's rows share a scale, as a joint block's do. Each of f, h₁ and h₂ starts with rows of typical norm 1, and the
/// first pass is on the columns alone, so that the units of neither leave a trace.
pub(super) fn equilibrate<T: Real>(terms: &Terms<T>) -> (Vec<f64>, Vec<f64>) {
    let (matrix, fit_rows) = (&terms.matrix, terms.fit.len());
    let parts =
        [0..fit_rows, fit_rows..fit_rows + terms.loss_rows, fit_rows + terms.loss_rows..matrix.rows()];
    // The lines of an operator that are alike share a scale, so that its norm stays known.
    let ordinary = |(rows, operator): (Range<usize>, &Unlisted<T>)| {
        Vec::from_iter(rows.zip(&*operator.levels[0]).filter(|(_, level)| **level == 1.0).map(|(i, _)| i))
    };
    let mut row_blocks = Vec::from_iter(terms.operators().map(ordinary));
    row_blocks.extend(joint_places(&terms.outer, fit_rows));
    row_blocks.push(parts[0].clone().collect());
    let is_ordinary = |j: usize| terms.operators().all(|(_, operator)| operator.levels[1][j] == 1.0);
    let alike = terms.operators().next().map(|_| vector::places_where(matrix.columns(), is_ordinary));
    let column_blocks = Vec::from_iter(alike.into_iter().chain(joint_places(&terms.regularizer, 0)));
    let (mut rows, mut columns) = (vec![1.0; matrix.rows()], vec![1.0; matrix.columns()]);
    for part in parts.clone() {
        let norms: Vec<f64> = part.clone().map(|i| vector::norm(matrix.row(i).values).to_f64()).collect();
        rows[part.clone()].fill(typical(norms.iter().copied()).map_or(1.0, f64::recip));
        // The sizes of a loss's rows carry meaning, while a constraint is the same at any scale.
        if part.start >= parts[2].start {
            let mut squares = vec![0.0; rows.len()];
            part.clone().zip(norms).for_each(|(i, norm)| squares[i] = (norm * rows[i]).squared());
            level(&mut squares, &row_blocks);
            normalise(&mut rows[part.clone()], &squares[part]);
        }
    }
    // Where f's columns are in very different units, rows of h that mix them must not drown the small ones.
    if fit_rows > 0 {
        let of_fit: Vec<f64> = (0..columns.len())
            .map(|j| rows[0] * vector::norm(matrix.column(j).within(0..fit_rows).values).to_f64())
            .collect();
        let mut excess = vec![1.0; rows.len()];
        for i in fit_rows..rows.len() {
            let ratios = matrix
                .row(i)
                .iter()
                .filter(|&(j, _)| of_fit[j] > 0.0)
                .map(|(j, entry)| rows[i] * entry.to_f64().abs() / of_fit[j]);
            excess[i] = ratios.fold(1.0, |excess, ratio| f64::max(excess, ratio / DATA_SLACK));
        }
        level(&mut excess, &row_blocks);
        rows.iter_mut().zip(excess).for_each(|(scale, excess)| *scale /= excess);
    }
    let slack = if terms.is_program() { PROGRAM_SLACK } else { DATA_SLACK }.squared();
    for pass in 0..=PASSES {
        let mut column_squares = squares(matrix, &rows, &columns).1;
        level(&mut column_squares, &column_blocks);
        normalise(&mut columns, &column_squares);
        if pass == PASSES {
            break;
        }
        let (mut row_squares, before) = (squares(matrix, &rows, &columns).0, rows.clone());
        level(&mut row_squares, &row_blocks);
        for part in parts.clone() {
            let usual = typical(row_squares[part.clone()].iter().copied()).unwrap_or(1.0);

            for i in part.filter(|&i| row_squares[i].is_normal()) {
                rows[i] *= (row_squares[i].clamp(usual / slack, usual * slack) / row_squares[i]).sqrt();
            }
        }
        if rows == before {
            break;
        }
    }
    (rows, columns)
}

/// The scales of the last matrices, which stay the same while only costs and sides change.
#[derive(Debug, Default)]
pub(crate) struct ScalingCache<T>(RefCell<Vec<Known<T>>>);

#[derive(Debug)]
struct Known<T> {
    matrix: Matrix<T>,
    /// All else that the scales depend on.
    layout: (usize, usize, bool, [Vec<Vec<usize>>; 2]),
    scales: (Vec<f64>, Vec<f64>),
}

impl<T: Real> ScalingCache<T> {
    /// What [`equilibrate`] gives.
    pub(super) fn of(&self, terms: &Terms<T>) -> (Vec<f64>, Vec<f64>) {
        // Dense rows may be the caller's own memory, which can change between two solves.
        if terms.matrix.dense_rows() > 0 || terms.operators().next().is_some() {
            return equilibrate(terms);
        }
        let blocks = [&terms.outer, &terms.regularizer].map(|sum| joint_places(sum, 0));
        let (layout, mut known) =
            ((terms.fit.len(), terms.loss_rows, terms.is_program(), blocks), self.0.borrow_mut());
        let place = known.iter().position(|own| own.layout == layout && own.matrix.equals(&terms.matrix));
        let scales = place.map_or_else(|| equilibrate(terms), |place| known.remove(place).scales);
        known.insert(0, Known { matrix: terms.matrix.clone(), layout, scales: scales.clone() });
        known.truncate(KEPT);
        scales
    }
}

#[cfg(test)]
mod tests;
