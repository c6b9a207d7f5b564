#![doc = include_str!("../../theory/README.md")]
#![doc = include_str!("../../theory/enclosure.md")]
#![doc = include_str!("../../theory/default-solve.md")]
#![doc = include_str!("../../theory/envelope.md")]
#![doc = include_str!("../../theory/iterates.md")]
#![doc = include_str!("../../theory/convergence.md")]
#![doc = include_str!("../../theory/adaptive.md")]
#![doc = include_str!("../../theory/recursion.md")]
#![doc = include_str!("../../theory/recursion-lemmas.md")]
#![doc = include_str!("../../theory/sharp.md")]
#![doc = include_str!("../../theory/inner-solvers.md")]
#![doc = include_str!("../../theory/invariants.md")]
#![doc = include_str!("../../theory/products.md")]
#![doc = include_str!("../../theory/budget.md")]
#![doc = include_str!("../../theory/work.md")]
#![doc = include_str!("../../theory/rates.md")]
#![doc = include_str!("../../theory/nonlinear.md")]
#![doc = include_str!("../../theory/kkt.md")]
#![doc = include_str!("../../theory/proximal-point.md")]
#![doc = include_str!("../../theory/functions.md")]
#![doc = include_str!("../../theory/errata.md")]
#![allow(rustdoc::broken_intra_doc_links, reason = "E[X] is an expectation, not a link")]

/// The index from the paper's results to the code and the checks, in Markdown.
pub const INDEX: &str = include_str!("../../theory/README.md");
/// The theorem behind each status, in Markdown.
pub const ENCLOSURE: &str = include_str!("../../theory/enclosure.md");
/// The errors found in the paper, in Markdown.
pub const ERRATA: &str = include_str!("../../theory/errata.md");
