//! The gradient of a subproblem's smooth part, with work space that is allocated once.

use super::Subproblem;
use crate::real::Real;

#[derive(Debug)]
pub struct Gradient<T> {
    /// The value of each row, f's included.
    pub(crate) image: Vec<T>,
    /// The derivative of φ with respect to each row.
    pub(crate) slopes: Vec<T>,
    /// ∇φ.
    pub(crate) gradient: Vec<T>,
}

impl<T: Real> Gradient<T> {
    /// Work space for this subproblem, not yet evaluated anywhere.
    pub(crate) fn blank(subproblem: &Subproblem<T>) -> Self {
        let matrix = &subproblem.problem().terms().matrix;
        let rows = vec![T::ZERO; matrix.rows()];
        Self { image: rows.clone(), slopes: rows, gradient: vec![T::ZERO; matrix.columns()] }
    }

    pub(crate) fn at(subproblem: &Subproblem<T>, x: &[T]) -> Self {
        let mut found = Self::blank(subproblem);
        found.move_to(subproblem, x);
        found
    }

    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.image.copy_from_slice(&other.image);
        self.slopes.copy_from_slice(&other.slopes);
        self.gradient.copy_from_slice(&other.gradient);
    }

    pub(crate) fn move_to(&mut self, subproblem: &Subproblem<T>, x: &[T]) {
        let mut image = std::mem::take(&mut self.image);
        subproblem.problem().terms().write_image(x, &mut image);
        self.move_to_image(subproblem, x, image);
    }

    pub(crate) fn move_to_image(&mut self, subproblem: &Subproblem<T>, x: &[T], image: Vec<T>) {
        let terms = subproblem.problem().terms();
        subproblem.meter.count_gradient();
        self.image = image;
        subproblem.write_slopes(&self.image, &mut self.slopes);
        terms.pull_back(x, &self.slopes, &mut self.gradient);
        terms.add_rowless_gradient(x, &mut self.gradient);
    }
}

impl<T: Real> Subproblem<T> {
    /// ∇φ(x).
    pub fn gradient(&self, x: &[T]) -> Vec<T> {
        Gradient::at(self, x).gradient
    }
}
