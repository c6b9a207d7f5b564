//! Polynomials in a statement's parameters, with integer coefficients of any size.

use std::collections::BTreeMap;
use std::ops::{Add, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

pub(super) const MOST_PARAMETERS: usize = 16;

/// The exponent of each parameter.
pub(crate) type Powers = [u32; MOST_PARAMETERS];

/// The most products of two terms that one sign, or one common factor, may take.
pub(super) const MOST_PRODUCTS: usize = 2_000_000;

/// The products of terms that are left. Long coefficients count for more.
pub(super) struct Allowance(usize);

impl Allowance {
    pub(super) fn new() -> Self {
        Self(MOST_PRODUCTS)
    }

    pub(super) fn is_spent(&self) -> bool {
        self.0 == 0
    }

    /// `None` if that would take more than is left.
    pub(super) fn times(&mut self, a: &Polynomial, b: &Polynomial) -> Option<Polynomial> {
        let size = |factor: &Polynomial| {
            factor.0.values().map(|whole| 1 + whole.bits() as usize / 512).sum::<usize>()
        };
        self.0 = self.0.saturating_sub(size(a).saturating_mul(size(b)));
        (!self.is_spent()).then(|| a * b)
    }
}

/// No coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Polynomial(BTreeMap<Powers, BigInt>);

impl Polynomial {
    fn term(powers: Powers, coefficient: BigInt) -> Self {
        let mut term = Self::default();
        term.add_term(powers, coefficient);
        term
    }

    pub(super) fn constant(value: impl Into<BigInt>) -> Self {
        Self::term(Powers::default(), value.into())
    }

    pub(super) fn power_of(parameter: usize, exponent: u32) -> Self {
        Self::term(std::array::from_fn(|k| if k == parameter { exponent } else { 0 }), BigInt::one())
    }

    fn add_term(&mut self, powers: Powers, coefficient: BigInt) {
        let sum = self.0.remove(&powers).unwrap_or_default() + coefficient;
        if !sum.is_zero() {
            self.0.insert(powers, sum);
        }
    }

    pub(super) fn plus(mut self, other: &Self) -> Self {
        other.0.iter().for_each(|(&powers, coefficient)| self.add_term(powers, coefficient.clone()));
        self
    }

    /// From the leading term down.
    pub(crate) fn terms(&self) -> impl ExactSizeIterator<Item = (&Powers, &BigInt)> {
        self.0.iter().rev()
    }

    pub(super) fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn leads_negative(&self) -> bool {
        self.terms().next().is_some_and(|(_, coefficient)| coefficient.is_negative())
    }

    pub(super) fn degree(&self, parameter: usize) -> u32 {
        self.0.keys().map(|powers| powers[parameter]).max().unwrap_or(0)
    }

    /// The quotient, if the division leaves no remainder.
    pub(super) fn divided(&self, divisor: &Self) -> Option<Self> {
        self.divided_within(divisor, &mut Allowance::new())
    }

    fn divided_within(&self, divisor: &Self, allowance: &mut Allowance) -> Option<Self> {
        let (leading_powers, leading) = divisor.terms().next()?;
        let (mut rest, mut quotient) = (self.clone(), Self::default());
        while let Some((powers, coefficient)) = rest.0.last_key_value() {
            if powers.iter().zip(leading_powers).any(|(a, b)| a < b) || !coefficient.is_multiple_of(leading) {
                return None;
            }
            let step =
                Self::term(std::array::from_fn(|k| powers[k] - leading_powers[k]), coefficient / leading);
            (rest, quotient) = (rest.plus(&allowance.times(&-&step, divisor)?), quotient.plus(&step));
        }
        Some(quotient)
    }

    /// What multiplies this power of the parameter.
    fn coefficient(&self, parameter: usize, exponent: u32) -> Self {
        let without = |powers: &Powers| std::array::from_fn(|k| if k == parameter { 0 } else { powers[k] });
        let terms = self.0.iter().filter(|(powers, _)| powers[parameter] == exponent);
        Self(terms.map(|(powers, coefficient)| (without(powers), coefficient.clone())).collect())
    }

    /// The largest factor that is free of the parameter, and the rest.
    fn split(&self, parameter: usize, allowance: &mut Allowance) -> Option<(Self, Self)> {
        let mut coefficients =
            (0..=self.degree(parameter)).map(|exponent| self.coefficient(parameter, exponent));
        let content = coefficients.try_fold(Self::default(), |common, next| common.gcd(&next, allowance))?;
        let rest = if self.is_zero() { Self::default() } else { self.divided_within(&content, allowance)? };
        Some((content, rest))
    }

    /// The greatest common divisor up to its sign, or 1 if that is too costly. It only keeps fractions short.
    pub(super) fn common_factor(&self, other: &Self) -> Self {
        self.gcd(other, &mut Allowance(MOST_PRODUCTS / 20)).unwrap_or_else(|| Self::constant(1))
    }

    fn gcd(&self, other: &Self, allowance: &mut Allowance) -> Option<Self> {
        if self.is_zero() || other.is_zero() {
            return Some(self + other);
        }
        let shared = (0..MOST_PARAMETERS).filter(|&k| self.degree(k).max(other.degree(k)) > 0);
        let lowest = shared.min_by_key(|&k| self.degree(k).min(other.degree(k)));
        let Some(parameter) = lowest.filter(|_| self.0.len().min(other.0.len()) > 1) else {
            let terms = || self.terms().chain(other.terms());
            let least = |k: usize| terms().map(|(powers, _)| powers[k]).min().unwrap_or(0);
            let content = terms().fold(BigInt::zero(), |common, (_, next)| common.gcd(next));
            return Some(Self::term(std::array::from_fn(least), content));
        };
        let ((content, mut a), (other_content, mut b)) =
            (self.split(parameter, allowance)?, other.split(parameter, allowance)?);
        // Euclid's algorithm in that parameter, with each remainder freed of its content.
        while !b.is_zero() {
            let degree = b.degree(parameter);
            while !a.is_zero() && a.degree(parameter) >= degree {
                let top = a.degree(parameter);
                let step = &a.coefficient(parameter, top) * &Self::power_of(parameter, top - degree);
                a = &allowance.times(&a, &b.coefficient(parameter, degree))? - &allowance.times(&step, &b)?;
            }
            (a, b) = (b, a.split(parameter, allowance)?.1);
        }
        let content = content.gcd(&other_content, allowance)?;
        allowance.times(&a, &content)
    }
}

impl Add for &Polynomial {
    type Output = Polynomial;
    fn add(self, other: Self) -> Polynomial {
        self.clone().plus(other)
    }
}

impl Neg for &Polynomial {
    type Output = Polynomial;
    fn neg(self) -> Polynomial {
        Polynomial(self.0.iter().map(|(&powers, coefficient)| (powers, -coefficient)).collect())
    }
}

impl Sub for &Polynomial {
    type Output = Polynomial;
    fn sub(self, other: Self) -> Polynomial {
        self + &-other
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;
    #[allow(clippy::suspicious_arithmetic_impl, reason = "exponents add")]
    fn mul(self, other: Self) -> Polynomial {
        let mut product = Polynomial::default();
        for (powers, coefficient) in &self.0 {
            for (others, factor) in &other.0 {
                product.add_term(std::array::from_fn(|k| powers[k] + others[k]), coefficient * factor);
            }
        }
        product
    }
}
