//! The dual polishes, on cases whose corrections can be worked out.

use super::*;
use crate::function::{AbsoluteDeviation, ElasticNet, EuclideanNorm, Huber, Interval, L1};
use crate::polish::proposal::proposed;
use crate::polish::relax::OVERSHOOT;
use crate::polish::{Align, Polish, Relax};
use crate::problem::samples::{self, assert_close};
use crate::problem::{Problem, ProblemBuilder, Units};

const AMPLE: Effort = Effort { iterations: 50, may_factorise: false };

fn column(entries: &[f64]) -> Matrix<f64> {
    Matrix::from_fn(entries.len(), 1, |i, _| entries[i])
}

fn repaired(
    problem: &Problem<f64>,
    units: &Units<f64>,
    slopes: &[f64],
    targets: &[(usize, f64)],
    effort: Effort,
) -> Vec<f64> {
    vector::cast(&Site { terms: problem.terms(), units }.repair(slopes, targets, effort))
}

/// g's slopes −Aᵀy after a polish of this pair, under the constraint Ax = 0.
fn slopes_of_g(
    builder: ProblemBuilder<f64>,
    matrix: Matrix<f64>,
    pair: (&[f64], &[f64]),
    polish: impl Polish<f64>,
) -> Vec<f64> {
    let problem = builder.constraint(&matrix, Interval::equal_to(vec![0.0; matrix.rows()])).build().unwrap();
    matrix
        .transposed_times(&proposed(&polish, &problem, &Units::identity(&problem), pair).unwrap())
        .into_iter()
        .map(|pull| -pull)
        .collect()
}

/// 3‖x‖₁.
fn l1(variables: usize) -> ProblemBuilder<f64> {
    Problem::builder(variables).regularizer(L1::new(3.0).unwrap())
}

#[test]
fn a_factor_stands_in_only_where_it_may_and_the_iterations_are_few() {
    let (matrix, side) = (samples::matrix(5, 8, 1.0, 1), samples::vector(5, 2));
    let by_factor = shortest_solution_by_factor(&matrix, &side).unwrap();
    for (iterations, may_factorise, factorises) in [(19, true, true), (20, true, false), (3, false, false)] {
        let expected =
            if factorises { by_factor.clone() } else { shortest_solution(&matrix, &side, iterations) };
        assert_eq!(Effort { iterations, may_factorise }.solve(&matrix, &side), expected);
    }
}

#[test]
fn a_repair_moves_each_slope_by_the_square_of_its_room() {
    let entries = [3.0, -4.0, 5.0, 6.0, -7.0, 0.5];
    let problem = Problem::builder(1)
        .smooth(Huber::new(column(&entries[..2]), &[0.0; 2], 10.0).unwrap())
        .loss(column(&entries[2..4]), AbsoluteDeviation::new([0.0; 2]))
        .loss(column(&entries[4..5]), EuclideanNorm::new(9.0).unwrap())
        .constraint(column(&entries[5..]), Interval::equal_to([0.0]));
    let problem = problem.build().unwrap();
    let units = Units { rows: vec![0.75, 1.0, 0.5, 3.0], ..Units::identity(&problem) };
    // The typical slope is 5, both in f and, in these units, in h. The room is that, or the way to an end.
    let slopes = [1.0, 7.0, -0.75, 1.0, 3.5, 21.0];
    let room: [f64; 6] = [5.0, 10.0 - 7.0, 1.0 - 0.75, 0.0, 0.01 * 5.0 * 0.5, 5.0 * 3.0];
    let expected: Vec<f64> = (0..6).map(|i| slopes[i] + 0.01 * room[i].powi(2) * entries[i]).collect();
    let target = -vector::dot(&entries, &expected);
    assert_close(&repaired(&problem, &units, &slopes, &[(0, target)], AMPLE), &expected, 1e-12);
}

#[test]
fn one_iteration_repairs_orthogonal_columns_of_any_length_and_skips_an_empty_one() {
    let matrix = Matrix::from_rows(&[[300.0, 0.0, 0.0], [0.0, 0.05, 0.0]]).unwrap();
    let problem = samples::basis_pursuit(&matrix, &[0.0; 2]);
    let (targets, effort) = ([(0, 600.0), (1, -0.3), (2, 5.0)], Effort { iterations: 1, ..AMPLE });
    assert_close(
        &repaired(&problem, &Units::identity(&problem), &[3.0, 4.0], &targets, effort),
        &[-2.0, 6.0],
        1e-12,
    );
}

#[test]
fn slopes_shrink_together_under_a_norm_and_are_then_projected() {
    let lone = || {
        let builder = Problem::builder(1).smooth(Huber::new(column(&[1.0]), &[0.0], 8.0).unwrap());
        builder.loss(column(&[1.0; 2]), EuclideanNorm::new(2.5).unwrap())
    };
    let confined = |builder: ProblemBuilder<f64>, slopes: &[f64]| {
        let (problem, mut slopes) = (builder.build().unwrap(), slopes.to_vec());
        Site { terms: problem.terms(), units: &Units::identity(&problem) }.confine(&mut slopes);
        slopes
    };
    assert_close(&confined(lone(), &[9.0, 3.0, 4.0]), &[9.0 / 2.0, 1.5, 2.0], 1e-14);
    assert_close(&confined(lone(), &[7.0, 0.0, 0.0]), &[7.0, 0.0, 0.0], 0.0);
    let beside = lone().loss(column(&[1.0]), AbsoluteDeviation::new([0.0]));
    assert_close(&confined(beside, &[-19.0, 3.0, 4.0, 7.0]), &[-8.0, 1.5, 2.0, 1.0], 1e-14);
}

#[test]
fn a_sweep_gives_large_entries_their_slope_and_pushes_other_violations_inside() {
    // (x, g's slope before, and after). The mean over the support is 6, so an entry above 12 is large.
    let cases = [
        (13.0, 2.8, 3.0),
        (-13.0, -2.8, -3.0),
        (13.0, 2.6, 2.6),
        (-13.0, -2.6, -2.6),
        (11.0, 2.8, 2.8),
        (0.0, 3.4, 3.4 - OVERSHOOT * 0.4),
        (0.5, -3.4, -3.4 + OVERSHOOT * 0.4),
    ];
    let cases = [&cases[..], &[(0.5, 0.3, 0.3); 5]].concat();
    let (x, multipliers): (Vec<f64>, Vec<f64>) = cases.iter().map(|case| (case.0, -case.1 / 5.0)).unzip();
    let matrix = Matrix::identity(12).map(|_, _, _: f64| 5.0);
    let found = slopes_of_g(l1(12), matrix, (&x, &multipliers), Relax { sweeps: 1 });
    assert_close(&found, &cases.iter().map(|case| case.2).collect::<Vec<f64>>(), 1e-14);
}

#[test]
fn a_slope_at_an_end_counts_in_the_violation_and_stays() {
    // g's slope is 2·1 + 4·0.4, which is 0.6 too large. The second row alone has room to take that back.
    let problem = l1(1).loss(column(&[2.0, 4.0]), AbsoluteDeviation::new([0.0; 2])).build().unwrap();
    let found = proposed(&Relax { sweeps: 1 }, &problem, &Units::identity(&problem), (&[0.0], &[-1.0, -0.4]))
        .unwrap();
    assert_close(&found, &[-1.0, -0.4 + OVERSHOOT * 0.6 / 4.0], 1e-14);
}

#[test]
fn a_slope_at_an_end_counts_for_less_once_it_has_been_shrunk() {
    // The first sweep overloads the norm, so both slopes shrink. That leaves nothing for the second.
    let builder = l1(1).smooth(Huber::new(column(&[7.0]), &[-5.0], 1.0).unwrap());
    let problem = builder.loss(column(&[1.0]), EuclideanNorm::new(1.0).unwrap()).build().unwrap();

    for sweeps in [1, 2] {
        let found =
            proposed(&Relax { sweeps }, &problem, &Units::identity(&problem), (&[0.0], &[-0.5])).unwrap();
        assert_close(&found, &[1.0 / (0.5 + OVERSHOOT * 3.5), -1.0], 1e-14);
    }
}

#[test]
fn only_the_first_half_of_the_sweeps_aim_at_exact_slopes() {
    // Two large entries, with unit columns at a cosine of −0.6 and slopes 0.2 short. Each projection passes on 0.6 of its move.
    let matrix = Matrix::from_rows(&[[1.0, -0.6, 0.0, 0.0, 0.0], [0.0, 0.8, 0.0, 0.0, 0.0]]).unwrap();
    let pair: (&[f64], &[f64]) = (&[50.0, 50.0, 0.1, 0.1, 0.1], &[-2.8, -5.6]);
    for (sweeps, exact_sweeps) in [(1, 1), (6, 3), (7, 4)] {
        let found = slopes_of_g(l1(5), matrix.clone(), pair, Relax { sweeps });
        assert_close(&found[..2], &[3.0 - (0.2 + 0.6 * 0.2) * 0.6f64.powi(2 * exact_sweeps - 1), 3.0], 1e-13);
    }
}

#[test]
fn the_polish_holds_the_support_and_then_what_that_pushes_out() {
    // Raising the first slope from 2 to 3 takes the second from 2.75 to 4. The third is never in the way.
    let matrix = Matrix::from_rows(&[[1.0, 1.25, 0.0], [0.0, 0.5, 0.0], [0.0, 0.0, 4.0]]).unwrap();
    let pair: (&[f64], &[f64]) = (&[7.0, 0.0, 0.0], &[-2.0, -0.5, 0.3]);
    let found = slopes_of_g(l1(3), matrix, pair, Align(AMPLE));
    assert_close(&found, &[3.0, 3.0, -1.2], 1e-13);
}

#[test]
fn neither_polish_touches_a_variable_with_a_ridge_or_in_a_block() {
    let builder = || {
        let builder = Problem::builder(3).regularizer_on(0..1, ElasticNet::new(3.0, 0.5).unwrap());
        builder.regularizer_on(1..3, EuclideanNorm::new(3.0).unwrap())
    };
    let pair: (&[f64], &[f64]) = (&[7.0; 3], &[-4.0, -5.0, 6.0]);
    let relaxed = slopes_of_g(builder(), Matrix::identity(3), pair, Relax { sweeps: 2 });
    let polished = slopes_of_g(builder(), Matrix::identity(3), pair, Align(AMPLE));
    assert_eq!([relaxed, polished], [[4.0, 5.0, -6.0]; 2]);
}
