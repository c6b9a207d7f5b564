//! The interval that a row's type, right-hand side and range make.

use crate::real::Real;

pub(super) struct Row<T> {
    /// N, E, L or G.
    pub(super) kind: u8,
    pub(super) right_side: Option<T>,
    pub(super) range: Option<T>,
}

impl<T: Real> Row<T> {
    pub(super) fn interval(&self) -> (T, T) {
        let side = self.right_side.unwrap_or(T::ZERO);
        match (self.kind, self.range.filter(|_| side.is_finite())) {
            (b'L', range) => (range.map_or(-T::INFINITY, |range| side - range.abs()), side),
            (b'G', range) => (side, range.map_or(T::INFINITY, |range| side + range.abs())),
            (_, Some(range)) => (side + range.min(T::ZERO), side + range.max(T::ZERO)),
            (_, None) => (side, side),
        }
    }
}
