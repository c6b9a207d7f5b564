//! The numeric LDLᵀ factorisation of a matrix whose factor has short columns.
//!
//! faer's finds each row's pattern and permutes the matrix anew every time. This does both once, and takes a sixth off a linear program.

use faer::sparse::SymbolicSparseColMatRef;

/// Adjacent columns that end in the same `length` rows, and so update the column of the first of those together.
#[derive(Clone, Copy, Default)]
struct Update {
    first: u32,
    count: u32,
    length: u32,
}

/// The factor is kept by columns. Each starts with its pivot, in place of L's unit diagonal.
pub(super) struct Simplicial {
    starts: Vec<u32>,
    rows: Vec<u32>,
    /// The matrix's index of each pivot, and the factor's place of each of the matrix's entries.
    order: Vec<u32>,
    places: Vec<u32>,
    /// Column k is updated by `updates[update_starts[k]..update_starts[k + 1]]`.
    update_starts: Vec<u32>,
    updates: Vec<Update>,
    work: Vec<f64>,
}

/// Shows each update, with the column that it changes.
fn each_update(starts: &[u32], rows: &[u32], mut visit: impl FnMut(usize, Update)) {
    let column = |j: usize| &rows[starts[j] as usize..starts[j + 1] as usize];
    let mut first = 0;
    for j in 0..starts.len() - 1 {
        let below = &column(j)[1..];
        let goes_on = below.first() == Some(&(j as u32 + 1)) && column(j + 1).len() == below.len();
        let count = j as u32 + 1 - first;
        for (rank, &k) in below.iter().enumerate().take(if goes_on { 1 } else { below.len() }) {
            visit(k as usize, Update { first, count, length: (below.len() - rank) as u32 });
        }
        if !goes_on {
            first = j as u32 + 1;
        }
    }
}

impl Simplicial {
    /// From the patterns of the matrix's upper triangle and of the factor, the order of the pivots and its inverse.
    pub(super) fn new(
        [upper, factor]: [SymbolicSparseColMatRef<u32>; 2],
        (order, turns): (&[u32], &[u32]),
    ) -> Self {
        let (starts, rows) = (factor.col_ptr().to_vec(), factor.row_idx().to_vec());
        let mut places = Vec::with_capacity(upper.row_idx().len());
        for (j, &own) in turns.iter().enumerate() {
            places.extend(upper.row_idx_of_col(j).map(|i| {
                let column = own.min(turns[i]) as usize;
                let held = &rows[starts[column] as usize..starts[column + 1] as usize];
                starts[column] + held.partition_point(|&row| row < own.max(turns[i])) as u32
            }));
        }
        let mut update_starts = vec![0; order.len() + 2];
        each_update(&starts, &rows, |k, _| update_starts[k + 2] += 1);
        (2..update_starts.len()).for_each(|k| update_starts[k] += update_starts[k - 1]);
        let mut updates = vec![Update::default(); update_starts[order.len() + 1] as usize];
        each_update(&starts, &rows, |k, update| {
            updates[update_starts[k + 1] as usize] = update;
            update_starts[k + 1] += 1;
        });
        let work = vec![0.0; order.len()];
        Self { starts, rows, order: order.to_vec(), places, update_starts, updates, work }
    }

    /// `mend` takes a pivot's index in the matrix and its value, and gives the value to use.
    pub(super) fn factorise(
        &mut self,
        factor: &mut [f64],
        values: &[f64],
        mend: impl Fn(usize, f64) -> f64,
    ) -> bool {
        let (starts, rows, work) = (&self.starts[..], &self.rows[..], &mut self.work[..]);
        factor.fill(0.0);
        work.fill(0.0);
        self.places.iter().zip(values).for_each(|(&place, &value)| factor[place as usize] = value);
        for (k, &index) in self.order.iter().enumerate() {
            let span = starts[k] as usize..starts[k + 1] as usize;
            let (done, own) = factor[..span.end].split_at_mut(span.start);
            let updates = &self.updates[self.update_starts[k] as usize..self.update_starts[k + 1] as usize];
            for &Update { first, count, length } in updates {
                let (mut j, last, length) = (first as usize, (first + count) as usize, length as usize);
                let tail = |j: usize| {
                    let entries = &done[starts[j + 1] as usize - length..][..length];
                    (entries, entries[0] * done[starts[j] as usize])
                };
                let touched = &rows[starts[j + 1] as usize - length..][..length];
                while j + 4 <= last {
                    let [(a, p), (b, q), (c, r), (d, s)] = [tail(j), tail(j + 1), tail(j + 2), tail(j + 3)];
                    subtract(own, work, touched, |i| (a[i] * p + b[i] * q) + (c[i] * r + d[i] * s));
                    j += 4;
                }
                for (entries, share) in (j..last).map(tail) {
                    subtract(own, work, touched, |i| entries[i] * share);
                }
            }
            let pivot = mend(index as usize, own[0] + work[k]);
            if pivot == 0.0 || !pivot.is_finite() {
                return false;
            }
            own[0] = pivot;
            let inverse = pivot.recip();
            for (entry, &row) in own[1..].iter_mut().zip(&rows[span.start + 1..]) {
                *entry = (*entry + std::mem::take(&mut work[row as usize])) * inverse;
            }
        }
        true
    }

    pub(super) fn solve(&mut self, factor: &[f64], side: &mut [f64]) {
        let (rows, work) = (&self.rows[..], &mut self.work[..]);
        work.iter_mut().zip(&self.order).for_each(|(entry, &index)| *entry = side[index as usize]);
        let columns = self.starts.windows(2).map(|ends| ends[0] as usize..ends[1] as usize).enumerate();
        for (k, span) in columns.clone() {
            let (entries, known) = (&factor[span.clone()], work[k]);
            work[k] = known / entries[0];
            for (entry, &row) in entries[1..].iter().zip(&rows[span.start + 1..]) {
                work[row as usize] -= entry * known;
            }
        }
        for (k, span) in columns.rev() {
            // The nearest row was solved last, so it is needed last.
            let below = factor[span.start + 1..span.end].iter().zip(&rows[span.start + 1..span.end]).rev();
            work[k] = below.fold(work[k], |sum, (entry, &row)| sum - entry * work[row as usize]);
            side[self.order[k] as usize] = work[k];
        }
    }
}

/// Subtracts a term from each of these rows: in the column itself if they are all of its rows, and otherwise in `work`.
#[inline(always)]
fn subtract(column: &mut [f64], work: &mut [f64], rows: &[u32], term: impl Fn(usize) -> f64) {
    if rows.len() == column.len() && rows.len() > 8 {
        column.iter_mut().enumerate().take(rows.len()).for_each(|(i, entry)| *entry -= term(i));
    } else {
        rows.iter().enumerate().for_each(|(i, &row)| work[row as usize] -= term(i));
    }
}
