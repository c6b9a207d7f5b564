//! The search for a status: which steps get the finish, which rays are tried, and when no more reach can be had.
//!
//! An enclosure of the optimum is *tight* when its width meets the tolerance. Its *reach* is how many times as large as the
//! answer a solution may be, for it to hold. Tight at a reach of 1 is `almost_optimal`, and at the judge's reach `optimal`.

use super::KktResiduals;
use super::best::{BestPoint, Measured};
use crate::certificate::{Descent, Enclosure, Judge, Proof};
use crate::finish::{End, Finish, Rays};
use crate::linalg::vector;
use crate::problem::Pair;
use crate::real::{F128, Real};

/// The finish may have this share of the solver's work, and this many multiply-adds in any case.
const FINISH_SHARE: f64 = 0.5;
const LEAST_WORK: f64 = 3e5;
/// What it gets beyond that before a solver gives up, or to look into a residual that the judge would forgive.
pub(super) const GENEROUS_WORK: f64 = 3e7;
/// Such a residual can take this many rounds to lead anywhere.
const THOROUGH_ROUNDS: f64 = 150.0;
/// Once an enclosure is tight at a reach of 1, the solver has to double the reach before its work grows by this factor.
const PATIENCE: f64 = 1.25;
/// A program whose objective has settled gets the finish below this error.
const NEAR: f64 = 0.01;
/// A finish needs this many rounds to gain anything. Among cones, one that is going to add reach needs no more than these.
const LEAST_ROUNDS: f64 = 2.0;
const MOST_CONE_ROUNDS: f64 = 30.0;
/// A ray that rules out this reach is worth making exact.
const PROMISING: f64 = 10.0;

pub(crate) enum Finding {
    Proof(Proof),
    /// It means unbounded only once a feasible point is found.
    Descent(Descent),
}

/// What a step cost: its products with the matrix, and the multiply-adds of its factors.
#[derive(Clone, Copy, Default)]
pub(crate) struct StepCost {
    pub(crate) products: f64,
    pub(crate) factors: f64,
}

pub(crate) struct Search<T> {
    pub(crate) best_point: BestPoint<T>,
    /// Whether the finish may go ahead of the method. Under the paper's schedules it waits for a tight enclosure.
    is_eager: bool,
    rays: Rays<T>,
    latest: Option<Measured<T>>,
    /// The pair of the step before the latest.
    previous: Pair<T>,
    /// The multiply-adds of the solver, those of the finish, and those of its last run.
    work: f64,
    spent: f64,
    last_spent: f64,
    /// Where a finish last began and, if it was exact, ended. Below this budget it would only repeat itself from there.
    last_finish: (Vec<Enclosure<T>>, f64),
    /// The solver's work when the reach of a tight enclosure last doubled, and the error then.
    last_gain: Option<(f64, f64)>,
}

impl<T: Real> Search<T> {
    pub(crate) fn new(judge: Judge<T>, start: &Pair<T>, polishes: bool, is_eager: bool) -> Self {
        let (rays, previous) = (Rays::new(judge.clone()), start.clone());
        let best_point = BestPoint::new(judge, start, polishes);
        Self {
            best_point,
            is_eager,
            rays,
            latest: None,
            previous,
            work: 0.0,
            spent: 0.0,
            last_spent: 0.0,
            last_finish: (Vec::new(), 0.0),
            last_gain: None,
        }
    }

    /// Evaluates a step's pair, and any that the inner solver kept for itself. Returns the step's objective and infeasibility.
    pub(crate) fn evaluate(
        &mut self,
        pair: &Pair<T>,
        own: Option<Pair<T>>,
        kkt: Option<KktResiduals<T>>,
        cost: StepCost,
    ) -> (T, T) {
        let (best_point, own) = (&mut self.best_point, own.filter(|_| kkt.is_none()));
        let problem = best_point.judge.scaled.problem.clone();
        // With no objective, zero multipliers certify any feasible point, even where the solver's have no limit.
        if !problem.has_objective() && kkt.is_none() {
            best_point
                .evaluate(Pair { x: own.as_ref().unwrap_or(pair).x.clone(), ..Pair::origin(&problem) }, None);
        }
        let own = own.map(|own| best_point.evaluate(own, None));
        let of_step =
            (own.is_none() || !best_point.is_tight()).then(|| best_point.evaluate(pair.clone(), kkt));
        let figures = of_step.as_ref().map_or_else(
            || (problem.objective(&pair.x), problem.infeasibility(&pair.x)),
            |of_step| (of_step.enclosure.upper.objective, of_step.enclosure.upper.infeasibility),
        );
        self.work += cost.products * problem.terms().matrix.pass_cost() + cost.factors;
        if let Some(Measured { enclosure, multipliers }) =
            std::mem::replace(&mut self.latest, own.or(of_step))
        {
            self.previous = Pair { x: enclosure.upper.x.clone(), multipliers };
        }
        self.latest.iter().for_each(|latest| best_point.end_step(latest, cost.products));
        figures
    }

    /// Where the method has got to, which need not be the best point.
    pub(super) fn latest_point(&self) -> &[T] {
        &self.latest.as_ref().map_or(&self.best_point.best, |own| &own.enclosure).upper.x
    }

    /// What the steps so far prove, with the help of the finish where it is due.
    pub(crate) fn conclude(&mut self) -> Option<Finding> {
        if !self.best_point.is_optimal() {
            let found = if self.is_out_of_patience() { self.last_try() } else { self.try_if_due() };
            if found.is_some() || !self.best_point.is_optimal() {
                return found;
            }
        }
        // The reach is the least that is accepted. A residual above rounding may still lead to a distant optimum.
        let BestPoint { judge, best, .. } = &self.best_point;
        let is_affordable = judge.scaled.is_regression
            || THOROUGH_ROUNDS * Finish::round_cost(&judge.scaled) <= GENEROUS_WORK;
        let found = (is_affordable && !judge.is_exact(best))
            .then(|| self.finish(self.generous_work(), 0.0))
            .flatten();
        found.or_else(|| {
            self.best_point.is_optimal().then(|| self.best_point.verdict().map(Finding::Proof))?
        })
    }

    fn generous_work(&self) -> f64 {
        self.reserve() + FINISH_SHARE * self.work
    }

    fn reserve(&self) -> f64 {
        let scaled = &self.best_point.judge.scaled;
        let most = if scaled.terms().has_cones() && self.best_point.is_tight() {
            MOST_CONE_ROUNDS * Finish::round_cost(scaled)
        } else {
            f64::INFINITY
        };
        GENEROUS_WORK.min(most)
    }

    /// Whether the reach of a tight enclosure has stopped growing.
    fn is_out_of_patience(&mut self) -> bool {
        let BestPoint { judge, best, .. } = &self.best_point;
        let error = judge.error(best, judge.reach);
        if !self.best_point.is_tight() {
            self.last_gain = None;
        } else if self.last_gain.is_none_or(|(_, then)| error < 0.5 * then) {
            self.last_gain = Some((self.work, error));
        }
        self.last_gain.is_some_and(|(work, _)| self.work > PATIENCE * work + LEAST_WORK)
    }

    /// Looks for a ray, and runs the finish if a proof may be near and the solver's work has paid for it.
    fn try_if_due(&mut self) -> Option<Finding> {
        let BestPoint { judge, best, has_settled, .. } = &self.best_point;
        let (error, earned) = (judge.error(best, 1.0), LEAST_WORK + FINISH_SHARE * self.work - self.spent);
        let is_promising = *has_settled && (judge.scaled.is_regression || error < NEAR);
        let is_near = error <= judge.tolerance || (self.is_eager && is_promising);
        let (round, has_cones) = (Finish::round_cost(&judge.scaled), judge.scaled.terms().has_cones());
        let least = LEAST_ROUNDS * round;
        // From the first tight point of a polyhedral program it seldom fails, and costs less than another step.
        let is_sure =
            error <= judge.tolerance && self.spent == 0.0 && !has_cones && !judge.scaled.is_regression;
        let earned = if is_sure { earned.max(2.0 * least) } else { earned };
        let is_due = is_near && earned > least.max(2.0 * self.last_spent);
        let found =
            (error > judge.tolerance).then(|| self.ray_of_steps(PROMISING, 10.0 * LEAST_WORK + self.work));
        found.flatten().or_else(|| is_due.then(|| self.finish(earned, 0.0))?)
    }

    /// The same with a generous budget, before a solver gives up.
    pub(super) fn last_try(&mut self) -> Option<Finding> {
        let (is_tight, budget) = (self.best_point.is_tight(), self.generous_work());
        let found = (!is_tight).then(|| self.ray_of_steps(0.0, budget)).flatten();
        found
            .or_else(|| (is_tight || self.is_eager).then(|| self.finish(budget, self.reserve()))?)
            .or_else(|| self.verdict_after_finish())
    }

    pub(super) fn verdict_after_finish(&self) -> Option<Finding> {
        self.best_point.verdict().filter(|_| self.spent > 0.0).map(Finding::Proof)
    }

    /// Runs the finish from the pair that is nearest a solution, and has the judge look at where it ends.
    fn finish(&mut self, budget: f64, reserve: f64) -> Option<Finding> {
        let BestPoint { judge, best, is_descending, .. } = &self.best_point;
        let (scaled, error) = (judge.scaled.clone(), |of: &Enclosure<T>| judge.error(of, 1.0));
        let latest = self.latest.as_ref().filter(|_| !judge.scaled.is_regression && !is_descending);
        let start =
            latest.map(|own| &own.enclosure).filter(|own| error(own) < error(best)).unwrap_or(best).clone();
        if budget < self.last_finish.1 && self.last_finish.0.iter().any(|known| known.is(&start)) {
            return None;
        }

        let (mut finish, mut judge) = (Finish::new(&scaled, &start, budget, reserve), judge.clone());
        let mut known = vec![start.clone()];
        self.best_point.is_descending = loop {
            let end = loop {
                match finish.run() {
                    End::Ray(along, duals) => match self.ray(&duals, &along, PROMISING, budget) {
                        None => (),
                        found => return found,
                    },
                    end => break end,
                }
            };
            let (finished, is_exact) = (finish.enclosure(&judge), matches!(end, End::Exact));
            // A fall within the start's own enclosure only makes up for its error.
            let objective = finished.upper.objective.widen();
            let has_fallen = judge.fall(&start, objective) > judge.tolerance
                && objective < judge.sides(&start, 1.0)[0]
                && judge.infeasibility(&finished.upper) <= judge.dust();
            self.best_point.keep_finished(&finished, is_exact);
            let is_optimal = judge.verdict(&finished, &[]).is_some_and(|proof| proof.is_optimal());
            // Far out in a cone, a projection's rounding can hide a slope from the finish, but not from the judge.
            let has_slope = judge.has_plain_slope(&finished);
            // A lead that neither lowers the objective nor keeps the judge from its verdict is only rounding.
            let has_lead = finish.has_lead() && (has_fallen || has_slope || !is_optimal);
            let is_open = (!is_exact && (has_lead || finish.is_cut_short())) || (!is_optimal && has_slope);
            known.extend((is_exact && is_optimal).then_some(finished));
            if !is_exact || is_optimal || !finish.raise_goal(&mut judge) {
                break is_open && (self.best_point.is_descending || (has_fallen && finish.has_lead()));
            }
        };
        self.last_spent = finish.spent();
        self.last_finish = (known, if finish.is_cut_short() { 2.0 * budget } else { f64::INFINITY });
        self.spent += self.last_spent;
        None
    }

    /// The iterates of a problem with no solution run along a ray, which shows in them and in the difference of two.
    fn ray_of_steps(&self, promising: f64, budget: f64) -> Option<Finding> {
        let (latest, Pair { x, multipliers }) = (self.latest.as_ref()?, &self.previous);
        let mut rays = vec![
            [
                vector::difference(&latest.multipliers, multipliers),
                vector::difference(&latest.enclosure.upper.x, x),
            ],
            [latest.multipliers.clone(), latest.enclosure.upper.x.clone()],
        ];
        rays.dedup();
        rays.iter().find_map(|[duals, along]| {
            self.ray(&vector::cast(duals), &vector::cast(along), promising, budget)
        })
    }

    /// Tries multipliers as a ray of infeasibility, and a direction as one of descent.
    fn ray(&self, multipliers: &[F128], along: &[F128], promising: f64, budget: f64) -> Option<Finding> {
        let may_descend = !self.best_point.judge.scaled.is_regression;
        self.farkas(multipliers, promising, budget).or_else(|| {
            may_descend.then(|| self.rays.descent(along, promising, budget).map(Finding::Descent))?
        })
    }

    fn farkas(&self, ray: &[F128], promising: f64, budget: f64) -> Option<Finding> {
        let BestPoint { judge, best, .. } = &self.best_point;
        // Only a curved row needs the latest point, which may have run off so far that its size would cast doubt on any ray.
        let near = self
            .latest
            .as_ref()
            .filter(|_| !judge.scaled.problem.is_linear())
            .map_or(best, |own| &own.enclosure);
        (!best.upper.is_feasible())
            .then(|| self.rays.farkas(ray, &near.upper, promising, budget))?
            .map(Finding::Proof)
    }

    /// Tries a ray of infeasibility from elsewhere.
    pub(crate) fn offer_farkas_ray(&self, ray: &[F128]) -> Option<Finding> {
        self.farkas(ray, 0.0, GENEROUS_WORK)
    }
}
