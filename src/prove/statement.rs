//! A statement, and the ways to a proof of it.

use std::fmt;
use std::sync::OnceLock;

use super::check::check;
use super::content::{Content, Goal};
use super::form::{Form, Term};
use super::fraction::Fraction;
use super::line::number;
use super::parse::parse;
use super::print;
use super::program::{Example, excess};
use super::ratio::ratio;
use super::sample::{is_inhabited, samples};
use super::search::search;
use super::stored::STORED;
use crate::error::{Error, Result};

/// How well an example meets the hypotheses, so that rounding does not undo them. Less room leaves more excess.
const ROOMS: [f64; 2] = [1e-4, 1e-7];

/// Inequalities about one step, for all convex problems in all dimensions. The [module](crate::prove) has the language.
#[derive(Clone, Debug)]
pub struct Statement {
    text: String,
    name: String,
    /// The name in its text, and the parameters that are fixed.
    title: String,
    fixed: Vec<(String, Fraction)>,
    pub(crate) content: Content,
}

/// A certificate that the exact checker has accepted. It displays as the text that [`Statement::check`] reads.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Proof(String);

impl fmt::Display for Proof {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

/// The built-in statements, named as the claims are. All are true but `proposition-1-bare`.
pub fn statements() -> &'static [Statement] {
    static ALL: OnceLock<Vec<Statement>> = OnceLock::new();
    ALL.get_or_init(|| STORED.iter().map(|(text, _)| Statement::parse(text).expect("it is tested")).collect())
}

/// The built-in statement of this claim.
pub fn statement(id: &str) -> Result<&'static Statement> {
    statements().iter().find(|statement| statement.name() == id).ok_or_else(|| {
        let names: Vec<&str> = statements().iter().map(Statement::name).collect();
        Error::invalid(format!("{id:?}"), format!("is none of the one-step statements: {}", names.join(", ")))
    })
}

impl Statement {
    /// Reads a statement. An error names its line.
    pub fn parse(text: &str) -> Result<Self> {
        let content = parse(text, &[])?;
        let is_namesake = |built_in: &str| {
            built_in != text
                && built_in.lines().any(|line| line.strip_prefix("statement ") == Some(&content.name))
        };
        let prefix = if STORED.iter().any(|(built_in, _)| is_namesake(built_in)) { "own-" } else { "" };
        Ok(Self {
            text: text.to_owned(),
            name: [prefix, &content.name].concat(),
            title: content.name.clone(),
            fixed: Vec::new(),
            content,
        })
    }

    /// The name on its `statement` line. If a built-in statement has that name, `own-` comes before it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text that it was read from.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The names of its parameters.
    pub fn parameters(&self) -> impl Iterator<Item = &str> {
        self.content.scope.range.parameters.iter().map(|parameter| parameter.name.as_str())
    }

    /// The statement at one value of a parameter, which has to be in its range.
    ///
    /// The value is exactly what it displays as: `0.7` is 7/10, and `"1/3"` is a third.
    pub fn fix(&self, parameter: &str, value: impl fmt::Display) -> Result<Self> {
        if !self.parameters().any(|name| name == parameter)
            || self.fixed.iter().any(|(name, _)| name == parameter)
        {
            return Err(Error::invalid(parameter, format!("is no free parameter of {}", self.name())));
        }
        let refusal = |cause: String| Error::invalid(format!("{parameter} = {value}"), cause);
        let exact =
            number(&value.to_string()).ok_or_else(|| refusal("is no decimal number or fraction".into()))?;
        let title = format!("{} at {parameter} = {}", self.title, print::number(&exact));
        let fixed = [&self.fixed[..], &[(parameter.to_owned(), exact)]].concat();
        let content = parse(&self.text, &fixed).ok().filter(|content| is_inhabited(&content.scope.range));
        let content = content.ok_or_else(|| refusal(format!("is outside the range of {}", self.name)))?;
        Ok(Self { text: self.text.clone(), name: self.name.clone(), title, fixed, content })
    }

    /// [`fix`](Self::fix), for the parameter `ρ` or `rho`.
    pub fn at_rho(&self, value: impl fmt::Display) -> Result<Self> {
        self.fix(self.parameters().find(|&name| name == "rho").unwrap_or("ρ"), value)
    }

    /// Whether the hypotheses are found to leave nothing for a goal to say, as they do when they contradict each other.
    ///
    /// Zero meets any hypothesis, so that is when they force each term of the goal, or both of its sides, to be zero.
    pub fn is_vacuous(&self) -> bool {
        let is_at_most_zero = |left: Form| search(&self.content, &Goal { left, right: Form::ZERO }).is_some();
        let vanishes = |form: &Form| is_at_most_zero(form.clone()) && is_at_most_zero(Form::ZERO.minus(form));
        let is_zero = |(term, _): (Term, &Fraction)| match term {
            Term::Number(_) => vanishes(&Form::unknown(term)),
            Term::Product(i, j) => {
                [i, j].into_iter().any(|k| is_at_most_zero(Form::unknown(Term::Product(k, k))))
            }
        };
        let assumed = self.content.facts.iter().filter(|fact| !fact.name.contains(" above ")).count();
        // One hypothesis has none to contradict, and may be meant to show that something is zero.
        let is_asked = |goal: &&Goal| !goal.slack().is_zero() && assumed > usize::from(goal.right.is_zero());
        self.stored_certificate().is_none()
            && self.content.goals.iter().filter(is_asked).any(|Goal { left, right }| {
                left.terms().chain(right.terms()).all(is_zero)
                    || [left, right].into_iter().all(|side| !side.is_zero() && vanishes(side))
            })
    }

    /// Checks a certificate in exact arithmetic. This is the only source of a [`Proof`], and an error says what is wrong.
    ///
    /// Where a parameter is fixed, a certificate for the whole range will do too.
    pub fn check(&self, certificate: &str) -> Result<Proof> {
        check(&self.content, &self.title, certificate)
            .map(|()| Proof(certificate.to_owned()))
            .or_else(|error| self.unfixed().and_then(|whole| whole.check(certificate).ok()).ok_or(error))
    }

    /// The certificate that is stored for a built-in statement. It has yet to be checked.
    pub fn stored_certificate(&self) -> Option<&'static str> {
        STORED.iter().find(|(text, _)| *text == self.text)?.1
    }

    /// A proof from the stored certificate, or else from the [`search`](Self::search).
    pub fn prove(&self) -> Option<Proof> {
        self.stored_certificate()
            .and_then(|certificate| self.check(certificate).ok())
            .or_else(|| self.search())
    }

    /// Has the solver look for a certificate, and checks it. `None` does not mean that the statement is false.
    pub fn search(&self) -> Option<Proof> {
        let sums: Option<Vec<_>> =
            self.content.goals.iter().map(|goal| search(&self.content, goal)).collect();
        let found =
            sums.and_then(|sums| self.check(&print::certificate(&self.content, &self.title, &sums)).ok());
        found.or_else(|| self.unfixed()?.search())
    }

    /// The statement on its whole range, if this one is not.
    fn unfixed(&self) -> Option<Self> {
        if self.fixed.is_empty() { None } else { Self::parse(&self.text).ok() }
    }

    /// The largest left side over right side, in floating point; `None` if the solver settles on no finite one.
    ///
    /// A parameter that is not fixed is put 1 above its only end, or two fifths along its interval. It moves
    /// if a fixed one needs that.
    pub fn worst_case(&self) -> Option<f64> {
        let at = samples(&self.content.scope.range).next()?;
        self.content
            .goals
            .iter()
            .try_fold(0.0, |worst, goal| Some(ratio(&self.content, goal, &at)?.max(worst)))
    }

    /// Worst cases in which a goal seems to fail, over a spread of parameters.
    pub(crate) fn suspects(&self) -> impl Iterator<Item = Example> {
        let content = &self.content;
        let all: Vec<usize> = (0..content.facts.len()).collect();
        let rooms =
            if content.facts.iter().all(|fact| fact.is_of_problem) { &ROOMS[..1] } else { &ROOMS[..] };
        let trials = samples(&content.scope.range).flat_map(move |at| {
            content
                .goals
                .iter()
                .flat_map(|goal| rooms.iter().map(move |&room| (goal, room)))
                .map(move |(goal, room)| (at.clone(), goal, room))
        });
        trials.filter_map(move |(at, goal, room)| {
            Some(
                excess(content, goal, &all, &at, room)
                    .filter(|found| found.cost > 1e-8)?
                    .example(content, &at),
            )
        })
    }
}
