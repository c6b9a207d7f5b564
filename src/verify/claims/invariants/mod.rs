//! What each inner solver keeps true from one iteration to the next. A rate is an upper bound, and cannot see a
//! method that is slower than the real one yet inside it.

pub(crate) mod apg;
pub(crate) mod approx;
pub(crate) mod bregman;
pub(crate) mod katyusha;
pub(crate) mod periods;
pub(crate) mod safeguard;
mod scene;
pub(crate) mod screening;
mod watched;
