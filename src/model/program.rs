//! Linear, quadratic and quadratically constrained programs.

use crate::linalg::Matrix;
use crate::real::Real;

/// Whether an objective is to be made small or large.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sense {
    /// As small as possible.
    #[default]
    Minimize,
    /// As large as possible.
    Maximize,
}

/// The term ½xᵀPx that is added to one row of a [`Program`].
#[derive(Clone, Debug, PartialEq)]
pub struct QuadraticRow<T> {
    /// The row's position.
    pub row: usize,
    /// P as (row, column, value), with both triangles.
    pub entries: Vec<(usize, usize, T)>,
}

/// Optimise ½xᵀQx + cᵀx + constant subject to `row_lower` ≤ Ax ≤ `row_upper` and `lower` ≤ x ≤ `upper`.
///
/// A missing side is an infinity. Rows may have quadratic terms too.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Program<T> {
    /// The direction of the objective.
    pub sense: Sense,
    /// c.
    pub cost: Vec<T>,
    /// The objective's constant.
    pub constant: T,
    /// Q, with both triangles.
    pub quadratic: Option<Matrix<T>>,
    /// A.
    pub matrix: Matrix<T>,
    /// The least value of each row.
    pub row_lower: Vec<T>,
    /// The greatest value of each row.
    pub row_upper: Vec<T>,
    /// The quadratic terms of rows.
    pub quadratic_rows: Vec<QuadraticRow<T>>,
    /// The least value of each variable.
    pub lower: Vec<T>,
    /// The greatest value of each variable.
    pub upper: Vec<T>,
    /// A name for each variable, or none at all.
    pub column_names: Vec<String>,
    /// A name for each row, or none at all.
    pub row_names: Vec<String>,
}

impl<T: Real> Program<T> {
    /// Minimise cᵀx over free variables, subject to `row_lower` ≤ Ax ≤ `row_upper`.
    pub fn new(cost: Vec<T>, matrix: impl Into<Matrix<T>>, row_lower: Vec<T>, row_upper: Vec<T>) -> Self {
        Self {
            sense: Sense::Minimize,
            constant: T::ZERO,
            quadratic: None,
            matrix: matrix.into(),
            row_lower,
            row_upper,
            quadratic_rows: Vec::new(),
            lower: vec![-T::INFINITY; cost.len()],
            upper: vec![T::INFINITY; cost.len()],
            column_names: Vec::new(),
            row_names: Vec::new(),
            cost,
        }
    }
}
