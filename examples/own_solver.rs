//! An inner solver of your own: plain proximal gradient, gated on Assumption 2 and then used.

use ipalm::function::{AbsoluteDeviation, L1};
use ipalm::inner::{Context, InnerRun, InnerSolver};
use ipalm::{Matrix, Problem, Real, Solver, Status, Subproblem};

#[derive(Clone, Debug)]
struct ProximalGradient;

impl<T: Real> InnerSolver<T> for ProximalGradient {
    fn name(&self) -> &str {
        "proximal-gradient"
    }

    /// A step multiplies the gap by at most L/(L + μ), so 1 + L/μ of them more than halve it.
    fn period(&self, subproblem: &Subproblem<T>) -> u64 {
        (1.0 + (subproblem.smoothness() / subproblem.strong_convexity()).to_f64()).ceil() as u64
    }

    fn start<'a>(
        &'a self,
        subproblem: &'a Subproblem<T>,
        x: &[T],
        _: &'a mut Context,
    ) -> Box<dyn InnerRun<T> + 'a> {
        Box::new(Descent { subproblem, smoothness: subproblem.smoothness(), x: x.to_vec() })
    }
}

struct Descent<'a, T> {
    subproblem: &'a Subproblem<T>,
    smoothness: T,
    x: Vec<T>,
}

impl<T: Real> InnerRun<T> for Descent<'_, T> {
    fn advance(&mut self, iterations: u64) {
        for _ in 0..iterations {
            self.x = self.subproblem.prox_step(&self.x, &self.subproblem.gradient(&self.x), self.smoothness);
        }
    }

    fn point(&self) -> Vec<T> {
        self.x.clone()
    }
}

fn main() -> ipalm::Result<()> {
    ipalm::verify::inner_solver::<f64>(&ProximalGradient).assert_holds();

    // A least-absolute-deviations fit of a constant is the median.
    let problem = Problem::builder(1)
        .regularizer(L1::new(0.1)?)
        .loss(Matrix::from_fn(5, 1, |_, _| 1.0), AbsoluteDeviation::new([1.0, 2.0, 7.0, 8.0, 100.0]))
        .build()?;
    let solution = Solver::new().inner(ProximalGradient).solve(&problem)?;
    println!("the median is {:.4}, after {} iterations", solution.x[0], solution.inner_iterations);
    assert_eq!(solution.status, Status::Optimal);
    assert!((solution.x[0] - 7.0).abs() < 1e-3);
    Ok(())
}
