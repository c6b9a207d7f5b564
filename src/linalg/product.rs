//! The product of a compressed matrix with a vector, by whichever of its two orders is cheaper.
//!
//! The order depends on the matrix and the vector alone, and each output is summed by one thread, so the number
//! of threads changes no bit.

use std::sync::Mutex;

use super::compressed::{Compressed, line};
use super::line::Line;
use super::vector::{self, vectorised};
use crate::real::Real;

/// Below this many entries a product is over before another thread has woken.
const PARALLEL_ENTRIES: usize = 200_000;
/// Below this many entries it does not pay to compare the orders.
const COMPARED_ENTRIES: usize = 10_000;
/// What the mispredicted end of a line costs, in entries.
const LINE_COST: usize = 16;
/// How much more an entry costs when it is added to the output than in an inner product.
const SCATTER_COST: usize = 2;
/// Lines differ in length, so inner products are shared out in several parts for each thread.
const PARTS_PER_THREAD: usize = 8;
/// The output is cut into parts, for the cache and for threads, while a line keeps this many entries in each.
const ENTRIES_PER_PART: usize = 512;
const LEAST_PART: usize = 8192;

/// Writes the product with `factors`. `outputs` has a line for each entry of it, and `inputs` one for each factor.
pub(super) fn multiply<T: Real>(
    outputs: &Compressed<T>,
    inputs: &Compressed<T>,
    factors: &[T],
    product: &mut [T],
) {
    let entries = outputs.data().len();
    let threads = threads_for(entries);
    if entries >= COMPARED_ENTRIES && scatter_cost(inputs, factors) < entries + LINE_COST * product.len() {
        let parts = (entries / (factors.len() * ENTRIES_PER_PART)).min(product.len() / LEAST_PART).max(1);
        let length = product.len().div_ceil(parts - parts % threads.min(parts));
        in_parts(product, length, threads, |first, part| add_lines(inputs, factors, first, part));
    } else {
        let length = product.len().div_ceil(if threads > 1 { PARTS_PER_THREAD * threads } else { 1 }).max(1);
        in_parts(product, length, threads, |first, part| dot_lines(outputs, factors, first, part));
    }
}

/// A line whose factor is zero costs nothing.
fn scatter_cost<T: Real>(inputs: &Compressed<T>, factors: &[T]) -> usize {
    let starts = inputs.indptr().into_raw_storage();
    let cost = |((start, end), &factor): ((&usize, &usize), &T)| {
        usize::from(factor != T::ZERO) * (SCATTER_COST * (end - start) + LINE_COST)
    };
    vectorised(
        #[inline(always)]
        || starts.iter().zip(&starts[1..]).zip(factors).map(cost).sum(),
    )
}

pub(super) fn threads_for(entries: usize) -> usize {
    if entries >= PARALLEL_ENTRIES { rayon::current_num_threads() } else { 1 }
}

/// The calling thread takes parts too. A parallel iterator would put it to sleep, and two wake-ups cost a short product its gain.
pub(super) fn in_parts<T: Send>(
    product: &mut [T],
    length: usize,
    threads: usize,
    fill: impl Fn(usize, &mut [T]) + Sync,
) {
    if threads == 1 || length >= product.len() {
        return product.chunks_mut(length).enumerate().for_each(|(k, part)| fill(k * length, part));
    }
    on_threads(product, length, threads, &fill);
}

/// One copy of rayon's scope serves all the kernels.
fn on_threads<T: Send>(
    product: &mut [T],
    length: usize,
    threads: usize,
    fill: &(dyn Fn(usize, &mut [T]) + Sync),
) {
    let helpers = threads.min(product.len().div_ceil(length)) - 1;
    let parts = Mutex::new(product.chunks_mut(length).enumerate());
    let work = || {
        std::iter::from_fn(|| parts.lock().ok()?.next()).for_each(|(k, part)| fill(k * length, part));
    };
    rayon::in_place_scope(|scope| {
        (0..helpers).for_each(|_| scope.spawn(|_| work()));
        work();
    });
}

/// The threads that a few rows of a matrix are worth.
fn threads_for_lines<T: Real>(lines: &[Line<T>]) -> usize {
    threads_for(lines.iter().map(Line::len).sum())
}

/// Writes each line's inner product with `factors`.
pub(crate) fn dot_each<T: Real>(lines: &[Line<T>], factors: &[T], products: &mut [T]) {
    let threads = threads_for_lines(lines);
    in_parts(products, lines.len().div_ceil(threads).max(1), threads, |first, part| {
        vectorised(
            #[inline(always)]
            || {
                for (product, line) in part.iter_mut().zip(&lines[first..]) {
                    *product = line.dot(factors);
                }
            },
        )
    });
}

/// Adds a multiple of each line, in their order.
pub(crate) fn add_each<T: Real>(lines: &[Line<T>], factors: &[T], sum: &mut [T]) {
    let threads = threads_for_lines(lines);
    in_parts(sum, sum.len().div_ceil(threads).max(1), threads, |first, part| {
        vectorised(
            #[inline(always)]
            || {
                for (whole, &factor) in lines.iter().zip(factors).filter(|(_, factor)| **factor != T::ZERO) {
                    let line = if threads == 1 { *whole } else { whole.within(first..first + part.len()) };
                    add_line(line, factor, first, part);
                }
            },
        )
    });
}

/// Fills the part of the product that starts at `first`, with an inner product for each entry.
fn dot_lines<T: Real>(outputs: &Compressed<T>, factors: &[T], first: usize, part: &mut [T]) {
    vectorised(
        #[inline(always)]
        || {
            for (offset, entry) in part.iter_mut().enumerate() {
                *entry = line(outputs, first + offset).dot(factors);
            }
        },
    );
}

/// Fills the part of the product that starts at `first`, with a multiple of each line.
fn add_lines<T: Real>(inputs: &Compressed<T>, factors: &[T], first: usize, part: &mut [T]) {
    let is_whole = part.len() == inputs.inner_dims();
    part.fill(T::ZERO);
    for (index, &factor) in factors.iter().enumerate().filter(|(_, factor)| **factor != T::ZERO) {
        let whole = line(inputs, index);
        let line = if is_whole { whole } else { whole.within(first..first + part.len()) };
        add_line(line, factor, first, part);
    }
}

/// A sparse line goes four entries at a time, so that their products are vectorised and their loads overlap.
#[inline(always)]
fn add_line<T: Real>(line: Line<T>, factor: T, first: usize, part: &mut [T]) {
    if line.len() == part.len() {
        return vector::add_scaled(part, factor, line.values);
    }
    let mut add = |index: u32, term: T| part[index as usize - first] += term;
    let (indices, values) = (line.indices.as_chunks::<4>(), line.values.as_chunks::<4>());
    for (indices, values) in indices.0.iter().zip(values.0) {
        indices.iter().zip(values.map(|value| factor * value)).for_each(|(&index, term)| add(index, term));
    }
    indices.1.iter().zip(values.1).for_each(|(&index, &value)| add(index, factor * value));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Matrix;

    #[test]
    fn a_tall_product_has_the_same_bits_however_it_is_cut() {
        // Short rows, so the columns are added: in six parts on one thread, and in four or five on as many.
        let (rows, columns) = (6 * LEAST_PART + 5, 40);
        let matrix = Matrix::assemble(rows, columns, |i, push| {
            (i % 5..columns).step_by(5).for_each(|j| push(j, ((i * columns + j) as f64).sin()))
        });
        let x: Vec<f64> = (0..columns).map(|j| (j as f64).cos()).collect();
        let expected: Vec<f64> =
            (0..rows).map(|i| matrix.row(i).iter().map(|(j, a)| a * x[j]).sum()).collect();
        for threads in [1, 4, 5] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            assert!(pool.install(|| matrix.times(&x)) == expected, "{threads} threads");
        }
    }
}
