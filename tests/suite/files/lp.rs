use ipalm::io::{FileErrorKind, Format, Reader};
use ipalm::model::{Program, Sense};
use ipalm::{Solver, Status};

use super::{assert_refused, dense, program, read};

const INFINITY: f64 = f64::INFINITY;

/// A program in p and q. `rest` starts on line 4.
fn text(rest: &str) -> String {
    format!("Minimize\n 2 p + q\nSubject To\n{rest}\nEnd\n")
}

/// The program, and how many warnings came with it.
fn parse(text: &str) -> (Program<f64>, usize) {
    let input = read(&Reader::new().relax(true), "download", text);
    assert_eq!(input.format, Format::Lp, "{text}");
    (program(input.clone()), input.warnings.len())
}

#[test]
fn every_way_of_writing_gives_the_same_program() {
    for text in [
        "Maximize\n gain: 3 x - y + 7\nSubject To\n cap: x + 2 y <= 4\nBounds\n y <= 5\nEnd",
        "\\* a title *\\\nMAX 3x-y+7 \\ a remark\nST\nx+2y<4\nBOUND\n0<=y<=5\nEND\n",
        "max \no:\n+3 x\n-1 y\n+7\n\ns.t.\n\nc_u_cap_:\n+1 x\n+2 y\n<= 4\n\nbounds\n 0 <= x <= +inf\n 5 >= y\nend",
        "maximise:\n 4 + x + 2 * x + -1e0 y - -3\nSubject To:\n cap-1 : 1 + x + y + y =< 5\nBounds:\n y =< .5E1\nEnd",
        "maximum\n 3 x − y + 7\nsuch that\n 4 ≥ x + 2 y\nbounds\n y ≤ 5\ngenerals\nbinaries\nsemi-continuous\nsos\nend",
        "max\n 3×x - y + 7\nst\n x + 2·y <= 4\nbounds\n y <= 5\nend",
        "max: 3 x - y + 7\nst a: x + 2 y <= 4 bounds y <= 5 end",
    ] {
        let (program, warnings) = parse(text);
        assert_eq!((program.sense, program.constant, warnings), (Sense::Maximize, 7.0, 0), "{text}");
        assert_eq!((program.cost, dense(&program.matrix)), (vec![3.0, -1.0], vec![vec![1.0, 2.0]]), "{text}");
        assert_eq!((program.row_lower, program.row_upper), (vec![-INFINITY], vec![4.0]), "{text}");
        assert_eq!((program.lower, program.upper), (vec![0.0; 2], vec![INFINITY, 5.0]), "{text}");
    }
}

#[test]
fn a_row_has_one_side_or_two() {
    for (row, expected) in [
        ("p >= -2", (-2.0, INFINITY)),
        ("p == 3", (3.0, 3.0)),
        ("r: -1 <= p + 2 <= 6", (-3.0, 4.0)),
        ("r:: 6 >= 2 + p\n + q >= -1", (-3.0, 4.0)),
        ("-inf <= p <= 1e30", (-INFINITY, INFINITY)),
        ("r: >= +1", (1.0, INFINITY)),
        ("r: 0 >= -3", (-3.0, INFINITY)),
    ] {
        let (program, _) = parse(&text(&format!("{row}\n q <= 9")));
        assert_eq!((program.row_lower[0], program.row_upper[0]), expected, "{row}");
        assert_eq!((program.row_names[1].as_str(), &dense(&program.matrix)[1]), ("c2", &vec![0.0, 1.0]));
    }
}

#[test]
fn every_kind_of_bound_is_read() {
    for (lines, expected, warnings) in [
        ("p FREE", (-INFINITY, INFINITY), 0),
        ("-Infinity <= p <= 3", (-INFINITY, 3.0), 0),
        ("2 <= p\n q <= 1", (2.0, INFINITY), 0),
        ("p >= -inf", (-INFINITY, INFINITY), 0),
        ("p = -2.5", (-2.5, -2.5), 0),
        ("0 <= p <= -4", (0.0, -4.0), 0),
        ("p free\n p <= -4", (-INFINITY, -4.0), 0),
        ("z <= 4", (0.0, INFINITY), 1),
        ("General\n p q", (0.0, INFINITY), 0),
        ("p free\nBinary\n p", (0.0, 1.0), 0),
        ("2 <= p <= 5\nSemi-Continuous\n p", (0.0, 5.0), 0),
    ] {
        let (program, warned) = parse(&text(&format!("Bounds\n{lines}")));
        assert_eq!(((program.lower[0], program.upper[0]), warned), (expected, warnings), "{lines}");
    }
}

#[test]
fn quadratic_terms_are_halved_only_where_the_file_says_so() {
    for (objective, warnings) in [
        ("[ 4 p ^ 2 + 2 p * q ] / 2", 0),
        ("+ [ +4 p * p +1 p * q +1 q * p ]/2", 0),
        ("- [-4p^2-2p*q]/2", 0),
        ("2 p^2 + p * q", 0),
        ("[ 2 p^2 + p * q ]", 0),
        ("[ 2 p² + p × q ]", 0),
    ] {
        let (program, warned) = parse(&format!("min\n o: {objective}\nend"));
        assert_eq!(dense(&program.quadratic.unwrap()), [[4.0, 1.0], [1.0, 0.0]], "{objective}");
        assert_eq!(warned, warnings);
    }
    let (program, warnings) = parse(&text("q + [ 3 p ^2 ] <= 1"));
    assert_eq!((program.quadratic_rows[0].entries.clone(), warnings), (vec![(0, 0, 3.0); 2], 0));
}

#[test]
fn a_name_may_look_like_a_keyword_or_a_number() {
    let (program, _) = parse(
        "min\n gen\nst\n end: st + 2 x[1,-2] + e1 >= 1\n st - bin <= 2\n 7: +1 10 +2\n 3A +1 .b = 3
         bounds\n bin free\n 10 <= 4\n -1 <= 3A\n 2 <= .b <= 10\ngeneral\n bin\n e1\nend",
    );
    assert_eq!(program.column_names.join(" "), "gen st x[1,-2] e1 bin 10 3A .b");
    assert_eq!((program.row_names.join(" "), program.cost[0]), ("end c2 7".into(), 1.0));
    assert_eq!(dense(&program.matrix)[1][..5], [0.0, 1.0, 0.0, 0.0, -1.0]);
    assert_eq!(program.lower[3..], [0.0, -INFINITY, 0.0, -1.0, 2.0]);
    assert_eq!(program.upper[3..], [INFINITY, INFINITY, 4.0, INFINITY, 10.0]);
    assert_eq!(parse(&text("week_1/2 <= 1")).0.column_names[2], "week_1/2");
}

#[test]
fn what_is_not_solved_is_refused_by_name() {
    for (rest, line, cause) in [
        ("Generals\n p", 5, "--relax"),
        ("bin\n p", 5, "integer"),
        ("SOS\n s: S1:: p:1 q:2", 5, "`SOS`"),
        ("General Constraints\n g: p = ABS ( q )", 5, "`General Constraints`"),
        ("r: p = 1 -> q <= 2", 4, "indicator"),
        ("r: p + q;", 4, "lp_solve"),
    ] {
        assert_eq!(assert_refused("a.lp", text(rest), Some(line), cause).kind, FileErrorKind::Unsupported);
    }
}

#[test]
fn a_bad_line_is_refused_with_its_cause() {
    for (rest, line, cause) in [
        ("p <= 2 q\n - p >= -5", 4, "variables belong on the left"),
        ("p <= q", 4, "variables belong on the left"),
        ("p <= 3,5", 4, "`,5`"),
        ("p <= 1 000", 4, "`000`"),
        ("p + q\n r: p >= 1", 5, "expected a sign"),
        ("p + 1/2 q <= 1", 4, "expected a variable"),
        ("2 (p + q) <= 1", 4, "multiply it out"),
        ("1 <= p >= 0", 4, "a range"),
        ("[ p ^ 3 ] <= 1", 4, "the power 2"),
        ("[ p ] <= 1", 4, "between `[` and `]`"),
        ("[ p ^ 2 <= 1", 4, "`]`"),
        ("1e999 p <= 1", 4, "not a finite number"),
        ("nan p <= 1", 4, "`nan`"),
        ("Bounds\n 2 p <= 1", 5, "expected a variable"),
        ("+1 5 +1 6 <= 1\nBounds\n 5 <= 6", 6, "both sides"),
        ("p,q >= 1", 4, "commas"),
        ("Bounds\n p,q <= 1", 5, "commas"),
        ("Binary\n p, q", 5, "commas"),
        ("p/2 <= 1", 4, "no division"),
        ("Bounds\n p <= -4", 5, "`-inf <=`"),
        ("Bounds\n p <= 4\n p <= 5", 6, "the later is wider"),
        ("Bounds\n Q <= 4", 5, "letter case"),
        ("End\nSubject To", 5, "nothing after"),
    ] {
        assert_refused("a.lp", text(rest), Some(line), cause);
    }
    assert_refused("a.lp", text("p <= 1").replace("End", ""), None, "cut short");
    assert_refused("a.lp", "\n p + q\nEnd", Some(2), "`Minimize`");
}

#[test]
fn only_comments_and_prose_are_skipped() {
    for (text, cost, warnings) in [
        ("min\n p \\* price *\\ + 2 q \\ + r\nend", &[1.0, 2.0][..], 0),
        ("min\n p\nend\nRe-checked on Monday.\n", &[1.0], 1),
    ] {
        let (program, warned) = parse(text);
        assert_eq!((&program.cost[..], warned), (cost, warnings), "{text}");
    }
}

#[test]
fn a_constant_may_end_the_objective_above_any_section() {
    for section in ["Generals", "Binary", "Semi-Continuous"] {
        let (program, _) = parse(&format!("min\n o: 2 p + 7\n{section}\n p\nend"));
        assert_eq!((program.cost, program.constant), (vec![2.0], 7.0), "{section}");
    }
    assert_eq!(parse("min\n o: 7\n gen\nst\n gen >= 1\nend").0.cost, [7.0]);
}

fn with_names([first, second]: [&str; 2]) -> String {
    format!("min\n o: 2 {first} + 7 {second}\nst\n r-1: {first} - {second} >= 1\nbounds\n {second} <= 4\nend")
}

#[test]
fn a_sign_inside_a_name_stays_there() {
    let sure = [
        ["h_9–12", "h_12–17"],
        ["m²", "area_km²"],
        ["p_2×4", "p_2×6"],
        ["use_kW·h", "N·m"],
        ["age≥65", "age≤17"],
        ["d_30-09", "d_30-10"],
    ];
    let bracketed = [["x[a-b]", "x[a–b]"], ["x(a-b)", "x(a²)"]];
    let doubtful = [
        ["Lyon-Nice", "Nice-Pau"],
        ["m", "m²"],
        ["d_30", "d_30-09"],
        ["oil", "oil-sold"],
        ["u", "u-1"],
        ["u−v", "v−u"],
        ["u²", "v²"],
        ["t≥65", "t"],
        ["h_9", "h_9–12"],
    ];
    for names in sure.into_iter().chain(bracketed).chain(doubtful) {
        let mut reader = Reader::new();
        if doubtful.contains(&names) {
            assert_refused("a.lp", with_names(names), Some(2), "--signs-in-names");
            reader = reader.signs_in_names(true);
        }
        let program = program(read(&reader, "a.lp", with_names(names)));
        assert_eq!((program.column_names, program.cost), (names.map(String::from).to_vec(), vec![2.0, 7.0]));
    }
}

#[test]
fn a_solvers_comments_say_how_to_read_its_file() {
    let (program, _) = parse(&format!("\\ SCIP STATISTICS\n{}", with_names(["oil", "oil-sold"])));
    assert_eq!(program.column_names, ["oil", "oil-sold"]);
    assert_eq!(
        parse("Minimize\n obj: + 2 p\n\\* constant term = -7 *\\\n\nSubject To\n r: + p >= 1\nEnd")
            .0
            .constant,
        -7.0
    );
}

#[test]
fn arithmetic_without_spaces_stays_arithmetic() {
    for (row, expected) in [
        ("p-q >= 1", &[1.0, -1.0][..]),
        ("p−q ≥ 1", &[1.0, -1.0]),
        ("p-1 >= 1", &[1.0, 0.0]),
        ("p≥1", &[1.0, 0.0]),
        ("3u-2v>=1", &[0.0, 0.0, 3.0, -2.0]),
    ] {
        assert_eq!(dense(&parse(&text(row)).0.matrix), [expected], "{row}");
    }
    let told = program(read(&Reader::new().signs_in_names(false), "a.lp", text("u-v >= 1")));
    assert_eq!(dense(&told.matrix), [[0.0, 0.0, 1.0, -1.0]]);
}

#[test]
fn a_quadratic_row_may_be_a_cone() {
    // With u = 3 and v = 4, each optimum is the least p.
    for (rows, least) in [
        ("k: [ u^2 + v^2 - p^2 ] <= 0", 5.0),
        ("k: [ 4 p^2 - u^2 - v^2 ] >= 0", 2.5),
        ("k: [ u^2 + v^2 - p^2 ] <= -144", 13.0),
        ("k: [ u^2 + 2 u * v + v^2 - p^2 ] <= 0", 7.0),
        ("k: [ u^2 - 2 p * v ] <= 0", 1.125),
        ("k: [ u^2 + v^2 - w^2 ] <= 0\n p + w = 0\n -2 w >= 0\nbounds\n w free", 5.0),
        ("k: [ u^2 + v^2 - w^2 ] <= 0\n [ w^2 ] - p <= 0", 25.0),
    ] {
        let model = parse(&format!("min\n p\nst\n u = 3\n v = 4\n {rows}\nend")).0.model().unwrap();
        let solution = model.solve(&Solver::new()).unwrap().solution;
        assert!(
            solution.status == Status::Optimal && (solution.objective - least).abs() < 1e-4,
            "{rows}: {solution:?}"
        );
        assert_eq!(solution.multipliers.len(), model.row_names().len());
        assert_eq!(solution.multipliers[2] > 0.0, !rows.contains(">= 0") || rows.contains("free"), "{rows}");
    }
    for rows in [
        "[ u^2 - p^2 ] <= 0\nbounds\n p free",
        "[ u^2 - p^2 ] <= 1",
        "u + [ u^2 - p^2 ] <= 0",
        "[ u^2 - p^2 - q^2 ] <= 0",
        "[ u^2 + p * q ] <= 0",
        "[ u^2 - u * p ] <= 0",
        "[ u^2 + 3 u * q + q^2 - p^2 ] <= 0",
    ] {
        assert!(parse(&text(rows)).0.model().unwrap_err().to_string().contains("not convex"), "{rows}");
    }
}
