//! What the two sides of an enclosure share: a value, and residuals that are each worth their size times a radius.

use std::rc::Rc;

use crate::function::Conic;
use crate::linalg::Precise;
use crate::problem::{Joint, Problem, Scaling, Terms, Widened};
use crate::real::{F128, Real};

/// A residual is mere rounding up to this many roundings of the terms that cancelled in it.
pub(super) const ROUNDINGS: f64 = 8.0;

/// The ε by which a residual is rounding. That of `f32` would hide slopes and margins that its data can state.
pub(crate) fn exact_epsilon<T: Real>() -> f64 {
    T::EPSILON.to_f64().min(f64::EPSILON)
}

/// A problem with the units that its radii are measured in.
pub(crate) struct Scaled<T> {
    pub(crate) problem: Problem<T>,
    pub(crate) scaling: Scaling<T>,
    pub(crate) is_regression: bool,
    /// For each joint block of g, and of h.
    pub(super) cones: [Vec<Option<Conic>>; 2],
    /// Those of them that are projected on in more digits.
    pub(crate) widened: Rc<[Vec<Option<Widened>>; 2]>,
}

impl<T: Real> Scaled<T> {
    /// Cones of `f32` are taken in `f64`, since their projections' rounding adds up to the tolerance.
    pub(crate) fn new(problem: Problem<T>, scaling: Scaling<T>) -> Self {
        Self::widening(problem, scaling, Joint::cone_in_f64)
    }

    pub(super) fn with_cones_in_f128(&self) -> Self {
        Self::widening(self.problem.clone(), self.scaling.clone(), Joint::cone_in_f128)
    }

    fn widening(problem: Problem<T>, scaling: Scaling<T>, widen: fn(&Joint<T>) -> Option<Widened>) -> Self {
        let terms = problem.terms();
        let joints = [&terms.regularizer.joints, &terms.outer.joints];
        let cones = joints.map(|joints| joints.iter().map(Joint::conic).collect());
        let widened = Rc::new(joints.map(|joints| joints.iter().map(widen).collect()));
        Self { is_regression: terms.is_regression(), cones, widened, problem, scaling }
    }

    /// Other functions of the same rows, in the same units.
    pub(crate) fn with(&self, terms: Terms<T>) -> Self {
        Self::new(Problem::from_same_rows(terms), self.scaling.clone())
    }

    pub(crate) fn terms(&self) -> &Terms<T> {
        self.problem.terms()
    }

    pub(super) fn objective_unit(&self) -> f64 {
        self.scaling.objective.to_f64().recip()
    }

    /// The unit that tells dust from data. One huge number inflates every scale, so a program's is at most 1.
    pub(super) fn modest(&self, unit: f64) -> f64 {
        if self.is_regression { unit } else { unit.min(1.0) }
    }

    /// That unit, for a residual.
    pub(super) fn unit_of(&self, residual: &Residual) -> f64 {
        self.modest(self.objective_unit() / residual.unit)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Residual {
    /// Which entry of the unknown solution multiplies it, and that entry's unit.
    pub(super) place: usize,
    pub(super) unit: f64,
    /// With its rounding error added.
    pub(super) size: f64,
    /// What cancelled in it.
    pub(super) terms: f64,
    /// The most that can multiply it at any reach, such as a bound on the variable.
    pub(super) cap: f64,
}

impl Residual {
    /// One rounding of its own `unit` is dust.
    pub(super) fn is_rounding(&self, epsilon: f64, unit: f64) -> bool {
        self.size <= epsilon * (ROUNDINGS * self.terms + unit)
    }

    /// The most that it is worth at a solution `reach` times as large as `entry`.
    pub(super) fn worth(&self, entry: f64, reach: f64) -> f64 {
        self.size * self.cap.min(reach * entry.abs().max(self.unit))
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Side {
    pub(super) value: Precise,
    pub(super) residuals: Vec<Residual>,
}

impl Side {
    /// The value, moved by its error and its residuals' worth in the direction of `sign`.
    pub(super) fn moved(&self, sign: f64, worth: impl Fn(&Residual) -> f64) -> F128 {
        let doubt = self.value.error + self.residuals.iter().map(worth).sum::<f64>();
        let outwards = sign * (1.0 + (self.residuals.len() + 4) as f64 * f64::EPSILON);
        let moved = self.value.value() + F128::of(outwards * doubt);
        if moved.is_finite() { moved } else { F128::of(sign * f64::INFINITY) }
    }
}

/// Whether the cone (side 0) or its dual (side 1) holds these entries, with their errors and this share to spare.
pub(super) fn holds(cone: &Conic, side: usize, entries: impl Iterator<Item = Precise>, spare: f64) -> bool {
    let (mut shares, mut precise) = ([0.0; 2], Vec::new());
    let rounded = |entry: Precise| {
        let (value, lost) = entry.rounded::<f64>();
        for (share, lost) in shares.iter_mut().zip([lost, entry.error]) {
            *share = Real::max(*share, if lost == 0.0 { 0.0 } else { lost / value.abs() });
        }
        precise.push(entry.value());
        value
    };
    let point: Vec<f64> = entries.map(rounded).collect();
    let [share, finer] = shares.map(|share| share + spare);
    share < 0.5
        && (cone.barrier.holds(side, &point, share) || cone.barrier.holds_in_more_digits(&precise, finer))
}
