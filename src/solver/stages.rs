//! Algorithm 1 with one inner solver: on which scaling it runs, and from where it starts again.

use super::Schedule;
use super::adaptive::Adaptive;
use super::choice::Choice;
use super::penalty::{PenaltyUpdate, UntilRounding, WhileGaining};
use super::run::{Outcome, Run};
use super::search::Search;
use crate::inner::Cost;
use crate::presolve::Presolved;
use crate::problem::{Problem, Scaling};
use crate::real::Real;

impl<T: Real> Run<'_, T> {
    /// A smooth fit needs no scaling and a step or two, if the settings leave the choice open.
    pub(super) fn fit_directly(&mut self, problem: &Problem<T>) -> Option<(Outcome<T>, Search<T>)> {
        let (plan, solver) = (self.plan, self.settings.direct_solver());
        let (reformulation, mut penalty) =
            plan.direct.as_ref().map(|(reformulation, rule)| (reformulation, *rule))?;
        problem.terms().is_regression().then_some(())?;
        let mut search = self.search_from(problem, &Scaling::of_fit(problem), &plan.start, false);
        self.inner_solvers.push(solver.name().to_owned());
        (self.allowance, self.context.tolerance) = (f64::INFINITY, plan.tolerance.to_f64());
        let end = self.stage(reformulation, solver, &mut penalty, &plan.start, &mut search);
        (self.stages, self.context.tolerance) = (self.stages + 1, 0.0);
        Some((end, search))
    }

    /// Scales the problem and runs Algorithm 1 from the best point, again whenever the penalty update asks for a restart.
    pub(super) fn run_stages(
        &mut self,
        presolved: &Presolved<T>,
        Choice { solver, allowance }: &Choice<T>,
        search: &mut Search<T>,
    ) -> Outcome<T> {
        let (settings, plan) = (self.settings, self.plan);
        (self.allowance, self.spent, self.context.factor_cost) = (*allowance, 0.0, 0.0);
        let is_interior =
            solver.profile().cost == Cost::Interior && self.plan.is_adaptive() && !settings.keeps_going;
        self.context.tolerance = if is_interior { self.plan.tolerance.to_f64() } else { 0.0 };
        if self.inner_solvers.last().is_none_or(|last| last != solver.name()) {
            self.inner_solvers.push(solver.name().to_owned());
        }
        let mut penalty: Box<dyn PenaltyUpdate<T>> = match (&self.plan.rule, self.plan.rates) {
            (Some(rule), _) => Box::new(WhileGaining::new(rule.make())),
            (None, Some(rates)) => Box::new(UntilRounding::new(settings.beta0.unwrap_or(T::ONE), rates)),
            (None, None) => Box::new(Adaptive::new(solver.profile(), settings.beta0, self.plan.tolerance)),
        };
        // Algorithm 2's hypotheses were checked on the problem as it is, and moving g into h could break them.
        let lifts = solver.profile().wants_no_kinks && !settings.kkt && self.plan.is_adaptive();
        let (mut scaling, mut start) =
            (presolved.scaling.with_primal_weight(penalty.first_primal_weight()), search.best_point.pair());
        // The proximal term would hold the multipliers where their own rounding is beyond the tolerance.
        if self.stages > 0 && search.best_point.has_runaway_multipliers() {
            start.multipliers.fill(T::ZERO);
        }
        let reformulated_in = |scaling: &Scaling<T>| match settings.schedule {
            Schedule::Adaptive if plan.rule.is_none() => presolved.reformulation.rescaled(scaling, lifts),
            _ => presolved.reformulation.clone(),
        };
        let mut reformulation = reformulated_in(&scaling);
        if is_interior && settings.start.is_some() && self.stages == 0 {
            self.context.is_warm = true;
        }
        loop {
            let end = self.stage(&reformulation, solver.as_ref(), penalty.as_mut(), &start, search);
            self.stages += 1;
            match end {
                Outcome::Reweigh(factor, last) => {
                    (scaling, start) = (scaling.with_primal_weight(factor), last);
                    drop(reformulation);
                    reformulation = reformulated_in(&scaling);
                }
                Outcome::Restart => start = search.best_point.pair(),
                end => return end,
            }
        }
    }
}
