//! APPROX between two restarts, in the two-vector form x = θ²u + z whose step costs one column.

use rand::RngExt;

use super::Blocks;
use super::cells::Cells;
use crate::linalg::Random;
use crate::problem::Subproblem;
use crate::real::Real;

pub(in crate::inner) struct Sweep<'a, T> {
    subproblem: &'a Subproblem<T>,
    blocks: &'a Blocks<T>,
    /// The blocks that may move. Sampling shuffles its head.
    movable: Vec<usize>,
    cells: Cells<'a, T>,
    /// z.
    lead: Vec<T>,
    /// u.
    lag: Vec<T>,
    /// θ for the coming step, and for the last one.
    theta: T,
    last_theta: T,
    penalty: T,
    /// The new values of the sampled blocks, block after block.
    proposed: Vec<T>,
}

impl<'a, T: Real> Sweep<'a, T> {
    pub(in crate::inner) fn new(
        subproblem: &'a Subproblem<T>,
        blocks: &'a Blocks<T>,
        movable: Vec<usize>,
        x: &[T],
        image: &[T],
    ) -> Self {
        let theta = T::count(blocks.batch()) / T::count(movable.len());
        Self {
            subproblem,
            blocks,
            movable,
            cells: Cells::new(subproblem, image),
            lead: x.to_vec(),
            lag: vec![T::ZERO; x.len()],
            theta,
            last_theta: theta,
            penalty: subproblem.beta().recip(),
            proposed: Vec::new(),
        }
    }

    /// Drops the momentum and starts again from `x`, which has this image.
    pub(in crate::inner) fn restart(&mut self, x: &[T], image: &[T]) {
        *self = Self::new(self.subproblem, self.blocks, std::mem::take(&mut self.movable), x, image);
    }

    pub(in crate::inner) fn point(&self) -> Vec<T> {
        let mut x: Vec<T> = self
            .lead
            .iter()
            .zip(&self.lag)
            .map(|(&lead, &lag)| lead + self.last_theta.squared() * lag)
            .collect();
        // x is a mean of points of the domain, but for rounding.
        self.subproblem.problem().project(&mut x);
        x
    }

    pub(in crate::inner) fn accelerate(&mut self, iterations: u64, random: &mut Random) {
        let (count, batch) = (self.movable.len(), self.blocks.batch());
        let spread = T::count(count) / T::count(batch);
        for _ in 0..iterations {
            self.proposed.clear();
            let (theta_squared, damping) = (self.theta.squared(), spread * self.theta);
            for slot in 0..batch {
                self.movable.swap(slot, random.random_range(slot as u32..count as u32) as usize);
                self.propose(self.movable[slot], theta_squared, damping);
            }
            let lag_share = (damping - T::ONE) / theta_squared;
            let mut taken = 0;
            for slot in 0..batch {
                taken = self.accept(self.movable[slot], taken, lag_share);
            }
            self.last_theta = self.theta;
            self.theta = ((theta_squared + T::of(4.0)).sqrt() - self.theta).half() * self.theta;
        }
    }

    /// One plain proximal step on each movable block in turn, which never raises H. Only for a fresh restart.
    pub(in crate::inner) fn descend(&mut self) {
        for slot in 0..self.movable.len() {
            self.proposed.clear();
            self.propose(self.movable[slot], T::ZERO, T::ONE);
            self.accept(self.movable[slot], 0, T::ZERO);
        }
    }

    /// Appends the block's next z: a proximal step with the curvature damping·vᵢ and the gradient at θ²u + z.
    #[inline(always)]
    fn propose(&mut self, block: usize, theta_squared: T, damping: T) {
        let (terms, beta, center) =
            (self.subproblem.problem().terms(), self.subproblem.beta(), self.subproblem.center());
        let members = self.blocks.members(block);
        let step =
            (damping * self.blocks.curvature(block, self.penalty) + beta + terms.ridge[members[0]]).recip();
        let first = self.proposed.len();
        for &j in members {
            let mut partial = self.cells.partial(terms.matrix.column(j), theta_squared) + terms.linear[j];
            if let Some(quadratic) = &terms.quadratic {
                partial += quadratic
                    .row(j)
                    .iter()
                    .map(|(k, entry)| entry * (theta_squared * self.lag[k] + self.lead[k]))
                    .sum();
            }
            let moved = self.lead[j]
                - step * (partial + beta * (self.lead[j] - center[j]) + terms.ridge[j] * self.lead[j]);
            self.proposed.push(terms.regularizer.pieces[j].prox(moved, step));
        }
        if let Some(joint) = terms.regularizer.joints.get(block) {
            joint.prox(&mut self.proposed[first..], step);
        }
    }

    /// Moves the block to its proposal, which starts at `first`, and returns where the next one starts.
    #[inline(always)]
    fn accept(&mut self, block: usize, first: usize, lag_share: T) -> usize {
        let members = self.blocks.members(block);
        for (&j, &next) in members.iter().zip(&self.proposed[first..]) {
            let change = next - self.lead[j];
            if change != T::ZERO {
                self.lead[j] = next;
                self.lag[j] += lag_share * change;
                let column = self.subproblem.problem().terms().matrix.column(j);
                self.cells.shift(column, self.blocks.fit_entries(j), change, lag_share * change);
            }
        }
        first + members.len()
    }
}
