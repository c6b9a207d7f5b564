//! APPROX on the variables that matter, for wide problems in which most stay at a kink of g.

use super::approx::{Blocks, Sweep, require_cheap_partials};
use super::safeguard::{self, Shortcut};
use super::{Context, Family, InnerRun, InnerSolver, Limits};
use crate::error::Result;
use crate::linalg::{Random, vector};
use crate::problem::{Gradient, Problem, Subproblem};
use crate::real::Real;

/// A round may double the working set, and add this many blocks more.
const LEAST_VIOLATORS: usize = 200;
/// What a step costs beside its column, in matrix entries, and the cost from which on all blocks are equally rare.
const STEP_COST: usize = 10;
const HEAVY_COST: f64 = 1000.0;
/// The work on the working set, in passes over the whole problem, of which the rest of a round takes a few.
const PASSES_PER_ROUND: f64 = 3.0;
/// A round is this share of all rounds before it, and from 1 to this many times as long as the first.
const SHARE_OF_PAST: f64 = 1.0 / 30.0;
const LONGEST_ROUND: f64 = 100.0;

/// APPROX on a working set, with APG behind it so that K_s = 2·K_apg is true.
///
/// An iteration takes one whole gradient, picks the blocks that are off their kinks and those that most
/// want to leave one, and runs APPROX on them alone. It fits the problems that [`Approx`](super::Approx) does.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct ActiveSet;

impl<T: Real> InnerSolver<T> for ActiveSet {
    fn name(&self) -> &str {
        "active-set"
    }

    fn check(&self, problem: &Problem<T>) -> Result<()> {
        require_cheap_partials("active-set", problem)
    }

    fn period(&self, subproblem: &Subproblem<T>) -> u64 {
        safeguard::period(subproblem)
    }

    fn start<'a>(
        &'a self,
        subproblem: &'a Subproblem<T>,
        x: &[T],
        context: &'a mut Context,
    ) -> Box<dyn InnerRun<T> + 'a> {
        let limits = context.limits.clone();
        let ((blocks, lengths), random) =
            context.prepared(subproblem.problem(), || (Blocks::of(subproblem.problem(), 1), 0.0));
        safeguard::start(
            subproblem,
            Rounds {
                subproblem,
                blocks,
                random,
                limits,
                x: x.to_vec(),
                at_x: Gradient::at(subproblem, x),
                rounds: 0,
                at_start: *lengths,
                lengths,
            },
        )
    }

    fn is_randomised(&self) -> bool {
        true
    }

    fn family(&self) -> Family {
        Family::ActiveSet
    }
}

struct Rounds<'a, T> {
    subproblem: &'a Subproblem<T>,
    blocks: &'a Blocks<T>,
    random: &'a mut Random,
    limits: Limits,
    x: Vec<T>,
    at_x: Gradient<T>,
    rounds: u32,
    /// The lengths of all rounds on this problem, added up, and that sum when this subproblem began.
    lengths: &'a mut f64,
    at_start: f64,
}

fn by_pull(a: &(f64, usize), b: &(f64, usize)) -> std::cmp::Ordering {
    b.0.total_cmp(&a.0).then(a.1.cmp(&b.1))
}

impl<T: Real> Rounds<'_, T> {
    fn working_set(&self) -> Vec<usize> {
        let terms = self.subproblem.problem().terms();
        let wanted = self.subproblem.prox_step(&self.x, &self.at_x.gradient, T::ZERO);
        let (mut working, mut waiting) = (Vec::new(), Vec::new());
        for block in 0..self.blocks.len() {
            let members = self.blocks.members(block);
            let rests = |&j: &usize| {
                self.x[j] == terms.regularizer.pieces[j].left
                    || self.x[j] == terms.regularizer.pieces[j].right
            };
            let pull: T = members.iter().map(|&j| (wanted[j] - self.x[j]).squared()).sum();
            if !members.iter().all(rests) {
                working.push(block);
            } else if pull > T::ZERO {
                waiting.push((pull.to_f64(), block));
            }
        }
        let room = working.len() + LEAST_VIOLATORS;
        if waiting.len() > room {
            waiting.select_nth_unstable_by(room, by_pull);
        }
        working.extend(waiting.iter().take(room).map(|&(_, block)| block));
        working.sort_unstable();
        working
    }

    /// How often each block is drawn, and the epochs of this round. A long column is drawn less, by the cube root of its cost.
    fn lottery(&self, working: &[usize]) -> (Vec<(usize, usize)>, u64) {
        let matrix = &self.subproblem.problem().terms().matrix;
        let cost = |block: usize| {
            self.blocks.members(block).iter().map(|&j| matrix.column_length(j) + STEP_COST).sum::<usize>()
                as f64
        };
        let heaviest = working.iter().map(|&block| cost(block)).fold(0.0, f64::max).min(HEAVY_COST);
        let lottery: Vec<(usize, usize)> = working
            .iter()
            .map(|&block| (block, (heaviest / cost(block)).cbrt().round().max(1.0) as usize))
            .collect();
        let epoch_cost: f64 = lottery.iter().map(|&(block, tickets)| tickets as f64 * cost(block)).sum();
        let pass_cost = (matrix.nonzeros() + STEP_COST * (matrix.rows() + matrix.columns())) as f64;
        (
            lottery,
            ((PASSES_PER_ROUND * pass_cost / epoch_cost).clamp(3.0, 200.0) * self.length()).round() as u64,
        )
    }

    /// A subproblem or a problem that needs many rounds is ill-conditioned, and gains from momentum that lasts longer.
    fn length(&self) -> f64 {
        1.5f64.powi(self.rounds.min(8) as i32).max(SHARE_OF_PAST * *self.lengths).min(LONGEST_ROUND)
    }

    /// APPROX for these epochs. Its point is a mean, with no exact zeros, so a plain pass follows to restore them.
    fn sweep(&mut self, lottery: &[(usize, usize)], epochs: u64) -> (Vec<T>, Gradient<T>) {
        let tickets: usize = lottery.iter().map(|(_, tickets)| tickets).sum();
        let mut sweep = Sweep::new(self.subproblem, self.blocks, lottery, &self.x, &self.at_x.image);
        for _ in (0..epochs).take_while(|_| !self.limits.are_reached()) {
            sweep.accelerate(tickets as u64, self.random);
        }
        let x = sweep.descend();
        let at_x = Gradient::at(self.subproblem, &x);
        (x, at_x)
    }
}

impl<T: Real> Shortcut<T> for Rounds<'_, T> {
    fn step(&mut self) -> bool {
        let working = self.working_set();
        if working.is_empty() {
            return false;
        }
        let (lottery, epochs) = self.lottery(&working);
        *self.lengths += self.length();
        self.rounds += 1;
        let (mut x, mut at_x) = self.sweep(&lottery, epochs);
        if !self.subproblem.is_no_worse((&x, &at_x.image), (&self.x, &self.at_x.image)) {
            (x, at_x) = self.sweep(&lottery, 0);
        }
        let has_moved = vector::distance(&x, &self.x) > T::EPSILON * vector::norm(&x);
        (self.x, self.at_x) = (x, at_x);
        has_moved
    }

    fn products(&self) -> Option<f64> {
        // The first gradient is taken even if no round follows.
        Some(2.0 + (*self.lengths - self.at_start) * Family::ActiveSet.profile().products_in_epoch)
    }

    fn point(&self) -> Vec<T> {
        self.x.clone()
    }

    fn gradient(&self) -> Option<&Gradient<T>> {
        Some(&self.at_x)
    }
}

#[cfg(test)]
mod tests;
