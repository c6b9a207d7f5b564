//! A limit ends a solve at once and under its own name, and until then changes nothing.

use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::attempt::{Attempt, Settings};
use super::prelude::*;
use super::status::{any_solvable, promises};
use crate::verify::planted::{PROGRAMS, Recipe, Sheet};
use crate::{Solution, Solver, Status, Workspace};

/// What a solve tells its caller as it goes: an interior or an outer step, with its number and the bits of its error.
#[derive(Clone, Copy, PartialEq)]
enum Report {
    Interior(usize, u64),
    /// With its inner iterations.
    Outer(usize, u64, u64),
}

/// Solves, and interrupts the solve within the report after the first `quiet` ones, if there is a count.
fn reported<T: Real>(
    workspace: &mut Workspace<T>,
    sheet: &Sheet,
    settings: Settings,
    quiet: Option<usize>,
) -> Result<(Attempt<T>, Vec<Report>)> {
    let shared = (Arc::new(Mutex::new(Vec::new())), Arc::new(AtomicBool::new(false)));
    let (reports, flag) = shared.clone();
    let hear = move |report: Report| {
        let mut reports = reports.lock().expect("no report panics");
        flag.fetch_or(quiet == Some(reports.len()), Relaxed);
        reports.push(report);
    };
    let hear_too = hear.clone();
    let mut solver =
        Solver::new().on_interior_step(move |k, error| hear_too(Report::Interior(k, error.to_bits())));
    if quiet.is_some() {
        solver = solver.interrupt(shared.1).time_limit(Duration::from_secs(1 << 30));
    }
    let attempt = Attempt::run_by(solver, workspace, sheet, settings, &mut |_, step| {
        hear(Report::Outer(step.index, step.error.to_f64().to_bits(), step.inner_iterations));
        ControlFlow::Continue(())
    })?;
    let reports = shared.0.lock().expect("no report panics").clone();
    Ok((attempt, reports))
}

/// Outer steps count up from 0, and so do the steps of each interior path. An outer step has one path, and one more if its guess fails.
fn are_numbered(reports: &[Report]) -> bool {
    let (mut outer, mut interior) = (0, 0);
    let starts = |report: &Report| matches!(report, Report::Interior(0, _));
    !reports.windows(3).any(|three| three.iter().all(starts))
        && reports.iter().all(|&report| match report {
            Report::Outer(index, ..) => std::mem::replace(&mut outer, index + 1) == index,
            Report::Interior(index, _) => [0, std::mem::replace(&mut interior, index + 1)].contains(&index),
        })
}

fn interrupted<T: Real>(sheet: &Sheet, settings: Settings, share: f64) -> Checks {
    let (whole, all) = reported::<T>(&mut Workspace::new(), sheet, settings, None)?;
    let (quiet, mut workspace) = ((share * all.len() as f64) as usize, Workspace::new());
    let (cut, heard) = reported::<T>(&mut workspace, sheet, settings, Some(quiet))?;
    let (until, status) = (all.len().min(quiet + 1), cut.solution.status);
    let is_outer = |report: &Report| matches!(report, Report::Outer(..));
    let is_decided =
        [Status::Optimal, Status::AlmostOptimal, Status::Infeasible, Status::Unbounded].contains(&status);

    let took_a_path = whole.solution.inner_solvers.iter().any(|name| name == "interior");
    // The inner solve may have been about to end, and then its outer step is whole.
    let came_between_steps = heard.get(quiet).is_none_or(is_outer);
    let iterations = heard.iter().map(|report| if let Report::Outer(.., own) = report { *own } else { 0 });
    let mut checks = vec![
        fact("the steps are numbered in order", are_numbered(&all)),
        fact(
            "each outer step is reported",
            all.iter().filter(|own| is_outer(own)).count() == whole.solution.outer_iterations,
        ),
        fact(
            "interior steps are reported just where they are taken",
            took_a_path != all.iter().all(is_outer),
        ),
        fact("until it is reached, a limit changes no step", heard.get(..until) == Some(&all[..until])),
        fact(
            "no step begins after an interrupt",
            heard.iter().skip(until).all(is_outer) && heard.len() <= until + usize::from(!came_between_steps),
        ),
        fact(
            "no inner iteration follows an interrupt between steps",
            !came_between_steps || cut.solution.inner_iterations == iterations.sum::<u64>(),
        ),
        fact(
            "an interrupted solve is called so, unless it is decided",
            if quiet < all.len() {
                status == Status::Interrupted || is_decided
            } else {
                status == whole.solution.status
            },
        )
        .noting(format!(": it is {status}")),
    ];
    // A limit is no fault here, as under any cap on the steps.
    checks.extend(cut.status(sheet, Settings { max_outer: Some(quiet), ..settings }));
    checks.extend(promises(&cut));

    let late = Solver::new().interrupt(Arc::default()).time_limit(Duration::ZERO);
    let late =
        Attempt::<T>::run_by(late, &mut workspace, sheet, settings, &mut |_, _| ControlFlow::Continue(()))?;
    let Solution { status, outer_iterations, .. } = late.solution;
    let is_stopped =
        outer_iterations == 0 && (status == Status::TimeLimit || status == whole.solution.status);
    checks.push(
        fact("a solve with no time takes no step, and says why", is_stopped)
            .noting(format!(": it is {status}")),
    );
    checks.extend(promises(&late));

    let again = reported::<T>(&mut workspace, sheet, settings, None)?.0;
    Ok([checks, again.status(sheet, settings), promises(&again)].concat())
}

pub(crate) fn limits(draw: &mut Draw) -> Checks {
    let sheet = match draw.choice("answer", &["optimum", "optimum", "optimum", "infeasible", "unbounded"]) {
        0..=2 => any_solvable(draw),
        kind => Recipe::draw(draw, &PROGRAMS).unsolvable(kind == 3, kind == 4, draw.float()),
    };
    at_precision!(draw.float(), interrupted)(&sheet, Settings::draw(draw), draw.between("share", 0.0, 1.0))
}
