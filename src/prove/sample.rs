//! Values of the parameters, at which a statement becomes a semidefinite program.

use num_traits::ToPrimitive;

use super::fraction::Fraction;
use super::polynomial::Polynomial;
use super::range::{Parameter, Range};

/// Where a parameter is put, in thousandths: as a share of its interval, or as a distance from its only end.
/// After the plain places come two extremes, and two that are near the ends.
const SHARES: [u32; 9] = [400, 800, 150, 600, 950, 1, 999, 20, 985];
const DISTANCES: [u32; 9] = [1000, 2500, 300, 7000, 600, 10, 100_000, 30, 40_000];
pub(super) const PLAIN_SAMPLES: usize = 5;

pub(super) fn value(fraction: &Fraction, at: &[f64]) -> f64 {
    let of = |polynomial: &Polynomial| -> f64 {
        let monomial = |powers: &[u32]| {
            at.iter().zip(powers).map(|(value, &power)| value.powi(power as i32)).product::<f64>()
        };
        polynomial
            .terms()
            .map(|(powers, factor)| factor.to_f64().unwrap_or(f64::NAN) * monomial(powers))
            .sum()
    };
    of(&fraction.numerator) / of(&fraction.denominator)
}

/// Whether an end of some parameter's range depends on the one in this place.
fn bounds_another(parameters: &[Parameter], place: usize) -> bool {
    let mut ends = parameters.iter().flat_map(|parameter| parameter.high.iter().chain([&parameter.low]));
    ends.any(|end| end.at.depends_on(place))
}

/// Each parameter at its `pick`. A fixed one may be in range only once those that bound it have moved: they are put
/// a power of 8 as far from their end, or as near to either end.
fn place(range: &Range, pick: &dyn Fn(usize) -> usize) -> Option<Vec<Fraction>> {
    let reach = if range.parameters.iter().any(|parameter| parameter.fixed.is_some()) { 340 } else { 0 };
    (0..=reach).flat_map(|power| [(power, 0), (0, power)]).find_map(|(up, down)| {
        let stretch =
            Fraction::ratio(num_bigint::BigInt::from(8).pow(up), num_bigint::BigInt::from(8).pow(down));
        range.point(&|k| {
            let odds = match (SHARES[pick(k)], &range.parameters[k].high) {
                (share, Some(_)) => Fraction::ratio(share, 1000 - share),
                (_, None) => Fraction::ratio(DISTANCES[pick(k)], 1000),
            };
            if bounds_another(&range.parameters, k) { &odds * &stretch } else { odds }
        })
    })
}

/// Whether the range certainly has a point.
pub(super) fn is_inhabited(range: &Range) -> bool {
    (0..SHARES.len()).any(|pick| place(range, &|_| pick).is_some())
}

/// The places of the parameters that are in these coefficients.
pub(super) fn parameters_in(range: &Range, coefficients: &[&Fraction]) -> Vec<usize> {
    (0..range.parameters.len()).filter(|&k| coefficients.iter().any(|own| own.depends_on(k))).collect()
}

/// Points with one of those parameters at a time near an end.
pub(super) fn near_ends(range: &Range, coefficients: &[&Fraction]) -> impl Iterator<Item = Vec<f64>> {
    let ends = parameters_in(range, coefficients).into_iter().flat_map(|moved| [(moved, 7), (moved, 8)]);
    let points = ends.filter_map(|(moved, end)| place(range, &|k| if k == moved { end } else { 0 }));
    points.map(|point| point.iter().map(|at| value(at, &[])).collect())
}

/// Points of the range, the plainest first. They pair each place of one parameter with each of the next, and then
/// put one parameter at a time near its ends.
pub(super) fn samples(range: &Range) -> impl Iterator<Item = Vec<f64>> {
    let pairs = (0..25).map(|n| place(range, &|k| (n + k * (n + n / 5)) % 5));
    let extremes =
        (0..2 * range.parameters.len()).map(|n| place(range, &|k| if k == n / 2 { 5 + n % 2 } else { 0 }));
    let mut seen = Vec::new();
    let points =
        pairs.chain(extremes).flatten().map(|point| Vec::from_iter(point.iter().map(|at| value(at, &[]))));
    points.filter(move |point| {
        let is_new = point.iter().all(|at| at.is_finite()) && !seen.contains(point);
        seen.push(point.clone());
        is_new
    })
}
