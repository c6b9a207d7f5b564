//! Theorem 2 and Section 5: the total work, from a bound K_s ≤ ω/β_s^ℓ + ς.

use std::f64::consts::LN_2;

use super::constants::curvatures;
use super::experiment::{Design, Experiment};
use super::prelude::*;
use super::theorems;
use crate::verify::instance::run::{Record, Run};
use crate::verify::registry::Inner;

/// K_s ≤ ω/β_s^ℓ + ς.
#[derive(Clone, Copy)]
pub(super) struct Rate {
    pub(super) omega: Bounded,
    pub(super) ell: f64,
    pub(super) varsigma: Bounded,
}

impl Rate {
    /// The rate of a period √(`square`/(β(μ_g + β))) + ς, which every accelerated method has.
    pub(super) fn accelerated(experiment: &Experiment, square: Bounded, varsigma: Bounded) -> Self {
        let modulus = experiment.instance.shipped.constants().strong_convexity;
        match modulus.value() > 0.0 {
            true => Self { omega: (square / modulus).sqrt(), ell: 0.5, varsigma },
            false => Self { omega: square.sqrt(), ell: 1.0, varsigma },
        }
    }

    /// The least ω that fits a run's periods.
    fn fitted(run: &Run, ell: f64, varsigma: f64) -> Self {
        let needed = |step: &Record| step.setting.beta.powf(ell) * (step.period as f64 - varsigma).max(1e-3);
        Self {
            omega: run[1..].iter().map(needed).fold(Bounded::ZERO, Bounded::max),
            ell,
            varsigma: varsigma.into(),
        }
    }

    /// c₃. The paper's second term lacks one factor ρ^−ℓ.
    fn c3(self, experiment: &Experiment, run: &Run) -> Bounded {
        let (plan, c0) = (&experiment.plan, experiment.c0(run));
        let (log, power) = (-plan.rho.ln(), plan.rho.powf(self.ell));
        let per_step = ((plan.rho / plan.eta).ln() / LN_2 + experiment.c2(run, c0) + 1.0) / log;
        let periods =
            self.varsigma / (log * self.ell) + self.omega / (plan.start.beta.powf(self.ell) * (-power + 1.0));
        per_step * experiment.c1(run, c0).powf(self.ell) / power * periods
    }
}

/// The work up to each step s, against `c3`/ε^ℓ·ln(c₁/(ερ)) for the ε = c₁ρ^s that Corollary 2 gives there.
fn work_within(experiment: &Experiment, run: &Run, ell: f64, c3: Bounded) -> Vec<Comparison> {
    let (c1, mut work) = (experiment.c1(run, experiment.c0(run)), 0);
    let at_step = |(s, step): (usize, &Record)| {
        work += step.spent;
        let epsilon = c1 * experiment.decay(s);
        let bound = c3 / epsilon.powf(ell) * (c1 / (epsilon * experiment.plan.rho)).ln()
            + experiment.plan.first_budget as f64;
        at_most("the expected work is within m₀ + c₃/ε^ℓ·ln(c₁/(ερ))", work as f64, bound)
    };
    run.iter().enumerate().map(at_step).collect()
}

/// Theorem 2, for any solver and any ℓ, with the least ω that fits.
pub(crate) fn theorem_2(draw: &mut Draw) -> Checks {
    let (ell, varsigma) = (draw.between("ell", 0.5, 2.0), draw.between("varsigma", 0.0, 4.0));
    let experiment = Experiment::draw(draw, Design::default())?;
    let mut checks = experiment.in_expectation(|run| {
        work_within(&experiment, run, ell, Rate::fitted(run, ell, varsigma).c3(&experiment, run))
    })?;
    let run = experiment.run()?;
    checks.extend(theorems::theorem_2(
        &experiment,
        &run,
        Rate::fitted(&run, ell, varsigma).omega,
        ell,
        varsigma.into(),
    ));
    Ok(checks)
}

/// Corollary 4: the work is ω + ς times a factor that does not depend on the inner solver.
pub(crate) fn corollary_4(draw: &mut Draw) -> Checks {
    let (ell, varsigma) = (draw.between("ell", 0.5, 2.0), draw.between("varsigma", 0.0, 4.0));
    let experiment = Experiment::draw(draw, Design::default())?;
    experiment.in_expectation(|run| {
        let Rate { omega, varsigma, .. } = Rate::fitted(run, ell, varsigma);
        let of_unit = |omega: f64| {
            Rate { omega: omega.into(), ell, varsigma: (1.0 - omega).into() }.c3(&experiment, run)
        };
        work_within(&experiment, run, ell, (omega + varsigma) * of_unit(0.0).max(of_unit(1.0)))
    })
}

/// Each K_s is within the paper's `period` for it, that is within the `rate`, and the work within Theorem 2.
pub(super) fn corollary(
    experiment: &Experiment,
    period: impl Fn(&Setting) -> Result<Bounded>,
    rate: impl Fn(&Run) -> Result<Rate>,
) -> Checks {
    let run = experiment.run()?;
    let (Rate { omega, ell, varsigma }, mut checks) = (rate(&run)?, Vec::new());
    for step in &run {
        let bound = period(&step.setting)?;
        checks.push(at_most("K_s is within the paper's formula", step.period as f64, bound));
        checks.push(
            at_most(
                "that formula is within ω/β_s^ℓ + ς",
                bound,
                omega / step.setting.beta.powf(ell) + varsigma,
            )
            .unranked(),
        );
    }
    checks.extend(
        experiment.try_in_expectation(|run| {
            Ok(work_within(experiment, run, ell, rate(run)?.c3(experiment, run)))
        })?,
    );
    Ok(checks)
}

/// APG's period and rate, where `coupling` bounds what h adds to the smoothness of φ.
fn accelerated(
    draw: &mut Draw,
    wanted: Wanted,
    coupling: impl Fn(&Instance, &Setting) -> Result<Bounded>,
) -> Checks {
    let experiment =
        Experiment::draw(draw, Design { wanted, inner: Some(Inner::Named("apg", 0)), ..Design::default() })?;
    let declared = experiment.instance.shipped.constants();
    let smoothness = |setting: &Setting| {
        Ok(declared.smoothness.unwrap_or_default() + coupling(&experiment.instance, setting)?)
    };
    let period = |setting: &Setting| {
        Ok((smoothness(setting)? * 8.0 / (declared.strong_convexity + setting.beta)).sqrt() + 1.0)
    };
    corollary(&experiment, period, |run| {
        let largest = run.iter().try_fold(Bounded::ZERO, |largest, step| {
            Ok(largest.max(smoothness(&step.setting)? * step.setting.beta))
        });
        Ok(Rate::accelerated(&experiment, largest? * 8.0, 1.0.into()))
    })
}

/// Corollary 5: APG under a linear p.
pub(crate) fn corollary_5(draw: &mut Draw) -> Checks {
    accelerated(draw, Wanted { maps: Maps::Linear, ..Wanted::default() }, |instance, setting| {
        Ok(instance.shipped.constants().norm.squared() / setting.beta)
    })
}

/// Corollary 8: APG under a nonlinear p.
pub(crate) fn corollary_8(draw: &mut Draw) -> Checks {
    accelerated(
        draw,
        Wanted { maps: Maps::Nonlinear, bounded_domain: true, largest: Some(2), ..Wanted::default() },
        |instance, setting| curvatures(instance, setting).map(|(bending, stretching)| bending + stretching),
    )
}
