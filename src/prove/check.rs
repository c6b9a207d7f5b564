//! The checker, which has the last word. It uses no solver and no float.

use std::cmp::Ordering;

use super::content::Content;
use super::form::{Form, Term, Vector};
use super::fraction::Fraction;
use super::line::{Line, each_line};
use super::scope::{Parsed, Scope};
use crate::error::{Error, Result};

/// A weighted sum of things that are not negative.
#[derive(Clone, Debug, Default)]
pub(super) struct Decomposition {
    /// By their places in the statement.
    pub(super) facts: Vec<(Fraction, usize)>,
    pub(super) squares: Vec<(Fraction, Vector)>,
}

impl Decomposition {
    /// What the sum leaves of a goal's right side less its left.
    pub(super) fn remainder(&self, content: &Content, slack: &Form) -> Form {
        let facts = self.facts.iter().map(|(weight, place)| (weight, content.facts[*place].form.clone()));
        let squares = self.squares.iter().map(|(weight, vector)| (weight, vector.squared()));
        facts.chain(squares).fold(slack.clone(), |rest, (weight, form)| rest.plus_times(&-weight, &form))
    }
}

/// The part of a certificate that is about one statement.
struct Part<'a> {
    content: &'a Content,
    /// A copy, since reading a norm may add to it.
    scope: Scope,
    /// How many goals have been begun.
    goals: usize,
    /// Each goal's number, a form that has to be shown not negative, and the sum that it is said to be.
    sums: Vec<(usize, Form, Decomposition)>,
    /// Of a goal by squares, the side whose sign has yet to be begun.
    sign: Option<Form>,
}

impl Part<'_> {
    /// The rest of `goal N`, `goal N by squares` or `goal N sign`.
    fn begin_sum(&mut self, line: &mut Line) -> Parsed<()> {
        self.goals += usize::from(self.sign.is_none());
        line.expect(&self.goals.to_string())?;
        let goal = self.content.goals.get(self.goals - 1).ok_or("the statement has no such goal")?;
        let form = if let Some(side) = self.sign.take() {
            line.expect("sign").map(|()| side)?
        } else if line.take("by") {
            let [squares, side] =
                goal.by_squares().ok_or("only a goal between two scalars can be squared")?;
            self.sign = Some(side);
            line.expect("squares").map(|()| squares)?
        } else {
            goal.slack()
        };
        self.sums.push((self.goals, form, Decomposition::default()));
        Ok(())
    }

    /// Reads `WEIGHT times [FACT]` or `WEIGHT times |VECTOR|^2`, and refuses a weight that may be negative.
    fn read_term(&mut self, line: &mut Line) -> Parsed<()> {
        let (scope, (_, _, sum)) =
            (&mut self.scope, self.sums.last_mut().ok_or_else(|| line.unexpected("`goal 1`"))?);
        let weight = line.constant(scope)?;
        scope.range.require(
            &weight,
            Ordering::is_ge,
            "this weight may be negative or undefined in the range",
        )?;
        line.expect("times")?;
        if line.take("[") {
            let (name, facts) = (line.until(']'), &self.content.facts);
            let place = facts.iter().position(|fact| fact.name == name && fact.after < self.goals);
            let unknown = || format!("the statement has no inequality {name:?} that this goal may use");
            sum.facts.push((weight, place.ok_or_else(unknown)?));
            return line.expect("]");
        }
        let vector = line.expect("|").and_then(|()| line.rest_of_square(scope))?;
        for (_, coefficient) in vector.terms() {
            let divisor = coefficient.denominator.clone().into();
            scope.range.require(&divisor, Ordering::is_ne, "this vector may be undefined in the range")?;
        }
        sum.squares.push((weight, vector));
        Ok(())
    }

    fn conclude(&self) -> Result<()> {
        let (done, wanted) = (self.goals - usize::from(self.sign.is_some()), self.content.goals.len());
        if done != wanted {
            return Err(Error::invalid(
                "the certificate",
                format!("has {done} goals, but the statement has {wanted}"),
            ));
        }
        for (number, form, sum) in &self.sums {
            let left_over = match sum.remainder(self.content, form).terms().next() {
                None => continue,
                Some((Term::Number(k), _)) => self.scope.numbers[k].clone(),
                Some((Term::Product(i, j), _)) => {
                    format!("<{}, {}>", self.scope.vectors[i].0, self.scope.vectors[j].0)
                }
            };
            return Err(Error::invalid(
                format!("goal {number} of {}", self.content.name),
                format!("is not the certificate's sum: {left_over} does not cancel"),
            ));
        }
        Ok(())
    }
}

/// Succeeds only if the certificate proves each goal of each statement, under its title and on its whole range.
pub(super) fn check(statements: &[(&str, &Content)], certificate: &str) -> Result<()> {
    let (mut parts, mut has_version) = (Vec::<Part>::new(), false);
    each_line(certificate, &mut |line| {
        if !std::mem::replace(&mut has_version, true) {
            return line.expect("version").and_then(|()| line.version());
        }
        if line.take("proves") {
            let (name, &(title, content)) =
                (line.until('\n'), statements.get(parts.len()).ok_or("no statement is left")?);
            parts.push(Part {
                content,
                scope: content.scope.clone(),
                goals: 0,
                sums: Vec::new(),
                sign: None,
            });
            return if name == title {
                Ok(())
            } else {
                Err(format!("this is a certificate for {name:?}, and not for {title:?}"))
            };
        }
        let part = parts.last_mut().ok_or_else(|| line.unexpected("`proves`"))?;
        if line.take("goal") { part.begin_sum(line) } else { part.read_term(line) }
    })?;
    match statements.get(parts.len()) {
        Some((title, _)) => {
            Err(Error::invalid("the certificate", format!("has no part that proves {title}")))
        }
        None => parts.iter().try_for_each(Part::conclude),
    }
}
