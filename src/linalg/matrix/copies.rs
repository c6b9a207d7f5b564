//! Matrices made from others: in another storage, stacked, cut or mapped.

use std::sync::Arc;

use super::Matrix;
use crate::linalg::compressed::Compressed;
use crate::linalg::dense::Dense;
use crate::real::Real;

/// A matrix is worth keeping densely from this many entries on, if that takes less memory.
const LEAST_DENSE: usize = 4096;

impl<T: Real> Matrix<T> {
    /// The matrix without indices, if it is large and they take more memory than its zeros would. An only copy is changed in place.
    pub(crate) fn dense_if_smaller(self) -> Self {
        let (rows, columns) = (self.rows(), self.columns());
        if self.0.head.is_some() || rows * columns < LEAST_DENSE || 3 * self.nonzeros() < 2 * rows * columns {
            return self;
        }
        let by_row = Arc::try_unwrap(self.0).map_or_else(|shared| shared.by_row.clone(), |own| own.by_row);
        let (starts, indices, mut values) = by_row.into_raw_storage();
        values.reserve_exact(rows * columns - values.len());
        values.resize(rows * columns, T::ZERO);
        for i in (0..rows).rev() {
            for entry in (starts[i]..starts[i + 1]).rev() {
                values.swap(entry, i * columns + indices[entry] as usize);
            }
        }
        Self::of_dense(rows, columns, values)
    }

    /// The matrix with no zero stored among dense rows.
    pub(crate) fn compressed(&self) -> Self {
        if self.0.head.is_none() {
            return self.clone();
        }
        Self::assemble(self.rows(), self.columns(), |i, push| {
            self.row(i).iter().for_each(|(j, value)| push(j, value))
        })
    }

    /// The matrices one above the other. Each has `columns` columns or fewer.
    pub(crate) fn stack(columns: usize, parts: &[Self]) -> Self {
        if let [only] = parts
            && only.columns() == columns
        {
            return only.clone();
        }
        let mut parts = parts.iter().filter(|part| part.rows() > 0).peekable();
        let first = parts.next_if(|first| first.columns() == columns).cloned();
        let head = first.as_ref().and_then(|first| first.0.head.clone());
        let parts: Vec<Self> = first.into_iter().chain(parts.map(Self::compressed)).collect();
        let entries = parts.iter().map(|part| part.0.by_row.nnz()).sum();
        let (mut starts, mut indices, mut values) =
            (vec![0], Vec::with_capacity(entries), Vec::with_capacity(entries));
        for rows in parts.iter().map(|part| &part.0.by_row) {
            starts.extend(rows.indptr().raw_storage()[1..].iter().map(|start| start + indices.len()));
            indices.extend_from_slice(rows.indices());
            values.extend_from_slice(rows.data());
        }
        Self::join(head, Compressed::new((starts.len() - 1, columns), starts, indices, values))
    }

    /// Each row times its factor, and with one more entry `last` before that, if there is one.
    pub(crate) fn with_rows_scaled(&self, factor: impl Fn(usize) -> T, last: Option<T>) -> Self {
        let (rows, columns) = (self.rows(), self.columns() + usize::from(last.is_some()));
        if self.only_dense().is_none() {
            return Self::assemble(rows, columns, |i, push| {
                let (factor, last) = (factor(i), last.map(|last| (columns - 1, last)));
                self.row(i).iter().chain(last).for_each(|(j, value)| push(j, factor * value))
            });
        }
        let mut values = Vec::with_capacity(rows * columns);
        for (i, factor) in (0..rows).map(factor).enumerate() {
            values.extend(self.row(i).values.iter().map(|&value| factor * value));
            values.extend(last.map(|last| factor * last));
        }
        Self::of_dense(rows, columns, values)
    }

    /// These rows, and these columns, which increase.
    pub(crate) fn submatrix(&self, rows: &[usize], columns: &[usize]) -> Self {
        let mut places = vec![None; self.columns()];
        columns.iter().enumerate().for_each(|(k, &j)| places[j] = Some(k as u32));
        self.selection(&Vec::from_iter(rows.iter().copied().map(Some)), &places, columns.len())
    }

    /// These rows, with `None` for an empty one. Each column moves to its place, in order, or is dropped if it has none.
    ///
    /// It is `assemble` without a call for each entry, which a warm solve would notice.
    pub(crate) fn selection(&self, rows: &[Option<usize>], places: &[Option<u32>], columns: usize) -> Self {
        let most = rows.iter().flatten().map(|&i| self.row(i).len()).sum();
        let (mut indices, mut values) = (Vec::with_capacity(most), Vec::with_capacity(most));
        let mut starts = Vec::with_capacity(rows.len() + 1);
        starts.push(0);
        for row in rows {
            if let Some(i) = *row {
                for (j, value) in self.row(i).iter() {
                    if let Some(place) = places[j].filter(|_| value != T::ZERO) {
                        indices.push(place);
                        values.push(value);
                    }
                }
            }
            starts.push(indices.len());
        }
        Self::of_compressed(columns, starts, indices, values)
    }

    /// The matrix without its other rows.
    pub(crate) fn keeping_rows(&self, kept: &[usize]) -> Self {
        if kept.last().is_some_and(|last| last + 1 == kept.len()) {
            return self.slice(0..kept.len()).dense_if_smaller();
        }
        let copy = |k: usize, push: &mut dyn FnMut(usize, T)| {
            self.row(kept[k]).iter().for_each(|(j, value)| push(j, value))
        };
        Self::assemble(kept.len(), self.columns(), copy).dense_if_smaller()
    }

    /// Some of the rows. They are copied, unless they are all the rows or all the dense ones.
    pub(crate) fn slice(&self, rows: std::ops::Range<usize>) -> Self {
        if rows.len() == self.rows() {
            return self.clone();
        }
        if rows == (0..self.dense_rows()) {
            return Self::join(
                self.0.head.clone(),
                Self::assemble(0, self.columns(), |_, _| ()).0.by_row.clone(),
            );
        }
        Self::assemble(rows.len(), self.columns(), |i, push| {
            self.row(rows.start + i).iter().for_each(|(j, value)| push(j, value))
        })
    }

    /// The same pattern, with each entry replaced by a function of its row, column and value.
    pub fn map<U: Real>(&self, entry: impl Fn(usize, usize, T) -> U) -> Matrix<U> {
        self.map_rows(&|i, values| values.extend(self.row(i).iter().map(|(j, value)| entry(i, j, value))))
    }

    /// `append` adds the new values of one row. One copy serves all the closures.
    #[inline(never)]
    fn map_rows<U: Real>(&self, append: &dyn Fn(usize, &mut Vec<U>)) -> Matrix<U> {
        let mapped = |rows: std::ops::Range<usize>, entries: usize| {
            let mut values = Vec::with_capacity(entries);
            rows.for_each(|i| append(i, &mut values));
            values
        };
        let (by_row, first, columns) = (&self.0.by_row, self.dense_rows(), self.columns());
        let head =
            (first > 0).then(|| Arc::new(Dense::new(first, columns, mapped(0..first, first * columns))));
        let (starts, values) =
            (by_row.indptr().raw_storage().to_vec(), mapped(first..self.rows(), by_row.nnz()));
        Matrix::join(head, Compressed::new(by_row.shape(), starts, by_row.indices().to_vec(), values))
    }

    /// The product with a matrix, by Gustavson's method.
    pub(crate) fn product(&self, other: &Self) -> Self {
        let (mut sums, mut touched) = (vec![None; other.columns()], Vec::new());
        Self::assemble(self.rows(), other.columns(), |i, push| {
            for (k, factor) in self.row(i).iter() {
                for (j, entry) in other.row(k).iter() {
                    touched.extend(sums[j].is_none().then_some(j));
                    *sums[j].get_or_insert(T::ZERO) += factor * entry;
                }
            }
            touched.sort_unstable();
            touched.drain(..).for_each(|j| push(j, sums[j].take().unwrap_or(T::ZERO)));
        })
    }

    /// The matrix in `f64`, shared and not copied if it already is.
    pub(crate) fn to_f64(&self) -> Matrix<f64> {
        (self as &dyn std::any::Any)
            .downcast_ref()
            .cloned()
            .unwrap_or_else(|| self.map(|_, _, entry| entry.to_f64()))
    }

    /// The transpose.
    pub fn transposed(&self) -> Self {
        match self.0.head {
            Some(_) => self.gather(&(0..self.columns()).collect::<Vec<_>>(), |_, value| value),
            None => Self::wrap(self.by_column().clone().transpose_into()),
        }
    }
}
