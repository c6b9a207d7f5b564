//! `--float`, and numbers in flags, which are read at that precision.

use std::str::FromStr;

use crate::{F128, Real};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Float {
    /// About 7 digits
    F32,
    /// About 16 digits
    F64,
    /// About 31 digits, as the sum of two f64
    F128,
}

/// A number that is kept at the highest precision until the run's is known.
#[derive(Clone, Copy)]
pub struct Decimal(F128);

impl Decimal {
    pub fn get<T: Real>(self) -> T {
        self.0.cast()
    }
}

impl FromStr for Decimal {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse().map(Self).map_err(|_| "it is not a number")
    }
}
