//! What the precision under test adds to the oracle's numbers, kept here so that a claim reads as its statement.

use super::Setting;
use super::oracle::{Evaluation, Minimum, Oracle};
use crate::verify::Bounded;
use crate::verify::engine::bounded::Point;

impl Oracle {
    /// The setting with the solver's rounding in β, from where it reaches each term that β multiplies.
    pub(crate) fn as_held(&self, setting: &Setting) -> Setting {
        Setting { beta: setting.beta.held_in(self.float), ..setting.clone() }
    }

    /// How far rounding leaves a step's end `x` from where it belongs.
    fn rounding_of_step(&self, setting: &Setting, x: &Point) -> f64 {
        self.rounding_error(x) + self.rounding_error(&setting.center)
    }

    /// The proximal gradient step from `from`, as the solver that arrived at `end` could have computed it.
    pub(crate) fn computed_step(
        &self,
        setting: &Setting,
        from: &Point,
        smoothness: Bounded,
        end: &Point,
    ) -> Point {
        let gradient = self.as_computed(setting, from).gradient;
        self.proximal_step(setting, from, &gradient, smoothness).widened(self.rounding_of_step(setting, end))
    }

    /// The residuals in x and in λ that the solver reports at the end `x` of such a step, with their errors.
    pub(crate) fn computed_residuals(
        &self,
        setting: &Setting,
        x: &Point,
        smoothness: Bounded,
        [in_x, in_multiplier]: [Bounded; 2],
    ) -> [Bounded; 2] {
        let (at, beta) = (self.as_computed(setting, x), setting.beta.value());
        let of_step = (smoothness.value() + beta) * self.rounding_of_step(setting, x);
        [in_x.widened(2.0 * at.gradient.error + of_step), in_multiplier.widened(beta * at.multiplier.error)]
    }

    /// What ε₀ adds to the gap at `x`: four times the usual rounding of φ, P and their terms, and a floor where those are 0.
    pub(crate) fn room_in_accuracy(&self, setting: &Setting, x: &Point) -> f64 {
        let simple = self.proximal_part(setting, x);
        let parts = simple.abs() + (self.evaluate(setting, x).value - simple).abs();
        4.0 * self.resolution(setting, x) + self.float.rounding() * (parts * 4.0 + setting.beta).value()
    }

    /// The error of the solver's duality gap at `x`, where the oracle's is `defined`.
    pub(crate) fn error_of_gap(
        &self,
        setting: &Setting,
        x: &Point,
        at: &Evaluation,
        defined: Bounded,
    ) -> f64 {
        self.coarser(defined.error()) + self.pressure(setting, x, at) * self.rounding_error(x)
    }
}

impl Minimum {
    /// How much H* + (β/2)‖λ‖² changes between `multiplier` and the setting's own, which is its rounding. The slope is βΛ.
    pub(crate) fn change_to(&self, setting: &Setting, multiplier: &Point) -> f64 {
        multiplier.distance(&setting.multiplier).upper() * setting.beta.value() * self.multiplier.length()
    }
}
