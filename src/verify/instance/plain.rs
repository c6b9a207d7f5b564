//! Large data from a drawn seed, and products with it by the plain formula.
//!
//! The errors here count one unit of F128 for each term. [`coarse`] turns them into those of another precision.

use std::ops::RangeInclusive;

use crate::linalg::Random;
use crate::linalg::vector::cast;
use crate::verify::engine::bounded::Point;
use crate::verify::{Bounded, Draw, Float};
use crate::{F128, Matrix, Real};

/// Numbers that are exact in the precision under test. A case stores the seed alone, and so replays at any size.
pub(crate) struct Seeded {
    random: Random,
    pub(crate) float: Float,
}

impl Seeded {
    pub(crate) fn draw(draw: &mut Draw) -> Self {
        Self { random: Random::new(draw.count("seed", 0..=1 << 24) as u64), float: draw.float() }
    }

    pub(crate) fn chance(&mut self, probability: f64) -> bool {
        self.random.uniform() < probability
    }

    pub(crate) fn count(&mut self, range: RangeInclusive<usize>) -> usize {
        range.start() + self.random.below(range.end() - range.start() + 1)
    }

    pub(crate) fn between(&mut self, low: f64, high: f64) -> f64 {
        let number = low + (high - low) * self.random.uniform();
        if self.float == Float::F32 { f64::from(number as f32) } else { number }
    }

    /// Of either sign, and from a quarter of `size` to all of it, so that no term is too small to miss.
    pub(crate) fn number(&mut self, size: f64) -> f64 {
        self.between(size / 4.0, size) * if self.chance(0.5) { 1.0 } else { -1.0 }
    }

    /// A vector with about this share of its entries set.
    pub(crate) fn vector(&mut self, length: usize, share: f64) -> Vec<f64> {
        (0..length).map(|_| if self.chance(share) { self.number(1.0) } else { 0.0 }).collect()
    }

    /// A matrix whose rows have `lengths` entries, or are full, and whose norm is about 1.
    pub(crate) fn matrix(&mut self, rows: usize, columns: usize, lengths: RangeInclusive<usize>) -> Plain {
        let longest = columns.min(*lengths.end()).max(1) as f64;
        let size = (longest * (rows as f64 / columns as f64).max(1.0)).sqrt().recip();
        let mut places: Vec<usize> = (0..columns).collect();
        let row = |_| {
            let length = self.count(lengths.clone()).min(columns);
            (0..length).for_each(|slot| places.swap(slot, self.count(slot..=columns - 1)));
            let mut row: Vec<_> = places[..length].iter().map(|&j| (j, self.number(size))).collect();
            row.sort_unstable_by_key(|&(j, _)| j);
            row
        };
        Plain { columns, rows: (0..rows).map(row).collect() }
    }

    /// A positive definite matrix with about this many entries beside the diagonal in each row.
    pub(crate) fn definite(&mut self, order: usize, neighbours: usize) -> Plain {
        let mut rows: Vec<_> = (0..order).map(|j| vec![(j, self.between(0.5, 1.0))]).collect();
        for gap in 1..=neighbours / 2 {
            for j in gap..order {
                let entry = self.number(0.4 / neighbours as f64);
                rows[j].insert(0, (j - gap, entry));
                rows[j - gap].push((j, entry));
            }
        }
        Plain { columns: order, rows }
    }
}

/// A matrix as a list of each row's (column, value), by increasing column.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Plain {
    pub(crate) columns: usize,
    pub(crate) rows: Vec<Vec<(usize, f64)>>,
}

impl Plain {
    pub(crate) fn of<T: Real>(matrix: &Matrix<T>) -> Self {
        let mut rows = vec![Vec::new(); matrix.rows()];
        matrix.triplets().for_each(|(i, j, value)| rows[i].push((j, value.to_f64())));
        Self { columns: matrix.columns(), rows }
    }

    pub(crate) fn shipped<T: Real>(&self) -> Matrix<T> {
        Matrix::assemble(self.rows.len(), self.columns, |i, push| {
            self.rows[i].iter().for_each(|&(j, value)| push(j, T::of(value)))
        })
    }

    pub(crate) fn triplets(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.rows.iter().enumerate().flat_map(|(i, row)| row.iter().map(move |&(j, value)| (i, j, value)))
    }

    pub(crate) fn transposed(&self) -> Self {
        let mut rows = vec![Vec::new(); self.columns];
        self.triplets().for_each(|(i, j, value)| rows[j].push((i, value)));
        Self { columns: self.rows.len(), rows }
    }

    pub(crate) fn times(&self, x: &[Bounded]) -> Vec<Bounded> {
        let mut product = vec![Bounded::ZERO; self.rows.len()];
        for (sum, row) in product.iter_mut().zip(&self.rows) {
            row.iter().for_each(|&(j, value)| add_term(sum, value, x[j]));
        }
        product
    }

    pub(crate) fn transposed_times(&self, y: &[Bounded]) -> Vec<Bounded> {
        let mut product = vec![Bounded::ZERO; self.columns];
        for (row, &factor) in self.rows.iter().zip(y) {
            row.iter().for_each(|&(j, value)| add_term(&mut product[j], value, factor));
        }
        product
    }

    /// √(‖A‖₁‖A‖∞), which bounds the norm of the matrix of the entries' sizes.
    #[cfg(test)]
    pub(crate) fn gain(&self) -> f64 {
        let (mut of_rows, mut of_columns) = (vec![0.0; self.rows.len()], vec![0.0; self.columns]);
        for (i, j, value) in self.triplets() {
            of_rows[i] += value.abs();
            of_columns[j] += value.abs();
        }
        [of_rows, of_columns].map(|sums| sums.into_iter().fold(0.0, f64::max).sqrt()).iter().product()
    }
}

/// The error is that of the terms' sizes, so that it holds for a sum in any order.
#[inline]
fn add_term(sum: &mut Bounded, entry: f64, factor: Bounded) {
    sum.value += factor.value * F128::of(entry);
    sum.error += entry.abs() * (factor.error + F128::EPSILON.to_f64() * factor.value().abs());
}

pub(crate) fn exact<T: Real>(entries: &[T]) -> Vec<Bounded> {
    entries.iter().map(|&entry| Bounded::exact(entry)).collect()
}

pub(crate) fn observed<T: Real>(entries: &[T]) -> Point {
    Point::exact(cast(entries))
}

/// Applies `each` to the entries of two vectors.
pub(crate) fn zipped(
    a: &[Bounded],
    b: &[Bounded],
    each: &dyn Fn(Bounded, Bounded) -> Bounded,
) -> Vec<Bounded> {
    assert_eq!(a.len(), b.len(), "two vectors differ in length");
    a.iter().zip(b).map(|(&a, &b)| each(a, b)).collect()
}

pub(crate) fn dot(a: &[Bounded], b: &[Bounded]) -> Bounded {
    zipped(a, b, &|a, b| a * b).into_iter().sum()
}

/// The number, with the error that its computation would have in `float`.
pub(crate) fn coarse(float: Float, number: Bounded) -> Bounded {
    Bounded { error: number.error * (float.rounding() / F128::EPSILON.to_f64()), ..number }
}

/// The vector, with the error that its computation would have in `float`.
pub(crate) fn coarse_point(float: Float, entries: &[Bounded]) -> Point {
    let error = entries.iter().map(|&entry| coarse(float, entry).error.powi(2)).sum::<f64>().sqrt();
    Point { entries: entries.iter().map(|entry| entry.value).collect(), error }
}
