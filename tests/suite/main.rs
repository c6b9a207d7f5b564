//! The integration tests, in one binary so that they link once.

mod baselines;
mod bregman;
#[cfg(feature = "cli")]
mod command;
mod complexity;
mod fixtures;
mod katyusha;
mod matrix;
mod models;
mod norm;
mod proximal_point;
mod readers;
mod real;
mod snapshots;
mod solver;
mod theory;
