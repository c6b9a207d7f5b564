//! The kit, on outer rules and operators of a user's.

use ipalm::verify::{self, Verdict};
use ipalm::{InnerState, Operator, OuterRule, OuterStep};

#[derive(Clone)]
struct OverRelaxed(f64);

impl OuterRule<f64> for OverRelaxed {
    fn beta(&self, _: usize) -> f64 {
        0.3
    }

    fn is_done(&mut self, inner: &InnerState<f64>) -> bool {
        2.0 * inner.gap <= 0.01 * inner.beta() * inner.step_squared()
    }

    fn next_center(&mut self, step: &OuterStep<f64>) -> Vec<f64> {
        step.center.iter().zip(step.point).map(|(z, next)| z + self.0 * (next - z)).collect()
    }
}

#[test]
fn over_relaxation_converges_only_below_two() {
    verify::outer_rule::<f64>(&OverRelaxed(1.7)).assert_holds();
    for gamma in [0.0, 2.1] {
        assert!(verify::outer_rule::<f64>(&OverRelaxed(gamma)).failures().next().is_some(), "{gamma}");
    }
}

/// A shift by one place, and this multiple of its transpose.
#[derive(Clone, Debug)]
struct Shift(f64);

impl Operator<f64> for Shift {
    fn shape(&self) -> (usize, usize) {
        (4, 4)
    }

    fn times(&self, x: &[f64]) -> Vec<f64> {
        [&x[1..], &[0.0]].concat()
    }

    fn transposed_times(&self, y: &[f64]) -> Vec<f64> {
        [&[0.0], &y[..3]].concat().iter().map(|entry| self.0 * entry).collect()
    }
}

#[test]
fn an_adjoint_that_is_a_little_off_is_found() {
    verify::operator::<f64>(Shift(1.0)).assert_holds();
    assert_eq!(verify::operator::<f64>(Shift(1.0 + 1e-9)).claims[0].verdict, Verdict::Violated);
}
