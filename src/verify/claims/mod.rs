//! The paper's statements, a file for each group. `theory/` has a page for each.

pub(super) mod adaptive;
pub(super) mod battery;
pub(super) mod budget;
pub(super) mod complexity;
pub(super) mod constants;
pub(super) mod envelope;
mod experiment;
pub(super) mod inner;
pub(super) mod kkt;
pub(super) mod outer;
mod prelude;
pub(super) mod proofs;
pub(super) mod proximal_point;
pub(super) mod recursion;
mod row_loss;
mod sampling;
pub(super) mod solvers;
