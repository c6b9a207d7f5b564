//! A round of coordinate descent spends what its rule allows, and counts it.

use crate::Problem;
use crate::Subproblem;
use crate::function::{L1, LeastSquares, Logistic};
use crate::inner::{Context, Coordinate, InnerSolver, Rehearsal, Workings};
use crate::linalg::vector;
use crate::problem::Gradient;
use crate::verify::claims::prelude::*;
use crate::verify::instance::plain::Seeded;

/// Under ‖·‖₁ a move is a multiple of Newton's step, but for the entries that it stops at zero.
fn moves_along_the_step(found: &Rehearsal) -> bool {
    found.moves.iter().zip([0.5, 4.0, -30.0]).all(|((to, _), length)| {
        (0..to.len()).all(|k| {
            let far = found.swept[k] + length * found.by_gradients[k];
            to[k] == if far * found.swept[k] < 0.0 { 0.0 } else { far }
        })
    })
}

/// The rounds of a lasso or a logistic fit from zero.
pub(super) fn effort(draw: &mut Draw) -> Checks {
    let (n, rows, seeded) =
        (draw.count("columns", 10..=80), draw.count("rows", 10..=80), &mut Seeded::draw(draw));
    let matrix = seeded.matrix(rows, n, n / 4..=n / 2).shipped::<f64>();
    let labels = Vec::from_iter(seeded.vector(rows, 1.0).iter().map(|target| target.signum()));
    let l1 = vector::largest(&matrix.transposed_times(&labels)) * draw.between("l1", 0.05, 0.49);
    let (builder, is_logistic) = (Problem::builder(n).regularizer(L1::new(l1)?), draw.flag("logistic"));
    let problem = match is_logistic {
        true => builder.smooth(Logistic::new(&matrix, &labels)?),
        false => builder.smooth(LeastSquares::new(&matrix, &labels)?),
    }
    .build()?;
    let (subproblem, mut context) =
        (Subproblem::new(&problem, vec![0.0; n], Vec::new(), 1e-3)?, Context::new(0));
    context.tolerance = 1e-6;
    let (mut run, mut checks) = (Coordinate.start(&subproblem, &vec![0.0; n], &mut context), Vec::new());
    for round in 0..6 {
        let Workings::Coordinate { working, residual, target, rehearsal, .. } = run.workings() else { break };
        if run.has_stalled() || residual <= target {
            break;
        }
        let (x, order) = (run.point(), working.len() as f64);
        let pull = Gradient::at(&subproblem, &x).gradient;
        let restless = (0..n).filter(|&j| x[j] == 0.0 && pull[j].abs() > l1).count() as f64;
        let support = x.iter().filter(|&&entry| entry != 0.0).count() as f64;
        let unsettled = if round == 0 && residual < 0.1 { 0.0 } else { restless / (support + 1.0) };
        // At zero a logistic loss weighs all its rows alike, but is no square.
        let share = unsettled.max(f64::from(is_logistic) * 0.3 * residual.sqrt()).min(0.1);
        let entries = working.iter().map(|&j| matrix.column_length(j)).sum::<usize>() as f64;
        let has_gram = order * order <= 1.3 * entries;
        let sweep = 100.0 * order + if has_gram { order * order } else { 6.0 * entries };
        let spare = (matrix.nonzeros() + 10 * (rows + n)) as f64 / sweep;
        let ([tight, loose], sweeps) = rehearsal.effort;
        checks.extend([
            fact("a Gram matrix is formed while it is small", rehearsal.by_factor.is_some() == has_gram),
            fact("a move follows the step until a kink", moves_along_the_step(&rehearsal)),
            equal("sweeps that cost little aim at half the target", tight, target / 2.0),
            equal(
                "the others aim as far as the round has settled",
                loose,
                Bounded::computed((share * residual.min(1.0)).max(tight), 0.0),
            ),
            fact(
                "their numbers follow the costs",
                sweeps == [spare, 100.0 * 1.3f64.powi(round)].map(|own| own as usize),
            ),
        ]);
        let before = run.products();
        run.advance(1);
        if let (Workings::Coordinate { .. }, false) = (run.workings(), run.has_stalled()) {
            let spent = run.products().zip(before).map_or(f64::NAN, |(after, before)| after - before);
            let taken = (spent / 2.0 - 1.0) * n as f64 / order;
            checks.push(fact(
                "a round counts one gradient, and its sweeps by their share of the variables",
                taken > 0.5 && (taken - taken.round()).abs() < 1e-6,
            ));
        }
    }
    Ok(checks)
}
