//! From a barrier's kind back to its cone.

use std::sync::Arc;

use super::barrier::Kind;
use super::{
    DualExponentialCone, DualPowerCone, ExponentialCone, PowerCone, Proximable, SecondOrderCone,
    SemidefiniteCone,
};
use crate::real::Real;

impl Kind {
    /// The cone itself, at any precision.
    pub(crate) fn cone<T: Real>(self) -> Option<Arc<dyn Proximable<T>>> {
        Some(match self {
            Self::SecondOrder => Arc::new(SecondOrderCone),
            Self::Semidefinite(order) => Arc::new(SemidefiniteCone::new(order)),
            Self::Exponential { is_dual: false } => Arc::new(ExponentialCone),
            Self::Exponential { is_dual: true } => Arc::new(DualExponentialCone),
            Self::Power { exponent, is_dual: false } => Arc::new(PowerCone::rounded(exponent).ok()?),
            Self::Power { exponent, is_dual: true } => {
                Arc::new(DualPowerCone(PowerCone::rounded(exponent).ok()?))
            }
        })
    }
}
