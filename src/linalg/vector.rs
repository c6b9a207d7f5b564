//! Operations on slices. Where two lengths differ, the shorter one counts.

use num_traits::float::FloatCore;

use crate::real::Real;

/// Partial sums kept apart, so that a reduction vectorises without being reordered.
const LANES: usize = 4;

/// Runs `kernel`, compiled for the widest vector instructions that this processor has.
#[inline(always)]
pub(crate) fn vectorised<V>(kernel: impl FnOnce() -> V) -> V {
    pulp::Arch::new().dispatch(kernel)
}

/// Σ term(aᵢ, bᵢ), in the crate's fixed order.
#[inline(always)]
pub(crate) fn sum_pairs<A: Copy, B: Copy, T: Real>(a: &[A], b: &[B], term: impl Fn(A, B) -> T) -> T {
    let length = a.len().min(b.len());
    let ((a_chunks, a_rest), (b_chunks, b_rest)) =
        (a[..length].as_chunks::<LANES>(), b[..length].as_chunks::<LANES>());
    let mut total = T::ZERO;
    if !a_chunks.is_empty() {
        let mut lanes = [T::ZERO; LANES];
        for (a, b) in a_chunks.iter().zip(b_chunks) {
            for lane in 0..LANES {
                lanes[lane] += term(a[lane], b[lane]);
            }
        }
        total = (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]);
    }
    for (&a, &b) in a_rest.iter().zip(b_rest) {
        total += term(a, b);
    }
    total
}

/// ⟨a, b⟩.
#[inline]
pub(crate) fn dot<T: Real>(a: &[T], b: &[T]) -> T {
    sum_pairs(a, b, |a, b| a * b)
}

/// [`sum_pairs`] with four times the partial sums, for long vectors, where the latency of an addition sets the pace.
#[inline(always)]
pub(crate) fn long_sum<A: Copy, T: Real>(a: &[A], b: &[A], term: impl Fn(A, A) -> T) -> T {
    const LONG: usize = 4 * LANES;
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<LONG>(), b[..a.len()].as_chunks::<LONG>());
    let mut lanes = [T::ZERO; LONG];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..LONG {
            lanes[lane] += term(a[lane], b[lane]);
        }
    }
    sum_pairs(&lanes, &lanes, |lane, _| lane) + sum_pairs(a_rest, b_rest, term)
}

/// ⟨a, b⟩, for long vectors.
#[inline(always)]
pub(crate) fn long_dot<T: Real>(a: &[T], b: &[T]) -> T {
    long_sum(a, b, |a, b| a * b)
}

/// ‖a‖².
#[inline]
pub(crate) fn norm_squared<T: Real>(a: &[T]) -> T {
    dot(a, a)
}

pub(super) fn is_well_within_range<T: Real>(squares: T) -> bool {
    squares.is_finite() && squares > T::of(1e-30)
}

/// ‖a‖, also where the squares would overflow or underflow.
pub(crate) fn norm<T: Real>(a: &[T]) -> T {
    let squares = norm_squared(a);
    if is_well_within_range(squares) {
        return squares.sqrt();
    }
    let largest = largest(a);
    if largest == T::ZERO || !largest.is_finite() {
        return largest;
    }
    let unit = power_of_two_near(largest);
    unit * sum_pairs(a, a, |a, _| (a / unit).squared()).sqrt()
}

/// A unit for a positive size. Dividing by it changes no digit, so a result has the same bits at any scale.
pub(crate) fn power_of_two_near<T: Real>(size: T) -> T {
    let (mantissa, exponent, _) = FloatCore::integer_decode(size.to_f64());
    T::of(f64::from(i32::from(exponent) + mantissa.max(1).ilog2() as i32).exp2())
}

/// ‖a‖∞, or NaN if any entry is.
pub(crate) fn largest<T: Real>(a: &[T]) -> T {
    a.iter().fold(T::ZERO, |largest, &entry| largest.max(entry.abs()))
}

/// The middle entry, or the upper of the two.
pub(crate) fn median(mut entries: Vec<f64>) -> Option<f64> {
    let middle = entries.len() / 2;
    (!entries.is_empty()).then(|| *entries.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// ‖a − b‖².
#[inline]
pub(crate) fn distance_squared<T: Real>(a: &[T], b: &[T]) -> T {
    sum_pairs(a, b, |a, b| (a - b).squared())
}

/// ‖a − b‖.
pub(crate) fn distance<T: Real>(a: &[T], b: &[T]) -> T {
    let squares = distance_squared(a, b);
    if is_well_within_range(squares) { squares.sqrt() } else { norm(&difference(a, b)) }
}

/// a − b.
pub(crate) fn difference<T: Real>(a: &[T], b: &[T]) -> Vec<T> {
    a.iter().zip(b).map(|(&a, &b)| a - b).collect()
}

/// The places below `count` that pass the test, found without a branch for each.
#[inline(always)]
pub(crate) fn places_where(count: usize, test: impl Fn(usize) -> bool) -> Vec<usize> {
    let mut places = Vec::new();
    visit_where(count, test, |place| places.push(place));
    places
}

/// Visits the places of [`places_where`] in order, without collecting them.
#[inline(always)]
pub(crate) fn visit_where(count: usize, test: impl Fn(usize) -> bool, mut visit: impl FnMut(usize)) {
    const BLOCK: usize = 64;
    vectorised(
        #[inline(always)]
        || {
            for first in (0..count).step_by(BLOCK) {
                let block = first..count.min(first + BLOCK);
                let mut bits = block.fold(0u64, |bits, i| bits | u64::from(test(i)) << (i - first));
                while bits != 0 {
                    visit(first + bits.trailing_zeros() as usize);
                    bits &= bits - 1;
                }
            }
        },
    );
}

/// The places at which the two differ.
pub(crate) fn differing<T: Real>(a: &[T], b: &[T]) -> Vec<usize> {
    let b = &b[..a.len()];
    places_where(a.len(), |i| a[i] != b[i])
}

/// target ← target + factor·a.
#[inline(always)]
pub(crate) fn add_scaled<T: Real>(target: &mut [T], factor: T, a: &[T]) {
    for (target, &a) in target.iter_mut().zip(a) {
        *target += factor * a;
    }
}

/// target ← factor·target.
#[inline]
pub(crate) fn scale<T: Real>(target: &mut [T], factor: T) {
    for target in target {
        *target *= factor;
    }
}

/// The same entries at another precision.
pub(crate) fn cast<T: Real, U: Real>(a: &[T]) -> Vec<U> {
    a.iter().map(|entry| entry.cast()).collect()
}
