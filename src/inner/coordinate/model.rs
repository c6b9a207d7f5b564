//! The model of H that one round minimises, on its working set and in `f64`.

use std::ops::Range;

use super::hessian::Hessian;
use super::penalty::{Penalty, stretch};
use crate::function::Piece;
use crate::linalg::vector::{self, vectorised};
use crate::real::Real;

/// A block takes at most this many steps on its own Gram matrix before the others have their turn.
const BLOCK_STEPS: usize = 4;
/// A block's step need only be within a factor of two of its curvature, which this many powers find.
const POWERS: usize = 6;

/// The smooth part as a function of q = ⟨pull, d⟩ + ½dᵀHd.
#[derive(Clone, Copy)]
pub(crate) enum Loss {
    /// scale·q.
    Quadratic { scale: f64 },
    /// weight·‖r‖ for ‖r‖² = `squares` + 2q, made quadratic where ‖r‖/weight is below `least`.
    Root { squares: f64, weight: f64, least: f64 },
}

impl Loss {
    /// The derivative.
    pub(crate) fn scale(&self, q: f64) -> f64 {
        match *self {
            Self::Quadratic { scale } => scale,
            Self::Root { squares, weight, least } => {
                ((squares + 2.0 * q).max(0.0).sqrt() / weight).max(least).recip()
            }
        }
    }

    /// The second derivative.
    pub(crate) fn bend(&self, q: f64) -> f64 {
        match *self {
            Self::Root { weight, least, .. } if self.scale(q) < least.recip() => {
                -self.scale(q).powi(3) / weight.squared()
            }
            _ => 0.0,
        }
    }

    /// The value at q + rise, less that at q.
    pub(crate) fn change(&self, q: f64, rise: f64) -> f64 {
        let Self::Root { squares, weight, least } = *self else { return self.scale(q) * rise };
        let knee = ((weight * least).squared() - squares) / 2.0 - q;
        let below = if knee <= rise.min(0.0) { 0.0 } else { rise.min(knee) - knee.min(0.0) };
        below / least + 2.0 * (rise - below) / (self.scale(q).recip() + self.scale(q + rise).recip())
    }
}

pub(super) struct Block {
    pub(super) span: Range<usize>,
    pub(super) penalty: Penalty,
    gram: Option<Vec<f64>>,
}

/// What the model knows of each variable.
#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub(super) start: f64,
    pub(super) pull: f64,
    /// The ridge and the proximal term are (stiffness/2)·z² − anchor·z.
    pub(super) stiffness: f64,
    pub(super) anchor: f64,
    /// One over the slope that its residual is measured against.
    pub(super) strictness: f64,
}

/// loss(q(z − start)) + P(z). The variables that stand alone come first, and then the blocks.
pub(super) struct Model {
    pub(super) hessian: Hessian,
    pub(super) loss: Loss,
    pub(super) variables: Vec<Variable>,
    pub(super) pieces: Vec<Piece<f64>>,
    pub(super) blocks: Vec<Block>,
    /// H's diagonal, raised on a block until it bounds H there.
    pub(super) metric: Vec<f64>,
    pub(super) z: Vec<f64>,
    /// That of z − start.
    effect: Vec<f64>,
}

/// The largest eigenvalue of a block's Gram matrix, once its diagonal is scaled to 1. It is a little low.
fn crowding(gram: &[f64], diagonal: &[f64]) -> f64 {
    let size = diagonal.len();
    let scales: Vec<f64> =
        diagonal.iter().map(|&entry| if entry > 0.0 { entry.sqrt().recip() } else { 0.0 }).collect();
    let times = |v: &[f64]| -> Vec<f64> {
        let scaled: Vec<f64> = v.iter().zip(&scales).map(|(v, scale)| v * scale).collect();
        gram.chunks(size).zip(&scales).map(|(column, scale)| scale * vector::dot(column, &scaled)).collect()
    };
    // The longest column is not orthogonal to the top eigenvector, unless another eigenvalue is nearly as large.
    let columns = gram.chunks(size).zip(&scales).map(|(column, own)| {
        column.iter().zip(&scales).map(|(entry, scale)| entry * scale * own).collect::<Vec<f64>>()
    });
    let mut v = columns
        .max_by(|a, b| vector::norm_squared(a).total_cmp(&vector::norm_squared(b)))
        .unwrap_or_default();
    let mut top = 1.0;
    for _ in 0..POWERS {
        let next = times(&v);
        top = Real::max(top, (vector::norm_squared(&next) / vector::norm_squared(&v).max(1e-300)).sqrt());
        v = next;
    }
    top
}

impl Model {
    pub(super) fn new(
        hessian: Hessian,
        loss: Loss,
        variables: Vec<Variable>,
        pieces: Vec<Piece<f64>>,
        blocks: &[(Range<usize>, Penalty)],
    ) -> Self {
        let mut metric: Vec<f64> = (0..variables.len()).map(|k| hessian.diagonal(k)).collect();
        let mut effect = hessian.blank();
        let block = |(span, penalty): (Range<usize>, Penalty)| {
            let gram = vectorised(
                #[inline(always)]
                || hessian.block(span.clone()),
            );
            match &gram {
                Some(gram) => {
                    let crowding = crowding(gram, &metric[span.clone()]);
                    vector::scale(&mut metric[span.clone()], crowding)
                }
                None => hessian.majorise(span.clone(), &mut metric, &mut effect),
            }
            penalty.condition(&mut metric[span.clone()]);
            Block { span, penalty, gram }
        };
        let (blocks, z) =
            (blocks.iter().cloned().map(block).collect(), variables.iter().map(|own| own.start).collect());
        Self { hessian, loss, variables, pieces, blocks, metric, z, effect }
    }

    fn moved(&self) -> Vec<f64> {
        self.z.iter().zip(&self.variables).map(|(z, own)| z - own.start).collect()
    }

    /// q at z. Only a root needs it.
    pub(super) fn q(&self) -> f64 {
        if let Loss::Quadratic { .. } = self.loss {
            return 0.0;
        }
        let d = self.moved();
        vector::sum_pairs(&self.variables, &d, |own, d| own.pull * d)
            + self.hessian.product((&d, &self.effect), &self.effect) / 2.0
    }

    /// ∂q/∂zₖ.
    #[inline(always)]
    pub(super) fn rise(&self, k: usize) -> f64 {
        self.variables[k].pull + self.hessian.partial(k, &self.effect)
    }

    /// The derivative of all but g.
    #[inline(always)]
    pub(super) fn slope(&self, k: usize, scale: f64) -> f64 {
        scale * self.rise(k) + (self.variables[k].stiffness * self.z[k] - self.variables[k].anchor)
    }

    /// Minimises over each variable and block in turn. Returns the largest relative residual that it met.
    pub(super) fn sweep(&mut self) -> f64 {
        vectorised(
            #[inline(always)]
            || {
                let (scale, mut residual) = (self.loss.scale(self.q()), 0.0);
                for k in 0..self.pieces.len() {
                    let curvature = scale * self.metric[k] + self.variables[k].stiffness;
                    let (from, step) = (self.z[k], curvature.recip());
                    let to = self.pieces[k].prox(from - step * self.slope(k, scale), step);
                    if to != from {
                        self.z[k] = to;
                        self.hessian.push(k, to - from, &mut self.effect);
                        residual =
                            Real::max(residual, curvature * (to - from).abs() * self.variables[k].strictness);
                    }
                }
                let mut space = Default::default();
                for block in 0..self.blocks.len() {
                    residual = Real::max(residual, self.descend_on(block, scale, &mut space));
                }
                residual
            },
        )
    }

    #[inline(always)]
    fn descend_on(&mut self, block: usize, scale: f64, [slopes, metric, z, to]: &mut [Vec<f64>; 4]) -> f64 {
        let Block { span, penalty, gram } = &self.blocks[block];
        let (own, size, mut residual) = (&self.variables[span.clone()], span.len(), 0.0);
        slopes.clear();
        for k in span.clone() {
            slopes.push(self.slope(k, scale));
        }
        metric.clear();
        metric.extend(
            own.iter().zip(&self.metric[span.clone()]).map(|(own, metric)| scale * metric + own.stiffness),
        );
        self.z[span.clone()].clone_into(z);
        for turn in 0..BLOCK_STEPS {
            to.clear();
            to.extend((0..size).map(|k| z[k] - slopes[k] / metric[k]));
            penalty.prox(to, metric);
            let left = (0..size)
                .fold(0.0, |most, k| Real::max(most, metric[k] * (to[k] - z[k]).abs() * own[k].strictness));
            residual = if turn == 0 { left } else { residual };
            std::mem::swap(z, to);
            let Some(gram) = gram.as_ref().filter(|_| left > 0.2 * residual) else { break };
            for (k, column) in gram.chunks(size).enumerate().filter(|&(k, _)| z[k] != to[k]) {
                vector::add_scaled(slopes, scale * (z[k] - to[k]), column);
                slopes[k] += own[k].stiffness * (z[k] - to[k]);
            }
        }
        for (k, &to) in span.clone().zip(&*z) {
            if to != self.z[k] {
                self.hessian.push(k, to - self.z[k], &mut self.effect);
                self.z[k] = to;
            }
        }
        residual
    }

    /// Stops each variable of `to` at the first kink in its way. Returns the model's change, and the move's effect.
    pub(super) fn weigh(&self, to: &mut [f64]) -> (f64, Vec<f64>) {
        let mut change = 0.0;
        for (k, piece) in self.pieces.iter().enumerate() {
            let (least, most) = stretch(piece, self.z[k]).unwrap_or((self.z[k], self.z[k]));
            to[k] = to[k].clamp(least, most);
            change += if to[k] == self.z[k] {
                0.0
            } else {
                piece.nearest_slope(self.z[k], 0.0) * (to[k] - self.z[k])
            };
        }
        for Block { span, penalty, .. } in &self.blocks {
            penalty.stop_at_kinks(&self.z[span.clone()], &mut to[span.clone()]);
            change += penalty.change(&self.z[span.clone()], &to[span.clone()]);
        }
        let step = vector::difference(to, &self.z);
        let effect = vectorised(
            #[inline(always)]
            || self.hessian.effect(&step),
        );
        let mut rise = self.hessian.product((&step, &effect), &self.effect)
            + self.hessian.product((&step, &effect), &effect) / 2.0;
        for (k, own) in self.variables.iter().enumerate() {
            rise += own.pull * step[k];
            change += step[k] * (own.stiffness * (self.z[k] + to[k]) / 2.0 - own.anchor);
        }
        (change + self.loss.change(self.q(), rise), effect)
    }

    /// Moves towards `to`, as far as the kinks allow, if that lowers the model.
    pub(super) fn accepts(&mut self, mut to: Vec<f64>) -> bool {
        let (change, effect) = self.weigh(&mut to);
        let falls = change < 0.0;
        if falls {
            vector::add_scaled(&mut self.effect, 1.0, &effect);
            self.z = to;
        }
        falls
    }
}
