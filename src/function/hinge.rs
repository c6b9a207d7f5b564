use super::piece::{Piece, from_pieces};
use super::{Class, Proximable};
use crate::error::{Result, non_negative};
use crate::real::Real;

/// weight·Σ max(0, 1 − uᵢ), for margins u.
#[derive(Clone, Debug)]
pub struct Hinge<T> {
    weight: T,
}

impl<T: Real> Hinge<T> {
    /// Fails unless the weight is finite and not negative.
    pub fn new(weight: T) -> Result<Self> {
        Ok(Self { weight: non_negative("the hinge weight", weight)? })
    }

    fn piece(&self, _index: usize) -> Piece<T> {
        Piece::kink(T::ONE, -self.weight, T::ZERO)
    }
}

impl<T: Real> Proximable<T> for Hinge<T> {
    from_pieces!();

    fn class(&self, dimension: usize) -> Class<T> {
        Class::Lipschitz(self.weight * T::count(dimension).sqrt())
    }
}
