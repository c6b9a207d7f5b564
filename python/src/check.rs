//! A check of a given answer, to a dictionary of plain data.

use std::sync::Arc;

use ipalm::model::{Claimed, Model};
use ipalm::{Real, Solver};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::background::{self, Pool};
use crate::convert::{Vector, invalid, number, optional, vector};
use crate::settings::time_limit;

pub struct Given<'py> {
    pub x: Vector<'py>,
    pub multipliers: Option<Vector<'py>>,
    pub ray: Option<Vector<'py>>,
    /// The tolerance, the reach and the time limit.
    pub limits: [Option<f64>; 3],
    pub calls_python: bool,
}

pub fn check<'py, T: Real>(
    py: Python<'py>,
    model: Model<T>,
    given: &Given<'py>,
) -> PyResult<Bound<'py, PyDict>> {
    let mut answer = Claimed::new(vector::<T>(&given.x));
    (answer.multipliers, answer.ray) =
        (given.multipliers.as_ref().map(vector), given.ray.as_ref().map(vector));
    let [tolerance, reach, seconds] = given.limits;
    let mut solver = time_limit(seconds)?.into_iter().fold(Solver::new(), Solver::time_limit);
    solver = tolerance.map(T::of).into_iter().fold(solver, Solver::tolerance);
    solver = reach.map(T::of).into_iter().fold(solver, Solver::reach);
    let pool = Pool { threads: None, calls_python: given.calls_python };
    let run = background::run(py, pool, move |caller| {
        model.check(&solver.interrupt(Arc::clone(&caller.interrupt)), &answer)
    });
    let (check, fields) = (run?.map_err(invalid)?, PyDict::new(py));
    fields.set_item("status", check.status.name())?;
    fields.set_item("digits", check.digits())?;
    fields.set_item("enclosure", (optional(py, check.enclosure[0])?, optional(py, check.enclosure[1])?))?;
    for (name, value) in [
        ("objective", check.objective),
        ("infeasibility", check.infeasibility),
        ("reach", check.reach),
        ("error", check.error),
    ] {
        fields.set_item(name, number(py, value)?)?;
    }
    Ok(fields)
}
