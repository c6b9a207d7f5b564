//! Measured exponents, and races.

use std::time::Duration;

use ipalm::experiment::Hard;
use ipalm::experiment::compare::{self, Compare};
use ipalm::experiment::complexity::{Case, Complexity, Findings};
use ipalm::report;
use pyo3::prelude::*;

use crate::background::{self, Pool};
use crate::callback::abandon_if_interrupted;
use crate::convert::{invalid, json};
use crate::own_solver::inner_solver;
use crate::page::Page;
use crate::problem::NativeProblem;

/// The findings as JSON, whether they hold, their tables and their page.
type Measured = (String, bool, String, Page);

/// After Ctrl-C an experiment ends with the job that it is at.
fn after_each_job(_done: usize, _total: usize, _job: &str) {
    abandon_if_interrupted();
}

fn measured(findings: ipalm::Result<Findings>) -> PyResult<Measured> {
    let findings = findings.map_err(invalid)?;
    let report = report::complexity(&findings);
    Ok((json(&findings)?, findings.hold(), report.to_string(), report.into()))
}

#[pyfunction]
pub fn complexity(py: Python<'_>, ids: Vec<String>, seed: u64) -> PyResult<Measured> {
    measured(background::run(py, Pool::default(), move |_| {
        Complexity::new().seed(seed).only(ids).run(&after_each_job)
    })?)
}

#[pyfunction]
pub fn own_complexity(
    solver: &Bound<'_, PyAny>,
    predicted: f64,
    shape: &str,
    strongly_convex: bool,
    decades: f64,
    seed: u64,
) -> PyResult<Measured> {
    let shape = match shape {
        "equality" => Hard::Equality,
        "quartic" => Hard::Quartic,
        "nonlinear" => Hard::Nonlinear,
        "lipschitz" => Hard::Lipschitz,
        _ => return Err(invalid("the problem must be equality, quartic, nonlinear or lipschitz")),
    };
    if !(predicted.is_finite() && predicted >= 0.0) {
        return Err(invalid(format!(
            "the predicted exponent must be finite and not negative, but is {predicted}"
        )));
    }
    let inner = inner_solver::<f64>(solver)?;
    // A case's id is static, which costs these few bytes for each measurement.
    let id = format!("{}-{}convex", inner.name(), if strongly_convex { "strongly-" } else { "" }).leak();
    let case = Case::new(id, inner, predicted).on(shape).decades(decades);
    let case = if strongly_convex { case.strongly_convex() } else { case };
    measured(background::run(solver.py(), Pool::FOR_PYTHON, move |_| {
        Ok(Findings::of(seed, vec![case.fit(seed)?]))
    })?)
}

/// The races as JSON, as CSV, as tables and as a page. With no problems, those of the paper.
#[pyfunction]
pub fn race(
    py: Python<'_>,
    problems: Option<Vec<(String, PyRef<'_, NativeProblem>)>>,
    time_limit: f64,
    seed: u64,
) -> PyResult<(String, String, String, Page)> {
    let given =
        problems.map(|named| named.into_iter().map(|(name, problem)| (name, problem.0.clone())).collect());
    let settings =
        Compare::new().seed(seed).time_limit(Duration::try_from_secs_f64(time_limit).unwrap_or_default());
    let races = background::run(py, Pool::default(), move |_| {
        settings.run(&given.map_or_else(|| compare::section_seven(seed), Ok)?, &after_each_job)
    });
    let races = races?.map_err(invalid)?;
    let report = report::compare(&races).seed(seed);
    Ok((json(&races)?, report::compare_csv(&races), report.to_string(), report.into()))
}
