//! The appendix's inexact and stochastic proximal point methods, on an affine monotone operator.

use std::ops::ControlFlow;

use super::prelude::*;
use crate::Matrix;
use crate::linalg::vector::cast;
use crate::proximal_point::{AffineOperator, ProximalPoint};
use crate::verify::engine::expectation::in_expectation;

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
        let (zero, start) = (Point::exact(cast(&zero)), draw.spread_point("start", size, 1.0));
        assume(start.entries != zero.entries, "the start is not the zero")?;
        let schedule = [
            draw.scale("step", 1e-2, 1e0),
            draw.between("growth", 1.0, 1.3),
            draw.scale("accuracy", 1e-2, 1e1),
            draw.between("decay", 0.5, 0.95),
        ];
        Ok(Self { matrix, zero, start, schedule })
    }

    fn run<T: Real>(&self, seed: Option<u64>) -> Result<Vec<Iterate>> {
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
        method.solve_observed(&operator, &cast(&self.start.entries), &mut |iteration| {
            iterates.push((
                Point::exact(cast(iteration.point)),
                Bounded::exact(iteration.step),
                Bounded::exact(iteration.accuracy),
            ));
            ControlFlow::Continue(())
        })?;
        Ok(iterates)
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
        let iterates = match float {
            Float::F32 => self.run::<f32>(seed),
            Float::F64 => self.run::<f64>(seed),
            Float::F128 => self.run::<F128>(seed),
        }?;
        let mut checks = vec![fact("an accuracy far above rounding is reached", iterates.len() == STEPS)];
        let (mut previous, mut reach) = (&self.start, self.start.distance(&self.zero));
        for (point, step, accuracy) in &iterates {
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
