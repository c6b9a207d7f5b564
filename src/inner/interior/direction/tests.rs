//! The directions against the equations that they linearise.

use super::*;
use crate::inner::interior::Factors;
use crate::inner::samples::{piecewise_quadratic, with_every_variable};

use crate::problem::Problem;
use crate::problem::samples::{assert_close, subproblem, vector};

/// A point off the path, whose slacks and multipliers are up to e^spread from 1.
fn setting(problem: &Problem<f64>, spread: f64, seed: u64) -> (Saddle, State, Vec<f64>, Blocked) {
    let saddle = Saddle::of(&subproblem(problem, 0.3, seed));
    let mut state = saddle.first_state(false);
    for (k, shift) in vector(state.main.len(), seed).into_iter().enumerate() {
        if !saddle.coordinates[k].is_pinned() {
            state.main[k] += shift;
            state.bounded[k] += shift;
        }
    }
    let draws = vector(2 * state.pairs.len(), seed + 1);
    let pair = |draw: &[f64]| Complementary {
        slack: (spread * draw[0]).exp(),
        multiplier: (spread * draw[1]).exp(),
    };
    state.pairs = draws.chunks(2).map(pair).collect();
    let system = Factors::plan(problem, &saddle, None).0.unwrap().system;
    let partials = saddle.partials(&system.matrices, &state);
    (saddle, state, partials, system)
}

/// Each slack·multiplier after a full step, to first order.
fn linear_products(state: &State, change: &State) -> Vec<f64> {
    let product = |(pair, change): (&Complementary, &Complementary)| {
        pair.slack * pair.multiplier + pair.slack * change.multiplier + pair.multiplier * change.slack
    };
    state.pairs.iter().zip(&change.pairs).map(product).collect()
}

#[test]
fn a_full_step_solves_the_linear_equations_and_meets_the_targets_to_first_order() {
    let (saddle, mut state, partials, mut system) =
        setting(&with_every_variable(piecewise_quadratic(1)), 1.0, 2);
    let targets = vector(state.pairs.len(), 3);
    let change = Linearised::at(&saddle, &state, &partials, &mut system).unwrap().towards(&targets, &[], 0.0);
    assert_close(&linear_products(&state, &change), &targets, 1e-10);
    state.advance(&saddle, &change, [1.0; 2]);
    assert_close(&saddle.residuals(&state, &saddle.partials(&system.matrices, &state)), &[0.0; 2], 1e-10);
}
