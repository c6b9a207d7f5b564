//! Looks for a proof. It only proposes, and may fail on a true statement.
//!
//! A tight bound has a singular certificate, which rounded weights would miss. So the solver only says which facts are
//! needed, and the weights then come from exact linear equations. Those that the equations leave open are guessed.

use std::cmp::Ordering;

use super::check::Decomposition;
use super::content::{Content, Goal};
use super::form::{Form, Sum, Term, Vector};
use super::fraction::Fraction;
use super::polynomial::Polynomial;
use super::program::{Layout, Variable, excess};
use super::sample::{samples, value};
use crate::linalg::eigen::Eigen;

/// The points of the range that the solver looks at.
const SAMPLES: usize = 5;
/// An excess or a weight below this is taken for zero.
const NEGLIGIBLE: f64 = 1e-6;
/// A guessed weight is a rational number times at most this many factors p or 1 + p, or their inverses.
const MOST_FACTORS: usize = 4;

/// A weight as an affine function of those left open. The key `None` holds the constant.
type Affine = Sum<Option<usize>>;

struct Search<'a> {
    content: &'a Content,
    goal: &'a Goal,
    samples: Vec<Vec<f64>>,
}

pub(super) fn search(content: &Content, goal: &Goal) -> Option<Decomposition> {
    let samples = samples(&content.scope.range).take(SAMPLES).collect();
    let search = Search { content, goal, samples };
    let support = search.support()?;
    let weights = search.solve_exactly(&support)?;
    let open: Vec<usize> = (0..support.len()).filter(|&k| weights[k] == Affine::unknown(Some(k))).collect();
    let centres: Vec<Vec<f64>> = match open.is_empty() {
        true => Vec::new(),
        false => search
            .samples
            .iter()
            .map(|at| search.centre(&support, &weights, &open, at))
            .collect::<Option<_>>()?,
    };
    let shapes: Vec<(Fraction, f64)> = (0..open.len())
        .map(|k| search.shape(&centres.iter().map(|centre| centre[k]).collect::<Vec<_>>()))
        .collect();
    [1e-1, 1e-2, 1e-3, 1e-5, 1e-7].into_iter().find_map(|tolerance| {
        let guess = |key: Option<usize>| match open.iter().position(|&k| Some(k) == key) {
            Some(k) => &shapes[k].0 * &simplest_near(shapes[k].1, tolerance),
            None => Fraction::whole(1),
        };
        let total = |weight: &Affine| {
            weight.terms().fold(Fraction::whole(0), |sum, (key, factor)| &sum + &(factor * &guess(key)))
        };
        search.complete(
            weights
                .iter()
                .map(total)
                .zip(support.iter().copied())
                .filter(|(weight, _)| !weight.is_zero())
                .collect(),
        )
    })
}

/// The first convergent of a number's continued fraction that is within this share of it.
fn simplest_near(number: f64, tolerance: f64) -> Fraction {
    let (mut rest, mut last, mut before) = (number, (1.0, 0.0), (0.0, 1.0));
    for _ in 0..20 {
        let whole = rest.floor();
        (before, last, rest) =
            (last, (whole * last.0 + before.0, whole * last.1 + before.1), (rest - whole).recip());
        if (last.0 / last.1 - number).abs() <= tolerance * number.abs().max(NEGLIGIBLE) {
            break;
        }
    }
    Fraction::ratio(last.0 as i64, (last.1 as i64).max(1))
}

impl Search<'_> {
    /// Facts that are enough at each sample, and of which none can go.
    fn support(&self) -> Option<Vec<usize>> {
        let weights_of = |support: &[usize]| {
            self.samples.iter().try_fold(vec![0.0; support.len()], |sums, at| {
                let found = excess(self.content, self.goal, support, at, 0.0)
                    .filter(|found| found.cost < NEGLIGIBLE)?;
                Some(sums.iter().zip(found.weights).map(|(sum, weight)| sum + weight).collect::<Vec<f64>>())
            })
        };
        let mut support: Vec<usize> = (0..self.content.facts.len()).collect();
        let weights = weights_of(&support)?;
        support.retain(|&place| weights[place] > NEGLIGIBLE);
        let mut lightest_first = support.clone();
        lightest_first.sort_by(|&a, &b| weights[a].total_cmp(&weights[b]));
        for spared in lightest_first {
            let fewer: Vec<usize> = support.iter().copied().filter(|&place| place != spared).collect();
            if self.solve_exactly(&fewer).is_some() && weights_of(&fewer).is_some() {
                support = fewer;
            }
        }
        Some(support)
    }

    /// What any proof's weights satisfy: each number cancels, and so does each vector whose square is absent.
    fn solve_exactly(&self, support: &[usize]) -> Option<Vec<Affine>> {
        let (scope, slack) = (&self.content.scope, self.goal.slack());
        let mut weights: Vec<Affine> = (0..support.len()).map(|k| Affine::unknown(Some(k))).collect();
        let left_of = |weights: &[Affine], term: Term| {
            let start =
                slack.coefficient(term).map_or(Affine::ZERO, |share| Affine::unknown(None).times(share));
            let shares = support.iter().zip(weights).filter_map(|(&place, weight)| {
                Some((self.content.facts[place].form.coefficient(term)?, weight))
            });
            shares.fold(start, |rest, (share, weight)| rest.plus_times(&-share, weight))
        };
        let mut to_cancel: Vec<Term> = (0..scope.numbers.len()).map(Term::Number).collect();
        let mut present: Vec<usize> = (0..scope.vectors.len()).collect();
        loop {
            for term in to_cancel {
                let equation = left_of(&weights, term);
                let Some((key, pivot)) = equation.terms().next_back() else { continue };
                let step = equation.times(&-&pivot.inverse()?);
                for weight in &mut weights {
                    if let Some(share) = weight.coefficient(Some(key?)).cloned() {
                        *weight = weight.clone().plus_times(&share, &step);
                    }
                }
                key?;
            }
            let Some(absent) = present.iter().position(|&i| left_of(&weights, Term::Product(i, i)).is_zero())
            else {
                return Some(weights);
            };
            let i = present.remove(absent);
            to_cancel = present.iter().map(|&j| Term::product(i, j)).collect();
        }
    }

    /// The open weights at one sample, as far inside their feasible set as they can be.
    fn centre(&self, support: &[usize], weights: &[Affine], open: &[usize], at: &[f64]) -> Option<Vec<f64>> {
        // The weights join the remainder's matrix, on its diagonal.
        let order = self.content.scope.vectors.len();
        let layout = Layout { numbers: 0, order: order + support.len() };
        let column = |key: Option<usize>| {
            let mut form = if key.is_none() { self.goal.slack() } else { Form::ZERO };
            for (k, share) in
                weights.iter().enumerate().filter_map(|(k, weight)| Some((k, weight.coefficient(key)?)))
            {
                form = form.plus_times(&-share, &self.content.facts[support[k]].form);
                form.add_term(Term::Product(order + k, order + k), share.clone());
            }
            layout.column(&form, at, 1.0)
        };
        let base = column(None);
        let mut variables: Vec<Variable> = open.iter().map(|&k| (column(Some(k)), 0.0, 0.0)).collect();
        // No margin is to be had along a direction that none of the matrices sees, such as a shift of all points.
        let columns = || variables.iter().map(|(column, ..)| column).chain([&base]);
        let seen = Eigen::of(layout.order, |i, j| {
            columns()
                .flat_map(|column| {
                    (0..layout.order).map(move |k| layout.entry(column, i, k) * layout.entry(column, j, k))
                })
                .sum::<f64>()
        });
        let least = 1e-12 * seen.values.iter().sum::<f64>();
        let along = |i: usize, j: usize| {
            (0..layout.order)
                .filter(|&k| seen.values[k] > least)
                .map(|k| seen.vector(k)[i] * seen.vector(k)[j])
                .sum()
        };
        variables.push((layout.matrix(&along), 1.0, -1.0));
        Some(layout.solve(base, &variables)?.weights)
    }

    /// The product of simple factors that best follows these values over the samples, and its multiple.
    fn shape(&self, values: &[f64]) -> (Fraction, f64) {
        let free = self
            .content
            .scope
            .range
            .parameters
            .iter()
            .enumerate()
            .filter(|(_, parameter)| parameter.fixed.is_none());
        let factors =
            free.flat_map(|(k, _)| [Fraction::parameter(k), &Fraction::parameter(k) + &Fraction::whole(1)]);
        let factors: Vec<Fraction> =
            factors.flat_map(|factor| [factor.inverse(), Some(factor)]).flatten().collect();
        let mut products = vec![Vec::new()];
        for length in 0..MOST_FACTORS {
            let longer =
                products.iter().filter(|product| product.len() == length).flat_map(|product: &Vec<usize>| {
                    (product.last().copied().unwrap_or(0)..factors.len())
                        .map(|next| [&product[..], &[next]].concat())
                });
            products.extend(longer.collect::<Vec<_>>());
        }
        let multiples = |product: &[usize]| -> Vec<f64> {
            self.samples
                .iter()
                .zip(values)
                .map(|(at, found)| product.iter().fold(*found, |rest, &k| rest / value(&factors[k], at)))
                .collect()
        };
        let misfit = |product: &[usize]| {
            let multiples = multiples(product);
            let spread: f64 = multiples.iter().map(|multiple| (multiple / multiples[0]).ln().abs()).sum();
            if spread.is_nan() { f64::INFINITY } else { spread + 1e-3 * product.len() as f64 }
        };
        let best =
            products.iter().min_by(|a, b| misfit(a).total_cmp(&misfit(b))).map_or(&[][..], Vec::as_slice);
        (best.iter().fold(Fraction::whole(1), |product, &k| &product * &factors[k]), multiples(best)[0])
    }

    /// Writes what the facts leave as a sum of squares, by completing one square at a time.
    fn complete(&self, facts: Vec<(Fraction, usize)>) -> Option<Decomposition> {
        let (scope, mut sum) = (&self.content.scope, Decomposition { facts, squares: Vec::new() });
        let is_weight =
            |weight: &Fraction| !weight.is_unwieldy() && scope.range.always(weight, Ordering::is_ge);
        sum.facts.iter().all(|(weight, _)| is_weight(weight)).then_some(())?;
        let mut rest = sum.remainder(self.content, self.goal);
        while !rest.is_zero() {
            let mut pivots: Vec<(Fraction, Vector)> =
                (0..scope.vectors.len()).rev().filter_map(|i| square_around(&rest, i)).collect();
            let size =
                |fraction: &Fraction| fraction.numerator.terms().len() + fraction.denominator.terms().len();
            pivots.sort_by_key(|(weight, vector)| {
                size(weight) + vector.terms().map(|(_, entry)| size(entry)).sum::<usize>()
            });
            let (weight, vector) = pivots.into_iter().find(|(weight, _)| is_weight(weight))?;
            rest = rest.plus_times(&-&weight, &vector.squared());
            rest.terms().all(|(_, coefficient)| !coefficient.is_unwieldy()).then_some(())?;
            sum.squares.push((weight, vector));
        }
        Some(sum)
    }
}

/// The weighted square that takes unknown `i` out of the form. Its vector has no denominators, so it is defined everywhere.
fn square_around(form: &Form, i: usize) -> Option<(Fraction, Vector)> {
    let pivot = form.coefficient(Term::Product(i, i))?;
    let (mut vector, scale) = (Vector::unknown(i), pivot.inverse()?.half());
    for (term, coefficient) in form.terms() {
        match term {
            Term::Product(a, b) if a != b && (a == i || b == i) => {
                vector.add_term(a + b - i, coefficient * &scale)
            }
            _ => {}
        }
    }
    let common = vector.terms().try_fold(Polynomial::constant(1), |common, (_, entry)| {
        Some(&common * &entry.denominator.divided(&common.common_factor(&entry.denominator))?)
    });
    let common = Fraction::from(common?);
    Some((pivot * &(&common * &common).inverse()?, vector.times(&common)))
}
