//! The finish: from an iterate to a pair whose residuals are rounding, or to the ray that shows why there is none.
//!
//! It only proposes. It works on the user's own problem, in twice the digits of `f64`.

mod conditions;
mod direction;
mod factor;
mod newton;
mod rays;

pub(crate) use newton::{End, Finish};
pub(crate) use rays::Rays;
