//! Reads a statement and the lemmas before it, one declaration a line.

use super::content::{Content, Fact, Goal, Ground};
use super::fraction::Fraction;
use super::induction::Induction;
use super::line::{Line, each_line};
use super::points::Functions;
use super::polynomial::MOST_PARAMETERS;
use super::range::{End, Parameter};
use super::sample::is_inhabited;
use super::scope::{Parsed, Space, Value};
use super::{lemma, scalars};
use crate::error::{Error, Result};

const INCOMPLETE: &str = "needs a line `statement NAME`, and a line `show A <= B`";

/// Finds a statement from elsewhere by its name, and only if it has been proved.
pub(super) type Library<'a> = &'a dyn Fn(&str) -> Parsed<&'static Content>;

struct Reader<'a> {
    content: Content,
    functions: Functions,
    induction: Option<Induction>,
    fixed: &'a [(String, Fraction)],
}

/// The text's statements. In the one at place `last`, the `fixed` parameters are replaced by their values.
pub(super) fn parse(
    text: &str,
    last: usize,
    fixed: &[(String, Fraction)],
    library: Library,
) -> Result<Vec<Content>> {
    let reader_at = |place: usize| {
        let fixed = if place == last { fixed } else { &[] };
        Reader {
            content: Content::new(!fixed.is_empty()),
            functions: Functions::default(),
            induction: None,
            fixed,
        }
    };
    let (mut earlier, mut reader) = (Vec::new(), reader_at(0));
    each_line(text, &mut |line| {
        let word = line.name()?;
        if word == "statement" && !reader.content.name.is_empty() {
            let lemma = std::mem::replace(&mut reader, reader_at(earlier.len() + 1)).finish();
            earlier.push(lemma.map_err(|cause| format!("the statement before this one {cause}"))?);
        }
        let (vectors, facts) = (reader.content.scope.vectors.len(), reader.content.facts.len());
        reader.declaration(word, line, &earlier, library)?;
        scalars::add_norms(&mut reader.content, vectors)?;
        scalars::add_products(&mut reader.content, facts)
    })?;
    earlier.push(reader.finish().map_err(|cause| Error::invalid("a statement", cause))?);
    Ok(earlier)
}

/// Whether the sign that comes next is closed, as `<=` is beside `<`.
fn is_closed(line: &mut Line, sign: &str) -> Option<bool> {
    line.take(sign).then(|| line.take("="))
}

fn names<'a>(line: &mut Line<'a>) -> Parsed<Vec<&'a str>> {
    let mut names = vec![line.name()?];
    while line.take(",") {
        names.push(line.name()?);
    }
    Ok(names)
}

impl Reader<'_> {
    fn declaration(
        &mut self,
        word: &str,
        line: &mut Line,
        earlier: &[Content],
        library: Library,
    ) -> Parsed<()> {
        let (content, no_run) = (&mut self.content, format!("`{word}` needs a line `each step` before it"));
        let scope = &mut content.scope;
        match word {
            "version" => line.version(),
            "statement" => {
                content.name = line.until('\n').to_owned();
                let is_plain =
                    content.name.chars().all(|letter| letter.is_alphanumeric() || "-_.".contains(letter));
                match is_plain && earlier.iter().all(|lemma| lemma.name != content.name) {
                    true => Ok(()),
                    false => Err("a statement has a name of its own, of letters, digits and -_.".into()),
                }
            }
            "parameter" => self.parameter(line),
            "vector" | "multiplier" | "scalar" | "number" => {
                names(line)?.iter().try_for_each(|name| match word {
                    "vector" => scope.new_vector(name, Space::Primal).map(drop),
                    "multiplier" => scope.new_vector(name, Space::Dual).map(drop),
                    "scalar" => scope.new_vector(name, Space::Scalar).map(drop),
                    _ => scope.new_number(name).map(drop),
                })
            }
            "convex" => self.functions.convex(scope, &names(line)?, line),
            "subproblem" => self.functions.subproblem(scope, line),
            "point" => self.functions.point(content, line),
            "let" => {
                let (name, (), value) = (line.name()?, line.expect("=")?, line.value(scope)?);
                scope.define(name, value)
            }
            "assume" | "have" | "invariant" => {
                let (name, (), (left, right)) =
                    (line.name()?.to_owned(), line.expect(":")?, line.inequality(scope)?);
                let form = right.minus(&left);
                match word {
                    "assume" => content.add_fact(Fact { name, form, ground: Ground::Hypothesis, after: 0 }),
                    "have" => content
                        .add_goal(Goal { purpose: Some(name.clone()), left, right })
                        .and_then(|()| content.conclude(name, form, Ground::Shown)),
                    _ => self.induction.as_mut().ok_or(no_run)?.invariant(content, &name, (left, right)),
                }
            }
            "use" => {
                let name = line.title();
                let own = earlier.iter().find(|lemma| lemma.name == name);
                lemma::apply(content, own.map_or_else(|| library(name), Ok)?, line)
            }
            "each" if self.induction.is_none() => {
                self.induction = Some(Induction::new(scope, self.functions.names()));
                line.expect("step")
            }
            "each" => Err("a statement has one line `each step`".into()),
            "carry" => self.induction.as_mut().ok_or(no_run)?.carry(content, line),
            "show" => {
                let (left, right) = line.inequality(scope)?;
                content.add_goal(Goal { purpose: None, left, right })
            }
            other => Err(format!("no line starts with `{other}`")),
        }
    }

    /// `p > low`, or `low < p < high`.
    fn parameter(&mut self, line: &mut Line) -> Parsed<()> {
        let scope = &mut self.content.scope;
        let closure = |line: &mut Line, sign| {
            is_closed(line, sign).ok_or_else(|| line.unexpected("a range, as in `a > 0` or `0 < a <= 1`"))
        };
        let (name, low, high) = if line.contains('<') {
            let (low, name) =
                (End { at: line.constant(scope)?, is_closed: closure(line, "<")? }, line.name()?);
            (name, low, Some(End { is_closed: closure(line, "<")?, at: line.constant(scope)? }))
        } else {
            (line.name()?, End { is_closed: closure(line, ">")?, at: line.constant(scope)? }, None)
        };
        let place = scope.range.parameters.len();
        if place == MOST_PARAMETERS {
            return Err(format!("a statement has at most {MOST_PARAMETERS} parameters"));
        }
        let fixed = self.fixed.iter().find(|(known, _)| known == name).map(|(_, value)| value.clone());
        scope.define(name, Value::Constant(fixed.clone().unwrap_or_else(|| Fraction::parameter(place))))?;
        scope.range = scope.range.with(Parameter { name: name.to_owned(), low, high, fixed })?;
        if scope.is_reread || is_inhabited(&scope.range) { Ok(()) } else { Err("this range is empty".into()) }
    }

    fn finish(mut self) -> Parsed<Content> {
        if self.content.name.is_empty() || self.content.shown().next().is_none() {
            return Err(INCOMPLETE.into());
        }
        self.induction.map_or(Ok(()), |induction| induction.close(&mut self.content)).map(|()| self.content)
    }
}
