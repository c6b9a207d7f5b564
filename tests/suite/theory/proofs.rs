//! The stored proofs, the checker that decides them, and the counter-examples to false statements.

use std::collections::BTreeSet;

use ipalm::prove::{Statement, statement, statements};
use ipalm::verify::{Failure, Float, Verdict, Verifier, claim, claim_of, refute, theory};

fn proved() -> Vec<(&'static Statement, &'static str)> {
    let proved: Vec<_> = statements()
        .iter()
        .filter_map(|statement| Some((statement, statement.stored_certificate()?)))
        .collect();
    assert!(proved.len() >= 13);
    proved
}

fn parse(lines: &str) -> Statement {
    Statement::parse(&format!("statement own\n{}", lines.replace("; ", "\n"))).unwrap()
}

fn accepts(lines: &str, terms: &str) -> bool {
    parse(lines).check(&format!("version 1\nproves own\ngoal 1\n{}", terms.replace("; ", "\n"))).is_ok()
}

/// Through its stored form.
fn replay(failure: &Failure) -> ipalm::Result<Verdict> {
    let stored = Failure::from_json(&failure.to_json())?;
    Ok(Verifier::replay(&claim_of(&stored)?, &stored)?.claims[0].verdict)
}

#[test]
fn each_stored_certificate_is_a_proof_and_has_a_row_in_the_index() {
    let table = theory::INDEX.split("| Proved |").nth(1).unwrap().split("\n\n").next().unwrap();
    let cells = table.lines().filter_map(|row| row.strip_prefix("| ")?.split('|').next());
    let listed: BTreeSet<&str> = cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();
    for (statement, certificate) in proved() {
        statement.check(certificate).unwrap();
        claim(statement.name()).or_else(|_| claim(statement.name().rsplit_once('-').unwrap().0)).unwrap();
    }
    assert_eq!(listed, proved().iter().map(|(statement, _)| statement.name()).collect());
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/theory/proofs")).unwrap();
    assert_eq!(folder.count(), statements().len() + proved().len(), "a file is not registered");
}

#[test]
fn the_search_finds_each_proof_again() {
    // Three of its goals were written by hand: they hold trivially at the values that the search tries.
    for (statement, _) in proved().into_iter().filter(|(statement, _)| statement.name() != "theorem-2") {
        assert!(statement.search().is_some(), "{}", statement.name());
    }
}

/// The line with one digit, sign or name changed, in each way.
fn changes(line: &str, names: &BTreeSet<&str>) -> Vec<String> {
    let at = |start: usize, old: &str, new: &str| [&line[..start], new, &line[start + old.len()..]].concat();
    let mut changed = Vec::new();
    for (old, new) in
        [("1", "2"), ("2", "3"), ("3", "4"), ("4", "5"), ("6", "7"), (" + ", " - "), (" - ", " + ")]
    {
        changed.extend(line.match_indices(old).map(|(start, _)| at(start, old, new)));
    }
    for old in words(line).filter(|word| names.contains(word)) {
        let start = old.as_ptr().addr() - line.as_ptr().addr();
        changed.extend(names.iter().filter(|&&new| new != old).map(|new| at(start, old, new)));
    }
    changed
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    let pieces = text.split(|sign: char| !(sign.is_alphanumeric() || "_'.".contains(sign)));
    pieces.filter(|word| word.starts_with(char::is_alphabetic) && !["times", "above"].contains(word))
}

#[test]
fn a_certificate_with_one_entry_changed_is_rejected() {
    let mut count = 0;
    for (statement, certificate) in proved() {
        let terms: Vec<&str> = certificate.lines().filter(|line| line.contains(" times ")).collect();
        let names = terms.iter().flat_map(|line| words(line)).collect();
        // Of a long certificate, an even spread of its changes.
        let stride = 1 + certificate.len().pow(2) / 100_000;
        for line in terms {
            let whole =
                [String::new(), format!("-{line}"), format!("1.000000000000000000000000000000001*{line}")];
            for changed in changes(line, &names).into_iter().chain(whole) {
                count += 1;
                if count % stride > 0 {
                    continue;
                }
                let wrong = certificate.replacen(&format!("\n{line}"), &format!("\n{changed}"), 1);
                assert!(statement.check(&wrong).is_err(), "{}: {changed}", statement.name());
            }
        }
    }
    assert!(count > 2000, "{count}");
}

#[test]
fn a_certificate_for_another_statement_is_rejected_under_any_name() {
    let twins = ["remark-5", "proposition-1-without-root"];
    for (own, certificate) in proved() {
        for other in statements().iter().filter(|other| other.name() != own.name()) {
            assert!(other.check(certificate).unwrap_err().to_string().contains("is a certificate for"));
            let renamed = other.check(&certificate.replacen(own.name(), other.name(), 1));
            assert_eq!(renamed.is_ok(), twins.contains(&own.name()) && twins.contains(&other.name()));
        }
    }
}

/// Each sum here is an identity, so only the weight's sign decides.
#[test]
fn a_weight_has_to_be_defined_and_not_negative_on_the_whole_range() {
    for (range, weight, is_proof) in [
        ("p >= 1", "(p - 1)", true),
        ("p > 0.999999999999999999999", "(p - 1)", false),
        ("0 < p <= 1", "(1 - p)", true),
        ("0 < p < 1.000000000000000000001", "(1 - p)", false),
        ("0 < p < 1", "((p - 0.7)^2 + 0.05)", true),
        ("0 < p < 1", "((p - 0.7)^2 - 0.000000000001)", false),
        ("p > 0", "(1000000000 - p)", false),
        ("p > 0", "1/(-p)", false),
        ("q > 1; parameter 1/q < p < q", "(q*p - 1)/(q - p)", true),
        ("q > 1; parameter 1/q < p < q", "(p - 1)", false),
    ] {
        let lines = format!("parameter {range}; vector a; show 0 <= {weight}*|a|^2");
        assert_eq!(accepts(&lines, &format!("{weight} times |a|^2")), is_proof, "{weight} on {range}");
    }
    for (range, is_proof) in [("p > 0", true), ("p >= 0", false)] {
        let lines = format!("parameter {range}; vector a; show 0 <= |a|^2");
        assert_eq!(accepts(&lines, "1/p^2 times |p*a|^2"), is_proof);
        assert_eq!(accepts(&lines, "p^2 times |a/p|^2"), is_proof);
    }
    assert!(!accepts("number c; assume sign: 0 <= c; show c <= 0", "-1 times [sign]"));
}

#[test]
fn a_proof_at_one_value_is_none_for_the_range() {
    let bare = statement("proposition-1-bare").unwrap();
    let at_one = bare.fix("ρ", 1.0).unwrap().prove().unwrap().to_string();
    assert!(bare.check(&at_one.replace(" at ρ = 1", "")).is_err());
    assert!(bare.fix("ρ", 0.9).unwrap().check(&at_one.replace("ρ = 1", "ρ = 0.9")).is_err());
}

#[test]
fn a_fixed_value_is_held_against_the_range_exactly() {
    let third = parse("parameter 1/3 <= rho <= 1; vector a; show |a|^2 <= 3*rho*|a|^2");
    for outside in [
        "0.3333333333333333",
        "0.333333333333333333333",
        "1.000000000000000000001",
        "-1/3",
        "1/1e3",
        "1/0",
        "1e1",
        "nan",
        "",
    ] {
        assert!(third.at_rho(outside).is_err(), "{outside}");
    }
    assert!(third.at_rho(1.0 / 3.0).is_err());
    for (inside, shown) in [
        ("1/3", "1/3"),
        ("0.333333333333333333334", "0.333333333333333333334"),
        ("5.0e-1", "0.5"),
        ("1/2e-0", "0.5"),
        ("4/1e1", "0.4"),
        ("1.0", "1"),
    ] {
        let proof = third.at_rho(inside).unwrap().prove().unwrap();
        assert!(proof.to_string().contains(&format!("at rho = {shown}\n")), "{proof}");
    }
    let linked = parse("parameter 0 < p < 1/3; parameter 0 < rho < p; vector a; show 3*rho*|a|^2 <= |a|^2");
    assert!(linked.at_rho("0.33333333333333333333").is_ok() && linked.at_rho("1/3").is_err());
    assert!(statement("lemma-7").unwrap().at_rho(0.7).unwrap_err().to_string().contains("no free parameter"));
}

#[test]
fn powers_bind_as_they_do_in_print() {
    for (power, value) in
        [("-2^2^2", "-16"), ("2^3^2", "512"), ("(-2)^2", "4"), ("-2^2", "-4"), ("(2^3)^2", "64")]
    {
        assert!(accepts(&format!("vector a; show {power}*|a|^2 <= {value}*|a|^2"), ""), "{power}");
    }
}

#[test]
fn hypotheses_that_contradict_each_other_are_found_out() {
    for (lines, is_vacuous) in [
        (
            "vector a, b; assume near: |a|^2 <= |b|^2; assume far: 2*|b|^2 <= |a|^2; show 9*|a|^2 <= <a, b>",
            true,
        ),
        ("vector a, b; number c; assume low: c + |a|^2 <= 0; assume high: 0 <= c; show <a, b> <= c", true),
        ("vector a, b; assume odd: 2*|a - b|^2 <= |a - b|^2; show 7*|a - b|^2 <= |a - b|^2", true),
        ("vector a, b; assume near: |a|^2 <= |b|^2; assume far: |b|^2 <= |a|^2; show <a, b> <= |a|^2", false),
        ("vector a; assume fixed: 2*|a|^2 <= |a|^2; show |a|^2 <= 0", false),
        ("number c; assume low: c <= 1; assume high: 2 <= c; vector a; show |a|^2 <= 3", true),
        ("vector a, b; assume same: |a - b|^2 <= 0; show |a - b|^2 <= |a|^2", false),
    ] {
        let statement = parse(lines);
        assert_eq!(statement.is_vacuous(), is_vacuous, "{lines}");
    }
    for (built_in, _) in proved().into_iter().filter(|(own, _)| !own.text().contains("each step")) {
        assert!(
            !Statement::parse(&format!("{}\n", built_in.text())).unwrap().is_vacuous(),
            "{}",
            built_in.name()
        );
    }
}

#[test]
fn a_statement_of_ones_own_takes_no_built_in_name() {
    let text = statement("lemma-7").unwrap().text();
    assert_eq!(Statement::parse(text).unwrap().name(), "lemma-7");
    assert_eq!(
        Statement::parse("statement lemma-7\nvector a\nshow 0 <= |a|^2").unwrap().name(),
        "own-lemma-7"
    );
}

#[test]
fn a_tight_constant_lowered_by_a_hundredth_is_refuted() {
    for (id, terms) in [
        ("proposition-1-sharp", &["θ*(now.value", "θ*β/(2*ρ", "θ*β/(2*(θ*ρ"][..]),
        ("proposition-1", &["2*(now.value", "β*|now.multiplier", "β/(2*ρ - 1)"]),
        ("proposition-3", &["β*|λ - λ'|", "ρ*β/2*|x"]),
        ("proposition-4", &["2/β*(now.value", "|λ - star.multiplier|"]),
        ("lemma-4", &["(1 + t)*(|y", "(1 + 1/t)"]),
        ("lemma-6", &["ρ*β*<change"]),
        ("lemma-7", &["now.value"]),
        ("lemma-8", &["(1 + t)", "(1 + 1/t)", "|β*λ2"]),
        ("lemma-9", &["β*|w' - w|", "β*|w - y'|", "ρ*β*|w'", "β*(2*ρ + 1)"]),
        ("growth", &["μ/2*(|x|", "β/2*(|x - y|"]),
        ("theorem-1", &["β/2*(|λ|"]),
    ] {
        for term in terms {
            let text = statement(id).unwrap().text().replacen(term, &format!("0.99*{term}"), 1);
            let lowered = Statement::parse(&text).unwrap();
            let failure = refute(&lowered).unwrap_or_else(|| panic!("{term} in {id} is not refuted"));
            assert_eq!(replay(&failure), Ok(Verdict::Violated), "{term} in {id}");
            assert!(lowered.check(statement(id).unwrap().stored_certificate().unwrap()).is_err());
        }
    }
}

#[test]
fn a_true_statement_is_not_refuted() {
    for id in ["proposition-1-sharp", "lemma-6", "lemma-8", "growth", "theorem-1"] {
        assert_eq!(refute(statement(id).unwrap()), None);
    }
}

/// The replay computes both sides again, and takes no hypothesis on trust.
#[test]
fn a_counter_example_depends_on_its_data() {
    let edited = |failure: &Failure, entry: &str, value: serde_json::Value| {
        let mut stored = serde_json::to_value(failure).unwrap();
        *stored["instance"].get_mut(entry).unwrap() = value;
        replay(&serde_json::from_value(stored).unwrap())
    };
    let bare = refute(statement("proposition-1-bare").unwrap()).unwrap();
    assert_eq!(replay(&bare), Ok(Verdict::Violated));
    assert_eq!(edited(&bare, "input ρ", 1.0.into()), Ok(Verdict::Holds));
    let sound = statement("proposition-1-without-root").unwrap().text();
    assert_eq!(edited(&bare, "statement", sound.into()), Ok(Verdict::Holds));
    for (entry, value, cause) in [
        ("input ρ", 0.4.into(), "range of ρ"),
        ("input β", 1e300.into(), "input β"),
        ("input y", vec![0.0; 9].into(), "as long as the others"),
        ("statement", "show".into(), "cannot be read"),
    ] {
        assert!(edited(&bare, entry, value).unwrap_err().to_string().contains(cause), "{entry}");
    }
    let assumed = refute(&parse("number a, b; assume order: a <= b; show a <= 0")).unwrap();
    assert!(edited(&assumed, "input b", (-1.0).into()).unwrap_err().to_string().contains("order"));
}

#[test]
fn worst_cases_have_their_closed_forms() {
    let worst = |id, rho| statement(id).unwrap().fix("ρ", rho).unwrap().worst_case().unwrap();
    for rho in [0.500001, 0.6, 0.8, 1.0] {
        let expected = 1.0 + (1.0 - rho) * (1.0 - rho) / (2.0 * rho);
        assert!((worst("proposition-1-bare", rho) - expected).abs() < 1e-4, "{rho}");
    }
    for rho in [1e-3, 0.3, 1.0, 7.0, 1e3] {
        assert!((worst("proposition-1-sharp", rho) - 1.0).abs() < 1e-4, "{rho}");
    }
    // These programs have no interior, so that data within rounding of theirs is infeasible.
    for rho in [2.0, 1e3] {
        assert!((worst("lemma-8", rho) - 1.0).abs() < 1e-4, "{rho}");
    }
    let slack = parse("vector a, b; show <a, b> <= |a|^2 + 4*|b|^2").worst_case().unwrap();
    assert!((slack - 0.25).abs() < 1e-6);
    assert_eq!(parse("vector a, b; show |a|^2 <= |b|^2").worst_case(), None);
}

#[test]
fn stored_worst_cases_reach_the_bounds_with_no_search() {
    let ids =
        "proposition-1 proposition-1-sharp proposition-1-without-root proposition-4 lemma-4 lemma-6 lemma-7";
    let claims: Vec<_> = ids.split(' ').map(|id| claim(id).unwrap()).collect();
    let report = Verifier::new().trials(1).floats(&[Float::F64, Float::F128]).run(&claims);
    report.assert_holds();
    for outcome in &report.claims {
        let at_worst =
            outcome.statements.iter().find(|found| found.statement.contains("worst case")).unwrap();
        assert!((0.999..=1.0).contains(&at_worst.tightness), "{report}");
    }
    // Each is a counter-example too, to its statement with one constant changed.
    for file in std::fs::read_dir(crate::fixtures::path("worst-cases")).unwrap() {
        let stored = Failure::from_json(&std::fs::read_to_string(file.unwrap().path()).unwrap()).unwrap();
        assert_eq!(replay(&stored), Ok(Verdict::Violated), "{}", stored.claim);
    }
}

#[test]
fn a_faulty_statement_is_refused_with_its_line_and_its_cause() {
    let nested = format!("vector a; show 0 <= {}|a|^2", "(".repeat(1000));
    let costly = ["a", "b", "c", "d", "e"].map(|name| format!("parameter 1 <= {name} <= 2; ")).concat()
        + "let p = 1/(a^24 + b^24 + c^24 + d^24 + e^24)";
    let many =
        format!("convex f; {}", (0..13).map(|k| format!("point p{k} = minimum of f; ")).collect::<String>());
    for (lines, cause) in [
        ("version 2", "line 2: this release reads version 1"),
        ("vector a", "show A <= B"),
        ("vector a, a", "defined twice"),
        ("show 0 <= |a|^2", "`a` has not been defined"),
        ("vector a; show a <= 0", "line 3: each side"),
        ("vector a; multiplier b; show 0 <= <a, b>", "different spaces"),
        ("vector a; show 0 <= |a|^2*|a|^2", "only parameters can multiply"),
        ("parameter p > 0; vector a; show 0 <= |a|^2/(p - 1)", "may be zero"),
        ("parameter 2 < p < 1", "out of order"),
        ("parameter 1 < p <= 1", "is empty"),
        ("parameter q > 0; parameter q <= p < q", "is empty"),
        ("let p = 2^5^2", "from 1 to 24"),
        (&costly, "past the limit"),
        ("parameter p >= 0; vector y; multiplier l; subproblem H = (y, l, p)", "has to be positive"),
        (
            "vector y; multiplier l; subproblem H = (y, l, 1); point a = H at y; let s = a.slope",
            "not been defined",
        ),
        ("parameter p > 0; let q = ((p + 1)^24)^24", "too many terms"),
        (&nested, "nested too deeply"),
        (&many, "at most 12 points"),
    ] {
        let error = Statement::parse(&format!("statement own\n{}", lines.replace("; ", "\n"))).unwrap_err();
        assert!(error.to_string().contains(cause), "{lines}: {error}");
    }
}

#[test]
fn a_text_that_is_cut_short_never_proves_or_panics() {
    let sharp = statement("proposition-1-sharp").unwrap();
    let certificate = sharp.stored_certificate().unwrap().trim_end();
    for (end, _) in certificate.char_indices() {
        assert!(sharp.check(&certificate[..end]).is_err(), "{end}");
    }
    let text = sharp.text().trim_end();
    for cut in text.char_indices().filter_map(|(end, _)| Statement::parse(&text[..end]).ok()) {
        assert!(cut.check(certificate).is_err(), "{}", cut.text());
    }
}
