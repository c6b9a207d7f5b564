use std::cmp::Ordering;

use super::{Class, Proximable};
use crate::error::{Result, positive};
use crate::real::Real;

/// The indicator of x ≥ 0 with Σxᵢ = total.
#[derive(Clone, Debug)]
pub struct Simplex<T> {
    total: T,
}

impl<T: Real> Simplex<T> {
    /// Fails unless the total is finite and positive.
    pub fn new(total: T) -> Result<Self> {
        Ok(Self { total: positive("the simplex's total", total)? })
    }
}

pub(super) fn top<T: Real>(x: &[T]) -> T {
    x.iter().fold(-T::INFINITY, |top, &x| top.max(x))
}

/// The level above which the entries add up to `total`, measured from the top. So no large x costs it digits.
fn level<T: Real>(x: &[T], top: T, total: T) -> T {
    let mut falling: Vec<T> = x.iter().map(|&x| x - top).filter(|&x| x >= -total).collect();
    falling.sort_unstable_by(|a, b| b.partial_cmp(a).unwrap_or(Ordering::Equal));
    let (mut sum, mut level) = (T::ZERO, -total);
    for (kept, &entry) in falling.iter().enumerate() {
        sum += entry;
        level = level.max((sum - total) / T::count(kept + 1));
    }
    level
}

/// The height above which the entries add up to `total`. Those that are cut to it tie exactly, as on a face they must.
pub(super) fn ceiling<T: Real>(x: &[T], total: T) -> T {
    top(x) + level(x, top(x), total)
}

pub(super) fn project_on_simplex<T: Real>(x: &mut [T], total: T) {
    let top = top(x);
    if !top.is_finite() {
        return x.fill(T::of(f64::NAN));
    }
    let level = level(x, top, total);
    x.iter_mut().for_each(|x| *x = (*x - top - level).max(T::ZERO));
}

impl<T: Real> Proximable<T> for Simplex<T> {
    fn value(&self, _x: &[T]) -> T {
        T::ZERO
    }

    fn prox(&self, x: &mut [T], _step: T) {
        project_on_simplex(x, self.total);
    }

    fn conjugate(&self, y: &[T]) -> T {
        self.total * top(y)
    }

    fn conjugate_prox(&self, y: &mut [T], step: T) {
        let ceiling = ceiling(y, step * self.total);
        y.iter_mut().for_each(|y| *y = (*y).min(ceiling));
    }

    fn project_dual(&self, _y: &mut [T]) {}

    fn class(&self, _dimension: usize) -> Class<T> {
        Class::Indicator
    }

    fn radius(&self, _dimension: usize) -> Option<T> {
        Some(self.total)
    }
}
