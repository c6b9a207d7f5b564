//! Quadratic rows as second-order cones, which the interior solver can take.
//!
//! The square ½‖Rx‖² of a row gives way to a variable t, and ‖(t − h, √(2h)·Rx)‖ ≤ t + h keeps t above it, for any h > 0.
//! That changes nothing, since a nonlinear row's function never falls (Assumption 1).

use std::sync::Arc;

use super::Transform;
use crate::function::{Piece, Quadratic, SecondOrderCone};
use crate::linalg::gram_factor::{coupled, gram_factor};
use crate::linalg::{Matrix, vector};
use crate::problem::{Pair, Problem, Scaling, Terms};
use crate::real::Real;

/// The most that the cubes of the orders of the dense factors may add up to.
const MOST_CUBES: f64 = 1e9;

#[derive(Debug)]
struct Square<T> {
    /// Among the rows of h.
    row: usize,
    /// h: its size at a point of natural size, or the room that the rest of the row leaves it. The cone is roundest there.
    height: T,
    /// The factor's largest entry. The new variable is t over this, and so has the units of x.
    slope: T,
    /// √(2h)·R.
    factor: Vec<Vec<(usize, T)>>,
}

#[derive(Debug)]
pub(super) struct Epigraph<T> {
    variables: usize,
    multipliers: usize,
    squares: Vec<Square<T>>,
}

impl<T: Real> Epigraph<T> {
    pub(super) fn of(problem: &Problem<T>, scaling: &Scaling<T>) -> Option<Self> {
        let terms = problem.terms();
        let rows: Vec<(usize, &Quadratic<T>)> = (0..problem.multipliers())
            .filter_map(|row| Some((row, terms.quadratic_row(terms.fit.len() + row)?)))
            .collect();
        let cubes: f64 = rows.iter().map(|(_, own)| (coupled(&own.hessian).len() as f64).powi(3)).sum();
        if rows.is_empty() || !terms.is_at_most_quadratic() || cubes > MOST_CUBES {
            return None;
        }
        let square = |(row, own): (usize, &Quadratic<T>)| {
            let natural =
                scaling.columns.iter().enumerate().map(|(j, &unit)| own.hessian.diagonal(j) * unit * unit);
            let room = (terms.outer.pieces[row].right - own.constant).abs()
                + vector::sum_pairs(&own.linear, &scaling.columns, |cost, unit| cost.abs() * unit);
            let height = natural.sum::<T>().half().min(if room > T::ZERO { room } else { T::INFINITY });
            let (mut factor, scale) = (gram_factor(&own.hessian), (height + height).sqrt());
            factor.iter_mut().flatten().for_each(|(_, entry)| *entry *= scale);
            let slope = factor.iter().flatten().map(|(_, entry)| entry.abs()).reduce(T::max)?;
            Some(Square { row, height, slope, factor })
        };
        let squares: Vec<Square<T>> = rows.into_iter().filter_map(square).collect();
        squares.iter().all(|square| square.height > T::ZERO && square.height.is_finite()).then_some(Self {
            variables: problem.variables(),
            multipliers: problem.multipliers(),
            squares,
        })
    }
}

impl<T: Real> Transform<T> for Epigraph<T> {
    fn apply(&self, problem: &Problem<T>) -> Problem<T> {
        let (terms, order) = (problem.terms(), self.variables + self.squares.len());
        let (first, mut outer) = (terms.fit.len(), terms.outer.clone());
        let mut rows: Vec<Vec<(usize, T)>> = (0..terms.matrix.rows())
            .map(|i| match terms.quadratic_row(i) {
                Some(row) => row.linear.iter().copied().enumerate().filter(|own| own.1 != T::ZERO).collect(),
                None => terms.matrix.row(i).iter().collect(),
            })
            .collect();
        let constant = |i: usize| terms.quadratic_row(i).map_or(T::ZERO, |row| row.constant);
        let mut shift: Vec<T> = (first..rows.len()).map(|i| -constant(i)).collect();
        for (t, square) in (self.variables..).zip(&self.squares) {
            let own = (t, square.slope);
            rows[first + square.row].push(own);
            let start = shift.len();
            rows.extend([vec![own], vec![own]].into_iter().chain(square.factor.clone()));
            shift.extend([-square.height, square.height]);
            shift.resize(rows.len() - first, T::ZERO);
            outer.pieces.resize(shift.len(), Piece::FREE);
            outer.insert((start..shift.len()).collect(), Arc::new(SecondOrderCone), None);
        }
        let copied = |rows: usize, of: &dyn Fn(usize) -> Vec<(usize, T)>| {
            Matrix::assemble(rows, order, |i, push| of(i).into_iter().for_each(|(j, entry)| push(j, entry)))
        };
        let mut changed = Terms {
            matrix: copied(rows.len(), &|i| rows[i].clone()),
            quadratic: terms.quadratic.as_ref().map(|quadratic| {
                copied(order, &|j| {
                    if j < self.variables { quadratic.row(j).iter().collect() } else { Vec::new() }
                })
            }),
            outer: outer.shifted(&shift),
            curved: Vec::new(),
            ..terms.clone()
        };
        changed.linear.resize(order, T::ZERO);
        changed.ridge.resize(order, T::ZERO);
        changed.regularizer.pieces.resize(order, Piece::FREE);
        Problem::from_terms(changed)
    }

    /// Each t is its square, and its cone's multiplier the normal there that balances the row's own.
    fn forward(&self, pair: Pair<T>) -> Pair<T> {
        let Pair { mut x, mut multipliers } = pair;
        for Square { row, height, slope, factor } in &self.squares {
            let image: Vec<T> =
                factor.iter().map(|line| line.iter().map(|&(j, entry)| entry * x[j]).sum()).collect();
            let (t, share) =
                (vector::norm_squared(&image) / (T::of(4.0) * *height), multipliers[*row].half() / *height);
            x.push(t / *slope);
            multipliers
                .extend([-t - *height, t - *height].into_iter().chain(image).map(|entry| share * entry));
        }
        Pair { x, multipliers }
    }

    fn postsolve(&self, mut pair: Pair<T>) -> Pair<T> {
        pair.x.truncate(self.variables);
        pair.multipliers.truncate(self.multipliers);
        pair
    }
}
