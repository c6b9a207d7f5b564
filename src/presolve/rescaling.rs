//! A scaling, as a transform.

use std::sync::Arc;

use super::Transform;
use crate::function::{ConvexMap, RowLoss};
use crate::problem::{Curved, Pair, Problem, Scaling, Terms};
use crate::real::Real;

fn each<T: Real>(values: Vec<T>, scaling: &[T], convert: impl Fn(T, T) -> T) -> Vec<T> {
    values.into_iter().zip(scaling).map(|(value, &unit)| convert(value, unit)).collect()
}

impl<T: Real> Transform<T> for Scaling<T> {
    fn apply(&self, problem: &Problem<T>) -> Problem<T> {
        let (terms, columns, weight) = (problem.terms(), &self.columns, self.objective);
        if !terms.is_rescalable() {
            return problem.clone();
        }
        let (mut rows, fit): (Vec<T>, Vec<RowLoss<T>>) =
            terms.fit.iter().map(|loss| loss.weighted(weight)).unzip();
        rows.extend_from_slice(&self.rows);
        let inverse_rows: Vec<T> = self.rows.iter().map(|scale| scale.recip()).collect();
        let rescaled_map = |curved: &Curved<T>| {
            let map: Arc<dyn ConvexMap<T>> = match curved.map.as_operator() {
                Some(operator) => Arc::new(operator.scaled(&rows[curved.rows.clone()], columns)),
                None => Arc::new(curved.map.as_quadratic()?.rescaled(&rows[curved.rows.clone()], columns)),
            };
            Some(Curved { rows: curved.rows.clone(), map })
        };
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
            curved: terms.curved.iter().filter_map(rescaled_map).collect(),
            has_rounded_rows: false,
            tails: None,
            norms: Default::default(),
        })
    }

    fn forward(&self, pair: Pair<T>) -> Pair<T> {
        Pair {
            x: each(pair.x, &self.columns, |x, unit| x / unit),
            multipliers: each(pair.multipliers, &self.rows, |y, unit| y * self.objective / unit),
        }
    }

    fn postsolve(&self, pair: Pair<T>) -> Pair<T> {
        Pair {
            x: each(pair.x, &self.columns, |x, unit| x * unit),
            multipliers: each(pair.multipliers, &self.rows, |y, unit| y * unit / self.objective),
        }
    }

    fn postsolve_gradient(&self, gradient: Pair<T>) -> Pair<T> {
        Pair {
            x: each(gradient.x, &self.columns, |slope, unit| slope / (self.objective * unit)),
            multipliers: each(gradient.multipliers, &self.rows, |row, unit| row / unit),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Subproblem;
    use crate::problem::mixed;
    use crate::problem::samples::{assert_close, subproblem};

    /// Constant over the joint blocks of the mixed problem.
    fn odd_units() -> Scaling<f64> {
        Scaling {
            columns: vec![3.0, 0.7, 5.0, 5.0, 0.3, 0.3, 7.0],
            rows: vec![0.9, 3.0, 7.0, 7.0, 0.6, 5.0, 0.4, 0.4, 6.0],
            objective: 11.0,
        }
    }

    #[test]
    fn the_rescaled_problem_has_the_same_objective_rows_and_lagrangian() {
        let (problem, scaling) = (mixed::problem(), odd_units());
        let (rescaled, start) = (scaling.apply(&problem), subproblem(&problem, 1.0, 1));
        let (x, multiplier) = (start.center(), start.center_multiplier());
        let pair = scaling.forward(Pair { x: x.to_vec(), multipliers: multiplier.to_vec() });
        let (left, Pair { x: entered, multipliers: entered_multiplier }) =
            (scaling.postsolve(pair.clone()), pair);
        assert_close(&left.x, x, 1e-15);
        assert_close(&left.multipliers, multiplier, 1e-15);

        assert_close(&[rescaled.objective(&entered)], &[11.0 * problem.objective(x)], 1e-12);
        let image: Vec<f64> =
            problem.image(x).iter().zip(&scaling.rows).map(|(row, unit)| row * unit).collect();
        assert_close(&rescaled.image(&entered), &image, 1e-13);
        let pairing = |problem: &Problem<f64>, x, y| problem.terms().outer.pairing(&problem.image(x), y);
        assert_close(
            &[pairing(&rescaled, &entered, &entered_multiplier)],
            &[11.0 * pairing(&problem, x, multiplier)],
            1e-12,
        );
    }

    #[test]
    fn the_primal_weight_multiplies_the_proximal_term() {
        let (problem, x) = (mixed::problem(), [0.3; 7]);
        let proximal_term = |scaling: Scaling<f64>| {
            let (rescaled, x) =
                (scaling.apply(&problem), scaling.forward(Pair { x: x.to_vec(), multipliers: vec![] }).x);
            let subproblem = Subproblem::new(&rescaled, [0.0; 7], [0.0; 9], 3.0).unwrap();
            subproblem.simple_value(&x) - rescaled.terms().regularizer_value(&x)
        };
        assert_close(
            &[proximal_term(odd_units().with_primal_weight(5.0)) / proximal_term(odd_units())],
            &[5.0],
            1e-12,
        );
    }
}
