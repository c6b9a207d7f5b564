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
            let value =
                self.parameters.get(&k).cloned().or((!fraction.depends_on(k)).then(|| Fraction::whole(0)));
            value.ok_or_else(|| missing(&parameter.name))
        });
        composed(fraction, &values.collect::<Parsed<Vec<_>>>()?)
    }

    /// What stands for each vector, or why nothing does. A norm is of earlier ones, and is made only if it is `needed`.
    fn images(&self, needed: &Form, from: &Scope, to: &mut Scope) -> Vec<Parsed<Vector>> {
        let mut is_needed = vec![false; from.vectors.len()];
        for (term, _) in needed.terms() {
            if let Term::Product(i, j) = term {
                (is_needed[i], is_needed[j]) = (true, true);
            }
        }
        for (&place, parts) in from.norms.iter().rev() {
            let is_outer_needed = is_needed[place];
            parts.iter().flat_map(Vector::terms).for_each(|(k, _)| is_needed[k] |= is_outer_needed);
        }
        let mut images: Vec<Parsed<Vector>> = vec![Ok(Vector::unknown(ONE))];
        for (place, (name, _)) in from.vectors.iter().enumerate().skip(1) {
            let image = match from.norms.get(&place).filter(|_| is_needed[place]) {
                None => self.vectors.get(&place).cloned().ok_or_else(|| missing(name)),
                Some(parts) => {
                    (parts.iter().map(|part| self.vector(part, from, &images)).collect::<Parsed<_>>())
                        .and_then(|parts| to.norm(&format!("{name} no. {}", to.norms.len() + 1), parts))
                }
            };
            images.push(image);
        }
        images
    }

    fn vector(&self, vector: &Vector, from: &Scope, images: &[Parsed<Vector>]) -> Parsed<Vector> {
        vector.terms().try_fold(Vector::ZERO, |sum, (place, coefficient)| {
            let sum = sum.plus_times(&self.constant(coefficient, from)?, &images[place].clone()?);
            Value::Vector(sum.clone()).checked().map(|_| sum)
        })
    }

    /// A form in the unknowns of `from`, as one in those of `to`.
    pub(super) fn form(&self, form: &Form, from: &Scope, to: &mut Scope) -> Parsed<Form> {
        let images = self.images(form, from, to);
        form.terms().try_fold(Form::ZERO, |sum, (term, coefficient)| {
            let unknown = match term {
                Term::Number(k) => self.numbers.get(&k).cloned().ok_or_else(|| missing(&from.numbers[k]))?,
                Term::Product(i, j) => images[i].clone()?.dot(&images[j].clone()?),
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
