//! Newton's steps: the gradient that they carry along, the first direction, and when they stall.

use super::*;
use crate::function::{AbsoluteDeviation, LeastSquares};
use crate::inner::samples::{piecewise_quadratic, whole_gradient, with_curved_rows, with_every_row};
use crate::problem::samples::{self, assert_close, lad, matrix};
use crate::{Matrix, Problem};

fn descending<V>(subproblem: &Subproblem<f64>, x: &[f64], test: impl FnOnce(Descent<f64>) -> V) -> V {
    let mut hessian = Hessian::plan(subproblem.problem().terms());
    test(Descent::new(subproblem.clone(), &mut hessian, Limits::default(), x))
}

fn problems() -> [Problem<f64>; 4] {
    [
        lad(&matrix(80, 3, 1.0, 0), &samples::vector(80, 0), 0.0),
        with_every_row(0).ridge(0.3).build().unwrap(),
        piecewise_quadratic(0).build().unwrap(),
        with_curved_rows(with_every_row(0)).build().unwrap(),
    ]
}

#[test]
fn each_step_lowers_h_and_keeps_the_gradient_up_to_date_until_only_rounding_is_left() {
    for problem in problems() {
        let subproblem = samples::subproblem(&problem, 0.03, 1);
        descending(&subproblem, subproblem.center(), |mut descent| {
            let stalls = (0..40).any(|_| {
                let before = subproblem.value(&descent.x);
                let goes_on = descent.step();
                let x = descent.point();
                assert!(subproblem.value(&x) <= before + 1e-12);
                assert_close(&descent.whole_gradient, &whole_gradient(&subproblem, &x), 1e-10);
                assert_close(&descent.gradient().unwrap().gradient, &subproblem.gradient(&x), 1e-10);
                assert_close(descent.next_multiplier(), &subproblem.multiplier(&x), 1e-10);
                !goes_on
            });
            assert!(stalls && descent.residual() < 1e-10, "{}", descent.residual());
        });
    }
}

#[test]
fn a_new_target_keeps_the_point() {
    let [first, second] = [1, 2].map(|seed| samples::subproblem(&problems()[2], 0.3, seed));
    descending(&first, first.center(), |mut descent| {
        while descent.step() {}
        let x = descent.point();
        descent.retarget(second.clone());
        assert_close(&[descent.residual()], &[vector::norm(&whole_gradient(&second, &x))], 1e-12);
        assert!(descent.point() == x && descent.step());
    });
}

#[test]
fn the_first_direction_brings_back_a_row_that_has_just_left_its_kink() {
    // ½(0.5x₁ + 0.2x₂ − 0.4)² + |3x₁ − 4| + |5x₂ − 70|. The first multiplier was inside, and the second at its end.
    let fit = LeastSquares::new(Matrix::from_rows(&[[0.5, 0.2]]).unwrap(), &[0.4]).unwrap();
    let rows = Matrix::from_rows(&[[3.0, 0.0], [0.0, 5.0]]).unwrap();
    let builder = Problem::builder(2).smooth(fit).loss(rows, AbsoluteDeviation::new([4.0, 70.0]));
    let subproblem =
        Subproblem::new(&builder.ridge(0.6).build().unwrap(), [3.0, 0.3], [0.3, -1.0], 0.07).unwrap();
    assert_eq!(subproblem.multiplier(subproblem.center()), [1.0, -1.0]);
    descending(&subproblem, subproblem.center(), |mut descent| {
        let mut x = descent.point();
        vector::add_scaled(&mut x, 1.0, &descent.predicted_direction().unwrap());
        assert_close(&whole_gradient(&subproblem, &x), &[0.0; 2], 1e-10);
        assert!(descent.predicted_direction().is_none());
    });
    let curved = samples::subproblem(&problems()[3], 0.3, 1);
    assert!(descending(&curved, curved.center(), |mut descent| descent.predicted_direction().is_none()));
}

#[test]
fn a_predicted_direction_that_climbs_is_dropped() {
    // |x − 4| around −30: the row's full pull of 1 loses to the proximal term's 21, but its unclamped one would win.
    let subproblem = Subproblem::new(&lad(&Matrix::identity(1), &[40.0], 0.0), [-30.0], [0.3], 0.7).unwrap();
    assert!(descending(&subproblem, &[0.0], |mut descent| descent.predicted_direction().is_none()));
}

#[test]
fn there_is_no_step_from_the_minimiser_or_from_a_point_that_is_not_finite() {
    let subproblem = Subproblem::new(&lad(&Matrix::identity(1), &[4.0], 0.0), [4.0], [0.0], 0.7).unwrap();
    for x in [4.0, f64::INFINITY] {
        assert!(descending(&subproblem, &[x], |mut descent| !descent.step() && descent.point() == [x]));
    }
}

#[test]
fn a_long_detour_leaves_no_rounding_in_the_image() {
    let subproblem = Subproblem::new(&lad(&Matrix::identity(1), &[4.0], 0.0), [0.1], [0.0], 0.7).unwrap();
    descending(&subproblem, &[0.1], |mut descent| {
        // An error in the direction's image stands for its rounding.
        for (step, image, is_carried) in [(1000.0, 1.0 + 1e-9, true), (999.0, -1.0, false), (1.0, 1.1, true)]
        {
            descent.direction_image.fill(image);
            descent.follow(step, &[f64::signum(image)]);
            assert_eq!(descent.at_x.image != descent.x, is_carried, "after a step of {step}");
        }
    });
}
