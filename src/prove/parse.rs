//! Reads a statement, one declaration a line.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::content::{Content, Fact, Goal, Origin, Setting, Tangent};
use super::form::{Form, Vector};
use super::fraction::Fraction;
use super::line::{Line, each_line};
use super::polynomial::MOST_PARAMETERS;
use super::range::{End, Parameter};
use super::sample::is_inhabited;
use super::scope::{Parsed, Scope, Space, Value};
use crate::error::{Error, Result};

const MOST_POINTS: usize = 10;
const MOST_INEQUALITIES: usize = 120;

struct Reader<'a> {
    content: Content,
    /// A subproblem has its setting, and a plain convex function none.
    functions: BTreeMap<String, Option<Setting>>,
    fixed: &'a [(String, Fraction)],
}

/// The text's content, with the `fixed` parameters replaced by their values.
pub(super) fn parse(text: &str, fixed: &[(String, Fraction)]) -> Result<Content> {
    let (name, scope) = (String::new(), Scope::new(!fixed.is_empty()));
    let content = Content { name, scope, points: Vec::new(), facts: Vec::new(), goals: Vec::new() };
    let mut reader = Reader { content, functions: BTreeMap::new(), fixed };
    each_line(text, &mut |line| reader.declaration(line))?;
    if reader.content.name.is_empty() || reader.content.goals.is_empty() {
        return Err(Error::invalid("a statement", "needs a line `statement NAME`, and a line `show A <= B`"));
    }
    Ok(reader.content)
}

/// Whether the sign that comes next is closed, as `<=` is beside `<`.
fn is_closed(line: &mut Line, sign: &str) -> Option<bool> {
    line.take(sign).then(|| line.take("="))
}

impl Reader<'_> {
    fn declaration(&mut self, line: &mut Line) -> Parsed<()> {
        let Content { name, scope, facts, goals, .. } = &mut self.content;
        if facts.len() + goals.len() >= MOST_INEQUALITIES {
            return Err(format!("a statement has at most {MOST_INEQUALITIES} inequalities"));
        }
        match line.name()? {
            "version" => line.version(),
            "statement" => {
                let is_first = std::mem::replace(name, line.until('\n').to_owned()).is_empty();
                let is_plain = name.chars().all(|letter| letter.is_alphanumeric() || "-_.".contains(letter));
                if is_first && is_plain {
                    Ok(())
                } else {
                    Err("a statement has one name, of letters, digits and -_.".into())
                }
            }
            "parameter" => self.parameter(line),
            kind @ ("vector" | "multiplier" | "number" | "convex") => loop {
                self.unknown(kind, line.name()?)?;
                if !line.take(",") {
                    break Ok(());
                }
            },
            "subproblem" => self.subproblem(line),
            "point" => self.point(line),
            "let" => {
                let (name, (), value) = (line.name()?, line.expect("=")?, line.value(scope)?);
                scope.define(name, value)
            }
            "assume" => {
                let (name, (), (left, right)) =
                    (line.name()?.to_owned(), line.expect(":")?, line.inequality(scope)?);
                if facts.iter().any(|fact| fact.name == name) {
                    return Err(format!("`{name}` is assumed twice"));
                }
                facts.push(Fact { name, form: right.minus(&left), is_of_problem: false });
                Ok(())
            }
            "show" => line.inequality(scope).map(|(left, right)| goals.push(Goal { left, right })),
            other => Err(format!("no line starts with `{other}`")),
        }
    }

    fn unknown(&mut self, kind: &str, name: &str) -> Parsed<()> {
        match kind {
            "vector" => self.content.scope.new_vector(name, Space::Primal).map(drop),
            "multiplier" => self.content.scope.new_vector(name, Space::Dual).map(drop),
            "number" => self.content.scope.new_number(name).map(drop),
            _ => self.function(name, None),
        }
    }

    fn function(&mut self, name: &str, setting: Option<Setting>) -> Parsed<()> {
        self.functions
            .insert(name.to_owned(), setting)
            .map_or(Ok(()), |_| Err(format!("`{name}` is defined twice")))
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

    /// `H = (y, λ, β)`.
    fn subproblem(&mut self, line: &mut Line) -> Parsed<()> {
        let (scope, name) = (&self.content.scope, line.name()?);
        line.expect("=")?;
        let center = line.expect("(").and_then(|()| line.vector_in(scope, Space::Primal))?;
        let multiplier = line.expect(",").and_then(|()| line.vector_in(scope, Space::Dual))?;
        let beta = line.expect(",").and_then(|()| line.constant(scope))?;
        line.expect(")")?;
        if !scope.is_reread {
            scope.range.require(
                &beta,
                Ordering::is_gt,
                "a subproblem's β has to be positive on the whole range",
            )?;
        }
        self.function(name, Some(Setting { center, multiplier, beta }))
    }

    /// `a = F at x`, `a = F at x with slope s`, `a = minimum of F` or `a = solution`.
    fn point(&mut self, line: &mut Line) -> Parsed<()> {
        let (Content { scope, points, facts, .. }, name) = (&mut self.content, line.name()?);
        line.expect("=")?;
        if points.len() == MOST_POINTS {
            return Err(format!("a statement has at most {MOST_POINTS} points"));
        }
        let (origin, x, slope) = if line.take("solution") {
            (Origin::Solution, None, Some(Vector::ZERO))
        } else {
            let is_least = line.take("minimum");
            let function = if is_least { line.expect("of") } else { Ok(()) }.and_then(|()| line.name())?;
            let setting = self
                .functions
                .get(function)
                .ok_or_else(|| format!("`{function}` is no function or subproblem"))?;
            let mut after = |word| line.expect(word).and_then(|()| line.vector_in(scope, Space::Primal));
            match (setting.clone(), is_least) {
                (Some(setting), true) => (Origin::Minimum(setting), None, None),
                (Some(setting), false) => (Origin::At(setting), Some(after("at")?), None),
                (None, true) => (Origin::Function(function.to_owned()), None, Some(Vector::ZERO)),
                (None, false) => {
                    let x = after("at")?;
                    let slope = line
                        .take("with")
                        .then(|| line.expect("slope").and_then(|()| line.vector_in(scope, Space::Primal)));
                    (Origin::Function(function.to_owned()), Some(x), slope.transpose()?)
                }
            }
        };

        let field = |field: &str| format!("{name}.{field}");
        let mut vector = |name: String, known: Option<Vector>, space| match known {
            Some(vector) => scope.define(&name, Value::Vector(vector.clone())).map(|()| vector),
            None => scope.new_vector(&name, space),
        };
        let x = vector(field("x"), x, Space::Primal)?;
        let slope = match &origin {
            Origin::Minimum(setting) => setting.center.minus(&x).times(&setting.beta),
            // Where ψ has no slope in x, a proof is still right, so long as it cannot name one.
            Origin::At(_) => vector(format!("slope at {name}"), None, Space::Primal)?,
            _ => vector(field("slope"), slope, Space::Primal)?,
        };
        let is_plain = matches!(origin, Origin::Function(_));
        let multiplier =
            if is_plain { Vector::ZERO } else { vector(field("multiplier"), None, Space::Dual)? };
        let mut point = Tangent {
            name: name.to_owned(),
            origin,
            x,
            w: Vector::ZERO,
            value: Form::ZERO,
            slope,
            multiplier,
        };

        let same_function = points.iter().filter(|other| other.function() == point.function());
        let same_function: Vec<&Tangent> = same_function.collect();
        point.value = match same_function.iter().find(|other| is_plain && other.x == point.x) {
            Some(twin) => {
                scope.define(&field("value"), Value::Form(twin.value.clone())).map(|()| twin.value.clone())?
            }
            None => scope.new_number(&field("value"))?,
        };
        if let Origin::At(setting) | Origin::Minimum(setting) = &point.origin {
            (point.w, point.value) = setting.contact(&point.x, &point.multiplier, &point.value);
            scope.define(&field("psi"), Value::Form(point.value.clone()))?;
        }
        let pairs = same_function.iter().flat_map(|other| [point.above(other), other.above(&point)]);
        facts.extend(pairs.filter(|fact| !fact.form.is_zero()));
        points.push(point);
        Ok(())
    }
}
