//! One variable or row on the central path.
//!
//! A piece relates a position and a slope. One of the two is bounded: the position for an interval, the slope
//! for a kink. The other equals `center + multiplier at the upper bound − multiplier at the lower`, and each multiplier is
//! complementary to its bound's slack. So one type serves variables and rows, intervals and kinks.

use crate::function::Piece;

/// A complementary pair.
#[derive(Clone, Copy, Default)]
pub(super) struct Complementary {
    pub(super) slack: f64,
    pub(super) multiplier: f64,
}

/// One finite bound of a coordinate.
#[derive(Clone, Copy)]
pub(super) struct Bound {
    pub(super) coordinate: u32,
    /// Whether it bounds a position, so that its slack is a primal quantity and its multiplier a dual one.
    pub(super) on_position: bool,
    /// 1 for an upper bound and −1 for a lower.
    pub(super) side: f64,
    pub(super) at: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Coordinate {
    /// Whether the bounded quantity is the one in the linear system: a variable's position, or a row's slope.
    pub(super) is_direct: bool,
    pub(super) bounds_position: bool,
    /// Whether it is a row of a cone, whose apex is then the centre.
    pub(super) is_conic: bool,
    pub(super) center: f64,
    pub(super) lower: f64,
    pub(super) upper: f64,
}

impl Coordinate {
    pub(super) fn variable(piece: Piece<f64>) -> Self {
        let is_kink = piece.is_equality() || (piece.steepest().is_finite() && piece.low < piece.high);
        Self { is_direct: !is_kink, ..Self::new(piece, is_kink) }
    }

    pub(super) fn row(piece: Piece<f64>) -> Self {
        let is_kink = piece.left == piece.right && piece.low < piece.high;
        Self { is_direct: is_kink, ..Self::new(piece, is_kink) }
    }

    fn new(piece: Piece<f64>, is_kink: bool) -> Self {
        let (center, (lower, upper)) =
            if is_kink { (piece.left, (piece.low, piece.high)) } else { (0.0, piece.domain()) };
        Self { is_direct: true, bounds_position: !is_kink, is_conic: false, center, lower, upper }
    }

    /// Whether its value in the linear system is fixed at `center`, as a fixed variable's or a free row's slope is.
    pub(super) fn is_pinned(&self) -> bool {
        !self.is_direct && !self.is_conic && self.lower.is_infinite() && self.upper.is_infinite()
    }

    pub(super) fn bounds(&self, index: usize) -> impl Iterator<Item = Bound> {
        let finite = [(-1.0, self.lower), (1.0, self.upper)].into_iter().filter(|(_, at)| at.is_finite());
        finite.map(move |(side, at)| Bound {
            coordinate: index as u32,
            on_position: self.bounds_position,
            side,
            at,
        })
    }
}

impl Bound {
    /// By how much the slack is short of the true distance from `bounded` to the bound.
    #[inline]
    pub(super) fn shortfall(&self, bounded: f64, pair: Complementary) -> f64 {
        self.side * (self.at - bounded) - pair.slack
    }
}

impl Complementary {
    /// The primal and the dual member.
    #[inline]
    pub(super) fn by_space(self, bound: &Bound) -> [f64; 2] {
        if bound.on_position { [self.slack, self.multiplier] } else { [self.multiplier, self.slack] }
    }

    #[inline]
    pub(super) fn from_spaces([primal, dual]: [f64; 2], bound: &Bound) -> Self {
        if bound.on_position {
            Self { slack: primal, multiplier: dual }
        } else {
            Self { slack: dual, multiplier: primal }
        }
    }

    /// The pair after a primal and a dual step along `change`.
    #[inline]
    pub(super) fn moved(self, change: Self, steps: [f64; 2], bound: &Bound) -> Self {
        let steps = Self::from_spaces(steps, bound);
        Self {
            slack: self.slack + steps.slack * change.slack,
            multiplier: self.multiplier + steps.multiplier * change.multiplier,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const INFINITY: f64 = f64::INFINITY;

    /// Whether it is direct, whether it is pinned, and each bound as (on a position, side, place).
    fn described(coordinate: Coordinate) -> (bool, bool, Vec<(bool, f64, f64)>) {
        let bounds = coordinate.bounds(3).map(|bound| (bound.on_position, bound.side, bound.at));
        (coordinate.is_direct, coordinate.is_pinned(), bounds.collect())
    }

    #[test]
    fn a_variable_is_direct_in_an_interval_and_pinned_when_fixed() {
        for (piece, expected) in [
            (Piece::interval(-3.0, 5.0), (true, false, vec![(true, -1.0, -3.0), (true, 1.0, 5.0)])),
            (Piece::interval(-3.0, INFINITY), (true, false, vec![(true, -1.0, -3.0)])),
            (Piece::FREE, (true, false, vec![])),
            (Piece::kink(7.0, -3.0, 5.0), (false, false, vec![(false, -1.0, -3.0), (false, 1.0, 5.0)])),
            (Piece::interval(7.0, 7.0), (false, true, vec![])),
        ] {
            assert_eq!(described(Coordinate::variable(piece)), expected, "{piece:?}");
        }
    }

    #[test]
    fn a_row_is_direct_on_a_kink_and_pinned_when_free() {
        for (piece, expected) in [
            (Piece::interval(-3.0, 5.0), (false, false, vec![(true, -1.0, -3.0), (true, 1.0, 5.0)])),
            (Piece::interval(-3.0, INFINITY), (true, false, vec![(false, 1.0, 0.0)])),
            (Piece::FREE, (false, true, vec![])),
            (Piece::kink(7.0, -3.0, 5.0), (true, false, vec![(false, -1.0, -3.0), (false, 1.0, 5.0)])),
            (Piece::interval(7.0, 7.0), (true, false, vec![])),
        ] {
            assert_eq!(described(Coordinate::row(piece)), expected, "{piece:?}");
        }
    }
}
