//! The built-in inner solvers by name, and `auto`'s choice among them.

use std::sync::Arc;

use super::system::Costs;
use super::{ActiveSet, Apg, Approx, Bregman, InnerSolver, Interior, Katyusha, Newton};
use crate::problem::{Problem, Subproblem};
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
    "approx" => Approx::default(),
"katyusha" => Katyusha::default(),
    "bregman" => Bregman::default(),
    "newton" => Newton::default(),
    "interior" => Interior::default(),
    "active-set" => ActiveSet::default(),
}

/// A dense factorisation of this cost takes about a fiftieth of a second.
const AFFORDABLE_FACTOR: f64 = 2e7;

/// How much slower a pass is in random order than in sequence.
const SAMPLING_OVERHEAD: u64 = 4;

/// The solvers that fit, the most promising first. Without `any_kind`, only those that the paper analyses.
pub(crate) fn choose<T: Real>(problem: &Problem<T>, any_kind: bool) -> Vec<Arc<dyn InnerSolver<T>>> {
    let mut names = if any_kind { by_structure(problem) } else { Vec::new() };
    if names.len() < 2 {
        names.extend(by_table_1(problem));
    }
    names.into_iter().filter_map(by_name).filter(|solver| solver.check(problem).is_ok()).take(3).collect()
}

/// Which of the solvers beyond the paper's suits the problem's shape.
fn by_structure<T: Real>(problem: &Problem<T>) -> Vec<&'static str> {
    let terms = problem.terms();
    if !problem.is_lipschitz_smooth() {
        return Vec::new();
    }
    let (costs, rows, columns) = (Costs::of(terms), terms.matrix.rows(), terms.matrix.columns());
    let has_inequalities = terms.outer.pieces[terms.loss_rows..].iter().any(|piece| !piece.is_equality());
    let is_program =
        has_inequalities || terms.regularizer.pieces.iter().any(|piece| !piece.steepest().is_finite());
    let dense_cost = costs.columns.min(costs.rows);
    let pass = (terms.matrix.nonzeros() + rows + columns) as f64;
    let factors_cheaply = dense_cost <= AFFORDABLE_FACTOR.max(200.0 * pass);
    if !terms.is_separable() || !terms.is_huber_only() {
        return if factors_cheaply || !terms.outer.joints.is_empty() {
            vec!["newton"]
        } else {
            vec!["active-set", "newton"]
        };
    }
    if is_program {
        vec!["interior", "newton", "active-set"]
    } else if !factors_cheaply {
        vec!["active-set", "interior", "newton"]
    } else if rows >= 2 * columns {
        vec!["newton", "interior"]
    } else {
        vec!["interior", "newton"]
    }
}

/// The paper's solvers by the passes over the data that a period takes at β = 1, as in its Table 1.
fn by_table_1<T: Real>(problem: &Problem<T>) -> Vec<&'static str> {
    let mut origin = vec![T::ZERO; problem.variables()];
    problem.project(&mut origin);
    let subproblem = Subproblem::unchecked(problem, origin, vec![T::ZERO; problem.multipliers()], T::ONE);
    let passes = |name: &str| match by_name(name).filter(|solver| solver.check(problem).is_ok()) {
        Some(solver) => {
            let overhead = if solver.is_randomised() { SAMPLING_OVERHEAD } else { 1 };
            overhead * (solver.period(&subproblem) / solver.epoch(problem).max(1)).min(u64::from(u32::MAX))
        }
        None => u64::MAX,
    };
    let mut names = vec!["apg", "approx", "katyusha"];
    names.sort_by_cached_key(|name| passes(name));
    names.push("bregman");
    names
}
