//! Heuristics: cheap proposals of better points and slopes for a regression model, at any size. Each is judged like any other.

mod align;
mod kinks;
mod proposal;
mod relax;
mod settle;
mod slopes;
mod sparsen;
mod spread;

pub(crate) use align::Align;
pub(crate) use proposal::{Near, Polish, Proposal, Site};
pub(crate) use relax::Relax;
pub(crate) use settle::Settle;
pub(crate) use slopes::Effort;
pub(crate) use sparsen::Sparsen;
pub(crate) use spread::Spread;
