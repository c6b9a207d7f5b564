use super::proximable::support_function;
use super::simplex::{ceiling, project_on_simplex, top};
use super::{Class, Proximable};
use crate::error::{Result, non_negative};
use crate::real::Real;

/// weight·maxᵢ uᵢ.
#[derive(Clone, Debug)]
pub struct Max<T> {
    weight: T,
}

impl<T: Real> Max<T> {
    /// Fails unless the weight is finite and not negative.
    pub fn new(weight: T) -> Result<Self> {
        Ok(Self { weight: non_negative("the maximum's weight", weight)? })
    }
}

impl<T: Real> Proximable<T> for Max<T> {
    support_function!(except prox);

    fn prox(&self, x: &mut [T], step: T) {
        let ceiling = ceiling(x, step * self.weight);
        x.iter_mut().for_each(|x| *x = (*x).min(ceiling));
    }

    fn value(&self, x: &[T]) -> T {
        self.weight * top(x)
    }

    fn project_dual(&self, y: &mut [T]) {
        project_on_simplex(y, self.weight);
    }

    fn class(&self, _dimension: usize) -> Class<T> {
        Class::Lipschitz(self.weight)
    }

    fn is_monotone(&self) -> bool {
        true
    }
}
