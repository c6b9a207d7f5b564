//! Heuristics: [`Solver`] picks forms and inner solvers, steers β, keeps the limits and asks the judge.

mod adaptive;
mod allowance;
mod check;
mod choice;
mod course;
mod direct;
mod incumbent;
mod plan;
mod schedule;
mod search;
mod settings;
mod solution;
mod stage;
mod steering;
mod step;
mod workspace;

pub(crate) use adaptive::Adaptive;
pub(crate) use allowance::Allowance;
pub use check::Check;
pub(crate) use choice::choose;
pub(crate) use direct::Direct;
pub use schedule::Schedule;
pub use settings::Solver;
pub(crate) use solution::Certificate;
pub use solution::{KktResiduals, Solution};
pub(crate) use steering::{ByThePaper, Next, Steering};
pub use step::Step;
pub use workspace::Workspace;
