//! A solve in a workspace is as right as any other, and is short where the problem has changed little.

use std::ops::ControlFlow;

use super::attempt::{Attempt, Settings};
use super::prelude::*;
use super::status::{near_the_optimum, promises};
use crate::Workspace;
use crate::verify::engine::expectation::in_expectation;
use crate::verify::planted::{PROGRAMS, Recipe, Sheet};

/// Each family, with the share of a cold solve's inner iterations that a warm one may take in the mean.
const SHARES: [(&str, f64); 4] =
    [("linear", 0.6), ("quadratic", 0.5), ("second-order", 0.8), ("exponential", 0.8)];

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
        Vec::from_iter(near_the_optimum(&attempt, second)),
    ]
    .concat())
}

pub(crate) fn warm_start(draw: &mut Draw) -> Checks {
    let (float, changes) = (draw.float(), ["objective", "units", "infeasible", "work"]);
    // In f32 a cold solve is short already, and in f128 Newton's steps are most of the work.
    let change = changes[draw.choice("change", &changes[..if float == Float::F64 { 4 } else { 3 }])];
    if change == "work" {
        let (family, share) = SHARES[draw.choice("family", &SHARES.map(|(family, _)| family))];
        return in_expectation(true, (draw.count("seed", 0..=1 << 22) as u64) << 10, &mut |seed| {
            let sheet =
                Recipe { family, shape: "tall", seed, is_degenerate: false, octaves: 4 }.solvable(float);
            let [cold, warm] = after::<f64>(&sheet, &sheet.clone().weighted(1.0 + 1.0 / 128.0))?
                .map(|own| own.solution.inner_iterations as f64);
            Ok(vec![at_most(
                "a warm solve takes its share of a cold one's iterations",
                warm,
                share * cold.max(1.0),
            )])
        });
    }
    let recipe = Recipe::draw(draw, &PROGRAMS);
    let sheet = recipe.solvable(float);
    let (first, second) = match change {
        "objective" => (sheet.clone().weighted(1.125), sheet),
        "units" => (Recipe { octaves: recipe.octaves / 2, ..recipe }.solvable(float), sheet),
        _ => (
            recipe.unsolvable(true, false, float).with_first_row_slack(),
            recipe.unsolvable(true, false, float),
        ),
    };
    at_precision!(float, is_right)(&first, &second)
}
