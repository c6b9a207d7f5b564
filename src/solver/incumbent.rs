//! The best point and the best lower bound so far. They are kept apart, since a small β favours one and a large β the other.

use super::KktResiduals;
use super::allowance::{Allowance, SETTLE, last_resorts};
use super::rays::Rays;
use crate::certificate::{Bound, Candidate, Descent, Judge, Proof};
use crate::linalg::vector;
use crate::polish::{Polish, Proposal, Site, Slacken, Sparsen};
use crate::presolve::Change;
use crate::problem::{Pair, Problem, Units};
use crate::real::Real;

/// The objective has settled once a step moves it by no more than this many tolerances.
const SETTLED: f64 = 30.0;
/// Two errors that differ by this many roundings of the objective are the same.
const ROUNDINGS: f64 = 16.0;
/// In natural units, a point of this size may lie along a ray.
const FAR_OUT: f64 = 1e6;
/// An optimum that is tiny but not zero passes on an absolute gap. It gets this many more steps to find its own digits.
const LINGERING_STEPS: usize = 6;

pub(crate) enum Finding<T> {
    Proof(Proof<T>),
    /// It means unbounded only once a feasible point is found.
    Descent(Descent<T>),
}

pub(crate) struct Incumbent<'a, T> {
    judge: Judge<'a, T>,
    site: Site<'a, T>,
    tolerance: T,
    /// The start, until a step has bettered it.
    pub(crate) best: Candidate<T>,
    /// Algorithm 3's residuals at the best point.
    pub(super) kkt: Option<KktResiduals<T>>,
    bound: Option<Bound<T>>,
    /// The least infeasible point so far, if it is feasible to half the digits.
    closest: Option<Candidate<T>>,
    previous: Pair<T>,
    last_move: Pair<T>,
    previous_objective: T,
    /// `None` unless it is a model whose point may be polished.
    allowance: Option<Allowance>,
    polishes: bool,
    lingered: usize,
    /// With no objective, zero multipliers certify any feasible point, even where the solver's have no limit.
    wants_any_point: bool,
}

impl<'a, T: Real> Incumbent<'a, T> {
    pub(crate) fn new(
        problem: &'a Problem<T>,
        units: &'a Units<T>,
        tolerance: T,
        start: &Pair<T>,
        polishes: bool,
    ) -> Self {
        let (judge, mut previous) = (Judge::new(problem, units, tolerance), start.clone());
        problem.project(&mut previous.x);
        let (best, bound) = (judge.measure(previous.clone()), judge.first_bound());
        let (site, allowance) =
            (Site { terms: problem.terms(), units }, (polishes && bound.is_some()).then(Allowance::default));
        Self {
            judge,
            site,
            tolerance,
            closest: None,
            previous_objective: best.objective,
            best,
            kkt: None,
            bound,
            previous,
            last_move: Pair::origin(problem),
            allowance,
            polishes,
            lingered: 0,
            wants_any_point: !problem.has_objective(),
        }
    }

    /// Weighs a step's point with its multipliers, and any pair that the inner solver kept for itself. Returns its objective and infeasibility too.
    ///
    /// `products` is what the step cost, a share of which may go to polishing.
    pub(crate) fn consider(
        &mut self,
        pair: &Pair<T>,
        own: Option<Pair<T>>,
        kkt: Option<KktResiduals<T>>,
        products: f64,
    ) -> ((T, T), Option<Finding<T>>) {
        let own = own.filter(|_| kkt.is_none());
        if self.wants_any_point && kkt.is_none() {
            let x = own.as_ref().unwrap_or(pair).x.clone();
            self.weigh(Pair { x, multipliers: vec![T::ZERO; pair.multipliers.len()] }, None);
        }
        let own = own.map(|own| self.weigh(own, None));
        let of_step = match &own {
            Some(own) if own.pair.x == pair.x && self.optimal().is_some() => own.clone(),
            _ => self.weigh(pair.clone(), kkt),
        };
        let has_run_off =
            own.as_ref().is_some_and(|own| self.error() > T::of(0.01) && self.is_far_out(&own.pair));
        let (figures, latest) = ((of_step.objective, of_step.infeasibility), own.unwrap_or(of_step));
        let has_settled = self.has_settled(&latest);
        if let Some(allowance) = self.allowance.as_mut().filter(|_| products > 0.0) {
            allowance.earn(products, has_settled).iter().for_each(|chain| self.follow(chain, &latest));
        }
        self.last_move = Pair {
            x: vector::difference(&latest.pair.x, &self.previous.x),
            multipliers: vector::difference(&latest.pair.multipliers, &self.previous.multipliers),
        };
        let finding = match self.optimal() {
            Some(_) if self.lingers() => None,
            Some(optimal) => Some(optimal),
            None => self.ray(&latest, has_run_off),
        };
        (self.previous, self.previous_objective) = (latest.pair.clone(), latest.objective);
        (figures, finding)
    }

    fn is_far_out(&self, pair: &Pair<T>) -> bool {
        let natural = self.site.units.enter(pair.clone());
        vector::largest(&natural.x).max(vector::largest(&natural.multipliers)) > T::of(FAR_OUT)
    }

    fn lingers(&mut self) -> bool {
        let Some(bound) = self.lower_bound().filter(|_| self.polishes && self.bound.is_none()) else {
            return false;
        };
        let (size, gap) = (self.best.objective.abs(), (self.best.objective - bound).abs());
        let lingers = self.lingered < LINGERING_STEPS
            && T::of(10.0) * self.tolerance * size < gap
            && T::of(2.0) * gap < size;
        self.lingered += usize::from(lingers);
        lingers
    }

    /// Whether the best point has passed, and the solve gone on all the same.
    pub(crate) fn has_lingered(&self) -> bool {
        self.lingered > 0
    }

    /// Weighs slopes that come with further digits, for the point that is about to be considered.
    pub(super) fn offer_slopes(&mut self, near: &Pair<T>, slopes: Vec<T>, tails: &[T]) {
        let near = self.judge.measure(near.clone());
        self.keep_better(&near, self.judge.bound(&near, slopes, Some(tails)));
    }

    pub(crate) fn offer_farkas_ray(&self, ray: &[T]) -> Option<Finding<T>> {
        self.rays(false).farkas(ray, &self.best).map(Finding::Proof)
    }

    pub(crate) fn offer_descent(&self, ray: &[T]) -> Option<Finding<T>> {
        self.rays(true).descent(ray).map(Finding::Descent)
    }

    fn rays(&self, insists: bool) -> Rays<'_, T> {
        Rays { judge: &self.judge, site: &self.site, closest: self.closest.as_ref(), insists }
    }

    /// A ray that was found without the objective, held against what this solve has seen.
    pub(super) fn uphold(&self, proof: Proof<T>) -> Option<Proof<T>> {
        self.rays(false).uphold(proof)
    }

    fn weigh(&mut self, pair: Pair<T>, kkt: Option<KktResiduals<T>>) -> Candidate<T> {
        let candidate = self.judge.measure(pair);
        self.raise_bound(
            &candidate,
            self.site.terms.row_slopes(&candidate.image, &candidate.pair.multipliers),
        );
        let to_beat =
            self.closest.as_ref().map_or(self.judge.slight_infeasibility(), |own| own.infeasibility);
        if candidate.infeasibility < to_beat && self.site.terms.curved.is_empty() {
            self.closest = Some(candidate.clone());
        }
        let is_first_of_algorithm_3 = kkt.is_some() && self.kkt.is_none();
        if is_first_of_algorithm_3 || self.rank(&candidate) <= self.rank(&self.best) {
            (self.best, self.kkt) = (candidate.clone(), kkt);
        }
        candidate
    }

    /// Whether the objective has stopped moving by much more than the tolerance, so that a proof may be near.
    fn has_settled(&self, candidate: &Candidate<T>) -> bool {
        (candidate.objective - self.previous_objective).abs()
            <= T::of(SETTLED) * self.tolerance.max(T::EPSILON) * candidate.objective.abs()
    }

    fn raise_bound(&mut self, near: &Candidate<T>, mut slopes: Vec<T>) {
        if self.bound.is_some() {
            self.site.balance(&mut slopes, self.has_settled(near));
            self.keep_better(near, self.judge.bound(near, slopes, None));
        }
    }

    fn keep_better(&mut self, near: &Candidate<T>, bound: Option<Bound<T>>) {
        if let (Some(best), Some(bound)) = (&mut self.bound, bound)
            && bound.near(&near.pair.x) > best.near(&near.pair.x)
        {
            *best = bound;
        }
    }

    /// Weighs what a polish proposes, and returns it if it is a point.
    fn polish(&mut self, polish: &dyn Polish<T>, near: &Candidate<T>) -> Option<Candidate<T>> {
        match polish.propose(&self.site, near)? {
            Proposal::Point(x) => {
                return Some(self.weigh(Pair { x, multipliers: near.pair.multipliers.clone() }, None));
            }
            Proposal::Multipliers(multipliers) => {
                _ = self.weigh(Pair { x: near.pair.x.clone(), multipliers }, None)
            }
            Proposal::Slopes(slopes) => self.raise_bound(near, slopes),
        }
        None
    }

    /// Runs each polish on the point of the one before, until the best point passes.
    fn follow(&mut self, chain: &[&dyn Polish<T>], near: &Candidate<T>) {
        if let [first, rest @ ..] = chain
            && self.optimal().is_none()
            && let Some(polished) = self.polish(*first, near)
        {
            self.follow(rest, &polished);
        }
    }

    /// Trades the best point for one with exact zeros, unless its certificate is worse beyond rounding.
    pub(crate) fn sparsen(&mut self) {
        let allowed = (self.error() + T::of(ROUNDINGS) * T::EPSILON).min(self.tolerance);
        let sparse = self.allowance.is_some().then(|| self.polish(&Sparsen, &self.best.clone())).flatten();
        let settled = sparse.as_ref().and_then(|sparse| self.polish(&SETTLE, sparse));
        for candidate in [sparse, settled].into_iter().flatten() {
            if self.error_of(&candidate) <= allowed {
                self.best = candidate;
            }
        }
    }

    /// Polishes the best point with a generous allowance, before a solver gives up.
    pub(crate) fn polish_at_last(&mut self) {
        if self.allowance.is_some() {
            let best = self.best.clone();
            self.previous_objective = best.objective;
            last_resorts().into_iter().for_each(|polish| _ = self.polish(polish, &best));
        } else if self.polishes {
            for near in [self.best.clone(), self.judge.measure(self.previous.clone())] {
                self.polish(&Slacken, &near);
            }
        }
    }

    /// Looks for a ray with a generous allowance, before a solver gives up.
    pub(super) fn ray_at_last(&self) -> Option<Finding<T>> {
        self.ray(&self.judge.measure(self.previous.clone()), true)
    }

    pub(super) fn optimal(&self) -> Option<Finding<T>> {
        self.judge.optimal(&self.best, self.bound.as_ref()).map(Finding::Proof)
    }

    /// The iterates of a problem with no solution run along a ray, which shows in the difference of two steps.
    fn ray(&self, latest: &Candidate<T>, insists: bool) -> Option<Finding<T>> {
        let (rays, Pair { x, multipliers }) = (self.rays(insists), &self.last_move);
        // Only a curved row needs the latest point, which may have run off so far that its size would cast doubt on any ray.
        let near = if self.site.terms.curved.is_empty() { &self.best } else { latest };
        if self.best.infeasibility != T::ZERO
            && let Some(proof) = rays.farkas(multipliers, near).or_else(|| {
                (*multipliers != latest.pair.multipliers)
                    .then(|| rays.farkas(&latest.pair.multipliers, near))?
            })
        {
            return Some(Finding::Proof(proof));
        }
        // Far out, rounding stops the steps, but the point itself lies along the ray.
        let descent = || {
            rays.descent(x)
                .or_else(|| (insists && *x != latest.pair.x).then(|| rays.descent(&latest.pair.x))?)
        };
        self.bound.is_none().then(descent).flatten().map(Finding::Descent)
    }

    fn error_of(&self, candidate: &Candidate<T>) -> T {
        self.judge.error(candidate, self.bound.as_ref())
    }

    /// Less is better. Among points with no usable certificate yet, the objective decides.
    fn rank(&self, candidate: &Candidate<T>) -> (T, T, T) {
        (self.error_of(candidate), candidate.infeasibility, candidate.objective)
    }

    /// The smallest tolerance that the best point passes.
    pub(crate) fn error(&self) -> T {
        self.error_of(&self.best)
    }

    pub(crate) fn lower_bound(&self) -> Option<T> {
        self.judge.lower_bound(&self.best, self.bound.as_ref())
    }

    /// Whether it is judged against a lower bound, for which the units make no difference.
    pub(super) fn has_bound(&self) -> bool {
        self.bound.is_some()
    }

    pub(super) fn has_feasible_point(&self) -> bool {
        self.judge.is_feasible(&self.best)
    }

    /// The best point with the multipliers that certify it, and the slopes behind the bound. Algorithm 3's multipliers stay with their residuals.
    pub(super) fn into_pair(self) -> (Pair<T>, Option<Vec<T>>) {
        let (mut pair, slopes) = (self.best.pair.clone(), self.bound.map(Bound::into_slopes));
        if let Some(slopes) = slopes.as_ref().filter(|_| self.kkt.is_none()) {
            pair.multipliers = slopes[self.site.terms.fit.len()..].to_vec();
        }
        (pair, slopes)
    }
}

#[cfg(test)]
mod tests;
