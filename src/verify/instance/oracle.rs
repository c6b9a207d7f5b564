//! The paper's definitions, written again from the paper and evaluated in F128 with error bounds.
//!
//! Of the shipped code this uses only each function's value, gradient and proximal map, which the battery
//! holds against their definitions. It takes the min form of the envelope, where the solver takes the max form.

use super::Setting;
use super::descent;
use super::parts::{Block, Map, Parts};
use super::sample::{Differentiable, Simple};
use crate::linalg::vector::cast;
use crate::verify::engine::bounded::{Point, length};
use crate::verify::{Bounded, Float};
use crate::{F128, Real};

/// A subproblem at one point.
#[derive(Clone, Debug)]
pub(crate) struct Evaluation {
    /// H(x).
    pub(crate) value: Bounded,
    /// Λ(p(x); λ, β).
    pub(crate) multiplier: Point,
    /// ∇φ(x), for the smooth part φ = f + h(p(·); λ, β).
    pub(crate) gradient: Point,
}

/// An enclosure of a subproblem's minimiser x*, of Λ there, and of H*.
#[derive(Clone, Debug)]
pub(crate) struct Minimum {
    pub(crate) x: Point,
    pub(crate) multiplier: Point,
    pub(crate) value: Bounded,
}

pub(crate) struct Oracle {
    pub(crate) parts: Parts<F128>,
    /// The same problem in `f64`, where a minimiser is cheap to find.
    pub(crate) quick: Parts<f64>,
    /// The precision of the code under test.
    pub(crate) float: Float,
}

fn rounding() -> f64 {
    Float::F128.rounding()
}

impl Block<F128> {
    /// Bounds on ‖∇p‖ and on its change, within `radius` of the origin, and on ‖p(0)‖.
    fn magnitudes(&self, radius: f64) -> (f64, f64, f64) {
        match &self.map {
            Map::Rows(rows) => (rows.iter().map(|row| length(row).squared()).sum::<f64>().sqrt(), 0.0, 0.0),
            Map::Convex(map) => {
                let origin = vec![F128::ZERO; map.inputs()];
                let (ball, at_origin) = (map.bounds(&origin, radius.into()), map.bounds(&origin, F128::ZERO));
                (ball.slope.to_f64(), ball.curvature.to_f64(), at_origin.size.to_f64())
            }
        }
    }

    pub(crate) fn image(&self, x: &Point) -> Point {
        let mut image = vec![F128::ZERO; self.rows.len()];
        self.map.evaluate(&x.entries, &mut image);
        let (slope, _, at_origin) = self.magnitudes(x.length() + x.error);
        Point::rounded(image, rounding(), slope * x.length() + at_origin).widened(slope * x.error)
    }

    pub(crate) fn gradient(&self, x: &Point, weights: &Point) -> Point {
        let mut gradient = vec![F128::ZERO; x.entries.len()];
        self.map.add_gradient(&x.entries, &weights.entries, &mut gradient);
        let (slope, curvature, _) = self.magnitudes(x.length() + x.error);
        let passed_on = slope * weights.error + curvature * weights.length() * x.error;
        Point::rounded(gradient, rounding(), slope * weights.length()).widened(passed_on)
    }
}

impl Oracle {
    pub(crate) fn size(&self) -> usize {
        self.parts.size
    }

    pub(crate) fn rows(&self) -> usize {
        self.parts.rows()
    }

    /// Turns an error bound of this oracle into one for the same computation in the precision under test.
    pub(crate) fn coarser(&self, error: f64) -> f64 {
        error * (self.float.rounding() / rounding())
    }

    /// Joins one vector for each block, made from the block and its rows of `u`.
    pub(crate) fn by_block(&self, u: &Point, each: impl Fn(&Block<F128>, Point) -> Point) -> Point {
        let blocks = self.parts.blocks.iter();
        blocks.fold(Point::default(), |joined, block| joined.join(&each(block, u.select(block.rows.clone()))))
    }

    pub(crate) fn sum_by_block(&self, each: impl Fn(&Block<F128>) -> Bounded) -> Bounded {
        self.parts.blocks.iter().map(each).sum()
    }

    /// (u₁, u₂): the rows of the losses, and those of the constraints.
    pub(crate) fn split(&self, u: &Point) -> (Point, Point) {
        let blocks = |kind| self.parts.blocks.iter().filter(move |block| block.is_constraint == kind);
        let [losses, constraints] =
            [false, true].map(|kind| u.select(blocks(kind).flat_map(|block| block.rows.clone())));
        (losses, constraints)
    }

    /// L_h₁, from what each block declares.
    pub(crate) fn lipschitz(&self) -> Bounded {
        let constant =
            |block: &Block<F128>| block.function.declared().lipschitz.unwrap_or_default().squared();
        self.sum_by_block(constant).sqrt().held_in(self.float)
    }

    /// p(x).
    pub(crate) fn image(&self, x: &Point) -> Point {
        self.parts.blocks.iter().fold(Point::default(), |joined, block| joined.join(&block.image(x)))
    }

    /// h(u), for u in its domain; elsewhere h₁(u₁).
    pub(crate) fn outer(&self, u: &Point) -> Bounded {
        self.sum_by_block(|block| block.function.value(&u.select(block.rows.clone())))
    }

    /// dist(u₂, K).
    pub(crate) fn infeasibility(&self, u: &Point) -> Bounded {
        let projected = self.by_block(u, |block, u| block.function.prox(&u, 1.0.into()));
        self.split(u).1.distance(&self.split(&projected).1)
    }

    /// h(u; λ, β) and Λ(u; λ, β).
    pub(crate) fn envelope(&self, u: &Point, multiplier: &Point, beta: Bounded) -> (Bounded, Point) {
        let nearest =
            self.by_block(&u.plus(&multiplier.times(beta)), |block, v| block.function.prox(&v, beta));
        let w = u.minus(&nearest);
        let value = self.outer(&nearest) + w.norm_squared() / (beta * 2.0) + w.dot(multiplier);
        (value, multiplier.plus(&w.over(beta)))
    }

    /// f(x) and ∇f(x).
    pub(crate) fn smooth(&self, x: &Point) -> (Bounded, Point) {
        let cost = Point::exact(self.parts.cost.clone().unwrap_or_else(|| vec![F128::ZERO; self.size()]));
        match self.parts.smooth.as_ref().map(|smooth| smooth.tangent(x)) {
            Some(tangent) => (tangent.value + cost.dot(x), tangent.gradient.plus(&cost)),
            None => (cost.dot(x), cost),
        }
    }

    /// ∇f(x) + ∇p(x)λ.
    pub(crate) fn lagrangian_gradient(&self, x: &Point, multiplier: &Point) -> Point {
        self.add_pull(self.smooth(x).1, x, multiplier)
    }

    fn add_pull(&self, gradient: Point, x: &Point, multiplier: &Point) -> Point {
        let pull = |block: &Block<F128>| block.gradient(x, &multiplier.select(block.rows.clone()));
        self.parts.blocks.iter().fold(gradient, |sum, block| sum.plus(&pull(block)))
    }

    pub(crate) fn regularizer(&self, x: &Point) -> Bounded {
        self.parts.regularizer.as_ref().map_or(Bounded::ZERO, |g| g.value(x))
    }

    pub(crate) fn prox(&self, x: &Point, step: Bounded) -> Point {
        self.parts.regularizer.as_ref().map_or_else(|| x.clone(), |g| g.prox(x, step))
    }

    /// The nearest point of dom g. Every registered g is finite everywhere or an indicator.
    pub(crate) fn project(&self, x: &Point) -> Point {
        let is_indicator = self.parts.regularizer.as_ref().is_some_and(|g| g.declared().is_indicator);
        if is_indicator { self.prox(x, 1.0.into()) } else { x.clone() }
    }

    /// How far rounding to the precision under test can leave a point like `x` from where it belongs.
    pub(crate) fn rounding_error(&self, x: &Point) -> f64 {
        self.float.rounding() * (x.length() + self.parts.regularizer.as_ref().map_or(0.0, Simple::reach))
    }

    /// F(x) = f(x) + g(x) + h₁(p₁(x)).
    pub(crate) fn objective(&self, x: &Point) -> Bounded {
        self.smooth(x).0 + self.regularizer(x) + self.outer(&self.image(x))
    }

    /// P(x) = g(x) + (β/2)‖x − center‖².
    pub(crate) fn proximal_part(&self, setting: &Setting, x: &Point) -> Bounded {
        self.regularizer(x) + setting.beta / 2.0 * x.distance_squared(&setting.center)
    }

    pub(crate) fn evaluate(&self, setting: &Setting, x: &Point) -> Evaluation {
        let (envelope, multiplier) = self.envelope(&self.image(x), &setting.multiplier, setting.beta);
        let (smooth, gradient) = self.smooth(x);
        let gradient = self.add_pull(gradient, x, &multiplier);
        Evaluation { value: smooth + envelope + self.proximal_part(setting, x), multiplier, gradient }
    }

    /// The minimiser of ⟨gradient, z⟩ + (stiffness/2)‖z − x‖² + P(z).
    pub(crate) fn proximal_step(
        &self,
        setting: &Setting,
        x: &Point,
        gradient: &Point,
        stiffness: Bounded,
    ) -> Point {
        let step = Bounded::from(1.0) / (stiffness + setting.beta);
        self.prox(
            &x.times(stiffness).plus(&setting.center.times(setting.beta)).minus(gradient).times(step),
            step,
        )
    }

    /// H(x) less the dual value at x's gradients, which is the least value, at `z`, of φ's tangent plus P.
    pub(crate) fn duality_gap(&self, setting: &Setting, x: &Point, gradient: &Point, z: &Point) -> Bounded {
        self.proximal_part(setting, x) - self.proximal_part(setting, z) + gradient.dot(&x.minus(z))
    }

    /// Encloses H* between the value at a point and the dual value at that point's gradients.
    pub(crate) fn minimum(&self, setting: &Setting, start: &Point) -> Minimum {
        let (found, stiffness) = descent::minimise(&self.quick, setting, &cast(&start.entries), self.float);
        // One step in F128 puts the point on its kinks and inside its set to F128's accuracy.
        let found = Point::exact(cast(&found));
        let polished =
            self.proximal_step(setting, &found, &self.evaluate(setting, &found).gradient, stiffness.into());
        let x = Point::exact(polished.entries);

        let at = self.evaluate(setting, &x);
        let z = self.proximal_step(setting, &x, &at.gradient, Bounded::ZERO);
        let gap = self
            .duality_gap(setting, &x, &at.gradient, &z)
            .widened(self.pressure(setting, &x, &at) * polished.error)
            .abs();
        let x = x.widened((2.0 * gap.upper() / setting.beta.value()).sqrt());
        let multiplier = self.envelope(&self.image(&x), &setting.multiplier, setting.beta).1;
        Minimum { x, multiplier, value: Bounded::between(at.value - gap, at.value.widened(gap.error())) }
    }

    /// The slope of H − g, which turns a small step out of dom g into an error in H.
    pub(crate) fn pressure(&self, setting: &Setting, x: &Point, at: &Evaluation) -> f64 {
        at.gradient.length() + setting.beta.value() * x.minus(&setting.center).length()
    }

    /// The subproblem at `x`, with the errors that the solver has there.
    pub(crate) fn as_computed(&self, setting: &Setting, x: &Point) -> Evaluation {
        let at = self.evaluate(setting, x);
        let coarser = |error: f64| self.coarser(error).max(self.float.underflow());
        let widen = |point: Point| Point { error: coarser(point.error), ..point };
        let outside = self.pressure(setting, x, &at) * self.rounding_error(x);
        let (multiplier, gradient) = (widen(at.multiplier), widen(at.gradient));
        let error = coarser(at.value.error()) + outside + setting.beta.value() * multiplier.error.squared();
        Evaluation { value: Bounded { error, ..at.value }, multiplier, gradient }
    }

    /// H(x) − H*, for an `x` that may lie outside dom g by rounding.
    pub(crate) fn gap(&self, setting: &Setting, x: &Point, minimum: &Minimum) -> Bounded {
        let at = self.evaluate(setting, x);
        (at.value - minimum.value)
            .widened(x.distance(&self.project(x)).upper() * self.pressure(setting, x, &at))
    }

    /// The gap that rounding in values and gradients hides from any solver near `x`.
    pub(crate) fn resolution(&self, setting: &Setting, x: &Point) -> f64 {
        let at = self.as_computed(setting, x);
        at.value.error() + at.gradient.error.squared() / setting.beta.value()
    }
}
