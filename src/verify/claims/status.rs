//! Each status means what the manual says, and the lower bound is one.

use std::ops::ControlFlow;

use super::attempt::{Attempt, Settings, optimum};
use super::doctored::Doctored;
use super::prelude::*;
use crate::certificate::Judge;
use crate::linalg::Random;
use crate::linalg::random::gaussian;
use crate::linalg::vector::cast;
use crate::problem::{Pair, Units};
use crate::verify::audit::ledger::Ledger;
use crate::verify::audit::promise::LEAST_OBJECTIVE;
use crate::verify::instance::shipped;
use crate::verify::planted::{AWKWARD, MODELS, PROGRAMS, Recipe, Sheet};
use crate::{Problem, Solver, Status};

/// A point that meets its constraints only to the tolerance can move the objective by this many tolerances.
pub(super) const LEVERAGE: f64 = 100.0;

pub(super) fn any_solvable(draw: &mut Draw) -> Sheet {
    Recipe::draw(draw, &[&MODELS[..], &PROGRAMS, &MODELS, &PROGRAMS, &AWKWARD].concat())
        .solvable(draw.float())
}

pub(super) fn promises<T: Real>(attempt: &Attempt<T>) -> Vec<Comparison> {
    let claims = Ledger::new(attempt.model.problem()).promises(&attempt.solution, attempt.tolerance);
    claims.into_iter().flat_map(|(_, checks)| checks).collect()
}

/// An optimal point's objective is near the planted optimum.
pub(super) fn near_the_optimum<T: Real>(attempt: &Attempt<T>, sheet: &Sheet) -> Option<Comparison> {
    let (problem, best) = (attempt.model.problem(), optimum(sheet));
    let objective = Ledger::new(problem).objective_and_infeasibility(&attempt.solution.x).0;
    let (error, scale) = ((objective - best).abs(), objective.error() / Float::of::<T>().rounding());
    let comparison = match (attempt.solution.dual_point.is_some(), problem.is_constrained()) {
        (true, false) => at_most(
            "a model's objective is within the tolerance of the optimum",
            error,
            best.abs() * attempt.tolerance,
        ),
        // With no multiplier that proves the optimum, a residual moves the objective by its root.
        _ if sheet.may_end_at_a_limit => at_most(
            "an ill-posed objective is within the root of the tolerance",
            error,
            best.abs().max(1.0) * (LEVERAGE * attempt.tolerance).sqrt(),
        ),
        _ => at_most(
            "residuals move the objective by at most 100 tolerances",
            error,
            best.abs().max(LEAST_OBJECTIVE) * (LEVERAGE * attempt.tolerance) + objective.error() * LEVERAGE,
        ),
    };
    (attempt.solution.status == Status::Optimal).then(|| comparison.beside(scale))
}

/// `optimal` implies the manual's promise, and the judge refuses points that break it.
pub(crate) fn optimal(draw: &mut Draw) -> Checks {
    fn solved<T: Real>(sheet: &Sheet, settings: Settings) -> Checks {
        let attempt = Attempt::<T>::unwatched(sheet, settings)?;
        Ok([
            attempt.status(sheet, settings),
            promises(&attempt),
            Vec::from_iter(near_the_optimum(&attempt, sheet)),
        ]
        .concat())
    }
    match draw.choice("kind", &["solved", "solved", "doctored", "doctored", "any-functions"]) {
        0 | 1 => at_precision!(draw.float(), solved)(&any_solvable(draw), Settings::draw(draw)),
        2 | 3 => at_precision!(draw.float(), doctored)(draw),
        _ => at_precision!(draw.float(), of_any_functions)(draw),
    }
}

/// A small problem from the registered functions, which reaches what no named model does.
fn of_any_functions<T: Real>(draw: &mut Draw) -> Checks {
    let (instance, best) = Instance::planted(draw, Wanted::default())?;
    let problem = shipped::problem::<T>(instance.shipped.as_ref());
    let (solution, tolerance) =
        (Solver::new().max_outer(25).solve(problem)?, Solver::<T>::default_tolerance().to_f64());
    let claims = Ledger::new(problem).promises(&solution, tolerance);
    // Rounding the planted data can leave a problem with no solution, but only a ray that is as faint can show that.
    let is_exact = best.residual == 0.0;
    let has_no_ray = fact("the status is not false", solution.ray.is_none() || !is_exact);
    Ok(claims.into_iter().flat_map(|(_, checks)| checks).chain([has_no_ray]).collect())
}

fn doctored<T: Real>(draw: &mut Draw) -> Checks {
    let Doctored { sheet, problem, planted, pair } =
        Doctored::<T>::draw(draw, &[&MODELS[..], &PROGRAMS].concat())?;
    let (problem, units, tolerance) = (&problem, Units::natural(&problem), Solver::<T>::default_tolerance());
    let judge = Judge::new(problem, &units, tolerance);
    let mut checks = judged(problem, &judge, pair, optimum(&sheet));
    // In f32 the rounding of a planted problem's own sums is often above the tolerance.
    if draw.float() != Float::F32 && optimum(&sheet).value() != 0.0 {
        let candidate = judge.measure(planted);
        let bound = judge.bound(
            &candidate,
            problem.terms().row_slopes(&candidate.image, &candidate.pair.multipliers),
            None,
        );
        checks.push(
            at_most(
                "the judge accepts the planted solution",
                judge.error(&candidate, bound.as_ref()).to_f64(),
                tolerance.to_f64(),
            )
            .unranked(),
        );
    }
    Ok(checks)
}

/// The error that the judge gives a pair is at least the oracle's, and decides its verdict.
fn judged<T: Real>(problem: &Problem<T>, judge: &Judge<T>, pair: Pair<T>, best: Bounded) -> Vec<Comparison> {
    let (ledger, tolerance, candidate) =
        (Ledger::new(problem), Solver::<T>::default_tolerance().to_f64(), judge.measure(pair.clone()));
    let bound =
        judge.bound(&candidate, problem.terms().row_slopes(&candidate.image, &pair.multipliers), None);
    let error = Bounded::computed(judge.error(&candidate, bound.as_ref()), 0.0);
    let mut checks = ledger.figures(&pair.x, candidate.objective, candidate.infeasibility);
    checks.push(fact(
        "the judge's verdict follows its error",
        judge.optimal(&candidate, bound.as_ref()).is_some() == (error.value() <= tolerance),
    ));
    let Some(bound) = bound else {
        let errors = ledger.errors_within(&pair.x, &candidate.pair.multipliers, tolerance, error.upper());
        checks.extend([
            // The oracle divides in f64, whatever the precision.
            at_most("the judge sees the primal residual", Bounded::computed(errors.primal, 0.0), error),
            at_most("the judge sees the dual residual", Bounded::computed(errors.dual, 0.0), error),
            at_most("the judge sees the gap", Bounded::computed(errors.gap, 0.0), error),
            fact(
                "the judge calls no infeasible point feasible",
                !judge.is_feasible(&candidate) || errors.primal <= tolerance,
            ),
            fact(
                "the judge gives no bound from infeasible multipliers",
                judge.lower_bound(&candidate, None).is_none() || errors.dual <= tolerance,
            ),
        ]);
        return checks;
    };
    let (lower, objective) =
        (Bounded::exact(bound.near(&pair.x)), ledger.objective_and_infeasibility(&pair.x).0);
    let (value, roundings) = ledger.dual_value(&bound.into_slopes(), &pair.x);
    let scale = objective.error() / Float::of::<T>().rounding();
    checks.extend([
        at_most("the judge's dual point is feasible to rounding", roundings, 1.0),
        at_most("the judge's bound is at most its dual point's value", lower, value).beside(scale).unranked(),
        at_most("the judge's bound is at most the optimum", lower, best.widened(value.error()))
            .beside(scale)
            .unranked(),
        at_most("the judge sees a model's residual", ledger.relative_infeasibility(&pair.x), error),
    ]);
    checks.extend(error.value().is_finite().then(|| {
        at_most("the judge sees a model's gap", (objective - lower).abs(), error * lower.abs()).beside(scale)
    }));
    checks
}

/// A program's dual value sums the multipliers' products with the rows and with the cones' apexes. This is their size.
fn cancelled<T: Real>(attempt: &Attempt<T>) -> f64 {
    let (problem, solution) = (attempt.model.problem(), &attempt.solution);
    let mut sizes: Vec<f64> = problem.image(&solution.x).iter().map(|row| row.to_f64().abs()).collect();
    for joint in &problem.terms().outer.joints {
        let apex = joint.conic().map(|conic| conic.apex).unwrap_or_default();
        joint.places.iter().zip(apex).for_each(|(&i, entry)| sizes[i] += entry.abs());
    }
    sizes.iter().zip(&solution.multipliers).map(|(size, y)| size * y.to_f64().abs()).sum()
}

/// At every step, and at every limit, the bound is at most the planted optimum.
pub(crate) fn lower_bound(draw: &mut Draw) -> Checks {
    fn watched<T: Real>(sheet: &Sheet, settings: Settings) -> Checks {
        let mut bounds = Vec::new();
        let attempt = Attempt::<T>::run(sheet, settings, &mut |_, step| {
            bounds.extend(step.lower_bound);
            ControlFlow::Continue(())
        })?;
        let (Attempt { solution, tolerance, .. }, ledger) = (&attempt, Ledger::new(attempt.model.problem()));
        let rounding = ledger.objective_and_infeasibility(&cast(&sheet.x)).0.error();
        // A program's dual point is feasible only to the tolerance, which is worth this much at the solution.
        let sizes = ledger.errors(&solution.x, &solution.multipliers, *tolerance).column_sizes;
        let worth: f64 = sizes.iter().zip(&sheet.x).map(|(size, x)| tolerance * size * x.abs()).sum();
        let worth = Bounded::from(worth).widened(Float::of::<T>().rounding() * cancelled(&attempt));
        let best = optimum(sheet).widened(rounding)
            + if solution.dual_point.is_some() { Bounded::ZERO } else { worth };
        let below = |&bound: &T| {
            at_most("the lower bound is at most the optimum", bound.widen(), best)
                .beside(rounding / Float::of::<T>().rounding())
        };
        let has_bound = fact(
            "a model always has a bound",
            solution.dual_point.is_none() || solution.lower_bound.is_some(),
        );
        Ok(bounds
            .iter()
            .chain(&solution.lower_bound)
            .map(below)
            .chain(ledger.lower_bound(solution, *tolerance))
            .chain([has_bound])
            .collect())
    }
    let (sheet, max_outer) =
        (any_solvable(draw), draw.flag("is-cut-short").then(|| draw.count("steps", 0..=6)));
    at_precision!(draw.float(), watched)(&sheet, Settings { max_outer, ..Settings::draw(draw) })
}

/// The oracle accepts whatever the judge makes of the ray with one entry moved, by a few roundings or by much.
fn doctored_rays<T: Real>(attempt: &Attempt<T>) -> Vec<Comparison> {
    let (problem, solution) = (attempt.model.problem(), &attempt.solution);
    let Some(ray) = &solution.ray else { return Vec::new() };
    let (units, ledger, mut random) =
        (Units::natural(problem), Ledger::new(problem), Random::new(ray.len() as u64));
    let judge = Judge::new(problem, &units, T::of(attempt.tolerance));
    let near = judge.measure(Pair { x: solution.x.clone(), multipliers: solution.multipliers.clone() });
    let doctored = |share: f64| {
        let mut moved = ray.clone();
        moved[random.below(ray.len())] += T::of(T::EPSILON.to_f64().powf(share) * gaussian(&mut random));
        match solution.status {
            Status::Infeasible => {
                Some(ledger.farkas(&judge.infeasible(moved, &near).ok()?.into_parts().1?, &solution.x))
            }
            _ => Some(ledger.descent(judge.descent(moved).ok()?.ray())),
        }
    };
    [0.0, 0.0, 0.25, 0.5, 0.6, 0.7, 0.8].into_iter().filter_map(doctored).flatten().collect()
}

fn with_a_ray(draw: &mut Draw, families: &[&'static str], is_infeasible: bool, descends: bool) -> Checks {
    fn solved<T: Real>(sheet: &Sheet, settings: Settings) -> Checks {
        let attempt = Attempt::<T>::unwatched(sheet, settings)?;
        let has_no_bound = fact(
            "a ray comes with no lower bound",
            attempt.solution.ray.is_none() || attempt.solution.lower_bound.is_none(),
        );
        Ok([attempt.status(sheet, settings), promises(&attempt), vec![has_no_bound], doctored_rays(&attempt)]
            .concat())
    }
    let sheet = Recipe::draw(draw, families).unsolvable(is_infeasible, descends, draw.float());
    at_precision!(draw.float(), solved)(&sheet, Settings::draw(draw))
}

/// An infeasible problem is called so, with or without a ray of descent, and the oracle accepts the ray.
pub(crate) fn infeasible(draw: &mut Draw) -> Checks {
    let descends = draw.flag("descends");
    with_a_ray(draw, &[&PROGRAMS[..], &["basis-pursuit", "big-m"]].concat(), true, descends)
}

/// An unbounded problem is called so, and the oracle accepts the ray and the point.
pub(crate) fn unbounded(draw: &mut Draw) -> Checks {
    with_a_ray(draw, &PROGRAMS, false, true)
}
