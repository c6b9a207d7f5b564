//! ASGARD-DL (Tran-Dinh, Alacaoglu, Fercoq and Cevher, arXiv:1808.04648).

use super::{GROWTH, Stage};
use crate::error::{Error, Result, positive};
use crate::inner::require_lipschitz_smooth;
use crate::linalg::vector::vectorised;
use crate::problem::{Gradient, Problem, Subproblem};
use crate::real::Real;

/// m₀.
const FIRST_LENGTH: u64 = 6;

/// Double-loop accelerated smoothed gap reduction, whose error falls as 1/k at the ends of its stages.
///
/// A stage is m_s steps of Tseng's accelerated method on the smoothed problem. Then the multiplier moves,
/// the momentum is reset, and β falls by as much as m grows.
#[derive(Clone, Copy, Debug)]
pub(crate) struct AsgardDl {
    beta0: f64,
}

impl AsgardDl {
    /// With the first smoothing parameter β₀.
    pub(crate) fn new(beta0: f64) -> Self {
        Self { beta0 }
    }

    /// Runs from x = 0 and λ = 0. Refuses a nonlinear p, and an f without a Lipschitz gradient.
    pub(crate) fn stages<T: Real>(
        self,
        problem: &Problem<T>,
    ) -> Result<impl Iterator<Item = Stage<T>> + use<T>> {
        require_lipschitz_smooth("asgard-dl", problem)?;
        if !problem.terms().curved.is_empty() {
            return Err(Error::unfit("asgard-dl", "p is nonlinear"));
        }
        Ok(Run {
            problem: problem.clone(),
            leader: problem.origin(),
            multiplier: vec![T::ZERO; problem.multipliers()],
            beta: positive("beta0", self.beta0)?,
            length: FIRST_LENGTH,
            passes: 0.0,
        })
    }
}

struct Run<T> {
    problem: Problem<T>,
    /// The point that takes the long steps. Each stage starts from it, and not from the last stage's result.
    leader: Vec<T>,
    multiplier: Vec<T>,
    beta: f64,
    length: u64,
    passes: f64,
}

impl<T: Real> Run<T> {
    fn minimise(&mut self, smoothed: &Subproblem<T>) -> Vec<T> {
        let terms = self.problem.terms();
        let smoothness = if smoothed.smoothness() > T::ZERO { smoothed.smoothness() } else { T::ONE };
        let (mut x, mut steps) = (self.leader.clone(), self.leader.clone());
        let mut at_probe = Gradient::blank(smoothed);
        let mut probe = x.clone();
        for k in 0..self.length {
            let momentum = T::of(2.0 / (k as f64 + 2.0));
            let blend = |to: &mut [T], leader: &[T]| {
                to.iter_mut().zip(leader).for_each(|(entry, &leader)| *entry += momentum * (leader - *entry));
            };
            probe.copy_from_slice(&x);
            blend(&mut probe, &self.leader);
            at_probe.move_to(smoothed, &probe);
            vectorised(
                #[inline(always)]
                || {
                    let pulls = at_probe.gradient.iter().zip(&terms.ridge);
                    for ((leader, step), (&slope, &ridge)) in
                        self.leader.iter_mut().zip(&mut steps).zip(pulls)
                    {
                        *step = (momentum * smoothness + ridge).recip();
                        *leader -= *step * (slope + ridge * *leader);
                    }
                    terms.regularizer.prox(&mut self.leader, &steps);
                    blend(&mut x, &self.leader);
                },
            );
        }
        self.problem.project(&mut x);
        x
    }
}

impl<T: Real> Iterator for Run<T> {
    type Item = Stage<T>;

    fn next(&mut self) -> Option<Stage<T>> {
        let multiplier = std::mem::take(&mut self.multiplier);
        let smoothed =
            Subproblem::unchecked(&self.problem, self.leader.clone(), multiplier, T::of(self.beta));
        let x = self.minimise(&smoothed);
        self.multiplier = smoothed.multiplier(&x);
        self.passes += self.length as f64 + 0.5;

        self.length = (GROWTH * (self.length + 1) as f64) as u64;
        self.beta /= GROWTH;
        if self.problem.is_constrained() {
            let length = self.length as f64;
            self.beta *= (length + 1.0) / (length * (length + 3.0)).sqrt();
        }
        Some(Stage { x, passes: self.passes })
    }
}
