//! Problems whose data is derived from a chosen solution and its multipliers, so that the optimum is known.

use nalgebra::DMatrix;
use rand::RngExt;

use crate::error::Result;
use crate::function::{AbsoluteDeviation, Interval, L1, Quadratic, QuadraticMap, Quartic, Smooth};
use crate::linalg::random::gaussian;
use crate::linalg::{Matrix, Random, vector};
use crate::problem::{Problem, ProblemBuilder};
use crate::real::Real;

/// The number of singular values of a hard problem.
const MODES: usize = 16;
/// The half-width of the box, where a hard problem has one. The solution is inside it.
const BOX: f64 = 4.0;

/// A problem with its optimal value.
#[derive(Clone, Debug)]
pub(crate) struct Planted<T> {
    problem: Problem<T>,
    optimum: T,
    /// Of a hard problem: ΣVᵀ, for A = UΣVᵀ, and its product with the solution.
    modes: Option<(Matrix<f64>, Vec<f64>)>,
}

/// The shape of a generated problem on which the paper's bounds are attained.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Hard {
    /// Minimise ⟨c, x⟩ subject to Ax = b.
    Equality,
    /// The same with ¼‖x‖⁴ added, which is only relatively smooth.
    Quartic,
    /// Convex quadratic inequalities in place of Ax = b, on a box.
    Nonlinear,
    /// A multiple of ‖Ax − b‖₁ in place of the constraint, on a box.
    Lipschitz,
}

impl<T: Real> Planted<T> {
    fn new(builder: ProblemBuilder<T>, solution: &[T]) -> Result<Self> {
        let problem = builder.build()?;
        Ok(Self { optimum: problem.objective(solution), problem, modes: None })
    }

    /// The problem.
    pub(crate) fn problem(&self) -> &Problem<T> {
        &self.problem
    }

    /// The least ε for which `x` is ε-optimal: the larger of |F(x) − F*| and the infeasibility.
    pub(crate) fn error(&self, x: &[T]) -> f64 {
        Real::max((self.problem.objective(x) - self.optimum).abs(), self.problem.infeasibility(x)).to_f64()
    }

    /// Minimise ‖x‖₁ subject to Ax = b, for a random 12 × 30 matrix.
    pub(crate) fn basis_pursuit(seed: u64) -> Result<Self> {
        Self::sparse(seed, (12, 30), None, T::ZERO)
    }

    /// Minimise ‖Ax − b‖₁ + ‖x‖₁ + (`ridge`/2)‖x‖², for a random 24 × 12 matrix.
    pub(crate) fn lad(seed: u64, ridge: T) -> Result<Self> {
        Self::sparse(seed, (24, 12), Some(12), ridge)
    }

    /// Rescales the columns of a Gaussian matrix until a chosen λ certifies a solution with four non-zeros.
    fn sparse(seed: u64, (rows, columns): (usize, usize), outliers: Option<usize>, ridge: T) -> Result<Self> {
        let mut random = Random::new(seed);
        let matrix = Matrix::from_fn(rows, columns, |_, _| T::of(gaussian(&mut random)));
        let is_outlier = |i: usize| i < outliers.unwrap_or(0);
        let draw = |i| {
            T::of(if is_outlier(i) { gaussian(&mut random).signum() } else { random.random_range(-0.8..0.8) })
        };
        let multiplier: Vec<T> = (0..rows).map(draw).collect();
        let pulls = matrix.transposed_times(&multiplier);
        let mut sizes: Vec<f64> = pulls.iter().map(|pull| pull.to_f64().abs()).collect();
        sizes.sort_by(|a, b| b.total_cmp(a));
        let threshold = sizes[3];

        let entry = |pull: f64| {
            if pull.abs() >= threshold { -pull.signum() * random.random_range(0.5..1.5) } else { 0.0 }
        };
        let solution: Vec<T> = pulls.iter().map(|pull| pull.to_f64()).map(entry).map(T::of).collect();
        let matrix = matrix.map(|_, j, entry| match solution[j].abs() {
            size if size > T::ZERO => entry * (T::ONE + ridge * size) / pulls[j].abs(),
            _ => entry * T::of(0.8 / threshold),
        });
        let mut targets = matrix.times(&solution);
        (0..rows).filter(|&i| is_outlier(i)).for_each(|i| targets[i] -= multiplier[i]);
        let builder = Problem::builder(columns).regularizer(L1::new(T::ONE)?).ridge(ridge);
        let builder = match outliers {
            Some(_) => builder.loss(matrix, AbsoluteDeviation::new(targets)),
            None => builder.constraint(matrix, Interval::equal_to(targets)),
        };
        Self::new(builder, &solution)
    }
}

impl Planted<f64> {
    /// A problem on which the paper's bounds are attained, with (`ridge`/2)‖x‖² in g.
    ///
    /// The singular values of A are spread evenly over `decades` below 1, and λ* has the same weight on each.
    /// Whatever β has fallen to, some of them are then just being resolved, and the error is of the order of β.
    /// On a random matrix all are resolved at once, and the run converges linearly.
    pub(crate) fn hard(shape: Hard, ridge: f64, decades: f64, seed: u64) -> Result<Self> {
        let mut random = Random::new(seed);
        let spacing = decades / (MODES - 1) as f64;
        let jittered = |i: usize| i as f64 + if i == 0 { 0.0 } else { random.random_range(-0.3..0.3) };
        let singular: Vec<f64> = (0..MODES).map(jittered).map(|place| 10f64.powf(-spacing * place)).collect();
        let right = rotation(&mut random);
        // Inequalities need λ* ≥ 0, which a rotation of the rows would lose.
        let left =
            if shape == Hard::Nonlinear { DMatrix::identity(MODES, MODES) } else { rotation(&mut random) };
        let matrix =
            Matrix::from(&(&left * DMatrix::from_diagonal(&singular.clone().into()) * right.transpose()));
        let multiplier = Matrix::from(&left).times(&[1.0; MODES]);
        let is_curved = ridge > 0.0 || shape == Hard::Quartic;
        let modes: Vec<f64> = singular.iter().map(|value| if is_curved { -value } else { 1.0 }).collect();
        let solution = Matrix::from(&right).times(&modes);

        let by_mode = Matrix::from(&(DMatrix::from_diagonal(&singular.clone().into()) * right.transpose()));
        let modes = Some((by_mode.clone(), by_mode.times(&solution)));

        let mut slope = matrix.transposed_times(&multiplier);
        vector::add_scaled(&mut slope, ridge, &solution);
        let (targets, builder) = (matrix.times(&solution), Problem::builder(MODES).ridge(ridge));
        let builder = match shape {
            Hard::Equality => builder.constraint(matrix, Interval::equal_to(targets)),
            Hard::Quartic => {
                let quartic = Quartic::new(Matrix::identity(MODES))?;
                quartic.add_gradient(&solution, &mut slope);
                builder.smooth(quartic).constraint(matrix, Interval::equal_to(targets))
            }
            Hard::Lipschitz => {
                // A penalty is exact once its weight exceeds every multiplier.
                let weight = 1.25 * vector::largest(&multiplier);
                let loss =
                    AbsoluteDeviation::new(targets.iter().map(|target| weight * target).collect::<Vec<_>>());
                builder.regularizer(cube(MODES)?).loss(matrix.map(|_, _, entry| weight * entry), loss)
            }
            Hard::Nonlinear => {
                return Ok(Self { modes, ..Self::bent(&matrix, &singular, solution, slope, ridge)? });
            }
        };
        vector::scale(&mut slope, -1.0);
        Ok(Self { modes, ..Self::new(builder.smooth(Quadratic::linear(slope)), &solution)? })
    }

    /// The largest residual along one singular vector: the worst of many problems whose solutions are equally far.
    ///
    /// At a fixed β the residuals of all the resolved modes are alike, so their sum would carry a logarithm.
    pub(crate) fn error_of_worst_mode(&self, x: &[f64]) -> f64 {
        self.modes.as_ref().map_or(f64::NAN, |(by_mode, due)| {
            vector::largest(&vector::difference(&by_mode.times(&x[..MODES]), due))
        })
    }

    /// Bends every row with one more variable u, to ⟨aᵢ, x⟩ + σᵢ·BEND·u²/2 ≤ bᵢ. All are active at u = 1.
    fn bent(
        matrix: &Matrix<f64>,
        singular: &[f64],
        mut solution: Vec<f64>,
        mut slope: Vec<f64>,
        ridge: f64,
    ) -> Result<Self> {
        const BEND: f64 = 0.05;
        solution.push(1.0);
        slope.push(BEND * singular.iter().sum::<f64>() + ridge);
        vector::scale(&mut slope, -1.0);
        let output = |i: usize| {
            let mut linear = vec![0.0; MODES + 1];
            matrix.row(i).add_to(&mut linear, 1.0);
            let hessian = Matrix::from_triplets(MODES + 1, MODES + 1, [(MODES, MODES, BEND * singular[i])])?;
            Quadratic::new(hessian, linear).map(|output| output.clone().plus(-output.value(&solution)))
        };
        let map = QuadraticMap::new((0..MODES).map(output).collect::<Result<Vec<_>>>()?)?;
        let builder = Problem::builder(MODES + 1)
            .ridge(ridge)
            .regularizer(cube(MODES + 1)?)
            .smooth(Quadratic::linear(slope));
        Self::new(builder.nonlinear_constraint(map, Interval::at_most([0.0; MODES])), &solution)
    }
}

fn cube(dimension: usize) -> Result<Interval<f64>> {
    Interval::new(vec![-BOX; dimension], vec![BOX; dimension])
}

fn rotation(random: &mut Random) -> DMatrix<f64> {
    DMatrix::from_fn(MODES, MODES, |_, _| gaussian(random)).qr().q()
}

#[cfg(test)]
mod tests {
    use super::{Hard, Planted};
    use crate::Solver;

    #[test]
    fn planted_optima_are_the_certified_ones() {
        let shapes = [Hard::Equality, Hard::Quartic, Hard::Nonlinear, Hard::Lipschitz];
        let hard =
            shapes.into_iter().flat_map(|shape| [0.0, 1.0].map(|ridge| Planted::hard(shape, ridge, 0.5, 5)));
        for planted in hard
            .chain([Planted::basis_pursuit(5), Planted::lad(5, 0.0), Planted::lad(5, 1.0)])
            .map(Result::unwrap)
        {
            let solution = Solver::new().tolerance(1e-8).solve(planted.problem()).unwrap();
            assert!(planted.error(&solution.x) < 1e-5, "{} {}", solution.status, planted.error(&solution.x));
        }
    }
}
