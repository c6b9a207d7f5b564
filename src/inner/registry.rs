//! The built-in inner solvers by name.

use std::sync::Arc;

use super::InnerSolver;
use crate::real::Real;

/// Lists each built-in solver once: its name and its default.
macro_rules! solvers {
    ($($name:literal => $solver:expr,)*) => {
        /// The names of the built-in inner solvers.
        pub const NAMES: &[&str] = &[$($name),*];

        /// The built-in inner solver of this name, with its default settings.
        #[inline(never)]
        pub fn by_name<T: Real>(name: &str) -> Option<Arc<dyn InnerSolver<T>>> {
            match name {
                $($name => Some(Arc::new($solver)),)*
                _ => None,
            }
        }
    };
}

solvers! {
    "apg" => super::Apg::default(),
    "approx" => super::Approx::default(),
    "katyusha" => super::Katyusha::default(),
    "bregman" => super::Bregman::default(),
    "newton" => super::Newton::default(),
    "interior" => super::Interior::default(),
    "active-set" => super::ActiveSet::default(),
    "coordinate" => super::Coordinate::default(),
    "primal-dual" => super::PrimalDual::default(),
}
