//! The best enclosure so far. A regression's two sides are kept apart, since a small β favours one and a large β the other.

use std::rc::Rc;

use super::KktResiduals;
use crate::certificate::{Enclosure, Judge, Proof, Upper};
use crate::linalg::vector;
use crate::polish::{Near, Site};
use crate::problem::{Pair, Scaling};
use crate::real::{F128, Real};

/// The objective has settled once a step moves it by no more than this many tolerances.
const SETTLED: f64 = 30.0;
/// What polishing the duals costs at least, and what polishing the point costs, in products with the matrix.
const POLISH_COSTS: [f64; 2] = [20.0, 240.0];
/// The duals' polish waits until it can have this share of all work so far. One long run gains digits that many short ones do not.
const SHARE_OF_PAST: f64 = 0.05;
/// The share of the solver's work that each gets, before the objective has settled and after.
const POLISH_SHARES: [f64; 2] = [0.05, 0.2];
/// Two errors that differ by this many roundings of the objective are the same.
const ROUNDINGS: f64 = 16.0;

pub(crate) struct BestPoint<T> {
    pub(crate) judge: Judge<T>,
    /// The start, until a step has bettered it.
    pub(crate) best: Enclosure<T>,
    /// The start's own multipliers, until there is a step.
    first_multipliers: Option<Vec<T>>,
    /// Algorithm 3's residuals at the best point, and its multipliers there.
    pub(super) kkt: Option<(KktResiduals<T>, Vec<T>)>,
    /// The feasible point with the least objective, whose multipliers may prove less.
    cheapest: Option<Enclosure<T>>,
    /// The point with the least upper side as a rival, which need only be nearly feasible.
    lowest: Option<Enclosure<T>>,
    /// Where the last finish ended, which may show that the best point is far from a solution.
    finished: Option<Enclosure<T>>,
    /// The least error of any enclosure so far, at a reach of 1.
    pub(super) least_error: f64,
    /// Whether a direction of descent has been found, and no finish has come to its end. No status stands then, nor a bound that leans on the reach.
    pub(super) is_descending: bool,
    /// Whether the last step moved the objective by little more than the tolerance, so that a proof may be near.
    pub(super) has_settled: bool,
    previous_objective: T,
    /// The solver's products since each polish last ran. `None` unless it is a fit that may be polished.
    allowance: Option<[f64; 2]>,
    /// All of the solver's products.
    products: f64,
}

/// A step's pair, as the judge has measured it.
#[derive(Clone)]
pub(crate) struct Measured<T> {
    pub(crate) enclosure: Enclosure<T>,
    pub(super) multipliers: Vec<T>,
}

impl<T: Real> Measured<T> {
    fn near(&self) -> Near<'_, T> {
        Near { upper: &self.enclosure.upper, multipliers: &self.multipliers }
    }
}

impl<T: Real> BestPoint<T> {
    pub(crate) fn new(judge: Judge<T>, start: &Pair<T>, polishes: bool) -> Self {
        let (scaled, mut x) = (&judge.scaled, start.x.clone());
        scaled.problem.project(&mut x);
        let upper = judge.upper(x, None);
        let duals = match scaled.is_regression {
            true => vec![F128::ZERO; upper.image.len()],
            false => vector::cast(&scaled.terms().row_duals(&upper.image, &start.multipliers)),
        };
        let (best, allowance) =
            (judge.enclose(upper, duals), (polishes && scaled.is_regression).then_some([0.0; 2]));
        let (least_error, previous_objective) = (judge.error(&best, 1.0), best.upper.objective);
        Self {
            judge,
            best,
            first_multipliers: Some(start.multipliers.clone()),
            kkt: None,
            cheapest: None,
            lowest: None,
            finished: None,
            least_error,
            is_descending: false,
            has_settled: false,
            previous_objective,
            allowance,
            products: 0.0,
        }
    }

    fn site(&self) -> Site<'_, T> {
        Site { terms: self.judge.scaled.terms(), scaling: &self.judge.scaled.scaling }
    }

    /// Measures a point of the domain of g with its multipliers, and keeps what is better.
    pub(crate) fn evaluate(
        &mut self,
        Pair { x, mut multipliers }: Pair<T>,
        kkt: Option<KktResiduals<T>>,
    ) -> Measured<T> {
        let (upper, scaled) = (self.judge.upper(x, None), &self.judge.scaled);
        if scaled.is_regression {
            scaled.terms().outer.project_dual(&mut multipliers);
        }
        let enclosure = self.enclose(upper.clone(), &scaled.terms().row_duals(&upper.image, &multipliers));
        self.keep(&enclosure, kkt.map(|kkt| (kkt, multipliers.clone())));
        Measured { enclosure, multipliers }
    }

    /// The same, for multipliers in more digits.
    pub(super) fn evaluate_precisely(&mut self, x: Vec<T>, multipliers: Vec<F128>) {
        let upper = self.judge.upper(x, None);
        let of_fit = vector::cast(&self.judge.scaled.terms().row_duals(&upper.image, &[]));
        self.keep(&self.judge.enclose(upper, [of_fit, multipliers].concat()), None);
    }

    fn enclose(&self, upper: Rc<Upper<T>>, duals: &[T]) -> Enclosure<T> {
        let duals = match self.judge.scaled.is_regression {
            true => self.site().balanced(duals, self.is_near_previous(&upper)),
            false => vector::cast(duals),
        };
        self.judge.enclose(upper, duals)
    }

    /// Takes in where a finish has ended. Algorithm 3 takes only an exact one, and needs its residuals.
    pub(super) fn keep_finished(&mut self, finished: &Enclosure<T>, is_exact: bool) {
        self.finished = Some(finished.clone());
        if self.kkt.is_none() {
            self.keep(finished, None);
        } else if is_exact {
            let pair = Pair { x: finished.upper.x.clone(), multipliers: self.judge.multipliers(finished) };
            let (Pair { x, multipliers }, kkt) = KktResiduals::near(&self.judge.scaled, pair);
            self.keep(&self.judge.with_witness(finished, &x), Some((kkt, multipliers)));
        }
    }

    fn keep(&mut self, offered: &Enclosure<T>, kkt: Option<(KktResiduals<T>, Vec<T>)>) {
        let mut offered = offered.clone();
        self.first_multipliers = None;
        if self.judge.scaled.is_regression {
            let known = Enclosure { lower: self.best.lower.clone(), ..offered.clone() };
            let [low, known_low] = [&offered, &known].map(|own| self.judge.sides(own, self.judge.reach)[0]);
            if low > known_low {
                self.best.lower = offered.lower.clone();
            } else {
                offered = known;
            }
        }
        self.is_descending |= self.is_left_behind_by(&offered);
        if offered.upper.is_feasible()
            && self.cheapest.as_ref().is_none_or(|own| offered.upper.objective < own.upper.objective)
        {
            self.cheapest = Some(offered.clone());
        }
        let high = |rival: &Enclosure<T>| self.judge.rival_sides(&self.best, rival)[1];
        if !self.judge.scaled.is_regression
            && self.lowest.as_ref().is_none_or(|own| high(&offered) < high(own))
        {
            self.lowest = Some(offered.clone());
        }
        let is_first_of_algorithm_3 = kkt.is_some() && self.kkt.is_none();
        if is_first_of_algorithm_3 || self.is_no_worse(&offered) {
            (self.best, self.kkt) = (offered.clone(), kkt);
        }
        self.least_error =
            self.least_error.min(self.judge.error(&offered, 1.0)).min(self.judge.error(&self.best, 1.0));
    }

    /// Whether a point beats a tight enclosure's bound, with a slope that nothing cancels.
    ///
    /// A slope that does cancel is no descent: it leads to an optimum that is not attained.
    fn is_left_behind_by(&self, offered: &Enclosure<T>) -> bool {
        let judge = &self.judge;
        !judge.scaled.is_regression
            && judge.sides(offered, 1.0)[1] < judge.sides(&self.best, 1.0)[0]
            && judge.error(&self.best, 1.0) <= judge.tolerance
            && judge.infeasibility(&offered.upper) <= judge.dust()
            && judge.has_plain_slope(offered)
    }

    /// A status comes first, and then the reach. Short of those it is the width, or a plain fit's objective.
    fn is_no_worse(&self, offered: &Enclosure<T>) -> bool {
        let judge = &self.judge;
        let rank = |of: &Enclosure<T>| match self.verdict_on(of) {
            Some(proof) => (usize::from(!proof.is_optimal()), F128::of(judge.error(of, judge.reach))),
            None => {
                let [low, high] = judge.sides(of, 1.0);
                let low = self
                    .rivals()
                    .into_iter()
                    .fold(low, |low, rival| low.min(judge.rival_sides(of, rival)[1]));
                (2, high - low.min(of.upper.objective.widen()))
            }
        };
        let (own, known) = (rank(offered), rank(&self.best));
        let is_plain_fit = judge.scaled.is_regression && !judge.scaled.problem.is_constrained();
        if is_plain_fit && own.0 == known.0 {
            offered.upper.objective <= self.best.upper.objective
        } else {
            own <= known
        }
    }

    fn is_near_previous(&self, upper: &Upper<T>) -> bool {
        (upper.objective - self.previous_objective).abs()
            <= T::of(SETTLED * self.judge.tolerance.max(T::EPSILON.to_f64())) * upper.objective.abs()
    }

    /// Ends a step, a share of whose `products` with the matrix may go to polishing its pair.
    pub(super) fn end_step(&mut self, latest: &Measured<T>, products: f64) {
        self.has_settled = self.is_near_previous(&latest.enclosure.upper);
        let share = POLISH_SHARES[usize::from(self.has_settled)];
        self.products += products;
        let costs = [POLISH_COSTS[0].max(SHARE_OF_PAST * self.products), POLISH_COSTS[1]];
        let [of_duals, of_point] = [0, 1].map(|k| {
            let Some(earned) = self.allowance.as_mut().map(|earned| &mut earned[k]) else { return false };
            *earned += products;
            products > 0.0 && share * *earned >= costs[k] && std::mem::take(earned) > 0.0
        });
        if of_duals && !self.is_optimal() {
            let duals = self.site().projected_duals(latest.near(), costs[0] as usize / 2);
            self.keep(&self.enclose(latest.enclosure.upper.clone(), &duals), None);
        }
        if of_point
            && !self.is_optimal()
            && let Some(sparse) = self.polish(latest, |site, near| site.on_its_support(near))
            && !self.is_optimal()
        {
            self.polish(&sparse, |site, near| site.on_its_kinks(near));
        }
        self.previous_objective = latest.enclosure.upper.objective;
    }

    /// Evaluates the point that a polish proposes, if it applies.
    fn polish(
        &mut self,
        of: &Measured<T>,
        polish: fn(&Site<T>, Near<T>) -> Option<Vec<T>>,
    ) -> Option<Measured<T>> {
        let x = polish(&self.site(), of.near())?;
        Some(self.evaluate(Pair { x, multipliers: of.multipliers.clone() }, None))
    }

    /// Trades the best point for one with exact zeros, unless its enclosure is wider beyond rounding.
    pub(crate) fn sparsen(&mut self) {
        if self.allowance.is_none() {
            return;
        }
        let allowed = (self.judge.error(&self.best, self.judge.reach) + ROUNDINGS * T::EPSILON.to_f64())
            .min(self.judge.tolerance);
        let best = Measured { enclosure: self.best.clone(), multipliers: self.judge.multipliers(&self.best) };
        let sparse = self.polish(&best, |site, near| site.with_exact_zeros(near));
        let settled =
            sparse.as_ref().and_then(|sparse| self.polish(sparse, |site, near| site.on_its_support(near)));
        let polished = [sparse, settled].into_iter().flatten().map(|own| own.enclosure.upper);
        // The exact solution of rounded data has dust where zeros were meant. It stays the witness.
        let units = &self.judge.scaled.scaling.columns;
        let swept = |(&x, &unit): (&T, &T)| if x.abs() < T::EPSILON * unit { T::ZERO } else { x };
        let x = Vec::from_iter(self.best.upper.x.iter().zip(units).map(swept));
        let swept = (x != self.best.upper.x).then(|| self.judge.with_witness(&self.best, &x).upper);
        for upper in swept.into_iter().chain(polished) {
            let traded = Enclosure { lower: self.best.lower.clone(), upper };
            if self.judge.error(&traded, self.judge.reach) <= allowed
                && self.verdict_on(&traded).is_some_and(|own| own.is_optimal())
            {
                self.best = traded;
            }
        }
    }

    /// At a limit, no enclosure makes up for a feasible point that is plainly better.
    pub(super) fn settle_for_cheapest(&mut self) {
        let judge = &self.judge;
        // A program's cheapest point brings its own multipliers, and would trade a nearly tight enclosure for dust.
        let is_nearly_tight =
            !judge.scaled.is_regression && judge.error(&self.best, 1.0) <= SETTLED * judge.tolerance;
        let is_better = |own: &Enclosure<T>| {
            own.upper.objective < self.best.upper.objective
                && self.kkt.is_none()
                && !(is_nearly_tight && judge.excess(&self.best, own) <= judge.tolerance)
        };
        if let Some(cheapest) = self.cheapest.take().filter(is_better) {
            let lower =
                if self.judge.scaled.is_regression { &self.best.lower } else { &cheapest.lower }.clone();
            self.best = Enclosure { lower, ..cheapest };
        }
    }

    fn rivals(&self) -> Vec<&Enclosure<T>> {
        [&self.finished, &self.cheapest, &self.lowest].into_iter().flatten().collect()
    }

    fn verdict_on(&self, of: &Enclosure<T>) -> Option<Proof> {
        self.judge.verdict(of, &self.rivals())
    }

    pub(super) fn verdict(&self) -> Option<Proof> {
        self.verdict_on(&self.best).filter(|_| !self.is_descending)
    }

    /// Whether it is at least `almost_optimal`.
    pub(super) fn is_tight(&self) -> bool {
        self.verdict().is_some()
    }

    pub(super) fn is_optimal(&self) -> bool {
        self.verdict().is_some_and(|proof| proof.is_optimal())
    }

    pub(super) fn has_runaway_multipliers(&self) -> bool {
        let Scaling { rows, objective, .. } = &self.judge.scaled.scaling;
        let roundings = self
            .pair()
            .multipliers
            .into_iter()
            .zip(rows)
            .map(|(own, &row)| own / row * *objective * T::EPSILON);
        roundings.map(T::abs).any(|rounding| rounding.to_f64() > self.judge.tolerance)
    }

    /// The best point's error, at a reach of 1.
    pub(crate) fn error(&self) -> T {
        T::of(self.judge.error(&self.best, 1.0))
    }

    pub(crate) fn lower_bound(&self) -> Option<T> {
        self.reported(false)[0]
    }

    pub(super) fn reported(&self, is_optimal: bool) -> [Option<T>; 2] {
        let [low, high] = self.judge.reported(&self.best, is_optimal);
        let holds_anywhere = |low: T| low.widen() <= self.judge.sides(&self.best, f64::INFINITY)[0];
        [low.filter(|&low| !self.is_descending || holds_anywhere(low)), high]
    }

    /// The best point with the multipliers behind its enclosure. Algorithm 3's stay with their residuals.
    pub(super) fn pair(&self) -> Pair<T> {
        let own = self.kkt.as_ref().map(|own| &own.1).or(self.first_multipliers.as_ref());
        let multipliers = own.map_or_else(|| self.judge.multipliers(&self.best), Vec::clone);
        Pair { x: self.best.upper.x.clone(), multipliers }
    }
}
