use super::barrier::{Logarithm, Logarithms, Triple};
use super::triple_cone::{Parts, root, triple_cone};
use crate::error::{Error, Result};
use crate::real::{F128, Real};

/// The indicator of the points (x, y, z) with x, y ≥ 0 and |z| ≤ x^α·y^(1−α).
#[derive(Clone, Copy, Debug)]
pub struct PowerCone<T> {
    exponent: T,
    /// The barrier and the judge may work in more digits than `T` has.
    stated: F128,
}

/// The indicator of the points (u, v, w) with u, v ≥ 0 and |w| ≤ (u/α)^α·(v/(1 − α))^(1−α).
#[derive(Clone, Copy, Debug)]
pub struct DualPowerCone<T>(pub(crate) PowerCone<T>);

triple_cone!(PowerCone<T>, |own| own, is_dual: false);
triple_cone!(DualPowerCone<T>, |own| own.0, is_dual: true);

impl<T: Real> DualPowerCone<T> {
    /// Fails unless 0 < α < 1.
    pub fn new(exponent: T) -> Result<Self> {
        PowerCone::new(exponent).map(Self)
    }
}

impl<T: Real> PowerCone<T> {
    /// Fails unless 0 < α < 1.
    pub fn new(exponent: T) -> Result<Self> {
        if exponent > T::ZERO && exponent < T::ONE {
            return Ok(Self { exponent, stated: exponent.widen() });
        }
        Err(Error::invalid(
            "a power cone's exponent",
            format!("must be above 0 and below 1, but is {exponent}"),
        ))
    }

    /// From an exponent such as 1/3, which `T` does not hold.
    pub(crate) fn rounded(exponent: F128) -> Result<Self> {
        Ok(Self { stated: exponent, ..Self::new(T::narrow(exponent))? })
    }

    fn logarithms(self) -> PowerCone<f64> {
        PowerCone { exponent: self.stated.to_f64(), stated: self.stated }
    }

    fn powers(self) -> [T; 2] {
        [self.exponent, T::ONE - self.exponent]
    }

    /// The cone's and the polar's shares of |z|, whose ratio has the logarithm `odds`.
    /// With them, for each of x and y, its entry in the cone and minus that in the polar.
    fn shared(self, point: [T; 3], odds: T) -> ([T; 2], [[T; 2]; 2]) {
        let (small, height, zero, one) = ((-odds.abs()).exp(), point[2].abs(), T::ZERO, T::ONE);
        let shares = if odds > zero { [one, small] } else { [small, one] }.map(|share| share / (one + small));
        let entries = [0, 1].map(|k| {
            let product = self.powers()[k] * (shares[0] * height) * (shares[1] * height);
            let larger = point[k].abs().half() + (point[k].half().squared() + product).sqrt();
            let smaller = if larger > zero { product / larger } else { zero };
            if point[k] > zero { [larger, smaller] } else { [smaller, larger] }
        });
        (shares, entries)
    }

    /// The odds that put both parts on their boundaries.
    fn odds(self, point: [T; 3]) -> T {
        // An entry near zero moves by the root of the smaller share.
        let far = T::of(8.0) - T::EPSILON.squared().ln();
        // Logarithms beyond `f64` are dear, so the search begins where that precision ends.
        let is_fine = T::EPSILON.to_f64() < f64::EPSILON;
        let start = if is_fine { T::of(self.logarithms().odds(point.map(T::to_f64))) } else { T::ZERO };
        root([-far, far], start, &|odds: T| {
            let ([kept, lost], entries) = self.shared(point, odds);
            let (mut value, mut slope) = (T::ZERO, lost);
            for (power, [inside, outside]) in self.powers().into_iter().zip(entries) {
                value -= power * (inside / (kept * point[2].abs())).ln();
                slope -= power * (lost - kept) * outside / (inside + outside);
            }
            (if value.abs() <= T::EPSILON { T::ZERO } else { value }, slope)
        })
    }

    /// Outside both cones, |z| is shared between the parts, and their other entries follow from the product of
    /// the two shares (Hien, 2015). The unknown is the logarithm of their ratio, so that either may be tiny.
    fn split(self, point: [T; 3]) -> Parts<T> {
        let ([x, y, z], zero) = (point, T::ZERO);
        let (powers, height) = (self.powers(), z.abs());
        if height <= T::EPSILON.half().half() {
            return [[x.max(zero), y.max(zero), zero], [x.min(zero), y.min(zero), zero]];
        }
        let covers =
            |u: T, v: T| u > zero && v > zero && powers[0] * u.ln() + powers[1] * v.ln() >= height.ln();
        if covers(x, y) {
            return [point, [zero; 3]];
        }
        if covers(-x / powers[0], -y / powers[1]) {
            return [[zero; 3], point];
        }
        let ([kept, lost], [of_x, of_y]) = self.shared(point, self.odds(point));
        // At an end of the search a share has to go for its part to be in its cone. Elsewhere that would turn the part.
        let [kept, lost] = [kept, lost].map(|share| if share < T::EPSILON.squared() { zero } else { share });
        [[of_x[0], of_y[0], kept * z], [-of_x[1], -of_y[1], lost * z]]
    }
}

/// −ln(φ − z) − ln(φ + z) − (1 − α)·ln x − α·ln y, for φ = x^α·y^(1−α).
impl Logarithms for PowerCone<f64> {
    fn kind(self, is_dual: bool) -> super::Kind {
        super::Kind::Power { exponent: self.stated, is_dual }
    }

    fn center(self) -> Triple {
        [(1.0 + self.exponent).sqrt(), (2.0 - self.exponent).sqrt(), 0.0]
    }

    fn terms(self, point @ [x, y, z]: Triple) -> [Logarithm; 4] {
        let (power, rest) = (self.exponent, 1.0 - self.exponent);
        let mean = y * (x / y).powf(power);
        let slopes = [power * mean / x, rest * mean / y, 0.0];
        let edge = |side: f64| Logarithm {
            weight: 1.0,
            value: mean - side * z,
            gradient: [slopes[0], slopes[1], -side],
            bend: power * rest * mean,
            bend_gradient: slopes.map(|slope| power * rest * slope),
            across: [x.recip(), -y.recip(), 0.0],
        };
        let near = 1f64.copysign(z);
        [edge(near), edge(-near), Logarithm::of_entry(rest, point, 0), Logarithm::of_entry(power, point, 1)]
    }

    fn holds(self, [x, y, z]: Triple) -> bool {
        x > 0.0 && y > 0.0 && y * (x / y).powf(self.exponent) > z.abs()
    }

    fn dual_margin(self, [u, v, w]: Triple) -> f64 {
        let (u, v) = (u / self.exponent, v / (1.0 - self.exponent));
        if u > 0.0 && v > 0.0 { (v * (u / v).powf(self.exponent) / w.abs()).ln().min(100.0) } else { -1.0 }
    }

    fn is_on_a_face(self, [x, y, z]: Triple, _is_dual: bool) -> bool {
        x >= 0.0 && y >= 0.0 && z == 0.0
    }

    fn shadow(self, [u, v, w]: Triple, margin: f64) -> Triple {
        // The unknown is t = (φ² − z²)/z², and the equation is nearly linear in its logarithm.
        let (power, rest) = (self.exponent, 1.0 - self.exponent);
        let terms = [(power, 0.5 + 0.5 / power), (rest, 0.5 + 0.5 / rest), (-0.5, 1.0)];
        let mut t = 0.5 * (2.0 * margin).exp_m1();
        for _ in 0..40 {
            let value: f64 = terms.iter().map(|(weight, rate)| weight * (rate * t).ln_1p()).sum();
            let slope: f64 = terms.iter().map(|(weight, rate)| weight * rate * t / (1.0 + rate * t)).sum();
            let step = (value - margin) / slope;
            t *= (-step).exp();
            if step.abs() <= 1e-8 {
                break;
            }
        }
        let (x, y) = ((2.0 * power / t + 1.0 + power) / u, (2.0 * rest / t + 1.0 + rest) / v);
        [x, y, -0.5 * w * (y * (x / y).powf(power)).powi(2) / (1.0 + t.recip())]
    }
}
