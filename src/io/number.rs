//! Numbers in text, read at the precision of the run.

use std::num::IntErrorKind;

use super::error::{Fault, Parsed, quoted, refuse};
use super::limits;
use crate::real::Real;

/// From this size on, a side or a bound stands for infinity.
const INFINITE_FROM: &str = "1e20";
/// In the letter cases that programs use: `Na` is sodium.
const MISSING: &str = "NA na N/A n/a #N/A NaN nan NAN NULL null Null None none NONE inf Inf INF - ?";

/// Whether the text is what programs write where they have no value.
pub(super) fn is_missing(text: &str) -> bool {
    MISSING.split(' ').any(|word| word == text)
}

/// A number or an infinity. Fortran's `1D3` and the typographic minus count too.
pub(super) fn extended<T: Real>(text: &str) -> Parsed<T> {
    let respelt = || text.replace('−', "-").replace(['D', 'd'], "e").parse::<T>();
    match text.parse::<T>().or_else(|_| respelt()) {
        Ok(value) if !value.is_nan() => Ok(value),
        _ if text.is_empty() => refuse!("a number is missing"),
        _ => refuse!("{} is not a number", quoted(text)),
    }
}

/// A number that is finite in `T`.
#[inline]
pub(super) fn finite<T: Real>(text: &str) -> Parsed<T> {
    if let &[digit @ b'0'..=b'9'] = text.as_bytes() {
        return Ok(T::of(f64::from(digit - b'0')));
    }
    match extended::<T>(text)? {
        value if value.is_finite() => Ok(value),
        _ => refuse!("{} is not a finite number in {}", quoted(text), T::NAME),
    }
}

/// A right-hand side, a range or a bound.
pub(super) fn side<T: Real>(text: &str) -> Parsed<T> {
    let value: T = extended(text)?;
    let infinite = value.abs().to_f64() > 1e19 && value.abs() >= extended(INFINITE_FROM)?;
    Ok(if infinite { value * T::INFINITY } else { value })
}

/// A whole number from 0 to `limit`, which messages call `what`.
#[inline]
pub(super) fn whole(what: &str, text: &str, limit: usize) -> Parsed<usize> {
    match text.parse::<usize>() {
        Ok(value) if value <= limit => Ok(value),
        Err(error) if *error.kind() != IntErrorKind::PosOverflow => {
            refuse!("{what} {} is not a whole number from 0 up", quoted(text))
        }
        _ => Err(Fault::too_large(format!("{what} {}", quoted(text)), limit)),
    }
}

/// A position among `count` things that the file counts from `first`, counted from 0.
pub(super) fn position(what: &str, text: &str, first: usize, count: usize) -> Parsed<usize> {
    let given = whole(what, text, limits::DIMENSION)?;
    let missing = || {
        Fault::malformed(format!("there is no {what} {given}: {count} are declared, counted from {first}"))
    };
    given.checked_sub(first).filter(|&position| position < count).ok_or_else(missing)
}
