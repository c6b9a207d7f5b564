//! A run of the shipped outer loop on a planted problem, and the paper's constants for it.

use super::prelude::*;
use crate::verify::engine::expectation::in_expectation;
use crate::verify::instance::Optimum;
use crate::verify::instance::oracle::{Evaluation, Minimum};
use crate::verify::instance::run::{Plan, Record, Rule, Run};
use crate::verify::registry;
use crate::verify::registry::Inner;

/// A run whose last period is longer is set aside, to keep a trial short.
const LONGEST_PERIOD: u64 = 150;

/// Which runs a claim speaks of. The default is Algorithm 2, with any inner solver and η < ρ.
#[derive(Clone, Default)]
pub(super) struct Design {
    pub(super) wanted: Wanted,
    pub(super) rule: Rule,
    pub(super) inner: Option<Inner>,
    pub(super) eta_equals_rho: bool,
}

impl Design {
    /// Any of the rules that make a case of Algorithm 1.
    pub(super) fn any_rule(draw: &mut Draw) -> Self {
        let rule = [Rule::Budget, Rule::Gap, Rule::Kkt][draw.choice("rule", &["budget", "gap", "kkt"])];
        Self { rule, ..Self::default() }
    }
}

pub(super) struct Experiment {
    pub(super) instance: Instance,
    pub(super) optimum: Optimum,
    pub(super) plan: Plan,
    pub(super) is_randomised: bool,
    seed: u64,
}

impl Experiment {
    pub(super) fn draw(draw: &mut Draw, design: Design) -> Result<Self> {
        let inner = design.inner.unwrap_or_else(|| registry::any_solver(draw));
        let (instance, optimum) = Instance::planted(draw, design.wanted)?;
        let is_randomised = instance.shipped.admits(&inner)?;

        let (center, multiplier) =
            (instance.point(draw, "start"), instance.dual_point(draw, "start-multiplier"));
        let start = Setting { center, multiplier, beta: instance.beta(draw, "beta", 0.2) };
        let rho =
            Bounded::exact(draw.between("rho", if design.rule == Rule::Sharp { 0.05 } else { 0.51 }, 0.97));
        let largest_eta = if design.rule == Rule::Kkt { rho.value().powi(3) } else { rho.value() };
        let eta = largest_eta * draw.between("eta", 0.2, 0.97);
        let eta = if design.eta_equals_rho { rho } else { draw.settle_number(eta) };
        let (first_budget, steps) = (draw.count("m0", 1..=4) as u64, draw.count("steps", 3..=5));

        let beta = draw.settle_number(start.beta.value() * rho.value().powi(steps as i32 - 1));
        let last_period =
            instance.shipped.period(&inner, &Setting { beta, ..start.clone() }, &start.center)?;
        assume(last_period <= LONGEST_PERIOD, "the periods are short")?;
        instance.assume_apart(&start.center, &instance.minimum(&start))?;
        let plan = Plan { inner, rule: design.rule, start, rho, eta, first_budget, steps };
        Ok(Self { instance, optimum, plan, is_randomised, seed: draw.used.digest() })
    }

    /// One run, for a statement that holds on every sample path.
    pub(super) fn run(&self) -> Result<Run> {
        self.instance.shipped.run(&self.plan, self.seed)
    }

    /// Tests the comparisons in expectation over the inner solver's randomness.
    pub(super) fn in_expectation(&self, compare: impl Fn(&Run) -> Vec<Comparison>) -> Checks {
        self.try_in_expectation(|run| Ok(compare(run)))
    }

    pub(super) fn try_in_expectation(&self, compare: impl Fn(&Run) -> Checks) -> Checks {
        in_expectation(self.is_randomised, self.seed, &mut |seed| {
            compare(&self.instance.shipped.run(&self.plan, seed)?)
        })
    }

    /// The oracle's view of x^s, with the errors that the solver's precision allows.
    pub(super) fn evaluate(&self, step: &Record) -> Evaluation {
        self.instance.oracle.as_computed(&step.setting, &step.x)
    }

    /// λ^{s+1} as the solver computed it.
    pub(super) fn next_multiplier(&self, step: &Record) -> Point {
        step.next_multiplier.clone().widened(self.evaluate(step).multiplier.error)
    }

    pub(super) fn minimum(&self, step: &Record) -> Minimum {
        self.instance.oracle.minimum(&step.setting, &step.x)
    }

    /// H_s(x^s) − H_s*, beside the gap that the inner solver started from.
    pub(super) fn accuracy(&self, statement: &'static str, step: &Record, bound: Bounded) -> Comparison {
        let (oracle, minimum) = (&self.instance.oracle, self.minimum(step));
        let initial = oracle.gap(&step.setting, &step.setting.center, &minimum);
        let comparison = at_most(statement, oracle.gap(&step.setting, &step.x, &minimum), bound);
        comparison.allowing(oracle.resolution(&step.setting, &step.x)).beside(initial.value())
    }

    /// H_s(x) − H_s*.
    pub(super) fn gap(&self, step: &Record, x: &Point, minimum: &Minimum) -> Bounded {
        self.instance.oracle.gap(&step.setting, x, minimum)
    }

    /// H_s(x^s) − H_s*.
    pub(super) fn true_gap(&self, step: &Record) -> Bounded {
        self.gap(step, &step.x, &self.minimum(step))
    }

    /// (x*, λ*). Its residual moves each resolvent by residual/β, which adds up over the `steps`.
    pub(super) fn saddle_point(&self, steps: &[Record]) -> Point {
        let drift: f64 = steps.iter().map(|step| self.optimum.residual / step.setting.beta.value()).sum();
        self.optimum.x.join(&self.optimum.multiplier).widened(drift)
    }

    /// ‖(x^{−1}, λ⁰) − (x*, λ*)‖.
    pub(super) fn initial_distance(&self, run: &[Record]) -> Bounded {
        run[0].setting.center.join(&run[0].setting.multiplier).distance(&self.saddle_point(&[]))
    }

    /// F(x^s) − F*.
    pub(super) fn objective_error(&self, step: &Record) -> Bounded {
        let (oracle, Optimum { x, multiplier, residual }) = (&self.instance.oracle, &self.optimum);
        let multipliers =
            multiplier.length() + step.setting.multiplier.length() + 2.0 * oracle.lipschitz().value();
        let planting =
            residual * (step.x.minus(x).length() + multipliers + residual / step.setting.beta.value());
        let outside = step.x.distance(&oracle.project(&step.x)).upper()
            * oracle.lagrangian_gradient(x, multiplier).length();
        (oracle.objective(&step.x) - oracle.objective(x)).widened(planting + outside)
    }

    /// c₀ of Corollary 1.
    pub(super) fn c0(&self, run: &Run) -> Bounded {
        let Plan { start, rho, eta, .. } = &self.plan;
        let inexactness =
            (run[0].epsilon / start.beta).sqrt() * 2.0 / (Bounded::from(1.0) - (*eta / *rho).sqrt());
        ((self.initial_distance(run) + inexactness).squared() + self.saddle_point(run).norm_squared()) * 2.0
    }

    /// c₁ of Corollary 2, from a bound `c0` on the iterates.
    pub(super) fn c1(&self, run: &Run, c0: Bounded) -> Bounded {
        let (beta, oracle) = (self.plan.start.beta, &self.instance.oracle);
        let constraints = oracle.split(&self.optimum.multiplier).1.norm();
        (run[0].epsilon + (oracle.lipschitz().squared() * 2.0 + c0) * beta)
            .max(beta * c0.sqrt() * constraints.max(1.0))
    }

    /// Lemma 5's bound on M_s/β_s, for iterates whose squares are bounded by `c`.
    pub(super) fn overhead_rate(&self, c: Bounded) -> Bounded {
        let rho = self.plan.rho;
        (Bounded::from(2.0) / rho.squared() + 11.0) * (self.instance.oracle.lipschitz().squared() + c)
            + c / (rho * 2.0 - 1.0)
    }

    /// c₂ of Proposition 2, from a bound `c0` on the iterates.
    pub(super) fn c2(&self, run: &Run, c0: Bounded) -> Bounded {
        let overhead = self.plan.start.beta * self.overhead_rate(c0 * 4.0) * 2.0 / run[0].epsilon;
        ((overhead + 4.0) / self.plan.eta).ln() / std::f64::consts::LN_2 + 1.0
    }

    /// ρ^s.
    pub(super) fn decay(&self, s: usize) -> Bounded {
        (0..s).fold(1.0.into(), |power: Bounded, _| power * self.plan.rho)
    }
}
