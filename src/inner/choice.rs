//! The built-in inner solvers by name, and `auto`'s choice among them.

use std::sync::Arc;

use super::{Apg, Bregman, InnerSolver, Katyusha};
use crate::problem::Problem;
use crate::real::Real;

/// Lists each built-in solver once: its name and its default.
macro_rules! solvers {
    ($($name:literal => $solver:expr,)*) => {
        /// The names of the built-in inner solvers.
        pub const NAMES: &[&str] = &[$($name),*];

        /// The built-in inner solver of this name, with its default settings.
        pub fn by_name<T: Real>(name: &str) -> Option<Arc<dyn InnerSolver<T>>> {
            match name {
                $($name => Some(Arc::new($solver)),)*
                _ => None,
            }
        }
    };
}

solvers! {
    "apg" => Apg::default(),
    "katyusha" => Katyusha::default(),
    "bregman" => Bregman::default(),
}

/// The solvers to try, the most promising first.
pub(crate) fn choose<T: Real>(problem: &Problem<T>, _second_order: bool) -> Vec<Arc<dyn InnerSolver<T>>> {
    NAMES.iter().filter_map(|name| by_name(name)).filter(|solver| solver.check(problem).is_ok()).collect()
}
