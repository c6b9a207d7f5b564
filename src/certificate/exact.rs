//! A program's reduced costs and quadratic term without rounding, for where huge terms cancel in them.

use crate::linalg::{Line, vector};
use crate::problem::Terms;
use crate::real::{F128, Real};

/// Shewchuk's expansion: numbers whose digits do not overlap, smallest first. `F128` would add no digit to an `F128` solve.
#[derive(Default)]
struct ExactSum(Vec<f64>);

impl ExactSum {
    fn add(&mut self, mut term: f64) {
        if term == 0.0 {
            return;
        }
        self.0.retain_mut(|part| {
            (term, *part) = (F128::of(term) + F128::of(*part)).words();
            *part != 0.0 && term.is_finite()
        });
        self.0.push(term);
    }

    fn add_product<T: Real>(&mut self, a: T, b: T) {
        let [a, b] = [a, b].map(|own| <[f64; 2]>::from(own.widen().words()));
        for (a, b) in a.into_iter().flat_map(|a| b.map(|b| (a, b))).filter(|&(a, b)| a != 0.0 && b != 0.0) {
            let (high, low) = (F128::of(a) * F128::of(b)).words();
            self.add(low);
            self.add(high);
        }
    }

    fn with_dot<T: Real>(mut self, line: Line<T>, dense: &[T]) -> Self {
        line.iter().for_each(|(k, entry)| self.add_product(entry, dense[k]));
        self
    }

    fn rounded<T: Real>(&self) -> T {
        T::narrow(self.0.iter().map(|&part| F128::of(part)).sum())
    }
}

/// Replaces these entries of the Lagrangian's stationary slope. The user's own gradients are taken as they come.
pub(super) fn resum_slope<T: Real>(
    terms: &Terms<T>,
    x: &[T],
    slopes: &[T],
    places: &[usize],
    wanted: &mut [T],
) {
    let mut given = vec![T::ZERO; x.len()];
    terms
        .curved
        .iter()
        .for_each(|curved| curved.map.add_gradient(x, &slopes[curved.rows.clone()], &mut given));
    terms.opaque.iter().for_each(|term| term.add_gradient(x, &mut given));
    for &j in places {
        let mut sum = ExactSum::default().with_dot(terms.matrix.column(j), slopes);
        if let Some(quadratic) = &terms.quadratic {
            sum = sum.with_dot(quadratic.row(j), x);
        }
        [terms.linear[j], given[j]].into_iter().for_each(|term| sum.add_product(term, T::ONE));
        wanted[j] = -sum.rounded::<T>();
    }
}

/// The most that rounding in these entries of Qx has changed ½⟨x, Qx⟩.
pub(super) fn lost_from_square<T: Real>(terms: &Terms<T>, x: &[T], places: &[usize]) -> T {
    let Some(quadratic) = &terms.quadratic else { return T::ZERO };
    let (rough, mut lost) = (quadratic.times(x), vec![T::ZERO; x.len()]);
    for &j in places {
        lost[j] = ExactSum::default().with_dot(quadratic.row(j), x).rounded::<T>() - rough[j];
    }
    (vector::dot(&lost, x).abs() + rounding_of_dot(&lost, x)).half()
}

pub(super) fn rounding_of_dot<T: Real>(a: &[T], b: &[T]) -> T {
    T::EPSILON * vector::sum_pairs(a, b, |a, b| (a * b).abs())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sum_keeps_what_is_sixty_digits_below_its_terms() {
        let (third, tiny) = (F128::ONE / F128::of(3.0), F128::of(1e-60) / F128::of(7.0));
        let mut sum = ExactSum::default();
        for (a, b) in [(third, third), (tiny, F128::ONE), (third * F128::of(-4.0), third * F128::of(0.25))] {
            sum.add_product(a, b);
        }
        assert_eq!(sum.rounded::<F128>(), tiny);
    }

    #[test]
    fn a_sum_that_overflows_is_not_finite() {
        let mut sum = ExactSum::default();
        [1e200, 1.0, -1e200].into_iter().for_each(|term| sum.add_product(term, 1e200));
        assert!(!sum.rounded::<f64>().is_finite());
    }
}
