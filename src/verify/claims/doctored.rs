//! Points that are nearly a solution, for the judge to look at.

use super::prelude::*;
use crate::linalg::Random;
use crate::linalg::random::gaussian;
use crate::linalg::vector::{cast, largest};
use crate::problem::Pair;
use crate::verify::planted::{Recipe, Sheet};
use crate::{Problem, Solver};

/// A planted problem, and its solution with some entries of x, of the multipliers or of both moved.
pub(super) struct Doctored<T> {
    pub(super) sheet: Sheet,
    pub(super) problem: Problem<T>,
    pub(super) planted: Pair<T>,
    pub(super) pair: Pair<T>,
}

impl<T: Real> Doctored<T> {
    pub(super) fn draw(draw: &mut Draw, families: &[&'static str]) -> Result<Self> {
        let shapes = ["tiny", "tall", "wide"];
        let recipe = Recipe { shape: shapes[draw.choice("size", &shapes)], ..Recipe::draw(draw, families) };
        let (sheet, tolerance) = (recipe.solvable(draw.float()), Solver::<T>::default_tolerance());
        let (problem, planted) = (
            sheet.model::<T>()?.problem().clone(),
            Pair { x: cast(&sheet.x), multipliers: cast(&sheet.multipliers) },
        );
        let (mut pair, mut random) = (planted.clone(), Random::new(recipe.seed));
        let (size, share) =
            (draw.scale("move", tolerance.to_f64(), 1.0), draw.scale("share-moved", 0.02, 1.0));
        let moves = draw.choice("moves", &["x", "multipliers", "both"]);
        let both = [&mut pair.x, &mut pair.multipliers].into_iter().enumerate();
        for (_, entries) in both.filter(|&(k, _)| moves != 1 - k) {
            let (typical, chosen) = (largest(entries) / T::of(8.0), random.below(entries.len().max(1)));
            for (k, entry) in entries.iter_mut().enumerate() {
                if k == chosen || random.uniform() < share {
                    *entry += T::of(size * gaussian(&mut random))
                        * if *entry == T::ZERO { typical } else { *entry };
                }
            }
        }
        problem.project(&mut pair.x);
        Ok(Self { sheet, problem, planted, pair })
    }
}
