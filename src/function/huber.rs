use super::row_loss::{RowLoss, smooth_from_rows};
use crate::error::{Result, positive};
use crate::linalg::LinearMap;
use crate::real::Real;

/// The sum over the residuals r of Ax − b of ½r² up to a threshold δ, and δ(|r| − δ/2) beyond.
#[derive(Clone, Debug)]
pub struct Huber<T> {
    matrix: LinearMap<T>,
    losses: Vec<RowLoss<T>>,
}

impl<T: Real> Huber<T> {
    /// Fails unless there is one finite target for each row, and the threshold is finite and positive.
    pub fn new(matrix: impl Into<LinearMap<T>>, targets: &[T], threshold: T) -> Result<Self> {
        let (matrix, threshold) = (matrix.into(), positive("the Huber threshold", threshold)?);
        let losses = RowLoss::for_rows(&matrix, targets, |target| RowLoss::Huber { target, threshold })?;
        Ok(Self { matrix, losses })
    }
}

smooth_from_rows!(Huber);
