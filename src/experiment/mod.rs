//! The paper's claims about work, measured: its exponents, Table 1, its open questions and its races.
//!
//! Everything here drives the solver that ships and reads its [`Step`](crate::Step)s. `docs/experiments.md`
//! gives the methods and the results.

pub mod compare;
pub mod complexity;
mod planted;
mod regression;

#[doc(hidden)]
pub use planted::Hard;
use planted::Planted;
use regression::Estimate;

/// Is told, from any thread, how many of an experiment's jobs are done, of how many, and the last one's name.
pub type Progress<'a> = &'a (dyn Fn(usize, usize, &str) + Sync);
