//! The enclosure of `theory/enclosure.md`, recomputed from a solution's certificate.

use super::ledger::{Ledger, exact, inner, roundings, values};
use crate::function::{Piece, RowLoss};
use crate::problem::BlockSum;
use crate::solver::Certificate;
use crate::verify::{Bounded, Float};
use crate::{F128, Real};

/// The most that slope·u − piece(u) − (ridge/2)·u² can be for |u| ≤ `radius`. That is at an end, a kink or a vertex.
fn supremum<T: Real>(piece: &Piece<T>, ridge: T, slope: Bounded, radius: F128) -> Bounded {
    let [left, right, low, high, ridge] =
        [piece.left, piece.right, piece.low, piece.high, ridge].map(T::widen);
    let (least, most) = ((-radius).max(piece.domain().0.widen()), radius.min(piece.domain().1.widen()));
    let vertices = [low, F128::ZERO, high].map(|own| (slope.value - own) / ridge);
    let places = [least, most, left, right].into_iter().chain(vertices.into_iter().filter(|u| u.is_finite()));
    let gain = |u: F128| {
        let (past, steepness) = if u > right { (u - right, high) } else { (u.min(left) - left, low) };
        let cost = if past == F128::ZERO { Bounded::ZERO } else { Bounded::exact(past) * steepness };
        slope * u - cost - Bounded::exact(u) * u * ridge.half()
    };
    // The true supremum is at least the largest of the least that each can be, and at most the largest of the most.
    let gains: Vec<Bounded> = places.map(|u| gain(u.clamp(least, most))).collect();
    let [at_least, at_most] = [-1.0, 1.0].map(|sign| {
        gains.iter().map(|own| own.value + F128::of(sign * own.error)).fold(-F128::INFINITY, Real::max)
    });
    // One end is often the truth itself, and error bounds are added up in `f64`.
    let range = Bounded::between(at_least.into(), at_most.into());
    range.widened(Float::F64.rounding() * range.error)
}

impl<T: Real> Ledger<'_, T> {
    /// The same ledger, whose sums may be off only by the rounding of a certificate's own digits.
    fn precise(&self) -> Self {
        Self { rounding: Float::F128.rounding(), ..*self }
    }

    /// The lower side, for rivals up to `reach` times as large as `answer`.
    pub(crate) fn lower(&self, certificate: &Certificate<T>, answer: &[T], reach: f64) -> Bounded {
        let (this, terms, first) = (self.precise(), self.terms, self.terms.fit.len());
        let (x, duals) = (exact(&certificate.x), exact(&certificate.duals));
        let (image, (rowless, gradient)) = (this.image(&x), this.rowless(&x));
        let wanted: Vec<Bounded> =
            this.pull(&x, &duals).into_iter().zip(&gradient).map(|(pull, &own)| pull - own).collect();
        let of_loss = |(loss, &y): (&RowLoss<T>, &Bounded)| match *loss {
            RowLoss::Huber { threshold, .. } if y.value.abs() > threshold.widen() => f64::INFINITY.into(),
            RowLoss::Huber { target, .. } => y * target.widen() + y.squared() / 2.0,
            RowLoss::Logistic { label, weight } => {
                let share = -y.value * label.widen() / weight.widen();
                let entropy =
                    [share, F128::ONE - share].map(|p| if p == F128::ZERO { p } else { p * p.ln() });
                Bounded::rounded(entropy[0] + entropy[1], self.rounding, 1.0) * weight.widen()
            }
        };
        let of_rows = this.total(&mut terms.fit.iter().zip(&duals).map(of_loss))
            + this.conjugate(&terms.outer, &duals[first..], &image[first..]);

        let radius = |j: usize| F128::of(reach) * answer[j].abs().max(certificate.scaling.columns[j]).widen();
        let (g, in_joint) = (&terms.regularizer, terms.regularizer.in_joint());
        let singles = (0..x.len()).filter(|&j| !in_joint[j]);
        let of_pieces: Bounded =
            singles.map(|j| supremum(&g.pieces[j], terms.ridge[j], wanted[j], radius(j))).sum();
        let blocks = BlockSum { pieces: vec![Piece::FREE; x.len()], joints: g.joints.clone() };
        // Under a ridge ρ the supremum is at the proximal point of slope/ρ, where the slope splits between the two terms.
        let steps: Vec<T> =
            terms.ridge.iter().map(|&ridge| if ridge > T::ZERO { ridge.recip() } else { T::ONE }).collect();
        let mut best: Vec<T> =
            values::<T>(&wanted).into_iter().zip(&steps).map(|(slope, &step)| slope * step).collect();
        blocks.prox(&mut best, &steps);
        let mut admitted: Vec<T> =
            (0..x.len()).map(|j| T::narrow(wanted[j].value) - terms.ridge[j] * best[j]).collect();
        blocks.project_dual(&mut admitted);
        let mut of_blocks = this.conjugate(&blocks, &exact(&admitted), &x);
        for joint in &g.joints {
            let noise = self.rounding * crate::linalg::vector::norm(&joint.gather(&admitted)).to_f64();
            for &j in &joint.places {
                let left = (wanted[j] - admitted[j].widen()).widened(noise);
                of_blocks = of_blocks + supremum(&Piece::FREE, terms.ridge[j], left, radius(j));
            }
        }
        rowless + inner(&duals, &image) + inner(&wanted, &x) - of_rows - of_pieces - of_blocks
    }

    /// The upper side at `x`, for multipliers up to `reach` times as large as the certificate's.
    pub(crate) fn upper(&self, certificate: &Certificate<T>, x: &[F128], reach: f64) -> Bounded {
        let (this, first, scaling) = (self.precise(), self.terms.fit.len(), &certificate.scaling);
        let (objective, violation) = this.objective_and_violation(&exact(x));
        let radius = |i: usize| {
            F128::of(reach)
                * certificate.duals[first + i].abs().max(scaling.rows[i].widen() / scaling.objective.widen())
        };
        objective
            + violation.iter().enumerate().map(|(i, residual)| residual.abs() * radius(i)).sum::<Bounded>()
    }

    /// How many roundings the certificate's multipliers are outside the domain of h*.
    pub(crate) fn multipliers_outside(&self, certificate: &Certificate<T>) -> f64 {
        roundings(&self.excess(&self.terms.outer, &exact(&certificate.duals[self.terms.fit.len()..]), true))
    }
}
