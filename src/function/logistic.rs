use super::row_loss::{RowLoss, smooth_from_rows};
use crate::error::{Error, Result};
use crate::linalg::{LinearMap, Matrix};
use crate::real::Real;

/// Σ ln(1 + exp(−bᵢ⟨aᵢ, x⟩)).
#[derive(Clone, Debug)]
pub struct Logistic<T> {
    matrix: LinearMap<T>,
    losses: Vec<RowLoss<T>>,
}

impl<T: Real> Logistic<T> {
    /// Fails unless there is one label for each row, and each is 1 or −1.
    pub fn new(matrix: impl Into<LinearMap<T>>, labels: &[T]) -> Result<Self> {
        if let Some(label) = labels.iter().find(|label| label.abs() != T::ONE) {
            return Err(Error::invalid("a logistic label", format!("must be 1 or -1, but is {label}")));
        }
        let matrix = matrix.into();
        let losses = RowLoss::for_rows(&matrix, labels, |label| RowLoss::Logistic { label, weight: T::ONE })?;
        Ok(Self { matrix, losses })
    }

    /// The same with a positive weight for each row, and a sign that has been checked.
    pub(crate) fn weighted(matrix: Matrix<T>, rows: impl Iterator<Item = (T, T)>) -> Self {
        Self {
            matrix: matrix.into(),
            losses: rows.map(|(label, weight)| RowLoss::Logistic { label, weight }).collect(),
        }
    }
}

smooth_from_rows!(Logistic);
