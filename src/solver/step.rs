//! The record of one outer step, which traces, progress bars, audits, claims and plots all read.

use super::KktResiduals;
use crate::presolve::Reformulation;
use crate::problem::{Subproblem, Work};

/// One completed step of Algorithm 1.
///
/// The fields up to `next_multiplier` belong to the problem that the loop runs on,
/// `subproblem.problem()`. Under the paper's schedules that is the user's; the adaptive one rescales it.
/// The fields from `x` on are in the user's units.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Step<'a, T> {
    /// s, counted from 0 over the whole solve.
    pub index: usize,
    /// Which run of Algorithm 1 this is. The adaptive schedule starts another when it changes units or solver.
    pub stage: usize,
    /// The name of the inner solver.
    pub inner_solver: &'a str,
    /// H_s, which holds x^{s−1}, λ^s and β_s.
    pub subproblem: &'a Subproblem<T>,
    /// ε_s. Under the adaptive schedule it is the duality gap that the inner solve reached.
    pub epsilon: T,
    /// K_s.
    pub period: u64,
    /// m_s, the most iterations that the inner solver was allowed.
    pub budget: u64,
    /// The inner iterations that this step took.
    pub inner_iterations: u64,
    /// Where the inner solver stopped: x̃^s in Algorithm 3, and otherwise x^s.
    pub inner_point: &'a [T],
    /// x^s.
    pub point: &'a [T],
    /// λ^{s+1}.
    pub next_multiplier: &'a [T],

    /// x^s, in the user's units.
    pub x: &'a [T],
    /// λ^{s+1}, in the user's units.
    pub multipliers: &'a [T],
    /// F(x^s).
    pub objective: T,
    /// The distance from p₂(x^s) to K.
    pub infeasibility: T,
    /// The best lower bound so far.
    pub lower_bound: Option<T>,
    /// The smallest tolerance that the best certificate so far would pass.
    pub error: T,
    /// The residuals of Algorithm 3, if it is running.
    pub kkt: Option<KktResiduals<T>>,
    /// The inner iterations of the whole solve so far, in epochs.
    pub passes: f64,
    /// The work of the whole solve so far.
    pub work: Work,
    /// The time since the solve began.
    pub seconds: f64,
    /// About how many products with the matrix this step cost.
    pub(crate) products: f64,
    /// Whether its centre is where the step before ended.
    pub(crate) follows: bool,
    pub(crate) reformulation: &'a Reformulation<T>,
}

#[cfg(test)]
mod tests {
    use std::ops::ControlFlow;

    use crate::Solver;
    use crate::inner::Apg;
    use crate::problem::Pair;
    use crate::problem::mixed::rows;
    use crate::problem::samples::{assert_close, lad};

    #[test]
    fn the_users_point_enters_as_the_point_of_the_loop() {
        let problem = lad(&rows(&[[3.0], [5.0]]), &[70.0, 90.0], 0.3);
        let solution = Solver::new().inner(Apg).solve_observed(&problem, |step| {
            let Pair { x: point, multipliers: multiplier } = step
                .reformulation
                .forward(&Pair { x: step.x.to_vec(), multipliers: step.multipliers.to_vec() });
            assert_close(&point, step.point, 1e-12);
            assert_close(&multiplier, step.next_multiplier, 1e-12);
            assert_close(
                &step.reformulation.postsolve(step.point, &multiplier, step.subproblem).x,
                step.x,
                1e-12,
            );
            ControlFlow::Break(())
        });
        assert_eq!(solution.unwrap().outer_iterations, 1);
    }
}
