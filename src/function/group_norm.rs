use std::sync::Arc;

use super::ball::{project_on_ball, shrink};
use super::proximable::support_function;
use super::{Class, L1, Norm, Product, Proximable, Shape};
use crate::error::{Result, non_negative};
use crate::linalg::vector;
use crate::real::Real;

/// Constructors for the group and sparse-group norms, which are [`Product`]s of one norm for each group.
#[derive(Debug)]
#[non_exhaustive]
pub struct GroupNorm;

impl GroupNorm {
    /// weight·Σ_G ‖x_G‖₂. Entry j is in the group `labels[j]`; a group need not be contiguous.
    pub fn plain<T: Real>(weight: T, labels: &[usize]) -> Result<Product<T>> {
        Self::sparse(T::ZERO, weight, labels)
    }

    /// l1·‖x‖₁ + weight·Σ_G ‖x_G‖₂.
    pub fn sparse<T: Real>(l1: T, weight: T, labels: &[usize]) -> Result<Product<T>> {
        let weight = non_negative("the group weight", weight)?;
        let norm: Arc<dyn Proximable<T>> = Arc::new(OneGroup { l1: L1::new(l1)?, l1_weight: l1, weight });
        Ok(Product::from_parts(groups(labels).into_iter().map(|members| (members, norm.clone())).collect()))
    }
}

/// The places that have each label.
fn groups(labels: &[usize]) -> Vec<Vec<usize>> {
    let mut places: Vec<usize> = (0..labels.len()).collect();
    places.sort_by_key(|&j| labels[j]);
    places.chunk_by(|&a, &b| labels[a] == labels[b]).map(<[usize]>::to_vec).collect()
}

#[derive(Debug)]
struct OneGroup<T> {
    l1: L1<T>,
    l1_weight: T,
    weight: T,
}

impl<T: Real> Proximable<T> for OneGroup<T> {
    support_function!(except prox);

    fn value(&self, x: &[T]) -> T {
        self.l1.value(x) + self.weight * vector::norm(x)
    }

    fn prox(&self, x: &mut [T], step: T) {
        self.l1.prox(x, step);
        shrink(x, step * self.weight);
    }

    /// The domain is a box plus a ball.
    fn project_dual(&self, y: &mut [T]) {
        let mut excess = y.to_vec();
        self.l1.prox(&mut excess, T::ONE);
        if vector::norm(&excess) > self.weight {
            project_on_ball(&mut excess, self.weight);
            self.l1.project_dual(y);
            vector::add_scaled(y, T::ONE, &excess);
        }
    }

    fn class(&self, dimension: usize) -> Class<T> {
        Class::Lipschitz(self.l1_weight * T::count(dimension).sqrt() + self.weight)
    }

    fn shape(&self, dimension: usize) -> Shape<T> {
        if self.weight == T::ZERO { self.l1.shape(dimension) } else { Shape::Joint }
    }

    fn norm(&self) -> Option<Norm<T>> {
        Some(Norm::Group { l1: self.l1_weight, weight: self.weight })
    }
}
