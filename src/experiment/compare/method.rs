//! The methods in a race, and one timed run of each.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use super::{Reference, Sample};
use crate::baseline::{AsgardDl, SmartCd, Stage};
use crate::error::Result;
use crate::inner;
use crate::problem::Problem;
use crate::{Schedule, Solver};

const PAPERS_SOLVERS: [&str; 4] = ["apg", "approx", "katyusha", "bregman"];

#[derive(Clone, Copy, Debug)]
pub(super) enum Method {
    /// Algorithm 2 with Section 6.1's early stop, as in the paper's experiments, and one of its inner solvers.
    Paper(&'static str),
    /// The adaptive schedule, with an inner solver that was made for it or with the one that `solve` chooses.
    Adaptive(&'static str),
    AsgardDl,
    SmartCd,
}

impl Method {
    pub(super) fn all() -> Vec<Self> {
        let ipalm = inner::NAMES.iter().map(|&name| {
            if PAPERS_SOLVERS.contains(&name) { Self::Paper(name) } else { Self::Adaptive(name) }
        });
        [Self::AsgardDl, Self::SmartCd].into_iter().chain(ipalm).chain([Self::Adaptive("default")]).collect()
    }

    pub(super) fn name(self) -> String {
        match self {
            Self::Paper(inner) | Self::Adaptive(inner) => format!("ipalm-{inner}"),
            Self::AsgardDl => "asgard-dl".into(),
            Self::SmartCd => "smart-cd".into(),
        }
    }

    /// Runs until the time is up or the error is below what the reference can judge. Fails if it does not fit.
    pub(super) fn run(self, track: &Track, beta0: Option<f64>, limit: Duration) -> Result<Vec<Sample>> {
        let (problem, began, mut samples) = (track.problem, Instant::now(), Vec::new());
        let mut record = |objective: f64, infeasibility: f64, passes: Option<f64>| {
            if began.elapsed() > limit {
                return ControlFlow::Break(());
            }
            let sample =
                track.reference.judge(began.elapsed().as_secs_f64(), passes, objective, infeasibility);
            samples.push(sample);
            let is_over = sample.error().is_nan() || sample.error() <= track.reference.resolution;
            if is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let mut record_stage = |stage: Stage<f64>| {
            record(problem.objective(&stage.x), problem.infeasibility(&stage.x), Some(stage.passes))
        };
        let beta = beta0.unwrap_or(1.0);
        let solver = Solver::new().seed(track.seed).time_limit(limit).tolerance(track.reference.resolution);
        match self {
            Self::AsgardDl => _ = AsgardDl::new(beta).stages(problem)?.try_for_each(&mut record_stage),
            Self::SmartCd => {
                _ = SmartCd::new(beta, track.seed).stages(problem)?.try_for_each(&mut record_stage)
            }
            Self::Paper(name) | Self::Adaptive(name) => {
                let mut solver = inner::by_name(name).into_iter().fold(solver, Solver::inner);
                if let Self::Paper(_) = self {
                    // The paper does not give its m₀. A whole period would make ε₀, and every ε after it, needlessly small.
                    let m0 = inner::by_name(name).map_or(1, |inner| inner.epoch(problem));
                    solver = solver.schedule(Schedule::EarlyStop).beta0(beta).m0(m0).keep_going();
                }
                // An epoch of the other solvers is a factorisation, or a sweep over some of the columns.
                let mut counts_passes = true;
                let solution = solver.solve_observed(problem, |step| {
                    counts_passes &= PAPERS_SOLVERS.contains(&step.inner_solver);
                    record(step.objective, step.infeasibility, counts_passes.then_some(step.passes))
                })?;
                if solution.status.is_solved() {
                    _ = record(
                        solution.objective,
                        solution.infeasibility,
                        counts_passes.then_some(solution.passes),
                    );
                }
            }
        }
        Ok(samples)
    }
}

/// What all the runs of one race share.
pub(super) struct Track<'a> {
    pub(super) problem: &'a Problem<f64>,
    pub(super) reference: Reference,
    pub(super) seed: u64,
}

#[cfg(test)]
mod tests;
