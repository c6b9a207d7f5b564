//! Cones in which a weighted geometric mean bounds the other entries, as trees of power cones of size 3.

use std::collections::VecDeque;
use std::ops::Range;

use super::{Cone, ConeProgram, Exponent};
use crate::error::Result;
use crate::linalg::{Matrix, vector};
use crate::problem::Tails;
use crate::real::{F128, Real};

/// The first entries, one for each weight, have the mean. It bounds the norm of the others.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct MeanCone {
    pub(crate) is_dual: bool,
    /// Whether there is one other entry, which is bounded from one side only.
    pub(crate) is_signed: bool,
}

/// A column, and what it is multiplied by.
type Term = (usize, F128);
/// A cone, and the terms of each of its rows.
type Piece = (Cone, Vec<Vec<Term>>);

impl MeanCone {
    /// The cones that put the variables `entries` in this one. They add to the `columns`.
    fn pieces(self, weights: &[F128], entries: Range<usize>, columns: &mut usize) -> Result<Vec<Piece>> {
        let total: F128 = weights.iter().copied().sum();
        let leaf = |(column, &weight): (usize, &F128)| {
            ((column, if self.is_dual { total / weight } else { F128::ONE }), weight)
        };
        let (mut means, mut pieces) =
            (VecDeque::from_iter(entries.clone().zip(weights).map(leaf)), Vec::new());
        while let Some((first, weight)) = means.pop_front() {
            if let Some((second, other)) = means.pop_front() {
                let rows = vec![vec![first], vec![second], vec![(*columns, F128::ONE)]];
                pieces.push((Cone::Power(Exponent::new(weight / (weight + other))?), rows));
                means.push_back(((*columns, F128::ONE), weight + other));
                *columns += 1;
                continue;
            }
            let (others, last) =
                (entries.clone().skip(weights.len()).map(|column| (column, F128::ONE)), entries.end - 1);
            let rows: Vec<Vec<Term>> = match (self.is_signed, self.is_dual) {
                (false, _) => [first].into_iter().chain(others).map(|term| vec![term]).collect(),
                (true, false) => vec![vec![first], vec![first, (last, -F128::ONE)]],
                (true, true) => vec![vec![(last, -F128::ONE)], vec![first, (last, F128::ONE)]],
            };
            pieces.push((
                if self.is_signed { Cone::NonNegative(2) } else { Cone::SecondOrder(rows.len()) },
                rows,
            ));
        }
        Ok(pieces)
    }
}

impl<T: Real> ConeProgram<T> {
    /// Puts each range of rows, which was in a zero cone, in a mean cone with these weights, or else with equal ones.
    ///
    /// The rows are made equal to new variables, so that each keeps its multiplier. New rows and columns come last.
    pub(crate) fn with_means<'a>(
        mut self,
        tails: &mut Tails,
        means: impl Iterator<Item = (Range<usize>, MeanCone, Option<&'a [T]>)>,
    ) -> Result<Self> {
        let (mut entries, mut columns) = (Vec::new(), self.cost.len());
        for (rows, cone, weights) in means {
            let (copies, equal) = (columns..columns + rows.len(), vec![F128::ONE; rows.len() - 1]);
            entries.extend(rows.zip(copies.clone()).map(|(row, column)| (row, column, T::ONE)));
            columns = copies.end;
            for (cone, rows) in cone.pieces(&weights.map_or(equal, vector::cast), copies, &mut columns)? {
                self.cones.push(cone);
                for terms in rows {
                    let row = self.side.len();
                    let entry = |(j, factor): Term| (row, j, -tails.round::<T>(row, Some(j), &[factor]));
                    entries.extend(terms.into_iter().map(entry));
                    self.side.push(T::ZERO);
                }
            }
        }
        for (list, added) in
            [(&mut self.cost, T::ZERO), (&mut self.lower, -T::INFINITY), (&mut self.upper, T::INFINITY)]
        {
            list.resize(columns, added);
        }
        if !entries.is_empty() {
            self.matrix =
                Matrix::from_triplets(self.side.len(), columns, self.matrix.triplets().chain(entries))?;
        }
        Ok(self)
    }
}
