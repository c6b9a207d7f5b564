//! Each status means what the manual says, and the lower bound is one.

use std::ops::ControlFlow;

use super::attempt::{Attempt, Settings, optimum};
use super::doctored::Doctored;
use super::prelude::*;
use crate::certificate::{Judge, RayJudge, default_reach};
use crate::function::Piece;
use crate::linalg::Random;
use crate::linalg::random::gaussian;
use crate::linalg::vector::cast;
use crate::problem::Scaling;
use crate::solver::Certificate;
use crate::verify::audit::ledger::Ledger;
use crate::verify::instance::shipped;
use crate::verify::planted::{AWKWARD, FAINT, MODELS, PROGRAMS, Recipe, Sheet, Truth};
use crate::{Solver, Status};

pub(super) fn any_solvable(draw: &mut Draw) -> Sheet {
    Recipe::draw(draw, &[&MODELS[..], &PROGRAMS, &MODELS, &PROGRAMS, &AWKWARD, &FAINT].concat())
        .solvable(draw.float())
}

pub(super) fn promises<T: Real>(attempt: &Attempt<T>) -> Vec<Comparison> {
    let claims = Ledger::new(attempt.model.problem()).promises(&attempt.solution, attempt.tolerance);
    claims.into_iter().flat_map(|(_, checks)| checks).collect()
}

/// The planted optimum, as a bound that comes with no verdict knows it: beyond the reach, only to a rounding of the data.
fn distant_optimum<T: Real>(attempt: &Attempt<T>, sheet: &Sheet) -> Bounded {
    let (problem, Certificate { duals, scaling, reach, .. }) =
        (attempt.model.problem(), &attempt.solution.certificate);
    let of_row = |(i, slope): (usize, &F128)| {
        let entries = problem.terms().matrix.row(i).iter();
        let distant = entries.filter(|&(j, _)| sheet.x[j].abs() > reach * scaling.columns[j].to_f64());
        distant.map(|(j, entry)| (slope.to_f64() * entry.to_f64() * sheet.x[j]).abs()).sum::<f64>()
    };
    let rounding = T::EPSILON.to_f64().min(f64::EPSILON);
    optimum(sheet).widened(rounding * duals.iter().enumerate().map(of_row).sum::<f64>())
}

/// What the answer's multipliers charge the planted point, where dust in a side keeps it from meeting a row exactly.
fn worth_of_dust<T: Real>(attempt: &Attempt<T>, sheet: &Sheet) -> f64 {
    let (terms, duals) = (attempt.model.problem().terms(), &attempt.solution.certificate.duals);
    let of_row = |(k, piece): (usize, &Piece<T>)| {
        let (i, (low, high)) = (terms.fit.len() + k, piece.domain());
        let row: F128 =
            terms.matrix.row(i).iter().map(|(j, entry)| entry.widen() * F128::of(sheet.x[j])).sum();
        let missed = (row - row.clamp(low.widen(), high.widen())).to_f64().abs();
        if missed < T::EPSILON.to_f64() { missed * duals[i].to_f64().abs() } else { 0.0 }
    };
    terms.outer.pieces.iter().enumerate().filter(|_| terms.curved.is_empty()).map(of_row).sum()
}

/// The enclosure holds the planted optimum, and a solved problem's objective is near it.
pub(super) fn near_the_optimum<T: Real>(attempt: &Attempt<T>, sheet: &Sheet) -> Vec<Comparison> {
    let (problem, solution) = (attempt.model.problem(), &attempt.solution);
    let (best, allowed) = (optimum(sheet), Ledger::new(problem).allowed_width(solution, attempt.tolerance));
    let (excess, [low, high]) = (Bounded::exact(solution.objective) - best, solution.enclosure);
    let size = best.value().abs() + allowed.value() / attempt.tolerance;
    let known = if solution.status == Status::Optimal { best } else { distant_optimum(attempt, sheet) };
    let known = known.widened(worth_of_dust(attempt, sheet));
    let mut checks =
        Vec::from_iter(low.map(|low| at_most("the lower side is at most the optimum", low.widen(), known)));
    checks.extend(high.map(|high| at_most("the upper side is at least the optimum", best, high.widen())));
    checks.extend(match solution.status {
        Status::Optimal => Some(at_most(
            "an optimal objective is within the tolerance of the optimum",
            excess.abs(),
            allowed,
        )),
        // With no multiplier that proves the optimum, a residual can lower the objective by its root.
        Status::AlmostOptimal => {
            Some(at_most("no point is far better than one that is almost optimal", excess, allowed * 10.0))
        }
        _ => None,
    });
    checks.into_iter().map(|check| check.beside(size)).collect()
}

/// `optimal` implies the manual's promise, and the judge refuses points that break it.
pub(crate) fn optimal(draw: &mut Draw) -> Checks {
    fn solved<T: Real>(sheet: &Sheet, settings: Settings) -> Checks {
        let attempt = Attempt::<T>::unwatched(sheet, settings)?;
        Ok([attempt.status(sheet, settings), promises(&attempt), near_the_optimum(&attempt, sheet)].concat())
    }
    match draw.choice("kind", &["solved", "solved", "doctored", "doctored", "any-functions", "faint"]) {
        5 => at_precision!(draw.float(), solved)(
            &Recipe::draw(draw, &FAINT).solvable(draw.float()),
            Settings::default(),
        ),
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

/// The theorem, on a pair that no solver has touched, and `check` on that pair and on the planted one.
fn doctored<T: Real>(draw: &mut Draw) -> Checks {
    let Doctored { sheet, problem, planted, pair } =
        Doctored::<T>::draw(draw, &[&MODELS[..], &PROGRAMS].concat())?;
    let (problem, scaling, tolerance) = (&problem, Scaling::of(&problem), Solver::<T>::default_tolerance());
    let (judge, ledger) =
        (Judge::new(problem, scaling.clone(), tolerance, default_reach(tolerance)), Ledger::new(problem));
    let upper = judge.upper(pair.x.clone(), None);
    let found =
        judge.enclose(upper.clone(), cast(&problem.terms().row_duals(&upper.image, &pair.multipliers)));

    // The least reach at which the planted solution is among the rivals.
    let of_x = (0..pair.x.len()).map(|j| planted.x[j].abs() / pair.x[j].abs().max(scaling.columns[j]));
    let multipliers = judge.multipliers(&found);
    let of_rows = (0..multipliers.len()).map(|i| {
        planted.multipliers[i].abs() / multipliers[i].abs().max(scaling.rows[i] / scaling.objective)
    });
    let reach = of_x.chain(of_rows).fold(T::ONE, T::max).to_f64()
        * (1.0 + draw.float().rounding())
        * draw.scale("reach", 1.0, 1e3);
    let ([low, high], best) = (judge.sides(&found, reach), optimum(&sheet));
    let size = best.value().abs() + scaling.objective.to_f64().recip();
    let certificate =
        Certificate { x: cast(&pair.x), duals: found.lower.duals.clone(), ray: None, scaling, reach };
    let mut checks = ledger.figures(&pair.x, upper.objective, upper.infeasibility);
    checks.extend(
        [
            at_most("the judge's lower side is at most the optimum", low, best),
            at_most("the judge's upper side is at least the optimum", best, high),
            at_most(
                "the judge's lower side is at most the theorem's",
                low,
                ledger.lower(&certificate, &pair.x, reach),
            ),
            at_most(
                "the judge's upper side is at least the theorem's",
                ledger.upper(&certificate, &certificate.x, reach),
                high,
            ),
        ]
        .map(|check| check.beside(size).unranked()),
    );

    let given = Some(&pair.multipliers[..]).filter(|_| draw.count("has-multipliers", 0..=3) > 0);
    let check = problem.check(&pair.x, given)?;
    checks.extend(ledger.figures(&pair.x, check.objective, check.infeasibility));
    checks.extend((check.status == Status::Optimal).then(|| {
        at_most(
            "an answer that passes the check is near the optimum",
            (Bounded::exact(check.objective) - best).abs(),
            tolerance.to_f64() * size,
        )
    }));
    let status = problem.check(&planted.x, Some(&planted.multipliers))?.status;
    checks.push(
        fact("the planted solution passes the check", status.is_solved()).noting(format!(": it is {status}")),
    );
    Ok(checks)
}

/// At every step, and at every limit, the bound is at most the planted optimum.
pub(crate) fn lower_bound(draw: &mut Draw) -> Checks {
    fn watched<T: Real>(sheet: &Sheet, settings: Settings) -> Checks {
        let mut bounds = Vec::new();
        let attempt = Attempt::<T>::run(sheet, settings, &mut |_, step| {
            bounds.extend(step.lower_bound);
            ControlFlow::Continue(())
        })?;
        let (problem, solution) = (attempt.model.problem(), &attempt.solution);
        let best = distant_optimum(&attempt, sheet).widened(worth_of_dust(&attempt, sheet));
        let size = solution.certificate.scaling.objective.to_f64().recip();
        let below =
            |bound: T| at_most("the lower bound is at most the optimum", bound.widen(), best).beside(size);
        let (terms, in_joint) = (problem.terms(), problem.terms().regularizer.in_joint());
        let is_penalised = |j: usize| in_joint[j] || terms.regularizer.pieces[j] != Piece::FREE;
        let is_owed = terms.is_regression() && (0..in_joint.len()).all(is_penalised);
        Ok([
            bounds.into_iter().map(below).collect(),
            near_the_optimum(&attempt, sheet),
            Ledger::new(problem).sides(solution),
            vec![fact(
                "a model that penalises each variable has a bound",
                solution.lower_bound.is_some() || !is_owed,
            )],
        ]
        .concat())
    }
    let (sheet, max_outer) =
        (any_solvable(draw), draw.flag("is-cut-short").then(|| draw.count("steps", 0..=6)));
    at_precision!(draw.float(), watched)(&sheet, Settings { max_outer, ..Settings::draw(draw) })
}

/// The oracle accepts whatever the judge makes of the ray with one entry moved, by a few roundings or by much.
fn doctored_rays<T: Real>(attempt: &Attempt<T>) -> Vec<Comparison> {
    let (problem, solution) = (attempt.model.problem(), &attempt.solution);
    let Certificate { ray: Some(ray), scaling, reach, .. } = &solution.certificate else { return Vec::new() };
    let (ledger, mut random) = (Ledger::new(problem), Random::new(ray.len() as u64));
    let judge = Judge::new(problem, scaling.clone(), T::of(attempt.tolerance), T::of(*reach));
    let (near, rays) = (judge.upper(solution.x.clone(), None), RayJudge::new(judge));
    let doctored = |share: f64| {
        let mut moved = ray.clone();
        moved[random.below(ray.len())] += F128::of(T::EPSILON.to_f64().powf(share) * gaussian(&mut random));
        match solution.status {
            Status::Infeasible => Some(ledger.farkas(
                &rays.infeasible(moved, &near).ok()?.into_parts().1?,
                &solution.x,
                scaling,
            )),
            _ => Some(ledger.descent(rays.descent(moved).ok()?.ray())),
        }
    };
    [0.0, 0.0, 0.25, 0.5, 0.6, 0.7, 0.8].into_iter().filter_map(doctored).flatten().collect()
}

fn with_a_ray(draw: &mut Draw, families: &[&'static str], is_infeasible: bool, descends: bool) -> Checks {
    fn solved<T: Real>(sheet: &Sheet, settings: Settings) -> Checks {
        let attempt = Attempt::<T>::unwatched(sheet, settings)?;
        let [low, high] = attempt.solution.enclosure;
        let is_true = if sheet.truth == Truth::Infeasible { high.is_none() } else { low.is_none() };
        let has_no_bound = fact("no side of the enclosure shuts out an infinite optimum", is_true);
        Ok([attempt.status(sheet, settings), promises(&attempt), vec![has_no_bound], doctored_rays(&attempt)]
            .concat())
    }
    let sheet = Recipe::draw(draw, families).unsolvable(is_infeasible, descends, draw.float());
    at_precision!(draw.float(), solved)(&sheet, Settings::draw(draw))
}

/// An infeasible problem is called so, with or without a ray of descent, and the oracle accepts the ray.
pub(crate) fn infeasible(draw: &mut Draw) -> Checks {
    let descends = draw.flag("descends");
    with_a_ray(
        draw,
        &[&PROGRAMS[..], &["basis-pursuit", "big-m", "shallow", "shallow"]].concat(),
        true,
        descends,
    )
}

/// An unbounded problem is called so, and the oracle accepts the ray and the point.
pub(crate) fn unbounded(draw: &mut Draw) -> Checks {
    with_a_ray(draw, &[&PROGRAMS[..], &["shallow", "shallow"]].concat(), false, true)
}
