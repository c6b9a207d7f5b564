//! The blocks of variables that APPROX samples, and their constants vᵢ.

use crate::linalg::Line;
use crate::problem::Problem;
use crate::real::Real;

/// g's joint blocks come first, in their order, and then every other variable alone.
pub(in crate::inner) struct Blocks<T> {
    starts: Vec<usize>,
    members: Vec<usize>,
    batch: usize,
    /// vᵢ = smooth + outer/β.
    smooth: Vec<T>,
    outer: Vec<T>,
    /// How many of each column's entries are in f's rows.
    fit_entries: Vec<u32>,
}

impl<T: Real> Blocks<T> {
    pub(in crate::inner) fn of(problem: &Problem<T>, batch: usize) -> Self {
        let terms = problem.terms();
        let (mut starts, mut members) = (vec![0], Vec::new());
        for joint in &terms.regularizer.joints {
            members.extend_from_slice(&joint.places);
            starts.push(members.len());
        }
        for (j, _) in terms.regularizer.in_joint().into_iter().enumerate().filter(|(_, joined)| !joined) {
            members.push(j);
            starts.push(members.len());
        }
        let count = starts.len() - 1;
        let batch = batch.clamp(1, count);

        // The chance that a second given block is drawn along with a first, which is how rows couple the steps.
        let overlap = T::count(batch - 1) / T::count(count.max(2) - 1);
        let squares = |part: Line<T>, weight: &dyn Fn(usize) -> T| -> T {
            let crowding = |i: usize| T::ONE + overlap * T::count(terms.matrix.row(i).len().min(count) - 1);
            part.iter().map(|(i, entry)| weight(i) * crowding(i) * entry.squared()).sum()
        };
        let (mut smooth, mut outer) = (vec![T::ZERO; count], vec![T::ZERO; count]);
        let mut fit_entries = vec![0; members.len()];
        for block in 0..count {
            let mut widest_row = T::ZERO;
            let mut trace = T::ZERO;
            for &j in &members[starts[block]..starts[block + 1]] {
                let column = terms.matrix.column(j);
                fit_entries[j] = column.within(0..terms.fit.len()).len() as u32;
                let (of_fit, of_outer) = column.split_at(fit_entries[j] as usize);
                smooth[block] += squares(of_fit, &|i| terms.fit[i].smoothness());
                outer[block] += squares(of_outer, &|_| T::ONE);
                if let Some(quadratic) = &terms.quadratic {
                    trace += quadratic.diagonal(j);
                    widest_row =
                        widest_row.max(quadratic.row(j).values.iter().map(|entry| entry.abs()).sum());
                }
            }
            smooth[block] += (T::ONE - overlap) * trace.min(widest_row) + overlap * widest_row;
        }
        Self { starts, members, batch, smooth, outer, fit_entries }
    }

    pub(in crate::inner) fn len(&self) -> usize {
        self.smooth.len()
    }

    /// τ.
    pub(super) fn batch(&self) -> usize {
        self.batch
    }

    #[inline(always)]
    pub(in crate::inner) fn members(&self, block: usize) -> &[usize] {
        &self.members[self.starts[block]..self.starts[block + 1]]
    }

    /// vᵢ, for `penalty` = 1/β.
    #[inline(always)]
    pub(super) fn curvature(&self, block: usize, penalty: T) -> T {
        self.smooth[block] + self.outer[block] * penalty
    }

    #[inline(always)]
    pub(super) fn fit_entries(&self, j: usize) -> usize {
        self.fit_entries[j] as usize
    }
}
