use super::piece::{Piece, from_pieces};
use super::{Class, Proximable};
use crate::real::Real;

/// ‖u − targets‖₁.
#[derive(Clone, Debug)]
pub struct AbsoluteDeviation<T> {
    targets: Vec<T>,
}

impl<T: Real> AbsoluteDeviation<T> {
    /// The targets have to be finite, which building the problem checks.
    pub fn new(targets: impl Into<Vec<T>>) -> Self {
        Self { targets: targets.into() }
    }

    fn piece(&self, index: usize) -> Piece<T> {
        Piece::kink(self.targets[index], -T::ONE, T::ONE)
    }
}

impl<T: Real> Proximable<T> for AbsoluteDeviation<T> {
    from_pieces!();

    fn class(&self, dimension: usize) -> Class<T> {
        Class::Lipschitz(T::count(dimension).sqrt())
    }

    fn dimension(&self) -> Option<usize> {
        Some(self.targets.len())
    }
}
