use ipalm::io::{Content, DecimalMark, Reader};

use super::{assert_refused, read, samples};

const EXPECTED: [[f64; 3]; 2] = [[1250.0, 0.5, -2.0], [7.0, 0.0, 3.25]];

#[test]
fn every_way_of_saving_gives_the_same_samples() {
    for text in [
        "y,a,b\n1250,0.5,-2\n7,0,3.25\n",
        "1250,0.5,-2\n7,0,3.25",
        "y\ta\tb\n1250\t0,5\t-2\n7\t0\t3,25\n",
        "y;a;b\n1.250;0,5;-2\n7;0;3,25\n",
        "y;a;b\n1\u{a0}250,00;0,5;−2\n7;0;3,25\n",
        "y;a;b\n1250;0.5;-2\n7;0;3.25\n",
        "sep=|\ny|a|b\n1250|0.5|-2\n7|0|3.25\n",
        "y,a,b\n\"1,250\",0.5,-2\n7,0,3.25\n",
        "\"y, in \"\"kg\"\"\",\"a\nb\",c\n\"1250\", \"0.5\", -2\n7 ,0,3.25\n",
        "Harvest 2031,,\nPlots:,2,\n,,\ny,a,b\n1250,0.5,-2\n,,\n\n7,0,3.25\n,,\n",
        "Harvest\n1250,0.5,-2\n7,0,3.25\n",
        ",y,a,b,\n,1250,0.5,-2,\n,7,0,3.25,\n",
        ",y,a,b\n0,1250,0.5,-2\n1,7,0,3.25\n",
        "\"\",\"y\",\"a\",\"b\"\n\"north\",1250,0.5,-2\n\"south\",7,0,3.25\n",
        "# y a b\n  1.25e3  0.5  -2\n  7       0    3.25\n",
    ] {
        assert_eq!(samples(read(&Reader::new(), "a.csv", text)), EXPECTED, "{text}");
    }
}

#[test]
fn the_target_is_found_by_name_in_any_case_or_by_number() {
    let latin = b"a,Gr\xf6\xdfe,b\n0.5,1250,-2\n0,7,3.25\n";
    for target in ["Größe", "GRÖßE", " größe ", "2"] {
        let input = read(&Reader::new().target(target), "a.csv", latin);
        let Content::Data(data) = &input.content else { panic!() };
        assert_eq!(data.column_names().unwrap(), ["a", "b"]);
        assert_eq!(samples(input), EXPECTED);
    }
    let refusal = |target, text: &str| {
        Reader::new().target(target).read_from::<f64>("a.csv", text.as_bytes()).unwrap_err().cause
    };
    assert!(refusal("z", "y,a\n1,2\n").contains("the header has `y`, `a`"));
    assert!(refusal("y", "1,2\n").contains("no header"));
    assert!(refusal("Ab", "ab,AB\n1,2\n").contains("several"));
}

#[test]
fn a_header_with_numbers_needs_a_flag_or_the_target_named() {
    let text = "y,2030,2031\n1250,0.5,-2\n7,0,3.25\n";
    assert_refused("a.csv", text, Some(1), "--header");
    assert_eq!(samples(read(&Reader::new().target("y"), "a.csv", text)), EXPECTED);
}

#[test]
fn a_mark_that_could_mean_two_things_is_not_guessed() {
    let text = "y\ta\n1\t2,500\n";
    assert_refused("a.csv", text, Some(2), "--decimal");
    assert_refused("a.csv", "y;a\n1;2.500\n", Some(2), "--decimal");
    assert_refused("a.csv", "y;a\n0,5;1\n1;2.5\n", Some(3), "decimal mark");
    for (mark, value) in [(DecimalMark::Point, 2500.0), (DecimalMark::Comma, 2.5)] {
        assert_eq!(samples(read(&Reader::new().decimal_mark(mark), "a.csv", text)), [[1.0, value]]);
    }
    assert_refused("a.csv", "y;a\n1;2,500\n", Some(2), "--decimal");
}

#[test]
fn no_damaged_row_is_skipped_or_filled_in() {
    for (row, cause) in [
        ("1,,3", "column `a`: a number is missing"),
        ("1,2", "column `b`: a number is missing"),
        ("1,NA,3", "`NA` is not a number"),
        ("#N/A,2,3", "`#N/A` is not a number"),
        ("Total,2,3", "`Total` is not a number"),
        ("1,2,3,4", "outside the table"),
        ("1,2%,3", "`2%`"),
        ("1,\"2,3", "never closed"),
    ] {
        assert_refused("a.csv", format!("y,a,b\n\n4,5,6\n{row}\n4,5,6\n"), Some(4), cause);
    }
    for first in ["1,,3", "NA,NA,NA", "1,x,3", "1,2", "x,2,3", "x,2,", "7,,", ",7,"] {
        for header in ["", "y,a,b"] {
            let text = format!("{header}\n{first}\n4,5,6\n4,5,6\n");
            let result = Reader::new().read_from::<f64>("a.csv", text.as_bytes());
            let could_be_a_title = header.is_empty() && ["x,2,", "7,,", ",7,"].contains(&first);
            match result {
                Ok(input) => assert!(could_be_a_title && input.warnings.len() == 1, "{text}"),
                Err(error) => assert_eq!(error.line, Some(2), "{text}{error}"),
            }
        }
    }
}

#[test]
fn columns_of_text_can_be_left_out() {
    let text = "key,y,a,b,note\nfirst,1250,0.5,-2,\nsecond,7,0,3.25,late\n";
    assert_refused("a.csv", text, Some(2), "column `note`");
    assert_eq!(samples(read(&Reader::new().ignore("KEY").ignore("5"), "a.csv", text)), EXPECTED);
}

#[test]
fn a_comment_below_the_header_does_not_replace_it() {
    for (text, names) in [
        (",y,a,b\n# 0,9,9,9\n1,1250,0.5,-2\n2,7,0,3.25\n", Some(["a", "b"])),
        ("y,a,b\n# in kg, m, s\n1250,0.5,-2\n7,0,3.25\n", Some(["a", "b"])),
        ("y,a,b\n# see pages 3, 4, 5, 6\n1250,0.5,-2\n7,0,3.25\n", Some(["a", "b"])),
        ("# y,a,b\n# 9,9,9\n1250,0.5,-2\n7,0,3.25\n", Some(["a", "b"])),
        ("# 9,9,9\n1250,0.5,-2\n7,0,3.25\n", None),
    ] {
        let input = read(&Reader::new().comments(true), "a.csv", text);
        let Content::Data(data) = &input.content else { panic!() };
        assert_eq!(
            data.column_names(),
            names.map(|names| names.map(String::from).to_vec()).as_deref(),
            "{text}"
        );
        assert_eq!(samples(input), EXPECTED, "{text}");
    }
}

#[test]
fn a_quote_in_a_comment_swallows_no_sample() {
    for text in [
        "y,a,b\n1250,0.5,-2\n# ditto,\"\n7,0,3.25\n# a pipe of 12\"\n",
        "y a b\n# the \"raw\n1250 0.5 -2\n# data\"\n7 0 3.25\n",
    ] {
        assert_eq!(samples(read(&Reader::new(), "a.csv", text)), EXPECTED, "{text}");
    }
}

#[test]
fn a_header_that_is_one_name_short_stands_over_row_labels() {
    for text in [
        "\"y\" \"a\" \"b\"\n\"1\" 1250 0.5 -2\n\"2\" 7 0 3.25\n",
        "\"y\",\"a\",\"b\"\n\"17\",1250,0.5,-2\n\"4\",7,0,3.25\n",
        "y\ta\tb\n1\t1250\t0.5\t-2\n2\t7\t0\t3.25\n",
        "Harvest\ny;a;b\nnorth;1250;0,5;-2\nsouth;7;0;3,25\n",
        "\"400\" \"410\" \"420\"\n\"1\" 1250 0.5 -2\n\"2\" 7 0 3.25\n",
    ] {
        assert_eq!(samples(read(&Reader::new(), "a.txt", text)), EXPECTED, "{text}");
    }
    let doubtful = "y a b\n17 1250 0.5 -2\n4 7 0 3.25\n";
    assert_refused("a.txt", doubtful, Some(1), "--header");
    assert_eq!(samples(read(&Reader::new().header(true).target("y"), "a.txt", doubtful)), EXPECTED);
    assert_eq!(samples(read(&Reader::new().header(false), "a.txt", doubtful))[1], [4.0, 7.0, 0.0, 3.25]);
    assert_eq!(samples(read(&Reader::new(), "a.txt", "My data\n0.5 1 2\n1.5 3 4\n"))[0], [0.5, 1.0, 2.0]);
}

#[test]
fn a_row_of_numbers_is_a_header_if_it_shows_so_or_the_user_says_so() {
    let rows = "1250,0.5,-2\n7,0,3.25\n";
    for (reader, text) in [
        (Reader::new(), format!("\"400\",\"410\",\"420\"\n{rows}")),
        (Reader::new(), ",0,1,2\n0,1250,0.5,-2\n1,7,0,3.25\n".into()),
        (Reader::new(), "\"1250\",\"0.5\",\"-2\"\n\"7\",\"0\",\"3.25\"\n".into()),
        (Reader::new().header(true), format!("0,1,2\n{rows}")),
        (Reader::new().header(true), format!("y,2030,2031\n{rows}")),
        (Reader::new().header(true), format!("Harvest\ny,a,b\n{rows}")),
        (Reader::new().header(false), "\"1250\",\"0.5\",\"-2\"\n7,0,3.25\n".into()),
    ] {
        assert_eq!(samples(read(&reader, "a.csv", &text)), EXPECTED, "{text}");
    }
    for first in ["0,1,2", "1,2,3", "2029,2030,2035", "2031,2030,2029", "400.5,401,401.5"] {
        for rows in [rows, "7,3,9\n4,4,1\n"] {
            let text = format!("{first}\n{rows}{rows}");
            assert_refused("a.csv", &text, Some(1), "--header");
            assert_eq!(samples(read(&Reader::new().header(false), "a.csv", &text)).len(), 5);
            assert_eq!(samples(read(&Reader::new().header(true), "a.csv", &text)).len(), 4);
        }
    }
    assert_eq!(samples(read(&Reader::new(), "a.csv", "1,2,3\n4,5,6\n")).len(), 2);
    let refusal =
        |header, text: &str| Reader::new().header(header).read_from::<f64>("a", text.as_bytes()).unwrap_err();
    assert_eq!(refusal(false, &format!("y,a,b\n{rows}")).line, Some(1));
    assert!(refusal(true, "1,2\n").cause.contains("no data"));
}

#[test]
fn labels_may_be_two_words_or_true_and_false() {
    for (text, warnings) in [
        ("kind,a\nspam,1\nham,2\nSpam,3\n", 1),
        ("yes,1\nno,2\nyes,3\n", 1),
        ("kind,a\n>50K,1\n<=50K,2\n>50K,3\n", 1),
        ("kind,a\n+,1\n-,2\n+,3\n", 1),
        ("kind,a\nsevere,1\nnone,2\nsevere,3\n", 1),
        ("kind,a\n>=65,1\n<65,2\n>=65,3\n", 1),
        ("kind,a\nTRUE,True\nFALSE,2\ntrue,3\n", 0),
        ("spam 1:1\nham 1:2\nspam 1:3\n", 1),
    ] {
        let input = read(&Reader::new(), "data", text);
        assert_eq!(input.warnings.len(), warnings, "{text}");
        assert_eq!(samples(input), [[1.0, 1.0], [0.0, 2.0], [1.0, 3.0]], "{text}");
    }
    for (last, cause) in [("fig", "a third after"), ("NA", "`NA`"), ("", "missing"), ("1", "among labels")] {
        assert_refused("a.csv", format!("kind,a\nplum,1\npear,2\n{last},3\n"), Some(4), cause);
    }
    assert_refused("a.csv", "kind,a\nplum,1\nplum,2\n", Some(2), "`plum` is not a number");
}

/// Five samples, each after its label.
fn labelled(labels: [&str; 5], separator: &str) -> String {
    labels.map(|label| [label, "1250", "0.5", "-2\n"].join(separator)).concat()
}

#[test]
fn row_labels_are_skipped_however_r_and_pandas_leave_them() {
    let (from_zero, shuffled) = (["0", "1", "2", "3", "4"], ["31", "8", "12", "90", "2"]);
    for (reader, text) in [
        (Reader::new(), format!("y a b\n{}", labelled(from_zero, " "))),
        (Reader::new(), format!("0 1 2\n{}", labelled(from_zero, " "))),
        (Reader::new(), format!("y a b\n{}", labelled(["2.0", "3.0", "7.0", "8.0", "11.0"], " "))),
        (Reader::new(), format!("y\ta\tb\n{}", labelled(shuffled, "\t"))),
        (Reader::new().target("y"), format!("y a b\n{}", labelled(shuffled, " "))),
        (Reader::new(), format!("Unnamed: 0,y,a,b\n{}", labelled(shuffled, ","))),
        (Reader::new(), labelled(["\"1\"", "\"2\"", "\"3\"", "\"4\"", "\"5\""], " ")),
    ] {
        let input = read(&reader, "a.txt", &text);
        assert_eq!((input.warnings.len(), samples(input)), (1, vec![EXPECTED[0].to_vec(); 5]), "{text}");
    }
    let resampled = format!("y,a,b\n{}", labelled(["3", "3.1", "5", "7", "7.1"], ","));
    assert_refused("a.csv", resampled, Some(1), "--header");
    let damaged = format!("0,4,9\n{}", labelled(["1", "2", "3", "4", "5"], ","));
    assert_refused("a.csv", damaged, Some(1), "--header");
}

#[test]
fn an_unusual_header_costs_no_sample_and_adds_none() {
    for (reader, text) in [
        (Reader::new(), "\"0,5\";\"1,5\";\"2,5\"\n1250;0,5;-2\n7;0;3,25\n"),
        (Reader::new().header(true), "# 400 410 420\n1250 0.5 -2\n7 0 3.25\n"),
        (Reader::new(), "min max end\n1250 0.5 -2\n7 0 3.25\n"),
    ] {
        assert_eq!(samples(read(&reader, "a.txt", text)), EXPECTED, "{text}");
    }
}

#[test]
fn a_column_that_counts_the_rows_is_b_only_on_request() {
    for count in [["0", "1", "2", "3", "4"], ["2027", "2028", "2029", "2030", "2031"]] {
        let text = format!("n,y,a,b\n{}", labelled(count, ","));
        assert_refused("a.csv", &text, Some(2), "--target");
        assert_eq!(samples(read(&Reader::new().ignore("n"), "a.csv", &text)), [EXPECTED[0]; 5]);
        assert_eq!(samples(read(&Reader::new().target("n"), "a.csv", &text))[0][1..], EXPECTED[0]);
    }
}

#[test]
fn columns_with_no_name_are_skipped_only_if_they_label_the_rows() {
    for header in [",,y,a,b", "Unnamed: 0,Unnamed: 1,y,a,b"] {
        let text = format!("{header}\n{}", labelled(["1,1", "1,2", "1,3", "2,1", "2,2"], ","));
        for reader in [Reader::new(), Reader::new().target("y")] {
            assert_eq!(samples(read(&reader, "a.csv", &text)), [EXPECTED[0]; 5], "{text}");
        }
    }
    for (header, first, column) in [
        (",y,a,b", ["0.5", "1.5", "4.25", "7", "9"], "1"),
        (",y,a,b", ["0", "1", "1", "0", "1"], "1"),
        ("n,,a,b", ["9", "7", "4", "8", "1"], "2"),
    ] {
        let text = format!("{header}\n{}", labelled(first, ","));
        assert_refused("a.csv", &text, Some(2), &format!("--ignore {column} or --target {column}"));
        assert_eq!(samples(read(&Reader::new().ignore(column), "a.csv", &text))[0].len(), 3);
        assert_eq!(samples(read(&Reader::new().target(column), "a.csv", &text))[0].len(), 4);
    }
}

#[test]
fn a_sample_that_starts_like_a_comment_is_never_dropped() {
    let (reader, text) =
        (Reader::new().ignore("lot"), |first: &str| format!("lot,y,a,b\n{first},1250,0.5,-2\nB,7,0,3.25\n"));
    assert_eq!(samples(read(&reader, "a.csv", text("\"# 4, rear\""))), EXPECTED);
    let error = reader.read_from::<f64>("a.csv", text("# 4").as_bytes()).unwrap_err();
    assert!(error.line == Some(2) && error.cause.contains("--no-comments"), "{error}");
    assert_eq!(samples(read(&reader.clone().comments(false), "a.csv", text("# 4"))), EXPECTED);
    assert_eq!(samples(read(&reader.comments(true), "a.csv", text("# 4"))), EXPECTED[1..]);
    assert_eq!(samples(read(&Reader::new(), "a.csv", "y,a,b\n\"# in kg, m\",,\n7,0,3.25\n")), EXPECTED[1..]);
}

#[test]
fn a_name_may_look_like_a_missing_value() {
    for header in ["pH,K,Na", "Na,K,Ca", "rate,inf,gdp", "EU,NA,SA", "y,None,True"] {
        assert_eq!(
            samples(read(&Reader::new(), "a.csv", format!("{header}\n1250,0.5,-2\n7,0,3.25\n"))),
            EXPECTED
        );
    }
    assert_eq!(samples(read(&Reader::new(), "a.csv", "kind,Na\nspam,1\nham,2\n")).len(), 2);
    assert_refused("a.csv", "kind,a\nspam,NA\nspam,1\nham,2\n", Some(2), "`NA`");
}

#[test]
fn years_beside_a_name_or_below_one_may_be_a_header() {
    let rows = "Peru,1250,0.5,-2\nChad,7,0,3.25\n";
    for top in ["land,2029,2030,2031", "land,rain,rain,rain\nname,2029,2030,2031"] {
        let (reader, text) = (Reader::new().ignore("1"), format!("{top}\n{rows}"));
        assert!(
            reader.read_from::<f64>("a.csv", text.as_bytes()).unwrap_err().cause.contains("--header"),
            "{top}"
        );
        assert_eq!(samples(read(&reader.header(true), "a.csv", text)), EXPECTED, "{top}");
    }
    assert_refused("a.csv", "index,y,a\n3,1,2\n8,5,1\n", Some(2), "--target");
}
