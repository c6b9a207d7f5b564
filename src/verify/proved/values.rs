//! A proved statement, evaluated on what the shipped code computed.

use num_traits::ToPrimitive;

use crate::prove::Statement;
use crate::prove::content::{Content, Goal};
use crate::prove::form::{Form, Term, Vector};
use crate::prove::fraction::Fraction;
use crate::prove::polynomial::Polynomial;
use crate::prove::scope::ONE;
use crate::verify::engine::bounded::Point;
use crate::verify::engine::comparison::fact;
use crate::verify::instance::Setting;
use crate::verify::instance::oracle::{Evaluation, Minimum, Oracle};
use crate::verify::{Bounded, Comparison, Float, Verdict, at_most, equal};

const AT_WORST: &str = "the statement holds at its worst case";
/// Whole numbers up to this size are exact in `f64`.
const EXACT: f64 = 9e15;

/// Values for some of a statement's parameters and unknowns, by their places.
#[derive(Clone)]
pub(crate) struct Values<'a> {
    content: &'a Content,
    pub(super) parameters: Vec<Bounded>,
    pub(super) vectors: Vec<Option<Point>>,
    pub(super) numbers: Vec<Option<Bounded>>,
}

fn scalar(value: Bounded) -> Point {
    Point::exact(vec![value.value]).widened(value.error())
}

impl<'a> Values<'a> {
    pub(super) fn blank(content: &'a Content) -> Self {
        let scope = &content.scope;
        let (parameters, mut vectors) =
            (vec![f64::NAN.into(); scope.range.parameters.len()], vec![None; scope.vectors.len()]);
        vectors[ONE] = Some(scalar(1.0.into()));
        Self { content, parameters, vectors, numbers: vec![None; scope.numbers.len()] }
    }

    /// For a built-in statement. A name that it does not have is passed over.
    pub(crate) fn of(id: &str) -> Self {
        Self::blank(&crate::prove::statement(id).expect("the statement is built in").content)
    }

    /// Sets a parameter, an unknown number or a scalar.
    pub(crate) fn number(mut self, name: &str, value: Bounded) -> Self {
        let scope = &self.content.scope;
        if let Some(place) = scope.range.parameters.iter().position(|parameter| parameter.name == name) {
            self.parameters[place] = value;
        } else if let Some(place) = scope.numbers.iter().position(|known| known == name) {
            self.numbers[place] = Some(value);
        }
        self.vector(name, &scalar(value))
    }

    pub(crate) fn numbers(self, numbers: &[(&str, Bounded)]) -> Self {
        numbers.iter().fold(self, |values, &(name, value)| values.number(name, value))
    }

    pub(crate) fn vectors(self, vectors: &[(&str, &Point)]) -> Self {
        vectors.iter().fold(self, |values, (name, value)| values.vector(name, value))
    }

    /// What the statement says of the next step of a run. All that is new there has no value.
    pub(crate) fn carried(&self) -> Self {
        let mut next = Self::blank(self.content);
        if let Some(carried) = &self.content.next {
            carried.parameters.iter().for_each(|(&k, to)| next.parameters[k] = self.constant(to));
            carried.vectors.iter().for_each(|(&k, to)| next.vectors[k] = self.sum(to));
            carried.numbers.iter().for_each(|(&k, to)| next.numbers[k] = self.form(to).map(|to| to.0));
        }
        next
    }

    pub(crate) fn vector(mut self, name: &str, value: &Point) -> Self {
        if let Some(place) = self.content.scope.vectors.iter().position(|(known, _)| known == name) {
            self.vectors[place] = Some(value.clone());
        }
        self
    }

    pub(super) fn vector_called(&self, name: &str) -> Option<&Point> {
        self.vectors[self.content.scope.vectors.iter().position(|(known, _)| known == name)?].as_ref()
    }

    /// The subproblem H, and the point `now` of it at `x`.
    pub(crate) fn step(self, setting: &Setting, x: &Point, at: &Evaluation) -> Self {
        let inputs =
            self.number("β", setting.beta).vector("y", &setting.center).vector("λ", &setting.multiplier);
        inputs.vector("x", x).point("now", at.value, &at.multiplier)
    }

    /// The subproblem H′, and the point `next` of it.
    pub(crate) fn next(self, before: &Setting, setting: &Setting, at: &Evaluation) -> Self {
        let inputs = self.number("ρ", setting.beta / before.beta).vector("y'", &setting.center);
        inputs.vector("λ'", &setting.multiplier).point("next", at.value, &at.multiplier)
    }

    pub(crate) fn point(self, name: &str, value: Bounded, multiplier: &Point) -> Self {
        self.number(&format!("{name}.value"), value).vector(&format!("{name}.multiplier"), multiplier)
    }

    /// The point `name` of φ_s.
    pub(crate) fn smooth_part(self, name: &str, oracle: &Oracle, setting: &Setting, x: &Point) -> Self {
        let at = oracle.evaluate(setting, x);
        let values = self.number(&format!("{name}.value"), at.value - oracle.proximal_part(setting, x));
        values.vector(&format!("{name}.slope"), &at.gradient)
    }

    pub(crate) fn minimum(self, name: &str, minimum: &Minimum) -> Self {
        self.point(name, minimum.value, &minimum.multiplier).vector(&format!("{name}.x"), &minimum.x)
    }

    /// Gives the point `to` the values of the point `from`.
    pub(crate) fn copying(mut self, from: &str, to: &str) -> Self {
        for field in [".x", ".multiplier"] {
            let known = self.vector_called(&[from, field].concat()).cloned();
            self = known.into_iter().fold(self, |values, known| values.vector(&[to, field].concat(), &known));
        }
        let place = self.content.scope.numbers.iter().position(|name| *name == [from, ".value"].concat());
        let value = place.and_then(|place| self.numbers[place]);
        value.into_iter().fold(self, |values, value| values.number(&[to, ".value"].concat(), value))
    }

    pub(super) fn constant(&self, fraction: &Fraction) -> Bounded {
        let of = |polynomial: &Polynomial| -> Bounded {
            let terms = polynomial.terms().map(|(powers, whole)| {
                let whole = whole.to_f64().unwrap_or(f64::NAN);
                let start =
                    if whole.abs() < EXACT { Bounded::exact(whole) } else { Bounded::computed(whole, 0.0) };
                let factors = self
                    .parameters
                    .iter()
                    .zip(powers)
                    .flat_map(|(&value, &power)| (0..power).map(move |_| value));
                factors.fold(start, |product, factor| product * factor)
            });
            terms.sum()
        };
        of(&fraction.numerator) / of(&fraction.denominator)
    }

    fn unknown(&self, place: usize) -> Option<Point> {
        let Some(parts) = self.content.scope.norms.get(&place) else { return self.vectors[place].clone() };
        let parts = parts.iter().filter(|part| part.terms().next().is_some()).map(|part| self.sum(part));
        Some(scalar(
            parts.collect::<Option<Vec<Point>>>()?.iter().map(Point::norm_squared).sum::<Bounded>().sqrt(),
        ))
    }

    /// `None` if it is zero, which has no length, or if an unknown in it has no value.
    fn sum(&self, vector: &Vector) -> Option<Point> {
        self.combination(vector, self.unknown(vector.terms().next()?.0)?.entries.len())
    }

    /// `None` if an unknown in it has no value.
    pub(super) fn combination(&self, vector: &Vector, size: usize) -> Option<Point> {
        vector.terms().try_fold(Point::exact(vec![0.0.into(); size]), |sum, (place, coefficient)| {
            Some(sum.plus(&self.unknown(place)?.times(self.constant(coefficient))))
        })
    }

    /// The form's value, and the part of its error that would remain if the unknowns were exact.
    pub(super) fn form(&self, form: &Form) -> Option<(Bounded, f64)> {
        let unknown = |(term, _)| match term {
            Term::Number(k) => self.numbers[k].map(|number| (number, number.value().abs())),
            Term::Product(i, j) => {
                let (a, b) = self.unknown(i).zip(self.unknown(j))?;
                Some((a.dot(&b), a.length() * b.length()))
            }
        };
        let unknowns: Vec<(Bounded, f64)> = form.terms().map(unknown).collect::<Option<_>>()?;
        Some(form.terms().zip(unknowns).fold(
            (Bounded::ZERO, 0.0),
            |(sum, rounding), ((_, coefficient), (unknown, size))| {
                let coefficient = self.constant(coefficient);
                let own = size * (coefficient.error() + Float::F128.rounding() * coefficient.value().abs());
                (sum + coefficient * unknown, rounding + own)
            },
        ))
    }

    /// The statement's goals, on these values.
    pub(super) fn goals(&self) -> Vec<Comparison> {
        let compare = |(number, goal): (usize, &Goal)| match self.form(&goal.left).zip(self.form(&goal.right))
        {
            Some(((left, _), (right, _))) => {
                at_most(AT_WORST, left, right).noting(format!(", in goal {number}"))
            }
            None => fact("each unknown of the statement has a value", false),
        };
        (1..).zip(self.content.shown()).map(compare).collect()
    }

    /// The inequalities that a proof takes on trust, where these values violate them or cannot show them.
    fn broken_facts(&self) -> impl Iterator<Item = Comparison> {
        const TRUE: &str = "what the proof takes on trust is true";
        let proof = crate::prove::statement(&self.content.name).ok().and_then(Statement::stored_certificate);
        self.content.facts.iter().filter_map(move |known| {
            let (comparison, name) = (
                self.form(&known.form).map(|(room, _)| at_most(TRUE, 0.0, room)),
                format!("[{}]", known.name),
            );
            let is_used = || proof.is_some_and(|proof| proof.contains(&name));
            let comparison = comparison
                .or_else(|| is_used().then(|| fact("each fact of the proof has a value", false)))?;
            (comparison.verdict() == Verdict::Violated).then(|| comparison.noting(format!(", in {name}")))
        })
    }

    /// That the `sampled` inequalities are the statement's goals: each has the same room, to rounding in F128.
    pub(crate) fn agreement(&self, sampled: &[Comparison]) -> Vec<Comparison> {
        const SAME: &str = "the inequality that is sampled is the one that is proved";
        let mut checks = vec![fact(SAME, sampled.len() == self.content.shown().count())];
        for (sampled, goal) in sampled.iter().zip(self.content.shown()) {
            let rounding = Float::F128.rounding();
            let of_sides = rounding * (sampled.left.value().abs() + sampled.right.value().abs());
            checks.push(self.form(&goal.left).zip(self.form(&goal.right)).map_or(
                fact(SAME, false),
                |(left, right)| {
                    let error = of_sides + left.1 + right.1;
                    let proved = Bounded::exact((right.0 - left.0).value).widened(error);
                    equal(SAME, (sampled.right - sampled.left).value, proved).beside(error / rounding)
                },
            ));
        }
        checks.into_iter().chain(self.broken_facts()).collect()
    }

    /// The statement's hypotheses and goals on these values. Their terms are expanded, so rounding decides only some.
    pub(crate) fn evaluation(&self) -> Vec<Comparison> {
        const HOLDS: &str = "the proved statement holds on the shipped code's values";
        let has_values = self.parameters.iter().all(|value| !value.value().is_nan());
        let goals = self.content.goals.iter().zip(1..).map(|(goal, number)| {
            let sides = self.form(&goal.left).zip(self.form(&goal.right));
            let comparison = sides.map(|((left, _), (right, _))| at_most(HOLDS, left, right).unranked());
            comparison
                .unwrap_or(fact("each unknown of the statement has a value", false))
                .noting(format!(", in goal {number} of {}", self.content.name))
        });
        let checks = goals.chain([fact("each parameter has a value", has_values)]).chain(self.broken_facts());
        checks.filter(|check| check.verdict() != Verdict::Inconclusive).collect()
    }

    /// The `sampled` inequalities, and their [`agreement`](Self::agreement).
    pub(crate) fn tie(&self, sampled: Vec<Comparison>) -> Vec<Comparison> {
        let agreement = self.agreement(&sampled);
        [sampled, agreement].concat()
    }
}
