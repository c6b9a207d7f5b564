//! Heuristics: proposals of better points, multipliers and rays. Each is judged like any other.

mod align;
mod face;
mod kinks;
mod proposal;
mod relax;
mod settle;
mod sharpen;
mod slacken;
mod slopes;
mod sparsen;
mod spread;
mod straighten;
mod stretch;
mod trim;

pub(crate) use align::Align;
pub(crate) use proposal::{Polish, Proposal, Site};
pub(crate) use relax::Relax;
pub(crate) use settle::Settle;
pub(crate) use sharpen::sharpened;
pub(crate) use slacken::Slacken;
pub(crate) use slopes::Effort;
pub(crate) use sparsen::Sparsen;
pub(crate) use spread::Spread;
pub(crate) use straighten::Conditions;
pub(crate) use stretch::Stretch;
pub(crate) use trim::first_passing;
