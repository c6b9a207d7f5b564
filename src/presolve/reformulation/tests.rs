//! Into the problem of a stage and out again.

use super::*;
use crate::function::{Interval, L1, LeastSquares, Quartic};
use crate::problem::mixed::rows;
use crate::problem::samples::assert_close;
use crate::{ProblemBuilder, Subproblem};

/// ½(x − 9)² + 3|x| + 2x² with 3x = 2.25. The solution is x = λ = 0.75, since −8.25 + 3 + 3 + 3λ = 0.
fn scalar() -> ProblemBuilder<f64> {
    let builder = Problem::builder(1).smooth(LeastSquares::new(rows(&[[1.0]]), &[9.0]).unwrap()).ridge(4.0);
    builder.regularizer(L1::new(3.0).unwrap()).constraint(rows(&[[3.0]]), Interval::equal_to([2.25]))
}

fn reformulated(builder: ProblemBuilder<f64>, lifts: bool) -> Reformulation<f64> {
    let scaling = Scaling { columns: vec![5.0], rows: vec![3.0], objective: 7.0 };
    Reformulation::unchanged(&builder.build().unwrap()).rescaled(&scaling, lifts)
}

fn pair(x: f64, multiplier: f64) -> Pair<f64> {
    Pair { x: vec![x], multipliers: vec![multiplier] }
}

#[test]
fn a_solution_enters_as_a_fixed_point_and_leaves_as_itself() {
    for lifts in [false, true] {
        let reformulation = reformulated(scalar(), lifts);
        let Pair { x, multipliers: multiplier } = reformulation.forward(&pair(0.75, 0.75));
        let subproblem =
            Subproblem::new(reformulation.problem(), x.clone(), multiplier.clone(), 0.3).unwrap();
        assert_eq!(multiplier.len(), 1 + usize::from(lifts));
        assert_close(&[x[0], subproblem.gap(&x)], &[0.75 / 5.0, 0.0], 1e-13);
        let left = reformulation.postsolve(&x, &subproblem.multiplier(&x), &subproblem);
        assert_close(&[left.x[0], left.multipliers[0]], &[0.75; 2], 1e-13);
    }
}

#[test]
fn only_a_warm_start_implies_a_subgradient() {
    let reformulation = reformulated(scalar(), true);
    let subgradient = 8.25 - 4.0 * 0.75 - 3.0 * 1.25;
    assert_close(
        &reformulation.forward(&pair(0.75, 1.25)).multipliers[..1],
        &[subgradient * 5.0 * 7.0 / LIFT_STIFFNESS],
        1e-13,
    );
    assert_eq!(reformulation.forward(&Pair::origin(&reformulation.original)).multipliers, [0.0; 2]);
}

#[test]
fn an_opaque_problem_is_lifted_but_not_rescaled() {
    let reformulation = reformulated(scalar().smooth(Quartic::new(rows(&[[3.0]])).unwrap()), true);
    assert_eq!(
        (reformulation.problem().multipliers(), reformulation.forward(&pair(0.75, 1.25)).x),
        (2, vec![0.75])
    );
}

#[test]
fn a_rescaled_point_leaves_inside_the_domain() {
    let bounded = Problem::builder(1).regularizer(Interval::at_most([3.0]));
    let reformulation = reformulated(bounded.constraint(rows(&[[3.0]]), Interval::non_negative(1)), false);
    let subproblem = Subproblem::new(reformulation.problem(), [0.0], [0.0], 0.3).unwrap();
    assert_eq!(reformulation.postsolve(&[3.0 / 5.0 + 1e-15], &[0.0], &subproblem).x, [3.0]);
}
