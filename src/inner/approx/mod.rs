//! Restarted accelerated coordinate descent, APPROX (Section 4.2).

mod blocks;
mod cells;
mod sweep;

pub(super) use blocks::Blocks;
pub(super) use sweep::Sweep;

use super::{Context, InnerRun, InnerSolver, whole_period};
use crate::error::{Error, Result};
use crate::linalg::Random;
use crate::problem::{Problem, Subproblem};
use crate::real::{F128, Real};

/// Fercoq and Richtárik's APPROX, restarted every K_s = ⌈(2n/τ)·√(2·maxᵢ vᵢ/(μ_g + β_s) + 2)⌉ iterations.
///
/// An iteration moves τ of the n blocks of g, drawn uniformly without replacement, and costs only their
/// columns' non-zeros. It needs f and p as matrices, and an h that splits by rows.
#[derive(Clone, Copy, Debug)]
pub struct Approx {
    batch: usize,
}

impl Default for Approx {
    fn default() -> Self {
        Self { batch: 1 }
    }
}

impl Approx {
    pub(crate) fn begin<'a, T: Real>(
        &self,
        subproblem: &'a Subproblem<T>,
        x: &[T],
        context: &'a mut Context,
    ) -> ApproxRun<'a, T> {
        let ((blocks, batch), random) = context
            .prepared(subproblem.problem(), || (Blocks::of(subproblem.problem(), self.batch), self.batch));
        if *batch != self.batch {
            (*blocks, *batch) = (Blocks::of(subproblem.problem(), self.batch), self.batch);
        }
        let period = Self::period_with(blocks, subproblem);
        ApproxRun {
            subproblem,
            blocks,
            sweep: over_all(subproblem, blocks, x),
            random,
            period,
            until_restart: period,
        }
    }

    /// Sets τ, the blocks moved in an iteration. It is held between 1 and the number of blocks.
    #[must_use]
    pub fn batch(self, batch: usize) -> Self {
        Self { batch }
    }

    /// The constants vᵢ of the expected separable overapproximation, for each variable's block.
    pub(crate) fn curvatures<T: Real>(&self, subproblem: &Subproblem<T>) -> Vec<T> {
        let blocks = Blocks::of(subproblem.problem(), self.batch);
        let mut curvatures = vec![T::ZERO; subproblem.problem().variables()];
        for block in 0..blocks.len() {
            blocks
                .members(block)
                .iter()
                .for_each(|&j| curvatures[j] = blocks.curvature(block, subproblem.beta().recip()));
        }
        curvatures
    }

    fn period_with<T: Real>(blocks: &Blocks<T>, subproblem: &Subproblem<T>) -> u64 {
        let penalty = subproblem.beta().recip();
        let steepest =
            (0..blocks.len()).fold(T::ZERO, |steepest, block| steepest.max(blocks.curvature(block, penalty)));
        let conditioning = steepest.to_f64() / subproblem.strong_convexity().to_f64();
        whole_period(2.0 * blocks.len() as f64 / blocks.batch() as f64 * (2.0 * conditioning + 2.0).sqrt())
    }
}

/// Refuses a problem in which one partial derivative costs more than a column.
pub(super) fn require_cheap_partials<T: Real>(name: &str, problem: &Problem<T>) -> Result<()> {
    let terms = problem.terms();
    let obstacle = if !terms.opaque.is_empty() {
        "f is known only by its whole gradient"
    } else if !terms.curved.is_empty() {
        "p is nonlinear"
    } else if !terms.outer.joints.is_empty() {
        "a loss or constraint couples its rows, as a norm or a cone does"
    } else {
        return Ok(());
    };
    Err(Error::unfit(name, format!("{obstacle}, so a step on one coordinate would cost a pass over all")))
}

impl<T: Real> InnerSolver<T> for Approx {
    fn name(&self) -> &str {
        "approx"
    }

    fn check(&self, problem: &Problem<T>) -> Result<()> {
        require_cheap_partials("approx", problem)
    }

    fn period(&self, subproblem: &Subproblem<T>) -> u64 {
        Self::period_with(&Blocks::of(subproblem.problem(), self.batch), subproblem)
    }

    fn start<'a>(
        &'a self,
        subproblem: &'a Subproblem<T>,
        x: &[T],
        context: &'a mut Context,
    ) -> Box<dyn InnerRun<T> + 'a> {
        Box::new(self.begin(subproblem, x, context))
    }

    fn is_randomised(&self) -> bool {
        true
    }

    fn epoch(&self, problem: &Problem<T>) -> u64 {
        let joints = &problem.terms().regularizer.joints;
        let blocks = problem.variables() - joints.iter().map(|joint| joint.places.len() - 1).sum::<usize>();
        blocks.div_ceil(self.batch.max(1)) as u64
    }
}

/// A sweep from `x` in which every block is as likely as any other.
fn over_all<'a, T: Real>(subproblem: &'a Subproblem<T>, blocks: &Blocks<T>, x: &[T]) -> Sweep<'a, T> {
    let movable: Vec<(usize, usize)> = (0..blocks.len()).map(|block| (block, 1)).collect();
    Sweep::new(subproblem, blocks, &movable, x, &subproblem.problem().terms().image(x))
}

pub(crate) struct ApproxRun<'a, T> {
    blocks: &'a Blocks<T>,
    subproblem: &'a Subproblem<T>,
    sweep: Sweep<'a, T>,
    random: &'a mut Random,
    period: u64,
    until_restart: u64,
}

impl<T: Real> ApproxRun<'_, T> {
    /// z, and θ for the coming step.
    pub(crate) fn leader_and_theta(&self) -> (Vec<F128>, F128) {
        self.sweep.leader_and_theta()
    }
}

impl<T: Real> InnerRun<T> for ApproxRun<'_, T> {
    fn advance(&mut self, mut iterations: u64) {
        while iterations > 0 {
            if self.until_restart == 0 {
                self.sweep = over_all(self.subproblem, self.blocks, &self.sweep.point());
                self.until_restart = self.period;
            }
            let count = iterations.min(self.until_restart);
            self.sweep.accelerate(count, self.random);
            iterations -= count;
            self.until_restart -= count;
        }
    }

    fn point(&self) -> Vec<T> {
        self.sweep.point()
    }
}

#[cfg(test)]
mod tests;
