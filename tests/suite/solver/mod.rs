//! The solver as a library: what it refuses, what its statuses promise, and how the adaptive schedule behaves.

mod adaptive;
mod awkward;
mod effort;
mod enclosure;
mod limits;
mod refusals;
mod statuses;
mod units;

use ipalm::function::{AbsoluteDeviation, Interval, L1, Quadratic};
use ipalm::{Matrix, Problem, Real};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const FREE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

/// A matrix with about this share of its entries set, and targets near its range.
fn regression_data(rows: usize, columns: usize, density: f64, seed: u64) -> (Matrix<f64>, Vec<f64>) {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let matrix = Matrix::from_fn(rows, columns, |_, _| {
        if random.random_bool(density) { random.random_range(-1.0..1.0) } else { 0.0 }
    });
    let planted: Vec<f64> =
        (0..columns).map(|j| if j % 7 == 0 { random.random_range(-2.0..2.0) } else { 0.0 }).collect();
    let targets =
        matrix.times(&planted).into_iter().map(|clean| clean + random.random_range(-0.1..0.1)).collect();
    (matrix, targets)
}

fn lad<T: Real>((matrix, targets): &(Matrix<f64>, Vec<f64>), l1: f64) -> Problem<T> {
    let loss = AbsoluteDeviation::new(crate::vector::cast::<f64, T>(targets));
    let regularizer = L1::new(T::of(l1)).unwrap();
    Problem::builder(matrix.columns())
        .regularizer(regularizer)
        .loss(matrix.map(|_, _, entry| T::of(entry)), loss)
        .build()
        .unwrap()
}

fn intervals(ends: &[(f64, f64)]) -> Interval<f64> {
    let (lower, upper): (Vec<f64>, Vec<f64>) = ends.iter().copied().unzip();
    Interval::new(lower, upper).unwrap()
}

fn linear_program<const N: usize>(
    costs: [f64; N],
    bounds: [(f64, f64); N],
    rows: &[([f64; N], (f64, f64))],
) -> Problem<f64> {
    let (entries, ends): (Vec<[f64; N]>, Vec<(f64, f64)>) = rows.iter().copied().unzip();
    Problem::builder(N)
        .smooth(Quadratic::linear(costs))
        .regularizer(intervals(&bounds))
        .constraint(Matrix::from_rows(&entries).unwrap(), intervals(&ends))
        .build()
        .unwrap()
}
