//! The appendix's inexact and stochastic proximal point methods, on an affine monotone operator.

use std::ops::ControlFlow;

use super::prelude::*;
use crate::Matrix;
use crate::linalg::vector::cast;
use crate::proximal_point::{AffineOperator, Ending, ProximalPoint};
use crate::verify::engine::expectation::in_expectation;
use crate::verify::instance::plain::observed;

const STEPS: usize = 5;

/// z ↦ M(z − zero), where M is a square plus a skew matrix. Every entry has few bits, so the zero is exact.
struct Operator {
    matrix: Matrix<F128>,
    zero: Point,
    start: Point,
    /// ρ₀, its growth, ε₀ and its decay.
    schedule: [f64; 4],
}

/// z^{s+1}, with ρ_s and ε_s.
type Iterate = (Point, Bounded, Bounded);

impl Operator {
    fn draw(draw: &mut Draw) -> Result<Self> {
        let size = draw.count("size", 1..=4);
        let mut coarse = |name, count| {
            draw.numbers(name, count)
                .into_iter()
                .map(|entry| (entry * 8.0).round() / 8.0)
                .collect::<Vec<f64>>()
        };
        let (factor, skew, zero) =
            (coarse("factor", size * size), coarse("skew", size * size), coarse("zero", size));
        let rank = draw.count("rank", 0..=size);
        let square =
            |i: usize, j: usize| (0..rank).map(|k| factor[k * size + i] * factor[k * size + j]).sum::<f64>();
        let matrix = Matrix::from_fn(size, size, |i, j| {
            F128::of(square(i, j) + skew[i * size + j] - skew[j * size + i])
        });
        let (zero, start) = (observed(&zero), draw.spread_point("start", size, 1.0));
        assume(start.entries != zero.entries, "the start is not the zero")?;
        let schedule = [
            draw.scale("step", 1e-2, 1e0),
            draw.between("growth", 1.0, 1.3),
            draw.scale("accuracy", 1e-2, 1e1),
            draw.between("decay", 0.5, 0.95),
        ];
        Ok(Self { matrix, zero, start, schedule })
    }

    /// The iterates, and what the outcome says of them.
    fn run<T: Real>(&self, seed: Option<u64>) -> Result<(Vec<Iterate>, Vec<Comparison>)> {
        let offset = Point::exact(self.matrix.times(&self.zero.entries)).times(-1.0);
        let operator = AffineOperator::<T>::new(
            self.matrix.map(|_, _, entry| entry.cast::<T>()),
            cast(&offset.entries),
        )?;
        let [step, growth, accuracy, decay] = self.schedule.map(T::of);
        let method = ProximalPoint::new()
            .steps(step, growth)
            .accuracies(accuracy, decay)
            .tolerance(T::ZERO)
            .max_iterations(STEPS);
        let method = if let Some(seed) = seed { method.stochastic(seed) } else { method };
        let mut iterates = Vec::new();
        let start = cast(&self.start.entries);
        let outcome = method.solve_observed(&operator, &start, &mut |iteration| {
            let [step, accuracy] = [iteration.step, iteration.accuracy].map(Bounded::exact);
            iterates.push((observed(iteration.point), step, accuracy));
            ControlFlow::Continue(())
        })?;
        let [.., (before, ..), (last, step, accuracy)] = &iterates[..] else {
            return Ok((iterates, Vec::new()));
        };
        let (residual, rounding) = ((last.distance(before) + *accuracy) / *step, Float::of::<T>().rounding());
        let stopped = method.tolerance(outcome.residual).solve(&operator, &start)?;
        let value = Point::exact(cast(&self.matrix.times(&last.minus(&self.zero).entries)));
        let terms =
            Point::exact(self.matrix.values().to_vec()).length() * (last.length() + self.zero.length());
        let checks = vec![
            fact(
                "the outcome is the last iterate",
                outcome.iterations == iterates.len() && cast::<T, F128>(&outcome.point) == last.entries,
            ),
            equal(
                "its residual is (‖z^{s+1} − z^s‖ + ε_s)/ρ_s",
                Bounded::computed(outcome.residual, 0.0),
                residual,
            ),
            fact(
                "the method converges when that is within the tolerance, and only then",
                outcome.ending == Ending::IterationLimit
                    && stopped.ending == Ending::Converged
                    && stopped.residual <= outcome.residual,
            ),
            same(
                "the operator is Mz + q",
                &Point::rounded(cast(&operator.apply(&outcome.point)), rounding, terms),
                &value,
            )
            .beside(terms),
        ];
        Ok((iterates, checks))
    }

    /// J(z), by Gaussian elimination. I + ρM has a positive definite symmetric part, so it needs no pivoting.
    fn resolvent(&self, z: &Point, step: Bounded) -> Point {
        let size = z.entries.len();
        let mut rows: Vec<Vec<F128>> =
            (0..size).map(|i| (0..size).map(|j| F128::count(usize::from(i == j))).collect()).collect();
        self.matrix.triplets().for_each(|(i, j, entry)| rows[i][j] += step.value * entry);
        let growth = rows.iter().map(|row| Point::exact(row.clone()).length()).sum::<f64>().squared();
        rows.iter_mut().zip(z.minus(&self.zero).entries).for_each(|(row, target)| row.push(target));
        for (pivot, other) in (0..size)
            .flat_map(|pivot| (0..size).map(move |other| (pivot, other)))
            .filter(|(pivot, other)| pivot != other)
        {
            let (source, factor) = (rows[pivot].clone(), rows[other][pivot] / rows[pivot][pivot]);
            rows[other].iter_mut().zip(source).for_each(|(entry, source)| *entry -= factor * source);
        }
        let moved = (0..size).map(|i| rows[i][size] / rows[i][i]).collect();
        self.zero.plus(&Point::rounded(moved, Float::F128.rounding(), growth * z.minus(&self.zero).length()))
    }

    fn compare(&self, float: Float, seed: Option<u64>) -> Checks {
        let (iterates, of_outcome) = match float {
            Float::F32 => self.run::<f32>(seed),
            Float::F64 => self.run::<f64>(seed),
            Float::F128 => self.run::<F128>(seed),
        }?;
        let mut checks = vec![fact("an accuracy far above rounding is reached", iterates.len() == STEPS)];
        checks.extend(of_outcome);
        let [first_step, growth, first_accuracy, decay] = self.schedule;
        let due = |first: f64, ratio: f64, s: usize| {
            Bounded::rounded(
                (0..s).fold(F128::of(first), |term, _| term * F128::of(ratio)),
                float.rounding(),
                0.0,
            )
        };
        let (mut previous, mut reach) = (&self.start, self.start.distance(&self.zero));
        for (s, (point, step, accuracy)) in iterates.iter().enumerate() {
            checks.push(equal("the steps are geometric", *step, due(first_step, growth, s)));
            checks.push(equal("the accuracies are geometric", *accuracy, due(first_accuracy, decay, s)));
            let gain = 1.0 + step.value() * Point::exact(self.matrix.values().to_vec()).length();
            let accuracy = accuracy
                .widened(float.rounding() * gain * (point.length() + previous.length() + self.zero.length()));
            reach = reach + accuracy;
            checks.extend([
                at_most(
                    "each step is within ε_s of the resolvent",
                    point.distance_squared(&self.resolvent(previous, *step)),
                    accuracy.squared(),
                ),
                at_most("the distance to a zero is bounded", point.distance(&self.zero), reach),
                at_most(
                    "the squared distance to a zero is bounded",
                    point.distance_squared(&self.zero),
                    reach.squared(),
                ),
                at_most("the length of a step is bounded", point.distance(previous), reach),
            ]);
            previous = point;
        }
        Ok(checks)
    }
}

/// Lemma 11: Algorithm 4's iterates stay within the sum of its errors.
pub(crate) fn lemma_11(draw: &mut Draw) -> Checks {
    Operator::draw(draw)?.compare(draw.float(), None)
}

/// Lemma 12: so do Algorithm 5's, in expectation.
pub(crate) fn lemma_12(draw: &mut Draw) -> Checks {
    let operator = Operator::draw(draw)?;
    in_expectation(true, draw.used.digest(), &mut |seed| operator.compare(draw.float(), Some(seed)))
}
