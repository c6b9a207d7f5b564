use std::collections::VecDeque;

use super::proximable::support_function;
use super::{Class, L1, Norm, Proximable, Shape};
use crate::error::{Result, non_negative};
use crate::linalg::vector;
use crate::real::Real;

/// l1·‖x‖₁ + weight·Σ|xᵢ − xᵢ₊₁|. Its proximal map is exact, and takes linear time.
///
/// ```
/// use ipalm::function::{Proximable, TotalVariation};
///
/// let mut x = [1.0, 2.0, 9.0];
/// TotalVariation::new(2.0)?.prox(&mut x, 1.0);
/// assert_eq!(x, [2.5, 2.5, 7.0]);
/// # Ok::<(), ipalm::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct TotalVariation<T> {
    l1: T,
    weight: T,
}

impl<T: Real> TotalVariation<T> {
    /// The differences alone. Fails unless the weight is finite and not negative.
    pub fn new(weight: T) -> Result<Self> {
        Self::sparse(T::ZERO, weight)
    }

    /// With the ℓ₁ norm, which makes it the fused lasso's penalty.
    pub fn sparse(l1: T, weight: T) -> Result<Self> {
        Ok(Self { l1: non_negative("the l1 weight", l1)?, weight: non_negative("the tv weight", weight)? })
    }

    /// The slope of each difference xᵢ − xᵢ₊₁ at the proximal point of `x`, which the ℓ₁ norm does not change.
    pub(crate) fn slopes_of_differences(&self, x: &[T], step: T) -> Vec<T> {
        let (mut level, mut sum) = (x.to_vec(), T::ZERO);
        fuse(&mut level, self.weight * step, |_| (T::ONE, T::ZERO));
        let slope = |i: usize| {
            // At a jump the slope is known, so that rounding does not carry over it.
            let most = self.weight * step;
            sum = match level[i].partial_cmp(&level[i + 1]) {
                Some(std::cmp::Ordering::Greater) => most,
                Some(std::cmp::Ordering::Less) => -most,
                _ => (sum + (x[i] - level[i])).clamp(-most, most),
            };
            (sum / step).clamp(-self.weight, self.weight)
        };
        (0..x.len().saturating_sub(1)).map(slope).collect()
    }
}

impl<T: Real> Proximable<T> for TotalVariation<T> {
    support_function!(except prox);

    fn value(&self, x: &[T]) -> T {
        let jumps = vector::sum_pairs(x, x.get(1..).unwrap_or_default(), |a, b| (a - b).abs());
        self.l1 * vector::sum_pairs(x, x, |x, _| x.abs()) + self.weight * jumps
    }

    fn prox(&self, x: &mut [T], step: T) {
        fuse(x, self.weight * step, |_| (T::ONE, self.l1 * step));
    }

    /// The domain is a box, plus the differences of a box.
    fn project_dual(&self, y: &mut [T]) {
        let slopes = self.slopes_of_differences(y, T::ONE);
        let slope = |i: usize| slopes.get(i).copied().unwrap_or(T::ZERO);
        for (i, y) in y.iter_mut().enumerate() {
            let of_differences = slope(i) - slope(i.wrapping_sub(1));
            *y = of_differences + (*y - of_differences).clamp(-self.l1, self.l1);
        }
    }

    fn class(&self, dimension: usize) -> Class<T> {
        let root = |count: usize| T::count(count).sqrt();
        Class::Lipschitz(
            self.l1 * root(dimension) + T::of(2.0) * self.weight * root(dimension.saturating_sub(1)),
        )
    }

    fn shape(&self, dimension: usize) -> Shape<T> {
        match L1::new(self.l1) {
            Ok(l1) if self.weight == T::ZERO || dimension < 2 => l1.shape(dimension),
            _ => Shape::Joint,
        }
    }

    fn norm(&self) -> Option<Norm<T>> {
        Some(Norm::Chain { l1: self.l1, weight: self.weight })
    }
}

/// Replaces v by the z that minimises Σ (mᵢ/2)(zᵢ − vᵢ)² + lᵢ|zᵢ| + weight·Σ|zᵢ − zᵢ₊₁|, for (mᵢ, lᵢ) = `term(i)`.
///
/// It is dynamic programming (Johnson, 2013). Given zᵢ₊₁, the best zᵢ is its nearest point in an interval, whose ends
/// are where the slope of the least cost of z₀, …, zᵢ is ∓weight.
pub(crate) fn fuse<T: Real>(v: &mut [T], weight: T, term: impl Fn(usize) -> (T, T)) {
    let Some(last) = v.len().checked_sub(1) else { return };
    // No difference's slope exceeds 2·Σ(mᵢ|vᵢ| + lᵢ), so a larger weight changes nothing, and would swallow v's digits.
    let mass: T = v.iter().enumerate().map(|(i, &v)| term(i).0 * v.abs() + term(i).1).sum();
    let weight = weight.min(T::of(2.5) * mass);
    let (mut slope, mut highs) = (Slope { knots: VecDeque::new(), jump: T::ZERO }, Vec::with_capacity(last));
    for (i, v) in v.iter_mut().enumerate() {
        let ((curvature, l1), carried) = (term(i), if i == 0 { T::ZERO } else { weight });
        let (pull, level) = (curvature * *v, if i == last { T::ZERO } else { weight });
        slope.jump += l1 + l1;
        *v = slope.cut::<true>(curvature, (level - carried) - l1 - pull, T::INFINITY);
        if i < last {
            highs.push(-slope.cut::<false>(curvature, (level - carried) - l1 + pull, -*v));
        }
    }
    (0..last).rev().for_each(|i| v[i] = v[i + 1].clamp(v[i], highs[i]));
}

/// A rising function that is linear between its knots, and jumps at zero.
struct Slope<T> {
    /// Each knot's position, and the gain in steepness there.
    knots: VecDeque<(T, T)>,
    jump: T,
}

impl<T: Real> Slope<T> {
    /// Walks in from one end, where the function is least·z + `offset`, to its root, and makes it flat up to there.
    ///
    /// From the right, positions and values are mirrored. The root is at most `limit`, which is a knot if it is finite.
    #[inline(always)]
    fn cut<const FROM_LEFT: bool>(&mut self, least: T, mut offset: T, limit: T) -> T {
        let (mirror, mut steepness, mut passed) =
            (if FROM_LEFT { T::ONE } else { -T::ONE }, least, -T::INFINITY);
        let root = loop {
            let knot = if FROM_LEFT {
                self.knots.front()
            } else {
                self.knots.back().filter(|_| self.knots.len() > 1)
            };
            let (next, gain) = knot.map_or((limit, T::ZERO), |&(at, gain)| (mirror * at, mirror * gain));
            let is_jump = self.jump > T::ZERO && next >= T::ZERO;
            let next = if is_jump { T::ZERO } else { next };
            if !(is_jump || knot.is_some()) || steepness * next + offset >= T::ZERO {
                break (-offset / steepness).clamp(passed, next);
            }
            passed = next;
            if !is_jump {
                _ = if FROM_LEFT { self.knots.pop_front() } else { self.knots.pop_back() };
                (steepness, offset) = ((steepness + gain).max(least), offset - gain * next);
            } else if self.jump + offset >= T::ZERO {
                self.jump += offset;
                break T::ZERO;
            } else {
                offset += std::mem::take(&mut self.jump);
            }
        };
        if FROM_LEFT {
            self.knots.push_front((root, steepness))
        } else {
            self.knots.push_back((-root, -steepness))
        }
        root
    }
}
