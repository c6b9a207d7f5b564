//! The code under test, behind one interface for all precisions. Numbers cross it as F128, exactly.

use std::any::Any;

use super::Setting;
use super::parts::{Map, Parts, Scales, Wanted};
use super::run::{self, Plan, Run};
use crate::function::Quadratic;
use crate::inner::Context;
use crate::linalg::vector::cast;
use crate::verify::engine::bounded::Point;
use crate::verify::engine::float::at_precision;
use crate::verify::registry::Inner;
use crate::verify::{Bounded, Draw, Float};
use crate::{F128, Matrix, Problem, Real, Result, Subproblem};

/// What a problem declares about itself.
pub(crate) struct Constants {
    pub(crate) norm: Bounded,
    pub(crate) smoothness: Option<Bounded>,
    pub(crate) loss_lipschitz: Bounded,
    pub(crate) strong_convexity: Bounded,
    pub(crate) radius: Option<Bounded>,
    pub(crate) has_only_equalities: bool,
}

pub(crate) trait Shipped {
    fn constants(&self) -> Constants;
    /// H, Λ and ∇φ at `x`.
    fn evaluate(&self, setting: &Setting, x: &[F128]) -> Result<(F128, Vec<F128>, Vec<F128>)>;
    fn duality_gap(&self, setting: &Setting, x: &Point) -> Result<F128>;
    /// L_s, for a solver that starts at `start`.
    fn smoothness(&self, setting: &Setting, start: &Point) -> Result<Bounded>;
    /// Whether the solver is randomised, if it fits the problem.
    fn admits(&self, inner: &Inner) -> Result<bool>;
    /// K_s.
    fn period(&self, inner: &Inner, setting: &Setting, start: &Point) -> Result<u64>;
    /// The solver's point after each of the rising `counts` of iterations.
    fn iterates(
        &self,
        inner: &Inner,
        setting: &Setting,
        start: &Point,
        counts: &[u64],
        context: &mut Context,
    ) -> Result<Vec<Point>>;
    fn run(&self, plan: &Plan, seed: u64) -> Result<Run>;
    fn problem(&self) -> &dyn Any;
}

/// Draws the problem that the oracle drew, in the precision under test, and hands it to the builder.
pub(super) fn build<T: Real>(
    draw: &mut Draw,
    scales: Scales,
    wanted: Wanted,
    planted: Option<(&[F128], &[F128])>,
) -> Result<Box<dyn Shipped>> {
    let mut parts = Parts::<T>::draw(draw, scales, wanted)?;
    if let Some((cost, shift)) = planted {
        parts.plant(cost, shift)?;
    }
    let mut builder = Problem::builder(parts.size);
    if let Some(smooth) = parts.smooth {
        builder = builder.smooth(smooth.function);
    }
    if let Some(cost) = parts.cost {
        builder = builder.smooth(Quadratic::linear(cost));
    }
    if let Some(regularizer) = parts.regularizer {
        builder = builder.regularizer(regularizer.function);
    }
    // Constraints go in first, so that the builder has to put the losses before them.
    parts.blocks.sort_by_key(|block| !block.is_constraint);
    for block in parts.blocks {
        let function = block.function.function;
        builder = match (block.map, block.is_constraint) {
            (Map::Rows(rows), false) => builder.loss(Matrix::from_rows(&rows)?, function),
            (Map::Rows(rows), true) => builder.constraint(Matrix::from_rows(&rows)?, function),
            (Map::Convex(map), false) => builder.nonlinear_loss(map, function),
            (Map::Convex(map), true) => builder.nonlinear_constraint(map, function),
        };
    }
    let problem = builder.build()?;
    draw.built = Some(Box::new(problem.clone()));
    Ok(Box::new(problem))
}

/// The shipped problem, for a check that is generic.
pub(crate) fn problem<T: Real>(shipped: &dyn Shipped) -> &Problem<T> {
    shipped.problem().downcast_ref().expect("the instance has this precision")
}

/// The shipped projection on dom g, which may move a point of it by rounding.
pub(crate) fn projected(shipped: &dyn Shipped, float: Float, x: &Point) -> Point {
    fn in_precision<T: Real>(shipped: &dyn Shipped, x: &Point) -> Point {
        let mut x: Vec<T> = cast(&x.entries);
        problem(shipped).project(&mut x);
        Point::exact(cast(&x))
    }
    at_precision!(float, in_precision)(shipped, x)
}

pub(crate) fn subproblem<T: Real>(problem: &Problem<T>, setting: &Setting) -> Result<Subproblem<T>> {
    Subproblem::new(
        problem,
        cast(&setting.center.entries),
        cast(&setting.multiplier.entries),
        T::narrow(setting.beta.value),
    )
}

impl<T: Real> Shipped for Problem<T> {
    fn constants(&self) -> Constants {
        let constant = |constant: T| Bounded::computed(constant, 0.0);
        Constants {
            norm: constant(self.norm_bound()),
            smoothness: Problem::smoothness(self).map(constant),
            loss_lipschitz: constant(self.loss_lipschitz()),
            strong_convexity: constant(self.strong_convexity()),
            radius: self.domain_radius().map(constant),
            has_only_equalities: self.has_only_equalities(),
        }
    }

    fn evaluate(&self, setting: &Setting, x: &[F128]) -> Result<(F128, Vec<F128>, Vec<F128>)> {
        let (subproblem, x) = (subproblem(self, setting)?, cast(x));
        Ok((subproblem.value(&x).widen(), cast(&subproblem.multiplier(&x)), cast(&subproblem.gradient(&x))))
    }

    fn duality_gap(&self, setting: &Setting, x: &Point) -> Result<F128> {
        Ok(subproblem(self, setting)?.gap(&cast(&x.entries)).widen())
    }

    fn smoothness(&self, setting: &Setting, start: &Point) -> Result<Bounded> {
        Ok(Bounded::computed(subproblem(self, setting)?.covering(&cast(&start.entries)).smoothness(), 0.0))
    }

    fn admits(&self, inner: &Inner) -> Result<bool> {
        let solver = inner.at::<T>();
        solver.check(self).map(|()| solver.is_randomised())
    }

    fn period(&self, inner: &Inner, setting: &Setting, start: &Point) -> Result<u64> {
        Ok(inner.at::<T>().period(&subproblem(self, setting)?.covering(&cast(&start.entries))))
    }

    fn iterates(
        &self,
        inner: &Inner,
        setting: &Setting,
        start: &Point,
        counts: &[u64],
        context: &mut Context,
    ) -> Result<Vec<Point>> {
        let (solver, start) = (inner.at::<T>(), cast(&start.entries));
        let subproblem = subproblem(self, setting)?.covering(&start);
        let mut run = solver.start(&subproblem, &start, context);
        let mut done = 0;
        let advance = |&count: &u64| {
            run.advance(count - std::mem::replace(&mut done, count));
            Point::exact(cast(&run.point()))
        };
        Ok(counts.iter().map(advance).collect())
    }

    fn run(&self, plan: &Plan, seed: u64) -> Result<Run> {
        run::record(self, plan, seed)
    }

    fn problem(&self) -> &dyn Any {
        self
    }
}
