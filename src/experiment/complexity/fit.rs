//! Fitting the exponent of 1/ε to the work of Algorithm 2.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use serde::Serialize;

use super::replicate;
use crate::error::{Error, Result, positive};
use crate::experiment::regression::{exponent, mean, slope};
use crate::experiment::{Estimate, Hard, Planted};
use crate::inner::InnerSolver;
use crate::outer::Asking;
use crate::real::Real;
use crate::{InnerState, OuterRule, OuterStep, Schedule, Solver, Step, Work};

const RHO: f64 = 0.7;
const BETA0: f64 = 2.0;
const FIRST_EPSILON: f64 = 0.1;
/// A run that is not held to a declared budget ends after this many passes.
const MOST_PASSES: f64 = 4e5;
/// The first steps are left out of the fit: no mode is resolved yet, and the sum of the work is not yet geometric.
const BURN_IN: usize = 5;
/// The independent problems behind each fit.
const RUNS: u64 = 4;
/// How far an exponent may be from the prediction that it attains.
const CLOSE: f64 = 0.15;
/// Section 6.3 bounds m_s/K_s. With η = ρ² it grows by log₂10 = 3.3 for each decade.
const FLAT: f64 = 0.5;

/// How a measured exponent stands to the one in a bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Verdict {
    /// Within 0.15 of it.
    Attained,
    /// More than 0.15 below it: the bound holds, but this problem does not show that it is tight.
    Respected,
    /// More than 0.15 above it, with all of the confidence interval above it.
    Violated,
    /// The error did not fall far enough, or the runs disagree too much to tell.
    Inconclusive,
}

impl Verdict {
    pub(super) fn of(measured: Estimate, predicted: f64) -> Self {
        match measured.value - predicted {
            excess if excess.abs() <= CLOSE => Self::Attained,
            excess if excess < 0.0 => Self::Respected,
            _ if measured.interval[0] > predicted => Self::Violated,
            _ => Self::Inconclusive,
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Attained => "attained",
            Self::Respected => "respected",
            Self::Violated => "violated",
            Self::Inconclusive => "inconclusive",
        })
    }
}

/// One outer step of a run.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Sample {
    /// The true error that the run stays within from this step on.
    pub(crate) error: f64,
    /// The inner iterations so far.
    pub(crate) iterations: u64,
    /// The work so far, as counted.
    pub(crate) work: Work,
    /// What is fitted: Algorithm 2's iterations, or the passes that were needed. Then the same with each step's halvings divided out.
    #[serde(skip)]
    pub(crate) cost: f64,
    pub(crate) periods: f64,
    /// The step's halvings: m_s/K_s, or those of its duality gap.
    pub(crate) logarithm: f64,
}

/// The exponent p for which the work grows as ε⁻ᵖ.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Fit {
    /// The case's id.
    pub id: &'static str,
    /// Where the paper states the bound.
    pub source: &'static str,
    /// The exponent in the bound.
    pub predicted: f64,
    /// The mean exponent of the runs, without the logarithmic factor.
    pub exponent: f64,
    /// Its 95% confidence interval.
    pub interval: [f64; 2],
    /// The mean exponent of the inner iterations themselves.
    pub exponent_with_logarithm: f64,
    /// How much m_s/K_s grows for each decade of ε.
    pub logarithm_per_decade: f64,
    /// The decades of ε in the shortest run's fit.
    pub decades: f64,
    /// How the exponent stands to the prediction.
    pub verdict: Verdict,
    /// The work of the first run, as counted.
    pub work: Work,
    /// The fitted steps of the first run.
    pub(crate) samples: Vec<Sample>,
}

/// An inner solver, a [hard](Hard) problem and the exponent that is predicted for them.
#[derive(Clone, Debug)]
#[must_use]
pub struct Case {
    pub(super) id: &'static str,
    source: &'static str,
    solver: Arc<dyn InnerSolver<f64>>,
    predicted: f64,
    shape: Hard,
    ridge: f64,
    decades: f64,
    kkt: bool,
    has_logarithm: bool,
    is_of_mean: bool,
    measure: Measure,
}

#[derive(Clone, Debug)]
enum Measure {
    /// What Algorithm 2 spends, which is what the paper bounds. It is in periods that the solver declares.
    Spent,
    /// What the solver needs to bring each duality gap to Algorithm 2's ε_s, whatever it declares.
    Needed,
    /// All that these settings spend.
    Under(Box<Solver<f64>>),
    /// All that the horizon schedule spends, in a run of its own for each last step.
    Horizons,
}

/// Algorithm 2 with no budget.
#[derive(Clone)]
struct UntilAccurate {
    s: i32,
}

impl UntilAccurate {
    fn epsilon(s: i32) -> f64 {
        FIRST_EPSILON * RHO.powi(2 * s)
    }
}

impl OuterRule<f64> for UntilAccurate {
    fn beta(&self, s: usize) -> f64 {
        BETA0 * RHO.powi(s as i32)
    }

    fn budget(&self, _period: u64, epoch: u64) -> u64 {
        epoch.saturating_mul(MOST_PASSES as u64)
    }

    fn asking(&self) -> Asking {
        Asking::Sparingly
    }

    fn is_done(&mut self, inner: &InnerState<f64>) -> bool {
        inner.gap <= Self::epsilon(self.s)
    }

    fn next_center(&mut self, step: &OuterStep<f64>) -> Vec<f64> {
        self.s += 1;
        step.point.to_vec()
    }
}

impl Case {
    /// Algorithm 2 with this inner solver, over three decades on a convex problem with equality constraints.
    ///
    /// Each inner solve goes on until its duality gap is within ε_s, and the passes are counted. The solver's period plays no part.
    pub fn new(id: &'static str, solver: impl InnerSolver<f64> + 'static, predicted: f64) -> Self {
        Self {
            id,
            source: "Theorem 2",
            solver: Arc::new(solver),
            predicted,
            shape: Hard::Equality,
            ridge: 0.0,
            decades: 3.0,
            kkt: false,
            has_logarithm: true,
            is_of_mean: false,
            measure: Measure::Needed,
        }
    }

    /// With μ_g = 1.
    pub fn strongly_convex(self) -> Self {
        Self { ridge: 1.0, ..self }
    }

    /// On a problem of another shape.
    pub fn on(self, shape: Hard) -> Self {
        Self { shape, ..self }
    }

    /// Over at least this many decades of ε, up to 10. Each one multiplies the work by 10ᵖ.
    pub fn decades(self, decades: f64) -> Self {
        Self { decades, ..self }
    }

    /// Algorithm 3, with the largest KKT residual as the error.
    pub(super) fn kkt(self) -> Self {
        Self { kkt: true, ..self }
    }

    /// η = ρ, for which the bound has no logarithmic factor.
    pub(super) fn without_logarithm(self) -> Self {
        Self { has_logarithm: false, ..self }
    }

    /// Under this rule in place of Algorithm 2. All its passes count, with no logarithm divided out.
    pub fn outer(self, rule: impl OuterRule<f64> + Clone + Send + Sync + 'static) -> Self {
        self.under(Solver::new().outer(rule), "your rule")
    }

    /// Measures the error of the iterates' mean, weighted by 1/β, in place of the last one's.
    pub fn of_mean(self) -> Self {
        Self { is_of_mean: true, ..self }
    }

    pub(super) fn under(self, settings: Solver<f64>, source: &'static str) -> Self {
        Self { measure: Measure::Under(Box::new(settings)), source, ..self }
    }

    pub(super) fn over_horizons(self) -> Self {
        Self { measure: Measure::Horizons, source: "horizon", ..self }
    }

    /// A bound of the paper's, on Algorithm 2 to the letter.
    pub(super) fn cited(self, source: &'static str) -> Self {
        Self { source, measure: Measure::Spent, ..self }
    }

    /// Runs it on four problems. Fails if the solver does not fit them.
    pub fn fit(&self, seed: u64) -> Result<Fit> {
        if positive("the number of decades", self.decades)? > 10.0 {
            return Err(Error::invalid(
                "the number of decades",
                "must be at most 10, beyond which f64 rounds",
            ));
        }
        let mut runs = replicate(seed, RUNS, &|seed| self.run(seed))?;
        let of_each =
            |measure: &dyn Fn(&[Sample]) -> f64| runs.iter().map(|run| measure(run)).collect::<Vec<f64>>();
        let growth = |work: fn(&Sample) -> f64| {
            Estimate::of(&of_each(&|run| {
                exponent(run.iter().map(|sample| (sample.error.recip(), work(sample))))
            }))
        };
        let (bare, whole) = (growth(|sample| sample.periods), growth(|sample| sample.cost));
        let logarithms =
            of_each(&|run| slope(run.iter().map(|sample| (-sample.error.log10(), sample.logarithm))));
        let logarithm_per_decade = mean(logarithms.into_iter());
        let decades = of_each(&decades_of).into_iter().fold(f64::INFINITY, Real::min);

        let verdict = match Verdict::of(bare, self.predicted) {
            _ if !self.has_logarithm && logarithm_per_decade > FLAT => Verdict::Violated,
            verdict if verdict == Verdict::Violated || decades >= self.decades => verdict,
            _ => Verdict::Inconclusive,
        };
        Ok(Fit {
            id: self.id,
            source: self.source,
            predicted: self.predicted,
            exponent: bare.value,
            interval: bare.interval,
            exponent_with_logarithm: whole.value,
            logarithm_per_decade,
            decades,
            verdict,
            work: runs[0].last().map_or_else(Work::default, |last| last.work),
            samples: runs.swap_remove(0),
        })
    }

    /// Runs until the true error has fallen far enough, or β has fallen a decade further than should take.
    fn run(&self, seed: u64) -> Result<Vec<Sample>> {
        // A singular value σ is resolved at β ≈ σ, or at β ≈ σ² where the objective is curved.
        let is_curved = self.ridge > 0.0 || self.shape == Hard::Quartic;
        let spread = (self.decades + 2.0) / if is_curved { 2.0 } else { 1.0 };
        let planted = Planted::hard(self.shape, self.ridge, spread, seed)?;
        let steps = BURN_IN + 1 + ((self.decades + 1.0) / -RHO.log10()).ceil() as usize;
        let solver = match &self.measure {
            Measure::Spent => {
                let solver = Solver::new()
                    .schedule(Schedule::Paper)
                    .beta0(BETA0)
                    .rho(RHO)
                    .m0(1)
                    .kkt(self.kkt)
                    .max_outer(steps);
                if self.has_logarithm { solver } else { solver.eta(RHO) }
            }
            Measure::Needed => Solver::new().outer(UntilAccurate { s: 0 }).max_outer(steps),
            Measure::Under(settings) => Solver::clone(settings),
            Measure::Horizons => return self.horizons(&planted, steps),
        };
        let solver = solver.inner(self.solver.clone()).keep_going().seed(seed);

        let (mut samples, mut iterations, mut cost, mut periods) = (Vec::<Sample>::new(), 0, 0.0, 0.0);
        let (mut x, mut weights) = (vec![0.0; planted.problem().variables()], 0.0);
        solver.solve_observed(planted.problem(), |step: &Step<f64>| {
            let weight = step.subproblem.beta().recip();
            weights = weight + if self.is_of_mean { weights } else { 0.0 };
            let share = weight / weights;
            x.iter_mut().zip(step.x).for_each(|(x, next)| *x = (1.0 - share) * *x + share * next);
            let (spent, logarithm) = match self.measure {
                Measure::Spent => {
                    (step.inner_iterations as f64, step.inner_iterations as f64 / step.period as f64)
                }
                Measure::Needed => {
                    let fall = step.subproblem.gap(step.subproblem.center())
                        / UntilAccurate::epsilon(step.index as i32);
                    (step.work.passes - cost, fall.log2().max(1.0))
                }
                Measure::Under(_) | Measure::Horizons => (step.work.passes - cost, 1.0),
            };
            (iterations, cost, periods) =
                (iterations + step.inner_iterations, cost + spent, periods + spent / logarithm);
            let residual =
                step.kkt.map(|kkt| Real::max(kkt.stationarity, Real::max(kkt.loss, kkt.constraint)));
            let error = residual.unwrap_or_else(|| match self.measure {
                Measure::Under(_) => planted.error_of_worst_mode(&x),
                _ => planted.error(&x),
            });
            // An error that is small by luck, as the objective crosses its optimum, does not count.
            samples.iter_mut().for_each(|earlier| earlier.error = Real::max(earlier.error, error));
            // A rule with a fixed β takes thousands of like steps, and the fit weighs each decade alike.
            let is_apart = !matches!(self.measure, Measure::Under(_))
                || samples.last().is_none_or(|last| cost > 1.3 * last.cost);
            if step.index >= BURN_IN && is_apart {
                samples.push(Sample { error, iterations, work: step.work, cost, periods, logarithm });
            }
            let is_over = !matches!(self.measure, Measure::Spent) && cost > MOST_PASSES;
            if is_over || decades_of(&samples) >= self.decades {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        })?;
        Ok(samples)
    }

    fn horizons(&self, planted: &Planted<f64>, steps: usize) -> Result<Vec<Sample>> {
        let solver = Solver::new()
            .inner(self.solver.clone())
            .schedule(Schedule::Horizon)
            .beta0(BETA0)
            .rho(RHO)
            .m0(1)
            .keep_going();
        let mut samples = Vec::new();
        for steps in (BURN_IN + 1..=steps).step_by(2) {
            let mut error = f64::NAN;
            let solution = solver.clone().max_outer(steps).solve_observed(planted.problem(), |step| {
                error = planted.error(step.x);
                ControlFlow::Continue(())
            })?;
            let (iterations, work) = (solution.inner_iterations, solution.work);
            samples.push(Sample {
                error,
                iterations,
                work,
                cost: work.passes,
                periods: work.passes,
                logarithm: 1.0,
            });
            if decades_of(&samples) >= self.decades {
                break;
            }
        }
        Ok(samples)
    }
}

fn decades_of(samples: &[Sample]) -> f64 {
    samples.first().zip(samples.last()).map_or(0.0, |(first, last)| (first.error / last.error).log10())
}
