use ipalm::io::Reader;

use super::{assert_refused, read, semidefinite};

const PREAMBLE: &str = "2\n2\n2 -3\n1.5 -4\n";

#[test]
fn every_way_of_writing_gives_the_same_program() {
    let expected =
        semidefinite(read(&Reader::new(), "a.dat-s", format!("{PREAMBLE}0 1 1 2 5\n2 2 3 3 -1\n")));
    let written = format!("{expected:?}");
    for part in [
        "[1.5, -4.0]",
        "order: 3, diagonal: true",
        "matrix: 0, row: 0, column: 1, value: 5.0",
        "matrix: 2, row: 2, column: 2, value: -1.0",
    ] {
        assert!(written.contains(part), "{written}");
    }
    for text in [
        "\"title\"\n* note\n 2 = mDIM\n2 blocks\n(2, -3) = sizes\n{+1.5,\n-4.0}\n\n0 1 2 1 5\n2,2,3,3,-1",
        "2\n2\n2 -3\n1.5 -4\n0 1 1 2 5\n0 1 2 1 5\n2 2 3 3 -1 * note\n",
    ] {
        assert_eq!(semidefinite(read(&Reader::new(), "a.dat-s", text)), expected, "{text}");
    }
}

#[test]
fn a_bad_entry_is_refused_with_its_cause() {
    for (entry, cause) in [
        ("3 1 1 1 1", "no matrix 3: 2 are declared"),
        ("1 3 1 1 1", "block 3"),
        ("1 1 0 1 1", "row 0"),
        ("1 1 1 3 1", "column 3"),
        ("1 2 1 2 1", "off the diagonal"),
        ("0 1 1 2 5", "twice"),
        ("0 1 2 1 6", "mirror"),
        ("1 1 1 1", "4 fields"),
        ("*INTEGER", "integer"),
    ] {
        assert_refused("a.dat-s", format!("{PREAMBLE}0 1 1 2 5\n{entry}\n"), Some(6), cause);
    }
}

#[test]
fn a_bad_preamble_is_refused() {
    assert_refused("a.dat-s", "2\n1\n2\n1\n0 1 1 1 1\n", Some(5), "costs");
    assert_refused("a.dat-s", "2\n1\n2\n", None, "ends before");
    assert_refused("a.dat-s", PREAMBLE, None, "ends before");
    assert_refused("a.dat-s", "1\n1\n0\n", Some(3), "size 0");
    assert_refused("a.dat-s", "1\n1\n900000\n", Some(3), "limit");
    assert_refused("a.dat-s", "90000000000\n", Some(1), "limit");
}

#[test]
fn a_marker_that_changes_the_problem_needs_relax() {
    let plain = format!("* Integer\n{PREAMBLE}* integer data\n0 1 1 2 5\n");
    for (marker, cause) in [
        ("*INTEGERS*", "integer"),
        ("* integer", "integer"),
        ("*RANK1", "rank"),
        ("*RANK-1*", "rank"),
        ("*INTEGER 2", "integer"),
        ("*BINARY", "integer"),
        ("*RANK1 blocks", "rank"),
    ] {
        let marked = format!("{plain}{marker}\n*1\n");
        assert_refused("a.dat-s", &marked, Some(8), cause);
        let relaxed = semidefinite(read(&Reader::new().relax(true), "a.dat-s", marked));
        assert_eq!(relaxed, semidefinite(read(&Reader::new(), "a.dat-s", &plain)));
    }
}

/// x·I − F₀ has the parts {1, 4} and {3}, and F₀'s largest eigenvalue is 2, along (1, 0, 0, 1).
#[test]
fn a_block_is_solved_by_its_parts_and_has_all_its_multipliers() {
    let text = "1\n1\n4\n1\n1 1 1 1 1\n1 1 3 3 1\n1 1 4 4 1\n0 1 1 4 2\n0 1 3 3 1\n";
    let model = semidefinite(read(&Reader::new(), "a.dat-s", text)).model().unwrap();
    assert_eq!(model.problem().multipliers(), 4);
    let answer = model.answer(ipalm::Solver::new().solve(model.problem()).unwrap());
    let expected = [-0.5, 0.0, 0.0, -0.5f64.sqrt(), 0.0, 0.0, 0.0, 0.0, 0.0, -0.5];
    assert!((answer.solution.objective - 2.0).abs() < 1e-5 && answer.solution.multipliers.len() == 10);
    assert!(crate::vector::distance(&answer.solution.multipliers, &expected) < 1e-4, "{answer:?}");
}
