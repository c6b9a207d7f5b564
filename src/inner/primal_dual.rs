//! Chambolle and Pock's method on the subproblem's saddle-point form, with Condat's and Vũ's gradient step and over-relaxation.

use super::profile::{Cost, Looks, Profile};
use super::safeguard::{self, Shortcut};
use super::{Context, Family, InnerRun, InnerSolver, require_lipschitz_smooth};
use crate::error::{Error, Result};
use crate::function::RowLoss;
use crate::linalg::vector;
use crate::problem::{Problem, Subproblem};
use crate::real::Real;

/// Any factor below 2 converges, where no gradient step is taken.
const RELAXATION: f64 = 1.8;
/// A restart moves the logarithm of a weight this share of the way to the ratio of the two moves, as in PDLP.
const SMOOTHING: f64 = 0.5;

/// The primal-dual hybrid gradient method, with one proximal map of g and two products in an iteration.
///
/// Its steps do not shorten as β falls, and it reads no entry of the matrix. So it suits an operator, or a g with a dear proximal map.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct PrimalDual;

/// What lasts from one subproblem to the next.
#[derive(Clone)]
struct Memory<T> {
    /// How much longer the dual steps are than the primal ones, for f's rows and for h's.
    weights: [T; 2],
    /// x and the rows' duals, where the last run began and where it ended.
    ends: Option<[[Vec<T>; 2]; 2]>,
}

impl<T: Real> Memory<T> {
    fn reweigh(&mut self, fit_rows: usize) {
        let Some([[x, y], [last_x, last_y]]) = &self.ends else { return };
        for (weight, rows) in self.weights.iter_mut().zip([0..fit_rows, fit_rows..y.len()]) {
            let ratio = vector::distance(&y[rows.clone()], &last_y[rows]) / vector::distance(x, last_x);
            if ratio.to_f64().is_normal() {
                *weight *= T::of((ratio / *weight).to_f64().clamp(1e-3, 1e3).powf(SMOOTHING));
            }
        }
    }
}

impl<T: Real> InnerSolver<T> for PrimalDual {
    fn name(&self) -> &str {
        "primal-dual"
    }

    fn check(&self, problem: &Problem<T>) -> Result<()> {
        require_lipschitz_smooth("primal-dual", problem)?;
        match problem.is_linear() && problem.terms().is_huber_only() {
            true => Ok(()),
            false => Err(Error::unfit("primal-dual", "it needs a linear p, and no logistic rows")),
        }
    }

    fn period(&self, subproblem: &Subproblem<T>) -> u64 {
        safeguard::period(subproblem)
    }

    fn profile(&self) -> Profile {
        let (beta, cost, looks) = (1e-6, Cost::Restarts, Looks::Never);
        Profile {
            beta,
            least_beta: beta,
            primal_weight: 1.0,
            epochs: 10.0,
            patience: 100,
            cost,
            looks,
            ..Family::FirstOrder.profile()
        }
    }

    fn start<'a>(
        &'a self,
        subproblem: &'a Subproblem<T>,
        x: &[T],
        context: &'a mut Context,
    ) -> Box<dyn InnerRun<T> + 'a> {
        let (terms, fit_rows) = (subproblem.problem().terms(), subproblem.problem().terms().fit.len());
        let memory = context.prepared(subproblem.problem(), || Memory { weights: [T::ONE; 2], ends: None }).0;
        memory.reweigh(fit_rows);
        let of_fit =
            memory.ends.as_ref().map_or(vec![T::ZERO; fit_rows], |[_, [_, y]]| y[..fit_rows].to_vec());
        let (pair, image) =
            ([x.to_vec(), [&of_fit, subproblem.center_multiplier()].concat()], terms.image(x));
        memory.ends = Some([pair.clone(), pair.clone()]);

        let (norms, [of_fit, of_outer]) = (terms.norms(), memory.weights);
        let bend = norms.quadratic + terms.opaque_smoothness().unwrap_or(T::ZERO);
        let step = |weight: T, norm: T| weight / if norm > T::ZERO { norm } else { T::ONE };
        let run = Run {
            subproblem,
            curvature: of_fit * norms.fit + of_outer * norms.outer + bend,
            dual_steps: [step(of_fit, norms.fit), step(of_outer, norms.outer)],
            relaxation: if bend > T::ZERO { T::ONE } else { T::of(RELAXATION) },
            start: (x.to_vec(), image.clone()),
            latest_image: image.clone(),
            relaxed: pair,
            image,
            memory,
        };
        safeguard::start(subproblem, run)
    }
}

struct Run<'a, T> {
    subproblem: &'a Subproblem<T>,
    /// One over the primal step.
    curvature: T,
    dual_steps: [T; 2],
    relaxation: T,
    /// The pair that the next step sets out from, which may be outside the domains, and its rows.
    relaxed: [Vec<T>; 2],
    image: Vec<T>,
    start: (Vec<T>, Vec<T>),
    latest_image: Vec<T>,
    memory: &'a mut Memory<T>,
}

impl<T: Real> Run<'_, T> {
    fn latest(&self) -> &[Vec<T>; 2] {
        self.memory.ends.as_ref().map_or(&self.relaxed, |ends| &ends[1])
    }

    /// The proximal step of the rows' conjugates, and of the term that holds λ near its centre.
    fn dual_step(&self, ahead: &[T]) -> Vec<T> {
        let (terms, beta, [of_fit, of_outer]) =
            (self.subproblem.problem().terms(), self.subproblem.beta(), self.dual_steps);
        let (mut next, fit_rows) = (self.relaxed[1].clone(), terms.fit.len());
        for ((y, loss), &u) in next.iter_mut().zip(&terms.fit).zip(ahead) {
            if let RowLoss::Huber { target, threshold } = *loss {
                *y = ((*y + of_fit * (u - target)) / (T::ONE + of_fit)).clamp(-threshold, threshold);
            }
        }
        let step = of_outer / (T::ONE + of_outer * beta);
        let mixed = |(&y, &center): (&T, &T)| y + step * beta * (center - y);
        let from: Vec<T> =
            next[fit_rows..].iter().zip(self.subproblem.center_multiplier()).map(mixed).collect();
        terms.outer.multiplier(&ahead[fit_rows..], &from, step, &mut next[fit_rows..]);
        next
    }
}

impl<T: Real> Shortcut<T> for Run<'_, T> {
    fn step(&mut self) -> bool {
        let (terms, [x, y]) = (self.subproblem.problem().terms(), &self.relaxed);
        let mut gradient = vec![T::ZERO; x.len()];
        terms.pull_back(x, y, &mut gradient);
        terms.add_rowless_gradient(x, &mut gradient);
        let next_x = self.subproblem.prox_step(x, &gradient, self.curvature);
        terms.write_image(&next_x, &mut self.latest_image);
        self.subproblem.meter.count_gradient();
        let ahead: Vec<T> =
            self.latest_image.iter().zip(&self.image).map(|(&next, &now)| next + next - now).collect();
        let next = [next_x, self.dual_step(&ahead)];

        let [x, y] = &mut self.relaxed;
        for (now, next) in [(x, &next[0]), (y, &next[1]), (&mut self.image, &self.latest_image)] {
            now.iter_mut().zip(next).for_each(|(now, &next)| *now += self.relaxation * (next - *now));
        }
        self.memory.ends.iter_mut().for_each(|ends| ends[1].clone_from(&next));
        true
    }

    /// Its iterates need not lower H, so the start may still be the better point.
    fn point(&self) -> Vec<T> {
        let (latest, (start, image)) = (&self.latest()[0], &self.start);
        if self.subproblem.is_no_worse((latest, &self.latest_image), (start, image)) { latest } else { start }
            .clone()
    }

    fn multiplier(&self) -> Option<Vec<T>> {
        Some(self.latest()[1][self.subproblem.problem().terms().fit.len()..].to_vec())
    }

    fn proposal(&self) -> Option<Vec<T>> {
        Some(self.latest()[0].clone())
    }
}
