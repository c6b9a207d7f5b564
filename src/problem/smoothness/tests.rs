//! L_s in one variable, where every norm is known.

use super::*;
use crate::ProblemBuilder;
use crate::function::{Form, Interval, L1, Logistic, Max, Quadratic, QuadraticMap, Quartic, Smooth};
use crate::problem::mixed::rows;
use crate::problem::samples::intervals;

const BETA: f64 = 0.25;

/// A bound on a norm has some room.
#[track_caller]
fn assert_just_above(found: f64, exact: f64) {
    assert!((1.0 - 1e-12..1.001).contains(&(found / exact)), "{found} for {exact}");
}

/// 5.5x², which does not show its form.
#[derive(Debug)]
struct Hidden;

impl Smooth<f64> for Hidden {
    fn dimension(&self) -> usize {
        1
    }
    fn value(&self, x: &[f64]) -> f64 {
        5.5 * x[0] * x[0]
    }
    fn add_gradient(&self, x: &[f64], gradient: &mut [f64]) {
        gradient[0] += 11.0 * x[0];
    }
    fn smoothness(&self) -> Option<f64> {
        Some(11.0)
    }
}

const OF_F: f64 = 6.0 * 6.0 / 4.0 + 7.0 + 11.0;
const OF_LINEAR_TERMS: f64 = OF_F + 3.0 * 3.0 / BETA;

fn linear_terms() -> ProblemBuilder<f64> {
    let builder = Problem::builder(1).smooth(Logistic::new(rows(&[[6.0]]), &[1.0]).unwrap()).smooth(Hidden);
    builder.smooth(Quadratic::new(rows(&[[7.0]]), [0.0]).unwrap()).loss(rows(&[[3.0]]), L1::new(3.0).unwrap())
}

/// 3x², which on [−r, r] has the size 3r², the slope 6r and the curvature 6.
fn curve() -> QuadraticMap<f64> {
    QuadraticMap::new([Quadratic::new(rows(&[[6.0]]), [0.0]).unwrap()]).unwrap()
}

fn around(builder: ProblemBuilder<f64>, center: f64) -> Subproblem<f64> {
    let problem = builder.build().unwrap();
    Subproblem::new(&problem, [center], vec![0.75; problem.multipliers()], BETA).unwrap()
}

#[test]
fn the_constants_of_the_terms_add_up() {
    let subproblem = around(linear_terms(), 0.0);
    assert!(subproblem.problem().is_lipschitz_smooth() && matches!(Hidden.form(), Form::Opaque));
    assert_just_above(subproblem.problem().norm_bound(), 3.0);
    assert_just_above(subproblem.problem().smoothness().unwrap(), OF_F);
    assert_just_above(subproblem.smoothness(), OF_LINEAR_TERMS);
    assert_just_above(subproblem.quick_smoothness(), OF_LINEAR_TERMS);
}

#[test]
fn a_term_without_a_constant_leaves_only_the_lipschitz_part() {
    let subproblem = around(linear_terms().smooth(Quartic::new(rows(&[[3.0]])).unwrap()), 0.0);
    assert!(!subproblem.problem().is_lipschitz_smooth() && subproblem.problem().smoothness().is_none());
    assert_eq!(subproblem.smoothness(), f64::INFINITY);
    assert_just_above(subproblem.lipschitz_part(), OF_LINEAR_TERMS);
}

#[test]
fn on_a_small_domain_a_curved_row_has_the_constant_of_lemma_10() {
    let boxed = || linear_terms().regularizer(intervals(&[(-0.3, 0.3)]));
    let (size, slope) = (3.0 * 0.09, 6.0 * 0.3);
    for (builder, largest_multiplier) in [
        (boxed().nonlinear_loss(curve(), Max::new(5.0).unwrap()), 5.0),
        (boxed().nonlinear_constraint(curve(), Interval::at_most([-7.0])), (7.0 + size) / BETA + 0.75),
    ] {
        let subproblem = around(builder, 0.3);
        let exact = OF_LINEAR_TERMS + 6.0 * largest_multiplier + slope * slope / BETA;
        assert_just_above(subproblem.smoothness(), exact);
        assert_just_above(subproblem.lipschitz_part(), exact);
    }
}
