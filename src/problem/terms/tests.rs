//! The stacked form against the functions that it was built from.

use super::*;
use crate::function::{
    Ball, EuclideanNorm, Interval, L1, LeastSquares, Logistic, MapBounds, QuadraticMap, Quartic,
};
use crate::problem::mixed::{self, differences, rows};
use crate::problem::samples::{self, assert_close};
use crate::{Problem, ProblemBuilder};

#[test]
fn the_objective_is_the_sum_of_its_terms() {
    let fit = LeastSquares::new(rows(&[[3.0]]), &[4.0]).unwrap();
    let bowl = Quadratic::new(rows(&[[6.0]]), [7.0]).unwrap().plus(9.0);
    let quartic = Quartic::new(rows(&[[0.6]])).unwrap();
    let builder =
        Problem::builder(1).smooth(fit.clone()).smooth(bowl.clone()).smooth(quartic.clone()).ridge(8.0);
    let builder = builder.regularizer(L1::new(3.0).unwrap()).loss(rows(&[[7.0]]), L1::new(4.0).unwrap());
    let (problem, x) = (builder.build().unwrap(), [5.0]);
    let smooth = fit.value(&x) + bowl.value(&x) + quartic.value(&x);
    assert_close(&[problem.objective(&x)], &[smooth + 3.0 * 5.0 + 4.0 * 25.0 + 4.0 * 35.0], 1e-12);
}

#[test]
fn the_stationary_slope_is_minus_the_gradient_of_the_lagrangian() {
    let (problem, x, multiplier) = (mixed::problem(), samples::vector(7, 1), samples::vector(9, 2));
    let terms = problem.terms();
    let negated =
        |x: &[f64]| -terms.smooth_value(x, &terms.image(x)) - vector::dot(&multiplier, &problem.image(x));
    assert_close(&terms.stationary_slope(&x, &terms.image(&x), &multiplier), &differences(negated, &x), 1e-8);
}

/// x ↦ x, of which nothing more is known.
#[derive(Debug)]
struct Unknown;

impl ConvexMap<f64> for Unknown {
    fn inputs(&self) -> usize {
        1
    }
    fn outputs(&self) -> usize {
        1
    }
    fn evaluate(&self, x: &[f64], image: &mut [f64]) {
        image[0] = x[0];
    }
    fn add_gradient(&self, _x: &[f64], weights: &[f64], gradient: &mut [f64]) {
        gradient[0] += weights[0];
    }
    fn bounds(&self, center: &[f64], radius: f64) -> MapBounds<f64> {
        MapBounds::new(center[0].abs() + radius, 1.0, 0.0)
    }
}

#[test]
fn each_kind_of_term_changes_the_traits_that_it_should() {
    let traits = |builder: ProblemBuilder<f64>| {
        let problem = builder.build().unwrap();
        let terms = problem.terms();
        let all = [
            (!terms.is_huber_only(), "logistic"),
            (!terms.is_separable(), "coupled"),
            (!terms.is_matrix_form(), "hidden"),
            (!terms.is_rescalable(), "fixed"),
            (terms.is_program(), "program"),
            (terms.has_cones(), "cones"),
        ];
        all.into_iter().filter(|(holds, _)| *holds).map(|(_, name)| name).collect::<Vec<_>>().join(" ")
    };
    let (one, norm, below) =
        (|| rows(&[[3.0]]), || EuclideanNorm::new(3.0).unwrap(), || Interval::at_most([3.0]));
    let base = || {
        Problem::builder(1)
            .smooth(LeastSquares::new(one(), &[3.0]).unwrap())
            .loss(one(), L1::new(3.0).unwrap())
    };
    let map = QuadraticMap::new([Quadratic::linear([3.0])]).unwrap();
    for (builder, expected) in [
        (base().constraint(one(), Interval::equal_to([3.0])), ""),
        (base().smooth(Logistic::new(one(), &[1.0]).unwrap()), "logistic"),
        (base().smooth(Quadratic::new(one(), [3.0]).unwrap()), "program"),
        (base().smooth(Quartic::new(one()).unwrap()), "coupled hidden fixed"),
        (base().regularizer(below()), "program"),
        (base().regularizer(norm()), "coupled"),
        (base().loss(one(), norm()), "coupled"),
        (base().constraint(one(), Ball::new(3.0).unwrap()), "coupled program cones"),
        (base().nonlinear_constraint(map, below()), "coupled hidden program"),
        (base().nonlinear_constraint(Unknown, below()), "coupled hidden fixed program"),
    ] {
        assert_eq!(traits(builder), expected);
    }
}

#[test]
fn only_a_curved_row_has_a_quadratic() {
    let problem = mixed::problem();
    assert!(problem.terms().quadratic_row(12).is_none());
    assert_eq!(problem.terms().quadratic_row(13).unwrap().value(&[0.3; 7]), problem.image(&[0.3; 7])[8]);
}
