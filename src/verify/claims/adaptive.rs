//! The default schedule is Algorithm 1 on a rescaled problem, so Algorithm 1's claims hold there.

use std::ops::ControlFlow;

use super::prelude::*;
use crate::verify::Audit;
use crate::verify::audit::reading::{setting, split};
use crate::verify::instance::restated::Restated;
use crate::verify::instance::{Optimum, shipped};
use crate::verify::registry::{self, Inner};
use crate::{Solver, Step};

const STEPS: usize = 8;

/// The audit's claims, and with a planted optimum also Lemma 4 and all of Theorem 1.
pub(crate) fn adaptive_schedule(draw: &mut Draw) -> Checks {
    let inner = draw.flag("forces-a-solver").then(|| registry::any_solver(draw));
    let (instance, optimum) = Instance::planted(draw, Wanted::default())?;
    assume(optimum.x.join(&optimum.multiplier).length() > 0.0, "the optimum is not the start")?;
    at_precision!(draw.float(), watch)(&instance, &optimum, inner, draw.used.digest())
}

fn watch<T: Real>(instance: &Instance, optimum: &Optimum, inner: Option<Inner>, seed: u64) -> Checks {
    let problem = shipped::problem::<T>(instance.shipped.as_ref());
    let solver = Solver::new().max_outer(STEPS).seed(seed);
    let solver = inner.into_iter().fold(solver, |solver, inner| solver.inner(inner.at::<T>()));
    let (mut audit, mut checks) = (Audit::new(), Vec::new());
    // Rounding can leave the planted data unbounded. A solve then seeks a feasible point, for which x* needs no multiplier.
    let feasible = Optimum { x: optimum.x.clone(), multiplier: optimum.multiplier.times(0.0), ..*optimum };
    solver.solve_observed(problem, |step| {
        let optimum = if step.reformulation.is_of(problem) { optimum } else { &feasible };
        checks.extend(audit.compare(step).into_iter().flat_map(|(_, comparisons)| comparisons));
        checks.extend(against_the_optimum(&Restated::new(&instance.oracle, optimum, step), step));
        ControlFlow::Continue(())
    })?;
    Ok(checks)
}

fn against_the_optimum<T: Real>(best: &Restated<T>, step: &Step<T>) -> Vec<Comparison> {
    let (problem, Setting { center, multiplier, beta }) =
        (step.subproblem.problem(), setting(step.subproblem));
    let (x, next, gap, error) = best.read(step);
    let (before, after, optimum) = (center.join(&multiplier), x.join(&next), best.saddle_point());
    let reach = before.distance(&optimum) + (gap * 2.0 / beta).sqrt();
    let (losses, constraints) = split(problem, &next.minus(&multiplier));
    let squares = multiplier.norm_squared() - next.norm_squared() + best.x.distance_squared(&center);
    let above =
        gap + beta * (Bounded::computed(problem.loss_lipschitz(), 0.0) * losses.norm() + squares / 2.0);
    let below = beta * split(problem, &best.multiplier).1.norm() * constraints.norm();
    let size = before.length() + after.length() + optimum.length();
    let energy = best.stiffness * size * size + gap.error() / Float::of::<T>().rounding();
    vec![
        equal("the rescaled problem has the same optimum", best.unmet(), 0.0).beside(best.stiffness * size),
        at_most("Lemma 4 bounds the distance to the optimum", after.distance(&optimum), reach).as_observed(),
        at_most("Lemma 4 bounds the length of a step", after.distance(&before), reach).as_observed(),
        at_most("Theorem 1 bounds F(x^s) − F* above", error, above).beside(energy).as_observed(),
        at_most("Theorem 1 bounds F(x^s) − F* below", -error, below).beside(energy).as_observed(),
    ]
}
