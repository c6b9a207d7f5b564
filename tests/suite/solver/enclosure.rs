//! What `optimal` and its reach mean, on problems small enough to solve by hand.

use ipalm::function::{
    ExponentialCone, GroupNorm, Interval, L1, LeastSquares, Quadratic, QuadraticMap, SecondOrderCone,
    Shifted, Smooth,
};
use ipalm::{Matrix, Problem, Solver, Status};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{FREE, intervals, linear_program, regression_data};

const AT_LEAST_ZERO: (f64, f64) = (0.0, f64::INFINITY);

#[test]
fn a_slope_far_below_the_tolerance_is_followed_to_its_bound_or_to_a_ray() {
    let slope = 2f64.powi(-30);
    for end in [32.0 / slope, f64::INFINITY] {
        let rows = [([1.0, -1.0, 0.0], (0.0, 0.0)), ([0.0, 0.0, 1.0], (2.0, f64::INFINITY))];
        let problem = linear_program([1.0, -1.0 - slope, 1.0], [AT_LEAST_ZERO, (0.0, end), FREE], &rows);
        let solution = Solver::new().solve(&problem).unwrap();
        if end.is_finite() {
            let [low, high] = solution.enclosure.map(Option::unwrap);
            assert!(solution.status == Status::Optimal && low <= -30.0 && -30.0 <= high && high - low < 3e-5);
        } else {
            assert_eq!((solution.status, solution.lower_bound), (Status::Unbounded, None));
        }
    }
}

#[test]
fn rows_that_clash_in_their_ninth_digit_are_never_optimal_at_the_default_reach() {
    let rows = [([1.0, 1.0], (1.0 + 1e-9, f64::INFINITY)), ([1.0, 1.0], (f64::NEG_INFINITY, 1.0))];
    let problem = linear_program([1.0, 2.0], [AT_LEAST_ZERO; 2], &rows);
    assert_eq!(Solver::new().solve(&problem).unwrap().status, Status::Infeasible);
    let (x, multipliers) = ([1.0, 0.0], [-1.0, 0.0]);
    let check = problem.check(&x, Some(&multipliers)).unwrap();
    assert!(check.status == Status::AlmostOptimal && (1e2..1e4).contains(&check.reach), "{check:?}");
    assert_eq!(check.enclosure[1], None);
}

#[test]
fn a_check_with_no_time_proves_nothing() {
    let problem = linear_program([1.0, 2.0], [AT_LEAST_ZERO; 2], &[([1.0, 1.0], (1.0, 5.0))]);
    let status = |solver: Solver<f64>| solver.check(&problem, &[1.0, 0.0], None).unwrap().status;
    assert_eq!(status(Solver::new()), Status::Optimal);
    assert_eq!(status(Solver::new().time_limit(std::time::Duration::ZERO)), Status::Unproved);
}

#[test]
fn rounding_dust_is_not_infeasibility() {
    let dust = 0.1 + 0.2 - 0.3;
    for row in [([0.0, 0.0], (dust, dust)), ([0.0, 1.0], (f64::NEG_INFINITY, -dust))] {
        let problem = linear_program([1.0, 2.0], [AT_LEAST_ZERO; 2], &[([1.0, 1.0], (1.0, 5.0)), row]);
        let solution = Solver::new().solve(&problem).unwrap();
        assert!(
            solution.status == Status::Optimal && (solution.objective - 1.0).abs() < 1e-6,
            "{solution:?}"
        );
    }
}

#[test]
fn one_huge_side_makes_no_dust_of_a_plain_clash() {
    let rows =
        [([1.0, 1.0, 0.0, 0.0], (f64::NEG_INFINITY, 0.0)), ([0.0, 0.0, 1.0, -1.0], (1e15, f64::INFINITY))];
    let bounds = [(1e-3, f64::INFINITY), AT_LEAST_ZERO, AT_LEAST_ZERO, AT_LEAST_ZERO];
    for cost in [-1.0, 1.0] {
        let problem = linear_program([0.0, 0.0, cost, 0.0], bounds, &rows);
        assert_eq!(Solver::new().solve(&problem).unwrap().status, Status::Infeasible);
    }
}

#[test]
fn a_quadratic_row_excuses_no_residual_of_a_variable_that_it_does_not_hold() {
    let links = 36;
    let doubling = Matrix::from_fn(links, links + 2, |i, j| f64::from(j == i + 1) - 2.0 * f64::from(j == i));
    let square = Matrix::from_fn(links + 2, links + 2, |i, j| f64::from(i == j && i > links));
    let square = QuadraticMap::new([Quadratic::new(square, vec![0.0; links + 2]).unwrap()]).unwrap();
    let problem = Problem::builder(links + 2)
        .smooth(Quadratic::linear(Vec::from_iter((0..links + 2).map(|j| f64::from(j == links)))))
        .regularizer_on(0..1, Interval::at_least([1.0]))
        .constraint(doubling, Interval::non_negative(links))
        .nonlinear_constraint(square, Interval::at_most([1.0]))
        .build()
        .unwrap();
    let solution = Solver::new().solve(&problem).unwrap();
    assert!(
        solution.status == Status::Optimal && (solution.objective.log2() - 36.0).abs() < 1e-5,
        "{solution:?}"
    );
}

#[test]
fn a_huge_side_is_no_floor_for_an_optimum_far_from_zero() {
    let rows = Matrix::from_rows(&[[1.0, 0.0], [0.0, 0.0], [0.0, 1.0]]).unwrap();
    let problem = Problem::builder(2)
        .smooth(Quadratic::linear([-1.0, 0.0]))
        .regularizer(intervals(&[FREE, (0.0, 1e15)]))
        .constraint(rows, Shifted::new(ExponentialCone, [0.0, -1.0, 0.0]).unwrap())
        .build()
        .unwrap();
    let solution = Solver::new().max_outer(60).solve(&problem).unwrap();
    assert!(!solution.status.is_solved() || (solution.objective + 1e15f64.ln()).abs() < 1e-4, "{solution:?}");
}

#[test]
fn a_logarithm_that_grows_for_ever_is_not_almost_optimal_beside_a_large_constant() {
    let rows = Matrix::from_rows(&[[1.0, 0.0], [0.0, 0.0], [0.0, 1.0]]).unwrap();
    let problem = Problem::builder(2)
        .smooth(Quadratic::linear([-1.0, 0.0]).plus(5e6))
        .constraint(rows, Shifted::new(ExponentialCone, [0.0, -1.0, 0.0]).unwrap())
        .build()
        .unwrap();
    assert!(!Solver::new().max_outer(150).solve(&problem).unwrap().status.is_solved());
}

#[test]
fn a_cone_whose_points_are_all_far_out_is_not_infeasible() {
    for least in [24.0, 32.0, 40.0] {
        let rows = Matrix::from_rows(&[[1.0, 0.0], [0.0, 0.0], [0.0, 1.0]]).unwrap();
        let problem = Problem::builder(2)
            .smooth(Quadratic::linear([0.0, 1.0]))
            .regularizer(intervals(&[(least, f64::INFINITY), FREE]))
            .constraint(rows, Shifted::new(ExponentialCone, [0.0, -1.0, 0.0]).unwrap())
            .build()
            .unwrap();
        let solution = Solver::new().max_outer(60).solve(&problem).unwrap();
        let is_right = (solution.objective / least.exp() - 1.0).abs() < 1e-5;
        assert!(solution.ray.is_none() && (is_right || !solution.status.is_solved()), "{solution:?}");
    }
}

#[test]
fn an_image_denoised_by_total_variation_gets_its_certificate() {
    let side = 12;
    let (pixels, noise) = (side * side, regression_data(side * side, 1, 0.0, 3).1);
    let image = Vec::from_iter((0..pixels).map(|k| f64::from(k % side > 4 && k / side < 7) + 3.0 * noise[k]));
    let inner = Vec::from_iter((0..pixels - side).filter(|k| k % side + 1 < side));
    let differences = Matrix::from_fn(2 * inner.len(), pixels, |i, j| {
        f64::from(j == inner[i / 2] + [1, side][i % 2]) - f64::from(j == inner[i / 2])
    });
    let labels = Vec::from_iter((0..2 * inner.len()).map(|i| i / 2));
    let problem = Problem::builder(pixels)
        .smooth(LeastSquares::new(Matrix::identity(pixels), &image).unwrap())
        .loss(differences, GroupNorm::plain(0.2, &labels).unwrap())
        .build()
        .unwrap();
    assert_eq!(Solver::new().solve(&problem).unwrap().status, Status::Optimal);
}

/// A sum of squares that keeps its form to itself.
#[derive(Debug)]
struct Opaque(LeastSquares<f64>);

impl Smooth<f64> for Opaque {
    fn dimension(&self) -> usize {
        self.0.dimension()
    }
    fn value(&self, x: &[f64]) -> f64 {
        self.0.value(x)
    }
    fn add_gradient(&self, x: &[f64], gradient: &mut [f64]) {
        self.0.add_gradient(x, gradient);
    }
    fn smoothness(&self) -> Option<f64> {
        self.0.smoothness()
    }
}

#[test]
fn a_limit_returns_no_worse_a_point_than_any_step_had() {
    let (matrix, targets) = regression_data(80, 80, 1.0, 5);
    let differences = Matrix::from_fn(79, 80, |i, j| f64::from(j == i + 1) - f64::from(j == i));
    let problem = Problem::builder(80)
        .smooth(Opaque(LeastSquares::new(matrix, &targets).unwrap()))
        .loss(differences, L1::new(0.01).unwrap())
        .build()
        .unwrap();
    let mut least = f64::INFINITY;
    let solution = Solver::new().max_outer(2).solve_observed(&problem, |step| {
        least = least.min(step.objective);
        std::ops::ControlFlow::Continue(())
    });
    assert!(solution.unwrap().objective <= least && least < 0.5 * problem.objective(&[0.0; 80]));
}

#[test]
fn an_optimum_of_zero_beside_large_costs_is_proved_on_the_edges_of_many_cones() {
    let (cones, variables, mut random) = (100, 200, ChaCha8Rng::seed_from_u64(1));
    let mut entry =
        |_, _| if random.random_bool(0.02) { f64::from(random.random_range(-3..=3)) } else { 0.0 };
    let blocks = Vec::from_iter((0..cones).map(|_| Matrix::from_fn(3, variables, &mut entry)));
    // At x = 0 each block is at (5, 3, 4), and the costs are the normals there.
    let normal = |block: &Matrix<f64>| block.transposed_times(&[5e6, -3e6, -4e6]);
    let normals = Vec::from_iter(blocks.iter().map(normal));
    let costs = Vec::from_iter((0..variables).map(|j| normals.iter().map(|normal| normal[j]).sum::<f64>()));
    let mut builder = Problem::builder(variables).smooth(Quadratic::linear(costs));
    for block in blocks {
        builder = builder.constraint(block, Shifted::new(SecondOrderCone, [-5.0, -3.0, -4.0]).unwrap());
    }
    let solution = Solver::new().solve(&builder.build().unwrap()).unwrap();
    assert_eq!(solution.status, Status::Optimal);
    let [low, high] = solution.enclosure.map(Option::unwrap);
    assert!(low <= 0.0 && 0.0 <= high, "{low} to {high}");
}

#[test]
fn costs_that_miss_the_dual_of_a_cone_of_variables_by_a_rounding_are_followed() {
    // With t = 2⁻²⁷, the least x₀ + x₁ + t·x₂ for x₀ ≤ 1 is 1 − √(1 + t²), and the root rounds to 1.
    let (size, tilt) = (2f64.powi(40), 2f64.powi(-27));
    let problem = Problem::builder(3)
        .smooth(Quadratic::linear([size, size, size * tilt]))
        .regularizer(SecondOrderCone)
        .constraint(Matrix::from_rows(&[[1.0, 0.0, 0.0]]).unwrap(), Interval::at_most([1.0]))
        .build()
        .unwrap();
    let (solution, optimum) = (Solver::new().solve(&problem).unwrap(), -size * tilt * tilt / 2.0);
    assert!(solution.lower_bound.is_none_or(|low| low <= optimum * (1.0 - 1e-15)), "{solution:?}");
    assert!(solution.status != Status::Optimal || solution.objective < 0.9 * optimum, "{solution:?}");
}
