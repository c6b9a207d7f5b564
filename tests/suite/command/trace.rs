//! A reader with the paper and a trace recomputes Algorithm 2. Nothing here calls the library.

use nalgebra::{DMatrix, DVector};

use super::{Folder, number, numbers};

type Vector = DVector<f64>;

const BETA0: f64 = 2.0;
const RHO: f64 = 0.75;
const ETA: f64 = 0.5;

/// l1·‖x‖₁ + h(Ax), where h* is ⟨b, ·⟩ on the box of this `radius`: 1 for LAD, and ∞ for basis pursuit.
struct Problem {
    a: DMatrix<f64>,
    b: Vector,
    l1: f64,
    radius: f64,
}

/// H_s.
struct Subproblem<'a> {
    problem: &'a Problem,
    center: &'a Vector,
    multiplier: &'a Vector,
    beta: f64,
}

impl Problem {
    fn read(text: &str, columns: usize, l1: f64, radius: f64) -> Self {
        let rows = text.lines().count();
        let (mut a, mut b) = (DMatrix::zeros(rows, columns), Vector::zeros(rows));
        for (i, word) in
            text.lines().enumerate().flat_map(|(i, line)| line.split(' ').map(move |word| (i, word)))
        {
            match word.split_once(':') {
                Some((j, value)) => a[(i, j.parse::<usize>().unwrap() - 1)] = value.parse().unwrap(),
                None => b[i] = word.parse().unwrap(),
            }
        }
        Self { a, b, l1, radius }
    }

    /// Λ(Ax; λ, β).
    fn update(&self, x: &Vector, multiplier: &Vector, beta: f64) -> Vector {
        (multiplier + (&self.a * x - &self.b) / beta).map(|entry| entry.clamp(-self.radius, self.radius))
    }
}

impl Subproblem<'_> {
    /// The function whose maximum over y is H_s(x), and whose minimum over x is a lower bound on H_s*.
    fn saddle(&self, x: &Vector, y: &Vector) -> f64 {
        let pulls = (x - self.center).norm_squared() - (y - self.multiplier).norm_squared();
        self.problem.l1 * x.abs().sum()
            + y.dot(&(&self.problem.a * x - &self.problem.b))
            + self.beta / 2.0 * pulls
    }

    fn best_y(&self, x: &Vector) -> Vector {
        self.problem.update(x, self.multiplier, self.beta)
    }

    /// Minimises the saddle function plus (weight/2)‖· − x‖².
    fn best_x(&self, y: &Vector, x: &Vector, weight: f64) -> Vector {
        let pull = self.beta * self.center + weight * x - self.problem.a.tr_mul(y);
        pull.map(|entry| entry.signum() * (entry.abs() - self.problem.l1).max(0.0) / (self.beta + weight))
    }

    /// An upper bound on H_s(x) − H_s*, sharpened by plain proximal gradient steps.
    fn gap(&self, x: &Vector, smoothness: f64) -> f64 {
        let better = (0..3000).fold(x.clone(), |x, _| self.best_x(&self.best_y(&x), &x, smoothness));
        let y = self.best_y(&better);
        self.saddle(x, &self.best_y(x)) - self.saddle(&self.best_x(&y, x, 0.0), &y)
    }

    /// M_s of Corollary 3, or of Remark 5 for basis pursuit.
    fn inherited(&self, x: &Vector) -> f64 {
        let (beta, next_beta, next) = (self.beta, RHO * self.beta, self.best_y(x));
        let moved = (&next - self.multiplier).norm();
        let short = beta * moved * moved
            + (beta - next_beta) / 2.0 * (self.problem.update(x, &next, next_beta) - &next).norm_squared()
            + beta * beta / (2.0 * next_beta - beta) * (self.center - x).norm_squared();
        let drift = (beta + next_beta) * (next.len() as f64).sqrt()
            + (beta * self.multiplier - next_beta * &next).norm();
        if self.problem.radius.is_finite() { short + moved * drift } else { short }
    }
}

fn recompute(flags: &str, columns: usize, l1: f64, radius: f64) {
    let (folder, steps) = (Folder::new(), 9);
    let schedule = format!(
        "--schedule paper --inner apg --beta0 {BETA0} --rho {RHO} --eta {ETA} --m0 3 --max-outer {steps}"
    );
    folder.solve(
        &format!("{flags} {schedule} --tol 1e-15 --trace run.jsonl --trace-iterates"),
        "iteration_limit",
    );
    let problem = Problem::read(&folder.read(flags.split(' ').next().unwrap()), columns, l1, radius);
    let (trace, norm) = (folder.trace("run.jsonl"), problem.a.singular_values().max());
    assert_eq!(trace.len(), steps);

    let (mut center, mut multiplier) = (Vector::zeros(columns), Vector::zeros(problem.b.len()));
    let mut halvings = None;
    for (s, line) in (0..).zip(&trace) {
        let field = |name: &str| number(&line[name]);
        let (beta, epsilon) = (BETA0 * RHO.powi(s), number(&trace[0]["epsilon"]) * ETA.powi(s));
        assert_eq!((field("s"), field("beta"), field("epsilon")), (f64::from(s), beta, epsilon));

        let period = |norm: f64| (2.0 * (2.0 * norm * norm / (beta * beta)).sqrt()).ceil();
        assert!((period(norm)..=period(1.021 * norm)).contains(&field("period")), "K_{s}");
        let budget = halvings.map_or(3.0, |halvings| halvings * field("period"));
        assert_eq!((field("budget"), field("inner_iterations")), (budget, budget), "m_{s}");

        let (x, next) = (Vector::from(numbers(&line["x"])), Vector::from(numbers(&line["multipliers"])));
        let subproblem = Subproblem { problem: &problem, center: &center, multiplier: &multiplier, beta };
        assert!((subproblem.best_y(&x) - &next).amax() < 1e-12, "the multiplier after step {s}");
        assert!(subproblem.gap(&x, norm * norm / beta) <= epsilon, "the gap of step {s}");

        let residual = &problem.a * &x - &problem.b;
        let (loss, infeasibility) =
            if radius.is_finite() { (residual.abs().sum(), 0.0) } else { (0.0, residual.norm()) };
        assert!(
            (field("objective") - l1 * x.abs().sum() - loss).abs()
                + (field("infeasibility") - infeasibility).abs()
                < 1e-11
        );

        halvings = Some(((2.0 * epsilon + subproblem.inherited(&x)) / (ETA * epsilon / 2.0)).log2().ceil());
        (center, multiplier) = (x, next);
    }
}

#[test]
fn of_lad() {
    recompute("regression.svm --model lad --l1 0.5", 8, 0.5, 1.0);
}

#[test]
fn of_basis_pursuit() {
    recompute("wide.svm --model basis-pursuit", 30, 1.0, f64::INFINITY);
}
