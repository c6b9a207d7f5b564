//! Which blocks a round works on, and what it gains.

use super::*;
use crate::function::{AbsoluteDeviation, GroupNorm, Quadratic};
use crate::inner::samples::{piecewise_quadratic, with_every_variable};
use crate::linalg::Random;
use crate::problem::samples::{self, intervals, matrix};

fn in_rounds<V>(subproblem: &Subproblem<f64>, x: &[f64], test: impl FnOnce(Rounds<f64>) -> V) -> V {
    let (blocks, at_x) = (&Blocks::of(subproblem.problem(), 1), Gradient::at(subproblem, x));
    let (random, limits) = (&mut Random::new(0), Limits::default());
    test(Rounds {
        subproblem,
        blocks,
        random,
        limits,
        x: x.to_vec(),
        at_x,
        rounds: 0,
        lengths: &mut 0.0,
        at_start: 0.0,
    })
}

/// Linear costs on the box [3, 5], around `center`.
fn boxed(costs: &[f64], center: &[f64]) -> Subproblem<f64> {
    let builder = Problem::builder(costs.len()).smooth(Quadratic::linear(costs));
    let problem = builder.regularizer(intervals(&vec![(3.0, 5.0); costs.len()])).build().unwrap();
    Subproblem::new(&problem, center, [], 0.7).unwrap()
}

#[test]
fn the_working_set_has_the_blocks_that_are_off_a_kink_or_want_to_leave_one() {
    let x = [3.0, 3.0, 5.0, 5.0, 4.0];
    let subproblem = boxed(&[0.2, -0.2, 0.2, -0.2, 0.0], &x);
    assert_eq!(in_rounds(&subproblem, &x, |rounds| rounds.working_set()), [1, 2, 4]);
}

#[test]
fn a_round_admits_the_keenest_violators_and_as_many_more_as_are_at_work() {
    let costs: Vec<f64> = (1..=300).map(|j| -1e-3 * f64::from(j)).collect();
    let x: Vec<f64> = (0..300).map(|j| if j < 7 { 4.0 } else { 3.0 }).collect();
    let expected: Vec<usize> = (0..7).chain(300 - 7 - LEAST_VIOLATORS..300).collect();
    assert_eq!(in_rounds(&boxed(&costs, &x), &x, |rounds| rounds.working_set()), expected);
}

#[test]
fn a_few_rounds_solve_a_subproblem_and_none_raises_h() {
    let groups = Problem::builder(12)
        .regularizer(GroupNorm::plain(0.3, &[0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3]).unwrap());
    let groups = groups.loss(matrix(5, 12, 0.5, 0), AbsoluteDeviation::new(samples::vector(5, 0)));
    for problem in [with_every_variable(piecewise_quadratic(0)), groups.build().unwrap()] {
        let subproblem = samples::subproblem(&problem, 0.3, 1);
        in_rounds(&subproblem, subproblem.center(), |mut rounds| {
            for round in 1..=7 {
                let before = subproblem.value(&rounds.point());
                let goes_on = rounds.step();
                assert_eq!(rounds.rounds, round);
                assert!(goes_on || subproblem.gap(&rounds.point()) < 1e-20);
                assert!(subproblem.value(&rounds.point()) <= before + 1e-13);
                assert_eq!(rounds.gradient().unwrap().gradient, subproblem.gradient(&rounds.point()));
            }
            assert!(subproblem.gap(&rounds.point()) < 1e-7 * subproblem.gap(subproblem.center()));
            assert!((0..30).any(|_| !rounds.step()), "it goes on although only rounding is left");
        });
    }
}

#[test]
fn a_round_that_a_limit_cuts_short_is_one_plain_pass() {
    let subproblem = boxed(&[0.14, -7.0], &[4.0, 4.0]);
    in_rounds(&subproblem, &[4.0, 4.0], |rounds| {
        let mut rounds = Rounds { limits: Limits::reached(), ..rounds };
        assert!(rounds.step());
        samples::assert_close(&rounds.point(), &[4.0 - 0.14 / 0.7, 5.0], 1e-12);
    });
    assert!(!in_rounds(&boxed(&[0.2], &[3.0]), &[3.0], |mut rounds| rounds.step()));
}
