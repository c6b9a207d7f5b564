//! Matrices, bounds on their norms, and the kernels that the solvers spend their time in.
//!
//! Every sum has one fixed order, so neither the number of threads nor the vector width of the
//! processor changes a result.

pub(crate) mod eigen;
mod line;
mod matrix;
mod norm;
pub(crate) mod random;
pub mod vector;

pub use line::Line;
pub use matrix::Matrix;
