//! What rounding cuts off the rows that a model works out itself, such as those with a √2.
//!
//! The solver never sees it. The judge and the finish add it back, so that a status is of the problem that was stated.

use crate::linalg::Precise;
use crate::linalg::vector::vectorised;
use crate::real::{F128, Real};

/// A part of the coefficient of a variable in one of h's rows or, with no `column`, of the row's constant.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tail {
    pub(crate) row: usize,
    pub(crate) column: Option<usize>,
    pub(crate) value: f64,
}

/// A true coefficient is the stored one plus all of its tails.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tails(pub(crate) Vec<Tail>);

impl Tails {
    /// Rounds a coefficient that is the sum of these `parts`, and keeps what that cuts off.
    pub(crate) fn round<T: Real>(&mut self, row: usize, column: Option<usize>, parts: &[F128]) -> T {
        let rounded = T::narrow(parts.iter().copied().sum());
        let rest = match parts {
            [value] => vec![*value - rounded.widen()],
            // Their sum could swallow the smaller one.
            _ => [parts, &[-rounded.widen()]].concat(),
        };
        let kept = rest
            .into_iter()
            .flat_map(|part| <[f64; 2]>::from(part.words()))
            .filter(|&word| word != 0.0 && word.is_finite());
        self.0.extend(kept.map(|value| Tail { row, column, value }));
        rounded
    }

    /// Adds each tail, times a factor, to the sum at a place. They are summed apart, so that equal ones cancel exactly.
    fn add_to(&self, sums: &mut [Precise], term: &dyn Fn(&Tail) -> Option<(usize, F128)>) {
        let mut own = vec![Precise::default(); sums.len()];
        vectorised(
            #[inline(always)]
            || {
                for tail in &self.0 {
                    term(tail)
                        .into_iter()
                        .for_each(|(place, factor)| own[place].add_product(factor, tail.value));
                }
            },
        );
        let touched = sums.iter_mut().zip(&own).filter(|(_, own)| own.terms != 0.0);
        touched.for_each(|(sum, own)| sum.add_sum(own));
    }

    pub(super) fn add_to_rows(&self, rows: &mut [Precise], x: &[F128]) {
        self.add_to(rows, &|tail| Some((tail.row, tail.column.map_or(F128::ONE, |j| x[j]))));
    }

    /// `columns` are those of the `sums`, in increasing order.
    pub(super) fn add_to_gradient(&self, sums: &mut [Precise], columns: &[usize], multipliers: &[F128]) {
        self.add_to(sums, &|tail| Some((columns.binary_search(&tail.column?).ok()?, multipliers[tail.row])));
    }

    pub(super) fn add_to_tangent(&self, sum: &mut Precise, multipliers: &[F128]) {
        self.add_to(std::slice::from_mut(sum), &|tail| {
            tail.column.is_none().then(|| (0, multipliers[tail.row]))
        });
    }

    pub(super) fn without_constants(&self) -> Self {
        Self(self.0.iter().filter(|tail| tail.column.is_some()).copied().collect())
    }
}
