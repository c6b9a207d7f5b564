//! An operator's two products agree, and a problem that is given by them has the same optimum as with their matrix.

use std::ops::ControlFlow;

use super::prelude::*;
use crate::function::{
    AbsoluteDeviation, ElasticNet, Interval, L1, LeastSquares, Poisson, Quadratic, Shifted,
};
use crate::linalg::operator::{adjoint_test, norm_by_lanczos};
use crate::linalg::random::gaussian;
use crate::linalg::vector::{self, cast};
use crate::{LinearMap, Matrix, Operator, Problem, Random, Solver};

/// Products alone cannot mend every choice of units. A solve is stopped after this many passes, and counts as undecided.
const MOST_PASSES: f64 = 5e5;

/// A matrix that shows only its products.
#[derive(Debug)]
pub(crate) struct Hidden<T>(pub(crate) Matrix<T>);

impl<T: Real> Operator<T> for Hidden<T> {
    fn shape(&self) -> (usize, usize) {
        (self.0.rows(), self.0.columns())
    }

    fn times(&self, x: &[T]) -> Vec<T> {
        self.0.times(x)
    }

    fn transposed_times(&self, y: &[T]) -> Vec<T> {
        self.0.transposed_times(y)
    }
}

/// The battery for an operator. Each trial has Gaussian vectors of its own, and climbs towards the norm by the power method.
pub(crate) fn battery<T: Real>(draw: &mut Draw, operator: &dyn Operator<T>) -> Checks {
    let mut random = Random::new(draw.count("seed", 0..=1 << 22) as u64);
    let ([forward, backward, size, _], (rows, columns)) =
        (adjoint_test(operator, &mut random)?, operator.shape());
    let rounding =
        Float::of::<T>().rounding().max(Float::F64.rounding()) * (rows.max(columns) as f64).log2().max(1.0);
    let [mut x, other] = [(); 2].map(|()| Vec::from_iter((0..columns).map(|_| T::of(gaussian(&mut random)))));
    let images =
        [&x, &other, &vector::difference(&x, &other)].map(|own| Point::exact(cast(&operator.times(own))));
    let extent = images.iter().map(Point::length).sum::<f64>();
    let mut gain = 0.0;
    for _ in 0..draw.count("powers", 1..=8) {
        let image = operator.times(&x);
        gain = Real::max(gain, (vector::norm(&image) / vector::norm(&x).max(T::EPSILON)).to_f64());
        x = operator.transposed_times(&image);
        let length = vector::norm(&x);
        vector::scale(&mut x, if length > T::ZERO { length.recip() } else { T::ONE });
    }
    let norm = operator.norm_bound().map_or_else(|| norm_by_lanczos(operator), T::to_f64);
    Ok(vec![
        equal("⟨Ax, y⟩ = ⟨x, Aᵀy⟩", forward, Bounded::exact(backward).widened(rounding * size)).beside(size),
        same("the product is linear", &images[0].minus(&images[1]).widened(rounding * extent), &images[2])
            .beside(extent),
        at_most("the norm bounds each gain", Bounded::exact(gain).widened(rounding * gain), norm),
    ])
}

fn against_the_matrix<T: Real>(draw: &mut Draw) -> Checks {
    let (columns, mut random) =
        (draw.count("columns", 2..=6), Random::new(draw.count("data", 0..=1 << 22) as u64));
    let role = draw.choice("role", &["fit", "loss", "constraint", "square", "poisson"]);
    let (rows, gain) = (draw.count("rows", 1..=if role == 2 { columns } else { 8 }), draw.spread("gain"));
    // The first variable may be in a far smaller unit.
    let unit = [1.0, T::EPSILON.to_f64().sqrt(), T::EPSILON.to_f64()]
        [draw.choice("first-unit", &["alike", "small", "tiny"])];
    let matrix = Matrix::from_fn(rows, columns, |_, j| {
        T::of(
            if j == 0 { unit } else { 1.0 }
                * gain
                * if role == 4 { 0.1 + random.uniform() } else { gaussian(&mut random) },
        )
    });
    let targets = Vec::from_iter((0..rows).map(|_| T::of((4.0 * random.uniform()).ceil())));
    let posed = |map: LinearMap<T>, role: usize| {
        let builder = Problem::builder(columns);
        let (first, others) = (L1::new(T::of(0.25 * gain * unit))?, L1::new(T::of(0.25 * gain))?);
        let sparse = Problem::builder(columns).regularizer_on(0..1, first).regularizer_on(1..columns, others);
        match role {
            0 => sparse.smooth(LeastSquares::new(map, &targets)?),
            1 => sparse.loss(map, AbsoluteDeviation::new(&targets[..])),
            2 => sparse.constraint(map, Interval::equal_to(&targets[..])),
            3 => sparse.loss(map, Shifted::new(ElasticNet::new(T::ZERO, T::ONE)?, &targets[..])?),
            // The constant keeps the optimum away from zero.
            _ => builder
                .smooth(Quadratic::linear(vec![T::ZERO; columns]).plus(T::count(4 * rows)))
                .regularizer(Interval::non_negative(columns))
                .loss(map, Poisson::new(&targets[..])?),
        }
        .build()
    };
    // A square as a loss is held against the same square in f.
    let listed = Solver::new().solve(&posed(matrix.clone().into(), if role == 3 { 0 } else { role })?)?;
    let mut checks = battery(draw, &Hidden(matrix.clone()))?;
    let unlisted = Solver::new().solve_observed(&posed(LinearMap::of(Hidden(matrix))?, role)?, |step| {
        if step.passes > MOST_PASSES { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    let is_decided = listed.status.is_solved() && unlisted.status.is_solved();
    let (error, optimum) =
        ((unlisted.objective - listed.objective).abs().to_f64(), listed.objective.to_f64());
    let allowed =
        if is_decided { 2.0 * Solver::<T>::default_tolerance().to_f64() * optimum } else { f64::INFINITY };
    checks.extend([
        fact("a feasible problem is not called infeasible", unlisted.ray.is_none()),
        equal(
            "both are solved",
            Bounded::exact(f64::from(is_decided)).widened(2.0 * f64::from(!is_decided)),
            1.0,
        ),
        at_most("its products give the optimum that its matrix does", error, allowed),
    ]);
    Ok(checks)
}

pub(crate) fn operators(draw: &mut Draw) -> Checks {
    at_precision!(draw.float(), against_the_matrix)(draw)
}
