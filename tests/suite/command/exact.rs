//! Printed digits against exact rational optima, found in integers by trying every vertex.

use std::f64::consts::SQRT_2;

use serde_json::value::RawValue;

use super::{Folder, answer, number, text};

const COLUMNS: usize = 4;
/// Numbers are compared as whole multiples of 10⁻³⁰.
const PLACES: i32 = 30;

/// (b, a).
type Row = (i128, [i128; COLUMNS]);

const ROWS: [Row; 7] = [
    (5, [7, -2, 3, 1]),
    (-4, [3, 11, -5, 2]),
    (9, [-1, 4, 13, -6]),
    (2, [5, 1, -2, 9]),
    (-7, [-8, 3, 1, 4]),
    (3, [2, -9, 4, 7]),
    (6, [6, 5, 8, -3]),
];

fn determinant(rows: &[Vec<i128>]) -> i128 {
    let Some((first, rest)) = rows.split_first() else { return 1 };
    let minor = |j: usize| rest.iter().map(|row| [&row[..j], &row[j + 1..]].concat()).collect::<Vec<_>>();
    first.iter().enumerate().map(|(j, entry)| [1, -1][j % 2] * entry * determinant(&minor(j))).sum()
}

/// The least ‖x‖₁ + ‖Ax − b‖₁, or ‖x‖₁ where Ax = b is `required`: its numerator, x's, and their denominator.
fn optimum(rows: &[Row], required: bool) -> (i128, Vec<i128>, i128) {
    let axes = (0..COLUMNS).map(|j| (0, std::array::from_fn(|k| i128::from(j == k))));
    let planes: Vec<Row> = rows.iter().copied().chain(axes).collect();
    let vertex = |chosen: u32| {
        let system = |replaced: usize| {
            let kept = planes.iter().enumerate().filter(|(i, _)| chosen >> i & 1 == 1);
            kept.map(|(_, (b, a))| (0..COLUMNS).map(|j| if j == replaced { *b } else { a[j] }).collect())
                .collect::<Vec<_>>()
        };
        let divisor = determinant(&system(COLUMNS));
        let x: Vec<i128> = (0..COLUMNS).map(|j| determinant(&system(j)) * divisor.signum()).collect();
        let miss =
            |(b, a): &Row| (a.iter().zip(&x).map(|(a, x)| a * x).sum::<i128>() - b * divisor.abs()).abs();
        let is_feasible = divisor != 0 && !(required && rows.iter().any(|row| miss(row) != 0));
        is_feasible.then(|| (planes.iter().map(miss).sum::<i128>(), x.clone(), divisor.abs()))
    };
    let vertices =
        (0..1u32 << planes.len()).filter(|chosen| chosen.count_ones() == COLUMNS as u32).filter_map(vertex);
    vertices.min_by(|a, b| (a.0 * b.2).cmp(&(b.0 * a.2))).unwrap()
}

/// The numbers of an answer as they are printed, since a `Value` would round them to `f64`.
#[derive(serde::Deserialize)]
struct Digits {
    objective: Box<RawValue>,
    x: Vec<Box<RawValue>>,
}

fn fixed_point(printed: &RawValue) -> i128 {
    let text = printed.get();
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32);
    let (digits, shift) = (
        mantissa.replace('.', "").parse::<i128>().unwrap(),
        PLACES + exponent.parse::<i32>().unwrap() - decimals,
    );
    match 10i128.checked_pow(shift.unsigned_abs()) {
        Some(factor) if shift >= 0 => digits * factor,
        divisor => divisor.map_or(0, |divisor| digits / divisor),
    }
}

fn folder_with(rows: &[Row]) -> Folder {
    let folder = Folder::new();
    folder.write(
        "exact.csv",
        &rows.iter().map(|(b, [p, q, r, s])| format!("{b},{p},{q},{r},{s}\n")).collect::<String>(),
    );
    folder
}

fn assert_digits(flags: &str, rows: &[Row], required: bool) {
    let output = folder_with(rows).run(&format!("solve exact.csv {flags} --float f128 --tol 1e-24 --json"));
    answer(&output, "optimal");
    let answer = text(&output.stdout);
    let digits: Digits = serde_json::from_str(&answer).unwrap();
    let (objective, x, divisor) = optimum(rows, required);
    let exact = |numerator: i128| numerator * 10i128.pow(PLACES as u32) / divisor;
    assert_ne!(
        exact(objective) * divisor,
        objective * 10i128.pow(PLACES as u32),
        "the optimum has a short decimal"
    );
    let allowed = exact(objective) / 10i128.pow(24);
    assert!((fixed_point(&digits.objective) - exact(objective)).abs() <= allowed, "{answer}");
    // The tolerance is on the objective, whose slope around this vertex is above 1/100.
    assert!(
        (0..COLUMNS).all(|j| (fixed_point(&digits.x[j]) - exact(x[j])).abs() <= 100 * allowed),
        "{answer}"
    );
}

#[test]
fn lad_to_24_digits() {
    assert_digits("--model lad --l1 1", &ROWS, false);
}

#[test]
fn basis_pursuit_to_24_digits() {
    assert_digits("--model basis-pursuit", &ROWS[..2], true);
}

#[test]
fn a_tolerance_beyond_the_precision_ends_at_the_best_point() {
    for (model, rows, required) in [("lad --l1 1", &ROWS[..], false), ("basis-pursuit", &ROWS[..2], true)] {
        let (objective, _, divisor) = optimum(rows, required);
        for (float, tolerance, reached) in
            [("f32", 1e-12, 1e-4), ("f64", 1e-24, 1e-11), ("f128", 1e-40, 1e-15)]
        {
            let flags = format!("exact.csv --model {model} --float {float} --tol {tolerance:e}");
            let answer = folder_with(rows).solve(&flags, "precision_limit");
            assert!(
                (number(&answer["objective"]) * divisor as f64 / objective as f64 - 1.0).abs() < reached,
                "{answer}"
            );
        }
    }
}

const ONE_VARIABLE: &str = "VER\n3\nOBJSENSE\nMIN\nVAR\n1 1\nF 1\n";

fn solved(name: &str, content: &str, float: &str) -> serde_json::Value {
    let folder = Folder::new();
    folder.write(name, content);
    let output = folder.run(&format!("solve {name} --float {float} --json --audit"));
    assert!(!text(&output.stderr).contains("violated"), "{name}: {}", text(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn the_enclosure_is_of_the_file_though_its_rows_are_rounded_with_a_root() {
    // `f32` holds every number in the files, but not √2·big.
    for big in [1 << 4, 1 << 12, 1 << 20] {
        // The least x for which [x + big − 1, big; big, x + big − 1] is semidefinite.
        let matrix = "PSDCON\n1\n2\nOBJACOORD\n1\n0 1\nHCOORD\n2\n0 0 0 0 1\n0 0 1 1 1\n";
        let packed = format!("{ONE_VARIABLE}{matrix}DCOORD\n3\n0 0 0 {0}\n0 1 0 {big}\n0 1 1 {0}\n", big - 1);
        let sdpa =
            format!("1\n1\n2\n1\n1 1 1 1 1\n1 1 2 2 1\n0 1 1 1 {0}\n0 1 2 2 {0}\n0 1 1 2 -{big}\n", 1 - big);
        // The same as a rotated cone.
        let cone = "CON\n3 1\nQR 3\nOBJACOORD\n1\n0 1\nACOORD\n2\n0 0 1\n1 0 0.5\n";
        let half = f64::from(big - 1) / 2.0;
        let rotated = format!("{ONE_VARIABLE}{cone}BCOORD\n3\n0 {}\n1 {half}\n2 {big}\n", big - 1);
        // The diagonal of a square, less its whole part.
        let diagonal = f64::from(big) * SQRT_2;
        let rows =
            format!("cone: [ 2 y ^ 2 - t ^ 2 ] <= 0\nside: y = {big}\nrest: t - x = {}", diagonal.floor());
        let quadratic = format!("Minimize\nx\nSubject To\n{rows}\nEnd\n");
        // (3y − 5z)² + w² ≤ t², whose matrix is singular.
        let cone = "cone: [ 9 y ^ 2 - 30 y * z + 25 z ^ 2 + w ^ 2 - t ^ 2 ] <= 0";
        let singular =
            format!("Minimize\nt\nSubject To\n{cone}\ny = {}\nz = {}\nw = 1\nEnd\n", 5 * big, 3 * big);
        // The most x with x + big − 1 below the cube root of big³.
        let head = ONE_VARIABLE.replace("OBJSENSE\nMIN", "POWCONES\n1 2\n2\n1\n2\nOBJSENSE\nMAX");
        let cone = "CON\n3 1\n@0:POW 3\nOBJACOORD\n1\n0 1\nACOORD\n1\n2 0 1\n";
        let power = format!("{head}{cone}BCOORD\n3\n0 {}\n1 1\n2 {}\n", f64::from(big).powi(3), big - 1);
        for (name, content, optimum) in [
            ("singular.lp", singular, 1.0),
            ("power.cbf", power, 1.0),
            ("packed.cbf", packed, 1.0),
            ("packed.dat-s", sdpa, 1.0),
            ("rotated.cbf", rotated, 1.0),
            ("quadratic.lp", quadratic, diagonal.fract()),
        ] {
            let found = solved(name, &content, "f32");
            let [low, high] = [0, 1].map(|side| found["enclosure"][side].as_f64());
            assert!(
                low.is_none_or(|low| low <= optimum) && high.is_none_or(|high| high >= optimum),
                "{found}"
            );
            assert!(big > 1 << 4 || found["status"] == "optimal", "{name}: {found}");
        }
    }
}

#[test]
fn a_variable_that_rounding_hides_in_a_rotated_cone_makes_no_ray() {
    for (float, big) in [("f32", 1_u128 << 26), ("f32", 1 << 82), ("f64", 1 << 56), ("f64", 1 << 108)] {
        // 2·(big·x)·q ≥ 0, for q = x − 1 and q = 1 − x. In the rows (p ± q)/√2 the x of q is below the last digit.
        for sign in [1, -1] {
            let rows = format!("ACOORD\n2\n0 0 {big}\n1 0 {sign}\nBCOORD\n1\n1 {}\n", -sign);
            let content = format!("{ONE_VARIABLE}CON\n3 1\nQR 3\nOBJACOORD\n1\n0 {sign}\n{rows}");
            let status = &solved("hidden.cbf", &content, float)["status"];
            assert!(status != "infeasible" && status != "unbounded", "{float} {sign}: {status}");
        }
        // A ray along the cone's edge is still one.
        let edge = "CON\n3 1\nQR 3\nOBJACOORD\n1\n0 -1\nACOORD\n1\n0 0 3\nBCOORD\n2\n1 0.5\n2 5\n";
        assert_eq!(solved("edge.cbf", &format!("{ONE_VARIABLE}{edge}"), float)["status"], "unbounded");
    }
}

#[test]
fn a_large_constant_does_not_make_an_endless_descent_optimal() {
    // 65536 − s/2²⁰, with [t, s; s, 1] semidefinite. It has no least value, and no ray.
    let objective = "VAR\n2 1\nF 2\nPSDCON\n1\n2\nOBJACOORD\n1\n0 -9.5367431640625e-7\nOBJBCOORD\n65536\n";
    let rows = "HCOORD\n2\n0 1 0 0 1\n0 0 1 0 1\nDCOORD\n1\n0 1 1 1\n";
    let (program, folder) = (format!("VER\n3\nOBJSENSE\nMIN\n{objective}{rows}"), Folder::new());
    folder.write("root.cbf", &program);
    folder.write("origin.json", r#"{"x": [0, 0]}"#);
    for float in ["f32", "f64"] {
        let found = solved("root.cbf", &program, float);
        assert!(found["status"].as_str().unwrap().ends_with("_limit"), "{found}");
        assert_eq!(
            folder.json(&format!("check root.cbf origin.json --float {float}"), 1)["status"],
            "unproved"
        );
    }
}

#[test]
fn a_large_cost_does_not_bring_out_the_rounding_of_a_root_or_of_an_exponent() {
    // Each is the least −2³²·w, which is 0: with |2 + w| ≤ 8^⅓, and with [1, 3 + w; 3 + w, 9] semidefinite.
    let power = "POWCONES\n1 2\n2\n1\n2\nVAR\n1 1\nF 1\nCON\n3 1\n@0:POW 3\nACOORD\n1\n2 0 1\nBCOORD\n3\n0 8\n1 1\n2 2\n";
    let matrix = "VAR\n1 1\nF 1\nPSDCON\n1\n2\nHCOORD\n1\n0 0 1 0 1\nDCOORD\n3\n0 0 0 1\n0 1 0 3\n0 1 1 9\n";
    for (rows, float) in [(power, "f64"), (matrix, "f32")] {
        let program = format!("VER\n3\nOBJSENSE\nMIN\n{rows}OBJACOORD\n1\n0 -4294967296\n");
        let found = solved("zero.cbf", &program, float);
        assert_eq!(found["status"], "optimal");
        assert!(number(&found["enclosure"][0]) <= 0.0 && 0.0 <= number(&found["enclosure"][1]), "{found}");
    }
}
