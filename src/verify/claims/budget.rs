//! Algorithm 2: the budget m_s, what it reaches and what it adds up to.

use std::f64::consts::LN_2;

use super::experiment::{Design, Experiment};
use super::outer::errors_within;
use super::prelude::*;
use super::recursion::{overhead_of_step, point_and_minimum};
use super::sharp::Moves;
use super::theorems::{self, overhead};
use crate::inner::Context;
use crate::verify::instance::run::{Record, Rule, Run};
use crate::verify::registry::Inner;

fn count(count: u64) -> Bounded {
    Bounded::exact(count as f64)
}

/// ε₀ is the first duality gap with room for its rounding. A larger one would weaken every later statement.
fn first_accuracy(
    experiment: &Experiment,
    Record { setting, inner_x, epsilon, .. }: &Record,
) -> Result<Comparison> {
    let instance = &experiment.instance;
    let (gap, room) =
        (instance.shipped.duality_gap(setting, inner_x)?, instance.oracle.room_in_accuracy(setting, inner_x));
    Ok(at_most(
        "ε₀ is within twice the first duality gap and its rounding",
        *epsilon,
        (Bounded::exact(gap) + room) * 2.0,
    )
    .unranked())
}

/// The steps follow Algorithm 2's rules for β, ε, K and m.
fn follows_the_rule(experiment: &Experiment, run: &Run) -> Checks {
    let plan = &experiment.plan;
    let rounded = |value: Bounded| value.held_in(experiment.instance.oracle.float);
    let mut checks = vec![
        equal("the run starts at β₀", run[0].setting.beta, plan.start.beta),
        equal("the first budget is m₀", count(run[0].budget), count(plan.first_budget)),
        first_accuracy(experiment, &run[0])?,
    ];
    for (now, next) in run.iter().zip(&run[1..]) {
        let needed = rounded(match plan.rule {
            Rule::Sharp => {
                let planned = Setting { beta: rounded(now.setting.beta * plan.rho), ..next.setting.clone() };
                Moves::between(&now.setting, &planned).least_bound(now.epsilon)
            }
            _ => now.epsilon * 2.0 + overhead(experiment, now, next),
        });
        let reached =
            |budget: u64| next.epsilon * (budget.checked_div(next.period).unwrap_or(0) as f64 - 1.0).exp2();
        let period = experiment.instance.shipped.period(&plan.inner, &next.setting, &next.setting.center)?;
        let smallest = at_most("m_{s+1} − 1 would not do", reached(next.budget.saturating_sub(1)), needed);
        checks.extend([
            equal("β_{s+1} = ρβ_s", next.setting.beta, rounded(now.setting.beta * plan.rho)),
            equal("ε_{s+1} = ηε_s", next.epsilon, rounded(now.epsilon * plan.eta)),
            equal("K_s is the inner solver's period", count(next.period), count(period)),
            at_most("m_{s+1} covers 2ε_s + M_s", needed, reached(next.budget)).unranked(),
            smallest.unranked(),
            match plan.rule {
                Rule::Gap => {
                    at_most("an inner solve ends within its budget", count(next.spent), count(next.budget))
                        .unranked()
                }
                _ => equal("an inner solve spends its whole budget", count(next.spent), count(next.budget)),
            },
        ]);
    }
    Ok(checks)
}

/// The rule is followed, ε₀ bounds the first gap, and each later gap is within `slack`·ε_s in expectation.
pub(super) fn reaches_its_accuracy(experiment: &Experiment, slack: f64) -> Checks {
    let run = experiment.run()?;
    let mut checks = follows_the_rule(experiment, &run)?;
    checks.push(experiment.accuracy("ε₀ bounds the first gap", &run[0], run[0].epsilon));
    if experiment.plan.rule == Rule::Budget {
        checks.extend(theorems::corollary_3(experiment, &run));
    }
    checks.extend(experiment.in_expectation(|run| {
        run.iter()
            .map(|step| {
                experiment.accuracy("the gap of step s is within its accuracy", step, step.epsilon * slack)
            })
            .collect()
    })?);
    Ok(checks)
}

/// Corollary 3: m_{s+1} is the smallest budget that the rule allows, and it reaches ε_{s+1}.
pub(crate) fn corollary_3(draw: &mut Draw, inner: Option<Inner>) -> Checks {
    let terms = if draw.count("equalities", 0..=3) == 3 { Terms::Equalities } else { Terms::Any };
    reaches_its_accuracy(
        &Experiment::draw(
            draw,
            Design { wanted: Wanted { terms, ..Wanted::default() }, inner, ..Design::default() },
        )?,
        1.0,
    )
}

/// Algorithm 3 keeps the rule, with M_s from the point after its extra step. Its ε_s bounds the gap before that step.
pub(crate) fn algorithm_3(draw: &mut Draw) -> Checks {
    let terms = if draw.count("equalities", 0..=3) == 3 { Terms::Equalities } else { Terms::Any };
    let design =
        Design { wanted: Wanted { terms, ..Wanted::default() }, rule: Rule::Kkt, ..Design::default() };
    let experiment = Experiment::draw(draw, design)?;
    let before_the_step = |statement, step: &Record| {
        experiment.accuracy(statement, &Record { x: step.inner_x.clone(), ..step.clone() }, step.epsilon)
    };
    let run = experiment.run()?;
    let mut checks = follows_the_rule(&experiment, &run)?;
    checks.push(before_the_step("ε₀ bounds the first gap", &run[0]));
    checks.extend(experiment.in_expectation(|run| {
        run.iter().map(|step| before_the_step("the gap of step s is within its accuracy", step)).collect()
    })?);
    Ok(checks)
}

/// Corollary 3 with the sharp form in place of Proposition 1, at any ρ below 1.
pub(crate) fn corollary_3_sharp(draw: &mut Draw) -> Checks {
    reaches_its_accuracy(&Experiment::draw(draw, Design { rule: Rule::Sharp, ..Design::default() })?, 1.0)
}

/// The driver looks at the gap every 3 + k/6 iterations, so within so many before its end the gap was still above ε_s.
fn stops_soon(experiment: &Experiment, step: &Record) -> Result<Comparison> {
    let (shipped, setting) = (&experiment.instance.shipped, &step.setting);
    let last_looks: Vec<u64> = (step.spent.saturating_sub(3 + step.spent / 6).max(1)..step.spent).collect();
    let points = shipped.iterates(
        &experiment.plan.inner,
        setting,
        &setting.center,
        &last_looks,
        &mut Context::new(0),
    )?;
    let gaps = points.iter().map(|x| shipped.duality_gap(setting, x)).collect::<Result<Vec<F128>>>()?;
    let was_above = gaps.is_empty() || gaps.iter().any(|&gap| gap > step.epsilon.value);
    Ok(fact("an inner solve ends soon after its gap is within ε_s", was_above))
}

/// Section 6.1: the duality gap bounds the true one, and stopping on it gives 2ε_s.
pub(crate) fn section_6_1(draw: &mut Draw) -> Checks {
    let experiment = Experiment::draw(draw, Design { rule: Rule::Gap, ..Design::default() })?;
    let mut checks = reaches_its_accuracy(&experiment, 2.0)?;
    let run = experiment.run()?;
    let stopped_early = run[1..].iter().filter(|step| step.spent < step.budget);
    let start = experiment.gap(&run[0], &run[0].setting.center, &experiment.minimum(&run[0])).value();
    checks
        .extend(stopped_early.map(|step| {
            experiment.accuracy("an early stop is within ε_s", step, step.epsilon).beside(start)
        }));

    let instance = &experiment.instance;
    // Only these runs can be repeated bit for bit from their subproblem alone.
    if matches!(experiment.plan.inner, Inner::Named("apg" | "bregman", _)) && instance.is_linear() {
        for step in &run[1..] {
            checks.push(stops_soon(&experiment, step)?);
        }
    }
    let (setting, x, minimum) = draw.within("gap", |draw| point_and_minimum(draw, instance))?;
    let (at, gap) = (instance.oracle.evaluate(&setting, &x), instance.shipped.duality_gap(&setting, &x)?);
    let z = instance.oracle.proximal_step(&setting, &x, &at.gradient, Bounded::ZERO);
    let defined = instance.oracle.duality_gap(&setting, &x, &at.gradient, &z);
    let gap = Bounded::exact(gap).widened(instance.oracle.error_of_gap(&setting, &x, &at, defined));
    checks.push(at_most("the duality gap bounds the true gap", at.value - minimum.value, gap));
    checks.push(
        equal("the duality gap is the primal less the dual value", gap, defined)
            .beside(gap.error() / draw.float().rounding()),
    );
    Ok(checks)
}

/// Lemma 5: M_s is at most a constant times β_s, on each path with its own c and in expectation with c = 4c₀.
pub(crate) fn lemma_5(draw: &mut Draw) -> Checks {
    let experiment = Experiment::draw(draw, Design::default())?;
    let compare = |statement, run: &Run, c: &dyn Fn(&Setting, &Setting) -> Bounded| -> Vec<Comparison> {
        let at_step = |(now, next): (&Record, &Record)| {
            let bound = now.setting.beta * experiment.overhead_rate(c(&now.setting, &next.setting));
            at_most(
                statement,
                overhead_of_step(&experiment.instance.oracle, &now.setting, &next.setting, None),
                bound,
            )
        };
        run.iter().zip(&run[1..]).map(at_step).collect()
    };
    let largest_square = |now: &Setting, next: &Setting| {
        let moves =
            now.multiplier.distance_squared(&next.multiplier).max(now.center.distance_squared(&next.center));
        moves.max(now.multiplier.norm_squared()).max(next.multiplier.norm_squared())
    };
    let run = experiment.run()?;
    let mut checks = compare("M_s ≤ β_s times the constant", &run, &largest_square);
    checks.extend(theorems::lemma_5(&experiment, &run, largest_square));
    checks.extend(experiment.in_expectation(|run| {
        compare("E[M_s] ≤ β_s times the constant", run, &|_, _| experiment.c0(run) * 4.0)
    })?);
    Ok(checks)
}

/// Proposition 2's bound on m₁ + … + m_s, for each s.
fn budgets_within(experiment: &Experiment, run: &Run, c2: Bounded) -> Vec<Comparison> {
    let growth = (experiment.plan.rho / experiment.plan.eta).ln() / LN_2;
    let (mut spent, mut bound, mut periods) = (Bounded::ZERO, Bounded::ZERO, Bounded::ZERO);
    let at_step = |(t, step): (usize, &Record)| {
        spent = spent + count(step.budget);
        periods = periods + count(step.period);
        bound = bound + count(step.period) * (growth * t as f64 + c2) + 1.0;
        let simpler = (growth + c2 + 1.0) * t as f64 * periods;
        [
            at_most("the sum of the budgets is bounded", spent, bound),
            at_most("the simpler bound is the larger", bound, simpler).unranked(),
        ]
    };
    run.iter().enumerate().skip(1).flat_map(at_step).collect()
}

/// Proposition 2: the sum of the budgets.
pub(crate) fn proposition_2(draw: &mut Draw) -> Checks {
    let experiment = Experiment::draw(draw, Design::default())?;
    experiment.in_expectation(|run| budgets_within(&experiment, run, experiment.c2(run, experiment.c0(run))))
}

/// Section 6.3: with a bounded dom g and no constraint, η = ρ is allowed and the logarithm goes. Elsewhere it is refused.
pub(crate) fn section_6_3(draw: &mut Draw) -> Checks {
    let is_bounded = draw.count("elsewhere", 0..=4) < 4;
    let wanted = if is_bounded {
        Wanted { bounded_domain: true, terms: Terms::Losses, ..Wanted::default() }
    } else {
        Wanted::default()
    };
    let experiment = Experiment::draw(draw, Design { wanted, eta_equals_rho: true, ..Design::default() })?;
    let (oracle, radius) = (&experiment.instance.oracle, experiment.instance.shipped.constants().radius);
    let Some(radius) = radius.filter(|_| oracle.parts.blocks.iter().all(|block| !block.is_constraint)) else {
        return Ok(vec![fact(
            "η = ρ is refused where the iterates may be unbounded",
            experiment.run().is_err(),
        )]);
    };
    // The paper's c₀ is infinite here. Its part is played by the diameter of dom g and by L_h₁.
    let c0 = (radius * 2.0).max(oracle.lipschitz()).squared();
    let mut checks = reaches_its_accuracy(&experiment, 1.0)?;
    checks.extend(experiment.in_expectation(|run| {
        let mut checks = budgets_within(&experiment, run, experiment.c2(run, c0));
        checks.extend(errors_within(&experiment, run, experiment.c1(run, c0)));
        checks
    })?);
    Ok(checks)
}
