//! Whether the rate is linear on piecewise linear-quadratic problems, as the paper conjectures.
//!
//! It is if every decade of the error costs about the same number of inner iterations. f64 has too few decades
//! to tell that from a slowly growing cost, so the runs are in f128.

use std::ops::ControlFlow;

use rayon::prelude::*;
use serde::Serialize;

use crate::error::Result;
use crate::experiment::Planted;
use crate::inner::Apg;
use crate::real::{F128, Real};
use crate::{Schedule, Solver};

/// The errors that bound the early and the late ten decades.
const MARKS: [f64; 3] = [1e-4, 1e-14, 1e-24];
const MOST_ITERATIONS: u64 = 200_000;
/// How many times as much a late decade may cost as an early one, at a linear rate.
const STEADY: f64 = 1.5;

type Named<V> = (&'static str, V);

/// One run with APG.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Convergence {
    /// The planted problem.
    pub(crate) problem: &'static str,
    /// The schedule and its ρ.
    pub(crate) schedule: &'static str,
    /// The inner iterations for each decade from 10⁻⁴ to 10⁻¹⁴, if the run got there.
    pub(crate) early: Option<f64>,
    /// The same from 10⁻¹⁴ to 10⁻²⁴.
    pub(crate) late: Option<f64>,
    /// Whether a late decade costs at most 1.5 times an early one.
    pub(crate) is_linear: bool,
    /// The inner iterations so far, and the true error, after each outer step.
    pub(crate) errors: Vec<(u64, f64)>,
}

pub(super) fn measure(seed: u64) -> Result<Vec<Convergence>> {
    let problems = [
        ("basis pursuit", Planted::basis_pursuit(seed)?),
        ("LAD", Planted::lad(seed, F128::ZERO)?),
        ("elastic-net LAD", Planted::lad(seed, F128::ONE)?),
    ];
    let solver = Solver::new().inner(Apg::default()).keep_going();
    let paper = |rho: f64| solver.clone().schedule(Schedule::Paper).rho(F128::of(rho));
    let solvers = [
        ("paper, ρ = 0.8", paper(0.8)),
        ("paper, ρ = 0.99", paper(0.99)),
        ("adaptive", solver.clone()),
        ("linear", solver.clone().schedule(Schedule::Linear)),
    ];
    let pairs: Vec<_> =
        problems.iter().flat_map(|problem| solvers.iter().map(move |solver| (problem, solver))).collect();
    let run = |(&(problem, ref planted), &(schedule, ref solver)): (
        &Named<Planted<F128>>,
        &Named<Solver<F128>>,
    )| {
        let (mut errors, mut iterations) = (Vec::new(), 0);
        solver.solve_observed(planted.problem(), |step| {
            let error = planted.error(step.x);
            iterations += step.inner_iterations;
            errors.push((iterations, error));
            if error <= 0.1 * MARKS[2] || iterations > MOST_ITERATIONS {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        })?;
        let [early, late] = [0, 1]
            .map(|mark| Some((work_at(&errors, MARKS[mark + 1])? - work_at(&errors, MARKS[mark])?) / 10.0));
        let is_linear = early.zip(late).is_some_and(|(early, late)| late <= STEADY * early);
        Ok(Convergence { problem, schedule, early, late, is_linear, errors })
    };
    pairs.into_par_iter().map(run).collect()
}

/// The iterations at which the error last falls through `mark`, interpolated within that step.
fn work_at(errors: &[(u64, f64)], mark: f64) -> Option<f64> {
    let above = errors.iter().rposition(|&(_, error)| error > mark)?;
    let ((before, high), &(after, low)) = (errors[above], errors.get(above + 1)?);
    Some(before as f64 + (after - before) as f64 * (high / mark).ln() / (high / low).ln())
}
