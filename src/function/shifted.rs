use std::sync::Arc;

use super::{Class, Conic, Derivative, Norm, Proximable, Shape};
use crate::error::{Result, require_finite, require_size};
use crate::linalg::vector;
use crate::real::Real;

/// u ↦ function(u − shift). For a set K, that is the set K + shift.
#[derive(Clone, Debug)]
pub struct Shifted<T> {
    function: Arc<dyn Proximable<T>>,
    shift: Vec<T>,
}

impl<T: Real> Shifted<T> {
    /// Fails unless the shift is finite and has the function's dimension.
    pub fn new(function: impl Proximable<T> + 'static, shift: impl Into<Vec<T>>) -> Result<Self> {
        let shift = shift.into();
        require_finite("the shift", &shift)?;
        require_size("the shift", function.dimension().unwrap_or(shift.len()), shift.len())?;
        Ok(Self { function: Arc::new(function), shift })
    }

    pub(crate) fn unchecked(function: Arc<dyn Proximable<T>>, shift: Vec<T>) -> Self {
        Self { function, shift }
    }
}

impl<T: Real> Proximable<T> for Shifted<T> {
    fn value(&self, x: &[T]) -> T {
        self.function.value(&vector::difference(x, &self.shift))
    }

    fn prox(&self, x: &mut [T], step: T) {
        vector::add_scaled(x, -T::ONE, &self.shift);
        self.function.prox(x, step);
        vector::add_scaled(x, T::ONE, &self.shift);
    }

    fn conjugate(&self, y: &[T]) -> T {
        self.function.conjugate(y) + vector::dot(y, &self.shift)
    }

    fn conjugate_prox(&self, y: &mut [T], step: T) {
        vector::add_scaled(y, -step, &self.shift);
        self.function.conjugate_prox(y, step);
    }

    fn project_dual(&self, y: &mut [T]) {
        self.function.project_dual(y);
    }

    fn class(&self, dimension: usize) -> Class<T> {
        self.function.class(dimension)
    }

    fn dimension(&self) -> Option<usize> {
        Some(self.shift.len())
    }

    fn strong_convexity(&self) -> T {
        self.function.strong_convexity()
    }

    fn is_monotone(&self) -> bool {
        self.function.is_monotone()
    }

    fn radius(&self, dimension: usize) -> Option<T> {
        Some(self.function.radius(dimension)? + vector::norm(&self.shift))
    }

    fn offset(&self) -> T {
        self.function.offset() + vector::norm(&self.shift)
    }

    fn shape(&self, dimension: usize) -> Shape<T> {
        match self.function.shape(dimension) {
            Shape::Pieces(pieces) if self.strong_convexity() == T::ZERO => {
                Shape::Pieces(pieces.iter().zip(&self.shift).map(|(piece, &by)| piece.shifted(by)).collect())
            }
            Shape::Parts(mut parts) => {
                for (places, function) in &mut parts {
                    let shift = places.iter().map(|&place| self.shift[place]).collect();
                    *function = Arc::new(Self { function: function.clone(), shift });
                }
                Shape::Parts(parts)
            }
            _ => Shape::Joint,
        }
    }

    fn norm(&self) -> Option<Norm<T>> {
        matches!(self.function.norm()?, Norm::Group { l1, .. } if l1 == T::ZERO).then_some(Norm::Distance)
    }

    fn conic(&self, dimension: usize) -> Option<Conic> {
        let mut conic = self.function.conic(dimension)?;
        conic.apex.iter_mut().zip(&self.shift).for_each(|(apex, shift)| *apex += shift.widen());
        Some(conic)
    }

    fn conjugate_prox_derivative(&self, y: &[T], step: T) -> Option<Derivative> {
        let mut moved = y.to_vec();
        vector::add_scaled(&mut moved, -step, &self.shift);
        self.function.conjugate_prox_derivative(&moved, step)
    }
}
