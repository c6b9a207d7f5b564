//! An inexact proximal augmented Lagrangian solver whose convergence theory runs as tests.
//!
//! It implements Fei Li and Zheng Qu's IPALM ([arXiv:1909.09582](https://arxiv.org/abs/1909.09582)) for
//!
//! ```text
//! minimise f(x) + g(x) + h₁(p₁(x))   subject to   p₂(x) ∈ K
//! ```
//!
//! with f smooth, g simple, h₁ Lipschitz and K a simple set, in `f32`, `f64` or [`F128`]. Numbered results
//! in these pages, such as Lemma 10, are that paper's.
//!
//! ```
//! use ipalm::function::{AbsoluteDeviation, Interval, L1};
//! use ipalm::{Matrix, Problem, Solver, Status};
//!
//! let a = Matrix::from_rows(&[[1.0, 0.0], [0.0, 1.0], [1.0, 1.0]])?;
//! let c = Matrix::from_rows(&[[1.0, 1.0]])?;
//! let problem = Problem::<f64>::builder(2)
//!     .regularizer(L1::new(0.01)?) // g
//!     .loss(&a, AbsoluteDeviation::new([1.0, 2.0, 3.0])) // h₁(Ax)
//!     .constraint(&c, Interval::at_most([2.0])) // Cx ∈ K
//!     .build()?;
//! let solution = Solver::new().tolerance(1e-8).solve(&problem)?;
//! assert_eq!(solution.status, Status::Optimal);
//! assert!((solution.objective - 2.02).abs() < 1e-7);
//! # Ok::<(), ipalm::Error>(())
//! ```
//!
//! | To | See |
//! |---|---|
//! | state a problem | [`Problem`] and [`function`], or the ready-made [`model`]s and the readers in [`io`] |
//! | solve it, and watch each step | [`Solver`], [`inner`] and [`Step`] |
//! | check the theory, or gate your own function or solver on it | [`verify`] |
//! | prove or refute a one-step inequality, for all convex problems | [`prove`] |
//! | measure the rates, or race other methods | [`experiment`] and [`report`] |
//!
//! A [`Matrix`] converts from those of `nalgebra` 0.35 and `sprs` 0.11, [`Random`] is a generator of `rand` 0.10,
//! and [`Real`] extends traits of `num-traits` 0.2. Other versions of those crates have other types.

#![warn(missing_docs)]
#![forbid(unsafe_code)]
#![cfg_attr(
    feature = "solver-only",
    allow(dead_code, unused_imports, reason = "the theory reads more of the solver")
)]

#[cfg(any(not(feature = "solver-only"), feature = "cli"))]
mod baseline;
mod certificate;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(any(not(feature = "solver-only"), feature = "cli"))]
mod columns;
mod error;
#[cfg(any(not(feature = "solver-only"), feature = "cli"))]
pub mod experiment;
mod finish;
pub mod function;
pub mod inner;
pub mod io;
mod linalg;
pub mod model;
mod outer;
mod polish;
mod presolve;
mod problem;
#[cfg(any(not(feature = "solver-only"), feature = "cli"))]
pub mod prove;
mod real;
#[cfg(any(not(feature = "solver-only"), feature = "cli"))]
pub mod report;
mod solver;
#[cfg(any(not(feature = "solver-only"), feature = "cli"))]
pub mod verify;

#[cfg(test)]
#[path = "../tests/unit/mod.rs"]
mod unit;

pub use certificate::Status;
pub use error::{Error, Result};
pub use linalg::{LinearMap, Matrix, Operator, Random};
pub use outer::{Budget, InnerState, OuterRule, OuterStep, proximal_point};
pub use problem::{Problem, ProblemBuilder, Subproblem, Work};
pub use real::{F128, Real};
pub use solver::{Check, KktResiduals, Schedule, Solution, Solver, Step, Workspace};
