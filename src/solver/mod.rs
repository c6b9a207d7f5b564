//! Heuristics: [`Solver`] picks a presolve and an inner solver, updates β, keeps the limits and asks the judge.

mod adaptive;
mod best;
mod check;
mod choice;
mod conclusion;
mod direct;
mod driver;
mod kkt;
mod penalty;
mod plan;
mod route;
mod run;
mod schedule;
mod search;
mod settings;
mod solution;
mod stages;
mod step;
mod workspace;

pub use check::Check;
pub use kkt::KktResiduals;
pub use schedule::Schedule;
pub use settings::Solver;
pub(crate) use solution::Certificate;
pub use solution::Solution;
pub use step::Step;
pub use workspace::Workspace;
