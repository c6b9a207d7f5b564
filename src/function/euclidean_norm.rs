use super::ball::{project_on_ball, projection_derivative, shrink};
use super::proximable::support_function;
use super::{Class, Derivative, Norm, Proximable};
use crate::error::{Result, non_negative};
use crate::linalg::vector;
use crate::real::Real;

/// weight·‖u‖₂.
#[derive(Clone, Debug)]
pub struct EuclideanNorm<T> {
    weight: T,
}

impl<T: Real> EuclideanNorm<T> {
    /// Fails unless the weight is finite and not negative.
    pub fn new(weight: T) -> Result<Self> {
        Ok(Self { weight: non_negative("the norm's weight", weight)? })
    }
}

impl<T: Real> Proximable<T> for EuclideanNorm<T> {
    support_function!(except prox);

    /// Subtracting the projection would leave a short result with the direction of its rounding.
    fn prox(&self, x: &mut [T], step: T) {
        shrink(x, step * self.weight);
    }

    fn value(&self, x: &[T]) -> T {
        self.weight * vector::norm(x)
    }

    fn project_dual(&self, y: &mut [T]) {
        project_on_ball(y, self.weight);
    }

    fn class(&self, _dimension: usize) -> Class<T> {
        Class::Lipschitz(self.weight)
    }

    fn norm(&self) -> Option<Norm<T>> {
        Some(Norm::Group { l1: T::ZERO, weight: self.weight })
    }

    fn conjugate_prox_derivative(&self, y: &[T], _step: T) -> Option<Derivative> {
        Some(projection_derivative(y, self.weight))
    }
}
