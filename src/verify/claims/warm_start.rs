//! A solve in a workspace is as right as any other, and is short where the problem has changed little.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::attempt::{Attempt, Settings};
use super::prelude::*;
use super::status::{near_the_optimum, promises};
use crate::inner::Apg;
use crate::verify::engine::expectation::in_expectation;
use crate::verify::instance::plain::observed;
use crate::verify::planted::{PROGRAMS, Recipe, Sheet, Truth};
use crate::{Schedule, Solver, Workspace};

/// Each family, with the mean inner iterations of a warm solve once the costs have moved by 1/128, and by 1/8.
const ALLOWED: [(&str, [f64; 2]); 5] = [
    ("linear", [3.5, 8.5]),
    ("quadratic", [3.5, 8.5]),
    ("second-order", [4.2, 8.5]),
    ("semidefinite", [11.0, 13.0]),
    ("exponential", [7.5, 11.5]),
];

fn after<T: Real>(first: &Sheet, second: &Sheet) -> Result<[Attempt<T>; 2]> {
    let mut workspace = Workspace::new();
    let mut solve = |sheet| {
        Attempt::run_in(&mut workspace, sheet, Settings::default(), &mut |_, _| ControlFlow::Continue(()))
    };
    Ok([solve(first)?, solve(second)?])
}

fn is_right<T: Real>(first: &Sheet, second: &Sheet) -> Checks {
    let [_, attempt] = after::<T>(first, second)?;
    Ok([
        attempt.status(second, Settings::default()),
        promises(&attempt),
        if matches!(second.truth, Truth::Optimum(_)) {
            near_the_optimum(&attempt, second)
        } else {
            Vec::new()
        },
    ]
    .concat())
}

/// The iterates of a problem with no solution run off, so the solve after it starts cold. A listener hears both.
fn after_a_ray(draw: &mut Draw) -> Checks {
    let recipe = Recipe { shape: "tall", ..Recipe::draw(draw, &["linear", "quadratic"]) };
    let infeasible = recipe.unsolvable(true, false, Float::F64);
    let [first, second] =
        [infeasible.clone(), infeasible.with_first_row_slack()].map(|sheet| sheet.model::<f64>());
    let (first, second, mut workspace, heard) =
        (first?, second?, Workspace::new(), Arc::new(AtomicBool::new(false)));
    assume(
        Solver::new().solve_in(&mut workspace, first.problem())?.ray.is_some(),
        "the first solve finds its ray",
    )?;
    let ear = Arc::clone(&heard);
    let solver = Solver::new().max_outer(1).on_interior_step(move |_, _| ear.store(true, Ordering::Relaxed));
    let (warm, cold) = (solver.solve_in(&mut workspace, second.problem())?, solver.solve(second.problem())?);
    let is_interior = cold.inner_solvers.first().is_some_and(|name| name == "interior");
    Ok(vec![
        fact("a solve after a ray is a cold one", warm.x == cold.x),
        fact("an interior solve is heard", heard.load(Ordering::Relaxed) == is_interior),
    ])
}

/// An answer, in the user's own terms, is where the solve that is given it starts.
fn from_an_answer<T: Real>(sheet: &Sheet) -> Checks {
    let Attempt { model, solution, .. } = Attempt::<T>::unwatched(sheet, Settings::default())?;
    let answer = model.answer(solution.clone()).solution;
    let solver = Solver::new().schedule(Schedule::Paper).inner(Apg).m0(1).max_outer(1);
    let (mut checks, whole) = (Vec::new(), |x: &[T], multipliers: &[T]| observed(&[x, multipliers].concat()));
    // The start is projected on its domain, which an answer misses by rounding.
    let due = whole(&solution.x, &solution.multipliers);
    let due = due.clone().widened(Solver::<T>::default_tolerance().to_f64() * due.length());
    model.warm_start(solver, &answer.x, None, Some(&answer.multipliers))?.solve_observed(
        model.problem(),
        |step| {
            let start = whole(step.subproblem.center(), step.subproblem.center_multiplier());
            checks.push(
                same("a solve starts from the answer that it is given", &start, &due)
                    .beside(due.error / T::EPSILON.to_f64()),
            );
            ControlFlow::Break(())
        },
    )?;
    Ok(checks)
}

pub(crate) fn warm_start(draw: &mut Draw) -> Checks {
    if draw.count("from-an-answer", 0..=3) == 3 {
        let sheet = Recipe { shape: "tiny", ..Recipe::draw(draw, &PROGRAMS) }.solvable(draw.float());
        return at_precision!(draw.float(), from_an_answer)(&sheet);
    }
    if draw.count("after-a-ray", 0..=9) == 9 {
        return after_a_ray(draw);
    }
    let (float, transforms) = (draw.float(), ["objective", "units", "infeasible", "work"]);
    // In f32 a cold solve is short already, and in f128 Newton's steps are most of the work.
    let transform = transforms[draw.choice("change", &transforms[..if float == Float::F64 { 4 } else { 3 }])];
    if transform == "work" {
        let (family, allowed) = ALLOWED[draw.choice("family", &ALLOWED.map(|(family, _)| family))];
        let (share, allowed) = if draw.flag("far") { (0.125, allowed[1]) } else { (1.0 / 128.0, allowed[0]) };
        return in_expectation(true, (draw.count("seed", 0..=1 << 22) as u64) << 10, &mut |seed| {
            let sheet =
                Recipe { family, shape: "tall", seed, is_degenerate: false, octaves: 4 }.solvable(float);
            let [_, warm] = after::<f64>(&sheet.clone().with_costs_moved(share), &sheet)?;
            let iterations = (warm.solution.inner_iterations as f64).min(4.0 * allowed);
            Ok(vec![at_most("a warm solve takes few iterations", iterations, allowed)])
        });
    }
    let recipe = Recipe::draw(draw, &PROGRAMS);
    let sheet = recipe.solvable(float);
    let (first, second) = match transform {
        "objective" => (sheet.clone().weighted(1.125), sheet),
        "units" => (Recipe { octaves: recipe.octaves / 2, ..recipe }.solvable(float), sheet),
        _ => (
            recipe.unsolvable(true, false, float).with_first_row_slack(),
            recipe.unsolvable(true, false, float),
        ),
    };
    at_precision!(float, is_right)(&first, &second)
}
