//! Units in which a problem's matrix is equilibrated and its points and multipliers are of size about one.

mod equilibration;
mod magnitudes;

use std::borrow::Cow;

pub(crate) use equilibration::ScalingCache;
use magnitudes::{dual_size, image_size, primal_size};

use super::{Joint, Problem, Terms};
use crate::function::RowLoss;
use crate::linalg::{Matrix, vector};
use crate::real::Real;

/// In these units a problem has the variables x/columns, the rows rows·p(x) and the objective objective·F.
#[derive(Clone, Debug)]
pub(crate) struct Scaling<T> {
    pub(crate) columns: Vec<T>,
    /// For the rows of h.
    pub(crate) rows: Vec<T>,
    pub(crate) objective: T,
}

/// The terms with each quadratic row replaced by a linear one that is about as steep where it meets its bound,
/// and each operator by entries of its size along its diagonals.
fn linear_stand_in<T: Real>(terms: &Terms<T>) -> Cow<'_, Terms<T>> {
    if terms.curved.is_empty() {
        return Cow::Borrowed(terms);
    }
    let mut stand_in = terms.clone();
    let operators = Vec::from_iter(
        terms.operators().map(|(rows, operator)| (rows, operator, operator.size_of_entries())),
    );
    stand_in.matrix = Matrix::assemble(terms.matrix.rows(), terms.matrix.columns(), |i, push| {
        if let Some((rows, operator, size)) = operators.iter().find(|own| own.0.contains(&i)) {
            let (m, n, i) = (rows.len(), terms.matrix.columns(), i - rows.start);
            let (root, mut columns) =
                (T::count(m.max(n).div_ceil(m.min(n))).sqrt(), Vec::from_iter((i % n..n).step_by(m)));
            // A row must not take its size from a column that is in other units.
            let is_ordinary = |j: &usize| operator.levels[1][*j] == 1.0;
            if !columns.iter().any(is_ordinary) {
                columns.extend((i % n..n).chain(0..n).find(is_ordinary));
                columns.sort_unstable();
            }
            return columns.into_iter().for_each(|j| push(j, size(i, j) / root));
        }
        let Some(row) = terms.quadratic_row(i) else {
            return terms.matrix.row(i).iter().for_each(|(j, entry)| push(j, entry));
        };
        let piece = &mut stand_in.outer.pieces[i - terms.fit.len()];
        let height = (piece.right - row.constant).abs();
        (piece.left, piece.right) = (height, height);
        // A row that meets its bound at the origin takes the depth of its own bowl.
        let depth = vector::largest(&row.linear).squared() / vector::largest(&row.hessian.values());
        let height =
            [height, depth].into_iter().find(|&own| own > T::ZERO && own.is_finite()).unwrap_or(T::ONE);
        row.linear
            .iter()
            .enumerate()
            .for_each(|(j, cost)| push(j, cost.abs() + (row.hessian.diagonal(j) * height).sqrt()));
    });
    Cow::Owned(stand_in)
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

    /// The units of another problem on the same variables, and rows of length 1 in those.
    pub(crate) fn with_unit_rows(problem: &Problem<T>, other: &Self) -> Self {
        let (terms, columns) = (problem.terms(), &other.columns);
        let length = |i: usize| {
            vector::norm(&Vec::from_iter(terms.matrix.row(i).iter().map(|(j, entry)| entry * columns[j])))
        };
        let mut lengths: Vec<T> = (terms.fit.len()..terms.matrix.rows()).map(length).collect();
        terms.outer.each_joint(&mut lengths, |_, block| block.fill(vector::largest(block)));
        let unit = |(i, length): (usize, T)| {
            if length > T::ZERO { length.recip() } else { other.rows.get(i).copied().unwrap_or(T::ONE) }
        };
        let rows = lengths.into_iter().enumerate().map(unit).collect();
        Self { rows, ..other.clone() }
    }

    /// Units for a fit that cost no pass over the data: each column alone is as long as the targets.
    pub(crate) fn of_fit(problem: &Problem<T>) -> Self {
        let (terms, origin) = (problem.terms(), vec![T::ZERO; problem.terms().matrix.rows()]);
        let at_origin = terms.smooth_value(&vec![T::ZERO; problem.variables()], &origin) - terms.constant
            + terms.outer.value(&origin[terms.fit.len()..]);
        let of_loss =
            |loss: &RowLoss<T>| if let RowLoss::Huber { target, .. } = *loss { target } else { T::ONE };
        let mut targets: Vec<T> = terms.fit.iter().map(of_loss).collect();
        targets.extend(terms.outer.joints.iter().map(Joint::reach));
        let usable = |size: T| if (size + size.recip()).is_finite() { size } else { T::ONE };
        let (length, rows) = (usable(vector::norm(&targets)), T::count(origin.len().max(1)));
        let mut columns: Vec<T> =
            terms.matrix.column_norms().iter().map(|&norm| usable(length / norm / rows.sqrt())).collect();
        terms.regularizer.each_joint(&mut columns, |_, block| block.fill(vector::largest(block)));
        Self {
            columns,
            rows: vec![rows.sqrt() / length; problem.multipliers()],
            objective: usable(rows / at_origin),
        }
    }

    /// Units from the data alone, so that the same problem in other units is rescaled to the same one.
    pub(crate) fn of(problem: &Problem<T>) -> Self {
        Self::cached(problem, &ScalingCache::default())
    }

    /// The same, found sooner if the matrix is a `known` one.
    pub(crate) fn cached(problem: &Problem<T>, known: &ScalingCache<T>) -> Self {
        let terms = problem.terms();
        if !terms.is_rescalable() {
            return Self::identity(problem);
        }
        let terms = &*linear_stand_in(terms);
        let (mut rows, columns) = known.of(terms);
        let primal = if terms.matrix.nonzeros() > 0 {
            primal_size(terms, &rows, &columns).unwrap_or(1.0)
        } else {
            // No entry ties the rows' unit to that of x, so each follows its own data.
            let own = primal_size(terms, &vec![0.0; rows.len()], &columns).unwrap_or(1.0);
            rows.fill(own / image_size(terms).unwrap_or(own));
            own
        };
        let dual = dual_size(terms, &rows, &columns, primal).unwrap_or(1.0);
        let found = Self {
            columns: columns.iter().map(|scale| T::of(scale * primal)).collect(),
            rows: rows[terms.fit.len()..].iter().map(|scale| T::of(scale / primal)).collect(),
            objective: T::of((primal * dual).recip()),
        };
        if found.is_usable() { found } else { Self::identity(problem) }
    }

    pub(crate) fn is_usable(&self) -> bool {
        let mut scales = self.columns.iter().chain(&self.rows).chain([&self.objective]);
        scales.all(|scale| scale.is_finite() && scale.recip().is_finite())
    }

    /// The same units, but with the proximal term `weight` times as heavy beside the smoothing of h.
    pub(crate) fn with_primal_weight(&self, weight: T) -> Self {
        let root = weight.sqrt();
        Self { columns: self.columns.iter().map(|&scale| scale / root).collect(), ..self.clone() }
    }
}

#[cfg(test)]
mod tests;
