//! A statement at fixed parameters as a semidefinite program, solved by this crate's own solver.
//!
//! The variables are the weights of a proof. The multipliers are a worst case: the unknown numbers, and the inner
//! products of the unknown vectors. Nothing rests on either, since the checker or a concrete problem has the last word.

use std::ops::ControlFlow::{Break, Continue};

use super::content::Content;
use super::form::{Form, Term};
use super::sample::value;
use super::scope::{ONE, Space};
use crate::function::SemidefiniteCone;
use crate::linalg::eigen::Eigen;
use crate::linalg::vector::{dot, norm};
use crate::model::{Cone, ConeProgram};
use crate::{Matrix, Solver, Step};

const TOLERANCE: f64 = 1e-9;
/// A solve that ends at a limit is still used, if it came this close.
const USABLE: f64 = 1e-5;
const MOST_STEPS: usize = 100;
/// Beside vectors of length 1.
const LARGEST_NUMBER: f64 = 10.0;

/// Values for the parameters and the unknowns of a statement.
#[derive(Clone, Debug)]
pub(crate) struct Example {
    pub(crate) parameters: Vec<f64>,
    pub(crate) vectors: Vec<Vec<f64>>,
    pub(crate) numbers: Vec<f64>,
}

/// Forms as columns: the numbers, then a packed symmetric matrix.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub(super) numbers: usize,
    pub(super) order: usize,
}

/// A variable: its column, its cost and its least value.
pub(super) type Variable = (Vec<f64>, f64, f64);

pub(super) struct Optimum {
    pub(super) cost: f64,
    pub(super) weights: Vec<f64>,
    /// The solver's measure of how far it is from optimal.
    pub(super) error: f64,
    multipliers: Vec<f64>,
}

impl Layout {
    pub(super) fn of(content: &Content) -> Self {
        Self { numbers: content.scope.numbers.len(), order: content.scope.vectors.len() }
    }

    fn cone(self) -> SemidefiniteCone {
        SemidefiniteCone::new(self.order)
    }

    pub(super) fn entry(self, column: &[f64], i: usize, j: usize) -> f64 {
        let (place, factor) = self.cone().place::<f64>(i, j);
        column[self.numbers + place] / factor
    }

    /// The column of the matrix with these entries.
    pub(super) fn matrix(self, entry: &dyn Fn(usize, usize) -> f64) -> Vec<f64> {
        let mut column = vec![0.0; self.numbers + self.cone().packed_len()];
        for (i, j) in (0..self.order).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let (place, factor) = self.cone().place::<f64>(i, j);
            column[self.numbers + place] = factor * entry(i, j);
        }
        column
    }

    pub(super) fn column(self, form: &Form, at: &[f64], sign: f64) -> Vec<f64> {
        let of = |term| form.coefficient(term).map_or(0.0, |coefficient| sign * value(coefficient, at));
        let mut column = self.matrix(&|i, j| of(Term::product(i, j)) / if i == j { 1.0 } else { 2.0 });
        (0..self.numbers).for_each(|k| column[k] = of(Term::Number(k)));
        column
    }

    /// The vectors whose square is in one of the columns.
    pub(super) fn squared(self, base: &[f64], variables: &[Variable]) -> Vec<usize> {
        let columns = || variables.iter().map(|(column, ..)| &column[..]).chain([base]);
        (0..self.order).filter(|&i| columns().any(|column| self.entry(column, i, i) != 0.0)).collect()
    }

    /// The least cost at which `base` plus the weighted columns has no numbers left, and a semidefinite matrix.
    pub(super) fn solve(self, base: Vec<f64>, variables: &[Variable]) -> Option<Optimum> {
        // A vector with no square has to cancel. Left in the cone, it would leave that no interior point to reach.
        let present = self.squared(&base, variables);
        let cone = SemidefiniteCone::new(present.len());
        let mut in_cone = vec![0; cone.packed_len()];
        for (a, b) in (0..present.len()).flat_map(|a| (0..=a).map(move |b| (a, b))) {
            in_cone[cone.place::<f64>(a, b).0] =
                self.numbers + self.cone().place::<f64>(present[a], present[b]).0;
        }
        let mut rows: Vec<usize> = (0..base.len()).filter(|row| !in_cone.contains(row)).collect();
        rows.retain(|&row| base[row] != 0.0 || variables.iter().any(|(column, ..)| column[row] != 0.0));
        let cones = [
            (!rows.is_empty()).then_some(Cone::Zero(rows.len())),
            (!present.is_empty()).then_some(Cone::Semidefinite(present.len())),
        ];
        rows.extend(in_cone);

        let matrix = Matrix::from_fn(rows.len(), variables.len(), |i, k| -variables[k].0[rows[i]]);
        let (cost, lower) = variables.iter().map(|&(_, cost, least)| (cost, least)).unzip();
        let side = rows.iter().map(|&row| base[row]).collect();
        let program = ConeProgram {
            lower,
            ..ConeProgram::new(cost, matrix, side, cones.into_iter().flatten().collect())
        };
        // These programs often have no interior, and so no status. Only the point is used.
        let solver = Solver::new().tolerance(TOLERANCE).reach(1.0).max_outer(MOST_STEPS);
        let until_near =
            |step: &Step<f64>| if step.error < 10.0 * TOLERANCE { Break(()) } else { Continue(()) };
        let model = program.model().ok()?;
        let found = model.answer(solver.solve_observed(model.problem(), until_near).ok()?).solution;
        let mut multipliers = vec![0.0; base.len()];
        rows.iter().zip(found.multipliers).for_each(|(&row, multiplier)| multipliers[row] = multiplier);
        found.ray.is_none().then_some(Optimum {
            cost: found.objective,
            weights: found.x,
            error: found.error,
            multipliers,
        })
    }
}

/// The most by which the `slack` falls below zero, on short vectors at which the facts in `support` hold.
///
/// Those that a counter-example is checked for have to hold with `room` to spare. The weights start with those of the facts.
pub(super) fn excess(
    content: &Content,
    slack: &Form,
    support: &[usize],
    at: &[f64],
    room: f64,
) -> Option<Optimum> {
    let layout = Layout::of(content);
    let facts = support.iter().map(|&place| &content.facts[place]);
    let mut variables: Vec<Variable> = facts
        .map(|fact| {
            (
                layout.column(&fact.form, at, -1.0),
                if content.is_checked(fact.ground) { -room } else { 0.0 },
                0.0,
            )
        })
        .collect();
    // Unknowns that nothing here mentions stay out of the program.
    let base = layout.column(slack, at, 1.0);
    let is_seen = |i: usize| {
        let mut columns = variables.iter().map(|(column, ..)| column).chain([&base]);
        columns.any(|column| (0..layout.order).any(|j| layout.entry(column, i, j) != 0.0))
    };
    let seen: Vec<bool> = (0..layout.order).map(is_seen).collect();
    variables.push((layout.matrix(&|i, j| f64::from(i == j && seen[i])), 1.0, 0.0));
    for (k, sign) in (0..layout.numbers).flat_map(|k| [(k, 1.0), (k, -1.0)]) {
        variables.push((layout.column(&Form::unknown(Term::Number(k)), at, sign), LARGEST_NUMBER, 0.0));
    }
    if seen[ONE] && room > 0.0 {
        variables.push((layout.column(&Form::unknown(Term::Product(ONE, ONE)), at, -1.0), -room.sqrt(), 0.0));
    }
    layout.solve(base, &variables).filter(|found| found.error <= USABLE)
}

impl Optimum {
    /// Vectors that have the worst case's inner products, in as few dimensions as will do.
    pub(super) fn example(&self, content: &Content, at: &[f64]) -> Example {
        let (layout, unknowns) = (Layout::of(content), &content.scope.vectors);
        let mut vectors = vec![Vec::new(); unknowns.len()];
        for space in [Space::Primal, Space::Dual, Space::Scalar] {
            let places: Vec<usize> = (0..unknowns.len()).filter(|&i| unknowns[i].1 == space).collect();
            let eigen = Eigen::of(places.len(), |i, j| layout.entry(&self.multipliers, places[i], places[j]));
            let largest = eigen.values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            for (k, &value) in
                eigen.values.iter().enumerate().filter(|&(_, &value)| value > TOLERANCE || value == largest)
            {
                places
                    .iter()
                    .zip(eigen.vector(k))
                    .for_each(|(&i, entry)| vectors[i].push(entry * value.max(0.0).sqrt()));
            }
        }
        // The program lets scalars be vectors. Each is taken along the scalar 1, which sets the unit of all else.
        let scalars = || (0..unknowns.len()).filter(|&i| unknowns[i].1 == Space::Scalar);
        let has_one = norm(&vectors[ONE]) > TOLERANCE.sqrt();
        let longest = scalars().max_by(|&i, &j| norm(&vectors[i]).total_cmp(&norm(&vectors[j])));
        let line = vectors[longest.filter(|_| !has_one).unwrap_or(ONE)].clone();
        scalars()
            .for_each(|i| vectors[i] = vec![dot(&vectors[i], &line) / norm(&line).max(f64::MIN_POSITIVE)]);
        let unit = if has_one { norm(&line) } else { 1.0 };
        vectors.iter_mut().flatten().for_each(|entry| *entry /= unit);
        let numbers =
            self.multipliers[..layout.numbers].iter().map(|number| number / (unit * unit)).collect();
        Example { parameters: at.to_vec(), vectors, numbers }
    }
}
