//! Named problems, as plain data that becomes a problem for the solver.

mod dataset;
mod program;
mod semidefinite;

pub use dataset::Dataset;
pub use program::{Program, QuadraticRow, Sense};
pub use semidefinite::{MatrixBlock, MatrixEntry, SemidefiniteProgram};
