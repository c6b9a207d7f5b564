//! Units in which a problem's matrix is equilibrated and its points and multipliers are of size about one.

use super::{BlockSum, Problem, Terms};
use crate::function::{Class, RowLoss};
use crate::linalg::vector;
use crate::real::Real;

const PASSES: usize = 4;

/// The rescaled problem has the variables x/columns, the rows rows·p(x) and the objective objective·F.
#[derive(Clone, Debug)]
pub(crate) struct Scaling<T> {
    pub(crate) columns: Vec<T>,
    /// For the rows of h.
    pub(crate) rows: Vec<T>,
    pub(crate) objective: T,
}

/// The geometric mean of the entries that are positive and finite. Unlike a norm, no outlier moves it far.
fn typical(sizes: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = sizes
        .filter(|size| size.is_normal())
        .fold((0.0, 0), |(sum, count), size| (sum + size.abs().ln(), count + 1));
    (count > 0).then(|| (sum / f64::from(count)).exp())
}

/// Gives the entries of each block the block's mean.
fn level(squares: &mut [f64], blocks: &[Vec<usize>]) {
    for block in blocks {
        let mean = block.iter().map(|&place| squares[place]).sum::<f64>() / block.len() as f64;
        block.iter().for_each(|&place| squares[place] = mean);
    }
}

/// Divides each scale by its line's norm. An empty line takes the others' mean change, to stay in their units.
fn normalise(scales: &mut [f64], squares: &[f64], root: impl Fn(f64) -> f64) {
    let filled = squares.iter().filter(|square| square.is_normal());
    let mean = filled.clone().sum::<f64>() / filled.count() as f64;
    let fallback = if mean.is_normal() { mean } else { 1.0 };
    scales
        .iter_mut()
        .zip(squares)
        .for_each(|(scale, &square)| *scale /= root(if square.is_normal() { square } else { fallback }));
}

fn joint_places<T>(sum: &BlockSum<T>, offset: usize) -> Vec<Vec<usize>> {
    sum.joints.iter().map(|joint| joint.places.iter().map(|place| place + offset).collect()).collect()
}

/// Ruiz's iteration in the Euclidean norm, ending with unit columns. f's rows share a scale, as a joint block's do.
fn equilibrate<T: Real>(terms: &Terms<T>) -> (Vec<f64>, Vec<f64>) {
    let matrix = &terms.matrix;
    let mut row_blocks = joint_places(&terms.outer, terms.fit.len());
    row_blocks.push((0..terms.fit.len()).collect());
    let column_blocks = joint_places(&terms.regularizer, 0);
    // Starting from entries of at most 1 keeps their squares in range.
    let largest = vector::largest(matrix.values()).to_f64();
    let mut rows = vec![if largest.is_normal() { largest.recip() } else { 1.0 }; matrix.rows()];
    let mut columns = vec![1.0; matrix.columns()];
    for pass in 0..=PASSES {
        let (mut row_squares, mut column_squares) = (vec![0.0; rows.len()], vec![0.0; columns.len()]);
        for (i, row_square) in row_squares.iter_mut().enumerate() {
            for (j, entry) in matrix.row(i).iter() {
                let square = (rows[i] * entry.to_f64() * columns[j]).squared();
                *row_square += square;
                column_squares[j] += square;
            }
        }
        level(&mut row_squares, &row_blocks);
        level(&mut column_squares, &column_blocks);
        // The first pass, like the last, is on the columns alone: their units then leave no trace.
        if pass == 0 || pass == PASSES {
            normalise(&mut columns, &column_squares, f64::sqrt);
        } else {
            normalise(&mut rows, &row_squares, |square| square.sqrt().sqrt());
            normalise(&mut columns, &column_squares, |square| square.sqrt().sqrt());
        }
    }
    (rows, columns)
}

/// How far from the origin each entry's kink or interval is.
fn positions<T: Real>(sum: &BlockSum<T>) -> Vec<f64> {
    let mut sizes: Vec<f64> =
        sum.pieces.iter().map(|piece| T::ZERO.clamp(piece.left, piece.right).to_f64()).collect();
    for joint in &sum.joints {
        // A shift shows as the slope of the conjugate, and so in how far its proximal map moves the origin.
        let (mut resting, mut pushed) =
            (vec![T::ZERO; joint.places.len()], vec![T::ZERO; joint.places.len()]);
        joint.project_dual(&mut resting);
        joint.conjugate_prox(&mut pushed, T::EPSILON);
        let size = if spread(&resting) > 0.0 { 0.0 } else { spread(&pushed) / T::EPSILON.to_f64() };
        joint.places.iter().for_each(|&place| sizes[place] = size);
    }
    sizes
}

/// The root mean square.
fn spread<T: Real>(block: &[T]) -> f64 {
    vector::norm(block).to_f64() / (block.len() as f64).sqrt()
}

/// The size of each entry of a subgradient, which is infinite for a set.
fn slopes<T: Real>(sum: &BlockSum<T>) -> Vec<f64> {
    let mut sizes: Vec<f64> = sum.pieces.iter().map(|piece| piece.steepest().to_f64()).collect();
    for joint in &sum.joints {
        if let Class::Lipschitz(constant) = joint.class() {
            joint
                .places
                .iter()
                .for_each(|&place| sizes[place] = constant.to_f64() / (joint.places.len() as f64).sqrt());
        }
    }
    sizes
}

fn times<'a>(sizes: impl IntoIterator<Item = f64> + 'a, scales: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
    sizes.into_iter().zip(scales).map(|(size, scale)| size * scale)
}

fn over<'a>(sizes: impl IntoIterator<Item = f64> + 'a, scales: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
    sizes.into_iter().zip(scales).map(|(size, scale)| size / scale)
}

fn curvature<T: Real>(terms: &Terms<T>, j: usize) -> f64 {
    (terms.quadratic.as_ref().map_or(T::ZERO, |quadratic| quadratic.diagonal(j)) + terms.ridge[j]).to_f64()
}

/// A guess at the size of the entries of x*, after equilibration.
fn primal_size<T: Real>(terms: &Terms<T>, rows: &[f64], columns: &[f64]) -> Option<f64> {
    let targets = terms.fit.iter().map(|loss| match loss {
        RowLoss::Huber { target, .. } => target.to_f64(),
        RowLoss::Logistic { .. } => 1.0,
    });
    let widths = |sum: &BlockSum<T>| {
        sum.pieces.iter().map(|piece| (piece.right - piece.left).to_f64()).collect::<Vec<f64>>()
    };
    let unconstrained = (0..columns.len()).map(|j| terms.linear[j].to_f64() / curvature(terms, j));
    typical(times(targets.chain(positions(&terms.outer)), rows))
        .or_else(|| typical(over(positions(&terms.regularizer), columns)))
        .or_else(|| {
            typical(
                over(widths(&terms.regularizer), columns)
                    .chain(times(widths(&terms.outer), &rows[terms.fit.len()..])),
            )
        })
        .or_else(|| typical(over(unconstrained, columns)))
}

/// A guess at the size of the entries of λ*, after equilibration.
fn dual_size<T: Real>(terms: &Terms<T>, rows: &[f64], columns: &[f64], primal: f64) -> Option<f64> {
    let (fit_rows, own_rows) = rows.split_at(terms.fit.len());
    let losses = typical(over(slopes(&terms.outer), own_rows));
    let bends = (0..columns.len()).map(|j| curvature(terms, j) * columns[j] * primal);
    let pulls = bends.zip(slopes(&terms.regularizer)).zip(&terms.linear);
    let costs = pulls.map(|((bend, slope), cost)| {
        bend + cost.to_f64().abs() + if slope.is_finite() { slope } else { 0.0 }
    });
    let costs = typical(times(costs, columns));
    // With more rows than columns most losses end at a steepest slope. With fewer, the costs set the slopes.
    match (losses, costs) {
        (Some(losses), Some(costs)) if rows.len() <= columns.len() => Some(losses.min(costs)),
        _ => losses.or(costs).or(fit_rows.first().map(|scale| primal / scale.squared())),
    }
}

impl<T: Real> Scaling<T> {
    /// Leaves the problem as it is.
    pub(crate) fn identity(problem: &Problem<T>) -> Self {
        Self {
            columns: vec![T::ONE; problem.variables()],
            rows: vec![T::ONE; problem.multipliers()],
            objective: T::ONE,
        }
    }

    /// Units from the data alone, so that the same problem in other units is rescaled to the same one.
    pub(crate) fn natural(problem: &Problem<T>) -> Self {
        let terms = problem.terms();
        if !terms.is_transparent() {
            return Self::identity(problem);
        }
        let (rows, columns) = equilibrate(terms);
        let primal = primal_size(terms, &rows, &columns).unwrap_or(1.0);
        let dual = dual_size(terms, &rows, &columns, primal).unwrap_or(1.0);
        let found = Self {
            columns: columns.iter().map(|scale| T::of(scale * primal)).collect(),
            rows: rows[terms.fit.len()..].iter().map(|scale| T::of(scale / primal)).collect(),
            objective: T::of((primal * dual).recip()),
        };
        let usable = |scale: &T| scale.is_finite() && scale.recip().is_finite();
        if found.columns.iter().chain(&found.rows).chain([&found.objective]).all(usable) {
            found
        } else {
            Self::identity(problem)
        }
    }

    /// The same units, but with the proximal term `weight` times as heavy beside the smoothing of h.
    pub(crate) fn with_primal_weight(&self, weight: T) -> Self {
        let root = weight.sqrt();
        Self { columns: self.columns.iter().map(|&scale| scale / root).collect(), ..self.clone() }
    }

    pub(crate) fn apply(&self, problem: &Problem<T>) -> Problem<T> {
        let (terms, columns, weight) = (problem.terms(), &self.columns, self.objective);
        if !terms.is_transparent() {
            return problem.clone();
        }
        let (mut rows, fit): (Vec<T>, Vec<RowLoss<T>>) =
            terms.fit.iter().map(|loss| loss.weighted(weight)).unzip();
        rows.extend_from_slice(&self.rows);
        let inverse_rows: Vec<T> = self.rows.iter().map(|scale| scale.recip()).collect();
        Problem::from_terms(Terms {
            matrix: terms.matrix.map(|i, j, entry| rows[i] * entry * columns[j]),
            fit,
            quadratic: terms
                .quadratic
                .as_ref()
                .map(|q| q.map(|i, j, entry| weight * entry * (columns[i] * columns[j]))),
            linear: terms.linear.iter().zip(columns).map(|(&cost, &scale)| weight * cost * scale).collect(),
            constant: weight * terms.constant,
            opaque: Vec::new(),
            regularizer: terms.regularizer.scaled(columns, weight),
            ridge: terms
                .ridge
                .iter()
                .zip(columns)
                .map(|(&ridge, &scale)| weight * ridge * scale * scale)
                .collect(),
            outer: terms.outer.scaled(&inverse_rows, weight),
            loss_rows: terms.loss_rows,
            curved: Vec::new(),
            norms: Default::default(),
        })
    }

    /// From the user's point and multiplier to the rescaled problem's.
    pub(crate) fn enter(&self, x: &[T], multiplier: &[T]) -> (Vec<T>, Vec<T>) {
        let x = x.iter().zip(&self.columns).map(|(&x, &scale)| x / scale).collect();
        (x, multiplier.iter().zip(&self.rows).map(|(&y, &scale)| y * self.objective / scale).collect())
    }

    pub(crate) fn user_point(&self, x: &[T]) -> Vec<T> {
        x.iter().zip(&self.columns).map(|(&x, &scale)| x * scale).collect()
    }

    pub(crate) fn user_multiplier(&self, multiplier: &[T]) -> Vec<T> {
        multiplier.iter().zip(&self.rows).map(|(&y, &scale)| y * scale / self.objective).collect()
    }
}
