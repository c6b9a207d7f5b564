//! The generated files in `fixtures/inputs`. `IPALM_WRITE_FIXTURES=1 cargo test fixtures::` writes them again.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub fn path(name: &str) -> String {
    format!("{}/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// Each sample's ⟨a, x⟩ for x = (2, 2, −1, 0, …), a draw from [−1, 1], and the row a, in hundredths.
fn samples(rows: usize, columns: usize, seed: u64) -> Vec<(i32, i32, Vec<i32>)> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let sample = |_| {
        let row: Vec<i32> = (0..columns)
            .map(|_| if random.random_bool(0.7) { random.random_range(-100..=100) } else { 0 })
            .collect();
        (2 * row[0] + 2 * row[1] - row[2], random.random_range(-100..=100), row)
    };
    (0..rows).map(sample).collect()
}

fn decimal(hundredths: i32) -> f64 {
    f64::from(hundredths) / 100.0
}

fn libsvm(samples: Vec<(i32, i32, Vec<i32>)>, target: impl Fn(i32, i32) -> i32) -> String {
    let line = |(signal, noise, row): (i32, i32, Vec<i32>)| {
        let pairs =
            (1..).zip(row).filter(|pair| pair.1 != 0).map(|(j, value)| format!(" {j}:{}", decimal(value)));
        format!("{}{}\n", decimal(target(signal, noise)), pairs.collect::<String>())
    };
    samples.into_iter().map(line).collect()
}

#[test]
fn are_what_the_generator_writes() {
    let with_outliers =
        |signal: i32, noise: i32| signal + if noise.abs() > 90 { 5 * noise } else { noise / 10 };
    let table = samples(20, 3, 4).into_iter().map(|(signal, noise, row)| {
        let [sun, rain, wind, crop] = [row[0], row[1], row[2], with_outliers(signal, noise)].map(decimal);
        format!("{sun},{rain},{wind},{crop}\n")
    });
    for (name, text) in [
        ("regression.svm", libsvm(samples(60, 8, 1), with_outliers)),
        ("wide.svm", libsvm(samples(16, 30, 2), |signal, _| signal)),
        (
            "classes.svm",
            libsvm(samples(60, 6, 3), |signal, noise| if signal + noise > 20 { 100 } else { -100 }),
        ),
        ("harvest.csv", "sun,rain,wind,crop\n".to_owned() + &table.collect::<String>()),
    ] {
        let path = path(&format!("inputs/{name}"));
        if std::env::var_os("IPALM_WRITE_FIXTURES").is_some() {
            std::fs::write(&path, &text).unwrap();
        }
        assert_eq!(std::fs::read_to_string(path).unwrap(), text, "{name}");
    }
}
