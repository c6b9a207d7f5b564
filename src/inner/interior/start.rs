//! Where a path sets out: from nothing, or from a point that is thought to be near its end.

use super::coordinate::{Bound, Complementary, Coordinate};
use super::saddle::Saddle;
use super::state::State;
use crate::linalg::system::Matrices;

/// The member of a pair that is guessed to vanish gets this share of the other, or of its inverse.
const VANISHING: f64 = 1e-14;
/// The share of the cold start that keeps a warm one inside its cones.
const COLD_SHARE: f64 = 0.01;

impl Saddle {
    /// As near to the origin as the bounds allow, with slack·multiplier = 1 in each pair.
    pub(super) fn first_state(&self, is_embedded: bool) -> State {
        let mut bounded: Vec<f64> = self
            .coordinates
            .iter()
            .map(|coordinate| 0f64.clamp(coordinate.lower, coordinate.upper))
            .collect();
        let of_coordinate = |(coordinate, &at): (&Coordinate, &f64)| {
            if coordinate.is_direct { at } else { coordinate.center }
        };
        let mut main: Vec<f64> = self.coordinates.iter().zip(&bounded).map(of_coordinate).collect();
        let first_pair = |bound: &Bound| {
            let slack = (bound.at - bounded[bound.coordinate as usize]).abs().max(1.0);
            Complementary { slack, multiplier: slack.recip() }
        };
        let pairs = self.bounds.iter().map(first_pair).collect();
        self.cones.center(&mut main, &mut bounded);
        State {
            main,
            bounded,
            pairs,
            scale: Complementary { slack: 1.0, multiplier: f64::from(is_embedded) },
        }
    }

    /// The slacks and multipliers that this x and these slopes call for, whatever their signs. A cone takes its own of the positions.
    pub(super) fn state_at(&self, matrices: &Matrices, [mut main, positions]: [Vec<f64>; 2]) -> State {
        self.coordinates
            .iter()
            .zip(&mut main)
            .filter(|(own, _)| own.is_pinned())
            .for_each(|(own, main)| *main = own.center);
        let mut state = State {
            bounded: main.clone(),
            main,
            pairs: Vec::new(),
            scale: Complementary { slack: 1.0, multiplier: 0.0 },
        };
        let partials = self.partials(matrices, &state);
        for (k, coordinate) in self.coordinates.iter().enumerate().filter(|(_, own)| !own.is_direct) {
            state.bounded[k] =
                if coordinate.is_conic { positions[k] - coordinate.center } else { -partials[k] };
        }
        let pair = |bound: &Bound| {
            let (k, coordinate) = (bound.coordinate as usize, self.coordinates[bound.coordinate as usize]);
            let partner = if coordinate.is_direct { -partials[k] } else { state.main[k] };
            Complementary {
                slack: bound.side * (bound.at - state.bounded[k]),
                multiplier: bound.side * (partner - coordinate.center),
            }
        };
        State { pairs: self.bounds.iter().map(pair).collect(), ..state }
    }

    /// A state from which a full step solves the equations of the active set that `near` suggests, if every cone has such a guess.
    pub(super) fn guessed(&self, near: &State) -> Option<State> {
        let mut state = near.clone();
        state.guess_active_set();
        self.cones.guess_faces(&mut state.main, &mut state.bounded).then_some(state)
    }

    /// A state that is near a solution, moved into its cones and a little towards the cold start (Skajaa, Andersen and Ye, 2013).
    pub(super) fn blended(&self, near: &State) -> State {
        let (mut state, cold) = (near.clone(), self.first_state(true));
        state.guess_active_set();
        state.add(-COLD_SHARE, &state.clone());
        state.add(COLD_SHARE, &cold);
        state.scale = Complementary::default();
        state.scale = Complementary { slack: 1.0, multiplier: state.mean_complementarity(self) };
        state
    }
}

impl State {
    /// Takes the smaller member of each pair to vanish.
    fn guess_active_set(&mut self) {
        for pair in &mut self.pairs {
            let larger = pair.slack.max(pair.multiplier).max(VANISHING.sqrt());
            let smaller = VANISHING * larger.min(larger.recip());
            *pair = if pair.slack > pair.multiplier {
                Complementary { slack: larger, multiplier: smaller }
            } else {
                Complementary { slack: smaller, multiplier: larger }
            };
        }
    }

    /// How many pairs have another member as their larger than in `other`.
    pub(super) fn swaps(&self, other: &Self) -> usize {
        self.pairs
            .iter()
            .zip(&other.pairs)
            .filter(|(a, b)| (a.slack > a.multiplier) != (b.slack > b.multiplier))
            .count()
    }
}
