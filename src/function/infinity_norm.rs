use super::proximable::support_function;
use super::simplex::project_on_simplex;
use super::{Class, Proximable};
use crate::error::{Result, non_negative};
use crate::linalg::vector;
use crate::real::Real;

/// weight·‖u‖∞.
#[derive(Clone, Debug)]
pub struct InfinityNorm<T> {
    weight: T,
}

impl<T: Real> InfinityNorm<T> {
    /// Fails unless the weight is finite and not negative.
    pub fn new(weight: T) -> Result<Self> {
        Ok(Self { weight: non_negative("the norm's weight", weight)? })
    }
}

impl<T: Real> Proximable<T> for InfinityNorm<T> {
    support_function!();

    fn value(&self, x: &[T]) -> T {
        self.weight * vector::largest(x)
    }

    fn project_dual(&self, y: &mut [T]) {
        if y.iter().map(|y| y.abs()).sum::<T>() <= self.weight {
            return;
        }
        let mut sizes: Vec<T> = y.iter().map(|y| y.abs()).collect();
        project_on_simplex(&mut sizes, self.weight);
        for (y, size) in y.iter_mut().zip(sizes) {
            *y = if *y < T::ZERO { -size } else { size };
        }
    }

    fn class(&self, _dimension: usize) -> Class<T> {
        Class::Lipschitz(self.weight)
    }
}
