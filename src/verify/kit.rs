//! The battery that the built-in solvers and functions get, for someone else's.

use std::sync::Arc;

use super::claims::{battery, budget, inner, operator, own_rule};
use super::engine::claim::Effort;
use super::instance::Instance;
use super::instance::parts::Wanted;
use super::{Claim, Draw, Failure, Float, Parameters, Report, Verifier};
use crate::function::{Proximable, Smooth};
use crate::inner::InnerSolver;
use crate::verify::registry::Inner;
use crate::{Error, Operator, OuterRule, Problem, Real, Result, Solver, Subproblem};

impl Claim {
    /// Assumption 2 for `solver`, and Corollary 3 with it inside the outer loop. They run in `T` alone.
    pub fn of_inner_solver<T: Real>(solver: impl InnerSolver<T> + 'static) -> [Self; 2] {
        let (name, solver): (_, Arc<dyn InnerSolver<T>>) = (solver.name().to_owned(), Arc::new(solver));
        let (alone, inside) = (Inner::Given(Arc::new(solver.clone())), Inner::Given(Arc::new(solver)));
        [
            Self::new(format!("assumption-2-{name}"), move |draw| inner::assumption_2(draw, &alone))
                .with_effort(inner::EFFORT),
            Self::new(format!("corollary-3-{name}"), move |draw| {
                budget::corollary_3(draw, Some(inside.clone()))
            })
            .with_effort(Effort::RUN),
        ]
        .map(|claim| claim.only_in(Float::of::<T>()))
    }

    /// That `rule` converges, and four of the paper's results as they read for its steps. [`Report::sort_out_lost`] finishes their report.
    pub fn of_outer_rule<T: Real>(rule: impl OuterRule<T> + Clone + Send + Sync + 'static) -> Vec<Self> {
        let solver = Solver::new().outer(rule);
        let of_result = |id: &'static str| {
            let solver = solver.clone();
            Self::new(id, move |draw| own_rule::result(draw, id, &solver))
        };
        let mut claims = ["proposition-4", "theorem-1", "lemma-4", "proposition-1"].map(of_result).to_vec();
        claims.insert(0, Self::new("convergence", move |draw| own_rule::convergence(draw, &solver)));
        claims
            .into_iter()
            .map(|claim| {
                claim.with_effort(Effort { trials: 60, batch: 20, climb: 8 }).only_in(Float::of::<T>())
            })
            .collect()
    }

    /// The battery for an operator. It runs in `T` alone.
    pub fn of_operator<T: Real>(operator: impl Operator<T> + 'static) -> Self {
        let claim = Self::new("operator", move |draw| operator::battery(draw, &operator));
        claim.with_effort(Effort { trials: 12, batch: 12, climb: 0 }).only_in(Float::of::<T>())
    }

    /// The problem on which this claim failed, to solve or to look at. Fails if its trial has none, or one of another precision.
    pub fn problem_of<T: Real>(&self, failure: &Failure) -> Result<Problem<T>> {
        let built = self.built(Draw::replaying(failure.float, failure.as_printed, failure.instance.clone()));
        let problem = built.and_then(|built| built.downcast().ok()).map(|problem| *problem);
        problem.ok_or_else(|| {
            Error::invalid(
                format!("the counter-example to {}", self.id()),
                format!("holds no problem in {}", T::NAME),
            )
        })
    }

    /// The battery for a g, an h₁ or a K that `new` builds from random data. It runs in `T` alone.
    pub fn of_function<T: Real, F: Proximable<T> + 'static>(
        new: impl Fn(&mut Parameters<T>) -> Result<F> + Send + Sync + 'static,
    ) -> Self {
        Self::new(function_id::<F>(), move |draw| {
            battery::of_simple(draw, &|data| Ok(Arc::new(new(data)?)), None)
        })
        .only_in(Float::of::<T>())
    }

    /// The battery for an f that `new` builds from random data. It runs in `T` alone.
    pub fn of_smooth_function<T: Real, F: Smooth<T> + 'static>(
        new: impl Fn(&mut Parameters<T>) -> Result<F> + Send + Sync + 'static,
    ) -> Self {
        Self::new(function_id::<F>(), move |draw| {
            battery::of_smooth(draw, &|data| Ok(Arc::new(new(data)?)), None)
        })
        .only_in(Float::of::<T>())
    }
}

impl Draw {
    /// A subproblem of a small random problem, made from the library's functions. `T` is the precision under test.
    pub fn subproblem<T: Real>(&mut self, name: &str) -> Result<Subproblem<T>> {
        if self.float() != Float::of::<T>() {
            return Err(Error::invalid(
                "a drawn subproblem",
                format!("has the precision under test, {}", self.float()),
            ));
        }
        self.within(name, |draw| {
            let instance = Instance::draw(draw, Wanted { has_unit_scales: true, ..Wanted::default() })?;
            super::assume(instance.shipped.constants().smoothness.is_some(), "f has a Lipschitz gradient")?;
            instance.subproblem(&instance.setting(draw, 0.05))
        })
    }
}

impl Report {
    /// Moves to [`lost`](Self::lost) each result that fails only where an outer rule does not meet its hypotheses.
    ///
    /// A result that no step of the rule could be held against is left out.
    pub fn sort_out_lost(mut self) -> Self {
        self.claims.retain(|own| {
            own.id != "proposition-1" || own.inconclusive < own.trials || own.set_aside.is_empty()
        });
        let is_lost = |own: &mut super::Outcome| {
            own.failure.as_ref().is_some_and(|failure| failure.statement.ends_with(own_rule::UNPROMISED))
        };
        self.lost = self.claims.extract_if(.., is_lost).collect();
        self
    }
}

/// Checks that an outer rule converges, and says which of the paper's results survive under it.
///
/// The problems have data of size about 1, and APG is the inner solver. The report holds unless the rule fails to converge, or
/// breaks a result whose hypotheses it meets. The other results that it breaks are in [`Report::lost`].
pub fn outer_rule<T: Real>(rule: &(impl OuterRule<T> + Clone + Send + Sync + 'static)) -> Report {
    Verifier::new().run(&Claim::of_outer_rule(rule.clone())).sort_out_lost()
}

/// Checks that an operator is linear, that its second product is its transpose, and that its norm is a bound.
pub fn operator<T: Real>(operator: impl Operator<T> + 'static) -> Report {
    Verifier::new().run(&[Claim::of_operator(operator)])
}

fn function_id<F>() -> String {
    let path = std::any::type_name::<F>().split('<').next().unwrap_or_default();
    format!("function-{}", path.rsplit("::").next().unwrap_or_default())
}

/// Checks that an inner solver halves the gap every K_s iterations, on every kind of problem that it accepts.
///
/// ```
/// ipalm::verify::inner_solver::<f64>(&ipalm::inner::Apg::default()).assert_holds();
/// ```
pub fn inner_solver<T: Real>(solver: &(impl InnerSolver<T> + Clone + 'static)) -> Report {
    Verifier::new().run(&Claim::of_inner_solver(solver.clone()))
}

/// Checks that the value, the proximal maps, the conjugate and the constants of a g, an h₁ or a K agree.
///
/// ```
/// use ipalm::function::L1;
///
/// ipalm::verify::function::<f64, _>(|data| L1::new(data.weight("weight"))).assert_holds();
/// ```
pub fn function<T: Real, F: Proximable<T> + 'static>(
    new: impl Fn(&mut Parameters<T>) -> Result<F> + Send + Sync + 'static,
) -> Report {
    Verifier::new().run(&[Claim::of_function(new)])
}

/// Checks that the value, the gradient and the constant L of an f agree.
///
/// ```
/// use ipalm::function::LeastSquares;
///
/// ipalm::verify::smooth_function::<f64, _>(|data| LeastSquares::new(data.matrix("a"), &data.targets("b"))).assert_holds();
/// ```
pub fn smooth_function<T: Real, F: Smooth<T> + 'static>(
    new: impl Fn(&mut Parameters<T>) -> Result<F> + Send + Sync + 'static,
) -> Report {
    Verifier::new().run(&[Claim::of_smooth_function(new)])
}
