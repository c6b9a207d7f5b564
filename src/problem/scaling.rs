//! Units in which a problem's matrix is equilibrated and its points and multipliers are of size about one.

use std::borrow::Cow;
use std::sync::Arc;

use super::{BlockSum, Curved, Problem, Terms};
use crate::function::{Class, RowLoss};
use crate::linalg::{Matrix, vector};
use crate::real::Real;

const PASSES: usize = 3;
/// A row is rescaled only as far as needed to come within this factor of the typical norm. The sizes of a
/// loss's rows carry meaning, while a constraint is the same at any scale.
const LOSS_SLACK: f64 = 30.0;
const CONSTRAINT_SLACK: f64 = 2.0;
/// Fewer idle variables than this are not worth leaving out.
const LEAST_IDLE: usize = 500;

/// The rescaled problem has the variables x/columns, the rows rows·p(x) and the objective objective·F.
#[derive(Clone, Debug)]
pub(crate) struct Scaling<T> {
    pub(crate) columns: Vec<T>,
    /// For the rows of h.
    pub(crate) rows: Vec<T>,
    pub(crate) objective: T,
    /// The variables that the rescaled problem keeps, if it leaves out idle ones. Those are zero.
    pub(crate) kept: Option<Vec<usize>>,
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
fn normalise(scales: &mut [f64], squares: &[f64]) {
    let filled = squares.iter().filter(|square| square.is_normal());
    let mean = filled.clone().sum::<f64>() / filled.count() as f64;
    let fallback = if mean.is_normal() { mean } else { 1.0 };
    scales
        .iter_mut()
        .zip(squares)
        .for_each(|(scale, &square)| *scale /= if square.is_normal() { square } else { fallback }.sqrt());
}

fn joint_places<T>(sum: &BlockSum<T>, offset: usize) -> Vec<Vec<usize>> {
    sum.joints.iter().map(|joint| joint.places.iter().map(|place| place + offset).collect()).collect()
}

/// The squared norms of the rows and of the columns, under these scales.
fn squares<T: Real>(matrix: &Matrix<T>, rows: &[f64], columns: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let mut of_columns = vec![0.0; columns.len()];
    let of_row = |i: usize| {
        let mut sum = 0.0;
        for (j, entry) in matrix.row(i).iter() {
            let square = (rows[i] * entry.to_f64() * columns[j]).squared();
            of_columns[j] += square;
            sum += square;
        }
        sum
    };
    ((0..rows.len()).map(of_row).collect(), of_columns)
}

/// Scales for the rows and columns: Ruiz's iteration in the Euclidean norm, ending with unit columns.
///
/// f's rows share a scale, as a joint block's do. Each of f, h₁ and h₂ starts with rows of typical norm 1, and the
/// first pass is on the columns alone, so that the units of neither leave a trace.
fn equilibrate<T: Real>(terms: &Terms<T>) -> (Vec<f64>, Vec<f64>) {
    let (matrix, fit_rows) = (&terms.matrix, terms.fit.len());
    let parts =
        [0..fit_rows, fit_rows..fit_rows + terms.loss_rows, fit_rows + terms.loss_rows..matrix.rows()];
    let mut row_blocks = joint_places(&terms.outer, fit_rows);
    row_blocks.push(parts[0].clone().collect());
    let column_blocks = joint_places(&terms.regularizer, 0);
    let (mut rows, mut columns) = (vec![1.0; matrix.rows()], vec![1.0; matrix.columns()]);
    for part in parts.clone() {
        let usual = typical(part.clone().map(|i| vector::norm(matrix.row(i).values).to_f64()));
        rows[part].fill(usual.map_or(1.0, f64::recip));
    }
    for pass in 0..=PASSES {
        let mut column_squares = squares(matrix, &rows, &columns).1;
        level(&mut column_squares, &column_blocks);
        normalise(&mut columns, &column_squares);
        if pass == PASSES {
            break;
        }
        let (mut row_squares, before) = (squares(matrix, &rows, &columns).0, rows.clone());
        level(&mut row_squares, &row_blocks);
        for part in parts.clone() {
            let usual = typical(row_squares[part.clone()].iter().copied()).unwrap_or(1.0);
            let slack = if part == parts[1] { LOSS_SLACK } else { CONSTRAINT_SLACK }.squared();
            for i in part.filter(|&i| row_squares[i].is_normal()) {
                rows[i] *= (row_squares[i].clamp(usual / slack, usual * slack) / row_squares[i]).sqrt();
            }
        }
        if rows == before {
            break;
        }
    }
    (rows, columns)
}

/// How far from the origin each entry's kink or interval is.
fn positions<T: Real>(sum: &BlockSum<T>) -> Vec<f64> {
    let mut sizes: Vec<f64> =
        sum.pieces.iter().map(|piece| T::ZERO.clamp(piece.left, piece.right).to_f64()).collect();
    for joint in &sum.joints {
        let size = joint.reach().to_f64() / (joint.places.len() as f64).sqrt();
        joint.places.iter().for_each(|&place| sizes[place] = size);
    }
    sizes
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

/// The terms with each quadratic row replaced by a linear one that is about as steep where it meets its bound.
fn linear_stand_in<T: Real>(terms: &Terms<T>) -> Cow<'_, Terms<T>> {
    if terms.curved.is_empty() {
        return Cow::Borrowed(terms);
    }
    let mut stand_in = terms.clone();
    stand_in.matrix = Matrix::assemble(terms.matrix.rows(), terms.matrix.columns(), |i, push| {
        let Some(row) = terms.quadratic_row(i) else {
            return terms.matrix.row(i).iter().for_each(|(j, entry)| push(j, entry));
        };
        let piece = &mut stand_in.outer.pieces[i - terms.fit.len()];
        let height = (piece.right - row.constant).abs();
        (piece.left, piece.right) = (height, height);
        let height = if height > T::ZERO { height } else { T::ONE };
        row.linear
            .iter()
            .enumerate()
            .for_each(|(j, cost)| push(j, cost.abs() + (row.hessian.diagonal(j) * height).sqrt()));
    });
    Cow::Owned(stand_in)
}

/// The variables but those that appear in no row and are best at zero, if that leaves out many.
fn busy_variables<T: Real>(terms: &Terms<T>) -> Option<Vec<usize>> {
    let rests_at_zero = |j: usize| terms.regularizer.pieces[j].prox(-terms.linear[j], T::ONE) == T::ZERO;
    let is_busy = |&j: &usize| j == 0 || !terms.matrix.column(j).is_empty() || !rests_at_zero(j);
    let busy: Vec<usize> = (0..terms.linear.len()).filter(is_busy).collect();
    let is_simple =
        terms.quadratic.is_none() && terms.curved.is_empty() && terms.regularizer.joints.is_empty();
    (is_simple && busy.len() + LEAST_IDLE <= terms.linear.len()).then_some(busy)
}

impl<T: Real> Scaling<T> {
    /// Leaves the problem as it is.
    pub(crate) fn identity(problem: &Problem<T>) -> Self {
        Self {
            columns: vec![T::ONE; problem.variables()],
            rows: vec![T::ONE; problem.multipliers()],
            objective: T::ONE,
            kept: None,
        }
    }

    /// Units from the data alone, so that the same problem in other units is rescaled to the same one.
    pub(crate) fn natural(problem: &Problem<T>) -> Self {
        let terms = problem.terms();
        if !terms.is_rescalable() {
            return Self::identity(problem);
        }
        let terms = &*linear_stand_in(terms);
        let (rows, columns) = equilibrate(terms);
        let primal = primal_size(terms, &rows, &columns).unwrap_or(1.0);
        let dual = dual_size(terms, &rows, &columns, primal).unwrap_or(1.0);
        let found = Self {
            columns: columns.iter().map(|scale| T::of(scale * primal)).collect(),
            rows: rows[terms.fit.len()..].iter().map(|scale| T::of(scale / primal)).collect(),
            objective: T::of((primal * dual).recip()),
            kept: busy_variables(terms),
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
        if !terms.is_rescalable() {
            return problem.clone();
        }
        let (mut rows, fit): (Vec<T>, Vec<RowLoss<T>>) =
            terms.fit.iter().map(|loss| loss.weighted(weight)).unzip();
        rows.extend_from_slice(&self.rows);
        let inverse_rows: Vec<T> = self.rows.iter().map(|scale| scale.recip()).collect();
        let rescaled_map = |curved: &Curved<T>| {
            Some(Curved {
                rows: curved.rows.clone(),
                map: Arc::new(curved.map.as_quadratic()?.rescaled(&rows[curved.rows.clone()], columns)),
            })
        };
        let mut scaled = Terms {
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
            curved: terms.curved.iter().filter_map(rescaled_map).collect(),
            norms: Default::default(),
        };
        if let Some(kept) = &self.kept {
            scaled.matrix = scaled.matrix.keeping_columns(kept);
            scaled.regularizer.pieces = kept.iter().map(|&j| scaled.regularizer.pieces[j]).collect();
            [scaled.linear, scaled.ridge] =
                [&scaled.linear, &scaled.ridge].map(|all| kept.iter().map(|&j| all[j]).collect());
        }
        Problem::from_terms(scaled)
    }

    /// From the user's point and multiplier to the rescaled problem's.
    pub(crate) fn enter(&self, x: &[T], multiplier: &[T]) -> (Vec<T>, Vec<T>) {
        let count = self.kept.as_ref().map_or(x.len(), Vec::len);
        let x = (0..count).map(|k| self.user_variable(k)).map(|j| x[j] / self.columns[j]).collect();
        (x, multiplier.iter().zip(&self.rows).map(|(&y, &scale)| y * self.objective / scale).collect())
    }

    /// Which of the user's variables the rescaled problem's variable `k` is.
    pub(crate) fn user_variable(&self, k: usize) -> usize {
        self.kept.as_ref().map_or(k, |kept| kept[k])
    }

    pub(crate) fn user_point(&self, x: &[T]) -> Vec<T> {
        let mut point = vec![T::ZERO; self.columns.len()];
        for (k, &x) in x.iter().enumerate() {
            point[self.user_variable(k)] = x * self.columns[self.user_variable(k)];
        }
        point
    }

    pub(crate) fn user_multiplier(&self, multiplier: &[T]) -> Vec<T> {
        multiplier.iter().zip(&self.rows).map(|(&y, &scale)| y * scale / self.objective).collect()
    }
}
