//! When the driver looks at an inner solve, and when it ends one.

use std::sync::atomic::Ordering;

use super::*;
use crate::Matrix;
use crate::inner::Family;
use crate::outer::scripted::{EPOCH, Script, Walker};
use crate::problem::samples::lad;

fn subproblem() -> Subproblem<f64> {
    Subproblem::new(&lad(&Matrix::identity(1), &[50.0], 0.3), [0.0], [0.0], 0.7).unwrap()
}

/// The end of the solve, and the epochs at which the rule was asked.
fn driven(walker: &Walker, budget: u64, stops_early: bool) -> (InnerEnd<f64>, Vec<u64>) {
    let (mut context, mut rule) = (Context::new(0), Script { budget, stops_early, ..Script::default() });
    let halts = &|| walker.flag.load(Ordering::Relaxed);
    (
        InnerLoop { solver: walker, context: &mut context, halts }.minimise(
            &subproblem(),
            subproblem().center(),
            &mut rule,
        ),
        rule.looks,
    )
}

#[test]
fn a_solve_that_may_not_stop_early_spends_exactly_its_budget() {
    let walker = Walker { stalls_at: 1, multiplier: Some(vec![0.4]), ..Walker::new(Family::FirstOrder, 1.0) };
    let (end, looks) = driven(&walker, 4 * EPOCH + 1, false);
    assert_eq!((end.iterations, end.epochs, &end.point[..]), (13, 5, &[13.0][..]));
    assert_eq!(
        (end.gap, &end.at_point.gradient),
        (subproblem().gap(&[13.0]), &subproblem().gradient(&[13.0]))
    );
    assert_eq!((end.own_multiplier, looks), (Some(vec![0.4]), vec![]));
}

#[test]
fn looks_thin_out_where_each_costs_an_epoch_and_are_useless_on_an_interior_path() {
    let looks = |family, epochs: u64| driven(&Walker::new(family, 1.0), epochs * EPOCH, true).1;
    assert_eq!(looks(Family::FirstOrder, 25), [1, 4, 7, 11, 15, 20]);
    assert_eq!(looks(Family::Newton, 5), [1, 2, 3, 4]);
    assert!(looks(Family::Interior, 25).is_empty());
}

#[test]
fn a_stall_is_shown_to_the_rule_at_once() {
    let (end, looks) =
        driven(&Walker { stalls_at: 5 * EPOCH, ..Walker::new(Family::Interior, 1.0) }, 999, true);
    assert_eq!((end.iterations, looks), (5 * EPOCH, vec![5]));
}

#[test]
fn a_point_that_is_not_a_number_ends_the_solve() {
    assert_eq!(driven(&Walker::new(Family::Newton, f64::NAN), 999, true).0.iterations, EPOCH);
}

#[test]
fn the_caller_can_cut_a_solve_short() {
    let walker = Walker { interrupts_at: 2 * EPOCH, ..Walker::new(Family::FirstOrder, 1.0) };
    assert_eq!(driven(&walker, 999, false).0.iterations, 2 * EPOCH);
}
