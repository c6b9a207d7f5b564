//! The integration tests, in one binary so that they link once.

mod bregman;
#[cfg(feature = "cli")]
mod command;
mod complexity;
mod dependents;
mod files;
mod fixtures;
mod katyusha;
mod layers;
mod matrix;
mod models;
mod proximal_point;
mod snapshots;
mod solver;
mod theory;
mod vector;
