//! Algorithm 1. Every solve runs through it.

use super::drive::{InnerEnd, InnerLoop};
use super::{OuterRule, OuterStep, kkt};
use crate::error::{Error, Result, positive, require_size};
use crate::problem::{Pair, Problem, Subproblem};
use crate::real::Real;

pub(crate) struct Ipalm<'a, T> {
    problem: &'a Problem<T>,
    /// The centre of step s: x^{s−1} and λ^s, unless the rule has moved it.
    center: Pair<T>,
    is_moved: bool,
    s: usize,
    /// Whether each inner solve ends with a proximal gradient step, which makes this Algorithm 3.
    is_algorithm_3: bool,
}

/// Step s.
pub(crate) struct Iterate<T> {
    /// H_s.
    pub(crate) subproblem: Subproblem<T>,
    /// Whether its centre is where the step before ended.
    pub(crate) follows: bool,
    pub(crate) inner: InnerEnd<T>,
    /// x^s and λ^{s+1}.
    pub(crate) next: Pair<T>,
    /// ε_s.
    pub(crate) epsilon: T,
    /// Algorithm 3's subgradient of the Lagrangian there.
    pub(crate) residuals: Option<Pair<T>>,
}

impl<'a, T: Real> Ipalm<'a, T> {
    pub(crate) fn new(problem: &'a Problem<T>, start: Pair<T>, is_algorithm_3: bool) -> Self {
        Self { problem, center: start, is_moved: false, s: 0, is_algorithm_3 }
    }

    /// It fails only if the rule gives a β or a centre that cannot be used.
    pub(crate) fn step(
        &mut self,
        driver: &mut InnerLoop<T>,
        rule: &mut dyn OuterRule<T>,
    ) -> Result<Iterate<T>> {
        let (Pair { x, multipliers }, s) = (std::mem::take(&mut self.center), self.s);
        let (center, mut start) = ([&x[..], &multipliers].concat(), x.clone());
        if self.is_moved {
            self.problem.project(&mut start);
        }
        let subproblem =
            Subproblem::unchecked(self.problem, x, multipliers, positive("the rule's beta", rule.beta(s))?);
        let inner = driver.minimise(&subproblem, &start, rule);
        let end = &inner.progress(&subproblem);
        let (next, residuals) = if self.is_algorithm_3 {
            let (x, residuals) = kkt::finish(&subproblem, end.x, end.at_point);
            (Pair { multipliers: subproblem.multiplier(&x), x }, Some(residuals))
        } else {
            (Pair { x: end.x.to_vec(), multipliers: end.multiplier().to_vec() }, None)
        };
        let epsilon = rule.record(end, &next.x, &next.multipliers);

        let point = [&next.x[..], &next.multipliers].concat();
        let mut x = rule.next_center(&OuterStep {
            s,
            center: &center,
            point: &point,
            subproblem: &subproblem,
            inner: end,
        });
        require_size("the rule's next centre", point.len(), x.len())?;
        if point.iter().all(|entry| entry.is_finite()) && x.iter().any(|entry| entry.is_nan()) {
            return Err(Error::invalid("the rule's next centre", "has an entry that is NaN"));
        }
        let follows = !std::mem::replace(&mut self.is_moved, x != point);
        (self.center, self.s) = (Pair { multipliers: x.split_off(next.x.len()), x }, s + 1);
        Ok(Iterate { subproblem, follows, inner, next, epsilon, residuals })
    }
}
