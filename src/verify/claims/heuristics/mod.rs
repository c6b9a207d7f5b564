//! Each heuristic does its job. The judge keeps a fault in one from changing an answer, so no status can show it.

pub(crate) mod choice;
mod course;
mod epigraph;
pub(crate) mod forms;
pub(crate) mod polishes;
mod reduction;
pub(crate) mod steering;
