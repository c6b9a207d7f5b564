//! Heuristics: changes of form and of units, each with its way back.

mod base;
mod basis;
mod centring;
mod chain;
mod change;
mod compaction;
mod duplicates;
mod epigraph;
mod form;
mod idle;
mod interpolation;
mod lifting;
mod reduction;
mod remainders;
mod rescaling;
mod triangle;

pub(crate) use base::Base;
pub(crate) use basis::Basis;
pub(crate) use change::Change;
pub(crate) use form::Form;
pub(crate) use triangle::Triangle;
