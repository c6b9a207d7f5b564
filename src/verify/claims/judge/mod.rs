//! The judge is as strict as the manual says, and no stricter. A status sees only the first half of that.

mod models;
mod programs;
mod rays;

use super::prelude::*;
use crate::Matrix;
use crate::linalg::vector::cast;
use crate::problem::{Pair, Units};

/// A case at an edge of the manual's promise is put at this share of it, or at its inverse.
const INSIDE: f64 = 0.8;

/// The share of a threshold at which a case is put, and whether it should pass.
fn either_side(draw: &mut Draw) -> (f64, bool) {
    if draw.flag("beyond") { (INSIDE.recip(), false) } else { (INSIDE, true) }
}

/// A power of two, which changes no digit.
fn unit(draw: &mut Draw, name: &str) -> f64 {
    (draw.count(name, 0..=12) as f64 - 6.0).exp2()
}

fn matrix<T: Real, const N: usize>(rows: &[[f64; N]]) -> Matrix<T> {
    Matrix::from_fn(rows.len(), N, |i, j| T::of(rows[i][j]))
}

fn units<T: Real>(columns: &[f64], rows: &[f64], objective: f64) -> Units<T> {
    Units { columns: cast(columns), rows: cast(rows), objective: T::of(objective) }
}

fn pair<T: Real>(x: &[f64], multipliers: &[f64]) -> Pair<T> {
    Pair { x: cast(x), multipliers: cast(multipliers) }
}

fn in_precision<T: Real>(draw: &mut Draw) -> Checks {
    let parts: &[Part] = &[
        ("program", programs::formula::<T>),
        ("program", programs::formula::<T>),
        ("leverage", programs::leverage::<T>),
        ("blur", programs::blur::<T>),
        ("noise", programs::noise::<T>),
        ("overshoot", programs::overshoot::<T>),
        ("model", models::formula::<T>),
        ("model", models::formula::<T>),
        ("lopsided", models::lopsided::<T>),
        ("kind", models::kind::<T>),
        ("equations", models::equations::<T>),
        ("exact-fit", models::exact_fit::<T>),
        ("large-mean", models::large_mean::<T>),
        ("separation", rays::separation::<T>),
        ("descent", rays::descent::<T>),
        ("growth", rays::growth::<T>),
        ("residual", rays::residual::<T>),
        ("tangent", rays::tangent::<T>),
        ("swallowed", programs::swallowed::<T>),
        ("valley", programs::valley::<T>),
    ];
    any_of(draw, "kind", parts)
}

pub(crate) fn judge(draw: &mut Draw) -> Checks {
    at_precision!(draw.float(), in_precision)(draw)
}
