//! What the incumbent keeps, when it polishes, and what it finds.

use super::*;
use crate::problem::samples::{FREE, assert_close, basis_pursuit, lad, linear_program};
use crate::solver::allowance::{ALIGN, RELAX, SPREAD};
use crate::{Matrix, Status};

const TOLERANCE: f64 = 1e-6;
/// Enough work to pay for every polish.
const PLENTY: f64 = 1e9;
const KKT: KktResiduals<f64> = KktResiduals { stationarity: 0.5, loss: 0.6, constraint: 0.7 };

fn pair(x: &[f64], multipliers: &[f64]) -> Pair<f64> {
    Pair { x: x.to_vec(), multipliers: multipliers.to_vec() }
}

fn judging(problem: &Problem<f64>, polishes: bool, test: impl FnOnce(&mut Incumbent<f64>)) {
    test(&mut Incumbent::new(
        problem,
        &Units::identity(problem),
        TOLERANCE,
        &Pair::origin(problem),
        polishes,
    ));
}

fn show(
    incumbent: &mut Incumbent<f64>,
    x: &[f64],
    multipliers: &[f64],
) -> Option<(Status, Option<Vec<f64>>)> {
    let feasible =
        Incumbent::new(&program(), &Units::identity(&program()), TOLERANCE, &pair(&[5.0], &[-3.0]), false)
            .optimal();
    match (incumbent.consider(&pair(x, multipliers), None, None, 0.0).1?, feasible) {
        (Finding::Proof(proof), _) => Some(proof.into_parts()),
        (Finding::Descent(descent), Some(Finding::Proof(feasible))) => {
            Some(descent.given(feasible).into_parts())
        }
        _ => None,
    }
}

/// |x₁ + x₂/2 − 30| + 0.3·‖x‖₁, which is 9 at (30, 0) with the multiplier −0.3.
fn regression() -> Problem<f64> {
    lad(&Matrix::from_rows(&[[1.0, 0.5]]).unwrap(), &[30.0], 0.3)
}

/// 3x subject to x ≥ 5, which is 15 with the multiplier −3.
fn program() -> Problem<f64> {
    linear_program([3.0], [FREE], &[([1.0], (5.0, f64::INFINITY))])
}

#[test]
fn the_best_point_and_the_best_bound_are_kept_apart() {
    judging(&regression(), false, |incumbent| {
        assert!(show(incumbent, &[30.0, 0.0], &[-0.1]).is_none());
        assert_close(&[incumbent.lower_bound().unwrap(), incumbent.error()], &[3.0, 2.0], 1e-12);
        assert!(show(incumbent, &[25.0, 0.0], &[-0.05]).is_none());
        assert_close(&[incumbent.lower_bound().unwrap()], &[3.0], 1e-12);
        assert!(matches!(show(incumbent, &[20.0, 0.0], &[-0.3]), Some((Status::Optimal, None))));
        assert_eq!(incumbent.best.pair.x, [30.0, 0.0]);
    });
}

#[test]
fn the_multipliers_returned_are_those_behind_the_bound_except_in_algorithm_3() {
    let problem = regression();
    let units = Units::identity(&problem);
    for (kkt, expected) in [(None, -0.3), (Some(KKT), -0.1)] {
        let mut incumbent = Incumbent::new(&problem, &units, TOLERANCE, &Pair::origin(&problem), false);
        incumbent.consider(&pair(&[30.0, 0.0], &[-0.1]), None, kkt, 0.0);
        incumbent.consider(&pair(&[20.0, 0.0], &[-0.3]), None, kkt, 0.0);
        assert_eq!(incumbent.into_pair().0.multipliers, [expected]);
    }
}

#[test]
fn algorithm_3_returns_one_of_its_own_points_even_if_the_start_was_better() {
    let bad = pair(&[-70.0, 0.0], &[0.0]);
    for (kkt, expected) in [(None, 0.0), (Some(KKT), -70.0)] {
        judging(&regression(), false, |incumbent| {
            incumbent.consider(&bad, Some(pair(&bad.x, &[-0.3])), kkt, 0.0);
            assert_eq!(
                (incumbent.best.pair.x[0], incumbent.lower_bound() > Some(8.0)),
                (expected, kkt.is_none())
            );
        });
    }
}

#[test]
fn optimal_needs_the_error_within_the_tolerance() {
    for (share, is_optimal) in [(0.9, true), (1.1, false)] {
        // Short of 30, the objective rises by 0.7 for each unit.
        let x = [30.0 - share * TOLERANCE * 9.0 / 0.7, 0.0];
        judging(&regression(), false, |incumbent| {
            assert_eq!(show(incumbent, &x, &[-0.3]).is_some(), is_optimal)
        });
    }
}

#[test]
fn a_point_that_is_not_finite_is_never_the_best() {
    for entry in [f64::NAN, f64::INFINITY] {
        judging(&regression(), false, |incumbent| {
            let candidate = incumbent.weigh(pair(&[entry, 0.0], &[-0.3]), None);
            assert_eq!(
                (incumbent.error_of(&candidate), &incumbent.best.pair.x),
                (f64::INFINITY, &vec![0.0; 2])
            );
        });
    }
}

#[test]
fn the_objective_has_settled_once_it_moves_by_a_few_tolerances() {
    for (share, has_settled) in [(0.9, true), (1.1, false)] {
        judging(&regression(), false, |incumbent| {
            show(incumbent, &[30.0, 0.0], &[0.0]);
            let next =
                incumbent.weigh(pair(&[30.0 - share * SETTLED * TOLERANCE * 9.0 / 0.7, 0.0], &[0.0]), None);
            assert_eq!(incumbent.has_settled(&next), has_settled);
        });
    }
}

#[test]
fn a_near_miss_is_polished_only_if_that_is_allowed_and_paid_for() {
    let near = pair(&[29.9, 0.0], &[-0.31]);
    for (polishes, products, passes) in [(true, PLENTY, true), (true, 1.0, false), (false, PLENTY, false)] {
        judging(&regression(), polishes, |incumbent| {
            assert_eq!(incumbent.consider(&near, None, None, products).1.is_some(), passes);
            incumbent.polish_at_last();
            assert_eq!(incumbent.optimal().is_some(), polishes);
        });
    }
}

#[test]
fn a_point_that_passes_is_not_polished_and_an_unpaid_step_earns_nothing() {
    let passing = pair(&[30.0 - 1e-6, 0.0], &[-0.3]);
    judging(&regression(), true, |incumbent| {
        assert!(incumbent.consider(&passing, None, None, PLENTY).1.is_some());
        assert_eq!(incumbent.best.pair.x, passing.x);
    });
    // What an early step earned would pay for a polish once the objective has settled.
    judging(&regression(), true, |incumbent| {
        let near = pair(&[29.9, 0.0], &[-0.3]);
        assert!(incumbent.consider(&near, None, None, 1000.0).1.is_none());
        assert!(incumbent.consider(&near, None, None, 0.0).1.is_none());
        assert!(incumbent.consider(&near, None, None, 1.0).1.is_some());
    });
}

#[test]
fn each_dual_polish_raises_the_bound() {
    // The bound is 30·(|y₁| + |y₂|) once both are within 0.3. Shrinking both to mend the first gives 0.3 and 0.18.
    // Relaxing takes the first alone past its bound, to 0.2, and aligning takes it to 0.3.
    let problem = lad(&Matrix::identity(2), &[30.0, 30.0], 0.3);
    for (aligns, bound) in [(false, 15.0), (true, 18.0)] {
        judging(&problem, true, |incumbent| {
            let near = incumbent.weigh(pair(&[30.0, 30.0], &[-0.5, -0.3]), None);
            assert_close(&[incumbent.lower_bound().unwrap()], &[14.4], 1e-9);
            incumbent.polish(if aligns { &ALIGN } else { &RELAX }, &near);
            assert_close(&[incumbent.lower_bound().unwrap()], &[bound], 1e-9);
        });
    }
}

#[test]
fn noise_in_the_targets_is_spread_over_idle_columns_only_if_the_sparse_point_fails() {
    for (noise, is_sparse) in [(1e-3, false), (1e-7, true)] {
        judging(&lad(&Matrix::identity(2), &[30.0, noise], 0.3), true, |incumbent| {
            let near = incumbent.weigh(pair(&[29.9, 0.0], &[-0.3, -0.3]), None);
            incumbent.follow(&[&SETTLE, &SPREAD], &near);
            assert!(incumbent.error() <= TOLERANCE);
            assert_eq!(incumbent.best.pair.x[1] == 0.0, is_sparse);
        });
    }
}

#[test]
fn tiny_entries_become_zeros_unless_that_worsens_the_certificate() {
    // The second row needs its tiny entry, which the first column cannot stand in for.
    let needed = lad(&Matrix::identity(2), &[30.0, 1e-7], 0.3);
    for (problem, near, polishes, is_zeroed) in [
        (regression(), pair(&[30.0 - 5e-8, 1e-7], &[-0.3]), true, true),
        (regression(), pair(&[30.0 - 5e-8, 1e-7], &[-0.3]), false, false),
        (needed, pair(&[30.0, 1e-7], &[-0.3, -0.1]), true, false),
    ] {
        judging(&problem, polishes, |incumbent| {
            assert!(show(incumbent, &near.x, &near.multipliers).is_some());
            let before = incumbent.error();
            incumbent.sparsen();
            assert!(incumbent.error() <= before && (incumbent.best.pair.x[1] == 0.0) == is_zeroed);
        });
    }
}

#[test]
fn an_exact_zero_is_worth_a_few_roundings_of_the_certificate() {
    // The zero costs 0.7 times the entry, in an objective of 9.
    for (roundings, is_zeroed) in [(0.6 * ROUNDINGS, true), (1.4 * ROUNDINGS, false)] {
        let entry = roundings * f64::EPSILON * 9.0 / 0.7;
        judging(&lad(&Matrix::identity(2), &[30.0, entry], 0.3), true, |incumbent| {
            assert!(show(incumbent, &[30.0, entry], &[-0.3, -0.1]).is_some());
            incumbent.sparsen();
            assert_eq!(incumbent.best.pair.x[1] == 0.0, is_zeroed);
        });
    }
}

#[test]
fn a_program_has_a_lower_bound_only_once_its_multipliers_are_feasible() {
    for (multiplier, is_at_the_optimum) in [(-2.5, None), (-3.0, Some(true))] {
        judging(&program(), true, |incumbent| {
            show(incumbent, &[5.5], &[multiplier]);
            let bound = incumbent.lower_bound();
            assert_eq!(bound.map(|bound| (15.0 - 1e-14..=15.0).contains(&bound)), is_at_the_optimum);
        });
    }
}

#[test]
fn a_point_is_feasible_only_within_the_tolerance() {
    let equation = basis_pursuit(&Matrix::identity(1), &[5.0]);
    for (problem, multiplier) in [(program(), -3.0), (equation, -1.0)] {
        for (x, is_feasible) in [(4.99, false), (5.0 - 1e-7, true)] {
            judging(&problem, false, |incumbent| {
                show(incumbent, &[x], &[multiplier]);
                assert_eq!(incumbent.has_feasible_point(), is_feasible);
            });
        }
    }
}

#[test]
fn rays_are_read_from_the_difference_of_two_steps() {
    let clash = linear_program([3.0], [FREE], &[([1.0], (5.0, 5.0)), ([1.0], (7.0, 7.0))]);
    judging(&clash, false, |incumbent| {
        assert!(show(incumbent, &[6.0], &[-3.0, 0.0]).is_none());
        assert!(
            matches!(show(incumbent, &[6.0], &[2.0, -5.0]), Some((Status::Infeasible, Some(ray))) if ray == [1.0, -1.0])
        );
    });
    let endless = linear_program([-3.0, 0.0], [FREE; 2], &[([0.0, 1.0], (5.0, 5.0))]);
    judging(&endless, false, |incumbent| {
        assert!(show(incumbent, &[4.0, 5.0], &[0.0]).is_none());
        assert!(
            matches!(show(incumbent, &[9.0, 5.0], &[0.0]), Some((Status::Unbounded, Some(ray))) if ray == [1.0, 0.0])
        );
    });
}
