//! The scalar losses that a smooth function applies to the rows of its matrix.

use crate::error::{Result, require_finite, require_size};
use crate::linalg::LinearMap;
use crate::real::Real;

/// A smooth convex function of one row's product u = ⟨a, x⟩.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RowLoss<T> {
    /// ½(u − target)² within `threshold` of the target, and linear beyond. The threshold may be infinite.
    Huber { target: T, threshold: T },
    /// weight·ln(1 + exp(−label·u)), with a label of ±1.
    Logistic { label: T, weight: T },
}

/// 1/(1 + eᵐ), which does not overflow.
fn miss_probability<T: Real>(margin: T) -> T {
    let small = (-margin.abs()).exp();
    (if margin > T::ZERO { small } else { T::ONE }) / (T::ONE + small)
}

impl<T: Real> RowLoss<T> {
    pub(super) fn for_rows(
        matrix: &LinearMap<T>,
        targets: &[T],
        loss: impl Fn(T) -> Self,
    ) -> Result<Vec<Self>> {
        require_size("the vector of targets", matrix.shape().0, targets.len())?;
        require_finite("the targets", targets)?;
        Ok(targets.iter().map(|&target| loss(target)).collect())
    }

    #[inline]
    pub(crate) fn value(&self, u: T) -> T {
        match *self {
            Self::Huber { target, .. } => {
                let slope = self.slope(u);
                slope * (u - target - slope.half())
            }
            Self::Logistic { label, weight } => {
                weight * ((-label * u).max(T::ZERO) + (-u.abs()).exp().ln_1p())
            }
        }
    }

    #[inline(always)]
    pub(crate) fn slope(&self, u: T) -> T {
        match *self {
            Self::Huber { target, threshold } => (u - target).clamp(-threshold, threshold),
            Self::Logistic { label, weight } => -label * weight * miss_probability(label * u),
        }
    }

    /// A generalised second derivative.
    pub(crate) fn curvature(&self, u: T) -> T {
        match *self {
            Self::Huber { target, threshold } if (u - target).abs() < threshold => T::ONE,
            Self::Huber { .. } => T::ZERO,
            Self::Logistic { weight, .. } => weight * miss_probability(u) * miss_probability(-u),
        }
    }

    /// The curvature where it has this slope, which spares an exponential.
    #[inline(always)]
    pub(crate) fn curvature_at_slope(&self, slope: T) -> T {
        match *self {
            Self::Huber { threshold, .. } => T::count(usize::from(slope.abs() < threshold)),
            Self::Logistic { weight, .. } => slope.abs() * (T::ONE - slope.abs() / weight),
        }
    }

    /// The largest curvature.
    pub(crate) fn smoothness(&self) -> T {
        match *self {
            Self::Huber { .. } => T::ONE,
            Self::Logistic { weight, .. } => weight * T::of(0.25),
        }
    }

    /// The least and the greatest slope: the domain of the conjugate.
    pub(crate) fn slopes(&self) -> (T, T) {
        match *self {
            Self::Huber { threshold, .. } => (-threshold, threshold),
            Self::Logistic { label, weight } => {
                ((-label * weight).min(T::ZERO), (-label * weight).max(T::ZERO))
            }
        }
    }

    /// The conjugate, at one of the [`slopes`](Self::slopes).
    pub(crate) fn conjugate(&self, y: T) -> T {
        match *self {
            Self::Huber { target, .. } => y * (target + y.half()),
            Self::Logistic { label, weight } => {
                let entropy = |p: T| if p <= T::ZERO { T::ZERO } else { p * p.ln() };
                let share = -label * y / weight;
                weight * (entropy(share) + entropy(T::ONE - share))
            }
        }
    }

    /// The factor r and the loss for which loss(r·u) = factor·self(u).
    pub(crate) fn weighted(&self, factor: T) -> (T, Self) {
        match *self {
            Self::Huber { target, threshold } => {
                let root = factor.sqrt();
                (root, Self::Huber { target: target * root, threshold: threshold * root })
            }
            Self::Logistic { label, weight } => (T::ONE, Self::Logistic { label, weight: weight * factor }),
        }
    }
}

/// Implements `Smooth` for a type with the fields `matrix` and `losses`.
macro_rules! smooth_from_rows {
    ($name:ident) => {
        impl<T: Real> super::Smooth<T> for $name<T> {
            fn dimension(&self) -> usize {
                self.matrix.shape().1
            }

            fn value(&self, x: &[T]) -> T {
                self.losses.iter().zip(self.matrix.times(x)).map(|(loss, u)| loss.value(u)).sum()
            }

            fn add_gradient(&self, x: &[T], gradient: &mut [T]) {
                let slopes = Vec::from_iter(
                    self.losses.iter().zip(self.matrix.times(x)).map(|(loss, u)| loss.slope(u)),
                );
                $crate::linalg::vector::add_scaled(gradient, T::ONE, &self.matrix.transposed_times(&slopes));
            }

            fn smoothness(&self) -> Option<T> {
                Some(
                    self.losses.iter().map(RowLoss::smoothness).fold(T::ZERO, T::max)
                        * self.matrix.norm_bound().squared(),
                )
            }

            fn form(&self) -> super::Form<'_, T> {
                super::Form::Rows(&self.matrix, &self.losses)
            }
        }
    };
}
pub(super) use smooth_from_rows;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::samples::assert_close;

    const HUBER: RowLoss<f64> = RowLoss::Huber { target: 0.7, threshold: 3.0 };
    const LOSSES: [RowLoss<f64>; 3] = [
        HUBER,
        RowLoss::Logistic { label: 1.0, weight: 3.0 },
        RowLoss::Logistic { label: -1.0, weight: 5.0 },
    ];
    const POINTS: [f64; 7] = [-900.0, -5.0, -1.5, 0.0, 0.3, 3.5, 900.0];

    #[test]
    fn the_values_are_those_of_the_definitions() {
        let found = [HUBER.value(-0.3), HUBER.value(7.7), LOSSES[1].value(0.3), LOSSES[2].value(0.3)];
        let expected = [0.5, 3.0 * (7.0 - 1.5), 3.0 * (-0.3_f64).exp().ln_1p(), 5.0 * 0.3_f64.exp().ln_1p()];
        assert_close(&found, &expected, 1e-14);
    }

    #[test]
    fn the_slope_and_the_curvature_are_derivatives_and_attain_their_bounds() {
        for loss in LOSSES {
            for u in POINTS {
                let derivative =
                    |of: fn(&RowLoss<f64>, f64) -> f64| (of(&loss, u + 1e-5) - of(&loss, u - 1e-5)) / 2e-5;
                let expected = [derivative(RowLoss::value), derivative(RowLoss::slope)];
                assert_close(&[loss.slope(u), loss.curvature(u)], &expected, 1e-7);
            }
            assert_eq!(
                (loss.slopes(), loss.smoothness()),
                ((loss.slope(-900.0), loss.slope(900.0)), loss.curvature(0.0))
            );
        }
    }

    #[test]
    fn the_conjugate_meets_fenchel_young_at_each_slope() {
        for (loss, u) in LOSSES.into_iter().flat_map(|loss| POINTS.map(|u| (loss, u))) {
            assert_close(&[loss.value(u) + loss.conjugate(loss.slope(u))], &[u * loss.slope(u)], 1e-12);
        }
    }

    #[test]
    fn a_weighted_loss_is_the_multiple() {
        for (loss, u) in LOSSES.into_iter().flat_map(|loss| POINTS.map(|u| (loss, u))) {
            let (stretch, weighted) = loss.weighted(7.0);
            assert_close(&[weighted.value(stretch * u)], &[7.0 * loss.value(u)], 1e-10);
        }
    }
}
