//! `use`: a proved statement, with this one's expressions for its unknowns.
//!
//! All that the lemma takes for granted has to be a fact here, or becomes a goal. Then what it shows becomes a fact.

use std::collections::BTreeMap;

use super::content::{Content, Goal, Ground};
use super::form::Form;
use super::line::Line;
use super::scope::{ONE, Parsed, Scope, Value};
use super::substitution::Substitution;

/// What follows `with`. A name that it leaves out stands for the same name here.
#[derive(Default)]
struct Arguments<'a> {
    values: BTreeMap<&'a str, Value>,
    points: BTreeMap<&'a str, &'a str>,
}

impl<'a> Arguments<'a> {
    fn read(lemma: &Content, scope: &mut Scope, line: &mut Line<'a>) -> Parsed<Self> {
        let (mut arguments, mut is_more) = (Self::default(), line.take("with"));
        while is_more {
            let (name, ()) = (line.name()?, line.expect("=")?);
            let is_repeated = match lemma.points.iter().any(|point| point.name == name) {
                true => arguments.points.insert(name, line.name()?).is_some(),
                false => arguments.values.insert(name, line.value(scope)?).is_some(),
            };
            if is_repeated {
                return Err(format!("`{name}` is given twice"));
            }
            is_more = line.take(",");
        }
        Ok(arguments)
    }

    fn take(&mut self, name: &str, scope: &Scope) -> Parsed<Value> {
        let point = |name: &str| self.points.get(name).map_or(name, |own| own).to_owned();
        let own = match (name.split_once('.'), name.strip_prefix("slope at ")) {
            (Some((name, field)), _) => format!("{}.{field}", point(name)),
            (_, Some(name)) => format!("slope at {}", point(name)),
            _ => name.to_owned(),
        };
        self.values.remove(name).map_or_else(|| scope.get(&own), Ok)
    }

    fn substitution(mut self, from: &Scope, to: &Scope) -> Parsed<Substitution> {
        let (mut found, at) =
            (Substitution::default(), |name: &str, cause| format!("for the lemma's `{name}`: {cause}"));
        for (k, parameter) in from.range.parameters.iter().enumerate() {
            let constant = self.take(&parameter.name, to).and_then(Value::into_constant);
            found.parameters.insert(k, constant.map_err(|cause| at(&parameter.name, cause))?);
            found.require_in_range(k, from, to)?;
        }
        let unknowns =
            from.vectors.iter().enumerate().filter(|(k, _)| *k != ONE && !from.norms.contains_key(k));
        for (k, (name, space)) in unknowns {
            let vector = self.take(name, to).and_then(|value| to.vector_in(&value, *space));
            found.vectors.insert(k, vector.map_err(|cause| at(name, cause))?);
        }
        for (k, name) in from.numbers.iter().enumerate() {
            let number = self.take(name, to).and_then(|value| to.side(&value));
            found.numbers.insert(k, number.map_err(|cause| at(name, cause))?);
        }
        self.values.keys().next().map_or(Ok(found), |name| Err(format!("the lemma has no unknown `{name}`")))
    }
}

/// The rest of `use LEMMA as LABEL with NAME = EXPRESSION, POINT = POINT`.
pub(super) fn apply(content: &mut Content, lemma: &Content, line: &mut Line) -> Parsed<()> {
    let label = if line.take("as") { line.name()? } else { &lemma.name };
    let arguments = Arguments::read(lemma, &mut content.scope, line)?;
    let substitution = arguments.substitution(&lemma.scope, &content.scope)?;
    for needed in lemma.facts.iter().filter(|fact| fact.ground.is_premise()) {
        let right = substitution.form(&needed.form, &lemma.scope, &mut content.scope)?;
        if !right.is_zero() && content.facts.iter().all(|fact| fact.form != right) {
            let purpose = Some(format!("{label} needs [{}]", needed.name));
            content.add_goal(Goal { purpose, left: Form::ZERO, right })?;
        }
    }
    for (number, goal) in (1..).zip(lemma.shown()) {
        let form = substitution.form(&goal.slack(), &lemma.scope, &mut content.scope)?;
        content.conclude(format!("{label} {number}"), form, Ground::Shown)?;
    }
    Ok(())
}
