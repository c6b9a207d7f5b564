//! What the interior solver needs of a cone K: a barrier, and a scaling of a pair s ∈ K, z ∈ K*.

mod logarithms;
mod second_order;
mod semidefinite;

pub(super) use logarithms::{Logarithm, Logarithms, Nonsymmetric, Triple};
pub(super) use second_order::SecondOrder;
pub(super) use semidefinite::Semidefinite;

use crate::linalg::spectrum::Spectrum;
use crate::real::{F128, Real};

/// The set apex + K.
pub struct Conic {
    pub(crate) apex: Vec<F128>,
    pub(crate) barrier: Box<dyn Barrier>,
}

impl Conic {
    pub(super) fn at_origin(dimension: usize, barrier: impl Barrier + 'static) -> Option<Self> {
        Some(Self { apex: vec![F128::ZERO; dimension], barrier: Box::new(barrier) })
    }
}

/// Which cone a barrier is of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    SecondOrder,
    Semidefinite(usize),
    Exponential { is_dual: bool },
    Power { exponent: F128, is_dual: bool },
}

/// s and z, or changes of them.
pub(crate) type Sides<'a> = [&'a [f64]; 2];

/// A logarithmically homogeneous barrier. Its central path has s = μ·s̃(z), for s̃ = −∇F*.
pub(crate) trait Barrier {
    fn kind(&self) -> Kind;

    /// ⟨s, z⟩/μ on the path.
    fn degree(&self) -> f64;

    /// The point e with e = s̃(e).
    fn center(&self, point: &mut [f64]);

    /// Whether K (side 0) or K* (side 1) surely holds the point, however each entry moves by this share of itself.
    ///
    /// A projection cannot tell: it is right only to the rounding of the largest entry.
    fn holds(&self, side: usize, point: &[f64], share: f64) -> bool;

    /// The same of a point in more digits, for a cone whose automorphisms can hide its depth in those. False if that does not show it.
    fn holds_in_more_digits(&self, _point: &[F128], _share: f64) -> bool {
        false
    }

    /// Finds a scaling H with Hz = s and H·z̃(s) = s̃(z). The methods below need that to have worked, on the same pair.
    fn scale(&mut self, at: Sides) -> bool;

    /// H.
    fn scaling(&self) -> &Spectrum;

    /// Writes target·s̃(z), less the second-order term of the affine step. A step then has ds + H·dz = that − s.
    fn aim(&self, at: Sides, target: f64, affine: Sides, aim: &mut [f64]);

    /// The longest step up to `most` along which s (side 0) or z (side 1) stays in its cone.
    fn reach(&self, side: usize, at: &[f64], change: &[f64], most: f64) -> f64;

    /// Moves s and z to the faces that s − z suggests, all but complementary. Says whether this cone can.
    ///
    /// The affine step from there is Newton's step on those faces, which a warm start takes.
    fn guess_faces(&self, _at: [&mut [f64]; 2]) -> bool {
        false
    }

    /// Whether a pair is near enough to the path at `mean` for the next step to be long. A symmetric cone's always is.
    fn is_near_path(&self, _at: Sides, _mean: f64) -> bool {
        true
    }
}
