//! `ipalm verify`, `ipalm explain` and `ipalm solve --audit`.

use super::{Folder, text};

#[test]
fn verify_reports_each_claim_at_each_precision() {
    let report = Folder::new().json("verify lemma-8 remark-4 --seed 3 --trials 30", 0);
    let claims = report["claims"].as_array().unwrap();
    assert_eq!((report["seed"].as_u64(), claims.len()), (Some(3), 6));
    assert!(
        claims
            .iter()
            .all(|claim| claim["verdict"] == "holds" && claim["trials"] == 30 && claim["inconclusive"] == 0)
    );
    assert!(
        claims[2]["id"] == "lemma-8" && claims[2]["float"] == "f128" && claims[2]["tightness"].is_number()
    );
    assert!(claims[3].get("tightness").unwrap().is_null());
}

#[test]
fn a_violation_prints_the_command_that_shows_it_again() {
    let folder = Folder::new();
    let output = folder.run("verify lemma-10 --as-printed --float f64 --trials 1");
    assert!(output.status.code() == Some(1) && text(&output.stdout).contains("violated"));
    let message = text(&output.stderr);
    let replay = message.split("replay: ipalm ").nth(1).unwrap();
    let again = folder.json(replay, 1);
    assert!(message.contains(again["claims"][0]["failure"]["evidence"].as_str().unwrap()), "{message}");
}

#[test]
fn a_counter_example_of_a_retired_claim_opens_and_says_so() {
    let folder = Folder::new();
    let stored = std::fs::read_to_string(crate::fixtures::path("counter-examples/lemma-10.json")).unwrap();
    folder.write("old.json", &stored.replace("lemma-10", "judge"));
    let output = folder.run("verify --replay old.json");
    assert!(text(&[output.stdout, output.stderr].concat()).contains("retired"));
    folder.assert_refused("verify judge", "retired");
}

#[test]
fn merged_shards_equal_one_run() {
    let (folder, run) = (Folder::new(), "verify lemma-9 --trials 250");
    for index in 1..=2 {
        folder.write(
            &format!("{index}.json"),
            &folder.json(&format!("{run} --shard {index}/2"), 0).to_string(),
        );
    }
    assert_eq!(folder.json("verify --merge 2.json 1.json", 0), folder.json(run, 0));
    folder.assert_refused("verify --merge 1.json 1.json", "each once");
}

#[test]
fn bad_usage_names_its_cause() {
    let folder = Folder::new();
    folder.write("broken.json", "{\n\"version\": 1,\n\"claim\": 4}");
    folder.assert_refused("verify lemma-99", "lemma-99");
    folder.assert_refused("explain lemma-99", "--list");
    folder.assert_refused("verify --float f16", "f16");
    folder.assert_refused("verify forms", "retired");
    folder.assert_refused("verify --trials 0", "--trials");
    folder.assert_refused("verify --shard 3/2", "3/2");
    folder.assert_refused("verify --replay missing.json", "missing.json");
    folder.assert_refused("verify --replay broken.json", "line 3");
}

#[test]
fn each_listed_claim_can_be_explained() {
    let folder = Folder::new();
    let list = folder.json("verify --list", 0);
    assert!(
        list["claims"].as_array().unwrap().len() > 70
            && text(&folder.run("verify --list").stdout).contains("(erratum)")
    );
    for (id, words) in
        [("proposition-1", "M_s"), ("function-l1", "Moreau"), ("errata", "Lemma 10"), ("", "section-6.3")]
    {
        assert!(text(&folder.run(&format!("explain {id}")).stdout).contains(words), "{id}");
    }
}

#[test]
fn the_audit_holds_on_real_runs() {
    let folder = Folder::new();
    for schedule in [
        "--schedule paper --tol 1e-2 --inner apg",
        "--inner apg",
        "--inner approx",
        "--kkt --tol 1e-3 --inner apg",
        "",
    ] {
        let answer = folder.solve(&format!("wide.svm --model basis-pursuit --audit {schedule}"), "optimal");
        let audit = answer["audit"].as_array().unwrap();
        assert!(
            audit.len() >= 3 && audit.iter().all(|claim| claim["verdict"] == "holds"),
            "{schedule}: {audit:?}"
        );
        assert!(!schedule.contains("paper") || audit.iter().any(|claim| claim["id"] == "proposition-1"));
    }
    assert!(folder.solve("wide.svm --model basis-pursuit", "optimal").get("audit").is_none());
}
