//! The equations of a subproblem's central path, written again from its optimality conditions.
//!
//! Each variable and row ties a position to a slope. One of the two lies between bounds, and the other is its
//! resting value plus the push at the upper bound less that at the lower.

use super::cones::Barred;
use super::plain::{coarse, exact};
use super::rowwise::{Rowwise, Scalar};
use crate::function::Barrier;
use crate::inner::OnPath;
use crate::verify::{Bounded, Float};

/// Where a value may be zero, the gap is measured against it plus this.
const LEAST_VALUE: f64 = 1e-3;

struct Tie {
    bounds_position: bool,
    resting: f64,
    /// The index of the pair, the side (−1 or 1) and the place of each finite bound.
    bounds: Vec<(usize, f64, f64)>,
}

/// What is left of one equation.
pub(crate) struct Residual {
    pub(crate) value: Bounded,
    is_position: bool,
    /// What it is measured against.
    unit: f64,
}

pub(crate) struct Central<'a> {
    model: &'a Rowwise,
    ties: Vec<Tie>,
    /// For each pair, whether its slack is a position.
    on_position: Vec<bool>,
    /// Where the rows of the cones start, and the apex of each.
    first_conic: usize,
    apex: Vec<f64>,
}

impl<'a> Central<'a> {
    pub(crate) fn of(model: &'a Rowwise) -> Self {
        let (mut ties, mut on_position, far) = (Vec::new(), Vec::new(), f64::INFINITY);
        for (k, &scalar) in model.variables.iter().chain(&model.rows).enumerate() {
            let is_row = k >= model.variables.len();
            let (bounds_position, resting, lower, upper) = match scalar {
                Scalar::Kink { at, steepness } => (false, at, -steepness, steepness),
                Scalar::Between(lower, upper) if lower == upper => (false, lower, -far, far),
                Scalar::Between(lower, upper) if is_row && lower > -far && upper == far => {
                    (false, lower, -far, 0.0)
                }
                Scalar::Between(lower, upper) if is_row && lower == -far && upper < far => {
                    (false, upper, 0.0, far)
                }
                Scalar::Between(lower, upper) => (true, 0.0, lower, upper),
            };
            let finite = [(-1.0, lower), (1.0, upper)].into_iter().filter(|(_, at)| at.is_finite());
            let bounds: Vec<_> =
                finite.zip(on_position.len()..).map(|((side, at), pair)| (pair, side, at)).collect();
            on_position.extend(bounds.iter().map(|_| bounds_position));
            ties.push(Tie { bounds_position, resting, bounds });
        }
        let apex: Vec<f64> = model.cones.iter().flat_map(|(_, apex)| apex.clone()).collect();
        Self { model, first_conic: ties.len() - apex.len(), apex, ties, on_position }
    }

    pub(crate) fn fits(&self, point: &OnPath) -> bool {
        point.pairs.len() == self.on_position.len() && point.main.len() == self.ties.len()
    }

    fn is_variable(&self, k: usize) -> bool {
        k < self.model.variables.len()
    }

    /// The slope that g needs in each variable, and then the position that h needs in each row.
    fn needed(&self, point: &OnPath) -> Vec<Bounded> {
        let (model, main) = (self.model, exact(&point.main));
        let (x, slopes) = main.split_at(model.variables.len());
        let pull = model.plus_quadratic(model.backward(x, slopes), x);
        let slope = |j: usize| {
            -(pull[j] + model.cost[j] + x[j] * model.ridge + x[j] * model.beta
                - Bounded::from(model.center[j]) * model.beta)
        };
        let position = |(i, u): (usize, Bounded)| {
            u - slopes[i] * model.damping(i) + Bounded::from(model.multiplier[i]) * model.damping(i)
        };
        (0..x.len()).map(slope).chain(model.forward(x, x).into_iter().enumerate().map(position)).collect()
    }

    /// All the equations but complementarity. They are linear.
    pub(crate) fn residuals(&self, point: &OnPath) -> Vec<Residual> {
        let mut residuals = Vec::new();
        for (k, (tie, needed)) in self.ties.iter().zip(self.needed(point)).enumerate() {
            let mut note = |value, is_position, unit| residuals.push(Residual { value, is_position, unit });
            let (main, bounded) = (Bounded::from(point.main[k]), Bounded::from(point.bounded[k]));
            if let Some(place) = k.checked_sub(self.first_conic) {
                note(needed - bounded - self.apex[place], true, 1.0);
                continue;
            }
            let mut pushed = Bounded::from(tie.resting);
            for &(pair, side, at) in &tie.bounds {
                let [slack, push] = point.pairs[pair];
                pushed = pushed + side * push;
                note((-bounded + at) * side - slack, tie.bounds_position, 1.0 + at.abs());
            }
            let main_is_bounded = tie.bounds_position == self.is_variable(k);
            let (own, other) = if main_is_bounded { (bounded, pushed) } else { (pushed, bounded) };
            note(main - own, self.is_variable(k), 1.0);
            // A fixed variable has every slope, and a free row every position.
            if main_is_bounded || !tie.bounds.is_empty() {
                note(needed - other, !self.is_variable(k), 1.0);
            }
        }
        residuals
    }

    /// The largest residual, and the largest of the relative residuals and the relative gap.
    pub(crate) fn errors(&self, point: &OnPath) -> (Bounded, Bounded) {
        let (model, residuals) = (self.model, self.residuals(point));
        let [of_positions, of_slopes] = [true, false].map(|is_position| {
            let own = residuals.iter().filter(|own| own.is_position == is_position);
            own.fold(Bounded::ZERO, |most, own| most.max(own.value.abs() / own.unit))
        });
        let (x, slopes) = point.main.split_at(model.variables.len());
        let size = |main: &[f64]| main.iter().fold(1.0, |most, entry| entry.abs().max(most));
        let linear =
            (0..x.len()).map(|j| (Bounded::from(model.center[j]) * -model.beta + model.cost[j]) * x[j]);
        let value: Bounded = self
            .needed(point)
            .into_iter()
            .zip(&point.main)
            .map(|(own, &main)| -own * main)
            .chain(linear)
            .sum();
        let gap = self.complementarity(point);
        let error =
            (of_positions / size(x)).max(of_slopes / size(slopes)).max(gap / (value.abs() + LEAST_VALUE));
        (coarse(Float::F64, of_positions.max(of_slopes)), coarse(Float::F64, error))
    }

    /// Σ slack·push + Σ ⟨s, z⟩ + τ·κ.
    pub(crate) fn complementarity(&self, point: &OnPath) -> Bounded {
        let of_cones = (self.first_conic..self.ties.len()).map(|k| [point.bounded[k], -point.main[k]]);
        point
            .pairs
            .iter()
            .copied()
            .chain(of_cones)
            .chain([point.scale])
            .map(|[a, b]| Bounded::from(a) * b)
            .sum()
    }

    pub(crate) fn degree(&self) -> f64 {
        self.on_position.len() as f64 + self.model.cones.iter().map(|(cone, _)| cone.degree()).sum::<f64>()
    }

    /// s and z of each cone.
    pub(crate) fn sides(&self, point: &OnPath) -> Vec<[Vec<f64>; 2]> {
        let mut end = self.first_conic;
        let of_cone = |(_, apex): &(_, Vec<f64>)| {
            let places = end..end + apex.len();
            end = places.end;
            [point.bounded[places.clone()].to_vec(), point.main[places].iter().map(|slope| -slope).collect()]
        };
        self.model.cones.iter().map(of_cone).collect()
    }

    /// The shipped barrier of each cone, scaled at this point.
    pub(crate) fn barriers(&self, point: &OnPath) -> Vec<Box<dyn Barrier>> {
        let scaled = |([s, z], (cone, _)): ([Vec<f64>; 2], &(Barred, _))| {
            let mut barrier = cone.shipped::<f64>().ok()?.conic(s.len())?.barrier;
            barrier.scale([&s, &z]).then_some(barrier)
        };
        self.sides(point).into_iter().zip(&self.model.cones).filter_map(scaled).collect()
    }

    /// The primal objective less the dual one.
    fn gap(&self, point: &OnPath) -> Bounded {
        let of_tie = |(k, (tie, needed)): (usize, (&Tie, Bounded))| {
            let is_fixed = self.is_variable(k) && !tie.bounds_position && tie.bounds.is_empty();
            let slope = match self.is_variable(k) {
                true if is_fixed => needed,
                true => point.bounded[k].into(),
                false => point.main[k].into(),
            };
            let resting = k.checked_sub(self.first_conic).map_or(tie.resting, |place| self.apex[place]);
            let of_bounds: Bounded = tie
                .bounds
                .iter()
                .map(|&(pair, side, at)| Bounded::from(point.pairs[pair][1]) * (side * at))
                .sum();
            slope * resting + of_bounds - needed * point.main[k]
        };
        self.ties.iter().zip(self.needed(point)).enumerate().map(of_tie).sum()
    }

    /// κ plus the gap of the embedding, τ·gap(point/τ), and the derivative of that along `change`.
    pub(crate) fn excess(&self, point: &OnPath, change: &OnPath) -> (Bounded, Bounded) {
        // The gap is quadratic, so a central difference of any length is exact.
        let ([tau, kappa], gap) = (change.scale, self.gap(point));
        let [ahead, behind] = [1.0, -1.0].map(|sign| {
            self.gap(&self.moved(&self.moved(point, change, [sign; 2]), point, [-sign * tau; 2]))
        });
        (gap + point.scale[1], (ahead - behind) / 2.0 + gap * tau + kappa)
    }

    /// By how much solving the linearised equations may multiply rounding.
    pub(crate) fn condition(&self, point: &OnPath) -> f64 {
        let spread =
            point.pairs.iter().fold(1.0, |most, [slack, push]| (slack / push).max(push / slack).max(most));
        (spread + self.model.beta.recip()) / self.model.beta
    }

    /// A pair as its position and its slope, or the reverse.
    fn by_space(&self, pair: usize, [first, second]: [f64; 2]) -> [f64; 2] {
        if self.on_position[pair] { [first, second] } else { [second, first] }
    }

    /// The point after one step in all the positions, and another in all the slopes.
    pub(crate) fn moved(&self, point: &OnPath, change: &OnPath, steps: [f64; 2]) -> OnPath {
        let (mut moved, step) = (point.clone(), |is_position: bool| steps[usize::from(!is_position)]);
        for (k, tie) in self.ties.iter().enumerate() {
            moved.main[k] += step(self.is_variable(k)) * change.main[k];
            moved.bounded[k] += step(tie.bounds_position) * change.bounded[k];
        }
        for (k, pair) in moved.pairs.iter_mut().enumerate() {
            *pair =
                [0, 1].map(|member| pair[member] + self.by_space(k, steps)[member] * change.pairs[k][member]);
        }
        moved
    }

    /// The two steps of at most 1 that go `share` of the way to the nearest bound. Curvature in f or g makes them one.
    pub(crate) fn longest_steps(&self, point: &OnPath, change: &OnPath, share: f64) -> [f64; 2] {
        let steps = [0, 1].map(|space| {
            let rate = |k: usize| {
                -self.by_space(k, change.pairs[k])[space] / self.by_space(k, point.pairs[k])[space]
            };
            share / (0..point.pairs.len()).map(rate).fold(share, f64::max)
        });
        let layout = &self.model.layout;
        let is_curved = layout.quadratic.is_some() || layout.huber > 0 || layout.has_ridge;
        if is_curved { [steps[0].min(steps[1]); 2] } else { steps }
    }

    /// Each member's size, raised to a floor for its space. The smaller is then cut until the product is within 100 floors.
    pub(crate) fn recentred(&self, pairs: &[[f64; 2]]) -> Vec<[f64; 2]> {
        let floors = [0, 1].map(|space| {
            (0..pairs.len()).map(|k| -0.1 * self.by_space(k, pairs[k])[space]).fold(1.0, f64::max)
        });
        let inside = |k: usize| {
            let mut pair = [0, 1].map(|member| pairs[k][member].abs().max(self.by_space(k, floors)[member]));
            pair[usize::from(pair[0] > pair[1])] /=
                (pair[0] * pair[1] / (100.0 * floors[0] * floors[1])).max(1.0);
            pair
        };
        (0..pairs.len()).map(inside).collect()
    }
}
