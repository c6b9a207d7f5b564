//! Moving a point so that rows sit on their kinks.

use super::{Near, Site};
use crate::function::Piece;
use crate::linalg::{Matrix, shortest_solution, vector};
use crate::real::Real;

const MOST_ITERATIONS: usize = 300;
/// About how many products with the whole matrix a move takes: on the support, and in every entry.
const SUPPORT_PRODUCTS: usize = 10;
const DENSE_PRODUCTS: usize = 150;
/// An entry counts as on its kink within this multiple of the rows' typical residual.
const PRUNING: f64 = 10.0;

/// The rows that should sit on a kink.
struct Kinks<T> {
    /// Each one's row and position.
    rows: Vec<(usize, T)>,
    /// For each row of the problem, its place among them.
    place: Vec<Option<usize>>,
}

impl<T: Real> Site<'_, T> {
    /// An exact solution on the support that an iterate suggests. Its many tiny entries would slow least squares, and are dropped.
    pub(crate) fn on_its_support(&self, near: Near<T>) -> Option<Vec<T>> {
        let (terms, scaling) = (self.terms, self.scaling);
        let kinks = self.kinks(near)?;
        let negligible = T::of(PRUNING) * vector::norm(&self.misses(&kinks, &near.upper.image))
            / T::count(kinks.rows.len()).sqrt();
        let (mut x, mut loose) = (near.upper.x.clone(), Vec::new());
        for (j, piece) in terms.regularizer.pieces.iter().enumerate() {
            if *piece == Piece::FREE || (x[j] - piece.left).abs() > negligible * scaling.columns[j] {
                loose.push(j);
            } else {
                x[j] = piece.left;
            }
        }
        self.close_in(&kinks, &loose, &self.misses(&kinks, &terms.image(&x)), SUPPORT_PRODUCTS, &mut x);
        terms.regularizer.project(&mut x);
        Some(x)
    }

    /// The point moved in every entry, for noise that no small support explains. It loses its exact zeros.
    pub(crate) fn on_its_kinks(&self, near: Near<T>) -> Option<Vec<T>> {
        let kinks = self.kinks(near)?;
        let mut x = near.upper.x.clone();
        let every: Vec<usize> = (0..x.len()).collect();
        self.close_in(&kinks, &every, &self.misses(&kinks, &near.upper.image), DENSE_PRODUCTS, &mut x);
        self.terms.regularizer.project(&mut x);
        Some(x)
    }

    /// An entry belongs on its kink if it is nearer to it than its subgradient is to an end, once both are scaled.
    pub(crate) fn with_exact_zeros(&self, near: Near<T>) -> Option<Vec<T>> {
        let wanted = self.terms.stationary_slope(&near.upper.x, &near.upper.image, near.multipliers);
        let mut x = near.upper.x.clone();
        for (j, piece) in
            self.terms.regularizer.pieces.iter().enumerate().filter(|(_, piece)| piece.steepest().is_finite())
        {
            let slack = (wanted[j] - piece.low).min(piece.high - wanted[j]);
            if (x[j] - piece.left).abs() < slack * self.scaling.objective * self.scaling.columns[j].squared()
            {
                x[j] = piece.left;
            }
        }
        (x != near.upper.x).then_some(x)
    }

    fn kinks(&self, near: Near<T>) -> Option<Kinks<T>> {
        if !self.terms.is_separable() || !self.terms.fit.is_empty() {
            return None;
        }
        let mut kinks = Kinks { rows: Vec::new(), place: vec![None; near.multipliers.len()] };
        for (i, (piece, &slope)) in self.terms.outer.pieces.iter().zip(near.multipliers).enumerate() {
            if piece.is_curved_at(slope) {
                kinks.place[i] = Some(kinks.rows.len());
                kinks.rows.push((i, piece.touching(slope)));
            }
        }
        (!kinks.rows.is_empty()).then_some(kinks)
    }

    /// How far each row is from its kink, in the scaled problem.
    fn misses(&self, kinks: &Kinks<T>, image: &[T]) -> Vec<T> {
        kinks.rows.iter().map(|&(i, at)| (at - image[i]) * self.scaling.rows[i]).collect()
    }

    /// Column `j` on those rows, in the scaled problem.
    fn entries(&self, kinks: &Kinks<T>, j: usize) -> impl Iterator<Item = (usize, T)> {
        let rescaled = move |(i, entry): (usize, T)| {
            Some((kinks.place[i]?, entry * self.scaling.rows[i] * self.scaling.columns[j]))
        };
        self.terms.matrix.column(j).iter().filter_map(rescaled)
    }

    /// Moves the loose entries by the least that best removes the misses.
    fn close_in(&self, kinks: &Kinks<T>, loose: &[usize], misses: &[T], products: usize, x: &mut [T]) {
        let columns = Matrix::assemble(loose.len(), misses.len(), |k, push| {
            self.entries(kinks, loose[k]).for_each(|(row, entry)| push(row, entry))
        });
        let affordable =
            products * (self.terms.matrix.nonzeros() + x.len()) / (2 * columns.nonzeros() + 6 * misses.len());
        for (&j, change) in loose.iter().zip(shortest_solution(
            &columns.transposed(),
            misses,
            affordable.clamp(5, MOST_ITERATIONS),
        )) {
            x[j] += self.scaling.columns[j] * change;
        }
    }
}
