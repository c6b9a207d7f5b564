//! The natural units depend on the data alone.

use super::*;
use crate::function::{Interval, Quadratic, Quartic};
use crate::presolve::Transform;
use crate::problem::mixed::rows;
use crate::problem::samples::assert_close;

#[test]
fn in_natural_units_a_scalar_program_has_ones_for_data() {
    let builder = Problem::builder(1).smooth(Quadratic::linear([7.0]));
    let problem = builder.constraint(rows(&[[3.0]]), Interval::at_least([15.0])).build().unwrap();
    let rescaled = Scaling::of(&problem).apply(&problem);
    let terms = rescaled.terms();
    assert_close(&[terms.linear[0], terms.matrix.values()[0], terms.outer.pieces[0].left], &[1.0; 3], 1e-14);
}

#[test]
fn natural_units_give_unit_columns() {
    let problem =
        Problem::builder(2).constraint(rows(&[[3.0, 40.0], [5.0, 90.0]]), Interval::equal_to([15.0, 7.0]));
    let problem = problem.build().unwrap();
    let rescaled = Scaling::of(&problem).apply(&problem);
    assert_close(&[0, 1].map(|j| rescaled.terms().matrix.column(j).norm_squared()), &[1.0; 2], 1e-14);
}

#[test]
fn an_opaque_problem_or_one_whose_units_overflow_keeps_its_own() {
    let far = |entry: f64, target: f64| {
        let builder = Problem::builder(1).smooth(Quadratic::linear([target]));
        builder.constraint(rows(&[[entry]]), Interval::equal_to([target]))
    };
    let opaque = far(3.0, 5.0).smooth(Quartic::new(rows(&[[3.0]])).unwrap()).build().unwrap();
    assert!(Scaling::identity(&opaque).with_primal_weight(3.0).apply(&opaque).is(&opaque));
    for problem in [opaque, far(3.0, 1e200).build().unwrap(), far(3.0, 1e-200).build().unwrap()] {
        let scaling = Scaling::of(&problem);
        assert_eq!((scaling.columns, scaling.rows, scaling.objective), (vec![1.0], vec![1.0], 1.0));
    }
}
