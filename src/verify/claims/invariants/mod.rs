//! What each inner solver keeps true from one iteration to the next. A rate is an upper bound, and cannot see a
//! method that is slower than the real one yet inside it.

pub(crate) mod afar;
pub(crate) mod apg;
pub(crate) mod approx;
mod block_steps;
pub(crate) mod bregman;
pub(crate) mod coordinate;
mod effort;
pub(crate) mod katyusha;
pub(crate) mod periods;
mod round_model;
pub(crate) mod rounds;
pub(crate) mod safeguard;
mod scene;
pub(crate) mod screening;
pub(crate) mod sweeps;
pub(crate) mod working_set;
