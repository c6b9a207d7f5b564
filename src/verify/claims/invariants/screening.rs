//! Safe screening never drops a variable of the planted support.

use crate::Subproblem;
use crate::inner::{Context, Coordinate, InnerSolver, SafeBall};
use crate::linalg::vector::{self, cast};
use crate::problem::Gradient;
use crate::verify::claims::prelude::*;
use crate::verify::instance::plain::{Seeded, observed};
use crate::verify::planted::{Recipe, Sheet};

const ROUNDS: usize = 12;

pub(crate) fn screening(draw: &mut Draw) -> Checks {
    let recipe = Recipe { octaves: 0, ..Recipe::draw(draw, &["lasso"]) };
    // A default solve screens only wide, dense data.
    let sheet = Recipe { shape: if draw.flag("wide") { "dense-wide" } else { recipe.shape }, ..recipe }
        .solvable(draw.float());
    let (noise, distance) =
        (draw.within("start", Seeded::draw).vector(sheet.x.len(), 0.2), draw.scale("distance", 1e-4, 1.0));
    // The start has lost some of the support, so that a variable at zero may belong to it.
    // Strays enter the working set and come to rest there, which gives the rule something to drop.
    let stray = if draw.flag("strays") { 0.01 } else { 0.0 };
    let start = sheet.x.iter().zip(noise).enumerate().map(|(j, (&x, noise))| match x == 0.0 {
        true if j % 8 == 0 => stray * distance * noise,
        _ if noise > 0.0 && distance > 0.1 => 0.0,
        _ => x * (1.0 + distance * noise),
    });
    at_precision!(draw.float(), screened)(&sheet, &start.collect::<Vec<_>>(), draw.scale("beta", 1e-6, 1.0))
}

fn screened<T: Real>(sheet: &Sheet, start: &[f64], beta: f64) -> Checks {
    let (model, best) = (sheet.model::<T>()?, cast::<f64, T>(&sheet.x));
    // Centred at a solution, H has that for its minimiser.
    let subproblem = Subproblem::new(model.problem(), best.clone(), Vec::new(), T::of(beta))?;
    let (terms, at_best) = (model.problem().terms(), Gradient::at(&subproblem, &best));
    let (mut context, mut checks, l1) = (Context::new(0), Vec::new(), terms.regularizer.pieces[0].high);
    let mut run = Coordinate.start(&subproblem, &cast(start), &mut context);
    for _ in 0..ROUNDS {
        let (x, size) = (run.point(), observed(&at_best.image).length() + observed(&at_best.slopes).length());
        let at = Gradient::at(&subproblem, &x);
        let steepest = vector::largest(&at.gradient);
        let residual = if steepest > l1 { (steepest / l1 - T::ONE).to_f64().min(1e3) } else { 0.0 };
        let ball = SafeBall::around(&subproblem, &x, &at, residual);
        let centre: Vec<T> = at.slopes.iter().map(|&slope| T::of(ball.share) * slope).collect();
        let rounding = Float::of::<T>().rounding().max(Float::F64.rounding()) * size;
        let pinned = vector::places_where(x.len(), |j| ball.pins(&subproblem, &at, j));
        checks.extend([
            at_most(
                "the ball holds the slopes of the solution",
                observed(&centre).widened(rounding).distance(&observed(&at_best.slopes)),
                ball.radius,
            )
            .beside(size),
            fact(
                "no variable of the planted support is screened",
                pinned.iter().all(|&j| best[j] == T::ZERO),
            ),
        ]);
        if run.has_stalled() {
            break;
        }
        run.advance(1);
    }
    Ok(checks)
}
