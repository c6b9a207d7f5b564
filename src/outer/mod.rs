//! The paper: Algorithms 1 to 5 and the budget. Nothing here knows a judge, a clock, a polish or a choice of solver.

mod algorithm;
mod budget;
mod drive;
mod geometric;
pub(crate) mod kkt;
mod linear;
pub mod proximal_point;
mod relative;
mod rule;
#[cfg(test)]
pub(crate) mod scripted;
mod sharp;

pub(crate) use algorithm::{Ipalm, Iterate};
pub use budget::Budget;
pub(crate) use drive::InnerLoop;
pub(crate) use geometric::{Geometric, Rates};
pub(crate) use linear::Linear;
pub(crate) use relative::{ERROR_SHARE, Relative};
pub(crate) use rule::{Asking, RuleMaker};
pub use rule::{InnerState, OuterRule, OuterStep};
