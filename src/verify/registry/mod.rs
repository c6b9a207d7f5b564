//! Everything that is checked: the functions, the inner solvers and the claims. Each has one entry in one list.

pub mod catalogue;
mod claims;
mod functions;
mod solvers;

use std::sync::OnceLock;

pub use claims::{claim, claim_of, claims, questions, retirement};
pub use functions::constructors;
pub(crate) use functions::{Definition, ON_POSITIVE_POINTS, quadratic, simple, smooth};
pub(crate) use solvers::{Inner, any_solver, some_variant};

use super::instance::parameters::Scaling;
use super::instance::sample::{Declared, Sample, Simple, SmoothSample};

use super::{Draw, Float};

/// The simple functions that, with typical data, declare what `fits` asks for.
pub(crate) fn simple_names(fits: impl Fn(&Declared) -> bool) -> Vec<&'static str> {
    static DECLARED: OnceLock<Vec<(&str, Declared)>> = OnceLock::new();
    let declared = DECLARED.get_or_init(|| {
        let probe = |family: functions::Family<f64, _>| {
            let sample =
                Sample::draw(&mut typical(), 2, Scaling { point: 1.0, slope: 1.0 }, &family.new).ok()?;
            Some((family.name, sample.declared()))
        };
        simple()
            .into_iter()
            .filter(|family| !functions::WITH_OPEN_DOMAINS.contains(&family.name))
            .filter_map(probe)
            .collect()
    });
    declared.iter().filter(|(_, declared)| fits(declared)).map(|&(name, _)| name).collect()
}

/// The smooth functions that `fits` accepts, told whether each has a Lipschitz gradient.
pub(crate) fn smooth_names(fits: impl Fn(bool) -> bool) -> Vec<&'static str> {
    static IS_LIPSCHITZ: OnceLock<Vec<(&str, bool)>> = OnceLock::new();
    let known = IS_LIPSCHITZ.get_or_init(|| {
        let probe = |family: functions::Family<f64, _>| {
            let sample =
                SmoothSample::draw(&mut typical(), 2, Scaling { point: 1.0, slope: 1.0 }, &family.new)
                    .ok()?;
            Some((family.name, sample.function.smoothness().is_some()))
        };
        smooth()
            .into_iter()
            .filter(|family| !family.name.ends_with("by-products"))
            .filter_map(probe)
            .collect()
    });
    known.iter().filter(|(_, is_lipschitz)| fits(*is_lipschitz)).map(|&(name, _)| name).collect()
}

fn typical() -> Draw {
    Draw::fresh(Float::F64, false, [1; 32])
}
