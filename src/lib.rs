//! An inexact proximal augmented Lagrangian solver whose convergence theory runs as tests.

#![warn(missing_docs)]
#![forbid(unsafe_code)]

mod error;
pub mod io;
pub mod linalg;
pub mod model;
mod real;

pub use error::{Error, Result};
pub use linalg::Matrix;
pub use real::{F128, Real};
