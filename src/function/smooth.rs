//! The trait for f.

use std::fmt::Debug;
use std::sync::Arc;

use super::{RelativeSmoothness, RowLoss};
use crate::linalg::{LinearMap, Matrix};
use crate::real::Real;

/// A convex function that is differentiable on an open set around the domain of g.
pub trait Smooth<T: Real>: Debug + Send + Sync {
    /// The number of variables.
    fn dimension(&self) -> usize;

    /// f(x).
    fn value(&self, x: &[T]) -> T;

    /// Adds ∇f(x) to `gradient`.
    fn add_gradient(&self, x: &[T], gradient: &mut [T]);

    /// A Lipschitz constant L of the gradient (Assumption 3), or `None` if there is none.
    fn smoothness(&self) -> Option<T>;

    /// The kernel and constants that the Bregman solver needs where the gradient is not Lipschitz.
    fn relative_smoothness(&self) -> Option<RelativeSmoothness<T>> {
        None
    }

    /// The structure that the randomised and Newton solvers read.
    #[doc(hidden)]
    fn form(&self) -> Form<'_, T> {
        Form::Opaque
    }
}

/// What is known of a smooth function beyond its value and gradient.
#[derive(Debug)]
pub enum Form<'a, T> {
    /// Nothing.
    Opaque,
    /// It is a sum of one loss for each row of a matrix.
    Rows(&'a LinearMap<T>, &'a [RowLoss<T>]),
    /// It is ½xᵀQx + cᵀx + constant.
    Quadratic(&'a Matrix<T>, &'a [T], T),
}

impl<T: Real, F: Smooth<T> + ?Sized> Smooth<T> for Arc<F> {
    fn dimension(&self) -> usize {
        F::dimension(self)
    }
    fn value(&self, x: &[T]) -> T {
        F::value(self, x)
    }
    fn add_gradient(&self, x: &[T], gradient: &mut [T]) {
        F::add_gradient(self, x, gradient);
    }
    fn smoothness(&self) -> Option<T> {
        F::smoothness(self)
    }
    fn relative_smoothness(&self) -> Option<RelativeSmoothness<T>> {
        F::relative_smoothness(self)
    }
    fn form(&self) -> Form<'_, T> {
        F::form(self)
    }
}

#[cfg(test)]
mod tests;
