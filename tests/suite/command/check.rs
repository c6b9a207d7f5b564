//! `ipalm check`, on our own answers and on other solvers'.

use super::{Folder, number, numbers, text};

/// The plan's solution, as each solver lays it out. HiGHS rounds its duals.
const LISTINGS: [&str; 5] = [
    "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 1900\n# Columns 3\ntables 10\nchairs 40\nshelves 0\n\
     # Rows 3\ntimber 80\nhours 180\nchairs_per_table 20\n\n# Dual solution values\nFeasible\n# Columns 3\ntables 0\nchairs 0\n\
     shelves -6.6666666666667\n# Rows 3\ntimber 5\nhours 8.3333333333333\nchairs_per_table 0\n\n# Basis\nValid\n# Columns 3\ntables 1\n",
    "Columns\n Index Status Lower Upper Primal Dual Name\n 0 BS 0 inf 10 -0 tables\n 1 BS 0 inf 40 -0 chairs\n 2 LB 0 15 0 -6.66667 shelves\n\
     Rows\n Index Status Lower Upper Primal Dual Name\n 0 UB -inf 80 80 5 timber\n 1 UB -inf 180 180 8.33333 hours\n\
     2 BS 0 inf 20 0 chairs_per_table\n\nModel status: Optimal\n",
    "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 1900\n# Columns -2 sparse\ntables 10 0\nchairs 40 1\n",
    "\u{feff}# Objective value = 1900\r\nshelves 0\r\nchairs 40\r\ntables 10\r\n",
    r#"{"x": [0, 40, 10], "column_names": ["shelves", "chairs", "tables"]}"#,
];

#[test]
fn each_solvers_listing_of_the_optimum_passes() {
    let folder = Folder::new();
    for listing in LISTINGS {
        folder.write("answer", listing);
        let check = folder.json("check plan.mps answer", 0);
        assert!(check["status"] == "optimal" && check["objective"] == 1900.0, "{listing}: {check}");
        let sides = numbers(&check["enclosure"]);
        assert!(sides[0] <= 1900.0 && 1900.0 <= sides[1] && number(&check["digits"]) >= 6.0, "{check}");
    }
}

#[test]
fn what_a_solve_stores_gets_the_same_status_from_a_check() {
    let folder = Folder::new();
    for problem in [
        "plan.mps",
        "portfolio.qps",
        "regression.svm --model lad --intercept",
        "regression.svm --model lasso --float f128",
        "classes.svm --model svm --float f32",
        "wide.svm --model basis-pursuit",
    ] {
        let solved = folder.solve(&format!("{problem} --output own.json"), "optimal");
        let (file, flags) = problem.split_once(' ').unwrap_or((problem, ""));
        let check = folder.json(&format!("check {file} own.json {flags}"), 0);
        assert!(
            check["status"] == "optimal" && check["objective"] == solved["objective"],
            "{problem}: {check}"
        );
    }
}

#[test]
fn a_rough_answer_is_told_how_many_digits_it_has() {
    let folder = Folder::new();
    for (answer, digits) in [
        (r#"{"x": [10, 39.97, 0]}"#, 3),
        (r#"{"x": [10, 40.03, 0]}"#, 3),
        (r#"{"x": [10, 40, 0], "multipliers": [5.1, 8.4, 0]}"#, 1),
        (r#"{"x": [0, 0, 0]}"#, 0),
    ] {
        folder.write("answer.json", answer);
        let check = folder.json("check plan.mps answer.json", 1);
        assert!(check["status"] == "unproved" && check["digits"] == digits, "{answer}: {check}");
        assert!(text(&folder.run("check plan.mps answer.json").stdout).contains(&format!("{digits} digit")));
    }
    folder.write("answer.json", r#"{"x": [10, 39.97, 0]}"#);
    assert_eq!(folder.json("check plan.mps answer.json --tol 1e-3", 0)["status"], "optimal");
}

#[test]
fn small_residuals_in_a_flat_valley_do_not_pass() {
    let folder = Folder::new();
    let program = "Minimize\n cost: x - 1.000000001 y + z\nSubject To\n tie: x - y = 0\n floor: z >= 2\nBounds\n y <= 3.2e10\nEnd\n";
    folder.write("valley.lp", program);
    folder.write("answer.json", r#"{"x": [0, 0, 2], "multipliers": [-1, -1]}"#);
    assert_eq!(folder.json("check valley.lp answer.json", 1)["status"], "unproved");
    assert!((number(&folder.solve("valley.lp", "optimal")["objective"]) + 30.0).abs() < 1e-4);
}

#[test]
fn no_digit_is_proved_of_a_problem_with_no_optimum() {
    let folder = Folder::new();
    folder.write("open.lp", "Minimize\n x - 1.000000001 y + z\nSubject To\n x - y = 0\n z >= 2\nEnd\n");
    folder.write("answer.json", r#"{"x": [0, 0, 2]}"#);
    let check = folder.json("check open.lp answer.json", 1);
    assert!(check["status"] == "unproved" && check["digits"] == 0, "{check}");
}

#[test]
fn a_ray_is_checked_too() {
    let folder = Folder::new();
    folder.write("none.lp", "Minimize\n x\nSubject To\n a: x + y >= 3\n b: x + y <= 2\n c: x <= 9\nEnd\n");
    folder.solve("none.lp --output ray.json", "infeasible");
    assert_eq!(folder.json("check none.lp ray.json", 1)["status"], "infeasible");
    folder.write("ray.json", r#"{"ray": [0, 1, 1]}"#);
    assert_eq!(folder.json("check none.lp ray.json", 1)["status"], "unproved");
}

#[test]
fn a_bad_answer_is_refused_by_name() {
    let folder = Folder::new();
    for (answer, cause) in [
        (r#"{"x": [10, 40]}"#, "the answer's x"),
        (r#"{"x": [10, 40, 0], "multipliers": [5]}"#, "multipliers"),
        (r#"{"x": [10, NaN, 0]}"#, "`x` holds NaN"),
        (r#"{"x": [10, null, 0]}"#, "`x`"),
        (r#"{"x": [10, 40, 0], "ray": [1]}"#, "ray"),
        (r#"{"y": [10, 40, 0]}"#, "no field `x`"),
        ("tables 10\nchairs nan\nshelves 0\n", "chairs"),
        ("tables 10\nchairs 40\n", "shelves"),
        ("tables 10\nstools 40\n", "stools"),
        ("tables 10\nchairs 40\nshelves 0\ntables 9\n", "twice"),
        (r#"{"x": [10, 40, 0], "column_names": ["tables", "chairs"]}"#, "3 entries for 2 names"),
        ("[]", "an object"),
        ("", "not a solution file"),
    ] {
        folder.write("answer", answer);
        folder.assert_refused("check plan.mps answer", cause);
    }
    folder.assert_refused("solve plan.mps --reach 0.5", "reach");
}
