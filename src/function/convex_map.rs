//! The trait for a nonlinear p.

use std::fmt::Debug;
use std::sync::Arc;

use super::{QuadraticMap, Smooth};
use crate::linalg::operator::{Operator, Unlisted};
use crate::linalg::vector;
use crate::real::Real;

/// A differentiable map whose every output is a convex function of x (Section 5.3).
pub trait ConvexMap<T: Real>: Debug + Send + Sync {
    /// The number of variables.
    fn inputs(&self) -> usize;

    /// The number of outputs.
    fn outputs(&self) -> usize;

    /// Writes p(x) to `image`.
    fn evaluate(&self, x: &[T], image: &mut [T]);

    /// Adds ∇p(x)·weights, the weighted sum of the outputs' gradients, to `gradient`.
    fn add_gradient(&self, x: &[T], weights: &[T], gradient: &mut [T]);

    /// Lemma 10's constants, valid on the ball with this centre and radius.
    fn bounds(&self, center: &[T], radius: T) -> MapBounds<T>;

    /// The map itself if it is quadratic, which lets it be rescaled and its rays be checked.
    #[doc(hidden)]
    fn as_quadratic(&self) -> Option<&QuadraticMap<T>> {
        None
    }

    /// The map itself if it is an operator, which is linear.
    #[doc(hidden)]
    fn as_operator(&self) -> Option<&Unlisted<T>> {
        None
    }
}

/// Upper bounds on a map over a ball.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MapBounds<T> {
    /// On ‖p(x)‖: M_p.
    pub size: T,
    /// On ‖∇p(x)‖: M_∇p.
    pub slope: T,
    /// On the Lipschitz constant of ∇p: L_∇p.
    pub curvature: T,
}

impl<T> MapBounds<T> {
    /// From M_p, M_∇p and L_∇p.
    pub fn new(size: T, slope: T, curvature: T) -> Self {
        Self { size, slope, curvature }
    }
}

impl<T: Real, M: ConvexMap<T> + ?Sized> ConvexMap<T> for Arc<M> {
    fn as_quadratic(&self) -> Option<&QuadraticMap<T>> {
        M::as_quadratic(self)
    }
    fn as_operator(&self) -> Option<&Unlisted<T>> {
        M::as_operator(self)
    }
    fn inputs(&self) -> usize {
        M::inputs(self)
    }
    fn outputs(&self) -> usize {
        M::outputs(self)
    }
    fn evaluate(&self, x: &[T], image: &mut [T]) {
        M::evaluate(self, x, image);
    }
    fn add_gradient(&self, x: &[T], weights: &[T], gradient: &mut [T]) {
        M::add_gradient(self, x, weights, gradient);
    }
    fn bounds(&self, center: &[T], radius: T) -> MapBounds<T> {
        M::bounds(self, center, radius)
    }
}

impl<T: Real> ConvexMap<T> for QuadraticMap<T> {
    fn as_quadratic(&self) -> Option<&Self> {
        Some(self)
    }

    fn inputs(&self) -> usize {
        self.outputs[0].0.dimension()
    }

    fn outputs(&self) -> usize {
        self.outputs.len()
    }

    fn evaluate(&self, x: &[T], image: &mut [T]) {
        image.iter_mut().zip(&self.outputs).for_each(|(entry, (output, _))| *entry = output.value(x));
    }

    fn add_gradient(&self, x: &[T], weights: &[T], gradient: &mut [T]) {
        for ((output, _), &weight) in
            self.outputs.iter().zip(weights).filter(|(_, weight)| **weight != T::ZERO)
        {
            output.add_weighted_gradient(x, weight, gradient);
        }
    }

    fn bounds(&self, center: &[T], radius: T) -> MapBounds<T> {
        let (mut sizes, mut slopes, mut curvatures) = (Vec::new(), Vec::new(), Vec::new());
        for &(ref output, curvature) in &self.outputs {
            let mut gradient = vec![T::ZERO; center.len()];
            output.add_gradient(center, &mut gradient);
            let slope = vector::norm(&gradient);
            sizes.push(output.value(center).abs() + radius * (slope + curvature.half() * radius));
            slopes.push(slope + curvature * radius);
            curvatures.push(curvature);
        }
        MapBounds::new(vector::norm(&sizes), vector::norm(&slopes), vector::norm(&curvatures))
    }
}

impl<T: Real> ConvexMap<T> for Unlisted<T> {
    fn as_operator(&self) -> Option<&Self> {
        Some(self)
    }

    fn inputs(&self) -> usize {
        self.shape().1
    }

    fn outputs(&self) -> usize {
        self.shape().0
    }

    fn evaluate(&self, x: &[T], image: &mut [T]) {
        image.copy_from_slice(&self.times(x));
    }

    fn add_gradient(&self, _: &[T], weights: &[T], gradient: &mut [T]) {
        vector::add_scaled(gradient, T::ONE, &self.transposed_times(weights));
    }

    fn bounds(&self, center: &[T], radius: T) -> MapBounds<T> {
        MapBounds::new(self.norm * (vector::norm(center) + radius), self.norm, T::ZERO)
    }
}
