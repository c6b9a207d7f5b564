//! A change of basis for a model whose columns are nearly dependent, as a constant and a column of dates are.
//!
//! Each such column gives way to what is left of it beside the others. That mixes the variables, so g first becomes rows.

use super::Transform;
use super::remainders::{Combination, remainders};
use crate::function::{Class, Piece, RowLoss};
use crate::linalg::{Matrix, vector};
use crate::problem::{Lift, Pair, Problem, Scaling, Terms};
use crate::real::{F128, Real};

/// A column is far from zero if its entries are this many times their spread.
const FAR: f64 = 100.0;
/// Fewer entries than this can be close by chance.
const LEAST_ENTRIES: usize = 8;

#[derive(Debug)]
pub(crate) struct Basis<T> {
    /// The problem in the new basis, and its scaling.
    pub(crate) problem: Problem<T>,
    pub(crate) scaling: Scaling<T>,
    lift: Lift<T>,
    /// The lifted rows of h are weighted by their slopes, in powers of two.
    weights: Scaling<T>,
    combinations: Vec<Combination>,
}

/// The rows that hold the samples.
fn samples<T: Real>(terms: &Terms<T>) -> usize {
    if terms.fit.is_empty() { terms.loss_rows } else { terms.fit.len() }
}

/// Whether column `j` is far from zero, in most samples. Signs are ignored, since a label may be folded in.
fn is_far<T: Real>(terms: &Terms<T>, j: usize) -> bool {
    let least = LEAST_ENTRIES.max(samples(terms) / 2);
    if terms.matrix.column_length(j) < least {
        return false;
    }
    let entries = terms.matrix.column_entries(j).take_while(|&(i, _)| i < samples(terms));
    let mut sizes = entries.map(|(_, entry)| entry.abs()).filter(|&size| size != T::ZERO);
    let Some(first) = sizes.next() else { return false };
    let mut shares = sizes.map(|size| ((size - first) / first).to_f64());
    let Some((sum, squares, count)) = shares.try_fold((0.0, 0.0, 1.0), |(sum, squares, count), share| {
        (share.abs() < 0.5).then_some((sum + share, squares + share * share, count + 1.0))
    }) else {
        return false;
    };
    let variance = squares / count - (sum / count).squared();
    count >= least as f64 && variance > 0.0 && variance * FAR * FAR < 1.0
}

/// Powers of two in which a row of h pulls on x about as a row of f does.
fn weights<T: Real>(lifted: &Problem<T>) -> Scaling<T> {
    let terms = lifted.terms();
    let mut slopes: Vec<f64> = terms.outer.pieces.iter().map(|piece| piece.steepest().to_f64()).collect();
    for joint in &terms.outer.joints {
        if let Class::Lipschitz(constant) = joint.class() {
            joint
                .places
                .iter()
                .for_each(|&i| slopes[i] = constant.to_f64() / (joint.places.len() as f64).sqrt());
        }
    }
    // Neighbouring targets differ by about the residuals, whatever their offset and trend.
    let at_zero: Vec<f64> = terms.fit.iter().map(|loss| loss.slope(T::ZERO).to_f64()).collect();
    let jumps: Vec<f64> = at_zero.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let usual = [vector::norm(&jumps) / (jumps.len() as f64).sqrt(), vector::largest(&slopes)]
        .into_iter()
        .find(|size| size.is_normal());
    let power = |slope: f64| {
        if slope > 0.0 {
            (slope / usual.unwrap_or(1.0)).log2().round().clamp(-60.0, 60.0).exp2()
        } else {
            1.0
        }
    };
    Scaling {
        rows: slopes.into_iter().map(|slope| T::of(power(slope))).collect(),
        ..Scaling::identity(lifted)
    }
}

impl<T: Real> Basis<T> {
    /// Whether a column shows at a glance that the problem may need one.
    pub(crate) fn is_called_for(problem: &Problem<T>) -> bool {
        problem.is_unconstrained_fit() && (0..problem.variables()).any(|j| is_far(problem.terms(), j))
    }

    /// `None` unless it is a fit with a nearly dependent column.
    pub(crate) fn of(problem: &Problem<T>) -> Option<Self> {
        if !problem.is_unconstrained_fit() {
            return None;
        }
        let (given, n, lift) = (problem.terms(), problem.variables(), Lift::of(problem, T::ONE));
        let weights = weights(&lift.problem);
        let mut terms = weights.apply(&lift.problem).terms().clone();

        // A row whose weight is zero would only hide that columns are dependent.
        let (first, in_joint) = (given.fit.len(), terms.outer.in_joint());
        let counts =
            |i: usize| i < first || in_joint[i - first] || terms.outer.pieces[i - first] != Piece::FREE;
        terms.matrix = Matrix::assemble(terms.matrix.rows(), n, |i, push| {
            terms.matrix.row(i).iter().filter(|_| counts(i)).for_each(|(j, entry)| push(j, entry))
        });

        let ridged: Vec<usize> = (0..n).filter(|&j| given.ridge[j] > T::ZERO).collect();
        let of_ridge =
            Matrix::assemble(ridged.len(), n, |k, push| push(ridged[k], given.ridge[ridged[k]].sqrt()));
        let (own_fit, rows) = (given.fit.len(), terms.matrix.rows());
        let matrix =
            Matrix::stack(n, &[terms.matrix.slice(0..own_fit), of_ridge, terms.matrix.slice(own_fit..rows)]);
        terms.fit.extend(ridged.iter().map(|_| RowLoss::Huber { target: T::ZERO, threshold: T::INFINITY }));
        terms.ridge.fill(T::ZERO);

        // With more columns than samples most are dependent, and that is no fault.
        let far: Vec<bool> = (0..n).map(|j| is_far(given, j)).collect();
        let (combinations, changed) = remainders(&matrix, &far, n < samples(given))?;
        let problem = Problem::from_terms(Terms { matrix: changed, ..terms });
        Some(Self { scaling: Scaling::of(&problem), problem, lift, weights, combinations })
    }
}

/// A number that differs from `value` in its last fifth of digits, for which the variable that cancels it loses least to rounding.
///
/// That variable can be 1e9 times the `size` that it has in the new basis, and a kink feels all of its rounding.
fn neighbour<T: Real>(value: T, size: T, cancelling: impl Fn(T) -> F128) -> T {
    let (epsilon, mut best) = (T::EPSILON.to_f64(), (f64::INFINITY, value));
    for k in 0..epsilon.max(f64::EPSILON).powf(-0.2) as usize {
        let near = value + T::count(k) * T::EPSILON * value;
        let exact = cancelling(near);
        let lost = (T::narrow(exact).widen() - exact).to_f64().abs();
        best = if lost < best.0 { (lost, near) } else { best };
        if lost <= epsilon.powf(0.75) * size.to_f64().abs() {
            break;
        }
    }
    best.1
}

impl<T: Real> Transform<T> for Basis<T> {
    fn apply(&self, _: &Problem<T>) -> Problem<T> {
        self.problem.clone()
    }

    fn forward(&self, Pair { x, multipliers }: Pair<T>) -> Pair<T> {
        let multipliers = self.lift.join(&multipliers, &vec![T::ZERO; x.len()]);
        let mut point: Vec<F128> = vector::cast(&x);
        for Combination { column, shares } in self.combinations.iter().rev() {
            let along = point[*column];
            shares.iter().for_each(|&(j, share)| point[j] -= share * along);
        }
        self.weights.forward(Pair { x: vector::cast(&point), multipliers })
    }

    fn postsolve(&self, pair: Pair<T>) -> Pair<T> {
        let Pair { x, multipliers } = self.weights.postsolve(pair);
        let mut point: Vec<F128> = vector::cast(&x);
        // A variable is rounded before those that cancel it are made up, so that they cancel its rounding too.
        for Combination { column, shares } in self.combinations.iter().rev() {
            let (own, exact) = (x[*column].widen(), point[*column]);
            let mut rounded = T::narrow(exact);
            if let Some(&(j, share)) =
                shares.iter().max_by(|a, b| a.1.to_f64().abs().total_cmp(&b.1.to_f64().abs()))
            {
                rounded = neighbour(rounded, x[j], |near| point[j] + share * (own + (near.widen() - exact)));
            }
            let along = own + (rounded.widen() - exact);
            point[*column] = rounded.widen();
            shares.iter().for_each(|&(j, share)| point[j] += share * along);
        }
        Pair { x: vector::cast(&point), multipliers: self.lift.split(&multipliers).0 }
    }
}
