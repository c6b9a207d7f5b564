//! A sparse LDLᵀ factorisation whose pattern is analysed once and whose values change.

use std::sync::Arc;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::supernodal::SupernodalLdltRef;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, LdltRef, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering,
    factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMat};
use faer::{Conj, MatMut, Par, Side};

use super::simplicial::Simplicial;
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
        halt::unless_due(rows.len() > MANY_ENTRIES, || {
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
        let done =
            halt::unless_due(true, move || (lent.factorise_here(&values, &signs, least, repair), lent));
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
            _ => {
                let factorising =
                    symbolic.factorize_numeric_ldlt_scratch::<f64>(Par::Seq, Default::default());
                let solving = symbolic.solve_in_place_scratch::<f64>(1, Par::Seq);
                Scratch::Supernodal(MemBuffer::new(factorising.or(solving)))
            }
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
        let scratch = match &mut self.scratch {
            Some(Scratch::Supernodal(scratch)) => scratch,
            Some(Scratch::Simplicial(own)) => return own.solve(&self.factor, side),
            None => return,
        };
        let order = side.len();
        let side = MatMut::from_column_major_slice_mut(side, order, 1);
        LdltRef::new(&self.symbolic, &self.factor).solve_in_place_with_conj(
            Conj::No,
            side,
            Par::Seq,
            MemStack::new(scratch),
        );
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
