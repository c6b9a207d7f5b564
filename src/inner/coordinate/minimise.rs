//! Minimises a round's model: sweeps, Anderson's extrapolation of them, and Newton's step on the face that they find.

use nalgebra::{DMatrix, DVector};

use super::face::Face;
use super::hessian::Hessian;
use super::model::Model;
use crate::inner::Limits;
use crate::linalg::vector;

/// The sweeps that one extrapolation combines.
const DEPTH: usize = 5;
/// A step on the face is shortened this many times before it is given up.
const SHORTENINGS: usize = 6;
/// Conjugate gradients are tried where sweeps would need more turns than this, and get as many beyond their share.
const GRADIENT_TURNS: f64 = 20.0;

/// When to stop, in relative residuals.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    pub(super) loose: f64,
    /// The target of the first `spare_sweeps`, which cost little beside the rest of a round.
    pub(super) tight: f64,
    pub(super) spare_sweeps: usize,
    pub(super) most_sweeps: usize,
}

impl Effort {
    fn target(&self, sweeps: usize) -> f64 {
        if sweeps < self.spare_sweeps { self.tight } else { self.loose }
    }
}

/// The affine combination of these iterates whose differences, weighted by `metric`, cancel best.
pub(crate) fn extrapolate(iterates: &[Vec<f64>], metric: &[f64]) -> Option<Vec<f64>> {
    let difference =
        |pair: &[Vec<f64>]| (0..metric.len()).map(|k| (pair[1][k] - pair[0][k]) * metric[k]).collect();
    let steps: Vec<Vec<f64>> = iterates.windows(2).map(difference).collect();
    let mut products = DMatrix::from_fn(steps.len(), steps.len(), |i, j| {
        if i < j { 0.0 } else { vector::long_dot(&steps[i], &steps[j]) }
    });
    (0..steps.len()).for_each(|i| products[(i, i)] *= 1.0 + 1e-12);
    let shares = products.cholesky()?.solve(&DVector::repeat(steps.len(), 1.0));
    let last = iterates.last()?;
    let mut combined = last.clone();
    for (share, iterate) in (&shares / shares.sum()).iter().zip(&iterates[1..]) {
        (0..last.len()).for_each(|k| combined[k] += share * (iterate[k] - last[k]));
    }
    Some(combined)
}

/// What a Cholesky factor of this order costs, in entries of a sweep.
fn factor_cost(order: usize) -> f64 {
    (order * order) as f64 * (6.0 + order as f64 / 24.0)
}

impl Model {
    /// Returns the sweeps that it took, with other work counted in sweeps.
    pub(super) fn minimise(&mut self, effort: Effort, limits: &Limits) -> usize {
        let roots: Vec<f64> = self.metric.iter().map(|entry| entry.sqrt()).collect();
        let (mut sweeps, mut since_face, mut patience, mut reach) = (0, 0, DEPTH, GRADIENT_TURNS);
        while sweeps < effort.most_sweeps && !limits.are_reached() {
            let target = effort.target(sweeps);
            let (mut iterates, mut residual, mut first) = (vec![self.z.clone()], 0.0, 0.0);
            for turn in 0..DEPTH {
                (residual, sweeps) = (self.sweep(), sweeps + 1);
                if residual <= effort.target(sweeps) || residual.is_nan() {
                    return sweeps;
                }
                first = if turn == 0 { residual } else { first };
                iterates.push(self.z.clone());
            }
            since_face += DEPTH;
            let changes =
                (0..self.z.len()).filter(|&k| (self.z[k] == 0.0) != (iterates[0][k] == 0.0)).count();
            if let Some(to) = extrapolate(&iterates, &roots) {
                self.accepts(to);
            }
            if since_face < patience || 100 * changes > self.z.len() {
                continue;
            }
            let needed = DEPTH as f64 * (target / residual).ln() / (residual / first).min(0.9).ln();
            let face = Face::of(self);
            let price = factor_cost(face.order()) / self.hessian.cost();
            let (step, spent) = match &self.hessian {
                Hessian::Gram(gram) if price <= (since_face as f64).min(needed) => {
                    (face.by_factor(gram), price as usize)
                }
                Hessian::Columns(_) if needed > GRADIENT_TURNS => {
                    let most = 3 * since_face + (reach as usize).min(effort.most_sweeps);
                    let (step, spent) = face.by_gradients((0.3 * target / residual).max(0.01), most);
                    (Some(step), spent)
                }
                _ => continue,
            };
            let is_whole = step.is_some_and(|step| self.takes_whole(&step));
            reach = if is_whole && changes == 0 { 2.0 * reach } else { GRADIENT_TURNS };
            patience = if is_whole { DEPTH } else { 2 * patience };
            (sweeps, since_face) = (sweeps + spent, 0);
        }
        sweeps
    }

    /// Takes the longest of a few shares of `step` that lowers the model, and says whether that was all of it.
    fn takes_whole(&mut self, step: &[f64]) -> bool {
        let taken = (0..SHORTENINGS).find(|&k| {
            let length = 0.3f64.powi(k as i32);
            self.accepts(self.z.iter().zip(step).map(|(z, step)| z + length * step).collect())
        });
        taken == Some(0)
    }
}
