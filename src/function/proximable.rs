//! The trait for g, h₁ and the indicator h₂ of K.

use std::fmt::Debug;
use std::sync::Arc;

use super::{Conic, Piece};
use crate::linalg::vector;
use crate::real::Real;

/// Which of the paper's roles a [`Proximable`] can take. Any class can be g.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Class<T> {
    /// Finite everywhere, with this Lipschitz constant: it can be h₁.
    Lipschitz(T),
    /// Zero on a closed convex set and infinite outside it: it can be h₂.
    Indicator,
    /// Neither.
    Other,
}

/// A closed convex function with an easy proximal map: what the paper calls simple.
///
/// [`value`](Self::value) and [`conjugate`](Self::conjugate) are asked only in the closures of their domains,
/// so they need no membership test, which rounding would make unreliable. On the edge of an open domain, such as a
/// barrier's, they return infinity. Every vector has the function's [`dimension`](Self::dimension), and a function
/// may panic on another length.
///
/// ```
/// use ipalm::function::{L1, Proximable};
///
/// let mut x = [3.0, -0.5];
/// L1::new(1.0)?.prox(&mut x, 1.0);
/// assert_eq!(x, [2.0, 0.0]);
/// # Ok::<(), ipalm::Error>(())
/// ```
pub trait Proximable<T: Real>: Debug + Send + Sync {
    /// The value at a point of the domain. An indicator returns zero.
    fn value(&self, x: &[T]) -> T;

    /// Replaces `x` by the z that minimises value(z) + ‖z − x‖²/(2·step), for a positive step.
    fn prox(&self, x: &mut [T], step: T);

    /// sup ⟨y, x⟩ − value(x), at a `y` in the closure of the set where that is finite.
    fn conjugate(&self, y: &[T]) -> T;

    /// Whether it is Lipschitz or an indicator, on vectors of this length.
    fn class(&self, dimension: usize) -> Class<T>;

    /// The length of vector that it takes, or `None` for any.
    fn dimension(&self) -> Option<usize> {
        None
    }

    /// A modulus of strong convexity, μ_g.
    fn strong_convexity(&self) -> T {
        T::ZERO
    }

    /// Whether it never falls as an entry grows. Only then may it take a nonlinear p (Assumption 1).
    fn is_monotone(&self) -> bool {
        false
    }

    /// A bound on ‖x‖ over the domain, if there is one.
    fn radius(&self, _dimension: usize) -> Option<T> {
        None
    }

    /// The proximal map of the conjugate; by default from Moreau's identity.
    fn conjugate_prox(&self, y: &mut [T], step: T) {
        moreau(self, y, step);
        // The subtraction can leave the domain by a rounding error of the input's size.
        self.project_dual(y);
    }

    /// Projects `y` onto the conjugate's domain; by default the limit of its proximal map at step zero.
    fn project_dual(&self, y: &mut [T]) {
        let size = vector::largest(y);
        if size > T::ZERO {
            moreau(self, y, size * T::EPSILON.squared());
        }
    }

    /// The length of a vector that it subtracts from its argument, and so adds to the rounding error.
    #[doc(hidden)]
    fn offset(&self) -> T {
        T::ZERO
    }

    /// How the function splits, which the fast kernels read.
    #[doc(hidden)]
    fn shape(&self, _dimension: usize) -> Shape<T> {
        Shape::Joint
    }

    /// Which norm it is, if it is one that coordinate descent knows.
    #[doc(hidden)]
    fn norm(&self) -> Option<Norm<T>> {
        None
    }

    /// A generalised Jacobian of `conjugate_prox` at `y`. Without one, Newton takes differences.
    #[doc(hidden)]
    fn conjugate_prox_derivative(&self, _y: &[T], _step: T) -> Option<Derivative> {
        None
    }

    /// Its apex and its barrier, if it is the indicator of a cone.
    #[doc(hidden)]
    fn conic(&self, _dimension: usize) -> Option<Conic> {
        None
    }
}

/// A norm that does not split.
#[derive(Clone, Copy, Debug)]
pub enum Norm<T> {
    /// l1·‖x‖₁ + weight·‖x‖₂.
    Group { l1: T, weight: T },
    /// l1·‖x‖₁ + weight·Σ|xᵢ − xᵢ₊₁|.
    Chain { l1: T, weight: T },
    /// A multiple of the distance to some point.
    Distance,
}

/// A symmetric linear map, applied in place.
pub type Derivative = Box<dyn Fn(&mut [f64]) + Send + Sync>;

/// A function of the entries at some positions.
pub type Part<T> = (Vec<usize>, Arc<dyn Proximable<T>>);

/// How a function splits over its entries.
#[derive(Debug)]
pub enum Shape<T> {
    /// It does not.
    Joint,
    /// One piece for each entry, plus (μ/2)‖x‖² for its strong convexity μ.
    Pieces(Vec<Piece<T>>),
    /// A sum over disjoint sets of entries.
    Parts(Vec<Part<T>>),
}

fn moreau<T: Real>(function: &(impl Proximable<T> + ?Sized), y: &mut [T], step: T) {
    let stretched: Vec<T> = y.iter().map(|&y| y / step).collect();
    let mut primal = stretched.clone();
    function.prox(&mut primal, step.recip());
    for ((y, stretched), primal) in y.iter_mut().zip(stretched).zip(primal) {
        *y = step * (stretched - primal);
    }
}

/// Implements `prox` and `conjugate_prox` for the support function of the set that `project_dual` projects on.
/// With `except prox` the function has a more exact one of its own.
macro_rules! support_function {
    () => {
        fn prox(&self, x: &mut [T], step: T) {
            let stretched: Vec<T> = x.iter().map(|&x| x / step).collect();
            let mut slope = stretched.clone();
            self.project_dual(&mut slope);
            for ((x, stretched), slope) in x.iter_mut().zip(stretched).zip(slope) {
                *x = if stretched == slope { T::ZERO } else { *x - step * slope };
            }
        }

        support_function!(except prox);
    };
    (except prox) => {
        fn conjugate(&self, _y: &[T]) -> T {
            T::ZERO
        }

        fn conjugate_prox(&self, y: &mut [T], _step: T) {
            self.project_dual(y);
        }
    };
}
pub(super) use support_function;

/// Implements all but the two projections for a cone.
macro_rules! cone_indicator {
    () => {
        fn value(&self, _x: &[T]) -> T {
            T::ZERO
        }

        fn conjugate(&self, _y: &[T]) -> T {
            T::ZERO
        }

        fn class(&self, _dimension: usize) -> $crate::function::Class<T> {
            $crate::function::Class::Indicator
        }

        fn conjugate_prox(&self, y: &mut [T], _step: T) {
            self.project_dual(y);
        }
    };
}
pub(crate) use cone_indicator;

/// Implements all but `prox` for a self-dual cone, whose polar is its negative.
macro_rules! self_dual_cone {
    () => {
        $crate::function::proximable::cone_indicator!();

        fn project_dual(&self, y: &mut [T]) {
            vector::scale(y, -T::ONE);
            self.prox(y, T::ONE);
            vector::scale(y, -T::ONE);
        }
    };
}
pub(super) use self_dual_cone;

impl<T: Real, F: Proximable<T> + ?Sized> Proximable<T> for Arc<F> {
    fn value(&self, x: &[T]) -> T {
        F::value(self, x)
    }
    fn prox(&self, x: &mut [T], step: T) {
        F::prox(self, x, step);
    }
    fn conjugate(&self, y: &[T]) -> T {
        F::conjugate(self, y)
    }
    fn class(&self, dimension: usize) -> Class<T> {
        F::class(self, dimension)
    }
    fn dimension(&self) -> Option<usize> {
        F::dimension(self)
    }
    fn strong_convexity(&self) -> T {
        F::strong_convexity(self)
    }
    fn is_monotone(&self) -> bool {
        F::is_monotone(self)
    }
    fn radius(&self, dimension: usize) -> Option<T> {
        F::radius(self, dimension)
    }
    fn conjugate_prox(&self, y: &mut [T], step: T) {
        F::conjugate_prox(self, y, step);
    }
    fn project_dual(&self, y: &mut [T]) {
        F::project_dual(self, y);
    }
    fn offset(&self) -> T {
        F::offset(self)
    }
    fn shape(&self, dimension: usize) -> Shape<T> {
        F::shape(self, dimension)
    }
    fn norm(&self) -> Option<Norm<T>> {
        F::norm(self)
    }
    fn conjugate_prox_derivative(&self, y: &[T], step: T) -> Option<Derivative> {
        F::conjugate_prox_derivative(self, y, step)
    }
    fn conic(&self, dimension: usize) -> Option<Conic> {
        F::conic(self, dimension)
    }
}

#[cfg(test)]
mod tests;
