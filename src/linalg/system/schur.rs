//! The matrix of all ⟨Fᵢ, G·Fⱼ·G⟩, for sparse symmetric Fᵢ and a dense G.

use std::f64::consts::FRAC_1_SQRT_2;

use faer::Mat;

use crate::linalg::{DENSE_SPEED, Matrix, cubic, halt, packed, vector};

/// c·(eₚe_qᵀ + e_qeₚᵀ).
#[derive(Clone, Copy)]
struct Term {
    p: u32,
    q: u32,
    c: f64,
}

pub(super) struct Schur {
    /// Each matrix's index and its terms by increasing q. The fullest come first.
    matrices: Vec<(usize, Vec<Term>)>,
}

impl Schur {
    /// Each row is one packed matrix.
    pub(super) fn new(rows: &Matrix<f64>) -> Self {
        let places: Vec<(usize, usize)> = packed::entries((2 * rows.columns()).isqrt()).collect();
        let term = |(k, entry): (usize, f64)| {
            let (p, q) = places[k];
            Term { p: p as u32, q: q as u32, c: entry * if p == q { 0.5 } else { FRAC_1_SQRT_2 } }
        };
        let mut matrices: Vec<(usize, Vec<Term>)> =
            (0..rows.rows()).map(|i| (i, rows.row(i).iter().map(term).collect())).collect();
        matrices.sort_by_key(|(_, terms)| std::cmp::Reverse(terms.len()));
        Self { matrices }
    }

    /// The lower triangle. A matrix is paired with the later ones term by term, unless forming G·F·G is cheaper.
    pub(super) fn lower(&self, g: &Mat<f64>) -> Mat<f64> {
        let (order, count) = (g.nrows(), self.matrices.len());
        let mut lower = Mat::zeros(count, count);
        let mut left: usize = self.matrices.iter().map(|(_, terms)| terms.len()).sum();
        for (k, (j, terms)) in self.matrices.iter().enumerate() {
            if left * terms.len() > 100_000 && halt::is_due() {
                break;
            }
            let columns = terms.chunk_by(|a, b| a.q == b.q);
            let forming =
                (order * order) as f64 * (0.5 + columns.clone().count() as f64 / DENSE_SPEED) + 300.0;
            let mut note = |i: usize, sum: f64| lower[(i.max(*j), i.min(*j))] += 2.0 * sum;
            if forming < (left * terms.len().saturating_sub(1)) as f64 {
                let half = half_product(g, columns.collect());
                let pair = |&Term { p, q, c }: &Term| {
                    c * (half[(p as usize, q as usize)] + half[(q as usize, p as usize)])
                };
                self.matrices[k..].iter().for_each(|(i, others)| note(*i, others.iter().map(pair).sum()));
            } else {
                for own in terms {
                    let (u, v) = (g.col_as_slice(own.p as usize), g.col_as_slice(own.q as usize));
                    let pair = |&Term { p, q, c }: &Term| {
                        c * (u[p as usize] * v[q as usize] + u[q as usize] * v[p as usize])
                    };
                    self.matrices[k..]
                        .iter()
                        .for_each(|(i, others)| note(*i, own.c * others.iter().map(pair).sum::<f64>()));
                }
            }
            left -= terms.len();
        }
        lower
    }
}

/// T with G·F·G = T + Tᵀ, from the terms of each column of F that has any.
fn half_product(g: &Mat<f64>, columns: Vec<&[Term]>) -> Mat<f64> {
    let [mut left, mut right] = [(); 2].map(|()| Mat::zeros(g.nrows(), columns.len()));
    for (k, terms) in columns.into_iter().enumerate() {
        left.col_as_slice_mut(k).copy_from_slice(g.col_as_slice(terms[0].q as usize));
        terms.iter().for_each(|term| {
            vector::add_scaled(right.col_as_slice_mut(k), term.c, g.col_as_slice(term.p as usize))
        });
    }
    cubic::product(left.as_ref(), right.transpose())
}
