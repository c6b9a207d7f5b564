//! Sums with twice the digits of `f64`, which know how far they can be off.

use super::vector::vectorised;
use super::{Line, Matrix};
use crate::real::{F128, Real};

/// Ogita, Rump and Oishi's compensated sum, with a running bound on its error. A sum that is exact has none.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Precise {
    high: f64,
    low: f64,
    /// No less than the distance from the true sum.
    pub(crate) error: f64,
    /// Σ|termₖ|, which is what may have cancelled.
    pub(crate) terms: f64,
}

/// The rounded sum, and exactly what it lost.
#[inline(always)]
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let taken = sum - a;
    (sum, (a - (sum - taken)) + (b - taken))
}

impl Precise {
    /// A number that was computed elsewhere, to within `error`.
    pub(crate) fn within<T: Real>(value: T, error: f64) -> Self {
        let (high, low) = value.widen().words();
        Self { high, low, error, terms: high.abs() }
    }

    pub(crate) fn value(&self) -> F128 {
        F128::from_words(self.high, self.low)
    }

    pub(crate) fn to_f64(self) -> f64 {
        self.high + self.low
    }

    /// The nearest number of a type, and how far that can be from the true sum.
    #[inline(always)]
    pub(crate) fn rounded<T: Real>(self) -> (T, f64) {
        let nearest = T::narrow(self.value());
        let rest = self.minus(nearest);
        (nearest, rest.to_f64().abs() + rest.error)
    }

    #[inline(always)]
    pub(crate) fn minus<T: Real>(mut self, term: T) -> Self {
        self.add(-term);
        self
    }

    pub(crate) fn times<T: Real>(&self, factor: T) -> Self {
        let mut product = Self::default();
        product.add_multiple(factor, self);
        product
    }

    /// `rest` is a rounded sum of parts whose sizes add up to `parts`.
    #[inline(always)]
    fn add_words(&mut self, term: f64, rest: f64, parts: f64) {
        let (sum, carry) = two_sum(self.high, term);
        self.high = sum;
        self.low += carry + rest;
        self.error += f64::EPSILON * (self.low.abs() + carry.abs() + 3.0 * parts);
        self.terms += term.abs();
    }

    /// The same with each rounding measured. The bound above grows with the count of terms, past the rounding of `f128` data.
    #[inline(always)]
    fn add_words_finely(&mut self, term: f64, rest: f64, parts: f64) {
        let (sum, carry) = two_sum(self.high, term);
        let (small, first) = two_sum(carry, rest);
        let (low, second) = two_sum(self.low, small);
        (self.high, self.low) = two_sum(sum, low);
        self.error += 1.01 * (first.abs() + second.abs()) + f64::EPSILON * 3.0 * parts;
        self.terms += term.abs();
    }

    #[inline(always)]
    pub(crate) fn add<T: Real>(&mut self, term: T) {
        let (high, low) = term.widen().words();
        self.add_words(high, low, low.abs());
    }

    #[inline(always)]
    pub(crate) fn add_product<A: Real, B: Real>(&mut self, a: A, b: B) {
        self.add_product_for::<A>(a.widen(), b.widen());
    }

    /// The same, with the care that a sum of `Data` needs.
    #[inline(always)]
    pub(crate) fn add_product_for<Data: Real>(&mut self, a: F128, b: F128) {
        let ((a, a_low), (b, b_low)) = (a.words(), b.words());
        let product = a * b;
        let (lost, ahead, behind) = (a.mul_add(b, -product), a * b_low, a_low * b);
        let (rest, parts) = (lost + (ahead + behind), lost.abs() + ahead.abs() + behind.abs());
        if size_of::<Data>() > size_of::<f64>() {
            self.add_words_finely(product, rest, parts);
        } else {
            self.add_words(product, rest, parts);
        }
    }

    /// Adds `factor` times another sum, with its error and its terms.
    pub(crate) fn add_multiple<T: Real>(&mut self, factor: T, other: &Self) {
        let (size, terms) = (factor.to_f64().abs(), self.terms);
        self.add_product(factor, other.value());
        (self.error, self.terms) = (self.error + size * other.error, terms + size * other.terms);
    }

    /// Adds another sum word by word, so that a total which two words can hold stays exact.
    pub(crate) fn add_sum(&mut self, other: &Self) {
        let terms = self.terms;
        [other.high, other.low].into_iter().for_each(|word| self.add_words_finely(word, 0.0, 0.0));
        (self.error, self.terms) = (self.error + other.error, terms + other.terms);
    }

    /// Adds the inner product with a dense vector.
    pub(crate) fn add_dot<T: Real, U: Real>(&mut self, line: Line<T>, dense: &[U]) {
        let mut sum = *self;
        *self = vectorised(
            #[inline(always)]
            || {
                for (k, entry) in line.iter() {
                    sum.add_product(entry, dense[k]);
                }
                sum
            },
        );
    }
}

impl<T: Real> Matrix<T> {
    /// These entries of Aᵀy. Dense rows are read in their own order, so that no copy by columns is made.
    pub(crate) fn precise_columns(&self, columns: &[usize], y: &[F128]) -> Vec<Precise> {
        let (mut sums, first) = (vec![Precise::default(); columns.len()], self.dense_rows());
        vectorised(
            #[inline(always)]
            || {
                for (i, &factor) in y[..first].iter().enumerate() {
                    let row = self.row(i).values;
                    for (sum, &j) in sums.iter_mut().zip(columns) {
                        sum.add_product(row[j], factor);
                    }
                }
                for (sum, &j) in sums.iter_mut().zip(columns) {
                    for (i, entry) in self.column_below_dense_rows(j).iter() {
                        sum.add_product(entry, y[first + i]);
                    }
                }
            },
        );
        sums
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::Random;

    #[test]
    fn the_error_bounds_the_distance_from_the_exact_sum() {
        let (mut random, mut inexact) = (Random::new(1), 0);
        for _ in 0..500 {
            let (mut sum, mut exact) = (Precise::default(), 0_i128);
            for _ in 0..12 {
                let [a, b] =
                    [(); 2].map(|()| (random.below(1 << 30) as i128 - (1 << 29)) << random.below(32));
                sum.add_product(a as f64, b as f64);
                exact += a * b;
            }
            let missed = (exact - sum.high as i128 - sum.low as i128).abs() as f64;
            assert!(missed <= sum.error && sum.error <= 1e-29 * sum.terms);
            inexact += usize::from(missed > 0.0);
        }
        assert!(inexact > 20);
    }
}
