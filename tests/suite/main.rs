//! The integration tests, in one binary so that they link once.

mod norm;
mod readers;
mod real;
