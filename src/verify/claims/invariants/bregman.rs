//! The Bregman method's step and its potential.

use super::periods::Geometry;
use super::scene::Scene;
use crate::function::{Interval, Kernel, RelativeEntropy};
use crate::inner::{Bregman, InnerSolver};
use crate::verify::claims::prelude::*;
use crate::verify::claims::solvers::bregman_distance;
use crate::verify::registry::Inner;
use crate::{Problem, Subproblem};

/// ∇ξ(x), and a bound on its slope near `x`.
fn kernel_gradient(kernel: Kernel, x: &Point) -> (Point, f64) {
    match kernel {
        Kernel::Euclidean => (x.clone(), 1.0),
        Kernel::Quartic => (x.times(x.norm_squared()), 3.0 * x.length().powi(2)),
        Kernel::Entropy => {
            let logarithms = x.entries.iter().map(|entry| entry.ln()).collect();
            let slope = x.entries.iter().fold(0.0, |most, entry| entry.to_f64().recip().max(most));
            (Point::rounded(logarithms, Float::F128.rounding(), x.entries.len() as f64), slope)
        }
    }
}

/// The entropy's step in one variable under a ridge, which no registered g has together with bounds.
fn under_a_ridge<T: Real>(draw: &mut Draw) -> Checks {
    let [weight, reference, ridge, beta, center, x] =
        ["weight", "reference", "ridge", "beta", "center", "x"].map(|name| draw.scale(name, 0.1, 10.0));
    let entropy = RelativeEntropy::new([T::of(weight)], [T::of(reference)])?;
    let builder =
        Problem::builder(1).smooth(entropy).regularizer(Interval::new([T::of(1e-3)], [T::of(1e3)])?);
    let subproblem =
        Subproblem::new(&builder.ridge(T::of(ridge)).build()?, [T::of(center)], Vec::new(), T::of(beta))?;
    let next = Bounded::exact(Bregman.run(&subproblem, &[T::of(x)], 1, 0)[0]);
    assume(next.value() > 2e-3, "the step ends inside its bounds")?;
    // f is a multiple of the kernel, so the step ends at the minimiser.
    let slope = Bounded::exact((next.value / F128::of(reference)).ln()) * weight
        + next * ridge
        + (next - center) * beta;
    let size = 10.0 * (weight + (ridge + beta) * (next.value() + x) + beta * center);
    Ok(vec![
        equal("the entropy's step takes in the ridge", slope, Bounded::computed(T::ZERO, size)).beside(size),
    ])
}

pub(crate) fn invariant(draw: &mut Draw) -> Checks {
    if draw.count("ridge", 0..=9) == 9 {
        return at_precision!(draw.float(), under_a_ridge)(draw);
    }
    let wanted =
        Wanted { relatively_smooth: draw.count("relatively-smooth", 0..=2) > 0, ..Wanted::default() };
    let scene = &Scene::draw(draw, Inner::Named("bregman", 0), wanted)?;
    let Geometry { flat, kernel, lower, upper } =
        Geometry::of(&scene.instance, &scene.setting, &scene.start)?;
    let done = draw.count("iterations", 0..=6) as u64;
    scene.watch(&mut |run| {
        run.advance(done);
        let x = run.point();
        run.advance(1);
        let next = run.point();

        // The minimiser of a smooth function plus P is a fixed point of its proximal gradient step.
        let ((from, _), (to, slope)) = (kernel_gradient(kernel, &x), kernel_gradient(kernel, &next));
        let tilted = scene.gradient(&x).plus(&next.minus(&x).times(flat)).plus(&to.minus(&from).times(upper));
        let stiffness = flat + upper * slope;
        // The solver steps from x, and keeps its rounding however little of x is left.
        let cancelled = scene.instance.oracle.rounding_error(&x);
        let due = scene.coarse(&scene.step(&next, &tilted, stiffness.value.into())).widened(cancelled);

        let held = |x: &Point, flat: Bounded, curved: Bounded| {
            flat / 2.0 * x.distance_squared(&scene.best) + curved * bregman_distance(kernel, &scene.best, x)
        };
        let moved = next.clone().widened(due.error);
        let after = scene.gap(&moved) + held(&moved, flat + scene.modulus(), upper);
        let before = scene
            .coarse_number(held(&x, flat, upper - lower).value.into())
            .widened(held(&x, flat, upper).error());
        Ok(vec![
            scene.agrees("x minimises the tangent plus the kernel's distance plus P", &next, &due),
            scene.falls("the Bregman method's potential falls", after, before, 1.0),
            scene.falls("a step never raises H", scene.gap(&moved), scene.gap(&x), 1.0).unranked(),
        ])
    })
}
