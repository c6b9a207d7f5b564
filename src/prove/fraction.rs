//! Rational functions of the parameters. The constant ones are the rational numbers.

use std::ops::{Add, Mul, Neg, Sub};

use num_bigint::BigInt;

use super::polynomial::Polynomial;

/// In lowest terms. The denominator is not zero, and its leading coefficient is positive.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fraction {
    pub(crate) numerator: Polynomial,
    pub(crate) denominator: Polynomial,
}

impl Fraction {
    fn reduced(numerator: Polynomial, denominator: Polynomial) -> Self {
        let common = numerator.common_factor(&denominator);
        let cancelled = numerator.divided(&common).zip(denominator.divided(&common));
        let (numerator, denominator) = cancelled.unwrap_or((numerator, denominator));
        if denominator.leads_negative() {
            Self { numerator: -&numerator, denominator: -&denominator }
        } else {
            Self { numerator, denominator }
        }
    }

    pub(super) fn whole(value: impl Into<BigInt>) -> Self {
        Polynomial::constant(value).into()
    }

    /// For a positive denominator.
    pub(super) fn ratio(numerator: impl Into<BigInt>, denominator: impl Into<BigInt>) -> Self {
        Self::reduced(Polynomial::constant(numerator), Polynomial::constant(denominator))
    }

    pub(super) fn parameter(place: usize) -> Self {
        Polynomial::power_of(place, 1).into()
    }

    pub(super) fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    pub(super) fn depends_on(&self, parameter: usize) -> bool {
        self.numerator.degree(parameter) + self.denominator.degree(parameter) > 0
    }

    pub(super) fn inverse(&self) -> Option<Self> {
        (!self.is_zero()).then(|| Self::reduced(self.denominator.clone(), self.numerator.clone()))
    }

    pub(super) fn half(&self) -> Self {
        self * &Self::ratio(1, 2)
    }

    /// Whether it is past the size at which arithmetic is still quick.
    pub(super) fn is_unwieldy(&self) -> bool {
        [&self.numerator, &self.denominator].iter().any(|part| {
            part.terms().len() > 100
                || part
                    .terms()
                    .any(|(powers, factor)| powers.iter().sum::<u32>() > 24 || factor.bits() > 4096)
        })
    }
}

impl From<Polynomial> for Fraction {
    fn from(numerator: Polynomial) -> Self {
        Self { numerator, denominator: Polynomial::constant(1) }
    }
}

impl Add for &Fraction {
    type Output = Fraction;
    fn add(self, other: Self) -> Fraction {
        if self.denominator == other.denominator {
            return Fraction::reduced(&self.numerator + &other.numerator, self.denominator.clone());
        }
        let numerator = &(&self.numerator * &other.denominator) + &(&other.numerator * &self.denominator);
        Fraction::reduced(numerator, &self.denominator * &other.denominator)
    }
}

impl Neg for &Fraction {
    type Output = Fraction;
    fn neg(self) -> Fraction {
        Fraction { numerator: -&self.numerator, denominator: self.denominator.clone() }
    }
}

impl Sub for &Fraction {
    type Output = Fraction;
    fn sub(self, other: Self) -> Fraction {
        self + &-other
    }
}

impl Mul for &Fraction {
    type Output = Fraction;
    fn mul(self, other: Self) -> Fraction {
        Fraction::reduced(&self.numerator * &other.numerator, &self.denominator * &other.denominator)
    }
}
