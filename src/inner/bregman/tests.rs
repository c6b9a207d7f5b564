//! The Bregman step against its optimality condition, and K_s against its sum.

use super::*;
use crate::Matrix;
use crate::function::{Ball, Interval, Quadratic};
use crate::inner::samples::{Scalar, assert_refuses, with_curved_rows, with_every_row};
use crate::problem::ProblemBuilder;
use crate::problem::samples::{assert_close, intervals, subproblem};

/// It claims these constants, and is flat.
fn relative(kernel: Kernel, lower: f64, upper: f64) -> Scalar {
    Scalar { relative: Some(RelativeSmoothness::new(kernel, lower, upper).unwrap()), ..Scalar::new(|_| 0.0) }
}

/// flat·x²/2 + slope·x, and a ridge of 0.2.
fn one_variable(flat: f64, slope: f64) -> ProblemBuilder<f64> {
    Problem::builder(1)
        .smooth(Quadratic::new(Matrix::from_rows(&[[flat]]).unwrap(), [slope]).unwrap())
        .ridge(0.2)
}

#[test]
fn each_unfit_problem_is_refused_with_its_reason() {
    let with = |term| Problem::builder(1).smooth(term);
    let entropy = || with(relative(Kernel::Entropy, 3.0, 5.0));
    for (builder, reason) in [
        (with_curved_rows(with_every_row(1)), "bounded domain"),
        (with(Scalar::new(f64::exp)), "neither"),
        (entropy().smooth(relative(Kernel::Quartic, 3.0, 5.0)), "different kernels"),
        (with(relative(Kernel::Quartic, 0.0, 5.0)), "not strongly convex"),
        (entropy().regularizer(intervals(&[(0.0, 3.0)])), "box"),
        (entropy().regularizer(Interval::at_least([3.0])), "box"),
    ] {
        assert_refuses(&Bregman, &builder.build().unwrap(), reason);
    }
    for builder in [
        with_curved_rows(with_every_row(1)).regularizer(Ball::new(3.0).unwrap()),
        with(relative(Kernel::Euclidean, 0.0, 5.0)),
    ] {
        assert!(Bregman.check(&builder.build().unwrap()).is_ok());
    }
}

#[test]
fn the_constants_of_terms_with_one_kernel_add_up() {
    let builder = Problem::builder(1).smooth(relative(Kernel::Quartic, 3.0, 5.0));
    let geometry =
        Geometry::of(&builder.smooth(relative(Kernel::Quartic, 4.0, 6.0)).build().unwrap()).unwrap();
    assert_eq!((geometry.relative.lower, geometry.relative.upper), (7.0, 11.0));
}

#[test]
fn the_symmetry_is_the_least_ratio_of_a_distance_to_its_reverse() {
    let ratio = |kernel: Kernel, x: f64, y: f64| kernel.distance(&[x], &[y]) / kernel.distance(&[y], &[x]);
    let quartic = Problem::builder(1).smooth(relative(Kernel::Quartic, 3.0, 5.0)).build().unwrap();
    let least = (-999..999).map(|k| ratio(Kernel::Quartic, 1.0, f64::from(k) / 1000.0)).fold(1.0, f64::min);
    assert_close(&[Geometry::of(&quartic).unwrap().symmetry], &[least], 1e-6);

    let boxed = |sides: &[(f64, f64)]| Problem::builder(2).regularizer(intervals(sides)).build().unwrap();
    let found = [[(0.3, 40.0), (3.0, 70.0)], [(3.0, 3.0), (5.0, 6.0)]]
        .map(|sides| entropy_symmetry(&boxed(&sides)).unwrap());
    assert_close(
        &found,
        &[ratio(Kernel::Entropy, 0.3, 40.0), ratio(Kernel::Entropy, 1.0, 1f64.exp())],
        1e-12,
    );
}

#[test]
fn the_period_is_the_first_count_whose_sum_halves_the_gap() {
    let (modulus, symmetry) = (0.3 + 0.2, 2.0 - 3f64.sqrt());
    for (flat, upper) in [(40.0, 6.0), (40.0, 150.0), (4.0, 150.0), (0.4, 3.0), (0.1, 3.0)] {
        let problem = one_variable(flat, 0.0).smooth(relative(Kernel::Quartic, 3.0, upper)).build().unwrap();
        let growth = 1.0 + f64::min(modulus / flat, 3.0 / (upper - 3.0));
        let start_over_gap = f64::max(flat / modulus, (upper - 3.0) / 3.0 / symmetry);
        let halves = |&count: &i32| (0..count).map(|j| growth.powi(j)).sum::<f64>() >= 2.0 * start_over_gap;
        assert_eq!(Bregman.period(&subproblem(&problem, 0.3, 1)), (1..).find(halves).unwrap() as u64);
    }
}

#[test]
fn a_euclidean_kernel_counts_as_lipschitz_smoothness() {
    let [relative, plain] =
        [one_variable(4.0, 3.0).smooth(relative(Kernel::Euclidean, 0.0, 7.0)), one_variable(11.0, 3.0)];
    let period =
        |builder: ProblemBuilder<f64>| Bregman.period(&subproblem(&builder.build().unwrap(), 0.3, 1));
    // (1 + 1/22)^k reaches 3 at k = 24.7.
    assert_eq!([relative, plain].map(period), [25; 2]);
}

#[test]
fn a_step_minimises_its_model_over_the_box() {
    let (x, lower, upper) = (0.7, 1e-3, 4e3);
    type Scalar = fn(f64) -> f64;
    let kernels: [(Kernel, Scalar); 2] = [(Kernel::Quartic, |x| x.powi(3)), (Kernel::Entropy, f64::ln)];
    for (kernel, mirror) in kernels {
        for slope in [-1e200, -9e3, -300.0, -15.0, -4.0, 0.5, 20.0, 1e200] {
            let builder = one_variable(3.0, slope).smooth(relative(kernel, 4.0, 5.0));
            let problem = builder.regularizer(intervals(&[(lower, upper)])).build().unwrap();
            let subproblem = Subproblem::new(&problem, [1.9], [], 0.3).unwrap();
            let next = Bregman.run(&subproblem, &[x], 1, 0)[0];
            let of_distance = subproblem.lipschitz_part() * (next - x) + 5.0 * (mirror(next) - mirror(x));
            let derivative = slope + 3.0 * x + of_distance + 0.3 * (next - 1.9) + 0.2 * next;
            let is_held = if derivative > 0.0 { next == lower } else { next > upper * (1.0 - 1e-14) };
            assert!(is_held || derivative.abs() < 1e-13 * slope.abs(), "{kernel:?} {slope} {next}");
        }
    }
}

#[test]
fn a_fixed_point_is_found_in_a_handful_of_calls() {
    // Each map, the first guess, the fixed point, and a bound on the calls.
    type Case = (fn(f64) -> f64, f64, f64, usize);
    let cases: [Case; 8] = [
        (|_| 7.0, 7.0, 7.0, 1),
        (|_| f64::NAN, 7.0, 7.0, 1),
        (|t| 9.0 - t / 2.0, 5.0, 6.0, 3),
        (|t| 27.0 / (t * t), 2.5, 3.0, 13),
        (|t| 27e60 / (t * t), 0.0, 3e20, 25),
        (|t| 27e-60 / (t * t), 5.0, 3e-20, 25),
        (|t| 27e120 / (t * t), 0.0, 3e40, 35),
        (|t| if t < 3e5 { 5e5 } else { 2e5 }, 4e5, 3e5, 110),
    ];
    for (map, first, expected, most_calls) in cases {
        let mut guesses = Vec::new();
        visit_fixed_point(first, |guess| {
            guesses.push(guess);
            map(guess)
        });
        assert_close(&[guesses[guesses.len() - 1] / expected], &[1.0], 1e-14);
        assert!(guesses.len() <= most_calls, "{expected}: {}", guesses.len());
    }
}
