//! The end of a path, moved the least that removes its residuals.
//!
//! The move is measured in the path's own scaling, so the point stays inside its cones and keeps its gap.

use super::direction::Linearised;
use super::saddle::Saddle;
use super::state::State;
use crate::linalg::system::Blocked;

const MOST_STEPS: usize = 4;
/// Beside entries of size 1, a residual this small is rounding.
const ROUNDING: f64 = 1e-13;
const LEAST_PIVOT: f64 = 1e-12;
const LIGHTNESS: f64 = 0.01;

impl Saddle {
    /// Leaves out the proximal terms, whose pull is a residual of the problem itself.
    fn own_partials(&self, system: &Blocked, state: &State) -> Vec<f64> {
        let mut partials = self.partials(&system.matrices, state);
        for (k, center) in self.centers.iter().enumerate() {
            partials[k] -= center.map_or(0.0, |center| self.beta * (state.main[k] - center));
        }
        partials
    }

    /// x and the rows' slopes.
    pub(super) fn without_residuals(&mut self, system: &mut Blocked, mut state: State) -> Vec<f64> {
        state.scale.multiplier = 0.0;
        // The move leaves a residual of its length times the diagonal, so that has to be lighter than on the path.
        let lightening = (1.0 - LIGHTNESS) * self.beta;
        for (k, center) in self.centers.iter().enumerate().filter_map(|(k, center)| Some((k, (*center)?))) {
            (self.damping[k], self.offset[k]) =
                (self.damping[k] - lightening, self.offset[k] + lightening * center);
        }
        self.beta -= lightening;
        let mut partials = self.own_partials(system, &state);
        let mut residual = self.relative_residual(&state, &partials);
        for _ in 0..MOST_STEPS {
            if residual <= ROUNDING || !self.cones.scale(&state.sides(self)) {
                break;
            }
            let Some(next) = Linearised::with_floor(self, &state, &partials, system, LEAST_PIVOT)
                .and_then(|own| own.feasible_step(0.01 * ROUNDING))
            else {
                break;
            };
            partials = self.own_partials(system, &next);
            let before = std::mem::replace(&mut residual, self.relative_residual(&next, &partials));
            if residual < before {
                state = next;
            }
            if residual.is_nan() || residual > 0.1 * before {
                break;
            }
        }
        state.main
    }
}
