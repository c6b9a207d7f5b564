//! Files as people have them, and the flags that say how to read them.

use super::{Folder, answer, number, numbers, text};

fn assert_objective(folder: &Folder, arguments: &str, expected: f64) {
    let found = number(&folder.solve(arguments, "optimal")["objective"]);
    assert!((found - expected).abs() < 1e-4 * (1.0 + expected.abs()), "{arguments}: {found}");
}

#[test]
fn a_flag_sets_the_sense_of_any_program() {
    let folder = Folder::new();
    folder.write("noted.mps", &folder.read("plan.mps").replace("OBJSENSE\n    MAX", "*SENSE:Maximize"));
    folder.write("between.dat-s", "1\n1\n-2\n1\n0 1 1 1 2\n1 1 1 1 1\n0 1 2 2 -7\n1 1 2 2 -1\n");
    for (arguments, expected) in [
        ("plan.lp", 1900.0),
        ("plan.lp --minimize", 0.0),
        ("noted.mps", 1900.0),
        ("noted.mps --minimize", 0.0),
        ("disc.cbf", 26.0),
        ("disc.cbf --minimize", -24.0),
        ("disc.cbf --l2 2", 7.25),
        ("between.dat-s", 2.0),
        ("between.dat-s --maximize", 7.0),
    ] {
        assert_objective(&folder, arguments, expected);
    }
    folder.assert_refused("solve wide.svm --model lad --maximize", "are for programs");
    folder.assert_refused("solve plan.lp --maximize --minimize", "cannot be used with");
}

#[test]
fn a_flag_says_whether_a_table_has_a_header() {
    let folder = Folder::new();
    folder.write("t.csv", "9,1\n2,1\n2,1\n");
    assert_objective(&folder, "t.csv --model lad --l1 0 --no-header", 7.0);
    assert_objective(&folder, "t.csv --model lad --l1 0 --header", 0.0);
    folder.assert_refused("solve plan.lp --header", "are for tables");
}

#[test]
fn words_are_labels_only_for_a_classifier() {
    let folder = Folder::new();
    folder.write("t.csv", "kind,size\nplum,2\ncherry,-2\n");
    let output = folder.run("solve t.csv --model svm --json");
    assert!((numbers(&answer(&output, "optimal")["x"])[0] - 0.5).abs() < 1e-4);
    assert!(text(&output.stderr).contains("`plum` is read as 1"));
    folder.assert_refused("solve t.csv --model lad", "needs numbers in b");
}

#[test]
fn a_program_with_no_columns_has_an_answer() {
    let folder = Folder::new();
    let program = |side: i32| format!("ROWS\n N c\n L r\nCOLUMNS\nRHS\n s c -3 r {side}\nENDATA\n");
    folder.write("met.mps", &program(1));
    folder.write("unmet.mps", &program(-1));
    let answer = folder.solve("met.mps --output start.json", "optimal");
    assert_eq!((number(&answer["objective"]), numbers(&answer["x"])), (3.0, vec![]));
    assert_objective(&folder, "met.mps --warm-start start.json", 3.0);
    folder.solve("unmet.mps", "infeasible");
}

#[test]
fn a_matrix_that_rounding_left_indefinite_is_pointed_out() {
    let folder = Folder::new();
    // (p/3 + q/7)², to six digits.
    folder.write("a.lp", "min\n o: [ 0.111111 p^2 + 0.0952382 p*q + 0.0204081 q^2 ]/2\nst\n p + q = 7\nend");
    let output = folder.run("solve a.lp --json");
    assert!((number(&answer(&output, "optimal")["objective"]) - 0.5).abs() < 1e-4);
    assert!(text(&output.stderr).contains("only up to the rounding"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_block_that_cannot_fit_in_memory_is_refused() {
    let folder = Folder::new();
    let chain = String::from_iter((1..3000).map(|i| format!("1 1 {i} {} 1\n", i + 1)));
    folder.write("chain.dat-s", &format!("1\n1\n3000\n1\n{chain}"));
    folder.write("block.cbf", "VER\n3\nOBJSENSE\nMIN\nVAR\n1 1\nF 1\nPSDCON\n1\n3000\n");
    for file in ["chain.dat-s", "block.cbf"] {
        let mut capped = std::process::Command::new("sh");
        capped.args([
            "-c",
            "ulimit -d 1000000 && exec \"$0\" solve \"$1\" --threads 1",
            env!("CARGO_BIN_EXE_ipalm"),
        ]);
        let output = capped.arg(folder.path(file)).output().unwrap();
        assert_eq!(output.status.code(), Some(2), "{file}");
        assert!(
            String::from_utf8_lossy(&output.stderr).contains("needs about 4.5 GB of memory"),
            "{output:?}"
        );
    }
}
