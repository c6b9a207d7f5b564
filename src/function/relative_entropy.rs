use super::kernel::divergence;
use super::{Kernel, RelativeSmoothness, Smooth};
use crate::error::{Result, positive, require_size};
use crate::real::Real;

/// Σ wⱼ·(xⱼ·ln(xⱼ/rⱼ) − xⱼ + rⱼ), the weighted Kullback–Leibler divergence of x > 0 from a reference r.
///
/// Its gradient is not Lipschitz. It is smooth relative to [`Kernel::Entropy`].
#[derive(Clone, Debug)]
pub struct RelativeEntropy<T> {
    weights: Vec<T>,
    reference: Vec<T>,
}

impl<T: Real> RelativeEntropy<T> {
    /// Fails unless the two have one length and are finite and positive.
    pub fn new(weights: impl Into<Vec<T>>, reference: impl Into<Vec<T>>) -> Result<Self> {
        let (weights, reference) = (weights.into(), reference.into());
        require_size("the vector of weights", reference.len(), weights.len())?;
        for (&weight, &entry) in weights.iter().zip(&reference) {
            positive("each weight", weight)?;
            positive("each entry of the reference", entry)?;
        }
        Ok(Self { weights, reference })
    }
}

impl<T: Real> Smooth<T> for RelativeEntropy<T> {
    fn dimension(&self) -> usize {
        self.reference.len()
    }

    fn value(&self, x: &[T]) -> T {
        (0..x.len()).map(|j| self.weights[j] * divergence(x[j], self.reference[j])).sum()
    }

    fn add_gradient(&self, x: &[T], gradient: &mut [T]) {
        (0..x.len()).for_each(|j| gradient[j] += self.weights[j] * (x[j] / self.reference[j]).ln());
    }

    fn smoothness(&self) -> Option<T> {
        None
    }

    fn relative_smoothness(&self) -> Option<RelativeSmoothness<T>> {
        let weights = || self.weights.iter().copied();
        RelativeSmoothness::new(Kernel::Entropy, weights().reduce(T::min)?, weights().reduce(T::max)?).ok()
    }
}
