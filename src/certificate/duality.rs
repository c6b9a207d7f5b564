//! The certificate for regression models: the objective against the value of a feasible dual point.

use super::precise::{is_noticeable, with_tails};
use super::yardstick::{Yardstick, cancelled};
use crate::function::{Class, Piece};
use crate::linalg::vector;

use crate::problem::{BlockSum, Joint, Pair, Terms};
use crate::real::Real;

/// With the rows in natural units, equations may miss by this many tolerances.
const NATURAL_SLACK: f64 = 10.0;

/// A dual point that is feasible to rounding, and its value.
pub(crate) struct Bound<T> {
    /// With the rounding in it taken off.
    value: T,
    /// Each variable whose slope is infeasible by rounding, and by how much.
    forgiven: Vec<(usize, T)>,
    /// Of all the rows, f's included.
    slopes: Vec<T>,
}

/// What the certificate needs to know of a point.
#[derive(Clone, Copy)]
pub(super) struct Primal<T> {
    /// ‖Ax − b‖/‖b‖, for equality constraints.
    pub(super) relative_infeasibility: T,
    /// |⟨λ, Ax − b⟩|: to first order, how far being infeasible can have lowered the objective.
    borrowed: T,
    /// How far rounding in Ax can have moved the objective.
    blur: T,
    /// An objective this small is zero to rounding.
    negligible: T,
}

/// Whether shrinking a dual point towards zero makes it feasible, but for the unpenalised variables.
pub(super) fn applies<T: Real>(terms: &Terms<T>) -> bool {
    let admits_zero = |sum: &BlockSum<T>| {
        let mut zero = vec![T::ZERO; sum.pieces.len()];
        sum.project_dual(&mut zero);
        vector::largest(&zero) == T::ZERO
    };
    let surrounds_zero =
        |piece: &Piece<T>| *piece == Piece::FREE || (piece.low < T::ZERO && piece.high > T::ZERO);
    let is_norm = |joint: &Joint<T>| matches!(joint.class(), Class::Lipschitz(_)) && !joint.is_monotone();
    // With none of these it is a system of equations, of which each row is held to its own size.
    let is_regression = terms.fit.len() + terms.outer.joints.len() + terms.regularizer.joints.len() > 0
        || terms.outer.pieces[..terms.loss_rows].iter().any(|piece| *piece != Piece::FREE)
        || terms.regularizer.pieces.iter().any(|piece| *piece != Piece::FREE && piece.steepest().is_finite());
    is_regression
        && terms.is_transparent()
        && terms.quadratic.is_none()
        && vector::largest(&terms.linear) == T::ZERO
        && terms.outer.pieces[terms.loss_rows..].iter().all(Piece::is_equality)
        && terms.regularizer.pieces.iter().all(surrounds_zero)
        && terms.regularizer.joints.iter().all(is_norm)
        && admits_zero(&terms.regularizer)
        && admits_zero(&terms.outer)
}

/// The sum of the conjugates of f's rows and of h.
fn conjugates<T: Real>(terms: &Terms<T>, slopes: &[T]) -> T {
    vector::sum_pairs(&terms.fit, slopes, |loss, slope| loss.conjugate(slope))
        + terms.outer.conjugate(&slopes[terms.fit.len()..])
}

impl<T: Real> Bound<T> {
    /// The bound from the dual point zero.
    pub(super) fn trivial(terms: &Terms<T>) -> Self {
        let (slopes, of_g) = (vec![T::ZERO; terms.matrix.rows()], vec![T::ZERO; terms.linear.len()]);
        let of_rows = conjugates(terms, &slopes);
        Self::at(terms, slopes, of_rows, &of_g, Vec::new())
    }

    /// `of_rows` is at least the sum of the rows' conjugates.
    fn at(terms: &Terms<T>, slopes: Vec<T>, of_rows: T, of_g: &[T], forgiven: Vec<(usize, T)>) -> Self {
        let multipliers = &slopes[terms.fit.len()..];
        let parts = [terms.constant, -of_rows, -terms.regularizer_conjugate(of_g)];
        let cancelled = parts.iter().map(|part| part.abs()).sum::<T>()
            + vector::sum_pairs(&terms.fit, &slopes, |loss, slope| loss.conjugate(slope).abs())
            + vector::sum_pairs(&terms.outer.pieces, multipliers, |piece, y| (y * piece.left).abs());
        Self { value: parts.into_iter().sum::<T>() - T::EPSILON.half() * cancelled, forgiven, slopes }
    }

    pub(crate) fn into_slopes(self) -> Vec<T> {
        self.slopes
    }

    /// The lower bound, for a solution of about the size of `x`: what was forgiven is charged at that size.
    pub(crate) fn near(&self, x: &[T]) -> T {
        self.value - self.forgiven.iter().map(|&(j, excess)| excess * x[j].abs()).sum()
    }
}

impl<T: Real> Primal<T> {
    pub(super) fn error(&self, objective: T, bound: T) -> T {
        if objective.abs().max(bound.abs()) <= self.negligible {
            return self.relative_infeasibility;
        }
        let gap = (objective - bound).abs().max(self.borrowed) + self.blur + T::EPSILON * objective.abs();
        (gap / objective.abs().min(bound.abs())).max(self.relative_infeasibility)
    }
}

impl<T: Real> Yardstick<'_, T> {
    /// ‖Ax − b‖/‖b‖. It is taken in natural units too, where a row of tiny entries cannot hide behind the others.
    fn relative_infeasibility(&self, x: &[T], violation: &[T]) -> T {
        let (infeasibility, units) = (vector::norm(violation), self.units);
        if infeasibility == T::ZERO {
            return T::ZERO;
        }
        let (reference, natural_reference) = if self.origin_infeasibility > T::ZERO {
            (self.origin_infeasibility, self.natural_origin_infeasibility)
        } else {
            // Where b = 0 nothing but x gives the residual a scale.
            (self.spread(x), vector::sum_pairs(x, &units.columns, |x, unit| x.abs() / unit))
        };
        (infeasibility / reference)
            .max(units.norm_of_rows(violation) / natural_reference / T::of(NATURAL_SLACK))
    }

    pub(super) fn primal(&self, pair: &Pair<T>, image: &[T], violation: &[T], blur: T) -> Primal<T> {
        Primal {
            relative_infeasibility: self.relative_infeasibility(&pair.x, violation),
            borrowed: vector::dot(&pair.multipliers, violation).abs(),
            blur,
            negligible: self.negligible(&pair.x, image),
        }
    }

    /// The rounding in the losses and the squares. It excuses only themselves, each its own, and never a penalty.
    fn negligible(&self, x: &[T], image: &[T]) -> T {
        let (terms, first, rounding) = (self.terms, self.terms.fit.len(), T::of(2.0) * T::EPSILON);
        if terms.regularizer_value(x) != T::ZERO {
            return T::ZERO;
        }
        let spread = self.spread(x);
        let in_losses = match first {
            0 => spread,
            _ => (first..first + terms.loss_rows).map(|i| cancelled(terms.matrix.row(i), x)).sum(),
        };
        // Capped, so that a huge x cannot pass its objective off as rounding.
        let most = T::of(16.0) * (self.origin_losses + self.origin_fit);
        let of_losses = rounding
            * (self.origin_losses + (terms.outer.lipschitz(0..terms.loss_rows) * in_losses).min(most));
        // A square is zero to rounding only at the square of the rounding.
        let of_fit = T::of(8.0)
            * rounding.squared()
            * (self.origin_fit + spread.squared().min(T::of(1e4) * self.origin_fit));
        let squares = vector::sum_pairs(&terms.fit, image, |loss, u| loss.value(u));
        if terms.outer.value(&image[first..]).abs() <= of_losses && squares <= of_fit {
            of_losses + of_fit
        } else {
            T::ZERO
        }
    }

    /// −Aᵀy, and how far rounding can have moved each entry.
    fn slope_of_g(&self, slopes: &[T]) -> (Vec<T>, Vec<T>) {
        let mut of_g = self.terms.matrix.transposed_times(slopes);
        vector::scale(&mut of_g, -T::ONE);
        let size = T::EPSILON * vector::norm(slopes);
        let roundings = |j: usize| T::of(2.0 + 0.5 * (self.terms.matrix.column_length(j) as f64).sqrt());
        (of_g, self.column_norms.iter().enumerate().map(|(j, &norm)| size * norm * roundings(j)).collect())
    }

    /// Makes the rows' slopes dual feasible and evaluates them. `x` only sizes the rounding, and `allowed` is the gap that passes.
    pub(super) fn bound(
        &self,
        x: &[T],
        mut slopes: Vec<T>,
        tails: Option<&[T]>,
        allowed: T,
    ) -> Option<Bound<T>> {
        let terms = self.terms;
        let in_joint = terms.regularizer.in_joint();
        let (of_fit, multipliers) = slopes.split_at_mut(terms.fit.len());
        of_fit
            .iter_mut()
            .zip(&terms.fit)
            .for_each(|(y, loss)| *y = (*y).clamp(loss.slopes().0, loss.slopes().1));
        terms.outer.project_dual(multipliers);
        let (rough, noise) = self.slope_of_g(&slopes);
        // What rounding in Aᵀy and in ⟨y, b⟩ can be worth, as it is where the targets have a large mean.
        let blur = vector::sum_pairs(&noise, x, |noise, x| noise * x.abs());
        let mut precise =
            (tails.is_some() || is_noticeable(blur, allowed)).then(|| with_tails(&slopes, tails));
        let mut of_g = precise.as_ref().map_or(rough, |slopes| self.precise_slope_of_g(slopes));
        let mut shrink = T::ONE;
        for (j, piece) in terms
            .regularizer
            .pieces
            .iter()
            .enumerate()
            .filter(|&(j, _)| !in_joint[j] && terms.ridge[j] == T::ZERO)
        {
            let (size, most) =
                (of_g[j].abs() - noise[j], if of_g[j] > T::ZERO { piece.high } else { -piece.low });
            if size > most {
                shrink = shrink.min(most / size);
            }
        }
        for joint in terms.regularizer.joints.iter().filter(|joint| terms.ridge[joint.places[0]] == T::ZERO) {
            shrink = largest_feasible_share(
                joint,
                &joint.gather(&of_g),
                vector::norm(&joint.gather(&noise)),
                shrink,
            );
        }
        vector::scale(&mut slopes, shrink);
        vector::scale(&mut of_g, shrink);
        let feasible = terms.nearest_regularizer_slope(&of_g);
        let forgiven =
            (0..x.len()).map(|j| (j, (of_g[j] - feasible[j]).abs())).filter(|&(_, excess)| excess != T::ZERO);
        precise.iter_mut().flatten().for_each(|slope| *slope *= shrink.widen());
        let of_rows = match precise {
            Some(precise) => self.precise_conjugates(&precise, x) + self.worth_of_tails(&precise, &slopes),
            None => conjugates(terms, &slopes) + shrink * blur,
        };
        Some(Bound::at(terms, slopes, of_rows, &feasible, forgiven.collect()))
            .filter(|bound| bound.near(x).is_finite())
    }
}

/// The largest share of `slope`, up to `most`, that is in the domain of the block's conjugate.
fn largest_feasible_share<T: Real>(joint: &Joint<T>, slope: &[T], noise: T, most: T) -> T {
    let is_feasible = |share: T| {
        let scaled: Vec<T> = slope.iter().map(|&slope| share * slope).collect();
        let mut nearest = scaled.clone();
        joint.project_dual(&mut nearest);
        vector::distance(&scaled, &nearest) <= share * noise + T::of(4.0) * T::EPSILON * vector::norm(&scaled)
    };
    if is_feasible(most) {
        return most;
    }
    let (mut inside, mut outside) = (T::ZERO, most);
    // What is lost is 1 − share, so that is what needs a few digits.
    while outside - inside > (T::ONE - outside) * T::of(0.01) + T::EPSILON {
        let middle = (inside + outside).half();
        if is_feasible(middle) { inside = middle } else { outside = middle }
    }
    inside
}

#[cfg(test)]
mod tests;
