//! Steps, on a variable with a bounded position and a row with a bounded slope.

use super::*;
use crate::problem::samples::{assert_close, linear_program, subproblem};

fn saddle() -> Saddle {
    let from_below = (3.0, f64::INFINITY);
    Saddle::of(&subproblem(&linear_program([1.0], [from_below], &[([1.0], from_below)]), 0.5, 1))
}

fn state(pairs: [(f64, f64); 2]) -> State {
    let pairs = pairs.map(|(slack, multiplier)| Complementary { slack, multiplier }).to_vec();
    State { main: vec![3.0, 5.0], bounded: vec![7.0, 9.0], pairs, scale: Complementary::default() }
}

fn members(state: &State) -> Vec<f64> {
    state.pairs.iter().flat_map(|pair| [pair.slack, pair.multiplier]).collect()
}

#[test]
fn a_step_stops_short_of_the_nearest_bound_in_its_space() {
    let (mut saddle, here) = (saddle(), state([(3.0, 5.0), (7.0, 4.0)]));
    for (change, expected) in [
        ([(-12.0, -10.0), (1.0, 1.0)], [0.9 * 3.0 / 12.0, 0.9 * 5.0 / 10.0]),
        ([(-12.0, -10.0), (-70.0, -32.0)], [0.9 * 4.0 / 32.0, 0.9 * 7.0 / 70.0]),
        ([(-0.5, 8.0), (8.0, 8.0)], [1.0, 1.0]),
    ] {
        saddle.is_linear = true;
        assert_close(&here.longest_steps(&saddle, &state(change), 0.9), &expected, 1e-15);
        saddle.is_linear = false;
        assert_close(
            &here.longest_steps(&saddle, &state(change), 0.9),
            &[expected[0].min(expected[1]); 2],
            1e-15,
        );
    }
}

#[test]
fn positions_take_the_primal_step_and_slopes_the_dual() {
    let (mut here, change) = (state([(3.0, 5.0), (7.0, 4.0)]), state([(8.0, 12.0), (16.0, 20.0)]));
    let products: Vec<f64> = here.products_after(&saddle().bounds, &change, [0.5, 0.25]).collect();
    here.advance(&saddle(), &change, [0.5, 0.25]);
    assert_eq!(here.main, [3.0 * 1.5, 5.0 * 1.25]);
    assert_eq!(here.bounded, [7.0 * 1.5, 9.0 * 1.25]);
    assert_eq!(members(&here), [3.0 + 4.0, 5.0 + 3.0, 7.0 + 4.0, 4.0 + 10.0]);
    assert_eq!(products, [7.0 * 8.0, 11.0 * 14.0]);
    assert_eq!(here.complementarity(&saddle()), 7.0 * 8.0 + 11.0 * 14.0);
}
