//! Newton's method forgets the rounding of a long way, and says when it has arrived.

use crate::function::{AbsoluteDeviation, LeastSquares};
use crate::inner::{Context, InnerSolver, Newton};
use crate::linalg::vector;
use crate::verify::claims::prelude::*;
use crate::verify::instance::plain::{Seeded, observed};
use crate::{Problem, Subproblem};

const MOST_STEPS: usize = 60;

/// A tall fit with a few kinks, from a start that is up to 10¹² times the minimiser's size.
pub(crate) fn from_afar(draw: &mut Draw) -> Checks {
    let (n, seeded) = (draw.count("variables", 2..=6), &mut Seeded::draw(draw));
    let [fit, kinks] = [40, 3].map(|rows| seeded.matrix(rows, n, n..=n).shipped::<f64>());
    let problem = Problem::builder(n)
        .smooth(LeastSquares::new(&fit, &seeded.vector(40, 1.0))?)
        .loss(kinks, AbsoluteDeviation::new(seeded.vector(3, 1.0)))
        .build()?;
    let beta = draw.scale("beta", 0.003, 0.03);
    let subproblem = Subproblem::new(&problem, seeded.vector(n, 1.0), vec![0.0; 3], beta)?;
    let (distance, mut context) = (draw.scale("distance", 1.0, 1e12), Context::new(0));
    let start = Vec::from_iter((0..n).map(|_| seeded.number(distance)));
    let mut run = Newton.start(&subproblem, &start, &mut context);
    let has_stalled = (0..MOST_STEPS).any(|_| {
        run.advance(1);
        run.has_stalled()
    });
    let x = run.point();
    let pull = vector::difference(subproblem.center(), &x).into_iter().map(|way| beta * way);
    let rounding = Float::F64.rounding() * subproblem.quick_smoothness() * (1.0 + vector::norm(&x));
    Ok(vec![
        fact("the method says when it has stalled", has_stalled),
        same(
            "a distant start leaves none of its rounding",
            &observed(&subproblem.gradient(&x)).widened(rounding),
            &observed(&Vec::from_iter(pull)),
        )
        .beside(1.0),
    ])
}
