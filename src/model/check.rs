//! Judging an answer that is given in the user's own terms.

use super::Model;
use crate::error::{Error, Result, require_size};
use crate::real::Real;
use crate::{Check, Solver, Status};

/// An answer that is still to be judged, in the user's terms.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Claimed<T> {
    /// An entry for each column.
    pub x: Vec<T>,
    /// ω in a support vector machine, and the offset in any other model that has one.
    pub intercept: Option<T>,
    /// An entry for each row.
    pub multipliers: Option<Vec<T>>,
    /// A ray of infeasibility, over the rows, or of descent, over the columns. With one, nothing else is claimed.
    pub ray: Option<Vec<T>>,
}

impl<T: Real> Claimed<T> {
    /// A point alone.
    pub fn new(x: impl Into<Vec<T>>) -> Self {
        Self { x: x.into(), ..Self::default() }
    }
}

impl<T: Real> Model<T> {
    /// Judges anyone's answer, as [`Solver::check`] does, and gives the figures in the user's sense.
    pub fn check(&self, solver: &Solver<T>, answer: &Claimed<T>) -> Result<Check<T>> {
        let x = self.own_point("the answer's x", &answer.x, answer.intercept)?;
        if self.constant.is_some() && answer.intercept.is_none() && answer.ray.is_none() {
            return Err(Error::invalid(
                "the answer",
                "needs an `offset` or an `intercept`, since the model has one",
            ));
        }
        if *self.spread(self.split(&x).0) != answer.x && answer.x.iter().all(|entry| entry.is_finite()) {
            return Err(Error::invalid(
                "the answer's x",
                "must not change along a run of columns that hold no data",
            ));
        }
        let mut check = match &answer.ray {
            Some(ray) => self.check_ray(solver, &x, ray)?,
            None => {
                let own = answer
                    .multipliers
                    .as_ref()
                    .map(|given| self.own_multipliers("the answer's list of multipliers", given));
                solver.check(self.problem(), &x, own.transpose()?.as_deref())?
            }
        };
        (check.objective, check.enclosure) =
            (self.objective(check.objective), self.enclosure(check.enclosure));
        Ok(check)
    }

    fn check_ray(&self, solver: &Solver<T>, x: &[T], ray: &[T]) -> Result<Check<T>> {
        if let Ok(of_rows) = self.own_multipliers("the answer's ray", ray) {
            let check = solver.check_ray(self.problem(), x, &of_rows)?;
            if check.status != Status::Unproved || ray.len() != self.columns() {
                return Ok(check);
            }
        }
        require_size("the answer's ray, unless it is over the rows,", self.columns(), ray.len())?;
        solver.check_ray(self.problem(), x, &self.own_point("the answer's ray", ray, None)?)
    }
}
