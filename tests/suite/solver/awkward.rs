//! Input as people have it: big-M rows, dates, tiny objectives and rays that prove nothing. Each has a known answer.

use std::ops::ControlFlow;

use ipalm::function::{Interval, Quadratic};
use ipalm::model::{Cone, ConeProgram, Dataset, Kind, Regression};
use ipalm::verify::{Audit, Verdict};
use ipalm::{F128, Matrix, Problem, Real, Solution, Solver, Status};

use super::{FREE, intervals, linear_program};

const ENDLESS: f64 = f64::INFINITY;
const POSITIVE: (f64, f64) = (0.0, ENDLESS);
const NEGATIVE: (f64, f64) = (-ENDLESS, 0.0);

/// Solves within a few hundred steps, and has the audit recompute the answer.
pub(super) fn solve(problem: &Problem<f64>) -> Solution<f64> {
    let (solution, mut audit) = (Solver::new().max_outer(300).solve(problem).unwrap(), Audit::new());
    audit.conclude(problem, &solution, 1e-6);
    assert_eq!(audit.report().failures().count(), 0, "{}", audit.report());
    solution
}

#[track_caller]
pub(super) fn assert_optimal(solution: &Solution<f64>, best: f64) {
    assert_eq!(solution.status, Status::Optimal);
    assert!((solution.objective - best).abs() <= 1e-5 * best.abs(), "{} for {best}", solution.objective);
}

#[track_caller]
pub(super) fn assert_not_false(solution: &Solution<f64>, best: f64) {
    assert_eq!(solution.ray, None);
    assert!(
        solution.status != Status::Optimal || (solution.objective - best).abs() <= 1e-3 * best.abs().max(1.0)
    );
}

fn audited_as_optimal<T: Real>(problem: &Problem<T>, solution: &Solution<T>) -> Verdict {
    let mut audit = Audit::new();
    audit.conclude(problem, solution, Solver::default_tolerance());
    audit.report().claims.iter().find(|claim| claim.id == "optimal").unwrap().verdict
}

/// A small cost reaches a through the row t = a, and a = b is stated twice. The optimum is at a = −500.
fn swallow<T: Real>(cost: f64, sizes: [f64; 3]) {
    let rows = [[-1.0, 0.0, 1.0, 0.0], [1.0, -1.0, 0.0, 0.0], [1.0, -1.0, 0.0, 0.0], [0.0, 0.0, 0.0, 1.0]];
    let problem = Problem::<T>::builder(4)
        .smooth(Quadratic::linear([0.0, 0.0, cost, 1.0].map(T::of)))
        .regularizer_on(0..2, Interval::new([T::of(-500.0); 2], [T::of(500.0); 2]).unwrap())
        .constraint(
            Matrix::from_fn(4, 4, |i, j| T::of(rows[i][j])),
            Interval::equal_to([0.0, 0.0, 0.0, 1.0].map(T::of)),
        )
        .build()
        .unwrap();
    for huge in sizes.map(|size| T::of(size) / T::of(3.0)) {
        let (x, multipliers) = (vec![T::ONE; 4], vec![T::of(-cost), huge, -huge, -T::ONE]);
        let mut solution = Solver::new().warm_start(x.clone(), multipliers.clone()).solve(&problem).unwrap();
        let error = solution.objective - T::ONE + T::of(500.0) * T::of(cost);
        assert_eq!(solution.status, Status::Optimal);
        assert!(error.abs() <= Solver::default_tolerance(), "{} under {huge}", solution.objective);

        let value = T::ONE + T::of(cost);
        (solution.x, solution.multipliers) = (x, multipliers);
        (solution.objective, solution.lower_bound, solution.infeasibility) = (value, Some(value), T::ZERO);
        assert_ne!(audited_as_optimal(&problem, &solution), Verdict::Holds, "under {huge}");
    }
}

#[test]
fn multipliers_that_round_a_cost_away_fool_neither_the_judge_nor_the_audit() {
    swallow::<f32>(1e-5, [3e2, 1e3, 3e3]);
    swallow::<F128>(1e-12, [1e20, 1e21, 1e22]);
}

/// 1 + ½(x₀ + x₁ − x₂)² is 1.5 at a point where `f32` makes it 1.
#[test]
fn the_audit_does_not_pass_an_objective_that_rounding_has_swamped() {
    let signs = [1.0, 1.0, -1.0];
    let square = Quadratic::new(Matrix::from_fn(3, 3, |i, j| signs[i] * signs[j]), [0.0; 3]).unwrap();
    let problem = Problem::<f32>::builder(3).smooth(square.plus(1.0)).build().unwrap();
    let mut solution = Solver::new().solve(&problem).unwrap();
    assert_eq!(audited_as_optimal(&problem, &solution), Verdict::Holds);
    solution.x = vec![1.0, 1e8, 1e8];
    assert_ne!(audited_as_optimal(&problem, &solution), Verdict::Holds);
}

/// 6 units come at 3 from a depot that needs y > 0, or at `other` from elsewhere. The rows act on (…, y, z).
fn depot(big: f64, other: (f64, f64), closing: &[([f64; 2], (f64, f64))]) -> Problem<f64> {
    let mut rows = vec![([1.0, 0.0, -big, 0.0], NEGATIVE), ([1.0, 1.0, 0.0, 0.0], (6.0, ENDLESS))];
    rows.extend(closing.iter().map(|&([y, z], sides)| ([0.0, 0.0, y, z], sides)));
    linear_program([3.0, 7.0, 0.0, 0.0], [POSITIVE, other, (0.0, 1.0), (0.0, 1.0)], &rows)
}

#[test]
fn a_closed_depot_ships_nothing_however_large_its_m() {
    let closings: [&[_]; 3] = [
        &[([1.0, 0.0], NEGATIVE)],
        &[([2.0, 3.0], NEGATIVE)],
        &[([1.0, 1.0], (1.0, 1.0)), ([0.0, 4.0], (4.0, ENDLESS))],
    ];
    for big in [1e4, 3e7, 1e10, 1e13] {
        for closing in closings {
            assert_optimal(&solve(&depot(big, POSITIVE, closing)), 42.0);
            // The ray's margin is 1/M of its terms, which is dust at the largest two.
            let status = solve(&depot(big, (0.0, 5.0), closing)).status;
            assert!(status == Status::Infeasible || (big >= 1e10 && status == Status::PrecisionLimit));
        }
        assert_optimal(&solve(&depot(big, POSITIVE, &[])), 18.0);
    }
}

#[test]
fn a_depot_that_only_two_rows_together_close_gets_no_false_answer() {
    let closings = [
        [([1.0, -1.0], NEGATIVE), ([-1.0, 2.0], NEGATIVE)],
        [([1.0, 1.0], (-ENDLESS, 1.0)), ([1.0, 2.0], (2.0, ENDLESS))],
    ];
    for big in [1e5, 1e7, 1e9, 1e11] {
        closings.iter().for_each(|closing| assert_not_false(&solve(&depot(big, POSITIVE, closing)), 42.0));
    }
}

#[test]
fn an_entry_that_is_only_rounding_makes_no_contradiction() {
    // The unused columns keep the matrix sparse, as a file's is.
    let bounds = [POSITIVE; 4];
    for dust in [0.1 + 0.2 - 0.3, 1.1 + 2.2 - 3.3, f64::EPSILON] {
        let rows = [([1.0, 1.0, 0.0, 0.0], (8.0, 8.0)), ([dust, 1.0, 0.0, 0.0], NEGATIVE)];
        let solution = solve(&linear_program([5.0, 1.0, 1.0, 1.0], bounds, &rows));
        assert!(
            solution.status.is_solved() && (solution.objective - 40.0).abs() < 1e-6,
            "{dust}: {}",
            solution.status
        );
    }
    // Where it contradicts nothing, it is read as it stands.
    let rows = [([1e-30, 1.0, 0.0, 0.0], NEGATIVE), ([1.0, 1.0, 0.0, 0.0], (-ENDLESS, 1e10))];
    assert_eq!(solve(&linear_program([-1.0, 1.0, 1.0, 1.0], bounds, &rows)).objective, 0.0);
}

#[test]
fn dust_on_an_empty_row_is_no_contradiction_beside_small_sides() {
    for dust in [1e-16, -4e-16, 2e-15] {
        let rows = [([1.0, 0.0], (0.02, ENDLESS)), ([0.0, 1.0], (0.03, ENDLESS)), ([0.0, 0.0], (dust, dust))];
        assert_optimal(&solve(&linear_program([1.0, 2.0], [FREE; 2], &rows)), 0.08);
    }
}

#[test]
fn rows_that_meet_far_out_are_not_infeasible() {
    for tilt in [1e-7, 1e-10, 1e-13] {
        let rows = [([1.0, -1.0], POSITIVE), ([tilt - 1.0, 1.0], (2.0, ENDLESS))];
        assert_not_false(&solve(&linear_program([1.0, 0.0], [FREE; 2], &rows)), 2.0 / (1.0 + (tilt - 1.0)));
    }
}

#[test]
fn a_cone_with_no_interior_is_not_unbounded() {
    let matrix = Matrix::from_rows(&[[0.0, 0.0], [-1.0, 0.0], [0.0, -1.0]]).unwrap();
    let program = ConeProgram::new(vec![-5.0, 0.0], matrix, vec![0.0; 3], vec![Cone::Semidefinite(2)]);
    assert_not_false(&solve(program.model().unwrap().problem()), 0.0);
}

#[test]
fn a_tiny_objective_beside_large_variables_has_its_own_digits() {
    let objective =
        Quadratic::new(Matrix::from_triplets(3, 3, [(2, 2, 2.0)]).unwrap(), [0.0, 0.0, 4e-4]).unwrap();
    let problem =
        Problem::builder(3).smooth(objective).regularizer(intervals(&[(0.0, 8e5), (0.0, 8e5), (-5.0, 5.0)]));
    let problem = problem.constraint(Matrix::from_rows(&[[1.0; 3]]).unwrap(), Interval::equal_to([1e6]));
    assert_optimal(&solve(&problem.build().unwrap()), -4e-8);
}

fn fit(kind: Kind, l1: f64, rows: &[Vec<f64>], targets: Vec<f64>) -> Solution<f64> {
    let data = Dataset::new(Matrix::from_rows(rows).unwrap(), targets).unwrap();
    solve(Regression::new(kind).l1(l1).tv(0.0).build(&data).unwrap().problem())
}

#[test]
fn moving_the_origin_of_time_changes_no_fit() {
    let targets: Vec<f64> = (0..40).map(|i| f64::from(i * i % 17) + f64::from(i) / 4.0).collect();
    for kind in [Kind::Lad, Kind::FusedLasso, Kind::SqrtLasso] {
        for (origin, step, degree) in
            [(1.6e9, 1.0, 1), (1.6e12, 6e4, 1), (20_230_101.0, 1.0, 1), (1985.0, 1.0, 3)]
        {
            let rows = |origin: f64| -> Vec<Vec<f64>> {
                (0..40)
                    .map(|i| (0..=degree).map(|power| (origin + step * f64::from(i)).powi(power)).collect())
                    .collect()
            };
            let centred = fit(kind, 0.0, &rows(-20.0 * step), targets.clone());
            assert_optimal(&fit(kind, 0.0, &rows(origin), targets.clone()), centred.objective);
        }
    }
}

#[test]
fn classes_before_and_after_a_time_are_split_between_their_nearest_samples() {
    for (origin, step) in [(1.6e9, 30.0), (1.6e12, 1e3), (1.53e12 + 7.0, 1e3), (1.71e12 + 1.0, 1e3)] {
        let rows: Vec<Vec<f64>> = (0..24).map(|i| vec![origin + step * f64::from(i)]).collect();
        assert_optimal(
            &fit(Kind::Svm, 0.01, &rows, (0..24).map(|i| f64::from(i > 9)).collect()),
            0.01 * 2.0 / step,
        );
    }
}

#[test]
fn rounding_in_a_huge_loss_does_not_excuse_the_penalty() {
    let solution = fit(Kind::Lad, 0.02, &vec![vec![3e14; 3]; 12], vec![6e14; 12]);
    assert!(solution.status != Status::Optimal || (solution.objective - 0.04).abs() < 1e-7);
}

#[test]
fn the_steps_that_look_for_a_feasible_point_report_the_objective_and_no_bound() {
    let problem = linear_program(
        [-1.0, 2.0],
        [POSITIVE, FREE],
        &[([1.0, 1.0], (3.0, ENDLESS)), ([-1.0, 1.0], (-ENDLESS, 9.0))],
    );
    let solution = Solver::new().solve_observed(&problem, |step| {
        assert_eq!((step.objective, step.lower_bound), (problem.objective(step.x), None));
        ControlFlow::Continue(())
    });
    assert_eq!(solution.unwrap().status, Status::Unbounded);
}
