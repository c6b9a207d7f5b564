use super::barrier::{Logarithm, Logarithms, Triple};
use super::triple_cone::{Parts, root, triple_cone};
use crate::linalg::vector;
use crate::real::Real;

/// The indicator of the closure of the points (x, y, z) with y > 0 and y·exp(x/y) ≤ z.
#[derive(Clone, Copy, Debug, Default)]
pub struct ExponentialCone;

/// The indicator of the closure of the points (u, v, w) with u < 0 and −u·exp(v/u − 1) ≤ w.
#[derive(Clone, Copy, Debug, Default)]
pub struct DualExponentialCone;

triple_cone!(ExponentialCone, |own| own, is_dual: false);
triple_cone!(DualExponentialCone, |_own| ExponentialCone, is_dual: true);

/// exp(−`exponent`), and zero where that is too small to matter beside any power of the exponent.
fn decay<T: Real>(exponent: T) -> T {
    if exponent.to_f64() > 200.0 { T::ZERO } else { (-exponent).exp() }
}

impl ExponentialCone {
    fn logarithms(self) -> Self {
        self
    }

    /// Outside both cones the parts lie on two orthogonal rays, (ρ, 1, exp ρ) and (1, 1 − ρ, −exp(−ρ)), for the ρ that
    /// puts the point in their plane (Friberg, 2023). Each is taken as the projection on its ray, and so stays in its cone.
    fn split<T: Real>(self, point: [T; 3]) -> Parts<T> {
        let ([x, y, z], zero, one) = (point, T::ZERO, T::ONE);
        if x <= zero && y <= zero {
            return [[x, zero, z.max(zero)], [zero, y, z.min(zero)]];
        }
        if y > zero && z > zero && x <= y * (z.ln() - y.ln()) {
            return [point, [zero; 3]];
        }
        if x > zero && z < zero && y <= x * (one + (-z).ln() - x.ln()) {
            return [[zero; 3], point];
        }
        let far = T::of(4.0) / T::EPSILON;
        let low = if x > zero { ((x - y) / x).clamp(-far, far) } else { -far };
        let high = if y > zero { (x / y).clamp(low, far) } else { far };
        let ratio = root([low, high], zero, &|ratio: T| {
            let (ahead, behind, square) = ((ratio - one) * x + y, x - ratio * y, (ratio - one) * ratio + one);
            let (small, bend) = (decay(ratio.abs()), ratio + ratio - one);
            if ratio > zero {
                let slope = x + ((y + behind + behind) * small + (square - bend) * z) * small;
                (ahead - (behind * small + square * z) * small, slope)
            } else {
                let slope = y + ((x + ahead + ahead) * small - (square + bend) * z) * small;
                ((ahead * small - square * z) * small - behind, slope)
            }
        });
        // Neither ray may underflow to a point outside its cone, so each is scaled to keep its exponential at most 1.
        let (small, tiny) = (decay(ratio.abs()), T::EPSILON.squared());
        let rays = if ratio > zero {
            [[ratio * small, small, one], [one, one - ratio, -small.max(tiny)]]
        } else {
            [[ratio, one, small.max(tiny)], [small, (one - ratio) * small, -one]]
        };
        rays.map(|ray| {
            let share = (vector::dot(&ray, &point) / vector::norm_squared(&ray)).max(zero);
            ray.map(|entry| share * entry)
        })
    }
}

/// −ln(y·ln(z/y) − x) − ln y − ln z.
impl Logarithms for ExponentialCone {
    fn kind(self, is_dual: bool) -> super::Kind {
        super::Kind::Exponential { is_dual }
    }

    fn center(self) -> Triple {
        [-0.827_838_399_065_678_6, 0.805_102_001_584_795_4, 1.290_927_709_856_958]
    }

    fn terms(self, point @ [x, y, z]: Triple) -> [Logarithm; 4] {
        let logarithm = (z / y).ln();
        let edge = Logarithm {
            weight: 1.0,
            value: y * logarithm - x,
            gradient: [-1.0, logarithm - 1.0, y / z],
            bend: y,
            bend_gradient: [0.0, 1.0, 0.0],
            across: [0.0, y.recip(), -z.recip()],
        };
        let of_entry = |weight, k| Logarithm::of_entry(weight, point, k);
        [edge, of_entry(1.0, 1), of_entry(1.0, 2), of_entry(0.0, 2)]
    }

    fn holds(self, [x, y, z]: Triple) -> bool {
        y > 0.0 && z > 0.0 && y * (z / y).ln() > x
    }

    fn dual_margin(self, [u, v, w]: Triple) -> f64 {
        if u < 0.0 && w > 0.0 { 1.0 - v / u + (-w / u).ln() } else { -1.0 }
    }

    fn is_on_a_face(self, [x, y, z]: Triple, is_dual: bool) -> bool {
        z >= 0.0 && if is_dual { x == 0.0 && y >= 0.0 } else { x <= 0.0 && y == 0.0 }
    }

    fn shadow(self, [u, v, w]: Triple, margin: f64) -> Triple {
        // r + ln(1 + r) = margin, where r is the edge's value over y.
        let mut r = margin * (2.0 + margin) / (4.0 + margin);
        for _ in 0..20 {
            let step = (r + r.ln_1p() - margin) * (1.0 + r) / (2.0 + r);
            r -= step;
            if step.abs() <= 1e-8 * r {
                break;
            }
        }
        let y = -(u * r).recip();
        [y * (1.0 - r - v / u) + u.recip(), y, (1.0 + r.recip()) / w]
    }
}
