//! The one matrix type that dense and sparse input both become.

mod build;
mod copies;

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use super::compressed::{Compressed, line};
use super::dense::Dense;
use super::sliced::Sliced;
use super::{Line, product, vector};
use crate::error::{Result, require_finite};
use crate::real::Real;

/// An immutable matrix that is cheap to clone and can be read by rows and by columns.
///
/// It converts from nalgebra's `DMatrix` and sprs's `CsMat`. Storage is compressed, with 32-bit
/// indices, so a side is at most 2³¹ − 1. [`from_dense`](Self::from_dense) keeps dense data as it is.
///
/// ```
/// let a = ipalm::Matrix::from_rows(&[[3.0, 0.0], [0.0, 4.0]])?;
/// assert_eq!(a.times(&[1.0, 1.0]), [3.0, 4.0]);
/// assert!((4.0..4.1).contains(&a.norm_bound()));
/// # Ok::<(), ipalm::Error>(())
/// ```
///
/// # Panics
///
/// As in indexing a slice, the products panic on a vector whose length does not match the matrix.
#[derive(Clone, Debug)]
pub struct Matrix<T>(Arc<Storage<T>>);

#[derive(Debug)]
struct Storage<T> {
    /// The first rows, if they are dense. Stacking other rows below them does not copy them.
    head: Option<Arc<Dense<T>>>,
    /// The other rows.
    by_row: Compressed<T>,
    by_column: OnceLock<Compressed<T>>,
    sliced: OnceLock<Option<Sliced<T>>>,
    /// All the rows compressed, for whole columns of a matrix that has both kinds.
    merged: OnceLock<Matrix<T>>,
    column_norms: OnceLock<Vec<T>>,
}

impl<T: Real> Matrix<T> {
    /// The most rows or columns that a matrix can have.
    pub(crate) const MAX_DIMENSION: usize = i32::MAX as usize;

    fn join(head: Option<Arc<Dense<T>>>, by_row: Compressed<T>) -> Self {
        let (by_column, sliced, merged, column_norms) = Default::default();
        Self(Arc::new(Storage { head, by_row, by_column, sliced, merged, column_norms }))
    }

    fn wrap(by_row: Compressed<T>) -> Self {
        Self::join(None, by_row)
    }

    pub(super) fn of_compressed(
        columns: usize,
        starts: Vec<usize>,
        indices: Vec<u32>,
        values: Vec<T>,
    ) -> Self {
        Self::wrap(Compressed::new((starts.len() - 1, columns), starts, indices, values))
    }

    pub(super) fn of_dense(
        rows: usize,
        columns: usize,
        values: impl AsRef<[T]> + Send + Sync + 'static,
    ) -> Self {
        let head = (rows * columns > 0).then(|| Arc::new(Dense::new(rows, columns, values)));
        let rest = if head.is_some() { 0 } else { rows };
        Self::join(head, Compressed::new((rest, columns), vec![0; rest + 1], Vec::new(), Vec::new()))
    }

    /// The number of rows.
    #[inline]
    pub fn rows(&self) -> usize {
        self.dense_rows() + self.0.by_row.rows()
    }

    /// How many of the first rows are dense.
    #[inline]
    pub(crate) fn dense_rows(&self) -> usize {
        self.0.head.as_ref().map_or(0, |head| head.rows)
    }

    pub(super) fn head(&self) -> Option<&Dense<T>> {
        self.0.head.as_deref()
    }

    /// The dense rows, if there are no others.
    pub(super) fn only_dense(&self) -> Option<&Dense<T>> {
        self.head().filter(|_| self.0.by_row.rows() == 0)
    }

    /// Whether the two share all their storage.
    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || self.only_dense().zip(other.only_dense()).is_some_and(|(own, other)| std::ptr::eq(own, other))
    }

    /// Whether the two have the same entries, and no dense rows.
    pub(crate) fn equals(&self, other: &Self) -> bool {
        self.dense_rows() + other.dense_rows() == 0 && self.0.by_row == other.0.by_row
    }

    /// The number of columns.
    #[inline]
    pub fn columns(&self) -> usize {
        self.0.by_row.cols()
    }

    /// The number of stored entries, less the zeros of dense rows.
    pub fn nonzeros(&self) -> usize {
        self.head().map_or(0, |head| head.sizes().nonzeros) + self.0.by_row.nnz()
    }

    /// The multiply-adds of a product, with the two vectors' entries.
    pub(crate) fn pass_cost(&self) -> f64 {
        (self.nonzeros() + self.rows() + self.columns()) as f64
    }

    pub(crate) fn values(&self) -> Cow<'_, [T]> {
        match (self.only_dense(), self.head()) {
            (Some(dense), _) => dense.values().into(),
            (_, Some(head)) => [head.values(), self.0.by_row.data()].concat().into(),
            _ => self.0.by_row.data().into(),
        }
    }

    pub(crate) fn require_finite(&self, name: &str) -> Result<()> {
        let doubtful = self.head().filter(|head| !vector::largest(&head.sizes().column_sums).is_finite());
        require_finite(name, doubtful.map_or(&[], Dense::values))?;
        require_finite(name, self.0.by_row.data())
    }

    /// Every entry that [`nonzeros`](Self::nonzeros) counts as (row, column, value), row by row.
    pub fn triplets(&self) -> impl Iterator<Item = (usize, usize, T)> {
        let entries = (0..self.rows()).flat_map(|i| self.row(i).iter().map(move |(j, value)| (i, j, value)));
        entries.filter(|&(i, _, value)| value != T::ZERO || i >= self.dense_rows())
    }

    /// Row `i`. Like indexing a slice, this panics past the last one.
    #[inline(always)]
    pub(crate) fn row(&self, i: usize) -> Line<'_, T> {
        match self.head() {
            None => line(&self.0.by_row, i),
            Some(head) if i < head.rows => head.row(i),
            Some(head) => line(&self.0.by_row, i - head.rows),
        }
    }

    /// The entry (j, j).
    pub(crate) fn diagonal(&self, j: usize) -> T {
        self.row(j).within(j..j + 1).values.first().copied().unwrap_or(T::ZERO)
    }

    /// Column `j`. Like indexing a slice, this panics past the last one. Columns are a second copy of the entries.
    #[inline(always)]
    pub(crate) fn column(&self, j: usize) -> Line<'_, T> {
        if self.0.head.is_none() { line(self.by_column(), j) } else { self.column_through_dense_rows(j) }
    }

    #[inline(never)]
    fn column_through_dense_rows(&self, j: usize) -> Line<'_, T> {
        match self.only_dense() {
            Some(dense) => dense.column(j),
            None => self.0.merged.get_or_init(|| self.transposed()).row(j),
        }
    }

    /// The row and the value of each entry of column `j`, with no copy of dense rows.
    pub(crate) fn column_entries(&self, j: usize) -> impl Iterator<Item = (usize, T)> {
        let (first, rest) = (self.dense_rows(), line(self.by_column(), j).iter());
        let of_head = self.head().map_or(&[][..], |head| &head.values()[j..]).iter().step_by(self.columns());
        of_head.copied().enumerate().chain(rest.map(move |(i, value)| (first + i, value)))
    }

    /// The entries of column `j` below the dense rows, with their rows counted from there.
    #[inline(always)]
    pub(super) fn column_below_dense_rows(&self, j: usize) -> Line<'_, T> {
        line(self.by_column(), j)
    }

    /// The number of stored entries in column `j`.
    #[inline]
    pub(crate) fn column_length(&self, j: usize) -> usize {
        self.dense_rows() + line(self.by_column(), j).len()
    }

    /// The Euclidean norm of each column.
    pub(crate) fn column_norms(&self) -> &[T] {
        let norm = |j: usize| {
            let rest = line(self.by_column(), j);
            let Some(head) = self.head() else { return vector::norm(rest.values) };
            let squares = T::of(head.sizes().column_squares[j]) + rest.norm_squared();
            if vector::is_well_within_range(squares) {
                return squares.sqrt();
            }
            vector::norm(&self.column_entries(j).map(|(_, value)| value).collect::<Vec<T>>())
        };
        self.0.column_norms.get_or_init(|| (0..self.columns()).map(norm).collect())
    }

    #[inline]
    fn by_column(&self) -> &Compressed<T> {
        self.0.by_column.get_or_init(|| self.0.by_row.to_other_storage())
    }

    /// Writes Ax to `product`. `x` has an entry for each column and `product` one for each row.
    pub fn multiply(&self, x: &[T], product: &mut [T]) {
        assert_eq!(
            (product.len(), x.len()),
            (self.rows(), self.columns()),
            "the vectors do not fit the matrix"
        );
        let (of_head, of_rest) = product.split_at_mut(self.dense_rows());
        self.head().inspect(|head| head.multiply(x, of_head));
        product::multiply(&self.0.by_row, self.by_column(), x, of_rest);
    }

    /// Writes Ax, for a caller that has dozens of dense vectors to multiply. That may be worth a copy of the matrix.
    pub(crate) fn multiply_one_of_many(&self, x: &[T], product: &mut [T]) {
        match self.0.sliced.get_or_init(|| Sliced::of(&self.0.by_row).filter(|_| self.0.head.is_none())) {
            Some(sliced) => sliced.multiply(x, product),
            None => self.multiply(x, product),
        }
    }

    /// Writes Aᵀy to `product`. `y` has an entry for each row and `product` one for each column.
    pub fn multiply_transposed(&self, y: &[T], product: &mut [T]) {
        assert_eq!(
            (y.len(), product.len()),
            (self.rows(), self.columns()),
            "the vectors do not fit the matrix"
        );
        let Some(head) = self.head() else {
            return product::multiply(self.by_column(), &self.0.by_row, y, product);
        };
        head.multiply_transposed(&y[..head.rows], product);
        if head.rows < y.len() {
            let mut of_rest = vec![T::ZERO; product.len()];
            product::multiply(self.by_column(), &self.0.by_row, &y[head.rows..], &mut of_rest);
            vector::add_scaled(product, T::ONE, &of_rest);
        }
    }

    /// Ax.
    pub fn times(&self, x: &[T]) -> Vec<T> {
        let mut product = vec![T::ZERO; self.rows()];
        self.multiply(x, &mut product);
        product
    }

    /// Aᵀy.
    pub fn transposed_times(&self, y: &[T]) -> Vec<T> {
        let mut product = vec![T::ZERO; self.columns()];
        self.multiply_transposed(y, &mut product);
        product
    }
}

impl<T: Real> From<&Matrix<T>> for Matrix<T> {
    fn from(matrix: &Matrix<T>) -> Self {
        matrix.clone()
    }
}
