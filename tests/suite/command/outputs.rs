//! Solution files and warm starts.

use serde_json::Value;

use super::usage::ENDLESS;
use super::{Folder, number};
use crate::fixtures;

/// One inner iteration, which is optimal only from an optimal start.
const ONE_STEP: &str = "--schedule paper --inner apg --m0 1 --max-outer 1";

fn keys(record: &Value) -> Vec<&String> {
    record.as_object().unwrap().keys().collect()
}

#[test]
fn a_solution_file_is_the_json_and_resumes_the_solve() {
    let folder = Folder::new();
    for problem in ["classes.svm --model svm", "plan.mps"] {
        let answer = folder.solve(&format!("{problem} --float f128 --output out.json"), "optimal");
        assert_eq!(folder.trace("out.json"), [answer]);
        folder.solve(&format!("{problem} {ONE_STEP}"), "iteration_limit");
        folder.solve(&format!("{problem} {ONE_STEP} --warm-start out.json --output out.json"), "optimal");
    }
}

#[test]
fn a_warm_start_keeps_every_digit_of_f128() {
    let (folder, digits) = (Folder::new(), "1.234567890123456789012345678901e0");
    folder.write("one.svm", "1 1:1\n");
    folder.write("start.json", &format!(r#"{{"x": [ {digits} ]}}"#));
    let flags = "--float f128 --schedule paper --max-outer 0 --warm-start start.json --output out.json";
    folder.solve(&format!("one.svm --model lad {flags}"), "iteration_limit");
    assert!(folder.read("out.json").contains(&format!(r#""x":[{digits}]"#)), "{}", folder.read("out.json"));
}

#[test]
fn a_warm_start_is_matched_by_name() {
    let folder = Folder::new();
    let start = r#"{"x": [0, 10, 40], "column_names": ["shelves", "tables", "chairs"],
        "multipliers": [0, 8.333333333333334, 5], "row_names": ["chairs_per_table", "hours", "timber"]}"#;
    folder.write("start.json", start);
    folder.solve(&format!("plan.mps {ONE_STEP} --warm-start start.json"), "optimal");
    for (text, cause) in [
        (start.replace("shelves", "stools").as_str(), "no value for `shelves`"),
        (r#"{"x": [1, 2]}"#, "size 2, but 3"),
        (r#"{"x": [1, 2, 1e999]}"#, "finite"),
        (r#"{"x": [1, 2, null]}"#, "`null` is not a number"),
        (r#"{"version": 2}"#, "newer"),
        ("\n{\"x\": [1,", "start.json, line 2"),
    ] {
        folder.write("start.json", text);
        folder.assert_refused("solve plan.mps --warm-start start.json", cause);
    }
}

#[test]
fn files_of_version_1_still_open_and_their_fields_are_still_written() {
    let folder = Folder::new();
    for name in ["solution-1.json", "trace-1.jsonl"] {
        std::fs::copy(fixtures::path(&format!("formats/{name}")), folder.path(name)).unwrap();
    }
    let flags = "--warm-start solution-1.json --trace run.jsonl --trace-iterates";
    let answer = folder.solve(&format!("plan.mps {ONE_STEP} {flags}"), "optimal");
    assert!((number(&answer["objective"]) - 1900.0).abs() < 1e-2);
    for (stored, written) in [("solution-1.json", &answer), ("trace-1.jsonl", &folder.trace("run.jsonl")[0])]
    {
        let stored = &folder.trace(stored)[0];
        assert!(keys(stored).iter().all(|key| keys(written).contains(key)));
        assert_eq!(stored["version"], written["version"]);
    }
}

#[test]
fn a_path_that_cannot_be_written_is_refused_before_the_solve() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("below")).unwrap();
    for (flags, cause) in [
        ("--output no/such/out.json", "folder does not exist"),
        ("--trace .", "cannot be written"),
        ("--output -", "--json"),
        ("--output ./regression.svm", "overwrite the input"),
        ("--output same --trace same", "another output"),
        ("--output below/../same --trace same", "another output"),
        ("--groups wide.svm --output wide.svm", "overwrite the input"),
        ("--warm-start wide.svm --trace wide.svm", "overwrite the input"),
    ] {
        folder.assert_refused(&format!("solve {ENDLESS} --time-limit 20 {flags}"), cause);
    }
}

#[test]
fn a_refused_solve_leaves_earlier_results_as_they_were() {
    let folder = Folder::new();
    folder.write("out.json", "kept");
    folder.write("run.jsonl", "kept");
    let count = || std::fs::read_dir(folder.path("")).unwrap().count();
    let before = count();
    folder.assert_refused("solve plan.mps --rho 2 --output out.json --trace run.jsonl", "rho");
    assert_eq!((folder.read("out.json") + &folder.read("run.jsonl"), count()), ("keptkept".into(), before));
}

#[cfg(unix)]
#[test]
fn an_output_keeps_its_link_and_its_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::new();
    folder.write("real.json", "old");
    std::fs::set_permissions(folder.path("real.json"), PermissionsExt::from_mode(0o640)).unwrap();
    symlink("real.json", folder.path("link.json")).unwrap();
    let answer = folder.solve("plan.mps --output link.json", "optimal");
    assert_eq!(folder.trace("real.json"), [answer]);
    assert_eq!(folder.path("real.json").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}
