//! The settings of a solve.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::Schedule;
use crate::certificate::default_reach;
use crate::inner::{InnerSolver, Listener};
use crate::outer::{Budget, OuterRule, RuleMaker};
use crate::problem::Pair;
use crate::real::Real;

/// The settings of a solve. Every check waits for [`solve`](Self::solve).
///
/// ```
/// use ipalm::function::{Interval, L1};
/// use ipalm::{Matrix, Problem, Solver, Status};
///
/// let a = Matrix::from_rows(&[[1.0, 2.0]])?;
/// let problem = Problem::<f64>::builder(2).regularizer(L1::new(1.0)?).constraint(&a, Interval::equal_to([2.0])).build()?;
/// let solution = Solver::new().tolerance(1e-8).solve(&problem)?;
/// assert_eq!(solution.status, Status::Optimal);
/// assert!((solution.objective - 1.0).abs() < 1e-7);
/// # Ok::<(), ipalm::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Solver<T> {
    pub(super) inner: Option<Arc<dyn InnerSolver<T>>>,
    pub(super) outer: Option<RuleMaker<T>>,
    pub(super) schedule: Schedule,
    pub(super) budget: Budget,
    pub(super) beta0: Option<T>,
    pub(super) rho: Option<T>,
    pub(super) eta: Option<T>,
    pub(super) m0: Option<u64>,
    pub(super) kkt: bool,
    pub(super) tolerance: Option<T>,
    pub(super) reach: Option<T>,
    pub(super) keeps_going: bool,
    pub(super) max_outer: Option<usize>,
    pub(super) time_limit: Option<Duration>,
    pub(super) interrupt: Option<Arc<AtomicBool>>,
    pub(super) listener: Option<Listener>,
    pub(super) seed: u64,
    pub(super) start: Option<Pair<T>>,
}

impl<T: Real> Solver<T> {
    /// The adaptive schedule, an inner solver chosen for the problem, the default tolerance and no limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// The tolerance unless one is set: 1e-3 in f32, 1e-6 in f64 and 1e-15 in f128.
    pub fn default_tolerance() -> T {
        T::of(match T::NAME {
            "f32" => 1e-3,
            "f64" => 1e-6,
            _ => 1e-15,
        })
    }

    pub(crate) fn tolerance_in_use(&self) -> T {
        self.tolerance.unwrap_or_else(Self::default_tolerance)
    }

    pub(crate) fn reach_in_use(&self) -> T {
        self.reach.unwrap_or_else(|| default_reach(self.tolerance_in_use()))
    }

    /// The same settings, with this much of the time limit spent.
    pub(crate) fn after(&self, spent: Duration) -> Self {
        Self { time_limit: self.time_limit.map(|limit| limit.saturating_sub(spent)), ..self.clone() }
    }

    /// Uses this inner solver and no other.
    pub fn inner(self, solver: impl InnerSolver<T> + 'static) -> Self {
        Self { inner: Some(Arc::new(solver)), ..self }
    }

    /// Runs this rule in place of a schedule, on the problem as it is given. Each solve gets a clone of it.
    pub fn outer(self, rule: impl OuterRule<T> + Clone + Send + Sync + 'static) -> Self {
        Self { outer: Some(RuleMaker::of(rule)), ..self }
    }

    /// Sets how β_s and ε_s are chosen.
    pub fn schedule(self, schedule: Schedule) -> Self {
        Self { schedule, ..self }
    }

    /// Sets the bound behind Algorithm 2's budget m_s.
    pub fn budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }

    /// Sets β₀; 1 by default in Algorithm 2. The adaptive schedule takes it as a hint, in its own units.
    pub fn beta0(self, beta0: T) -> Self {
        Self { beta0: Some(beta0), ..self }
    }

    /// Sets ρ in (1/2, 1), the factor by which β falls; 0.8 by default. [`Budget::Sharp`] takes any ρ in (0, 1).
    pub fn rho(self, rho: T) -> Self {
        Self { rho: Some(rho), ..self }
    }

    /// Sets η in (0, ρ), the factor by which ε falls; ρ² by default, and ρ³ in Algorithm 3.
    ///
    /// η = ρ is allowed where the domain of g is bounded and there is no constraint (Section 6.3).
    pub fn eta(self, eta: T) -> Self {
        Self { eta: Some(eta), ..self }
    }

    /// Sets m₀, the inner iterations of the first step; K₀ by default.
    pub fn m0(self, m0: u64) -> Self {
        Self { m0: Some(m0), ..self }
    }

    /// Ends each inner solve with a proximal gradient step and reports the KKT residuals (Algorithm 3).
    pub fn kkt(self, kkt: bool) -> Self {
        Self { kkt, ..self }
    }

    /// Sets the relative tolerance of the certificate behind [`Status::Optimal`](crate::Status::Optimal).
    pub fn tolerance(self, tolerance: T) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// Sets the reach, at least 1, that `optimal` asks for: how many times as large as the answer a rival may be.
    ///
    /// It is 10⁵ by default, or the tolerance over 100ε where that is less, but at least 2.
    pub fn reach(self, reach: T) -> Self {
        Self { reach: Some(reach), ..self }
    }

    /// Goes on past any certificate, until a limit or the observer ends the solve. For studying the iterates.
    pub fn keep_going(self) -> Self {
        Self { keeps_going: true, ..self }
    }

    /// Stops after this many outer steps.
    pub fn max_outer(self, steps: usize) -> Self {
        Self { max_outer: Some(steps), ..self }
    }

    /// Stops after this time, inside an inner solve too.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Stops once this flag is raised, inside an inner solve too.
    pub fn interrupt(self, flag: Arc<AtomicBool>) -> Self {
        Self { interrupt: Some(flag), ..self }
    }

    /// Tells `listener` the number and the relative error of each interior-point step, dozens of which make one outer step.
    pub fn on_interior_step(self, listener: impl Fn(usize, f64) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Listener(Arc::new(listener))), ..self }
    }

    /// Seeds the randomised inner solvers. The same seed gives the same bits on any number of threads.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets x⁻¹ and λ⁰, which are otherwise zero. Each is projected on its domain.
    pub fn warm_start(self, x: impl Into<Vec<T>>, multipliers: impl Into<Vec<T>>) -> Self {
        Self { start: Some(Pair { x: x.into(), multipliers: multipliers.into() }), ..self }
    }
}
