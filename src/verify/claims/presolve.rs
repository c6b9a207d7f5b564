//! A postsolve undoes its presolve, and rows and columns that a presolve would take out change no answer.

use std::ops::ControlFlow;

use super::attempt::{Attempt, Settings, optimum};
use super::prelude::*;
use super::status::{near_the_optimum, promises};
use crate::presolve::Presolved;
use crate::problem::{Pair, Scaling, ScalingCache};
use crate::verify::audit::ledger::Ledger;
use crate::verify::planted::{CLUTTER, Recipe, Sheet};
use crate::{Solver, Status, Subproblem};

/// The presolved program has the planted optimum, and its solution leads back to one of the whole program.
pub(crate) fn postsolve(draw: &mut Draw) -> Checks {
    let families = ["linear", "quadratic", "second-order"];
    let recipe = Recipe { shape: "tiny", octaves: 4, ..Recipe::draw(draw, &families) };
    let kinds: Vec<&str> = (0..4).map(|k| CLUTTER[draw.choice(&format!("clutter{k}"), &CLUTTER)]).collect();
    let sheet = recipe.cluttered(&kinds);
    let model = sheet.model::<f64>()?;
    let problem = model.problem();
    let reformulation = Presolved::of(problem, &Scaling::of(problem), &ScalingCache::default()).reformulation;
    let solution = Solver::new().tolerance(1e-10).solve(reformulation.problem())?;
    let entered =
        reformulation.forward(&Pair { x: sheet.x.clone(), multipliers: vec![0.0; problem.multipliers()] });
    let (value, infeasibility) = Ledger::new(reformulation.problem()).objective_and_infeasibility(&entered.x);
    let planted =
        optimum(&sheet).widened(Ledger::new(problem).objective_and_infeasibility(&sheet.x).0.error());
    let mut checks = vec![
        equal("the reduced program has the same optimum", value, planted).beside(1.0),
        equal("and the solution is feasible in it", infeasibility, 0.0).beside(1.0),
        fact("it has no ray", solution.ray.is_none()),
    ];
    if solution.status == Status::Optimal {
        let last =
            Subproblem::new(reformulation.problem(), solution.x.clone(), solution.multipliers.clone(), 1.0)?;
        let Pair { x, multipliers } = reformulation.postsolve(&solution.x, &solution.multipliers, &last);
        let error = problem.check(&x, Some(&multipliers))?.error;
        checks.push(at_most("its solution leads back to one of the whole", error, 1e-6).unranked());
    }
    Ok(checks)
}

fn is_right<T: Real>(sheet: &Sheet) -> Checks {
    // The finish would mend a multiplier on the wrong side, so each step's are looked at.
    let mut has_sides = true;
    let attempt = Attempt::<T>::run(sheet, Settings::default(), &mut |model, step| {
        let outer = &model.problem().terms().outer;
        let mut rows = outer.pieces.iter().zip(step.multipliers).zip(outer.in_joint());
        has_sides &= rows.all(|((piece, &y), in_joint)| in_joint || (piece.low <= y && y <= piece.high));
        ControlFlow::Continue(())
    })?;
    let sides = vec![fact("a step's multipliers come back to sides that their rows have", has_sides)];
    Ok([
        sides,
        attempt.status(sheet, Settings::default()),
        promises(&attempt),
        near_the_optimum(&attempt, sheet),
    ]
    .concat())
}

pub(super) fn cluttered(draw: &mut Draw) -> Checks {
    let shapes = ["tiny", "tall", "wide", "sparse"];
    let shape = shapes[draw.choice("size", &shapes[..if draw.float() == Float::F128 { 2 } else { 4 }])];
    let recipe =
        Recipe { shape, ..Recipe::draw(draw, &["linear", "quadratic", "second-order", "exponential"]) };
    let kinds: Vec<&str> = (0..draw.count("kinds", 1..=3))
        .map(|k| CLUTTER[draw.choice(&format!("clutter{k}"), &CLUTTER)])
        .collect();
    at_precision!(draw.float(), is_right)(&recipe.cluttered(&kinds))
}
