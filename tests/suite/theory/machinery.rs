//! Verdicts, shrinking, replay and shards, on claims whose truth is known.

use ipalm::verify::{Bounded, Claim, Failure, Float, Report, Verdict, Verifier, at_most, claim, equal};
use ipalm::{F128, Real};
use quickcheck::{Gen, QuickCheck};

use super::{assert_refuted, in_f64};
use crate::fixtures;

/// False only where the third entry is above 1.5.
fn false_claim() -> Claim {
    Claim::new("false", |draw| {
        let size = draw.count("size", 1..=6);
        let (x, scale) = (draw.vector::<f64>("x", size), draw.scale("scale", 1e-3, 1e3));
        Ok(vec![at_most("the third entry is small", x.get(2).map_or(0.0, |x| x * scale), 1.5 * scale)])
    })
}

#[test]
fn a_failure_shrinks_and_replays_from_its_file() {
    let report = in_f64(&[false_claim()]);
    let failure = report.failures().next().unwrap();
    let stored: serde_json::Value = serde_json::from_str(&failure.to_json()).unwrap();
    assert_eq!(stored["instance"], serde_json::json!({"scale": 1.0, "size": 3.0, "x": [0.0, 0.0, 2.0]}));
    let text = failure.to_string();
    assert!(
        ["false is violated", "seed 0", "2.000000000e0", "1.500000000e0"]
            .iter()
            .all(|part| text.contains(part)),
        "{text}"
    );

    let replayed =
        Verifier::replay(&false_claim(), &Failure::from_json(&failure.to_json()).unwrap()).unwrap();
    assert_eq!(replayed.failures().next(), Some(failure));
}

/// Nearly all of the logistic's curvature lies between these two points, and nearly none at either.
#[test]
fn a_row_with_its_peak_between_two_distant_points_is_not_refuted() {
    let trial = serde_json::json!({
        "version": 1, "claim": "function-logistic", "float": "f64", "as_printed": false, "seed": 0, "trial": 0,
        "statement": "", "evidence": "",
        "instance": {
            "row.u": [0.4], "row.u.scale": 0.08, "row.v": [-2.0], "row.v.scale": 30.0, "slope-unit": 200.0, "unit": 300.0
        }
    });
    let trial = Failure::from_json(&trial.to_string()).unwrap();
    Verifier::replay(&claim("function-logistic").unwrap(), &trial).unwrap().assert_holds();
}

/// Each showed a fault in the solver or in a check, on an instance too rare for one seed to draw.
#[test]
fn counter_examples_that_were_mended_stay_so() {
    let files: Vec<_> = std::fs::read_dir(fixtures::path("regressions")).unwrap().collect();
    assert!(!files.is_empty());
    for file in files {
        let text = std::fs::read_to_string(file.unwrap().path()).unwrap();
        let stored = Failure::from_json(&text).unwrap();
        Verifier::replay(&claim(&stored.claim).unwrap(), &stored).unwrap().assert_holds();
    }
}

#[test]
fn the_search_finds_what_random_draws_miss() {
    let needle = Claim::new("needle", |draw| {
        let x = draw.vector::<f64>("x", 3);
        let distance = (x[0] - 0.3).hypot(x[1] + 0.7).hypot(x[2] - 1.1);
        Ok(vec![at_most("it stays away", 0.05, distance)])
    });
    let report = in_f64(&[needle]);
    assert_refuted(&report, "it stays away");
    assert_eq!(report.failures().next().unwrap().trial % 100, 99, "a draw found it, not the search");
}

#[test]
fn a_nan_an_error_and_a_panic_are_violations() {
    let report = in_f64(&[
        Claim::new("nan", |_| Ok(vec![at_most("", Bounded::exact(f64::NAN).max(0.0), 1.0)])),
        Claim::new("error", |_| Err(ipalm::Error::invalid("it", "is refused"))),
        Claim::new("panic", |_| std::panic::resume_unwind(Box::new("it broke"))),
    ]);
    let evidence: Vec<&str> = report.failures().map(|failure| failure.evidence.as_str()).collect();
    assert!(
        evidence[0].contains("NaN") && evidence[1] == "it is refused" && evidence[2].contains("it broke"),
        "{evidence:?}"
    );
}

#[test]
fn too_many_swamped_trials_or_none_at_all_leave_a_claim_undecided() {
    let swamped_one_in = |period| {
        Claim::new("swamped", move |draw| {
            let error = f64::from(draw.count("turn", 1..=period) == 1);
            Ok(vec![equal("", Bounded::exact(1.0).widened(error), 1.0)])
        })
    };
    let report =
        in_f64(&[swamped_one_in(100), swamped_one_in(10), Claim::new("vacuous", |_| Ok(Vec::new()))]);
    let verdicts: Vec<Verdict> = report.claims.iter().map(|outcome| outcome.verdict).collect();
    assert_eq!(verdicts, [Verdict::Holds, Verdict::Inconclusive, Verdict::Inconclusive]);
    assert!(report.claims[0].inconclusive > 0 && report.claims[0].tightness.is_none() && !report.holds());
    assert!(!in_f64(&[]).holds());
}

#[test]
fn shards_and_threads_change_nothing() {
    let claims = [claim("lemma-7").unwrap(), false_claim(), claim("theorem-1").unwrap()];
    let verifier = Verifier::new().seed(5).floats(&[Float::F32]).trials(110);
    let on_threads = |threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| verifier.run(&claims))
    };
    let whole = on_threads(1);
    assert_eq!(whole, on_threads(3));
    assert_ne!(whole.claims, verifier.clone().seed(6).run(&claims).claims);

    let shard =
        |index| serde_json::to_string(&verifier.clone().shard(index, 3).unwrap().run(&claims)).unwrap();
    let shards = [3, 1, 2].map(|index| Report::from_json(&shard(index)).unwrap());
    assert_eq!(Report::merge(shards.clone()).unwrap(), whole);
    assert!(Report::merge(shards[..2].to_vec()).is_err());
}

#[test]
fn a_tight_inequality_does_not_hide_a_loose_one() {
    let claim = Claim::new("two", |draw| {
        let x = draw.between("x", 0.0, 1.0);
        Ok(vec![at_most("tight", x, 1.0), at_most("loose", x, 4.0), equal("identity", x, x)])
    });
    let report = in_f64(&[claim]);
    let statements = report.claims[0].statements.iter().map(|own| (own.statement.as_str(), own.tightness));
    assert_eq!(statements.collect::<Vec<_>>(), [("loose", 0.25), ("tight", 1.0)]);
    assert!(report.to_string().contains("0.2500  loose"), "{report}");
    assert_eq!(Report::from_json(&serde_json::to_string(&report).unwrap()).unwrap(), report);
}

#[test]
fn version_1_reports_stay_readable_and_later_versions_are_named() {
    let text = std::fs::read_to_string(fixtures::path("formats/verify-report-1.json")).unwrap();
    let report = Report::from_json(&text).unwrap();
    assert_eq!((report.claims.len(), report.failures().count()), (2, 1));
    assert!(report.claims[0].tightness.is_some() && report.claims[0].statements.is_empty());
    assert!(Failure::from_json(r#"{"version": 2}"#).unwrap_err().to_string().contains("version 2"));
}

/// Each operation's bound holds the result of moving its operands to the ends of theirs.
#[test]
fn error_bounds_enclose() {
    fn law(a: i16, b: i16, errors: (u8, u8), ends: (bool, bool)) -> bool {
        let operand = |value: i16, error: u8, is_up: bool| {
            let (value, error) = (f64::from(value) / 7.0, f64::from(error) / 64.0);
            (
                Bounded::exact(value).widened(error),
                F128::of(value) + F128::of(if is_up { error } else { -error }),
            )
        };
        let ((a, true_a), (b, true_b)) = (operand(a, errors.0, ends.0), operand(b, errors.1, ends.1));
        let mut results = vec![
            (a + b, true_a + true_b),
            (a - b, true_a - true_b),
            (a * b, true_a * true_b),
            (a.max(b), true_a.max(true_b)),
        ];
        results.extend((b.value().abs() > b.error()).then(|| (a / b, true_a / true_b)));
        results.push((a.abs().sqrt(), true_a.abs().sqrt()));
        // The bounds are themselves sums in f64.
        results.into_iter().all(|(bounded, truth)| {
            (bounded - truth).value().abs() <= (bounded - truth).error() * (1.0 + Float::F64.rounding())
        })
    }
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(100, 0))
        .tests(2000)
        .quickcheck(law as fn(i16, i16, (u8, u8), (bool, bool)) -> bool);
}

#[test]
#[ignore = "it prints the rows of theory/progress.tsv anew"]
fn allowances() {
    let rows = ipalm::verify::measured_allowances();
    assert!(rows.lines().count() > 10);
    print!("{rows}");
}
