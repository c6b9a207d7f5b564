//! The source of a trial's inputs: proptest strategies for a fresh trial, a stored case for any other.

use std::any::Any;
use std::ops::RangeInclusive;

use proptest::strategy::{Just, Strategy, ValueTree};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use proptest::{collection, prop_oneof};

use super::Float;
use super::bounded::{Bounded, Point};
use super::case::{Case, Entry, Range};
use crate::{F128, Real};

/// No entry of a vector is larger. Its scale is an input of its own.
pub(crate) const LARGEST_ENTRY: f64 = 4.0;

/// Gives a claim its inputs by name, and records them, so that a trial can be climbed from, shrunk and replayed.
///
/// Every number is exact in the precision under test. Asking twice for one name gives the same value.
pub struct Draw {
    float: Float,
    as_printed: bool,
    /// Without a runner, an input that the case lacks takes its simplest value.
    runner: Option<TestRunner>,
    given: Case,
    pub(crate) used: Case,
    pub(crate) ranges: Vec<(String, Range)>,
    scope: String,
    /// What the trial made of its inputs, for a user who wants to look at it.
    pub(crate) built: Option<Box<dyn Any + Send>>,
}

impl Draw {
    pub(crate) fn fresh(float: Float, as_printed: bool, seed: [u8; 32]) -> Self {
        let config = Config { failure_persistence: None, ..Config::default() };
        let runner = TestRunner::new_with_rng(config, TestRng::from_seed(RngAlgorithm::ChaCha, &seed));
        Self { runner: Some(runner), ..Self::replaying(float, as_printed, Case::default()) }
    }

    pub(crate) fn replaying(float: Float, as_printed: bool, given: Case) -> Self {
        let (used, ranges, scope) = Default::default();
        Self { float, as_printed, runner: None, given, used, ranges, scope, built: None }
    }

    /// Takes its place, for a caller that can hold no borrow, such as a Python object. Assign it back afterwards.
    #[doc(hidden)]
    pub fn lend(&mut self) -> Self {
        std::mem::replace(self, Self::replaying(self.float, false, Case::default()))
    }

    /// The precision under test.
    pub fn float(&self) -> Float {
        self.float
    }

    /// Whether the paper's own wording is asked for, where that differs from the corrected statement.
    pub(crate) fn as_printed(&self) -> bool {
        self.as_printed
    }

    /// Runs `inputs` with `name.` before each name that it asks for.
    pub(crate) fn within<V>(&mut self, name: &str, inputs: impl FnOnce(&mut Self) -> V) -> V {
        let outer = self.scope.len();
        self.scope.extend([name, "."]);
        let value = inputs(self);
        self.scope.truncate(outer);
        value
    }

    fn stored(&self, name: &str) -> (String, Option<&Entry>) {
        let name = [&self.scope, name].concat();
        let entry = self.used.0.get(&name).or_else(|| self.given.0.get(&name));
        (name, entry)
    }

    fn record(&mut self, name: String, range: Range, entry: Entry) {
        if self.used.0.insert(name.clone(), entry).is_none() {
            self.ranges.push((name, range));
        }
    }

    fn generate<S: Strategy>(&mut self, strategy: impl FnOnce() -> S) -> Option<S::Value> {
        let runner = self.runner.as_mut()?;
        Some(strategy().new_tree(runner).expect("these strategies reject nothing").current())
    }

    fn representable(&self, value: f64) -> f64 {
        self.float.round(F128::of(value)).to_f64()
    }

    fn number(&mut self, name: &str, range: Range, fresh: impl FnOnce(&mut Self) -> Option<f64>) -> f64 {
        let (low, high, simplest) = match range {
            Range::Integers(low, high) => (low as f64, high as f64, low as f64),
            Range::Linear(low, high) => (low, high, 0.0),
            Range::Logarithmic(low, high) => (low, high, 1.0),
            Range::Names | Range::Vector => unreachable!("not a range of numbers"),
        };
        let (name, value) = match self.stored(name) {
            (name, Some(&Entry::Number(value))) => (name, value),
            (name, _) => (name, fresh(self).unwrap_or(simplest)),
        };
        let value = self.representable(value.min(high).max(low));
        self.record(name, range, Entry::Number(value));
        value
    }

    /// An integer in `range`. It shrinks to the lowest.
    pub fn count(&mut self, name: &str, range: RangeInclusive<usize>) -> usize {
        let integers = Range::Integers(*range.start(), *range.end());
        self.number(name, integers, |draw| draw.generate(|| range).map(|count| count as f64)) as usize
    }

    /// A number from `low` to `high`, now and then at an end.
    pub fn between(&mut self, name: &str, low: f64, high: f64) -> f64 {
        let strategy = || prop_oneof![8 => low..=high, 1 => Just(low), 1 => Just(high)];
        self.number(name, Range::Linear(low, high), |draw| draw.generate(strategy))
    }

    /// A positive number from `low` to `high`, as likely in one decade as in another.
    pub fn scale(&mut self, name: &str, low: f64, high: f64) -> f64 {
        let strategy = || (low.ln()..=high.ln()).prop_map(f64::exp);
        self.number(name, Range::Logarithmic(low, high), |draw| draw.generate(strategy))
    }

    fn widest_spread(&self) -> f64 {
        if self.float == Float::F32 { 1e1 } else { 1e3 }
    }

    /// A factor around 1. It spans two decades in `f32`, and six in the types with more digits to lose.
    pub(crate) fn spread(&mut self, name: &str) -> f64 {
        self.scale(name, self.widest_spread().recip(), self.widest_spread())
    }

    /// A factor that spans half as many decades, for sizes that multiply with others.
    pub(crate) fn mild_spread(&mut self, name: &str) -> f64 {
        self.scale(name, self.widest_spread().sqrt().recip(), self.widest_spread().sqrt())
    }

    /// The position of one of `options`, which must not be empty. It shrinks to the first.
    pub fn choice(&mut self, name: &str, options: &[&str]) -> usize {
        let (name, stored) = self.stored(name);
        let known =
            options.iter().position(|option| matches!(stored, Some(Entry::Choice(name)) if name == option));
        let place = known.or_else(|| self.generate(|| 0..options.len())).unwrap_or(0);
        self.record(name, Range::Names, Entry::Choice(options[place].to_owned()));
        place
    }

    pub(crate) fn flag(&mut self, name: &str) -> bool {
        self.choice(name, &["no", "yes"]) == 1
    }

    /// `size` numbers of order 1. Zeros and ones are common, so that kinks and ties are met exactly.
    pub fn vector<T: Real>(&mut self, name: &str, size: usize) -> Vec<T> {
        self.numbers(name, size).into_iter().map(T::of).collect()
    }

    pub(crate) fn numbers(&mut self, name: &str, size: usize) -> Vec<f64> {
        let entry = || prop_oneof![12 => -2.0..=2.0, 2 => Just(0.0), 1 => Just(1.0), 1 => Just(-1.0)];
        let (name, mut numbers) = match self.stored(name) {
            (name, Some(Entry::Numbers(numbers))) => (name, numbers.clone()),
            (name, _) => (name, self.generate(|| collection::vec(entry(), size)).unwrap_or_default()),
        };
        numbers.resize(size, 0.0);
        for number in &mut numbers {
            // Entries so small that their squares underflow would test the type and not the claim.
            let negligible = number.abs() < f64::from(f32::EPSILON);
            *number = if negligible {
                0.0
            } else {
                self.representable(f64::clamp(*number, -LARGEST_ENTRY, LARGEST_ENTRY))
            };
        }
        self.record(name, Range::Vector, Entry::Numbers(numbers.clone()));
        numbers
    }

    /// A vector with entries of the order of `scale`.
    pub(crate) fn point(&mut self, name: &str, size: usize, scale: f64) -> Point {
        let numbers = self.numbers(name, size);
        Point::exact(numbers.into_iter().map(|number| self.float.round(F128::of(number * scale))).collect())
    }

    /// A vector whose own scale is drawn too, around `scale`.
    pub(crate) fn spread_point(&mut self, name: &str, size: usize, scale: f64) -> Point {
        let spread = self.within(name, |draw| draw.mild_spread("scale"));
        self.point(name, size, scale * spread)
    }

    /// `point` as an input: rounded to the precision under test, and exact from then on.
    pub(crate) fn settle(&self, point: &Point) -> Point {
        Point::exact(self.float.round_all(&point.entries))
    }

    /// `value` as an input.
    pub(crate) fn settle_number(&self, value: f64) -> Bounded {
        Bounded::exact(self.representable(value))
    }
}
