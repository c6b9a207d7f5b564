//! The paper's theory as checks on the solver that ships.
//!
//! [`claims`] lists the checks and a [`Verifier`] runs them. [`Audit`] checks one solve as it goes.
//! [`inner_solver`], [`outer_rule`], [`operator`], [`function`] and [`smooth_function`] give your own code the same battery, and
//! [`Claim::new`] states a claim of your own. The [`theory`] pages say what each claim means.

mod audit;
pub(crate) mod claims;
pub(crate) mod engine;
mod explain;
pub(crate) mod instance;
mod kit;
mod planted;
mod proved;
mod registry;
pub mod theory;

pub use audit::{Audit, RunAudit};
#[doc(hidden)]
pub use claims::progress::measured_allowances;
pub use engine::bounded::Bounded;
pub use engine::claim::{Claim, assume};
pub use engine::comparison::{Comparison, Verdict, at_most, equal};
pub use engine::draw::Draw;
pub use engine::float::Float;
pub use engine::report::{Failure, Outcome, Report, Statement};
pub use engine::verifier::Verifier;
pub use explain::explain;
#[doc(hidden)]
pub use instance::parameters::Lent;
pub use instance::parameters::Parameters;
pub use kit::{function, inner_solver, operator, outer_rule, smooth_function};
pub use proved::formulas::formulas_of;
pub use proved::witness::refute;
#[doc(hidden)]
pub use registry::{catalogue, constructors};
pub use registry::{claim, claim_of, claims, questions, retirement};
