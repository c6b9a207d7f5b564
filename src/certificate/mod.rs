//! The judge. Every status but a limit is decided here, on the user's own problem and in the user's units.
//!
//! It is one theorem, which `theory/enclosure.md` states and proves. It keeps no state of the search.

mod domains;
mod judge;
mod lower;
mod rays;
mod side;
mod status;
mod upper;

pub(crate) use judge::{Enclosure, Judge, MOST_REACH, Proof, default_reach, holds_despite_rounding};
pub(crate) use lower::Lower;
pub(crate) use rays::{Descent, RayJudge};
pub(crate) use side::{Scaled, exact_epsilon};
pub use status::Status;
pub(crate) use upper::Upper;
