//! What an inner solver keeps from one subproblem to the next.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use super::Limits;
use crate::linalg::{Matrix, Random};
use crate::problem::Problem;
use crate::real::Real;

/// Is told the number of each interior-point step, and the relative error before it.
#[derive(Clone)]
pub(crate) struct Listener(pub(crate) Arc<dyn Fn(usize, f64) + Send + Sync>);

impl fmt::Debug for Listener {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Listener")
    }
}

/// The random stream of a solve, and what its solver has worked out about the problem.
#[derive(Debug)]
pub struct Context {
    random: Random,
    memory: Option<Box<dyn Any + Send>>,
    /// The memory of an earlier solve, of which a solver may reuse parts.
    inheritance: Option<Box<dyn Any + Send>>,
    pub(crate) limits: Limits,
    /// The tolerance of the certificate that this subproblem alone should earn, or zero.
    pub(crate) tolerance: f64,
    /// Whether the next subproblem is centred on the solution of a nearby problem.
    pub(crate) is_warm: bool,
    pub(crate) listener: Option<Listener>,
    /// The multiply-adds of an interior step's factor, which its count of products leaves out.
    pub(crate) factor_cost: f64,
}

impl Context {
    /// A fresh context. The same seed gives the same iterates.
    pub fn new(seed: u64) -> Self {
        Self {
            random: Random::new(seed),
            memory: None,
            inheritance: None,
            limits: Limits::default(),
            tolerance: 0.0,
            is_warm: false,
            listener: None,
            factor_cost: 0.0,
        }
    }

    /// The generator that all of a solver's draws have to come from.
    pub fn random(&mut self) -> &mut Random {
        &mut self.random
    }

    pub(crate) fn inheriting(self, earlier: Option<Self>) -> Self {
        Self { inheritance: earlier.and_then(|earlier| earlier.memory), ..self }
    }

    /// What was last `prepared` in an earlier solve, if it has this type.
    pub(crate) fn inherited<T: Real, V: 'static>(&mut self) -> Option<V> {
        Some(self.inheritance.take()?.downcast::<(Problem<T>, V)>().ok()?.1)
    }

    /// The value that `prepare` made when this problem was first seen, and the generator.
    pub(crate) fn prepared<T: Real, V: Send + 'static>(
        &mut self,
        problem: &Problem<T>,
        prepare: impl FnOnce() -> V,
    ) -> (&mut V, &mut Random) {
        self.remembered(problem, Problem::is, prepare)
    }

    /// The same for a value that depends on the matrix alone, which then lasts along a path of problems.
    pub(crate) fn of_matrix<T: Real, V: Send + 'static>(
        &mut self,
        matrix: &Matrix<T>,
        prepare: impl FnOnce() -> V,
    ) -> &mut V {
        self.remembered(matrix, Matrix::is, prepare).0
    }

    fn remembered<Owner: Clone + Send + 'static, V: Send + 'static>(
        &mut self,
        owner: &Owner,
        is: fn(&Owner, &Owner) -> bool,
        prepare: impl FnOnce() -> V,
    ) -> (&mut V, &mut Random) {
        let known = self.memory.as_ref().and_then(|memory| memory.downcast_ref::<(Owner, V)>());
        if !known.is_some_and(|(known, _)| is(known, owner)) {
            self.memory = None;
        }
        let memory = self.memory.get_or_insert_with(|| Box::new((owner.clone(), prepare())));
        let (_, value) =
            memory.downcast_mut::<(Owner, V)>().expect("memory of another type was just dropped");
        (value, &mut self.random)
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;

    #[test]
    fn a_preparation_is_kept_for_one_problem_and_one_type() {
        let [first, second] = [3, 3].map(|variables| Problem::<f64>::builder(variables).build().unwrap());
        let mut context = Context::new(0);
        assert_eq!(*context.prepared(&first, || 5).0, 5);
        assert_eq!(*context.prepared(&first.clone(), || 6).0, 5);
        assert_eq!(*context.prepared(&second, || 7).0, 7);
        assert_eq!(*context.prepared(&second, || "text").0, "text");
    }

    #[test]
    fn the_stream_follows_the_seed_and_goes_on_between_calls() {
        let (mut context, mut expected) = (Context::new(7), Random::new(7));
        for _ in 0..3 {
            assert_eq!(context.random().next_u64(), expected.next_u64());
        }
    }
}
