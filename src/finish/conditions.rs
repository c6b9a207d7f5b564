//! The optimality conditions as one equation, z = prox(z − F(z)), and its derivative.
//!
//! z is x followed by the rows' slopes, F is q followed by −p(x), and the proximal map is that of g and of the rows'
//! conjugates. Everything here is scaled by powers of two, in which z and F are of size 1.

use std::rc::Rc;

use crate::certificate::Scaled;
use crate::function::{Derivative, Piece, RowLoss};
use crate::linalg::{Precise, central_difference, vector};
use crate::problem::{Joint, Terms, Widened, trusted_rounding};
use crate::real::{F128, Real};

pub(super) struct Conditions<'a, T> {
    pub(super) terms: &'a Terms<T>,
    pub(super) widened: Rc<[Vec<Option<Widened>>; 2]>,
    /// An entry of z is its unit times the scaled one. F is scaled by the unit times `weight`.
    pub(super) scaling: Vec<f64>,
    pub(super) weight: f64,
}

/// One entry of the equation.
#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    /// z − prox(z − F), or zero where that is only noise.
    pub(super) residual: F128,
    /// The most that counts as noise.
    pub(super) noise: f64,
    /// What cancelled in it.
    pub(super) terms: f64,
    /// The derivative of the proximal map, which is 0 where it holds the entry on a kink. Over a joint block it is a mean.
    pub(super) mobility: f64,
    /// How far z − F can fall, and rise, before it meets a corner of the proximal map.
    pub(super) room: [F128; 2],
}

/// The equation at one point.
pub(super) struct Reading {
    pub(super) entries: Vec<Entry>,
    /// The places of each joint block that is neither held nor free, and the derivative there.
    pub(super) blocks: Vec<(Vec<usize>, Derivative)>,
    pub(super) norm: f64,
}

impl Reading {
    /// The norm, without the residuals that a rounding may have just lifted out of their noise.
    pub(super) fn norm_beyond_noise(&self) -> f64 {
        let counted =
            |entry: &Entry| Some(entry.residual.to_f64()).filter(|own| own.abs() > 2.0 * entry.noise);
        if self.norm.is_finite() {
            vector::norm(&Vec::from_iter(self.entries.iter().filter_map(counted)))
        } else {
            self.norm
        }
    }
}

const ENDLESS: [F128; 2] = [F128::INFINITY; 2];

/// A part of a piece's graph: a position with many slopes, or a slope with many positions.
enum Part {
    Kink(F128),
    Slope(F128),
}

/// The part that the proximal map takes `at` to, and how far `at` can fall and rise on it.
fn part<T: Real>(piece: &Piece<T>, at: F128, step: F128) -> (Part, [F128; 2]) {
    let [left, right, low, high] = [piece.left, piece.right, piece.low, piece.high].map(T::widen);
    let corner = |end: F128, slope: F128| {
        if slope.is_finite() && slope != F128::ZERO { end + step * slope } else { end + slope }
    };
    let (first, last) = (corner(left, low), corner(right, high));
    let (part, ends) = if *piece == Piece::FREE {
        return (Part::Slope(F128::ZERO), ENDLESS);
    } else if at < first {
        (Part::Slope(low), [-F128::INFINITY, first])
    } else if at > last {
        (Part::Slope(high), [last, F128::INFINITY])
    } else if left == right || at <= left {
        (Part::Kink(left), [first, if left == right { last } else { left }])
    } else if at < right {
        (Part::Slope(F128::ZERO), [left, right])
    } else {
        (Part::Kink(right), [right, last])
    };
    (part, [at - ends[0], ends[1] - at])
}

impl<'a, T: Real> Conditions<'a, T> {
    pub(super) fn new(scaled: &'a Scaled<T>) -> Self {
        let (terms, scaling) = (scaled.terms(), &scaled.scaling);
        let of_fit = terms.fit.iter().map(|loss| loss.weighted(scaling.objective).0);
        let of_rows = of_fit.chain(scaling.rows.iter().copied()).map(|unit| unit / scaling.objective);
        let power = |unit: T| vector::power_of_two_near(unit.to_f64());
        Self {
            terms,
            widened: scaled.widened.clone(),
            scaling: scaling.columns.iter().copied().chain(of_rows).map(power).collect(),
            weight: power(scaling.objective),
        }
    }

    pub(super) fn variables(&self) -> usize {
        self.terms.linear.len()
    }

    /// The step of the proximal map, in the user's units.
    fn step(&self, k: usize) -> f64 {
        self.scaling[k] * self.scaling[k] * self.weight
    }

    /// The equation at `z`, which is in the user's units.
    pub(super) fn read(&self, z: &[F128]) -> Reading {
        let (terms, n) = (self.terms, self.variables());
        let (x, duals) = z.split_at(n);
        let mut partials = terms.precise_gradient(&Vec::from_iter(0..n), x, duals);
        partials.extend(terms.precise_rows(0, x));
        let of_variable = |j: usize| self.variable(j, z[j], &partials[j]);
        let of_row = |k: usize| self.row(k, z[k], &partials[k]);
        let entries = (0..n).map(of_variable).chain((n..z.len()).map(of_row)).collect();
        let mut reading = Reading { entries, blocks: Vec::new(), norm: 0.0 };
        let sums = [(&terms.regularizer, None), (&terms.outer, Some(n + terms.fit.len()))];
        for ((sum, first_row), widened) in sums.into_iter().zip(&*self.widened) {
            for (joint, widened) in sum.joints.iter().zip(widened) {
                match widened {
                    Some(Widened::F64(cone)) => self.read_block(&mut reading, cone, first_row, z, &partials),
                    Some(Widened::F128(cone)) => self.read_block(&mut reading, cone, first_row, z, &partials),
                    None => self.read_block(&mut reading, joint, first_row, z, &partials),
                }
            }
        }
        reading.norm =
            vector::norm(&Vec::from_iter(reading.entries.iter().map(|entry| entry.residual.to_f64())));
        reading
    }

    /// From a residual, the partial derivative behind it and the room, in the user's units.
    fn entry(&self, k: usize, residual: F128, partial: &Precise, mobility: f64, room: [F128; 2]) -> Entry {
        let (unit, pull) = (self.scaling[k].recip(), mobility * self.step(k));
        // z itself has only so many digits.
        let noise = partial.error + 2.0 * F128::EPSILON.to_f64() * partial.terms;
        let residual =
            if residual.to_f64().abs() <= pull * noise { F128::ZERO } else { residual * F128::of(unit) };
        Entry {
            residual,
            noise: pull * noise * unit,
            terms: pull * partial.terms * unit,
            mobility,
            room: room.map(|room| room.times_power_of_two(unit)),
        }
    }

    fn variable(&self, j: usize, x: F128, gradient: &Precise) -> Entry {
        let (step, piece) = (F128::of(self.step(j)), &self.terms.regularizer.pieces[j]);
        let (mut pull, mut damping) = (gradient.value(), F128::ONE);
        if self.terms.ridge[j] != T::ZERO {
            pull += self.terms.ridge[j].widen() * x;
            damping = (F128::ONE + step * self.terms.ridge[j].widen()).recip();
        }
        let (part, room) = part(piece, x - step * damping * pull, step * damping);
        let (residual, mobility) = match part {
            Part::Kink(at) => (x - at, 0.0),
            Part::Slope(slope) => (step * damping * (pull + slope), damping.to_f64()),
        };
        self.entry(
            j,
            residual,
            gradient,
            mobility,
            if damping == F128::ONE { room } else { room.map(|room| room / damping) },
        )
    }

    fn is_empty_row(&self, i: usize) -> bool {
        self.terms.matrix.row(i).is_empty()
            && !self.terms.curved.iter().any(|curved| curved.rows.contains(&i))
    }

    fn row(&self, k: usize, slope: F128, row: &Precise) -> Entry {
        let (i, step) = (k - self.variables(), self.step(k));
        let (piece, give) = match self.terms.fit.get(i) {
            None => (self.terms.outer.pieces[i - self.terms.fit.len()], 0.0),
            // A Huber loss is a kink that gives way by its own slope.
            Some(&RowLoss::Huber { target, threshold }) => (Piece::kink(target, -threshold, threshold), step),
            Some(loss) => {
                let u = T::narrow(row.value());
                let (wanted, bend) = (loss.slope(u), loss.curvature(u).to_f64() / step);
                let mobility = bend / (1.0 + bend);
                let missed = slope - wanted.widen();
                let missed = if missed.to_f64().abs() <= trusted_rounding(wanted * (T::ONE + u.abs())) {
                    F128::ZERO
                } else {
                    missed
                };
                return self.entry(k, missed * F128::of(1.0 - mobility), row, mobility, ENDLESS);
            }
        };
        // By Moreau's identity the slope moves just where the position is held.
        let softness = if give == 0.0 { F128::of(step.recip()) } else { F128::of(step.recip()) + F128::ONE };
        let (part, room) = part(&piece, row.value() + slope.times_power_of_two(step.recip()), softness);
        let (residual, mobility) = match part {
            Part::Slope(held) => (slope - held, 0.0),
            // No step changes an empty row. Its dust would only send the multiplier off, and the judge sees any more than that.
            Part::Kink(_) if give == 0.0 && self.is_empty_row(i) => (F128::ZERO, 1.0),
            Part::Kink(at) if give == 0.0 => ((at - row.value()).times_power_of_two(step), 1.0),
            Part::Kink(at) => ((at - row.value() + slope) / softness, (1.0 + give).recip()),
        };
        self.entry(k, residual, row, mobility, room.map(|room| room.times_power_of_two(step)))
    }

    /// A block of g or, from the place of its `first_row` on, of h. Its map has only the digits of `U`.
    fn read_block<U: Real>(
        &self,
        reading: &mut Reading,
        joint: &Joint<U>,
        first_row: Option<usize>,
        z: &[F128],
        partials: &[Precise],
    ) {
        let places: Vec<usize> = joint.places.iter().map(|place| place + first_row.unwrap_or(0)).collect();
        let (step, sign) = (self.step(places[0]), if first_row.is_some() { 1.0 } else { -1.0 });
        let at: Vec<U> =
            places.iter().map(|&k| U::narrow(z[k] + F128::of(sign * step) * partials[k].value())).collect();
        let ridge = first_row.map_or_else(|| U::narrow(self.terms.ridge[places[0]].widen()), |_| U::ZERO);
        let step = U::of(step);
        let map = move |joint: &Joint<U>, block: &mut Vec<U>| match first_row {
            Some(_) => joint.conjugate_prox(block, step),
            None => {
                let damping = (U::ONE + step * ridge).recip();
                vector::scale(block, damping);
                joint.prox(block, step * damping);
            }
        };
        let mut next = at.clone();
        map(joint, &mut next);
        let noise = trusted_rounding(
            vector::norm(&at) + if first_row.is_some() { step * joint.reach() } else { joint.reach() },
        );
        let known = first_row.and_then(|_| joint.conjugate_prox_derivative(at.clone(), step));
        let jacobian: Derivative = known.unwrap_or_else(|| {
            let joint = joint.clone();
            Box::new(move |change| {
                change.copy_from_slice(&central_difference(&at, change, &|block| map(&joint, block)))
            })
        });
        let probe: Vec<f64> = (0..places.len()).map(|k| (1.0 + k as f64).sin()).collect();
        let mut probed = probe.clone();
        jacobian(&mut probed);
        let mobility = (vector::dot(&probe, &probed) / vector::norm_squared(&probe)).clamp(0.0, 1.0);
        for (&k, next) in places.iter().zip(next) {
            let residual = z[k] - next.widen();
            let is_noise = mobility > 0.0 && residual.to_f64().abs() <= noise;
            reading.entries[k] =
                self.entry(k, if is_noise { F128::ZERO } else { residual }, &partials[k], mobility, ENDLESS);
        }
        if 0.0 < mobility && mobility < 1.0 {
            reading.blocks.push((places, jacobian));
        }
    }
}
