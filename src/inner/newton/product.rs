//! A Hessian that is known only by its products: under joint blocks, an opaque f or a nonlinear p.

use faer::Mat;

use crate::function::Derivative;
use crate::inner::Limits;
use crate::linalg::system::{DenseFactor, Matrices, System};
use crate::linalg::{Matrix, central_difference, conjugate_gradients, vector};
use crate::problem::{Gradient, Joint, Subproblem};
use crate::real::Real;

pub(super) const MOST_CONJUGATE_STEPS: usize = 400;

type Jacobian<'a> = Box<dyn Fn(&mut [f64]) + 'a>;

/// A joint block's rows, and β times the Jacobian of Λ on them.
struct Coupling<'a> {
    rows: Vec<usize>,
    jacobian: Jacobian<'a>,
}

fn coupling<'a, T: Real>(
    subproblem: &Subproblem<T>,
    at_x: &Gradient<T>,
    joint: &'a Joint<T>,
) -> Coupling<'a> {
    let (fit_rows, penalty) = (subproblem.problem().terms().fit.len(), subproblem.beta().recip());
    let level: Vec<T> = joint
        .places
        .iter()
        .map(|&i| subproblem.center_multiplier()[i] + penalty * at_x.image[fit_rows + i])
        .collect();
    let known: Option<Derivative> = joint.conjugate_prox_derivative(level.clone(), penalty);
    let by_differences = move |change: &mut [f64]| {
        let map = |point: &mut Vec<T>| joint.conjugate_prox(point, penalty);
        let found = central_difference(&level, change, &map);
        change.copy_from_slice(&found);
    };
    let jacobian: Jacobian<'a> = match known {
        Some(known) => known,
        None => Box::new(by_differences),
    };
    Coupling { rows: joint.places.iter().map(|i| fit_rows + i).collect(), jacobian }
}

/// The Hessian, known by its products.
pub(super) struct Product<'a, T> {
    subproblem: &'a Subproblem<T>,
    x: &'a [T],
    at_x: &'a Gradient<T>,
    matrices: &'a Matrices,
    diagonal: &'a [f64],
    weights: &'a [f64],
    couplings: Vec<Coupling<'a>>,
}

impl<'a, T: Real> Product<'a, T> {
    pub(super) fn new(
        subproblem: &'a Subproblem<T>,
        x: &'a [T],
        at_x: &'a Gradient<T>,
        matrices: &'a Matrices,
        diagonal: &'a [f64],
        weights: &'a [f64],
    ) -> Self {
        let couplings = subproblem
            .problem()
            .terms()
            .outer
            .joints
            .iter()
            .map(|joint| coupling(subproblem, at_x, joint))
            .collect();
        Self { subproblem, x, at_x, matrices, diagonal, weights, couplings }
    }

    /// The gradient of each nonlinear row, as a matrix that has the stacked matrix's shape.
    fn curved_rows(&self) -> Matrix<f64> {
        let terms = self.subproblem.problem().terms();
        Matrix::assemble(terms.matrix.rows(), self.x.len(), |i, push| {
            if let Some(curved) = terms.curved.iter().find(|curved| curved.rows.contains(&i)) {
                let (mut weights, mut gradient) =
                    (vec![T::ZERO; curved.rows.len()], vec![T::ZERO; self.x.len()]);
                weights[i - curved.rows.start] = T::ONE;
                curved.map.add_gradient(self.x, &weights, &mut gradient);
                gradient.into_iter().enumerate().for_each(|(j, partial)| push(j, partial.to_f64()));
            }
        })
    }

    /// The Jacobian of all the rows.
    fn jacobian(&self) -> Matrix<f64> {
        if self.subproblem.problem().terms().curved.is_empty() {
            return self.matrices.rows.clone();
        }
        let (linear, curved) = (&self.matrices.rows, self.curved_rows());
        Matrix::assemble(linear.rows(), linear.columns(), |i, push| {
            linear.row(i).iter().chain(curved.row(i).iter()).for_each(|(j, entry)| push(j, entry))
        })
    }

    /// The product with all but the diagonal, for a `change` whose rows change by `image`.
    fn times(&self, jacobian: &Matrix<f64>, change: &[f64], image: &[f64]) -> Vec<f64> {
        let penalty = self.subproblem.beta().recip().to_f64();
        let mut slopes: Vec<f64> =
            image.iter().zip(self.weights).map(|(image, weight)| image * weight).collect();
        for coupling in
            self.couplings.iter().filter(|coupling| coupling.rows.iter().any(|&i| image[i] != 0.0))
        {
            let mut block: Vec<f64> = coupling.rows.iter().map(|&i| image[i] * penalty).collect();
            (coupling.jacobian)(&mut block);
            coupling.rows.iter().zip(block).for_each(|(&i, slope)| slopes[i] = slope);
        }
        let mut product = jacobian.transposed_times(&slopes);
        if let Some(quadratic) = &self.matrices.quadratic {
            vector::add_scaled(&mut product, 1.0, &quadratic.times(change));
        }
        let terms = self.subproblem.problem().terms();
        if !terms.is_matrix_form() {
            let gradient = |point: &mut Vec<T>| *point = terms.unlisted_gradient(point, &self.at_x.slopes);
            vector::add_scaled(&mut product, 1.0, &central_difference(self.x, change, &gradient));
        }
        product
    }

    pub(super) fn solve_formed(&self, mut side: Vec<f64>, limits: &Limits) -> Vec<f64> {
        let (order, jacobian) = (side.len(), self.jacobian());
        let mut formed = Mat::zeros(order, order);
        for j in 0..order {
            if limits.are_reached() {
                return side;
            }
            let (mut unit, mut image) = (vec![0.0; order], vec![0.0; jacobian.rows()]);
            unit[j] = 1.0;
            jacobian.column(j).add_to(&mut image, 1.0);
            formed.col_as_slice_mut(j).copy_from_slice(&self.times(&jacobian, &unit, &image));
        }
        let mut factor = DenseFactor::new(order);
        if !factor.factorise(&formed, self.diagonal) {
            return self.solve_iteratively(side, None, limits);
        }
        factor.solve(&mut side);
        side
    }

    /// The rows' weights, with one for all the rows of each joint block.
    fn uncoupled_weights(&self) -> Vec<f64> {
        let penalty = self.subproblem.beta().recip().to_f64();
        let mut weights = self.weights.to_vec();
        for coupling in &self.couplings {
            // The Jacobian's mean eigenvalue, estimated with one fixed probe, stands for its diagonal.
            let probe: Vec<f64> =
                (0..coupling.rows.len()).map(|k| if k.count_ones() % 2 == 0 { 1.0 } else { -1.0 }).collect();
            let mut image = probe.clone();
            (coupling.jacobian)(&mut image);
            let mean = vector::dot(&probe, &image).max(0.0) / probe.len() as f64;
            coupling.rows.iter().for_each(|&i| weights[i] = penalty * mean);
        }
        weights
    }

    /// The diagonal of Q + C + JᵀWJ.
    fn scales(&self, jacobian: &Matrix<f64>, weights: &[f64]) -> Vec<f64> {
        let own = |j: usize| {
            let bend = self.matrices.quadratic.as_ref().map_or(0.0, |quadratic| quadratic.diagonal(j));
            self.diagonal[j]
                + bend
                + jacobian.column(j).iter().map(|(i, entry)| weights[i] * entry * entry).sum::<f64>()
        };
        (0..self.x.len()).map(own).collect()
    }

    /// Conjugate gradients, preconditioned by the system or else by a diagonal.
    pub(super) fn solve_iteratively(
        &self,
        side: Vec<f64>,
        mut system: Option<&mut System>,
        limits: &Limits,
    ) -> Vec<f64> {
        let (jacobian, weights) = (self.jacobian(), self.uncoupled_weights());
        let scales = self.scales(&jacobian, &weights);
        system.take_if(|system| !system.factorise(self.diagonal, &weights));
        let mut precondition = |residual: &[f64]| {
            let mut solved = residual.to_vec();
            match &mut system {
                Some(system) => system.solve_reduced(&mut solved),
                None => solved.iter_mut().zip(&scales).for_each(|(entry, scale)| *entry /= scale),
            }
            solved
        };
        let times = |direction: &[f64]| {
            let mut product = self.times(&jacobian, direction, &jacobian.times(direction));
            product
                .iter_mut()
                .zip(self.diagonal)
                .zip(direction)
                .for_each(|((entry, diagonal), along)| *entry += diagonal * along);
            product
        };
        let mut is_enough =
            |steps: usize, left: f64| left <= 0.01 || steps >= MOST_CONJUGATE_STEPS || limits.are_reached();
        conjugate_gradients(side, &times, &mut precondition, &mut is_enough).0
    }
}

#[cfg(test)]
mod tests;
