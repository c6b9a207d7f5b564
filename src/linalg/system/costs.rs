//! What each way of factorising would cost, and whether a sparse ordering is worth computing.

use super::matrices::MOST_ENTRIES;
use crate::linalg::{DENSE_SPEED, Matrix};
use crate::real::Real;

/// The sparse factor eliminates nothing beforehand. Where rows are to be kept, that is worth a millisecond.
const KEEPING_ROWS: f64 = 1e6;

/// What a factorisation would cost in each way, or infinity where it does not apply or fit.
#[derive(Clone, Copy)]
pub(crate) struct Costs {
    pub(crate) columns: f64,
    pub(crate) rows: f64,
    /// Whether the pattern is thin enough for a sparse ordering to be worth computing.
    pub(crate) may_be_sparse: bool,
    /// An ordering's work grows with the squares of the rows' lengths. This much is about a solve's worth of factors.
    ordering: f64,
    /// Whether most rows that couple variables are long, so that an ordering could eliminate few of them cheaply.
    has_long_rows: bool,
}

impl Costs {
    /// Whether some factor may fit in memory.
    pub(crate) fn may_fit(&self) -> bool {
        self.may_be_sparse || self.columns.min(self.rows).is_finite()
    }

    pub(crate) fn of<T: Real>(matrix: &Matrix<T>, quadratic: Option<&Matrix<T>>) -> Self {
        let squares = |lengths: &mut dyn Iterator<Item = usize>| {
            lengths.map(|length| 0.5 * (length as f64).powi(2)).sum::<f64>()
        };
        let row_products = squares(&mut (0..matrix.rows()).map(|i| matrix.row(i).len()));
        let column_products = squares(&mut (0..matrix.columns()).map(|j| matrix.column_length(j)));
        let dense = |order: usize, lines: usize, products: f64| {
            let size = order as f64;
            let gram = products.min(0.5 * size * size * lines as f64 / DENSE_SPEED);
            if size * size > 0.5 * MOST_ENTRIES as f64 {
                f64::INFINITY
            } else {
                gram + size * size * (1.0 + size / (6.0 * DENSE_SPEED))
            }
        };
        // An ordering puts a few dense lines last, where they fill nothing in.
        let dense_length = 10 * (matrix.rows() + matrix.columns()).isqrt();
        let are_thin = |lines: usize, length: &dyn Fn(usize) -> usize| {
            let are_few = 4 * (0..lines).filter(|&k| length(k) > dense_length).count() <= lines;
            let mut counted = (0..lines).map(length).filter(|&length| !are_few || length <= dense_length);
            squares(&mut counted) <= 15.0 * matrix.nonzeros() as f64
        };
        let coupling_rows = (0..matrix.rows()).filter(|&i| matrix.row(i).len() > 1).count();
        let is_diagonal = quadratic.is_none_or(|quadratic| quadratic.triplets().all(|(i, j, _)| i == j));
        Self {
            columns: dense(matrix.columns(), matrix.rows(), row_products),
            rows: if is_diagonal {
                dense(coupling_rows, matrix.columns(), column_products)
            } else {
                f64::INFINITY
            },
            has_long_rows: 4 * (0..matrix.rows()).filter(|&i| matrix.row(i).len() > 8).count()
                > 3 * coupling_rows,
            ordering: 2.0 * row_products,
            may_be_sparse: matrix.nonzeros() <= 200_000
                || are_thin(matrix.rows(), &|i| matrix.row(i).len())
                || are_thin(matrix.columns(), &|j| matrix.column_length(j)),
        }
    }

    /// The costs with a dense block on each clique. `keeps_columns` says that eliminating C would lose W⁻¹ to rounding.
    pub(crate) fn among(mut self, cliques: &[Vec<usize>], columns: usize, keeps_columns: bool) -> Self {
        if keeps_columns && self.may_be_sparse {
            self.rows += KEEPING_ROWS;
        }
        if !cliques.is_empty() {
            (self.rows, self.may_be_sparse) = (f64::INFINITY, true);
        }
        if cliques.iter().any(|clique| clique.last() >= Some(&columns)) {
            self.columns = f64::INFINITY;
        }
        self
    }

    /// That of the cheapest dense factor which may be used.
    pub(super) fn dense(&self, keeps_rows: bool) -> f64 {
        if keeps_rows { self.rows } else { self.columns.min(self.rows) }
    }

    /// An ordering costs some hundreds for each entry, and is then used for a few dozen factorisations.
    pub(crate) fn is_worth_ordering(
        &self,
        matrix: &Matrix<f64>,
        cliques: &[Vec<usize>],
        keeps_rows: bool,
    ) -> bool {
        let dense = self.dense(keeps_rows);
        let has_long_rows = self.has_long_rows && (KEEPING_ROWS..self.ordering).contains(&self.rows);
        let is_full =
            dense.is_finite() && cliques.iter().any(|clique| 4 * clique.len() > 3 * matrix.columns());
        self.may_be_sparse && !has_long_rows && !is_full && (keeps_rows || dense > 30.0 * matrix.pass_cost())
    }

    pub(crate) fn prefers_sparse(&self, sparse_cost: f64, keeps_rows: bool) -> bool {
        sparse_cost < self.dense(keeps_rows) + if keeps_rows { KEEPING_ROWS } else { 0.0 }
    }
}
