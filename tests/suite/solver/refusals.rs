use std::fmt::Debug;

use ipalm::function::*;
use ipalm::inner::{Approx, Interior};
use ipalm::{Matrix, Problem, Schedule, Solver};

use super::{lad, regression_data};

#[track_caller]
fn assert_refused<V: Debug>(outcome: ipalm::Result<V>, cause: &str) {
    let message = outcome.expect_err("it should be refused").to_string();
    assert!(message.contains(cause), "`{message}` does not say `{cause}`");
}

fn row() -> Matrix<f64> {
    Matrix::from_rows(&[[1.0, 2.0]]).unwrap()
}

#[test]
fn a_malformed_problem_is_refused_with_its_cause() {
    let (two, l1) = (|| Problem::<f64>::builder(2), || L1::new(1.0).unwrap());
    assert_refused(Problem::<f64>::builder(0).build(), "number of variables");
    assert_refused(Problem::builder(3).loss(row(), l1()).build(), "each row of loss 1 has size 2, but 3");
    assert_refused(two().loss(row(), AbsoluteDeviation::new([1.0, 2.0])).build(), "function of loss 1");
    assert_refused(two().loss(row(), AbsoluteDeviation::new([f64::NAN])).build(), "must be finite");
    assert_refused(two().constraint(row(), Interval::equal_to([f64::INFINITY])).build(), "finite point");
    assert_refused(two().loss(row().map(|_, _, _| f64::INFINITY), l1()).build(), "the matrix must be finite");
    assert_refused(two().regularizer(l1()).regularizer_on(1..2, l1()).build(), "overlaps");
    assert_refused(two().regularizer_on(1..3, l1()).build(), "outside the variables");
    assert_refused(two().ridge(-1.0).build(), "ridge");
    assert_refused(Interval::new([1.0], [0.0]), "empty");
    assert_refused(Matrix::from_triplets(1, 1, [(0, 1, 1.0)]), "outside");
}

#[test]
fn what_breaks_assumption_1_is_refused() {
    let two = || Problem::<f64>::builder(2);
    let bowl = || QuadraticMap::new([Quadratic::new(Matrix::identity(2), [0.0; 2]).unwrap()]).unwrap();
    assert_refused(two().constraint(row(), L1::new(1.0).unwrap()).build(), "not a set");
    assert_refused(two().nonlinear_constraint(bowl(), Interval::equal_to([1.0])).build(), "Assumption 1");
    assert_refused(two().nonlinear_constraint(bowl(), Interval::at_least([1.0])).build(), "Assumption 1");
    assert_refused(two().nonlinear_loss(bowl(), AbsoluteDeviation::new([1.0])).build(), "Assumption 1");
    assert!(two().nonlinear_loss(bowl(), Quantile::new([1.0], 0.0).unwrap()).build().is_ok());
}

#[test]
fn a_quadratic_is_convex_only_if_its_matrix_is_semidefinite() {
    let quadratic = |rows: [[f64; 3]; 3]| Quadratic::new(Matrix::from_rows(&rows).unwrap(), [0.0; 3]);
    assert!(quadratic([[1.0; 3]; 3]).is_ok());
    assert_refused(quadratic([[1.0, 1.0, 1.0], [1.0, 1.0, 0.999], [1.0, 0.999, 1.0]]), "not convex");
    assert_refused(quadratic([[1e12, 0.0, 0.0], [0.0, -1e-12, 0.0], [0.0; 3]]), "not convex");
    assert_refused(quadratic([[0.0, 1e-9, 0.0], [1e-9, 1.0, 0.0], [0.0; 3]]), "not convex");
}

#[test]
fn a_setting_outside_the_theory_is_refused() {
    let problem = lad::<f64>(&regression_data(4, 2, 1.0, 0), 0.1);
    let paper = || Solver::new().schedule(Schedule::Paper).max_outer(2);
    assert_refused(paper().rho(0.5).solve(&problem), "rho");
    assert_refused(paper().rho(1.0).solve(&problem), "rho");
    assert_refused(paper().rho(0.8).eta(0.9).solve(&problem), "at most rho");
    assert_refused(paper().rho(0.8).eta(0.6).kkt(true).solve(&problem), "rho³");
    assert_refused(paper().m0(0).solve(&problem), "m0");
    assert_refused(paper().beta0(0.0).solve(&problem), "beta0");
    assert_refused(paper().tolerance(f64::NAN).solve(&problem), "tolerance");
    assert_refused(paper().warm_start([0.0], [0.0; 4]).solve(&problem), "warm start");
}

#[test]
fn eta_may_equal_rho_only_on_bounded_domains() {
    let solver = Solver::new().schedule(Schedule::Paper).rho(0.8).eta(0.8).max_outer(2);
    let with_loss = || Problem::builder(2).loss(row(), AbsoluteDeviation::new([1.0]));
    let in_ball = || with_loss().regularizer(Ball::new(1.0).unwrap());
    assert!(solver.solve(&in_ball().build().unwrap()).is_ok());
    assert_refused(solver.solve(&with_loss().build().unwrap()), "domain of g is unbounded");
    assert_refused(
        solver.solve(&in_ball().constraint(row(), Interval::at_most([1.0])).build().unwrap()),
        "constraint",
    );
}

#[test]
fn a_solver_that_does_not_fit_says_why() {
    let coupled =
        Problem::builder(2).loss(Matrix::identity(2), EuclideanNorm::new(1.0).unwrap()).build().unwrap();
    assert_refused(Solver::new().inner(Approx::default()).solve(&coupled), "couples its rows");
    assert_refused(Solver::new().inner(Interior::default()).solve(&coupled), "single entries");
}
