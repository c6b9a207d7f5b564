//! Nesterov and Todd's scaling for a semidefinite cone.

use faer::linalg::triangular_solve::solve_upper_triangular_in_place;
use faer::{Mat, Par, Side};

use super::{Barrier, Sides};
use crate::linalg::packed::{self, congruent, lower_product, unpack};
use crate::linalg::spectrum::Spectrum;

pub(crate) struct Semidefinite {
    scaling: Spectrum,
    /// R⁻ᵀ and R, which take S and Z to one diagonal matrix. W = RRᵀ.
    frames: [Mat<f64>; 2],
    diagonal: Vec<f64>,
}

impl Semidefinite {
    pub(crate) fn new(order: usize) -> Self {
        let scaling = Spectrum::Congruence { weights: vec![1.0; order], basis: Mat::identity(order, order) };
        Self { scaling, frames: [Mat::new(), Mat::new()], diagonal: vec![1.0; order] }
    }

    fn scaled(&mut self, [s, z]: Sides) -> Option<()> {
        let order = self.diagonal.len();
        let factor = unpack(s).llt(Side::Lower).ok()?;
        let inner = congruent(factor.L(), &unpack(z)).self_adjoint_eigen(Side::Lower).ok()?;
        self.diagonal = (0..order).map(|k| inner.S()[k].sqrt()).collect();
        let roots: Vec<f64> = self.diagonal.iter().map(|value| value.sqrt()).collect();
        let frame = factor.L() * Mat::from_fn(order, order, |i, k| inner.U()[(i, k)] / roots[k]);
        let mut inverse = Mat::from_fn(order, order, |i, k| inner.U()[(i, k)] * roots[k]);
        solve_upper_triangular_in_place(factor.L().transpose(), inverse.as_mut(), Par::Seq);
        roots.iter().all(|root| root.is_normal()).then_some(())?;

        let outer = lower_product(frame.as_ref(), frame.transpose()).self_adjoint_eigen(Side::Lower).ok()?;
        let least = f64::EPSILON * outer.S()[order - 1];
        let weights = (0..order).map(|k| outer.S()[k].max(least)).collect();
        (self.scaling, self.frames) =
            (Spectrum::Congruence { weights, basis: outer.U().to_owned() }, [inverse, frame]);
        Some(())
    }
}

impl Barrier for Semidefinite {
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
        matrix.llt(Side::Lower).is_ok()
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
        let [ds, dz] = [0, 1].map(|side| {
            let lower = congruent(self.frames[side].as_ref(), &unpack(affine[side]));
            Mat::from_fn(order, order, |i, j| lower[(i.max(j), i.min(j))])
        });
        let product = ds * dz;
        let wanted = Mat::from_fn(order, order, |i, j| {
            (if i == j { 2.0 * target } else { 0.0 } - product[(i, j)] - product[(j, i)])
                / (values[i] + values[j])
        });
        packed::pack(&congruent(self.frames[1].transpose(), &wanted), aim);
    }

    fn reach(&self, side: usize, at: &[f64], change: &[f64], most: f64) -> f64 {
        // A factor is several times cheaper than the eigenvalues.
        let farthest: Vec<f64> = at.iter().zip(change).map(|(at, change)| at + most * change).collect();
        if unpack(&farthest).llt(Side::Lower).is_ok() {
            return most;
        }
        let mut lower = congruent(self.frames[side].as_ref(), &unpack(change));
        let shrink: Vec<f64> = self.diagonal.iter().map(|value| value.sqrt().recip()).collect();
        packed::entries(shrink.len()).for_each(|(i, j)| lower[(i, j)] *= shrink[i] * shrink[j]);
        let values = lower.self_adjoint_eigenvalues(Side::Lower);
        values.map_or(0.0, |values| (-values[0]).max(most.recip()).recip())
    }
}
