//! Puts expressions in place of a statement's unknowns. Using a lemma and taking a step of a run are both that.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::form::{Form, Term, Vector};
use super::fraction::Fraction;
use super::range::composed;
use super::scope::{ONE, Parsed, Scope, Value};

/// What stands for each parameter and unknown, by its place. The scalar 1 stays, and a norm follows its vectors.
#[derive(Clone, Debug, Default)]
pub(crate) struct Substitution {
    pub(crate) parameters: BTreeMap<usize, Fraction>,
    pub(crate) vectors: BTreeMap<usize, Vector>,
    pub(crate) numbers: BTreeMap<usize, Form>,
}

fn missing(name: &str) -> String {
    format!("`{name}` is new at each step; `carry` it first")
}

impl Substitution {
    /// Each of the scope's parameters and unknowns stands for itself, unless this already says otherwise.
    pub(super) fn or_itself(mut self, scope: &Scope) -> Self {
        for (k, parameter) in scope.range.parameters.iter().enumerate() {
            self.parameters
                .entry(k)
                .or_insert_with(|| parameter.fixed.clone().unwrap_or(Fraction::parameter(k)));
        }
        for k in 0..scope.vectors.len() {
            self.vectors.entry(k).or_insert_with(|| Vector::unknown(k));
        }
        for k in 0..scope.numbers.len() {
            self.numbers.entry(k).or_insert_with(|| Form::unknown(Term::Number(k)));
        }
        self
    }

    fn constant(&self, fraction: &Fraction, from: &Scope) -> Parsed<Fraction> {
        let values = from.range.parameters.iter().enumerate().map(|(k, parameter)| {
            let is_absent = fraction.numerator.degree(k) + fraction.denominator.degree(k) == 0;
            let value = self.parameters.get(&k).cloned().or(is_absent.then(|| Fraction::whole(0)));
            value.ok_or_else(|| missing(&parameter.name))
        });
        composed(fraction, &values.collect::<Parsed<Vec<_>>>()?)
    }

    fn unknown(&self, place: usize, from: &Scope, to: &mut Scope) -> Parsed<Vector> {
        let name = &from.vectors[place].0;
        match from.norms.get(&place) {
            _ if place == ONE => Ok(Vector::unknown(ONE)),
            None => self.vectors.get(&place).cloned().ok_or_else(|| missing(name)),
            Some(parts) => {
                let parts = parts.iter().map(|part| self.vector(part, from, to)).collect::<Parsed<_>>()?;
                to.norm(&format!("{name} no. {}", to.norms.len() + 1), parts)
            }
        }
    }

    fn vector(&self, vector: &Vector, from: &Scope, to: &mut Scope) -> Parsed<Vector> {
        vector.terms().try_fold(Vector::ZERO, |sum, (place, coefficient)| {
            let sum = sum.plus_times(&self.constant(coefficient, from)?, &self.unknown(place, from, to)?);
            Value::Vector(sum.clone()).checked().map(|_| sum)
        })
    }

    /// A form in the unknowns of `from`, as one in those of `to`.
    pub(super) fn form(&self, form: &Form, from: &Scope, to: &mut Scope) -> Parsed<Form> {
        form.terms().try_fold(Form::ZERO, |sum, (term, coefficient)| {
            let unknown = match term {
                Term::Number(k) => self.numbers.get(&k).cloned().ok_or_else(|| missing(&from.numbers[k]))?,
                Term::Product(i, j) => self.unknown(i, from, to)?.dot(&self.unknown(j, from, to)?),
            };
            let sum = sum.plus_times(&self.constant(coefficient, from)?, &unknown);
            Value::Form(sum.clone()).checked().map(|_| sum)
        })
    }

    /// Fails unless what stands for this parameter of `from` is within its ends, on the whole range of `to`.
    pub(super) fn require_in_range(&self, place: usize, from: &Scope, to: &Scope) -> Parsed<()> {
        let (parameter, value) = (&from.range.parameters[place], &self.parameters[&place]);
        let doubt = format!("this may put {} outside its range", parameter.name);
        let ends = [(&parameter.low, 1)].into_iter().chain(parameter.high.iter().map(|end| (end, -1)));
        for (end, sign) in ends.filter(|_| !to.is_reread) {
            let room = &(value - &self.constant(&end.at, from)?) * &Fraction::whole(sign);
            to.range.require(&room, if end.is_closed { Ordering::is_ge } else { Ordering::is_gt }, &doubt)?;
        }
        Ok(())
    }
}
