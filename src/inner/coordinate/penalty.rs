//! g on one block of variables, with its proximal map in a diagonal metric.

use std::ops::Range;

use crate::function::{Norm, Piece, fuse};
use crate::linalg::vector;
use crate::real::Real;

/// A chain's metric is raised to this share of its largest entry, below which its map would lose digits.
const LEAST_SHARE: f64 = 1e-8;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Penalty {
    /// l1·‖z‖₁ + weight·‖z‖₂.
    Group { l1: f64, weight: f64 },
    /// l1·‖z‖₁ + weight·Σ|zᵢ − zᵢ₊₁|. At an end that is `tied`, the chain goes on to a variable that stays at zero.
    Chain { l1: f64, weight: f64, tied: [bool; 2] },
}

/// Variables that move as one while no kink is reached, with the slope of g along that move.
pub(crate) struct Run {
    pub(crate) span: Range<usize>,
    pub(crate) slope: f64,
}

fn sign(z: f64) -> f64 {
    f64::from(i8::from(z > 0.0) - i8::from(z < 0.0))
}

/// The least and the greatest point that have the slope of `z`, if it is off its kinks.
pub(super) fn stretch(piece: &Piece<f64>, z: f64) -> Option<(f64, f64)> {
    if piece.low == piece.high {
        Some((-f64::INFINITY, f64::INFINITY))
    } else if z < piece.left {
        Some((-f64::INFINITY, piece.left))
    } else if z > piece.right {
        Some((piece.right, f64::INFINITY))
    } else {
        (piece.left < z && z < piece.right).then_some((piece.left, piece.right))
    }
}

impl Penalty {
    pub(super) fn of<T: Real>(norm: Norm<T>) -> Option<Self> {
        match norm {
            Norm::Group { l1, weight } => Some(Self::Group { l1: l1.to_f64(), weight: weight.to_f64() }),
            Norm::Chain { l1, weight } => {
                Some(Self::Chain { l1: l1.to_f64(), weight: weight.to_f64(), tied: [false; 2] })
            }
            Norm::Distance => None,
        }
    }

    /// The weight of |zᵢ|, in a block of this size.
    fn l1(&self, i: usize, size: usize) -> f64 {
        match *self {
            Self::Group { l1, .. } => l1,
            Self::Chain { l1, weight, tied } => {
                l1 + weight * f64::from(u8::from(tied[0] && i == 0) + u8::from(tied[1] && i + 1 == size))
            }
        }
    }

    /// The size of a slope that an error in one entry of the gradient is measured against.
    pub(super) fn steepness(&self, size: usize) -> f64 {
        match *self {
            Self::Group { l1, weight } => l1 + weight / (size as f64).sqrt(),
            Self::Chain { l1, .. } => l1,
        }
    }

    /// The value at z + move, less that at z. Nothing large cancels, so its sign is right for the smallest moves.
    pub(crate) fn change(&self, z: &[f64], to: &[f64]) -> f64 {
        let of_l1: f64 = (0..z.len()).map(|i| self.l1(i, z.len()) * (to[i].abs() - z[i].abs())).sum();
        match *self {
            Self::Group { weight, .. } => {
                let lengths = vector::norm(z) + vector::norm(to);
                let squares = vector::sum_pairs(z, to, |z, to| (to - z) * (to + z));
                of_l1 + if lengths > 0.0 { weight * squares / lengths } else { 0.0 }
            }
            Self::Chain { weight, .. } => {
                of_l1
                    + weight
                        * (1..z.len())
                            .map(|i| (to[i] - to[i - 1]).abs() - (z[i] - z[i - 1]).abs())
                            .sum::<f64>()
            }
        }
    }

    pub(super) fn condition(&self, metric: &mut [f64]) {
        if matches!(self, Self::Chain { .. }) {
            let least = LEAST_SHARE * vector::largest(metric);
            metric.iter_mut().for_each(|entry| *entry = entry.max(least));
        }
    }

    /// Replaces v by the z that minimises the penalty plus Σ (metricᵢ/2)(zᵢ − vᵢ)².
    pub(crate) fn prox(&self, v: &mut [f64], metric: &[f64]) {
        let size = v.len();
        match *self {
            Self::Chain { weight, .. } => fuse(v, weight, |i| (metric[i], self.l1(i, size))),
            Self::Group { l1, weight } => {
                v.iter_mut()
                    .zip(metric)
                    .for_each(|(v, metric)| *v = metric * *v - (metric * *v).clamp(-l1, l1));
                let excess = vector::norm(v) - weight;
                if excess <= 0.0 {
                    return v.fill(0.0);
                }
                // ‖z‖ is the root of 1/‖v/(metric·‖z‖ + weight)‖ = 1, which is concave and nearly linear.
                let mut length = excess / vector::largest(metric);
                for _ in 0..30 {
                    let (squares, fall) =
                        v.iter().zip(metric).fold((0.0, 0.0), |(squares, fall), (v, metric)| {
                            let inverse = 1.0 / (metric * length + weight);
                            (
                                squares + (v * inverse).squared(),
                                fall + (v * inverse).squared() * metric * inverse,
                            )
                        });
                    let step = squares * (squares.sqrt() - 1.0) / fall;
                    length += step;
                    if step <= 1e-8 * length {
                        break;
                    }
                }
                v.iter_mut().zip(metric).for_each(|(v, metric)| *v *= length / (metric * length + weight));
            }
        }
    }

    /// Lists the ways in which `z`, which starts at the variable `first`, can move without leaving a kink.
    pub(crate) fn runs(&self, z: &[f64], first: usize, runs: &mut Vec<Run>) {
        let size = z.len();
        match *self {
            Self::Group { l1, weight } => {
                let length = vector::norm(z);
                runs.extend((0..size).filter(|&i| z[i] != 0.0 || (l1 == 0.0 && length > 0.0)).map(|i| Run {
                    span: first + i..first + i + 1,
                    slope: l1 * sign(z[i]) + weight * z[i] / length,
                }));
            }
            Self::Chain { weight, .. } => {
                let mut start = 0;
                for level in z.chunk_by(|a, b| a == b) {
                    let (value, end) = (level[0], start + level.len());
                    let l1: f64 = (start..end).map(|i| self.l1(i, size)).sum();
                    let beside = |i: usize| z.get(i).map_or(0.0, |other| sign(value - other));
                    if value != 0.0 || l1 == 0.0 {
                        let slope = l1 * sign(value) + weight * (beside(start.wrapping_sub(1)) + beside(end));
                        runs.push(Run { span: first + start..first + end, slope });
                    }
                    start = end;
                }
            }
        }
    }

    /// Stops each entry of `to` at the kink that it has crossed on its way from `z`.
    pub(crate) fn stop_at_kinks(&self, z: &[f64], to: &mut [f64]) {
        if let Self::Chain { .. } = self {
            let mut start = 0;
            for i in 1..z.len() {
                if z[i] != z[i - 1] && (to[i] - to[i - 1]) * (z[i] - z[i - 1]) < 0.0 {
                    let end = i + z[i..].iter().take_while(|&&other| other == z[i]).count();
                    let mean = to[start..end].iter().sum::<f64>() / (end - start) as f64;
                    to[start..end].fill(mean);
                } else if to[i] != to[i - 1] {
                    start = i;
                }
            }
        } else if vector::dot(z, to) < 0.0 {
            to.fill(0.0);
        }
        if self.l1(1, usize::MAX) > 0.0 {
            to.iter_mut().zip(z).filter(|(to, z)| **to * **z < 0.0).for_each(|(to, _)| *to = 0.0);
        }
    }
}
