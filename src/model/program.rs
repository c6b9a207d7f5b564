//! Linear, quadratic and quadratically constrained programs.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::mem::replace;

use super::columns::Columns;
use super::cone_row::{self, Affine};
use super::{Model, Sense, convexity};
use crate::error::{Error, Result, require_size};
use crate::function::{Interval, Quadratic, QuadraticMap, SecondOrderCone, Shifted};
use crate::linalg::Matrix;
use crate::problem::{Problem, Tails};
use crate::real::Real;

/// The term ½xᵀPx that is added to one row of a [`Program`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct QuadraticRow<T> {
    /// The row's position.
    pub row: usize,
    /// P as (row, column, value), with both triangles.
    pub entries: Vec<(usize, usize, T)>,
}

impl<T> QuadraticRow<T> {
    /// The term with these entries of P, for the row at this position.
    pub fn new(row: usize, entries: Vec<(usize, usize, T)>) -> Self {
        Self { row, entries }
    }
}

/// Optimise ½xᵀQx + cᵀx + constant subject to `row_lower` ≤ Ax ≤ `row_upper` and `lower` ≤ x ≤ `upper`.
///
/// A missing side is an infinity. Rows may have quadratic terms too.
///
/// ```
/// use ipalm::model::{Program, Sense};
/// use ipalm::{Matrix, Solver};
///
/// let mut program = Program::new(vec![3.0, 2.0], Matrix::from_rows(&[[1.0, 1.0]])?, vec![-f64::INFINITY], vec![4.0]);
/// (program.sense, program.lower) = (Sense::Maximize, vec![0.0, 0.0]);
/// let solution = program.model()?.solve(&Solver::new())?.solution;
/// assert!((solution.objective - 12.0).abs() < 1e-4);
/// # Ok::<(), ipalm::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Program<T> {
    /// The direction of the objective.
    pub sense: Sense,
    /// c.
    pub cost: Vec<T>,
    /// The objective's constant.
    pub constant: T,
    /// Q, with both triangles.
    pub quadratic: Option<Matrix<T>>,
    /// The weight of a term (l2/2)‖x‖² that counts against the objective, in either sense.
    pub l2: T,
    /// A.
    pub matrix: Matrix<T>,
    /// The least value of each row.
    pub row_lower: Vec<T>,
    /// The greatest value of each row.
    pub row_upper: Vec<T>,
    /// The quadratic terms of rows.
    pub quadratic_rows: Vec<QuadraticRow<T>>,
    /// The least value of each variable.
    pub lower: Vec<T>,
    /// The greatest value of each variable.
    pub upper: Vec<T>,
    /// A name for each variable, or none at all.
    pub column_names: Vec<String>,
    /// A name for each row, or none at all.
    pub row_names: Vec<String>,
}

impl<T: Real> Program<T> {
    /// Minimise cᵀx over free variables, subject to `row_lower` ≤ Ax ≤ `row_upper`.
    pub fn new(cost: Vec<T>, matrix: impl Into<Matrix<T>>, row_lower: Vec<T>, row_upper: Vec<T>) -> Self {
        Self {
            sense: Sense::Minimize,
            constant: T::ZERO,
            quadratic: None,
            l2: T::ZERO,
            matrix: matrix.into(),
            row_lower,
            row_upper,
            quadratic_rows: Vec::new(),
            lower: vec![-T::INFINITY; cost.len()],
            upper: vec![T::INFINITY; cost.len()],
            column_names: Vec::new(),
            row_names: Vec::new(),
            cost,
        }
    }

    /// The model, with one multiplier for each row. Fails unless the program is convex, up to the
    /// rounding of its entries, of which the model then has a [warning](Model::warnings).
    ///
    /// A multiplier is positive at its row's upper side and negative at the lower one. Where a lower side or
    /// bound exceeds its upper one, the upper one becomes a row after the others, so that a ray can show it.
    /// A row such as x² + y² ≤ t², with t ≥ 0, is the cone ‖(x, y)‖ ≤ t. It has the multiplier of t, and the cone's
    /// others come last.
    pub fn model(&self) -> Result<Model<T>> {
        self.check_sizes()?;
        let mut program = Cow::Borrowed(self);
        let crosses = |lower: &[T], upper: &[T]| lower.iter().zip(upper).any(|(lower, upper)| lower > upper);
        if crosses(&self.lower, &self.upper) || crosses(&self.row_lower, &self.row_upper) {
            program.to_mut().part_crossed_sides();
        }
        if !self.cost.is_empty() {
            return program.convex_model();
        }
        let padded = program.to_mut();
        (padded.cost, padded.lower, padded.upper) = (vec![T::ZERO], vec![T::ZERO], vec![T::ZERO]);
        (padded.matrix, padded.quadratic) = (Matrix::stack(1, std::slice::from_ref(&padded.matrix)), None);
        let mut model = padded.convex_model()?;
        model.columns = Some(Columns::NONE);
        Ok(model)
    }

    fn check_sizes(&self) -> Result<()> {
        let (rows, columns) = (self.matrix.rows(), self.cost.len());
        let or_none = |names: &[String], count| if names.is_empty() { count } else { names.len() };
        require_size("each row of the matrix", columns, self.matrix.columns())?;
        require_size("the list of lower bounds", columns, self.lower.len())?;
        require_size("the list of upper bounds", columns, self.upper.len())?;
        require_size("the list of column names", columns, or_none(&self.column_names, columns))?;
        require_size("the list of lower sides", rows, self.row_lower.len())?;
        require_size("the list of upper sides", rows, self.row_upper.len())?;
        require_size("the list of row names", rows, or_none(&self.row_names, rows))?;
        match self.quadratic_rows.iter().find(|term| term.row >= rows) {
            Some(term) => {
                Err(Error::invalid(format!("quadratic row {}", term.row), "is not a row of the matrix"))
            }
            None => Ok(()),
        }
    }

    fn part_crossed_sides(&mut self) {
        let (rows, columns) = (self.matrix.rows(), self.cost.len());
        let crossed_rows: Vec<usize> = (0..rows).filter(|&i| self.row_lower[i] > self.row_upper[i]).collect();
        let crossed_columns: Vec<usize> = (0..columns).filter(|&j| self.lower[j] > self.upper[j]).collect();
        let of_rows = Matrix::assemble(crossed_rows.len(), columns, |k, push| {
            self.matrix.row(crossed_rows[k]).iter().for_each(|(j, value)| push(j, value));
        });
        let of_columns =
            Matrix::assemble(crossed_columns.len(), columns, |k, push| push(crossed_columns[k], T::ONE));
        self.matrix = Matrix::stack(columns, &[self.matrix.clone(), of_rows, of_columns]);
        let copy = |term: &QuadraticRow<T>| {
            Some(QuadraticRow {
                row: rows + crossed_rows.binary_search(&term.row).ok()?,
                entries: term.entries.clone(),
            })
        };
        self.quadratic_rows.extend(self.quadratic_rows.iter().filter_map(copy).collect::<Vec<_>>());

        let mut moved = Vec::new();
        for i in crossed_rows {
            moved.push((replace(&mut self.row_upper[i], T::INFINITY), label(&self.row_names, i)));
        }
        for j in crossed_columns {
            moved.push((replace(&mut self.upper[j], T::INFINITY), label(&self.column_names, j)));
        }
        let has_names = self.row_names.len() == rows;
        for (upper, name) in moved {
            self.row_lower.push(-T::INFINITY);
            self.row_upper.push(upper);
            self.row_names.extend(has_names.then(|| format!("upper bound of {name}")));
        }
    }

    fn convex_model(&self) -> Result<Model<T>> {
        let mut terms = BTreeMap::<usize, Vec<_>>::new();
        for term in
            self.quadratic_rows.iter().filter(|term| term.entries.iter().any(|entry| entry.2 != T::ZERO))
        {
            terms.entry(term.row).or_default().extend(&term.entries);
        }
        let linear: Vec<usize> = (0..self.matrix.rows()).filter(|row| !terms.contains_key(row)).collect();
        let matrix = Matrix::assemble(linear.len(), self.cost.len(), |k, push| {
            self.matrix.row(linear[k]).iter().for_each(|(j, value)| push(j, value));
        });
        let sides = |sides: &[T]| linear.iter().map(|&row| sides[row]).collect::<Vec<T>>();
        let mut warnings = Vec::new();
        let mut builder = Problem::builder(self.cost.len())
            .smooth(convexity::objective(
                self.sense,
                self.quadratic.as_ref(),
                &self.cost,
                self.constant,
                &mut warnings,
            )?)
            .regularizer(interval(
                "variable",
                &self.column_names,
                self.lower.clone(),
                self.upper.clone(),
                |j| j,
            )?)
            .ridge(self.l2)
            .constraint(
                matrix,
                interval("row", &self.row_names, sides(&self.row_lower), sides(&self.row_upper), |k| {
                    linear[k]
                })?,
            );

        let mut row_places: Vec<(usize, T)> = linear.iter().map(|&row| (row, T::ONE)).collect();
        let (mut outputs, mut limits, mut curved_places) = (Vec::new(), Vec::new(), Vec::new());
        let (mut row_names, mut count) = (self.row_names.clone(), self.matrix.rows());
        let (signs, mut tails) = (self.signs(&linear), Tails::default());
        for (row, entries) in terms {
            match self.bounded_above(row, entries, &signs, &mut warnings)? {
                Curved::Convex { sign, function, limit } => {
                    curved_places.push((row, sign));
                    outputs.push(function);
                    limits.push(limit);
                }
                Curved::Cone(entries) => {
                    let (first, mut apex, mut listed) = (row_places.len(), Vec::new(), Vec::new());
                    for (k, (terms, constant)) in entries.iter().enumerate() {
                        apex.push(T::ZERO - tails.round(first + k, None, &[*constant]));
                        listed.extend(
                            terms.iter().map(|&(j, value)| (k, j, tails.round(first + k, Some(j), &[value]))),
                        );
                    }
                    let matrix = Matrix::from_triplets(entries.len(), self.cost.len(), listed)?;
                    builder = builder.constraint(matrix, Shifted::new(SecondOrderCone, apex)?);
                    let added = count..count + entries.len() - 1;
                    let sign = if self.row_lower[row].is_finite() { T::ONE } else { -T::ONE };
                    row_places.extend([row].into_iter().chain(added.clone()).map(|place| (place, sign)));
                    if let Some(name) = self.row_names.get(row) {
                        row_names.extend((1..entries.len()).map(|k| format!("entry {k} of {name}")));
                    }
                    count = added.end;
                }
            }
        }
        row_places.extend(curved_places);
        if !outputs.is_empty() {
            builder = builder.nonlinear_constraint(QuadraticMap::new(outputs)?, Interval::at_most(limits));
        }
        let mut model = Model::from(builder.build()?.with_tails(tails));
        (model.sense, model.row_places, model.warnings) = (self.sense, row_places, warnings);
        (model.column_names, model.row_names) = (self.column_names.clone(), row_names);
        Ok(model)
    }

    /// The sign of each variable that its bounds, or one of these rows in which it stands alone, keep from changing.
    fn signs(&self, linear: &[usize]) -> Vec<Option<T>> {
        let of = |lower: T, upper: T| {
            (lower >= T::ZERO).then_some(T::ONE).or((upper <= T::ZERO).then_some(-T::ONE))
        };
        let mut signs: Vec<_> =
            self.lower.iter().zip(&self.upper).map(|(&lower, &upper)| of(lower, upper)).collect();
        for &row in linear {
            let mut entries = self.matrix.row(row).iter().filter(|entry| entry.1 != T::ZERO);
            if let (Some((j, value)), None) = (entries.next(), entries.next()) {
                let sign = of(self.row_lower[row], self.row_upper[row]);
                signs[j] = signs[j].or(sign.map(|sign| if value < T::ZERO { -sign } else { sign }));
            }
        }
        signs
    }

    fn bounded_above(
        &self,
        row: usize,
        mut entries: Vec<(usize, usize, T)>,
        signs: &[Option<T>],
        warnings: &mut Vec<String>,
    ) -> Result<Curved<T>> {
        let name = format!("the quadratic row {}", label(&self.row_names, row));
        let refusal = |reason| format!("{name} is not convex: {reason}");
        let (lower, upper) = (self.row_lower[row], self.row_upper[row]);
        let (sign, limit, reason) = match (lower == -T::INFINITY, upper == T::INFINITY) {
            (true, _) => (T::ONE, upper, "it is bounded above, and its matrix has a negative eigenvalue"),
            (_, true) => (-T::ONE, -lower, "it is bounded below, and its matrix has a positive eigenvalue"),
            _ => return Err(Error::hypothesis(refusal("it is an equality, or bounded on both sides"))),
        };
        if limit == T::INFINITY {
            // A row with no side constrains nothing, whatever its curvature.
            entries.clear();
        }
        entries.iter_mut().for_each(|entry| entry.2 *= sign);
        let refusal = refusal(reason) + "; a cone such as x² + y² ≤ t² needs t ≥ 0";
        let mut convex =
            |hessian: &Matrix<T>, linear| convexity::convex(hessian, linear, &name, &refusal, warnings);
        let semidefinite = |block: &Matrix<T>| Some(convex(block, vec![T::ZERO; block.rows()]).ok()?.hessian);
        if self.matrix.row(row).iter().all(|entry| entry.1 == T::ZERO)
            && let Some(entries) = cone_row::cone(&entries, limit, signs, semidefinite)
        {
            return Ok(Curved::Cone(entries));
        }
        let (columns, mut linear) = (self.cost.len(), vec![T::ZERO; self.cost.len()]);
        self.matrix.row(row).add_to(&mut linear, sign);
        Ok(Curved::Convex {
            sign,
            function: convex(&Matrix::from_triplets(columns, columns, entries)?, linear)?,
            limit,
        })
    }
}

/// A quadratic row, in a form that is convex.
enum Curved<T> {
    /// `function ≤ limit`, once the row is multiplied by `sign`.
    Convex { sign: T, function: Quadratic<T>, limit: T },
    /// The entries of a second-order cone.
    Cone(Vec<Affine>),
}

/// The name at this position, or else the position.
fn label(names: &[String], position: usize) -> String {
    names.get(position).map_or_else(|| position.to_string(), |name| name.escape_debug().to_string())
}

/// [`Interval::new`], with an error in the user's own names.
fn interval<T: Real>(
    what: &str,
    names: &[String],
    lower: Vec<T>,
    upper: Vec<T>,
    place: impl Fn(usize) -> usize,
) -> Result<Interval<T>> {
    match (0..lower.len()).find(|&k| !(lower[k] < T::INFINITY && upper[k] > -T::INFINITY)) {
        Some(k) => {
            let range = format!("has no finite value in its range [{}, {}]", lower[k], upper[k]);
            Err(Error::invalid(format!("{what} {}", label(names, place(k))), range))
        }
        None => Interval::new(lower, upper),
    }
}
