//! Leaving out the variables that appear in no row and are best at zero.

use super::Transform;
use crate::problem::{Pair, Problem, Terms};
use crate::real::Real;

/// Fewer idle variables than this are not worth leaving out.
const LEAST_IDLE: usize = 500;

#[derive(Debug)]
pub(super) struct WithoutIdle {
    kept: Vec<usize>,
    variables: usize,
}

impl WithoutIdle {
    /// `None` unless that leaves out many.
    pub(super) fn of<T: Real>(terms: &Terms<T>) -> Option<Self> {
        let rests_at_zero = |j: usize| terms.regularizer.pieces[j].prox(-terms.linear[j], T::ONE) == T::ZERO;
        let is_busy = |&j: &usize| j == 0 || terms.matrix.column_length(j) > 0 || !rests_at_zero(j);
        let variables = terms.linear.len();
        let kept: Vec<usize> = (0..variables).filter(is_busy).collect();
        let is_simple =
            terms.quadratic.is_none() && terms.is_matrix_form() && terms.regularizer.joints.is_empty();
        (is_simple && kept.len() + LEAST_IDLE <= variables).then_some(Self { kept, variables })
    }

    fn pick<V: Copy>(&self, all: &[V]) -> Vec<V> {
        self.kept.iter().map(|&j| all[j]).collect()
    }
}

impl<T: Real> Transform<T> for WithoutIdle {
    fn apply(&self, problem: &Problem<T>) -> Problem<T> {
        let mut terms = problem.terms().clone();
        terms.matrix = terms.matrix.keeping_columns(&self.kept);
        terms.regularizer.pieces = self.pick(&terms.regularizer.pieces);
        (terms.linear, terms.ridge) = (self.pick(&terms.linear), self.pick(&terms.ridge));
        Problem::from_terms(terms)
    }

    fn forward(&self, pair: Pair<T>) -> Pair<T> {
        Pair { x: self.pick(&pair.x), ..pair }
    }

    fn postsolve(&self, pair: Pair<T>) -> Pair<T> {
        let mut x = vec![T::ZERO; self.variables];
        self.kept.iter().zip(&pair.x).for_each(|(&j, &entry)| x[j] = entry);
        Pair { x, ..pair }
    }

    fn postsolve_gradient(&self, gradient: Pair<T>) -> Pair<T> {
        self.postsolve(gradient)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Matrix;
    use crate::function::{Ball, Interval, L1, Quadratic, QuadraticMap};
    use crate::problem::samples::assert_close;

    /// Variable 3 is in a row, and 5 has a cost that moves it from zero. The first is always kept.
    fn mostly_idle(idle: usize) -> crate::ProblemBuilder<f64> {
        let n = idle + 3;
        let costs: Vec<f64> = (0..n).map(|j| if j == 5 { -7.0 } else { 0.3 }).collect();
        let row = Matrix::from_triplets(1, n, [(0, 3, 9.0)]).unwrap();
        let builder = Problem::builder(n).smooth(Quadratic::linear(costs)).loss(row, L1::new(3.0).unwrap());
        builder.regularizer_on(1..n, Interval::non_negative(n - 1))
    }

    #[test]
    fn many_idle_variables_are_left_out_unless_something_may_couple_them() {
        let busy = |builder: crate::ProblemBuilder<f64>| {
            WithoutIdle::of(builder.build().unwrap().terms()).map(|transform| transform.kept)
        };
        let (n, many) = (LEAST_IDLE + 3, || mostly_idle(LEAST_IDLE));
        assert_eq!((busy(many()), busy(mostly_idle(LEAST_IDLE - 1))), (Some(vec![0, 3, 5]), None));
        let map = QuadraticMap::new([Quadratic::linear(vec![3.0; n])]).unwrap();
        let corner = Matrix::from_triplets(n, n, [(7, 7, 3.0)]).unwrap();
        assert_eq!(busy(many().nonlinear_constraint(map, Interval::at_most([3.0]))), None);
        assert_eq!(busy(many().smooth(Quadratic::new(corner, vec![0.0; n]).unwrap())), None);
        assert_eq!(busy(many().regularizer_on(0..1, Ball::new(3.0).unwrap())), None);
    }

    #[test]
    fn a_problem_without_its_idle_variables_has_the_same_objective() {
        let problem = mostly_idle(LEAST_IDLE).ridge(3.0).build().unwrap();
        let (transform, mut x) = (WithoutIdle::of(problem.terms()).unwrap(), vec![0.0; problem.variables()]);
        (x[0], x[3], x[5]) = (3.0, 5.0, 7.0);
        let entered = transform.forward(Pair { x: x.clone(), multipliers: vec![0.0] });
        assert_eq!(entered.x.len(), 3);
        assert_close(&transform.postsolve(entered.clone()).x, &x, 1e-14);
        assert_close(&[transform.apply(&problem).objective(&entered.x)], &[problem.objective(&x)], 1e-12);
    }
}
