//! The judge. Every status but a limit is decided here, on the user's own problem and in the user's units.
//!
//! It keeps no state of the search. `docs/solving.md` states what each status promises.

mod duality;
mod exact;
mod judge;
mod leverage;
mod precise;
mod rays;
mod residuals;
mod status;
mod yardstick;

pub(crate) use duality::Bound;
pub(crate) use judge::{Candidate, Descent, Judge, Proof, holds_despite_rounding};
pub(crate) use rays::{LEAST_MARGIN, Refusal};
pub use status::Status;
