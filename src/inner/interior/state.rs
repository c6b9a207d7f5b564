//! A point near the central path: how far it is from solving the equations, and moves that keep it inside its bounds.

use super::cones::Sides;
use super::coordinate::{Bound, Complementary, Coordinate};
use super::saddle::Saddle;
use crate::linalg::system::Matrices;
use crate::linalg::vector;
use crate::real::Real;

/// The gap is measured against the value plus this, since the value may be zero.
const LEAST_VALUE: f64 = 1e-3;

/// A point, or a change of one.
#[derive(Clone)]
pub(super) struct State {
    /// x, and then the rows' slopes.
    pub(super) main: Vec<f64>,
    pub(super) bounded: Vec<f64>,
    pub(super) pairs: Vec<Complementary>,
    /// τ and κ of the homogeneous embedding. Without it κ is zero.
    pub(super) scale: Complementary,
}

impl State {
    pub(super) fn is_embedded(&self) -> bool {
        self.scale.multiplier > 0.0
    }

    pub(super) fn mean_complementarity(&self, saddle: &Saddle) -> f64 {
        self.complementarity(saddle) / (saddle.degree() + f64::from(self.is_embedded()))
    }

    pub(super) fn sides(&self, saddle: &Saddle) -> Sides<'_> {
        saddle.cones.sides(&self.main, &self.bounded)
    }

    /// The primal and the dual step that go this fraction of the way to the nearest bound, and at most 1.
    pub(super) fn longest_steps(&self, saddle: &Saddle, change: &Self, fraction: f64) -> [f64; 2] {
        let mut rates = [fraction; 2];
        for ((bound, pair), change) in saddle.bounds.iter().zip(&self.pairs).zip(&change.pairs) {
            let own = Complementary {
                slack: -change.slack / pair.slack,
                multiplier: -change.multiplier / pair.multiplier,
            }
            .by_space(bound);
            rates = [rates[0].max(own[0]), rates[1].max(own[1])];
        }
        if self.is_embedded() {
            rates[0] =
                rates[0].max(-change.scale.slack).max(-change.scale.multiplier / self.scale.multiplier);
        }
        let tied = !saddle.is_linear || self.is_embedded() || !saddle.cones.is_empty();
        let longest =
            saddle.cones.reach(&self.sides(saddle), &change.sides(saddle), rates[0].max(rates[1]).recip());
        if tied { [fraction * longest; 2] } else { rates.map(|rate| fraction / rate) }
    }

    /// The same steps, shortened until every cone is near the path.
    pub(super) fn central_steps(&self, saddle: &Saddle, change: &Self, fraction: f64) -> [f64; 2] {
        let mut steps = self.longest_steps(saddle, change, fraction);
        let mut cut = 0.05;
        while cut < 1.0 && !saddle.cones.are_symmetric() {
            let next = self.after(saddle, change, steps);
            if saddle.cones.are_near_path(&next.sides(saddle), next.mean_complementarity(saddle)) {
                break;
            }
            (steps, cut) = (steps.map(|step| step * (1.0 - cut)), 1.5 * cut);
        }
        steps
    }

    /// Σ slack·multiplier + Σ ⟨s, z⟩ + τ·κ.
    pub(super) fn complementarity(&self, saddle: &Saddle) -> f64 {
        let of_cones: f64 = saddle.cones.places().map(|k| -self.main[k] * self.bounded[k]).sum();
        self.pairs.iter().map(|pair| pair.slack * pair.multiplier).sum::<f64>()
            + of_cones
            + self.scale.multiplier
    }

    /// Its derivative along a change, without τ·κ.
    pub(super) fn complementarity_slope(&self, saddle: &Saddle, change: &Self) -> f64 {
        let of_cone = |k: usize| -self.main[k] * change.bounded[k] - change.main[k] * self.bounded[k];
        let of_pair = |(own, change): (&Complementary, &Complementary)| {
            own.slack * change.multiplier + own.multiplier * change.slack
        };
        self.pairs.iter().zip(&change.pairs).map(of_pair).sum::<f64>()
            + saddle.cones.places().map(of_cone).sum::<f64>()
    }

    pub(super) fn add(&mut self, factor: f64, other: &Self) {
        vector::add_scaled(&mut self.main, factor, &other.main);
        vector::add_scaled(&mut self.bounded, factor, &other.bounded);
        for (pair, other) in
            self.pairs.iter_mut().chain([&mut self.scale]).zip(other.pairs.iter().chain([&other.scale]))
        {
            *pair = Complementary {
                slack: pair.slack + factor * other.slack,
                multiplier: pair.multiplier + factor * other.multiplier,
            };
        }
    }

    /// The state after these steps, divided by its τ.
    pub(super) fn after(&self, saddle: &Saddle, change: &Self, steps: [f64; 2]) -> Self {
        let (mut next, tau) = (self.clone(), 1.0 + steps[0] * change.scale.slack);
        if !self.is_embedded() {
            next.advance(saddle, change, steps);
            return next;
        }
        next.add(steps[0], change);
        next.main.iter_mut().chain(&mut next.bounded).for_each(|entry| *entry /= tau);
        for pair in next.pairs.iter_mut().chain([&mut next.scale]) {
            *pair = Complementary { slack: pair.slack / tau, multiplier: pair.multiplier / tau };
        }
        next
    }

    pub(super) fn complementarity_after(&self, saddle: &Saddle, change: &Self, steps: [f64; 2]) -> f64 {
        let product = |k: usize| {
            -(self.bounded[k] + steps[0] * change.bounded[k]) * (self.main[k] + steps[1] * change.main[k])
        };
        self.products_after(&saddle.bounds, change, steps).sum::<f64>()
            + saddle.cones.places().map(product).sum::<f64>()
    }

    /// Each pair's slack·multiplier after a step.
    pub(super) fn products_after(
        &self,
        bounds: &[Bound],
        change: &Self,
        steps: [f64; 2],
    ) -> impl Iterator<Item = f64> {
        let pairs = self.pairs.iter().zip(&change.pairs).zip(bounds);
        pairs
            .map(move |((pair, &change), bound)| pair.moved(change, steps, bound))
            .map(|pair| pair.slack * pair.multiplier)
    }

    pub(super) fn advance(&mut self, saddle: &Saddle, change: &Self, steps: [f64; 2]) {
        for (k, coordinate) in saddle.coordinates.iter().enumerate() {
            self.main[k] += steps[usize::from(k >= saddle.variables)] * change.main[k];
            self.bounded[k] += steps[usize::from(!coordinate.bounds_position)] * change.bounded[k];
        }
        for ((pair, &change), bound) in self.pairs.iter_mut().zip(&change.pairs).zip(&saddle.bounds) {
            *pair = pair.moved(change, steps, bound);
        }
    }

    /// The state after a full step. The equations then hold but the signs do not, so each pair is moved well inside.
    pub(super) fn after_full_step(&self, saddle: &Saddle, change: &Self) -> Self {
        let mut next = self.after(saddle, change, [1.0; 2]);
        next.recentre(&saddle.bounds);
        next
    }

    fn recentre(&mut self, bounds: &[Bound]) {
        let spaces = self.pairs.iter().zip(bounds).map(|(pair, bound)| pair.by_space(bound));
        let lowest = spaces.fold([0.0f64; 2], |lowest, own| [lowest[0].min(own[0]), lowest[1].min(own[1])]);
        let floors = lowest.map(|lowest| (-0.1 * lowest).max(1.0));
        for (pair, bound) in self.pairs.iter_mut().zip(bounds) {
            let own = pair.by_space(bound);
            let raised = [own[0].abs().max(floors[0]), own[1].abs().max(floors[1])];
            // A distant bound keeps its slack and gets a multiplier to match, so that it does not dominate the mean.
            let excess = (raised[0] * raised[1] / (100.0 * floors[0] * floors[1])).max(1.0);
            *pair = Complementary::from_spaces(raised, bound);
            if pair.slack > pair.multiplier { pair.multiplier /= excess } else { pair.slack /= excess }
        }
    }
}

impl Saddle {
    /// Each coordinate's equation without its piece: the gradient for a variable, and minus the position for a row.
    pub(super) fn partials(&self, matrices: &Matrices, state: &State) -> Vec<f64> {
        let (x, slopes) = state.main.split_at(self.variables);
        let mut partials = matrices.times(x, slopes);
        partials[self.variables..].iter_mut().for_each(|image| *image = -*image);
        partials
            .iter_mut()
            .enumerate()
            .for_each(|(k, partial)| *partial += self.damping[k] * state.main[k] + self.offset[k]);
        partials
    }

    /// The largest residual of an equation, and the relative error of the point as a whole.
    pub(super) fn errors(&self, state: &State, partials: &[f64]) -> (f64, f64) {
        let residuals = self.residuals(state, partials);
        (
            vector::largest(&residuals),
            Real::max(self.relative(state, residuals), self.relative_gap(state, partials)),
        )
    }

    pub(super) fn relative_residual(&self, state: &State, partials: &[f64]) -> f64 {
        self.relative(state, self.residuals(state, partials))
    }

    fn relative(&self, state: &State, [of_positions, of_slopes]: [f64; 2]) -> f64 {
        let (x, slopes) = state.main.split_at(self.variables);
        let size = |main: &[f64]| main.iter().fold(1.0, |size, entry| Real::max(size, entry.abs()));
        Real::max(of_positions / size(x), of_slopes / size(slopes))
    }

    /// The residual of each linear equation, in the place of the member of a state that it pairs with in the duality gap.
    pub(super) fn residual_state(
        &self,
        State { main, bounded, pairs, .. }: &State,
        partials: &[f64],
    ) -> State {
        let mut partner: Vec<f64> = self.coordinates.iter().map(|coordinate| coordinate.center).collect();
        let shortfall = |(bound, &pair): (&Bound, &Complementary)| {
            partner[bound.coordinate as usize] += bound.side * pair.multiplier;
            Complementary {
                slack: 0.0,
                multiplier: bound.shortfall(bounded[bound.coordinate as usize], pair),
            }
        };
        let pairs = self.bounds.iter().zip(pairs).map(shortfall).collect();
        let of_coordinate = |(k, coordinate): (usize, &Coordinate)| match coordinate {
            _ if coordinate.is_direct => (partials[k] + partner[k], 0.0),
            _ if coordinate.is_conic => (partials[k] + partner[k] + bounded[k], 0.0),
            _ if coordinate.is_pinned() => (0.0, 0.0),
            _ => (partials[k] + bounded[k], partner[k] - main[k]),
        };
        let (main, bounded) = self.coordinates.iter().enumerate().map(of_coordinate).unzip();
        State { main, bounded, pairs, scale: Complementary::default() }
    }

    /// The largest residual in units of position, and in units of slope.
    pub(super) fn residuals(&self, state: &State, partials: &[f64]) -> [f64; 2] {
        let State { main, bounded, pairs, .. } = self.residual_state(state, partials);
        let ((of_x, of_rows), (beside_x, beside_rows)) =
            (main.split_at(self.variables), bounded.split_at(self.variables));
        let mut worst = [[of_rows, beside_x], [of_x, beside_rows]]
            .map(|[a, b]| Real::max(vector::largest(a), vector::largest(b)));
        for (bound, pair) in self.bounds.iter().zip(pairs) {
            let space = usize::from(!bound.on_position);
            worst[space] = Real::max(worst[space], pair.multiplier.abs() / (1.0 + bound.at.abs()));
        }
        worst
    }

    fn relative_gap(&self, state: &State, partials: &[f64]) -> f64 {
        let mut value = 0.0;
        for (k, main) in state.main.iter().enumerate() {
            value += if k < self.variables { main * self.offset[k] } else { 0.0 } + main * partials[k];
        }
        state.complementarity(self) / (LEAST_VALUE + value.abs())
    }
}
#[cfg(test)]
mod tests;
