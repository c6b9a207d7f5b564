//! The directions against the equations that they linearise.

use super::*;
use crate::inner::interior::Factors;
use crate::inner::samples::{piecewise_quadratic, with_every_row, with_every_variable};

use crate::linalg::vector::{difference, distance};
use crate::problem::Problem;
use crate::problem::samples::{assert_close, linear_program, subproblem, vector};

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

#[test]
fn the_target_is_the_mean_times_the_cube_of_what_the_affine_step_leaves() {
    let problem = linear_program([1.0; 2], [(3.0, 8.0), (3.0, f64::INFINITY)], &[([1.0; 2], (4.0, 4.0))]);
    let (saddle, mut state, ..) = setting(&problem, 1.0, 1);
    state.pairs.fill(Complementary { slack: 3.0, multiplier: 5.0 });
    for (slack, share) in [(-0.75, 0.75f64.powi(3)), (4.0, 1.0), (-3.0, 1e-6)] {
        let affine = State { pairs: vec![Complementary { slack, multiplier: 0.0 }; 3], ..state.clone() };
        assert_close(&[centring_share(&saddle, &state, &affine)], &[share], 1e-14);
    }
}

#[test]
fn only_a_short_step_of_mehrotra_is_corrected_and_never_to_a_shorter_one() {
    let (mut long, mut pulled_back) = (0, 0);
    for seed in 0..30 {
        let problem = with_every_variable(with_every_row(seed));
        let (saddle, state, partials, mut system) = setting(&problem, 0.2 * seed as f64, seed);
        let mut linearised = Linearised::at(&saddle, &state, &partials, &mut system).unwrap();
        linearised.predict([0.0; 2]);
        let affine = linearised.directions[0].clone();
        let target = centring_share(&saddle, &state, &affine) * state.mean_complementarity(&saddle);
        let targets: Vec<f64> =
            affine.pairs.iter().map(|pair| target - pair.slack * pair.multiplier).collect();
        let uncorrected = linearised.towards(&targets, &[], 0.0);
        let plain = state.longest_steps(&saddle, &uncorrected, STEP_SHARE);
        let (taken, steps) = linearised.corrected(0.0);
        let change = linearised.directions[taken].clone();
        assert_eq!(steps, state.longest_steps(&saddle, &change, STEP_SHARE));
        if plain[0].min(plain[1]) > 0.5 {
            long += 1;
            assert_close(&linear_products(&state, &change), &targets, 1e-9);
        } else {
            let products = state.products_after(&saddle.bounds, &uncorrected, plain.map(bolder));
            let pulls: Vec<f64> = products.map(|product| pull_back(product, target)).collect();
            pulled_back += usize::from(
                distance(&difference(&linear_products(&state, &change), &targets), &pulls) < 1e-6,
            );
            assert!(steps[0] * steps[1] >= plain[0] * plain[1]);
        }
    }
    assert!(long > 0 && pulled_back > 0);
}

#[test]
fn a_correction_aims_further_but_not_past_a_full_step() {
    assert_close(&[0.0, 0.4, 0.7].map(bolder), &[0.2, 0.4 + 0.2 + 0.2, 1.0], 1e-15);
}

#[test]
fn only_products_far_from_the_target_are_pulled_back() {
    let pulls = [-4.0, 0.1, 0.4, 29.0, 37.0, 500.0].map(|product| pull_back(product, 3.0));
    assert_close(&pulls, &[4.3, 0.2, 0.0, 0.0, -7.0, -30.0], 1e-14);
}

#[test]
fn a_correction_has_to_gain_a_twentieth() {
    assert!(gains_little([0.3, 0.4], [0.6, 0.2 * 1.04]));
    assert!(!gains_little([0.3, 0.4], [0.6, 0.2 * 1.06]));
    assert!(!gains_little([0.5, 0.5], [0.5, 0.5 * 1.05]));
}
