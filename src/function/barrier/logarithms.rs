//! A primal-dual scaling for a cone of three dimensions whose barrier is a sum of logarithms.
//!
//! It is that of Dahl and Andersen (Mathematical Programming 194, 2022), with their corrector of the third order.

use super::{Barrier, Kind, Sides};
use crate::linalg::spectrum::{Spectrum, cross, dot};

pub(crate) type Triple = [f64; 3];

/// The search for the boundary halves its interval this often.
const HALVINGS: usize = 8;
/// A pair whose distance from the path, squared, is below this is on it.
const ON_PATH: f64 = 1e-6;
/// How many times its value on the path the product of a pair's shadows may be.
const WIDTH: f64 = 1e3;

/// A term −weight·ln ψ of a barrier, for a concave ψ whose Hessian is −bend·vvᵀ.
#[derive(Clone, Copy, Default)]
pub(crate) struct Logarithm {
    pub(crate) weight: f64,
    pub(crate) value: f64,
    pub(crate) gradient: Triple,
    pub(crate) bend: f64,
    pub(crate) bend_gradient: Triple,
    /// v, whose entry k is ±1/xₖ or zero.
    pub(crate) across: Triple,
}

impl Logarithm {
    /// −weight·ln xₖ.
    pub(crate) fn of_entry(weight: f64, x: Triple, k: usize) -> Self {
        Self { weight, value: x[k], gradient: [0, 1, 2].map(|own| f64::from(own == k)), ..Self::default() }
    }

    /// The third derivative along u and w.
    fn third(&self, u: Triple, w: Triple) -> Triple {
        let (v, inverse) = (self.across, self.value.recip());
        let ([gu, gw], [vu, vw]) =
            ([u, w].map(|own| inverse * dot(self.gradient, own)), [u, w].map(|own| dot(v, own)));
        let turn = [0, 1, 2].map(|k| -v[k] * v[k].abs() * w[k]);
        let of_v = dot(self.bend_gradient, w) * vu + self.bend * (dot(turn, u) - vw * gu - vu * gw);
        let of_gradient = -self.bend * vu * vw * inverse - 2.0 * gu * gw;
        [0, 1, 2].map(|k| {
            self.weight * inverse * (of_v * v[k] + of_gradient * self.gradient[k] + self.bend * vu * turn[k])
        })
    }
}

/// A barrier F of degree 3 for a cone C.
pub(crate) trait Logarithms: Copy {
    fn kind(self, is_dual: bool) -> Kind;

    fn center(self) -> Triple;

    /// The terms of F. The first is the one that vanishes on the boundary near `x`.
    fn terms(self, x: Triple) -> [Logarithm; 4];

    /// Whether the point is inside C.
    fn holds(self, x: Triple) -> bool;

    /// A number that is positive exactly inside C*.
    fn dual_margin(self, y: Triple) -> f64;

    /// Whether the point is on a flat face of C or, if `is_dual`, of C*.
    fn is_on_a_face(self, point: Triple, is_dual: bool) -> bool;

    /// The x with −∇F(x) = y, for a `y` that has this margin.
    fn shadow(self, y: Triple, margin: f64) -> Triple;
}

pub(crate) struct Nonsymmetric<C> {
    cone: C,
    /// The side that lies in C: 0 for s, and 1 for z where K is C*.
    side: usize,
    scaling: Spectrum,
    terms: [Logarithm; 4],
    /// The rows of a triangle R with RᵀR = ∇²F.
    root: [Triple; 3],
    /// −∇F, and −∇F* on the other side.
    shadows: [Triple; 2],
}

fn triple(entries: &[f64]) -> Triple {
    [entries[0], entries[1], entries[2]]
}

fn plus(a: Triple, factor: f64, b: Triple) -> Triple {
    [0, 1, 2].map(|k| a[k] + factor * b[k])
}

fn times(factor: f64, a: Triple) -> Triple {
    a.map(|entry| factor * entry)
}

fn slope(terms: &[Logarithm; 4]) -> Triple {
    terms.iter().fold([0.0; 3], |sum, term| plus(sum, term.weight / term.value, term.gradient))
}

/// Gram–Schmidt on the Hessian's factors. The Hessian itself would lose its small eigenvalues.
fn root(terms: &[Logarithm; 4]) -> [Triple; 3] {
    let (mut factors, mut bent) = ([[0.0; 3]; 5], 0.0);
    for (factor, term) in factors.iter_mut().zip(terms) {
        *factor = times(term.weight.sqrt() / term.value, term.gradient);
        bent += term.weight * term.bend / term.value;
    }
    factors[4] = times(f64::sqrt(bent), terms[0].across);
    [0, 1, 2].map(|k| {
        let square: f64 = factors.iter().map(|factor| factor[k] * factor[k]).sum();
        let mut shares = [0.0; 3];
        shares[k] = 1.0;
        for later in k + 1..3 {
            shares[later] = factors.iter().map(|factor| factor[k] * factor[later]).sum::<f64>() / square;
            factors.iter_mut().for_each(|factor| factor[later] -= shares[later] * factor[k]);
        }
        times(square.sqrt(), shares)
    })
}

impl<C: Logarithms> Nonsymmetric<C> {
    pub(crate) fn new(cone: C, is_dual: bool) -> Self {
        let root = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
        let (terms, shadows) = Default::default();
        Self { cone, side: usize::from(is_dual), scaling: Spectrum::of_factors(root), terms, root, shadows }
    }

    /// The side in C, and then that in C*.
    fn ordered(&self, sides: Sides) -> [Triple; 2] {
        [triple(sides[self.side]), triple(sides[1 - self.side])]
    }

    /// R⁻ᵀa.
    fn forward(&self, a: Triple) -> Triple {
        let (r, first) = (self.root, a[0] / self.root[0][0]);
        let second = (a[1] - r[0][1] * first) / r[1][1];
        [first, second, (a[2] - r[0][2] * first - r[1][2] * second) / r[2][2]]
    }

    /// R⁻¹a.
    fn backward(&self, a: Triple) -> Triple {
        let (r, third) = (self.root, a[2] / self.root[2][2]);
        let second = (a[1] - r[1][2] * third) / r[1][1];
        [(a[0] - r[0][1] * second - r[0][2] * third) / r[0][0], second, third]
    }
}

impl<C: Logarithms> Barrier for Nonsymmetric<C> {
    fn kind(&self) -> Kind {
        self.cone.kind(self.side == 1)
    }

    fn degree(&self) -> f64 {
        3.0
    }

    fn center(&self, point: &mut [f64]) {
        point.copy_from_slice(&self.cone.center());
    }

    fn holds(&self, side: usize, point: &[f64], share: f64) -> bool {
        let (share, is_dual) = (share + 8.0 * f64::EPSILON, side != self.side);
        let is_inside = |corner: usize| {
            let moved =
                [0, 1, 2].map(|k| point[k] * if corner >> k & 1 == 0 { 1.0 - share } else { 1.0 + share });
            if is_dual { self.cone.dual_margin(moved) > 0.0 } else { self.cone.holds(moved) }
        };
        self.cone.is_on_a_face(triple(point), is_dual) || (0..8).all(is_inside)
    }

    fn scale(&mut self, at: Sides) -> bool {
        let [x, y] = self.ordered(at);
        self.terms = self.cone.terms(x);
        self.root = root(&self.terms);
        self.shadows = [slope(&self.terms), self.cone.shadow(y, self.cone.dual_margin(y))];
        let mean = dot(x, y) / 3.0;
        let (off_x, off_y) = (plus(x, -mean, self.shadows[1]), plus(y, -mean, self.shadows[0]));
        // Two BFGS updates of μ·∇²F, which leave it its part across x and the shadow. On the path they have nothing to do.
        let factors = if dot(off_x, off_y) > ON_PATH * mean {
            let axis = cross(x, off_x);
            let pulled = self.forward(axis);
            let across = times((mean / dot(pulled, pulled)).sqrt(), axis);
            [times((3.0 * mean).sqrt().recip(), y), times(dot(off_x, off_y).sqrt().recip(), off_y), across]
        } else {
            self.root.map(|row| times(mean.sqrt(), row))
        };
        self.scaling = Spectrum::of_factors(factors);
        if self.side == 0 {
            self.scaling.invert();
        }
        let mut values = [0.0; 3];
        self.scaling.write_values(&mut values);
        values.iter().all(|value| value.is_normal())
    }

    fn scaling(&self) -> &Spectrum {
        &self.scaling
    }

    fn aim(&self, _: Sides, target: f64, affine: Sides, aim: &mut [f64]) {
        let [dx, dy] = self.ordered(affine);
        let pulled = self.backward(self.forward(dy));
        let bend = self.terms.iter().fold([0.0; 3], |sum, term| plus(sum, 0.5, term.third(dx, pulled)));
        aim.copy_from_slice(&bend);
        if self.side == 0 {
            self.scaling.multiply(aim);
        }
        aim.copy_from_slice(&plus(triple(aim), target, self.shadows[1 - self.side]));
    }

    fn reach(&self, side: usize, at: &[f64], change: &[f64], most: f64) -> f64 {
        let holds = |step: f64| {
            let point = plus(triple(at), step, triple(change));
            if side == self.side { self.cone.holds(point) } else { self.cone.dual_margin(point) > 0.0 }
        };
        if holds(most) {
            return most;
        }
        let mut outside = most;
        while outside > 1e-30 && !holds(0.5 * outside) {
            outside *= 0.5;
        }
        let mut inside = 0.5 * outside;
        for _ in 0..HALVINGS {
            let middle = 0.5 * (inside + outside);
            if holds(middle) { inside = middle } else { outside = middle }
        }
        inside
    }

    fn is_near_path(&self, at: Sides, mean: f64) -> bool {
        let [x, y] = self.ordered(at);
        let shadows = dot(slope(&self.cone.terms(x)), self.cone.shadow(y, self.cone.dual_margin(y)));
        shadows * mean < 3.0 * WIDTH
    }
}
