use super::piece::{Piece, from_pieces};
use super::{Class, Proximable};
use crate::error::{Error, Result, require_size};
use crate::linalg::vector;
use crate::real::Real;

/// The indicator of lower ≤ u ≤ upper: a box, a point, an orthant or a mix of them.
///
/// An end may be infinite. A NaN, or an interval with no finite point, fails when the problem is built.
#[derive(Clone, Debug)]
pub struct Interval<T> {
    pieces: Vec<Piece<T>>,
}

impl<T: Real> Interval<T> {
    /// Fails unless the two have one length and lower ≤ upper in every entry.
    pub fn new(lower: impl Into<Vec<T>>, upper: impl Into<Vec<T>>) -> Result<Self> {
        let (lower, upper) = (lower.into(), upper.into());
        require_size("the upper bound", lower.len(), upper.len())?;
        match (0..lower.len()).find(|&i| !has_point(lower[i], upper[i])) {
            Some(i) => Err(Error::invalid(
                format!("interval {i}"),
                format!("is empty: [{}, {}]", lower[i], upper[i]),
            )),
            None => Ok(Self::from_ends(lower.into_iter().zip(upper))),
        }
    }

    /// u = point.
    pub fn equal_to(point: impl Into<Vec<T>>) -> Self {
        Self::from_ends(point.into().into_iter().map(|point| (point, point)))
    }

    /// u ≤ upper.
    pub fn at_most(upper: impl Into<Vec<T>>) -> Self {
        Self::from_ends(upper.into().into_iter().map(|upper| (-T::INFINITY, upper)))
    }

    /// u ≥ lower.
    pub fn at_least(lower: impl Into<Vec<T>>) -> Self {
        Self::from_ends(lower.into().into_iter().map(|lower| (lower, T::INFINITY)))
    }

    /// u ≥ 0, the orthant.
    pub fn non_negative(dimension: usize) -> Self {
        Self::at_least(vec![T::ZERO; dimension])
    }

    fn from_ends(ends: impl Iterator<Item = (T, T)>) -> Self {
        let invalid = Piece::kink(T::of(f64::NAN), -T::INFINITY, T::INFINITY);
        let piece =
            |(lower, upper)| if has_point(lower, upper) { Piece::interval(lower, upper) } else { invalid };
        Self { pieces: ends.map(piece).collect() }
    }

    fn piece(&self, index: usize) -> Piece<T> {
        self.pieces[index]
    }
}

fn has_point<T: Real>(lower: T, upper: T) -> bool {
    lower <= upper && lower < T::INFINITY && upper > -T::INFINITY
}

impl<T: Real> Proximable<T> for Interval<T> {
    from_pieces!();

    fn class(&self, _dimension: usize) -> Class<T> {
        Class::Indicator
    }

    fn dimension(&self) -> Option<usize> {
        Some(self.pieces.len())
    }

    fn is_monotone(&self) -> bool {
        self.pieces.iter().all(|piece| piece.low >= T::ZERO)
    }

    fn radius(&self, _dimension: usize) -> Option<T> {
        let corner: Vec<T> = self.pieces.iter().map(Piece::radius).collect();
        Some(vector::norm(&corner)).filter(|radius| radius.is_finite())
    }
}
