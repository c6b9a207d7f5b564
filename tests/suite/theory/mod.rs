//! The paper's claims, and the machinery that checks them.

mod claims;
mod errata;
mod faults;
mod inference;
mod machinery;
mod pages;
mod planted;
mod proofs;
mod rules;
mod scalar_laws;

use ipalm::verify::{Claim, Float, Report, Verdict, Verifier, claim};

fn check(id: &str, float: Float) -> Report {
    Verifier::new().floats(&[float]).run(&[claim(id).unwrap()])
}

fn in_f64(claims: &[Claim]) -> Report {
    Verifier::new().floats(&[Float::F64]).run(claims)
}

/// The first claim is violated, in a statement that holds these words.
#[track_caller]
fn assert_refuted(report: &Report, words: &str) {
    let outcome = &report.claims[0];
    assert_eq!(outcome.verdict, Verdict::Violated, "{report}");
    let failure = outcome.failure.as_ref().unwrap();
    assert!(failure.statement.contains(words), "{failure}");
}
