//! From how a solve ended to the `Solution` that the user gets.

use super::Solution;
use super::best::BestPoint;
use super::run::{Outcome, Run};
use super::search::{Finding, Search};
use super::solution::Certificate;
use crate::certificate::Status;
use crate::error::Result;
use crate::linalg::{halt, vector};
use crate::problem::Pair;
use crate::real::Real;

impl<T: Real> Run<'_, T> {
    pub(super) fn solution(self, end: Outcome<T>, mut search: Search<T>) -> Result<Solution<T>> {
        self.fault.clone().map_or(Ok(()), Err)?;
        // A limit may have spoilt the step at which the last solver gave up.
        let is_in_doubt = halt::has_lost_digits() || matches!(end, Outcome::GaveUp(_));
        // A cap on the steps is no promise of time, so a tight point gets the whole finish before it has a status.
        let is_capped = matches!(end, Outcome::Stopped(Status::IterationLimit))
            && search.verdict_after_finish().is_some();
        let end = is_capped
            .then(|| search.last_try())
            .flatten()
            .filter(|found| matches!(found, Finding::Proof(_)))
            .map_or(end, Outcome::Found);
        let end = match self.limit().filter(|_| is_in_doubt).map_or(end, Outcome::Stopped) {
            // What the finish has left tight stays so, whichever limit ends the search for more reach.
            end @ (Outcome::Stopped(Status::TimeLimit | Status::IterationLimit) | Outcome::GaveUp(_))
                if !halt::has_lost_digits() =>
            {
                search.verdict_after_finish().map_or(end, Outcome::Found)
            }
            end => end,
        };
        match &end {
            Outcome::Found(Finding::Proof(proof)) if proof.is_optimal() => search.best_point.sparsen(),
            Outcome::Found(_) => (),
            _ => search.best_point.settle_for_cheapest(),
        }
        let (status, ray) = match end {
            Outcome::Found(Finding::Proof(proof)) => proof.into_parts(),
            Outcome::Stopped(limit) | Outcome::GaveUp(limit) => (limit, None),
            Outcome::Found(Finding::Descent(_)) | Outcome::Reweigh(..) | Outcome::Restart => {
                (Status::IterationLimit, None)
            }
        };
        let (BestPoint { judge, best, kkt, .. }, is_optimal) = (&search.best_point, status.is_optimal());
        let enclosure = search.best_point.reported(is_optimal).map(|side| side.filter(|_| ray.is_none()));
        let (Pair { x, multipliers }, duals) = (search.best_point.pair(), best.lower.duals.clone());
        Ok(Solution {
            status,
            x,
            multipliers,
            objective: best.upper.objective,
            lower_bound: enclosure[0],
            enclosure,
            reach: T::of(judge.reach_of(best)),
            infeasibility: best.upper.infeasibility,
            error: T::of(judge.error(best, if is_optimal { judge.reach } else { 1.0 })),
            ray: ray.as_deref().map(vector::cast),
            kkt: kkt.as_ref().map(|own| own.0),
            inner_solvers: self.inner_solvers,
            outer_iterations: self.outer_iterations,
            inner_iterations: self.inner_iterations,
            passes: self.passes,
            work: self.work,
            seconds: self.began.elapsed().as_secs_f64(),
            certificate: Certificate {
                x: best.upper.precise_x(),
                duals,
                ray,
                scaling: judge.scaled.scaling.clone(),
                reach: judge.reach,
            },
        })
    }
}
