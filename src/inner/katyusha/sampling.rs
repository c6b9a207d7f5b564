//! The components of φ, and drawing them in proportion to their smoothness.

use rand::Rng;

use crate::linalg::Random;
use crate::problem::{Problem, Subproblem};
use crate::real::Real;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Component {
    /// A row of f.
    Fit(u32),
    /// A row of h.
    Piece(u32),
    /// A block of h that does not split.
    Joint(u32),
}

impl Component {
    /// Visits its rows in the stacked matrix.
    #[inline(always)]
    pub(super) fn each_row<T: Real>(self, problem: &Problem<T>, mut visit: impl FnMut(usize)) {
        let terms = problem.terms();
        match self {
            Self::Fit(row) => visit(row as usize),
            Self::Piece(i) => visit(terms.fit.len() + i as usize),
            Self::Joint(index) => {
                terms.outer.joints[index as usize].places.iter().for_each(|i| visit(terms.fit.len() + i))
            }
        }
    }

    pub(super) fn rows<T: Real>(self, problem: &Problem<T>) -> Vec<usize> {
        let mut rows = Vec::new();
        self.each_row(problem, |row| rows.push(row));
        rows
    }
}

/// The components with any curvature, each with its L_j. The others have a constant gradient.
pub(super) struct Components(Vec<(Component, f64)>);

impl Components {
    /// m, with empty rows counted.
    pub(super) fn count<T: Real>(problem: &Problem<T>) -> usize {
        let terms = problem.terms();
        terms.matrix.rows() - terms.outer.joints.iter().map(|joint| joint.places.len() - 1).sum::<usize>()
    }

    pub(super) fn of<T: Real>(subproblem: &Subproblem<T>) -> Self {
        let (problem, beta) = (subproblem.problem(), subproblem.beta().to_f64());
        let (terms, in_joint) = (problem.terms(), problem.terms().outer.in_joint());
        let square =
            |row: usize| terms.matrix.row(row).iter().map(|(_, entry)| entry.to_f64().powi(2)).sum::<f64>();
        let outer_square = |i: usize| square(terms.fit.len() + i);
        let fit = terms.fit.iter().enumerate();
        let fit =
            fit.map(|(row, loss)| (Component::Fit(row as u32), loss.smoothness().to_f64() * square(row)));
        let pieces = (0..in_joint.len()).filter(|&i| !in_joint[i]);
        let pieces = pieces.map(|i| (Component::Piece(i as u32), outer_square(i) / beta));
        let joints = terms.outer.joints.iter().enumerate().map(|(index, joint)| {
            let frobenius: f64 = joint.places.iter().map(|&i| outer_square(i)).sum();
            (Component::Joint(index as u32), frobenius.min(problem.norm_bound().to_f64().powi(2)) / beta)
        });
        Self(fit.chain(pieces).chain(joints).filter(|&(_, smoothness)| smoothness > 0.0).collect())
    }

    /// The rows of each component in the stacked matrix, with its L_j.
    pub(super) fn with_rows<T: Real>(&self, problem: &Problem<T>) -> Vec<(Vec<usize>, f64)> {
        self.0.iter().map(|&(component, smoothness)| (component.rows(problem), smoothness)).collect()
    }

    /// ΣL_j.
    pub(super) fn total_smoothness(&self) -> f64 {
        self.0.iter().map(|(_, smoothness)| smoothness).sum()
    }

    pub(super) fn sampler(&self) -> Option<Sampler> {
        let total = self.total_smoothness();
        let outcomes = self.0.iter().map(|&(component, smoothness)| (component, total / smoothness));
        let weights: Vec<f64> = self.0.iter().map(|&(_, smoothness)| smoothness).collect();
        (!weights.is_empty())
            .then(|| Sampler { outcomes: outcomes.collect(), table: AliasTable::new(&weights) })
    }
}

pub(super) struct Sampler {
    outcomes: Vec<(Component, f64)>,
    table: AliasTable,
}

impl Sampler {
    /// A component, and one over its probability.
    #[inline(always)]
    pub(super) fn draw(&self, random: &mut Random) -> (Component, f64) {
        self.outcomes[self.table.draw(random)]
    }
}

/// Walker's table, from which a weighted draw takes constant time: each slot holds a threshold and an alias.
struct AliasTable(Vec<(u64, usize)>);

impl AliasTable {
    fn new(weights: &[f64]) -> Self {
        let mean = weights.iter().sum::<f64>() / weights.len() as f64;
        let mut loads: Vec<f64> = weights.iter().map(|weight| weight / mean).collect();
        let mut slots: Vec<_> = (0..loads.len()).map(|slot| (u64::MAX, slot)).collect();
        let (mut light, mut heavy): (Vec<usize>, Vec<usize>) =
            (0..loads.len()).partition(|&slot| loads[slot] < 1.0);
        while let (Some(slot), Some(&donor)) = (light.pop(), heavy.last()) {
            slots[slot] = ((loads[slot] * u64::MAX as f64) as u64, donor);
            loads[donor] -= 1.0 - loads[slot];
            if loads[donor] < 1.0 {
                light.extend(heavy.pop());
            }
        }
        Self(slots)
    }

    #[inline(always)]
    fn draw(&self, random: &mut Random) -> usize {
        // The product's high word picks the slot, and its low word is uniform within it.
        let product = u128::from(random.next_u64()) * self.0.len() as u128;
        let slot = (product >> 64) as usize;
        let (threshold, alias) = self.0[slot];
        if (product as u64) < threshold { slot } else { alias }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_gives_each_weight_its_share() {
        let weights = [3.0, 1e-9, 0.5, 40.0, 7.0, 7.0, 0.25];
        let mut shares = [0.0; 7];
        for (slot, (threshold, alias)) in AliasTable::new(&weights).0.into_iter().enumerate() {
            let kept = threshold as f64 / u64::MAX as f64;
            shares[slot] += kept / 7.0;
            shares[alias] += (1.0 - kept) / 7.0;
        }
        let total: f64 = weights.iter().sum();
        assert!(
            shares.iter().zip(weights).all(|(share, weight)| (share * total / weight - 1.0).abs() < 1e-6)
        );
    }
}
