//! What the manual promises of each status, held against a solution.

use super::ledger::{Ledger, exact, roundings};
use crate::linalg::vector::cast;
use crate::verify::engine::bounded::Point;
use crate::verify::engine::comparison::{fact, same};
use crate::verify::{Bounded, Comparison, Float, at_most, equal};
use crate::{Real, Solution, Status};

impl<T: Real> Ledger<'_, T> {
    /// The numbers that every status comes with.
    pub(crate) fn figures(&self, x: &[T], objective: T, infeasibility: T) -> Vec<Comparison> {
        let (value, distance) = self.objective_and_infeasibility(x);
        let [value, distance] = [value, distance].map(|own| own.widened(Float::of::<T>().underflow()));
        vec![
            at_most(
                "x is in the domain of g",
                roundings(&self.excess(&self.terms.regularizer, &exact(x), false)),
                1.0,
            )
            .unranked(),
            equal("the objective reported is F(x)", objective.widen(), value)
                .beside(value.error / self.rounding),
            equal("the infeasibility reported is dist(p₂(x), K)", infeasibility.widen(), distance)
                .beside(distance.error / self.rounding),
        ]
    }

    /// The widest enclosure that can count as tight. An optimum near zero is measured by no more than the objective's unit.
    pub(crate) fn allowed_width(&self, solution: &Solution<T>, tolerance: f64) -> Bounded {
        let (unit, entries) = (
            solution.certificate.scaling.objective.to_f64().recip(),
            solution.x.len() + solution.multipliers.len(),
        );
        let (floor, terms) = match self.terms.is_regression() {
            true => (0.0, self.objective_and_infeasibility(&vec![T::ZERO; solution.x.len()]).0.value().abs()),
            false => (unit, entries as f64 * unit),
        };
        Bounded::computed(tolerance * solution.objective.to_f64().abs().max(floor), 0.0)
            + self.rounding * terms
    }

    /// Each side that the solution reports is no nearer than the theorem gives, at the reach that was asked for.
    pub(crate) fn sides(&self, solution: &Solution<T>) -> Vec<Comparison> {
        let (certificate, [low, high]) = (&solution.certificate, solution.enclosure);
        let size = solution.objective.to_f64().abs() + certificate.scaling.objective.to_f64().recip();
        let mut checks =
            vec![fact("the lower bound is the enclosure's lower side", solution.lower_bound == low)];
        if let Some(low) = low {
            let lower = self.lower(certificate, &solution.x, certificate.reach);
            checks.push(
                at_most(
                    "the multipliers are in the domain of h*",
                    self.multipliers_outside(certificate),
                    1.0,
                )
                .unranked(),
            );
            checks.push(
                at_most("the lower side is at most the theorem's", low.widen(), lower)
                    .beside(size)
                    .unranked(),
            );
        }
        checks.extend(high.map(|high| {
            let upper = self.upper(certificate, &certificate.x, certificate.reach);
            at_most("the upper side is at least the theorem's", upper, high.widen()).beside(size).unranked()
        }));
        checks
    }

    /// Each row is met to the tolerance of its terms and its unit.
    fn feasibility(&self, solution: &Solution<T>, tolerance: f64) -> Comparison {
        let violation = self.objective_and_violation(&exact(&solution.x)).1;
        let share = |(residual, unit): (&Bounded, &T)| {
            residual.abs().lower() / (residual.error / self.rounding + unit.to_f64().recip())
        };
        let worst = violation.iter().zip(&solution.certificate.scaling.rows).map(share).fold(0.0, Real::max);
        at_most("each row is met to the tolerance", worst, tolerance)
    }

    /// What `optimal` and `almost_optimal` promise, beyond the sides' own validity.
    fn solved(&self, solution: &Solution<T>, tolerance: f64) -> Vec<Comparison> {
        let (certificate, allowed) = (&solution.certificate, self.allowed_width(solution, tolerance));
        let (lower, objective) =
            (self.lower(certificate, &solution.x, 1.0), Bounded::exact(solution.objective));
        let width = self.upper(certificate, &certificate.x, 1.0)
            - if lower.value < objective.value { lower } else { objective };
        let multipliers =
            Point::rounded(certificate.duals[self.terms.fit.len()..].to_vec(), self.rounding, 0.0);
        let apart = solution.x.iter().zip(&certificate.x).zip(&certificate.scaling.columns);
        let apart =
            apart.map(|((&x, &own), &unit)| ((own - x.widen()) / x.abs().max(unit).widen()).to_f64().abs());
        let mut checks = vec![
            at_most(
                "the error reported is within the tolerance",
                solution.error.to_f64(),
                Bounded::computed(T::of(tolerance), 0.0),
            )
            .unranked(),
            at_most("the enclosure is tight at a reach of 1", Bounded::exact(width.value), allowed)
                .allowing(width.error)
                .beside(objective.value().abs()),
            self.feasibility(solution, tolerance),
            at_most(
                "the enclosure's point is the answer, in more digits",
                apart.fold(0.0, Real::max),
                tolerance,
            )
            .unranked(),
        ];
        checks.extend(solution.kkt.is_none().then(|| {
            same(
                "the multipliers are those of the enclosure",
                &Point::exact(cast(&solution.multipliers)),
                &multipliers,
            )
        }));
        let asked = if solution.status == Status::Optimal { certificate.reach } else { 1.0 };
        checks.push(
            at_most(
                "the reach is that which the status asks for, or more",
                Bounded::computed(T::of(asked), 0.0),
                solution.reach.widen(),
            )
            .unranked(),
        );
        if solution.status == Status::Optimal {
            let [low, high] =
                solution.enclosure.map(|side| Bounded::computed(side.unwrap_or(T::of(f64::NAN)), 0.0));
            checks
                .push(at_most("the enclosure is tight", high - low, allowed).beside(objective.value().abs()));
        }
        checks
    }

    /// Each claim that the solution's status and numbers make, by its id.
    pub(crate) fn promises(
        &self,
        solution: &Solution<T>,
        tolerance: f64,
    ) -> Vec<(&'static str, Vec<Comparison>)> {
        let ray = solution.certificate.ray.as_ref().filter(|ray| Some(cast(ray)) == solution.ray);
        let mut claims = vec![
            ("units", self.figures(&solution.x, solution.objective, solution.infeasibility)),
            ("lower-bound", self.sides(solution)),
        ];
        claims.push(match (solution.status, ray) {
            (Status::Optimal | Status::AlmostOptimal, _) => ("optimal", self.solved(solution, tolerance)),
            (Status::Infeasible, Some(ray)) => {
                ("infeasible", self.farkas(ray, &solution.x, &solution.certificate.scaling))
            }
            (Status::Unbounded, Some(ray)) => {
                ("unbounded", [self.descent(ray), vec![self.feasibility(solution, tolerance)]].concat())
            }
            (Status::Infeasible, None) => ("infeasible", vec![fact("the status comes with its ray", false)]),
            (Status::Unbounded, None) => ("unbounded", vec![fact("the status comes with its ray", false)]),
            _ => ("optimal", Vec::new()),
        });
        claims.retain(|(_, checks)| !checks.is_empty());
        claims
    }
}
