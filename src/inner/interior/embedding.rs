//! The homogeneous embedding, which lets a point find its own size.
//!
//! All the data is multiplied by τ, and the duality gap is −κ, with τ·κ one more complementary pair. A state is
//! always divided by its τ, so that it is a point of the subproblem itself.

use super::coordinate::Complementary;
use super::saddle::Saddle;
use super::state::State;
use crate::linalg::vector::dot;

/// What turns a direction at a fixed τ into one of the embedding.
pub(super) struct Embedding<'a> {
    saddle: &'a Saddle,
    state: &'a State,
    residuals: State,
    /// The directions that remove the residuals, and take each product to zero and to its negative.
    ///
    /// The second is what goes with dτ = 1, beyond the state's own growth.
    plain: State,
    growth: State,
    /// κ plus the duality gap, which should be zero.
    excess: f64,
}

/// The duality gap less the complementarity is linear in a state, with the residuals as its coefficients.
fn borrowed(residuals: &State, of: &State) -> f64 {
    let of_pairs: f64 = residuals
        .pairs
        .iter()
        .zip(&of.pairs)
        .map(|(residual, pair)| residual.multiplier * pair.multiplier)
        .sum();
    dot(&residuals.main, &of.main) + dot(&residuals.bounded, &of.bounded) + of_pairs
}

impl<'a> Embedding<'a> {
    pub(super) fn new(
        saddle: &'a Saddle,
        state: &'a State,
        partials: &[f64],
        [plain, growth]: [State; 2],
    ) -> Self {
        let residuals = saddle.residual_state(state, partials);
        let excess = state.complementarity(saddle) + borrowed(&residuals, state);
        Self { saddle, state, residuals, plain, growth, excess }
    }

    /// The change of the gap along a direction that removes this share of the residuals.
    fn gap_change(&self, change: &State, share: f64) -> f64 {
        self.state.complementarity_slope(self.saddle, change) + borrowed(&self.residuals, change)
            - share * borrowed(&self.residuals, self.state)
    }

    pub(super) fn affine(&self) -> State {
        self.completed(self.plain.clone(), 0.0, 0.0)
    }

    /// Leaves the share `left` of the residuals and of the excess, and takes τ·κ to its target.
    pub(super) fn completed(&self, mut change: State, left: f64, target: f64) -> State {
        let kappa = self.state.scale.multiplier;
        // 2·plain − growth removes the residuals and changes no product.
        change.add(-2.0 * left, &self.plain);
        let rate = self.excess - 2.0 * kappa + self.gap_change(&self.growth, 1.0);
        let missed = (1.0 - left) * self.excess + target - kappa + self.gap_change(&change, 1.0 - 2.0 * left);
        let tau = -(missed + left * self.gap_change(&self.growth, 1.0)) / rate;
        change.add(left + tau, &self.growth);
        change.add(tau, self.state);
        State { scale: Complementary { slack: tau, multiplier: target - kappa - kappa * tau }, ..change }
    }
}
