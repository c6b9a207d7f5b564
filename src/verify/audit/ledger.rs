//! A problem's numbers at a point, recomputed entry by entry in F128. It shares no formula with the judge.
//!
//! Of the shipped code it reads the problem's data, and calls the functions that do not split, which the battery checks.

use crate::function::{Class, Conic, Piece, RowLoss};
use crate::linalg::Line;
use crate::linalg::vector::{self, cast};
use crate::problem::{BlockSum, Joint, Terms};
use crate::verify::engine::bounded::length;
use crate::verify::{Bounded, Float};
use crate::{F128, Problem, Real};

/// A larger semidefinite cone is slow to project on in `F128`.
const MOST_WIDENED: usize = 100;

/// Each number's error is what rounding in `T` may do to it.
pub(crate) struct Ledger<'a, T> {
    pub(super) terms: &'a Terms<T>,
    pub(super) rounding: f64,
}

pub(super) fn values<T: Real>(entries: &[Bounded]) -> Vec<T> {
    entries.iter().map(|entry| T::narrow(entry.value)).collect()
}

pub(super) fn exact<T: Real>(entries: &[T]) -> Vec<Bounded> {
    entries.iter().map(|&entry| Bounded::exact(entry)).collect()
}

pub(super) fn inner(a: &[Bounded], b: &[Bounded]) -> Bounded {
    a.iter().zip(b).map(|(&a, &b)| a * b).sum()
}

/// The largest entry in units of its own error bound, which is at most 1 for a vector that is zero to rounding.
pub(super) fn roundings(entries: &[Bounded]) -> f64 {
    let share =
        |entry: &Bounded| if entry.value == F128::ZERO { 0.0 } else { entry.value().abs() / entry.error };
    entries.iter().map(share).fold(0.0, Real::max)
}

/// The error of a block as a whole.
fn rounding_error(block: &[Bounded]) -> f64 {
    block.iter().map(|entry| entry.error.squared()).sum::<f64>().sqrt()
}

fn gather(entries: &[Bounded], places: &[usize]) -> Vec<Bounded> {
    places.iter().map(|&place| entries[place]).collect()
}

/// How far `at` is outside the interval.
fn outside(at: Bounded, low: F128, high: F128) -> Bounded {
    Bounded { value: at.value - at.value.clamp(low, high), ..at }
}

/// A block less its projection on its cone, in more digits than `T` has. Those of `T` would swamp a residual near the edge.
fn beyond_cone<T: Real>(joint: &Joint<T>, block: &[Bounded]) -> Option<Vec<F128>> {
    let is_affordable = block.len() <= MOST_WIDENED && Float::of::<T>() != Float::F128;
    let Conic { apex, barrier } = joint.conic().filter(|_| is_affordable)?;
    let given = vector::difference(&values(block), &apex);
    let mut nearest = given.clone();
    barrier.kind().cone()?.prox(&mut nearest, F128::ONE);
    Some(vector::difference(&given, &nearest))
}

impl<'a, T: Real> Ledger<'a, T> {
    pub(crate) fn new(problem: &'a Problem<T>) -> Self {
        Self { terms: problem.terms(), rounding: Float::of::<T>().rounding() }
    }

    /// Σ termₖ. The errors of a long sum add up as a random walk.
    pub(super) fn total(&self, terms: &mut dyn Iterator<Item = Bounded>) -> Bounded {
        let (sum, size, count) = terms.fold((Bounded::ZERO, 0.0, 0.0), |(sum, size, count), term| {
            (sum + term, size + term.value().abs(), count + 1.0)
        });
        sum.widened(self.rounding * size * f64::sqrt(count / 256.0).max(1.0))
    }

    pub(super) fn dot(&self, line: Line<T>, dense: &[Bounded]) -> Bounded {
        self.total(&mut line.iter().map(|(k, entry)| dense[k] * entry.widen()))
    }

    /// Each tail of the rows, with its row among all, and its column unless it is of a constant.
    fn tails(&self) -> impl Iterator<Item = (usize, Option<usize>, f64)> {
        let all = self.terms.tails.iter().flat_map(|tails| &tails.0);
        all.map(|tail| (self.terms.fit.len() + tail.row, tail.column, tail.value))
    }

    /// The rows of the matrix at a point or, with a `constant` of 0, along a direction.
    pub(super) fn linear_rows(&self, x: &[Bounded], constant: f64) -> Vec<Bounded> {
        let mut rows: Vec<Bounded> =
            (0..self.terms.matrix.rows()).map(|i| self.dot(self.terms.matrix.row(i), x)).collect();
        for (i, column, tail) in self.tails() {
            rows[i] = rows[i] + column.map_or(Bounded::exact(constant), |j| x[j]) * tail;
        }
        rows
    }

    /// The value of each row, f's included.
    pub(crate) fn image(&self, x: &[Bounded]) -> Vec<Bounded> {
        let mut image = self.linear_rows(x, 1.0);
        for curved in &self.terms.curved {
            let (point, mut rows) = (values::<T>(x), vec![T::ZERO; curved.rows.len()]);
            curved.map.evaluate(&point, &mut rows);
            let size = curved.map.bounds(&vec![T::ZERO; x.len()], T::of(length(&cast(&point)))).size.to_f64();
            for (i, row) in curved.rows.clone().zip(rows) {
                image[i] = self.terms.quadratic_row(i).map_or(Bounded::computed(row, size), |own| {
                    let part =
                        |j: usize| (self.dot(own.hessian.row(j), x) / 2.0 + own.linear[j].widen()) * x[j];
                    self.total(&mut (0..x.len()).map(part).chain([Bounded::exact(own.constant)]))
                });
            }
        }
        image
    }

    /// The value of g less its ridge, or of h, with each wall and set counted as zero.
    pub(super) fn value(&self, sum: &BlockSum<T>, at: &[Bounded]) -> Bounded {
        let of_piece = |(piece, &at): (&Piece<T>, &Bounded)| {
            let ramp = |slope: T, past: Bounded| {
                if slope.is_finite() { past.max(0.0) * slope.widen() } else { Bounded::ZERO }
            };
            ramp(piece.high, at - piece.right.widen()) + ramp(-piece.low, -at + piece.left.widen())
        };
        let of_joints = sum.joints.iter().map(|joint| {
            let block = gather(at, &joint.places);
            let extent = length(&values(&block)) + joint.reach().to_f64();
            let slope = match joint.class() {
                Class::Lipschitz(constant) => constant.to_f64(),
                _ => joint.strong_convexity().to_f64() * extent,
            };
            Bounded::computed(joint.value(values(&block)), slope * extent)
                .widened(slope * rounding_error(&block))
        });
        self.total(&mut sum.pieces.iter().zip(at).map(of_piece).chain(of_joints))
    }

    /// The conjugate of the same, at a point of its domain that is a slope near `near`.
    pub(crate) fn conjugate(&self, sum: &BlockSum<T>, duals: &[Bounded], near: &[Bounded]) -> Bounded {
        let of_piece = |(piece, &slope): (&Piece<T>, &Bounded)| {
            (slope * piece.left.widen()).max(slope * piece.right.widen())
        };
        let of_joints = sum.joints.iter().map(|joint| {
            let block = gather(duals, &joint.places);
            if let Some(Conic { apex, .. }) = joint.conic() {
                return self.total(&mut block.iter().zip(apex).map(|(&slope, apex)| slope * apex));
            }
            let extent = joint.reach().to_f64() + length(&values(&gather(near, &joint.places)));
            Bounded::computed(joint.conjugate(values(&block)), extent * length(&values(&block)))
                .widened(extent * rounding_error(&block))
        });
        self.total(&mut sum.pieces.iter().zip(duals).map(of_piece).chain(of_joints))
    }

    /// Each entry less its projection on the domain, or on that of the conjugate.
    pub(crate) fn excess(&self, sum: &BlockSum<T>, at: &[Bounded], is_slope: bool) -> Vec<Bounded> {
        let of_piece = |(piece, &at): (&Piece<T>, &Bounded)| {
            let wall = |slope: T, end: T| if slope.is_finite() { F128::INFINITY } else { end.widen() };
            if is_slope {
                outside(at, piece.low.widen(), piece.high.widen())
            } else {
                outside(at, -wall(piece.low, -piece.left), wall(piece.high, piece.right))
            }
        };
        let mut excess: Vec<Bounded> = sum.pieces.iter().zip(at).map(of_piece).collect();
        // A Lipschitz function is finite everywhere, as the free pieces under its block are.
        for joint in
            sum.joints.iter().filter(|joint| is_slope || !matches!(joint.class(), Class::Lipschitz(_)))
        {
            let block = gather(at, &joint.places);
            let in_own_digits = || {
                let (given, mut nearest) = (values::<T>(&block), values::<T>(&block));
                if is_slope {
                    joint.project_dual(&mut nearest)
                } else {
                    joint.project(&mut nearest)
                }
                (cast(&vector::difference(&given, &nearest)), Float::of::<T>().rounding())
            };
            let widened = (!is_slope).then(|| beyond_cone(joint, &block)).flatten();
            let (beyond, rounding) = widened.map_or_else(in_own_digits, |beyond| (beyond, self.rounding));
            let reach = if is_slope { 0.0 } else { joint.reach().to_f64() };
            let error = rounding_error(&block)
                + rounding * (length(&values(&block)) + reach) * (block.len() as f64).sqrt();
            for (&place, beyond) in joint.places.iter().zip(beyond) {
                excess[place] = Bounded::exact(beyond).widened(error);
            }
        }
        excess
    }

    /// The value and the slope of one of f's rows.
    pub(super) fn row_loss(&self, i: usize, u: Bounded) -> (Bounded, Bounded) {
        match self.terms.fit[i] {
            RowLoss::Huber { target, threshold } => {
                let residual = (u - target.widen()).widened(self.rounding * target.to_f64().abs());
                let slope = Bounded {
                    value: residual.value.clamp(-threshold.widen(), threshold.widen()),
                    ..residual
                };
                (slope * residual - slope.squared() / 2.0, slope)
            }
            RowLoss::Logistic { label, weight } => {
                let (margin, weight) = (u.value * label.widen(), weight.widen());
                let value = (-margin.abs()).exp().ln_1p() - margin.min(F128::ZERO);
                let [value, slope] = [value, -label.widen() * (-margin - value).exp()]
                    .map(|found| Bounded::rounded(found, self.rounding, 0.0).widened(u.error) * weight);
                (value, slope)
            }
        }
    }

    /// The value and the gradient of the terms of f that have no rows.
    pub(crate) fn rowless(&self, x: &[Bounded]) -> (Bounded, Vec<Bounded>) {
        let (terms, costs) = (self.terms, exact(&self.terms.linear));
        let bend = |j: usize| {
            terms.quadratic.as_ref().map_or(Bounded::ZERO, |quadratic| self.dot(quadratic.row(j), x))
        };
        let mut parts =
            (0..x.len()).map(|j| (bend(j) / 2.0 + costs[j]) * x[j]).chain([Bounded::exact(terms.constant)]);
        let mut value = self.total(&mut parts);
        let mut gradient: Vec<Bounded> = (0..x.len())
            .map(|j| (bend(j) + costs[j]).widened(self.rounding * costs[j].value().abs()))
            .collect();
        for term in &terms.opaque {
            let (point, mut own) = (values::<T>(x), vec![T::ZERO; x.len()]);
            term.add_gradient(&point, &mut own);
            value = value + Bounded::computed(term.value(&point), 0.0);
            gradient.iter_mut().zip(own).for_each(|(sum, own)| *sum = *sum + Bounded::computed(own, 0.0));
        }
        (value, gradient)
    }

    /// −Σ slopeᵢ·∇rowᵢ(x).
    pub(crate) fn pull(&self, x: &[Bounded], duals: &[Bounded]) -> Vec<Bounded> {
        let mut pull: Vec<Bounded> =
            (0..x.len()).map(|j| -self.dot(self.terms.matrix.column(j), duals)).collect();
        for (i, column, tail) in self.tails() {
            column.into_iter().for_each(|j| pull[j] = pull[j] - duals[i] * tail);
        }
        for curved in &self.terms.curved {
            if curved.map.as_quadratic().is_some() {
                for (i, row) in curved.rows.clone().filter_map(|i| Some((i, self.terms.quadratic_row(i)?))) {
                    for (j, sum) in pull.iter_mut().enumerate() {
                        let parts = [self.dot(row.hessian.row(j), x), Bounded::exact(row.linear[j])];
                        *sum = *sum - self.total(&mut parts.into_iter()) * duals[i];
                    }
                }
                continue;
            }
            let (point, weights, mut own) =
                (values::<T>(x), values::<T>(&duals[curved.rows.clone()]), vec![T::ZERO; x.len()]);
            curved.map.add_gradient(&point, &weights, &mut own);
            let steepest =
                curved.map.bounds(&vec![T::ZERO; x.len()], T::of(length(&cast(&point)))).slope.to_f64();
            pull.iter_mut().zip(own).for_each(|(sum, own)| {
                *sum = *sum - Bounded::computed(own, steepest * length(&cast(&weights)))
            });
        }
        pull
    }

    pub(super) fn regularizer(&self, x: &[Bounded]) -> Bounded {
        let mut ridge = self.terms.ridge.iter().zip(x).map(|(&ridge, &x)| x.squared() * ridge.half().widen());
        self.value(&self.terms.regularizer, x) + self.total(&mut ridge)
    }

    /// F(x), and each row of h less its projection on the domain.
    pub(super) fn objective_and_violation(&self, x: &[Bounded]) -> (Bounded, Vec<Bounded>) {
        let (image, first) = (self.image(x), self.terms.fit.len());
        let of_fit = self.total(&mut (0..first).map(|i| self.row_loss(i, image[i]).0));
        let objective =
            of_fit + self.rowless(x).0 + self.regularizer(x) + self.value(&self.terms.outer, &image[first..]);
        (objective, self.excess(&self.terms.outer, &image[first..], false))
    }

    /// F(x), and the distance from p₂(x) to K.
    pub(crate) fn objective_and_infeasibility(&self, x: &[T]) -> (Bounded, Bounded) {
        let (objective, mut violation) = self.objective_and_violation(&exact(x));
        let violation = violation.split_off(self.terms.loss_rows);
        let distance = Bounded::rounded(
            length(&values(&violation)).into(),
            self.rounding.max(Float::F64.rounding()),
            0.0,
        );
        (objective, distance.widened(rounding_error(&violation)))
    }
}
