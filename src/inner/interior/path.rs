//! Following the central path of a subproblem's saddle-point form.

use super::coordinate::{Bound, Coordinate, Pair};
use crate::function::{Piece, RowLoss};
use crate::inner::system::System;
use crate::linalg::vector;
use crate::problem::Subproblem;
use crate::real::Real;

const MOST_STEPS: usize = 250;
/// The path has ended at this relative error, or after this many steps without gaining a tenth.
const ACCURACY: f64 = 1e-11;
const PATIENCE: usize = 25;
/// Below this error, a path that stops gaining has met rounding.
const NEAR_ROUNDING: f64 = 1e-8;
/// A step goes this share of the way to the nearest bound.
const STEP_SHARE: f64 = 0.99;
const MOST_CORRECTIONS: usize = 2;
/// A pinned coordinate has no give at all. This stands for none.
const LEAST_GIVE: f64 = 1e-30;

/// The variables come first in every vector over coordinates, and then the rows.
pub(super) struct Path<'a> {
    system: &'a mut System,
    variables: usize,
    coordinates: Vec<Coordinate>,
    bounds: Vec<Bound>,
    /// Each coordinate's equation has the terms damping·main + offset of its own.
    damping: Vec<f64>,
    offset: Vec<f64>,
    /// A quadratic couples primal and dual, which then have to take equal steps.
    is_linear: bool,
    state: State,
    best: Vec<f64>,
    best_error: f64,
    steps: usize,
    last_gain: usize,
}

/// A point, or a change of one.
struct State {
    /// x, and then the rows' slopes.
    main: Vec<f64>,
    bounded: Vec<f64>,
    pairs: Vec<Pair>,
}

impl<'a> Path<'a> {
    pub(super) fn new<T: Real>(subproblem: &Subproblem<T>, system: &'a mut System) -> Self {
        let (terms, beta) = (subproblem.problem().terms(), subproblem.beta().to_f64());
        let (mut coordinates, mut damping, mut offset) = (Vec::new(), Vec::new(), Vec::new());
        let mut add = |coordinate: Coordinate, own_damping: f64, own_offset: f64| {
            coordinates.push(coordinate);
            damping.push(own_damping);
            offset.push(own_offset);
        };
        for (j, piece) in terms.regularizer.pieces.iter().enumerate() {
            let pull = terms.linear[j].to_f64() - beta * subproblem.center()[j].to_f64();
            add(Coordinate::variable(piece.to_f64()), beta + terms.ridge[j].to_f64(), pull);
        }
        for loss in &terms.fit {
            if let RowLoss::Huber { target, threshold } = *loss {
                add(Coordinate::row(Piece::kink(target, -threshold, threshold).to_f64()), 1.0, 0.0);
            }
        }
        for (piece, multiplier) in terms.outer.pieces.iter().zip(subproblem.center_multiplier()) {
            add(Coordinate::row(piece.to_f64()), beta, -beta * multiplier.to_f64());
        }

        let bounds: Vec<Bound> =
            coordinates.iter().enumerate().flat_map(|(k, coordinate)| coordinate.bounds(k)).collect();
        let bounded: Vec<f64> =
            coordinates.iter().map(|coordinate| 0f64.clamp(coordinate.lower, coordinate.upper)).collect();
        let main: Vec<f64> = coordinates
            .iter()
            .zip(&bounded)
            .map(|(coordinate, &at)| if coordinate.is_direct { at } else { coordinate.center })
            .collect();
        let first_pair = |bound: &Bound| {
            let slack = (bound.at - bounded[bound.coordinate as usize]).abs().max(1.0);
            Pair { slack, push: slack.recip() }
        };
        let pairs = bounds.iter().map(first_pair).collect();
        let is_linear = terms.quadratic.is_none()
            && terms.fit.is_empty()
            && terms.ridge.iter().all(|&ridge| ridge == T::ZERO);
        let (best, state) = (main.clone(), State { main, bounded, pairs });
        let variables = terms.linear.len();
        Self {
            system,
            variables,
            coordinates,
            bounds,
            damping,
            offset,
            is_linear,
            state,
            best,
            best_error: f64::INFINITY,
            steps: 0,
            last_gain: 0,
        }
    }

    pub(super) fn point(&self) -> &[f64] {
        &self.best[..self.variables]
    }

    pub(super) fn slopes(&self) -> &[f64] {
        &self.best[self.variables..]
    }

    /// Takes a step, and says whether the path goes on.
    pub(super) fn step(&mut self) -> bool {
        let forces = self.forces();
        let (infeasibility, error) = self.errors(&forces);
        if error < self.best_error {
            self.last_gain = if error < 0.9 * self.best_error { self.steps } else { self.last_gain };
            (self.best_error, self.best) = (error, self.state.main.clone());
        }
        let patience = if self.best_error < NEAR_ROUNDING { 2 } else { PATIENCE };
        if error <= ACCURACY || error.is_nan() || self.steps >= MOST_STEPS.min(self.last_gain + patience) {
            return false;
        }
        self.steps += 1;

        let mut give = vec![0.0; self.coordinates.len()];
        self.bounds
            .iter()
            .zip(&self.state.pairs)
            .for_each(|(bound, pair)| give[bound.coordinate as usize] += pair.push / pair.slack);
        let stiffness = |k: usize| {
            self.damping[k]
                + if self.coordinates[k].is_direct { give[k] } else { give[k].max(LEAST_GIVE).recip() }
        };
        let diagonal: Vec<f64> = (0..self.variables).map(stiffness).collect();
        let weights: Vec<f64> = (self.variables..give.len()).map(|k| stiffness(k).recip()).collect();
        if !self.system.factorise(&diagonal, &weights) {
            return false;
        }

        let accuracy = 1e-3 * infeasibility.max(1e-3 * error.min(1.0));
        let affine = self.direction(
            &forces,
            &give,
            &vec![0.0; self.bounds.len()],
            if self.bounds.is_empty() { 0.0 } else { 1e2 * accuracy },
        );
        if self.steps == 1 || self.bounds.is_empty() {
            self.advance(&affine, [1.0, 1.0]);
            self.recentre();
        } else {
            let (change, steps) = self.corrected(&affine, &forces, &give, accuracy);
            self.advance(&change, steps);
        }
        true
    }

    /// Mehrotra's corrector for the affine direction, and the steps to take along it.
    fn corrected(
        &mut self,
        affine: &State,
        forces: &[f64],
        give: &[f64],
        accuracy: f64,
    ) -> (State, [f64; 2]) {
        let mean = self.complementarity(None) / self.bounds.len() as f64;
        let reached =
            self.complementarity(Some((affine, self.longest_steps(affine, 1.0)))) / self.bounds.len() as f64;
        let target = mean * (reached / mean).clamp(0.0, 1.0).powi(3).max(1e-6);
        let mut targets: Vec<f64> =
            affine.pairs.iter().map(|change| target - change.slack * change.push).collect();
        let mut change = self.direction(forces, give, &targets, accuracy);

        let mut steps = self.longest_steps(&change, STEP_SHARE);
        // A short step means that a few pairs are far from the rest. Gondzio's correction pulls them back.
        for _ in 0..MOST_CORRECTIONS {
            if steps[0].min(steps[1]) > 0.5 {
                break;
            }
            let bolder = steps.map(|step| (1.5 * step + 0.2).min(1.0));
            for (k, aim) in targets.iter_mut().enumerate() {
                let pair = self.state.pairs[k].moved(change.pairs[k], bolder, &self.bounds[k]);
                let product = pair.slack * pair.push;
                *aim += (product.clamp(0.1 * target, 10.0 * target) - product).max(-10.0 * target);
            }
            let corrected = self.direction(forces, give, &targets, accuracy);
            let longer = self.longest_steps(&corrected, STEP_SHARE);
            if longer[0] * longer[1] < 1.05 * steps[0] * steps[1] {
                break;
            }
            (change, steps) = (corrected, longer);
        }
        (change, steps)
    }

    /// Each coordinate's equation without its piece: the gradient for a variable, and minus the position for a row.
    fn forces(&self) -> Vec<f64> {
        let (x, slopes) = self.state.main.split_at(self.variables);
        let matrices = &self.system.matrices;
        let mut forces = matrices.rows.transposed_times(slopes);
        if let Some(quadratic) = &matrices.quadratic {
            vector::add_scaled(&mut forces, 1.0, &quadratic.times(x));
        }
        forces.extend(matrices.rows.times(x).into_iter().map(|image| -image));
        forces
            .iter_mut()
            .enumerate()
            .for_each(|(k, force)| *force += self.damping[k] * self.state.main[k] + self.offset[k]);
        forces
    }

    /// The largest residual of an equation, and the relative error of the point as a whole.
    fn errors(&self, forces: &[f64]) -> (f64, f64) {
        let State { main, bounded, pairs } = &self.state;
        let mut partner: Vec<f64> = self.coordinates.iter().map(|coordinate| coordinate.center).collect();
        // By space: residuals in units of position, and in units of slope.
        let (mut worst, mut sizes, mut value) = ([0.0; 2], [1.0; 2], 0.0);
        let mut note = |is_position: bool, residual: f64| {
            let space = usize::from(!is_position);
            worst[space] = Real::max(worst[space], residual.abs());
        };
        for (bound, &pair) in self.bounds.iter().zip(pairs) {
            let k = bound.coordinate as usize;
            partner[k] += bound.side * pair.push;
            note(bound.on_position, bound.shortfall(bounded[k], pair) / (1.0 + bound.at.abs()));
        }
        for (k, coordinate) in self.coordinates.iter().enumerate() {
            let is_variable = k < self.variables;
            if coordinate.is_direct {
                note(!is_variable, forces[k] + partner[k]);
            } else if !coordinate.is_pinned() {
                note(!is_variable, forces[k] + bounded[k]);
                note(is_variable, main[k] - partner[k]);
            }
            let space = usize::from(!is_variable);
            sizes[space] = Real::max(sizes[space], main[k].abs());
            value += if is_variable { main[k] * self.offset[k] } else { 0.0 } + main[k] * forces[k];
        }
        let gap = self.complementarity(None) / (1e-3 + value.abs());
        (Real::max(worst[0], worst[1]), Real::max(Real::max(worst[0] / sizes[0], worst[1] / sizes[1]), gap))
    }

    /// The Newton step towards slack·push = target in each pair.
    fn direction(&mut self, forces: &[f64], give: &[f64], targets: &[f64], accuracy: f64) -> State {
        let State { main, bounded, pairs } = &self.state;
        // After the step, the bounded quantity's partner is resting + give·(its change).
        let mut resting: Vec<f64> = self.coordinates.iter().map(|coordinate| coordinate.center).collect();
        for ((bound, &pair), target) in self.bounds.iter().zip(pairs).zip(targets) {
            let k = bound.coordinate as usize;
            resting[k] += bound.side * (target - pair.push * bound.shortfall(bounded[k], pair)) / pair.slack;
        }
        let through = |k: usize, main: f64| (main - resting[k]) / give[k].max(LEAST_GIVE);
        let side = |k: usize| match &self.coordinates[k] {
            coordinate if coordinate.is_direct => forces[k] + resting[k],
            coordinate if coordinate.is_pinned() => 0.0,
            _ => forces[k] + bounded[k] + through(k, main[k]),
        };
        let top: Vec<f64> = (0..self.variables).map(|k| -side(k)).collect();
        let bottom: Vec<f64> = (self.variables..main.len()).map(side).collect();
        let (mut change, of_rows) = self.system.solve(&top, &bottom, accuracy);
        change.extend(of_rows);
        (0..main.len()).filter(|&k| self.coordinates[k].is_pinned()).for_each(|k| change[k] = 0.0);

        let bounded_change = |k: usize| {
            if self.coordinates[k].is_direct { change[k] } else { through(k, main[k] + change[k]) }
        };
        let bounded_change: Vec<f64> = (0..main.len()).map(bounded_change).collect();
        let pair_change = |((bound, &pair), target): ((&Bound, &Pair), &f64)| {
            let k = bound.coordinate as usize;
            let slack = bound.shortfall(bounded[k], pair) - bound.side * bounded_change[k];
            Pair { slack, push: (target - pair.push * slack) / pair.slack - pair.push }
        };
        let pairs = self.bounds.iter().zip(pairs).zip(targets).map(pair_change).collect();
        State { main: change, bounded: bounded_change, pairs }
    }

    /// The primal and the dual step that go this fraction of the way to the nearest bound, and at most 1.
    fn longest_steps(&self, change: &State, fraction: f64) -> [f64; 2] {
        let mut rates = [fraction; 2];
        for ((bound, pair), change) in self.bounds.iter().zip(&self.state.pairs).zip(&change.pairs) {
            let own =
                Pair { slack: -change.slack / pair.slack, push: -change.push / pair.push }.by_space(bound);
            rates = [rates[0].max(own[0]), rates[1].max(own[1])];
        }
        if self.is_linear {
            rates.map(|rate| fraction / rate)
        } else {
            [fraction / rates[0].max(rates[1]); 2]
        }
    }

    /// Σ slack·push, here or after a step.
    fn complementarity(&self, after: Option<(&State, [f64; 2])>) -> f64 {
        let pair_at = |k: usize| {
            after.map_or(self.state.pairs[k], |(change, steps)| {
                self.state.pairs[k].moved(change.pairs[k], steps, &self.bounds[k])
            })
        };
        (0..self.bounds.len()).map(pair_at).map(|pair| pair.slack * pair.push).sum()
    }

    fn advance(&mut self, change: &State, steps: [f64; 2]) {
        for (k, coordinate) in self.coordinates.iter().enumerate() {
            self.state.main[k] += steps[usize::from(k >= self.variables)] * change.main[k];
            self.state.bounded[k] += steps[usize::from(!coordinate.bounds_position)] * change.bounded[k];
        }
        for ((pair, &change), bound) in self.state.pairs.iter_mut().zip(&change.pairs).zip(&self.bounds) {
            *pair = pair.moved(change, steps, bound);
        }
    }

    /// After the first, full step the equations hold but the signs do not. This moves each pair well inside.
    fn recentre(&mut self) {
        let spaces = || self.state.pairs.iter().zip(&self.bounds).map(|(pair, bound)| pair.by_space(bound));
        let lowest = spaces().fold([0.0f64; 2], |lowest, own| [lowest[0].min(own[0]), lowest[1].min(own[1])]);
        let floors = lowest.map(|lowest| (-0.1 * lowest).max(1.0));
        for (pair, bound) in self.state.pairs.iter_mut().zip(&self.bounds) {
            let own = pair.by_space(bound);
            let raised = [own[0].abs().max(floors[0]), own[1].abs().max(floors[1])];
            // A distant bound keeps its slack and gets a push to match, so that it does not dominate the mean.
            let excess = (raised[0] * raised[1] / (100.0 * floors[0] * floors[1])).max(1.0);
            *pair = Pair::from_spaces(raised, bound);
            if pair.slack > pair.push { pair.push /= excess } else { pair.slack /= excess }
        }
    }
}
