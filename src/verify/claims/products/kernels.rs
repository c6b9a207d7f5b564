//! Operations on vectors, the ways to build a matrix, and its products.

use nalgebra::DMatrix;
use rayon::ThreadPoolBuilder;
use sprs::TriMat;

use crate::linalg::vector::{self, cast};
use crate::verify::claims::prelude::*;
use crate::verify::instance::plain::{Plain, Seeded, coarse, coarse_point, dot, exact, observed, zipped};
use crate::{Error, Matrix};

/// Sums in lanes and blocks, at sizes whose squares overflow or underflow too.
pub(super) fn vectors(draw: &mut Draw, seeded: &mut Seeded) -> Checks {
    /// The numbers, then a − b + factor·(a + factor·b), and where the two differ.
    fn shipped<T: Real>(a: &[f64], b: &[f64], far: f64) -> (Vec<Bounded>, Point, Vec<usize>) {
        let (a, b, factor): (Vec<T>, Vec<T>, T) = (cast(a), cast(b), T::of(0.75));
        let [far_a, far_b]: [Vec<T>; 2] = [&a, &b].map(|own| own.iter().map(|&x| x * T::of(far)).collect());
        let (norm, distance) = (vector::norm(&far_a), vector::distance(&far_a, &far_b));
        let numbers = [
            vector::dot(&a, &b),
            vector::distance_squared(&a, &b),
            norm / T::of(far),
            distance / T::of(far),
            vector::largest(&a),
        ];
        let mut mixed = a.clone();
        vector::add_scaled(&mut mixed, factor, &b);
        vector::scale(&mut mixed, factor);
        vector::add_scaled(&mut mixed, T::ONE, &vector::difference(&a, &b));
        (exact(&numbers), observed(&mixed), vector::differing(&a, &b))
    }
    let (float, most) = (draw.float(), if draw.flag("long") { 200 } else { 9 });
    let length = draw.count("length", 0..=most);
    let (a, b) = (seeded.vector(length, 0.7), seeded.vector(length, 0.7));
    let far =
        (if float == Float::F32 { 80.0 } else { 600.0 } * (draw.count("far", 0..=2) as f64 - 1.0)).exp2();
    let (numbers, mixed, differing) = at_precision!(float, shipped)(&a, &b, far);

    let (largest, places) = (a.iter().fold(0.0, |most, x| x.abs().max(most)), 0..length);
    let is_where = differing.into_iter().eq(places.filter(|&i| a[i] != b[i]));
    let (a, b) = (exact(&a), exact(&b));
    let apart = zipped(&a, &b, &|a, b| a - b);
    let plain =
        [dot(&a, &b), dot(&apart, &apart), dot(&a, &a).sqrt(), dot(&apart, &apart).sqrt(), largest.into()];
    let statements = [
        "⟨a, b⟩ is its sum",
        "‖a − b‖² is its sum",
        "‖a‖ is right at any scale",
        "‖a − b‖ is right at any scale",
        "‖a‖∞ is the largest size",
    ];
    let combined = coarse_point(float, &zipped(&a, &b, &|a, b| (a + b * 0.75) * 0.75 + (a - b)));
    let mut checks = vec![
        same("vectors add and scale entry by entry", &mixed, &combined),
        fact("the places where two vectors differ are listed in order", is_where),
    ];
    checks.extend((0..5).map(|k| equal(statements[k], numbers[k], coarse(float, plain[k])).beside(1.0)));
    Ok(checks)
}

/// Each way to build, cut or join matrices keeps the entries.
pub(super) fn storage(draw: &mut Draw, seeded: &mut Seeded) -> Checks {
    fn rebuilt<T: Real>(plain: &Plain, dense: &DMatrix<f64>, cut: usize) -> Result<(Vec<Plain>, bool)> {
        let (matrix, rows, columns) = (plain.shipped::<T>(), plain.rows.len(), plain.columns);
        let halves: Vec<_> = plain.triplets().map(|(i, j, value)| (i, j, T::of(value / 2.0))).collect();
        let dense_rows: Vec<Vec<T>> =
            dense.row_iter().map(|row| row.iter().map(|&x| T::of(x)).collect()).collect();
        let starts: Vec<usize> = (0..=rows).map(|i| plain.rows[..i].iter().map(Vec::len).sum()).collect();
        let (indices, values): (Vec<u32>, Vec<T>) =
            plain.triplets().map(|(_, j, x)| (j as u32, T::of(x))).unzip();
        let spaced = Matrix::assemble(rows, 2 * columns, |i, push| {
            matrix.row(i).iter().for_each(|(j, value)| push(2 * j + 1, value))
        });
        let copies = [
            Matrix::from_triplets(rows, columns, [&halves[..], &halves].concat().into_iter().rev())?,
            Matrix::from_rows(&dense_rows)?,
            Matrix::from_compressed_rows(columns, starts, indices, values)?,
            Matrix::stack(columns, &[matrix.slice(0..cut), matrix.slice(cut..rows)]),
            Matrix::stack(columns, &[matrix.slice(0..rows)]),
            spaced.submatrix(
                &Vec::from_iter(0..spaced.rows()),
                &(0..columns).map(|j| 2 * j + 1).collect::<Vec<_>>(),
            ),
            matrix.map(|i, j, _| dense_rows[i][j]),
        ];
        let mut copies: Vec<Plain> = copies.iter().map(Plain::of).collect();
        copies.extend([Plain::of(&matrix.to_f64()), Plain::of(&matrix.transposed()).transposed()]);
        let refuses = |i, j| Matrix::from_triplets(rows, columns, [(i, j, T::ONE)]).is_err();
        let reads = (0..rows.min(columns)).all(|j| matrix.diagonal(j) == dense_rows[j][j])
            && Matrix::<T>::identity(rows).triplets().eq((0..rows).map(|i| (i, i, T::ONE)))
            && Matrix::stack(columns + 1, std::slice::from_ref(&matrix)).columns() == columns + 1;
        let is_malformed = |columns, starts: [usize; 2]| {
            Matrix::from_compressed_rows(columns, starts.into(), vec![1], vec![T::ONE]).is_err()
        };
        let knows_its_form = is_malformed(1, [0, 1])
            && is_malformed(2, [1, 2])
            && is_malformed(1 << 31, [0, 1])
            && !is_malformed((1 << 31) - 1, [0, 1]);
        Ok((copies, reads && refuses(rows, 0) && refuses(0, columns) && knows_its_form))
    }
    let (rows, columns) = (draw.count("rows", 1..=9), draw.count("columns", 1..=9));
    let (plain, mut dense) = (seeded.matrix(rows, columns, 0..=columns), DMatrix::zeros(rows, columns));
    plain.triplets().for_each(|(i, j, value)| dense[(i, j)] = value);
    let (mut copies, reads) =
        at_precision!(draw.float(), rebuilt)(&plain, &dense, draw.count("cut", 0..=rows))?;
    copies.push(Plain::of(&Matrix::<f64>::from(&dense)));
    let mut listed = TriMat::new((rows, columns));
    plain.triplets().for_each(|(i, j, value)| listed.add_triplet(i, j, value));
    copies.push(Plain::of(&Matrix::<f64>::from(&listed.to_csc::<usize>())));
    Ok(vec![
        fact("each way to build a matrix gives its entries", copies.iter().all(|copy| *copy == plain)),
        fact("a matrix knows its diagonal and its edges", reads),
    ])
}

/// The matrix with its first rows dense.
pub(super) fn stored<T: Real>(plain: &Plain, dense_rows: usize) -> Result<Matrix<T>> {
    let mut values = vec![T::ZERO; dense_rows * plain.columns];
    plain
        .triplets()
        .filter(|&(i, ..)| i < dense_rows)
        .for_each(|(i, j, value)| values[i * plain.columns + j] = T::of(value));
    let rest = plain.shipped().slice(dense_rows..plain.rows.len());
    Ok(Matrix::stack(plain.columns, &[Matrix::from_dense(dense_rows, plain.columns, values)?, rest]))
}

/// Ax, the same as one of many, and Aᵀy.
fn multiply<T: Real>(matrix: &Matrix<T>, x: &[f64], y: &[f64]) -> [Point; 3] {
    let (x, y) = (cast(x), cast(y));
    // What the output held before must not show.
    let mut outputs = [y.len(), y.len(), x.len()].map(|length| vec![T::ONE; length]);
    matrix.multiply(&x, &mut outputs[0]);
    matrix.multiply_one_of_many(&x, &mut outputs[1]);
    matrix.multiply_transposed(&y, &mut outputs[2]);
    outputs.map(|output| observed(&output))
}

/// On one thread and then on these, each on a matrix of its own. Dense rows remember a product, so each is asked for twice, after another.
fn on_each<T: Real>(
    plain: &Plain,
    dense_rows: usize,
    x: &[f64],
    y: &[f64],
    threads: usize,
) -> Result<Vec<[Point; 3]>> {
    let all = |count: usize| {
        let matrix = stored::<T>(plain, dense_rows)?;
        let work = || {
            if dense_rows > 0 {
                multiply(&matrix, &vec![1.0; x.len()], &vec![1.0; y.len()]);
                multiply(&matrix, x, y);
            }
            multiply(&matrix, x, y)
        };
        if threads == 1 { Ok(work()) } else { on_threads(count, &work) }
    };
    [1, threads][..threads.min(2)].iter().copied().map(all).collect()
}

fn on_threads(count: usize, work: &(dyn Fn() -> [Point; 3] + Sync)) -> Result<[Point; 3]> {
    let pool = ThreadPoolBuilder::new().num_threads(count).build();
    let pool = pool.map_err(|error| Error::unfit("a pool of threads", error.to_string()))?;
    // A worker that waits on another pool takes up further trials meanwhile, and holds all their matrices at once.
    let done = std::thread::scope(|scope| scope.spawn(|| pool.install(work)).join());
    Ok(done.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
}

/// The products of a matrix with this many dense rows are their sums.
pub(super) fn agrees(
    draw: &mut Draw,
    seeded: &mut Seeded,
    plain: &Plain,
    dense_rows: usize,
    threads: usize,
) -> Checks {
    // A vector with few entries is multiplied line by line, and one with many by inner products.
    let shares = [1.0, 0.4, 0.1];
    let x = seeded.vector(plain.columns, shares[draw.count("x-sparsity", 0..=2)]);
    let y = seeded.vector(plain.rows.len(), shares[draw.count("y-sparsity", 0..=2)]);
    let found = at_precision!(draw.float(), on_each)(plain, dense_rows, &x, &y, threads)?;
    let [image, pull] = [plain.times(&exact(&x)), plain.transposed_times(&exact(&y))]
        .map(|sum| coarse_point(draw.float(), &sum));
    let is_repeated = found.iter().all(|other| (0..3).all(|k| other[k].entries == found[0][k].entries));
    Ok(vec![
        same("Ax is its sum", &found[0][0], &image),
        same("Ax as one of many is its sum", &found[0][1], &image),
        same("Aᵀy is its sum", &found[0][2], &pull),
        fact("the number of threads changes no bit", is_repeated),
    ])
}

/// From one entry to twice the size at which the two orders are compared.
pub(super) fn small_product(draw: &mut Draw, seeded: &mut Seeded) -> Checks {
    let sides = if draw.flag("compared") { 90..=170 } else { 1..=12 };
    let (rows, columns) = (draw.count("rows", sides.clone()), draw.count("columns", sides));
    let plain = seeded.matrix(rows, columns, draw.count("shortest-row", 0..=columns)..=columns + columns / 2);
    agrees(draw, seeded, &plain, 0, 1)
}

/// Around the sizes at which threads start, and at which the output is cut in two and in three.
pub(super) fn large_product(draw: &mut Draw, seeded: &mut Seeded) -> Checks {
    let (rows, columns) = (draw.count("rows", 15_000..=27_000), draw.count("columns", 9..=13));
    let plain = seeded.matrix(rows, columns, if draw.flag("full") { columns } else { 6 }..=columns);
    let threads = draw.count("threads", 2..=3);
    agrees(draw, seeded, &plain, 0, threads)
}

/// Short rows: around one window and several, with columns around a power of two, and with too much padding.
pub(super) fn sliced(draw: &mut Draw, seeded: &mut Seeded) -> Checks {
    let (rows, columns) = (draw.count("rows", 900..=3200), draw.count("columns", 14..=17));
    let mut plain = seeded.matrix(rows, columns, 0..=draw.count("longest-row", 1..=9));
    if draw.count("lopsided", 0..=4) == 4 {
        plain.rows[1..].iter_mut().for_each(|row| row.truncate(usize::from(seeded.chance(0.01))));
    }
    agrees(draw, seeded, &plain, 0, 1)
}

/// The order of a product's sums shows which way it took: inner products, or from left to right by columns or by slices.
pub(super) fn order(draw: &mut Draw, seeded: &mut Seeded) -> Checks {
    let (rows, columns) = (draw.count("rows", 200..=1500), draw.count("columns", 30..=300));
    let length = draw.count("row", 8..=columns.min(44));
    let (plain, share) = (seeded.matrix(rows, columns, length..=length), draw.scale("share", 0.1, 1.0));
    let (matrix, x) = (plain.shipped::<f64>(), seeded.vector(columns, share));
    let in_turn = Vec::from_iter(
        plain.rows.iter().map(|row| row.iter().fold(0.0, |sum, &(j, entry)| sum + entry * x[j])),
    );
    let by_rows = Vec::from_iter((0..rows).map(|i| matrix.row(i).dot(&x)));
    // An added entry costs two of an inner product's, and the end of a line sixteen.
    let (entries, used) = (rows * length, (0..columns).filter(|&j| x[j] != 0.0));
    let adds = entries >= 10_000
        && used.map(|j| 2 * matrix.column_length(j) + 16).sum::<usize>() < entries + 16 * rows;
    let slices = rows >= 1024.max(4 * columns) && length <= 32 && 4 * length <= 3 * columns;
    let mut one_of_many = vec![0.0; rows];
    matrix.multiply_one_of_many(&x, &mut one_of_many);
    let small = seeded.matrix(rows / 7, 40, length..=length).shipped::<f64>();
    let is_full =
        small.rows() * small.columns() >= 4096 && 3 * small.nonzeros() >= 2 * small.rows() * small.columns();
    Ok(vec![
        fact(
            "a product takes the cheaper order",
            matrix.times(&x) == *if adds { &in_turn } else { &by_rows },
        ),
        fact(
            "many products with short rows go by slices",
            one_of_many == *if adds || slices { &in_turn } else { &by_rows },
        ),
        fact(
            "a matrix is stored densely where that is smaller",
            (small.dense_if_smaller().dense_rows() > 0) == is_full,
        ),
    ])
}
