//! Algorithm 3's residuals against the derivatives of the user's Lagrangian.

use super::*;
use crate::Problem;
use crate::function::{AbsoluteDeviation, Ball, EuclideanNorm, Interval, L1, LeastSquares};
use crate::linalg::vector;
use crate::presolve::Transform;
use crate::problem::Scaling;
use crate::problem::mixed::differences;
use crate::problem::samples::{assert_close, matrix};

#[test]
fn away_from_kinks_the_residuals_are_the_norms_of_the_lagrangians_gradients() {
    let problem = Problem::builder(3)
        .smooth(LeastSquares::new(matrix(2, 3, 1.0, 1), &[3.0, 5.0]).unwrap())
        .ridge(0.7)
        .regularizer_on(0..1, L1::new(0.3).unwrap())
        .regularizer_on(1..3, EuclideanNorm::new(0.4).unwrap())
        .loss(matrix(1, 3, 1.0, 2), AbsoluteDeviation::new([0.6]))
        .constraint(matrix(1, 3, 1.0, 3), Interval::equal_to([0.9]))
        .constraint(matrix(2, 3, 1.0, 4), Ball::new(0.1).unwrap());
    let problem = problem.build().unwrap();
    let scaling = Scaling { columns: vec![3.0, 5.0, 5.0], rows: vec![0.3, 0.7, 0.6, 0.6], objective: 7.0 };
    let subproblem =
        Subproblem::new(&scaling.apply(&problem), [0.3, 0.5, -0.4], [0.3, -0.7, 0.9, 0.6], 3.0).unwrap();
    let inner_point = [0.4, 0.7, -0.3];
    let (point, found) = finish(&subproblem, &inner_point, &Gradient::at(&subproblem, &inner_point));
    assert!(subproblem.value(&point) < subproblem.value(&inner_point));

    let Pair { x, multipliers: y } =
        scaling.postsolve(Pair { multipliers: subproblem.multiplier(&point), x: point });
    let (terms, found) = (problem.terms(), scaling.postsolve_gradient(found));
    assert!(y[0].abs() < 1.0);
    let lagrangian = |x: &[f64], y: &[f64]| {
        terms.smooth_value(x, &terms.image(x))
            + terms.regularizer_value(x)
            + terms.outer.pairing(&problem.image(x), y)
    };
    let (in_x, in_y) = (differences(|x| lagrangian(x, &y), &x), differences(|y| lagrangian(&x, y), &y));
    let expected = [&in_x[..], &in_y[..1], &in_y[1..]].map(vector::norm);
    assert_close(
        &[&found.x[..], &found.multipliers[..1], &found.multipliers[1..]].map(vector::norm),
        &expected,
        1e-7,
    );
}
