//! The two primal-dual methods that the paper races against, on the kernels that IPALM runs on.
//!
//! Both smooth h as IPALM does, but have no proximal term and no stopping rule. A run is an endless
//! sequence of stages, each a fifth longer than the last.
//!
//! ```
//! use ipalm::baseline::AsgardDl;
//! use ipalm::function::{Interval, L1};
//! use ipalm::{Matrix, Problem};
//!
//! let a = Matrix::from_rows(&[[1.0, 2.0]])?;
//! let problem = Problem::builder(2).regularizer(L1::new(1.0)?).constraint(&a, Interval::equal_to([2.0])).build()?;
//! let stage = AsgardDl::new(1.0).stages(&problem)?.find(|stage| stage.passes > 1e4).unwrap();
//! assert!(f64::abs(stage.x[1] - 1.0) < 1e-4);
//! # Ok::<(), ipalm::Error>(())
//! ```

mod asgard_dl;
mod smart_cd;

pub use asgard_dl::AsgardDl;
pub use smart_cd::SmartCd;

use crate::problem::Problem;
use crate::real::Real;

/// ω, the factor by which each stage outlasts the one before.
const GROWTH: f64 = 1.2;

/// Where a baseline is at the end of a stage.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stage<T> {
    /// The iterate that the method's guarantee is about, in the domain of g.
    pub x: Vec<T>,
    /// The work so far, in gradients.
    pub passes: f64,
}

/// The point of the domain of g that is nearest the origin.
fn origin<T: Real>(problem: &Problem<T>) -> Vec<T> {
    let mut x = vec![T::ZERO; problem.variables()];
    problem.project(&mut x);
    x
}

fn is_constrained<T: Real>(problem: &Problem<T>) -> bool {
    problem.multipliers() > problem.loss_rows()
}
