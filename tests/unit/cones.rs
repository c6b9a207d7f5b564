//! Each cone with its textbook barrier, whose derivatives are taken by differences in `F128`.

use std::sync::Arc;

use crate::function::{
    DualExponentialCone, DualPowerCone, ExponentialCone, PowerCone, Proximable, SecondOrderCone,
    SemidefiniteCone,
};
use crate::linalg::vector::{add_scaled, cast, difference, norm, scale};
use crate::verify::Draw;
use crate::verify::instance::plain::Seeded;
use crate::{F128, Real, Result};

pub(crate) const CONES: [&str; 6] =
    ["second-order", "semidefinite", "exponential", "dual-exponential", "power", "dual-power"];

/// The step of a difference beside the distance to the boundary: for a gradient alone, and within a higher derivative.
const STEPS: [f64; 2] = [1e-7, 3e-5];
/// The relative error that those leave in a derivative of up to the third order.
pub(crate) const DIFFERENCES: f64 = 1e-8;

/// A cone C with a barrier. The set is C itself, or its dual.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Barred {
    kind: Kind,
    pub(crate) is_dual: bool,
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    SecondOrder(usize),
    Semidefinite(usize),
    Exponential,
    Power(f64),
}

/// The sum of the logarithms of the pivots, if all are positive.
fn log_determinant(order: usize, packed: &[F128]) -> Option<F128> {
    let (mut matrix, mut sum) = (vec![vec![F128::ZERO; order]; order], F128::ZERO);
    for ((i, j), &entry) in (0..order).flat_map(|j| (j..order).map(move |i| (i, j))).zip(packed) {
        matrix[i][j] = if i == j { entry } else { entry / F128::of(2.0).sqrt() };
    }
    for k in 0..order {
        sum += logarithm(matrix[k][k])?;
        for (i, j) in (k + 1..order).flat_map(|j| (j..order).map(move |i| (i, j))) {
            matrix[i][j] = matrix[i][j] - matrix[i][k] * matrix[j][k] / matrix[k][k];
        }
    }
    Some(sum)
}

fn logarithm(number: F128) -> Option<F128> {
    (number > F128::ZERO).then(|| number.ln())
}

impl Barred {
    pub(crate) fn draw(draw: &mut Draw, longest: usize, largest_order: usize) -> Self {
        let name = CONES[draw.choice("cone", &CONES)];
        let kind = match name {
            "second-order" => Kind::SecondOrder(draw.count("length", 2..=longest)),
            "semidefinite" => Kind::Semidefinite(draw.count("order", 1..=largest_order)),
            "exponential" | "dual-exponential" => Kind::Exponential,
            _ => Kind::Power(draw.count("sixty-fourths", 1..=63) as f64 / 64.0),
        };
        Self { kind, is_dual: name.starts_with("dual") }
    }

    pub(crate) fn rows(self) -> usize {
        match self.kind {
            Kind::SecondOrder(length) => length,
            Kind::Semidefinite(order) => order * (order + 1) / 2,
            _ => 3,
        }
    }

    pub(crate) fn degree(self) -> f64 {
        match self.kind {
            Kind::SecondOrder(_) => 1.0,
            Kind::Semidefinite(order) => order as f64,
            _ => 3.0,
        }
    }

    pub(crate) fn is_symmetric(self) -> bool {
        matches!(self.kind, Kind::SecondOrder(_) | Kind::Semidefinite(_))
    }

    pub(crate) fn shipped<T: Real>(self) -> Result<Arc<dyn Proximable<T>>> {
        Ok(match (self.kind, self.is_dual) {
            (Kind::SecondOrder(_), _) => Arc::new(SecondOrderCone),
            (Kind::Semidefinite(order), _) => Arc::new(SemidefiniteCone::new(order)),
            (Kind::Exponential, false) => Arc::new(ExponentialCone),
            (Kind::Exponential, true) => Arc::new(DualExponentialCone),
            (Kind::Power(power), false) => Arc::new(PowerCone::new(T::of(power))?),
            (Kind::Power(power), true) => Arc::new(DualPowerCone::new(T::of(power))?),
        })
    }

    /// F(x), if x is inside C.
    fn barrier(self, x: &[F128]) -> Option<F128> {
        Some(-match self.kind {
            Kind::SecondOrder(_) => {
                logarithm(x[0])?;
                logarithm(x[0].squared() - x[1..].iter().map(|entry| entry.squared()).sum::<F128>())?.half()
            }
            Kind::Semidefinite(order) => log_determinant(order, x)?,
            Kind::Exponential => {
                let (of_y, of_z) = (logarithm(x[1])?, logarithm(x[2])?);
                logarithm(x[1] * (of_z - of_y) - x[0])? + of_y + of_z
            }
            Kind::Power(power) => {
                let (of_x, of_y, [own, rest]) =
                    (logarithm(x[0])?, logarithm(x[1])?, [power, 1.0 - power].map(F128::of));
                logarithm((own * of_x + rest * of_y).exp().squared() - x[2].squared())?
                    + rest * of_x
                    + own * of_y
            }
        })
    }

    /// Whether s (side 0) is inside the set, or z (side 1) inside its dual.
    pub(crate) fn holds(self, side: usize, point: &[F128]) -> bool {
        let image = match self.kind {
            _ if side == usize::from(self.is_dual) => point.to_vec(),
            Kind::Exponential => vec![point[0] - point[1], -point[0], point[2]],
            Kind::Power(power) => {
                vec![point[0] / F128::of(power), point[1] / F128::of(1.0 - power), point[2]]
            }
            _ => point.to_vec(),
        };
        self.barrier(&image).is_some()
    }

    /// The longest step up to `most` that stays inside, to 12 digits.
    pub(crate) fn reach(self, side: usize, at: &[f64], change: &[f64], most: f64) -> f64 {
        let holds = |step: f64| {
            let mut point: Vec<F128> = cast(at);
            add_scaled(&mut point, F128::of(step), &cast(change));
            self.holds(side, &point)
        };
        let Some(mut inside) = (0..100).map(|k| most * 0.5f64.powi(k)).find(|&step| holds(step)) else {
            return 0.0;
        };
        let mut width = if inside == most { 0.0 } else { inside };
        while width > 1e-12 * inside {
            width /= 2.0;
            inside += if holds(inside + width) { width } else { 0.0 };
        }
        inside
    }

    /// A point of C that is this share of the way from `inside` to the boundary.
    pub(crate) fn point(self, seeded: &mut Seeded, inside: &[f64], share: f64) -> Vec<f64> {
        let (mut point, change) = (inside.to_vec(), seeded.vector(inside.len(), 0.9));
        add_scaled(&mut point, share * self.reach(usize::from(self.is_dual), inside, &change, 4.0), &change);
        point
    }

    /// The derivative of −∇F at `x` along each of `along`, where the boundary is about `room` away.
    pub(crate) fn slope(self, x: &[F128], along: &[&[f64]], room: f64) -> Vec<F128> {
        let step = room * STEPS[usize::from(!along.is_empty())];
        let mut slope = self.differences(x, along, step);
        // A derivative can cancel while the error of its differences does not, so Richardson's step removes that.
        if !along.is_empty() {
            let error = difference(&self.differences(x, along, 2.0 * step), &slope);
            add_scaled(&mut slope, F128::of(-3.0).recip(), &error);
        }
        slope
    }

    fn differences(self, x: &[F128], along: &[&[f64]], step: f64) -> Vec<F128> {
        let moved = |step: f64, direction: &[f64]| {
            let mut point = x.to_vec();
            add_scaled(&mut point, F128::of(step), &cast(direction));
            point
        };
        let Some((first, rest)) = along.split_first() else {
            let partial = |k: usize| {
                let unit = Vec::from_iter((0..x.len()).map(|own| f64::from(own == k)));
                let [behind, ahead] =
                    [-step, step].map(|step| self.barrier(&moved(step, &unit)).unwrap_or(F128::of(f64::NAN)));
                (behind - ahead) / F128::of(2.0 * step)
            };
            return (0..x.len()).map(partial).collect();
        };
        let share = step / norm(first).max(1e-100);
        let [behind, ahead] = [-share, share].map(|share| self.differences(&moved(share, first), rest, step));
        let mut quotient = difference(&ahead, &behind);
        scale(&mut quotient, F128::of(2.0 * share).recip());
        quotient
    }
}
