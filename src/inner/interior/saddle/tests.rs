//! The saddle-point form's linearity and its residuals.

use super::*;
use crate::function::{LeastSquares, Quadratic};
use crate::inner::interior::coordinate::Complementary;
use crate::inner::interior::state::State;
use crate::inner::samples::{quadratic, rows, with_every_row};
use crate::problem::samples::{linear_program, subproblem};

/// A variable x ≥ −3 with cost 5 and a row in [−9, 7], for β = ½ around x = 4.
fn worked() -> Saddle {
    let problem = linear_program([5.0], [(-3.0, f64::INFINITY)], &[([1.0], (-9.0, 7.0))]);
    Saddle::of(&Subproblem::new(&problem, [4.0], [0.7], 0.5).unwrap())
}

/// x = 4 and a row at 3 with slope 6, with true slacks, and the partials that the multipliers balance.
fn balanced() -> (State, [f64; 2]) {
    let pairs = [(4.0 + 3.0, 0.25), (3.0 + 9.0, 0.5), (7.0 - 3.0, 6.5)]
        .map(|(slack, multiplier)| Complementary { slack, multiplier });
    (
        State {
            main: vec![4.0, 6.0],
            bounded: vec![4.0, 3.0],
            pairs: pairs.to_vec(),
            scale: Complementary::default(),
        },
        [0.25, -3.0],
    )
}

#[test]
fn any_curvature_of_its_own_makes_a_problem_not_linear() {
    for (builder, is_linear) in [
        (with_every_row(1).smooth(Quadratic::linear([0.5; 7])), true),
        (with_every_row(1).smooth(quadratic(2)), false),
        (with_every_row(1).smooth(LeastSquares::new(rows(1, 2), &[3.0]).unwrap()), false),
        (with_every_row(1).ridge(0.3), false),
    ] {
        assert_eq!(Saddle::of(&subproblem(&builder.build().unwrap(), 0.5, 1)).is_linear, is_linear);
    }
}

#[test]
fn each_broken_equation_shows_in_its_own_units() {
    type Fault = fn(&mut State, &mut [f64; 2]);
    let faults: [(Fault, [f64; 2]); 6] = [
        (|_, _| (), [0.0, 0.0]),
        (|_, partials| partials[0] += 0.75, [0.0, 0.75]),
        (|_, partials| partials[1] -= 0.75, [0.75, 0.0]),
        (|state, _| state.main[1] += 0.75, [0.0, 0.75]),
        (|state, _| state.pairs[0].slack += 0.75, [0.75 / (1.0 + 3.0), 0.0]),
        (|state, _| state.pairs[2].slack -= 0.75, [0.75 / (1.0 + 7.0), 0.0]),
    ];
    for (fault, expected) in faults {
        let (mut state, mut partials) = balanced();
        fault(&mut state, &mut partials);
        assert_eq!(worked().residuals(&state, &partials), expected);
    }
}
