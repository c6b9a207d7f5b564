//! The precision under test, as a value.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Error, F128, Real};

/// A quantity of a trial is the end of a chain of at most 32 operations, each off by half an epsilon.
const CHAIN: f64 = 16.0;

/// A precision that claims are checked in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Float {
    /// `f32`.
    F32,
    /// `f64`.
    F64,
    /// [`F128`].
    F128,
}

impl Float {
    /// Every precision, from the lowest.
    pub const ALL: &'static [Self] = &[Self::F32, Self::F64, Self::F128];

    /// The precision of `T`.
    pub fn of<T: Real>() -> Self {
        T::NAME.parse().expect("Real is sealed")
    }

    /// The name that `--float` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::F32 => f32::NAME,
            Self::F64 => f64::NAME,
            Self::F128 => F128::NAME,
        }
    }

    /// The error of a short computation, as a share of the size of the terms that enter it.
    pub fn rounding(self) -> f64 {
        CHAIN
            * match self {
                Self::F32 => f64::from(f32::EPSILON),
                Self::F64 => f64::EPSILON,
                Self::F128 => F128::EPSILON.to_f64(),
            }
    }

    /// The error of a short computation whose terms are too small to keep their digits.
    pub(crate) fn underflow(self) -> f64 {
        self.rounding()
            * match self {
                Self::F32 => f64::from(f32::MIN_POSITIVE),
                Self::F64 => f64::MIN_POSITIVE,
                Self::F128 => f64::MIN_POSITIVE * f64::EPSILON / F128::EPSILON.to_f64(),
            }
    }

    /// The nearest value that this precision holds.
    pub(crate) fn round(self, value: F128) -> F128 {
        match self {
            Self::F32 => f32::narrow(value).widen(),
            Self::F64 => f64::narrow(value).widen(),
            Self::F128 => value,
        }
    }

    pub(crate) fn round_all(self, values: &[F128]) -> Vec<F128> {
        values.iter().map(|&value| self.round(value)).collect()
    }
}

impl FromStr for Float {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let known = Self::ALL.iter().copied().find(|float| float.name() == name);
        known.ok_or_else(|| Error::invalid("a precision", format!("is f32, f64 or f128, not {name:?}")))
    }
}

impl fmt::Display for Float {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// The instance of a generic function for a precision that is known only at run time.
macro_rules! at_precision {
    ($float:expr, $function:ident) => {
        match $float {
            $crate::verify::Float::F32 => $function::<f32>,
            $crate::verify::Float::F64 => $function::<f64>,
            $crate::verify::Float::F128 => $function::<$crate::F128>,
        }
    };
}
pub(crate) use at_precision;
