//! What is true of norms, and of products of scalars.

use super::content::{Content, Fact, Ground};
use super::form::{Form, Vector};
use super::scope::{ONE, Parsed, as_scalar};

/// Adds the laws of the norms from place `first` on.
pub(super) fn add_norms(content: &mut Content, first: usize) -> Parsed<()> {
    let scope = content.scope.clone();
    let mut add =
        |name: String, form: Form| content.add_fact(Fact { name, form, ground: Ground::Law, after: 0 });
    let spaces = |parts: &[Vector]| Vec::from_iter(parts.iter().map(|part| scope.space_of(part)));
    for (&place, parts) in scope.norms.range(first..) {
        let (name, norm) = (&scope.vectors[place].0, Vector::unknown(place));
        let excess = norm.squared().minus(&Vector::joint_dot(parts, parts));
        add(format!("{name} is not negative"), norm.dot(&Vector::unknown(ONE)))?;
        add(format!("{name} is at most the root"), Form::ZERO.minus(&excess))?;
        add(format!("{name} is at least the root"), excess)?;
        for (&other, others) in
            scope.norms.range(..place).filter(|(_, others)| spaces(others) == spaces(parts))
        {
            let (product, inner) = (norm.dot(&Vector::unknown(other)), Vector::joint_dot(parts, others));
            add(format!("{name} along {}", scope.vectors[other].0), product.minus(&inner))?;
            add(format!("{name} against {}", scope.vectors[other].0), product.plus(&inner))?;
        }
    }
    Ok(())
}

/// Adds the product of each pair of facts that are linear in the scalars, where one is from place `first` on.
pub(super) fn add_products(content: &mut Content, first: usize) -> Parsed<()> {
    let linear = content.facts.iter().enumerate().filter_map(|(place, fact)| {
        let scalar = as_scalar(&fact.form).filter(|scalar| scalar.terms().any(|(k, _)| k != ONE))?;
        Some((place, scalar, fact.name.clone(), fact.after))
    });
    let linear: Vec<_> = linear.collect();
    for (k, (_, a, name, after)) in linear.iter().enumerate().filter(|(_, (place, ..))| *place >= first) {
        for (_, b, other, other_after) in &linear[..k] {
            let (name, after) = (format!("{name} by {other}"), *after.max(other_after));
            content.add_fact(Fact { name, form: a.dot(b), ground: Ground::Law, after })?;
        }
    }
    Ok(())
}
