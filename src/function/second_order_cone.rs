use super::barrier::SecondOrder;
use super::proximable::self_dual_cone;
use super::{Conic, Derivative, Piece, Proximable, Shape};
use crate::linalg::vector;
use crate::real::Real;

/// The indicator of the vectors (t, u) with ‖u‖ ≤ t, in any dimension.
#[derive(Clone, Copy, Debug, Default)]
pub struct SecondOrderCone;

impl<T: Real> Proximable<T> for SecondOrderCone {
    self_dual_cone!();

    fn prox(&self, x: &mut [T], _step: T) {
        let Some((height, rest)) = x.split_first_mut() else { return };
        let width = vector::norm(rest);
        if width <= -*height {
            x.fill(T::ZERO);
        } else if width > *height {
            *height = (*height + width).half();
            vector::scale(rest, *height / width);
        }
    }

    fn shape(&self, dimension: usize) -> Shape<T> {
        if dimension == 1 { Shape::Pieces(vec![Piece::interval(T::ZERO, T::INFINITY)]) } else { Shape::Joint }
    }

    fn conic(&self, dimension: usize) -> Option<Conic> {
        Conic::at_origin(dimension, SecondOrder::new(dimension))
    }

    fn conjugate_prox_derivative(&self, y: &[T], _step: T) -> Option<Derivative> {
        // The polar projection is y ↦ −Π(−y), so its Jacobian is that of Π at −y.
        let (height, width) = (-*y.first()?, vector::norm(&y[1..]));
        if width <= -height {
            return Some(Box::new(|change| change.fill(0.0)));
        }
        if width <= height {
            return Some(Box::new(|_| ()));
        }
        let outward: Vec<f64> = y[1..].iter().map(|&y| (-y / width).to_f64()).collect();
        let slant = (height / width).to_f64();
        Some(Box::new(move |change| {
            let (rise, along) = (change[0], vector::dot(&outward, &change[1..]));
            change[0] = 0.5 * (rise + along);
            vector::scale(&mut change[1..], 0.5 * (1.0 + slant));
            vector::add_scaled(&mut change[1..], 0.5 * (rise - slant * along), &outward);
        }))
    }
}
