//! Which stages a solve runs, on which problem and with which solver.

use std::sync::Arc;

use super::*;

use crate::inner::{Family, InnerSolver, Interior, Newton};
use crate::outer::scripted::Walker;
use crate::problem::samples::{FREE, basis_pursuit, lad, linear_program, matrix, vector};

const AT_LEAST_ZERO: (f64, f64) = (0.0, f64::INFINITY);

fn choice(solver: impl InnerSolver<f64> + 'static, allowance: f64) -> Choice<f64> {
    Choice { solver: Arc::new(solver), allowance }
}

/// It never moves, and is dropped after one step.
fn idler() -> Choice<f64> {
    choice(Walker::new(Family::FirstOrder, 0.0), 0.0)
}

/// The solution, and each step's stage and number of multipliers.
fn follow(
    settings: &Solver<f64>,
    problem: &Problem<f64>,
    solvers: Vec<Choice<f64>>,
) -> (Solution<f64>, Vec<(usize, usize)>) {
    let (plan, mut steps) = (Plan { solvers, ..settings.plan(problem).unwrap() }, Vec::new());
    let mut observer = |step: &Step<f64>| {
        steps.push((step.stage, step.next_multiplier.len()));
        ControlFlow::Continue(())
    };
    let mut context = settings.context();
    let run = Run::new(settings, &mut observer, &mut context);
    (
        Course { run, plan: &plan, scalings: &Scalings::default(), inner_solvers: Vec::new() }
            .decide(problem),
        steps,
    )
}

/// It is too large for the finish to be run on one idle step.
fn regression() -> Problem<f64> {
    lad(&matrix(60, 20, 1.0, 0), &vector(60, 0), 0.3)
}

#[test]
fn the_next_solver_takes_over_only_from_one_that_gives_up() {
    let solvers = vec![idler(), idler(), choice(Interior, f64::INFINITY), idler()];
    let (solution, steps) = follow(&Solver::new(), &regression(), solvers);
    assert_eq!(
        (solution.status, solution.inner_solvers.join(" ")),
        (Status::Optimal, "walker interior".into())
    );
    assert_eq!(steps.iter().map(|step| step.0).collect::<Vec<_>>(), [0, 1, 2]);
    assert!(solution.lower_bound.is_some() && solution.ray.is_none());

    let (solution, _) = follow(&Solver::new(), &regression(), vec![choice(Interior, f64::INFINITY), idler()]);
    assert_eq!(solution.inner_solvers, ["interior"]);
    let (solution, steps) = follow(&Solver::new(), &regression(), vec![idler()]);
    assert_eq!((solution.status, steps.len()), (Status::IterationLimit, 1));
}

#[test]
fn a_feasible_point_is_sought_only_by_an_adaptive_solve_that_gives_up_without_one() {
    let problem = basis_pursuit(&matrix(20, 60, 1.0, 0), &vector(20, 0));
    let stages = |settings: Solver<f64>| follow(&settings, &problem, vec![idler()]).1.len();
    assert_eq!(stages(Solver::new()), 2);
    assert_eq!(stages(Solver::new().rho(0.7)), 1);
    assert_eq!(stages(Solver::new().max_outer(0)), 0);
}

#[test]
fn only_newton_under_the_adaptive_schedule_gets_g_moved_into_h() {
    let multipliers =
        |settings: Solver<f64>, solver| follow(&settings.max_outer(1), &regression(), vec![solver]).1[0].1;
    let newton = || choice(Newton, f64::INFINITY);
    assert_eq!(multipliers(Solver::new(), newton()), 60 + 20);
    assert_eq!(multipliers(Solver::new(), idler()), 60);
    assert_eq!(multipliers(Solver::new().kkt(true), newton()), 60);
    assert_eq!(multipliers(Solver::new().rho(0.7), newton()), 60);
    assert_eq!(multipliers(Solver::new().schedule(Schedule::EarlyStop), newton()), 60);
}

#[test]
fn only_under_the_adaptive_schedule_does_the_finish_go_ahead_of_the_method() {
    let problem = lad(&matrix(9, 4, 1.0, 0), &vector(9, 0), 0.3);
    let status = |settings: Solver<f64>| follow(&settings, &problem, vec![idler()]).0.status;
    assert_eq!(status(Solver::new()), Status::Optimal);
    assert_eq!(status(Solver::new().schedule(Schedule::EarlyStop)), Status::IterationLimit);
}

#[test]
fn a_ray_of_descent_means_unbounded_only_if_some_point_is_feasible() {
    for (upper, status) in [(5.0, Status::Unbounded), (2.0, Status::Infeasible)] {
        let rows = [([0.0, 1.0], (3.0, f64::INFINITY)), ([0.0, 1.0], (f64::NEG_INFINITY, upper))];
        let solution =
            Solver::new().solve(&linear_program([-3.0, 0.0], [AT_LEAST_ZERO, FREE], &rows)).unwrap();
        assert_eq!((solution.status, solution.lower_bound), (status, None));
        assert!(solution.ray.is_some() && (status == Status::Infeasible || solution.infeasibility < 1e-6));
    }
}

#[test]
fn a_program_without_costs_is_certified_by_zero_multipliers() {
    let rows = [([1.0, 2.0], (3.0, f64::INFINITY)), ([3.0, -1.0], (-1.0, 4.0))];
    let solution = Solver::new().solve(&linear_program([0.0; 2], [AT_LEAST_ZERO, FREE], &rows)).unwrap();
    assert_eq!((solution.status, solution.lower_bound), (Status::Optimal, Some(0.0)));
    assert_eq!(solution.multipliers, [0.0; 2]);
}
