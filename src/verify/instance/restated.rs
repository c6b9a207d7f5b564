//! A planted optimum, carried into the problem that a stage of the default schedule runs on, with its errors.

use super::Optimum;
use super::oracle::Oracle;
use super::plain::observed;
use crate::function::Class;
use crate::linalg::vector::{add_scaled, cast, largest, norm};
use crate::problem::Pair;
use crate::verify::Bounded;
use crate::verify::audit::reading::{Reading, read};
use crate::verify::engine::bounded::Point;
use crate::{Real, Step, Subproblem};

pub(crate) struct Restated<T> {
    /// x* and λ*, as rounding has left them.
    pub(crate) x: Point,
    pub(crate) multiplier: Point,
    /// A Lipschitz constant of the optimality conditions near them.
    pub(crate) stiffness: f64,
    /// The subproblem around them, of which they are a fixed point.
    resting: Subproblem<T>,
    at_rest: Reading,
    /// ∇f + ∇p·λ*. λ* stands in for Λ, whose rounding a small β would magnify.
    gradient: Vec<T>,
    /// How far they may be from the planted ones, and how much of the optimality conditions that leaves unmet.
    displacement: f64,
    residual: f64,
}

impl<T: Real> Restated<T> {
    pub(crate) fn new(oracle: &Oracle, optimum: &Optimum, step: &Step<T>) -> Self {
        let (problem, beta, rounding) =
            (step.subproblem.problem(), step.subproblem.beta(), oracle.float.rounding());
        let Pair { x, multipliers: y } = step
            .reformulation
            .forward(&Pair { x: cast(&optimum.x.entries), multipliers: cast(&optimum.multiplier.entries) });
        let (terms, image) = (problem.terms(), problem.terms().image(&x));
        let gradient: Vec<T> = terms.stationary_slope(&x, &image, &y).iter().map(|&slope| -slope).collect();
        let resting = Subproblem::unchecked(problem, x.clone(), y.clone(), beta);
        let (at_rest, x, multiplier) = (read(&resting, &x), observed(&x), observed(&y));

        // A change of units stretches points by `of_points` at most, and derivatives by `of_slopes`.
        let (units, weight) = (&step.reformulation.scaling, step.reformulation.scaling.objective.to_f64());
        let most = |scales: &[T], power| {
            largest(&scales.iter().map(|scale| scale.to_f64().powi(power)).collect::<Vec<f64>>())
        };
        let of_points = most(&units.columns, -1).max(weight * most(&units.rows, -1));
        let of_slopes = (weight * most(&units.columns, 1)).max(most(&units.rows, 1));
        let rounding_error = oracle.rounding_error(&optimum.x)
            + optimum.x.error
            + optimum.multiplier.error
            + rounding * optimum.multiplier.length();
        let near_optimum = || {
            oracle.coarser(oracle.smooth(&Point::exact(optimum.x.entries.clone())).1.error) / rounding_error
        };
        let of_rows = problem.norm_bound() + (resting.nonlinear_smoothness() * beta).sqrt();
        let stiffness = (beta + of_rows).to_f64() + problem.smoothness().map_or_else(near_optimum, T::to_f64);

        // Aᵀs + c rounds by the size of its terms, ‖A‖_F·‖s‖ + ‖c‖, though at the optimum they cancel.
        let cancelled = norm(&terms.matrix.values()) * norm(&terms.row_duals(&image, &y))
            + norm(&terms.linear)
            + norm(&gradient);
        let displacement = rounding_error * of_points;
        let of_planting = optimum.residual * of_slopes + displacement * stiffness;
        let of_rounding =
            rounding * (cancelled.to_f64() + stiffness * x.join(&multiplier).length()) + at_rest.image.error;
        Self {
            x,
            multiplier,
            stiffness,
            resting,
            at_rest,
            gradient,
            displacement,
            residual: of_planting + of_rounding,
        }
    }

    /// (x*, λ*). A residual r moves the resolvent by r/β.
    pub(crate) fn saddle_point(&self) -> Point {
        self.x
            .join(&self.multiplier)
            .widened(self.displacement + self.residual / self.resting.beta().to_f64())
    }

    /// The residual of the optimality conditions, from one proximal step in x and in λ.
    pub(crate) fn unmet(&self) -> Bounded {
        let stepped = self.resting.prox_step(self.resting.center(), &self.gradient, T::of(self.stiffness));
        let in_x = observed(&stepped).minus(&self.x).times(self.stiffness);
        let in_multiplier =
            self.at_rest.multiplier.minus(&self.multiplier).times(self.resting.beta().widen());
        in_x.join(&in_multiplier).norm().widened(self.residual)
    }

    /// x^s, λ^{s+1}, ε_s and F(x^s) − F*.
    pub(crate) fn read(&self, step: &Step<T>) -> (Point, Point, Bounded, Bounded) {
        let (subproblem, at) = (step.subproblem, read(step.subproblem, step.point));
        let (problem, lipschitz) = (subproblem.problem(), subproblem.problem().loss_lipschitz().to_f64());
        let length = |x: &[T], y: &[T]| norm(x).to_f64().hypot(norm(y).to_f64());
        // A residual r tilts F by r times the distances involved.
        let distances = length(subproblem.center(), subproblem.center_multiplier())
            + length(step.point, step.next_multiplier)
            + self.saddle_point().length();
        let tilt = self.residual * (distances + 2.0 * lipschitz + self.residual / subproblem.beta().to_f64());
        let value = |value: T, at: &Reading| {
            Bounded::exact(value).widened(at.value.error() + lipschitz * at.image.error)
        };
        let error = value(bounded_objective(subproblem, step.point), &at)
            - value(problem.objective(self.resting.center()), &self.at_rest);
        let next = observed(step.next_multiplier).widened(at.multiplier.error);
        (
            observed(step.point),
            next,
            Bounded::exact(step.epsilon).widened(at.value.error()),
            error.widened(tilt),
        )
    }
}

/// F(x), with each block of h that is neither Lipschitz nor a set taken at the point that its envelope touches.
///
/// Theorem 1's proof does the same with K, where the value is zero, and so carries over to such a block.
fn bounded_objective<T: Real>(subproblem: &Subproblem<T>, x: &[T]) -> T {
    let (terms, beta) = (subproblem.problem().terms(), subproblem.beta());
    let mut image = terms.image(x);
    terms.outer.each_joint(&mut image[terms.fit.len()..], |joint, block| {
        if joint.class() == Class::Other {
            add_scaled(block, beta, &joint.gather(subproblem.center_multiplier()));
            joint.prox(block, beta);
        }
    });
    terms.objective(x, &image)
}
