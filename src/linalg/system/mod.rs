//! The linear system behind a Newton or interior-point step, always in `f64`:
//!
//! ```text
//! [ Q + C   Mᵀ   ] [dx]   [r]
//! [ M     −W⁻¹   ] [dy] = [s]
//! ```
//!
//! with diagonal C > 0 and W ≥ 0. A row whose weight is zero drops out. At a higher precision the step is
//! then inexact by a factor near 1e-16, which the next step corrects.

mod blocked;
mod by_columns;
mod by_rows;
mod costs;
mod dense;
mod gram;
mod head;
mod layout;
mod matrices;
mod refine;
mod schur;
mod shortest;
mod sparse;

use faer::Mat;

pub(crate) use blocked::Blocked;
use by_columns::ByColumns;
use by_rows::ByRows;
pub(crate) use costs::Costs;
pub(crate) use dense::DenseFactor;
use matrices::LEAST_PIVOT;
pub(crate) use matrices::Matrices;
use refine::Factored;
pub(crate) use shortest::shortest_solution_by_factor;
use sparse::Augmented;

use crate::linalg::Matrix;

pub(crate) struct System {
    pub(crate) matrices: Matrices,
    /// What one factorisation costs.
    pub(crate) cost: f64,
    method: Method,
    cliques: Vec<Vec<usize>>,
    /// The least pivots of a column and of a row.
    floors: [f64; 2],
    diagonal: Vec<f64>,
    weights: Vec<f64>,
}

enum Method {
    Columns(ByColumns),
    Rows(ByRows),
    Sparse(Box<Augmented>),
}

impl System {
    /// Picks the cheapest factorisation, or `None` if none fits in memory.
    ///
    /// Eliminating the rows is ruled out with `keeps_rows`: under a huge weight it would lose C to rounding.
    pub(crate) fn plan(matrices: Matrices, keeps_rows: bool) -> Option<Self> {
        Self::with_cliques(matrices, Vec::new(), keeps_rows, false)
    }

    /// The same, with a dense block added to Q or to W⁻¹ on each increasing list of places. The rows' follow the columns'.
    fn with_cliques(
        matrices: Matrices,
        cliques: Vec<Vec<usize>>,
        keeps_rows: bool,
        keeps_columns: bool,
    ) -> Option<Self> {
        let rows = &matrices.rows;
        let costs =
            Costs::of(rows, matrices.quadratic.as_ref()).among(&cliques, rows.columns(), keeps_columns);
        let sparse = costs
            .is_worth_ordering(rows, &cliques, keeps_rows)
            .then(|| Augmented::analyse(&matrices, &cliques))
            .flatten();
        let by_columns = if keeps_rows { f64::INFINITY } else { costs.columns };
        let cost = sparse.as_ref().map_or(f64::INFINITY, Augmented::cost).min(costs.columns).min(costs.rows);
        let method = match sparse {
            Some(sparse) if costs.prefers_sparse(sparse.cost(), keeps_rows) => {
                Method::Sparse(Box::new(sparse))
            }
            _ if costs.rows < by_columns => Method::Rows(ByRows::new(&matrices)),
            _ if costs.columns.is_finite() => Method::Columns(ByColumns::new(&matrices)),
            _ => return None,
        };
        // A dense factor of the rows pivots on no column.
        let least_column = if matches!(method, Method::Rows(_)) { 0.0 } else { LEAST_PIVOT };
        Some(Self {
            matrices,
            cost,
            method,
            cliques,
            floors: [least_column, LEAST_PIVOT],
            diagonal: Vec::new(),
            weights: Vec::new(),
        })
    }

    /// What one factorisation costs, in passes over the matrix.
    pub(crate) fn passes(&self) -> f64 {
        self.cost / self.matrices.rows.pass_cost()
    }

    /// What it factorises: `columns`, `rows` or `sparse`.
    #[cfg(test)]
    pub(crate) fn way(&self) -> &'static str {
        match self.method {
            Method::Columns(_) => "columns",
            Method::Rows(_) => "rows",
            Method::Sparse(_) => "sparse",
        }
    }

    /// Whether the factor came from the one before it, by updates.
    #[cfg(test)]
    pub(crate) fn is_updated(&self) -> bool {
        matches!(&self.method, Method::Columns(method) if method.is_updated)
    }

    /// Whether it has a sparse factor of these patterns.
    fn is_ordered_for(&self, matrices: &Matrices, cliques: &[Vec<usize>]) -> bool {
        let is_like = |a: &Matrix<f64>, b: &Matrix<f64>| {
            (a.rows(), a.columns()) == (b.rows(), b.columns())
                && (0..a.rows()).all(|i| a.row(i).indices == b.row(i).indices)
        };
        let is_as_curved = match (&self.matrices.quadratic, &matrices.quadratic) {
            (Some(own), Some(other)) => is_like(own, other),
            (own, other) => own.is_none() && other.is_none(),
        };
        matches!(self.method, Method::Sparse(_))
            && self.cliques == cliques
            && is_as_curved
            && is_like(&self.matrices.rows, &matrices.rows)
    }

    /// Takes other values of M, in the same pattern, and the lower triangle of each clique's block.
    fn revalue(&mut self, rows: Matrix<f64>, blocks: &[Mat<f64>]) {
        self.matrices.rows = rows;
        (self.diagonal, self.weights) = (Vec::new(), vec![f64::NAN]);
        match &mut self.method {
            Method::Columns(method) => method.revalue(&self.matrices, &self.cliques, blocks),
            Method::Rows(method) => method.revalue(&self.matrices),
            Method::Sparse(method) => method.revalue(&self.matrices, blocks),
        }
    }

    /// Factorises for this C and W. Returns whether that worked.
    pub(crate) fn factorise(&mut self, diagonal: &[f64], weights: &[f64]) -> bool {
        if self.diagonal == diagonal && self.weights == weights {
            return true;
        }
        let worked = match &mut self.method {
            Method::Columns(method) => method.factorise(&self.matrices, diagonal, weights),
            Method::Rows(method) => method.factorise(&self.matrices, diagonal, weights, self.floors[0]),
            Method::Sparse(method) => method.factorise(diagonal, weights, self.floors),
        };
        diagonal[..if worked { diagonal.len() } else { 0 }].clone_into(&mut self.diagonal);
        weights.clone_into(&mut self.weights);
        worked
    }

    /// Replaces r by dx, for s = 0.
    pub(crate) fn solve_reduced(&mut self, side: &mut [f64]) {
        match &mut self.method {
            Method::Columns(method) => method.solve_reduced(side),
            _ => self.solve_once(side, &mut vec![0.0; self.weights.len()]),
        }
    }

    /// Replaces (r, s) by (dx, dy), with no refinement.
    pub(crate) fn solve_once(&mut self, top: &mut [f64], bottom: &mut [f64]) {
        match &mut self.method {
            Method::Columns(method) => method.solve(&self.matrices, &self.weights, top, bottom),
            Method::Rows(method) => method.solve(&self.matrices, &self.weights, top, bottom),
            Method::Sparse(method) => method.solve(top, bottom),
        }
    }

    /// (dx, dy) for positive weights, refined while that gains and the residual is above `accuracy`.
    #[cfg(test)]
    pub(crate) fn solve(&mut self, top: &[f64], bottom: &[f64], accuracy: f64) -> (Vec<f64>, Vec<f64>) {
        let mut dx = refine::refined(self, &[top, bottom].concat(), accuracy);
        let dy = dx.split_off(top.len());
        (dx, dy)
    }
}

impl Factored for System {
    fn times(&self, unknowns: &[f64]) -> Vec<f64> {
        let (dx, dy) = unknowns.split_at(self.diagonal.len());
        let mut product = self.matrices.times(dx, dy);
        let (top, bottom) = product.split_at_mut(dx.len());
        top.iter_mut().zip(&self.diagonal).zip(dx).for_each(|((entry, own), dx)| *entry += own * dx);
        bottom.iter_mut().zip(&self.weights).zip(dy).for_each(|((entry, weight), dy)| *entry -= dy / weight);
        product
    }

    fn solve_roughly(&mut self, side: &mut [f64]) {
        let (top, bottom) = side.split_at_mut(self.diagonal.len());
        self.solve_once(top, bottom);
    }
}

#[cfg(test)]
mod tests;
