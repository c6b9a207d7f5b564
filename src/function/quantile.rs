use super::piece::{Piece, from_pieces};
use super::{Class, Proximable};
use crate::error::{Error, Result, require_finite};
use crate::real::Real;

/// The pinball loss Σ level·max(0, targetᵢ − uᵢ) + (1 − level)·max(0, uᵢ − targetᵢ).
///
/// A constant u minimises it at that quantile of the targets. At level 0 it is monotone.
#[derive(Clone, Debug)]
pub struct Quantile<T> {
    targets: Vec<T>,
    level: T,
}

impl<T: Real> Quantile<T> {
    /// Fails unless the targets are finite and the level is in [0, 1].
    pub fn new(targets: impl Into<Vec<T>>, level: T) -> Result<Self> {
        let targets = targets.into();
        require_finite("the targets", &targets)?;
        if !(T::ZERO..=T::ONE).contains(&level) {
            return Err(Error::invalid("the quantile level", format!("must be in [0, 1], but is {level}")));
        }
        Ok(Self { targets, level })
    }

    fn piece(&self, index: usize) -> Piece<T> {
        Piece::kink(self.targets[index], -self.level, T::ONE - self.level)
    }
}

impl<T: Real> Proximable<T> for Quantile<T> {
    from_pieces!();

    fn class(&self, dimension: usize) -> Class<T> {
        Class::Lipschitz(self.level.max(T::ONE - self.level) * T::count(dimension).sqrt())
    }

    fn dimension(&self) -> Option<usize> {
        Some(self.targets.len())
    }

    fn is_monotone(&self) -> bool {
        self.level == T::ZERO
    }
}
