//! A statement, and the ways to a proof of it.

use std::fmt;
use std::sync::OnceLock;

use super::certificate;
use super::check::check;
use super::content::{Content, Goal, Ground};
use super::form::{Form, Term};
use super::fraction::Fraction;
use super::line::number;
use super::parse::parse;
use super::program::{Example, excess};
use super::ratio::ratio;
use super::sample::{is_inhabited, samples};
use super::scope::{ONE, Parsed};
use super::search::search;
use super::stored::{STORED, name_of, place_of};
use super::{latex, print};
use crate::error::{Error, Result};

/// How well an example meets the hypotheses, so that rounding does not undo them. Less room leaves more excess.
const ROOMS: [f64; 2] = [1e-4, 1e-7];

/// Inequalities about one step or a whole run, for all convex problems in all dimensions. The [module](crate::prove) has the language.
#[derive(Clone, Debug)]
pub struct Statement {
    text: String,
    name: String,
    /// The name in its text, and the parameters that are fixed.
    title: String,
    fixed: Vec<(String, Fraction)>,
    /// The statements before it in its text.
    lemmas: Vec<Content>,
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

/// The built-in statements. Each has its claim's id, perhaps with a word after it. All are true but `proposition-1-bare`.
pub fn statements() -> &'static [Statement] {
    static ALL: OnceLock<Vec<Statement>> = OnceLock::new();
    ALL.get_or_init(|| (0..STORED.len()).map(|place| stored(place).clone()).collect())
}

fn stored(place: usize) -> &'static Statement {
    static READ: [OnceLock<Statement>; STORED.len()] = [const { OnceLock::new() }; STORED.len()];
    READ[place].get_or_init(|| Statement::parse(STORED[place].0).expect("it is tested"))
}

/// The built-in statement with this id.
pub fn statement(id: &str) -> Result<&'static Statement> {
    place_of(id).map(stored).ok_or_else(|| {
        let names: Vec<&str> = STORED.iter().map(|(text, _)| name_of(text)).collect();
        Error::invalid(format!("{id:?}"), format!("is none of the built-in statements: {}", names.join(", ")))
    })
}

/// A built-in statement for another to use, once its certificate has been checked.
fn library(name: &str) -> Parsed<&'static Content> {
    static IS_PROVED: [OnceLock<bool>; STORED.len()] = [const { OnceLock::new() }; STORED.len()];
    let is_proved = |place: usize| STORED[place].1.is_some_and(|proof| stored(place).check(proof).is_ok());
    let place = place_of(name).filter(|&place| *IS_PROVED[place].get_or_init(|| is_proved(place)));
    let unknown = || format!("`{name}` is no statement above this one, and no built-in one that has a proof");
    place.map(|place| &stored(place).content).ok_or_else(unknown)
}

impl Statement {
    /// Reads a statement, and any lemmas that come before it. An error names its line.
    pub fn parse(text: &str) -> Result<Self> {
        let mut lemmas = parse(text, 0, &[], &library)?;
        let content = lemmas.remove(lemmas.len() - 1);
        let is_namesake = place_of(&content.name).is_some_and(|place| STORED[place].0 != text);
        let (name, title) =
            ([if is_namesake { "own-" } else { "" }, &content.name].concat(), content.name.clone());
        Ok(Self { text: text.to_owned(), name, title, fixed: Vec::new(), lemmas, content })
    }

    /// Its lemmas and then itself, each with the title that a certificate gives it.
    pub(super) fn parts(&self) -> Vec<(&str, &Content)> {
        self.lemmas
            .iter()
            .map(|lemma| (lemma.name.as_str(), lemma))
            .chain([(self.title.as_str(), &self.content)])
            .collect()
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
        let again = parse(&self.text, self.lemmas.len(), &fixed, &library);
        let content = again
            .map_err(|error| {
                refusal(format!("is outside the range of {}, or does not suit it: {error}", self.name))
            })?
            .pop();
        let content = content.filter(|content| is_inhabited(&content.scope.range));
        let content = content.ok_or_else(|| refusal(format!("is outside the range of {}", self.name)))?;
        Ok(Self { title, fixed, content, ..self.clone() })
    }

    /// [`fix`](Self::fix), for the parameter `ρ` or `rho`.
    pub fn at_rho(&self, value: impl fmt::Display) -> Result<Self> {
        self.fix(self.parameters().find(|&name| name == "rho").unwrap_or("ρ"), value)
    }

    /// Whether the hypotheses are found to leave nothing for a goal to say, as they do when they contradict each other.
    ///
    /// Zero meets any hypothesis that has no constant, so that is also when they force each term of the goal, or both of its sides, to be zero.
    pub fn is_vacuous(&self) -> bool {
        let (content, all) = (&self.content, self.content.known_after(usize::MAX));
        let is_at_most_zero = |left: Form| search(content, &Form::ZERO.minus(&left), all.clone()).is_ok();
        let vanishes = |form: &Form| is_at_most_zero(form.clone()) && is_at_most_zero(Form::ZERO.minus(form));
        let is_zero = |(term, _): (Term, &Fraction)| match term {
            Term::Number(_) => vanishes(&Form::unknown(term)),
            Term::Product(i, j) => {
                [i, j].into_iter().any(|k| is_at_most_zero(Form::unknown(Term::Product(k, k))))
            }
        };
        let assumed = content
            .facts
            .iter()
            .filter(|fact| matches!(fact.ground, Ground::Hypothesis | Ground::Invariant))
            .count();
        // One hypothesis has none to contradict, and may be meant to show that something is zero.
        let is_asked = |goal: &&Goal| !goal.slack().is_zero() && assumed > usize::from(goal.right.is_zero());
        let says_nothing = |Goal { left, right, .. }: &Goal| {
            left.terms().chain(right.terms()).all(is_zero)
                || [left, right].into_iter().all(|side| !side.is_zero() && vanishes(side))
        };
        let is_absurd = || assumed > 0 && is_at_most_zero(Form::unknown(Term::Product(ONE, ONE)));
        self.stored_certificate().is_none()
            && (is_absurd() || content.shown().filter(is_asked).any(says_nothing))
    }

    /// Checks a certificate in exact arithmetic. This is the only source of a [`Proof`], and an error says what is wrong.
    ///
    /// Where a parameter is fixed, a certificate for the whole range will do too.
    pub fn check(&self, certificate: &str) -> Result<Proof> {
        check(&self.parts(), certificate)
            .map(|()| Proof(certificate.to_owned()))
            .or_else(|error| self.unfixed().and_then(|whole| whole.check(certificate).ok()).ok_or(error))
    }

    /// The certificate that is stored for a built-in statement. It has yet to be checked.
    pub fn stored_certificate(&self) -> Option<&'static str> {
        STORED.iter().find(|(text, _)| *text == self.text)?.1
    }

    /// A proof from the stored certificate, or else from the [`search`](Self::search).
    pub fn prove(&self) -> Option<Proof> {
        self.attempt(false).ok()
    }

    /// Has the solver look for a certificate, and checks it. `None` does not mean that the statement is false.
    pub fn search(&self) -> Option<Proof> {
        self.attempt(true).ok()
    }

    /// [`prove`](Self::prove), or with `afresh` the [`search`](Self::search). An error says why no proof was found, and what to try.
    pub fn attempt(&self, afresh: bool) -> Result<Proof> {
        let stored = self
            .stored_certificate()
            .filter(|_| !afresh)
            .and_then(|certificate| self.check(certificate).ok());
        let found = stored.map_or_else(|| self.attempt_here(), Ok);
        found.or_else(|doubt| self.unfixed().and_then(|whole| whole.search()).ok_or(doubt))
    }

    /// The search, at the values that are fixed.
    pub(super) fn attempt_here(&self) -> Result<Proof> {
        certificate::find(&self.parts()).and_then(|certificate| self.check(&certificate))
    }

    /// The statement and its proof as LaTeX, which needs the package `amsmath`.
    pub fn latex(&self, proof: &Proof) -> String {
        latex::document(&self.text, &proof.0)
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
        self.content.shown().try_fold(0.0, |worst, goal| Some(ratio(&self.content, goal, &at)?.max(worst)))
    }

    /// Worst cases in which a goal seems to fail, over a spread of parameters. One step says nothing of a run.
    pub(crate) fn suspects(&self) -> impl Iterator<Item = Example> {
        let content = &self.content;
        let given = content.known_after(0).into_iter().filter(|&k| content.facts[k].ground != Ground::Shown);
        let given: Vec<usize> = given.collect();
        let needs_room = content.facts.iter().any(|fact| content.is_checked(fact.ground));
        let rooms = if needs_room { &ROOMS[..] } else { &ROOMS[..1] };
        let trials = samples(&content.scope.range).filter(|_| content.next.is_none()).flat_map(move |at| {
            content
                .shown()
                .flat_map(|goal| rooms.iter().map(move |&room| (goal, room)))
                .map(move |(goal, room)| (at.clone(), goal, room))
        });
        trials.filter_map(move |(at, goal, room)| {
            Some(
                excess(content, &goal.slack(), &given, &at, room)
                    .filter(|found| found.cost > 1e-8)?
                    .example(content, &at),
            )
        })
    }
}
