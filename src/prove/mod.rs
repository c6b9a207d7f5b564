#![doc = include_str!("../../docs/proving.md")]

mod best;
mod certificate;
mod check;
pub(crate) mod content;
pub(crate) mod form;
pub(crate) mod fraction;
mod guess;
mod induction;
mod latex;
mod lemma;
mod line;
mod parse;
mod points;
pub(crate) mod polynomial;
mod print;
mod program;
pub(crate) mod range;
mod ratio;
mod sample;
mod scalars;
pub(crate) mod scope;
mod search;
mod statement;
mod stored;
mod substitution;

pub use best::Best;
pub(crate) use program::Example;
pub use statement::{Proof, Statement, statement, statements};
