//! What L-Katyusha refuses, and the point that it reports. The claims check its recursion and its draws.

use super::*;
use crate::function::{AbsoluteDeviation, Quadratic};
use crate::inner::samples::{assert_refuses, with_curved_rows, with_every_row};
use crate::linalg::Matrix;
use crate::linalg::Random;
use crate::problem::samples::lad;

/// Each row has this many entries, all 3.
fn banded(rows: usize, columns: usize, entries: usize) -> Problem<f64> {
    lad(&Matrix::from_fn(rows, columns, |_, j| if j < entries { 3.0 } else { 0.0 }), &vec![0.5; rows], 0.0)
}

#[test]
fn it_refuses_an_empty_batch_and_a_nonlinear_p() {
    assert!(
        Katyusha::default().batch(0).check(&banded(3, 3, 3)).unwrap_err().to_string().contains("batch size")
    );
    assert_refuses(&Katyusha::default(), &with_curved_rows(with_every_row(1)).build().unwrap(), "nonlinear");
}

#[test]
fn the_point_is_the_best_of_the_iterate_the_start_and_after_a_period_the_snapshot() {
    // H is |x − 9| less a constant, but for a slight proximal term.
    let problem =
        Problem::builder(1).loss(Matrix::identity(1), AbsoluteDeviation::new([9.0])).build().unwrap();
    let (subproblem, mut random) = (Subproblem::new(&problem, [0.0], [0.0], 0.01).unwrap(), Random::new(1));
    let period = Katyusha::default().period(&subproblem);
    for (steps, iterate, snapshot, best) in [
        (period - 1, 5.0, 7.0, 5.0),
        (period - 1, 2.0, 7.0, 3.0),
        (period, 5.0, 7.0, 7.0),
        (period, 5.0, 4.0, 5.0),
    ] {
        let mut run = KatyushaRun::new(&Katyusha::default(), &subproblem, &[3.0], &mut random);
        run.advance(steps);
        (run.x, run.snapshot.x) = (vec![iterate], vec![snapshot]);
        assert_eq!(run.point(), [best]);
    }
}

#[test]
fn the_iterate_wins_where_values_differ_only_by_rounding() {
    // At the start, 300, H is 500 + 300 and the rows' gradient is 1. Rounding is 8ε of 800 + 300.
    let builder = Problem::builder(1).smooth(Quadratic::linear([0.0]).plus(500.0));
    let problem = builder.loss(Matrix::identity(1), AbsoluteDeviation::new([0.0])).build().unwrap();
    let (subproblem, mut random) = (Subproblem::new(&problem, [300.0], [1.0], 0.01).unwrap(), Random::new(1));
    let mut run = KatyushaRun::new(&Katyusha::default(), &subproblem, &[300.0], &mut random);
    for (share, wins) in [(0.7, true), (1.3, false)] {
        run.x = vec![300.0 + share * 8.0 * f64::EPSILON * 1100.0];
        assert_eq!(run.point() == run.x, wins);
    }
}
