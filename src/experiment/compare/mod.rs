//! IPALM with each inner solver against ASGARD-DL and SMART-CD, as in the paper's Section 7.
//!
//! ```
//! use std::time::Duration;
//!
//! use ipalm::experiment::compare::Compare;
//! use ipalm::function::AbsoluteDeviation;
//! use ipalm::{Matrix, Problem};
//!
//! let median = Problem::builder(1).loss(Matrix::from_rows(&[[1.0]; 3])?, AbsoluteDeviation::new([1.0, 2.0, 9.0]));
//! let problems = [("a median".to_owned(), median.build()?)];
//! let races = Compare::new().time_limit(Duration::from_millis(20)).run(&problems, &|_, _, _| ())?;
//! assert!(races[0].entrants.iter().any(|entrant| entrant.method == "smart-cd"));
//! # Ok::<(), ipalm::Error>(())
//! ```

mod data;
mod method;
mod reference;

use std::sync::Arc;
use std::time::Duration;

pub use data::{labelled, plant, section_seven};
use method::{Method, Track};
pub(crate) use reference::ACCURACIES;
pub use reference::{Reference, Sample};
use serde::Serialize;

use super::Progress;
use crate::Solver;
use crate::error::{Error, Result};
use crate::inner::InnerSolver;
use crate::presolve::Transform;
use crate::problem::{Problem, Scaling};

/// The values of β₀ that each method tries, as in the paper.
const BETA0_TRIALS: [f64; 5] = [1e-2, 1e-1, 1.0, 10.0, 100.0];
/// A trial lasts this share of a run.
const TRIAL_SHARE: u32 = 5;
/// The reference solve may take this many runs' time, and at least this long.
const REFERENCE_RUNS: u32 = 10;
const REFERENCE_TIME: Duration = Duration::from_secs(10);

/// One method's run.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Entrant {
    /// `asgard-dl`, `smart-cd`, `ipalm-` and an inner solver's name, `ipalm-default`, or the name that you gave.
    pub method: String,
    /// The β₀ of its best trial. A run under the adaptive schedule has no trials.
    pub beta0: Option<f64>,
    /// Its progress.
    pub samples: Vec<Sample>,
    /// Its progress with each further seed.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub repeats: Vec<Vec<Sample>>,
    /// Whether it is the user's.
    #[serde(skip)]
    pub(crate) is_own: bool,
    /// Its place among all the methods, fitting or not.
    #[serde(skip)]
    pub(crate) lane: usize,
}

impl Entrant {
    /// The first sample within this error.
    pub fn reaching(&self, error: f64) -> Option<&Sample> {
        self.samples.iter().find(|sample| sample.error() <= error)
    }

    /// The least error that it reached.
    pub(crate) fn best_error(&self) -> f64 {
        self.samples.iter().map(Sample::error).fold(f64::INFINITY, f64::min)
    }

    /// Less is better: the error down to `goal`, and then the time to get there.
    fn standing(&self, goal: f64) -> (f64, f64) {
        self.reaching(goal).map_or((self.best_error(), f64::INFINITY), |sample| (goal, sample.seconds))
    }
}

/// All the methods on one problem.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Race {
    /// The problem's name.
    pub name: String,
    /// The seconds that each run had.
    pub time_limit: f64,
    /// Whether the problem has constraints.
    pub is_constrained: bool,
    /// The optimum.
    pub reference: Reference,
    /// The methods that fit.
    pub entrants: Vec<Entrant>,
    /// Why each of the others does not.
    pub refusals: Vec<String>,
}

impl Race {
    /// The finest of the [`ACCURACIES`] that the reference can judge.
    pub(crate) fn goal(&self) -> f64 {
        ACCURACIES
            .into_iter()
            .filter(|&accuracy| accuracy >= self.reference.resolution)
            .fold(ACCURACIES[0], f64::min)
    }

    /// Of the entrants that `counts`, the first to reach the [`goal`](Self::goal), or else the one that came nearest.
    pub(crate) fn winner(&self, counts: impl Fn(&Entrant) -> bool) -> Option<&Entrant> {
        best(
            self.entrants.iter().filter(|entrant| counts(entrant) && !entrant.samples.is_empty()),
            self.goal(),
        )
    }
}

fn best<'a>(entrants: impl Iterator<Item = &'a Entrant>, goal: f64) -> Option<&'a Entrant> {
    entrants.reduce(|best, other| if other.standing(goal) < best.standing(goal) { other } else { best })
}

/// The problem with its objective multiplied so that the losses' steepest slope is 1, and the factor.
///
/// No relative error changes. But the five β₀ suit multipliers of about 1, and with an SVM's mean of m hinges
/// every method would need one near m. Where f has rows, those set the scale.
fn with_unit_slopes(problem: &Problem<f64>) -> (f64, Problem<f64>) {
    let terms = problem.terms();
    let weight = terms.outer.pieces[..terms.loss_rows]
        .iter()
        .map(|piece| piece.steepest())
        .fold(0.0, f64::max)
        .recip();
    if !(weight.is_normal() && terms.fit.is_empty() && terms.is_matrix_form()) {
        return (1.0, problem.clone());
    }
    (weight, Scaling { objective: weight, ..Scaling::identity(problem) }.apply(problem))
}

/// The settings of a comparison. Runs go one at a time, on one thread.
#[derive(Clone, Debug)]
#[must_use]
pub struct Compare {
    seed: u64,
    seeds: usize,
    time_limit: Duration,
    own: Vec<Method>,
    only: Option<Vec<String>>,
}

impl Default for Compare {
    fn default() -> Self {
        Self { seed: 0, seeds: 1, time_limit: Duration::from_secs(1), own: Vec::new(), only: None }
    }
}

impl Compare {
    /// A second for each run, and seed 0.
    pub fn new() -> Self {
        Self::default()
    }

    /// Seeds the randomised methods.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Runs each method with this many seeds in a row, from 1 to 100. The plots shade what the runs cover.
    pub fn seeds(self, seeds: usize) -> Self {
        Self { seeds, ..self }
    }

    /// Enters your inner solver as the paper's are entered: under Algorithm 2, with the best of five β₀.
    pub fn inner(mut self, solver: impl InnerSolver<f64> + 'static) -> Self {
        self.own.push(Method::Paper(Arc::new(solver)));
        self
    }

    /// Enters any settings, such as `Solver::new().outer(rule)`, on each problem as it is given.
    pub fn entrant(mut self, name: impl Into<String>, solver: Solver<f64>) -> Self {
        self.own.push(Method::Given(name.into(), Box::new(solver)));
        self
    }

    /// Keeps only these of the built-in methods, such as `ipalm-apg`.
    pub fn only(self, methods: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { only: Some(methods.into_iter().map(Into::into).collect()), ..self }
    }

    /// The methods that run, each with its lane.
    fn methods(&self) -> Result<Vec<(usize, Method)>> {
        let (built_in, is_kept) =
            (Method::all(), |name: String| self.only.as_ref().is_none_or(|only| only.contains(&name)));
        let names: Vec<String> = built_in.iter().map(Method::name).collect();
        if let Some(unknown) = self.only.iter().flatten().find(|name| !names.contains(name)) {
            return Err(Error::invalid(
                format!("the method {unknown:?}"),
                format!("is not one of {}", names.join(", ")),
            ));
        }
        let all = built_in.into_iter().chain(self.own.clone()).enumerate();
        Ok(all.filter(|(lane, method)| *lane >= names.len() || is_kept(method.name())).collect())
    }

    /// Sets the time for each run. A method's five trials take as long again.
    pub fn time_limit(self, time_limit: Duration) -> Self {
        Self { time_limit, ..self }
    }

    /// Races on each named problem. Fails on one whose optimum cannot be certified.
    pub fn run(&self, problems: &[(String, Problem<f64>)], progress: Progress) -> Result<Vec<Race>> {
        if self.time_limit.is_zero() || self.time_limit > Duration::from_secs(1_000_000) {
            return Err(Error::invalid("the time limit", "must be above 0 and at most 1e6 seconds"));
        }
        if !(1..=100).contains(&self.seeds) {
            return Err(Error::invalid("the number of seeds", "must be from 1 to 100"));
        }
        // A caller that is on a single thread already may have set that thread up for its callbacks.
        let pool = (rayon::current_num_threads() > 1)
            .then(|| rayon::ThreadPoolBuilder::new().num_threads(1).build())
            .transpose();
        let pool =
            pool.map_err(|error| Error::invalid("a thread for the race", format!("did not start: {error}")))?;
        let methods = self.methods()?;
        let (mut races, mut done) = (Vec::new(), 0);
        for (name, given) in problems {
            let mut finished = |job: &str| {
                done += 1;
                progress(done, problems.len() * (methods.len() + 1), &format!("{name}: {job}"));
            };
            let (weight, problem) = &with_unit_slopes(given);
            let reference = Reference::of(problem, (self.time_limit * REFERENCE_RUNS).max(REFERENCE_TIME))?;
            // Computed once and kept, so that whoever runs first does not pay for it.
            problem.norm_bound();
            finished("reference");
            let mut race = Race {
                name: name.clone(),
                time_limit: self.time_limit.as_secs_f64(),
                is_constrained: problem.is_constrained(),
                reference: Reference {
                    objective: reference.objective / weight,
                    lower_bound: reference.lower_bound.map(|bound| bound / weight),
                    units: (reference.units.0 / weight, reference.units.1),
                    ..reference
                },
                entrants: Vec::new(),
                refusals: Vec::new(),
            };
            let (track, goal) = (Track { problem, reference, seed: self.seed }, race.goal());
            let as_given = Track { problem: given, reference: race.reference, ..track };
            for (lane, method) in &methods {
                let enter = || {
                    self.enter(
                        method,
                        *lane,
                        if matches!(method, Method::Given(..)) { as_given } else { track },
                        goal,
                    )
                };
                match pool.as_ref().map_or_else(enter, |pool| pool.install(enter)) {
                    Ok(entrant) => race.entrants.push(entrant),
                    Err(refusal) => race.refusals.push(refusal.to_string()),
                }
                finished(&method.name());
            }
            races.push(race);
        }
        Ok(races)
    }

    fn enter(&self, method: &Method, lane: usize, track: Track, goal: f64) -> Result<Entrant> {
        let run = |beta0, limit| {
            let (samples, is_own) = (method.run(&track, beta0, limit)?, lane >= Method::all().len());
            Ok(Entrant { method: method.name(), beta0, samples, repeats: Vec::new(), is_own, lane })
        };
        // The largest β₀ goes first and so wins a tie, in which no trial finished a step: its steps are the shortest.
        let tried = BETA0_TRIALS
            .into_iter()
            .rev()
            .filter(|_| !matches!(method, Method::Adaptive(_) | Method::Given(..)));
        let trials =
            tried.map(|beta0| run(Some(beta0), self.time_limit / TRIAL_SHARE)).collect::<Result<Vec<_>>>()?;
        let beta0 = best(trials.iter(), goal).and_then(|trial| trial.beta0);
        let repeat =
            |k: u64| method.run(&Track { seed: track.seed.wrapping_add(k), ..track }, beta0, self.time_limit);
        Ok(Entrant {
            repeats: (1..self.seeds as u64).map(repeat).collect::<Result<_>>()?,
            ..run(beta0, self.time_limit)?
        })
    }
}
