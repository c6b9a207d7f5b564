//! APPROX between two restarts, in the two-vector form x = θ²u + z whose step costs one column.

use std::hint::black_box;
use std::ops::Range;

use rand::RngExt;

use super::Blocks;
use super::cells::Cells;
use crate::function::Piece;
use crate::linalg::vector::vectorised;
use crate::linalg::{Line, Random};
use crate::problem::{Joint, Subproblem};
use crate::real::{F128, Real};

/// Single blocks are drawn this many ahead, so that their cache misses overlap.
const LOOKAHEAD: usize = 16;

/// All that a step reads of one variable, side by side: drawn at random, each separate array would be a cache miss.
struct Variable<'a, T> {
    column: Line<'a, T>,
    index: u32,
    fit_entries: u32,
    /// Its entries of z and u.
    lead: T,
    lag: T,
    /// vᵢ, and one over the chance that an iteration moves its block.
    curvature: T,
    rarity: T,
    /// Beside φ's rows and g, H has (stiffness/2)·x² + pull·x in it.
    stiffness: T,
    pull: T,
    piece: Piece<T>,
}

/// A block, as its place among the variables and in g's joint blocks.
#[derive(Clone, Copy)]
struct Ticket {
    first: u32,
    joint: Option<u32>,
}

pub(in crate::inner) struct Sweep<'a, T> {
    subproblem: &'a Subproblem<T>,
    batch: usize,
    variables: Vec<Variable<'a, T>>,
    /// One or more for each block that may move, a block's together at first.
    tickets: Vec<Ticket>,
    cells: Cells<'a, T>,
    /// (z, u) by variable. It is kept up to date only where a quadratic has to read it.
    by_index: Vec<(T, T)>,
    /// θ for the coming step, and for the last one.
    theta: T,
    last_theta: T,
    /// The new values of the drawn blocks, block after block.
    proposed: Vec<T>,
}

impl<'a, T: Real> Sweep<'a, T> {
    /// Sets out from `x`, which has this image. Each (block, tickets) may move, as often as it has tickets.
    pub(in crate::inner) fn new(
        subproblem: &'a Subproblem<T>,
        blocks: &Blocks<T>,
        movable: &[(usize, usize)],
        x: &[T],
        image: &[T],
    ) -> Self {
        let (terms, beta, batch) = (subproblem.problem().terms(), subproblem.beta(), blocks.batch());
        let all_tickets: usize = movable.iter().map(|&(_, tickets)| tickets).sum();
        let (mut variables, mut tickets) =
            (Vec::with_capacity(movable.len()), Vec::with_capacity(all_tickets));
        for &(block, count) in movable {
            let joint = (block < terms.regularizer.joints.len()).then_some(block as u32);
            tickets.extend(std::iter::repeat_n(Ticket { first: variables.len() as u32, joint }, count));
            variables.extend(blocks.members(block).iter().map(|&j| Variable {
                column: terms.matrix.column(j),
                index: j as u32,
                fit_entries: blocks.fit_entries(j) as u32,
                lead: x[j],
                lag: T::ZERO,
                curvature: blocks.curvature(block, beta.recip()),
                rarity: T::count(all_tickets) / T::count(count * batch),
                stiffness: beta + terms.ridge[j],
                pull: terms.linear[j] - beta * subproblem.center()[j],
                piece: terms.regularizer.pieces[j],
            }));
        }
        let theta = T::count(batch) / T::count(all_tickets);
        let (cells, by_index) = (Cells::new(subproblem, image), x.iter().map(|&x| (x, T::ZERO)).collect());
        Self {
            subproblem,
            batch,
            variables,
            tickets,
            cells,
            by_index,
            theta,
            last_theta: theta,
            proposed: Vec::new(),
        }
    }

    pub(in crate::inner) fn point(&self) -> Vec<T> {
        let mut x: Vec<T> = self.by_index.iter().map(|&(lead, _)| lead).collect();
        for variable in &self.variables {
            x[variable.index as usize] = variable.lead + self.last_theta.squared() * variable.lag;
        }
        // x is a mean of points of the domain, but for rounding.
        self.subproblem.problem().project(&mut x);
        x
    }

    pub(super) fn leader_and_theta(&self) -> (Vec<F128>, F128) {
        let mut leader: Vec<_> = self.by_index.iter().map(|(lead, _)| lead.widen()).collect();
        self.variables.iter().for_each(|variable| leader[variable.index as usize] = variable.lead.widen());
        (leader, self.theta.widen())
    }

    pub(in crate::inner) fn accelerate(&mut self, mut iterations: u64, random: &mut Random) {
        let (count, batch, mut drawn) = (self.tickets.len() as u32, self.batch, Vec::new());
        while iterations > 0 {
            let steps = if batch == 1 { iterations.min(LOOKAHEAD as u64) } else { 1 };
            drawn.clear();
            if batch == 1 {
                drawn.extend((0..steps).map(|_| self.tickets[random.random_range(0..count) as usize]));
                self.fetch(&drawn);
            } else {
                (0..batch).for_each(|slot| {
                    self.tickets.swap(slot, random.random_range(slot as u32..count) as usize)
                });
                drawn.extend_from_slice(&self.tickets[..batch]);
            }
            vectorised(
                #[inline(always)]
                || {
                    for together in drawn.chunks(batch) {
                        self.iterate(together);
                    }
                },
            );
            iterations -= steps;
        }
    }

    /// Reads what the coming steps will, with no step waiting on it.
    fn fetch(&self, drawn: &[Ticket]) {
        for ticket in drawn {
            let variable = &self.variables[ticket.first as usize];
            black_box((
                variable.column.indices.first().copied(),
                variable.column.values.first().copied(),
                variable.piece.high,
            ));
        }
    }

    #[inline(always)]
    fn iterate(&mut self, drawn: &[Ticket]) {
        let (theta, theta_squared) = (self.theta, self.theta.squared());
        self.proposed.clear();
        for &ticket in drawn {
            self.propose(ticket, theta_squared, theta * self.variables[ticket.first as usize].rarity);
        }
        let mut taken = 0;
        for &ticket in drawn {
            let damping = theta * self.variables[ticket.first as usize].rarity;
            taken = self.accept(ticket, taken, (damping - T::ONE) / theta_squared);
        }
        self.last_theta = theta;
        self.theta = ((theta_squared + T::of(4.0)).sqrt() - theta).half() * theta;
    }

    /// Ends the acceleration at its point, and takes one plain proximal step in each block, which never raises H.
    pub(in crate::inner) fn descend(mut self) -> Vec<T> {
        let share = self.last_theta.squared();
        self.cells.absorb_lag(share);
        for variable in &mut self.variables {
            (variable.lead, variable.lag) = (variable.lead + share * variable.lag, T::ZERO);
            self.by_index[variable.index as usize] = (variable.lead, T::ZERO);
        }
        self.tickets.dedup_by_key(|ticket| ticket.first);
        for slot in 0..self.tickets.len() {
            self.proposed.clear();
            self.propose(self.tickets[slot], T::ZERO, T::ONE);
            self.accept(self.tickets[slot], 0, T::ZERO);
        }
        self.point()
    }

    #[inline(always)]
    fn block(&self, ticket: Ticket) -> (Range<usize>, Option<&'a Joint<T>>) {
        let joint =
            ticket.joint.map(|joint| &self.subproblem.problem().terms().regularizer.joints[joint as usize]);
        (ticket.first as usize..ticket.first as usize + joint.map_or(1, |joint| joint.places.len()), joint)
    }

    /// Appends the block's next z: a proximal step with the curvature damping·vᵢ and the gradient at θ²u + z.
    #[inline(always)]
    fn propose(&mut self, ticket: Ticket, theta_squared: T, damping: T) {
        let ((members, joint), first) = (self.block(ticket), self.proposed.len());
        let head = &self.variables[members.start];
        let step = (damping * head.curvature + head.stiffness).recip();
        for variable in &self.variables[members] {
            let mut partial = self.cells.partial(variable.column, theta_squared)
                + variable.pull
                + variable.stiffness * variable.lead;
            if let Some(quadratic) = &self.subproblem.problem().terms().quadratic {
                let at_probe = |k: usize| theta_squared * self.by_index[k].1 + self.by_index[k].0;
                partial +=
                    quadratic.row(variable.index as usize).iter().map(|(k, entry)| entry * at_probe(k)).sum();
            }
            self.proposed.push(variable.piece.prox(variable.lead - step * partial, step));
        }
        if let Some(joint) = joint {
            joint.prox(&mut self.proposed[first..], step);
        }
    }

    /// Moves the block to its proposal, which starts at `first`, and returns where the next one starts.
    #[inline(always)]
    fn accept(&mut self, ticket: Ticket, first: usize, lag_share: T) -> usize {
        let (members, _) = self.block(ticket);
        let has_quadratic = self.subproblem.problem().terms().quadratic.is_some();
        for (variable, &next) in self.variables[members.clone()].iter_mut().zip(&self.proposed[first..]) {
            let change = next - variable.lead;
            if change != T::ZERO {
                (variable.lead, variable.lag) = (next, variable.lag + lag_share * change);
                self.cells.shift(variable.column, variable.fit_entries as usize, change, lag_share * change);
                if has_quadratic {
                    self.by_index[variable.index as usize] = (variable.lead, variable.lag);
                }
            }
        }
        first + members.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inner::Approx;
    use crate::inner::samples::{piecewise_quadratic, with_every_variable};
    use crate::linalg::Random;
    use crate::linalg::vector::distance;
    use crate::problem::samples::{assert_close, subproblem};

    const MOVABLE: [(usize, usize); 3] = [(6, 3), (0, 1), (3, 4)];

    fn sample() -> Subproblem<f64> {
        subproblem(&with_every_variable(piecewise_quadratic(1)), 0.8, 2)
    }

    fn from_the_centre(subproblem: &Subproblem<f64>) -> Sweep<'_, f64> {
        let (problem, x) = (subproblem.problem(), subproblem.center());
        Sweep::new(subproblem, &Blocks::of(problem, 1), &MOVABLE, x, &problem.terms().image(x))
    }

    /// Entry `j` after a proximal step with this share of vⱼ.
    fn stepped(subproblem: &Subproblem<f64>, x: &[f64], j: usize, share: f64) -> f64 {
        subproblem.prox_step(x, &subproblem.gradient(x), share * Approx::default().curvatures(subproblem)[j])
            [j]
    }

    #[test]
    fn a_descent_is_one_plain_step_in_each_block_in_turn() {
        let subproblem = sample();
        let (sweep, mut x) = (from_the_centre(&subproblem), subproblem.center().to_vec());
        for (j, _) in MOVABLE {
            x[j] = stepped(&subproblem, &x, j, 1.0);
        }
        assert_close(&sweep.descend(), &x, 1e-13);
    }

    #[test]
    fn a_block_with_more_tickets_takes_a_bolder_step_and_a_smaller_share_of_it() {
        let subproblem = sample();
        let outcomes = MOVABLE.map(|(j, tickets)| {
            let (mut x, share) = (subproblem.center().to_vec(), 1.0 / tickets as f64);
            x[j] += share * (stepped(&subproblem, &x, j, share) - x[j]);
            x
        });
        for seed in 0..10 {
            let mut sweep = from_the_centre(&subproblem);
            sweep.accelerate(1, &mut Random::new(seed));
            assert!(outcomes.iter().any(|outcome| distance(outcome, &sweep.point()) < 1e-13));
        }
    }
}
