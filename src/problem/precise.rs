//! A problem's rows and gradient in twice the digits of `f64`, each with a bound on its error.

use super::Terms;
use crate::linalg::{Matrix, Precise, vector};
use crate::real::{F128, Real};

/// A function that is known only by its code is trusted to this many roundings of what it returns.
const TRUSTED_ROUNDINGS: f64 = 4.0;

/// How far rounding may move a result of this size, in code that is not ours to sum.
pub(crate) fn trusted_rounding<T: Real>(size: T) -> f64 {
    TRUSTED_ROUNDINGS * T::EPSILON.to_f64() * size.to_f64().abs()
}

fn trusted<T: Real>(value: T) -> Precise {
    Precise::within(value, trusted_rounding(value))
}

fn row_times<T: Real>(matrix: &Matrix<T>, i: usize, x: &[F128]) -> Precise {
    let mut sum = Precise::default();
    sum.add_dot(matrix.row(i), x);
    sum
}

/// ½⟨x, Qx⟩.
fn half_square<T: Real>(hessian: &Matrix<T>, x: &[F128]) -> Precise {
    let mut sum = Precise::default();
    for j in (0..x.len()).filter(|&j| !hessian.row(j).is_empty()) {
        sum.add_multiple(x[j].half(), &row_times(hessian, j, x));
    }
    sum
}

fn quadratic_value<T: Real>(hessian: Option<&Matrix<T>>, linear: &[T], constant: T, x: &[F128]) -> Precise {
    let mut sum = hessian.map_or_else(Precise::default, |hessian| half_square(hessian, x));
    sum.add(constant);
    linear.iter().zip(x).filter(|term| *term.0 != T::ZERO).for_each(|(&cost, &x)| sum.add_product(cost, x));
    sum
}

impl<T: Real> Terms<T> {
    /// The value of each row from `first` on. No row that is nonlinear, or has a tail, may come before it.
    pub(crate) fn precise_rows(&self, first: usize, x: &[F128]) -> Vec<Precise> {
        let mut rows: Vec<_> = (first..self.matrix.rows()).map(|i| row_times(&self.matrix, i, x)).collect();
        for curved in &self.curved {
            let mut values = vec![T::ZERO; curved.rows.len()];
            curved.map.evaluate(&vector::cast(x), &mut values);
            for (i, value) in curved.rows.clone().zip(values) {
                rows[i - first] = self.quadratic_row(i).map_or(trusted(value), |row| {
                    quadratic_value(Some(&row.hessian), &row.linear, row.constant, x)
                });
            }
        }
        self.tails.iter().for_each(|tails| tails.add_to_rows(&mut rows[self.fit.len() - first..], x));
        rows
    }

    /// The terms of f that have no rows.
    pub(crate) fn precise_rowless_value(&self, x: &[F128]) -> Precise {
        let mut sum = quadratic_value(self.quadratic.as_ref(), &self.linear, self.constant, x);
        self.opaque.iter().for_each(|term| sum.add_multiple(1.0, &trusted(term.value(&vector::cast(x)))));
        sum
    }

    /// These entries, in increasing order, of q = ∇f(x) + ∇p(x)λ, where the rows, f's included, have these slopes.
    pub(crate) fn precise_gradient(&self, columns: &[usize], x: &[F128], duals: &[F128]) -> Vec<Precise> {
        let mut sums = self.matrix.precise_columns(columns, duals);
        for (sum, &j) in sums.iter_mut().zip(columns) {
            sum.add(self.linear[j]);
            self.quadratic.iter().for_each(|quadratic| sum.add_dot(quadratic.row(j), x));
        }
        self.tails
            .iter()
            .for_each(|tails| tails.add_to_gradient(&mut sums, columns, &duals[self.fit.len()..]));
        if self.is_matrix_form() {
            return sums;
        }
        let mut add_given = |add_gradient: &dyn Fn(&[T], &mut [T])| {
            let mut given = vec![T::ZERO; x.len()];
            add_gradient(&vector::cast(x), &mut given);
            sums.iter_mut().zip(columns).for_each(|(sum, &j)| sum.add_multiple(1.0, &trusted(given[j])));
        };
        self.opaque.iter().for_each(|term| add_given(&|x, gradient| term.add_gradient(x, gradient)));
        for curved in self.curved.iter().filter(|curved| curved.map.as_quadratic().is_none()) {
            let weights: Vec<T> = vector::cast(&duals[curved.rows.clone()]);
            add_given(&|x, gradient| curved.map.add_gradient(x, &weights, gradient));
        }
        // An operator's product may have cancelled, so its rounding goes by the sizes of the entries.
        for (rows, operator) in self.operators() {
            let weighted =
                duals[rows].iter().zip(&*operator.levels[0]).map(|(slope, level)| slope.to_f64() * level);
            let (length, size) =
                (vector::norm(&Vec::from_iter(weighted)) / operator.levels[0][0], operator.size_of_entries());
            for (sum, &j) in sums.iter_mut().zip(columns) {
                let terms = length * size(0, j).to_f64();
                (sum.terms, sum.error) = (sum.terms + terms, sum.error + T::EPSILON.to_f64() * terms);
            }
        }
        let curved_rows = self.curved.iter().flat_map(|curved| curved.rows.clone());
        for (slope, row) in curved_rows.filter_map(|i| Some((duals[i], self.quadratic_row(i)?))) {
            for (sum, &j) in sums.iter_mut().zip(columns) {
                let mut partial = row_times(&row.hessian, j, x);
                partial.add(row.linear[j]);
                sum.add_multiple(slope, &partial);
            }
        }
        sums
    }

    /// The value at 0 of the tangent at `x` to ⟨slopes, rows⟩ plus the terms of f that have no rows.
    pub(crate) fn precise_tangent_at_zero(&self, x: &[F128], duals: &[F128]) -> Precise {
        let mut sum = Precise::within(self.constant, 0.0);
        self.quadratic.iter().for_each(|quadratic| sum.add_multiple(-1.0, &half_square(quadratic, x)));
        self.tails.iter().for_each(|tails| tails.add_to_tangent(&mut sum, &duals[self.fit.len()..]));
        if self.is_matrix_form() {
            return sum;
        }
        let (point, mut gradient) = (vector::cast(x), vec![T::ZERO; x.len()]);
        for term in &self.opaque {
            sum.add_multiple(1.0, &trusted(term.value(&point)));
            term.add_gradient(&point, &mut gradient);
        }
        for curved in self.nonlinear() {
            let (weights, mut values) = (&duals[curved.rows.clone()], vec![T::ZERO; curved.rows.len()]);
            if let Some(map) = curved.map.as_quadratic() {
                for (k, &weight) in weights.iter().enumerate() {
                    sum.add_product(weight, map.output(k).constant);
                    sum.add_multiple(-weight, &half_square(&map.output(k).hessian, x));
                }
                continue;
            }
            curved.map.evaluate(&point, &mut values);
            weights.iter().zip(values).for_each(|(&weight, value)| sum.add_multiple(weight, &trusted(value)));
            curved.map.add_gradient(&point, &vector::cast(weights), &mut gradient);
        }
        point.into_iter().zip(gradient).for_each(|(x, partial)| sum.add_multiple(-x, &trusted(partial)));
        sum
    }
}
