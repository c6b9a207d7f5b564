//! Where the statements of [`prove`](crate::prove) meet the shipped code.

pub(super) mod formulas;
mod pieces;
mod realise;
pub(super) mod values;
pub(super) mod witness;
pub(super) mod worst;
