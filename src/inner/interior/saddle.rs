//! A subproblem's saddle-point form.

use super::cones::Cones;
use super::coordinate::{Bound, Coordinate};
use crate::function::{Piece, RowLoss};
use crate::problem::Subproblem;
use crate::real::Real;

/// The variables come first in every vector over coordinates, and then the rows.
pub(super) struct Saddle {
    pub(super) variables: usize,
    pub(super) beta: f64,
    pub(super) coordinates: Vec<Coordinate>,
    pub(super) bounds: Vec<Bound>,
    pub(super) cones: Cones,
    /// Each coordinate's equation has the terms damping·main + offset of its own.
    pub(super) damping: Vec<f64>,
    pub(super) offset: Vec<f64>,
    /// Where each coordinate's proximal term is centred. f's rows have none.
    pub(super) centers: Vec<Option<f64>>,
    /// A quadratic couples primal and dual, which then have to take equal steps.
    pub(super) is_linear: bool,
}

impl Saddle {
    pub(super) fn of<T: Real>(subproblem: &Subproblem<T>) -> Self {
        let (terms, beta) = (subproblem.problem().terms(), subproblem.beta().to_f64());
        let (mut coordinates, mut damping, mut offset) = (Vec::new(), Vec::new(), Vec::new());
        let mut add = |coordinate: Coordinate, own_damping: f64, own_offset: f64| {
            coordinates.push(coordinate);
            damping.push(own_damping);
            offset.push(own_offset);
        };
        for (j, piece) in terms.regularizer.pieces.iter().enumerate() {
            let pull = terms.linear[j].to_f64() - beta * subproblem.center()[j].to_f64();
            add(Coordinate::variable(piece.to_f64()), beta + terms.ridge[j].to_f64(), pull);
        }
        for loss in &terms.fit {
            if let RowLoss::Huber { target, threshold } = *loss {
                add(Coordinate::row(Piece::kink(target, -threshold, threshold).to_f64()), 1.0, 0.0);
            }
        }
        for (piece, multiplier) in terms.outer.pieces.iter().zip(subproblem.center_multiplier()) {
            add(Coordinate::row(piece.to_f64()), beta, -beta * multiplier.to_f64());
        }

        let cones = Cones::of(terms).unwrap_or(Cones(Vec::new()));
        for (k, &apex) in cones.0.iter().flat_map(|cone| cone.places.clone().zip(&cone.apex)) {
            (coordinates[k].is_conic, coordinates[k].center) = (true, apex);
        }
        let bounds: Vec<Bound> =
            coordinates.iter().enumerate().flat_map(|(k, coordinate)| coordinate.bounds(k)).collect();
        let is_linear = terms.quadratic.is_none()
            && terms.fit.is_empty()
            && terms.ridge.iter().all(|&ridge| ridge == T::ZERO);
        let given = |centers: &[T]| Vec::from_iter(centers.iter().map(|center| Some(center.to_f64())));
        let centers =
            [given(subproblem.center()), vec![None; terms.fit.len()], given(subproblem.center_multiplier())]
                .concat();
        Self {
            beta,
            variables: terms.linear.len(),
            coordinates,
            bounds,
            cones,
            damping,
            offset,
            centers,
            is_linear,
        }
    }

    /// The complementarity over its mean, on the central path.
    pub(super) fn degree(&self) -> f64 {
        self.bounds.len() as f64 + self.cones.degree()
    }
}

#[cfg(test)]
mod tests;
