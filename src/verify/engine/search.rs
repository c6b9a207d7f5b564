//! Hill climbing towards a bound. Random instances stay far from it, and a wrong constant hides there.

use rand::RngExt;

use super::case::{Case, Entry, Range};
use super::claim::{Subject, Trial};
use super::comparison::Verdict;
use crate::linalg::random::{Random, gaussian};

/// Raises the share that `start` uses of the bound in `statement`, and stops at a violation.
///
/// A move that helps is repeated at twice the length, since the tightest instances are often limits.
pub(crate) fn climb(
    subject: Subject,
    start: Trial,
    statement: &str,
    steps: usize,
    random: &mut Random,
) -> Trial {
    let height = |trial: &Trial| trial.judgement.share_of(statement).unwrap_or(f64::NEG_INFINITY);
    let mut best = start;
    let mut repeated: Option<Vec<Nudge>> = None;
    for _ in 0..steps {
        let nudges = repeated.take().unwrap_or_else(|| propose(&best, random));
        let mut case = best.case.clone();
        nudges.iter().for_each(|nudge| nudge.apply(&mut case));
        let Some(trial) = subject.replay(case) else { continue };
        if trial.is_violated() {
            return trial;
        }
        if trial.judgement.verdict == Verdict::Holds && height(&trial) >= height(&best) {
            if height(&trial) > height(&best) {
                repeated =
                    Some(nudges.into_iter().map(|nudge| Nudge { step: 2.0 * nudge.step, ..nudge }).collect());
            }
            best = trial;
        }
    }
    best
}

/// A change to one number of a case.
struct Nudge {
    name: String,
    range: Range,
    place: usize,
    step: f64,
    /// Whether an entry of a vector is scaled, which can take it towards zero, or shifted, which can cross zero.
    scales: bool,
}

fn propose(trial: &Trial, random: &mut Random) -> Vec<Nudge> {
    let mut movable = Vec::new();
    for (name, range) in &trial.ranges {
        let places = match &trial.case.0[name] {
            Entry::Choice(_) => 0,
            Entry::Number(_) => 1,
            Entry::Numbers(numbers) => numbers.len(),
        };
        movable.extend((0..places).map(|place| (name, *range, place)));
    }
    let length = 10f64.powf(random.random_range(-1.7..0.3));
    let count = random.random_range(1..=4).min(movable.len());
    let nudge = |_| {
        let (name, range, place) = movable[random.random_range(0..movable.len())];
        Nudge { name: name.clone(), range, place, step: length * gaussian(random), scales: random.random() }
    };
    (0..count).map(nudge).collect()
}

impl Nudge {
    /// The draw clamps whatever leaves its range.
    fn apply(&self, case: &mut Case) {
        let step = self.step.clamp(-20.0, 20.0);
        match (case.0.get_mut(&self.name), self.range) {
            (Some(Entry::Number(number)), Range::Integers(..)) => *number += step.round(),
            (Some(Entry::Number(number)), Range::Linear(low, high)) => *number += step * (high - low) / 2.0,
            (Some(Entry::Number(number)), _) => *number *= (2.0 * step).exp(),
            (Some(Entry::Numbers(numbers)), _) => {
                if let Some(number) = numbers.get_mut(self.place) {
                    *number = if self.scales { *number * step.exp() } else { *number + step };
                }
            }
            _ => {}
        }
    }
}
