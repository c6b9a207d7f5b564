//! A rescaled block against the same function written with other constants.

use super::*;
use crate::function::{Ball, ElasticNet, EuclideanNorm, Interval, L1, Max, Product, Shifted};
use crate::problem::samples::{assert_close, intervals, vector as drawn};

fn sum(dimension: usize, function: impl Proximable<f64> + 'static) -> BlockSum<f64> {
    let mut sum = BlockSum::zero(dimension);
    sum.insert((0..dimension).collect(), Arc::new(function), None);
    sum
}

/// x ↦ 15·function(10x), reached in two steps.
fn rescaled(function: impl Proximable<f64> + 'static) -> BlockSum<f64> {
    sum(2, function).scaled(&[4.0; 2], 3.0).scaled(&[2.5; 2], 5.0)
}

fn shifted(function: impl Proximable<f64> + 'static, by: f64) -> Shifted<f64> {
    Shifted::new(function, [3.0 * by, -4.0 * by]).unwrap()
}

/// |x₀|·3, then 4·‖(x₁, x₂)‖, then x₃ in [−5, 3], then ‖(x₄, x₅)‖ ≤ 12.
fn four_blocks() -> BlockSum<f64> {
    let losses =
        Product::new().then(1, L1::new(3.0).unwrap()).unwrap().then(2, EuclideanNorm::new(4.0).unwrap());
    let with_box = losses.unwrap().then(1, intervals(&[(-5.0, 3.0)])).unwrap();
    sum(6, with_box.then(2, Ball::new(12.0).unwrap()).unwrap())
}

#[test]
fn a_rescaled_block_is_the_function_with_rescaled_constants() {
    let cases: [(BlockSum<f64>, Arc<dyn Proximable<f64>>); 3] = [
        (
            rescaled(shifted(EuclideanNorm::new(0.003).unwrap(), 1.0)),
            Arc::new(shifted(EuclideanNorm::new(0.45).unwrap(), 0.1)),
        ),
        (rescaled(shifted(Ball::new(3.0).unwrap(), 1.0)), Arc::new(shifted(Ball::new(0.3).unwrap(), 0.1))),
        (
            rescaled(shifted(ElasticNet::new(0.002, 0.001).unwrap(), 1.0)),
            Arc::new(shifted(ElasticNet::new(0.3, 1.5).unwrap(), 0.1)),
        ),
    ];
    for (sum, same) in cases {
        let (joint, x) = (&sum.joints[0], [-0.9, 0.7]);
        let agree = |found: &dyn Fn(&mut [f64]), expected: &dyn Fn(&mut [f64])| {
            let (mut left, mut right) = (x, x);
            found(&mut left);
            expected(&mut right);
            assert_close(&left, &right, 1e-13);
        };
        agree(&|x| sum.prox(x, &[0.7; 2]), &|x| same.prox(x, 0.7));
        agree(&|y| joint.conjugate_prox(y, 0.7), &|y| same.conjugate_prox(y, 0.7));
        agree(&|y| sum.project_dual(y), &|y| same.project_dual(y));
        if let Some(expected) = same.conjugate_prox_derivative(&[0.6, 0.8], 0.7) {
            agree(&joint.conjugate_prox_derivative(vec![0.6, 0.8], 0.7).unwrap(), &expected);
        }
        let reach = same.offset() + same.radius(2).unwrap_or(0.0);
        assert_close(
            &[
                sum.value(&x),
                -sum.pairing(&[0.0; 2], &x),
                joint.strong_convexity(),
                joint.reach(),
                sum.radius().unwrap_or(0.0),
            ],
            &[
                same.value(&x),
                same.conjugate(&x),
                same.strong_convexity(),
                reach,
                same.radius(2).unwrap_or(0.0),
            ],
            1e-13,
        );
    }
    assert_eq!(rescaled(Max::new(7.0).unwrap()).joints[0].class(), Class::Lipschitz(15.0 * 7.0 * 10.0));
}

#[test]
fn a_joint_is_monotone_if_its_function_is() {
    assert!(rescaled(Max::new(3.0).unwrap()).joints[0].is_monotone());
    assert!(!rescaled(Ball::new(3.0).unwrap()).joints[0].is_monotone());
}

#[test]
fn a_function_is_split_as_far_as_it_goes() {
    assert_eq!(four_blocks().in_joint(), [false, true, true, false, true, true]);
    assert_eq!(four_blocks().joints[1].moved(|place| place + 3).places, [7, 8]);
    assert!(sum(0, Ball::new(3.0).unwrap()).joints.is_empty());
}

#[test]
fn the_value_the_conjugate_and_the_projections_go_block_by_block() {
    let (sum, x, y) = (four_blocks(), [-7.0, 3.0, 4.0, 9.0, 12.0, -16.0], [-3.0, 0.6, 0.8, -7.0, 3.0, 4.0]);
    assert_eq!(sum.value(&x), 3.0 * 7.0 + 4.0 * 5.0);
    assert_close(&[sum.pairing(&x, &y)], &[vector::dot(&x, &y) - (5.0 * 7.0 + 12.0 * 5.0)], 1e-13);
    let (mut primal, mut dual, mut in_domain) = (x, x, x);
    sum.project(&mut primal);
    sum.project_dual(&mut dual);
    sum.domain().prox(&mut in_domain, &[3.0; 6]);
    assert_close(&primal, &[-7.0, 3.0, 4.0, 3.0, 12.0 * 0.6, -12.0 * 0.8], 1e-14);
    assert_close(&dual, &[-3.0, 4.0 * 0.6, 4.0 * 0.8, 9.0, 12.0, -16.0], 1e-14);
    assert_eq!(in_domain, primal);
}

#[test]
fn the_next_multiplier_meets_moreaus_identity() {
    let (sum, penalty, multiplier) = (four_blocks(), 0.7, drawn(6, 1));
    let (u, mut next) = ([-3.0, 9.0, 4.0, 9.0, 12.0, -16.0], [0.0; 6]);
    sum.multiplier(&u, &multiplier, penalty, &mut next);
    let mut touched: Vec<f64> = (0..6).map(|i| u[i] + multiplier[i] / penalty).collect();
    sum.prox(&mut touched, &[1.0 / penalty; 6]);
    assert_close(&next, &[0, 1, 2, 3, 4, 5].map(|i| multiplier[i] + penalty * (u[i] - touched[i])), 1e-13);
}

#[test]
fn constants_add_over_blocks_as_squares() {
    let blocks = four_blocks();
    assert_eq!([0..3, 1..3, 4..6].map(|entries| blocks.lipschitz(entries)), [5.0, 4.0, f64::INFINITY]);
    let bounded =
        Product::new().then(1, intervals(&[(-5.0, 3.0)])).unwrap().then(2, Ball::new(12.0).unwrap());
    assert_eq!(sum(3, bounded.unwrap()).radius(), Some(13.0));
    assert_eq!([blocks.radius(), sum(1, Interval::non_negative(1)).radius()], [None; 2]);
}
