#![doc = include_str!("../../theory/README.md")]
#![allow(rustdoc::broken_intra_doc_links, reason = "E[X] is an expectation, not a link")]

/// The index from the paper's results to the code and the checks, in Markdown.
pub const INDEX: &str = include_str!("../../theory/README.md");
/// The errors found in the paper, in Markdown.
pub const ERRATA: &str = include_str!("../../theory/errata.md");

#[doc = include_str!("../../theory/envelope.md")]
pub mod envelope {}

#[doc = include_str!("../../theory/iterates.md")]
pub mod iterates {}

#[doc = include_str!("../../theory/convergence.md")]
pub mod convergence {}

#[doc = include_str!("../../theory/adaptive.md")]
pub mod adaptive {}

#[doc = include_str!("../../theory/recursion.md")]
pub mod recursion {}

#[doc = include_str!("../../theory/recursion-lemmas.md")]
pub mod recursion_lemmas {}

#[doc = include_str!("../../theory/inner-solvers.md")]
pub mod inner_solvers {}

#[doc = include_str!("../../theory/budget.md")]
pub mod budget {}

#[doc = include_str!("../../theory/work.md")]
pub mod work {}

#[doc = include_str!("../../theory/rates.md")]
pub mod rates {}

#[doc = include_str!("../../theory/nonlinear.md")]
pub mod nonlinear {}

#[doc = include_str!("../../theory/kkt.md")]
pub mod kkt {}

#[doc = include_str!("../../theory/proximal-point.md")]
pub mod proximal_point {}

#[doc = include_str!("../../theory/functions.md")]
pub mod functions {}

#[doc = include_str!("../../theory/errata.md")]
pub mod errata {}
