//! Safe screening never drops a variable of the planted support.

use crate::Subproblem;
use crate::inner::{Context, Coordinate, InnerSolver, SafeBall, Workings};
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

/// H(x) less the dual value of these slopes, for a lasso.
fn duality_gap<T: Real>(subproblem: &Subproblem<T>, x: &[T], slopes: &[T], l1: T) -> Bounded {
    let (terms, beta) = (subproblem.problem().terms(), subproblem.beta());
    let rows =
        terms.fit.iter().zip(slopes).map(|(loss, &slope)| Bounded::computed(loss.conjugate(slope), 0.0));
    let pull = terms.matrix.transposed_times(slopes);
    let of_variable = |(j, &center): (usize, &T)| {
        let wanted = Bounded::computed(
            beta * center - pull[j],
            (vector::norm(slopes) * terms.matrix.column_norms()[j]).to_f64(),
        );
        ((wanted.abs() - l1.widen()).max(0.0).squared() / (beta + terms.ridge[j]).widen()
            - Bounded::computed(beta * center * center, 0.0))
            / 2.0
    };
    let size = observed(&terms.image(x)).length() * observed(slopes).length();
    let value = Bounded::rounded(
        subproblem.value(x).widen(),
        Float::of::<T>().rounding().max(Float::F64.rounding()),
        4.0 * size,
    );
    let gap = value + rows.chain(subproblem.center().iter().enumerate().map(of_variable)).sum::<Bounded>();
    // The solver adds the rounding of its terms, so that the ball is never too small. Its sum's errors are a random walk.
    (gap + gap.error()).widened(gap.error() * (slopes.len() as f64).sqrt())
}

fn screened<T: Real>(sheet: &Sheet, start: &[f64], beta: f64) -> Checks {
    let (model, best) = (sheet.model::<T>()?, cast::<f64, T>(&sheet.x));
    // Centred at a solution, H has that for its minimiser.
    let subproblem = Subproblem::new(model.problem(), best.clone(), Vec::new(), T::of(beta))?;
    let (terms, at_best) = (model.problem().terms(), Gradient::at(&subproblem, &best));
    let (mut context, mut checks, l1) = (Context::new(0), Vec::new(), terms.regularizer.pieces[0].high);
    let mut run = Coordinate.start(&subproblem, &cast(start), &mut context);
    for _ in 0..ROUNDS {
        let Workings::Coordinate { screened, working, residual: own_residual, .. } = run.workings() else {
            break;
        };
        let (x, size) = (run.point(), observed(&at_best.image).length() + observed(&at_best.slopes).length());
        let at = Gradient::at(&subproblem, &x);
        let steepest = vector::largest(&at.gradient);
        let residual = if steepest > l1 { (steepest / l1 - T::ONE).to_f64().min(1e3) } else { 0.0 };
        let ball = SafeBall::around(&subproblem, &x, &at, residual);
        let centre: Vec<T> = at.slopes.iter().map(|&slope| T::of(ball.share) * slope).collect();
        let rounding = Float::of::<T>().rounding().max(Float::F64.rounding()) * size;
        let pinned = vector::places_where(x.len(), |j| ball.pins(&subproblem, &at, j));
        let has_room = |j: usize| {
            at_best.gradient[j].abs() + T::of(2.0 * ball.radius + rounding) * terms.matrix.column_norms()[j]
                < l1
        };
        let gap = duality_gap(&subproblem, &x, &centre, l1);
        checks.extend([
            equal(
                "its radius is that of the duality gap",
                Bounded::computed(ball.radius, 0.0).squared() / 2.0,
                gap,
            )
            .beside(size * size),
            at_most(
                "the ball holds the slopes of the solution",
                observed(&centre).widened(rounding).distance(&observed(&at_best.slopes)),
                ball.radius,
            )
            .beside(size),
            fact(
                "no variable of the planted support is screened",
                pinned.iter().chain(&screened).all(|&j| best[j] == T::ZERO),
            ),
            fact(
                "each variable with room for the whole ball is pinned",
                (0..x.len()).all(|j| !has_room(j) || pinned.contains(&j)),
            ),
        ]);
        let (matrix, own_ball) = (&terms.matrix, SafeBall::around(&subproblem, &x, &at, own_residual));
        let is_due = matrix.columns() >= matrix.rows()
            && matrix.nonzeros() >= 20 * matrix.columns()
            && own_residual < 0.1;
        let is_kept = |&j: &usize| x[j] == T::ZERO && own_ball.pins(&subproblem, &at, j);
        checks.push(fact(
            "the rule is applied to wide, full data near the solution, and only there",
            if is_due { !working.iter().any(is_kept) } else { screened.is_empty() },
        ));
        if run.has_stalled() {
            break;
        }
        run.advance(1);
    }
    Ok(checks)
}
