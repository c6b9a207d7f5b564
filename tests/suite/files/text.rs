//! What all formats share: packing, encodings, line endings, detection and limits.

use std::io::Read;

use ipalm::io::{FileErrorKind, Format, Reader, read_groups};
use ipalm::{F128, Real};

use super::{assert_refused, gzip, program, read, samples};

const TEXT: &str = "5 1:2 2:0.25\n-3 2:7\n";

#[test]
fn packing_encoding_and_line_endings_change_nothing() {
    let wide =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let marked = format!("\u{feff}{TEXT}");
    let variants: [Vec<u8>; 10] = [
        marked.clone().into(),
        wide(&marked, u16::to_le_bytes),
        wide(&marked, u16::to_be_bytes),
        TEXT.replace('\n', "\r\n").into(),
        TEXT.replace('\n', "\r").into(),
        format!("{TEXT}\u{1a}").into(),
        [b"# caf\xe9\n", TEXT.as_bytes()].concat(),
        gzip(TEXT),
        gzip(wide(&marked, u16::to_le_bytes)),
        [gzip(&TEXT[..9]), gzip(&TEXT[9..])].concat(),
    ];
    for bytes in variants {
        assert_eq!(
            samples(read(&Reader::new(), "data", &bytes)),
            [[5.0, 2.0, 0.25], [-3.0, 0.0, 7.0]],
            "{bytes:?}"
        );
    }
}

#[test]
fn a_windows_1252_file_has_the_same_numbers_and_names() {
    let encoded = |text: &str| encoding_rs::WINDOWS_1252.encode(text).0.into_owned();
    let remarks = "\\ a long preamble\n".repeat(9999);
    for [first, second] in [
        ["thé", "thè"],
        ["é", "è"],
        ["a…", "a"],
        ["Größe", "Grüße"],
        ["€", "£"],
        ["ÅÄÖ", "ÅÖÄ"],
        ["t_1–5", "t_1—5"],
    ] {
        let text = format!("{remarks}min\n 2 {first}\n + 3 {second}\nst\n {second} + {first} >= 1\nend\n");
        let program = program(read(&Reader::new(), "a.lp", encoded(&text)));
        assert_eq!((program.column_names, program.cost), (vec![first.into(), second.into()], vec![2.0, 3.0]));
    }
    for grouped in ["1\u{a0}250,5", "1’250,5"] {
        assert_eq!(
            samples(read(&Reader::new(), "a.csv", encoded(&format!("y;a\n{grouped};2\n")))),
            [[1250.5, 2.0]]
        );
    }
    assert_refused("a.lp", ["min\n thé\n".as_bytes(), b"+ th\xe8\nend"].concat(), Some(3), "UTF-8");
}

#[test]
fn text_is_not_taken_for_an_archive() {
    for header in ["BZ,y".into(), "PK,y".into(), "80,y".into(), format!("{}mustard,y", "a".repeat(256))] {
        assert_eq!(samples(read(&Reader::new().header(true), "a.csv", header + "\n5,2\n")), [[5.0, 2.0]]);
    }
}

#[test]
fn lines_are_counted_under_any_ending() {
    for ending in ["\n", "\r", "\r\n"] {
        assert_refused("a.svm", ["1 1:1", "", "2 1:x"].join(ending), Some(3), "`x` is not a number");
    }
}

#[test]
fn the_format_is_told_from_the_content() {
    let cases = [
        ("# note\n7\n1 4:1\n", Format::Libsvm),
        ("y,x\n1,2\n", Format::Csv),
        ("1 2\n3 4\n", Format::Csv),
        ("min max\n3 4\n", Format::Csv),
        ("* note\nNAME\nROWS\n N c\nCOLUMNS\n x c 1\nENDATA\n", Format::Mps),
        ("\"note\n1 = m\n1\n2\n1.5\n1 1 1 1 1\n", Format::Sdpa),
    ];
    for (text, format) in cases {
        assert_eq!(read(&Reader::new(), "download.txt", text).format, format, "{text}");
    }
    assert_eq!(read(&Reader::new(), "misnamed.csv", TEXT).format, Format::Libsvm);
    assert!(Reader::new().format(Format::Mps).read_from::<f64>("a.svm", TEXT.as_bytes()).is_err());
}

#[test]
fn numbers_are_read_at_the_precision_of_the_run() {
    let tenth = samples(Reader::new().read_from::<F128>("a.svm", "1 1:0.1".as_bytes()).unwrap())[0][1];
    assert!(((tenth - F128::of(0.1)).to_f64() + 5.551115123125783e-18).abs() < 1e-31);
    let overflow = Reader::new().read_from::<f32>("a.svm", "1 1:1e60".as_bytes()).unwrap_err();
    assert_eq!(overflow.to_string(), "a.svm, line 1: index 1: `1e60` is not a finite number in f32");
}

#[test]
fn files_that_are_not_text_are_named_for_what_they_are() {
    assert_refused("a.svm", " \n", None, "empty");
    assert_refused("a.zst", b"\x28\xb5\x2f\xfd\x04\0\0\0", None, "zst");
    assert_refused("a.xls", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\0", None, "workbook");
    assert_refused("a.svm", b"1 1:1\n\0\0\0", Some(2), "not text");
    assert_refused("a.gz", &gzip(TEXT)[..20], None, "cut short");
    let missing = Reader::new().read::<f64>("no/such.svm").unwrap_err();
    assert_eq!(missing.kind, FileErrorKind::System(std::io::ErrorKind::NotFound));
}

#[test]
fn messages_are_short_and_free_of_control_characters() {
    let cause = assert_refused("a.svm", format!("1 1:\u{1b}[2J{}", "z".repeat(999)), Some(1), "[2J").cause;
    assert!(cause.len() < 100 && !cause.contains('\u{1b}'));
}

#[test]
fn an_endless_line_is_refused() {
    let error = Reader::new().read_from::<f64>("a.svm", b"1 1:".chain(std::io::repeat(b'1'))).unwrap_err();
    assert_eq!((error.kind, error.line), (FileErrorKind::TooLarge, Some(1)));
}

#[test]
fn a_small_file_that_unpacks_without_end_is_refused() {
    let megabyte = gzip(format!("#{}\n", " ".repeat(1 << 20)));
    let bomb = megabyte.repeat(512);
    assert_eq!(assert_refused("a.svm.gz", &bomb, None, "unpacked").kind, FileErrorKind::TooLarge);

    // Behind an honest start it is met only while lines are being read.
    let noise: String =
        (0..80_000u64).map(|k| format!("#{}\n", k.wrapping_mul(0x9e37_79b9_7f4a_7c15))).collect();
    let error = Reader::new().read_from::<f64>("a.svm.gz", &[gzip(noise), bomb].concat()[..]).unwrap_err();
    assert!(error.kind == FileErrorKind::TooLarge && error.line.is_some(), "{error}");
}

#[test]
fn group_labels_are_any_text_in_a_column_or_a_row() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for text in
        ["7\n7\n2\n7\n", "\u{feff}left arm\r\nleft arm\r\nleg\r\n\r\nleft arm", "a a b a", "a, a,b,\"a\"\n"]
    {
        std::fs::write(&file, text).unwrap();
        assert_eq!(read_groups(&file).unwrap(), [0, 0, 1, 0], "{text}");
    }
    std::fs::write(&file, "\n").unwrap();
    assert!(read_groups(&file).is_err());
}
