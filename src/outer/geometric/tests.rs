//! Algorithm 2's rule, fed with one inner solve again and again.

use super::*;
use crate::function::{Interval, L1, Quadratic};
use crate::problem::Gradient;
use crate::problem::mixed::rows;
use crate::{Problem, Subproblem};

const RATES: Rates<f64> = Rates {
    rho: 0.75,
    eta: 0.375,
    first_budget: None,
    stops_early: true,
    budget: Budget::Paper,
    horizon: None,
};

/// Shows an inner solve of 7x + 5|x| with 3x = 0, around y = 0 and λ = 0, that ended at `x` with this gap.
fn ended<V>(beta: f64, x: f64, gap: f64, look: impl FnOnce(&InnerState<f64>) -> V) -> V {
    let builder = Problem::builder(1).smooth(Quadratic::linear([7.0])).regularizer(L1::new(5.0).unwrap());
    let problem = builder.constraint(rows(&[[3.0]]), Interval::equal_to([0.0])).build().unwrap();
    let subproblem = Subproblem::new(&problem, [0.0], [0.0], beta).unwrap();
    let at_point = Gradient::at(&subproblem, &[x]);
    look(&InnerState::at(&subproblem, &[x], &at_point, gap))
}

fn step(rule: &mut Geometric<f64>, gap: f64) -> f64 {
    ended(rule.beta(0), 0.0, gap, |end| rule.record(end, &[0.0], &[0.0]))
}

#[test]
fn the_first_accuracy_is_the_gap_plus_its_rounding_and_never_zero() {
    // At x = 4 and β = 3 the row is 12, with the slope 4.
    let size = 9.0 + 12.0 * 4.0 + (28.0 + 144.0 / 6.0) + (20.0 + 1.5 * 16.0);
    assert_eq!(ended(3.0, 4.0, 9.0, first_epsilon), 9.0 + 64.0 * f64::EPSILON * size);
    assert_eq!(ended(3.0, 0.0, 0.0, first_epsilon), 3.0 * f64::EPSILON);
}

#[test]
fn beta_and_the_accuracy_fall_geometrically_and_the_budget_follows() {
    let mut rule = Geometric::new(3.0, RATES);
    assert_eq!((rule.budget(7, 1), rule.asking() != Asking::Never), (7, false));
    assert!(!ended(3.0, 0.0, 0.0, |end| rule.is_done(end)));
    let first = step(&mut rule, 8.0);
    // Nothing moved, so M_s = 0, and 2ε ≤ 2ʲ·0.375ε/2 first holds at j = 4.
    assert_eq!((rule.beta(0), rule.budget(7, 1), rule.asking() != Asking::Never), (3.0 * 0.75, 4 * 7, true));
    assert_eq!([2.9, 3.1].map(|gap| ended(3.0, 0.0, gap, |end| rule.is_done(end))), [true, false]);
    assert_eq!(step(&mut rule, 0.1), 0.375 * first);

    let mut to_the_letter = Geometric::new(3.0, Rates { first_budget: Some(5), stops_early: false, ..RATES });
    assert_eq!(to_the_letter.budget(7, 1), 5);
    step(&mut to_the_letter, 8.0);
    assert!(to_the_letter.asking() == Asking::Never);
}
