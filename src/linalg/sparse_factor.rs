//! A sparse LDLᵀ factorisation whose pattern is analysed once and whose values change.

use std::sync::Arc;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::supernodal::SupernodalLdltRef;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering,
    factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMat};
use faer::{Par, Side};

use super::simplicial::Simplicial;
use super::vector::{self, vectorised};
use super::{Matrix, halt};
use crate::real::Real;

/// How much cheaper a multiply-add is in a dense product than in a scattered one, which takes about a nanosecond.
pub(crate) const DENSE_SPEED: f64 = 16.0;
/// With this many entries an ordering can take a good part of a second, and with ten times as many a factor.
const MANY_ENTRIES: usize = 200_000;
/// Dense kernels pay from about 100 multiply-adds for each entry of the factor. faer's unit is 40.
const SUPERNODAL: SupernodalThreshold = SupernodalThreshold(2.5);

/// The factor of a symmetric matrix that needs no pivoting: definite, or quasi-definite.
pub(crate) struct SparseFactor {
    upper: Arc<SymbolicSparseColMat<u32>>,
    symbolic: Arc<SymbolicCholesky<u32>>,
    factor: Vec<f64>,
    scratch: Option<Scratch>,
}

/// What the numeric factorisation needs, which is made at the first one.
enum Scratch {
    Simplicial(Simplicial),
    Supernodal(MemBuffer),
}

impl SparseFactor {
    /// Orders the upper triangle whose column j has the increasing rows `rows[starts[j]..starts[j + 1]]`.
    pub(crate) fn analyse(starts: Vec<u32>, rows: Vec<u32>) -> Option<Self> {
        halt::unless(halt::is_due, rows.len() > MANY_ENTRIES, || {
            let order = starts.len() - 1;
            let upper = SymbolicSparseColMat::new_checked(order, order, starts, None, rows);
            let symbolic = factorize_symbolic_cholesky(
                upper.as_ref(),
                Side::Upper,
                SymmetricOrdering::Amd,
                CholeskySymbolicParams { supernodal_flop_ratio_threshold: SUPERNODAL, ..Default::default() },
            );
            Some(Self {
                upper: Arc::new(upper),
                symbolic: Arc::new(symbolic.ok()?),
                factor: Vec::new(),
                scratch: None,
            })
        })?
    }

    /// The entries that the factor will have. Nothing of that size is allocated before `factorise`.
    pub(crate) fn entries(&self) -> usize {
        self.symbolic.len_val()
    }

    /// The row of each entry of the upper triangle.
    pub(crate) fn rows(&self) -> &[u32] {
        self.upper.row_idx()
    }

    /// When each pivot is eliminated.
    pub(crate) fn turns(&self) -> &[u32] {
        self.symbolic.perm().map_or(&[], |permutation| permutation.arrays().1)
    }

    /// What a factorisation and a few solves cost, in scattered multiply-adds.
    pub(crate) fn cost(&self) -> f64 {
        let products: f64 = match self.symbolic.raw() {
            SymbolicCholeskyRaw::Simplicial(factor) => {
                // Adjacent columns are taken together, which about halves the cost of their products.
                factor
                    .col_ptr()
                    .windows(2)
                    .map(|column| 0.25 * f64::from(column[1] - column[0]).powi(2))
                    .sum()
            }
            SymbolicCholeskyRaw::Supernodal(factor) => {
                let of_supernode = |k: usize| {
                    let width = f64::from(factor.supernode_end()[k] - factor.supernode_begin()[k]);
                    let height = factor.supernode(k).pattern().len() as f64 + 0.6 * width;
                    300.0 + height * height * (0.3 + 0.5 * width / DENSE_SPEED)
                };
                (0..factor.n_supernodes()).map(of_supernode).sum()
            }
        };
        products + 10.0 * self.entries() as f64
    }

    /// Factorises the matrix with these values. A pivot below `least`, counted with its sign, gets the size `repair`.
    pub(crate) fn factorise(&mut self, values: &[f64], signs: &[i8], least: f64, repair: f64) -> bool {
        if self.entries() <= 10 * MANY_ENTRIES {
            return self.factorise_here(values, signs, least, repair);
        }
        let (upper, symbolic, values, signs) =
            (self.upper.clone(), self.symbolic.clone(), values.to_vec(), signs.to_vec());
        let mut lent =
            Self { upper, symbolic, factor: std::mem::take(&mut self.factor), scratch: self.scratch.take() };
        let done = halt::unless(halt::is_due, true, move || {
            (lent.factorise_here(&values, &signs, least, repair), lent)
        });
        done.is_some_and(|(worked, lent)| {
            *self = lent;
            worked
        })
    }

    fn factorise_here(&mut self, values: &[f64], signs: &[i8], least: f64, repair: f64) -> bool {
        self.factor.resize(self.symbolic.len_val(), 0.0);
        let symbolic = &self.symbolic;
        let scratch = self.scratch.get_or_insert_with(|| match (symbolic.raw(), symbolic.perm()) {
            (SymbolicCholeskyRaw::Simplicial(factor), Some(order)) => Scratch::Simplicial(Simplicial::new(
                [(*self.upper).as_ref(), factor.factor()],
                order.arrays(),
            )),
            _ => Scratch::Supernodal(MemBuffer::new(
                symbolic.factorize_numeric_ldlt_scratch::<f64>(Par::Seq, Default::default()),
            )),
        });
        let scratch = match scratch {
            Scratch::Supernodal(scratch) => scratch,
            Scratch::Simplicial(own) => {
                return own.factorise(&mut self.factor, values, |k, pivot| {
                    let sign = f64::from(signs[k]);
                    if sign * pivot <= least && repair > 0.0 { sign * repair } else { pivot }
                });
            }
        };
        let regularisation = LdltRegularization {
            dynamic_regularization_signs: Some(signs),
            dynamic_regularization_delta: repair,
            dynamic_regularization_epsilon: least,
        };
        let matrix = SparseColMatRef::new((*self.upper).as_ref(), values);
        let stack = MemStack::new(scratch);
        self.symbolic
            .factorize_numeric_ldlt(
                &mut self.factor,
                matrix,
                Side::Upper,
                regularisation,
                Par::Seq,
                stack,
                Default::default(),
            )
            .is_ok()
    }

    /// Whether the last factorisation has a pivot of exactly this size.
    pub(crate) fn has_pivot(&self, size: f64) -> bool {
        match self.symbolic.raw() {
            SymbolicCholeskyRaw::Simplicial(factor) => factor.col_ptr()[..factor.ncols()]
                .iter()
                .any(|&start| self.factor[start as usize].abs() == size),
            SymbolicCholeskyRaw::Supernodal(factor) => (0..factor.n_supernodes()).any(|k| {
                let block = SupernodalLdltRef::new(factor, &self.factor).supernode(k).val();
                (0..block.ncols()).any(|j| block[(j, j)].abs() == size)
            }),
        }
    }

    /// Solves with the last factorisation, in place.
    pub(crate) fn solve(&mut self, side: &mut [f64]) {
        match (&mut self.scratch, self.symbolic.raw(), self.symbolic.perm()) {
            (Some(Scratch::Simplicial(own)), ..) => own.solve(&self.factor, side),
            (Some(_), SymbolicCholeskyRaw::Supernodal(factor), Some(order)) => {
                let order = order.arrays().0;
                let mut ordered = Vec::from_iter(order.iter().map(|&k| side[k as usize]));
                substitute(SupernodalLdltRef::new(factor, &self.factor), &mut ordered);
                order.iter().zip(ordered).for_each(|(&k, entry)| side[k as usize] = entry);
            }
            _ => (),
        }
    }

    /// Whether the matrix with these values is positive definite.
    fn is_definite(&self, values: &[f64]) -> bool {
        let mut factor = vec![0.0; self.entries()];
        let mut scratch =
            MemBuffer::new(self.symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default()));
        let (matrix, stack) =
            (SparseColMatRef::new((*self.upper).as_ref(), values), MemStack::new(&mut scratch));
        self.symbolic
            .factorize_numeric_llt(
                &mut factor,
                matrix,
                Side::Upper,
                Default::default(),
                Par::Seq,
                stack,
                Default::default(),
            )
            .is_ok()
    }
}

/// Solves with LDLᵀ. faer's own solve calls a dense kernel for each supernode, and most have one column.
fn substitute(factor: SupernodalLdltRef<u32, f64>, side: &mut [f64]) {
    let (symbolic, mut local) = (factor.symbolic(), Vec::new());
    // A supernode's own entries of the side, and then those of the rows below it.
    let gathered = |k: usize, side: &[f64], local: &mut Vec<f64>| {
        let own = symbolic.supernode_begin()[k] as usize..symbolic.supernode_end()[k] as usize;
        let below = symbolic.supernode(k).pattern();
        local.clear();
        local.extend_from_slice(&side[own.clone()]);
        local.extend(below.iter().map(|&i| side[i as usize]));
        let values = &factor.values()[symbolic.col_ptr_for_val()[k] as usize..][..own.len() * local.len()];
        (own, below, values.chunks_exact(local.len()).enumerate())
    };
    vectorised(
        #[inline(always)]
        || {
            for k in 0..symbolic.n_supernodes() {
                let (own, below, columns) = gathered(k, side, &mut local);
                for (j, column) in columns {
                    let known = local[j];
                    side[own.start + j] = known / column[j];
                    vector::add_scaled(&mut local[j + 1..], -known, &column[j + 1..]);
                }
                below.iter().zip(&local[own.len()..]).for_each(|(&i, &entry)| side[i as usize] = entry);
            }
            for k in (0..symbolic.n_supernodes()).rev() {
                let (own, _, columns) = gathered(k, side, &mut local);
                for (j, column) in columns.rev() {
                    local[j] -= vector::dot(&local[j + 1..], &column[j + 1..]);
                    side[own.start + j] = local[j];
                }
            }
        },
    );
}

/// With a unit diagonal, an eigenvalue this far below zero is put down to the digits that files print.
const PRINTED_SLACK: f64 = 1e-7;

/// Whether a symmetric matrix is positive semidefinite, up to the rounding of its entries.
pub(crate) fn is_semidefinite<T: Real>(symmetric: &Matrix<T>) -> bool {
    let order = symmetric.rows();
    let roots: Vec<f64> = (0..order).map(|j| symmetric.diagonal(j).to_f64().sqrt()).collect();
    let unit = symmetric.map(|i, j, entry| entry.to_f64() / roots[i] / roots[j]);
    if !unit.values().iter().all(|entry| entry.is_finite()) {
        return false;
    }
    let widest =
        (0..order).map(|j| unit.row(j).values.iter().map(|entry| entry.abs()).sum()).fold(0.0, f64::max);
    // A dominant diagonal settles it without a factor.
    if widest <= 2.0 {
        return true;
    }
    let (mut starts, mut rows, mut values) = (vec![0], Vec::new(), Vec::new());
    for j in 0..order {
        let above = unit.row(j).within(0..j);
        rows.extend(above.indices.iter().copied().chain([j as u32]));
        values.extend(
            above.values.iter().copied().chain([1.0 + widest * PRINTED_SLACK.max(4.0 * T::EPSILON.to_f64())]),
        );
        starts.push(rows.len() as u32);
    }
    SparseFactor::analyse(starts, rows).is_some_and(|factor| factor.is_definite(&values))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each of the first columns has one neighbour, in a full block that follows them.
    #[test]
    fn supernodes_of_one_column_and_of_many_solve_a_quasi_definite_system() {
        let (half, signs) = (300, Vec::from_iter((0..600).map(|k| if k < 300 { -1 } else { 1 })));
        let matrix = Matrix::from_fn(2 * half, 2 * half, |i, j| match (i.min(j), i.max(j)) {
            _ if i == j => f64::from(signs[i]) * (2.0 + (i % 5) as f64),
            (low, high) if low >= half => 1.0 / (1.0 + (high - low) as f64).powi(2),
            (low, high) => f64::from(low + half == high),
        });
        let (mut starts, mut rows, mut values) = (vec![0], Vec::new(), Vec::new());
        for column in (0..2 * half).map(|j| matrix.row(j).within(0..j + 1)) {
            rows.extend(column.indices);
            values.extend(column.values);
            starts.push(rows.len() as u32);
        }
        let mut factor = SparseFactor::analyse(starts, rows).unwrap();
        assert!(
            factor.factorise(&values, &signs, 0.0, 0.0)
                && matches!(factor.scratch, Some(Scratch::Supernodal(_)))
        );
        let expected = Vec::from_iter((0..2 * half).map(|k| (k as f64).sin()));
        let mut found = matrix.times(&expected);
        factor.solve(&mut found);
        assert!(vector::distance(&found, &expected) < 1e-12);
    }
}
