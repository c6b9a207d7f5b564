//! An inexact proximal augmented Lagrangian solver whose convergence theory runs as tests.

#![warn(missing_docs)]
#![forbid(unsafe_code)]

mod error;
pub mod linalg;
mod real;

pub use error::{Error, Result};
pub use linalg::Matrix;
pub use real::{F128, Real};
