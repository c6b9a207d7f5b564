//! [`F128`] as a [`Real`], with roots, exponentials and logarithms to its full precision.

use twofloat::TwoFloat;

use super::{F128, Real};

const HALVINGS: i32 = 6;
const SERIES_TERMS: u32 = 12;

fn ln_2() -> F128 {
    F128::from_words(std::f64::consts::LN_2, 2.319_046_813_846_299_6e-17)
}

/// x·2ᵖ, in two steps so that the factor itself cannot overflow.
fn times_power_of_two(x: F128, power: i32) -> F128 {
    x * F128::of(2f64.powi(power / 2)) * F128::of(2f64.powi(power - power / 2))
}

/// eˣ − 1 for |x| ≤ 1/2: a series at x/64, then doubled by (1 + e)² − 1.
fn small_exp_m1(x: F128) -> F128 {
    let reduced = times_power_of_two(x, -HALVINGS);
    // Over their common denominator the coefficients are whole numbers, which leaves one division.
    let (numerator, denominator) = (1..=SERIES_TERMS).rev().fold((F128::ZERO, 1.0), |(tail, whole), k| {
        (reduced * (F128::of(whole) + tail), whole * f64::from(k))
    });
    (0..HALVINGS).fold(numerator / F128::of(denominator), |e, _| e * (e + F128::of(2.0)))
}

/// ln(1 + x) for 1 + x between 0.7 and 1.5: one Newton step from the `f64` value.
fn small_ln_1p(x: F128) -> F128 {
    let guess = F128::of(x.to_f64().ln_1p());
    let reached = small_exp_m1(guess);
    guess + (x - reached) / (F128::ONE + reached)
}

impl Real for F128 {
    const NAME: &'static str = "f128";
    const ZERO: Self = Self::exactly(0.0);
    const ONE: Self = Self::exactly(1.0);
    const INFINITY: Self = Self::exactly(f64::INFINITY);
    /// 2⁻¹⁰³: double-double sums and products err by up to five units of 2⁻¹⁰⁶.
    const EPSILON: Self = Self::exactly(2.0 * f64::EPSILON * f64::EPSILON);

    #[inline]
    fn of(value: f64) -> Self {
        Self::exactly(value)
    }
    #[inline]
    fn to_f64(self) -> f64 {
        self.0.hi()
    }
    #[inline]
    fn widen(self) -> F128 {
        self
    }
    #[inline]
    fn narrow(value: F128) -> Self {
        value
    }
    #[inline]
    fn abs(self) -> Self {
        if self.0.hi().is_sign_negative() { -self } else { self }
    }
    fn sqrt(self) -> Self {
        let rough = self.0.hi().sqrt();
        if !rough.is_finite() || rough == 0.0 {
            return Self::exactly(rough);
        }
        let residual = self.0 - TwoFloat::new_mul(rough, rough);
        Self::unless_special(residual / (2.0 * rough) + rough, rough)
    }
    fn exp(self) -> Self {
        let rough = self.to_f64().exp();
        if !rough.is_normal() {
            return Self::of(rough);
        }
        let power = (self.to_f64() / std::f64::consts::LN_2).round();
        times_power_of_two(Self::ONE + small_exp_m1(self - ln_2() * Self::of(power)), power as i32)
    }
    fn ln(self) -> Self {
        let power = self.to_f64().log2().round();
        if !power.is_finite() {
            return Self::of(power);
        }
        small_ln_1p(times_power_of_two(self, -power as i32) - Self::ONE) + ln_2() * Self::of(power)
    }
    fn ln_1p(self) -> Self {
        if self.to_f64().abs() <= 0.3 { small_ln_1p(self) } else { (Self::ONE + self).ln() }
    }
}
