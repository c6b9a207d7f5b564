//! The driver: presolve, scale, and run Algorithm 1. Each step is postsolved and judged, and gets the finish when that is due.

use std::ops::ControlFlow;
use std::time::Instant;

use super::route::{Route, Router};
use super::run::{Observer, Outcome, Run};
use super::search::{Finding, Search};
use super::{Solution, Solver, Step};
use crate::certificate::{Descent, Status};
use crate::error::Result;
use crate::inner::Context;
use crate::linalg::{halt, vector};
use crate::problem::{Pair, Problem, Scaling, ScalingCache};
use crate::real::Real;

struct Driver<'a, T> {
    run: Run<'a, T>,
    router: Router<'a, T>,
}

impl<T: Real> Driver<'_, T> {
    fn solve(mut self, problem: &Problem<T>) -> Result<Solution<T>> {
        // A smooth fit needs no presolve and no scaling. If it is not proved, its point is the start.
        let fitted = match self.run.fit_directly(problem) {
            Some((Outcome::GaveUp(_), search)) => Some(search.best_point.pair()),
            Some((end, search)) => return self.run.solution(end, search),
            None => None,
        };
        let scaling = Scaling::cached(problem, self.router.cache);
        let start = fitted.as_ref().unwrap_or(&self.run.plan.start);
        let mut search = self.run.search_from(problem, &scaling, start, self.run.settings.polishes());
        let exact_fit = fitted.and_then(|fitted| self.router.interpolating(problem, &fitted.x));
        let end = match exact_fit.map(|route| self.follow(&route, &mut search)) {
            None | Some(Outcome::GaveUp(_)) => self.optimise(problem, &scaling, &mut search),
            Some(end) => end,
        };
        match end {
            Outcome::Found(Finding::Descent(ray)) => self.confirm_unbounded(problem, &scaling, ray, search),
            end => self.run.solution(end, search),
        }
    }

    /// Presolves and follows the first route, and its fallback if that gives up.
    fn optimise(&mut self, problem: &Problem<T>, scaling: &Scaling<T>, search: &mut Search<T>) -> Outcome<T> {
        if let Some(limit) = self.run.limit() {
            return Outcome::Stopped(limit);
        }
        let Some(first) = self.router.first(problem, scaling) else { return Outcome::NOTHING_TRIED };
        let end = self.follow(&first, search);
        let fallback = matches!(end, Outcome::GaveUp(_))
            .then(|| self.router.fallback(problem, scaling, first, search.latest_point()));
        fallback.flatten().map_or(end, |route| self.follow(&route, search))
    }

    /// Runs Algorithm 1 with the route's solvers, unless the presolve has met a ray that the judge accepts.
    fn follow(&mut self, Route { presolved, solvers, .. }: &Route<T>, search: &mut Search<T>) -> Outcome<T> {
        let ray = presolved.ray.as_ref().filter(|_| !self.run.settings.keeps_going);
        let found = ray.and_then(|ray| search.offer_farkas_ray(&vector::cast(ray)));
        solvers.iter().fold(found.map_or(Outcome::NOTHING_TRIED, Outcome::Found), |end, choice| match end {
            Outcome::GaveUp(_) => self.run.run_stages(presolved, choice, search),
            end => end,
        })
    }

    /// A ray of descent means `unbounded` only beside a feasible point, which a solve without the objective looks for.
    fn confirm_unbounded(
        mut self,
        problem: &Problem<T>,
        scaling: &Scaling<T>,
        ray: Descent,
        search: Search<T>,
    ) -> Result<Solution<T>> {
        let bare = problem.without_objective();
        let bare_scaling = Scaling::of(&bare);
        let mut feasible = self.run.search_from(&bare, &bare_scaling, &Pair::origin(&bare), false);
        self.run.set_aside = Some((problem.clone(), search.best_point.error()));
        let end = match self.optimise(&bare, &bare_scaling, &mut feasible) {
            Outcome::Found(Finding::Proof(feasibility)) => match ray.given(feasibility) {
                Some(proof) => Outcome::Found(Finding::Proof(proof)),
                None => Outcome::GaveUp(Status::PrecisionLimit),
            },
            end => end,
        };
        let search = self.run.search_from(problem, scaling, &feasible.best_point.pair(), false);
        self.run.solution(end, search)
    }
}

impl<T: Real> Solver<T> {
    /// Solves the problem. A limit is a status, and no error.
    ///
    /// It fails on a setting that is invalid or does not fit, an f that no solver takes, too little memory, or a fault in your own outer rule.
    pub fn solve(&self, problem: &Problem<T>) -> Result<Solution<T>> {
        self.solve_observed(problem, |_| ControlFlow::Continue(()))
    }

    /// Solves the problem and shows each outer step to `observer`, which can end the solve.
    pub fn solve_observed(
        &self,
        problem: &Problem<T>,
        mut observer: impl FnMut(&Step<T>) -> ControlFlow<()>,
    ) -> Result<Solution<T>> {
        self.drive(problem, &mut observer, &mut self.context(), &ScalingCache::default())
    }

    /// What an inner solver keeps, which solves on one matrix may share.
    pub(crate) fn context(&self) -> Context {
        Context::new(self.seed)
    }

    /// Out of line, it is compiled once for each float, here, and not again in every program that calls it.
    #[inline(never)]
    pub(crate) fn drive(
        &self,
        problem: &Problem<T>,
        observer: Observer<T>,
        context: &mut Context,
        cache: &ScalingCache<T>,
    ) -> Result<Solution<T>> {
        let began = Instant::now();
        let plan = &self.plan(problem)?;
        let run = Run::new(self, plan, began, observer, context);
        let test = self.limits(began).test();
        let driver = Driver { run, router: Router { settings: self, plan, cache } };
        halt::within(test, || driver.solve(problem))
    }
}
