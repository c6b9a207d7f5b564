//! A problem in the form that the kernels read: one stacked matrix, and a function for each row and variable.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::tails::Tails;
use super::{BlockSum, Joint};
use crate::linalg::operator::Unlisted;
use crate::linalg::system::Matrices;

use crate::function::{Class, ConvexMap, Norm, Piece, Quadratic, RowLoss, Smooth};
use crate::linalg::{Matrix, vector};
use crate::real::Real;

#[derive(Clone, Debug)]
pub(crate) struct Terms<T> {
    /// The rows of f, then those of p₁, then those of p₂. Those of an operator or a nonlinear p are empty.
    pub(crate) matrix: Matrix<T>,
    /// The loss of each of f's rows.
    pub(crate) fit: Vec<RowLoss<T>>,
    pub(crate) quadratic: Option<Matrix<T>>,
    pub(crate) linear: Vec<T>,
    pub(crate) constant: T,
    /// The terms of f that are known only by value and gradient.
    pub(crate) opaque: Vec<Arc<dyn Smooth<T>>>,
    /// g, less its ridge.
    pub(crate) regularizer: BlockSum<T>,
    /// g includes ½Σ ridgeⱼ·xⱼ². It is constant over a joint block.
    pub(crate) ridge: Vec<T>,
    /// h, over the rows after f's.
    pub(crate) outer: BlockSum<T>,
    /// d₁: how many of h's rows belong to h₁.
    pub(crate) loss_rows: usize,
    pub(crate) curved: Vec<Curved<T>>,
    /// Whether a fit's rows stand for others that they equal only to a rounding, as after weighting.
    pub(crate) has_rounded_rows: bool,
    pub(crate) tails: Option<Arc<Tails>>,
    pub(crate) norms: KnownNorms<T>,
}

/// Each is computed when it is first asked for.
#[derive(Clone, Debug, Default)]
pub(crate) struct KnownNorms<T> {
    pub(super) tight: OnceLock<Norms<T>>,
    pub(super) quick: OnceLock<Norms<T>>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Norms<T> {
    /// L, for the terms of f that have matrices.
    pub(super) smooth: T,
    /// ‖A‖.
    pub(crate) outer: T,
    /// The norms of f's rows, and of its quadratic.
    pub(crate) fit: T,
    pub(crate) quadratic: T,
}

/// A block of rows that no matrix lists: a nonlinear part of p, or an operator.
#[derive(Clone, Debug)]
pub(crate) struct Curved<T> {
    /// Its rows of the stacked matrix.
    pub(crate) rows: Range<usize>,
    pub(crate) map: Arc<dyn ConvexMap<T>>,
}

impl<T: Real> Terms<T> {
    /// No term and no row, in this many variables.
    pub(super) fn zero(variables: usize) -> Self {
        Self {
            matrix: Matrix::assemble(0, variables, |_, _| ()),
            fit: Vec::new(),
            quadratic: None,
            linear: vec![T::ZERO; variables],
            constant: T::ZERO,
            opaque: Vec::new(),
            regularizer: BlockSum::zero(variables),
            ridge: vec![T::ZERO; variables],
            outer: BlockSum::zero(0),
            loss_rows: 0,
            curved: Vec::new(),
            has_rounded_rows: false,
            tails: None,
            norms: Default::default(),
        }
    }

    /// The matrices at the precision of the factors.
    pub(crate) fn in_f64(&self) -> Matrices {
        Matrices { rows: self.matrix.to_f64(), quadratic: self.quadratic.as_ref().map(Matrix::to_f64) }
    }

    /// The value of every row, f's included.
    pub(crate) fn image(&self, x: &[T]) -> Vec<T> {
        let mut image = vec![T::ZERO; self.matrix.rows()];
        self.write_image(x, &mut image);
        image
    }

    pub(crate) fn write_image(&self, x: &[T], image: &mut [T]) {
        self.matrix.multiply(x, image);
        self.curved.iter().for_each(|curved| curved.map.evaluate(x, &mut image[curved.rows.clone()]));
    }

    /// Writes the sum of the rows' gradients at `x`, each weighted by its slope.
    pub(crate) fn pull_back(&self, x: &[T], slopes: &[T], gradient: &mut [T]) {
        self.matrix.multiply_transposed(slopes, gradient);
        self.curved
            .iter()
            .for_each(|curved| curved.map.add_gradient(x, &slopes[curved.rows.clone()], gradient));
    }

    /// Adds the gradient of the terms of f that have no rows: linear, quadratic and opaque.
    pub(crate) fn add_rowless_gradient(&self, x: &[T], gradient: &mut [T]) {
        vector::add_scaled(gradient, T::ONE, &self.linear);
        if let Some(quadratic) = &self.quadratic {
            gradient.iter_mut().enumerate().for_each(|(j, entry)| *entry += quadratic.row(j).dot(x));
        }
        self.opaque.iter().for_each(|term| term.add_gradient(x, gradient));
    }

    /// The gradient of what no matrix lists: the opaque terms of f, and the nonlinear rows with these slopes.
    pub(crate) fn unlisted_gradient(&self, x: &[T], slopes: &[T]) -> Vec<T> {
        let mut gradient = vec![T::ZERO; x.len()];
        self.opaque.iter().for_each(|term| term.add_gradient(x, &mut gradient));
        self.curved
            .iter()
            .for_each(|curved| curved.map.add_gradient(x, &slopes[curved.rows.clone()], &mut gradient));
        gradient
    }

    /// −∇f(x) − ∇p(x)λ: the subgradient that g needs at `x` for the Lagrangian to be stationary.
    pub(crate) fn stationary_slope(&self, x: &[T], image: &[T], multiplier: &[T]) -> Vec<T> {
        let mut slope = vec![T::ZERO; x.len()];
        self.pull_back(x, &self.row_duals(image, multiplier), &mut slope);
        self.add_rowless_gradient(x, &mut slope);
        vector::scale(&mut slope, -T::ONE);
        slope
    }

    /// f's slopes at its rows' values, followed by the multiplier.
    pub(crate) fn row_duals(&self, image: &[T], multiplier: &[T]) -> Vec<T> {
        let mut slopes: Vec<T> = self.fit.iter().zip(image).map(|(loss, &u)| loss.slope(u)).collect();
        slopes.extend_from_slice(multiplier);
        slopes
    }

    /// f(x).
    pub(crate) fn smooth_value(&self, x: &[T], image: &[T]) -> T {
        let rows = vector::sum_pairs(&self.fit, image, |loss, u| loss.value(u));
        let quadratic =
            self.quadratic.as_ref().map_or(T::ZERO, |quadratic| vector::dot(&quadratic.times(x), x).half());
        let opaque: T = self.opaque.iter().map(|term| term.value(x)).sum();
        rows + quadratic + opaque + vector::dot(&self.linear, x) + self.constant
    }

    /// g(x).
    pub(crate) fn regularizer_value(&self, x: &[T]) -> T {
        self.regularizer.value(x) + vector::sum_pairs(&self.ridge, x, |ridge, x| ridge * x * x).half()
    }

    pub(crate) fn objective(&self, x: &[T], image: &[T]) -> T {
        self.smooth_value(x, image)
            + self.regularizer_value(x)
            + self.outer.value_nearby(&image[self.fit.len()..])
    }

    /// p(x) less its projection on the domain of h.
    pub(crate) fn violation(&self, image: &[T]) -> Vec<T> {
        let mut nearest = image[self.fit.len()..].to_vec();
        self.outer.project(&mut nearest);
        vector::difference(&image[self.fit.len()..], &nearest)
    }

    /// Whether each of f's rows is piecewise quadratic.
    pub(crate) fn is_huber_only(&self) -> bool {
        self.fit.iter().all(|loss| matches!(loss, RowLoss::Huber { .. }))
    }

    /// h and its weight, if all of the smooth part is weight·‖Ax − b‖₂, as in the square-root lasso.
    pub(crate) fn distance(&self) -> Option<(&Joint<T>, T)> {
        let [joint] = &self.outer.joints[..] else { return None };
        let (Some(Norm::Distance), Class::Lipschitz(weight)) = (joint.norm(), joint.class()) else {
            return None;
        };
        let is_all = joint.places.iter().copied().eq(0..self.matrix.rows())
            && vector::largest(&self.linear) == T::ZERO;
        (is_all && weight > T::ZERO && self.is_matrix_form() && self.quadratic.is_none())
            .then_some((joint, weight))
    }

    /// The b of that [`distance`](Self::distance).
    pub(crate) fn distance_targets(&self) -> Option<Vec<T>> {
        let ((distance, weight), mut targets) = (self.distance()?, vec![T::ZERO; self.matrix.rows()]);
        // So long a step ends at the norm's centre.
        distance.prox(&mut targets, T::of(2.0) * distance.reach() / weight + T::ONE);
        Some(targets)
    }

    /// Whether g and h split into single entries, p is linear and f has no opaque term.
    pub(crate) fn is_separable(&self) -> bool {
        self.regularizer.joints.is_empty() && self.outer.joints.is_empty() && self.is_matrix_form()
    }

    /// Whether f has no opaque term and each row is listed or quadratic.
    pub(crate) fn is_at_most_quadratic(&self) -> bool {
        self.opaque.is_empty() && self.curved.iter().all(|curved| curved.map.as_quadratic().is_some())
    }

    /// The same, with operators allowed.
    pub(crate) fn is_rescalable(&self) -> bool {
        self.opaque.is_empty() && self.nonlinear().all(|curved| curved.map.as_quadratic().is_some())
    }

    pub(crate) fn nonlinear(&self) -> impl Iterator<Item = &Curved<T>> {
        self.curved.iter().filter(|curved| curved.map.as_operator().is_none())
    }

    /// Each operator, with its rows.
    pub(crate) fn operators(&self) -> impl Iterator<Item = (Range<usize>, &Unlisted<T>)> {
        self.curved.iter().filter_map(|curved| Some((curved.rows.clone(), curved.map.as_operator()?)))
    }

    /// Whether some loss is not Lipschitz, and so may confine its rows as a constraint does.
    pub(crate) fn has_steep_loss(&self) -> bool {
        self.outer
            .joints
            .iter()
            .any(|joint| joint.places[0] < self.loss_rows && joint.class() == Class::Other)
    }

    /// The quadratic that is row `i` of the stacked matrix, if one is.
    pub(crate) fn quadratic_row(&self, i: usize) -> Option<&Quadratic<T>> {
        let curved = self.curved.iter().find(|curved| curved.rows.contains(&i))?;
        Some(curved.map.as_quadratic()?.output(i - curved.rows.start))
    }

    /// Whether it has a quadratic, a bound or an inequality, which a regression model does not.
    pub(crate) fn is_program(&self) -> bool {
        self.quadratic.is_some()
            || self.outer.pieces[self.loss_rows..].iter().any(|piece| !piece.is_equality())
            || self.regularizer.pieces.iter().any(|piece| !piece.steepest().is_finite())
    }

    /// Whether it is losses and penalties, under equations at most. Shrinking slopes then brings those of g into range.
    pub(crate) fn is_regression(&self) -> bool {
        let admits_zero = |sum: &BlockSum<T>| {
            let mut zero = vec![T::ZERO; sum.pieces.len()];
            sum.project_dual(&mut zero);
            vector::largest(&zero) == T::ZERO
        };
        let surrounds_zero =
            |piece: &Piece<T>| *piece == Piece::FREE || (piece.low < T::ZERO && piece.high > T::ZERO);
        let is_norm = |joint: &Joint<T>| matches!(joint.class(), Class::Lipschitz(_)) && !joint.is_monotone();
        let (g, h) = (&self.regularizer, &self.outer);
        let has_a_loss = self.fit.len() + h.joints.len() + g.joints.len() > 0
            || h.pieces[..self.loss_rows].iter().any(|piece| *piece != Piece::FREE)
            || g.pieces.iter().any(|piece| *piece != Piece::FREE && piece.steepest().is_finite());
        has_a_loss
            && !self.has_steep_loss()
            && self.is_matrix_form()
            && self.quadratic.is_none()
            && vector::largest(&self.linear) == T::ZERO
            && h.pieces[self.loss_rows..].iter().all(Piece::is_equality)
            && g.pieces.iter().all(surrounds_zero)
            && g.joints.iter().all(is_norm)
            && admits_zero(g)
            && admits_zero(h)
    }

    /// Whether some constraint couples its rows, as a cone or a ball does.
    pub(crate) fn has_cones(&self) -> bool {
        self.outer.joints.iter().any(|joint| joint.places[0] >= self.loss_rows)
    }

    /// Whether f and p are given by matrices alone.
    pub(crate) fn is_matrix_form(&self) -> bool {
        self.opaque.is_empty() && self.curved.is_empty()
    }
}

#[cfg(test)]
mod tests;
