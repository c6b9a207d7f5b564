//! How the adaptive rule reads a step, and when it moves β, lightens the proximal term or gives up.

use super::*;
use crate::function::{Interval, LeastSquares};
use crate::inner::Family;
use crate::problem::Gradient;
use crate::problem::samples::assert_close;
use crate::{Matrix, Problem};

const FAMILIES: [Family; 4] = [Family::FirstOrder, Family::ActiveSet, Family::Newton, Family::Interior];

fn rule(family: Family) -> Adaptive<f64> {
    Adaptive::new(family.profile(), None, 1e-6)
}

/// ½(0.7x − 0.2)² subject to 3x = 12, around this x and λ = 500.
fn subproblem(center: f64, beta: f64) -> Subproblem<f64> {
    let [fit, row] = [0.7, 3.0].map(|entry| Matrix::from_rows(&[[entry]]).unwrap());
    let builder = Problem::builder(1).smooth(LeastSquares::new(fit, &[0.2]).unwrap());
    let problem = builder.constraint(row, Interval::equal_to([12.0])).build().unwrap();
    Subproblem::new(&problem, [center], [500.0], beta).unwrap()
}

fn at<V>(subproblem: &Subproblem<f64>, x: f64, gap: f64, read: impl FnOnce(InnerState<f64>) -> V) -> V {
    let at_point = &Gradient::at(subproblem, &[x]);
    read(InnerState { epochs: 5, ..InnerState::at(subproblem, &[x], at_point, gap) })
}

/// Records an exact inner solve that ends this far from feasible, after moving x this far.
fn record(rule: &mut Adaptive<f64>, infeasibility: f64, moved: f64) {
    let x = 4.0 + infeasibility / 3.0;
    let subproblem = subproblem(x - moved, rule.beta);
    at(&subproblem, x, 0.0, |end| rule.record(&end, &[x], &subproblem.multiplier(&[x])));
}

fn factor(rule: &Adaptive<f64>, lag: f64, epochs: u64) -> f64 {
    rule.factor(Residuals { primal: 3.0, dual: 4.0, inner: 5.0 * lag }, epochs)
}

/// Feeds an error that does not fall, and returns the steps without a gain until the rule gives up, and why.
fn stall(mut rule: Adaptive<f64>, error: f64) -> (usize, Status) {
    let ending = |idle| {
        if let Next::GiveUp(status) = rule.next(&subproblem(0.0, 1.0), error) {
            Some((idle, status))
        } else {
            None
        }
    };
    (0..1000).find_map(ending).unwrap()
}

#[test]
fn a_hint_scales_the_first_beta_within_a_range() {
    for family in FAMILIES {
        let shares = [3.0, 1e9, 1e-9]
            .map(|hint| Adaptive::new(family.profile(), Some(hint), 1e-6).beta(0) / rule(family).beta(0));
        assert_close(&shares, &[3.0, HINT_RANGE, 1.0 / HINT_RANGE], 1e-12);
    }
}

#[test]
fn beta_stays_large_enough_for_the_multiplier_to_certify_the_tolerance() {
    let least =
        |family: Family, tolerance: f64| Adaptive::new(family.profile(), None, tolerance).profile.least_beta;
    assert_close(&[f64::EPSILON / least(Family::Newton, 1e-11)], &[1e-11 / 3.0], 1e-20);
    assert_eq!(least(Family::Newton, 1e-30), 1e-3);
    assert_eq!(least(Family::Interior, 1e-11), least(Family::Interior, 1e-3));

    let mut rule = Adaptive::new(Family::Newton.profile(), None, 1e-11);
    (0..40).for_each(|_| record(&mut rule, 0.5, 0.0));
    assert_eq!(rule.beta(0), least(Family::Newton, 1e-11));
}

#[test]
fn the_active_set_gets_single_rounds_and_a_bolder_schedule_than_other_first_order_solvers() {
    let (rounds, plain) = (rule(Family::ActiveSet), rule(Family::FirstOrder));
    assert_eq!((rounds.budget(999, 7), plain.budget(999, 7)), (7, 700));
    assert!(rounds.beta(0) < plain.beta(0) && factor(&rounds, 2.0, 1) < factor(&plain, 2.0, 1));
    assert!(rounds.first_primal_weight() < plain.first_primal_weight());
    assert!(stall(rounds, 0.5).0 < stall(plain, 0.5).0);
}

#[test]
fn newton_starts_bolder_than_a_first_order_solver_and_is_held_to_fewer_steps() {
    let (newton, plain) = (rule(Family::Newton), rule(Family::FirstOrder));
    assert!(newton.beta(0) < plain.beta(0) && newton.budget(1, 1) < plain.budget(1, 1));
    // Its factor loses digits as β or the proximal term shrinks.
    assert!(newton.profile.least_beta > plain.profile.least_beta);
    assert!(newton.first_primal_weight() > plain.first_primal_weight());
    assert!(stall(newton, 0.5).0 < stall(plain, 0.5).0);
}

#[test]
fn only_an_interior_solve_runs_to_its_end_at_a_tiny_beta_in_the_natural_units() {
    for family in FAMILIES {
        let (rule, is_interior) = (rule(family), family == Family::Interior);
        assert_eq!(rule.beta(0) < 1e-6, is_interior);
        assert_eq!(rule.first_primal_weight() == 1.0, is_interior);
        assert_eq!(rule.profile.accuracy == 0.0, is_interior);
        assert_eq!(rule.profile.least_beta < 1e-12, is_interior);
        assert_eq!(rule.budget(1, 1) >= 250, is_interior);
        assert!(rule.asking() == Asking::Sparingly);
    }
}

#[test]
fn the_residuals_are_those_of_the_optimality_conditions_in_the_natural_units() {
    let rule = rule(Family::Newton);
    let (subproblem, x, unit) = (subproblem(-3.0, rule.beta), 4.7, rule.first_primal_weight().sqrt());
    let proximal_pull = rule.beta * (x + 3.0);
    let whole_gradient = subproblem.gradient(&[x])[0] + proximal_pull;
    let found = at(&subproblem, x, subproblem.gap(&[x]), |end| rule.residuals(&end));
    let expected = [3.0 * x - 12.0, unit * proximal_pull, unit * whole_gradient];
    assert_close(&[found.primal, found.dual, found.inner], &expected, 1e-9);
}

#[test]
fn an_inner_solve_is_done_once_it_is_ahead_of_the_outer_step_or_has_stalled() {
    let mut rule = rule(Family::Newton);
    let subproblem = subproblem(-3.0, rule.beta);
    let per_unit = at(&subproblem, 4.7, 1.0, |end| rule.residuals(&end));
    let threshold = (rule.profile.accuracy * per_unit.outer() / per_unit.inner).powi(2);
    for (share, has_stalled, is_done) in [(0.9, false, true), (1.1, false, false), (1.1, true, true)] {
        let found =
            at(&subproblem, 4.7, share * threshold, |end| rule.is_done(&InnerState { has_stalled, ..end }));
        assert_eq!(found, is_done);
    }
    assert_eq!(at(&subproblem, 4.7, 0.37, |end| rule.record(&end, &[4.7], &[0.0])), 0.37);
}

#[test]
fn newtons_beta_falls_after_an_easy_solve_and_doubles_after_a_failed_one() {
    let newton = rule(Family::Newton);
    let found = [(0.4, 5), (0.4, 20), (0.4, 45), (0.6, 5)].map(|(lag, steps)| factor(&newton, lag, steps));
    assert_eq!(found, [0.5, 1.0, 1.0, 2.0]);
    assert_eq!(factor(&rule(Family::Interior), 0.1, 5), 1.0);
}

#[test]
fn a_first_order_beta_follows_the_lag_and_rises_only_after_the_first_steps() {
    let mut rule = rule(Family::FirstOrder);
    let target = 1.5;
    assert_eq!([0.0, target, f64::NAN].map(|lag| factor(&rule, lag, 5)), [0.8, 1.0, 1.0]);
    assert!((0.85..0.95).contains(&factor(&rule, target / 2.0, 5)));
    for _ in 0..8 {
        assert_eq!(factor(&rule, 100.0, 5), 1.0);
        record(&mut rule, 0.5, 0.0);
    }
    assert_eq!(factor(&rule, 100.0, 5), 1.1);
    assert_close(&[rule.beta(0)], &[0.8f64.powi(8)], 1e-12);
}

#[test]
fn a_step_is_rounding_if_it_is_tiny_beside_the_terms_that_made_it() {
    // At β = 0.5 the terms are p(x), about 12.3, and β·(x + λ) = 252.
    let rounding = ROUNDINGS_IN_STEP * f64::EPSILON * (12.3 + 252.0);
    let mut rule = rule(Family::Newton);
    for (share, count) in [(0.99, 1), (0.99, 2), (1.01, 0)] {
        rule.beta = 0.5;
        let moved = share * rounding / (0.5 * rule.first_primal_weight().sqrt());
        record(&mut rule, 0.0, moved);
        assert_eq!((rule.rounding_steps, rule.held_steps), (count, usize::from(count == 0)));
    }
}

#[test]
fn the_proximal_term_is_lightened_after_it_has_held_x_back_twice_running() {
    let step = |rule: &mut Adaptive<f64>, share: f64| {
        let moved = share * HELD_SHARE * 0.7 / (rule.beta * rule.profile.primal_weight.sqrt());
        record(rule, 0.7, moved);
        rule.next(&subproblem(0.0, 1.0), 0.5)
    };
    let mut newton = rule(Family::Newton);
    let found = [1.1, 0.9, 1.1, 1.1, 1.1].map(|share| step(&mut newton, share) == Next::Reweigh(0.1));
    assert_eq!(found, [false, false, false, true, false]);
    assert_eq!(newton.profile.primal_weight, 0.1 * rule(Family::Newton).first_primal_weight());

    let mut lightest = rule(Family::Newton);
    lightest.profile.primal_weight = LEAST_PRIMAL_WEIGHT;
    for mut rule in [lightest, rule(Family::Interior)] {
        assert!((0..3).all(|_| !matches!(step(&mut rule, 9.0), Next::Reweigh(_))));
    }
}

#[test]
fn only_a_fall_of_a_tenth_is_a_gain() {
    let mut rule = rule(Family::Newton);
    let idle =
        [0.5, 0.46, 0.455, 0.44].map(|error| (rule.next(&subproblem(0.0, 1.0), error), rule.idle_steps).1);
    assert_eq!(idle, [0, 1, 2, 0]);
}

#[test]
fn a_stall_is_put_down_to_rounding_only_where_the_error_or_the_steps_are_that_small() {
    let patience = rule(Family::Newton).profile.patience;
    let (root, rounding) = (STALLED_ROOTS * f64::EPSILON.sqrt(), ROUNDINGS_IN_ERROR * f64::EPSILON);
    for (error, rounding_steps, expected) in [
        (1.1 * root, 9, (patience + 1, Status::IterationLimit)),
        (0.9 * root, 0, (patience + 1, Status::PrecisionLimit)),
        (1.1 * rounding, 0, (patience + 1, Status::PrecisionLimit)),
        (0.9 * rounding, 0, (5, Status::PrecisionLimit)),
        (0.5, 10, (10, Status::PrecisionLimit)),
    ] {
        assert_eq!(stall(Adaptive { rounding_steps, ..rule(Family::Newton) }, error), expected, "{error}");
    }
    assert!(stall(rule(Family::Interior), 0.5).0 <= 1 + INTERIOR_PROBES.len());
}

#[test]
fn inner_solves_grow_longer_with_every_tenth_step_that_gains_nothing() {
    let mut rule = rule(Family::FirstOrder);
    let budgets: Vec<u64> =
        (0..20).map(|_| (rule.next(&subproblem(0.0, 1.0), 0.5), rule.budget(1, 1)).1).collect();
    assert_eq!(budgets, [vec![100; 9], vec![130; 10], vec![169]].concat());
    assert_eq!(rule.beta(0), 1.0);
}
