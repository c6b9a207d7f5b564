//! Numbers and vectors that carry a bound on their own error.

use std::iter::Sum;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::Float;
use crate::linalg::vector;
use crate::{F128, Real};

/// A number and a bound on its distance from the true one. Arithmetic runs in [`F128`] and widens the bound.
///
/// ```
/// use ipalm::verify::Bounded;
///
/// // A difference of two terms of size 1000 in f32 has lost three digits.
/// let difference = Bounded::computed(1000.25_f32 - 1000.0, 2000.0);
/// assert!(difference.error() > 1e-4);
/// assert!((difference * 2.0).error() >= 2.0 * difference.error());
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Bounded {
    pub(crate) value: F128,
    pub(crate) error: f64,
}

impl Bounded {
    pub(crate) const ZERO: Self = Self { value: F128::ZERO, error: 0.0 };

    /// A number without error, such as an input.
    pub fn exact<T: Real>(value: T) -> Self {
        Self { value: value.widen(), error: 0.0 }
    }

    /// The result of a short computation in `T`, whose terms add up to `terms` in absolute value.
    pub fn computed<T: Real>(value: T, terms: f64) -> Self {
        Self::rounded(value.widen(), Float::of::<T>().rounding(), terms)
    }

    pub(crate) fn rounded(value: F128, rounding: f64, terms: f64) -> Self {
        let error = if value.is_finite() { rounding * (terms + value.to_f64().abs()) } else { 0.0 };
        Self { value, error }
    }

    /// A number known to lie between two others.
    pub(crate) fn between(low: Self, high: Self) -> Self {
        ((low + high) / 2.0).widened((high - low).upper().max(0.0) / 2.0)
    }

    /// The same number, less certain by `error`.
    #[must_use]
    pub fn widened(self, error: f64) -> Self {
        Self { error: self.error + error, ..self }
    }

    /// The same positive number, with the rounding that it has in `float`.
    pub(crate) fn held_in(self, float: Float) -> Self {
        self.widened(float.rounding() * self.value())
    }

    /// The number, to the nearest `f64`.
    pub fn value(self) -> f64 {
        self.value.to_f64()
    }

    /// The bound on its error.
    pub fn error(self) -> f64 {
        self.error
    }

    pub(crate) fn upper(self) -> f64 {
        self.value() + self.error
    }

    pub(crate) fn lower(self) -> f64 {
        self.value() - self.error
    }

    fn size(self) -> f64 {
        self.value().abs()
    }

    fn after_one_operation(value: F128, error: f64) -> Self {
        let error =
            if value.is_finite() { error + F128::EPSILON.to_f64() * value.to_f64().abs() } else { 0.0 };
        Self { value, error }
    }

    /// The square.
    #[must_use]
    pub fn squared(self) -> Self {
        self * self
    }

    /// The square root of a number whose true value is not negative.
    #[must_use]
    pub fn sqrt(self) -> Self {
        let root = Real::max(self.value, F128::ZERO).sqrt();
        let by_slope = if self.error == 0.0 { 0.0 } else { self.error / root.to_f64() };
        Self::after_one_operation(root, by_slope.min(self.error.sqrt()))
    }

    /// The natural logarithm, to `f64`'s accuracy.
    pub(crate) fn ln(self) -> Self {
        Self::computed(self.value().ln(), 1.0).widened(self.error / self.lower().max(0.0))
    }

    /// The power of a positive number, to `f64`'s accuracy.
    pub(crate) fn powf(self, exponent: f64) -> Self {
        let spread = (self.upper().powf(exponent) - self.lower().max(0.0).powf(exponent)).abs();
        Self::computed(self.value().powf(exponent), 0.0).widened(spread)
    }

    /// The absolute value.
    #[must_use]
    pub fn abs(self) -> Self {
        Self { value: self.value.abs(), ..self }
    }

    /// The larger number.
    #[must_use]
    pub fn max(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        Self { value: Real::max(self.value, other.value), error: self.error.max(other.error) }
    }
}

impl From<f64> for Bounded {
    fn from(value: f64) -> Self {
        Self::exact(value)
    }
}

impl From<F128> for Bounded {
    fn from(value: F128) -> Self {
        Self::exact(value)
    }
}

impl Neg for Bounded {
    type Output = Self;
    fn neg(self) -> Self {
        Self { value: -self.value, ..self }
    }
}

impl<Other: Into<Self>> Add<Other> for Bounded {
    type Output = Self;
    fn add(self, other: Other) -> Self {
        let other = other.into();
        Self::after_one_operation(self.value + other.value, self.error + other.error)
    }
}

impl<Other: Into<Self>> Sub<Other> for Bounded {
    type Output = Self;
    fn sub(self, other: Other) -> Self {
        self + -other.into()
    }
}

impl<Other: Into<Self>> Mul<Other> for Bounded {
    type Output = Self;
    fn mul(self, other: Other) -> Self {
        let other = other.into();
        let error = self.size() * other.error + self.error * (other.size() + other.error);
        Self::after_one_operation(self.value * other.value, error)
    }
}

impl<Other: Into<Self>> Div<Other> for Bounded {
    type Output = Self;
    fn div(self, other: Other) -> Self {
        let other = other.into();
        let quotient = self.value / other.value;
        let smallest_divisor = (other.size() - other.error).max(0.0);
        let error = (self.error + quotient.to_f64().abs() * other.error) / smallest_divisor;
        Self::after_one_operation(quotient, error)
    }
}

impl Sum for Bounded {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

/// A vector and a bound on its Euclidean distance from the true one.
#[derive(Clone, Debug, Default)]
pub(crate) struct Point {
    pub(crate) entries: Vec<F128>,
    pub(crate) error: f64,
}

/// ‖entries‖, to the accuracy that an error bound needs.
pub(crate) fn length(entries: &[F128]) -> f64 {
    entries.iter().map(|entry| entry.to_f64().squared()).sum::<f64>().sqrt()
}

impl Point {
    pub(crate) fn exact(entries: Vec<F128>) -> Self {
        Self { entries, error: 0.0 }
    }

    pub(crate) fn rounded(entries: Vec<F128>, rounding: f64, terms: f64) -> Self {
        Self { error: rounding * (terms + length(&entries)), entries }
    }

    pub(crate) fn widened(self, error: f64) -> Self {
        Self { error: self.error + error, ..self }
    }

    pub(crate) fn length(&self) -> f64 {
        length(&self.entries)
    }

    /// The entries at `places`.
    pub(crate) fn select(&self, places: impl IntoIterator<Item = usize>) -> Self {
        let entries: Vec<F128> = places.into_iter().map(|place| self.entries[place]).collect();
        Self { error: if entries.is_empty() { 0.0 } else { self.error }, entries }
    }

    /// (self; other).
    pub(crate) fn join(&self, other: &Self) -> Self {
        Self { entries: [&self.entries[..], &other.entries].concat(), error: self.error.hypot(other.error) }
    }

    pub(crate) fn dot(&self, other: &Self) -> Bounded {
        let (own, others) = (self.length(), other.length());
        let rounding = F128::EPSILON.to_f64() * self.entries.len() as f64 * own * others;
        let error = own * other.error + self.error * (others + other.error) + rounding;
        Bounded { value: vector::dot(&self.entries, &other.entries), error }
    }

    pub(crate) fn norm_squared(&self) -> Bounded {
        self.dot(self)
    }

    pub(crate) fn norm(&self) -> Bounded {
        let norm = vector::norm_squared(&self.entries).sqrt();
        Bounded::rounded(norm, F128::EPSILON.to_f64() * self.entries.len() as f64, 0.0).widened(self.error)
    }

    pub(crate) fn distance(&self, other: &Self) -> Bounded {
        self.minus(other).norm()
    }

    pub(crate) fn distance_squared(&self, other: &Self) -> Bounded {
        self.minus(other).norm_squared()
    }

    pub(crate) fn plus(&self, other: &Self) -> Self {
        assert_eq!(self.entries.len(), other.entries.len(), "two vectors differ in length");
        let entries = self.entries.iter().zip(&other.entries).map(|(&a, &b)| a + b).collect();
        Self::rounded(entries, F128::EPSILON.to_f64(), 0.0).widened(self.error + other.error)
    }

    pub(crate) fn minus(&self, other: &Self) -> Self {
        self.plus(&Self { entries: other.entries.iter().map(|&entry| -entry).collect(), error: other.error })
    }

    pub(crate) fn times(&self, factor: impl Into<Bounded>) -> Self {
        let factor = factor.into();
        let entries = self.entries.iter().map(|&entry| entry * factor.value).collect();
        let error = self.error * (factor.size() + factor.error) + self.length() * factor.error;
        Self::rounded(entries, F128::EPSILON.to_f64(), 0.0).widened(error)
    }

    pub(crate) fn over(&self, divisor: impl Into<Bounded>) -> Self {
        self.times(Bounded::from(1.0) / divisor.into())
    }

    /// share·self + (1 − share)·other.
    pub(crate) fn mix(&self, other: &Self, share: f64) -> Self {
        self.times(share).plus(&other.times(Bounded::from(1.0) - share))
    }
}
