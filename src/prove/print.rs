//! Writes the sums of a certificate, for the checker and for people.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed};

use super::check::Decomposition;
use super::content::Content;
use super::form::Vector;
use super::fraction::Fraction;
use super::polynomial::Polynomial;
use super::scope::{ONE, Scope};

/// The terms with their signs, a positive one first.
fn signed_sum(mut terms: Vec<(bool, String)>) -> String {
    terms.sort_by_key(|(is_negative, _)| *is_negative);
    let text: String = terms
        .iter()
        .map(|(is_negative, term)| format!(" {} {term}", if *is_negative { '-' } else { '+' }))
        .collect();
    text.strip_prefix(" + ").map_or_else(|| text.replacen(" - ", "-", 1), str::to_owned)
}

fn power(base: &str, exponent: u32) -> String {
    if exponent == 1 { base.to_owned() } else { format!("{base}^{exponent}") }
}

fn expanded(scope: &Scope, polynomial: &Polynomial) -> String {
    let terms = polynomial.terms().map(|(powers, coefficient)| {
        let present = scope.range.parameters.iter().zip(powers).filter(|(_, exponent)| **exponent > 0);
        let mut factors: Vec<String> =
            present.map(|(parameter, &exponent)| power(&parameter.name, exponent)).collect();
        if factors.is_empty() || !coefficient.abs().is_one() {
            factors.insert(0, coefficient.abs().to_string());
        }
        (coefficient.is_negative(), factors.join("*"))
    });
    signed_sum(terms.collect())
}

/// A product in which the distances to the ends of the range stand apart, so that its sign can be seen.
fn factored(scope: &Scope, polynomial: &Polynomial) -> String {
    let first = polynomial.terms().next().map(|(powers, coefficient)| {
        let start = Polynomial::constant(coefficient.clone());
        (0..).zip(powers).fold(start, |term, (k, &exponent)| &term * &Polynomial::power_of(k, exponent))
    });
    let mut common = polynomial.common_factor(&first.unwrap_or_default());
    let Some(mut rest) = polynomial.divided(&common) else { return "0".into() };
    let mut factors = Vec::new();
    for (place, parameter) in scope.range.parameters.iter().enumerate() {
        let own = Fraction::parameter(place);
        let distances = [
            Some(&own - &parameter.low.at),
            parameter.high.as_ref().map(|end| &end.at - &own),
            Some(&own + &Fraction::whole(1)),
        ];
        for distance in
            distances.into_iter().flatten().filter(|distance| distance.numerator.terms().len() > 1)
        {
            let mut exponent = 0;
            while let Some(quotient) = rest.divided(&distance.numerator) {
                (rest, exponent) = (quotient, exponent + 1);
            }
            factors.extend(
                (exponent > 0)
                    .then(|| power(&format!("({})", expanded(scope, &distance.numerator)), exponent)),
            );
        }
    }
    match rest.terms().len() {
        1 => common = &common * &rest,
        _ if common.leads_negative() => {
            common = -&common;
            factors.push(format!("({})", expanded(scope, &-&rest)));
        }
        _ => factors.push(format!("({})", expanded(scope, &rest))),
    }
    if factors.is_empty() || common != Polynomial::constant(1) {
        factors.insert(0, expanded(scope, &common));
    }
    factors.join("*")
}

/// A rational number, in decimals if those end.
pub(super) fn number(value: &Fraction) -> String {
    let [numerator, denominator] = [&value.numerator, &value.denominator]
        .map(|part| part.terms().next().map(|(_, whole)| whole.clone()).unwrap_or_default());
    let scaled = |places: u64| numerator.abs() * BigInt::from(10).pow(places as u32);
    let Some(places) = (0..denominator.bits()).find(|&places| scaled(places).is_multiple_of(&denominator))
    else {
        return format!("{numerator}/{denominator}");
    };
    let digits = format!("{:01$}", scaled(places) / &denominator, places as usize + 1);
    let (whole, part) = digits.split_at(digits.len() - places as usize);
    [if numerator.is_negative() { "-" } else { "" }, whole, if places > 0 { "." } else { "" }, part].concat()
}

fn fraction(scope: &Scope, fraction: &Fraction) -> String {
    let is_turned = scope.range.always(&fraction.denominator.clone().into(), std::cmp::Ordering::is_lt);
    let [numerator, denominator] = [&fraction.numerator, &fraction.denominator]
        .map(|part| factored(scope, &if is_turned { -part } else { part.clone() }));
    match denominator.as_str() {
        "1" => numerator,
        _ if denominator.contains('*') => format!("{numerator}/({denominator})"),
        _ => format!("{numerator}/{denominator}"),
    }
}

fn vector(scope: &Scope, vector: &Vector) -> String {
    let terms = vector.terms().rev().map(|(place, coefficient)| {
        let name = match scope.norms.get(&place) {
            Some(parts) => {
                format!("|{}|", Vec::from_iter(parts.iter().map(|part| self::vector(scope, part))).join(", "))
            }
            None => scope.vectors[place].0.clone(),
        };
        let opposite = -coefficient;
        let is_negative = scope.range.always(&opposite, std::cmp::Ordering::is_ge);
        match fraction(scope, if is_negative { &opposite } else { coefficient }).as_str() {
            "1" => (is_negative, name),
            size if place == ONE => (is_negative, size.to_owned()),
            size => (is_negative, format!("{size}*{name}")),
        }
    });
    if vector.is_zero() { "0".into() } else { signed_sum(terms.collect()) }
}

/// A line for each term.
pub(super) fn sum(Content { scope, facts, .. }: &Content, sum: &Decomposition) -> String {
    let facts = sum.facts.iter().map(|(weight, place)| (weight, format!("[{}]", facts[*place].name)));
    let squares =
        sum.squares.iter().map(|(weight, square)| (weight, format!("|{}|^2", vector(scope, square))));
    facts.chain(squares).map(|(weight, term)| format!("{} times {term}\n", fraction(scope, weight))).collect()
}
