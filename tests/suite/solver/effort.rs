//! What makes the solver fast. A safeguard or a certificate hides a fault here from every test of the answer.

use std::ops::ControlFlow;

use ipalm::function::{AbsoluteDeviation, GroupNorm, Huber, Interval, LeastSquares};
use ipalm::inner::{ActiveSet, Apg, InnerSolver, Newton};
use ipalm::{Problem, Solver, Status, Step, Subproblem};

use super::{FREE, lad, linear_program, regression_data};

/// One value from each step of a solve that has to end optimal.
fn watch<V>(solver: Solver<f64>, problem: &Problem<f64>, read: impl Fn(&Step<f64>) -> V) -> Vec<V> {
    let mut seen = Vec::new();
    let solution = solver.solve_observed(problem, |step| {
        seen.push(read(step));
        ControlFlow::Continue(())
    });
    assert_eq!(solution.unwrap().status, Status::Optimal);
    seen
}

#[test]
fn newtons_line_search_is_exact_so_one_step_solves_one_variable() {
    for seed in 0..20 {
        let (column, targets) = regression_data(9, 1, 1.0, seed);
        let (lower, upper): (Vec<f64>, Vec<f64>) =
            targets.iter().map(|target| (target - 0.05, target + 0.05)).unzip();
        let problem = Problem::builder(1)
            .smooth(Huber::new(&column, &targets, 0.1).unwrap())
            .loss(&column, AbsoluteDeviation::new(targets))
            .constraint(&column, Interval::new(lower, upper).unwrap());
        // No row starts on a kink, so the direction is Newton's own, and long enough to hold the minimiser.
        let multiplier = [[1.0; 9], [0.0; 9]].concat();
        let subproblem = Subproblem::new(&problem.build().unwrap(), [5.0], multiplier, 0.1).unwrap();
        let x = Newton::default().run(&subproblem, &[5.0], 1, 0);
        assert!(subproblem.gap(&x) < 1e-20 * subproblem.gap(&[5.0]), "seed {seed}");
    }
}

#[test]
fn the_adaptive_schedule_ends_an_easy_inner_solve_before_its_budget() {
    let problem = lad::<f64>(&regression_data(40, 6, 1.0, 6), 0.1);
    let is_early =
        watch(Solver::new().inner(Apg::default()), &problem, |step| step.inner_iterations < step.budget);
    assert!(is_early.contains(&true));
}

#[test]
fn the_proximal_term_is_lightened_where_it_holds_x_back() {
    let tenfold = (0.0, f64::INFINITY);
    let rows = [
        ([1.0, 0.0, 0.0, 0.0], (1.0, f64::INFINITY)),
        ([-10.0, 1.0, 0.0, 0.0], tenfold),
        ([0.0, -10.0, 1.0, 0.0], tenfold),
        ([0.0, 0.0, -10.0, 1.0], tenfold),
    ];
    let problem = linear_program([0.0, 0.0, 0.0, 1.0], [FREE; 4], &rows);
    assert!(watch(Solver::new().inner(Newton::default()), &problem, |step| step.stage).contains(&1));
}

#[test]
fn a_group_lasso_has_a_true_lower_bound_from_its_first_step() {
    let (matrix, targets) = regression_data(30, 12, 0.5, 3);
    let labels: Vec<usize> = (0..12).map(|j| j / 3).collect();
    let problem = Problem::builder(12).smooth(LeastSquares::new(&matrix, &targets).unwrap());
    let problem = problem.regularizer(GroupNorm::plain(0.1, &labels).unwrap()).build().unwrap();
    let steps =
        watch(Solver::new().inner(Apg::default()), &problem, |step| (step.lower_bound, step.objective));
    let least = steps.iter().map(|step| step.1).fold(f64::INFINITY, f64::min);
    assert!(steps.iter().all(|step| step.0.is_some_and(|bound| bound <= least * (1.0 + 1e-13))), "{steps:?}");
}

/// Past four digits the fit has to take in the rounding of its targets, with about a variable for each row.
#[test]
fn a_wide_fit_to_rounded_targets_gets_its_last_digits_without_a_factor() {
    let (matrix, _) = regression_data(600, 2400, 0.01, 5);
    let planted = Vec::from_iter((0..2400).map(|j| if j % 40 == 0 { f64::from(j % 7) - 2.5 } else { 0.0 }));
    let targets = matrix.times(&planted).into_iter().map(|clean| (1e5 * clean).round() / 1e5).collect();
    let errors =
        watch(Solver::new().inner(ActiveSet::default()), &lad(&(matrix, targets), 0.01), |step| step.error);
    assert!(errors.len() <= 90, "{errors:?}");
}
