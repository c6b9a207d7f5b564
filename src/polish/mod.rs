//! Heuristics: cheap proposals of better points and duals for a fit, at any size. Each is judged like any other.

mod duals;
mod kaczmarz;
mod kinks;
mod site;

pub(crate) use site::{Near, Site};
