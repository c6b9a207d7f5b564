use std::sync::Arc;

use super::proximable::Part;
use super::{Class, Proximable, Shape};
use crate::error::{Result, require_size};
use crate::real::Real;

/// A sum of functions of disjoint blocks. For indicators, that is the product of their sets.
///
/// ```
/// use ipalm::function::{Interval, Product, Proximable, SecondOrderCone};
///
/// let set = Product::new().then(2, Interval::non_negative(2))?.then(3, SecondOrderCone)?;
/// let mut u = [-1.0, 1.0, 0.0, 2.0, 0.0];
/// set.prox(&mut u, 1.0);
/// assert_eq!(u, [0.0, 1.0, 1.0, 1.0, 0.0]);
/// # Ok::<(), ipalm::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Product<T> {
    parts: Vec<Part<T>>,
    dimension: usize,
}

impl<T: Real> Product<T> {
    /// A product with no blocks yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Appends a function of the next `dimension` entries.
    pub fn then(mut self, dimension: usize, function: impl Proximable<T> + 'static) -> Result<Self> {
        require_size("a block of the product", dimension, function.dimension().unwrap_or(dimension))?;
        if dimension > 0 {
            self.parts.push(((self.dimension..self.dimension + dimension).collect(), Arc::new(function)));
            self.dimension += dimension;
        }
        Ok(self)
    }

    pub(super) fn from_parts(parts: Vec<Part<T>>) -> Self {
        Self { dimension: parts.iter().map(|part| part.0.len()).sum(), parts }
    }

    fn sum(&self, x: &[T], term: impl Fn(&dyn Proximable<T>, &[T]) -> T) -> T {
        self.parts.iter().map(|(places, function)| term(function.as_ref(), &gather(x, places))).sum()
    }

    fn apply(&self, x: &mut [T], map: impl Fn(&dyn Proximable<T>, &mut [T])) {
        for (places, function) in &self.parts {
            let mut block = gather(x, places);
            map(function.as_ref(), &mut block);
            places.iter().zip(block).for_each(|(&place, entry)| x[place] = entry);
        }
    }

    /// The Euclidean norm of one constant for each block, if each has one.
    fn combined(&self, constant: impl Fn(&dyn Proximable<T>, usize) -> Option<T>) -> Option<T> {
        let squares = self
            .parts
            .iter()
            .map(|(places, function)| Some(constant(function.as_ref(), places.len())?.squared()));
        squares.sum::<Option<T>>().map(T::sqrt)
    }
}

fn gather<T: Real>(x: &[T], places: &[usize]) -> Vec<T> {
    places.iter().map(|&place| x[place]).collect()
}

impl<T: Real> Proximable<T> for Product<T> {
    fn value(&self, x: &[T]) -> T {
        self.sum(x, |function, block| function.value(block))
    }

    fn prox(&self, x: &mut [T], step: T) {
        self.apply(x, |function, block| function.prox(block, step));
    }

    fn conjugate(&self, y: &[T]) -> T {
        self.sum(y, |function, block| function.conjugate(block))
    }

    fn conjugate_prox(&self, y: &mut [T], step: T) {
        self.apply(y, |function, block| function.conjugate_prox(block, step));
    }

    fn project_dual(&self, y: &mut [T]) {
        self.apply(y, |function, block| function.project_dual(block));
    }

    fn class(&self, _dimension: usize) -> Class<T> {
        if self.parts.iter().all(|(places, function)| function.class(places.len()) == Class::Indicator) {
            return Class::Indicator;
        }
        let lipschitz = self.combined(|function, dimension| match function.class(dimension) {
            Class::Lipschitz(constant) => Some(constant),
            _ => None,
        });
        lipschitz.map_or(Class::Other, Class::Lipschitz)
    }

    fn dimension(&self) -> Option<usize> {
        Some(self.dimension)
    }

    fn strong_convexity(&self) -> T {
        self.parts.iter().map(|(_, function)| function.strong_convexity()).reduce(T::min).unwrap_or(T::ZERO)
    }

    fn is_monotone(&self) -> bool {
        self.parts.iter().all(|(_, function)| function.is_monotone())
    }

    fn radius(&self, _dimension: usize) -> Option<T> {
        self.combined(|function, dimension| function.radius(dimension))
    }

    fn shape(&self, _dimension: usize) -> Shape<T> {
        Shape::Parts(self.parts.clone())
    }
}
