//! Newton's direction from a point near the central path, with Mehrotra's and Gondzio's corrections.

use super::coordinate::{Bound, Complementary};
use super::embedding::Embedding;
use super::saddle::Saddle;
use super::state::State;
use crate::linalg::spectrum::Spectrum;
use crate::linalg::system::Blocked;
use crate::linalg::vector;

/// A step goes this share of the way to the nearest bound.
const STEP_SHARE: f64 = 0.99;
const PROJECTION_SHARE: f64 = 0.9999;
/// Among cones, a step that is shorter than this gives way to one that centres.
pub(super) const SHORT_STEP: f64 = 0.1;
/// The most corrections of a direction, and the step that is long enough to need none.
const FOR_A_CHEAP_FACTOR: (usize, f64) = (2, 0.5);
const FOR_A_DEAR_FACTOR: (usize, f64) = (5, 0.9);
/// A factor is dear from this many passes over the matrix on.
const DEAR_PASSES: f64 = 100.0;
/// A pinned coordinate has no weight at all. This stands for none.
const LEAST_WEIGHT: f64 = 1e-30;

/// The equations linearised at a point, and factorised.
pub(super) struct Linearised<'a> {
    saddle: &'a Saddle,
    state: &'a State,
    partials: &'a [f64],
    system: &'a mut Blocked,
    /// Σ multiplier/slack over each coordinate's bounds.
    weights: Vec<f64>,
    scaling_cache: Vec<&'a Spectrum>,
    embedding: Option<Embedding<'a>>,
    /// Whether a solve has overflowed, which leaves no direction to take.
    has_failed: bool,
    /// All that have been found, in order.
    directions: Vec<State>,
}

impl<'a> Linearised<'a> {
    /// The cones have to be scaled at this state. `None` if the factorisation fails.
    pub(super) fn at(
        saddle: &'a Saddle,
        state: &'a State,
        partials: &'a [f64],
        system: &'a mut Blocked,
    ) -> Option<Self> {
        Self::with_floor(saddle, state, partials, system, (1e4 * saddle.beta).clamp(1e-11, 1e-8))
    }

    /// The same, with pivots of about `floor` or more.
    pub(super) fn with_floor(
        saddle: &'a Saddle,
        state: &'a State,
        partials: &'a [f64],
        system: &'a mut Blocked,
        floor: f64,
    ) -> Option<Self> {
        let mut weights = vec![0.0; saddle.coordinates.len()];
        saddle
            .bounds
            .iter()
            .zip(&state.pairs)
            .for_each(|(bound, pair)| weights[bound.coordinate as usize] += pair.multiplier / pair.slack);
        let diagonal = |k: usize| {
            saddle.damping[k]
                + match &saddle.coordinates[k] {
                    coordinate if coordinate.is_direct || coordinate.is_conic => weights[k],
                    _ => weights[k].max(LEAST_WEIGHT).recip(),
                }
        };
        let (of_variables, of_rows) = (0..saddle.variables, saddle.variables..weights.len());
        let scaling_cache = saddle.cones.scaling_cache();
        system.set_floors(floors(saddle, state, floor));
        let worked = system.factorise(
            of_variables.map(diagonal).collect(),
            of_rows.map(diagonal).collect(),
            &scaling_cache,
        );
        worked.then_some(Self {
            saddle,
            state,
            partials,
            system,
            weights,
            scaling_cache,
            embedding: None,
            has_failed: false,
            directions: Vec::new(),
        })
    }

    /// The Newton step towards slack·multiplier = target in each pair, and s + ds + H·dz = aim in each cone. No aims are zero.
    fn towards(&mut self, targets: &[f64], aims: &[f64], accuracy: f64) -> State {
        let (saddle, partials, weights) = (self.saddle, self.partials, &self.weights);
        let State { main, bounded, pairs, .. } = self.state;
        // After the step, the bounded quantity's partner is resting + weight·(its change).
        let mut resting: Vec<f64> = saddle.coordinates.iter().map(|coordinate| coordinate.center).collect();
        for ((bound, &pair), target) in saddle.bounds.iter().zip(pairs).zip(targets) {
            let k = bound.coordinate as usize;
            resting[k] +=
                bound.side * (target - pair.multiplier * bound.shortfall(bounded[k], pair)) / pair.slack;
        }
        let through = |k: usize, main: f64| (main - resting[k]) / weights[k].max(LEAST_WEIGHT);
        let side = |k: usize| match &saddle.coordinates[k] {
            coordinate if coordinate.is_direct => partials[k] + resting[k],
            coordinate if coordinate.is_conic => partials[k] + resting[k] + aims.get(k).unwrap_or(&0.0),
            coordinate if coordinate.is_pinned() => 0.0,
            _ => partials[k] + bounded[k] + through(k, main[k]),
        };
        let sides = (0..main.len()).map(|k| if k < saddle.variables { -side(k) } else { side(k) });
        let [mut change, mut moved] = self.system.solve(sides.collect(), &self.scaling_cache, accuracy);
        if !vector::largest(&change).is_finite() {
            change.iter_mut().chain(&mut moved).for_each(|entry| *entry = 0.0);
            self.has_failed = true;
        }
        (0..main.len()).filter(|&k| saddle.coordinates[k].is_pinned()).for_each(|k| change[k] = 0.0);

        let bounded_change = |k: usize| {
            if saddle.coordinates[k].is_direct { change[k] } else { through(k, main[k] + change[k]) }
        };
        let mut bounded_change: Vec<f64> = (0..main.len()).map(bounded_change).collect();
        for k in saddle.cones.places() {
            bounded_change[k] = aims.get(k).unwrap_or(&0.0) - bounded[k] + moved[k - saddle.variables];
        }
        let pair_change = |((bound, &pair), target): ((&Bound, &Complementary), &f64)| {
            let k = bound.coordinate as usize;
            let slack = bound.shortfall(bounded[k], pair) - bound.side * bounded_change[k];
            Complementary {
                slack,
                multiplier: (target - pair.multiplier * slack) / pair.slack - pair.multiplier,
            }
        };
        let pairs = saddle.bounds.iter().zip(pairs).zip(targets).map(pair_change).collect();
        State { main: change, bounded: bounded_change, pairs, scale: Complementary::default() }
    }

    pub(super) fn into_directions(self) -> Option<Vec<State>> {
        (!self.has_failed).then_some(self.directions)
    }

    /// The state that removes as much of the residuals as stays inside, and changes no product to first order.
    pub(super) fn feasible_step(mut self, accuracy: f64) -> Option<State> {
        let (saddle, state) = (self.saddle, self.state);
        let products: Vec<f64> = state.pairs.iter().map(|pair| pair.slack * pair.multiplier).collect();
        let change = self.towards(&products, &state.bounded, accuracy);
        (!self.has_failed)
            .then(|| state.after(saddle, &change, state.longest_steps(saddle, &change, PROJECTION_SHARE)))
    }

    /// Finds the direction that removes the residuals and the complementarity.
    pub(super) fn predict(&mut self, [rough, fine]: [f64; 2]) {
        let (state, zeros) = (self.state, vec![0.0; self.saddle.bounds.len()]);
        if !state.is_embedded() {
            let affine = self.towards(&zeros, &[], rough);
            return self.directions.push(affine);
        }
        let products: Vec<f64> = state.pairs.iter().map(|pair| -pair.slack * pair.multiplier).collect();
        let positions: Vec<f64> = state.bounded.iter().map(|position| -position).collect();
        let basis = [self.towards(&zeros, &[], fine), self.towards(&products, &positions, fine)];
        let embedding = self.embedding.insert(Embedding::new(self.saddle, state, self.partials, basis));
        self.directions.push(embedding.affine());
    }

    /// Finds the direction to this share of the mean complementarity, less the products of the changes in `second`.
    /// Returns its steps, and the pairs' targets.
    fn aim(&mut self, share: f64, second: &State, accuracy: f64) -> ([f64; 2], Vec<f64>) {
        let (saddle, state, target) =
            (self.saddle, self.state, share * self.state.mean_complementarity(self.saddle));
        let targets: Vec<f64> =
            second.pairs.iter().map(|change| target - change.slack * change.multiplier).collect();
        let aims = saddle.cones.aims(&state.sides(saddle), target, &second.sides(saddle));
        let mut change = self.towards(&targets, &aims, accuracy);
        if let Some(embedding) = &self.embedding {
            change =
                embedding.completed(change, share, target - second.scale.slack * second.scale.multiplier);
        }
        let steps = state.central_steps(saddle, &change, STEP_SHARE);
        self.directions.push(change);
        (steps, targets)
    }

    /// The place in `directions` of one that only centres, and the steps to take along it.
    pub(super) fn centred(&mut self, share: f64, accuracy: f64) -> (usize, [f64; 2]) {
        let mut none = self.state.clone();
        none.add(-1.0, self.state);
        let steps = self.aim(share, &none, accuracy).0;
        (self.directions.len() - 1, steps)
    }

    /// The place in `directions` of the corrected predictor, and the steps to take along it.
    pub(super) fn corrected(&mut self, accuracy: f64) -> (usize, [f64; 2]) {
        let (saddle, state, affine) = (self.saddle, self.state, self.directions.swap_remove(0));
        let share = centring_share(saddle, state, &affine);
        let (mut steps, mut targets) = self.aim(share, &affine, accuracy);
        self.directions.insert(0, affine);
        if state.is_embedded() || !saddle.cones.is_empty() {
            if steps[0] >= SHORT_STEP {
                return (1, steps);
            }
            let (taken, steps) = self.centred(share.max(0.5), accuracy);
            // A path that has jammed would stay so, if it went right up to the boundary that stops it.
            return (taken, if steps[0] < SHORT_STEP { steps.map(|step| 0.5 * step) } else { steps });
        }

        // A short step means that a few pairs are far from the rest. Gondzio's correction pulls them back.
        let (most, long) =
            if self.system.passes() > DEAR_PASSES { FOR_A_DEAR_FACTOR } else { FOR_A_CHEAP_FACTOR };
        let (mut taken, target) = (1, share * state.mean_complementarity(saddle));
        while taken <= most && steps[0].min(steps[1]) <= long {
            let products = state.products_after(&saddle.bounds, &self.directions[taken], steps.map(bolder));
            targets.iter_mut().zip(products).for_each(|(aim, product)| *aim += pull_back(product, target));
            let corrected = self.towards(&targets, &[], accuracy);
            let longer = state.longest_steps(saddle, &corrected, STEP_SHARE);
            self.directions.push(corrected);
            if gains_little(steps, longer) {
                break;
            }
            (taken, steps) = (taken + 1, longer);
        }
        (taken, steps)
    }
}

/// The least pivots of a variable and of a row. A floor leaves a residual of itself times the move, so the larger side gets the lower one.
fn floors(saddle: &Saddle, state: &State, floor: f64) -> [f64; 2] {
    let (x, slopes) = state.main.split_at(saddle.variables);
    let tilt = ((1.0 + vector::largest(x)) / (1.0 + vector::largest(slopes))).sqrt();
    [floor / tilt, floor * tilt]
}

/// Mehrotra's share of the mean complementarity to aim at: the cube of that which the affine step would leave.
fn centring_share(saddle: &Saddle, state: &State, affine: &State) -> f64 {
    let steps = state.longest_steps(saddle, affine, 1.0);
    let left = if state.is_embedded() {
        1.0 - steps[0]
    } else {
        state.complementarity_after(saddle, affine, steps) / state.complementarity(saddle)
    };
    left.clamp(0.0, 1.0).powi(if saddle.cones.is_empty() { 3 } else { 2 }).max(1e-6)
}

/// The step that a correction aims at: half as long again, and a fifth more.
fn bolder(step: f64) -> f64 {
    (1.5 * step + 0.2).min(1.0)
}

/// What brings a product within a factor of ten of the target. A huge one is lowered by only ten targets.
fn pull_back(product: f64, target: f64) -> f64 {
    (product.clamp(0.1 * target, 10.0 * target) - product).max(-10.0 * target)
}

/// Whether a correction adds less than a twentieth to the product of the two steps.
fn gains_little(steps: [f64; 2], longer: [f64; 2]) -> bool {
    longer[0] * longer[1] < 1.05 * steps[0] * steps[1]
}

#[cfg(test)]
mod tests;
