//! The integration tests, in one binary so that they link once.

mod bregman;
mod katyusha;
mod norm;
mod proximal_point;
mod readers;
mod real;
