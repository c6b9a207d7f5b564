//! The methods in a race, and one timed run of each.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Reference, Sample};
use crate::baseline::{AsgardDl, SmartCd, Stage};
use crate::error::Result;
use crate::inner::{self, InnerSolver};
use crate::problem::Problem;
use crate::{Schedule, Solver};

const PAPERS_SOLVERS: [&str; 4] = ["apg", "approx", "katyusha", "bregman"];
/// Most of the work of these is not in passes over the data.
const FACTORISING: [&str; 3] = ["newton", "interior", "coordinate"];

#[derive(Clone, Debug)]
pub(super) enum Method {
    /// Algorithm 2 with Section 6.1's early stop, as in the paper's experiments, and one of its inner solvers.
    Paper(Arc<dyn InnerSolver<f64>>),
    /// The adaptive schedule, with an inner solver that was made for it or with the one that `solve` chooses.
    Adaptive(&'static str),
    /// A user's settings, such as an outer rule, under their name.
    Given(String, Box<Solver<f64>>),
    AsgardDl,
    SmartCd,
}

impl Method {
    pub(super) fn all() -> Vec<Self> {
        let ipalm = inner::NAMES.iter().map(|&name| {
            inner::by_name(name)
                .filter(|_| PAPERS_SOLVERS.contains(&name))
                .map_or(Self::Adaptive(name), Self::Paper)
        });
        [Self::AsgardDl, Self::SmartCd].into_iter().chain(ipalm).chain([Self::Adaptive("default")]).collect()
    }

    pub(super) fn name(&self) -> String {
        match self {
            Self::Paper(inner) => format!("ipalm-{}", inner.name()),
            Self::Adaptive(inner) => format!("ipalm-{inner}"),
            Self::Given(name, _) => name.clone(),
            Self::AsgardDl => "asgard-dl".into(),
            Self::SmartCd => "smart-cd".into(),
        }
    }

    /// Runs until the time is up or the error is below what the reference can judge. Fails if it does not fit.
    pub(super) fn run(&self, track: &Track, beta0: Option<f64>, limit: Duration) -> Result<Vec<Sample>> {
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
        let solver = match self {
            Self::AsgardDl => {
                _ = AsgardDl::new(beta).stages(problem)?.try_for_each(&mut record_stage);
                return Ok(samples);
            }
            Self::SmartCd => {
                _ = SmartCd::new(beta, track.seed).stages(problem)?.try_for_each(&mut record_stage);
                return Ok(samples);
            }
            // The paper does not give its m₀. A whole period would make ε₀, and every ε after it, needlessly small.
            Self::Paper(inner) => Solver::new()
                .inner(inner.clone())
                .schedule(Schedule::EarlyStop)
                .beta0(beta)
                .m0(inner.epoch(problem))
                .keep_going(),
            Self::Adaptive(name) => inner::by_name(name).into_iter().fold(Solver::new(), Solver::inner),
            Self::Given(_, solver) => Solver::clone(solver),
        };
        let solver = solver.seed(track.seed).time_limit(limit).tolerance(track.reference.resolution);
        let mut counts_passes = true;
        let solution = solver.solve_observed(problem, |step| {
            counts_passes &= !FACTORISING.contains(&step.inner_solver);
            record(step.objective, step.infeasibility, counts_passes.then_some(step.work.passes))
        })?;
        if solution.status.is_solved() {
            _ = record(
                solution.objective,
                solution.infeasibility,
                counts_passes.then_some(solution.work.passes),
            );
        }
        Ok(samples)
    }
}

/// What all the runs of one race share.
#[derive(Clone, Copy)]
pub(super) struct Track<'a> {
    pub(super) problem: &'a Problem<f64>,
    pub(super) reference: Reference,
    pub(super) seed: u64,
}

#[cfg(test)]
mod tests;
