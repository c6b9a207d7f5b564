//! What the settings become, and which of them are refused.

use std::sync::Arc;
use std::time::Duration;

use super::*;
use crate::function::{Interval, L1, Quartic};
use crate::problem::mixed::rows;
use crate::problem::samples::{intervals, lad};
use crate::real::F128;

fn regression() -> Problem<f64> {
    lad(&rows(&[[3.0], [5.0]]), &[7.0, 9.0], 0.3)
}

fn rates_of(solver: Solver<f64>) -> Option<(f64, f64, Option<u64>, bool)> {
    solver
        .plan(&regression())
        .unwrap()
        .rates
        .map(|rates| (rates.rho, rates.eta, rates.first_budget, rates.stops_early))
}

#[test]
fn each_setter_keeps_its_value() {
    let solver = Solver::new().beta0(3.0).tolerance(0.3).keep_going().max_outer(5).seed(7);
    let solver =
        solver.time_limit(Duration::from_secs(9)).interrupt(Arc::default()).warm_start([3.0], [0.3, 0.5]);
    assert_eq!((solver.beta0, solver.max_outer, solver.seed), (Some(3.0), Some(5), 7));
    assert!(
        solver.keeps_going && solver.interrupt.is_some() && solver.time_limit == Some(Duration::from_secs(9))
    );
    let plan = solver.plan(&regression()).unwrap();
    assert_eq!((plan.tolerance, plan.start.x, plan.start.multipliers), (0.3, vec![3.0], vec![0.3, 0.5]));
}

#[test]
fn the_default_tolerance_fits_the_precision() {
    let defaults = (
        Solver::<f32>::default_tolerance(),
        Solver::<f64>::default_tolerance(),
        Solver::<F128>::default_tolerance(),
    );
    assert_eq!(defaults, (1e-3, 1e-6, F128::of(1e-15)));
}

#[test]
fn any_rate_or_a_schedule_of_the_paper_selects_algorithm_2() {
    let (new, squared) = (Solver::new, DEFAULT_RHO * DEFAULT_RHO);
    assert_eq!(rates_of(new()), None);
    assert_eq!(rates_of(new().rho(0.75)), Some((0.75, 9.0 / 16.0, None, true)));
    assert_eq!(rates_of(new().rho(0.75).kkt(true)), Some((0.75, 27.0 / 64.0, None, true)));
    assert_eq!(rates_of(new().eta(0.3)), Some((DEFAULT_RHO, 0.3, None, true)));
    assert_eq!(rates_of(new().m0(7)), Some((DEFAULT_RHO, squared, Some(7), true)));
    assert_eq!(rates_of(new().schedule(Schedule::Paper)), Some((DEFAULT_RHO, squared, None, false)));
}

#[test]
fn a_bad_setting_is_refused_with_its_name() {
    let new = Solver::new;
    let cubed_and =
        |roundings: f64| new().rho(0.75).kkt(true).eta(27.0 / 64.0 * (1.0 + roundings * f64::EPSILON));
    assert!(cubed_and(3.0).plan(&regression()).is_ok());
    for (solver, message) in [
        (new().tolerance(0.0), "the tolerance"),
        (new().beta0(0.0), "beta0"),
        (new().rho(0.5), "rho must be above 1/2"),
        (new().rho(1.0), "rho must be above 1/2"),
        (new().eta(0.81), "eta must be at most rho ="),
        (cubed_and(6.0), "eta must be at most rho³"),
        (new().m0(0), "m0"),
        (new().warm_start([3.0; 2], [0.3; 2]), "point has size"),
        (new().warm_start([3.0], [0.3]), "multipliers has size"),
        (new().warm_start([f64::NAN], [0.3; 2]), "point must be finite"),
    ] {
        let error = solver.solve(&regression()).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    let quartic = Problem::builder(1).smooth(Quartic::new(rows(&[[3.0]])).unwrap()).build().unwrap();
    assert!(new().kkt(true).plan(&quartic).is_err());
}

#[test]
fn eta_may_equal_rho_only_where_points_and_multipliers_are_bounded() {
    let loss = || Problem::builder(1).loss(rows(&[[3.0]]), L1::new(3.0).unwrap());
    let boxed = || loss().regularizer(intervals(&[(3.0, 5.0)]));
    let builders = [boxed(), loss(), boxed().constraint(rows(&[[3.0]]), Interval::at_most([12.0]))];
    let allowed =
        builders.map(|builder| Solver::new().rho(0.75).eta(0.75).plan(&builder.build().unwrap()).is_ok());
    assert_eq!(allowed, [true, false, false]);
}
