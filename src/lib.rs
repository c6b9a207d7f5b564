//! An inexact proximal augmented Lagrangian solver whose convergence theory runs as tests.

#![warn(missing_docs)]
#![forbid(unsafe_code)]

pub mod baseline;
mod error;
pub mod experiment;
pub mod function;
pub mod inner;
pub mod io;
pub mod linalg;
pub mod model;
pub mod outer;
mod problem;
mod real;
pub mod report;
pub mod verify;

pub use error::{Error, Result};
pub use linalg::Matrix;
pub use outer::{Schedule, Solution, Solver, Status, Step, proximal_point};
pub use problem::{Problem, ProblemBuilder, Subproblem};
pub use real::{F128, Real};
