//! Iterative refinement.

use crate::linalg::vector;

const MOST_REFINEMENTS: usize = 6;
/// Refinement goes on while it leaves no more than this share of the residual.
const GAIN: f64 = 0.9;

/// A system, with the factor of one that is near it.
pub(super) trait Factored {
    fn times(&self, unknowns: &[f64]) -> Vec<f64>;

    fn solve_roughly(&mut self, side: &mut [f64]);
}

/// The solution, refined while that gains and the residual is above `accuracy`.
///
/// The factor is of a system with a raised diagonal, which spoils a few directions badly. Plain refinement crawls
/// along those, so each correction is combined with the earlier ones for the least residual.
pub(super) fn refined(system: &mut dyn Factored, side: &[f64], accuracy: f64) -> Vec<f64> {
    let mut best = side.to_vec();
    system.solve_roughly(&mut best);
    let mut residual = vector::difference(side, &system.times(&best));
    let mut corrections: Vec<[Vec<f64>; 2]> = Vec::new();
    while corrections.len() < MOST_REFINEMENTS && vector::largest(&residual) > accuracy {
        let mut correction = residual.clone();
        system.solve_roughly(&mut correction);
        let mut effect = system.times(&correction);
        for [earlier, its_effect] in &corrections {
            let share = vector::dot(&effect, its_effect) / vector::norm_squared(its_effect);
            vector::add_scaled(&mut correction, -share, earlier);
            vector::add_scaled(&mut effect, -share, its_effect);
        }
        let (mut refined, share) =
            (best.clone(), vector::dot(&residual, &effect) / vector::norm_squared(&effect));
        vector::add_scaled(&mut refined, share, &correction);
        let left = vector::difference(side, &system.times(&refined));
        let gain = vector::norm(&left) / vector::norm(&residual);
        if gain < 1.0 {
            (best, residual) = (refined, left);
        }
        if gain.is_nan() || gain > GAIN {
            break;
        }
        corrections.push([correction, effect]);
    }
    best
}
