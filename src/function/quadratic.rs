use super::{Form, Smooth};
use crate::error::{Error, Result, require_finite, require_size};
use crate::linalg::{Matrix, is_semidefinite};
use crate::real::Real;

/// ½xᵀQx + cᵀx + constant, with Q positive semidefinite.
#[derive(Clone, Debug)]
pub struct Quadratic<T> {
    pub(crate) hessian: Matrix<T>,
    pub(crate) linear: Vec<T>,
    pub(crate) constant: T,
}

impl<T: Real> Quadratic<T> {
    /// Takes the whole of Q, of which the symmetric part counts. Fails unless the function is convex.
    pub fn new(hessian: impl Into<Matrix<T>>, linear: impl Into<Vec<T>>) -> Result<Self> {
        let (given, linear) = (hessian.into(), linear.into());
        require_size("each column of the Hessian", linear.len(), given.rows())?;
        require_size("each row of the Hessian", linear.len(), given.columns())?;
        given.require_finite("the Hessian")?;
        require_finite("the linear term", &linear)?;
        let halves = given.triplets().flat_map(|(i, j, entry)| [(i, j, entry.half()), (j, i, entry.half())]);
        let mirror = given.transposed();
        let is_symmetric = given.dense_rows() == 0
            && (0..linear.len()).all(|j| {
                given.row(j).iter().eq(mirror.row(j).iter()) && !given.row(j).values.contains(&T::ZERO)
            });
        let hessian =
            if is_symmetric { mirror } else { Matrix::from_triplets(linear.len(), linear.len(), halves)? };
        if !is_semidefinite(&hessian) {
            return Err(Error::hypothesis("a quadratic is not convex: its matrix has a negative eigenvalue"));
        }
        Ok(Self { hessian, linear, constant: T::ZERO })
    }

    /// cᵀx. The costs have to be finite, which building the problem checks.
    pub fn linear(costs: impl Into<Vec<T>>) -> Self {
        let linear = costs.into();
        Self { hessian: Matrix::assemble(linear.len(), linear.len(), |_, _| ()), linear, constant: T::ZERO }
    }

    /// The same function plus a constant.
    #[must_use]
    pub fn plus(self, constant: T) -> Self {
        Self { constant: self.constant + constant, ..self }
    }

    /// x ↦ weight·self(scales ∘ x).
    pub(super) fn rescaled(&self, scales: &[T], weight: T) -> Self {
        Self {
            hessian: self.hessian.map(|i, j, entry| weight * entry * (scales[i] * scales[j])),
            linear: self.linear.iter().zip(scales).map(|(&cost, &scale)| weight * cost * scale).collect(),
            constant: weight * self.constant,
        }
    }

    pub(super) fn add_weighted_gradient(&self, x: &[T], weight: T, gradient: &mut [T]) {
        for (j, entry) in gradient.iter_mut().enumerate() {
            *entry += weight * (self.hessian.row(j).dot(x) + self.linear[j]);
        }
    }
}

impl<T: Real> Smooth<T> for Quadratic<T> {
    fn dimension(&self) -> usize {
        self.linear.len()
    }

    fn value(&self, x: &[T]) -> T {
        let slope = |j: usize| self.hessian.row(j).dot(x).half() + self.linear[j];
        x.iter().enumerate().map(|(j, &x)| x * slope(j)).sum::<T>() + self.constant
    }

    fn add_gradient(&self, x: &[T], gradient: &mut [T]) {
        self.add_weighted_gradient(x, T::ONE, gradient);
    }

    fn smoothness(&self) -> Option<T> {
        Some(self.hessian.norm_bound())
    }

    fn form(&self) -> Form<'_, T> {
        Form::Quadratic(&self.hessian, &self.linear, self.constant)
    }
}
