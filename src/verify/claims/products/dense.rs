//! Dense rows, alone and above compressed ones, and the columns that are taken from either.

use super::kernels::{agrees, stored};
use crate::Matrix;
use crate::verify::claims::prelude::*;
use crate::verify::instance::plain::{Plain, Seeded, coarse, coarse_point, exact, observed};

fn some_dense_rows(draw: &mut Draw, rows: usize) -> usize {
    [rows, rows - rows / 4, 0][draw.choice("dense", &["all", "some", "none"])]
}

/// Tall and wide, around the sizes at which threads start and share out the columns.
pub(super) fn product(draw: &mut Draw, seeded: &mut Seeded) -> Checks {
    let (rows, columns) =
        [(21, 21), (70, 37), (45, 4500)][draw.choice("size", &["small", "small", "threaded"])];
    let (rows, columns) =
        (draw.count("rows", rows * 2 / 3..=rows * 4 / 3), draw.count("columns", columns * 2 / 3..=columns));
    let (plain, dense_rows) =
        (seeded.matrix(rows, columns, columns - columns / 8..=columns), some_dense_rows(draw, rows));
    agrees(draw, seeded, &plain, dense_rows, if columns > 100 { 2 } else { 1 })
}

/// Each way to read or copy such a matrix keeps its entries.
pub(super) fn storage(draw: &mut Draw, seeded: &mut Seeded) -> Checks {
    fn read<T: Real>(plain: &Plain, dense_rows: usize) -> Checks {
        let (matrix, rows, columns) = (stored::<T>(plain, dense_rows)?, plain.rows.len(), plain.columns);
        let kept = |entries: &mut dyn Iterator<Item = (usize, T)>| {
            entries
                .filter(|entry| entry.1 != T::ZERO)
                .map(|(k, value)| (k, value.to_f64()))
                .collect::<Vec<_>>()
        };
        let (transposed, twice) = (plain.transposed(), |i: usize| T::count(1 + i % 2));
        let bordered = matrix.with_rows_scaled(twice, Some(T::ONE)).map(|i, _, value| value / twice(i));
        let copies = [
            matrix.clone(),
            matrix.compressed(),
            matrix.compressed().dense_if_smaller(),
            matrix.transposed().transposed(),
            Matrix::stack(columns, &[matrix.slice(0..dense_rows), matrix.slice(dense_rows..rows)]),
            Matrix::stack(
                columns,
                &[matrix.keeping_rows(&[0]), matrix.keeping_rows(&(1..rows).collect::<Vec<_>>())],
            ),
            bordered.transposed().slice(0..columns).transposed(),
        ];
        let is_column = |j: usize| {
            kept(&mut matrix.column(j).iter()) == transposed.rows[j]
                && kept(&mut matrix.column_entries(j)) == transposed.rows[j]
                && matrix.column_length(j) == matrix.column_entries(j).count()
        };
        let norms = transposed.rows.iter().map(|column| {
            column.iter().map(|&(_, value)| Bounded::exact(value).squared()).sum::<Bounded>().sqrt()
        });
        let norms: Vec<Bounded> =
            norms.map(|norm| norm.widened(norm.value() * F128::EPSILON.to_f64())).collect();
        // The norms of dense columns are summed in f64.
        let float = if Float::of::<T>() == Float::F32 { Float::F32 } else { Float::F64 };
        let spoilt = matrix.map(|i, j, value| {
            if (i, Some(j)) == (0, plain.rows[0].last().map(|entry| entry.0)) { T::INFINITY } else { value }
        });
        let [bound, plain_bound] =
            [&matrix, &matrix.compressed()].map(|matrix| matrix.quick_norm_bound_of(0..rows).to_f64());
        Ok(vec![
            fact(
                "each way to copy dense rows keeps their entries",
                copies.iter().all(|copy| Plain::of(copy) == *plain),
            ),
            fact(
                "the border is a column of its own",
                bordered.column_entries(columns).eq((0..rows).map(|i| (i, T::ONE))),
            ),
            fact("each way to read a column gives its entries", (0..columns).all(is_column)),
            fact("zeros are not counted", matrix.nonzeros() == plain.triplets().count()),
            fact(
                "an entry that is not finite is found",
                matrix.require_finite("A").is_ok() && spoilt.require_finite("A").is_err(),
            ),
            same(
                "the columns' norms are their sums",
                &observed(matrix.column_norms()),
                &coarse_point(float, &norms),
            ),
            equal(
                "the quick bound on the norm does not depend on the storage",
                bound,
                Bounded::rounded(plain_bound.into(), float.rounding(), bound),
            ),
        ])
    }
    let (rows, columns) = (draw.count("rows", 30..=110), draw.count("columns", 30..=150));
    let plain = seeded.matrix(rows, columns, columns / 2..=columns);
    at_precision!(draw.float(), read)(&plain, some_dense_rows(draw, rows))
}

/// The Gram matrix of some columns, begun on fewer, in one panel, in several, and from copies of wide rows' columns.
pub(super) fn gram(draw: &mut Draw, seeded: &mut Seeded) -> Checks {
    fn formed<T: Real>(
        plain: &Plain,
        dense_rows: usize,
        chosen: &[usize],
        roots: &[f64],
        v: &[f64],
    ) -> Result<[Point; 2]> {
        let (matrix, known) = (stored::<T>(plain, dense_rows)?, chosen.len() / 3);
        let (first, rest) = (matrix.gram(&chosen[..known], 0, roots), matrix.gram(chosen, known, roots));
        let entry = |k: usize, l: usize| match (k < known, l < known) {
            (true, true) => first[(k, l)],
            (false, true) => rest[(l, k - known)],
            (_, false) => rest[(k, l - known)],
        };
        let row = |k: usize| (0..v.len()).map(|l| F128::of(entry(k, l)) * F128::of(v[l])).sum();
        let columns = matrix.gather(chosen, |i, entry| roots.get(i).unwrap_or(&1.0) * entry.to_f64());
        Ok([
            Point::exact((0..v.len()).map(row).collect()),
            observed(&columns.times(&columns.transposed_times(v))),
        ])
    }
    let (rows, most) = if draw.flag("tall") { (1500, 50) } else { (draw.count("rows", 4..=40), 200) };
    let columns = draw.count("columns", 2..=most);
    let plain = seeded.matrix(rows, columns, columns / 2..=columns);
    let mut chosen: Vec<usize> = (1..columns).collect();
    if draw.flag("scattered") {
        (0..chosen.len()).for_each(|k| chosen.swap(k, seeded.count(0..=k)));
    }
    let roots: Vec<f64> =
        (0..if draw.flag("weighted") { rows } else { 0 }).map(|_| seeded.between(0.0, 2.0)).collect();
    let (v, mut spread) = (seeded.vector(chosen.len(), 1.0), vec![0.0; columns]);
    chosen.iter().zip(&v).for_each(|(&j, &entry)| spread[j] = entry);
    let found =
        at_precision!(draw.float(), formed)(&plain, some_dense_rows(draw, rows), &chosen, &roots, &v)?;
    let mut image = plain.times(&exact(&spread));
    image.iter_mut().zip(&roots).for_each(|(entry, &root)| *entry = *entry * root * root);
    let pull = plain.transposed_times(&image);
    let due: Vec<Bounded> = chosen.iter().map(|&j| coarse(Float::F64, pull[j])).collect();
    let due = Point::exact(due.iter().map(|entry| entry.value).collect())
        .widened(due.iter().map(|entry| entry.error).sum());
    Ok(vec![
        same("the Gram matrix is AᵀWA", &found[0], &due),
        same("gathered columns give the same product", &found[1], &due),
    ])
}
