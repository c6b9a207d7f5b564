//! The machinery of checking, which knows nothing of optimisation.

pub(super) mod bounded;
pub(super) mod case;
pub(super) mod claim;
pub(super) mod comparison;
pub(super) mod draw;
pub(super) mod expectation;
pub(super) mod float;
pub(super) mod paths;
pub(super) mod report;
mod search;
mod shrink;
pub(super) mod verifier;

use super::{Bounded, Claim, Comparison, Draw, Float, Verdict, Verifier};
