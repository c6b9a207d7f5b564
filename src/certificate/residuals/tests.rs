//! The residuals of a program, on cases small enough to work out.

use super::*;
use crate::Problem;
use crate::function::{AbsoluteDeviation, Ball, Interval, L1, LeastSquares, Quadratic};
use crate::problem::Units;
use crate::problem::mixed::rows;
use crate::problem::samples::{FREE, intervals, linear_program};

const INFINITY: f64 = f64::INFINITY;
const HUGE: f64 = 1e12;
/// A tolerance, and the share of cancelled terms that it forgives: 16 roundings, up to a hundredth.
const FORGIVEN: [(f64, f64); 2] = [(1e-6, 16.0 * f64::EPSILON / 1e-6), (1e-15, 0.01)];

/// One unit for all the columns, one for all the rows and one for the objective.
pub(in super::super) fn uniform(problem: &Problem<f64>, [column, row, objective]: [f64; 3]) -> Units<f64> {
    let (columns, rows) = (vec![column; problem.variables()], vec![row; problem.multipliers()]);
    Units { columns, rows, objective }
}

fn judged(problem: &Problem<f64>, units: [f64; 3], x: &[f64], y: &[f64], tolerance: f64) -> Residuals<f64> {
    let (terms, pair) = (problem.terms(), Pair { x: x.to_vec(), multipliers: y.to_vec() });
    let (image, units) = (terms.image(x), uniform(problem, units));
    Yardstick::new(problem, &units).residuals(
        &pair,
        &image,
        &terms.violation(&image),
        problem.objective(x),
        tolerance,
    )
}

#[track_caller]
fn assert_ratio(found: f64, residual: f64, size: f64) {
    assert!((found * size / residual - 1.0).abs() < 1e-8, "{found} is not {residual}/{size}");
}

/// 3x + 5y, with x ≥ 4, x + y ≥ 7 and y = 3.
fn small_program() -> Problem<f64> {
    let constraints = [([1.0, 1.0], (7.0, INFINITY)), ([0.0, 1.0], (3.0, 3.0))];
    linear_program([3.0, 5.0], [(4.0, INFINITY), FREE], &constraints)
}

#[test]
fn an_exact_solution_has_an_error_of_one_rounding() {
    let found = judged(&small_program(), [1.0; 3], &[4.0, 3.0], &[-0.5, -4.5], 1e-6);
    assert_eq!((found.error(), found.dual_objective), (f64::EPSILON, 3.0 * 4.0 + 5.0 * 3.0));
}

#[test]
fn the_error_is_the_worst_of_the_three_and_hides_no_nan() {
    for place in 0..3 {
        let error = |worst: f64| {
            let [primal, dual, gap] = std::array::from_fn(|k| if k == place { worst } else { 0.3 });
            Residuals { primal, dual, gap, dual_objective: 0.0 }.error()
        };
        assert_eq!(error(0.7), 0.7);
        assert!(error(f64::NAN).is_nan());
    }
}

#[test]
fn a_huge_row_excuses_no_other() {
    let problem = Problem::builder(2)
        .smooth(LeastSquares::new(rows(&[[0.0, 7.0]]), &[0.0]).unwrap())
        .constraint(rows(&[[0.0, 1.0]]), Interval::equal_to([HUGE]))
        .constraint(rows(&[[1.0, 0.0]]), Interval::at_most([3.0]));
    let problem = problem.build().unwrap();
    // A row's floor is its natural unit, but at most 1.
    for (scale, floor) in [(4.0, 0.25), (0.25, 1.0)] {
        let found = judged(&problem, [1.0, scale, 1.0], &[3.5, HUGE], &[0.0; 2], 1e-3);
        assert_ratio(found.primal, 0.5, floor + 3.5);
    }
}

#[test]
fn the_rows_of_a_joint_block_share_the_size_of_the_largest() {
    let problem = Problem::builder(3)
        .constraint(rows(&[[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]), Ball::new(5.0).unwrap())
        .constraint(rows(&[[0.0, 0.0, 1.0]]), Interval::equal_to([HUGE]));
    let found = judged(&problem.build().unwrap(), [1.0; 3], &[6.0, 8.0, HUGE], &[0.0; 3], 1e-3);
    assert_ratio(found.primal, 8.0 - 4.0, 1.0 + 8.0);
}

#[test]
fn rounding_is_forgiven_in_a_row_but_not_in_all_rows_together() {
    let (cancelling, x) = (([1.0, -1.0], (5.0, 5.0)), [HUGE + 8.0, HUGE]);
    let alone = linear_program([0.0; 2], [FREE; 2], &[cancelling]);
    let beside_a_huge_one = linear_program([0.0; 2], [FREE; 2], &[cancelling, ([0.0, 1.0], (HUGE, HUGE))]);
    for (tolerance, share) in FORGIVEN {
        assert_ratio(judged(&alone, [1.0; 3], &x, &[0.0], tolerance).primal, 3.0, 1.0 + 5.0 + 8.0);
        let found = judged(&beside_a_huge_one, [1.0; 3], &x, &[0.0; 2], tolerance);
        assert_ratio(found.primal, 3.0, 1.0 + 8.0 + share * 2.0 * HUGE);
    }
}

#[test]
fn a_column_is_held_to_its_cost_and_its_slopes() {
    let dual = |cost: f64, l1: f64, multiplier: f64| {
        let problem = Problem::builder(1).smooth(Quadratic::linear([cost])).regularizer(L1::new(l1).unwrap());
        let problem = problem.constraint(rows(&[[5.0]]), Interval::at_least([0.0])).build().unwrap();
        judged(&problem, [5.0, 1.0, 4.0], &[0.0], &[multiplier], 1e-3).dual
    };
    // The cost counts once as itself and once in the gradient of f.
    let unit = 1.0 / (5.0 * 4.0);
    assert_ratio(dual(3.0, 0.0, -0.5), 3.0 - 2.5, unit + 3.0 + 3.0);
    assert_ratio(dual(3.0, 0.3, -0.5), 3.0 - 2.5 - 0.3, unit + 3.0 + 3.0 + 0.3);
    assert_ratio(dual(0.0, 0.0, -0.5e-9), 2.5e-9, unit);
    // A cheap column passes the tolerance only with about a hundredth of its terms unexplained.
    assert_ratio(dual(3e-9, 0.0, -0.5e-9), 0.5e-9, (3e-9 + 2.5e-9) * UNEXPLAINED / 1e-3 + 6e-9);
}

#[test]
fn rounding_is_forgiven_in_a_column() {
    let problem = Problem::builder(2)
        .smooth(Quadratic::new(rows(&[[1.0, -1.0], [-1.0, 1.0]]), [0.0; 2]).unwrap())
        .constraint(rows(&[[1.0, 1.0], [1.0, 1.0]]), Interval::equal_to([0.0; 2]));
    let problem = problem.build().unwrap();
    for (tolerance, share) in FORGIVEN {
        let found = judged(&problem, [1.0; 3], &[HUGE + 3.0, HUGE], &[4.0 * HUGE, -4.0 * HUGE], tolerance);
        assert_ratio(found.dual, 3.0, 1.0 + 3.0 + share * (2.0 + 8.0) * HUGE);
    }
}

#[test]
fn only_a_distant_wall_cannot_explain_a_cost() {
    let costly = || Problem::builder(1).smooth(Quadratic::linear([0.75]));
    let wall = |distance: f64| costly().regularizer(intervals(&[(-distance, INFINITY)]));
    let horizon = DISTANT * (5.0 + 7.0);
    for (builder, is_explained) in [
        (wall(horizon), true),
        (wall(1.01 * horizon), false),
        (wall(HUGE).ridge(3.0), true),
        (costly().regularizer(AbsoluteDeviation::new([-HUGE])), true),
    ] {
        let found = judged(&builder.build().unwrap(), [7.0, 1.0, 1.0], &[5.0], &[], 1e-6);
        assert_eq!(found.dual == 0.0, is_explained);
    }
}

#[test]
fn multipliers_that_cancel_do_not_pass_a_cost_off_as_rounding() {
    let twice = [([1.0, -1.0], (0.0, 0.0)); 2];
    let problem = linear_program([1e-8, 0.0], [(-500.0, 500.0); 2], &twice);
    let found = judged(&problem, [1.0; 3], &[0.0; 2], &[HUGE, -HUGE], 1e-6);
    assert!(found.gap > 1e-6 && found.dual_objective <= -500.0 * 1e-8);
}

#[test]
fn the_parts_of_the_gap_cannot_cancel() {
    // The reduced costs are 2.5 and 0.5, of which only the first has a bound to lean on.
    let dual_objective = 2.5 * 4.0 + 0.5 * 7.0 + 4.0 * 3.0;
    for y in [3.25, 2.75] {
        let found = judged(&small_program(), [1.0; 3], &[6.0, y], &[-0.5, -4.0], 1e-3);
        assert!(found.dual_objective < dual_objective && found.dual_objective > dual_objective - 1e-13);
        let slackness = 2.5 * (6.0 - 4.0) + 0.5 * (6.0 + y - 7.0);
        assert_ratio(found.gap, slackness + 4.0 * 0.25 + 0.5 * y, dual_objective);
    }
}

#[test]
fn an_optimum_of_zero_is_met_to_the_natural_unit_or_to_rounding() {
    // 3(x − at), over x ≥ at.
    let problem = |at: f64| {
        let builder = Problem::builder(1).smooth(Quadratic::linear([3.0]).plus(-3.0 * at));
        builder.regularizer(Interval::at_least([at])).build().unwrap()
    };
    for (scale, unit) in [(4.0, 0.25), (0.25, 1.0)] {
        let found = judged(&problem(0.0), [1.0, 1.0, scale], &[1e-9], &[], 1e-6);
        assert_ratio(found.gap, 3e-9, NEGLIGIBLE_OBJECTIVE * unit);
    }
    for (tolerance, share) in FORGIVEN {
        let found = judged(&problem(HUGE), [1.0; 3], &[HUGE + 5.0], &[], tolerance);
        assert_ratio(found.gap, 3.0 * 5.0, NEGLIGIBLE_OBJECTIVE + share * 6.0 * HUGE);
    }
}
