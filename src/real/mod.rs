//! The number types that everything is generic over: `f32`, `f64` and [`F128`].

mod decimal;
mod double_double;
mod elementary;
mod primitive;

use std::fmt::{Debug, Display, LowerExp};
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};
use std::str::FromStr;

pub use double_double::F128;
use num_traits::{One, Zero};

mod sealed {
    pub trait Sealed {}
    impl Sealed for f32 {}
    impl Sealed for f64 {}
    impl Sealed for super::F128 {}
}

/// A floating-point type that the solver and its checks run in.
///
/// Unlike the standard library's, [`max`](Real::max), [`min`](Real::min) and [`clamp`](Real::clamp)
/// keep a NaN, so that a diverged run cannot pass for a small residual.
///
/// ```
/// use ipalm::{F128, Real};
///
/// fn hypotenuse<T: Real>() -> T {
///     (T::of(3.0).squared() + T::of(4.0).squared()).sqrt()
/// }
/// assert_eq!(hypotenuse::<F128>().to_f64(), 5.0);
/// assert!(Real::max(1.0, f64::NAN).is_nan());
/// ```
pub trait Real:
    sealed::Sealed
    + Copy
    + Default
    + PartialOrd
    + Debug
    + Display
    + LowerExp
    + FromStr
    + Send
    + Sync
    + 'static
    + Zero
    + One
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
    + DivAssign
    + Sum
{
    /// The name that `--float` takes.
    const NAME: &'static str;
    /// 0.
    const ZERO: Self;
    /// 1.
    const ONE: Self;
    /// +∞.
    const INFINITY: Self;
    /// A bound on the relative error of one arithmetic operation.
    const EPSILON: Self;

    /// The nearest value to `value`.
    fn of(value: f64) -> Self;
    /// The nearest `f64`.
    fn to_f64(self) -> f64;
    /// The same value as an [`F128`], exactly.
    fn widen(self) -> F128;
    /// The nearest value to `value`.
    fn narrow(value: F128) -> Self;
    /// The absolute value.
    fn abs(self) -> Self;
    /// The square root.
    fn sqrt(self) -> Self;
    /// eˣ.
    fn exp(self) -> Self;
    /// The natural logarithm.
    fn ln(self) -> Self;
    /// ln(1 + x), accurate for small x.
    fn ln_1p(self) -> Self;

    /// A count, as a real number.
    #[inline]
    fn count(count: usize) -> Self {
        Self::of(count as f64)
    }

    /// x².
    #[inline]
    fn squared(self) -> Self {
        self * self
    }

    /// x/2.
    #[inline]
    fn half(self) -> Self {
        self * Self::of(0.5)
    }

    /// 1/x.
    #[inline]
    fn recip(self) -> Self {
        Self::ONE / self
    }

    /// xʸ for x ≥ 0.
    fn powf(self, exponent: Self) -> Self {
        if exponent == Self::ZERO { Self::ONE } else { (self.ln() * exponent).exp() }
    }

    /// Whether the value is neither infinite nor NaN.
    #[inline]
    fn is_finite(self) -> bool {
        self.to_f64().is_finite()
    }

    /// Whether the value is NaN.
    #[inline]
    fn is_nan(self) -> bool {
        self.to_f64().is_nan()
    }

    /// The larger value, or NaN if either is.
    #[inline]
    fn max(self, other: Self) -> Self {
        if self < other || other.is_nan() { other } else { self }
    }

    /// The smaller value, or NaN if either is.
    #[inline]
    fn min(self, other: Self) -> Self {
        if other < self || other.is_nan() { other } else { self }
    }

    /// The nearest value in [`low`, `high`], or NaN if `self` is.
    #[inline(always)]
    fn clamp(self, low: Self, high: Self) -> Self {
        let raised = if self < low { low } else { self };
        if raised > high { high } else { raised }
    }

    /// The nearest value of another precision.
    #[inline]
    fn cast<U: Real>(self) -> U {
        U::narrow(self.widen())
    }
}
