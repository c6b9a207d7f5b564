//! Each named model is the manual's formula, with an intercept, with weights and along a path.

use super::prelude::*;
use crate::certificate::holds_despite_rounding;
use crate::linalg::vector::cast;
use crate::model::Kind;
use crate::verify::audit::ledger::Ledger;
use crate::verify::instance::fitted::Fitted;
use crate::verify::instance::plain::Seeded;
use crate::{Solver, Status};

/// At this share of a path's first weight, x is no longer zero.
const BELOW_THE_TOP: f64 = 0.9;
/// A solve beyond the precision's reach is cut off here. Its bound has to hold all the same.
const MOST_STEPS: usize = 60;

fn is_formula<T: Real>(statement: &'static str, found: T, due: Bounded) -> Comparison {
    equal(statement, found.widen(), due).beside(due.value() + 1.0)
}

pub(crate) fn models(draw: &mut Draw) -> Checks {
    fn solved<T: Real>(fitted: &Fitted, anywhere: &[f64]) -> Checks {
        let ((regression, data), tolerance) =
            (fitted.shipped::<T>()?, Solver::<T>::default_tolerance().to_f64());
        let model = regression.build(&data)?;
        let (problem, solution) = (model.problem(), Solver::new().solve(model.problem())?);
        let mut checks: Vec<_> = Ledger::new(problem)
            .promises(&solution, tolerance)
            .into_iter()
            .flat_map(|(_, checks)| checks)
            .collect();
        let (answer, point) = (model.answer(solution), cast::<f64, T>(&anywhere[..problem.variables()]));
        let ((x, _, offset), found) = (model.split(&point), &answer.solution);
        checks.extend([
            fact("the default solve decides the problem", found.status == Status::Optimal).noting(format!(
                ": it is {}, with the error {:.1e} after {:?}",
                found.status,
                found.error.to_f64(),
                found.inner_solvers
            )),
            fact(
                "there is an offset just where one is asked for",
                answer.offset.is_some() == (fitted.has_intercept || fitted.kind == Kind::Svm),
            ),
            is_formula(
                "the objective is the formula at the answer",
                found.objective,
                fitted.objective(&found.x, answer.offset),
            ),
            is_formula("and at any other point", problem.objective(&point), fitted.objective(x, offset)),
        ]);
        if fitted.kind == Kind::BasisPursuit {
            let (miss, size) = fitted.misses(&found.x, answer.offset);
            checks.push(at_most("each equation that counts is met", miss, tolerance * size));
        }
        Ok(checks)
    }
    let fitted = Fitted::draw(draw, Kind::ALL);
    let anywhere = draw.within("point", Seeded::draw).vector(fitted.matrix.columns + 1, 0.7);
    at_precision!(draw.float(), solved)(&fitted, &anywhere)
}

pub(crate) fn offset(draw: &mut Draw) -> Checks {
    fn compared<T: Real>(fitted: &Fitted, mean: f64) -> Checks {
        let (level, tolerance) = (fitted.raised(0.0), Solver::<T>::default_tolerance());
        let solve = |fitted: &Fitted, tolerance: T| {
            let (regression, data) = fitted.shipped::<T>()?;
            regression.build(&data)?.solve(&Solver::new().tolerance(tolerance).max_outer(MOST_STEPS))
        };
        let (plain, raised) =
            (solve(&level, tolerance / T::of(1000.0))?, solve(&fitted.raised(mean), tolerance)?);
        let (best, found) = (level.objective(&plain.solution.x, plain.offset), &raised.solution);
        let reached = level.objective(&found.x, raised.offset.map(|offset| offset - T::of(mean)));
        let bounded = found.lower_bound.map(|bound| {
            at_most("the bound is at most the objective without the mean", bound.widen(), best)
                .beside(best.value())
                .unranked()
        });
        let near = (found.status == Status::Optimal).then(|| {
            at_most("`optimal` is within the tolerance of that", reached - best, best * tolerance.to_f64())
                .beside(best.value())
        });
        // While the tolerance is ten times the rounding of all the targets, a limit is counted as inconclusive.
        let rounding = mean * T::EPSILON.to_f64() * fitted.matrix.rows.len() as f64;
        let is_within_reach = 10.0 * rounding < tolerance.to_f64() * best.value();
        // `optimal` counts a residual at its reach, and the finish has no digits beyond those of `f128`.
        let at_reach = rounding
            * (F128::EPSILON / T::EPSILON.widen()).to_f64()
            * Solver::<T>::new().reach_in_use().to_f64();
        let is_almost =
            found.status == Status::AlmostOptimal && 10.0 * at_reach >= tolerance.to_f64() * best.value();
        let is_decided = Bounded::exact(f64::from(near.is_some() || is_almost || !is_within_reach));
        let decided = equal(
            "a limit is rare while the digits suffice",
            is_decided.widened(2.0 - 2.0 * is_decided.value()),
            1.0,
        );
        Ok(bounded.into_iter().chain(near).chain([decided]).collect())
    }
    let kinds =
        [Kind::Quantile, Kind::Lad, Kind::Lasso, Kind::SqrtLasso, Kind::FusedLasso, Kind::SparseGroupLasso];
    let octaves = if draw.float() == Float::F32 { 4..=10 } else { 20..=34 };
    let (fitted, mean) = (Fitted::draw(draw, &kinds), (draw.count("octaves", octaves) as f64).exp2());
    at_precision!(draw.float(), compared)(&fitted, mean)
}

/// A certificate carries over to a model whose objective differs by some rounding exactly if its worst case passes.
fn carried_over(draw: &mut Draw) -> Vec<Comparison> {
    let (objective, tolerance) = (draw.scale("objective", 1e-3, 1e3), draw.scale("tolerance", 1e-8, 0.5));
    let error = tolerance * draw.between("error", 0.0, 1.0);
    let bound = objective / (1.0 + error);
    // With this much, (objective + r) − (bound − r) is the tolerance times bound − r.
    let most = (tolerance * bound - error * objective) / (2.0 + tolerance);
    let holds =
        |status, share: f64| holds_despite_rounding(status, error, objective, share * most.abs(), tolerance);
    let verdicts =
        [holds(Status::Optimal, 0.999), holds(Status::Optimal, 1.001), holds(Status::TimeLimit, 0.0)];
    let is_clear = most.abs() > 1e-3 * tolerance * objective;
    vec![fact(
        "a certificate carries over while it has room for the rounding",
        !is_clear || verdicts == [most > 0.0, false, false],
    )]
}

pub(crate) fn path(draw: &mut Draw) -> Checks {
    if draw.count("carried-over", 0..=7) == 7 {
        return Ok(carried_over(draw));
    }
    fn walked<T: Real>(fitted: &Fitted, count: usize, probed: usize) -> Checks {
        let ((regression, data), tolerance) =
            (fitted.shipped::<T>()?, Solver::<T>::default_tolerance().to_f64());
        let points = regression.path(&data, count, &Solver::new())?.points;
        let (top, alone) =
            (&points[0], |l1: T| regression.clone().l1(l1).build(&data)?.solve(&Solver::new()));
        let zeros = vec![T::ZERO; top.x.len()];
        let mut checks = vec![
            fact(
                "it has its count of points, and ends at the model's weight",
                points.len() == count && points[count - 1].l1 == T::of(fitted.l1),
            ),
            fact("each point is optimal", points.iter().all(|point| point.status == Status::Optimal)),
        ];
        for (k, point) in points.iter().enumerate() {
            let due = (top.l1.to_f64() / fitted.l1).powf(1.0 - k as f64 / (count - 1) as f64) * fitted.l1;
            let objective = fitted.at(point.l1.to_f64()).objective(&point.x, point.offset);
            let objective = objective.widened(f64::EPSILON * objective.value());
            let rounding = Float::of::<T>().rounding().max(Float::F64.rounding());
            checks.extend([
                equal(
                    "the weights fall geometrically",
                    point.l1.widen(),
                    Bounded::rounded(due.into(), rounding, due),
                ),
                at_most(
                    "a point's objective is the formula",
                    (objective - point.objective.widen()).abs(),
                    objective * (tolerance / 10.0),
                )
                .beside(objective.value()),
            ]);
            if k == probed % count {
                let bound = alone(point.l1)?.solution.objective.widen();
                checks.push(
                    at_most(
                        "a point is within the tolerance of a solve of its own",
                        objective - bound,
                        objective * tolerance,
                    )
                    .beside(objective.value()),
                );
            }
            if k == 0 {
                let at_zero = fitted.at(0.0).objective(&zeros, top.offset);
                checks.push(
                    at_most(
                        "x = 0 is optimal at the first weight",
                        at_zero - objective,
                        at_zero * (10.0 * tolerance),
                    )
                    .beside(at_zero.value()),
                );
            }
        }
        if T::of(BELOW_THE_TOP) * top.l1 > T::of(fitted.l1) && Float::of::<T>() != Float::F32 {
            let model = regression.clone().l1(T::of(BELOW_THE_TOP) * top.l1).build(&data)?;
            let gains = |tolerance: f64| {
                let below = model.solve(&Solver::new().tolerance(T::of(tolerance)).max_outer(MOST_STEPS));
                below.is_ok_and(|below| below.solution.objective < top.objective && below.solution.x != zeros)
            };
            // A kink close to zero can leave less to gain than the tolerance.
            checks.push(fact("and not at nine tenths of it", gains(tolerance) || gains(1e-6 * tolerance)));
        }
        Ok(checks)
    }
    let kinds: Vec<Kind> = Kind::ALL.iter().copied().filter(|&kind| kind != Kind::BasisPursuit).collect();
    let (fitted, count) = (Fitted::draw(draw, &kinds), draw.count("points", 2..=5));
    at_precision!(draw.float(), walked)(&fitted, count, draw.count("probed", 0..=4))
}
