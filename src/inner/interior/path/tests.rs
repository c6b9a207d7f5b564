//! Where the path ends, and when.

use super::*;
use crate::function::Interval;
use crate::inner::samples::{
    VARIABLES, piecewise_quadratic, quadratic, rows, with_every_row, with_every_variable,
};

use crate::inner::interior::Factors;
use crate::problem::samples::{assert_close, subproblem, vector};
use crate::problem::{Problem, Subproblem};

fn history(subproblem: &Subproblem<f64>) -> History {
    Factors::plan(subproblem.problem(), &Saddle::of(subproblem), None).0.unwrap()
}

fn cold<'a>(subproblem: &Subproblem<f64>, history: &'a mut History) -> Path<'a> {
    let saddle = Saddle::of(subproblem);
    let start = history.next_start(&saddle, 0.0, None);
    Path::new(saddle, history, start)
}

#[test]
fn the_path_has_ended_the_minimiser_and_its_multiplier_in_a_few_steps() {
    for seed in 0..6 {
        let problem =
            with_every_variable(if seed < 3 { with_every_row(seed) } else { piecewise_quadratic(seed) });
        let subproblem = subproblem(&problem, 0.03, seed);
        let mut history = history(&subproblem);
        let mut path = cold(&subproblem, &mut history);
        assert!((0..20).any(|_| !path.step()));
        let mut x = path.point().to_vec();
        problem.project(&mut x);
        assert!(subproblem.gap(&x) < 1e-8);
        assert_close(&path.proposal().1[problem.terms().fit.len()..], &subproblem.multiplier(&x), 1e-6);
    }
}

#[test]
fn one_step_solves_a_problem_without_bounds() {
    let builder = Problem::builder(VARIABLES).smooth(quadratic(1));
    let problem = builder.constraint(rows(3, 2), Interval::equal_to(vector(3, 3))).build().unwrap();
    let subproblem = subproblem(&problem, 0.03, 4);
    let mut history = history(&subproblem);
    let mut path = cold(&subproblem, &mut history);
    assert!(path.step() && !path.step());
    assert!(subproblem.gap(path.point()) < 1e-18);
}

#[test]
fn the_first_step_is_a_full_one_and_then_moves_well_inside() {
    let problem = with_every_variable(with_every_row(1));
    let subproblem = subproblem(&problem, 0.03, 1);
    let mut history = history(&subproblem);
    let mut path = cold(&subproblem, &mut history);
    assert!(path.step());
    assert!(path.state.pairs.iter().all(|pair| pair.slack * pair.multiplier >= 1.0));
}

#[test]
fn the_path_ends_when_it_stops_gaining() {
    let steps_taken = |error_at: fn(i32) -> f64| {
        let mut progress = Progress::NONE;
        (0..1000).find(|&steps| {
            progress.steps = steps;
            progress.record(error_at(steps as i32));
            progress.has_ended(error_at(steps as i32))
        })
    };
    assert_eq!(steps_taken(|k| if k < 3 { 0.5 } else { f64::NAN }), Some(3));
    assert!(steps_taken(|_| 0.5).is_some_and(|steps| steps < MOST_STEPS));
    assert_eq!(steps_taken(|k| 1e30 * 0.89f64.powi(k)), Some(MOST_STEPS));
}

#[test]
fn only_a_smaller_error_is_a_new_best() {
    let mut progress = Progress::NONE;
    let records = [0.5, 0.7, 0.5, f64::NAN, 0.49].map(|error| progress.record(error));
    assert_eq!(records, [true, false, false, false, true]);
}
