//! Which of the paper's results survive under someone else's outer rule, and whether the rule converges.

use std::ops::ControlFlow;

use super::prelude::*;
use super::recursion::overhead_of_step;
use crate::inner::Apg;
use crate::linalg::vector::{self, cast};
use crate::verify::audit::reading::setting;
use crate::verify::instance::plain::observed;
use crate::verify::instance::{Optimum, shipped};
use crate::{Problem, Solver, Step};

/// The steps that the paper's results are checked on.
const FIRST_STEPS: usize = 6;
/// A rule has converged once its residual is this share of the first. It has this many steps, and inner iterations.
const CONVERGED: f64 = 1e-3;
const MOST_STEPS: usize = 600;
const MOST_ITERATIONS: u64 = 200_000;
/// Centres are on their way while they cover this share of the lengths of their steps.
const LEAST_HEADWAY: f64 = 0.02;
/// Ends the words of a result whose hypotheses the rule does not meet.
pub(crate) const UNPROMISED: &str = "which the paper does not promise of this rule";

/// A planted problem with data of size 1, since a rule's β has no unit.
struct Scene {
    instance: Instance,
    optimum: Optimum,
    start: [Point; 2],
}

/// H_s, x^s and λ^{s+1}.
struct Taken {
    setting: Setting,
    x: Point,
    multiplier: Point,
    follows: bool,
}

impl Scene {
    fn draw(draw: &mut Draw) -> Result<Self> {
        let (instance, optimum) = Instance::planted(
            draw,
            Wanted { maps: Maps::Linear, has_unit_scales: true, ..Wanted::default() },
        )?;
        let start = [instance.point(draw, "start"), instance.dual_point(draw, "start-multiplier")];
        let scene = Self { instance, optimum, start };
        assume(scene.first_distance().value() > 0.01, "the start is not the solution")?;
        Ok(scene)
    }

    fn distance(&self, z: &Point) -> Bounded {
        z.distance(&self.optimum.x.join(&self.optimum.multiplier))
    }

    fn first_distance(&self) -> Bounded {
        self.distance(&self.start[0].join(&self.start[1]))
    }

    fn run<T: Real>(
        &self,
        solver: &Solver<T>,
        steps: usize,
        watch: &mut dyn FnMut(&Step<T>) -> ControlFlow<()>,
    ) -> Result<()> {
        let solver =
            solver.clone().inner(Apg).warm_start(cast(&self.start[0].entries), cast(&self.start[1].entries));
        solver
            .max_outer(steps)
            .keep_going()
            .solve_observed(shipped::problem(&*self.instance.shipped), watch)
            .map(drop)
    }

    fn first_steps<T: Real>(&self, solver: &Solver<T>) -> Result<Vec<Taken>> {
        let mut steps = Vec::new();
        self.run(solver, FIRST_STEPS, &mut |step| {
            let (setting, x) = (setting(step.subproblem), observed(step.point));
            let multiplier = observed(step.next_multiplier)
                .widened(self.instance.oracle.as_computed(&setting, &x).multiplier.error);
            steps.push(Taken { setting, x, multiplier, follows: step.follows });
            ControlFlow::Continue(())
        })?;
        Ok(steps)
    }
}

/// One of the paper's results, as it reads for the steps that the rule takes.
pub(crate) fn result<T: Real>(draw: &mut Draw, id: &str, solver: &Solver<T>) -> Checks {
    let scene = Scene::draw(draw)?;
    let (steps, oracle, optimum) = (scene.first_steps(solver)?, &scene.instance.oracle, &scene.optimum);
    let minima: Vec<_> = steps.iter().map(|step| oracle.minimum(&step.setting, &step.x)).collect();
    let gap = |s: usize| oracle.gap(&steps[s].setting, &steps[s].x, &minima[s]);
    let (first, is_plain) = (scene.first_distance(), steps.iter().all(|step| step.follows));
    let (mut checks, mut reach, size) = (Vec::new(), first, first.value().squared());
    for (s, Taken { setting, x, multiplier, .. }) in steps.iter().enumerate() {
        let (point, inexactness) = (x.join(multiplier), gap(s) * 2.0 / setting.beta);
        let planting = optimum.residual
            * (1.0 + point.length() + optimum.multiplier.length() + 2.0 * oracle.lipschitz().value());
        match (id, steps.get(s + 1)) {
            ("proposition-4", _) => {
                let miss = point.distance_squared(&minima[s].x.join(&minima[s].multiplier));
                checks.push(
                    at_most("a step is within √(2·gap/β) of its centre's resolvent", miss, inexactness)
                        .beside(size),
                );
            }
            ("theorem-1", _) => {
                let slide = setting.beta
                    * oracle.lipschitz()
                    * oracle.split(&multiplier.minus(&setting.multiplier)).0.norm();
                let squares = setting.multiplier.norm_squared() - multiplier.norm_squared()
                    + optimum.x.distance_squared(&setting.center);
                let error = (oracle.objective(x) - oracle.objective(&optimum.x))
                    .widened(planting + oracle.resolution(setting, x));
                checks.push(
                    at_most(
                        "F(x^s) − F* is bounded above",
                        error,
                        gap(s) + slide + setting.beta * squares / 2.0,
                    )
                    .beside(size),
                );
            }
            ("lemma-4", _) => {
                reach = (reach + inexactness.sqrt()).widened(optimum.residual / setting.beta.value());
                let words = [
                    "the iterates stay within the start's distance and the errors, which the paper does not promise of this rule",
                    "the iterates stay within the start's distance and the errors",
                ];
                checks.push(at_most(words[usize::from(is_plain)], scene.distance(&point), reach));
            }
            ("proposition-1", Some(next)) => {
                let (beta, next_beta) = (setting.beta.value(), next.setting.beta.value());
                let words = [
                    "the next gap is at most twice this one plus M_s, which the paper does not promise of this rule",
                    "the next gap is at most twice this one plus M_s",
                ];
                let ended =
                    Setting { center: x.clone(), multiplier: multiplier.clone(), beta: next.setting.beta };
                let inherited =
                    oracle.gap(&next.setting, &oracle.project(&next.setting.center), &minima[s + 1]);
                // M_s has a value only where β falls, by less than half.
                if next_beta <= beta && 2.0 * next_beta > beta {
                    let bound = gap(s) * 2.0 + overhead_of_step(oracle, setting, &ended, None);
                    checks.push(
                        at_most(words[usize::from(next.follows)], inherited, bound).beside(size * beta),
                    );
                }
            }
            _ => (),
        }
    }
    Ok(checks)
}

/// How far a proximal step of length 1 on the Lagrangian moves x and λ, which is zero exactly at a solution.
fn residual<T: Real>(problem: &Problem<T>, x: &[T], multiplier: &[T]) -> f64 {
    let (terms, image) = (problem.terms(), problem.terms().image(x));
    let (mut moved, mut next) = (terms.stationary_slope(x, &image, multiplier), multiplier.to_vec());
    moved.iter_mut().zip(x).zip(&terms.ridge).for_each(|((slope, &x), &ridge)| *slope += x - ridge * x);
    terms.regularizer.prox(&mut moved, &vec![T::ONE; x.len()]);
    terms.outer.multiplier(&image[terms.fit.len()..], multiplier, T::ONE, &mut next);
    vector::distance(&moved, x).to_f64().hypot(vector::distance(&next, multiplier).to_f64())
}

/// The residual has to fall. It may rest while the centres are on their way, but only below three times the
/// β·distance/√N that the proximal point method can leave after N steps.
pub(crate) fn convergence<T: Real>(draw: &mut Draw, solver: &Solver<T>) -> Checks {
    let scene = Scene::draw(draw)?;
    let distance = scene.first_distance().value();
    let (mut residuals, mut beta, mut iterations, mut farthest) = (Vec::new(), f64::NAN, 0, 0.0);
    let (mut centers, mut lengths) = (Vec::new(), Vec::new());
    scene.run(solver, MOST_STEPS, &mut |step| {
        let center = [step.subproblem.center(), step.subproblem.center_multiplier()].concat();
        lengths.push(vector::distance(&center, &[step.point, step.next_multiplier].concat()).to_f64());
        centers.push(center.clone());
        farthest = Real::max(farthest, scene.distance(&observed(&center)).value());
        (beta, iterations) = (
            if step.index == 0 { step.subproblem.beta().to_f64() } else { beta },
            iterations + step.inner_iterations,
        );
        residuals.push(residual(step.subproblem.problem(), step.point, step.next_multiplier));
        let is_over =
            residuals[step.index] <= CONVERGED * distance * beta.min(1.0) || iterations > MOST_ITERATIONS;
        if is_over || farthest > distance / CONVERGED {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    })?;
    let (count, last) = (residuals.len(), residuals.last().copied().unwrap_or(f64::NAN));
    let before = vector::largest(&residuals[count / 16..count.div_ceil(8)]);
    let travelled = centers.last().map_or(0.0, |last| vector::distance(last, &centers[count / 2]).to_f64());
    let is_on_its_way = travelled >= LEAST_HEADWAY * lengths[count / 2..].iter().skip(1).sum::<f64>();
    let resting = if is_on_its_way { 3.0 / (count as f64).sqrt() * beta } else { CONVERGED * beta.min(1.0) };
    let allowed = (resting * distance).max(0.9 * before);
    Ok(vec![
        at_most("the centres stay bounded", farthest, distance / CONVERGED)
            .noting(format!(", at step {count}")),
        at_most("the residual of the optimality conditions falls", last, allowed)
            .noting(format!(", after {count} steps")),
    ])
}
