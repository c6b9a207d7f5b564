//! Matrices, bounds on their norms, and the kernels that the solvers spend their time in.
//!
//! Every sum has one fixed order, so neither the number of threads nor the vector width of the
//! processor changes a result.

mod columns;
mod compressed;
pub(crate) mod congruence;
mod conjugate;
pub(crate) mod cubic;
mod dense;
mod difference;
pub(crate) mod eigen;
pub(crate) mod gram_factor;
pub(crate) mod halt;
mod least_squares;
mod line;
mod matrix;
pub(crate) mod memory;
mod norm;
pub(crate) mod operator;
pub(crate) mod packed;
mod precise;
mod product;
pub(crate) mod random;
mod simplicial;
mod sliced;
mod sparse_factor;
pub(crate) mod spectrum;
pub(crate) mod system;
pub(crate) mod vector;

pub(crate) use conjugate::conjugate_gradients;
pub(crate) use difference::central_difference;
pub(crate) use least_squares::{cgls, shortest_solution};
pub(crate) use line::Line;
pub use matrix::Matrix;
pub(crate) use norm::top_ritz_value;
pub use operator::{LinearMap, Operator};
pub(crate) use precise::Precise;
pub(crate) use product::{add_each, dot_each};
pub use random::Random;
pub(crate) use sparse_factor::{DENSE_SPEED, SparseFactor, is_semidefinite};
