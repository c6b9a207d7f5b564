//! What a round of coordinate descent moves, and how soon a few rounds end a fit whose columns are alike.

use super::round_model::rehearsed;
use crate::function::RowLoss;
use crate::inner::{Context, Coordinate, InnerSolver, Workings};
use crate::linalg::vector::{self, cast};
use crate::model::Kind;
use crate::presolve::Form;
use crate::verify::claims::prelude::*;
use crate::verify::instance::fitted::Fitted;
use crate::verify::instance::plain::observed;
use crate::{Problem, Subproblem};

const KINDS: [Kind; 5] =
    [Kind::Lasso, Kind::FusedLasso, Kind::SparseGroupLasso, Kind::Logistic, Kind::SqrtLasso];
/// The gap falls to this share of its first value within so many rounds.
const SHARE: f64 = 1e-9;
const ROUNDS: usize = 25;

pub(crate) fn rounds(draw: &mut Draw) -> Checks {
    let (fitted, beta) = (Fitted::draw(draw, &KINDS), draw.scale("beta", 0.02, 0.5));
    at_precision!(draw.float(), watched)(&fitted, beta)
}

/// The model's row sums against those of AᵀWA, with W from each loss's second derivative.
fn is_hessian<T: Real>(
    problem: &Problem<T>,
    x: &[T],
    working: &[usize],
    row_sums: &[f64],
    rounding: f64,
) -> Comparison {
    let (terms, mut places) = (problem.terms(), vec![None; x.len()]);
    working.iter().enumerate().for_each(|(k, &j)| places[j] = Some(k));
    let (mut due, mut sizes) = (vec![0.0; working.len()], vec![0.0; working.len()]);
    for (i, (loss, u)) in terms.fit.iter().zip(terms.image(x)).enumerate() {
        let (weight, most) = match *loss {
            RowLoss::Huber { .. } => (1.0, 1.0),
            RowLoss::Logistic { weight, .. } => {
                (weight.to_f64() / (2.0 + 2.0 * u.to_f64().cosh()), weight.to_f64())
            }
        };
        let entries =
            || terms.matrix.row(i).iter().filter_map(|(j, entry)| Some((places[j]?, entry.to_f64())));
        let (sum, size) =
            entries().fold((0.0, 0.0), |(sum, size), (_, entry)| (sum + entry, size + entry.abs()));
        for (k, entry) in entries() {
            due[k] += weight * entry * sum;
            sizes[k] += most * entry.abs() * size;
        }
    }
    let size = vector::norm(&sizes);
    same(
        "a round's model has the Hessian of φ",
        &observed(row_sums),
        &Point::rounded(cast(&due), rounding, size),
    )
    .beside(size)
}

fn watched<T: Real>(fitted: &Fitted, beta: f64) -> Checks {
    let (regression, data) = fitted.shipped::<T>()?;
    let problem: Problem<T> = Form::chained(regression.build(&data)?.problem()).problem().clone();
    let (mut x, rounding) =
        (vec![T::ZERO; problem.variables()], Float::of::<T>().rounding().max(Float::F64.rounding()));
    let subproblem = Subproblem::new(&problem, x.clone(), vec![T::ZERO; problem.multipliers()], T::of(beta))?;
    let value = |x: &[T]| Bounded::rounded(subproblem.value(x).widen(), rounding, 1.0);
    let (mut context, first_gap, mut checks) = (Context::new(0), subproblem.gap(&x).to_f64(), Vec::new());
    let mut run = Coordinate.start(&subproblem, &x, &mut context);
    let (wide, wide_data) = fitted.shipped::<F128>()?;
    let wide: Problem<F128> = Form::chained(wide.build(&wide_data)?.problem()).problem().clone();
    let wide = Subproblem::new(&wide, cast(&x), vec![F128::ZERO; wide.multipliers()], T::of(beta).widen())?;
    for round in 0..ROUNDS {
        let Workings::Coordinate { working, row_sums, rehearsal, .. } = run.workings() else { break };
        // A root's model turns quadratic where the residual would fall to less than a third, and a logistic one always is.
        let is_own_model = fitted.kind != Kind::Logistic
            && (fitted.kind != Kind::SqrtLasso || round > 1 && problem.multipliers() > problem.variables());
        if round < 3 && is_own_model && T::NAME == "f64" {
            checks.extend(rehearsed(&wide, &cast(&x), &working, &rehearsal));
        }
        if problem.multipliers() == 0 {
            checks.push(is_hessian(&problem, &x, &working, &row_sums, rounding));
        }
        run.advance(1);
        if !matches!(run.workings(), Workings::Coordinate { .. }) {
            // K_s is so short that APG has taken over.
            return Ok(checks);
        }
        let (next, is_idle) = (run.point(), |j: &usize| !working.contains(j));
        let gradient = Point::rounded(cast(&subproblem.gradient(&next)), rounding, 1.0 / beta);
        checks.extend([
            fact(
                "each variable that is not zero is in the working set",
                (0..x.len()).filter(is_idle).all(|j| x[j] == T::ZERO),
            ),
            fact("a round moves only the working set", !vector::differing(&x, &next).iter().any(is_idle)),
            at_most("a round never raises H", value(&next), value(&x)).beside(1.0).unranked(),
            same(
                "the gradient at hand is ∇φ",
                &observed(run.gradient().map_or(&[], |at| &at.gradient[..])),
                &gradient,
            ),
        ]);
        x = next;
        if run.has_stalled() {
            break;
        }
    }
    let gap = Bounded::rounded(subproblem.gap(&x).widen(), rounding, value(&x).value());
    checks.push(
        at_most("25 rounds leave a billionth of the duality gap", gap, SHARE * first_gap)
            .beside(value(&x).value()),
    );
    Ok(checks)
}
