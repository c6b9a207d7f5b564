//! Every number is right in the user's units, and no way of writing a problem changes its answer.

use std::ops::ControlFlow;

use super::attempt::{Attempt, Settings};
use super::prelude::*;
use super::presolve::cluttered;
use super::status::{any_solvable, near_the_optimum};
use crate::linalg::vector::cast;
use crate::problem::{Pair, Scaling};
use crate::verify::audit::ledger::Ledger;
use crate::verify::planted::Sheet;
use crate::{Problem, Solver, Status, Step};

/// The first steps of a stage show all that its form can do wrong.
const STEPS: usize = 2;

pub(crate) fn units(draw: &mut Draw) -> Checks {
    if draw.count("cluttered", 0..=3) == 3 {
        return cluttered(draw);
    }
    let (sheet, is_rearranged) = (any_solvable(draw), draw.flag("rearranged"));
    let settings = Settings { starts_warm: false, ..Settings::draw(draw) };
    at_precision!(draw.float(), solved)(&if is_rearranged { sheet.rearranged() } else { sheet }, settings)
}

fn solved<T: Real>(sheet: &Sheet, settings: Settings) -> Checks {
    let (mut checks, mut stage, mut index, mut passes) = (Vec::new(), (0, 0), 0, 0.0);
    let attempt = Attempt::<T>::run(sheet, settings, &mut |model, step| {
        stage = (step.stage, if stage.0 == step.stage { stage.1 + 1 } else { 1 });
        if stage.1 <= STEPS {
            checks.extend(Ledger::new(model.problem()).figures(step.x, step.objective, step.infeasibility));
            checks.extend(there_and_back(model.problem(), step));
        }
        checks.extend((step.index != index).then(|| fact("the steps are numbered in turn", false)));
        let has_counted = step.passes > std::mem::replace(&mut passes, step.passes) && step.products > 0.0;
        checks.extend((!has_counted).then(|| fact("each step adds to the counts of work", false)));
        index += 1;
        if has_counted { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })?;
    let (solution, answer) = (&attempt.solution, attempt.model.answer(attempt.solution.clone()));
    let point: Vec<T> = answer.solution.x.iter().copied().chain(answer.intercept).collect();
    checks.extend(Ledger::new(attempt.model.problem()).figures(
        &point,
        answer.solution.objective * T::of(sheet.sense()),
        solution.infeasibility,
    ));
    checks.push(fact("the steps are all counted", solution.outer_iterations == index));
    checks.push(fact(
        "the bound has the user's sense",
        answer.solution.lower_bound == solution.lower_bound.map(|bound| bound * T::of(sheet.sense())),
    ));
    checks.extend(attempt.status(sheet, settings));
    checks.extend(near_the_optimum(&attempt, sheet));
    if solution.status == Status::Optimal && settings.inner.is_none() {
        // An answer that is fed back, in the user's terms, starts the solver where it ended.
        let solver = attempt.model.warm_start(
            Solver::new().max_outer(0),
            &answer.solution.x,
            answer.intercept,
            Some(&answer.solution.multipliers),
        )?;
        let start = solver.solve(attempt.model.problem())?;
        checks.push(same(
            "a warm start is the answer that it was made from",
            &Point::rounded(cast(&start.x), Float::of::<T>().rounding(), 0.0),
            &Point::exact(cast(&solution.x)),
        ));
    }
    Ok(checks)
}

/// The step's pair, taken into the stage's form and out again, comes back as itself.
fn there_and_back<T: Real>(problem: &Problem<T>, step: &Step<T>) -> Vec<Comparison> {
    let (rounding, given) =
        (Float::of::<T>().rounding(), Pair { x: step.x.to_vec(), multipliers: step.multipliers.to_vec() });
    let point = |entries: &[T], units: &[T]| {
        let natural: Vec<T> = entries.iter().zip(units).map(|(&entry, &unit)| entry / unit).collect();
        Point::rounded(cast(&natural), rounding, 0.0)
    };
    let compared = |[given, back]: [Pair<T>; 2], units: &Scaling<T>, terms: &[T]| {
        let sizes = |pair: &Pair<T>| [pair.x.len(), pair.multipliers.len()];
        [
            fact(
                "each entry comes back, and has a unit",
                [sizes(&given), sizes(&back)] == [[units.columns.len(), units.rows.len()]; 2],
            ),
            same(
                "a point comes back as itself",
                &point(&back.x, &units.columns),
                &point(&given.x, &units.columns),
            ),
            same(
                "its multipliers come back as themselves",
                &point(&back.multipliers, &units.rows).widened(point(terms, &units.rows).error),
                &point(&given.multipliers, &units.rows),
            ),
        ]
    };
    let [reduced, scaled] = step.reformulation.round_trips(&given);
    let terms = step.reformulation.round_trip_terms(&given.multipliers);
    [compared(reduced, &Scaling::of(problem), &terms), compared(scaled, &step.reformulation.scaling, &[])]
        .concat()
}
