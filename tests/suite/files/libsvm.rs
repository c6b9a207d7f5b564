use ipalm::io::{FileErrorKind, Reader};

use super::{assert_refused, read, samples};

#[test]
fn every_way_of_writing_gives_the_same_samples() {
    for text in [
        "2 1:4 3:-0.5\n-6\n1 2:10\n",
        "# header\n+2 qid:3 1:4 3:-.5 # note: 9:9\n\n-6 qid:3\n1.0 qid:4 2:1e1",
        "2\t3:-0.5\t1:4 \n-6 2:0\n  1   2:10\n",
        "2 0:4 2:-0.5\n-6\n1 1:10\n",
        "2 1:4\u{a0}3:−0.5\n-6\n1 2:1D1\n",
    ] {
        let expected = [[2.0, 4.0, 0.0, -0.5], [-6.0, 0.0, 0.0, 0.0], [1.0, 0.0, 10.0, 0.0]];
        assert_eq!(samples(read(&Reader::new(), "a.svm", text)), expected, "{text}");
    }
}

#[test]
fn an_explicit_zero_still_makes_a_column() {
    assert_eq!(samples(read(&Reader::new(), "a.svm", "1 1:2 3:0")), [[1.0, 2.0, 0.0, 0.0]]);
}

#[test]
fn a_bad_line_is_refused_with_its_cause() {
    for (line, cause) in [
        ("1 2:NaN", "`NaN` is not a number"),
        ("inf 2:1", "the label: `inf` is not a finite"),
        ("1 2:1 5:1 2:3", "index 2 is given twice"),
        ("1 2:", "a number is missing"),
        ("1 2", "not an `index:value` pair"),
        ("1 -2:1", "index `-2`"),
        ("1,3 2:1", "the label"),
        ("1 2:0,5", "`0,5`"),
    ] {
        assert_refused("a.svm", format!("1 1:1\n{line}\n"), Some(2), cause);
    }
    assert_refused("a.svm", "1\n2\n", None, "no `index:value` pair");
}

#[test]
fn a_vast_index_is_refused() {
    for index in ["50000000", "4294967297", "99999999999999999999999"] {
        let error = assert_refused("a.svm", format!("1 {index}:1\n1 1:1\n"), Some(1), "limit");
        assert_eq!(error.kind, FileErrorKind::TooLarge);
    }
}
