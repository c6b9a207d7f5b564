//! The guards of `infeasible` and `unbounded`, each pressed from both sides.

use super::super::residuals::tests::uniform;
use super::*;
use crate::function::{
    AbsoluteDeviation, Ball, ElasticNet, EuclideanNorm, Huber, Interval, L1, LeastSquares, Logistic, Max,
    Product, Quadratic, QuadraticMap, Quantile, Quartic, SecondOrderCone, Shifted,
};
use crate::polish::first_passing;
use crate::problem::mixed::rows;
use crate::problem::samples::{FREE, assert_close, intervals, linear_program, vector};
use crate::{Problem, ProblemBuilder, Solver, Status};

const EPSILON: f64 = f64::EPSILON;
const INFINITY: f64 = f64::INFINITY;
const COLUMN: f64 = 7.0;
const ROW: f64 = 45.0;
const OBJECTIVE: f64 = 9.0;
/// The natural unit of a multiplier.
const MULTIPLIER: f64 = ROW / OBJECTIVE;

fn farkas(problem: &Problem<f64>, ray: &[f64], x: &[f64]) -> Option<Vec<f64>> {
    let units = uniform(problem, [COLUMN, ROW, OBJECTIVE]);
    let (yardstick, image) = (Yardstick::new(problem, &units), problem.terms().image(x));
    first_passing(ray, &units.rows, |ray| yardstick.check_farkas(ray, x, &image)).ok()
}

fn descent(builder: ProblemBuilder<f64>, ray: &[f64]) -> Option<Vec<f64>> {
    let problem = builder.build().unwrap();
    let units = uniform(&problem, [COLUMN, ROW, OBJECTIVE]);
    first_passing(ray, &units.columns, |ray| Yardstick::new(&problem, &units).check_descent(ray)).ok()
}

fn costs<const N: usize>(costs: [f64; N]) -> ProblemBuilder<f64> {
    Problem::builder(N).smooth(Quadratic::linear(costs))
}

fn single(output: Quadratic<f64>) -> QuadraticMap<f64> {
    QuadraticMap::new([output]).unwrap()
}

#[track_caller]
fn assert_holds_only_above(threshold: f64, holds: impl Fn(f64) -> bool) {
    assert_eq!([0.99, 1.01].map(|share| holds(share * threshold)), [false, true]);
}

#[test]
fn sixteen_roundings_of_a_residual_are_forgiven() {
    assert_eq!(beyond_rounding(-90.0 * EPSILON, 5.0), (90.0 - 16.0 * 5.0) * EPSILON);
    assert_eq!(beyond_rounding(70.0 * EPSILON, 5.0), 0.0);
}

#[test]
fn only_a_finite_ray_that_is_not_zero_can_be_normalised() {
    assert_eq!(normalised(vec![3.0, -4.0]), Some(vec![0.75, -1.0]));
    for entry in [0.0, INFINITY, f64::NAN] {
        assert_eq!(normalised(vec![entry, 0.0]), None);
    }
}

#[test]
fn entries_up_to_a_share_of_the_largest_in_natural_units_may_be_dropped() {
    let needs_a_zero = |ray: Vec<f64>| if ray[1] == 0.0 { Ok(ray) } else { Err(Refusal::Inexact) };
    let cleaned = |entry: f64| first_passing(&[-15.0, entry], &[3.0, 7.0], needs_a_zero).ok();
    assert_holds_only_above(1e-5 * (15.0 / 3.0) * 7.0, |entry| cleaned(entry).is_none());
    assert_eq!(cleaned(1e-12), Some(vec![-15.0, 0.0]));
    assert_eq!(first_passing(&[-15.0, 1e-20], &[3.0, 7.0], Ok), Ok(vec![-15.0, 1e-20]));
}

#[test]
fn the_recession_is_the_slope_far_out_and_errs_upwards() {
    let function = Product::new().then(2, Quantile::new([3.0, 5.0], 0.3).unwrap()).unwrap();
    let function =
        function.then(2, EuclideanNorm::new(3.0).unwrap()).unwrap().then(2, Max::new(5.0).unwrap());
    let function = function.unwrap().then(2, intervals(&[(3.0, INFINITY); 2])).unwrap();
    let problem = Problem::builder(8).regularizer(function).build().unwrap();
    let along = |direction: &[f64]| recession(&problem.terms().regularizer, direction).ok().unwrap();

    let (growth, blocked) = along(&[5.0, -7.0, 3.0, -4.0, -5.0, -12.0, 6.0, -9.0]);
    let (exact, allowance) = (0.7 * 5.0 + 0.3 * 7.0 + 3.0 * 5.0 + 5.0 * -5.0, 3.0 * 5.0 + 5.0 * 13.0);
    assert_close(&[growth], &[exact + allowance * EPSILON.sqrt()], 1e-12);
    assert_eq!(blocked, [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, -9.0]);
    assert_eq!(along(&[0.0; 8]).0, 0.0);
    // A near tie is resolved, whatever the length of the direction.
    for length in [1e-12, 1e12] {
        let growth = along(&[0.0, 0.0, 0.0, 0.0, length, 0.99999 * length, 0.0, 0.0]).0;
        assert_close(&[growth / length], &[5.0], 1e-6);
    }
}

#[test]
fn a_contradiction_has_to_exceed_the_rounding_of_its_sides_and_its_columns() {
    // x ≤ 5 against 3x ≥ 15 + excess.
    let problem =
        |excess: f64| linear_program([0.0], [(-INFINITY, 5.0)], &[([3.0], (15.0 + excess, INFINITY))]);
    let rounding = 256.0 * (15.0 + 15.0) + 64.0 * 3.0 * (COLUMN + 4.0);
    assert_holds_only_above(rounding * EPSILON, |excess| farkas(&problem(excess), &[-6.0], &[4.0]).is_some());
    assert_eq!(farkas(&problem(3.0), &[-6.0], &[4.0]), Some(vec![-1.0]));
    assert_eq!(farkas(&problem(3.0), &[6.0], &[4.0]), None);
    assert_eq!(farkas(&problem(-3.0), &[-6.0], &[4.0]), None);
}

/// x − y ≥ distance and x − (1 + tilt)y ≤ 0, which meet at y = distance/tilt. A third variable is idle.
fn wedge(distance: f64, tilt: f64) -> ProblemBuilder<f64> {
    let sides = intervals(&[(distance, INFINITY), (-INFINITY, 0.0)]);
    Problem::builder(3).constraint(rows(&[[1.0, -1.0, 0.0], [1.0, -1.0 - tilt, 0.0]]), sides)
}

fn refutes(builder: ProblemBuilder<f64>) -> bool {
    let problem = builder.build().unwrap();
    farkas(&problem, &[-1.0, 1.0, 0.0][..problem.multipliers()], &[0.0; 3]).is_some()
}

#[test]
fn beside_a_curved_row_a_feasible_point_within_reach_forbids_infeasible() {
    let curved = |meeting: f64| {
        wedge(meeting * 1e-9, 1e-9)
            .nonlinear_constraint(single(Quadratic::linear([0.0; 3])), Interval::at_most([3.0]))
    };
    assert_holds_only_above(REACH * COLUMN, |meeting| refutes(curved(meeting)));
}

#[test]
fn a_farkas_ray_has_to_cancel_to_rounding_beside_a_cone_too() {
    let ball = Ball::new(3.0).unwrap();
    for (tilt, holds) in [(30.0 * EPSILON, true), (34.0 * EPSILON, false)] {
        assert_eq!(refutes(wedge(1e9, tilt)), holds);
        assert_eq!(refutes(wedge(1e9, tilt).regularizer_on(2..3, ball.clone())), holds);
        assert_eq!(refutes(wedge(1e9, tilt).constraint(rows(&[[0.0, 0.0, 1.0]]), ball.clone())), holds);
    }
}

#[test]
fn a_ray_that_grazes_a_cone_proves_no_descent() {
    // (y, y, x) is in the cone only for x = 0, and for x = −1e-9 to rounding.
    let grazed = |cost: f64| {
        costs([3.0, cost]).constraint(rows(&[[0.0, 1.0], [0.0, 1.0], [1.0, 0.0]]), SecondOrderCone)
    };
    assert_eq!(descent(grazed(0.0), &[-1e-9, 1.0]), None);
    assert!(descent(grazed(-3.0), &[-1e-9, 1.0]).is_some());
}

#[test]
fn a_block_of_unknown_domain_gives_no_ray() {
    let unknown = || Shifted::new(ElasticNet::new(3.0, 5.0).unwrap(), [7.0]).unwrap();
    assert!(refutes(wedge(3.0, 0.0)));
    assert!(!refutes(wedge(3.0, 0.0).regularizer_on(2..3, unknown())));
    assert_eq!(descent(costs([-9.0]).regularizer(unknown()), &[1.0]), None);
    assert_eq!(descent(costs([-9.0]).smooth(Quartic::new(rows(&[[3.0]])).unwrap()), &[1.0]), None);
}

#[test]
fn a_curved_row_is_refuted_by_its_tangent() {
    // The tangent of 3x² + 5x + 7 at 4 has the height 75 and the slope 29, so over x ≥ 3 it is at least 46.
    let holds = |excess: f64| {
        let curve = single(Quadratic::new(rows(&[[6.0]]), [5.0]).unwrap().plus(7.0));
        let problem = Problem::builder(1).regularizer(Interval::at_least([3.0]));
        let problem = problem.smooth(LeastSquares::new(rows(&[[9.0]]), &[0.0]).unwrap());
        let problem = problem.nonlinear_constraint(curve, Interval::at_most([46.0 - excess]));
        farkas(&problem.build().unwrap(), &[5.0], &[4.0]).is_some()
    };
    let (of_tangent, of_sides) = (75.0 + 29.0 * 4.0, 46.0 + 29.0 * 3.0);
    assert_holds_only_above(256.0 * EPSILON * (of_tangent + of_sides), holds);
}

#[test]
fn rounding_in_a_tangent_is_no_contradiction() {
    // Two rows with positive weights are at most 0 over x ≥ 0, which the origin meets.
    let outputs = [Quadratic::linear([0.3, 0.7]), Quadratic::linear([0.9, 0.1])];
    let problem = Problem::builder(2).regularizer(Interval::non_negative(2));
    let problem =
        problem.nonlinear_constraint(QuadraticMap::new(outputs).unwrap(), Interval::at_most([0.0; 2]));
    let problem = problem.build().unwrap();
    for seed in 0..50 {
        let drawn: Vec<f64> = vector(4, seed).into_iter().map(f64::abs).collect();
        assert_eq!(farkas(&problem, &drawn[..2], &drawn[2..]), None);
    }
}

/// ‖(a, b, x − 3)‖ ≤ height.
fn slice_of_cone(height: f64, a: f64, b: f64) -> Problem<f64> {
    let cone = Shifted::new(SecondOrderCone, [-height, -a, -b, 3.0]).unwrap();
    costs([1.0]).constraint(rows(&[[0.0], [0.0], [0.0], [1.0]]), cone).build().unwrap()
}

#[test]
fn a_contradiction_has_to_exceed_the_rounding_within_a_joint_block() {
    let holds =
        |excess| farkas(&slice_of_cone(5.0 - excess, 3.0, 4.0), &[-5.0, 3.0, 4.0, 0.0], &[3.0]).is_some();
    let (of_ray, of_shift) = (2.0_f64.sqrt(), vector::norm(&[5.0, 3.0, 4.0, 3.0]));
    assert_holds_only_above(EPSILON * of_ray * (256.0 * of_shift + 64.0 * (COLUMN + 3.0)), holds);
}

#[test]
fn a_cone_that_one_point_meets_is_not_infeasible() {
    let solution = Solver::new().max_outer(150).solve(&slice_of_cone(13.0, 5.0, 12.0)).unwrap();
    assert_ne!(solution.status, Status::Infeasible);
}

#[test]
fn a_descent_has_to_exceed_the_rounding_of_its_rates_and_its_rows() {
    // −(8 + excess)y + 3|y| + |5y|.
    let holds = |excess: f64| {
        let builder = costs([0.0, -8.0 - excess]).regularizer_on(1..2, L1::new(3.0).unwrap());
        descent(builder.loss(rows(&[[0.0, 5.0]]), AbsoluteDeviation::new([0.0])), &[4.0, 3.0]).is_some()
    };
    assert_holds_only_above((256.0 * (8.0 + 3.0 + 5.0) + 64.0 * 5.0 * MULTIPLIER) * EPSILON, holds);
}

#[test]
fn a_descent_has_to_beat_the_steepest_slope_of_a_fit() {
    let row = || rows(&[[5.0]]);
    for sign in [1.0, -1.0] {
        let huber = || Huber::new(row(), &[7.0], 3.0).unwrap();
        assert_holds_only_above(3.0 * 5.0, |cost| {
            descent(costs([-sign * cost]).smooth(huber()), &[sign]).is_some()
        });
        let wrong_label = || Logistic::new(row(), &[-sign]).unwrap();
        assert_holds_only_above(5.0, |cost| {
            descent(costs([-sign * cost]).smooth(wrong_label()), &[sign]).is_some()
        });
        assert!(descent(costs([sign * 1e-3]).smooth(wrong_label()), &[-sign]).is_some());
    }
}

#[test]
fn a_descent_keeps_only_what_no_bound_or_ridge_stops() {
    let bounded =
        || costs([-3.0, 5.0, -7.0]).regularizer(intervals(&[FREE, (3.0, INFINITY), (3.0, INFINITY)]));
    assert_eq!(descent(bounded(), &[3.0, -9.0, 4.0]), Some(vec![0.75, 0.0, 1.0]));
    assert_eq!(descent(bounded(), &[-3.0, 9.0, 4.0]), None);
    assert_eq!(descent(bounded().ridge(1e-30), &[3.0, -9.0, 4.0]), None);
}

#[test]
fn a_descent_may_leak_only_rounding() {
    fn line(tilt: f64) -> [f64; 3] {
        [1.0 + tilt, -1.0, 0.0]
    }
    fn bowl(tilt: f64) -> Quadratic<f64> {
        Quadratic::new(rows(&[line(tilt), [-1.0, 1.0, 0.0], [0.0; 3]]), [0.0; 3]).unwrap()
    }
    fn below() -> Interval<f64> {
        Interval::at_most([3.0])
    }
    // Each term grows at the rate `tilt` along (1, 1, 0).
    type Leak = fn(ProblemBuilder<f64>, f64) -> ProblemBuilder<f64>;
    let leaks: [Leak; 6] = [
        |to, tilt| to.constraint(rows(&[line(tilt)]), below()),
        |to, tilt| to.constraint(rows(&[line(tilt), [0.0; 3]]), Ball::new(3.0).unwrap()),
        |to, tilt| to.nonlinear_constraint(single(Quadratic::linear(line(tilt))), below()),
        |to, tilt| to.smooth(LeastSquares::new(rows(&[line(tilt)]), &[3.0]).unwrap()),
        |to, tilt| to.smooth(bowl(tilt)),
        |to, tilt| to.nonlinear_constraint(single(bowl(tilt)), below()),
    ];
    for leak in leaks {
        let holds = |rate: f64, tilt: f64| {
            let idle = LeastSquares::new(rows(&[[0.0, 0.0, 5.0]]), &[3.0]).unwrap();
            descent(leak(costs([-rate, 0.0, 0.0]).smooth(idle), tilt), &[3.0, 3.0, 0.0]).is_some()
        };
        assert_eq!([30.0, 34.0].map(|roundings| holds(1e9, roundings * EPSILON)), [true, false]);
    }
}
