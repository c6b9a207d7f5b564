//! One side of a claim held against the other, with three verdicts.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::bounded::{Bounded, Point};

/// An error above this share of the larger side swamps a comparison that it leaves undecided.
const SWAMPING_SHARE: f64 = 0.1;
/// Error bounds are themselves computed in `f64`, and in one dimension they can be attained.
const ROUNDING_OF_BOUNDS: f64 = 16.0 * f64::EPSILON;

/// What a check found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// True, to within an error that is small beside the two sides.
    Holds,
    /// The error swamps the claim.
    Inconclusive,
    /// False by more than the error bound, or not a number.
    Violated,
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Holds => "holds",
            Self::Inconclusive => "inconclusive",
            Self::Violated => "violated",
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    AtMost,
    /// An inequality that is trivially tight somewhere, so that its tightness says nothing.
    AtMostUnranked,
    Equal,
}

/// Two sides of a statement. Made by [`at_most`] or [`equal`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Comparison {
    pub(crate) statement: &'static str,
    pub(crate) relation: Relation,
    pub(crate) left: Bounded,
    pub(crate) right: Bounded,
    pub(crate) scale: f64,
    /// A further error of the left side, which counts only if the statement does not hold without it.
    pub(crate) allowance: f64,
    /// Whether it is a mean that stayed above its bound without being refuted, which no other step can excuse.
    pub(crate) is_suspect: bool,
    /// What a failure adds to the two sides.
    pub(crate) note: String,
}

/// The comparison `left` ≤ `right`. `statement` says in words what fails if it does.
pub fn at_most(statement: &'static str, left: impl Into<Bounded>, right: impl Into<Bounded>) -> Comparison {
    Comparison {
        statement,
        relation: Relation::AtMost,
        left: left.into(),
        right: right.into(),
        scale: 0.0,
        allowance: 0.0,
        is_suspect: false,
        note: String::new(),
    }
}

/// The comparison `left` = `right`.
pub fn equal(statement: &'static str, left: impl Into<Bounded>, right: impl Into<Bounded>) -> Comparison {
    Comparison { relation: Relation::Equal, ..at_most(statement, left, right) }
}

/// Two vectors are one: their distance is zero, on the scale of the longer.
pub(crate) fn same(statement: &'static str, left: &Point, right: &Point) -> Comparison {
    equal(statement, left.distance(right), 0.0).beside(left.length().max(right.length()))
}

/// A statement that involves no rounding.
pub(crate) fn fact(statement: &'static str, is_true: bool) -> Comparison {
    equal(statement, f64::from(is_true), 1.0)
}

impl Comparison {
    /// Judges the error beside `scale` too. For a statement whose sides can both be zero, pass the size that
    /// they would have if it failed. This never hides a violation.
    pub fn beside(self, scale: f64) -> Self {
        Self { scale: self.scale.max(scale), ..self }
    }

    /// For a left side that is known well, but that rounding in the code under test may have made too large.
    pub(crate) fn allowing(self, allowance: f64) -> Self {
        Self { allowance, ..self }
    }

    /// For sides that are observed exactly, and whose errors only say how far rounding may have broken the claim.
    pub(crate) fn as_observed(&self) -> Self {
        let (left, right) = (Bounded::exact(self.left.value), Bounded::exact(self.right.value));
        Self { left, right, allowance: self.allowance + self.left.error + self.right.error, ..self.clone() }
    }

    pub(crate) fn noting(self, note: String) -> Self {
        Self { note, ..self }
    }

    pub(crate) fn unranked(self) -> Self {
        Self { relation: Relation::AtMostUnranked, ..self }
    }

    /// Whether the statement holds, fails, or drowns in its error.
    ///
    /// ```
    /// use ipalm::verify::{Bounded, Verdict, at_most};
    ///
    /// let one = |error| Bounded::exact(1.0).widened(error);
    /// assert_eq!(at_most("", one(1e-6), 1.0).verdict(), Verdict::Holds);
    /// assert_eq!(at_most("", one(1e-6), 0.999).verdict(), Verdict::Violated);
    /// assert_eq!(at_most("", one(0.5), 0.999).verdict(), Verdict::Inconclusive);
    /// assert_eq!(at_most("", f64::NAN, 1.0).verdict(), Verdict::Violated);
    /// ```
    pub fn verdict(&self) -> Verdict {
        match self.verdict_within(0.0) {
            Verdict::Holds => Verdict::Holds,
            _ => self.verdict_within(self.allowance),
        }
    }

    fn verdict_within(&self, allowance: f64) -> Verdict {
        let (left, right) = (self.left.value(), self.right.value());
        let excess = (self.left - self.right).widened(allowance);
        let excess = excess.widened(ROUNDING_OF_BOUNDS * excess.error);
        let is_equality = self.relation == Relation::Equal;
        if left.is_infinite() && left == right {
            return Verdict::Holds;
        }
        if excess.value().is_nan() || if is_equality { excess.abs() } else { excess }.lower() > 0.0 {
            return Verdict::Violated;
        }
        let certain = !is_equality && excess.upper() <= 0.0;
        let size = left.abs().max(right.abs()).max(self.scale);
        if certain || size == 0.0 || excess.error <= SWAMPING_SHARE * size {
            Verdict::Holds
        } else {
            Verdict::Inconclusive
        }
    }

    /// The share of the bound that was certainly used, so that rounding cannot pass for tightness.
    pub(crate) fn share(&self) -> Option<f64> {
        let (left, right) = (self.left.lower() - self.allowance, self.right.upper());
        let share = if right > 0.0 { left / right } else { 2.0 - left / right };
        (self.relation == Relation::AtMost && share.is_finite() && right != 0.0).then_some(share)
    }
}

/// The comparisons of one trial, judged together.
#[derive(Clone, Debug)]
pub(crate) struct Judgement {
    pub(crate) verdict: Verdict,
    /// The comparison that is violated, or the first that is inconclusive.
    pub(crate) culprit: Option<Comparison>,
    /// The largest share used of each inequality.
    pub(crate) shares: Vec<(&'static str, f64)>,
}

impl Judgement {
    /// A statement may be compared many times, as at each step of a run, and is decided if one of those is.
    /// The trial is inconclusive if any statement stays undecided, or any mean suspect.
    pub(crate) fn of(comparisons: &[Comparison]) -> Self {
        let verdicts: Vec<Verdict> = comparisons.iter().map(Comparison::verdict).collect();
        let judged = || comparisons.iter().zip(verdicts.iter().copied());
        let mut shares: Vec<(&'static str, f64)> = Vec::new();
        for (comparison, _) in judged().filter(|(_, verdict)| *verdict != Verdict::Inconclusive) {
            let Some(share) = comparison.share() else { continue };
            match shares.iter_mut().find(|(statement, _)| *statement == comparison.statement) {
                Some((_, largest)) => *largest = largest.max(share),
                None => shares.push((comparison.statement, share)),
            }
        }
        let decided =
            |statement| judged().any(|(c, verdict)| verdict == Verdict::Holds && c.statement == statement);
        let culprit = judged().find(|(_, verdict)| *verdict == Verdict::Violated).or_else(|| {
            judged().find(|(c, verdict)| {
                *verdict == Verdict::Inconclusive && (c.is_suspect || !decided(c.statement))
            })
        });
        Self {
            verdict: culprit.map_or(Verdict::Holds, |(_, verdict)| verdict),
            culprit: culprit.map(|(comparison, _)| comparison.clone()),
            shares,
        }
    }

    pub(crate) fn share_of(&self, statement: &str) -> Option<f64> {
        self.shares.iter().find(|(known, _)| *known == statement).map(|&(_, share)| share)
    }
}
