use super::row_loss::{RowLoss, smooth_from_rows};
use crate::error::Result;
use crate::linalg::LinearMap;
use crate::real::Real;

/// ½‖Ax − b‖².
#[derive(Clone, Debug)]
pub struct LeastSquares<T> {
    matrix: LinearMap<T>,
    losses: Vec<RowLoss<T>>,
}

impl<T: Real> LeastSquares<T> {
    /// Fails unless there is one finite target for each row.
    pub fn new(matrix: impl Into<LinearMap<T>>, targets: &[T]) -> Result<Self> {
        let matrix = matrix.into();
        let losses =
            RowLoss::for_rows(&matrix, targets, |target| RowLoss::Huber { target, threshold: T::INFINITY })?;
        Ok(Self { matrix, losses })
    }
}

smooth_from_rows!(LeastSquares);
