//! Runs claims: seeded batches of trials, a climb from each batch's worst, and shrinking.

use std::hash::Hasher;

use rand::RngExt;
use rayon::prelude::*;

use super::case::{Case, Digest};
use super::claim::{Subject, Trial};
use super::report::{Failure, Outcome, Report};
use super::{Claim, Draw, Float, Verdict, search, shrink};
use crate::linalg::random::Random;
use crate::{Error, Result};

/// Draws that one trial may set aside for missing the hypotheses, before it counts as inconclusive.
const MOST_DRAWS: usize = 200;
/// Arithmetic in F128 is this many times dearer, near enough, so it gets fewer trials by default.
const F128_COST: usize = 3;

/// Settings for checking claims. A result depends on them alone, not on threads or on the other claims checked.
///
/// ```
/// use ipalm::verify::{Float, Verifier, claim};
///
/// let report = Verifier::new().seed(7).floats(&[Float::F64]).trials(100).run(&[claim("lemma-8")?]);
/// assert!(report.holds());
/// # Ok::<(), ipalm::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Verifier {
    seed: u64,
    floats: Vec<Float>,
    trials: Option<usize>,
    as_printed: bool,
    shard: Option<(usize, usize)>,
}

impl Default for Verifier {
    fn default() -> Self {
        Self { seed: 0, floats: Float::ALL.to_vec(), trials: None, as_printed: false, shard: None }
    }
}

/// What a batch found, and its violation before shrinking.
type Batch = (Outcome, Option<(usize, Trial)>);

impl Verifier {
    /// The most trials of one claim. The false-alarm rate of the statistical tests is budgeted for it.
    pub const MAX_TRIALS: usize = 1_000_000;

    /// Seed 0, all three precisions, and each claim's own number of trials.
    pub fn new() -> Self {
        Self::default()
    }

    /// The seed that every trial comes from.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The precisions to check.
    pub fn floats(self, floats: &[Float]) -> Self {
        Self { floats: Float::ALL.iter().copied().filter(|float| floats.contains(float)).collect(), ..self }
    }

    /// The trials of each claim at each precision, up to [`MAX_TRIALS`](Self::MAX_TRIALS).
    pub fn trials(self, trials: usize) -> Self {
        Self { trials: Some(trials.min(Self::MAX_TRIALS)), ..self }
    }

    /// Checks the paper's own wording where it has an error, and not the corrected statement.
    pub fn as_printed(self, as_printed: bool) -> Self {
        Self { as_printed, ..self }
    }

    /// Runs only share `index` of `total`, counted from 1. [`Report::merge`] joins the shares.
    pub fn shard(self, index: usize, total: usize) -> Result<Self> {
        if !(1..=total).contains(&index) {
            return Err(Error::invalid("a shard I/N", format!("needs 1 ≤ I ≤ N, but is {index}/{total}")));
        }
        Ok(Self { shard: Some((index, total)), ..self })
    }

    /// Checks each claim at each precision that it has, on rayon's threads.
    pub fn run(&self, claims: &[Claim]) -> Report {
        self.run_with_progress(claims, &|_| {})
    }

    /// Like [`run`](Self::run), and shows each outcome to `finished` as it arrives.
    pub fn run_with_progress(&self, claims: &[Claim], finished: &(dyn Fn(&Outcome) + Sync)) -> Report {
        let subject = |claim, float| Subject { claim, float, as_printed: self.as_printed };
        let subjects: Vec<Subject> = claims
            .iter()
            .flat_map(|claim| self.floats.iter().map(move |&float| subject(claim, float)))
            .filter(|subject| subject.claim.runs_in(subject.float))
            .collect();
        // They start in their order, so that the first verdicts can be shown early.
        let checked = subjects
            .into_iter()
            .enumerate()
            .par_bridge()
            .map(|(place, subject)| (place, self.check(subject)));
        let mut outcomes: Vec<(usize, Outcome)> = checked.inspect(|(_, outcome)| finished(outcome)).collect();
        outcomes.sort_by_key(|(place, _)| *place);
        Report::new(self.seed, self.shard, outcomes.into_iter().map(|(_, outcome)| outcome).collect())
    }

    /// Tries `claim` on the instance of a counter-example, in the wording and precision that it records.
    pub fn replay(claim: &Claim, stored: &Failure) -> Result<Report> {
        if !claim.runs_in(stored.float) {
            return Err(Error::invalid(claim.id(), format!("does not run in {}", stored.float)));
        }
        let subject = Subject { claim, float: stored.float, as_printed: stored.as_printed };
        let outside = || Error::invalid("the instance", format!("misses the hypotheses of {}", claim.id()));
        let trial = subject.replay(stored.instance.clone()).ok_or_else(outside)?;
        let mut outcome = Outcome::empty(claim.id(), stored.float);
        outcome.count(Some(&trial.judgement));
        outcome.fail(trial.is_violated().then(|| Failure::of(subject, stored.seed, stored.trial, trial)));
        Ok(Report::new(stored.seed, None, vec![outcome]))
    }

    fn check(&self, subject: Subject) -> Outcome {
        let effort = subject.claim.effort;
        let cost = if subject.float == Float::F128 { F128_COST } else { 1 };
        let trials = self.trials.unwrap_or(effort.trials / cost);
        let (shard, shards) = self.shard.unwrap_or((1, 1));
        let batches: Vec<usize> =
            (0..trials.div_ceil(effort.batch)).filter(|b| b % shards == shard - 1).collect();
        let batches: Vec<Batch> =
            batches.into_par_iter().map(|batch| self.batch(subject, batch, trials)).collect();

        let mut outcome = Outcome::empty(subject.claim.id(), subject.float);
        let mut first_violation = None;
        for (counted, violation) in batches {
            outcome.absorb(counted);
            first_violation = first_violation.or(violation);
        }
        let shrunk = |(index, trial)| Failure::of(subject, self.seed, index, shrink::shrink(subject, trial));
        outcome.fail(first_violation.map(shrunk));
        outcome
    }

    fn batch(&self, subject: Subject, batch: usize, trials: usize) -> Batch {
        let Subject { claim, float, as_printed } = subject;
        let mut digest = Digest::default();
        digest.write(&[&self.seed.to_le_bytes(), claim.id().as_bytes(), float.name().as_bytes()].concat());
        let mut random = Random::new(digest.finish());
        random.0.set_stream(batch as u64);

        let mut outcome = Outcome::empty(claim.id(), float);
        for claim in claim.worst_cases.iter().filter(|_| batch == 0) {
            let Some(trial) = (Subject { claim, ..subject }).replay(Case::default()) else { continue };
            outcome.tighten(&trial.judgement);
            if trial.is_violated() {
                return (outcome, Some((0, trial)));
            }
        }
        let mut held: Vec<Trial> = Vec::new();
        let indices = batch * claim.effort.batch..trials.min((batch + 1) * claim.effort.batch);
        for index in indices.clone() {
            let stored = claim.counter_example.filter(|_| index == 0).and_then(|text| {
                subject.replay(
                    Failure::from_json(text).expect("a built-in counter-example is readable").instance,
                )
            });
            let fresh = |_| {
                let attempt = claim.attempt(Draw::fresh(float, as_printed, random.random()));
                attempt.map_err(|hypothesis| outcome.put_aside(hypothesis, 1)).ok()
            };
            let trial = stored.or_else(|| (0..MOST_DRAWS).find_map(fresh));
            outcome.count(trial.as_ref().map(|trial| &trial.judgement));
            match trial {
                Some(trial) if trial.is_violated() => return (outcome, Some((index, trial))),
                Some(trial) if trial.judgement.verdict == Verdict::Holds => held.push(trial),
                _ => {}
            }
        }
        let Some((statement, worst)) = worst_of(held, batch) else { return (outcome, None) };
        let summit = search::climb(subject, worst, statement, claim.effort.climb, &mut random);
        outcome.tighten(&summit.judgement);
        (outcome, summit.is_violated().then(|| (indices.end - 1, summit)))
    }
}

/// Batches take a claim's inequalities in turn, so that one that is tight does not hide the others.
fn worst_of(trials: Vec<Trial>, batch: usize) -> Option<(&'static str, Trial)> {
    let mut statements: Vec<&str> = trials
        .iter()
        .flat_map(|trial| trial.judgement.shares.iter().map(|&(statement, _)| statement))
        .collect();
    statements.sort_unstable();
    statements.dedup();
    let statement = statements[batch.checked_rem(statements.len())?];
    let ranked = trials.into_iter().filter_map(|trial| Some((trial.judgement.share_of(statement)?, trial)));
    ranked.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, trial)| (statement, trial))
}
