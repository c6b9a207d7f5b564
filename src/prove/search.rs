//! Looks for a proof. It only proposes, and may fail on a true statement.
//!
//! A tight bound has a singular certificate, which rounded weights would miss. So the solver only says which facts are
//! needed, and the weights then come from exact linear equations. Those that the equations leave open are guessed, one
//! at a time, between the least and the most that each can be.

use std::cell::Cell;
use std::cmp::Ordering;

use super::check::Decomposition;
use super::content::{Content, Ground};
use super::form::{Form, Sum, Term, Vector};
use super::fraction::Fraction;
use super::guess::{Interval, guesses};
use super::polynomial::Polynomial;
use super::program::{Layout, excess};
use super::sample::{PLAIN_SAMPLES, near_ends, samples};
use crate::linalg::vector::largest;

/// An excess or a weight below this is taken for zero.
pub(super) const NEGLIGIBLE: f64 = 1e-6;
/// How many guesses one goal gets in all.
const MOST_GUESSES: usize = 60;
/// The share by which a remainder may fall short of semidefinite, so that the solver has an interior to work in.
const LEEWAY: f64 = 1e-9;

/// A weight as an affine function of those left open. The key `None` holds the constant.
type Affine = Sum<Option<usize>>;

/// Why no proof was found.
pub(super) enum Doubt {
    /// The facts allow values that break the goal, at these parameters.
    Fails(Vec<f64>),
    /// The solver did not settle there.
    Unsettled(Vec<f64>),
    /// These facts were enough wherever it looked, but it found no exact weights for them.
    NoWeights(Vec<usize>),
}

struct Search<'a> {
    content: &'a Content,
    slack: &'a Form,
    guesses: Cell<usize>,
}

/// Writes `slack` as a sum of squares and of the `known` facts.
pub(super) fn search(content: &Content, slack: &Form, known: Vec<usize>) -> Result<Decomposition, Doubt> {
    let attempt = |known: Vec<usize>| {
        let search = Search { content, slack, guesses: Cell::new(0) };
        let support = search.support(known)?;
        search.settle(&support, &[]).ok_or(Doubt::NoWeights(support))
    };
    // What has been shown on the way was put there to be used, and makes for a far smaller program.
    let has_steps = known.iter().any(|&place| content.facts[place].ground == Ground::Shown);
    let mut tiers = [2, 3].into_iter().filter(|_| has_steps).map(|count| {
        let grounds = &[Ground::Shown, Ground::Invariant, Ground::Hypothesis][..count];
        known.iter().copied().filter(|&place| grounds.contains(&content.facts[place].ground)).collect()
    });
    let of_squares = Search { content, slack, guesses: Cell::new(0) }.complete(Vec::new());
    of_squares
        .or_else(|| tiers.find_map(|tier| attempt(tier).ok()))
        .map_or_else(|| attempt(known.clone()), Ok)
}

impl Search<'_> {
    /// Facts that are enough at each sample, and of which none can go.
    fn support(&self, mut support: Vec<usize>) -> Result<Vec<usize>, Doubt> {
        let samples: Vec<Vec<f64>> = samples(&self.content.scope.range).take(PLAIN_SAMPLES).collect();
        let weights_of = |support: &[usize]| {
            samples.iter().try_fold(vec![0.0; self.content.facts.len()], |mut sums, at| {
                let found =
                    excess(self.content, self.slack, support, at, 0.0).ok_or(Doubt::Unsettled(at.clone()))?;
                support.iter().zip(found.weights).for_each(|(&place, weight)| sums[place] += weight);
                if found.cost < NEGLIGIBLE { Ok(sums) } else { Err(Doubt::Fails(at.clone())) }
            })
        };
        let weights = weights_of(&support)?;
        support.retain(|&place| weights[place] > NEGLIGIBLE);
        let mut lightest_first = support.clone();
        lightest_first.sort_by(|&a, &b| weights[a].total_cmp(&weights[b]));
        for spared in lightest_first {
            let fewer: Vec<usize> = support.iter().copied().filter(|&place| place != spared).collect();
            if self.solve_exactly(&fewer, &[]).is_some() && weights_of(&fewer).is_ok() {
                support = fewer;
            }
        }
        Ok(support)
    }

    /// A proof in which some weights, by their places in the support, are as `guessed`.
    fn settle(&self, support: &[usize], guessed: &[(usize, Fraction)]) -> Option<Decomposition> {
        let weights = self.solve_exactly(support, guessed)?;
        let open: Vec<usize> =
            (0..support.len()).filter(|&k| weights[k] == Affine::unknown(Some(k))).collect();
        let Some(&first) = open.first() else {
            let weights = weights.iter().map(|weight| weight.coefficient(None).cloned());
            return self.complete(
                weights.zip(support).filter_map(|(weight, &place)| Some((weight?, place))).collect(),
            );
        };
        let forms = || support.iter().map(|&place| &self.content.facts[place].form).chain([self.slack]);
        let coefficients: Vec<&Fraction> =
            forms().flat_map(Form::terms).map(|(_, coefficient)| coefficient).collect();
        let range = &self.content.scope.range;
        let points = samples(range).take(PLAIN_SAMPLES).chain(near_ends(range, &coefficients));
        let intervals: Vec<Interval> =
            points.filter_map(|at| self.interval(support, &weights, &open, at)).collect();
        guesses(range, &coefficients, &intervals).into_iter().find_map(|guess| {
            (self.guesses.replace(self.guesses.get() + 1) < MOST_GUESSES).then_some(())?;
            self.settle(support, &[guessed, &[(first, guess)]].concat())
        })
    }

    /// What any proof's weights satisfy: each number cancels, and so does each vector whose square is absent.
    fn solve_exactly(&self, support: &[usize], guessed: &[(usize, Fraction)]) -> Option<Vec<Affine>> {
        let (scope, slack) = (&self.content.scope, self.slack);
        let mut weights: Vec<Affine> = (0..support.len()).map(|k| Affine::unknown(Some(k))).collect();
        guessed.iter().for_each(|(k, guess)| weights[*k] = Affine::unknown(None).times(guess));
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
                weights.iter().flat_map(Affine::terms).all(|(_, share)| !share.is_unwieldy()).then_some(())?;
            }
            let Some(absent) = present.iter().position(|&i| left_of(&weights, Term::Product(i, i)).is_zero())
            else {
                return Some(weights);
            };
            let i = present.remove(absent);
            to_cancel = present.iter().map(|&j| Term::product(i, j)).collect();
        }
    }

    /// The least and the most that the first open weight can be at one sample.
    fn interval(
        &self,
        support: &[usize],
        weights: &[Affine],
        open: &[usize],
        at: Vec<f64>,
    ) -> Option<Interval> {
        // The weights join the remainder's matrix, on its diagonal.
        let order = self.content.scope.vectors.len();
        let layout = Layout { numbers: 0, order: order + support.len() };
        let column = |key: Option<usize>| {
            let mut form = if key.is_none() { self.slack.clone() } else { Form::ZERO };
            for (k, share) in
                weights.iter().enumerate().filter_map(|(k, weight)| Some((k, weight.coefficient(key)?)))
            {
                form = form.plus_times(&-share, &self.content.facts[support[k]].form);
                form.add_term(Term::Product(order + k, order + k), share.clone());
            }
            layout.column(&form, &at, 1.0)
        };
        let (base, mut variables) =
            (column(None), Vec::from_iter(open.iter().map(|&k| (column(Some(k)), 0.0, 0.0))));
        let (present, leeway) = (layout.squared(&base, &variables), LEEWAY * largest(&base));
        let eased = layout
            .matrix(&|i, j| layout.entry(&base, i, j) + leeway * f64::from(i == j && present.contains(&i)));
        let mut end = |cost: f64| {
            variables[0].1 = cost;
            layout
                .solve(eased.clone(), &variables)
                .filter(|found| found.error < 1e-4)
                .map(|found| found.weights[0])
        };
        let (least, most) = (end(1.0)?, end(-1.0).unwrap_or(f64::INFINITY));
        Some(Interval { at, least, most })
    }

    /// Writes what the facts leave as a sum of squares, by completing one square at a time.
    fn complete(&self, facts: Vec<(Fraction, usize)>) -> Option<Decomposition> {
        let (scope, mut sum) = (&self.content.scope, Decomposition { facts, squares: Vec::new() });
        let is_weight =
            |weight: &Fraction| !weight.is_unwieldy() && scope.range.always(weight, Ordering::is_ge);
        sum.facts.iter().all(|(weight, _)| is_weight(weight)).then_some(())?;
        let mut rest = sum.remainder(self.content, self.slack);
        rest.terms().all(|(term, _)| matches!(term, Term::Product(..))).then_some(())?;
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
