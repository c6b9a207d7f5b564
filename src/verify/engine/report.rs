//! Verdicts and counter-examples as plain data, and their stored forms.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::case::Case;
use super::claim::{Subject, Trial};
use super::comparison::{Judgement, Relation, Verdict};
use super::{Bounded, Float};
use crate::columns::aligned;
use crate::{Error, Result};

const VERSION: u32 = 1;
/// A claim is undecided when more than one trial in this many is.
const TRIALS_PER_INCONCLUSIVE: usize = 20;

/// The verdicts of one run of the checks.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
#[must_use]
pub struct Report {
    version: u32,
    /// The seed that every trial came from.
    pub seed: u64,
    /// Which share of the trials this is, as (I, N), if not all of them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shard: Option<(usize, usize)>,
    /// One entry for each claim and precision.
    pub claims: Vec<Outcome>,
    /// The paper's results that fail under an [outer rule](crate::verify::outer_rule) which does not meet their hypotheses.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lost: Vec<Outcome>,
}

/// How one claim fared at one precision.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The claim's id.
    pub id: String,
    /// The precision under test.
    pub float: Float,
    /// Violated if any trial was; inconclusive if more than 5% were, or none ran.
    pub verdict: Verdict,
    /// The instances drawn, not counting the steps of the search.
    pub trials: usize,
    /// How many of them drowned in their error.
    pub inconclusive: usize,
    /// The largest share of a bound that was used. None for an identity.
    pub tightness: Option<f64>,
    /// The tightness of each of its inequalities, in the order of their words.
    #[serde(default)]
    pub statements: Vec<Statement>,
    /// How many draws missed each hypothesis, and were drawn again.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub set_aside: BTreeMap<String, usize>,
    /// A statement that drowned in one of them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub undecided: Option<String>,
    /// The first violation, shrunk.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub failure: Option<Failure>,
}

/// How near one inequality of a claim came to failing.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Statement {
    /// The inequality, in words.
    pub statement: String,
    /// The largest share of its bound that was used.
    pub tightness: f64,
}

/// A counter-example: all that is needed to see a violation again.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Failure {
    version: u32,
    /// The claim's id.
    pub claim: String,
    /// The precision that it failed in.
    pub float: Float,
    /// Whether it refutes the paper's own wording, and not the corrected one.
    pub as_printed: bool,
    /// The seed of the run that found it.
    pub seed: u64,
    /// The trial that found it, or the outer step in an audit.
    pub trial: usize,
    /// The statement that is false.
    pub statement: String,
    /// Both sides with their error bounds, or the error that stopped the trial.
    pub evidence: String,
    pub(crate) instance: Case,
}

/// Reads the version first, so that a later format is named as such and not as a syntax error.
fn parse<Stored: for<'a> Deserialize<'a>>(what: &str, text: &str) -> Result<Stored> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u32,
    }
    let unreadable = |error: serde_json::Error| Error::invalid(what, format!("cannot be read: {error}"));
    let Versioned { version } = serde_json::from_str(text).map_err(unreadable)?;
    if version != VERSION {
        return Err(Error::invalid(
            what,
            format!("has version {version}; this release reads version {VERSION}"),
        ));
    }
    serde_json::from_str(text).map_err(unreadable)
}

impl Failure {
    pub(crate) fn of(subject: Subject, seed: u64, index: usize, trial: Trial) -> Self {
        let found = Self::judged(subject.claim.id(), subject.float, index, &trial.judgement);
        let evidence = trial.accident.unwrap_or(found.evidence);
        Self { as_printed: subject.as_printed, seed, instance: trial.case, evidence, ..found }
    }

    pub(crate) fn judged(claim: &str, float: Float, trial: usize, judgement: &Judgement) -> Self {
        let culprit = judgement.culprit.as_ref().expect("a violation has a culprit");
        let side = |side: Bounded| format!("{:.9e} ± {:.1e}", side.value(), side.error());
        let relation = if culprit.relation == Relation::Equal { "differs from" } else { "exceeds" };
        Self {
            version: VERSION,
            claim: claim.to_owned(),
            float,
            as_printed: false,
            seed: 0,
            trial,
            statement: culprit.statement.to_owned(),
            evidence: format!(
                "left side {} {relation} right side {}{}",
                side(culprit.left.widened(culprit.allowance)),
                side(culprit.right),
                culprit.note
            ),
            instance: Case::default(),
        }
    }

    /// The file that `ipalm verify --replay` takes.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("plain data serialises")
    }

    /// Reads what [`to_json`](Self::to_json) wrote, in this release or an earlier one.
    pub fn from_json(text: &str) -> Result<Self> {
        parse("the counter-example", text)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { claim, float, seed, trial, statement, evidence, .. } = self;
        let wording = if self.as_printed { " as printed" } else { "" };
        write!(formatter, "{claim} is violated{wording} in {float} ")?;
        if self.instance.0.is_empty() {
            return write!(formatter, "at step {trial}\n  false: {statement}\n  {evidence}");
        }
        let instance = serde_json::to_string(&self.instance).map_err(|_| fmt::Error)?;
        write!(
            formatter,
            "(seed {seed}, trial {trial})\n  false: {statement}\n  {evidence}\n  instance: {instance}"
        )
    }
}

impl Outcome {
    pub(crate) fn empty(id: &str, float: Float) -> Self {
        let verdict = Verdict::Inconclusive;
        Self {
            id: id.to_owned(),
            float,
            verdict,
            trials: 0,
            inconclusive: 0,
            tightness: None,
            statements: Vec::new(),
            set_aside: BTreeMap::new(),
            undecided: None,
            failure: None,
        }
    }

    /// Counts one trial.
    pub(crate) fn count(&mut self, judgement: Option<&Judgement>) {
        self.trials += 1;
        let undecided = match judgement {
            Some(found) => found
                .culprit
                .as_ref()
                .filter(|_| found.verdict == Verdict::Inconclusive)
                .map(|culprit| culprit.statement),
            None => Some("no instance met the hypotheses"),
        };
        self.inconclusive += usize::from(undecided.is_some());
        self.note(undecided.map(str::to_owned));
        judgement.into_iter().for_each(|judgement| self.tighten(judgement));
        self.decide();
    }

    /// Counts draws that missed a hypothesis.
    pub(crate) fn put_aside(&mut self, hypothesis: String, draws: usize) {
        let count = self.set_aside.entry(hypothesis).or_default();
        *count = count.saturating_add(draws);
    }

    fn note(&mut self, undecided: Option<String>) {
        self.undecided = self.undecided.take().into_iter().chain(undecided).min();
    }

    pub(crate) fn tighten(&mut self, judgement: &Judgement) {
        judgement.shares.iter().for_each(|&(statement, share)| self.raise(statement, share.max(0.0)));
    }

    fn raise(&mut self, statement: &str, tightness: f64) {
        self.tightness = Some(self.tightness.map_or(tightness, |largest| largest.max(tightness)));
        match self.statements.binary_search_by(|known| known.statement.as_str().cmp(statement)) {
            Ok(place) => self.statements[place].tightness = self.statements[place].tightness.max(tightness),
            Err(place) => self.statements.insert(place, Statement { statement: statement.into(), tightness }),
        }
    }

    /// Keeps the earliest failure.
    pub(crate) fn fail(&mut self, failure: Option<Failure>) {
        self.failure = self.failure.take().into_iter().chain(failure).min_by_key(|failure| failure.trial);
        self.decide();
    }

    /// Adds other trials of the same claim. The order of adding does not matter.
    pub(crate) fn absorb(&mut self, other: Self) {
        self.trials = self.trials.saturating_add(other.trials);
        self.inconclusive = self.inconclusive.saturating_add(other.inconclusive);
        self.note(other.undecided);
        // A report of an earlier release has a tightness and no statements.
        self.tightness = self.tightness.into_iter().chain(other.tightness).reduce(f64::max);
        other.statements.iter().for_each(|own| self.raise(&own.statement, own.tightness));
        other.set_aside.into_iter().for_each(|(hypothesis, draws)| self.put_aside(hypothesis, draws));
        self.fail(other.failure);
    }

    fn decide(&mut self) {
        self.verdict = if self.failure.is_some() {
            Verdict::Violated
        } else if self.trials == 0 || self.inconclusive > self.trials / TRIALS_PER_INCONCLUSIVE {
            Verdict::Inconclusive
        } else {
            Verdict::Holds
        };
    }
}

impl Report {
    pub(crate) fn new(seed: u64, shard: Option<(usize, usize)>, claims: Vec<Outcome>) -> Self {
        Self { version: VERSION, seed, shard, claims, lost: Vec::new() }
    }

    /// Whether something was checked, and all of it holds.
    pub fn holds(&self) -> bool {
        !self.claims.is_empty() && self.claims.iter().all(|outcome| outcome.verdict == Verdict::Holds)
    }

    /// The counter-example of each violated claim.
    pub fn failures(&self) -> impl Iterator<Item = &Failure> {
        self.claims.iter().filter_map(|outcome| outcome.failure.as_ref())
    }

    /// Each claim's inequalities, with the largest tightness at any precision.
    pub(crate) fn statements(&self) -> Vec<(&str, &str, f64)> {
        let mut rows = Vec::new();
        for outcomes in self.claims.chunk_by(|a, b| a.id == b.id) {
            let mut largest = BTreeMap::new();
            for Statement { statement, tightness } in outcomes.iter().flat_map(|own| &own.statements) {
                let known = largest.entry(statement.as_str()).or_insert(*tightness);
                *known = known.max(*tightness);
            }
            rows.extend(largest.into_iter().map(|(words, share)| (outcomes[0].id.as_str(), words, share)));
        }
        rows
    }

    /// Fails a test unless every claim holds.
    ///
    /// # Panics
    /// With the table of verdicts and each counter-example.
    #[track_caller]
    pub fn assert_holds(&self) {
        let failures: String = self.failures().map(|failure| format!("\n{failure}\n")).collect();
        assert!(self.holds(), "not every claim holds\n{self}{failures}");
    }

    /// Reads what `ipalm verify --json` wrote.
    pub fn from_json(text: &str) -> Result<Self> {
        parse("the report", text)
    }

    /// Joins the reports of all N shards of a run into the report that one machine would have made.
    pub fn merge(shards: impl IntoIterator<Item = Self>) -> Result<Self> {
        let mut shards: Vec<Self> = shards.into_iter().collect();
        shards.sort_by_key(|report| report.shard);
        let total = shards.len();
        if total == 0 || shards.iter().zip(1..).any(|(report, place)| report.shard != Some((place, total))) {
            return Err(Error::invalid("the reports", "must be shards 1/N to N/N, each once"));
        }
        let mut whole = Self { shard: None, ..shards.remove(0) };
        for shard in shards {
            let subject = |outcome: &Outcome| (outcome.id.clone(), outcome.float);
            if shard.seed != whole.seed
                || !shard.claims.iter().map(subject).eq(whole.claims.iter().map(subject))
            {
                return Err(Error::invalid("the shards", "must share one seed and one list of claims"));
            }
            whole.claims.iter_mut().zip(shard.claims).for_each(|(sum, outcome)| sum.absorb(outcome));
        }
        Ok(whole)
    }
}

pub(crate) fn in_digits(share: f64) -> String {
    if share != 0.0 && !(1e-3..1e3).contains(&share) { format!("{share:.1e}") } else { format!("{share:.4}") }
}

/// The table that `ipalm verify --verbose` prints.
impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let header = |names: &[&str]| names.iter().map(ToString::to_string).collect();
        let mut rows = vec![header(&["claim", "float", "verdict", "trials", "inconclusive", "tightness"])];
        for Outcome { id, float, verdict, trials, inconclusive, tightness, .. } in &self.claims {
            let tightness = tightness.map_or("-".to_owned(), in_digits);
            let cells: [&dyn fmt::Display; 6] = [id, float, verdict, trials, inconclusive, &tightness];
            rows.push(cells.map(ToString::to_string).to_vec());
        }
        formatter.write_str(&aligned(rows, &[3, 4, 5]))?;
        let mut rows = vec![header(&["claim", "tightness", "inequality"])];
        rows.extend(
            self.statements()
                .into_iter()
                .map(|(id, words, share)| vec![id.into(), in_digits(share), words.into()]),
        );
        if rows.len() > 1 {
            write!(formatter, "\n{}", aligned(rows, &[1]))?;
        }
        for failure in self.lost.iter().filter_map(|outcome| outcome.failure.as_ref()) {
            writeln!(
                formatter,
                "\n{} does not survive: it is false that {}\n  {}",
                failure.claim, failure.statement, failure.evidence
            )?;
        }
        for Outcome { id, float, undecided, .. } in
            self.claims.iter().filter(|outcome| outcome.verdict == Verdict::Inconclusive)
        {
            undecided
                .iter()
                .try_for_each(|statement| writeln!(formatter, "undecided in {id}, {float}: {statement}"))?;
        }
        Ok(())
    }
}
