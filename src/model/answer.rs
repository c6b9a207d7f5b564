//! The way between the solver's problem and the user's own terms.

use std::borrow::Cow;

use super::columns::Columns;
use crate::error::{Result, require_size};
use crate::problem::Problem;
use crate::real::Real;
use crate::{Solution, Solver, Status, Step};

/// Whether an objective is to be made small or large.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sense {
    /// As small as possible.
    #[default]
    Minimize,
    /// As large as possible.
    Maximize,
}

impl Sense {
    /// The factor that makes the objective one to be minimised.
    pub(super) fn sign<T: Real>(self) -> T {
        if self == Self::Maximize { -T::ONE } else { T::ONE }
    }
}

/// What a model's free last variable is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Constant {
    /// A prediction adds it.
    Offset,
    /// A prediction subtracts it, as `svm` does its ω.
    Threshold,
}

/// A [`Problem`], and how its solutions read in the terms in which it was posed.
#[derive(Clone, Debug)]
pub struct Model<T> {
    problem: Problem<T>,
    pub(super) sense: Sense,
    pub(super) constant: Option<Constant>,
    /// For each of the problem's multipliers, its place among the user's and its sign. Empty if they agree.
    pub(super) row_places: Vec<(usize, T)>,
    /// How many more multipliers the user has. They are zero.
    pub(super) idle_rows: usize,
    /// `None` if the variables are the user's columns.
    pub(super) columns: Option<Columns>,
    pub(super) warnings: Vec<String>,
    pub(super) column_names: Vec<String>,
    pub(super) row_names: Vec<String>,
}

/// A solution in the user's terms.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer<T> {
    /// `x` and `multipliers` follow the user's columns and rows, and `objective` the user's sense.
    ///
    /// When maximising, `lower_bound` has that sense too, so it bounds the optimum from above. The
    /// `enclosure` has the lesser side first in either sense.
    pub solution: Solution<T>,
    /// A support vector machine's ω.
    pub intercept: Option<T>,
    /// The constant that a prediction adds to ⟨aᵢ, x⟩, if the model has one. It is −ω in a support vector machine.
    pub offset: Option<T>,
}

impl<T: Real> From<Problem<T>> for Model<T> {
    fn from(problem: Problem<T>) -> Self {
        Self {
            problem,
            sense: Sense::Minimize,
            constant: None,
            row_places: Vec::new(),
            idle_rows: 0,
            columns: None,
            warnings: Vec::new(),
            column_names: Vec::new(),
            row_names: Vec::new(),
        }
    }
}

impl<T: Real> Model<T> {
    /// The problem that the solver sees. It is a minimisation, and an intercept is its last variable.
    ///
    /// Where nearly all of a data set's columns are empty, it has fewer variables than an answer's `x` has entries.
    /// Where a semidefinite block falls into smaller ones, it has fewer multipliers.
    pub fn problem(&self) -> &Problem<T> {
        &self.problem
    }

    /// The direction of the user's objective.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// A name for each entry of `x`, or none at all.
    pub fn column_names(&self) -> &[String] {
        &self.column_names
    }

    /// A name for each multiplier, or none at all.
    pub fn row_names(&self) -> &[String] {
        &self.row_names
    }

    /// What was changed to make a model of the input, such as a matrix that rounding had left indefinite.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Solves the problem and gives the [`answer`](Self::answer).
    pub fn solve(&self, solver: &Solver<T>) -> Result<Answer<T>> {
        solver.solve(&self.problem).map(|solution| self.answer(solution))
    }

    /// Puts a solution of [`problem`](Self::problem) in the user's terms.
    pub fn answer(&self, mut solution: Solution<T>) -> Answer<T> {
        let (features, intercept, offset) = self.split(&solution.x);
        solution.x.truncate(features.len());
        if let Some(columns) = &self.columns {
            solution.x = columns.spread(&solution.x);
            if solution.status == Status::Unbounded {
                solution.ray = solution.ray.map(|ray| columns.spread(&ray));
            }
        }
        solution.objective = self.objective(solution.objective);
        solution.lower_bound = solution.lower_bound.map(|bound| self.objective(bound));
        solution.enclosure = self.enclosure(solution.enclosure);
        solution.multipliers = self.multipliers(&solution.multipliers);
        if solution.status == Status::Infeasible {
            solution.ray = solution.ray.map(|ray| self.multipliers(&ray));
        }
        Answer { solution, intercept, offset }
    }

    /// A step's `x`, offset and multipliers, in the user's terms.
    pub fn iterate(&self, step: &Step<T>) -> (Vec<T>, Option<T>, Vec<T>) {
        let (x, _, offset) = self.split(step.x);
        (self.spread(x).into_owned(), offset, self.multipliers(step.multipliers))
    }

    /// A value of the problem's objective, in the user's sense.
    pub fn objective(&self, value: T) -> T {
        if self.sense == Sense::Maximize { T::ZERO - value } else { value }
    }

    /// An enclosure of the problem's optimum, in the user's sense and with the lesser side first.
    pub(super) fn enclosure(&self, sides: [Option<T>; 2]) -> [Option<T>; 2] {
        let [low, high] = sides.map(|side| side.map(|side| self.objective(side)));
        if self.sense == Sense::Maximize { [high, low] } else { [low, high] }
    }

    /// The solver, started from a point in the user's terms. What is left out is zero.
    ///
    /// `intercept` is ω in a support vector machine, and the offset in any other model that has one.
    pub fn warm_start(
        &self,
        solver: Solver<T>,
        x: &[T],
        intercept: Option<T>,
        multipliers: Option<&[T]>,
    ) -> Result<Solver<T>> {
        let own =
            multipliers.map(|given| self.own_multipliers("the warm start's list of multipliers", given));
        let own = own.unwrap_or_else(|| Ok(vec![T::ZERO; self.problem.multipliers()]));
        Ok(solver.warm_start(self.own_point("the warm start's x", x, intercept)?, own?))
    }

    pub(crate) fn has_constant(&self) -> bool {
        self.constant.is_some()
    }

    /// The problem's point, for the user's.
    pub(crate) fn own_point(&self, name: &str, x: &[T], intercept: Option<T>) -> Result<Vec<T>> {
        require_size(name, self.columns(), x.len())?;
        let mut x = self.columns.as_ref().map_or_else(|| x.to_vec(), |columns| columns.gather(x));
        x.extend(self.constant.map(|_| intercept.unwrap_or(T::ZERO)));
        x.resize(self.problem.variables(), T::ZERO);
        Ok(x)
    }

    /// The problem's multipliers, for the user's.
    pub(crate) fn own_multipliers(&self, name: &str, given: &[T]) -> Result<Vec<T>> {
        require_size(name, self.problem.multipliers() + self.idle_rows, given.len())?;
        let mut own = given[..self.problem.multipliers()].to_vec();
        own.iter_mut().zip(&self.row_places).for_each(|(own, &(place, sign))| *own = sign * given[place]);
        Ok(own)
    }

    /// The number of entries in an answer's `x`.
    pub(crate) fn columns(&self) -> usize {
        let own = self.problem.variables() - usize::from(self.constant.is_some());
        self.columns.as_ref().map_or(own, |columns| columns.count)
    }

    /// The problem's `x`, in the user's columns.
    pub(crate) fn spread<'a>(&self, x: &'a [T]) -> Cow<'a, [T]> {
        self.columns.as_ref().map_or(x.into(), |columns| columns.spread(x).into())
    }

    /// A point of the problem, as `x`, the intercept and the offset.
    pub(crate) fn split<'a>(&self, point: &'a [T]) -> (&'a [T], Option<T>, Option<T>) {
        match (point.split_last(), self.constant) {
            (Some((&last, x)), Some(Constant::Offset)) => (x, None, Some(last)),
            (Some((&last, x)), Some(Constant::Threshold)) => (x, Some(last), Some(T::ZERO - last)),
            _ => (point, None, None),
        }
    }

    /// What [`warm_start`](Self::warm_start) takes for an answer's intercept and offset.
    pub fn constant_of(&self, intercept: Option<T>, offset: Option<T>) -> Option<T> {
        match self.constant? {
            Constant::Offset => offset.or(intercept.map(|intercept| -intercept)),
            Constant::Threshold => intercept.or(offset.map(|offset| -offset)),
        }
    }

    /// The problem's multipliers, in the user's order.
    pub(crate) fn multipliers(&self, own: &[T]) -> Vec<T> {
        if self.row_places.is_empty() && self.idle_rows == 0 {
            return own.to_vec();
        }
        let mut placed = vec![T::ZERO; own.len() + self.idle_rows];
        own.iter().zip(&self.row_places).for_each(|(&own, &(place, sign))| placed[place] = sign * own);
        placed
    }
}
