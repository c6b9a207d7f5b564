//! What the manual promises of each status, held against a solution.

use super::ledger::{Ledger, exact, inner, roundings, values};
use crate::function::RowLoss;
use crate::problem::BlockSum;
use crate::verify::engine::bounded::length;
use crate::verify::engine::comparison::fact;
use crate::verify::{Bounded, Comparison, Float, at_most, equal};
use crate::{F128, Real, Solution, Status};

/// A program's gap is relative to its objective or to this, whichever is larger, at the most.
pub(crate) const LEAST_OBJECTIVE: f64 = 1e-3;
/// The multiplier of a bound this many times farther out than x may count as a residual.
const DISTANT: f64 = 1e3;

/// The three relative errors of a program's point and multipliers.
pub(crate) struct Errors {
    pub(crate) primal: f64,
    pub(crate) dual: f64,
    pub(crate) gap: f64,
    /// The gap with its rounding not yet taken off. Under huge multipliers that can swamp it.
    rough_gap: Bounded,
    /// No lower bound from this pair can be larger.
    lagrangian: Bounded,
    /// How large each column's residual may be, over the tolerance.
    pub(crate) column_sizes: Vec<f64>,
}

/// Each size with its rounding forgiven, and a joint block's made the largest of them.
fn sizes<T: Real>(sum: &BlockSum<T>, own: Vec<f64>, residuals: &[Bounded], tolerance: f64) -> Vec<f64> {
    let mut sizes: Vec<f64> =
        own.iter().zip(residuals).map(|(own, residual)| own + residual.error / tolerance).collect();
    for joint in &sum.joints {
        let largest = joint.places.iter().map(|&place| sizes[place]).fold(0.0, f64::max);
        joint.places.iter().for_each(|&place| sizes[place] = largest);
    }
    sizes
}

fn worst(residuals: &[Bounded], sizes: &[f64]) -> f64 {
    residuals.iter().zip(sizes).map(|(residual, size)| residual.abs().lower() / size).fold(0.0, Real::max)
}

impl<T: Real> Ledger<'_, T> {
    pub(crate) fn errors(&self, x: &[T], multipliers: &[T], tolerance: f64) -> Errors {
        self.errors_within(x, multipliers, tolerance, tolerance)
    }

    /// The errors of a pair whose dual residual is allowed to be `dual`, which a distant bound's multiplier may use.
    pub(crate) fn errors_within(&self, x: &[T], multipliers: &[T], tolerance: f64, dual: f64) -> Errors {
        let (terms, first, objective) =
            (self.terms, self.terms.fit.len(), self.objective_and_infeasibility(x).0);
        let (x, y) = (exact(x), exact(multipliers));
        let image = self.image(&x);
        let (rows, violation) = (&image[first..], self.excess(&terms.outer, &image[first..], false));
        let row_sizes = sizes(
            &terms.outer,
            rows.iter().map(|row| 1.0 + row.abs().upper()).collect(),
            &violation,
            tolerance,
        );

        let slopes: Vec<Bounded> =
            (0..first).map(|i| self.row_loss(i, image[i]).1).chain(y.iter().copied()).collect();
        let gradient = self.rowless(&x).1;
        let mut wanted: Vec<Bounded> =
            self.pull(&x, &slopes).into_iter().zip(&gradient).map(|(pull, &own)| pull - own).collect();
        let residual = self.regularizer_conjugate(&wanted, &x).0;
        let size = |j: usize| {
            1.0 + terms.linear[j].to_f64().abs()
                + gradient[j].abs().upper()
                + (wanted[j] - residual[j].value).abs().upper()
        };
        let column_sizes = sizes(&terms.regularizer, (0..x.len()).map(size).collect(), &residual, tolerance);
        let mut unexplained: Bounded =
            residual.iter().zip(&x).map(|(&residual, &x)| (residual * x).abs()).sum();
        for (j, piece) in terms
            .regularizer
            .pieces
            .iter()
            .enumerate()
            .filter(|&(j, piece)| terms.ridge[j] == T::ZERO && !piece.steepest().is_finite())
        {
            let bound = if wanted[j].value() > 0.0 { piece.right } else { piece.left };
            if bound.to_f64().abs() > DISTANT * x[j].value().abs()
                && wanted[j].abs().lower() <= dual * column_sizes[j]
            {
                unexplained = unexplained + (wanted[j] * x[j]).abs();
                wanted[j] = Bounded::ZERO;
            }
        }

        // The Fenchel–Young gaps of g and of h, which are never negative.
        let (left_over, conjugate) = self.regularizer_conjugate(&wanted, &x);
        let admitted: Vec<Bounded> =
            wanted.iter().zip(left_over).map(|(&wanted, left)| wanted - left.value).collect();
        let nearest: Vec<Bounded> =
            rows.iter().zip(&violation).map(|(&row, violation)| row - violation.value).collect();
        let of_g = self.regularizer(&x) + conjugate - inner(&admitted, &x);
        let of_h = self.value(&terms.outer, &nearest) + self.conjugate(&terms.outer, &y, &nearest)
            - inner(&y, &nearest);
        let borrowed = inner(&y, &violation);
        let size = objective.abs().upper().max(LEAST_OBJECTIVE) + objective.error / tolerance;
        let rough_gap = (of_g + of_h + borrowed.abs()) / size;
        Errors {
            primal: worst(&violation, &row_sizes),
            dual: worst(&residual, &column_sizes),
            gap: Real::max(rough_gap.lower(), 0.0),
            rough_gap,
            lagrangian: objective - of_g - of_h + borrowed + unexplained,
            column_sizes,
        }
    }

    /// The value of the dual point with these slopes of the rows, and how many roundings it is from feasible.
    pub(crate) fn dual_value(&self, slopes: &[T], near: &[T]) -> (Bounded, f64) {
        let (terms, y, x) = (self.terms, exact(slopes), exact(near));
        let (of_fit, multipliers) = y.split_at(terms.fit.len());
        let conjugate = |(loss, &y): (&RowLoss<T>, &Bounded)| match *loss {
            RowLoss::Huber { threshold, .. } if y.value.abs() > threshold.widen() => f64::INFINITY.into(),
            RowLoss::Huber { target, .. } => y * target.widen() + y.squared() / 2.0,
            RowLoss::Logistic { label, weight } => {
                let share = -y.value * label.widen() / weight.widen();
                let entropy =
                    [share, F128::ONE - share].map(|p| if p == F128::ZERO { p } else { p * p.ln() });
                Bounded::rounded(entropy[0] + entropy[1], self.rounding, 1.0) * weight.widen()
            }
        };
        // A column's slope is feasible to the rounding of the whole dual point, whatever its own rows hold.
        let noise = |j: usize| self.rounding * length(&values(&exact(terms.matrix.column(j).values)));
        let size = length(&values(&y));
        let wanted: Vec<Bounded> = self
            .pull(&x, &y)
            .into_iter()
            .enumerate()
            .map(|(j, pull)| pull.widened(noise(j) * size))
            .collect();
        let (residual, of_g) = self.regularizer_conjugate(&wanted, &x);
        let of_h = self.conjugate(&terms.outer, multipliers, &self.image(&x)[of_fit.len()..]);
        let value = -self.total(&mut terms.fit.iter().zip(of_fit).map(conjugate)) - of_h - of_g
            + Bounded::computed(terms.constant, 0.0);
        (value, Real::max(roundings(&residual), roundings(&self.excess(&terms.outer, multipliers, true))))
    }

    /// The numbers that every status comes with.
    pub(crate) fn figures(&self, x: &[T], objective: T, infeasibility: T) -> Vec<Comparison> {
        let (value, distance) = self.objective_and_infeasibility(x);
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

    /// The lower bound is the value of a dual point that is as feasible as the manual says.
    pub(crate) fn lower_bound(&self, solution: &Solution<T>, tolerance: f64) -> Vec<Comparison> {
        let Some(bound) = solution.lower_bound.map(Bounded::exact) else { return Vec::new() };
        let (value, feasibility) = match &solution.dual_point {
            Some(slopes) => {
                // The multipliers that the user gets are those of the dual point, unless they are Algorithm 3's.
                let returned = [&slopes[..self.terms.fit.len()], &solution.multipliers].concat();
                let (value, roundings) =
                    self.dual_value(if solution.kkt.is_some() { slopes } else { &returned }, &solution.x);
                (value, at_most("the dual point of a model is feasible to rounding", roundings, 1.0))
            }
            None => {
                let errors = self.errors(&solution.x, &solution.multipliers, tolerance);
                (
                    errors.lagrangian,
                    at_most(
                        "the dual point of a program is feasible to the tolerance",
                        errors.dual,
                        tolerance,
                    ),
                )
            }
        };
        vec![
            feasibility,
            at_most("the lower bound is at most the dual point's value", bound, value)
                .beside(value.error / self.rounding)
                .unranked(),
        ]
    }

    /// ‖Ax − b‖/‖b‖ beyond rounding, for a model's equations.
    pub(crate) fn relative_infeasibility(&self, x: &[T]) -> f64 {
        let side = self.objective_and_infeasibility(&vec![T::ZERO; x.len()]).1.value();
        let columns = (0..x.len())
            .map(|j| length(&values(&exact(self.terms.matrix.column(j).values))) * x[j].to_f64().abs());
        let (distance, size) =
            (self.objective_and_infeasibility(x).1.lower(), if side > 0.0 { side } else { columns.sum() });
        if distance > 0.0 { distance / size } else { 0.0 }
    }

    /// Rounding that is larger than `allowed` excuses no excess, but leaves it undecided. So does that of the ledger itself.
    fn within(&self, statement: &'static str, found: Bounded, allowed: f64) -> Comparison {
        let own = found.error * Float::F128.rounding() / self.rounding;
        at_most(statement, Bounded { error: own, ..found }, allowed)
            .allowing(found.error - own)
            .beside(10.0 * allowed)
    }

    /// What `optimal` promises, beyond the lower bound's own validity.
    pub(crate) fn optimal(&self, solution: &Solution<T>, tolerance: f64) -> Vec<Comparison> {
        let Solution { x, multipliers, .. } = solution;
        let (objective, bound) = (
            self.objective_and_infeasibility(x).0,
            Bounded::exact(solution.lower_bound.unwrap_or(T::of(f64::NAN))),
        );
        let mut checks = vec![
            at_most("the error reported is within the tolerance", solution.error.to_f64(), tolerance)
                .unranked(),
        ];
        if solution.dual_point.is_some() {
            // Rounding in the products excuses nothing here, unless all of the objective is rounding.
            let is_rounding = self.regularizer(&exact(x)).value() == 0.0
                && objective.value().abs().max(bound.value().abs())
                    <= objective.error
                        + self.rounding
                            * self.objective_and_infeasibility(&vec![T::ZERO; x.len()]).0.value().abs();
            let gap = if is_rounding {
                Bounded::ZERO
            } else {
                Bounded::rounded(objective.value, self.rounding, 0.0) - bound
            };
            checks.extend([
                at_most(
                    "a model's objective is within the tolerance of its bound",
                    gap.abs(),
                    bound.abs() * tolerance,
                )
                .beside(objective.value().abs()),
                at_most("‖Ax − b‖ ≤ tol·‖b‖", self.relative_infeasibility(x), tolerance),
            ]);
        } else {
            let errors = self.errors(x, multipliers, tolerance);
            let size = objective.value().abs().max(LEAST_OBJECTIVE);
            checks.extend([
                at_most(
                    "the multipliers are in the domain of h*",
                    roundings(&self.excess(&self.terms.outer, &exact(multipliers), true)),
                    1.0,
                )
                .unranked(),
                at_most("a program's primal residual is within the tolerance", errors.primal, tolerance),
                at_most("a program's dual residual is within the tolerance", errors.dual, tolerance),
                self.within("a program's gap is within the tolerance", errors.rough_gap, tolerance),
                self.within(
                    "a program's objective is within the tolerance of its bound",
                    (objective - bound).abs().widened(objective.error),
                    size * tolerance,
                ),
            ]);
        }
        checks
    }

    /// Each claim that the solution's status and numbers make, by its id.
    pub(crate) fn promises(
        &self,
        solution: &Solution<T>,
        tolerance: f64,
    ) -> Vec<(&'static str, Vec<Comparison>)> {
        let mut claims = vec![
            ("units", self.figures(&solution.x, solution.objective, solution.infeasibility)),
            ("lower-bound", self.lower_bound(solution, tolerance)),
        ];
        claims.push(match (solution.status, &solution.ray) {
            (Status::Optimal, None) => ("optimal", self.optimal(solution, tolerance)),
            (Status::Infeasible, Some(ray)) => ("infeasible", self.farkas(ray, &solution.x)),
            (Status::Unbounded, Some(ray)) => {
                let feasible = at_most(
                    "an unbounded problem's point is feasible",
                    self.errors(&solution.x, &solution.multipliers, tolerance).primal,
                    tolerance,
                );
                ("unbounded", [self.descent(ray), vec![feasible]].concat())
            }
            (Status::Infeasible, None) => ("infeasible", vec![fact("the status comes with a ray", false)]),
            (Status::Unbounded, None) => ("unbounded", vec![fact("the status comes with a ray", false)]),
            _ => ("optimal", Vec::new()),
        });
        claims.retain(|(_, checks)| !checks.is_empty());
        claims
    }
}
