//! A solver's settings, checked against a problem.

use std::time::Instant;

use super::choice::choose;
use super::direct::{Direct, LEAST_TOLERANCE};
use super::{Schedule, Solver};
use crate::certificate::MOST_REACH;
use crate::error::{Error, Result, positive, require_finite, require_size};
use crate::function::Kind;
use crate::inner::{Coordinate, InnerSolver, Limits, require_lipschitz_smooth};
use crate::linalg::memory;
use crate::outer::{Budget, Linear, Rates, Relative, RuleMaker};
use crate::presolve::{Basis, Reformulation};
use crate::problem::{Joint, Pair, Problem};
use crate::real::Real;

const DEFAULT_RHO: f64 = 0.8;
/// A cone with fewer entries is not asked for its kind, which would cost a program of many more than it tells.
const LARGE_CONE: usize = 100;

pub(super) struct Plan<T> {
    /// The reformulation and the rule of a direct fit, if it comes first.
    pub(super) direct: Option<(Reformulation<T>, Direct<T>)>,
    /// Algorithm 2's parameters, or another rule. With neither, the schedule is the adaptive one.
    pub(super) rates: Option<Rates<T>>,
    pub(super) rule: Option<RuleMaker<T>>,
    pub(super) tolerance: T,
    pub(super) start: Pair<T>,
}

impl<T> Plan<T> {
    pub(super) fn is_adaptive(&self) -> bool {
        self.rates.is_none() && self.rule.is_none()
    }
}

fn require_memory<T: Real>(problem: &Problem<T>) -> Result<()> {
    let large = problem.terms().outer.joints.iter().filter(|joint| joint.places.len() > LARGE_CONE);
    let blocks =
        large.filter_map(Joint::conic).filter(|own| matches!(own.barrier.kind(), Kind::Semidefinite(_)));
    let packed_entries = blocks.map(|cone| cone.apex.len()).sum();
    memory::require(problem.variables() + problem.multipliers() - packed_entries, packed_entries)
}

impl<T: Real> Solver<T> {
    pub(super) fn plan(&self, problem: &Problem<T>) -> Result<Plan<T>> {
        let tolerance = self.checked_tolerance()?;
        require_memory(problem)?;
        self.beta0.map(|beta0| positive("beta0", beta0)).transpose()?;
        let has_rates =
            self.rho.is_some() || self.eta.is_some() || self.m0.is_some() || self.budget != Budget::Paper;
        let rule = self.rule(has_rates)?;
        let follows_the_paper = rule.is_none() && (has_rates || self.schedule != Schedule::Adaptive);
        let rates = follows_the_paper.then(|| self.rates(problem)).transpose()?;
        if self.kkt {
            require_lipschitz_smooth("Algorithm 3 (kkt)", problem)?;
        }
        let direct = (rates.is_none() && rule.is_none()).then(|| self.direct(problem, tolerance)).flatten();
        if let Some(solver) = &self.inner {
            solver.check(problem)?;
        } else if !problem.is_lipschitz_smooth() && choose(problem, false).is_empty() {
            return Err(Error::unfit(
                "each inner solver",
                "f is neither Lipschitz-smooth nor smooth relative to a kernel that fits g",
            ));
        }
        let start = self.start.clone().unwrap_or_else(|| Pair::origin(problem));
        require_size("the warm start's point", problem.variables(), start.x.len())?;
        require_size(
            "the warm start's vector of multipliers",
            problem.multipliers(),
            start.multipliers.len(),
        )?;
        require_finite("the warm start's point", &start.x)?;
        require_finite("the warm start's multipliers", &start.multipliers)?;
        Ok(Plan { direct, rates, rule, tolerance, start })
    }

    pub(super) fn limits(&self, began: Instant) -> Limits {
        let deadline = self.time_limit.and_then(|limit| began.checked_add(limit));
        Limits { deadline, interrupt: self.interrupt.clone() }
    }

    /// The tolerance, once it and the reach are known to be valid.
    pub(super) fn checked_tolerance(&self) -> Result<T> {
        let (tolerance, reach) = (positive("the tolerance", self.tolerance_in_use())?, self.reach_in_use());
        if !(reach >= T::ONE && reach.to_f64() <= MOST_REACH) {
            return Err(Error::invalid(
                "the reach",
                format!("must be from 1 to {MOST_REACH:e}, but is {reach}"),
            ));
        }
        Ok(tolerance)
    }

    /// Whether a fit's points may be polished. A named schedule or a user's rule returns its own.
    pub(super) fn polishes(&self) -> bool {
        self.schedule == Schedule::Adaptive && !self.kkt && self.outer.is_none()
    }

    /// The solver that a direct fit runs.
    pub(super) fn direct_solver(&self) -> &dyn InnerSolver<T> {
        self.inner.as_deref().unwrap_or(&Coordinate)
    }

    fn direct(&self, problem: &Problem<T>, tolerance: T) -> Option<(Reformulation<T>, Direct<T>)> {
        let solver = self.direct_solver();
        let is_open = !self.kkt
            && !self.keeps_going
            && solver.profile().is_direct
            && tolerance.to_f64() >= LEAST_TOLERANCE;
        let reformulation = is_open.then(|| Reformulation::chained(problem))?;
        let rule = Direct::of(reformulation.problem(), tolerance)?;
        // Another basis would make rows of the groups, which costs more than it mends.
        let wants_basis = problem.terms().regularizer.joints.is_empty() && Basis::is_called_for(problem);
        (solver.check(reformulation.problem()).is_ok() && !wants_basis).then_some((reformulation, rule))
    }

    fn rule(&self, has_rates: bool) -> Result<Option<RuleMaker<T>>> {
        if self.outer.is_some() && (self.schedule != Schedule::Adaptive || self.beta0.is_some() || has_rates)
        {
            return Err(Error::invalid(
                "an outer rule",
                "is the schedule, so it takes no schedule, beta0, rho, eta, m0 or budget",
            ));
        }
        let beta = self.beta0.unwrap_or(T::ONE);
        match self.schedule {
            Schedule::Relative | Schedule::Linear if has_rates => Err(Error::invalid(
                "this schedule",
                "keeps beta fixed, so it takes no rho, eta, m0 or budget",
            )),
            Schedule::Relative => Ok(Some(RuleMaker::of(Relative::new(beta)))),
            Schedule::Linear => Ok(Some(RuleMaker::of(Linear { beta }))),
            _ => Ok(self.outer.clone()),
        }
    }

    fn rates(&self, problem: &Problem<T>) -> Result<Rates<T>> {
        let rho = self.rho.unwrap_or(T::of(DEFAULT_RHO));
        if self.budget == Budget::Sharp && !(rho > T::ZERO && rho < T::ONE) {
            return Err(Error::invalid("rho", format!("must be above 0 and below 1, but is {rho}")));
        }
        if self.budget == Budget::Paper && !(rho > T::of(0.5) && rho < T::ONE) {
            return Err(Error::invalid(
                "rho",
                format!("must be above 1/2 and below 1 (Proposition 1), but is {rho}"),
            ));
        }
        let cubed = rho * rho * rho;
        let eta = positive("eta", self.eta.unwrap_or(if self.kkt { cubed } else { rho * rho }))?;
        if self.kkt && eta > cubed * (T::ONE + T::of(4.0) * T::EPSILON) {
            return Err(Error::invalid(
                "eta",
                format!("must be at most rho³ = {cubed} in Algorithm 3, but is {eta}"),
            ));
        }
        if eta > rho {
            return Err(Error::invalid("eta", format!("must be at most rho = {rho}, but is {eta}")));
        }
        let unbounded = match problem.domain_radius() {
            None => Some("the domain of g is unbounded"),
            Some(_) => problem.is_constrained().then_some("a constraint leaves the multipliers unbounded"),
        };
        if let Some(reason) = unbounded.filter(|_| eta == rho) {
            return Err(Error::invalid(
                "eta",
                format!("may equal rho only on bounded domains (Section 6.3), but {reason}"),
            ));
        }
        if self.m0 == Some(0) {
            return Err(Error::invalid("m0", "must be at least 1"));
        }
        let stops_early = !matches!(self.schedule, Schedule::Paper | Schedule::Horizon);
        let to_tolerance = (self.tolerance_in_use().to_f64().ln() / rho.to_f64().ln()).ceil() as usize;
        let horizon = (self.schedule == Schedule::Horizon)
            .then(|| self.max_outer.map_or(to_tolerance, |steps| steps.saturating_sub(1)));
        // Proposition 1 needs the Lipschitz constant of the losses, and its sharp form does not.
        let budget = if problem.loss_lipschitz().is_finite() { self.budget } else { Budget::Sharp };
        Ok(Rates { rho, eta, first_budget: self.m0, stops_early, budget, horizon })
    }
}

#[cfg(test)]
mod tests;
