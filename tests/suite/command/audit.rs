//! `ipalm audit`, on traces as another program would write them.

use serde_json::{Value, json};

use super::Folder;

const AUDIT: &str = "audit wide.svm other.jsonl --model basis-pursuit";

/// A run's steps, with only the three fields that an audit asks for.
fn steps(folder: &Folder) -> Vec<Value> {
    let flags = "--schedule paper --inner apg --max-outer 6 --trace run.jsonl --trace-iterates";
    folder.solve(&format!("wide.svm --model basis-pursuit {flags}"), "iteration_limit");
    let bare =
        |step: &Value| json!({"beta": step["beta"], "x": step["x"], "multipliers": step["multipliers"]});
    folder.trace("run.jsonl").iter().map(bare).collect()
}

fn store(folder: &Folder, steps: &[Value]) {
    folder.write("other.jsonl", &steps.iter().map(|step| format!("{step}\r\n")).collect::<String>());
}

#[test]
fn a_wrong_multiplier_is_named_with_its_step() {
    let folder = Folder::new();
    let mut steps = steps(&folder);
    store(&folder, &steps);
    assert!(folder.json(AUDIT, 0)["claims"].as_array().unwrap().len() >= 3);

    steps[3]["multipliers"][0] = json!(steps[3]["multipliers"][0].as_f64().unwrap() + 1e-6);
    store(&folder, &steps);
    let report = folder.json(AUDIT, 1);
    let failure = report["claims"].as_array().unwrap().iter().find_map(|claim| claim.get("failure")).unwrap();
    assert_eq!((&failure["claim"], &failure["trial"]), (&json!("proposition-4"), &json!(3)));
}

#[test]
fn a_malformed_trace_is_refused_with_its_line() {
    let folder = Folder::new();
    let steps = steps(&folder);
    for (field, value) in
        [("beta", json!(0)), ("beta", json!(null)), ("x", json!([1])), ("multipliers", json!("a"))]
    {
        let mut wrong = steps.clone();
        wrong[1][field] = value;
        store(&folder, &wrong);
        folder.assert_refused(AUDIT, "line 2");
    }
    folder.solve("wide.svm --model basis-pursuit --trace other.jsonl --trace-iterates", "optimal");
    folder.assert_refused(AUDIT, "rescaled");
    store(&folder, &[]);
    folder.assert_refused(AUDIT, "no step");
}
