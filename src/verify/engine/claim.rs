//! A statement that can be put to a trial.

use std::fmt;
use std::sync::Arc;

use super::case::{Case, Range};
use super::comparison::{Comparison, Judgement, Verdict, fact};
use super::guard::guarded;
use super::{Draw, Float};
use crate::{Error, Result};

/// What is unfit, where an input misses a hypothesis of the claim itself.
const CLAIM: &str = "the claim";

type Check = dyn Fn(&mut Draw) -> Result<Vec<Comparison>> + Send + Sync;

/// How much work a claim gets by default. Trials come in batches, and a search climbs from each batch's worst.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort {
    pub(crate) trials: usize,
    pub(crate) batch: usize,
    pub(crate) climb: usize,
}

impl Effort {
    /// For a trial that evaluates a few formulas.
    pub(crate) const FORMULA: Self = Self { trials: 1200, batch: 100, climb: 150 };
    /// For a trial that solves a subproblem.
    pub(crate) const SUBPROBLEM: Self = Self { trials: 400, batch: 50, climb: 100 };
    /// For a trial that runs the outer loop.
    pub(crate) const RUN: Self = Self { trials: 120, batch: 20, climb: 8 };
}

/// A statement, and the way to try it on one instance.
///
/// The check draws its inputs, runs the code under test and returns [`Comparison`]s. It returns none, or an
/// [`Error::Unfit`], for inputs outside the statement's hypotheses; those are drawn again. Any other error, or
/// a panic, violates the claim, and so does a solver that runs on without end.
///
/// ```
/// use ipalm::verify::{Bounded, Claim, Verifier, at_most};
///
/// let claim = Claim::new("young", |draw| {
///     let a = Bounded::exact(draw.scale("a", 1e-3, 1e3));
///     let b = Bounded::exact(draw.scale("b", 1e-3, 1e3));
///     Ok(vec![at_most("ab ≤ (a² + b²)/2", a * b, (a.squared() + b.squared()) / 2.0)])
/// });
/// let report = Verifier::new().run(&[claim]);
/// report.assert_holds();
/// assert!(report.claims[0].tightness > Some(0.99));
/// ```
#[derive(Clone)]
pub struct Claim {
    id: String,
    summary: &'static str,
    page: Option<&'static str>,
    /// Whether it is a result of the paper, and not a promise of this solver.
    pub(crate) is_of_the_paper: bool,
    pub(crate) effort: Effort,
    /// The one precision that the code under test has, if it does not have all.
    precision: Option<Float>,
    /// Stored cases that refute the paper's own wording, and that the corrected statement must survive.
    pub(crate) counter_example: Option<&'static str>,
    /// Checks with no inputs, on the instances at which a tight bound is reached.
    pub(crate) worst_cases: Vec<Claim>,
    check: Arc<Check>,
}

/// One evaluation of a claim.
#[derive(Clone, Debug)]
pub(crate) struct Trial {
    pub(crate) case: Case,
    pub(crate) ranges: Vec<(String, Range)>,
    pub(crate) judgement: Judgement,
    /// The error or the panic that ended it.
    pub(crate) accident: Option<String>,
}

impl Trial {
    pub(crate) fn is_violated(&self) -> bool {
        self.judgement.verdict == Verdict::Violated
    }
}

impl Claim {
    /// A claim called `id`.
    pub fn new(
        id: impl Into<String>,
        check: impl Fn(&mut Draw) -> Result<Vec<Comparison>> + Send + Sync + 'static,
    ) -> Self {
        let (id, check) = (id.into(), Arc::new(check));
        Self {
            id,
            summary: "",
            page: None,
            is_of_the_paper: false,
            effort: Effort::FORMULA,
            precision: None,
            counter_example: None,
            worst_cases: Vec::new(),
            check,
        }
    }

    /// Its name, as `ipalm verify` takes it.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The same claim under another id, from which its trials are seeded too.
    #[must_use]
    pub fn named(self, id: impl Into<String>) -> Self {
        Self { id: id.into(), ..self }
    }

    /// What it says, in one line. Empty for a claim that is not built in.
    pub fn summary(&self) -> &str {
        self.summary
    }

    /// Its page, in Markdown: the statement, its hypotheses and how it is checked.
    pub fn page(&self) -> Option<&str> {
        self.page
    }

    /// Whether the paper prints it wrongly, so that [`Verifier::as_printed`](super::Verifier::as_printed) fails.
    pub fn is_misprinted(&self) -> bool {
        self.counter_example.is_some()
    }

    pub(crate) fn described(self, summary: &'static str, page: &'static str) -> Self {
        Self { summary, page: Some(page), ..self }
    }

    pub(crate) fn of_the_paper(self) -> Self {
        Self { is_of_the_paper: true, ..self }
    }

    pub(crate) fn with_effort(self, effort: Effort) -> Self {
        Self { effort, ..self }
    }

    pub(crate) fn only_in(self, float: Float) -> Self {
        Self { precision: Some(float), ..self }
    }

    pub(crate) fn runs_in(&self, float: Float) -> bool {
        self.precision.is_none_or(|own| own == float)
    }

    pub(crate) fn misprinted(self, counter_example: &'static str) -> Self {
        Self { counter_example: Some(counter_example), ..self }
    }

    pub(crate) fn reaching(self, worst_cases: Vec<Claim>) -> Self {
        Self { worst_cases, ..self }
    }

    /// What it builds from these inputs.
    pub(crate) fn built(&self, mut draw: Draw) -> Option<Box<dyn std::any::Any + Send>> {
        drop(guarded(|| (self.check)(&mut draw)));
        draw.built
    }

    /// Tries the claim, or names the hypothesis that the inputs miss.
    pub(crate) fn attempt(&self, mut draw: Draw) -> std::result::Result<Trial, String> {
        let outcome = guarded(|| (self.check)(&mut draw));
        let failed = |cause| (vec![fact("the code under test accepts a valid instance", false)], Some(cause));
        let (comparisons, accident) = match outcome {
            Ok(Ok(comparisons)) if comparisons.is_empty() => {
                return Err("there is something to compare".into());
            }
            Ok(Err(Error::Unfit { method, reason })) => {
                return Err(if method == CLAIM { reason } else { format!("{method} fits the problem") });
            }
            Ok(Ok(comparisons)) => (comparisons, None),
            Ok(Err(error)) => failed(error.to_string()),
            Err(accident) => failed(accident),
        };
        Ok(Trial { case: draw.used, ranges: draw.ranges, judgement: Judgement::of(&comparisons), accident })
    }
}

impl fmt::Debug for Claim {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Claim").field("id", &self.id).finish_non_exhaustive()
    }
}

/// A claim at one precision and in one wording.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub(crate) claim: &'a Claim,
    pub(crate) float: Float,
    pub(crate) as_printed: bool,
}

impl Subject<'_> {
    pub(crate) fn replay(self, case: Case) -> Option<Trial> {
        self.claim.attempt(Draw::replaying(self.float, self.as_printed, case)).ok()
    }
}

/// Sets aside inputs that miss a hypothesis of the claim.
pub fn assume(condition: bool, hypothesis: &str) -> Result<()> {
    if condition { Ok(()) } else { Err(Error::unfit(CLAIM, hypothesis)) }
}
