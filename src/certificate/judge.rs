//! The judge takes points and multipliers from anywhere, trusts none of them, and says what their enclosure proves.

use std::rc::Rc;

use super::side::{Residual, Scaled, Side};
use super::{Lower, Status, Upper};
use crate::linalg::vector;
use crate::problem::{Problem, Scaling};
use crate::real::{F128, Real};

/// The reach that `optimal` asks for, where the precision can bear it.
pub(super) const REACH: f64 = 1e5;
/// A reach past this is reported as this.
pub(crate) const MOST_REACH: f64 = 1e30;
/// A program's optimum counts as zero below this share of the objective's unit, or of 1.
const NEGLIGIBLE: f64 = 1e-3;

/// At the reach, a residual of a hundred roundings is worth the tolerance.
pub(crate) fn default_reach<T: Real>(tolerance: T) -> T {
    (tolerance / (T::of(100.0) * T::EPSILON)).clamp(T::of(2.0), T::of(REACH))
}

#[derive(Clone)]
pub(crate) struct Judge<T> {
    pub(crate) scaled: Rc<Scaled<T>>,
    pub(crate) tolerance: f64,
    pub(crate) reach: f64,
}

/// The two sides. Each is true alone, so they may come from different steps.
#[derive(Clone, Debug)]
pub(crate) struct Enclosure<T> {
    pub(crate) upper: Rc<Upper<T>>,
    pub(crate) lower: Rc<Lower<T>>,
}

/// A status that is not a limit. Only the judge makes one.
pub(crate) struct Proof {
    pub(super) status: Status,
    pub(super) ray: Option<Vec<F128>>,
}

impl Proof {
    pub(crate) fn status(&self) -> Status {
        self.status
    }

    pub(crate) fn is_optimal(&self) -> bool {
        self.status.is_optimal()
    }

    pub(crate) fn into_parts(self) -> (Status, Option<Vec<F128>>) {
        (self.status, self.ray)
    }
}

impl<T: Real> Enclosure<T> {
    /// Whether the two are one measurement.
    pub(crate) fn is(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.upper, &other.upper) && Rc::ptr_eq(&self.lower, &other.lower)
    }

    /// The lower side of `lower`, for rivals up to `reach` times as large as this point.
    fn below(&self, lower: &Lower<T>, reach: f64) -> F128 {
        self.leaning(lower, |_| reach)
    }

    /// The same, with a reach for each residual.
    fn leaning(&self, lower: &Lower<T>, reach: impl Fn(&Residual) -> f64) -> F128 {
        let low = lower.side.moved(-1.0, |own| own.worth(self.upper.x[own.place].to_f64(), reach(own)));
        if low.is_finite() { low - F128::of(self.upper.data_error) } else { low }
    }

    /// The value of a primal side, for multipliers up to `reach` times as large as these.
    fn above(&self, side: &Side, first: usize, reach: f64) -> F128 {
        let multipliers = &self.lower.duals[first..];
        let entry = |place: usize| match multipliers.get(place) {
            Some(multiplier) => multiplier.to_f64(),
            None => self.lower.gradient[place - multipliers.len()].to_f64(),
        };
        side.moved(1.0, |residual| residual.worth(entry(residual.place), reach))
    }
}

impl<T: Real> Judge<T> {
    pub(crate) fn new(problem: &Problem<T>, scaling: Scaling<T>, tolerance: T, reach: T) -> Self {
        Self {
            scaled: Rc::new(Scaled::new(problem.clone(), scaling)),
            tolerance: tolerance.to_f64(),
            reach: reach.to_f64(),
        }
    }

    /// The same judge, for a solution so large beside its optimum that the rounding of a cone's projection counts.
    pub(crate) fn with_cones_in_f128(&self) -> Self {
        Self { scaled: Rc::new(self.scaled.with_cones_in_f128()), ..self.clone() }
    }

    /// Measures any point. `witness` may be the same point in more digits.
    pub(crate) fn upper(&self, x: Vec<T>, witness: Option<Vec<F128>>) -> Rc<Upper<T>> {
        Rc::new(self.scaled.upper(x, witness, self.tolerance))
    }

    /// Measures any slopes of the rows, f's included.
    pub(crate) fn enclose(&self, upper: Rc<Upper<T>>, duals: Vec<F128>) -> Enclosure<T> {
        Enclosure { lower: Rc::new(self.scaled.lower(&upper, duals, self.tolerance)), upper }
    }

    /// The same lower side, over another `x` for which this point is the witness.
    pub(crate) fn with_witness(&self, of: &Enclosure<T>, x: &[T]) -> Enclosure<T> {
        Enclosure { upper: self.upper(x.to_vec(), Some(of.upper.precise_x())), lower: of.lower.clone() }
    }

    /// The two sides at this reach. The upper one is never below the objective of the point that the user gets.
    pub(crate) fn sides(&self, of: &Enclosure<T>, reach: f64) -> [F128; 2] {
        let high = of.above(of.upper.best_side(), self.scaled.terms().fit.len(), reach);
        [of.below(&of.lower, reach), high.max(of.upper.objective.widen())]
    }

    /// The least tolerance at which the enclosure is tight at this reach.
    pub(crate) fn error(&self, of: &Enclosure<T>, reach: f64) -> f64 {
        let [low, high] = self.sides(of, reach);
        let size = low.abs().min(high.abs()).to_f64().max(self.floor(of));
        let share = |gap: F128| if gap == F128::ZERO { 0.0 } else { gap.to_f64() / size };
        let width = share(high - low.min(of.upper.objective.widen()));
        // Far along a ray of descent a point is the best in its own box, so the residuals' worth counts by itself.
        let worth = share(of.lower.side.value.value() - low);
        // A large objective excuses no row. With none, the rows are all that is claimed, and so take the reach.
        let of_rows =
            self.infeasibility(&of.upper) * if self.scaled.problem.has_objective() { 1.0 } else { reach };
        let error = Real::max(Real::max(width, worth * worth.min(1.0)), of_rows);
        if error.is_nan() { f64::INFINITY } else { error }
    }

    /// The largest residual of the point, as a share of its terms and its unit.
    pub(crate) fn infeasibility(&self, upper: &Upper<T>) -> f64 {
        let share = |own: &Residual| own.size / (own.terms + self.scaled.unit_of(own));
        upper.own.residuals.iter().map(share).fold(0.0, Real::max)
    }

    /// Whether the costliest dual residual is a slope that its terms do not even nearly cancel.
    pub(crate) fn has_plain_slope(&self, of: &Enclosure<T>) -> bool {
        let worth = |own: &Residual| own.worth(of.upper.x[own.place].to_f64(), 1.0);
        let costliest = of.lower.side.residuals.iter().max_by(|a, b| worth(a).total_cmp(&worth(b)));
        costliest.is_some_and(|own| {
            // Its own `terms` may count a whole cone's, for the rounding of a projection.
            let slope =
                self.scaled.terms().precise_gradient(&[own.place], &of.upper.precise_x(), &of.lower.duals)[0];
            own.size.min(slope.to_f64().abs()) > self.tolerance.sqrt() * slope.terms
        })
    }

    /// Whether that slope is also steep beside the objective's unit. A large constant in the objective can make the enclosure tight all the same.
    fn has_steep_slope(&self, of: &Enclosure<T>) -> bool {
        let least = self.tolerance.sqrt() * self.scaled.objective_unit();
        let is_steep = |own: &Residual| own.worth(of.upper.x[own.place].to_f64(), 1.0) > least;
        of.lower.side.residuals.iter().any(is_steep) && self.has_plain_slope(of)
    }

    /// The size that stands in for an optimum near zero, which has no digits of its own.
    fn floor(&self, of: &Enclosure<T>) -> f64 {
        let (Scaled { problem, is_regression, .. }, terms, upper) =
            (&*self.scaled, self.scaled.terms(), &of.upper);
        let (unit, rounding) = (self.scaled.objective_unit(), 16.0 * T::EPSILON.to_f64());
        if *is_regression {
            // Nothing cancels in a sum of losses, so only a fit that is exact to the rounding of its targets needs one.
            let is_small = upper.objective.to_f64() <= self.tolerance;
            if !is_small || terms.regularizer_value(&upper.x) != T::ZERO {
                return 0.0;
            }
            let origin = vec![T::ZERO; terms.outer.pieces.len()];
            let squares: T = terms.fit.iter().map(|loss| loss.value(T::ZERO)).sum();
            let at_origin = terms.outer.value(&origin).to_f64() + 256.0 * rounding * squares.to_f64();
            return (rounding * at_origin / self.tolerance).min(1.0);
        }
        if !problem.has_objective() {
            return unit;
        }
        let multipliers = &of.lower.duals[terms.fit.len()..];
        let of_row = |own: &Residual| {
            own.terms * multipliers.get(own.place).map_or(0.0, |y| y.to_f64().abs()).max(own.unit)
        };
        let of_column = |own: &Residual| own.terms * upper.x[own.place].to_f64().abs().max(own.unit);
        let cancelled = upper.own.value.terms
            + upper.own.residuals.iter().map(of_row).sum::<f64>()
            + of.lower.side.residuals.iter().map(of_column).sum::<f64>();
        let natural = (problem.variables() + problem.multipliers()) as f64 * unit;
        NEGLIGIBLE * unit.min(1.0) + (rounding * cancelled.min(natural) / self.tolerance).min(1.0)
    }

    /// The sides of a rival, for a solution within the reach of the answer `of`.
    ///
    /// Doubt needs less than proof, so the upper one charges its residuals at only the root of the reach.
    pub(crate) fn rival_sides(&self, of: &Enclosure<T>, rival: &Enclosure<T>) -> [F128; 2] {
        let high = of.above(rival.upper.best_side(), self.scaled.terms().fit.len(), self.reach.sqrt());
        // A rival that wins on the rounded rows casts doubt enough, however much that rounding is worth out there.
        let high = if high.is_finite() { high - F128::of(rival.upper.data_error) } else { high };
        [of.below(&rival.lower, self.reach), high]
    }

    /// The share by which a value is below the answer's objective.
    pub(crate) fn fall(&self, of: &Enclosure<T>, to: F128) -> f64 {
        let objective = of.upper.objective.widen();
        if objective > to {
            (objective - to).to_f64() / objective.to_f64().abs().max(self.floor(of))
        } else {
            0.0
        }
    }

    /// The same for a rival's upper side.
    pub(crate) fn excess(&self, of: &Enclosure<T>, rival: &Enclosure<T>) -> f64 {
        self.fall(of, self.rival_sides(of, rival)[1])
    }

    /// `optimal`, `almost_optimal` or neither. The sides of `rivals` can show that the solution lies beyond the reach.
    pub(crate) fn verdict(&self, of: &Enclosure<T>, rivals: &[&Enclosure<T>]) -> Option<Proof> {
        let agrees = |rival: &&Enclosure<T>| {
            let ([low, high], [rival_low, rival_high]) =
                (self.sides(of, self.reach), self.rival_sides(of, rival));
            rival_low <= high && low <= rival_high
        };
        let status = if self.error(of, self.reach) <= self.tolerance && rivals.iter().all(agrees) {
            Status::Optimal
        } else {
            let beats = |rival: &&Enclosure<T>| self.excess(of, rival) > self.tolerance;
            (self.error(of, 1.0) <= self.tolerance && !rivals.iter().any(beats))
                .then_some(Status::AlmostOptimal)?
        };
        (self.scaled.is_regression || !self.has_steep_slope(of)).then_some(Proof { status, ray: None })
    }

    /// The largest reach at which the enclosure is tight, to three digits, or 0 if there is none.
    pub(crate) fn reach_of(&self, of: &Enclosure<T>) -> f64 {
        let is_tight = |reach: f64| self.error(of, reach) <= self.tolerance;
        // A status's own reach is tried as it is, so that the figure never contradicts the status.
        let Some(mut tight) =
            [MOST_REACH, self.reach, 1.0, MOST_REACH.recip()].into_iter().find(|&own| is_tight(own))
        else {
            return 0.0;
        };
        let mut loose = MOST_REACH;
        while loose > 1.001 * tight {
            let middle = (tight * loose).sqrt();
            if is_tight(middle) { tight = middle } else { loose = middle }
        }
        tight
    }

    /// The sides that a solution reports, rounded outwards.
    ///
    /// Short of `optimal`, a side may lean on the reach only for residuals that are rounding, and that are worth little.
    pub(crate) fn reported(&self, of: &Enclosure<T>, is_optimal: bool) -> [Option<T>; 2] {
        let (scaled, [mut low, mut high]) = (&self.scaled, self.sides(of, self.reach));
        if !is_optimal {
            // Far enough out along a ray, any residual is rounding beside its terms.
            let most = self.tolerance.max(T::EPSILON.to_f64().sqrt()) * scaled.objective_unit();
            let is_small = |own: &Residual| own.worth(0.0, self.reach) <= most;
            let is_rounding =
                |own: &Residual| is_small(own) && own.is_rounding(scaled.dual_epsilon(), scaled.unit_of(own));
            let [unrounded, sure] = [0.0, self.reach].map(|reach| {
                of.leaning(&of.lower, |own| if is_rounding(own) { reach } else { f64::INFINITY })
            });
            let allowed = F128::of(self.tolerance * of.upper.objective.to_f64().abs().max(self.floor(of)));
            low = if unrounded - sure <= allowed { sure } else { -F128::INFINITY };
            // Beside a curved cone a rounding can be worth any amount, and no multiplier near the solution says how much.
            let is_off_a_cone = scaled.terms().has_cones() && {
                let in_joint = scaled.terms().outer.in_joint();
                of.upper.best_side().residuals.iter().any(|own| in_joint.get(own.place) == Some(&true))
            };
            let is_exact =
                scaled.is_exact_point(&of.upper) && of.upper.best_side().residuals.iter().all(is_small);
            if is_off_a_cone || !(is_exact && high - self.sides(of, 0.0)[1] <= allowed) {
                high = F128::INFINITY;
            }
        }
        let outwards = |side: F128, sign: f64| {
            let nearest = T::narrow(side);
            let is_inside = (side - nearest.widen()).to_f64() * sign > 0.0;
            let step = T::EPSILON * nearest.abs();
            let step = if step == T::ZERO { T::of(f32::MIN_POSITIVE.into()) } else { step };
            Some(if is_inside { nearest + T::of(sign) * step } else { nearest }).filter(|own| own.is_finite())
        };
        [outwards(low, -1.0), outwards(high, 1.0)]
    }

    /// Whether all that is left of the residuals is rounding, so that no finish could gain reach.
    pub(crate) fn is_exact(&self, of: &Enclosure<T>) -> bool {
        self.scaled.is_exact_point(&of.upper) && self.scaled.is_exact_dual_point(&of.lower)
    }

    /// The multipliers that the user gets.
    pub(crate) fn multipliers(&self, of: &Enclosure<T>) -> Vec<T> {
        vector::cast(&of.lower.duals[self.scaled.terms().fit.len()..])
    }
}

/// Whether `optimal` for one model is `optimal` for another, whose objective differs from it by at most `rounding`.
pub(crate) fn holds_despite_rounding<T: Real>(
    status: Status,
    error: T,
    objective: T,
    rounding: T,
    tolerance: T,
) -> bool {
    let least = objective / (T::ONE + error) - rounding;
    status == Status::Optimal && error * objective + rounding + rounding <= tolerance * least
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::samples::linear_program;

    #[test]
    fn a_point_far_along_a_ray_of_descent_is_not_tight_though_it_is_the_best_in_its_box() {
        let positive = (0.0, f64::INFINITY);
        let problem = linear_program([-1.0, 1.0], [positive; 2], &[([0.0, 1.0], (1.0, f64::INFINITY))]);
        let judge = Judge::new(&problem, Scaling::identity(&problem), 1e-6, 1.0);
        let far = judge.enclose(judge.upper(vec![1e9, 1.0], None), vec![-F128::ONE]);
        let [low, high] = judge.sides(&far, 1.0);
        assert!((high - low).to_f64() < 1e-3 && judge.verdict(&far, &[]).is_none());
    }

    #[test]
    fn rows_that_clash_give_no_upper_side_however_far_out_the_point_is() {
        let rows = [([1.0, -1.0], (1.0, f64::INFINITY)), ([1.0, -1.0], (f64::NEG_INFINITY, -1.0))];
        let problem = linear_program([-1.0, 0.0], [(0.0, f64::INFINITY); 2], &rows);
        let judge = Judge::new(&problem, Scaling::identity(&problem), 1e-6, REACH);
        let far = judge.enclose(judge.upper(vec![1e16; 2], None), vec![F128::ZERO; 2]);
        assert_eq!(judge.reported(&far, false), [None; 2]);
    }
}
