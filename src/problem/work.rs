//! Work, counted where it is done, so that it means the same for anyone's solver.

use std::ops::Add;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use serde::Serialize;

/// What the inner solves and their stopping tests have cost. The judge's work is not in it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Work {
    /// Whole gradients of φ.
    pub gradients: u64,
    /// Proximal maps of the whole of g.
    pub proxes: u64,
    /// Passes over the data, each a product with the matrix and one with its transpose.
    ///
    /// A solver that reads single rows or columns is charged its share of one. Factorisations are not counted.
    pub passes: f64,
}

impl Add for Work {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (gradients, proxes) = (self.gradients + other.gradients, self.proxes + other.proxes);
        Self { gradients, proxes, passes: self.passes + other.passes }
    }
}

/// What has been asked of one subproblem and its clones.
#[derive(Debug, Default)]
pub(crate) struct Meter {
    gradients: AtomicU64,
    proxes: AtomicU64,
    values: AtomicU64,
}

impl Meter {
    pub(crate) fn count_gradient(&self) {
        self.gradients.fetch_add(1, Relaxed);
    }

    pub(super) fn count_prox(&self) {
        self.proxes.fetch_add(1, Relaxed);
    }

    /// Anything else that takes one product.
    pub(super) fn count_value(&self) {
        self.values.fetch_add(1, Relaxed);
    }

    pub(crate) fn work(&self) -> Work {
        let [gradients, proxes, values] =
            [&self.gradients, &self.proxes, &self.values].map(|count| count.load(Relaxed));
        Work { gradients, proxes, passes: gradients as f64 + values as f64 / 2.0 }
    }
}
