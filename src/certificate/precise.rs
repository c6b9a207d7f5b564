//! Products in `F128`, for a model whose terms cancel by more than the tolerance can bear, as with a column of dates.

use super::yardstick::Yardstick;
use crate::function::{Class, Piece, RowLoss};
use crate::linalg::vector;
use crate::problem::Joint;
use crate::real::{F128, Real};

/// Rounding in the products is looked into once it may reach this share of the tolerance.
const NOTICEABLE: f64 = 0.1;

pub(super) fn is_noticeable<T: Real>(rounding: T, allowed: T) -> bool {
    rounding > T::of(NOTICEABLE) * allowed
}

/// `slopes` + `tails`. A tail holds the digits that its slope has no room for, and no more.
pub(super) fn with_tails<T: Real>(slopes: &[T], tails: Option<&[T]>) -> Vec<F128> {
    let most = T::of(8.0) * T::EPSILON * vector::largest(slopes);
    let tail = |i: usize| tails.map_or(T::ZERO, |tails| tails[i].clamp(-most, most));
    (0..slopes.len()).map(|i| slopes[i].widen() + tail(i).widen()).collect()
}

impl<T: Real> Yardstick<'_, T> {
    /// Recomputes the image if rounding may have moved the objective noticeably. Returns how far it still may.
    pub(super) fn sharpen(&self, x: &[T], image: &mut [T], allowed: T) -> Option<T> {
        let (terms, first) = (self.terms, self.terms.fit.len());
        let of_losses = terms.outer.lipschitz(0..terms.loss_rows);
        let of_fit = |image: &[T]| vector::norm(&terms.row_slopes(image, &[]));
        let rounding = T::EPSILON * self.spread(x);
        let slope = of_losses + of_fit(image) + if first > 0 { rounding } else { T::ZERO };
        if !is_noticeable(rounding * slope, allowed) {
            return None;
        }
        let refine = |(i, entry): (usize, &mut T)| {
            let exact = terms.matrix.row(i).precise_dot(|j| x[j].widen());
            *entry = T::narrow(exact);
            T::narrow(exact - entry.widen())
        };
        let lost: Vec<T> = image.iter_mut().enumerate().map(refine).collect();
        let (in_fit, (rows, lost)) = (vector::norm(&lost[..first]), (&image[first..], &lost[first..]));
        let of_piece = |i: usize| {
            let slope = |side: T| {
                terms.outer.pieces[i].nearest_slope(rows[i] + side * T::EPSILON * rows[i], T::ZERO).abs()
            };
            slope(-T::ONE).max(slope(T::ONE)) * lost[i].abs()
        };
        let of_joint = |joint: &Joint<T>| match joint.class() {
            Class::Lipschitz(constant) => constant * vector::norm(&joint.gather(lost)),
            _ => T::ZERO,
        };
        Some(
            (of_fit(image) + in_fit) * in_fit
                + (0..terms.loss_rows).map(of_piece).sum()
                + terms.outer.joints.iter().map(of_joint).sum(),
        )
    }

    /// What the tails add to the conjugate of h where they are more than their own slope's rounding. The user gets no tails.
    pub(super) fn worth_of_tails(&self, precise: &[F128], slopes: &[T]) -> T {
        let first = self.terms.fit.len();
        let of_row = |(i, piece): (usize, &Piece<T>)| {
            let (slope, tail) =
                (slopes[first + i], T::narrow(precise[first + i] - slopes[first + i].widen()));
            (tail.abs() - T::of(8.0) * T::EPSILON * slope.abs()).max(T::ZERO) * piece.left.abs()
        };
        self.terms.outer.pieces.iter().enumerate().map(of_row).sum()
    }

    /// −Aᵀy.
    pub(super) fn precise_slope_of_g(&self, slopes: &[F128]) -> Vec<T> {
        (0..self.column_norms.len())
            .map(|j| -T::narrow(self.terms.matrix.column(j).precise_dot(|i| slopes[i])))
            .collect()
    }

    /// The sum of the rows' conjugates. A joint block computes its own, so the rounding in that is added.
    pub(super) fn precise_conjugates(&self, slopes: &[F128], x: &[T]) -> T {
        let (terms, rounded) = (self.terms, vector::cast::<F128, T>(slopes));
        let first = terms.fit.len();
        let of_fit = vector::sum_pairs(&terms.fit, slopes, |loss, y| match loss {
            RowLoss::Huber { target, .. } => y * (target.widen() + y.half()),
            RowLoss::Logistic { .. } => loss.conjugate(T::narrow(y)).widen(),
        });
        let of_pieces = vector::sum_pairs(&terms.outer.pieces, &slopes[first..], |piece, y| {
            y * piece.touching(T::narrow(y)).widen()
        });
        let of_joint = |joint: &Joint<T>| {
            let term = |&i: &usize| (rounded[first + i] * terms.matrix.row(first + i).dot(x)).abs();
            let roundings = T::of(0.5 + 0.25 * (joint.places.len() as f64).sqrt());
            joint.conjugate(joint.gather(&rounded[first..]))
                + roundings * T::EPSILON * joint.places.iter().map(term).sum()
        };
        T::narrow(of_fit + of_pieces) + terms.outer.joints.iter().map(of_joint).sum()
    }
}
