//! What every claim is written with.

pub(crate) use crate::verify::engine::bounded::Point;
pub(crate) use crate::verify::engine::claim::assume;
pub(crate) use crate::verify::engine::comparison::{fact, same};
pub(crate) use crate::verify::engine::float::at_precision;
pub(crate) use crate::verify::instance::Instance;
pub(crate) use crate::verify::instance::Setting;
pub(crate) use crate::verify::instance::parts::{Maps, Terms, Wanted};
pub(crate) use crate::verify::instance::sample::Simple;
pub(crate) use crate::verify::proved::values::Values;
pub(crate) use crate::verify::{Bounded, Comparison, Draw, Float, at_most, equal};
pub(crate) use crate::{F128, Real, Result};

pub(crate) type Checks = Result<Vec<Comparison>>;

/// The least β, beside ‖∇p‖, of a claim that only evaluates, and of one that has to find a minimiser.
pub(crate) const ANY_BETA: f64 = 1e-2;
pub(crate) const SOLVABLE_BETA: f64 = 5e-2;
