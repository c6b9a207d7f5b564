//! The flags that set the solver.

use std::time::Duration;

use crate::{Budget, Real, Schedule, Solver, inner};
use clap::builder::PossibleValuesParser;

use super::Outcome;
use super::precision::Decimal;

#[derive(Clone, Copy, clap::ValueEnum)]
enum ScheduleName {
    /// Rescale the problem, and let β follow the measured progress
    Adaptive,
    /// Algorithm 2 to the letter: no rescaling and no early stop
    Paper,
    /// Algorithm 2, with inner solves ended by their duality gap (Section 6.1)
    EarlyStop,
    /// A fixed β, with inner solves ended by an error that is small beside the step
    Relative,
    /// A fixed β and five periods a step, for a linear rate
    Linear,
    /// Algorithm 2 with one accuracy for all the steps up to --max-outer
    Horizon,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum BudgetName {
    /// Proposition 1
    Paper,
    /// Its sharp form, which takes any rho between 0 and 1
    Sharp,
}

/// The settings with `set` applied, if the flag was given.
pub fn with<S, V>(settings: S, flag: Option<V>, set: impl FnOnce(S, V) -> S) -> S {
    match flag {
        Some(value) => set(settings, value),
        None => settings,
    }
}

#[derive(clap::Args)]
pub struct ThreadsFlag {
    /// The number of threads, which changes no result [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl ThreadsFlag {
    pub fn apply(&self) -> Outcome<()> {
        if let Some(threads) = self.threads {
            rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global()?;
        }
        Ok(())
    }
}

/// A time limit. One too long to count is no limit.
pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds >= 0.0);
    Ok(Duration::try_from_secs_f64(seconds.ok_or("it is not a number of seconds")?).unwrap_or(Duration::MAX))
}

#[derive(clap::Args)]
pub struct JudgeFlags {
    /// The relative tolerance behind `optimal` [default: 1e-3 in f32, 1e-6 in f64, 1e-15 in f128]
    #[arg(long, value_name = "T")]
    tol: Option<Decimal>,
    /// How many times as large as the answer a rival may be, for `optimal` [default: 1e5, or less near the precision]
    #[arg(long, value_name = "R")]
    reach: Option<Decimal>,
}

impl JudgeFlags {
    pub fn apply<T: Real>(&self, solver: Solver<T>) -> Solver<T> {
        with(
            with(solver, self.tol.map(Decimal::get), Solver::tolerance),
            self.reach.map(Decimal::get),
            Solver::reach,
        )
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Solver")]
pub struct SolverFlags {
    #[command(flatten)]
    judge: JudgeFlags,
    /// Stop after this many seconds, with the best point so far
    #[arg(long, value_name = "S", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Stop after this many outer iterations
    #[arg(long, value_name = "N")]
    max_outer: Option<usize>,
    /// The inner solver
    #[arg(long, default_value = "auto", value_parser = PossibleValuesParser::new(["auto"].iter().chain(inner::NAMES)))]
    inner: String,
    /// How β and the inner accuracy are chosen
    #[arg(long, default_value = "adaptive")]
    schedule: ScheduleName,
    /// The bound behind Algorithm 2's inner budget
    #[arg(long, default_value = "paper")]
    budget: BudgetName,
    /// The first β; only a hint to the adaptive schedule [default: 1]
    #[arg(long)]
    beta0: Option<Decimal>,
    /// The factor by which β falls, between 1/2 and 1, or 0 and 1 with --budget sharp [default: 0.8]
    #[arg(long)]
    rho: Option<Decimal>,
    /// The factor by which ε falls, below rho [default: rho², or rho³ with --kkt]
    #[arg(long)]
    eta: Option<Decimal>,
    /// The inner iterations of the first step [default: one period]
    #[arg(long)]
    m0: Option<u64>,
    /// Run Algorithm 3, and report the KKT residuals
    #[arg(long)]
    kkt: bool,
    /// The seed of the randomised inner solvers
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
}

impl SolverFlags {
    pub fn tolerance<T: Real>(&self) -> T {
        self.judge.tol.map_or_else(Solver::default_tolerance, Decimal::get)
    }

    /// The solver, with the time that has been `spent` already taken off its limit.
    pub fn solver<T: Real>(&self, spent: Duration) -> Solver<T> {
        let schedule = match self.schedule {
            ScheduleName::Adaptive => Schedule::Adaptive,
            ScheduleName::Paper => Schedule::Paper,
            ScheduleName::EarlyStop => Schedule::EarlyStop,
            ScheduleName::Relative => Schedule::Relative,
            ScheduleName::Linear => Schedule::Linear,
            ScheduleName::Horizon => Schedule::Horizon,
        };
        let budget = match self.budget {
            BudgetName::Paper => Budget::Paper,
            BudgetName::Sharp => Budget::Sharp,
        };
        let mut solver =
            self.judge.apply(Solver::new()).schedule(schedule).budget(budget).kkt(self.kkt).seed(self.seed);
        solver = with(solver, self.time_limit.map(|limit| limit.saturating_sub(spent)), Solver::time_limit);
        solver = with(solver, self.max_outer, Solver::max_outer);
        solver = with(solver, inner::by_name(&self.inner), Solver::inner);
        solver = with(solver, self.beta0.map(Decimal::get), Solver::beta0);
        solver = with(solver, self.rho.map(Decimal::get), Solver::rho);
        solver = with(solver, self.eta.map(Decimal::get), Solver::eta);
        with(solver, self.m0, Solver::m0)
    }
}
