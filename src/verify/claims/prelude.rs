//! What every claim is written with.

pub(super) use crate::verify::engine::bounded::Point;
pub(super) use crate::verify::engine::claim::assume;
pub(super) use crate::verify::engine::comparison::{fact, same};
pub(super) use crate::verify::engine::float::at_precision;
pub(super) use crate::verify::instance::Instance;
pub(super) use crate::verify::instance::Setting;
pub(super) use crate::verify::instance::parts::{Maps, Terms, Wanted};
pub(super) use crate::verify::instance::sample::Simple;
pub(super) use crate::verify::proved::values::Values;
pub(super) use crate::verify::{Bounded, Comparison, Draw, Float, at_most, equal};
pub(super) use crate::{F128, Real, Result};

pub(super) type Checks = Result<Vec<Comparison>>;

/// One kind of trial of a claim, by its name.
pub(super) type Part = (&'static str, fn(&mut Draw) -> Checks);

/// A trial of one of these kinds. A kind that is listed twice is drawn twice as often.
pub(super) fn any_of(draw: &mut Draw, name: &str, parts: &[Part]) -> Checks {
    parts[draw.choice(name, &Vec::from_iter(parts.iter().map(|part| part.0)))].1(draw)
}

/// The least β, beside ‖∇p‖, of a claim that only evaluates, and of one that has to find a minimiser.
pub(super) const ANY_BETA: f64 = 1e-2;
pub(super) const SOLVABLE_BETA: f64 = 5e-2;
