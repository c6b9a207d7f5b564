//! Intercepts, sample weights and paths.

use super::{Folder, number, numbers};

const SAMPLES: [(&str, usize); 6] =
    [("0,1,2", 2), ("1,3,1", 1), ("0,-1,0.5", 3), ("1,0,-2", 1), ("1,9,9", 0), ("0,2,0", 2)];
const MODELS: [&str; 8] = [
    "lasso",
    "logistic",
    "lad",
    "quantile --quantile 0.3",
    "svm",
    "fused-lasso",
    "sqrt-lasso",
    "sparse-group-lasso --groups 2",
];

#[test]
fn weights_do_not_hide_the_distant_optimum_of_twin_columns() {
    let folder = Folder::new();
    let rows = "6,8,8.0000000000045475,0.00048828125\n3,9,9.0000000000081855,65536\n0,1,0.99999999999818101,1.9073486328125e-06\n6,5,5,0.0001220703125\n";
    folder.write("twins.csv", &format!("b,p,q,w\n{rows}"));
    let output = folder.run("solve twins.csv --model lasso --l1 0 --weights w --json");
    let answer: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(!output.status.success() || number(&answer["objective"]) < 1e-4, "{answer}");
}

#[test]
fn a_whole_weight_is_that_many_copies_of_the_row() {
    let folder = Folder::new();
    let weighted = SAMPLES.map(|(row, count)| format!("{row},{count}\n")).concat();
    folder.write("weighted.csv", &format!("y,a,b,w\n{weighted}"));
    folder.write("copied.csv", &SAMPLES.map(|(row, count)| format!("{row}\n").repeat(count)).concat());
    for model in MODELS {
        let [weighted, copied] = ["weighted.csv --weights w", "copied.csv"].map(|data| {
            number(&folder.solve(&format!("{data} --intercept --model {model}"), "optimal")["objective"])
        });
        assert!((weighted / copied - 1.0).abs() < 2e-6, "{model}: {weighted} and {copied}");
    }
}

#[test]
fn with_x_at_zero_the_offset_is_the_mean_the_quantile_or_the_log_odds() {
    let folder = Folder::new();
    folder.write("numbers.csv", "1,1\n2,-1\n4,1\n8,0\n20,1\n");
    folder.write("classes.csv", "y,a\n0,1\n1,-1\n1,1\n1,0\n");
    for (problem, offset) in [
        ("numbers.csv --model lasso", 7.0),
        ("numbers.csv --model quantile --quantile 0.7", 8.0),
        ("classes.csv --model logistic", 3f64.ln()),
    ] {
        let answer = folder.solve(&format!("{problem} --intercept --l1 100 --tol 1e-12"), "optimal");
        assert_eq!(numbers(&answer["x"]), [0.0]);
        assert!((number(&answer["offset"]) - offset).abs() < 1e-4, "{answer}");
    }
}

#[test]
fn a_path_starts_at_zero_and_ends_at_the_answer() {
    let folder = Folder::new();
    folder.write("axes.svm", "8 1:1\n3 2:1\n");
    let answer = folder.solve("axes.svm --model lasso --l1 1 --path 4 --report path.html --audit", "optimal");
    let due = [(8.0, [0.0, 0.0]), (4.0, [4.0, 0.0]), (2.0, [6.0, 1.0]), (1.0, [7.0, 2.0])];
    assert_eq!(answer["path"].as_array().unwrap().len(), due.len());
    for (point, (l1, x)) in answer["path"].as_array().unwrap().iter().zip(due) {
        assert!(point["status"] == "optimal" && (number(&point["l1"]) - l1).abs() < 1e-9, "{point}");
        assert!(numbers(&point["x"]).iter().zip(x).all(|(found, x)| (found - x).abs() < 1e-4), "{point}");
    }
    assert_eq!(answer["x"], answer["path"][3]["x"]);
    assert!(folder.read("path.html").contains("oefficient"));
}

#[test]
fn what_has_no_meaning_is_refused() {
    let folder = Folder::new();
    folder.write("negative.csv", "y,a,w\n1,2,-1\n2,1,1\n");
    for (arguments, cause) in [
        ("negative.csv --model lasso --weights w", "weight"),
        ("harvest.csv --model lasso --weights hail", "hail"),
        ("regression.svm --model quantile --quantile 1", "quantile"),
        ("regression.svm --model logistic", "two labels"),
        ("regression.svm --model lasso --l1 0 --path 5", "above 0"),
        ("wide.svm --model basis-pursuit --path 5", "has none"),
        ("plan.mps --path 5", "whole program"),
    ] {
        folder.assert_refused(&format!("solve {arguments}"), cause);
    }
}
