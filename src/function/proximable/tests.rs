//! What each proximable function declares, against what its maps show far from the origin.

use super::*;
use crate::Problem;
use crate::function::*;
use crate::problem::samples::{self, assert_close, intervals};

const N: usize = 6;
const FAR: f64 = 1e7;

struct Case {
    function: Arc<dyn Proximable<f64>>,
    /// Whether it takes vectors of length `N` only.
    is_sized: bool,
    /// The blocks that it leaves unsplit.
    joints: usize,
}

fn any_size(joints: usize, function: impl Proximable<f64> + 'static) -> Case {
    Case { function: Arc::new(function), is_sized: false, joints }
}

fn sized(joints: usize, function: impl Proximable<f64> + 'static) -> Case {
    Case { is_sized: true, ..any_size(joints, function) }
}

fn halves(first: impl Proximable<f64> + 'static, second: impl Proximable<f64> + 'static) -> Product<f64> {
    Product::new().then(3, first).unwrap().then(0, SecondOrderCone).unwrap().then(3, second).unwrap()
}

fn shifted(function: impl Proximable<f64> + 'static) -> Shifted<f64> {
    Shifted::new(function, [0.3; N]).unwrap()
}

/// Each has its steepest slope and its farthest point along one of the directions of `farthest`.
fn catalogue() -> Vec<Case> {
    let (targets, labels) = (|| samples::vector(N, 1), [5, 3, 5, 3, 5, 5]);
    let (l1, norm) = (|| L1::new(0.7).unwrap(), || EuclideanNorm::new(0.9).unwrap());
    let (net, ball) = (|l2| ElasticNet::new(0.7, l2).unwrap(), || Ball::new(0.8).unwrap());
    vec![
        any_size(0, l1()),
        any_size(0, net(0.0)),
        any_size(0, net(3.0)),
        any_size(0, Hinge::new(0.7).unwrap()),
        any_size(1, norm()),
        any_size(1, InfinityNorm::new(0.7).unwrap()),
        any_size(1, Max::new(0.7).unwrap()),
        any_size(1, PositivePartNorm::new(0.7).unwrap()),
        any_size(1, ball()),
        any_size(1, Simplex::new(0.7).unwrap()),
        any_size(1, SecondOrderCone),
        sized(1, SemidefiniteCone::new(3)),
        sized(0, AbsoluteDeviation::new(targets())),
        sized(0, Quantile::new(targets(), 0.3).unwrap()),
        sized(0, Quantile::new(targets(), 0.0).unwrap()),
        sized(0, intervals(&[(-0.3, 0.7); N])),
        sized(0, Interval::equal_to(targets())),
        sized(0, Interval::at_most(targets())),
        sized(0, Interval::non_negative(N)),
        sized(2, GroupNorm::plain(0.7, &labels).unwrap()),
        sized(2, GroupNorm::sparse(0.3, 0.7, &labels).unwrap()),
        sized(0, GroupNorm::sparse(0.3, 0.0, &labels).unwrap()),
        sized(1, halves(l1(), norm())),
        sized(1, halves(ball(), intervals(&[(-0.3, 0.7); 3]))),
        sized(1, halves(ball(), l1())),
        sized(0, halves(net(3.0), net(5.0))),
        sized(1, halves(Quantile::new([0.3; 3], 0.0).unwrap(), PositivePartNorm::new(0.3).unwrap())),
        sized(0, shifted(l1())),
        sized(0, shifted(intervals(&[(-0.3, 0.7); N]))),
        sized(1, shifted(net(3.0))),
        sized(1, shifted(ball())),
        sized(1, shifted(Max::new(0.7).unwrap())),
        sized(1, shifted(halves(l1(), norm()))),
    ]
}

fn mapped(x: &[f64], map: impl Fn(&mut [f64])) -> Vec<f64> {
    let mut image = x.to_vec();
    map(&mut image);
    image
}

/// The longest image of a far point on the diagonal or on an axis.
fn farthest(map: impl Fn(&mut [f64])) -> f64 {
    let axis = |j: usize| std::array::from_fn(|k| if k == j { FAR } else { 0.0 });
    let diagonal = FAR / (N as f64).sqrt();
    let points = [[diagonal; N], [-diagonal; N], axis(0), axis(N - 1)];
    points.iter().map(|point| vector::norm(&mapped(point, &map))).fold(0.0, f64::max)
}

/// Points both inside and outside the sets and the dual balls.
fn points() -> impl Iterator<Item = Vec<f64>> {
    let drawn = (0..9).map(|seed| {
        mapped(&samples::vector(N, seed), |x| vector::scale(x, [0.1, 1.0, 5.0][seed as usize % 3]))
    });
    drawn.chain([3.0, -3.0].map(|height| vec![3.0 * height, 0.3, 0.5, height, -0.4, height]))
}

#[test]
fn the_declared_constants_are_attained() {
    for Case { function, is_sized, .. } in catalogue() {
        println!("{function:?}");
        assert_eq!(function.dimension(), is_sized.then_some(N));
        let (steepest, reach) = (farthest(|y| function.project_dual(y)), farthest(|x| function.prox(x, 1.0)));
        let is_set =
            points().all(|x| mapped(&x, |x| function.prox(x, 0.3)) == mapped(&x, |x| function.prox(x, 7.0)));
        match function.class(N) {
            Class::Lipschitz(constant) => assert_close(&[constant], &[steepest], 1e-6),
            class => assert!(steepest > 1e3 && is_set == (class == Class::Indicator)),
        }
        assert_close(&[function.radius(N).unwrap_or(-1.0)], &[if reach < 1e3 { reach } else { -1.0 }], 1e-6);
        let least_slope = mapped(&[-FAR; N], |y| function.project_dual(y)).into_iter().fold(0.0, f64::min);
        assert_eq!(function.is_monotone(), least_slope == 0.0);
        // Far out, the proximal map shrinks by 1 + μ where the function is least curved.
        let convexity = if is_set { 0.0 } else { FAR / reach - 1.0 };
        assert_close(&[function.strong_convexity()], &[convexity], 1e-5);
    }
}

#[test]
fn a_function_splits_as_far_as_it_can_and_stays_the_same() {
    for Case { function, joints, .. } in catalogue() {
        let problem = Problem::builder(N).regularizer(function.clone()).build().unwrap();
        assert_eq!(problem.terms().regularizer.joints.len(), joints, "{function:?}");
        for point in points() {
            let x = mapped(&point, |x| function.prox(x, 0.7));
            let subproblem = crate::Subproblem::new(&problem, point, [], 1.0 / 0.7).unwrap();
            assert_close(&[problem.objective(&x), subproblem.gap(&x)], &[function.value(&x), 0.0], 1e-12);
        }
    }
}

#[test]
fn the_derivative_of_the_conjugates_prox_is_that_of_differences() {
    let (ball, norm) = (|radius| Ball::new(radius).unwrap(), EuclideanNorm::new(0.9).unwrap());
    let functions: [Arc<dyn Proximable<f64>>; 6] = [
        Arc::new(ball(0.8)),
        Arc::new(ball(0.0)),
        Arc::new(shifted(ball(0.8))),
        Arc::new(norm),
        Arc::new(SecondOrderCone),
        Arc::new(SemidefiniteCone::new(3)),
    ];
    for (function, y) in functions.iter().flat_map(|function| points().map(move |y| (function, y))) {
        let change = samples::vector(N, 20);
        let at = |by: f64| {
            mapped(&mapped(&y, |y| vector::add_scaled(y, by, &change)), |y| function.conjugate_prox(y, 0.7))
        };
        let expected = mapped(&vector::difference(&at(1e-6), &at(-1e-6)), |rise| vector::scale(rise, 0.5e6));
        assert_close(&mapped(&change, function.conjugate_prox_derivative(&y, 0.7).unwrap()), &expected, 1e-7);
    }
}

#[test]
fn offsets_add_up() {
    let once = Shifted::new(L1::new(3.0).unwrap(), [3.0, 4.0]).unwrap();
    assert_eq!(Arc::new(Shifted::new(once, [5.0, 12.0]).unwrap()).offset(), 5.0 + 13.0);
}

/// 3‖x‖₁, with only the methods that the trait requires.
#[derive(Debug)]
struct Bare;

impl Proximable<f64> for Bare {
    fn value(&self, x: &[f64]) -> f64 {
        L1::new(3.0).unwrap().value(x)
    }
    fn prox(&self, x: &mut [f64], step: f64) {
        L1::new(3.0).unwrap().prox(x, step);
    }
    fn conjugate(&self, _y: &[f64]) -> f64 {
        0.0
    }
    fn class(&self, dimension: usize) -> Class<f64> {
        L1::new(3.0).unwrap().class(dimension)
    }
}

#[test]
fn the_default_dual_maps_follow_from_the_prox_at_any_size() {
    for (y, expected) in [([-7.0, 0.7], [-3.0, 0.7]), ([0.0; 2], [0.0; 2]), ([7e-20, 0.0], [7e-20, 0.0])] {
        assert_close(&mapped(&y, |y| Bare.project_dual(y)), &expected, 1e-14);
        assert_close(&mapped(&y, |y| Bare.conjugate_prox(y, 0.3)), &expected, 1e-14);
    }
}

#[test]
fn a_packed_matrix_keeps_its_order_and_its_inner_products() {
    let cone = SemidefiniteCone::new(5);
    let lower_triangle = (0..5).flat_map(|j| (j..5).map(move |i| (i, j)));
    for (k, (i, j)) in lower_triangle.enumerate() {
        let factor = if i == j { 1.0 } else { std::f64::consts::SQRT_2 };
        assert_eq!([cone.place(i, j), cone.place(j, i)], [(k, factor); 2]);
    }
    assert_eq!(cone.packed_len(), 5 + 4 + 3 + 2 + 1);
}

#[test]
fn bad_arguments_are_refused() {
    let (nan, infinity) = (f64::NAN, f64::INFINITY);
    for (lower, upper) in [(5.0, 3.0), (nan, 3.0), (infinity, infinity), (-infinity, -infinity)] {
        assert!(Interval::new([lower], [upper]).is_err());
    }
    assert!(Interval::new([3.0], [5.0; 2]).is_err());
    assert_eq!([-0.1, 1.0, 1.1].map(|level| Quantile::new([3.0], level).is_ok()), [false, true, false]);
    assert!(
        Shifted::new(Interval::non_negative(2), [3.0]).is_err()
            && Shifted::new(SecondOrderCone, [nan]).is_err()
    );
    assert!(Product::<f64>::new().then(3, Interval::non_negative(2)).is_err());
    assert!(L1::new(-3.0).is_err() && Ball::new(-3.0).is_err() && Simplex::new(0.0).is_err());
}
