//! `auto`'s choice among the inner solvers.

use std::sync::Arc;

use crate::inner::{Cost, InnerSolver, by_name};
use crate::linalg::system::Costs;
use crate::problem::{Joint, Problem, Subproblem, Terms};
use crate::real::Real;

/// A dense factorisation of this cost takes about a fiftieth of a second.
const AFFORDABLE_FACTOR: f64 = 2e7;
/// A larger one is still cheap if it costs no more than this many passes over the data.
const AFFORDABLE_PASSES: f64 = 200.0;

/// How much slower a pass is in random order than in sequence.
const SAMPLING_OVERHEAD: u64 = 4;

/// About how many factorisations an interior-point solve takes.
const INTERIOR_STEPS: f64 = 25.0;
/// Its steps cost more than their factors, so no other solver gets fewer products than this.
const LEAST_ALLOWANCE: f64 = 1500.0;

/// A solver to try.
pub(crate) struct Choice<T> {
    pub(crate) solver: Arc<dyn InnerSolver<T>>,
    /// The products with the matrix after which the next solver is the better bet.
    pub(crate) allowance: f64,
}

impl<T> Choice<T> {
    pub(super) fn unlimited(solver: Arc<dyn InnerSolver<T>>) -> Self {
        Self { solver, allowance: f64::INFINITY }
    }
}

/// The solvers that fit, the most promising first. Without `any_kind`, only those that the paper analyses.
pub(crate) fn choose<T: Real>(problem: &Problem<T>, any_kind: bool) -> Vec<Choice<T>> {
    let terms = problem.terms();
    let costs = Costs::of(&terms.matrix, terms.quadratic.as_ref());
    let pass = terms.matrix.pass_cost();
    let factor_cost = costs.columns.min(costs.rows);
    let names = if any_kind && problem.is_lipschitz_smooth() {
        by_structure(problem, is_cheap(factor_cost, pass), costs.may_fit())
    } else {
        by_table_1(problem)
    };
    let solvers: Vec<_> =
        names.into_iter().filter_map(by_name).filter(|solver| solver.check(problem).is_ok()).collect();
    // The cost of an interior solve is known ahead. Trying another solver for a third of that risks little.
    let allowance = |k: usize| match solvers.get(k + 1).map(|next| next.profile().cost) {
        Some(Cost::Interior) => (INTERIOR_STEPS * factor_cost / pass / 3.0).max(LEAST_ALLOWANCE),
        _ => f64::INFINITY,
    };
    (0..solvers.len()).map(|k| Choice { solver: solvers[k].clone(), allowance: allowance(k) }).collect()
}

fn is_cheap(factor_cost: f64, pass_cost: f64) -> bool {
    factor_cost <= AFFORDABLE_FACTOR.max(AFFORDABLE_PASSES * pass_cost)
}

/// Which of the solvers beyond the paper's suits the problem's shape. Those that do not fit drop out later.
fn by_structure<T: Real>(problem: &Problem<T>, factors_cheaply: bool, may_fit: bool) -> Vec<&'static str> {
    let terms = problem.terms();
    let is_tall = terms.matrix.rows() >= 2 * terms.matrix.columns();
    let is_dense = 5 * terms.matrix.nonzeros() >= terms.matrix.rows() * terms.matrix.columns();
    let is_piecewise = terms.is_separable() && terms.is_huber_only();

    let is_whole = |joint: &Joint<T>| joint.norm().is_none() && joint.conic().is_none();
    let has_loose_joints = !terms.outer.joints.is_empty() && !terms.has_cones() && !factors_cheaply;
    if terms.operators().next().is_some()
        || (terms.regularizer.joints.iter().any(is_whole) && !terms.has_cones())
    {
        vec!["primal-dual", "apg"]
    } else if terms.is_matrix_form() && has_loose_joints {
        vec!["primal-dual", "apg", "newton"]
    } else if !terms.is_matrix_form() || !terms.outer.joints.is_empty() {
        vec!["interior", "newton", "apg"]
    } else if !may_fit {
        vec!["active-set"]
    } else if terms.is_program() {
        // An LP or a QP with a bound, an inequality or a quadratic.
        vec!["interior", "newton"]
    } else if factors_cheaply && is_piecewise && !is_tall {
        // Coordinate descent minimises its models in `f64`.
        if T::EPSILON.to_f64() >= f64::EPSILON && has_few_violators(terms) {
            vec!["coordinate", "interior", "newton"]
        } else {
            vec!["interior", "newton"]
        }
    } else if factors_cheaply && (is_tall || is_dense) {
        vec!["newton", "interior", "active-set"]
    } else {
        vec!["active-set", "interior", "newton"]
    }
}

/// Whether fewer variables want to leave zero than there are rows. They foretell the support, with which a working set's work grows.
fn has_few_violators<T: Real>(terms: &Terms<T>) -> bool {
    let (rows, columns) = (terms.matrix.rows(), terms.matrix.columns());
    let multipliers: Vec<T> =
        terms.outer.pieces.iter().map(|piece| piece.nearest_slope(T::ZERO, T::ZERO)).collect();
    if !multipliers.iter().all(|slope| slope.is_finite()) {
        return false;
    }
    let wanted = terms.stationary_slope(&vec![T::ZERO; columns], &vec![T::ZERO; rows], &multipliers);
    let pieces = terms.regularizer.pieces.iter().zip(wanted);
    let violators = pieces.filter(|&(piece, slope)| piece.nearest_slope(T::ZERO, slope) != slope).count();
    violators < rows
}

/// The paper's solvers by the passes over the data that a period takes at β = 1, as in its Table 1.
fn by_table_1<T: Real>(problem: &Problem<T>) -> Vec<&'static str> {
    let subproblem =
        Subproblem::unchecked(problem, problem.origin(), vec![T::ZERO; problem.multipliers()], T::ONE);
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

#[cfg(test)]
mod tests;
