//! Leaving out the rows that constrain nothing, and the variables that appear nowhere.

use super::Transform;
use crate::function::Piece;
use crate::linalg::vector;
use crate::problem::{BlockSum, Pair, Problem, Terms};
use crate::real::Real;

/// Fewer idle variables than this are not worth leaving out.
const LEAST_IDLE: usize = 500;

#[derive(Debug)]
pub(super) struct Compaction<T> {
    rows: Vec<usize>,
    columns: Vec<usize>,
    /// Zero multipliers, and the values of the variables that are left out.
    rest: Pair<T>,
}

fn picked<V: Copy>(all: &[V], kept: &[usize]) -> Vec<V> {
    kept.iter().map(|&k| all[k]).collect()
}

impl<T: Real> Compaction<T> {
    /// Without a reduced program's free rows and unused fixed variables. `None` if it has a nonlinear row.
    pub(super) fn of(problem: &Problem<T>) -> Option<Self> {
        let terms = Some(problem.terms()).filter(|terms| terms.curved.is_empty())?;
        let in_joint = terms.outer.in_joint();
        // Read by rows, so that a matrix about to be replaced is not transposed.
        let mut is_used = vec![false; problem.variables()];
        for i in 0..terms.matrix.rows() {
            terms.matrix.row(i).indices.iter().for_each(|&j| is_used[j as usize] = true);
        }
        let is_needed = |j: usize| {
            let costs = terms.linear[j] != T::ZERO
                || terms.ridge[j] > T::ZERO
                || terms.quadratic.as_ref().is_some_and(|own| !own.row(j).is_empty());
            j == 0 || costs || !terms.regularizer.pieces[j].is_equality() || is_used[j]
        };
        Some(Self {
            rows: vector::places_where(in_joint.len(), |i| {
                in_joint[i] || terms.outer.pieces[i] != Piece::FREE
            }),
            columns: vector::places_where(problem.variables(), is_needed),
            rest: Pair { x: problem.origin(), multipliers: vec![T::ZERO; in_joint.len()] },
        })
    }

    /// Without the variables that are in no row and are best at zero. `None` unless there are many.
    pub(super) fn of_idle(terms: &Terms<T>) -> Option<Self> {
        let rests_at_zero = |j: usize| terms.regularizer.pieces[j].prox(-terms.linear[j], T::ONE) == T::ZERO;
        let is_busy = |j: usize| j == 0 || terms.matrix.column_length(j) > 0 || !rests_at_zero(j);
        let (n, d) = (terms.linear.len(), terms.outer.pieces.len());
        let columns = vector::places_where(n, is_busy);
        let is_simple =
            terms.quadratic.is_none() && terms.is_matrix_form() && terms.regularizer.joints.is_empty();
        (is_simple && columns.len() + LEAST_IDLE <= n).then(|| Self {
            rows: (0..d).collect(),
            columns,
            rest: Pair { x: vec![T::ZERO; n], multipliers: vec![T::ZERO; d] },
        })
    }

    fn scattered(&self, kept: Pair<T>, mut whole: Pair<T>) -> Pair<T> {
        self.columns.iter().zip(kept.x).for_each(|(&j, entry)| whole.x[j] = entry);
        self.rows.iter().zip(kept.multipliers).for_each(|(&i, entry)| whole.multipliers[i] = entry);
        whole
    }
}

impl<T: Real> Transform<T> for Compaction<T> {
    fn apply(&self, problem: &Problem<T>) -> Problem<T> {
        let terms = problem.terms();
        let joints = terms
            .outer
            .joints
            .iter()
            .map(|joint| joint.moved(|i| self.rows.partition_point(|&kept| kept < i)));
        let first = terms.fit.len();
        let rows = Vec::from_iter((0..first).chain(self.rows.iter().map(|i| first + i)));
        Problem::from_terms(Terms {
            matrix: terms.matrix.submatrix(&rows, &self.columns),
            norms: Default::default(),
            quadratic: terms
                .quadratic
                .as_ref()
                .map(|quadratic| quadratic.submatrix(&self.columns, &self.columns)),
            linear: picked(&terms.linear, &self.columns),
            ridge: picked(&terms.ridge, &self.columns),
            regularizer: BlockSum {
                pieces: picked(&terms.regularizer.pieces, &self.columns),
                joints: Vec::new(),
            },
            outer: BlockSum { pieces: picked(&terms.outer.pieces, &self.rows), joints: joints.collect() },
            ..terms.clone()
        })
    }

    fn forward(&self, pair: Pair<T>) -> Pair<T> {
        Pair { x: picked(&pair.x, &self.columns), multipliers: picked(&pair.multipliers, &self.rows) }
    }

    fn postsolve(&self, pair: Pair<T>) -> Pair<T> {
        self.scattered(pair, self.rest.clone())
    }

    /// g cancels the partial derivative of a variable that is left out.
    fn postsolve_gradient(&self, gradient: Pair<T>) -> Pair<T> {
        self.scattered(gradient, Pair { x: vec![T::ZERO; self.rest.x.len()], ..self.rest.clone() })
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
            Compaction::of_idle(builder.build().unwrap().terms()).map(|transform| transform.columns)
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
        let (transform, mut x) =
            (Compaction::of_idle(problem.terms()).unwrap(), vec![0.0; problem.variables()]);
        (x[0], x[3], x[5]) = (3.0, 5.0, 7.0);
        let entered = transform.forward(Pair { x: x.clone(), multipliers: vec![0.0] });
        assert_eq!(entered.x.len(), 3);
        assert_close(&transform.postsolve(entered.clone()).x, &x, 1e-14);
        assert_close(&[transform.apply(&problem).objective(&entered.x)], &[problem.objective(&x)], 1e-12);
    }
}
