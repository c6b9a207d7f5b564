//! Nesterov and Todd's scaling for a semidefinite cone.

use faer::{ColRef, Mat};

use super::{Barrier, Kind, Sides};
use crate::linalg::congruence::Congruence;
use crate::linalg::cubic::{self, congruent};
use crate::linalg::packed::{self, unpack};
use crate::linalg::spectrum::Spectrum;
use crate::linalg::top_ritz_value;

/// The steps of Lanczos that estimate how far a step may go, and the shares of that which a factor then tries.
const LANCZOS_STEPS: usize = 32;
const SHARES: [f64; 8] = [0.9999, 0.997, 0.98, 0.9, 0.7, 0.4, 0.1, 0.01];

pub(crate) struct Semidefinite {
    /// Its frames take S and Z to one diagonal matrix.
    scaling: Spectrum,
    diagonal: Vec<f64>,
}

impl Semidefinite {
    pub(crate) fn new(order: usize) -> Self {
        Self { scaling: Spectrum::Congruence(Box::new(Congruence::identity())), diagonal: vec![1.0; order] }
    }

    fn frames(&self) -> &[Mat<f64>] {
        if let Spectrum::Congruence(own) = &self.scaling { &own.frames } else { &[] }
    }

    fn scaled(&mut self, [s, z]: Sides) -> Option<()> {
        let (order, factor) = (self.diagonal.len(), cubic::cholesky(unpack(s))?);
        let (values, basis) = cubic::eigen(congruent(factor.as_ref(), &unpack(z)))?;
        self.diagonal = values.into_iter().map(f64::sqrt).collect();
        let roots: Vec<f64> = self.diagonal.iter().map(|value| value.sqrt()).collect();
        roots.iter().all(|root| root.is_normal()).then_some(())?;
        let frame = cubic::product(
            factor.as_ref(),
            Mat::from_fn(order, order, |i, k| basis[(i, k)] / roots[k]).as_ref(),
        );
        let inverse =
            cubic::solve_transposed(factor, Mat::from_fn(order, order, |i, k| basis[(i, k)] * roots[k]))?;
        self.scaling = Spectrum::Congruence(Box::new(Congruence::new([inverse, frame])));
        Some(())
    }
}

impl Barrier for Semidefinite {
    fn kind(&self) -> Kind {
        Kind::Semidefinite(self.diagonal.len())
    }

    fn degree(&self) -> f64 {
        self.diagonal.len() as f64
    }

    fn holds(&self, _side: usize, point: &[f64], share: f64) -> bool {
        let mut matrix = unpack(point);
        let order = matrix.nrows();
        // Beside its diagonal, no entry of a definite matrix or of its factor's error is above 1.
        let kept = 1.0 - order as f64 * (share + 4.0 * f64::EPSILON);
        for k in 0..order {
            let is_empty = matrix.col_as_slice(k).iter().all(|&entry| entry == 0.0);
            matrix[(k, k)] = if is_empty { 1.0 } else { kept * matrix[(k, k)] };
        }
        kept > 0.0 && cubic::cholesky(matrix).is_some()
    }

    fn center(&self, point: &mut [f64]) {
        packed::entries(self.diagonal.len())
            .zip(point)
            .for_each(|((i, j), entry)| *entry = f64::from(i == j));
    }

    fn scale(&mut self, at: Sides) -> bool {
        self.scaled(at).is_some()
    }

    fn scaling(&self) -> &Spectrum {
        &self.scaling
    }

    fn aim(&self, _: Sides, target: f64, affine: Sides, aim: &mut [f64]) {
        let (order, values) = (self.diagonal.len(), &self.diagonal);
        let [ds, dz] = [0, 1]
            .map(|side| packed::mirrored(congruent(self.frames()[side].as_ref(), &unpack(affine[side]))));
        let product = cubic::product(ds.as_ref(), dz.as_ref());
        let wanted = Mat::from_fn(order, order, |i, j| {
            (if i == j { 2.0 * target } else { 0.0 } - product[(i, j)] - product[(j, i)])
                / (values[i] + values[j])
        });
        packed::pack(&congruent(self.frames()[1].transpose(), &wanted), aim);
    }

    fn reach(&self, side: usize, at: &[f64], change: &[f64], most: f64) -> f64 {
        let is_inside = |step: f64| {
            let moved: Vec<f64> = at.iter().zip(change).map(|(at, change)| at + step * change).collect();
            cubic::cholesky(unpack(&moved)).is_some()
        };
        if is_inside(most) {
            return most;
        }
        let (order, frame, change) = (self.diagonal.len(), &self.frames()[side], unpack(change));
        let shrink: Vec<f64> = self.diagonal.iter().map(|value| value.sqrt().recip()).collect();
        let rate = top_ritz_value(order, order.min(LANCZOS_STEPS), &mut |along| {
            let along = Vec::from_iter(along.iter().zip(&shrink).map(|(entry, shrink)| entry * shrink));
            let pushed = frame.transpose() * (&change * (frame * ColRef::from_slice(&along)));
            pushed.iter().zip(&shrink).map(|(entry, shrink)| -entry * shrink).collect()
        });
        let step = rate.max(most.recip()).recip();
        if order <= LANCZOS_STEPS {
            return step;
        }
        SHARES.into_iter().find(|share| is_inside(share * step)).map_or(0.0, |share| share * step)
    }
}
