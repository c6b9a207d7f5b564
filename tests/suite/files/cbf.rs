use ipalm::io::{Content, FileErrorKind, Reader};
use ipalm::{Solution, Solver, Status};

use super::{assert_refused, read};

/// A file whose lines are set apart by `|`. `rest` starts on line 5.
fn text(sense: &str, rest: &str) -> String {
    format!("VER|3|OBJSENSE|{sense}|{rest}").replace('|', "\n")
}

fn solve(text: &str) -> Solution<f64> {
    let Content::Cone(program) = read(&Reader::new().relax(true), "download", text).content else { panic!() };
    let solution = program.model().unwrap().solve(&Solver::new().tolerance(1e-8)).unwrap().solution;
    assert_eq!(solution.status, Status::Optimal, "{text}");
    solution
}

#[test]
fn a_program_that_is_changed_after_reading_is_judged_as_it_then_is() {
    // 2·p·q ≥ u², with the constants of p and q so large that `f32` loses much of (p ± q)/√2.
    let rest = "VAR|1 1|F 1|CON|3 1|QR 3|OBJACOORD|1|0 1|ACOORD|1|2 0 1|BCOORD|2|0 1048575|1 524287.5";
    let read = Reader::new().read_from::<f32>("large.cbf", text("MAX", rest).as_bytes()).unwrap();
    let Content::Cone(mut program) = read.content else { panic!() };
    program.side = vec![5.0, 3.0, 0.0];
    let found = program.model().unwrap().solve(&Solver::new()).unwrap().solution;
    assert!(found.status == Status::Optimal && (found.objective - 4.0).abs() < 1e-3, "{found:?}");
}

#[test]
fn each_cone_holds_variables_and_constraints_alike() {
    // All entries but the first are fixed. The optimum is the least value of the first.
    for (cone, others, least) in [
        ("Q", &[3.0, 4.0][..], 5.0),
        ("QR", &[2.0, 6.0], 9.0),
        ("SVECPSD", &[3.0 * 2f64.sqrt(), 2.0], 4.5),
        ("EXP", &[2.0, 1.0], 2.0 * 0.5f64.exp()),
        ("EXP*", &[1.0, -2.0], 2.0 * (-1.5f64).exp()),
        ("@1:POW", &[16.0, -4.0], 1.0 / 16.0),
        ("@0:POW*", &[2.0, 6.0], 4.5),
        ("L+", &[1.0, 2.0], 0.0),
        ("L=", &[0.0, 0.0], 0.0),
    ] {
        let (a, b) = (others[0], others[1]);
        let of_variables =
            format!("VAR|3 1|{cone} 3|CON|2 1|L= 2|ACOORD|2|0 1 -1|1 2 -1|BCOORD|2|0 {a}|1 {b}");
        let of_rows =
            format!("VAR|1 1|F 1|CON|4 2|F 1|{cone} 3|ACOORD|2|0 0 7|1 0 1|BCOORD|3|0 -9|2 {a}|3 {b}");
        for rest in [of_variables, of_rows] {
            let found = solve(&text(
                "MIN",
                &format!("POWCONES|2 3|1|5|2|1|3|POW*CONES|1 2|2|4|4|{rest}|OBJACOORD|1|0 1"),
            ))
            .objective;
            assert!((found - least).abs() < 1e-5, "{rest}: {found}");
        }
    }
}

#[test]
fn a_mean_of_any_size_bounds_the_last_entries() {
    // All entries but the last are fixed. Its greatest and its least value are the optima.
    for (cone, fixed, greatest, least) in [
        ("GMEANABS", &[2.0, 4.0, 27.0][..], 6.0, Some(-6.0)),
        ("GMEANABS*", &[2.0, 4.0, 27.0], 18.0, Some(-18.0)),
        ("GMEAN", &[1.0, 2.0, 4.0, 8.0, 16.0], 4.0, None),
        ("GMEAN", &[3.0], 3.0, None),
        ("GMEAN*", &[2.0, 8.0], 0.0, Some(-8.0)),
        ("@0:POW", &[25.0, 1.0, 5.0, 3.0], 4.0, Some(-4.0)),
        ("@0:POW*", &[4.0, 0.25, 1.0], 8f64.sqrt(), Some(-(8f64.sqrt()))),
        ("@0:POWH", &[25.0, 1.0, 5.0], 5.0, None),
        ("@1:POW", &[13.0, 5.0], 12.0, Some(-12.0)),
    ] {
        let (count, size) = (fixed.len(), fixed.len() + 1);
        let list = |entry: &dyn Fn(usize) -> String| {
            format!("{count}|{}", (0..count).map(entry).collect::<String>())
        };
        let (sides, pins) = (list(&|k| format!("{k} {}|", fixed[k])), list(&|k| format!("{k} {k} -1|")));
        let of_rows = format!(
            "VAR|1 1|F 1|CON|{size} 1|{cone} {size}|ACOORD|1|{count} 0 1|BCOORD|{sides}OBJACOORD|1|0 1"
        );
        let of_variables = format!(
            "VAR|{size} 1|{cone} {size}|CON|{count} 1|L= {count}|ACOORD|{pins}BCOORD|{sides}OBJACOORD|1|{count} 1"
        );
        for (rest, (sense, best)) in [&of_rows, &of_variables]
            .into_iter()
            .flat_map(|rest| [(rest, ("MAX", Some(greatest))), (rest, ("MIN", least))])
        {
            let text = text(sense, &format!("POWCONES|2 4|3|1|1|2|1|7|POW*CONES|1 3|3|1|1|2|{rest}"));
            assert!(best.is_none_or(|best| (solve(&text).objective - best).abs() < 1e-5), "{sense} {rest}");
        }
    }
}

#[test]
fn the_objective_has_a_sense_and_a_constant() {
    let rest = "# a remark||VAR|2 2|L- 1|F 1|INT|1|1|CON|1 1|L- 1|OBJACOORD|2|0 1|1 2|OBJBCOORD|0.5|ACOORD|1|0 1 2|BCOORD|1|0 -3";
    let solution = solve(&text("MAX", rest));
    assert!((solution.objective - 3.5).abs() < 1e-6 && (solution.multipliers[0] - 1.0).abs() < 1e-6);
    assert_eq!(
        assert_refused("a.cbf", text("MAX", rest), Some(13), "--relax").kind,
        FileErrorKind::Unsupported
    );
    assert_eq!(solve(&text("MIN", "OBJBCOORD|2.5")).objective, 2.5);
}

#[test]
fn matrix_variables_and_matrix_constraints_find_the_same_eigenvalue() {
    // The largest of [1 2; 2 4] is 5, and its vector is (1, 2)/√5.
    let primal = "PSDVAR|1|2|CON|1 1|L= 1|OBJFCOORD|3|0 0 0 1|0 1 0 2|0 1 1 4|FCOORD|2|0 0 0 0 1|0 0 1 1 1|BCOORD|1|0 -1";
    let dual = "VAR|1 1|F 1|PSDCON|1|2|OBJACOORD|1|0 1|HCOORD|2|0 0 0 0 1|0 0 1 1 1|DCOORD|3|0 0 0 -1|0 0 1 -2|0 1 1 -4";
    let (primal, dual) = (solve(&text("MAX", primal)), solve(&text("MIN", dual)));
    assert!((primal.objective - 5.0).abs() < 1e-6 && (dual.objective - 5.0).abs() < 1e-6);
    assert!(primal.x.iter().zip([0.2, 0.4, 0.8]).all(|(x, best)| (x - best).abs() < 1e-3), "{:?}", primal.x);
}

#[test]
fn what_is_not_solved_is_refused_by_name() {
    for (rest, line, cause) in [
        ("VAR|3 1|ONENORM 3", 7, "`ONENORM`"),
        ("CHANGE", 5, "CHANGE"),
        ("PSDVAR|1|2|PSDVARRANK1|1|0", 10, "rank one"),
    ] {
        assert_eq!(
            assert_refused("a.cbf", text("MIN", rest), Some(line), cause).kind,
            FileErrorKind::Unsupported
        );
    }
}

#[test]
fn a_bad_line_is_refused_with_its_cause() {
    for (rest, line, cause) in [
        ("VAR|3 1|F 2", 6, "add up to 2"),
        ("VAR|1 1|QR 1", 7, "size 1"),
        ("POWCONES|1 3|3|1|1|1|VAR|2 1|@0:POW 2", 13, "size 2"),
        ("VAR|4 1|EXP 4", 7, "size 4"),
        ("POWCONES|1 2|2|1|1|CON|3 1|@0:POW* 3", 12, "POW*CONES has no cone `0`"),
        ("POWCONES|1 2|2|1|-1", 9, "must be positive"),
        ("POWCONES|1 3|2|1|1", 6, "3 weights are declared"),
        ("VAR|1 1|F 1|OBJACOORD|1|1 2", 10, "no variable 1"),
        ("VAR|1 1|F 1|OBJACOORD|2|0 2|0 3", 11, "twice"),
        ("VAR|2 1|F 2|OBJACOORD|1|0 2|1 3", 11, "longer than its count"),
        ("VAR|2 1|F 2|OBJACOORD|2|0 2", 10, "cut short"),
        ("VAR|2 1|F 2|OBJACOORD|2|0 2|CON", 11, "`variable value`"),
        ("PSDCON|1|2|DCOORD|2|0 0 1 1|0 1 0 1", 11, "both triangles"),
        ("OBJSENSE|MAX", 5, "twice"),
        ("PSDVAR|1|90000", 7, "limit"),
    ] {
        assert_refused("a.cbf", text("MIN", rest), Some(line), cause);
    }
    assert_refused("a.cbf", text("MIN", "VAR|90000000 1|F 90000000"), None, "limit");
    assert_refused("a.cbf", "VER\n9\n", Some(2), "version 9");
    assert_refused("a.cbf", "VER\n1\n", None, "OBJSENSE");
}
