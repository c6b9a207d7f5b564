use super::piece::{Piece, from_pieces};
use super::{Class, Proximable};
use crate::error::{Result, non_negative};
use crate::real::Real;

/// weight·‖x‖₁.
#[derive(Clone, Debug)]
pub struct L1<T> {
    weight: T,
}

impl<T: Real> L1<T> {
    /// Fails unless the weight is finite and not negative.
    pub fn new(weight: T) -> Result<Self> {
        Ok(Self { weight: non_negative("the l1 weight", weight)? })
    }

    fn piece(&self, _index: usize) -> Piece<T> {
        Piece::kink(T::ZERO, -self.weight, self.weight)
    }
}

impl<T: Real> Proximable<T> for L1<T> {
    from_pieces!();

    fn class(&self, dimension: usize) -> Class<T> {
        Class::Lipschitz(self.weight * T::count(dimension).sqrt())
    }
}
