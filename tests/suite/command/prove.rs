//! `ipalm prove`, and the sharp form in `ipalm solve`.

use super::{Folder, number, text};

#[test]
fn every_claim_that_has_a_proof_is_proved() {
    let answer = Folder::new().json("prove", 0);
    let claims = answer["claims"].as_array().unwrap();
    assert!(claims.len() >= 13);
    assert!(claims.iter().all(|claim| claim["verdict"] == "proved" && claim.get("worst_case").is_none()));
    let page = text(&Folder::new().run("explain proposition-1-sharp").stdout);
    assert!(page.contains("(θ - 1) times [now above best]"), "{page}");
}

#[test]
fn a_false_claim_is_refuted_by_a_problem_that_replays() {
    let folder = Folder::new();
    let answer = folder.json("prove proposition-1-sharp proposition-1-bare --rho 0.8", 1);
    let (sharp, bare) = (&answer["claims"][0], &answer["claims"][1]);
    assert!(sharp["verdict"] == "proved" && (number(&sharp["worst_case"]) - 1.0).abs() < 1e-4);
    assert!(bare["verdict"] == "refuted" && (number(&bare["worst_case"]) - 1.025).abs() < 1e-4);
    let again = folder.json(&format!("verify --replay {}", bare["counter_example"].as_str().unwrap()), 1);
    assert_eq!(again["claims"][0]["verdict"], "violated");
}

#[test]
fn a_certificate_is_written_and_checked_again() {
    let (folder, own) = (Folder::new(), "prove --file young.statement");
    let statement = "statement young\nparameter t > 0\nvector a, b\nshow 2*<a, b> <= t*|a|^2 + |b|^2/t\n";
    folder.write("young.statement", &format!("\u{feff}{}", statement.replace('\n', "\r\n")));
    folder.json(&format!("{own} --output young.proof"), 0);
    folder.json(&format!("{own} --certificate young.proof"), 0);
    folder.write("young.proof", &folder.read("young.proof").replace(" - ", " + "));
    let output = folder.run(&format!("{own} --certificate young.proof"));
    assert!(output.status.code() == Some(1) && text(&output.stdout).contains("undecided"));
    assert!(text(&output.stderr).contains("<a, b> does not cancel"));
}

#[test]
fn the_best_constant_is_found_proved_and_typeset() {
    let folder = Folder::new();
    let lines = "statement own\nparameter L > 0\nparameter c > 0\nconvex f with smoothness L\nvector x\npoint a = f at x\n\
        point b = f at x - a.slope/L\npoint best = minimum of f\nshow b.value - best.value <= c*|x - best.x|^2";
    folder.write("own.statement", lines);
    let row = &folder.json("prove --file own.statement --set L=2 --best c --latex own.tex", 0)["claims"][0];
    assert!(
        row["best"]["value"] == "1/3" && row["certificate"].as_str().unwrap().contains("c = 1/3"),
        "{row}"
    );
    assert!(folder.read("own.tex").contains("\\le{} c\\,\\|x - x_{\\mathrm{best}}\\|^{2}"));

    let row = &folder.json("prove --file own.statement --set L=2 --set c=0.3", 1)["claims"][0];
    assert!(row["formulas"][0].as_str().unwrap().starts_with("f(u) = the convex hull of min("), "{row}");
    folder.assert_refused("prove --file own.statement --set M=1", "no free parameter");
    folder.assert_refused("prove --file own.statement --set L", "no `=`");
}

#[test]
fn a_statement_that_says_nothing_does_not_pass() {
    let folder = Folder::new();
    folder.write(
        "own.statement",
        "statement growth\nvector a\nassume odd: 2*|a|^2 <= |a|^2\nshow 9*|a|^2 <= |a|^2",
    );
    let row = &folder.json("prove --file own.statement", 1)["claims"][0];
    assert!(row["id"] == "own-growth" && row["verdict"] == "vacuous", "{row}");
}

#[test]
fn bad_usage_names_its_cause() {
    let folder = Folder::new();
    folder.write("bad.statement", "statement bad\nshow a <= 0");
    folder.assert_refused("prove lemma-1", "proposition-1-sharp");
    folder.assert_refused("prove proposition-1 --rho 0.5", "outside the range");
    folder.assert_refused("prove --rho -1", "range of no statement");
    folder.assert_refused("prove lemma-7 --rho 0.7", "no free parameter");
    folder.assert_refused("prove proposition-1-bare --rho 1.00000000000000000001", "outside the range");
    folder.assert_refused("prove --output all.proof", "exactly one statement");
    folder.assert_refused("prove --file bad.statement", "bad.statement: line 2");
    folder.assert_refused("solve regression.svm --model lad --rho 0.25", "above 1/2");
    folder.assert_refused("solve regression.svm --model lad --budget sharp --rho 1", "below 1");
}

#[test]
fn the_sharp_budget_is_smaller_and_takes_a_small_rho() {
    let (folder, run) = (Folder::new(), "regression.svm --model lad --schedule paper --inner apg --tol 1e-2");
    let work = |flags| number(&folder.solve(&format!("{run} {flags}"), "optimal")["inner_iterations"]);
    assert_eq!(work(""), work("--budget paper"));
    assert!(work("--budget sharp") < 0.9 * work(""));
    let answer = folder.solve(&format!("{run} --budget sharp --rho 0.25 --audit"), "optimal");
    let audit = answer["audit"].as_array().unwrap();
    assert!(audit.iter().any(|claim| claim["id"] == "corollary-3" && claim["verdict"] == "holds"));
}

#[test]
fn the_audit_checks_the_sharp_form_at_each_step_where_the_paper_is_silent() {
    let answer = Folder::new().solve("regression.svm --model lad --inner newton --audit", "optimal");
    let find = |id: &str| answer["audit"].as_array().unwrap().iter().find(|claim| claim["id"] == id);
    let sharp = find("proposition-1-sharp").unwrap();
    assert!(sharp["verdict"] == "holds" && number(&sharp["tightness"]) > 0.5, "{sharp}");
    assert_eq!(number(&sharp["trials"]), number(&answer["outer_iterations"]) - 1.0);
    assert!(find("proposition-1").map_or(0.0, |claim| number(&claim["trials"])) < number(&sharp["trials"]));
}
