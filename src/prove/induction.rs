//! Induction over the steps of a run.
//!
//! What is declared before `each step` is common to all steps. What comes after is new at each, unless `carry` says
//! what it is at the next. An invariant has to hold at the start, and to pass from each step to the next.

use std::collections::BTreeMap;

use super::content::{Content, Goal, Ground, Origin, Tangent};
use super::form::{Form, Term, Vector};
use super::line::Line;
use super::scope::{Parsed, Scope, Value};
use super::substitution::Substitution;

pub(super) struct Induction {
    start: Substitution,
    next: Substitution,
    /// The functions that are the same at each step.
    common: Vec<String>,
    /// That each invariant holds at the next step. Their proofs may use all else.
    kept: Vec<Goal>,
}

/// The place of an unknown, in the list of its kind.
#[derive(Clone, Copy)]
enum Place {
    Parameter(usize),
    Vector(usize),
    Number(usize),
}

/// `None` if the name stands for anything but one unknown.
fn place_of(scope: &Scope, name: &str) -> Option<Place> {
    match scope.get(name).ok()? {
        Value::Constant(_) => {
            let place = scope.range.parameters.iter().position(|own| own.name == name && own.fixed.is_none());
            place.map(Place::Parameter)
        }
        Value::Vector(vector) => (0..scope.vectors.len())
            .find(|&k| vector == Vector::unknown(k) && !scope.norms.contains_key(&k))
            .map(Place::Vector),
        Value::Form(form) => {
            (0..scope.numbers.len()).find(|&k| form == Form::unknown(Term::Number(k))).map(Place::Number)
        }
    }
}

fn assign(substitution: &mut Substitution, scope: &Scope, name: &str, value: &Value) -> Parsed<()> {
    let place = place_of(scope, name)
        .ok_or_else(|| format!("`{name}` cannot be carried: it is fixed, or is no parameter or unknown"))?;
    // Two points at one x carry it twice, and agree.
    fn is_clash<V: PartialEq + Clone>(known: &mut BTreeMap<usize, V>, place: usize, value: V) -> bool {
        known.insert(place, value.clone()).is_some_and(|old| old != value)
    }
    let clashes = match place {
        Place::Parameter(k) => is_clash(&mut substitution.parameters, k, value.clone().into_constant()?),
        Place::Vector(k) => {
            is_clash(&mut substitution.vectors, k, scope.vector_in(value, scope.vectors[k].1)?)
        }
        Place::Number(k) => is_clash(&mut substitution.numbers, k, scope.side(value)?),
    };
    if clashes { Err(format!("`{name}` is carried twice, or is common to all steps")) } else { Ok(()) }
}

impl Induction {
    pub(super) fn new(scope: &Scope, common: Vec<String>) -> Self {
        Self {
            start: Substitution::default(),
            next: Substitution::default().or_itself(scope),
            common,
            kept: Vec::new(),
        }
    }

    /// The rest of `carry NAME from START to NEXT`. Without a start, the first value is any.
    pub(super) fn carry(&mut self, content: &mut Content, line: &mut Line) -> Parsed<()> {
        let name = line.name()?;
        let starts = line.take("from");
        for (is_start, substitution) in [(true, &mut self.start), (false, &mut self.next)] {
            if is_start && !starts {
                continue;
            } else if !is_start {
                line.expect("to")?;
            }
            match content.points.iter().find(|point| point.name == name) {
                Some(point) => carry_point(substitution, content, point, line.name()?, &self.common)?,
                None => {
                    let value = line.value(&mut content.scope)?;
                    assign(substitution, &content.scope, name, &value)?
                }
            }
        }
        let scope = &content.scope;
        if let Some(Place::Parameter(k)) = place_of(scope, name) {
            self.start.clone().or_itself(scope).require_in_range(k, scope, scope)?;
            self.next.require_in_range(k, scope, scope)?;
        }
        Ok(())
    }

    pub(super) fn invariant(&mut self, content: &mut Content, name: &str, sides: (Form, Form)) -> Parsed<()> {
        let from = content.scope.clone();
        let mut goal = |substitution: &Substitution, purpose: &str| -> Parsed<Goal> {
            let left = substitution.form(&sides.0, &from, &mut content.scope)?;
            let right = substitution.form(&sides.1, &from, &mut content.scope)?;
            Ok(Goal { purpose: Some(format!("{name} {purpose}")), left, right })
        };
        self.kept.push(goal(&self.next, "holds at the next step")?);
        let first = goal(&self.start.clone().or_itself(&from), "holds at the start")?;
        content.add_goal(first)?;
        content.conclude(name.to_owned(), sides.1.minus(&sides.0), Ground::Invariant)
    }

    pub(super) fn close(self, content: &mut Content) -> Parsed<()> {
        content.next = Some(self.next);
        self.kept.into_iter().try_for_each(|goal| content.add_goal(goal))
    }
}

/// Its place and its value go with it, and so do its slope and its multiplier where those are unknowns.
fn carry_point(
    substitution: &mut Substitution,
    Content { scope, points, .. }: &Content,
    point: &Tangent,
    to: &str,
    common: &[String],
) -> Parsed<()> {
    let is_alike = |other: &Tangent| match (&point.origin, &other.origin) {
        (Origin::Function(a), Origin::Function(b)) => {
            a.name == b.name && common.contains(&a.name) && (other.slope.is_zero() || !point.slope.is_zero())
        }
        (Origin::Solution, Origin::Solution) => true,
        _ => false,
    };
    if !points.iter().any(|other| other.name == to && is_alike(other)) {
        return Err(
            "a solution is carried to a solution, a minimum to a minimum, and any other to another point of a function that all steps share"
                .into(),
        );
    }
    for field in ["x", "value", "slope", "multiplier"] {
        let own = format!("{}.{field}", point.name);
        if ["x", "value"].contains(&field) || scope.vectors.iter().any(|(unknown, _)| *unknown == own) {
            assign(substitution, scope, &own, &scope.get(&format!("{to}.{field}"))?)?;
        }
    }
    Ok(())
}
