//! Norms, eigenvalues, definiteness and shortest solutions, on matrices whose spectra are planted.

use statrs::distribution::{ContinuousCDF, Normal};

use crate::linalg::eigen::Eigen;
use crate::linalg::random::{Random, gaussian};
use crate::linalg::system::shortest_solution_by_factor;
use crate::linalg::vector::cast;
use crate::linalg::{halt, is_semidefinite, shortest_solution};
use crate::verify::claims::prelude::*;
use crate::verify::engine::expectation::as_often;
use crate::verify::instance::plain::{Plain, Seeded, coarse_point, exact, observed};

/// What `norm_bound` documents that it may add.
const MOST_EXCESS: f64 = 1.021;
/// A margin for rounding, which every bound on a norm carries.
const MARGIN: f64 = 1.0 + 1e-6;

/// The singular values `values`, between two reflections. Where the two are one, the matrix is symmetric.
fn planted(float: Float, left: &[f64], values: &[f64], right: &[f64]) -> Plain {
    let reflection = |normal: &[f64]| -> Vec<Vec<f64>> {
        let square: f64 = normal.iter().map(|entry| entry * entry).sum();
        let entry = |i: usize, k: usize| f64::from(i == k) - 2.0 * normal[i] * normal[k] / square;
        (0..normal.len()).map(|i| (0..values.len()).map(|k| entry(i, k)).collect()).collect()
    };
    let (left, right) = (reflection(left), reflection(right));
    let entry = |own: &[f64], other: &[f64]| {
        let sum: f64 = own.iter().zip(other).zip(values).map(|((a, b), value)| a * b * value).sum();
        float.round(sum.into()).to_f64()
    };
    let row = |own: &Vec<f64>| right.iter().map(|other| entry(own, other)).enumerate().collect();
    Plain { columns: right.len(), rows: left.iter().map(row).collect() }
}

/// How far planting and rounding can move a singular value of a matrix of this order and of norm 1.
fn planting_error(float: Float, order: usize) -> f64 {
    float.rounding().max(Float::F64.rounding()) * (order as f64).sqrt()
}

/// Both bounds on ‖A‖ for some of the rows, by the Gram matrix and by Lanczos.
pub(super) fn norm(draw: &mut Draw, seeded: &mut Seeded) -> Checks {
    fn bounds<T: Real>(plain: &Plain) -> [f64; 2] {
        let (matrix, rows) = (plain.shipped::<T>(), 1..plain.rows.len());
        [matrix.norm_bound_of(rows.clone()), matrix.quick_norm_bound_of(rows)].map(T::to_f64)
    }
    let sides = if draw.flag("lanczos") { 46..=70 } else { 1..=8 };
    let (float, rows, columns) =
        (draw.float(), draw.count("rows", sides.clone()), draw.count("columns", sides));
    let (top, rest) = (draw.spread("norm"), draw.between("second", 0.0, 1.0));
    let values: Vec<f64> =
        (0..rows.min(columns)).map(|k| if k == 0 { top } else { top * seeded.between(0.0, rest) }).collect();
    let mut plain = planted(float, &seeded.vector(rows, 1.0), &values, &seeded.vector(columns, 1.0));
    let frobenius = plain.triplets().map(|(.., value)| value * value).sum::<f64>().sqrt();
    let (by_entries, error) =
        (frobenius.min(plain.gain()) * MARGIN, top * planting_error(float, rows + columns));
    // A row outside the range must not count.
    plain.rows.insert(0, vec![(0, 8.0 * top)]);
    let ([tight, quick], top) = (at_precision!(float, bounds)(&plain), Bounded::from(top).widened(error));
    let excess = if rows.min(columns) > 48 { MOST_EXCESS } else { MARGIN };
    Ok(vec![
        at_most("the bound on ‖A‖ is a bound", top, tight),
        at_most("the bound on ‖A‖ is within what it documents", tight, top * excess),
        equal(
            "the quick bound is the smaller of ‖A‖_F and √(‖A‖₁‖A‖∞)",
            Bounded::from(quick).widened(error),
            by_entries,
        ),
        at_most("the bound on ‖A‖ is at most the quick one", tight, quick).unranked(),
    ])
}

/// By Jacobi's method, by faer's, and by both, with repeated eigenvalues too.
pub(super) fn eigen(draw: &mut Draw, seeded: &mut Seeded) -> Checks {
    fn decomposed<T: Real>(plain: &Plain) -> Vec<(Bounded, Point)> {
        let found =
            Eigen::of(plain.columns, |i, j| T::of(if i >= j { plain.rows[i][j].1 } else { f64::NAN }));
        found
            .values
            .iter()
            .enumerate()
            .map(|(k, &value)| (Bounded::exact(value), observed(found.vector(k))))
            .collect()
    }
    let (float, order, size) = (draw.float(), draw.count("order", 1..=9), draw.spread("size"));
    let values: Vec<f64> = seeded.vector(order, 0.7).iter().map(|value| size * value).collect();
    let normal = seeded.vector(order, 1.0);
    let plain = planted(float, &normal, &values, &normal);
    let (pairs, rounding) = (at_precision!(float, decomposed)(&plain), float.rounding() * order as f64);
    let mut checks = vec![fact("there is an eigenvalue for each row", pairs.len() == order)];
    for (k, (value, vector)) in pairs.iter().enumerate() {
        let image = coarse_point(float, &plain.times(&exact(&vector.entries))).widened(rounding * size);
        checks.push(same("Av = λv", &image, &vector.times(*value)).beside(size));
        checks.extend(pairs[..=k].iter().enumerate().map(|(j, (_, other))| {
            equal("the eigenvectors are orthonormal", vector.dot(other).widened(rounding), f64::from(j == k))
                .beside(1.0)
        }));
    }
    Ok(checks)
}

/// A limit cuts short only a large decomposition in f128. That keeps the digits of f64, and says that it lost the rest.
pub(super) fn cut_eigen(draw: &mut Draw, seeded: &mut Seeded) -> Checks {
    let (order, looks) = (draw.count("order", 31..=35), draw.scale("looks", 1.0, 1e4) as usize - 1);
    let looks = if looks < 1000 { looks } else { usize::MAX };
    let (values, normal) = (seeded.vector(order, 1.0), seeded.vector(order, 1.0));
    let plain = planted(Float::F64, &normal, &values, &normal);
    let (found, has_lost) = halt::within(Some(halt::after(looks)), || {
        (Eigen::of(order, |i, j| F128::of(plain.rows[i][j].1)), halt::has_lost_digits())
    });
    let float = if has_lost { Float::F64 } else { Float::F128 };
    let is_pair = |k: usize| {
        // Only the lower triangle was read, and planting may round the two halves apart.
        let symmetric = |i: usize| (0..order).map(|j| (j, plain.rows[i.max(j)][i.min(j)].1)).collect();
        let (matrix, vector) =
            (Plain { columns: order, rows: (0..order).map(symmetric).collect() }, found.vector(k));
        let image =
            coarse_point(float, &matrix.times(&exact(vector))).widened(float.rounding() * order as f64);
        same(
            "Av = λv, to the digits that are kept",
            &image,
            &observed(vector).times(Bounded::exact(found.values[k])),
        )
        .beside(1.0)
    };
    Ok(vec![
        is_pair(seeded.count(0..=order - 1)),
        fact(
            "a limit cuts short just a large decomposition",
            if order <= 32 || looks == usize::MAX { !has_lost } else { has_lost || looks > 2 * order },
        ),
    ])
}

/// A least eigenvalue of zero passes in any units, and one clearly below zero does not.
pub(super) fn semidefinite(draw: &mut Draw, seeded: &mut Seeded) -> Checks {
    fn accepts<T: Real>(plain: &Plain, units: &[f64]) -> bool {
        is_semidefinite(&plain.shipped::<T>().map(|i, j, entry| entry * T::of(units[i] * units[j])))
    }
    let (float, order, depth) = (draw.float(), draw.count("order", 2..=12), draw.scale("depth", 1e-3, 1.0));
    let mut values: Vec<f64> = (0..order).map(|_| seeded.between(0.25, 1.0)).collect();
    let normal = seeded.vector(order, 1.0);
    let units: Vec<f64> = (0..order).map(|_| (seeded.count(0..=20) as f64 - 10.0).exp2()).collect();
    let mut with_least = |least: f64| {
        values[0] = least;
        at_precision!(float, accepts)(&planted(float, &normal, &values, &normal), &units)
    };
    Ok(vec![
        fact("a semidefinite matrix is accepted", with_least(0.0) && with_least(depth)),
        fact("a matrix with a negative eigenvalue is refused", !with_least(-depth)),
    ])
}

/// The shortest z with Bz = BBᵀy is Bᵀy.
pub(super) fn shortest(draw: &mut Draw, seeded: &mut Seeded) -> Checks {
    fn solutions<T: Real>(plain: &Plain, side: &Point) -> (Point, Option<Point>) {
        let (matrix, side) = (plain.shipped::<T>(), cast(&side.entries));
        let by_factor = shortest_solution_by_factor(&matrix, &side);
        (observed(&shortest_solution(&matrix, &side, 4 * side.len() + 4)), by_factor.map(|z| observed(&z)))
    }
    let (float, rows) = (draw.float(), draw.count("rows", 1..=12));
    let (columns, condition) = (rows + draw.count("spare", 0..=12), draw.scale("condition", 1.0, 10.0));
    let values: Vec<f64> = (0..rows).map(|_| seeded.between(condition.recip(), 1.0)).collect();
    let plain = planted(float, &seeded.vector(rows, 1.0), &values, &seeded.vector(columns, 1.0));
    let size = draw.spread("size");
    let y: Vec<f64> = seeded.vector(rows, 0.8).iter().map(|entry| entry * size).collect();
    let best = plain.transposed_times(&exact(&y));
    let (side, best) = (coarse_point(float, &plain.times(&best)), coarse_point(Float::F128, &best));
    let (by_products, by_factor) = at_precision!(float, solutions)(&plain, &side);
    // Both work on the normal equations, which square the condition.
    let best = best.widened((side.error + float.rounding() * side.length()) * condition.powi(2));
    Ok(vec![
        same("conjugate gradients find the shortest solution", &by_products, &best),
        match by_factor {
            Some(found) => same("the factor finds the shortest solution", &found, &best),
            None => fact("a small factor is affordable", false),
        },
    ])
}

/// The chance that Lanczos fails rests on a start that is normal.
pub(super) fn normal_draws(_: &mut Draw, seeded: &mut Seeded) -> Checks {
    let mut random = Random::new(seeded.count(0..=1 << 30) as u64);
    let draws: Vec<f64> = (0..10_000).map(|_| gaussian(&mut random)).collect();
    let below = |edge: f64| {
        let count = draws.iter().filter(|&&drawn| drawn < edge).count();
        as_often(
            "normal draws have the normal distribution",
            count,
            draws.len(),
            Normal::standard().cdf(edge),
        )
    };
    Ok([-2.0, -1.0, 0.0, 0.5, 1.5].map(below).into())
}
