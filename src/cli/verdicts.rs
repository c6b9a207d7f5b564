//! The verdicts of `ipalm verify`, one line a claim, printed as they come.

use super::terminal;
use crate::verify::engine::report::in_digits;
use crate::verify::{Claim, Float, Outcome, Verdict};

pub(super) struct Verdicts<'a> {
    /// Each claim that runs, how many outcomes it will have, and those so far.
    rows: Vec<(&'a Claim, usize, Vec<Outcome>)>,
    printed: usize,
}

impl<'a> Verdicts<'a> {
    pub(super) fn new(claims: &'a [Claim], floats: &[Float]) -> Self {
        let row = |claim: &'a Claim| {
            (claim, floats.iter().filter(|&&float| claim.runs_in(float)).count(), Vec::new())
        };
        Self { rows: claims.iter().map(row).filter(|row| row.1 > 0).collect(), printed: 0 }
    }

    /// Takes an outcome, and prints the claims that are now whole, in their order.
    pub(super) fn add(&mut self, outcome: &Outcome) {
        self.rows
            .iter_mut()
            .filter(|row| row.0.id() == outcome.id)
            .for_each(|row| row.2.push(outcome.clone()));
        let width = self.rows.iter().map(|row| row.0.id().len()).fold(19, usize::max);
        while let Some((claim, _, outcomes)) = self.rows.get(self.printed).filter(|row| row.1 == row.2.len())
        {
            let (mut text, before) =
                (String::new(), self.printed.checked_sub(1).map(|place| self.rows[place].0));
            if before.is_none_or(|before| before.is_of_the_paper != claim.is_of_the_paper) {
                let title = if claim.is_of_the_paper { "The paper's results" } else { "The solver's claims" };
                text = format!(
                    "{}{title:width$}  tightness  verdict\n",
                    if before.is_some() { "\n" } else { "" }
                );
            }
            let tightness = outcomes.iter().filter_map(|outcome| outcome.tightness).reduce(f64::max);
            text += &format!(
                "{:width$}  {:>9}  {}\n",
                claim.id(),
                tightness.map_or("-".into(), in_digits),
                in_words(outcomes)
            );
            // The tally is printed last, and reports an output that has closed.
            _ = terminal::print(&text);
            self.printed += 1;
        }
    }
}

/// `holds`, or each other verdict with its precisions.
fn in_words(outcomes: &[Outcome]) -> String {
    let of_verdict = |verdict: Verdict| {
        let has = |float: &&Float| {
            outcomes.iter().any(|outcome| (outcome.float, outcome.verdict) == (**float, verdict))
        };
        let floats: Vec<&str> = Float::ALL.iter().filter(has).map(|float| float.name()).collect();
        (!floats.is_empty()).then(|| format!("{verdict} in {}", floats.join(", ")))
    };
    let others: Vec<String> =
        [Verdict::Violated, Verdict::Inconclusive].into_iter().filter_map(of_verdict).collect();
    if others.is_empty() { Verdict::Holds.to_string() } else { others.join("; ") }
}
