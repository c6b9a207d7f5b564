//! A few steps of the shipped outer loop, recorded by an observer.

use std::ops::ControlFlow;

use super::Setting;
use super::plain::observed;
use crate::KktResiduals;
use crate::linalg::vector::cast;
use crate::verify::Bounded;
use crate::verify::engine::bounded::Point;
use crate::verify::registry::Inner;
use crate::{Budget, Error, Problem, Real, Result, Schedule, Solver};

/// What ends an inner solve.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Rule {
    /// Algorithm 2.
    #[default]
    Budget,
    /// Section 6.1.
    Gap,
    /// Algorithm 3.
    Kkt,
    /// Algorithm 2 with the sharp budget.
    Sharp,
    /// One of the schedules past the paper.
    Further(Schedule),
}

pub(crate) struct Plan {
    pub(crate) inner: Inner,
    pub(crate) rule: Rule,
    /// x⁻¹, λ⁰ and β₀.
    pub(crate) start: Setting,
    pub(crate) rho: Bounded,
    pub(crate) eta: Bounded,
    pub(crate) first_budget: u64,
    pub(crate) steps: usize,
}

/// Step s of a run.
#[derive(Clone)]
pub(crate) struct Record {
    /// H_s as Algorithm 1 defines it from the step before, whatever the solver took it to be, unless the rule moves the centre.
    pub(crate) setting: Setting,
    /// x̃^s.
    pub(crate) inner_x: Point,
    pub(crate) x: Point,
    pub(crate) next_multiplier: Point,
    pub(crate) epsilon: Bounded,
    pub(crate) period: u64,
    pub(crate) budget: u64,
    pub(crate) spent: u64,
    /// The KKT residuals that the solver reports: in x, in λ₁ and in λ₂.
    pub(crate) residuals: [Bounded; 3],
}

pub(crate) type Run = Vec<Record>;

pub(super) fn record<T: Real>(problem: &Problem<T>, plan: &Plan, seed: u64) -> Result<Run> {
    let number = |number: Bounded| T::narrow(number.value);
    let solver = Solver::new()
        .inner(plan.inner.at::<T>())
        .schedule(match plan.rule {
            Rule::Gap => Schedule::EarlyStop,
            Rule::Further(schedule) => schedule,
            _ => Schedule::Paper,
        })
        .budget(if plan.rule == Rule::Sharp { Budget::Sharp } else { Budget::Paper })
        .kkt(plan.rule == Rule::Kkt)
        .warm_start(cast(&plan.start.center.entries), cast(&plan.start.multiplier.entries))
        .beta0(number(plan.start.beta))
        .max_outer(plan.steps)
        .keep_going()
        .seed(seed);
    let solver = match plan.rule {
        Rule::Further(Schedule::Relative | Schedule::Linear) => solver,
        _ => solver.rho(number(plan.rho)).eta(number(plan.eta)).m0(plan.first_budget),
    };
    let mut run = Run::new();
    solver.solve_observed(problem, |step| {
        // The solver projects its start, which moves a point of the domain by rounding at most.
        let first = (step.subproblem.center(), step.subproblem.center_multiplier());
        let (center, multiplier) = match run.last().filter(|_| plan.rule != Rule::Further(Schedule::Relative))
        {
            Some(last) => (last.x.clone(), last.next_multiplier.clone()),
            None => (observed(first.0), observed(first.1)),
        };
        let residuals =
            |KktResiduals { stationarity, loss, constraint, .. }| [stationarity, loss, constraint];
        run.push(Record {
            setting: Setting { center, multiplier, beta: Bounded::exact(step.subproblem.beta()) },
            inner_x: observed(step.inner_point),
            x: observed(step.point),
            next_multiplier: observed(step.next_multiplier),
            epsilon: Bounded::exact(step.epsilon),
            period: step.period,
            budget: step.budget,
            spent: step.inner_iterations,
            residuals: step.kkt.map_or([T::of(f64::NAN); 3], residuals).map(Bounded::exact),
        });
        ControlFlow::Continue(())
    })?;
    if run.len() != plan.steps {
        return Err(Error::invalid(
            "the run",
            format!("took {} steps of the {} asked for", run.len(), plan.steps),
        ));
    }
    Ok(run)
}
