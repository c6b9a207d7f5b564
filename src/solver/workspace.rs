//! What one solve leaves for the next, where only the values of the data change.

use std::ops::ControlFlow;

use super::{Solution, Solver, Step};
use crate::error::Result;
use crate::inner::Context;
use crate::problem::{Pair, Problem, ScalingCache};
use crate::real::Real;

/// The last solution, the scaling of its matrix and the ordering of the last sparse factor, for [`Solver::solve_in`].
///
/// Each is used only where it fits the new problem, and none has a say in the status.
///
/// ```
/// use ipalm::model::Program;
/// use ipalm::{Matrix, Solver, Workspace};
///
/// let (a, solver, mut workspace) = (Matrix::from_rows(&[[1.0, 2.0], [2.0, 1.0]])?, Solver::new(), Workspace::new());
/// let mut work = Vec::new();
/// for demand in [3.0, 3.1] {
///     let model = Program::<f64>::new(vec![1.0; 2], &a, vec![demand; 2], vec![f64::INFINITY; 2]).model()?;
///     work.push(solver.solve_in(&mut workspace, model.problem())?.inner_iterations);
/// }
/// assert!(2 * work[1] < work[0]);
/// # Ok::<(), ipalm::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Workspace<T> {
    context: Option<Context>,
    scaling_cache: ScalingCache<T>,
    last: Option<Pair<T>>,
}

impl<T: Real> Workspace<T> {
    /// An empty one.
    pub fn new() -> Self {
        Self::default()
    }
}

impl<T: Real> Solver<T> {
    /// Solves a problem that is like the last one in the workspace. That one's solution is the start, unless one is set.
    pub fn solve_in(&self, workspace: &mut Workspace<T>, problem: &Problem<T>) -> Result<Solution<T>> {
        self.solve_observed_in(workspace, problem, |_| ControlFlow::Continue(()))
    }

    /// [`solve_in`](Self::solve_in), with each outer step shown to `observer`.
    pub fn solve_observed_in(
        &self,
        workspace: &mut Workspace<T>,
        problem: &Problem<T>,
        mut observer: impl FnMut(&Step<T>) -> ControlFlow<()>,
    ) -> Result<Solution<T>> {
        let fits = |last: &Pair<T>| {
            (last.x.len(), last.multipliers.len()) == (problem.variables(), problem.multipliers())
        };
        let solver =
            Self { start: self.start.clone().or(workspace.last.clone().filter(fits)), ..self.clone() };
        let mut context = self.context().inheriting(workspace.context.take());
        let solution = solver.drive(problem, &mut observer, &mut context, &workspace.scaling_cache)?;
        context.listener = None;
        workspace.context = Some(context);
        // The iterates of a problem with no solution run off, and would be a poor start.
        let is_sound = solution.ray.is_none() && solution.error < T::ONE;
        workspace.last =
            is_sound.then(|| Pair { x: solution.x.clone(), multipliers: solution.multipliers.clone() });
        Ok(solution)
    }
}
