//! The inner solvers that a claim can draw.

use std::any::Any;
use std::sync::Arc;

use crate::Real;
use crate::inner::{self, Approx, InnerSolver, Katyusha};
use crate::verify::Draw;

/// An inner solver.
#[derive(Clone)]
pub(crate) enum Inner {
    /// A built-in one, by name and by the number of its variant.
    Named(&'static str, usize),
    /// Someone's `Arc<dyn InnerSolver<T>>`.
    Given(Arc<dyn Any + Send + Sync>),
}

impl Inner {
    /// A randomised solver in this one's variant. Variant 0 has its default settings, and the others a batch of this power of it.
    pub(crate) fn batched<S>(&self, solver: S, batch: fn(S, usize) -> S, power: u32) -> S {
        match *self {
            Self::Named(_, variant @ 1..) => batch(solver, variant.pow(power)),
            _ => solver,
        }
    }

    pub(crate) fn at<T: Real>(&self) -> Arc<dyn InnerSolver<T>> {
        match self {
            Self::Named("approx", _) => Arc::new(self.batched(Approx::default(), Approx::batch, 1)),
            Self::Named("katyusha", _) => Arc::new(self.batched(Katyusha::default(), Katyusha::batch, 2)),
            Self::Named(name, _) => inner::by_name(name).expect("the name is from the list of solvers"),
            Self::Given(solver) => {
                Arc::clone(solver.downcast_ref().expect("a solver is checked at its own precision"))
            }
        }
    }
}

/// The solver of this name, in any of its variants.
pub(crate) fn some_variant(draw: &mut Draw, name: &'static str) -> Inner {
    Inner::Named(name, draw.count("variant", 0..=3))
}

pub(crate) fn any_solver(draw: &mut Draw) -> Inner {
    let name = inner::NAMES[draw.choice("solver", inner::NAMES)];
    some_variant(draw, name)
}
