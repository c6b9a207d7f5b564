//! The checker, which has the last word. It uses no solver and no float.

use std::cmp::Ordering;

use super::content::{Content, Goal};
use super::form::{Form, Term, Vector};
use super::fraction::Fraction;
use super::line::{Line, each_line};
use super::scope::Parsed;
use crate::error::{Error, Result};

/// A goal's right side less its left, as a weighted sum of things that are not negative.
#[derive(Clone, Debug, Default)]
pub(super) struct Decomposition {
    /// By their places in the statement.
    pub(super) facts: Vec<(Fraction, usize)>,
    pub(super) squares: Vec<(Fraction, Vector)>,
}

impl Decomposition {
    /// What the sum leaves of the goal.
    pub(super) fn remainder(&self, content: &Content, goal: &Goal) -> Form {
        let facts = self.facts.iter().map(|(weight, place)| (weight, content.facts[*place].form.clone()));
        let squares = self.squares.iter().map(|(weight, vector)| (weight, vector.squared()));
        facts.chain(squares).fold(goal.slack(), |rest, (weight, form)| rest.plus_times(&-weight, &form))
    }

    /// Reads `WEIGHT times [FACT]` or `WEIGHT times |VECTOR|^2`, and refuses a weight that may be negative.
    fn read_term(&mut self, content: &Content, line: &mut Line) -> Parsed<()> {
        let (scope, weight) = (&content.scope, line.constant(&content.scope)?);
        scope.range.require(
            &weight,
            Ordering::is_ge,
            "this weight may be negative or undefined in the range",
        )?;
        line.expect("times")?;
        if line.take("[") {
            let name = line.until(']');
            let place = content.facts.iter().position(|fact| fact.name == name);
            self.facts
                .push((weight, place.ok_or_else(|| format!("the statement has no inequality {name:?}"))?));
            return line.expect("]");
        }
        let vector = line.expect("|").and_then(|()| line.rest_of_square(scope))?;
        for (_, coefficient) in vector.terms() {
            let divisor = coefficient.denominator.clone().into();
            scope.range.require(&divisor, Ordering::is_ne, "this vector may be undefined in the range")?;
        }
        self.squares.push((weight, vector));
        Ok(())
    }
}

/// Succeeds only if the certificate proves each goal of the statement called `title`, on its whole range.
pub(super) fn check(content: &Content, title: &str, certificate: &str) -> Result<()> {
    let (mut sums, mut lines) = (Vec::<Decomposition>::new(), 0);
    each_line(certificate, &mut |line| {
        lines += 1;
        match lines {
            1 => line.expect("version").and_then(|()| line.version()),
            2 => match line.expect("proves").map(|()| line.until('\n'))? {
                name if name == title => Ok(()),
                name => Err(format!("this is a certificate for {name:?}, and not for {title:?}")),
            },
            _ if line.take("goal") => {
                sums.push(Decomposition::default());
                line.expect(&sums.len().to_string())
            }
            _ => sums.last_mut().ok_or_else(|| line.unexpected("`goal 1`"))?.read_term(content, line),
        }
    })?;
    if sums.len() != content.goals.len() {
        let counts = format!("has {} goals, but the statement has {}", sums.len(), content.goals.len());
        return Err(Error::invalid("the certificate", counts));
    }
    for (number, (sum, goal)) in (1..).zip(sums.iter().zip(&content.goals)) {
        let left_over = match sum.remainder(content, goal).terms().next() {
            None => continue,
            Some((Term::Number(k), _)) => content.scope.numbers[k].clone(),
            Some((Term::Product(i, j), _)) => {
                format!("<{}, {}>", content.scope.vectors[i].0, content.scope.vectors[j].0)
            }
        };
        return Err(Error::invalid(
            format!("goal {number}"),
            format!("is not the certificate's sum: {left_over} does not cancel"),
        ));
    }
    Ok(())
}
