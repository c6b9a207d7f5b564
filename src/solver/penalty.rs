//! A penalty update: a rule for Algorithm 1, and what to do after each of its steps.

use crate::certificate::Status;
use crate::outer::{Geometric, OuterRule, Rates};
use crate::problem::Subproblem;
use crate::real::Real;

/// Once the error is below √ε of the type, a fall of β by this factor with no gain is put down to rounding.
const FRUITLESS_FALL: f64 = 4.0;

/// The steps that a rule gets before its first gain.
const LEAST_PATIENCE: usize = 5000;

/// What a penalty update wants after a step.
#[derive(Debug, PartialEq)]
pub(crate) enum Next<T> {
    Continue,
    /// A new stage, with the proximal term's weight multiplied by this.
    Reweigh(T),
    /// A new stage from the best point, on the same scaling.
    Restart,
    /// It sees no way to further progress. The solve ends with this status unless another solver is left.
    GiveUp(Status),
}

pub(crate) trait PenaltyUpdate<T: Real> {
    fn rule(&mut self) -> &mut dyn OuterRule<T>;

    /// How much heavier than in the scaled problem the proximal term should start.
    fn first_primal_weight(&self) -> T {
        T::ONE
    }

    /// Takes in the subproblem of the last step, and the error of the best certificate so far.
    fn next(&mut self, last: &Subproblem<T>, error: T) -> Next<T>;
}

/// Algorithm 2, given up once rounding has stopped it.
pub(crate) struct UntilRounding<T> {
    rule: Geometric<T>,
    /// The error and β when the error last fell.
    last_gain: (T, T),
}

impl<T: Real> UntilRounding<T> {
    pub(crate) fn new(beta: T, rates: Rates<T>) -> Self {
        Self { rule: Geometric::new(beta, rates), last_gain: (T::INFINITY, beta) }
    }
}

impl<T: Real> PenaltyUpdate<T> for UntilRounding<T> {
    fn rule(&mut self) -> &mut dyn OuterRule<T> {
        &mut self.rule
    }

    fn next(&mut self, last: &Subproblem<T>, error: T) -> Next<T> {
        let beta = self.rule.beta(0);
        if error < self.last_gain.0 * T::of(0.9) {
            self.last_gain = (error, beta);
        }
        let is_rounding = error < T::EPSILON.sqrt() && beta * T::of(FRUITLESS_FALL) < self.last_gain.1;
        // So ill-conditioned a subproblem lets no step change x.
        let is_frozen = last.beta() < T::EPSILON * last.problem().norm_bound();
        if !self.rule.has_budget() || is_frozen || is_rounding {
            Next::GiveUp(Status::PrecisionLimit)
        } else {
            Next::Continue
        }
    }
}

/// Any other rule, given up once its error has not fallen by a tenth in the last three quarters of the run.
pub(crate) struct WhileGaining<T> {
    rule: Box<dyn OuterRule<T>>,
    steps: usize,
    /// The error when it last fell, and the step.
    last_gain: (T, usize),
}

impl<T: Real> WhileGaining<T> {
    pub(crate) fn new(rule: Box<dyn OuterRule<T>>) -> Self {
        Self { rule, steps: 0, last_gain: (T::INFINITY, 0) }
    }
}

impl<T: Real> PenaltyUpdate<T> for WhileGaining<T> {
    fn rule(&mut self) -> &mut dyn OuterRule<T> {
        self.rule.as_mut()
    }

    fn next(&mut self, _: &Subproblem<T>, error: T) -> Next<T> {
        self.steps += 1;
        if error < self.last_gain.0 * T::of(0.9) {
            self.last_gain = (error, self.steps);
        }
        let is_rounding = error < T::EPSILON.sqrt();
        match self.steps > 4 * self.last_gain.1 + if is_rounding { 0 } else { LEAST_PATIENCE } {
            true => Next::GiveUp(if is_rounding { Status::PrecisionLimit } else { Status::IterationLimit }),
            false => Next::Continue,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Matrix;
    use crate::outer::InnerState;
    use crate::problem::Gradient;
    use crate::problem::samples::basis_pursuit;

    const RATES: Rates<f64> = Rates {
        rho: 0.75,
        eta: 0.375,
        first_budget: None,
        stops_early: true,
        budget: crate::Budget::Paper,
        horizon: None,
    };

    /// After an inner solve under 3x = 0 that stayed at zero, with this gap.
    fn gives_up(penalty: &mut UntilRounding<f64>, gap: f64, error: f64) -> bool {
        let problem = basis_pursuit(&Matrix::from_rows(&[[3.0]]).unwrap(), &[0.0]);
        let subproblem = &Subproblem::new(&problem, [0.0], [0.0], penalty.rule.beta(0)).unwrap();
        let (point, at_point) = (&[0.0], &Gradient::at(subproblem, &[0.0]));
        penalty.rule.record(&InnerState::at(subproblem, point, at_point, gap), point, &[0.0]);
        penalty.next(subproblem, error) == Next::GiveUp(Status::PrecisionLimit)
    }

    #[test]
    fn it_gives_up_without_a_budget_or_once_beta_is_lost_beside_the_matrix() {
        let after_one_step = |beta: f64, gap: f64| {
            let mut rule = UntilRounding::new(beta, RATES);
            gives_up(&mut rule, gap, 0.3)
        };
        assert_eq!([2.9, 3.1].map(|roundings| after_one_step(roundings * f64::EPSILON, 8.0)), [true, false]);
        assert!(after_one_step(3.0, f64::INFINITY));
    }

    #[test]
    fn it_gives_up_on_a_tiny_error_that_a_fourfold_fall_of_beta_does_not_lower_by_a_tenth() {
        let last_step = |error: f64, fall: f64| {
            let mut rule = UntilRounding::new(3.0, RATES);
            (0..9).find(|&s| gives_up(&mut rule, 8.0, error * fall.powi(s)))
        };
        // 0.75⁵ is the first power below a quarter, while 0.98⁵ is above 0.9 and 0.97⁴ is below.
        assert_eq!(
            [last_step(1e-8, 0.98), last_step(1e-8, 0.97), last_step(2e-8, 1.0)],
            [Some(5), None, None]
        );
    }
}
