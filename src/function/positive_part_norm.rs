use super::ball::project_on_ball;
use super::proximable::support_function;
use super::{Class, Proximable};
use crate::error::{Result, non_negative};
use crate::linalg::vector;
use crate::real::Real;

/// weight·‖max(u, 0)‖₂, the distance to the non-positive orthant.
#[derive(Clone, Debug)]
pub struct PositivePartNorm<T> {
    weight: T,
}

impl<T: Real> PositivePartNorm<T> {
    /// Fails unless the weight is finite and not negative.
    pub fn new(weight: T) -> Result<Self> {
        Ok(Self { weight: non_negative("the norm's weight", weight)? })
    }
}

impl<T: Real> Proximable<T> for PositivePartNorm<T> {
    support_function!();

    fn value(&self, x: &[T]) -> T {
        let positive: Vec<T> = x.iter().map(|x| x.max(T::ZERO)).collect();
        self.weight * vector::norm(&positive)
    }

    fn project_dual(&self, y: &mut [T]) {
        y.iter_mut().for_each(|y| *y = y.max(T::ZERO));
        project_on_ball(y, self.weight);
    }

    fn class(&self, _dimension: usize) -> Class<T> {
        Class::Lipschitz(self.weight)
    }

    fn is_monotone(&self) -> bool {
        true
    }
}
