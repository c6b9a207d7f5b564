//! A ray with noise on it is made exact again, in few rounds. The recession cone has a ray just where the program has one.

use std::cell::Cell;

use crate::certificate::{Judge, Refusal};
use crate::linalg::Random;
use crate::linalg::random::gaussian;
use crate::polish::{Site, first_passing};
use crate::problem::{Pair, Units};
use crate::solver::Incumbent;
use crate::verify::claims::prelude::*;
use crate::verify::engine::expectation::in_expectation;
use crate::verify::planted::Recipe;
use crate::{Solver, Status};

/// Each way with a family, and the mean number of rays that it may put to the judge: of infeasibility, and of descent.
const ALLOWED: [(&str, [f64; 2]); 8] = [
    ("trim linear", [4.0, 1.5]),
    ("straighten linear", [4.0, 3.5]),
    ("straighten quadratic", [4.0, 3.5]),
    ("straighten quadratic-rows", [f64::NAN, 3.5]),
    ("straighten second-order", [3.0, 3.5]),
    ("face second-order", [6.0, 11.0]),
    ("face semidefinite", [6.0, 11.0]),
    ("face exponential", [6.5, 12.0]),
];
/// A ray that is not mended counts as this many.
const FAILED: f64 = 30.0;

/// The rays that are put to the judge. The first is that of a solve, with noise on it.
fn rounds(way: &str, recipe: Recipe, is_infeasible: bool) -> Result<f64> {
    let model = recipe.unsolvable(is_infeasible, !is_infeasible, Float::F64).model::<f64>()?;
    let (problem, mut random) = (model.problem(), Random::new(recipe.seed));
    let (solution, units) = (Solver::new().solve(problem)?, Units::natural(problem));
    let (Some(ray), true) = (solution.ray, (solution.status == Status::Infeasible) == is_infeasible) else {
        return Ok(FAILED);
    };
    let (judge, site, count) =
        (Judge::new(problem, &units, 1.0), Site { terms: problem.terms(), units: &units }, Cell::new(0.0));
    let near = judge.measure(Pair::origin(problem));
    let check = |ray: Vec<f64>| -> std::result::Result<(), Refusal> {
        count.set(count.get() + 1.0);
        if is_infeasible { judge.infeasible(ray, &near).map(drop) } else { judge.descent(ray).map(drop) }
    };
    let own_units = if is_infeasible { &units.rows } else { &units.columns };
    let size = ray.iter().zip(own_units).fold(0.0, |most, (entry, unit)| f64::max(most, entry.abs() / unit));
    // Trimming mends only the entries that should be zero.
    let noise = |entry: f64| if way != "trim" { 1e-7 } else { 1e-12 * f64::from(entry == 0.0) };
    let noisy: Vec<f64> = ray
        .iter()
        .zip(own_units)
        .map(|(&entry, unit)| entry + noise(entry) * size * unit * gaussian(&mut random))
        .collect();
    let conditions = if is_infeasible { site.of_farkas() } else { Some(site.of_descent()) };
    let mended = match way {
        "trim" => first_passing(&noisy, own_units, check).ok(),
        "straighten" => conditions.and_then(|own| own.straighten(noisy, &check)),
        _ => conditions.and_then(|own| own.on_a_face(&noisy, 1e-4, &check)),
    };
    Ok(mended.map_or(FAILED, |()| count.get().min(FAILED)))
}

pub(super) fn receding(draw: &mut Draw) -> Checks {
    let (recipe, descends) = (Recipe::draw(draw, &["linear", "quadratic"]), draw.flag("descends"));
    let sheet =
        if descends { recipe.unsolvable(false, true, Float::F64) } else { recipe.solvable(Float::F64) };
    let model = sheet.model::<f64>()?;
    let (problem, units) = (model.problem(), Units::natural(model.problem()));
    let incumbent = Incumbent::new(problem, &units, 1.0, &Pair::origin(problem), false);
    let found = Solver::new().receding_ray(problem).map(|ray| incumbent.offer_descent(&ray).is_some());
    let at_origin = problem.recession().map(|cone| cone.infeasibility(&vec![0.0; problem.variables()]));
    Ok(vec![
        fact("the recession cone holds the origin", at_origin == Some(0.0)),
        fact("it gives a ray of the program, if there is one", found == descends.then_some(true)),
    ])
}

pub(super) fn straightened(draw: &mut Draw) -> Checks {
    let (name, allowed) = ALLOWED[draw.choice("way", &ALLOWED.map(|(name, _)| name))];
    let ((way, family), is_infeasible) = (name.split_once(' ').unwrap_or_default(), !draw.flag("descends"));
    let allowed = allowed[usize::from(!is_infeasible)];
    assume(allowed.is_finite(), "the ray has conditions to meet")?;
    in_expectation(true, (draw.count("seed", 0..=1 << 22) as u64) << 10, &mut |seed| {
        let recipe = Recipe { family, shape: "tall", seed, is_degenerate: false, octaves: 8 };
        let found = rounds(way, recipe, is_infeasible)?;
        Ok(vec![at_most("a noisy ray is mended in few rounds", found, allowed)])
    })
}
