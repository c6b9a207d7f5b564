//! What a solve runs under each kind of setting, as its steps show.

use std::ops::ControlFlow;

use crate::function::{AbsoluteDeviation, Interval, L1, LeastSquares};
use crate::inner::{Context, by_name};
use crate::verify::claims::prelude::*;
use crate::verify::instance::plain::Seeded;
use crate::{Budget, Problem, Schedule, Solver, Status};

const STEPS: usize = 12;

struct Seen {
    stage: usize,
    solver: String,
    error: f64,
    multipliers: usize,
}

/// A small lasso, or least absolute deviations.
pub(super) fn course(draw: &mut Draw) -> Checks {
    let (columns, rows, seeded) =
        (draw.count("columns", 2..=6), draw.count("rows", 12..=24), &mut Seeded::draw(draw));
    let (matrix, targets) =
        (seeded.matrix(rows, columns, columns..=columns).shipped(), seeded.vector(rows, 1.0));
    let (builder, is_lasso) = (Problem::builder(columns).regularizer(L1::new(0.1)?), draw.flag("lasso"));
    let problem = match is_lasso {
        true => builder.smooth(LeastSquares::new(&matrix, &targets)?),
        false => builder.loss(&matrix, AbsoluteDeviation::new(targets)),
    }
    .build()?;

    let settings = ["default", "default", "keep-going", "kkt", "rho", "early-stop"];
    let setting = settings[draw.choice("setting", &settings)];
    let names = ["auto", "auto", "newton", "apg"];
    let (forced, tolerance) = (names[draw.choice("solver", &names)], draw.scale("tolerance", 1e-14, 1e-3));
    let solver = by_name(forced).into_iter().fold(Solver::new().tolerance(tolerance), Solver::inner);
    let solver = match setting {
        "keep-going" => solver.keep_going(),
        "kkt" => solver.kkt(true),
        "rho" => solver.rho(0.7),
        "early-stop" => solver.schedule(Schedule::EarlyStop),
        _ => solver,
    };
    let mut steps = Vec::new();
    let solution = solver.max_outer(STEPS).solve_observed(&problem, |step| {
        let (solver, multipliers) = (step.inner_solver.to_owned(), step.next_multiplier.len());
        steps.push(Seen { stage: step.stage, solver, error: step.error, multipliers });
        ControlFlow::Continue(())
    })?;
    assume(!steps.is_empty(), "the start is not the solution")?;

    let mut taken = Vec::from_iter(steps.iter().map(|step| &step.solver));
    taken.dedup();
    let is_next = |pair: &[Seen]| match pair[1].stage.checked_sub(pair[0].stage) {
        Some(0) => pair[0].solver == pair[1].solver,
        later => later == Some(1),
    };
    let (has_rates, is_adaptive) =
        (matches!(setting, "rho" | "early-stop"), matches!(setting, "default" | "keep-going"));
    let is_short = is_lasso && setting == "default" && forced == "auto" && tolerance >= 1e-13;
    let is_lifted = |step: &Seen| step.multipliers > problem.multipliers();
    let is_near = steps.iter().any(|step| step.error <= tolerance);
    Ok(vec![
        fact("the stages are numbered in turn, and each has one solver", steps.windows(2).all(is_next)),
        fact(
            "the solvers that are reported are those that ran",
            solution.inner_solvers.iter().take(taken.len()).eq(taken.iter().copied())
                && solution.inner_solvers.len() <= taken.len() + usize::from(steps.len() == STEPS),
        ),
        fact("a chosen solver is the only one", forced == "auto" || taken == [forced]),
        fact("Algorithm 2 is one stage", !has_rates || steps.iter().all(|step| step.stage == 0)),
        fact("the short way comes first just where it is open", (taken[0] == "coordinate") == is_short)
            .noting(format!(": {taken:?}")),
        fact(
            "g moves into h just for Newton's method under the adaptive schedule",
            steps.iter().all(|step| is_lifted(step) == (is_adaptive && step.solver == "newton")),
        ),
        fact(
            "under Algorithm 2 the finish waits for a tight enclosure",
            !has_rates || is_near || !solution.status.is_solved(),
        ),
        fact(
            "a solve that keeps going ends at its limit alone",
            setting != "keep-going"
                || (solution.status, steps.len(), taken.len()) == (Status::IterationLimit, STEPS, 1),
        ),
    ])
}

/// Rates are accepted just where the theory covers them.
pub(super) fn rates(draw: &mut Draw) -> Checks {
    let rho = [0.0, 0.3, 0.5, 0.7, 0.9, 1.0][draw.count("rho", 0..=5)];
    let [is_sharp, is_algorithm_3, is_boxed, is_constrained] =
        ["sharp", "kkt", "boxed", "constrained"].map(|name| draw.flag(name));
    let (most, share) = (
        if is_algorithm_3 { rho * rho * rho } else { rho },
        [0.0, 0.99, 1.0, 1.01][draw.count("eta", 0..=3)],
    );
    let (edge, m0) = (if is_boxed { 1.0 } else { f64::INFINITY }, draw.count("m0", 0..=5) as u64);
    let (builder, row) =
        (Problem::builder(1).regularizer(Interval::new([-1.0], [edge])?), crate::Matrix::identity(1));
    let problem = match is_constrained {
        true => builder.constraint(row, Interval::equal_to([0.5])),
        false => builder.loss(row, AbsoluteDeviation::new([0.5])),
    }
    .build()?;
    let budget = if is_sharp { Budget::Sharp } else { Budget::Paper };
    let solver = Solver::new().budget(budget).kkt(is_algorithm_3).rho(rho).eta(share * most).m0(m0);
    let may_be_equal = is_algorithm_3 || (is_boxed && !is_constrained);
    let is_covered = rho > if is_sharp { 0.0 } else { 0.5 }
        && rho < 1.0
        && (share == 0.99 || (share == 1.0 && may_be_equal))
        && m0 > 0;
    Ok(vec![fact(
        "just the rates that the theory covers are accepted",
        solver.max_outer(0).solve(&problem).is_ok() == is_covered,
    )])
}

/// What an inner solver has prepared is kept for copies of the matrix or problem, and for no other of that shape.
pub(super) fn memory(draw: &mut Draw) -> Checks {
    let ((rows, columns), seeded) =
        ([(3, 2), (300, 14)][draw.count("is-dense", 0..=1)], &mut Seeded::draw(draw));
    let [first, other] = [0, 1].map(|_| seeded.matrix(rows, columns, columns..=columns).shipped::<f64>());
    let fit = |matrix| Problem::builder(columns).smooth(LeastSquares::new(matrix, &vec![1.0; rows])?).build();
    let (problem, mut context) = (fit(&first)?, Context::new(0));
    let problems = [(problem.clone(), 0), (problem, 1), (fit(&other)?, 2)];
    let of_problems = problems.map(|(problem, turn)| *context.prepared(&problem, || turn).0);
    let matrices = [(first.clone(), 0), (first, 1), (other, 2)];
    let of_matrices = matrices.map(|(matrix, turn)| *context.of_matrix(&matrix, || turn));
    Ok(vec![fact(
        "what was prepared lasts just while its data does",
        [of_problems, of_matrices] == [[0, 0, 2]; 2],
    )])
}
