//! Simple functions of the parameters that pass through given intervals.

use super::fraction::Fraction;
use super::polynomial::Polynomial;
use super::range::Range;
use super::sample::{parameters_in, value};

/// A guess is a rational number times at most this many factors, or their inverses.
const MOST_FACTORS: usize = 5;
const MOST_PRODUCTS: usize = 100_000;
const MOST_SHAPES: usize = 6;
/// By what share the solver may have missed an interval's end.
const SLOP: f64 = 2e-4;

/// What a weight can be at one point of the range.
pub(super) struct Interval {
    pub(super) at: Vec<f64>,
    pub(super) least: f64,
    pub(super) most: f64,
}

/// The fraction with the smallest terms between two numbers that are not negative.
pub(super) fn simplest_between(mut low: f64, mut high: f64) -> Fraction {
    let (mut last, mut before) = ((1.0, 0.0), (0.0, 1.0));
    loop {
        let is_found = low.ceil() <= high || last.0 + last.1 > 1e12 || high.is_nan();
        let whole = if is_found { low.ceil() } else { low.floor() };
        (before, last) = (last, (whole * last.0 + before.0, whole * last.1 + before.1));
        if is_found {
            return Fraction::ratio(last.0 as i128, (last.1 as i128).max(1));
        }
        (low, high) = ((high - whole).recip(), (low - whole).recip());
    }
}

/// Each parameter p, 1 + p, its distances to its ends, and what the coefficients are made of.
fn factors(range: &Range, coefficients: &[&Fraction]) -> Vec<Fraction> {
    let mut factors: Vec<Polynomial> = Vec::new();
    let of_range = parameters_in(range, coefficients).into_iter().flat_map(|k| {
        let (own, parameter) = (Fraction::parameter(k), &range.parameters[k]);
        let distances = [Some(&own - &parameter.low.at), parameter.high.as_ref().map(|end| &end.at - &own)];
        [own.clone(), &own + &Fraction::whole(1)].into_iter().chain(distances.into_iter().flatten())
    });
    let of_coefficients =
        coefficients.iter().flat_map(|own| [own.denominator.clone(), own.numerator.clone()]);
    for mut rest in of_range.map(|own| own.numerator).chain(of_coefficients) {
        for known in &factors {
            while let Some(quotient) = rest.divided(known).filter(|quotient| !quotient.is_zero()) {
                rest = quotient;
            }
        }
        let first = rest.terms().next().map(|(_, coefficient)| Polynomial::constant(coefficient.clone()));
        let rest = first.and_then(|first| rest.divided(&rest.common_factor(&first))).unwrap_or_default();
        if rest.terms().len() <= 3 && rest.terms().any(|(powers, _)| powers.iter().any(|&power| power > 0)) {
            factors.push(rest);
        }
    }
    factors
        .into_iter()
        .map(Fraction::from)
        .flat_map(|factor| [factor.inverse(), Some(factor)])
        .flatten()
        .collect()
}

/// Multiples of products of factors that lie in each interval: the shortest products first, and those with the most room.
pub(super) fn guesses(range: &Range, coefficients: &[&Fraction], intervals: &[Interval]) -> Vec<Fraction> {
    let Some(Interval { at: first, .. }) = intervals.first() else { return Vec::new() };
    let factors = factors(range, coefficients);
    let factors: Vec<Fraction> =
        factors.iter().map(|own| if value(own, first) < 0.0 { -own } else { own.clone() }).collect();
    let sizes: Vec<Vec<f64>> =
        factors.iter().map(|own| intervals.iter().map(|it| value(own, &it.at)).collect()).collect();
    let multiples = |product: &[usize]| {
        intervals.iter().enumerate().fold((0.0, f64::INFINITY), |(least, most): (f64, f64), (k, interval)| {
            let size: f64 = product.iter().map(|&factor| sizes[factor][k]).product();
            (least.max(interval.least / size), most.min(interval.most / size))
        })
    };
    let (mut products, mut shapes) = (vec![Vec::new()], Vec::new());
    for _ in 0..=MOST_FACTORS {
        let fitting = products.iter().map(|product| (product.clone(), multiples(product)));
        let mut fitting: Vec<_> =
            fitting.filter(|(_, (least, most))| *least <= most * (1.0 + 2.0 * SLOP)).collect();
        fitting.sort_by(|(_, a), (_, b)| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
        shapes.extend(fitting.into_iter().take(MOST_SHAPES / 2));
        if shapes.len() >= MOST_SHAPES || products.len() * factors.len() > 4 * MOST_PRODUCTS {
            break;
        }
        let longer = products.iter().flat_map(|product: &Vec<usize>| {
            // A factor and its inverse are neighbours.
            let next = (product.last().copied().unwrap_or(0)..factors.len())
                .filter(|next| !product.contains(&(next ^ 1)));
            next.map(|next| [&product[..], &[next]].concat())
        });
        products = longer.collect();
    }
    let mut guesses = Vec::new();
    for (product, (least, most)) in shapes {
        let most = most.min(4.0 * if least > SLOP { least } else { 1.0 });
        let (middle, half) = (f64::midpoint(least, most), (most - least).abs() / 2.0);
        for reach in [half / 2.0, half + SLOP * middle] {
            let multiple = simplest_between((middle - reach).max(0.0), middle + reach);
            let guess = product.iter().fold(multiple, |guess, &factor| &guess * &factors[factor]);
            guesses.extend((!guesses.contains(&guess)).then_some(guess));
        }
    }
    // The simplest numbers are the likeliest where the intervals are points.
    guesses.sort_by_key(|guess| guess.denominator.terms().map(|(_, whole)| whole.bits()).max() > Some(9));
    guesses
}
