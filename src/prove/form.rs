//! Vectors and the two sides of an inequality, as sums of unknowns with rational functions for coefficients.

use std::collections::BTreeMap;

use super::fraction::Fraction;

/// What a side of an inequality is linear in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Term {
    /// An unknown number, such as a function's value.
    Number(usize),
    /// The inner product of two unknown vectors, the earlier first.
    Product(usize, usize),
}

impl Term {
    pub(super) fn product(i: usize, j: usize) -> Self {
        Self::Product(i.min(j), i.max(j))
    }
}

/// No coefficient is zero.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Sum<K>(BTreeMap<K, Fraction>);

/// A sum of unknown vectors.
pub(crate) type Vector = Sum<usize>;
pub(crate) type Form = Sum<Term>;

impl<K: Copy + Ord> Sum<K> {
    pub(super) const ZERO: Self = Self(BTreeMap::new());

    pub(super) fn unknown(key: K) -> Self {
        Self(BTreeMap::from([(key, Fraction::whole(1))]))
    }

    pub(crate) fn terms(&self) -> impl DoubleEndedIterator<Item = (K, &Fraction)> {
        self.0.iter().map(|(&key, coefficient)| (key, coefficient))
    }

    pub(super) fn coefficient(&self, key: K) -> Option<&Fraction> {
        self.0.get(&key)
    }

    pub(super) fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn add_term(&mut self, key: K, coefficient: Fraction) {
        let sum = self.0.remove(&key).into_iter().fold(coefficient, |sum, old| &sum + &old);
        if !sum.is_zero() {
            self.0.insert(key, sum);
        }
    }

    pub(super) fn plus_times(mut self, factor: &Fraction, other: &Self) -> Self {
        other.terms().for_each(|(key, coefficient)| self.add_term(key, factor * coefficient));
        self
    }

    pub(super) fn times(&self, factor: &Fraction) -> Self {
        Self::ZERO.plus_times(factor, self)
    }

    pub(super) fn plus(&self, other: &Self) -> Self {
        self.clone().plus_times(&Fraction::whole(1), other)
    }

    pub(super) fn minus(&self, other: &Self) -> Self {
        self.clone().plus_times(&Fraction::whole(-1), other)
    }
}

impl Vector {
    pub(super) fn dot(&self, other: &Self) -> Form {
        let mut product = Form::ZERO;
        for (i, a) in self.terms() {
            other.terms().for_each(|(j, b)| product.add_term(Term::product(i, j), a * b));
        }
        product
    }

    pub(super) fn squared(&self) -> Form {
        self.dot(self)
    }

    /// The inner product of two lists of vectors, each laid end to end.
    pub(super) fn joint_dot(these: &[Self], those: &[Self]) -> Form {
        these.iter().zip(those).fold(Form::ZERO, |sum, (a, b)| sum.plus(&a.dot(b)))
    }
}
