//! The map H: X ↦ WXW on packed symmetric matrices, for a definite W = RRᵀ.

use std::sync::OnceLock;

use faer::Mat;

use super::{cubic, packed};

/// Up to this ‖W‖·‖W⁻¹‖, a product with either keeps a few digits in every direction.
const MILD_CONDITION: f64 = 1e8;
/// A shift below this share of H's least eigenvalue is left to refinement.
const NEGLIGIBLE_SHIFT: f64 = 0.01;

#[derive(Clone, Debug)]
pub struct Congruence {
    /// R⁻ᵀ and R.
    pub(crate) frames: [Mat<f64>; 2],
    /// W⁻¹ and W, while they are mild, with a bound on ‖W⁻¹‖.
    mild: OnceLock<Option<([Mat<f64>; 2], f64)>>,
    /// W's eigenvalues and eigenvectors, which cost as much as a dozen products.
    eigen: OnceLock<(Vec<f64>, Mat<f64>)>,
}

fn square(frame: &Mat<f64>) -> Mat<f64> {
    packed::mirrored(cubic::lower_product(frame.as_ref(), frame.transpose()))
}

impl Congruence {
    pub(crate) fn new(frames: [Mat<f64>; 2]) -> Self {
        Self { frames, mild: OnceLock::new(), eigen: OnceLock::new() }
    }

    /// The identity of any order, which can only be rotated with.
    pub(crate) fn identity() -> Self {
        Self::new([Mat::new(), Mat::new()])
    }

    fn mild(&self) -> Option<&([Mat<f64>; 2], f64)> {
        let formed = || {
            let squares = self.frames.each_ref().map(square);
            let [of_inverse, own] = squares.each_ref().map(Mat::norm_l2);
            (of_inverse * own <= MILD_CONDITION).then_some((squares, of_inverse))
        };
        self.mild.get_or_init(formed).as_ref()
    }

    fn eigen(&self) -> &(Vec<f64>, Mat<f64>) {
        self.eigen.get_or_init(|| {
            let order = self.frames[1].nrows();
            let (mut weights, basis) = cubic::eigen(square(&self.frames[1]))
                .unwrap_or_else(|| (vec![f64::NAN; order], Mat::full(order, order, f64::NAN)));
            let least = f64::EPSILON * weights[order - 1];
            weights.iter_mut().for_each(|weight| *weight = weight.max(least));
            (weights, basis)
        })
    }

    /// H's eigenvalues, in the order of `rotate`'s coordinates.
    pub(super) fn values(&self) -> impl Iterator<Item = f64> {
        let weights = &self.eigen().0;
        (0..weights.len()).flat_map(move |j| weights[j..].iter().map(move |other| other * weights[j]))
    }

    /// Goes into H's eigenbasis, or `back` from it.
    pub(super) fn rotate(&self, entries: &mut [f64], back: bool) {
        if self.frames[1].nrows() > 0 {
            let basis = &self.eigen().1;
            packed::transform(if back { basis.transpose() } else { basis.as_ref() }, entries);
        }
    }

    /// Whether adding this to H's diagonal changes it by more than refinement soon makes up for.
    pub(super) fn feels(&self, shift: f64) -> bool {
        let is_surely_small = self.mild().is_some_and(|(_, norm)| shift * norm * norm <= NEGLIGIBLE_SHIFT);
        !is_surely_small && shift > 0.5 * self.eigen().0[0].powi(2)
    }

    /// W or W⁻¹.
    pub(super) fn root(&self, inverts: bool) -> Mat<f64> {
        if let Some((squares, _)) = self.mild() {
            return squares[usize::from(!inverts)].clone();
        }
        let (weights, basis) = self.eigen();
        let factors =
            Vec::from_iter(weights.iter().map(|own| if inverts { own.recip() } else { *own }.sqrt()));
        square(&Mat::from_fn(basis.nrows(), basis.ncols(), |i, k| basis[(i, k)] * factors[k]))
    }

    /// Multiplies by H + `shift`, or by its inverse.
    pub(super) fn apply(&self, shift: f64, inverts: bool, entries: &mut [f64]) {
        if let Some((squares, _)) = self.mild().filter(|_| shift == 0.0) {
            return packed::transform(squares[usize::from(!inverts)].as_ref(), entries);
        }
        self.rotate(entries, false);
        for (entry, value) in entries.iter_mut().zip(self.values()) {
            *entry = if inverts { *entry / (value + shift) } else { *entry * (value + shift) };
        }
        self.rotate(entries, true);
    }
}
