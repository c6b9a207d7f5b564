//! Newton's method on the optimality conditions, with a radius that grows while a residual cannot be removed.
//!
//! Such a residual points along a valley, or a ray. The step goes that way to the next corner, where a bound or a row
//! changes sides, as in Katzenelson's method for piecewise linear equations.

use super::conditions::{Conditions, Entry, Reading};
use super::direction::{Equation, LEAST_DAMPING, Linearised, PRECISE_COST, pass_cost};
use super::factor::Factor;
use crate::certificate::{Enclosure, Judge, Scaled};
use crate::function::Kind;
use crate::linalg::{halt, vector};
use crate::problem::{Joint, Terms};
use crate::real::{F128, Real};

/// A step that cannot remove the residual is about as long as the radius, which then grows by this factor.
const GROWTH: f64 = 1e4;
/// A step goes past a corner by this share of the residual, so that it is surely on the other side.
const PAST: f64 = 1e-4;
/// A step of this length that no corner is near may be along a ray.
const FAR: f64 = 1e6;
/// The rounds in a row that may gain next to nothing.
const PATIENCE: usize = 4;
/// The last goal: a thousandth of a rounding in `f128`.
const ALL_DIGITS: f64 = 2e-3 * f64::EPSILON * f64::EPSILON;
/// A goal is this share of the one before. Chasing the last digits at once would let a solution that is not unique drift.
const NEXT_GOAL: f64 = 1e-11;
/// Cones are taken in `f128` only if the budget has room for this many readings.
const LEAST_READINGS: f64 = 4.0;

pub(crate) enum End {
    /// Each residual has met the goal.
    Exact,
    /// No corner is near along this direction, of x and of the multipliers. Another run goes on that way.
    Ray(Vec<F128>, Vec<F128>),
    /// It gains no more, or has spent its budget.
    Stuck,
}

pub(crate) struct Finish<'a, T> {
    conditions: Conditions<'a, T>,
    /// x and the rows' slopes.
    z: Vec<F128>,
    reading: Reading,
    factor: Option<Factor>,
    /// The share of its terms that a residual may be.
    goal: f64,
    radius: f64,
    idle: usize,
    /// What each residual is measured against. Terms that grow along a valley must not make it pass for rounding.
    sizes: Vec<f64>,
    reading_cost: f64,
    /// The multiply-adds that it may still spend.
    pub(super) budget: f64,
    /// All that it has been given.
    granted: f64,
    /// What the budget is filled up to whenever the residual has halved.
    reserve: f64,
    /// The residual at which it last was.
    refilled_at: f64,
}

/// What it adds to a reading's cost that the cones are in `f128`.
fn cost_of_cones_in_f128<T: Real>(terms: &Terms<T>) -> f64 {
    let cost = |joint: &Joint<T>| {
        Some(match joint.conic()?.barrier.kind() {
            Kind::SecondOrder => 200.0 * joint.places.len() as f64,
            Kind::Semidefinite(order) => 700.0 * (order as f64).powi(3),
            Kind::Exponential { .. } | Kind::Power { .. } => 3e4,
        })
    };
    terms.regularizer.joints.iter().chain(&terms.outer.joints).filter_map(cost).sum()
}

impl<'a, T: Real> Finish<'a, T> {
    pub(crate) fn new(scaled: &'a Scaled<T>, start: &Enclosure<T>, budget: f64, reserve: f64) -> Self {
        let z = [start.upper.precise_x(), start.lower.duals.clone()].concat();
        Self { reserve, ..Self::at(scaled, z, budget) }
    }

    pub(super) fn at(scaled: &'a Scaled<T>, z: Vec<F128>, granted: f64) -> Self {
        let conditions = Conditions::new(scaled);
        let reading_cost = PRECISE_COST * (2.0 * pass_cost(scaled.terms()) + 10.0 * z.len() as f64);
        let reading = conditions.read(&z);
        let sizes = reading.entries.iter().map(|entry| 0.5 + 4.0 * entry.terms).collect();
        Self {
            refilled_at: reading.norm,
            reading,
            conditions,
            z,
            factor: None,
            goal: scaled.dual_epsilon(),
            radius: 1.0,
            idle: 0,
            sizes,
            reading_cost,
            budget: granted - reading_cost,
            granted,
            reserve: 0.0,
        }
    }

    /// x and the rows' slopes, with those that are held exactly on their kinks.
    pub(super) fn pair(&self) -> (Vec<F128>, Vec<F128>) {
        let of_entry = |(k, entry): (usize, &Entry)| match entry.mobility {
            0.0 => self.z[k] - entry.residual.times_power_of_two(self.conditions.scaling[k]),
            _ => self.z[k],
        };
        let mut x: Vec<F128> = self.reading.entries.iter().enumerate().map(of_entry).collect();
        let duals = x.split_off(self.conditions.variables());
        for (x, piece) in x.iter_mut().zip(&self.conditions.terms.regularizer.pieces) {
            *x = (*x).clamp(piece.domain().0.widen(), piece.domain().1.widen());
        }
        (x, duals)
    }

    /// That pair as the judge sees it: rounded, with itself as the witness.
    pub(crate) fn enclosure(&self, judge: &Judge<T>) -> Enclosure<T> {
        let (x, duals) = self.pair();
        let mut rounded: Vec<T> = vector::cast(&x);
        // A degenerate entry only tends to its zero.
        for (x, &unit) in
            rounded.iter_mut().zip(&judge.scaled.scaling.columns).filter(|_| judge.scaled.is_regression)
        {
            if x.abs() < T::of(1e-3) * T::EPSILON * unit {
                *x = T::ZERO;
            }
        }
        judge.scaled.problem.project(&mut rounded);
        judge.enclose(judge.upper(rounded, Some(x)), duals)
    }

    /// Asks for more digits, for a solution whose terms are too large for rounding to do. Says whether there are more.
    ///
    /// Where it can afford to, it takes the cones in `f128` from here on, and so does the `judge`.
    pub(crate) fn raise_goal(&mut self, judge: &mut Judge<T>) -> bool {
        let (met, added) = (self.goal, cost_of_cones_in_f128(self.conditions.terms));
        self.goal = ALL_DIGITS.max(NEXT_GOAL * met);
        if met >= f64::EPSILON && 0.0 < added && LEAST_READINGS * added < self.budget {
            *judge = judge.with_cones_in_f128();
            self.conditions.widened = judge.scaled.widened.clone();
            self.reading_cost += added;
            self.budget -= self.reading_cost;
            self.reading = self.conditions.read(&self.z);
        }
        self.goal < met
    }

    /// About what a round costs, but for its factor.
    pub(crate) fn round_cost(scaled: &Scaled<T>) -> f64 {
        let matrix = &scaled.terms().matrix;
        20.0 * PRECISE_COST * (pass_cost(scaled.terms()) + (matrix.rows() + matrix.columns()) as f64)
    }

    /// Whether it has met a residual that only a long step can remove.
    pub(crate) fn has_lead(&self) -> bool {
        self.radius > 1.0
    }

    pub(crate) fn spent(&self) -> f64 {
        self.granted - self.budget
    }

    pub(crate) fn is_cut_short(&self) -> bool {
        self.budget <= 0.0 || halt::is_due()
    }

    /// Whether each residual is within `epsilon` of its terms and its unit.
    pub(super) fn is_within(&self, epsilon: f64) -> bool {
        self.reading
            .entries
            .iter()
            .zip(&self.sizes)
            .all(|(own, size)| own.residual.to_f64().abs() <= epsilon * size)
    }

    /// Whether entry `k` of x and the slopes is held on a kink.
    pub(super) fn is_held(&self, k: usize) -> bool {
        self.reading.entries[k].mobility == 0.0
    }

    /// Takes a whole step, past any corner. Says whether it could.
    pub(super) fn full_step(&mut self) -> bool {
        let damping = self.reading.norm.clamp(LEAST_DAMPING, 1e-12);
        let change = self.direction(damping, 1e-12);
        change.map(|(change, _)| (self.z, self.reading) = self.after(&change, F128::ONE)).is_some()
    }

    /// Goes on until each residual meets the goal.
    pub(crate) fn run(&mut self) -> End {
        while !self.is_within(self.goal) {
            if self.reserve > 0.0 && self.reading.norm < 0.5 * self.refilled_at {
                let refill = (self.reserve - self.budget).max(0.0);
                (self.refilled_at, self.budget, self.granted) =
                    (self.reading.norm, self.budget + refill, self.granted + refill);
            }
            if self.is_cut_short() || self.idle >= PATIENCE || !self.reading.norm.is_finite() {
                return End::Stuck;
            }
            let (before, damping) =
                (self.reading.norm, (self.reading.norm / self.radius).clamp(LEAST_DAMPING, 1e-3));
            let Some((change, corner)) =
                self.direction(damping, (0.1 * self.goal / before).max(damping).max(1e-10))
            else {
                return End::Stuck;
            };
            let length = self.search(&change, corner);
            let (has_stalled, length) =
                (length < corner && self.reading.norm > 0.1 * before, length.to_f64());
            let moved = length * vector::largest(&change).to_f64();
            let is_spent = moved < F128::EPSILON.to_f64() || (has_stalled && damping == LEAST_DAMPING);
            self.idle = if is_spent && self.reading.norm > 0.5 * before { self.idle + 1 } else { 0 };
            if has_stalled {
                self.radius *= if length == 1.0 { GROWTH } else { 0.1 };
            }
            if has_stalled && moved > FAR {
                let scaling = &self.conditions.scaling;
                let ray = Vec::from_iter(
                    change.iter().zip(scaling).map(|(own, &unit)| own.times_power_of_two(unit)),
                );
                let (along, duals) = ray.split_at(self.conditions.variables());
                return End::Ray(along.to_vec(), duals[self.conditions.terms.fit.len()..].to_vec());
            }
        }
        End::Exact
    }

    /// Newton's direction, and how far along it the first corner is.
    fn direction(&mut self, damping: f64, share: f64) -> Option<(Vec<F128>, F128)> {
        let Self { conditions, reading, budget, .. } = self;
        let linearised = Linearised::at(conditions, &self.z, budget)?;
        let matrices = (&linearised.rows, linearised.hessian.as_ref());
        let factor = Factor::of((conditions, reading), matrices, damping, self.factor.take(), budget)?;
        let change = Equation { conditions, linearised: &linearised, reading, damping }.solve(
            self.factor.insert(factor),
            share,
            budget,
        );
        let partials = linearised.times(conditions, &change);
        let (mut corner, past) = (F128::INFINITY, F128::of(PAST * reading.norm));
        for (k, entry) in reading.entries.iter().enumerate() {
            let rate = change[k] - partials[k];
            let room = entry.room[usize::from(rate > F128::ZERO)];
            if room.to_f64() < corner.to_f64() * rate.to_f64().abs() {
                corner = corner.min((room + past) / rate.abs());
            }
        }
        Some((change, corner))
    }

    fn after(&mut self, change: &[F128], length: F128) -> (Vec<F128>, Reading) {
        let moved = |(k, &own): (usize, &F128)| {
            self.z[k] + (own * length).times_power_of_two(self.conditions.scaling[k])
        };
        let z: Vec<F128> = change.iter().enumerate().map(moved).collect();
        self.budget -= self.reading_cost;
        let reading = self.conditions.read(&z);
        (z, reading)
    }

    /// Takes the longest step that gains about what it should, or else the one just past the first corner.
    fn search(&mut self, change: &[F128], corner: F128) -> F128 {
        let shortest = corner.min(F128::ONE);
        let longer = [1.0, 0.25, 0.03].map(F128::of).into_iter().filter(|&length| length > shortest);
        for length in longer.chain([1.0, 0.25, 0.03].map(|share| F128::of(share) * shortest)) {
            let (z, reading) = self.after(change, length);
            let allowed = if length > shortest { 1.0 - 0.25 * length.to_f64() } else { 2.0 };
            if reading.norm_beyond_noise() <= allowed * self.reading.norm {
                (self.z, self.reading) = (z, reading);
                return length;
            }
        }
        F128::ZERO
    }
}
