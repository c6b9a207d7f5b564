//! Merging the rows of a program that are multiples of one another.

use std::collections::BTreeMap;

use super::Change;
use crate::function::Piece;
use crate::problem::{Pair, Problem, Terms};
use crate::real::Real;

/// Rows as (row, multiple of the first), and which of them gives the lower and the upper side of the first.
#[derive(Debug)]
struct Merger<T> {
    rows: Vec<(usize, T)>,
    sides: [(usize, T); 2],
}

#[derive(Debug)]
pub(super) struct Duplicates<T>(Vec<Merger<T>>);

impl<T: Real> Merger<T> {
    /// `None` if the intervals have no point in common, which is left for a solver's ray to show.
    fn of(terms: &Terms<T>, rows: &[usize]) -> Option<Self> {
        let lead = |i: usize| terms.matrix.row(i).values[0];
        let rows: Vec<(usize, T)> = rows.iter().map(|&i| (i, lead(i) / lead(rows[0]))).collect();
        let mut sides = [(0, -T::INFINITY), (0, T::INFINITY)];
        for (k, &(i, multiple)) in rows.iter().enumerate() {
            let (a, b) = terms.outer.pieces[i].domain();
            let (lower, upper) = ((a / multiple).min(b / multiple), (a / multiple).max(b / multiple));
            sides = [
                if lower > sides[0].1 { (k, lower) } else { sides[0] },
                if upper < sides[1].1 { (k, upper) } else { sides[1] },
            ];
        }
        (sides[0].1 <= sides[1].1).then_some(Self { rows, sides })
    }
}

impl<T: Real> Duplicates<T> {
    /// `None` unless some rows are exact multiples.
    pub(super) fn of(terms: &Terms<T>, is_plain: &[bool]) -> Option<Self> {
        let shape = |i: usize| {
            let row = terms.matrix.row(i);
            row.iter().map(move |(j, entry)| (j, entry / row.values[0]))
        };
        let mut by_hash: BTreeMap<u64, Vec<usize>> = BTreeMap::new();
        for i in (0..is_plain.len()).filter(|&i| is_plain[i] && terms.matrix.row(i).len() > 1) {
            let mix = |hash: u64, (j, entry): (usize, T)| {
                (hash.rotate_left(23) ^ entry.to_f64().to_bits() ^ j as u64)
                    .wrapping_mul(0x9E37_79B9_7F4A_7C15)
            };
            by_hash.entry(shape(i).fold(0, mix)).or_default().push(i);
        }
        let merger = |mut rows: Vec<usize>| {
            let first = rows[0];
            rows.retain(|&i| i == first || shape(i).eq(shape(first)));
            Merger::of(terms, &rows).filter(|_| rows.len() > 1)
        };
        let mergers: Vec<Merger<T>> =
            by_hash.into_values().filter(|rows| rows.len() > 1).filter_map(merger).collect();
        (!mergers.is_empty()).then_some(Self(mergers))
    }
}

impl<T: Real> Change<T> for Duplicates<T> {
    fn apply(&self, problem: &Problem<T>) -> Problem<T> {
        let mut terms = problem.terms().clone();
        for Merger { rows, sides } in &self.0 {
            rows.iter().for_each(|&(i, _)| terms.outer.pieces[i] = Piece::FREE);
            terms.outer.pieces[rows[0].0] = Piece::interval(sides[0].1, sides[1].1);
        }
        Problem::from_terms(terms)
    }

    fn enter(&self, mut pair: Pair<T>) -> Pair<T> {
        for Merger { rows, .. } in &self.0 {
            pair.multipliers[rows[0].0] =
                rows.iter().map(|&(i, multiple)| multiple * std::mem::take(&mut pair.multipliers[i])).sum();
        }
        pair
    }

    fn leave(&self, mut pair: Pair<T>) -> Pair<T> {
        for Merger { rows, sides } in &self.0 {
            let whole = std::mem::take(&mut pair.multipliers[rows[0].0]);
            let (i, multiple) = rows[sides[usize::from(whole > T::ZERO)].0];
            pair.multipliers[i] = whole / multiple;
        }
        pair
    }
}
