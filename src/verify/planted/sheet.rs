//! A planted problem as its user would state it, and the changes that must leave its answer alone.

use super::dice::{Dice, dot};
use crate::linalg::vector::cast;
use crate::model::{
    Cone, ConeProgram, Dataset, Groups, Kind, Model, Program, QuadraticRow, Regression, Sense,
};
use crate::{Matrix, Real, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Truth {
    /// The least value, with every program taken as a minimisation.
    Optimum(f64),
    Infeasible,
    Unbounded,
}

#[derive(Clone)]
pub(crate) struct Sheet {
    pub(crate) truth: Truth,
    /// A solution, with svm's ω last, and its multipliers as the solver's problem has them.
    pub(crate) x: Vec<f64>,
    pub(crate) multipliers: Vec<f64>,
    /// Whether it is so ill-posed that a limit is a right answer too.
    pub(crate) may_end_at_a_limit: bool,
    pub(super) matrix: Vec<Vec<f64>>,
    pub(super) terms: Statement,
}

#[derive(Clone)]
pub(super) enum Statement {
    Fit(Fit),
    Program(Costs),
}

#[derive(Clone)]
pub(super) struct Fit {
    pub(super) kind: Kind,
    pub(super) targets: Vec<f64>,
    pub(super) l1: f64,
    pub(super) l2: f64,
    /// The weight of the differences, or of the groups.
    pub(super) coupling: f64,
}

pub(super) const GROUP: usize = 4;
pub(super) const QUANTILE: f64 = 0.25;

#[derive(Clone, Default)]
pub(super) struct Costs {
    pub(super) linear: Vec<f64>,
    pub(super) constant: f64,
    /// The entries of Q.
    pub(super) quadratic: Vec<(usize, usize, f64)>,
    pub(super) bounds: Vec<(f64, f64)>,
    /// Each row's interval. The rows of the cones come last, and their lower ends are the apex.
    pub(super) sides: Vec<(f64, f64)>,
    pub(super) cones: Vec<Cone>,
    /// For each of the last rows, a variable and the weight w of a term (w/2)·x² in that row.
    pub(super) squares: Vec<(usize, f64)>,
    pub(super) is_maximised: bool,
}

impl Costs {
    /// The rows that are in no cone.
    fn plain_rows(&self) -> usize {
        self.sides.len() - self.cones.iter().copied().map(Cone::rows).sum::<usize>()
    }

    fn model<T: Real>(&self, matrix: Matrix<T>) -> Result<Model<T>> {
        let ends = |intervals: &[(f64, f64)]| -> (Vec<T>, Vec<T>) {
            intervals.iter().map(|&(low, high)| (T::of(low), T::of(high))).unzip()
        };
        let (n, (lower, upper), (row_lower, row_upper)) =
            (self.linear.len(), ends(&self.bounds), ends(&self.sides));
        let sign = if self.is_maximised { -1.0 } else { 1.0 };
        let entries = self.quadratic.iter().map(|&(i, j, entry)| (i, j, T::of(sign * entry)));
        let quadratic = Some(Matrix::from_triplets(n, n, entries)?).filter(|_| !self.quadratic.is_empty());
        let cost = self.linear.iter().map(|cost| T::of(sign * cost)).collect();
        if self.cones.is_empty() {
            let square = |(row, &(j, weight)): (usize, &(usize, f64))| {
                QuadraticRow::new(row, vec![(j, j, T::of(weight))])
            };
            let quadratic_rows =
                (self.sides.len() - self.squares.len()..).zip(&self.squares).map(square).collect();
            let sense = if self.is_maximised { Sense::Maximize } else { Sense::Minimize };
            return Program {
                sense,
                constant: T::of(sign * self.constant),
                quadratic,
                quadratic_rows,
                lower,
                upper,
                ..Program::new(cost, matrix, row_lower, row_upper)
            }
            .model();
        }
        let plain = self.sides[..self.plain_rows()]
            .iter()
            .map(|side| if side.0 == side.1 { Cone::Zero(1) } else { Cone::NonNegative(1) });
        let (cones, side) = (
            plain.chain(self.cones.iter().copied()).collect(),
            row_lower.iter().map(|&apex| -apex).collect(),
        );
        ConeProgram {
            quadratic,
            lower,
            upper,
            ..ConeProgram::new(cost, matrix.map(|_, _, entry| -entry), side, cones)
        }
        .model()
    }
}

impl Sheet {
    pub(super) fn new(
        matrix: Vec<Vec<f64>>,
        terms: Statement,
        truth: Truth,
        (x, multipliers): (Vec<f64>, Vec<f64>),
    ) -> Self {
        Self { truth, x, multipliers, may_end_at_a_limit: false, matrix, terms }
    }

    /// The model, through the library's public constructors.
    pub(crate) fn model<T: Real>(&self) -> Result<Model<T>> {
        let matrix =
            Matrix::from_fn(self.matrix.len(), self.matrix[0].len(), |i, j| T::of(self.matrix[i][j]));
        match &self.terms {
            Statement::Program(costs) => costs.model(matrix),
            Statement::Fit(Fit { kind, targets, l1, l2, coupling }) => {
                let weights = Regression::new(*kind)
                    .l1(T::of(*l1))
                    .l2(T::of(*l2))
                    .tv(T::of(*coupling))
                    .group(T::of(*coupling))
                    .quantile(T::of(QUANTILE));
                weights.groups(Groups::Size(GROUP)).build(&Dataset::new(matrix, cast(targets))?)
            }
        }
    }

    /// Whether it has a cone or a quadratic row.
    pub(crate) fn is_curved(&self) -> bool {
        matches!(&self.terms, Statement::Program(costs) if costs.cones.len() + costs.squares.len() > 0)
    }

    pub(crate) fn sense(&self) -> f64 {
        if matches!(&self.terms, Statement::Program(costs) if costs.is_maximised) { -1.0 } else { 1.0 }
    }

    /// The same problem with each row, each column and the objective in a unit of its own, as far as its kind allows.
    pub(super) fn in_other_units(self, dice: &mut Dice, octaves: usize) -> Self {
        let (weight, is_fit) = (dice.unit(octaves), matches!(self.terms, Statement::Fit(_)));
        self.in_units(weight, &mut |_| dice.unit(if is_fit { octaves } else { octaves / 2 }))
    }

    /// `unit` is told whether it is asked for a row. A fit has one unit for its columns, and `weight` for its rows.
    pub(crate) fn in_units(mut self, mut weight: f64, unit: &mut dyn FnMut(bool) -> f64) -> Self {
        let (mut rows, mut columns) = (vec![1.0; self.matrix.len()], vec![1.0; self.x.len()]);
        match &mut self.terms {
            Statement::Program(costs) => {
                (rows, columns) = (
                    rows.iter().map(|_| unit(true)).collect(),
                    columns.iter().map(|_| unit(false)).collect(),
                );
                let mut first = costs.plain_rows();
                for cone in &costs.cones {
                    rows[first..first + cone.rows()].fill(unit(true));
                    first += cone.rows();
                }
                costs.rescale(&rows, &columns, weight);
                self.multipliers.iter_mut().zip(&rows).for_each(|(y, unit)| *y *= weight / unit);
            }
            Statement::Fit(fit) => {
                let (of_rows, of_columns) = (if fit.kind == Kind::Svm { 1.0 } else { weight }, unit(false));
                // The unit of the objective, and that of h's multipliers.
                let (objective, dual) = match fit.kind {
                    Kind::BasisPursuit => (of_columns.recip(), (of_rows * of_columns).recip()),
                    Kind::Lasso | Kind::FusedLasso | Kind::SparseGroupLasso => {
                        (of_rows.powi(2), of_rows.powi(2) * of_columns)
                    }
                    _ => (of_rows, 1.0),
                };
                fit.targets.iter_mut().for_each(|target| *target *= of_rows);
                [fit.l1, fit.coupling, fit.l2] =
                    [fit.l1, fit.coupling, fit.l2 * of_columns].map(|given| given * objective * of_columns);
                self.multipliers.iter_mut().for_each(|y| *y *= dual);
                rows.fill(of_rows);
                columns[..self.matrix[0].len()].fill(of_columns);
                weight = objective;
            }
        }
        for (row, unit) in self.matrix.iter_mut().zip(rows) {
            row.iter_mut().zip(&columns).for_each(|(entry, own)| *entry *= unit * own);
        }
        self.x.iter_mut().zip(columns).for_each(|(x, unit)| *x /= unit);
        if let Truth::Optimum(value) = &mut self.truth {
            *value *= weight;
        }
        self
    }

    /// A program with its objective times this weight.
    pub(crate) fn weighted(mut self, weight: f64) -> Self {
        if let (Statement::Program(costs), Truth::Optimum(value)) = (&mut self.terms, &mut self.truth) {
            costs.rescale(&vec![1.0; self.matrix.len()], &vec![1.0; self.x.len()], weight);
            self.multipliers.iter_mut().chain([value]).for_each(|entry| *entry *= weight);
        }
        self
    }

    /// A program with its costs raised and lowered in turn by this share. Its truth is not kept.
    pub(crate) fn with_costs_moved(mut self, share: f64) -> Self {
        if let Statement::Program(costs) = &mut self.terms {
            costs
                .linear
                .iter_mut()
                .zip([1.0, -1.0].iter().cycle())
                .for_each(|(cost, sign)| *cost *= 1.0 + sign * share);
        }
        self
    }

    /// An infeasible program, with the row that makes it so moved until the planted point meets it. Its truth is not kept.
    pub(crate) fn with_first_row_slack(mut self) -> Self {
        if let Statement::Program(costs) = &mut self.terms {
            costs.sides[0].0 = dot(&self.matrix[0], &self.x);
        }
        self
    }

    /// The same problem with its rows in the opposite order. A program also has its columns reversed and
    /// shifted, and its first row repeated. Only its optimum is kept, not its solution.
    pub(crate) fn rearranged(mut self) -> Self {
        match &mut self.terms {
            Statement::Fit(fit) => {
                self.matrix.reverse();
                fit.targets.reverse();
            }
            Statement::Program(costs) => {
                let (last, plain) = (costs.linear.len() - 1, costs.plain_rows() - costs.squares.len());
                self.matrix[..plain].reverse();
                costs.sides[..plain].reverse();
                if plain > 0 {
                    self.matrix.insert(0, self.matrix[0].clone());
                    costs.sides.insert(0, costs.sides[0]);
                }
                if costs.quadratic.is_empty() && costs.squares.is_empty() && costs.cones.is_empty() {
                    // Moving the origin to twice the solution leaves every sum with few bits.
                    for (row, side) in self.matrix.iter().zip(&mut costs.sides) {
                        let moved = 2.0 * dot(row, &self.x);
                        *side = (side.0 - moved, side.1 - moved);
                    }
                    costs
                        .bounds
                        .iter_mut()
                        .zip(&self.x)
                        .for_each(|(ends, x)| *ends = (ends.0 - 2.0 * x, ends.1 - 2.0 * x));
                    costs.constant += 2.0 * dot(&costs.linear, &self.x);
                }
                self.matrix.iter_mut().for_each(|row| row.reverse());
                costs.linear.reverse();
                costs.bounds.reverse();
                costs.quadratic.iter_mut().for_each(|(i, j, _)| (*i, *j) = (last - *i, last - *j));
                costs.squares.iter_mut().for_each(|(j, _)| *j = last - *j);
            }
        }
        self
    }
}

impl Costs {
    fn rescale(&mut self, rows: &[f64], columns: &[f64], weight: f64) {
        self.linear.iter_mut().zip(columns).for_each(|(cost, unit)| *cost *= weight * unit);
        self.constant *= weight;
        self.quadratic.iter_mut().for_each(|(i, j, entry)| *entry *= weight * columns[*i] * columns[*j]);
        self.bounds.iter_mut().zip(columns).for_each(|(ends, unit)| *ends = (ends.0 / unit, ends.1 / unit));
        self.sides.iter_mut().zip(rows).for_each(|(ends, unit)| *ends = (ends.0 * unit, ends.1 * unit));
        let curved = &rows[rows.len() - self.squares.len()..];
        self.squares
            .iter_mut()
            .zip(curved)
            .for_each(|((j, weight), unit)| *weight *= unit * columns[*j].powi(2));
    }
}
