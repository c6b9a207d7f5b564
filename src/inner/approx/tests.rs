//! What APPROX refuses, and what it keeps between solves. The claims check its recursion and its draws.

use super::*;
use crate::function::{AbsoluteDeviation, EuclideanNorm, Huber, Quartic};
use crate::inner::samples::{assert_refuses, rows, with_curved_rows, with_every_row};
use crate::problem::samples::{subproblem, vector};

/// Its blocks are variables 2 to 4, and the four others.
fn grouped() -> Problem<f64> {
    let builder = Problem::builder(7).smooth(Huber::new(rows(3, 1), &vector(3, 2), 0.9).unwrap());
    let builder = builder.loss(rows(4, 3), AbsoluteDeviation::new(vector(4, 4)));
    builder.regularizer_on(2..5, EuclideanNorm::new(0.3).unwrap()).build().unwrap()
}

#[test]
fn each_unfit_problem_is_refused_with_its_reason() {
    for (builder, reason) in [
        (with_every_row(1).smooth(Quartic::new(rows(7, 2)).unwrap()), "whole gradient"),
        (with_curved_rows(with_every_row(1)), "nonlinear"),
        (with_every_row(1).loss(rows(2, 2), EuclideanNorm::new(0.5).unwrap()), "couples its rows"),
    ] {
        assert_refuses(&Approx::default(), &builder.build().unwrap(), reason);
    }
}

#[test]
fn a_context_that_served_another_batch_size_gives_the_same_iterates() {
    let (subproblem, mut context) = (subproblem(&grouped(), 0.8, 2), Context::new(3));
    let (x, solver) = (subproblem.center(), Approx::default().batch(3));
    drop(Approx::default().start(&subproblem, x, &mut context));
    let mut run = solver.start(&subproblem, x, &mut context);
    run.advance(4);
    assert_eq!(run.point(), solver.run(&subproblem, x, 4, 3));
}
