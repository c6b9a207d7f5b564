//! Heuristics: reformulations and scaling, each with its postsolve.

mod balancing;
mod basis;
mod centring;
mod chain;
mod compaction;
mod epigraph;
mod interpolation;
mod lifting;
mod presolved;
mod reduction;
mod reformulation;
mod remainders;
mod rescaling;
mod transform;
mod triangle;

pub(crate) use basis::Basis;
pub(crate) use presolved::Presolved;
pub(crate) use reformulation::Reformulation;
pub(crate) use transform::Transform;
pub(crate) use triangle::Triangle;
