//! The judge, on an answer that came from anywhere.

use std::time::Instant;

use super::search::GENEROUS_WORK;
use super::{Schedule, Solver};
use crate::certificate::{Enclosure, Judge, Status, Upper};
use crate::error::{Error, Result, require_finite, require_size};
use crate::finish::{End, Finish, Rays};
use crate::linalg::{halt, vector};
use crate::problem::{Problem, Scaling};
use crate::real::{F128, Real};

/// What the judge makes of an answer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Check<T> {
    /// `optimal`, `almost_optimal`, `infeasible`, `unbounded` or `unproved`.
    pub status: Status,
    /// F(x).
    pub objective: T,
    /// The distance from p₂(x) to K, and from x to the domain of g.
    pub infeasibility: T,
    /// As a [solution's](crate::Solution::enclosure).
    pub enclosure: [Option<T>; 2],
    /// As a [solution's](crate::Solution::reach).
    pub reach: T,
    /// As a [solution's](crate::Solution::error).
    pub error: T,
}

impl<T: Real> Check<T> {
    /// How many digits of the objective the enclosure behind [`error`](Self::error) proves.
    pub fn digits(&self) -> u32 {
        -self.error.max(T::EPSILON).to_f64().log10() as u32
    }

    fn of(judge: &Judge<T>, enclosure: &Enclosure<T>, status: Status) -> Self {
        let (is_optimal, has_ray) = (status.is_optimal(), !status.is_solved() && status != Status::Unproved);
        Self {
            status,
            objective: enclosure.upper.objective,
            infeasibility: enclosure.upper.infeasibility,
            enclosure: judge.reported(enclosure, is_optimal).map(|side| side.filter(|_| !has_ray)),
            reach: T::of(judge.reach_of(enclosure)),
            error: T::of(judge.error(enclosure, if is_optimal { judge.reach } else { 1.0 })),
        }
    }
}

impl<T: Real> Problem<T> {
    /// Judges anyone's answer at the default tolerance and reach. It never moves `x`.
    ///
    /// ```
    /// use ipalm::function::{Interval, L1};
    /// use ipalm::{Matrix, Problem, Status};
    ///
    /// let a = Matrix::from_rows(&[[1.0, 2.0]])?;
    /// let problem = Problem::builder(2).regularizer(L1::new(1.0)?).constraint(&a, Interval::equal_to([2.0])).build()?;
    /// assert_eq!(problem.check(&[0.0, 1.0], None)?.status, Status::Optimal);
    /// let rough = problem.check(&[0.001, 0.9995], Some(&[-0.5]))?;
    /// assert_eq!((rough.status, rough.digits()), (Status::Unproved, 3));
    /// # Ok::<(), ipalm::Error>(())
    /// ```
    pub fn check(&self, x: &[T], multipliers: Option<&[T]>) -> Result<Check<T>> {
        Solver::new().check(self, x, multipliers)
    }
}

/// Where the finish ends from this pair. It may give the judge more digits.
fn finished<T: Real>(judge: &mut Judge<T>, start: &Enclosure<T>) -> Enclosure<T> {
    let scaled = judge.scaled.clone();
    let budget = GENEROUS_WORK + 10.0 * Finish::round_cost(&scaled);
    let mut finish = Finish::new(&scaled, start, budget, 0.0);
    loop {
        let end = std::iter::repeat_with(|| finish.run()).find(|end| !matches!(end, End::Ray(..)));
        let enclosure = finish.enclosure(judge);
        let is_tight = judge.error(&enclosure, judge.reach) <= judge.tolerance;
        if !matches!(end, Some(End::Exact)) || is_tight || !finish.raise_goal(judge) {
            return enclosure;
        }
    }
}

impl<T: Real> Solver<T> {
    /// [`Problem::check`], at this solver's tolerance and reach.
    ///
    /// Multipliers are taken as they are, but for their last digits. Where there are none, or f has rows whose slopes
    /// an answer does not hold, a solve from `x` proposes them. A check that meets one of this solver's limits may be `Unproved`.
    #[inline(never)]
    pub fn check(&self, problem: &Problem<T>, x: &[T], multipliers: Option<&[T]>) -> Result<Check<T>> {
        let (began, (mut judge, given)) = (Instant::now(), self.measure(problem, x, multipliers)?);
        // A finish that a limit has spoilt proves nothing, and refutes nothing.
        let finished_in_time = |judge: &mut Judge<T>, start: &Enclosure<T>| {
            let in_time =
                || Some(finished(judge, start)).filter(|_| !halt::has_lost_digits() && !halt::is_due());
            halt::within(self.limits(began).test(), in_time)
        };
        let Some(corrected) = finished_in_time(&mut judge, &given) else {
            return Ok(Check::of(&judge, &given, Status::Unproved));
        };
        let (mut rivals, mut has_no_optimum) = (vec![corrected], false);
        let proposes = multipliers.is_none() || !problem.terms().fit.is_empty();
        if proposes && judge.error(&judge.with_witness(&rivals[0], x), judge.reach) > judge.tolerance {
            let start = judge.multipliers(&given);
            let solver =
                Self { schedule: Schedule::Adaptive, keeps_going: false, ..self.after(began.elapsed()) }
                    .warm_start(x, start);
            let solution = solver.solve(problem)?;
            has_no_optimum = solution.ray.is_some();
            let own = judge.upper(solution.x, Some(solution.certificate.x));
            let proposed = judge.enclose(own, solution.certificate.duals);
            // The solve may have proved it with more digits than this judge has so far.
            let needs_digits =
                solution.status.is_optimal() && judge.error(&proposed, judge.reach) > judge.tolerance;
            let corrected = needs_digits.then(|| finished_in_time(&mut judge, &proposed)).flatten();
            rivals.push(corrected.unwrap_or(proposed));
        }
        let is_own = |rival: &&Enclosure<T>| {
            let scaled = |of: &Enclosure<T>| {
                Vec::from_iter(
                    judge.multipliers(of).iter().zip(&judge.scaled.scaling.rows).map(|(&y, &unit)| y / unit),
                )
            };
            let size = vector::largest(&scaled(&given)) + judge.scaled.scaling.objective.recip();
            proposes
                || vector::largest(&vector::difference(&scaled(rival), &scaled(&given)))
                    <= T::of(judge.tolerance) * size
        };
        let rival = rivals.last();
        let verdict = |of: &Enclosure<T>| {
            judge.verdict(of, rival.as_slice()).map_or(Status::Unproved, |proof| proof.status())
        };
        let rank = |of: &Enclosure<T>| match verdict(of) {
            Status::Unproved => (2, judge.error(of, 1.0)),
            status => (usize::from(!status.is_optimal()), judge.error(of, judge.reach)),
        };
        let backed = rivals.iter().filter(is_own).map(|rival| judge.with_witness(rival, x));
        let best = backed.fold(given.clone(), |best, own| if rank(&own) < rank(&best) { own } else { best });
        let mut check =
            Check::of(&judge, &best, if has_no_optimum { Status::Unproved } else { verdict(&best) });
        // No digit counts that a rival refutes.
        let refuted = if has_no_optimum {
            f64::INFINITY
        } else {
            rival.map_or(0.0, |rival| judge.excess(&best, rival))
        };
        check.error = check.error.max(T::of(refuted));
        Ok(check)
    }

    /// Judges a ray: multipliers that are to show that no point is feasible or, with a feasible `x`, a direction of descent.
    ///
    /// A ray of a fitting length is tried as both. Its last digits may be corrected, but not those of `x`.
    #[inline(never)]
    pub fn check_ray(&self, problem: &Problem<T>, x: &[T], ray: &[T]) -> Result<Check<T>> {
        let ((judge, given), precise) = (self.measure(problem, x, None)?, vector::cast::<T, F128>(ray));
        let fits = [problem.multipliers(), problem.variables()].map(|length| length == ray.len());
        if fits == [false; 2] {
            let (length, rows, columns) = (ray.len(), problem.multipliers(), problem.variables());
            return Err(Error::invalid(
                "the answer's ray",
                format!("has {length} entries, but needs {rows} for the rows or {columns} for the variables"),
            ));
        }
        require_finite("the answer's ray", ray)?;
        let (rays, near): (_, &Upper<T>) = (Rays::new(judge.clone()), &given.upper);
        let budget = GENEROUS_WORK + 10.0 * Finish::round_cost(&judge.scaled);
        let infeasible = || fits[0].then(|| rays.farkas(&precise, near, 1.0, budget))?;
        let unbounded = || {
            let descent = fits[1].then(|| rays.descent(&precise, 1.0, budget))??;
            let bare = problem.without_objective();
            let (mut judge, point) = self.measure(&bare, x, None).ok()?;
            let witness = finished(&mut judge, &point);
            let witnessed = Enclosure { lower: point.lower.clone(), ..judge.with_witness(&witness, x) };
            [point, witnessed]
                .iter()
                .find_map(|point| judge.verdict(point, &[]).filter(|own| own.is_optimal()))
                .and_then(|proof| descent.given(proof))
        };
        Ok(Check::of(
            &judge,
            &given,
            infeasible().or_else(unbounded).map_or(Status::Unproved, |proof| proof.status()),
        ))
    }

    fn measure(
        &self,
        problem: &Problem<T>,
        x: &[T],
        multipliers: Option<&[T]>,
    ) -> Result<(Judge<T>, Enclosure<T>)> {
        let multipliers = multipliers.map_or_else(|| vec![T::ZERO; problem.multipliers()], <[T]>::to_vec);
        require_size("the answer's x", problem.variables(), x.len())?;
        require_size("the answer's list of multipliers", problem.multipliers(), multipliers.len())?;
        require_finite("the answer's x", x)?;
        require_finite("the answer's multipliers", &multipliers)?;
        let judge = Judge::new(problem, Scaling::of(problem), self.checked_tolerance()?, self.reach_in_use());
        let upper = judge.upper(x.to_vec(), None);
        let duals = vector::cast(&problem.terms().row_duals(&upper.image, &multipliers));
        let enclosure = judge.enclose(upper, duals);
        Ok((judge, enclosure))
    }
}
