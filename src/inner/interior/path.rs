//! Following the central path of a subproblem's saddle-point form.

use super::direction::{Linearised, SHORT_STEP};
use super::history::{Aim, History, Start};
use super::saddle::Saddle;
use super::state::State;
use crate::inner::Listener;
use crate::linalg::vector;
use crate::real::Real;

const MOST_STEPS: usize = 250;
/// The path has ended after this many steps without gaining a tenth. Below each error it is likelier to have met rounding.
/// Under curvature, unequal steps for slacks and multipliers can set it back a hundredfold, which takes several to make up.
const PATIENCE: [(f64, usize); 3] = [(1e-8, 2), (1e-6, 10), (f64::INFINITY, 25)];
/// A feasible path that has not gained for this many steps may be in a cycle.
const CYCLE: usize = 10;
/// Below this error a point has found its size. Without the embedding its residuals can then reach zero.
const SIZED: f64 = 1e-3;
/// A path that jams among cones had not found its size. It returns to the embedding down to this error.
const SURELY_SIZED: f64 = 1e-5;
/// Another path can set out from a state whose error is within this range.
const WAYPOINTS: std::ops::Range<f64> = 1e-8..0.1;
const MOST_GUESSES: usize = 8;

pub(super) struct Path<'a> {
    history: &'a mut History,
    saddle: Saddle,
    state: State,
    start: Start,
    aim: Aim,
    /// x and the rows' slopes, where the error was least.
    best: Vec<f64>,
    /// The same without its residuals, if the path has arrived.
    projected: Option<Vec<f64>>,
    waypoint: Option<State>,
    progress: Progress,
    /// The error below which the path leaves the embedding.
    sized: f64,
    /// Those of the last step, in the order of solving.
    directions: Vec<State>,
    listener: Option<Listener>,
}

impl<'a> Path<'a> {
    pub(super) fn new(
        saddle: Saddle,
        history: &'a mut History,
        (state, start, aim): (State, Start, Aim),
    ) -> Self {
        let (best, progress, directions) = (state.main.clone(), Progress::NONE, Vec::new());
        let (waypoint, listener) = (None, None);
        Self {
            history,
            saddle,
            state,
            start,
            aim,
            best,
            projected: None,
            waypoint,
            progress,
            sized: SIZED,
            directions,
            listener,
        }
    }

    pub(super) fn heard_by(self, listener: Option<Listener>) -> Self {
        Self { listener, ..self }
    }

    pub(super) fn point(&self) -> &[f64] {
        &self.best[..self.saddle.variables]
    }

    /// The x and the slopes of the rows that the judge should see.
    pub(super) fn proposal(&self) -> (&[f64], &[f64]) {
        self.projected.as_ref().unwrap_or(&self.best).split_at(self.saddle.variables)
    }

    /// Takes a step, and says whether the path goes on.
    pub(super) fn step(&mut self) -> bool {
        self.directions.clear();
        let partials = self.saddle.partials(&self.history.system.matrices, &self.state);
        let (infeasibility, error) = self.saddle.errors(&self.state, &partials);
        self.listener.iter().for_each(|listener| (listener.0)(self.progress.steps, error));
        if self.ends_at(error) {
            return false;
        }
        self.progress.steps += 1;
        // On the right faces Newton's steps converge fast, so a cone's guess that does not is on wrong ones.
        if let Start::Guess { swaps, last_error, .. } = &mut self.start
            && error > 0.5 * std::mem::replace(last_error, error)
            && *swaps == 0
        {
            self.stop_guessing();
            return true;
        }
        if error < self.sized {
            self.state.scale.multiplier = 0.0;
        }
        let next = self.moved(&partials, infeasibility, error);
        let goes_on = next.is_some() || matches!(self.start, Start::Guess { .. });
        match next {
            Some(next) => self.state = next,
            None => self.stop_guessing(),
        }
        goes_on
    }

    fn stop_guessing(&mut self) {
        if let Start::Guess { near, .. } = &self.start {
            (self.state, self.start, self.progress) =
                (self.saddle.blended(near), Start::Blend, Progress::NONE);
        }
    }

    fn ends_at(&mut self, error: f64) -> bool {
        let is_guess = matches!(self.start, Start::Guess { .. });
        let has_run_off = !is_guess && vector::largest(&self.state.main) > self.aim.horizon && error > 0.01;
        if self.progress.record(error) || has_run_off {
            self.best.clone_from(&self.state.main);
        }
        if WAYPOINTS.contains(&error) && !is_guess {
            self.waypoint = Some(self.state.clone());
        }
        // A warm start may be accurate by this measure and yet not have passed.
        let has_arrived = error <= self.aim.accuracy && (self.progress.steps > 0 || !is_guess);
        if has_arrived {
            self.history.record_end(self.waypoint.take(), error);
            self.projected = self
                .aim
                .is_projected
                .then(|| self.saddle.without_residuals(&mut self.history.system, self.state.clone()));
        }
        has_arrived || has_run_off || (self.progress.has_ended(error) && !is_guess)
    }

    /// The next state, or `None` if rounding leaves no way on or the guesses do not settle.
    fn moved(&mut self, partials: &[f64], infeasibility: f64, error: f64) -> Option<State> {
        let Self { history, saddle, state, progress, start, sized, directions, .. } = self;
        let sides = state.sides(saddle);
        saddle.cones.scale(&sides).then_some(())?;
        let mut linearised = Linearised::at(saddle, state, partials, &mut history.system)?;
        let is_first = progress.steps == 1;
        let allowed = if saddle.degree() == 0.0 { [0.0; 2] } else { allowed_residuals(infeasibility, error) };

        if let Start::Guess { swaps, .. } = start {
            linearised.predict([0.1 * self.aim.accuracy; 2]);
            *directions = linearised.into_directions()?;
            // The step's own slacks and multipliers carry its rounding times their huge ratios.
            let State { main, mut bounded, .. } = state.after(saddle, &directions[0], [1.0; 2]);
            saddle.cones.places().for_each(|k| bounded[k] += saddle.coordinates[k].center);
            let next = saddle.state_at(&history.system.matrices, [main, bounded]);
            let before = std::mem::replace(swaps, next.swaps(state));
            return saddle
                .guessed(&next)
                .filter(|_| *swaps <= before.saturating_add(1) && progress.steps <= MOST_GUESSES);
        }
        if (is_first && matches!(start, Start::Cold) && !state.is_embedded()) || saddle.degree() == 0.0 {
            linearised.predict([allowed[0]; 2]);
            *directions = linearised.into_directions()?;
            return Some(state.after_full_step(saddle, &directions[0]));
        }
        // A step that only centres can be a full one, and so removes what the new subproblem adds to the residuals.
        let (taken, mut steps) = if is_first && matches!(start, Start::Waypoint) && !state.is_embedded() {
            linearised.centred(1.0, allowed[1])
        } else {
            linearised.predict(allowed);
            linearised.corrected(allowed[1])
        };
        *directions = linearised.into_directions()?;
        let change = &directions[taken];
        // Under curvature a long step can raise the gap by as much as the next one lowers it.
        let may_cycle = progress.steps > progress.last_gain + CYCLE
            && infeasibility < 0.1 * error
            && !state.is_embedded();
        if may_cycle && state.complementarity_after(saddle, change, steps) > state.complementarity(saddle) {
            steps = steps.map(Real::half);
        }
        let mut next = state.after(saddle, change, steps);
        // From a waypoint the first step is the only direction, and may be short without a jam.
        let has_jammed =
            taken > 0 && steps[0] < SHORT_STEP && !saddle.cones.is_empty() && !state.is_embedded();
        if has_jammed && error > SURELY_SIZED {
            (next.scale.multiplier, *sized) = (next.mean_complementarity(saddle), SURELY_SIZED);
        }
        Some(next)
    }
}

/// What the predictor's and the corrector's solves may leave: a tenth and a thousandth of the infeasibility.
///
/// A feasible point counts as infeasible by a thousandth of its error.
fn allowed_residuals(infeasibility: f64, error: f64) -> [f64; 2] {
    let of_corrector = 1e-3 * infeasibility.max(1e-3 * error.min(1.0));
    [1e2 * of_corrector, of_corrector]
}

struct Progress {
    best_error: f64,
    steps: usize,
    last_gain: usize,
}

impl Progress {
    const NONE: Self = Self { best_error: f64::INFINITY, steps: 0, last_gain: 0 };

    /// Says whether this error is the least so far.
    fn record(&mut self, error: f64) -> bool {
        if error < 0.9 * self.best_error {
            self.last_gain = self.steps;
        }
        let is_best = error < self.best_error;
        self.best_error = self.best_error.min(error);
        is_best
    }

    fn has_ended(&self, error: f64) -> bool {
        let patience = PATIENCE.iter().find(|(below, _)| self.best_error < *below).unwrap_or(&PATIENCE[2]).1;
        error.is_nan() || self.steps >= MOST_STEPS.min(self.last_gain + patience)
    }
}

#[cfg(test)]
mod tests;
