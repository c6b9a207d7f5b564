use ipalm::io::{FileErrorKind, Reader};
use ipalm::model::{Program, Sense};

use super::{assert_refused, dense, program, read};

const INFINITY: f64 = f64::INFINITY;

/// A program in p and q with one row of type `kind`. `rest` starts on line 8.
fn text(kind: &str, rest: &str) -> String {
    format!("NAME\nROWS\n N gain\n {kind} cap\nCOLUMNS\n p gain 2 cap 3\n q cap -1\n{rest}\nENDATA\n")
}

/// The program, and how many warnings came with it.
fn parse(text: &str) -> (Program<f64>, usize) {
    let input = read(&Reader::new().relax(true), "a.mps", text);
    (program(input.clone()), input.warnings.len())
}

#[test]
fn ranges_widen_each_type_of_row_its_own_way() {
    for (kind, range, expected) in [
        ("L", "", (-INFINITY, 10.0)),
        ("G", "", (10.0, INFINITY)),
        ("E", "", (10.0, 10.0)),
        ("L", " cap -4", (6.0, 10.0)),
        ("G", " set cap -4", (10.0, 14.0)),
        ("E", " cap 4", (10.0, 14.0)),
        ("e", " cap -4", (6.0, 10.0)),
        ("L", " cap 1e30", (-INFINITY, 10.0)),
    ] {
        let (program, _) = parse(&text(kind, &format!("RHS\n cap 10\nRANGES\n{range}")));
        assert_eq!((program.row_lower[0], program.row_upper[0]), expected, "{kind} {range}");
    }
}

#[test]
fn every_type_of_bound_is_read() {
    for (lines, expected, warnings) in [
        ("", (0.0, INFINITY), 0),
        (" UP b p 4", (0.0, 4.0), 0),
        (" UP p 0", (0.0, 0.0), 0),
        (" UP b p -4", (-INFINITY, -4.0), 1),
        (" UP b p -4\n LO b p -9", (-9.0, -4.0), 0),
        (" LO b p -1e20\n UP b p Infinity", (-INFINITY, INFINITY), 0),
        (" FX b p 2", (2.0, 2.0), 0),
        (" FR p", (-INFINITY, INFINITY), 0),
        (" FR b p 0", (-INFINITY, INFINITY), 0),
        (" MI b p", (-INFINITY, INFINITY), 0),
        (" LO b p 1\n PL b p", (1.0, INFINITY), 0),
        (" BV b p", (0.0, 1.0), 0),
        (" LI b p 2\n UI b p 5", (2.0, 5.0), 0),
        (" LO b p 2\n SC b p 5", (0.0, 5.0), 0),
        (" UP b p 5\n UP b p 4", (0.0, 4.0), 0),
        (" FR b p\n UP b p -4", (-INFINITY, -4.0), 0),
        (" UP b p 4\n UP other p 5", (0.0, 4.0), 1),
    ] {
        let (program, warned) = parse(&text("L", &format!("BOUNDS\n{lines}")));
        assert_eq!(((program.lower[0], program.upper[0]), warned), (expected, warnings), "{lines}");
    }
}

#[test]
fn the_objective_has_a_sense_a_constant_and_one_row() {
    for head in ["OBJSENSE\n  MAX\n", "OBJSENSE MAXIMIZE\n", "objsense\nmax\n"] {
        assert_eq!(parse(&format!("{head}{}", text("L", ""))).0.sense, Sense::Maximize);
    }
    let (program, warnings) = parse(&text("L", "RHS\nRHS gain 7"));
    assert_eq!((program.sense, program.constant, warnings), (Sense::Minimize, -7.0, 0));
    assert_eq!(
        parse(&format!("* Problem:\n* Format:     Fixed MPS\n*\n{}", text("L", "RHS\nRHS gain 7")))
            .0
            .constant,
        7.0
    );
    let (program, warnings) = parse(&text("N", ""));
    assert_eq!((program.cost, program.matrix.rows(), warnings), (vec![2.0, 0.0], 0, 1));
    assert_eq!(parse(&format!("OBJNAME\n cap\n{}", text("N", ""))).0.cost, [3.0, -1.0]);
}

#[test]
fn only_pulp_states_the_sense_in_a_comment() {
    let sense = |reader: Reader, head: &str| {
        program(read(&reader, "a.mps", format!("{head}\n{}", text("L", "")))).sense
    };
    assert_eq!(sense(Reader::new(), "*SENSE:Maximize"), Sense::Maximize);
    assert_eq!(sense(Reader::new(), "*SENSE:Minimize"), Sense::Minimize);
    assert_eq!(sense(Reader::new(), "*SENSE:Maximize\nOBJSENSE MIN"), Sense::Minimize);
    for comment in ["*OBJSENSE MAX", "* Original sense: maximise"] {
        assert_refused("a.mps", format!("{comment}\n{}", text("L", "")), Some(1), "--maximize or --minimize");
        assert_eq!(sense(Reader::new().sense(Sense::Minimize), comment), Sense::Minimize);
    }
}

#[test]
fn quadratic_sections_follow_their_conventions() {
    for (section, warnings) in [
        ("QUADOBJ\n p p 4\n q p 1", 0),
        ("QSECTION gain\n p p 4 q 1", 0),
        ("QMATRIX\n p p 4\n p q 1\n q p 1", 0),
        ("QMATRIX\n p p 4\n p q 1.5\n q p 0.5", 0),
    ] {
        let (program, warned) = parse(&text("L", section));
        assert_eq!(dense(&program.quadratic.unwrap()), [[4.0, 1.0], [1.0, 0.0]], "{section}");
        assert_eq!(warned, warnings);
    }
    for square in [" p p 4", " p p 2\n p p 2"] {
        let (program, _) = parse(&text("L", &format!("QCMATRIX cap\n{square}\n p q 1\n q p 1")));
        assert_eq!(program.quadratic_rows[0].entries, [(0, 0, 8.0), (0, 1, 2.0), (1, 0, 2.0)]);
    }
}

#[test]
fn fixed_format_keeps_spaces_in_names() {
    let (program, _) = parse(
        "NAME          A BLEND
ROWS
 N  NET COST
 G  MIX 1
COLUMNS
    RYE 2     NET COST           1.5
$ A blank name continues the column above.
              MIX 1               2.
    OATS      MIX 1               1.   $ a remark
RHS
              MIX 1               8.
BOUNDS
 UP SET 1     RYE 2               3.
ENDATA",
    );
    assert_eq!(
        (program.column_names, program.row_names),
        (vec!["RYE 2".into(), "OATS".into()], vec!["MIX 1".into()])
    );
    assert_eq!(
        (program.cost, program.row_lower, program.upper),
        (vec![1.5, 0.0], vec![8.0], vec![3.0, INFINITY])
    );
    assert_eq!(dense(&program.matrix), [[2.0, 1.0]]);
}

#[test]
fn a_column_may_first_appear_after_columns() {
    let (program, warnings) = parse(&text("L", "BOUNDS\n UP b y 7\nQUADOBJ\n z z 2"));
    assert_eq!((program.column_names.join(" "), program.upper[2], warnings), ("p q y z".into(), 7.0, 1));
    assert_eq!(program.quadratic.unwrap().triplets().collect::<Vec<_>>(), [(3, 3, 2.0)]);
}

#[test]
fn integer_variables_need_relax() {
    let marked = text("L", " m 'MARKER' 'INTORG'\n k cap 1\n m 'MARKER' 'INTEND'\n z cap 1");
    assert_eq!(assert_refused("a.mps", &marked, Some(9), "--relax").kind, FileErrorKind::Unsupported);
    assert_eq!(parse(&marked).0.upper, [INFINITY, INFINITY, 1.0, INFINITY]);
    for bound in ["BV b p", "UI b p 3", "LI b p 1", "SC b p 3"] {
        assert_refused("a.mps", text("L", &format!("BOUNDS\n {bound}")), Some(9), "integer");
    }
}

#[test]
fn a_bad_line_is_refused_with_its_cause() {
    for (rest, line, cause) in [
        (" z phantom 1", 8, "no row named `phantom`"),
        (" p cap 1", 8, "two entries"),
        (" z cap one", 8, "`one` is not a number"),
        (" z cap", 8, "column row value"),
        ("RHS\n s cap 1\n s cap 2", 10, "two values"),
        ("BOUNDS\n XX b p 1", 9, "not a type of bound"),
        ("QUADOBJ\n p q 1\n q p 1", 10, "one triangle"),
        ("QMATRIX\n p p 4\n p q 2", 10, "once or twice"),
        ("BOUNDS\n UP b p 4\n UP b p 5", 10, "the later is wider"),
        ("BOUNDS\n UP b P 4", 9, "letter case"),
        ("BOUNDS\n UP b1 p 4\n UP b2 q 5", 10, "the set `b2`"),
        ("RHS\n r1 cap 4\n r2 gain 5", 10, "the set `r2`"),
        ("SOS", 8, "not supported"),
        ("BOUNDZ", 8, "neither a section"),
    ] {
        assert_refused("a.mps", text("L", rest), Some(line), cause);
    }
    assert_refused("a.mps", text("X", ""), Some(4), "N, E, L or G");
    assert_refused("a.mps", text("L", "").replace("ENDATA", ""), None, "ENDATA");
    assert_refused("a.mps", text("L", "") + "QUADOBJ\n p p 1\nENDATA\n", Some(10), "after ENDATA");
}

#[test]
fn a_comment_may_end_any_line() {
    let plain = "NAME a\nOBJSENSE\n MAX\nROWS\n N gain\n L *cap\nCOLUMNS\n p gain 2 *cap 3\n q *cap -1\nRHS\n s *cap 4\nBOUNDS\n UP b p 7\n FR b q\nENDATA\n";
    for remark in ["", " *timber", " * 2 a day", "\t$ 5", " $note on it", " # a note"] {
        let (program, warnings) = parse(&plain.replace('\n', &format!("{remark}\n")));
        assert_eq!(
            (program.sense, dense(&program.matrix), warnings),
            (Sense::Maximize, vec![vec![3.0, -1.0]], 0)
        );
        assert_eq!(
            (program.row_upper, program.lower, program.upper[0]),
            (vec![4.0], vec![0.0, -INFINITY], 7.0)
        );
    }
    assert_eq!(parse(&text("L", " z gain 1 cap 1 *since 2030\nBOUNDS\n UP b p 7 *was 6")).0.upper[0], 7.0);
    assert_refused("a.mps", text("L", " z cap 1 *ghost 2"), Some(8), "no row named");
}

#[test]
fn a_dollar_at_the_margin_starts_a_comment_unless_data_stands_there() {
    assert_eq!(parse(&format!("$model\n{}", text("L", "$z cap 5"))).0.column_names, ["p", "q"]);
    assert_eq!(parse(&text("L", " $z cap 5")).0.column_names, ["p", "q", "$z"]);
    assert_eq!(parse(&text("L", " $z cap 5").replace("\n ", "\n")).0.column_names, ["p", "q", "$z"]);
}
