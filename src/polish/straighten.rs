//! A ray that is right to half its digits, made right to all of them.
//!
//! Both kinds of ray are a vector v in one cone with Bv in another. Each round puts v back in its cone, and then moves it
//! the least that meets each condition that has been broken. A curved cone stands there as its tangent planes.

use super::Site;
use crate::certificate::Refusal;
use crate::function::{Piece, RowLoss};
use crate::linalg::system::shortest_solution_by_factor;
use crate::linalg::{Matrix, shortest_solution, vector};
use crate::problem::BlockSum;
use crate::real::Real;

const MOST_ROUNDS: usize = 60;
/// The rounds that a hopeless ray gets, and those in a row that may fail to halve the least residual so far.
const PATIENCE: usize = 6;
/// What one round shrinks to this share, or what is this share of its terms, is meant to be zero.
const VANISHING: f64 = 1e-3;

/// The slopes of a set's support function or, if `is_polar`, the set's own directions.
pub(super) struct Cone<T> {
    pub(super) set: BlockSum<T>,
    pub(super) is_polar: bool,
}

impl<T: Real> Cone<T> {
    /// A vector less its projection.
    fn excess(&self, entries: &[T]) -> Vec<T> {
        let mut slopes = entries.to_vec();
        self.set.project_dual(&mut slopes);
        if self.is_polar { slopes } else { vector::difference(entries, &slopes) }
    }

    /// Renews the unit normal of each joint block that is out by more than rounding.
    fn renew(&self, normals: &mut [T], entries: &[T], excess: &[T]) {
        for joint in &self.set.joints {
            let mut normal = joint.gather(excess);
            let length = vector::norm(&normal);
            if length > T::of(8.0) * T::EPSILON * vector::norm(&joint.gather(entries)) {
                vector::scale(&mut normal, length.recip());
                joint.scatter(&normal, normals);
            }
        }
    }

    /// The size of each entry, or of the joint block that it is in.
    pub(super) fn sizes(&self, entries: &[T]) -> Vec<T> {
        let mut sizes: Vec<T> = entries.iter().map(|entry| entry.abs()).collect();
        self.set.each_joint(&mut sizes, |_, block| block.fill(vector::norm(block)));
        sizes
    }
}

pub(crate) struct Conditions<'a, T> {
    pub(super) own: Cone<T>,
    pub(super) units: &'a [T],
    pub(super) matrix: Matrix<T>,
    pub(super) image: Cone<T>,
}

impl<T: Real> Site<'_, T> {
    /// What a ray of infeasibility has to meet. A curved row has no such conditions.
    pub(crate) fn of_farkas(&self) -> Option<Conditions<'_, T>> {
        let terms = self.terms;
        terms.curved.is_empty().then(|| Conditions {
            own: Cone { set: terms.outer.domain(), is_polar: false },
            units: &self.units.rows,
            matrix: terms
                .matrix
                .slice(terms.fit.len()..terms.matrix.rows())
                .map(|_, _, entry| -entry)
                .transposed(),
            image: Cone { set: terms.regularizer.domain(), is_polar: false },
        })
    }

    /// What a ray of descent has to meet: the constraints, and that no square grows.
    pub(crate) fn of_descent(&self) -> Conditions<'_, T> {
        let (terms, first, still) = (self.terms, self.terms.fit.len(), Piece::interval(T::ZERO, T::ZERO));
        let (mut domain, mut set) = (terms.regularizer.domain(), terms.outer.domain());
        domain
            .pieces
            .iter_mut()
            .zip(&terms.ridge)
            .filter(|(_, ridge)| **ridge > T::ZERO)
            .for_each(|(piece, _)| *piece = still);
        let rates = Matrix::assemble(set.pieces.len(), terms.linear.len(), |i, push| {
            match terms.quadratic_row(first + i) {
                Some(row) => row.linear.iter().enumerate().for_each(|(j, &cost)| push(j, cost)),
                None => terms.matrix.row(first + i).iter().for_each(|(j, entry)| push(j, entry)),
            }
        });
        let hessians = (first..terms.matrix.rows())
            .filter_map(|i| Some(&terms.quadratic_row(i)?.hessian))
            .chain(&terms.quadratic);
        let parts: Vec<Matrix<T>> =
            [rates, terms.matrix.slice(0..first)].into_iter().chain(hessians.cloned()).collect();
        let matrix = Matrix::stack(terms.linear.len(), &parts);
        let of_loss = |loss: &RowLoss<T>| if loss.slopes().1.is_finite() { Piece::FREE } else { still };
        set.pieces.extend(terms.fit.iter().map(of_loss));
        set.pieces.resize(matrix.rows(), still);
        Conditions {
            own: Cone { set: domain, is_polar: true },
            units: &self.units.columns,
            matrix,
            image: Cone { set, is_polar: true },
        }
    }
}

impl<T: Real> Conditions<'_, T> {
    /// What `check` makes of the first straightened ray that passes it.
    pub(crate) fn straighten<V>(
        &self,
        mut ray: Vec<T>,
        check: &dyn Fn(Vec<T>) -> Result<V, Refusal>,
    ) -> Option<V> {
        let (mut own_normals, mut normals) = (vec![T::ZERO; ray.len()], vec![T::ZERO; self.matrix.rows()]);
        let (mut is_held, in_joint) = (vec![false; normals.len()], self.image.set.in_joint());
        let (mut least, mut idle, mut tangents) = (f64::INFINITY, 0, Vec::new());
        let length =
            vector::sum_pairs(&ray, self.units, |entry, unit| (entry / unit).squared()).sqrt().to_f64();
        for round in 0..MOST_ROUNDS {
            let outside = self.own.excess(&ray);
            self.own.renew(&mut own_normals, &ray, &outside);
            ray = vector::difference(&ray, &outside);
            match check(ray.clone()) {
                Ok(found) => return Some(found),
                Err(Refusal::Hopeless) if round >= PATIENCE => break,
                Err(_) => (),
            }

            let (image, sizes) = (self.matrix.times(&ray), self.own.sizes(&ray));
            let excess = self.image.excess(&image);
            self.image.renew(&mut normals, &image, &excess);
            let terms = self.image.sizes(&self.matrix.map(|_, _, entry| entry.abs()).times(&sizes));
            for (i, size) in self.image.sizes(&image).into_iter().enumerate() {
                is_held[i] |= if in_joint[i] {
                    size <= T::of(VANISHING).squared() * terms[i]
                } else {
                    excess[i] != T::ZERO
                };
            }

            // Once the ray moves little, older tangents stay true, and together they pin down a face.
            tangents.retain(|_| least < VANISHING.powi(2) * length);
            tangents.push(self.tangents(&normals, &own_normals));
            let planes = Matrix::stack(ray.len(), &[&[self.held(&is_held)], &tangents[..]].concat());
            let (step, residual) = self.step(&planes, &ray, &sizes);
            (least, idle) = if residual < 0.5 * least { (residual, 0) } else { (least, idle + 1) };
            if idle == PATIENCE || !residual.is_normal() {
                break;
            }
            vector::add_scaled(&mut ray, T::ONE, &step);
            for (j, size) in self.own.sizes(&ray).into_iter().enumerate() {
                if size < T::of(VANISHING) * sizes[j] {
                    ray[j] = T::ZERO;
                }
            }
        }
        None
    }

    fn held(&self, is_held: &[bool]) -> Matrix<T> {
        let held: Vec<usize> = (0..is_held.len()).filter(|&i| is_held[i]).collect();
        Matrix::assemble(held.len(), self.units.len(), |k, push| {
            self.matrix.row(held[k]).iter().for_each(|(j, entry)| push(j, entry))
        })
    }

    /// A row for each joint block, with which the ray should have no product.
    fn tangents(&self, normals: &[T], own_normals: &[T]) -> Matrix<T> {
        let (joints, own_joints) = (&self.image.set.joints, &self.own.set.joints);
        Matrix::assemble(joints.len() + own_joints.len(), own_normals.len(), |k, push| {
            let mut plane = vec![T::ZERO; own_normals.len()];
            match k.checked_sub(joints.len()) {
                Some(k) => own_joints[k].scatter(&own_joints[k].gather(own_normals), &mut plane),
                None => {
                    joints[k].places.iter().for_each(|&i| self.matrix.row(i).add_to(&mut plane, normals[i]))
                }
            }
            plane.into_iter().enumerate().for_each(|(j, entry)| push(j, entry));
        })
    }

    /// The shortest move onto the planes that keeps the ray's zeros, in natural units, and the largest miss.
    fn step(&self, planes: &Matrix<T>, ray: &[T], sizes: &[T]) -> (Vec<T>, f64) {
        let weight = |j: usize| if sizes[j] == T::ZERO { 0.0 } else { self.units[j].to_f64() };
        let weighted = planes.map(|_, j, entry| entry.to_f64() * weight(j));
        let lengths: Vec<f64> =
            (0..planes.rows()).map(|k| vector::norm(weighted.row(k).values).max(f64::MIN_POSITIVE)).collect();
        let system = weighted.map(|k, _, entry| entry / lengths[k]);
        let miss = |k: usize| -planes.row(k).precise_dot(|j| ray[j].widen()).to_f64() / lengths[k];
        let side: Vec<f64> = (0..planes.rows()).map(miss).collect();
        let step = shortest_solution_by_factor(&system, &side)
            .unwrap_or_else(|| shortest_solution(&system, &side, 300));
        (step.iter().enumerate().map(|(j, along)| T::of(along * weight(j))).collect(), vector::largest(&side))
    }
}
