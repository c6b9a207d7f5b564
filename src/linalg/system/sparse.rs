//! The whole quasi-definite system, in a sparse LDLᵀ factorisation.

use faer::Mat;

use super::matrices::{DROPPED, MOST_ENTRIES, Matrices};
use crate::linalg::{Line, SparseFactor, halt};

/// The shares of a pivot's terms by which it is raised, in turn, until no pivot is spoilt.
const ROUNDINGS: [f64; 4] = [1e-15, 3e-14, 1e-12, 1e-10];
/// The size that a pivot gets if rounding has spoilt it.
const REPAIRED_PIVOT: f64 = 1e-6;

pub(super) struct Augmented {
    factor: SparseFactor,
    /// The upper triangle by columns, each of which ends with its diagonal entry.
    values: Vec<f64>,
    diagonal_places: Vec<usize>,
    /// What Q and the cliques put on the diagonal, in size.
    own_diagonal: Vec<f64>,
    /// For each clique, its sign and the place of each entry of its lower triangle, row by row.
    cliques: Vec<(f64, Vec<u32>)>,
    /// Each entry of M as the pivot that is eliminated first, the other, and its place, in the order of elimination.
    couplings: Vec<[u32; 3]>,
    signs: Vec<i8>,
    joined: Vec<f64>,
}

/// The entries of M, of Q and of the system's diagonal.
fn entries(Matrices { rows, quadratic }: &Matrices) -> usize {
    rows.nonzeros()
        + quadratic.as_ref().map_or(0, |quadratic| quadratic.nonzeros())
        + rows.rows()
        + rows.columns()
}

/// The entries of Q or M above the diagonal, in column `k` of the system.
fn above(matrices: &Matrices, k: usize) -> Line<'_, f64> {
    match (k.checked_sub(matrices.rows.columns()), &matrices.quadratic) {
        (Some(i), _) => matrices.rows.row(i),
        (_, Some(quadratic)) => quadratic.row(k).within(0..k),
        _ => Line { indices: &[], values: &[] },
    }
}

impl Augmented {
    /// `None` if the factor would not fit.
    pub(super) fn analyse(matrices: &Matrices, cliques: &[Vec<usize>]) -> Option<Self> {
        let (columns, order) = (matrices.rows.columns(), matrices.rows.columns() + matrices.rows.rows());
        if entries(matrices) + cliques.iter().map(|clique| clique.len().pow(2) / 2).sum::<usize>()
            > MOST_ENTRIES
        {
            return None;
        }
        // The cliques that each column is in, and where.
        let mut members: Vec<(usize, usize, usize)> = (cliques.iter().enumerate())
            .flat_map(|(c, clique)| clique.iter().enumerate().map(move |(rank, &k)| (k, c, rank)))
            .collect();
        members.sort_unstable();
        let sign = |k: usize| if k < columns { 1 } else { -1 };
        let mut places: Vec<(f64, Vec<u32>)> = cliques
            .iter()
            .map(|clique| (clique.first().map_or(1, |&k| sign(k)).into(), Vec::new()))
            .collect();
        let (mut starts, mut indices, mut column, mut members) =
            (vec![0], Vec::new(), Vec::new(), &members[..]);
        for k in 0..order {
            let own =
                members.split_off(..members.partition_point(|member| member.0 == k)).unwrap_or_default();
            above(matrices, k).indices.clone_into(&mut column);
            own.iter().for_each(|&(_, c, rank)| column.extend(cliques[c][..rank].iter().map(|&i| i as u32)));
            column.push(k as u32);
            if !own.is_empty() {
                column.sort();
                column.dedup();
            }
            for &(_, c, rank) in own {
                let mut rest = column.iter().zip(indices.len() as u32..);
                places[c].1.extend(
                    cliques[c][..=rank]
                        .iter()
                        .filter_map(|&i| Some(rest.find(|entry| *entry.0 == i as u32)?.1)),
                );
            }
            indices.extend_from_slice(&column);
            starts.push(indices.len() as u32);
        }
        let (values, diagonal_places): (_, Vec<usize>) =
            (vec![0.0; indices.len()], starts[1..].iter().map(|&end| end as usize - 1).collect());
        let factor =
            SparseFactor::analyse(starts, indices).filter(|factor| factor.entries() <= MOST_ENTRIES)?;
        let (turns, rows) = (factor.turns(), factor.rows());
        let mut by_turn = vec![0; order + 1];
        let of_row = |k: usize| {
            let places = k.checked_sub(1).map_or(0, |before| diagonal_places[before] + 1)..diagonal_places[k];
            places.filter(|&place| (rows[place] as usize) < columns).map(move |place| {
                let (j, k, place) = (rows[place], k as u32, place as u32);
                if turns[j as usize] < turns[k as usize] { [j, k, place] } else { [k, j, place] }
            })
        };
        (columns..order)
            .flat_map(of_row)
            .for_each(|[early, ..]| by_turn[turns[early as usize] as usize + 1] += 1);
        (0..order).for_each(|turn| by_turn[turn + 1] += by_turn[turn]);
        let mut couplings = vec![[0; 3]; by_turn[order]];
        for coupling in (columns..order).flat_map(of_row) {
            let next = &mut by_turn[turns[coupling[0] as usize] as usize];
            (couplings[*next], *next) = (coupling, *next + 1);
        }
        let (signs, own_diagonal, joined) = ((0..order).map(sign).collect(), Vec::new(), Vec::new());
        let mut system =
            Self { factor, values, diagonal_places, own_diagonal, cliques: places, couplings, signs, joined };
        system.revalue(matrices, &[]);
        Some(system)
    }

    pub(super) fn revalue(&mut self, matrices: &Matrices, blocks: &[Mat<f64>]) {
        let (values, mut start) = (&mut self.values, 0);
        for (k, &end) in self.diagonal_places.iter().enumerate() {
            let (given, column) = (above(matrices, k), &mut values[start..end]);
            if given.len() == column.len() {
                column.copy_from_slice(given.values);
            } else {
                let mut given = given.iter().peekable();
                for (entry, &i) in column.iter_mut().zip(&self.factor.rows()[start..end]) {
                    *entry = given.next_if(|entry| entry.0 == i as usize).map_or(0.0, |entry| entry.1);
                }
            }
            let quadratic = matrices.quadratic.as_ref().filter(|quadratic| k < quadratic.rows());
            (values[end], start) = (quadratic.map_or(0.0, |quadratic| quadratic.diagonal(k)), end + 1);
        }
        for ((sign, places), block) in self.cliques.iter().zip(blocks) {
            let entries = (0..block.nrows()).flat_map(|i| (0..=i).map(move |j| block[(i, j)]));
            entries.zip(places).for_each(|(entry, &place)| values[place as usize] += sign * entry);
        }
        self.own_diagonal = self.diagonal_places.iter().map(|&place| values[place].abs()).collect();
    }

    pub(super) fn cost(&self) -> f64 {
        self.factor.cost()
    }

    pub(super) fn factorise(&mut self, diagonal: &[f64], weights: &[f64], floors: [f64; 2]) -> bool {
        let added = diagonal.iter().copied().chain(weights.iter().map(|weight| weight.recip().min(DROPPED)));
        let size = |(k, added): (usize, f64)| {
            (added + self.own_diagonal[k]).max(floors[usize::from(k >= diagonal.len())])
        };
        let sizes: Vec<f64> = added.enumerate().map(size).collect();
        // A pivot is raised by the rounding in what the earlier ones add to it.
        let mut grown = sizes.clone();
        for &[early, late, place] in &self.couplings {
            grown[late as usize] += self.values[place as usize].powi(2) / grown[early as usize];
        }
        let mut worked = false;
        for rounding in ROUNDINGS {
            for (k, &place) in self.diagonal_places.iter().enumerate() {
                self.values[place] = f64::from(self.signs[k]) * (sizes[k] + rounding * grown[k]);
            }
            worked = self.factor.factorise(
                &self.values,
                &self.signs,
                0.5 * floors[0].min(floors[1]),
                REPAIRED_PIVOT,
            );
            if halt::is_due() || (worked && !self.factor.has_pivot(REPAIRED_PIVOT)) {
                break;
            }
        }
        worked
    }

    pub(super) fn solve(&mut self, top: &mut [f64], bottom: &mut [f64]) {
        self.joined.clear();
        self.joined.extend(top.iter().chain(bottom.iter()));
        self.factor.solve(&mut self.joined);
        top.copy_from_slice(&self.joined[..top.len()]);
        bottom.copy_from_slice(&self.joined[top.len()..]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::samples::{assert_close, matrix};

    #[test]
    fn a_tiny_pivot_is_raised_to_the_floor_and_not_replaced() {
        let mut system =
            Augmented::analyse(&Matrices { rows: matrix(1, 1, 0.0, 1), quadratic: None }, &[]).unwrap();
        assert!(system.factorise(&[1e-20], &[1e20], [1e-9, 1e-7]));
        let (mut top, mut bottom) = ([3e-9], [5e-7]);
        system.solve(&mut top, &mut bottom);
        assert_close(&[top[0], bottom[0]], &[3.0, -5.0], 1e-12);
    }

    #[test]
    fn a_matrix_that_is_not_finite_fails_to_factorise() {
        let rows = matrix(2, 2, 1.0, 1).map(|_, _, _| f64::NAN);
        assert!(
            !Augmented::analyse(&Matrices { rows, quadratic: None }, &[])
                .unwrap()
                .factorise(&[3.0; 2], &[5.0; 2], [1e-9; 2])
        );
    }
}
