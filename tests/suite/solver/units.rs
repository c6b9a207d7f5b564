//! Cone programs whose solution is many decades from their data. Each optimum is known in closed form.

use ipalm::model::{Cone, ConeProgram, Exponent};
use ipalm::{Matrix, Solution, Solver};

use super::awkward::{assert_not_false, assert_optimal, solve};

/// Each row is its entries and a constant, and the rows lie in the cones.
fn least(cost: &[f64], rows: &[(&[(usize, f64)], f64)], cones: Vec<Cone>) -> Solution<f64> {
    let entries =
        rows.iter().enumerate().flat_map(|(i, row)| row.0.iter().map(move |&(j, own)| (i, j, -own)));
    let matrix = Matrix::from_triplets(rows.len(), cost.len(), entries).unwrap();
    let program = ConeProgram::new(cost.to_vec(), matrix, rows.iter().map(|row| row.1).collect(), cones);
    solve(program.model().unwrap().problem())
}

fn least_exponential(from: f64) -> Solution<f64> {
    let rows: [(&[_], _); 4] = [(&[(1, 1.0)], -from), (&[(1, 1.0)], 0.0), (&[], 1.0), (&[(0, 1.0)], 0.0)];
    least(&[1.0, 0.0], &rows, vec![Cone::NonNegative(1), Cone::Exponential])
}

fn least_cube(from: f64) -> Solution<f64> {
    let rows: [(&[_], _); 4] = [(&[(1, 1.0)], -from), (&[(0, 1.0)], 0.0), (&[], 1.0), (&[(1, 1.0)], 0.0)];
    least(&[1.0, 0.0], &rows, vec![Cone::NonNegative(1), Cone::Power(Exponent::new(1.0 / 3.0).unwrap())])
}

#[test]
fn large_exponentials_and_cubes_are_solved() {
    for from in [27.0, 30.5, 35.0] {
        assert_optimal(&least_exponential(from), from.exp());
    }
    for from in [3e5, 2e7] {
        assert_optimal(&least_cube(from), from.powi(3));
    }
}

#[test]
fn a_solution_beyond_all_digits_is_not_infeasible() {
    for from in [75.0, 90.0, 130.0, 400.0] {
        assert_not_false(&least_exponential(from), from.exp());
    }
    for from in [1e11, 1e13, 1e20] {
        assert_not_false(&least_cube(from), from.powi(3));
    }
}

#[test]
fn the_square_of_a_large_sum_of_money_is_solved() {
    for from in [4e5, 7e7] {
        // x² ≤ t as ‖(t − 1, 2x)‖ ≤ t + 1.
        let rows: [(&[_], _); 4] =
            [(&[(1, 1.0)], -from), (&[(0, 1.0)], 1.0), (&[(0, 1.0)], -1.0), (&[(1, 2.0)], 0.0)];
        assert_optimal(
            &least(&[1.0, 0.0], &rows, vec![Cone::NonNegative(1), Cone::SecondOrder(3)]),
            from * from,
        );
    }
}

#[test]
fn two_channels_with_huge_gains_share_their_power() {
    for gain in [3e8, 6e9] {
        let rows: [(&[_], _); 7] = [
            (&[(2, -1.0), (3, -1.0)], 1.0),
            (&[(0, 1.0)], 0.0),
            (&[], 1.0),
            (&[(2, gain)], 1.0),
            (&[(1, 1.0)], 0.0),
            (&[], 1.0),
            (&[(3, 4.0 * gain)], 1.0),
        ];
        let cones = vec![Cone::NonNegative(1), Cone::Exponential, Cone::Exponential];
        assert_optimal(&least(&[-1.0, -1.0, 0.0, 0.0], &rows, cones), -2.0 * gain.ln());
    }
}

#[test]
fn a_square_beyond_all_digits_has_no_false_upper_side() {
    for from in (0..120).map(|k| 1e15 * 1.37f64.powf(f64::from(k) / 3.0)) {
        let rows: [(&[_], _); 6] = [
            (&[(1, 1.0)], -from),
            (&[], 0.0),
            (&[(0, -1.0)], 4.0 * from * from),
            (&[(0, 1.0)], 1.0),
            (&[(0, 1.0)], -1.0),
            (&[(1, 2.0)], 0.0),
        ];
        let [_, high] =
            least(&[1.0, 0.0, 0.0], &rows, vec![Cone::NonNegative(3), Cone::SecondOrder(3)]).enclosure;
        assert!(high.is_none_or(|high| high >= 0.999 * from * from), "{from}");
    }
}

#[test]
fn a_square_that_overflows_ends_at_a_limit() {
    let matrix = Matrix::from_rows(&[[0.0, -1.0], [-1.0, 0.0], [-1.0, 0.0], [0.0, -2.0]]).unwrap();
    let cones = vec![Cone::NonNegative(1), Cone::SecondOrder(3)];
    for from in [1e20f32, 1e25, 1e30] {
        let program = ConeProgram::new(vec![1.0, 0.0], &matrix, vec![-from, 1.0, -1.0, 0.0], cones.clone());
        let solution = Solver::new().solve(program.model().unwrap().problem()).unwrap();
        assert!(!solution.status.is_solved() && solution.ray.is_none(), "{from}");
    }
}
