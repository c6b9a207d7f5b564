//! Moving g into h for a whole stage. It is the last change, since its postsolve reads the step's subproblem.

use crate::problem::{Lift, Pair, Problem, Subproblem};
use crate::real::Real;

/// The multipliers gain a subgradient of g: zero at a cold start, and otherwise the one that stationarity implies.
pub(super) fn forward<T: Real>(
    lift: &Lift<T>,
    unlifted: &Problem<T>,
    pair: Pair<T>,
    is_cold: bool,
) -> Pair<T> {
    let (terms, Pair { x, multipliers }) = (unlifted.terms(), pair);
    let mut subgradient = vec![T::ZERO; x.len()];
    if !is_cold {
        // Through the lifted matrix, so that no other needs a copy by columns.
        let lifted = lift.problem.terms();
        subgradient = lifted.stationary_slope(&x, &lifted.image(&x), &lift.join(&multipliers, &subgradient));
    }
    (0..x.len()).for_each(|j| subgradient[j] -= terms.ridge[j] * x[j]);
    terms.regularizer.project_dual(&mut subgradient);
    Pair { multipliers: lift.join(&multipliers, &subgradient), x }
}

/// The point regains g's exact zeros and bounds.
pub(super) fn postsolve<T: Real>(
    lift: &Lift<T>,
    unlifted: &Problem<T>,
    pair: Pair<T>,
    of: &Subproblem<T>,
) -> Pair<T> {
    let subgradient = lift.split(of.center_multiplier()).1;
    Pair {
        x: lift.settle(unlifted, &pair.x, &subgradient, of.beta()),
        multipliers: lift.split(&pair.multipliers).0,
    }
}
