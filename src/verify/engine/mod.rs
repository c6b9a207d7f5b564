//! The machinery of checking, which knows nothing of optimisation.

pub(crate) mod bounded;
pub(crate) mod case;
pub(crate) mod claim;
pub(crate) mod comparison;
pub(crate) mod draw;
pub(crate) mod expectation;
pub(crate) mod float;
mod guard;
pub(crate) mod paths;
pub(crate) mod report;
mod search;
mod shrink;
pub(crate) mod verifier;

use super::{Bounded, Claim, Comparison, Draw, Float, Verdict, Verifier};
