//! What a presolve should take out of a program is taken out, and the answer still holds for all of it.

use std::ops::ControlFlow;

use super::attempt::{Attempt, Settings};
use super::prelude::*;
use super::status::{near_the_optimum, promises};
use crate::verify::planted::{CLUTTER, Recipe, Sheet};

/// The solve, with the rows, variables and entries of the problem that its first step ran on, and whether each step's
/// multipliers pushed only against sides that their rows have. The finish would mend any that did not.
fn solved<T: Real>(sheet: &Sheet) -> Result<(Attempt<T>, [usize; 3], bool)> {
    let (mut sizes, mut has_sides) = (None, true);
    let attempt = Attempt::<T>::run(sheet, Settings::default(), &mut |model, step| {
        let outer = &model.problem().terms().outer;
        let mut rows = outer.pieces.iter().zip(step.multipliers).zip(outer.in_joint());
        has_sides &= rows.all(|((piece, &y), in_joint)| in_joint || (piece.low <= y && y <= piece.high));
        let matrix = &step.subproblem.problem().terms().matrix;
        sizes.get_or_insert([matrix.rows(), matrix.columns(), matrix.nonzeros()]);
        ControlFlow::Continue(())
    })?;
    Ok((attempt, sizes.unwrap_or_default(), has_sides))
}

fn compared<T: Real>(plain: &Sheet, cluttered: &Sheet) -> Checks {
    let ((_, least, _), (attempt, sizes, has_sides)) = (solved::<T>(plain)?, solved::<T>(cluttered)?);
    let is_gone = fact(
        "the clutter adds no row, variable or entry to what is solved",
        (0..3).all(|k| sizes[k] <= least[k]),
    );
    let near = Vec::from_iter(near_the_optimum(&attempt, cluttered));
    Ok([
        vec![is_gone.noting(format!(": {sizes:?} against {least:?}"))],
        vec![fact("a step's multipliers come back to sides that their rows have", has_sides)],
        attempt.status(cluttered, Settings::default()),
        promises(&attempt),
        near,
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
    at_precision!(draw.float(), compared)(&recipe.cluttered(&[]), &recipe.cluttered(&kinds))
}
