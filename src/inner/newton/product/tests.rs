//! The Hessian's products against differences of the gradient.

use super::*;
use crate::function::{EuclideanNorm, InfinityNorm, Quartic, SecondOrderCone};
use crate::inner::newton::hessian::row_weights;
use crate::inner::samples::{along, piecewise_quadratic, rows, whole_gradient, with_curved_rows};
use crate::problem::ProblemBuilder;
use crate::problem::samples::{self, assert_close, subproblem};

const BETA: f64 = 0.4;

/// Runs `check` on the product, and on the map from a change of x to the change of ∇H.
fn at_a_point(builder: ProblemBuilder<f64>, check: impl Fn(&Product<f64>, &dyn Fn(&[f64]) -> Vec<f64>)) {
    let problem = builder.build().unwrap();
    let (subproblem, x) = (subproblem(&problem, BETA, 3), samples::vector(7, 40));
    let (at_x, matrices) = (Gradient::at(&subproblem, &x), problem.terms().in_f64());
    let weights = row_weights(&subproblem, &at_x.image, &subproblem.multiplier(&x));
    let diagonal = [BETA + problem.terms().ridge[0]; 7];
    let hessian_times = |change: &[f64]| {
        let [ahead, behind] = [1e-6, -1e-6].map(|step| whole_gradient(&subproblem, &along(&x, step, change)));
        ahead.iter().zip(behind).map(|(ahead, behind)| (ahead - behind) / 2e-6).collect()
    };
    check(&Product::new(&subproblem, &x, &at_x, &matrices, &diagonal, &weights), &hessian_times);
}

fn coupled() -> [ProblemBuilder<f64>; 5] {
    [
        piecewise_quadratic(1).loss(rows(3, 9), EuclideanNorm::new(0.7).unwrap()),
        piecewise_quadratic(1).loss(rows(4, 9), InfinityNorm::new(3.0).unwrap()),
        piecewise_quadratic(1).constraint(samples::matrix(4, 7, 0.4, 9), SecondOrderCone),
        piecewise_quadratic(1).smooth(Quartic::new(rows(7, 9)).unwrap()),
        with_curved_rows(piecewise_quadratic(1)),
    ]
}

#[test]
fn the_formed_hessian_gives_newtons_direction_and_the_iteration_comes_near_it() {
    let side = samples::vector(7, 41);
    for builder in coupled() {
        at_a_point(builder, |product, hessian_times| {
            assert_close(
                &hessian_times(&product.solve_formed(side.clone(), &Limits::default())),
                &side,
                1e-5,
            );
            let rough = product.solve_iteratively(side.clone(), None, &Limits::default());
            assert!(vector::distance(&hessian_times(&rough), &side) < 0.03 * vector::norm(&side));
            assert_eq!(product.solve_formed(side.clone(), &Limits::reached()), side);
        });
    }
}

#[test]
fn without_coupling_the_factor_makes_the_first_iterate_exact() {
    at_a_point(piecewise_quadratic(1), |product, hessian_times| {
        let mut system = System::plan(product.subproblem.problem().terms().in_f64(), false);
        let side = samples::vector(7, 41);
        let first = product.solve_iteratively(side.clone(), system.as_mut(), &Limits::reached());
        assert_close(&hessian_times(&first), &side, 1e-6);
    });
}

#[test]
fn without_a_factor_the_first_iterate_is_scaled_by_the_hessians_diagonal() {
    at_a_point(piecewise_quadratic(1), |product, hessian_times| {
        let side = samples::vector(7, 41);
        let first = product.solve_iteratively(side.clone(), None, &Limits::reached());
        let unit = |j: usize| (0..7).map(|k| f64::from(k == j)).collect::<Vec<f64>>();
        let lengths: Vec<f64> = (0..7).map(|j| first[j] * hessian_times(&unit(j))[j] / side[j]).collect();
        assert_close(&lengths, &[lengths[0]; 7], 1e-6);
    });
}

#[test]
fn a_block_is_weighted_by_its_mean_eigenvalue() {
    // Inside a norm's ball the Jacobian of Λ is I/β. The probe's signs cancel, so it misses a shared direction.
    let builder = piecewise_quadratic(1).loss(rows(4, 9), EuclideanNorm::new(900.0).unwrap());
    at_a_point(builder, |product, _| {
        assert_close(&product.uncoupled_weights()[6..10], &[1.0 / BETA; 4], 1e-9);
        let averaging = Box::new(|change: &mut [f64]| change.fill(change.iter().sum::<f64>() / 4.0));
        let couplings = vec![Coupling { rows: (6..10).collect(), jacobian: averaging }];
        assert_eq!(Product { couplings, ..*product }.uncoupled_weights()[6..10], [0.0; 4]);
    });
}

#[test]
fn a_central_difference_is_accurate_at_any_scale() {
    let cube = |point: &mut Vec<f64>| point[0] = point[0].powi(3);
    for (point, change) in [(3e-9, 5e12), (3e9, 5e-12), (-3.0, 5.0)] {
        let found = central_difference(&[point], &[change], &cube)[0];
        assert_close(&[found / (3.0 * point * point * change)], &[1.0], 1e-7);
    }
    assert_close(
        &central_difference(&[0.0], &[5.0], &|point: &mut Vec<f64>| point[0] = point[0].sin()),
        &[5.0],
        1e-7,
    );
    assert_eq!(central_difference(&[3.0], &[0.0], &cube), [0.0]);
}
