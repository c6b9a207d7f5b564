//! Quadratics that are convex but for the rounding of their entries, as a printed covariance matrix is.

use super::Sense;
use crate::error::{Error, Result};
use crate::function::Quadratic;
use crate::linalg::{Matrix, is_semidefinite};
use crate::real::Real;

/// Entries are taken to be right to this many digits, unless they show that they were cut shorter.
const DIGITS: i32 = 6;
/// With fewer digits or decimals than this, entries such as 0.25 are meant exactly.
const FEWEST_DIGITS: i32 = 4;
/// Short of [`DIGITS`], this many different entries have to fill the last place. One `1.001` is meant exactly.
const WITNESSES: usize = 4;
/// What a file may have printed, as multiples of Q on and off its diagonal: formats differ in their ½, and in
/// whether they add the two triangles.
const PRINTED: [(f64, f64); 4] = [(1.0, 1.0), (1.0, 2.0), (0.5, 0.5), (0.5, 1.0)];
/// Decimals excuse no more than this share of the diagonal, or else a saddle in small units would pass.
const COARSEST: f64 = 5e-3;
/// Each halves the logarithm of the range in which the least shift lies.
const BISECTIONS: usize = 6;
/// Below this share of the bound a shift is too small to matter.
const LEAST_SHARE: f64 = 1.0 / 256.0;

/// The function to be minimised, for ½xᵀQx + cᵀx + constant in this sense.
pub(super) fn objective<T: Real>(
    sense: Sense,
    quadratic: Option<&Matrix<T>>,
    cost: &[T],
    constant: T,
    warnings: &mut Vec<String>,
) -> Result<Quadratic<T>> {
    let refusal = match sense {
        Sense::Minimize => "the objective is not convex: Q has a negative eigenvalue",
        Sense::Maximize => "the program is not convex: it is maximised, and Q has a positive eigenvalue",
    };
    let sign: T = sense.sign();
    let cost: Vec<T> = cost.iter().map(|&cost| sign * cost).collect();
    let function = match quadratic {
        Some(quadratic) => {
            convex(&quadratic.map(|_, _, value| sign * value), cost, "the objective", refusal, warnings)?
        }
        None => Quadratic::linear(cost),
    };
    Ok(function.plus(sign * constant))
}

/// ½xᵀQx + cᵀx. If only rounding keeps it from being convex, Q's diagonal is raised, with a warning about `what`.
pub(super) fn convex<T: Real>(
    hessian: &Matrix<T>,
    linear: Vec<T>,
    what: &str,
    refusal: &str,
    warnings: &mut Vec<String>,
) -> Result<Quadratic<T>> {
    match Quadratic::new(hessian, linear.clone()) {
        Err(Error::Hypothesis { .. }) => {}
        other => return other,
    }
    let halves = hessian.triplets().flat_map(|(i, j, entry)| [(i, j, entry.half()), (j, i, entry.half())]);
    let symmetric = Matrix::from_triplets(linear.len(), linear.len(), halves)?;
    let raised =
        |shift: f64| symmetric.map(|i, j, entry| if i == j { entry + entry * T::of(shift) } else { entry });
    let mut enough = rounding(&symmetric.to_f64(), 1e-14 + T::EPSILON.to_f64());
    if !is_semidefinite(&raised(enough)) {
        return Err(Error::hypothesis(refusal));
    }
    let mut too_little = enough * LEAST_SHARE;
    for _ in 0..BISECTIONS {
        let middle = (too_little * enough).sqrt();
        *if is_semidefinite(&raised(middle)) { &mut enough } else { &mut too_little } = middle;
    }
    // The test has some slack, which a margin takes back.
    let shift = enough + f64::min(0.5 * enough, 1e-4);
    warnings.push(format!(
        "the matrix of {what} is semidefinite only up to the rounding of its entries; its diagonal is multiplied by 1 + {shift:.1e}"
    ));
    Quadratic::new(raised(shift), linear)
}

/// How far rounding can have moved an eigenvalue of the matrix, once that is scaled to a unit diagonal.
fn rounding(symmetric: &Matrix<f64>, noise: f64) -> f64 {
    let roots: Vec<f64> = (0..symmetric.rows()).map(|j| symmetric.diagonal(j).sqrt()).collect();
    let as_printed = |(diagonal, off): (f64, f64)| {
        let factor = |i: usize, j: usize| if i == j { diagonal } else { off };
        let mut sizes: Vec<f64> =
            symmetric.triplets().map(|(i, j, entry)| factor(i, j) * entry.abs()).collect();
        sizes.retain(|&size| size > 0.0);
        sizes.sort_unstable_by(f64::total_cmp);
        sizes.dedup();
        let digit = |size: f64| 10f64.powf(size.log10().floor() + 1.0);
        let (absolute, leading) = (last_place(&sizes, noise, |_| 1.0), last_place(&sizes, noise, digit));
        let of_row = |i: usize| {
            let (mut sum, mut squares) = (0.0, 0.0);
            for (j, entry) in symmetric.row(i).iter() {
                let (scale, size) = (factor(i, j) * roots[i] * roots[j], factor(i, j) * entry.abs());
                let relative = f64::max(5.0 / 10f64.powi(DIGITS) * size, 0.5 * leading * digit(size));
                let error = (relative / scale).max((0.5 * absolute / scale).min(COARSEST));
                (sum, squares) = (sum + error, squares + error * error);
            }
            // The sum is Gershgorin's bound. In a long row the errors cancel, and their norm is the measure.
            f64::min(sum, 3.0 * f64::sqrt(squares))
        };
        (0..symmetric.rows()).map(of_row).fold(0.0, f64::max)
    };
    PRINTED.into_iter().map(as_printed).fold(0.0, f64::max)
}

/// The last decimal place that these sizes fill, each measured in its `unit`. Zero if they seem to be exact.
fn last_place(sizes: &[f64], noise: f64, unit: impl Fn(f64) -> f64) -> f64 {
    let longer = |places: i32| {
        let scaled = sizes.iter().map(|&size| size / unit(size) * 10f64.powi(places));
        scaled.filter(|scaled| (scaled - scaled.round()).abs() > noise * scaled).take(WITNESSES).count()
    };
    let is_rounded =
        |&places: &i32| places >= DIGITS || (places >= FEWEST_DIGITS && longer(places - 1) == WITNESSES);
    (0..=2 * DIGITS)
        .find(|&places| longer(places) == 0)
        .filter(is_rounded)
        .map_or(0.0, |places| 10f64.powi(-places))
}
