use super::{Class, Derivative, Proximable};
use crate::error::{Result, non_negative};
use crate::linalg::vector;
use crate::real::Real;

/// Σ uᵢ − countsᵢ·ln uᵢ over u ≥ 0: up to a constant, the negative log-likelihood of counts whose means are u.
#[derive(Clone, Debug)]
pub struct Poisson<T> {
    counts: Vec<T>,
}

/// The root u ≥ 0 of u² − bu − c, for c ≥ 0, with no cancellation.
fn root<T: Real>(b: T, c: T) -> T {
    let spread = vector::norm(&[b.half(), c.sqrt()]);
    if b >= T::ZERO { b.half() + spread } else { c / (spread - b.half()) }
}

impl<T: Real> Poisson<T> {
    /// Fails unless each count is finite and not negative. It need not be whole.
    pub fn new(counts: impl Into<Vec<T>>) -> Result<Self> {
        let counts = counts.into().into_iter().map(|count| non_negative("a count", count));
        Ok(Self { counts: counts.collect::<Result<_>>()? })
    }
}

impl<T: Real> Proximable<T> for Poisson<T> {
    fn value(&self, u: &[T]) -> T {
        vector::sum_pairs(&self.counts, u, |count, u| if count > T::ZERO { u - count * u.ln() } else { u })
    }

    fn prox(&self, u: &mut [T], step: T) {
        u.iter_mut().zip(&self.counts).for_each(|(u, &count)| *u = root(*u - step, step * count));
    }

    fn conjugate(&self, y: &[T]) -> T {
        let of_entry = |count: T, y: T| {
            if count > T::ZERO { count * ((count / (T::ONE - y)).ln() - T::ONE) } else { T::ZERO }
        };
        vector::sum_pairs(&self.counts, y, of_entry)
    }

    fn conjugate_prox(&self, y: &mut [T], step: T) {
        for (y, &count) in y.iter_mut().zip(&self.counts) {
            let room = root(T::ONE - *y, step * count);
            // Two forms of one number: each cancels where the other does not.
            *y = if *y < T::of(0.5) { *y - step * count / room } else { T::ONE - room };
        }
        self.project_dual(y);
    }

    /// A slope of 1 has an infinite conjugate unless its count is zero, so it stops a rounding short.
    fn project_dual(&self, y: &mut [T]) {
        let most = |count: T| if count > T::ZERO { T::ONE - T::EPSILON } else { T::ONE };
        y.iter_mut().zip(&self.counts).for_each(|(y, &count)| *y = (*y).min(most(count)));
    }

    fn conjugate_prox_derivative(&self, y: &[T], step: T) -> Option<Derivative> {
        let rate = |(&y, &count): (&T, &T)| {
            let room = root(T::ONE - y, step * count).squared();
            if room > T::ZERO { (room / (room + step * count)).to_f64() } else { 0.0 }
        };
        let rates: Vec<f64> = y.iter().zip(&self.counts).map(rate).collect();
        Some(Box::new(move |change| change.iter_mut().zip(&rates).for_each(|(entry, rate)| *entry *= rate)))
    }

    fn class(&self, _: usize) -> Class<T> {
        Class::Other
    }

    fn dimension(&self) -> Option<usize> {
        Some(self.counts.len())
    }

    fn offset(&self) -> T {
        vector::norm(&self.counts)
    }
}
