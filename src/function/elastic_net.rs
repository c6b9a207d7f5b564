use super::{Class, L1, Proximable, Shape};
use crate::error::{Result, non_negative};
use crate::linalg::vector;
use crate::real::Real;

/// l1·‖x‖₁ + (l2/2)·‖x‖².
#[derive(Clone, Debug)]
pub struct ElasticNet<T> {
    l1: L1<T>,
    l2: T,
}

impl<T: Real> ElasticNet<T> {
    /// Fails unless both weights are finite and not negative.
    pub fn new(l1: T, l2: T) -> Result<Self> {
        Ok(Self { l1: L1::new(l1)?, l2: non_negative("the l2 weight", l2)? })
    }
}

impl<T: Real> Proximable<T> for ElasticNet<T> {
    fn value(&self, x: &[T]) -> T {
        self.l1.value(x) + self.l2.half() * vector::norm_squared(x)
    }

    fn prox(&self, x: &mut [T], step: T) {
        self.l1.prox(x, step);
        vector::scale(x, (T::ONE + step * self.l2).recip());
    }

    fn conjugate(&self, y: &[T]) -> T {
        if self.l2 == T::ZERO {
            return T::ZERO;
        }
        let mut excess = y.to_vec();
        self.l1.prox(&mut excess, T::ONE);
        vector::norm_squared(&excess).half() / self.l2
    }

    fn project_dual(&self, y: &mut [T]) {
        if self.l2 == T::ZERO {
            self.l1.project_dual(y);
        }
    }

    fn class(&self, dimension: usize) -> Class<T> {
        if self.l2 == T::ZERO { self.l1.class(dimension) } else { Class::Other }
    }

    fn strong_convexity(&self) -> T {
        self.l2
    }

    fn shape(&self, dimension: usize) -> Shape<T> {
        self.l1.shape(dimension)
    }
}
