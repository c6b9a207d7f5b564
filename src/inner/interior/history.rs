//! What the paths of one problem's subproblems share, and where each of them starts and ends.

use super::saddle::Saddle;
use super::state::State;
use crate::linalg::system::Blocked;

/// No path goes below this relative error.
const FINEST: f64 = 1e-11;
/// The first path aims at this share of the tolerance. The next few aim at this share of the error before them.
const FIRST_SHARE: f64 = 0.1;
const NEXT_SHARE: f64 = 0.05;
const SHORT_PATHS: usize = 4;
/// A first path that gets this far out ends there, to have its point tried as a ray.
const HORIZON: f64 = 1e7;

pub(super) enum Start {
    Cold,
    /// A late state of the last path.
    Waypoint,
    /// The active set of a warm start, with how many pairs the last guess swapped, and the error before it.
    Guess {
        near: State,
        swaps: usize,
        last_error: f64,
    },
    /// A warm start, moved inside.
    Blend,
}

/// Where a path ends.
pub(super) struct Aim {
    pub(super) accuracy: f64,
    pub(super) horizon: f64,
    /// Whether its end is to have no residuals in the problem itself.
    pub(super) is_projected: bool,
}

pub(super) struct History {
    pub(super) system: Blocked,
    paths: usize,
    cold_paths: usize,
    /// A late state of the last path and its last error, if it arrived.
    arrival: Option<(State, f64)>,
}

impl History {
    pub(super) fn new(system: Blocked) -> Self {
        Self { system, paths: 0, cold_paths: 0, arrival: None }
    }

    pub(super) fn record_end(&mut self, waypoint: Option<State>, error: f64) {
        self.arrival = waypoint.map(|waypoint| (waypoint, error));
    }

    /// With no `tolerance`, every path is cold and goes as far as it can. `warm` is x with the rows' slopes, and x with their positions.
    pub(super) fn next_start(
        &mut self,
        saddle: &Saddle,
        tolerance: f64,
        warm: Option<[Vec<f64>; 2]>,
    ) -> (State, Start, Aim) {
        let (is_first, is_steered) = (self.paths == 0, tolerance > 0.0 && saddle.degree() > 0.0);
        self.paths += 1;
        let accuracy = match &self.arrival {
            _ if is_first => FIRST_SHARE * tolerance,
            Some((_, error)) if is_steered && self.paths <= SHORT_PATHS => NEXT_SHARE * error,
            _ => 0.0,
        };
        let horizon = if is_first && is_steered { HORIZON.min(0.01 / saddle.beta) } else { f64::INFINITY };
        let (state, start) = match (self.arrival.take(), warm) {
            (Some((waypoint, _)), _) if is_steered => (waypoint, Start::Waypoint),
            (_, Some(warm)) if is_steered && is_first => {
                let near = saddle.state_at(&self.system.matrices, warm);
                match saddle.guessed(&near) {
                    Some(guess) => {
                        (guess, Start::Guess { near, swaps: usize::MAX, last_error: f64::INFINITY })
                    }
                    None => (saddle.blended(&near), Start::Blend),
                }
            }
            _ => {
                // Without cones the embedding is slower, but it succeeds on other problems. So cold paths take turns.
                self.cold_paths += 1;
                let is_embedded =
                    !saddle.cones.is_empty() || (is_steered && self.cold_paths.is_multiple_of(2));
                (saddle.first_state(is_embedded), Start::Cold)
            }
        };
        (state, start, Aim { accuracy: accuracy.max(FINEST), horizon, is_projected: is_steered })
    }
}
