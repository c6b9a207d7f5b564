//! Leaving out the rows of a program that constrain nothing, and the fixed variables that appear nowhere.

use super::Transform;
use crate::function::Piece;
use crate::linalg::vector;
use crate::problem::{BlockSum, Pair, Problem, Terms};
use crate::real::Real;

#[derive(Debug)]
pub(super) struct Compaction<T> {
    rows: Vec<usize>,
    columns: Vec<usize>,
    /// Zero multipliers, and the fixed variables' values.
    rest: Pair<T>,
}

fn picked<V: Copy>(all: &[V], kept: &[usize]) -> Vec<V> {
    kept.iter().map(|&k| all[k]).collect()
}

impl<T: Real> Compaction<T> {
    /// `None` if the program has a nonlinear row.
    pub(super) fn of(problem: &Problem<T>) -> Option<Self> {
        let terms = Some(problem.terms()).filter(|terms| terms.curved.is_empty())?;
        let in_joint = terms.outer.in_joint();
        // Read by rows, so that a matrix about to be replaced is not transposed.
        let mut is_used = vec![false; problem.variables()];
        for i in 0..terms.matrix.rows() {
            terms.matrix.row(i).indices.iter().for_each(|&j| is_used[j as usize] = true);
        }
        let is_needed = |j: usize| {
            let costs = terms.linear[j] != T::ZERO
                || terms.ridge[j] > T::ZERO
                || terms.quadratic.as_ref().is_some_and(|own| !own.row(j).is_empty());
            j == 0 || costs || !terms.regularizer.pieces[j].is_equality() || is_used[j]
        };
        Some(Self {
            rows: vector::places_where(in_joint.len(), |i| {
                in_joint[i] || terms.outer.pieces[i] != Piece::FREE
            }),
            columns: vector::places_where(problem.variables(), is_needed),
            rest: Pair { x: problem.origin(), multipliers: vec![T::ZERO; in_joint.len()] },
        })
    }
}

impl<T: Real> Transform<T> for Compaction<T> {
    fn apply(&self, problem: &Problem<T>) -> Problem<T> {
        let terms = problem.terms();
        let joints = terms
            .outer
            .joints
            .iter()
            .map(|joint| joint.moved(|i| self.rows.partition_point(|&kept| kept < i)));
        Problem::from_terms(Terms {
            matrix: terms.matrix.submatrix(&self.rows, &self.columns),
            quadratic: terms
                .quadratic
                .as_ref()
                .map(|quadratic| quadratic.submatrix(&self.columns, &self.columns)),
            linear: picked(&terms.linear, &self.columns),
            ridge: picked(&terms.ridge, &self.columns),
            regularizer: BlockSum {
                pieces: picked(&terms.regularizer.pieces, &self.columns),
                joints: Vec::new(),
            },
            outer: BlockSum { pieces: picked(&terms.outer.pieces, &self.rows), joints: joints.collect() },
            constant: terms.constant,
            fit: Vec::new(),
            opaque: Vec::new(),
            loss_rows: 0,
            curved: Vec::new(),
            has_rounded_rows: false,
            norms: Default::default(),
        })
    }

    fn forward(&self, pair: Pair<T>) -> Pair<T> {
        Pair { x: picked(&pair.x, &self.columns), multipliers: picked(&pair.multipliers, &self.rows) }
    }

    fn postsolve(&self, pair: Pair<T>) -> Pair<T> {
        let mut whole = self.rest.clone();
        self.columns.iter().zip(pair.x).for_each(|(&j, entry)| whole.x[j] = entry);
        self.rows.iter().zip(pair.multipliers).for_each(|(&i, entry)| whole.multipliers[i] = entry);
        whole
    }
}
