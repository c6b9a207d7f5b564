//! The line search against the derivative of H along the line.

use std::sync::Arc;

use super::*;
use crate::function::{EuclideanNorm, Logistic};
use crate::inner::samples::{Scalar, along, piecewise_quadratic, rows, whole_gradient, with_curved_rows};
use crate::problem::Problem;
use crate::problem::samples::{self, subproblem};

fn slope_at(subproblem: &Subproblem<f64>, x: &[f64], direction: &[f64], step: f64) -> f64 {
    vector::dot(&whole_gradient(subproblem, &along(x, step, direction)), direction)
}

fn search(subproblem: &Subproblem<f64>, x: &[f64], direction: &[f64], limits: &Limits) -> f64 {
    let (at_x, first_slope) = (&Gradient::at(subproblem, x), slope_at(subproblem, x, direction, 0.0));
    let direction_image = &subproblem.problem().terms().matrix.times(direction);
    Line { subproblem, x, at_x, direction, direction_image, first_slope }.minimise(limits)
}

/// Searches along a drawn direction of descent. Returns the step, and the share of the first derivative left there.
fn drawn_search(problem: &Problem<f64>, length: f64, seed: u64) -> (f64, f64) {
    let (subproblem, x) = (subproblem(problem, 0.3, seed), samples::vector(7, seed + 50));
    let mut direction = samples::vector(7, seed + 51);
    let sign = slope_at(&subproblem, &x, &direction, 0.0).signum();
    vector::scale(&mut direction, -sign * length);
    let step = search(&subproblem, &x, &direction, &Limits::default());
    (step, slope_at(&subproblem, &x, &direction, step) / slope_at(&subproblem, &x, &direction, 0.0))
}

/// The step along a function with this derivative, and the steps that were tried.
fn scalar_search(slope: fn(f64) -> f64, limits: &Limits) -> (f64, Vec<f64>) {
    let function = Arc::new(Scalar::new(slope));
    let problem = Problem::builder(1).smooth(function.clone()).build().unwrap();
    let step = search(&Subproblem::new(&problem, [0.0], [], 1e-100).unwrap(), &[0.0], &[1.0], limits);
    let trials = function.visits.lock().unwrap().iter().copied().filter(|&trial| trial != 0.0).collect();
    (step, trials)
}

#[test]
fn the_step_is_exact_where_h_is_piecewise_quadratic() {
    let mut full_steps = 0;
    for seed in 0..60 {
        let length = [0.2, 1.5, 9.0][seed as usize % 3];
        let (step, left) = drawn_search(&piecewise_quadratic(seed).build().unwrap(), length, seed);
        full_steps += usize::from(step == 1.0);
        assert!((step == 1.0 && left > 0.0) || (step < 1.0 && left.abs() < 1e-10), "{seed}: {step} {left}");
    }
    assert!((1..40).contains(&full_steps));
}

#[test]
fn elsewhere_the_step_ends_just_short_of_the_minimum() {
    for seed in 0..15 {
        let builder = match seed % 3 {
            0 => piecewise_quadratic(seed).smooth(Logistic::new(rows(2, 9), &[1.0, -1.0]).unwrap()),
            1 => piecewise_quadratic(seed).loss(rows(3, 9), EuclideanNorm::new(0.7).unwrap()),
            _ => with_curved_rows(piecewise_quadratic(seed)),
        };
        let (step, left) = drawn_search(&builder.build().unwrap(), 5.0, seed);
        assert!(step < 1.0 && (-1e-12..=FLAT).contains(&left), "{seed}: {step} {left}");
    }
}

#[test]
fn one_secant_finds_the_minimum_of_a_quadratic() {
    assert_eq!(scalar_search(|t| 8.0 * t - 3.0, &Limits::default()), (0.375, vec![1.0, 0.375]));
}

#[test]
fn a_jump_or_a_wall_is_approached_from_below_to_within_a_hundredth() {
    type Slope = fn(f64) -> f64;
    let slopes: [(Slope, usize); 3] = [
        (|t| if t < 0.03 { -3.0 } else { 5.0 }, 25),
        (|t| if t < 0.03 { -3.0 } else { f64::INFINITY }, 45),
        (|t| if t < 0.03 { -3.0 } else { f64::NAN }, 45),
    ];
    for (slope, most_trials) in slopes {
        let (step, trials) = scalar_search(slope, &Limits::default());
        assert!((0.99 * 0.03..0.03).contains(&step) && trials.len() <= most_trials, "{step} {trials:?}");
    }
}

#[test]
fn an_interrupted_search_stays_where_it_is() {
    assert_eq!(scalar_search(|t| 8.0 * t - 3.0, &Limits::reached()).0, 0.0);
}
