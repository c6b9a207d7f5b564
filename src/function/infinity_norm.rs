use super::proximable::support_function;
use super::simplex::{ceiling, project_on_simplex};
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
    support_function!(except prox);

    fn prox(&self, x: &mut [T], step: T) {
        let sizes: Vec<T> = x.iter().map(|x| x.abs()).collect();
        let ceiling = ceiling(&sizes, step * self.weight).max(T::ZERO);
        x.iter_mut().for_each(|x| *x = (*x).min(ceiling).max(-ceiling));
    }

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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::function::Max;

    #[test]
    fn entries_that_a_long_step_cuts_tie_exactly() {
        let (start, step) = ([0.3, 52.55, 47.55], 1.0 / 160.0);
        let (mut of_norm, mut of_max) = ([start[0] / 10.0, -start[1], start[2]], start);
        InfinityNorm::new(16e3).unwrap().prox(&mut of_norm, step);
        Max::new(16e3).unwrap().prox(&mut of_max, step);
        assert_eq!(of_norm, [0.03, -of_norm[2], of_norm[2]]);
        assert_eq!(of_max, [of_max[0]; 3]);
    }
}
