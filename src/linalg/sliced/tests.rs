//! The sliced copy gives each row's own sum.

use crate::{F128, Random, Real};

use super::*;

/// Row i has `length(i)` small whole entries, so that every sum is exact.
fn rows_of<T: Real>(rows: usize, columns: usize, length: impl Fn(usize) -> usize) -> Compressed<T> {
    let mut random = Random::new(7);
    let (mut starts, mut indices, mut values) = (vec![0], Vec::new(), Vec::new());
    for i in 0..rows {
        let first = random.below(columns - length(i) + 1);
        indices.extend((first..first + length(i)).map(|j| j as u32));
        values.extend((0..length(i)).map(|_| T::count(1 + random.below(9))));
        starts.push(indices.len());
    }
    Compressed::new((rows, columns), starts, indices, values)
}

fn assert_sums_rows<T: Real>(rows: usize, columns: usize, threads: usize) {
    let by_row = rows_of::<T>(rows, columns, |i| i * 7 % 23);
    let x: Vec<T> = (0..columns).map(|j| T::count(j) - T::of(11.0)).collect();
    let expected: Vec<T> = (0..rows).map(|i| line(&by_row, i).iter().map(|(j, a)| a * x[j]).sum()).collect();
    let (sliced, mut product) = (Sliced::of(&by_row).unwrap(), vec![T::ONE; rows]);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    pool.install(|| sliced.multiply(&x, &mut product));
    assert!(product == expected, "{rows} × {columns} in {} on {threads} threads", T::NAME);
}

#[test]
fn every_row_is_summed_with_empty_rows_a_ragged_last_window_and_threads() {
    for (rows, columns, threads) in [(WINDOW, 31, 1), (2 * WINDOW + 3, 32, 1), (20 * WINDOW + 77, 50, 3)] {
        assert_sums_rows::<f32>(rows, columns, threads);
        assert_sums_rows::<f64>(rows, columns, threads);
        assert_sums_rows::<F128>(rows, columns, threads);
    }
}

#[test]
fn an_infinite_factor_reaches_only_the_rows_that_hold_its_column() {
    let by_row = rows_of::<f64>(WINDOW, 32, |i| i % 11);
    for column in [0, 31] {
        let (mut x, mut product) = (vec![1.0; 32], vec![0.0; WINDOW]);
        x[column] = f64::INFINITY;
        Sliced::of(&by_row).unwrap().multiply(&x, &mut product);
        for (i, entry) in product.into_iter().enumerate() {
            assert_eq!(entry.is_finite(), line(&by_row, i).iter().all(|(j, _)| j != column), "row {i}");
        }
    }
}

#[test]
fn columns_past_a_short_index_are_not_copied() {
    assert!(Sliced::of(&rows_of::<f64>(1 << 18, 1 << 16, |_| 1)).is_none());
}
