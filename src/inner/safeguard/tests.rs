//! When the safeguard hands over to APG, and from where.

use super::*;
use crate::inner::InnerSolver;
use crate::problem::samples::lad;
use crate::{Matrix, Problem};

/// Its point counts its steps.
struct Counter {
    steps: u64,
    stalls_at: u64,
    gradient: Gradient<f64>,
}

impl Shortcut<f64> for Counter {
    fn step(&mut self) -> bool {
        self.steps += 1;
        self.steps < self.stalls_at
    }

    fn point(&self) -> Vec<f64> {
        vec![self.steps as f64]
    }

    fn multiplier(&self) -> Option<Vec<f64>> {
        Some(vec![7.0])
    }

    fn gradient(&self) -> Option<&Gradient<f64>> {
        Some(&self.gradient)
    }
}

/// L/μ = (3/0.7)², so that K_apg = ⌈2√2·3/0.7⌉.
const APG_PERIOD: u64 = 13;

fn subproblem() -> Subproblem<f64> {
    let problem: Problem<f64> = lad(&Matrix::from_rows(&[[3.0]]).unwrap(), &[-50.0], 0.0);
    Subproblem::new(&problem, [0.5], [0.0], 0.7).unwrap()
}

#[test]
fn apg_takes_over_after_a_stall_or_a_period() {
    let subproblem = subproblem();
    for (stalls_at, handover) in [(5, 5), (100, APG_PERIOD)] {
        let mut run =
            start(&subproblem, Counter { steps: 0, stalls_at, gradient: Gradient::blank(&subproblem) });
        run.advance(3);
        assert_eq!((run.point(), run.has_stalled()), (vec![3.0], false));
        run.advance(handover - 3);
        assert_eq!((run.point(), run.has_stalled()), (vec![handover as f64], stalls_at == handover));
        assert!(run.gradient().is_some());
        run.advance(4);
        assert_eq!(run.point(), Apg.run(&subproblem, &[handover as f64], 4, 0));
        assert!(run.gradient().is_none());
        assert_eq!(run.multiplier(), Some(vec![7.0]));
    }
}
