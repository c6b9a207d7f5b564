//! Measured exponents, and races.

use std::time::Duration;

use ipalm::experiment::Hard;
use ipalm::experiment::compare::{self, Compare};
use ipalm::experiment::complexity::{Case, Complexity, Findings};
use ipalm::inner::Apg;
use ipalm::report::{self, Effort};
use pyo3::prelude::*;

use crate::background::{self, Pool};
use crate::callback::abandon_if_interrupted;
use crate::convert::{invalid, json};
use crate::own_rule::OwnRule;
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
    outer: Option<Bound<'_, PyAny>>,
    predicted: f64,
    shape: &str,
    flags: (bool, bool),
    decades: f64,
    seed: u64,
) -> PyResult<Measured> {
    let (strongly_convex, of_mean) = flags;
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
    let name = outer.as_ref().map_or(Ok(inner.name().to_owned()), |rule| rule.getattr("name")?.extract())?;
    // A case's id is static, which costs these few bytes for each measurement.
    let id = format!("{name}-{}convex", if strongly_convex { "strongly-" } else { "" }).leak();
    let case = Case::new(id, inner, predicted).on(shape).decades(decades);
    let case = outer.as_ref().map(OwnRule::of).transpose()?.into_iter().fold(case, Case::outer);
    let case = if strongly_convex { case.strongly_convex() } else { case };
    let case = if of_mean { case.of_mean() } else { case };
    measured(background::run(solver.py(), Pool::FOR_PYTHON, move |_| {
        Ok(Findings::of(seed, vec![case.fit(seed)?]))
    })?)
}

/// The user's inner solvers, their named rules, and the built-in methods to keep.
type Entrants<'py> = (Vec<Bound<'py, PyAny>>, Vec<(String, Bound<'py, PyAny>)>, Option<Vec<String>>);

/// The races as JSON, as CSV, as tables and as a page. With no problems, those of the paper.
#[pyfunction]
pub fn race(
    py: Python<'_>,
    problems: Option<Vec<(String, PyRef<'_, NativeProblem>)>>,
    entrants: Entrants<'_>,
    time_limit: f64,
    seed: u64,
    seeds: usize,
    axis: Option<&str>,
) -> PyResult<(String, String, String, Page)> {
    let efforts = match axis {
        None => &[Effort::Time, Effort::Work][..],
        Some("time") => &[Effort::Time],
        Some("work") => &[Effort::Work],
        Some(_) => return Err(invalid("axis must be time or work")),
    };
    let given =
        problems.map(|named| named.into_iter().map(|(name, problem)| (name, problem.0.clone())).collect());
    let (solvers, rules, only) = entrants;
    let mut settings = Compare::new()
        .seed(seed)
        .seeds(seeds)
        .time_limit(Duration::try_from_secs_f64(time_limit).unwrap_or_default());
    settings = only.into_iter().fold(settings, Compare::only);
    for solver in &solvers {
        settings = settings.inner(inner_solver::<f64>(solver)?);
    }
    for (name, rule) in &rules {
        settings = settings.entrant(name, OwnRule::of(rule)?.solver()?.inner(Apg::default()));
    }
    let races = background::run(py, Pool::FOR_PYTHON, move |_| {
        settings.run(&given.map_or_else(|| compare::section_seven(seed), Ok)?, &after_each_job)
    });
    let races = races?.map_err(invalid)?;
    let report = report::compare_against(&races, efforts).seed(seed);
    Ok((json(&races)?, report::compare_csv(&races), report.to_string(), report.into()))
}
