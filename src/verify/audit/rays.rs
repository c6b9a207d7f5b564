//! What the manual promises of a ray.

use super::ledger::{Ledger, exact, inner, roundings, values};
use crate::function::{Class, Conic, Piece};
use crate::linalg::vector;
use crate::problem::{BlockSum, Joint, Scaling};
use crate::verify::engine::comparison::fact;
use crate::verify::{Bounded, Comparison, Float, at_most, equal};
use crate::{F128, Real};

/// A ray's residuals may be the rounding of the judge's own product, beyond that which it forgives.
const PRODUCTS: f64 = 2.0;

fn is_normalised(ray: &[F128]) -> Comparison {
    equal("the ray's largest entry has size 1", Bounded::computed(vector::largest(ray), 0.0), 1.0)
}

/// Whether each cone of the set (side 0), or its dual (side 1), holds its entries. Those that are only rounding may count as zeros, the faintest first.
fn are_in_cones<T: Real>(set: &BlockSum<T>, side: usize, entries: &[Bounded]) -> bool {
    let share = |k: usize| entries[k].value().abs() / entries[k].error();
    let holds = |joint: &Joint<T>, Conic { barrier, .. }: Conic| {
        let faint = joint.places.iter().map(|&k| share(k)).filter(|&share| share < 1.0);
        [1.0, 0.0].into_iter().chain(faint).any(|most| {
            let entry = |&k: &usize| if share(k) <= most { F128::ZERO } else { entries[k].value };
            let point = Vec::from_iter(joint.places.iter().map(entry));
            barrier.holds(side, &vector::cast(&point), 0.0) || barrier.holds_in_more_digits(&point, 0.0)
        })
    };
    set.joints.iter().all(|joint| joint.conic().is_none_or(|cone| holds(joint, cone)))
}

impl<T: Real> Ledger<'_, T> {
    /// The same ledger, with the rounding of `f64` at the most. That of `f32` could hide a whole margin.
    fn for_rays(&self) -> Self {
        Self { rounding: self.rounding.min(Float::F64.rounding()), ..*self }
    }

    /// ⟨y, p(x)⟩ is above all of K's ⟨y, ·⟩, for every x in the domain of g.
    pub(crate) fn farkas(&self, ray: &[F128], near: &[T], scaling: &Scaling<T>) -> Vec<Comparison> {
        let (this, terms, x, y) = (self.for_rays(), self.terms, exact(near), exact(ray));
        let (set, domain) = (terms.outer.domain(), terms.regularizer.domain());
        let mut checks = vec![
            is_normalised(ray),
            at_most(
                "the ray is in the domain of K's support function",
                roundings(&self.excess(&set, &y, true)),
                1.0,
            )
            .unranked(),
            fact(
                "each dual cone holds the ray, entry by entry",
                are_in_cones(&set, 1, &Vec::from_iter(y.iter().map(|&y| -y))),
            ),
        ];
        // A nonlinear row is judged by its tangent at a point that the solution does not keep.
        if terms.curved.is_empty() {
            let wanted = this.pull(&x, &[vec![Bounded::ZERO; terms.fit.len()], y.clone()].concat());
            let residual = self.excess(&domain, &wanted, true);
            let held: Vec<Bounded> = wanted
                .iter()
                .zip(&residual)
                .map(|(wanted, residual)| Bounded::exact(wanted.value - residual.value))
                .collect();
            let margin = -self.conjugate(&set, &y, &vec![Bounded::ZERO; y.len()])
                - self.conjugate(&domain, &held, &vec![Bounded::ZERO; x.len()]);
            checks.push(at_most(
                "the bounds hold what Aᵀy leaves, to rounding",
                roundings(&residual),
                PRODUCTS,
            ));
            let dust: f64 = y
                .iter()
                .zip(&scaling.rows)
                .map(|(y, unit)| T::EPSILON.to_f64() * y.value().abs() / unit.to_f64().max(1.0))
                .sum();
            checks.push(fact("the ray separates, beyond rounding and dust", margin.lower() > dust));
        }
        checks
    }

    /// How fast a function grows far out along a direction, and how many roundings of that leave its domain.
    fn recession(&self, sum: &BlockSum<T>, direction: &[Bounded]) -> (Bounded, f64) {
        let walls = self.excess(&sum.domain(), direction, true);
        let blocked: Vec<Bounded> = direction
            .iter()
            .zip(&walls)
            .map(|(&along, kept)| Bounded { value: along.value - kept.value, error: kept.error })
            .collect();
        let steepest = |(piece, &along): (&Piece<T>, &Bounded)| {
            let slope = if along.value() > 0.0 { piece.high } else { piece.low };
            if slope.is_finite() { along * slope.widen() } else { Bounded::ZERO }
        };
        let mut growth: Bounded = sum.pieces.iter().zip(direction).map(steepest).sum();
        for joint in sum.joints.iter().filter(|joint| joint.class() != Class::Indicator) {
            let far = (T::ONE + joint.reach()) / T::EPSILON.sqrt();
            let mut block = joint.gather(&values(direction));
            let at_origin = joint.value(vec![T::ZERO; block.len()]);
            vector::scale(&mut block, far);
            growth = growth + ((joint.value(block) - at_origin) / far).widen();
        }
        (growth, roundings(&blocked))
    }

    /// The direction keeps every feasible point feasible, and lowers the objective at a steady rate.
    pub(crate) fn descent(&self, ray: &[F128]) -> Vec<Comparison> {
        let (this, terms, along, first) = (self.for_rays(), self.terms, exact(ray), self.terms.fit.len());
        let mut image = this.linear_rows(&along, 0.0);
        let mut hessians: Vec<_> = terms.quadratic.iter().collect();
        for (i, row) in (first..image.len()).filter_map(|i| Some((i, terms.quadratic_row(i)?))) {
            image[i] =
                this.total(&mut row.linear.iter().zip(&along).map(|(&cost, &along)| along * cost.widen()));
            hessians.push(&row.hessian);
        }
        let mut bends: Vec<Bounded> = hessians
            .iter()
            .flat_map(|hessian| (0..ray.len()).map(|j| this.dot(hessian.row(j), &along)))
            .collect();
        bends.extend(terms.ridge.iter().zip(&along).map(|(&ridge, &along)| along * ridge.widen()));
        let ((of_g, outside), (of_h, blocked)) =
            (self.recession(&terms.regularizer, &along), self.recession(&terms.outer, &image[first..]));
        let mut rate = inner(&exact(&terms.linear), &along) + of_g + of_h;
        for (loss, &row) in terms.fit.iter().zip(&image) {
            let slope = if row.value > F128::ZERO { loss.slopes().1 } else { loss.slopes().0 };
            if slope.is_finite() { rate = rate + row * slope.widen() } else { bends.push(row) }
        }
        vec![
            is_normalised(ray),
            at_most("the ray stays feasible, to rounding", Real::max(outside, blocked), PRODUCTS),
            fact("each cone holds the ray, entry by entry", are_in_cones(&terms.outer, 0, &image[first..])),
            at_most("no square grows along the ray, to rounding", roundings(&bends), PRODUCTS),
            fact("the objective falls along the ray", rate.upper() < 0.0),
        ]
    }
}
