//! Whatever is written is read back, and whatever is damaged is read or refused without a panic.

use ipalm::io::{Content, Format, Reader};
use ipalm::{F128, Real};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use rawzip::CompressionMethod;

use super::packing::{XZ, bzip2, zip};
use super::{dense, gzip, program, read, samples, semidefinite};

type Rows = Vec<Vec<f64>>;

fn rows(entry: impl Strategy<Value = f64> + Clone) -> impl Strategy<Value = Rows> {
    (2..6usize).prop_flat_map(move |width| vec(vec(entry.clone(), width), 2..7))
}

fn any_entry() -> impl Strategy<Value = f64> + Clone {
    prop_oneof![Just(0.0), -9.0..9.0, proptest::num::f64::NORMAL]
}

/// Short enough for a field of fixed format.
fn short_entry() -> impl Strategy<Value = f64> + Clone {
    prop_oneof![Just(0), -9999..9999].prop_map(|eighths| f64::from(eighths) / 8.0)
}

fn libsvm(rows: &Rows, base: usize) -> String {
    let line = |row: &Vec<f64>| {
        let pairs = row[1..].iter().enumerate().rev().map(|(j, value)| format!(" {}:{value:e}", j + base));
        format!("{:e}{}\n", row[0], pairs.collect::<String>())
    };
    rows.iter().map(line).collect()
}

fn table(rows: &Rows, separator: &str, header: bool) -> String {
    let names = (0..rows[0].len()).map(|j| format!("\"name{separator}{j}\"")).collect::<Vec<_>>();
    let mark = if separator == ";" { "," } else { "." };
    let line =
        |row: &Vec<f64>| row.iter().map(|value| format!("{value:?}").replace('.', mark)).collect::<Vec<_>>();
    let lines = header.then_some(names).into_iter().chain(rows.iter().map(line));
    lines.map(|cells| cells.join(separator) + "\r\n").collect()
}

/// The first row is the cost and the first column the right-hand side. `gap` stands inside the names.
fn mps(rows: &Rows, gap: &str) -> String {
    let field =
        |set: &str, i: usize, value: f64| format!("    {set:8}  {:8}  {value:12}\n", format!("R{gap}{i}"));
    let mut text = "NAME\nROWS\n".to_owned();
    text.extend((0..rows.len()).map(|i| format!(" {}  R{gap}{i}\n", if i == 0 { 'N' } else { 'E' })));
    text += "COLUMNS\n";
    for j in 1..rows[0].len() {
        text.extend(rows.iter().enumerate().map(|(i, row)| field(&format!("C{gap}{j}"), i, row[j])));
    }
    text += "RHS\n";
    text.extend(rows.iter().enumerate().map(|(i, row)| field("", i, row[0])));
    text + &format!(
        "BOUNDS\n UP B         {:8}  5\nQUADOBJ\n    {0:8}  {0:8}  2\nENDATA\n",
        format!("C{gap}1")
    )
}

fn sdpa(rows: &Rows) -> (Vec<String>, String) {
    let cost = rows[0].clone();
    let sizes: Vec<String> = (1..rows.len()).map(|b| format!("{}{}", ["-", ""][b % 2], b + 1)).collect();
    let costs: Vec<String> = cost.iter().map(|cost| format!("{cost:e}")).collect();
    let mut text =
        format!("{}\n{}\n{}\n{{{}}}\n", cost.len(), sizes.len(), sizes.join(" "), costs.join(", "));
    let mut parts = vec![format!("{cost:?}")];
    for (b, values) in rows.iter().enumerate().skip(1) {
        let (order, diagonal, mut entries) = (b + 1, b % 2 == 0, Vec::new());
        for (matrix, &value) in values.iter().enumerate() {
            let row = matrix % order;
            let column = if diagonal { row } else { b };
            entries.push(format!(
                "MatrixEntry {{ matrix: {matrix}, row: {row}, column: {column}, value: {value:?} }}"
            ));
            text += &format!("{matrix} {b} {} {} {value:e}\n", row + 1, column + 1);
        }
        parts.push(format!("order: {order}, diagonal: {diagonal}, entries: [{}]", entries.join(", ")));
    }
    (parts, text)
}

/// Laid out as for [`mps`]. `gap` stands between all the words.
fn lp(rows: &Rows, gap: &str) -> String {
    let sum = |row: &Vec<f64>| {
        let term = |(j, value): (usize, &f64)| {
            format!("{}{gap}{:e}{gap}x{j}{gap}", if *value < 0.0 { '-' } else { '+' }, value.abs())
        };
        row[1..].iter().enumerate().map(term).collect::<String>()
    };
    let constraints: String = rows[1..].iter().map(|row| format!("{}={gap}{}\n", sum(row), row[0])).collect();
    let objective = format!("{}+[{gap}2{gap}x0{gap}^{gap}2{gap}]/2{:+}", sum(&rows[0]), -rows[0][0]);
    format!("min\ncost:{gap}{objective}\nst\n{constraints}bounds\n-1{gap}<={gap}x0{gap}<=5\nend\n")
}

/// Laid out as for [`mps`], with a matrix variable and a matrix constraint after the rest.
fn cbf(rows: &Rows) -> String {
    let (m, n) = (rows.len() - 1, rows[0].len() - 1);
    let mut text =
        format!("VER\n3\nOBJSENSE\nMIN\nPSDVAR\n1\n1\nVAR\n{n} 1\nF {n}\nPSDCON\n1\n2\nCON\n{m} 1\nQ {m}\n");
    text += &format!("OBJBCOORD\n{:e}\nOBJACOORD\n{n}\n", rows[0][0]);
    text.extend((0..n).map(|j| format!("{j} {:e}\n", rows[0][j + 1])));
    text += &format!("ACOORD\n{}\n", m * n);
    text.extend((0..m * n).map(|k| format!("{} {} {:e}\n", k % m, k / m, -rows[k % m + 1][k / m + 1])));
    text += &format!("BCOORD\n{m}\n");
    text.extend((0..m).map(|i| format!("{i} {:e}\n", rows[i + 1][0])));
    text + "FCOORD\n1\n0 0 0 0 1\nHCOORD\n1\n0 0 1 0 1\n"
}

fn survives<T: Real>(format: Option<Format>, bytes: &[u8]) -> bool {
    let reader = format.map_or(Reader::new(), |format| Reader::new().format(format));
    reader.read_from::<T>("damaged", bytes).err().is_none_or(|error| !error.cause.is_empty())
}

const SPLINTERS: [&str; 22] = [
    "",
    " ",
    "\n",
    "\r",
    "\"",
    ",",
    ";",
    ":",
    "-",
    "é",
    "\u{feff}",
    "1e999",
    "nan",
    "99999999999999999999",
    "0",
    "RHS",
    "[",
    "]",
    "*",
    "<=",
    "\nend\n",
    "7",
];

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn libsvm_is_read_back(rows in rows(any_entry()), base in 0..2usize) {
        prop_assert_eq!(samples(read(&Reader::new(), "data", gzip(libsvm(&rows, base)))), rows);
    }

    #[test]
    fn tables_are_read_back(rows in rows(any_entry()), separator in select(&[",", ";", "\t", " "][..]), header: bool) {
        prop_assert_eq!(samples(read(&Reader::new(), "data", table(&rows, separator, header))), rows);
    }

    #[test]
    fn mps_is_read_back(rows in rows(short_entry()), gap in select(&["", " "][..])) {
        let program = program(read(&Reader::new(), "data", mps(&rows, gap)));
        let mut found = vec![[vec![-program.constant], program.cost].concat()];
        found.extend(dense(&program.matrix).into_iter().zip(program.row_upper).map(|(row, side)| [vec![side], row].concat()));
        prop_assert_eq!(found, rows);
    }

    #[test]
    fn lp_is_read_back(rows in rows(short_entry()), gap in select(&["", " ", " \\ a remark\n"][..])) {
        let program = program(read(&Reader::new(), "data.lp", bzip2(lp(&rows, gap))));
        let mut found = vec![[vec![-program.constant], program.cost].concat()];
        found.extend(dense(&program.matrix).into_iter().zip(program.row_upper).map(|(row, side)| [vec![side], row].concat()));
        prop_assert_eq!(found, rows);
    }

    #[test]
    fn cbf_is_read_back(rows in rows(any_entry())) {
        let archive = zip(&["data"], CompressionMethod::DEFLATE, &cbf(&rows), 1);
        let Content::Cone(program) = read(&Reader::new(), "data", archive).content else { panic!() };
        let heads = [program.constant].into_iter().chain(program.side);
        let found = [program.cost].into_iter().chain(dense(&program.matrix)).zip(heads);
        let found: Rows = found.take(rows.len()).map(|(row, head)| [&[head], &row[..row.len() - 1]].concat()).collect();
        prop_assert_eq!(found, rows);
    }

    #[test]
    fn sdpa_is_read_back(rows in rows(any_entry())) {
        let (parts, text) = sdpa(&rows);
        let program = format!("{:?}", semidefinite(read(&Reader::new(), "data", text)));
        prop_assert!(parts.iter().all(|part| program.contains(part)), "{program}");
    }

    #[test]
    fn damage_never_panics(
        rows in rows(short_entry()),
        edits in vec((any::<Index>(), 0..6usize, select(&SPLINTERS[..])), 1..5),
    ) {
        let files = [
            (Format::Libsvm, libsvm(&rows, 1).into_bytes()),
            (Format::Libsvm, gzip(libsvm(&rows, 1))),
            (Format::Csv, table(&rows, ";", true).into()),
            (Format::Mps, mps(&rows, "").into()),
            (Format::Mps, mps(&rows, " ").into()),
            (Format::Sdpa, sdpa(&rows).1.into()),
            (Format::Lp, lp(&rows, "").into()),
            (Format::Lp, lp(&rows, " ").into()),
            (Format::Cbf, cbf(&rows).into()),
            (Format::Libsvm, bzip2(libsvm(&rows, 1))),
            (Format::Libsvm, XZ.to_vec()),
            (Format::Libsvm, zip(&["a"], CompressionMethod::DEFLATE, &libsvm(&rows, 1), 1)),
        ];
        for (format, mut bytes) in files {
            for (place, length, splinter) in &edits {
                let start = place.index(bytes.len() + 1);
                bytes.splice(start..(start + length).min(bytes.len()), splinter.bytes());
            }
            prop_assert!(survives::<F128>(Some(format), &bytes) && survives::<f32>(None, &bytes));
        }
    }
}
