//! A counter-example, written out as the functions and the points that it is.

use super::realise::{TEXT, of_problem, realise};
use super::values::Values;
use crate::prove::Statement;
use crate::prove::content::{Class, Origin, Tangent};
use crate::prove::form::Vector;
use crate::prove::scope::Space;
use crate::verify::Failure;
use crate::verify::engine::case::Entry;
use crate::{Real, linalg::vector::dot};

/// To six digits, in a unit of about 1.
fn number(value: f64) -> String {
    let rounded: f64 =
        format!("{:.5e}", if value.abs() < 1e-9 { 0.0 } else { value }).parse().unwrap_or(value);
    rounded.to_string()
}

fn list(entries: &[f64]) -> String {
    format!("[{}]", Vec::from_iter(entries.iter().map(|&entry| number(entry))).join(", "))
}

/// The functions and the inputs of a counter-example from [`refute`](crate::verify::refute), one to a line and rounded to six digits.
///
/// Empty for any other failure.
pub fn formulas_of(failure: &Failure) -> Vec<String> {
    let written = || {
        let Entry::Choice(text) = failure.instance.0.get(TEXT)? else { return None };
        let statement = Statement::parse(text).ok()?;
        let (values, _) = realise(&statement, &failure.instance, failure.float).ok()?;
        let points = &statement.content.points;
        let firsts = points
            .iter()
            .enumerate()
            .filter(|(k, own)| points[..*k].iter().all(|other| other.function() != own.function()));
        let functions = firsts.map(|(_, first)| function(&statement, failure, &values, first));
        let inputs = failure.instance.0.iter().filter_map(|(name, entry)| {
            match (name.strip_prefix("input ")?, entry) {
                (name, _) if name.contains(' ') || (name.contains('.') && !name.ends_with(".x")) => None,
                (name, Entry::Number(value)) => Some(format!("{name} = {}", number(*value))),
                (name, Entry::Numbers(entries)) => Some(format!("{name} = {}", list(entries))),
                _ => None,
            }
        });
        functions.chain([Some(Vec::from_iter(inputs).join(", "))]).collect()
    };
    written().unwrap_or_default()
}

/// The function that `first` is a point of, from its value and its slope at each of its points.
fn function(statement: &Statement, failure: &Failure, values: &Values, first: &Tangent) -> Option<String> {
    let entries = |vector: &Vector, space: Space| {
        let place = statement.content.scope.vectors.iter().position(|known| known.1 == space);
        let size = place.and_then(|place| values.vectors[place].as_ref()).map_or(1, |own| own.entries.len());
        Some(Vec::from_iter(values.combination(vector, size)?.entries.iter().map(|entry| entry.to_f64())))
    };
    let points = statement.content.points.iter().filter(|point| point.function() == first.function());
    let Origin::Function(Class { name, modulus, smoothness }) = &first.origin else {
        let plane = |point: &Tangent| {
            let stored = |part: &str| failure.instance.0.get(&format!("plane {} {part}", point.name));
            let (offset, slope, multiplier) = match (stored("offset"), stored("slope"), stored("multiplier"))
            {
                (Some(&Entry::Number(a)), Some(Entry::Numbers(b)), Some(Entry::Numbers(c)))
                    if !of_problem(statement).is_empty() =>
                {
                    (a, b.clone(), c.clone())
                }
                _ => (
                    values.form(&point.offset())?.0.value(),
                    entries(&point.slope, Space::Primal)?,
                    entries(&point.multiplier, Space::Dual)?,
                ),
            };
            Some(format!("{} + ⟨{}, u⟩ − ⟨{}, w⟩", number(offset), list(&slope), list(&multiplier)))
        };
        let planes = points.map(plane).collect::<Option<Vec<_>>>()?;
        return Some(format!("f(u) + g(u) + h(p(u) − w) = max({})", planes.join(", ")));
    };
    // Less its modulus, it is the largest of its planes or, if it is smooth, the convex hull of its parabolas.
    let modulus = values.constant(modulus).value();
    let bend = smoothness.as_ref().map(|smoothness| values.constant(smoothness).value() - modulus);
    let piece = |point: &Tangent| {
        let (x, slope) = (entries(&point.x, Space::Primal)?, entries(&point.slope, Space::Primal)?);
        let offset = values.form(&point.offset())?.0.value() + modulus / 2.0 * dot(&x, &x);
        let slope = Vec::from_iter(slope.iter().zip(&x).map(|(slope, x)| slope - modulus * x));
        let square =
            bend.map_or(String::new(), |bend| format!(" + {}‖u − {}‖²", number(bend / 2.0), list(&x)));
        Some(format!("{} + ⟨{}, u⟩{square}", number(offset), list(&slope)))
    };
    let square = if modulus > 0.0 { format!("{}‖u‖² + ", number(modulus / 2.0)) } else { String::new() };
    let (joined, pieces) = (
        if bend.is_some() { "the convex hull of min" } else { "max" },
        points.map(piece).collect::<Option<Vec<_>>>()?,
    );
    Some(format!("{name}(u) = {square}{joined}({})", pieces.join(", ")))
}
