//! twofloat's double-double, with its division, infinities, order and conversions repaired.

use std::cmp::Ordering;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use num_traits::{One, Zero};
use twofloat::TwoFloat;

/// A number with about 31 decimal digits and the range of `f64`: the sum of two `f64`.
///
/// This is not IEEE binary128. Below about 1e-290 the low word underflows and digits are lost.
///
/// ```
/// use ipalm::{F128, Real};
///
/// let third = F128::ONE / F128::of(3.0);
/// assert_eq!(format!("{third:.27e}"), "3.333333333333333333333333333e-1");
/// assert!((third - "0.3333333333333333333333333333333".parse().unwrap()).abs() < F128::of(1e-30));
/// ```
#[derive(Clone, Copy, Default)]
pub struct F128(pub(super) TwoFloat);

impl F128 {
    pub(super) const fn exactly(value: f64) -> Self {
        Self(TwoFloat::from_f64(value))
    }

    /// The sum of two `f64`, exactly. This inverts [`words`](Self::words).
    pub(crate) fn from_words(high: f64, low: f64) -> Self {
        Self::exactly(high) + Self::exactly(low)
    }

    /// The high and the low word, whose sum is the value.
    #[inline]
    pub(crate) fn words(self) -> (f64, f64) {
        (self.0.hi(), self.0.lo())
    }

    /// The product with a power of two, which is exact.
    #[inline]
    pub(crate) fn times_power_of_two(self, power: f64) -> Self {
        Self::unless_special(self.0 * power, self.0.hi() * power)
    }

    /// twofloat's error terms turn every infinity into NaN, so there the `f64` result stands.
    #[inline(always)]
    pub(super) fn unless_special(precise: TwoFloat, rough: f64) -> Self {
        if precise.hi().is_finite() { Self(precise) } else { Self::exactly(rough) }
    }
}

impl Add for F128 {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self::unless_special(self.0 + other.0, self.0.hi() + other.0.hi())
    }
}

impl Sub for F128 {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        Self::unless_special(self.0 - other.0, self.0.hi() - other.0.hi())
    }
}

impl Mul for F128 {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::unless_special(self.0 * other.0, self.0.hi() * other.0.hi())
    }
}

impl Div for F128 {
    type Output = Self;
    /// Long division with three `f64` digits; twofloat's own quotient has only one.
    #[inline]
    fn div(self, other: Self) -> Self {
        let divisor = other.0.hi();
        let first = self.0.hi() / divisor;
        let remainder = self.0 - other.0 * first;
        let second = remainder.hi() / divisor;
        let third = (remainder - other.0 * second).hi() / divisor;
        Self::unless_special(TwoFloat::new_add(first, second) + third, first)
    }
}

impl Neg for F128 {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

macro_rules! assignment {
    ($($trait:ident $method:ident $operator:tt),*) => {$(
        impl $trait for F128 {
            #[inline]
            fn $method(&mut self, other: Self) {
                *self = *self $operator other;
            }
        }
    )*};
}

assignment!(AddAssign add_assign +, SubAssign sub_assign -, MulAssign mul_assign *, DivAssign div_assign /);

impl PartialEq for F128 {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.words() == other.words()
    }
}

impl PartialOrd for F128 {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.words().partial_cmp(&other.words())
    }
}

impl Sum for F128 {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::exactly(0.0), Add::add)
    }
}

impl Zero for F128 {
    fn zero() -> Self {
        Self::exactly(0.0)
    }
    fn is_zero(&self) -> bool {
        *self == Self::exactly(0.0)
    }
}

impl One for F128 {
    fn one() -> Self {
        Self::exactly(1.0)
    }
}

impl From<f64> for F128 {
    fn from(value: f64) -> Self {
        Self::exactly(value)
    }
}

#[cfg(test)]
mod tests;
