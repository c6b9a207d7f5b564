//! The problem, the subproblem H_s that each outer step minimises, and the units that its sizes are measured in.

mod block_sum;
mod builder;
mod gradient;
mod lift;
#[cfg(test)]
pub(crate) mod mixed;
#[cfg(test)]
pub(crate) mod samples;

mod pair;
mod precise;
mod recession;
mod scaling;
mod smoothness;
mod subproblem;
mod tails;
mod terms;
mod work;

use std::sync::Arc;

pub(crate) use block_sum::{BlockSum, Joint, Widened};
pub use builder::ProblemBuilder;
pub(crate) use gradient::Gradient;
pub(crate) use lift::Lift;
pub(crate) use pair::Pair;
pub(crate) use precise::trusted_rounding;
pub(crate) use scaling::{Scaling, ScalingCache};
pub use subproblem::Subproblem;
pub(crate) use tails::Tails;
pub(crate) use terms::{Curved, Terms};
pub use work::Work;

use crate::linalg::vector;
use crate::real::Real;

/// Minimise f(x) + g(x) + h₁(p₁(x)) subject to p₂(x) ∈ K. Cheap to clone.
///
/// The multipliers are those of the losses h₁, in the order that they were added, and then those of
/// the constraints. Their sign is the paper's: the Lagrangian is f + g + ⟨λ, p(x)⟩ − h*(λ).
///
/// ```
/// use ipalm::function::{Interval, L1};
/// use ipalm::{Matrix, Problem};
///
/// let a = Matrix::from_rows(&[[1.0, 2.0]])?;
/// let problem = Problem::builder(2).regularizer(L1::new(1.0)?).constraint(&a, Interval::equal_to([2.0])).build()?;
/// assert_eq!(problem.objective(&[0.0, 1.0]), 1.0);
/// assert_eq!(problem.infeasibility(&[0.0, 0.0]), 2.0);
/// # Ok::<(), ipalm::Error>(())
/// ```
///
/// # Panics
///
/// As in indexing a slice, the methods that take a point panic unless it has an entry for each variable.
#[derive(Clone, Debug)]
pub struct Problem<T>(Arc<Terms<T>>);

impl<T: Real> Problem<T> {
    pub(crate) fn from_terms(terms: Terms<T>) -> Self {
        Self::from_same_rows(Terms { tails: None, ..terms })
    }

    /// Of terms whose rows and variables are still those that their tails belong to.
    pub(crate) fn from_same_rows(terms: Terms<T>) -> Self {
        Self(Arc::new(Terms { norms: Default::default(), ..terms }))
    }

    /// The same problem, whose rows were built from the coefficients that these tails were cut from.
    pub(crate) fn with_tails(self, tails: Tails) -> Self {
        if tails.0.is_empty() {
            return self;
        }
        Self::from_same_rows(Terms { tails: Some(Arc::new(tails)), ..self.terms().clone() })
    }

    #[inline]
    pub(crate) fn terms(&self) -> &Terms<T> {
        &self.0
    }

    /// Whether the objective may differ between two feasible points.
    pub(crate) fn has_objective(&self) -> bool {
        let terms = self.terms();
        !(terms.fit.is_empty()
            && terms.quadratic.is_none()
            && terms.opaque.is_empty()
            && terms.linear.iter().chain(&terms.ridge).all(|&weight| weight == T::ZERO)
            && terms.regularizer.is_indicator()
            && terms.outer.is_indicator())
    }

    /// The problem of finding a feasible point.
    pub(crate) fn without_objective(&self) -> Self {
        let terms = self.terms();
        let (n, dropped) = (self.variables(), terms.fit.len());
        let moved = |curved: &Curved<T>| Curved {
            rows: curved.rows.start - dropped..curved.rows.end - dropped,
            ..curved.clone()
        };
        Self::from_same_rows(Terms {
            matrix: terms.matrix.slice(dropped..terms.matrix.rows()),
            regularizer: terms.regularizer.domain(),
            outer: terms.outer.domain(),
            loss_rows: terms.loss_rows,
            has_rounded_rows: terms.has_rounded_rows,
            tails: terms.tails.clone(),
            curved: terms.curved.iter().filter(|curved| curved.rows.start >= dropped).map(moved).collect(),
            ..Terms::zero(n)
        })
    }

    /// The point of the domain of g that is nearest 0.
    pub(crate) fn origin(&self) -> Vec<T> {
        let mut x = vec![T::ZERO; self.variables()];
        self.project(&mut x);
        x
    }

    pub(crate) fn is_constrained(&self) -> bool {
        self.multipliers() > self.loss_rows()
    }

    /// Whether it is a sum of losses and penalties, and no more.
    pub(crate) fn is_unconstrained_fit(&self) -> bool {
        let terms = self.terms();
        terms.is_matrix_form()
            && terms.quadratic.is_none()
            && vector::largest(&terms.linear) == T::ZERO
            && !self.is_constrained()
            && !terms.has_steep_loss()
            && terms.regularizer.lipschitz(0..self.variables()).is_finite()
    }

    /// Whether the two are clones of one problem.
    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// n, the number of variables.
    pub fn variables(&self) -> usize {
        self.0.linear.len()
    }

    /// d, the number of multipliers.
    pub fn multipliers(&self) -> usize {
        self.0.outer.pieces.len()
    }

    /// d₁, the number of multipliers that belong to h₁. They come first.
    pub fn loss_rows(&self) -> usize {
        self.0.loss_rows
    }

    /// L_h₁, the Lipschitz constant of all the losses together.
    pub(crate) fn loss_lipschitz(&self) -> T {
        self.0.outer.lipschitz(0..self.0.loss_rows)
    }

    /// μ_g, the strong convexity of g.
    pub fn strong_convexity(&self) -> T {
        let mut moduli = self.0.ridge.clone();
        for joint in &self.0.regularizer.joints {
            joint.places.iter().for_each(|&j| moduli[j] += joint.strong_convexity());
        }
        moduli.into_iter().reduce(T::min).unwrap_or(T::ZERO)
    }

    /// A bound on ‖x‖ over the domain of g, if that is bounded.
    pub(crate) fn domain_radius(&self) -> Option<T> {
        self.0.regularizer.radius()
    }

    /// Whether all of h is an equality constraint, so that Remarks 4 and 5 apply.
    pub(crate) fn has_only_equalities(&self) -> bool {
        self.0.outer.pieces.iter().all(|piece| piece.is_equality())
    }

    /// Whether p is linear.
    pub fn is_linear(&self) -> bool {
        self.0.nonlinear().next().is_none()
    }

    /// F(x) = f(x) + g(x) + h₁(p₁(x)), for x in the domain of g.
    pub fn objective(&self, x: &[T]) -> T {
        self.0.objective(x, &self.0.image(x))
    }

    /// The distance from p₂(x) to K.
    pub fn infeasibility(&self, x: &[T]) -> T {
        vector::norm(&self.0.violation(&self.0.image(x)))
    }

    /// p(x).
    pub fn image(&self, x: &[T]) -> Vec<T> {
        self.0.image(x).split_off(self.0.fit.len())
    }

    /// Moves `x` to the nearest point in the domain of g.
    pub fn project(&self, x: &mut [T]) {
        assert_eq!(x.len(), self.variables(), "a point needs an entry for each variable");
        self.0.regularizer.project(x);
    }
}

#[cfg(test)]
mod tests {
    use super::mixed::{self, rows};
    use super::samples::{assert_close, basis_pursuit, intervals};
    use super::*;
    use crate::function::{ElasticNet, LeastSquares, Quartic, Shifted};

    #[test]
    fn it_knows_its_sizes_and_its_constants() {
        let problem = mixed::problem();
        assert_eq!([problem.variables(), problem.multipliers(), problem.loss_rows()], [7, 9, 4]);
        assert_close(&[problem.loss_lipschitz()], &[vector::norm(&[1.0, 1.0, 0.8])], 1e-15);
        assert!(!problem.is_linear() && !problem.has_only_equalities() && problem.domain_radius().is_none());
        assert!(problem.is(&problem.clone()) && !problem.is(&mixed::problem()));

        let equations = basis_pursuit(&rows(&[[3.0], [5.0]]), &[9.0, 16.0]);
        assert!(equations.is_linear() && equations.has_only_equalities());
        assert_eq!((equations.image(&[4.0]), equations.infeasibility(&[4.0])), (vec![12.0, 20.0], 5.0));
        let boxed = Problem::builder(2).regularizer(intervals(&[(-3.0, 0.0), (0.0, 4.0)])).build().unwrap();
        assert_eq!(boxed.domain_radius(), Some(5.0));
    }

    #[test]
    fn the_strong_convexity_is_the_least_over_the_variables() {
        let net = |l2: f64| ElasticNet::new(3.0, l2).unwrap();
        for (of_piece, of_joint) in [(5.0, 7.0), (7.0, 5.0)] {
            let builder = Problem::builder(2).ridge(3.0).ridge(8.0).regularizer_on(0..1, net(of_piece));
            let problem =
                builder.regularizer_on(1..2, Shifted::new(net(of_joint), [9.0]).unwrap()).build().unwrap();
            assert_eq!(problem.strong_convexity(), 3.0 + 8.0 + 5.0);
        }
    }

    #[test]
    fn without_its_objective_it_keeps_its_feasible_set() {
        let (problem, x) = (mixed::problem(), [0.9; 7]);
        let bare = problem.without_objective();
        assert_eq!((bare.objective(&x), bare.infeasibility(&x)), (0.0, problem.infeasibility(&x)));
        let mut projected = x;
        bare.project(&mut projected);
        assert_close(&projected, &[0.4, 0.9, 0.9, 0.9, 0.18_f64.sqrt(), 0.18_f64.sqrt(), 0.9], 1e-15);
    }

    #[test]
    fn without_its_objective_it_forgets_opaque_terms_and_known_constants() {
        let fit =
            Problem::builder(1).smooth(LeastSquares::new(rows(&[[3.0]]), &[5.0]).unwrap()).build().unwrap();
        let quartic = Problem::builder(1).smooth(Quartic::new(rows(&[[3.0]])).unwrap()).build().unwrap();
        for problem in [fit, quartic] {
            assert_ne!(problem.smoothness(), Some(0.0));
            assert_eq!(problem.without_objective().smoothness(), Some(0.0));
        }
    }
}
