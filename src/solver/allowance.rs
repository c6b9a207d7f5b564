//! Which polishes run, and when: each once the solver has done several times the work that it costs.

use crate::polish::{Align, Effort, Polish, Relax, Settle, Spread};
use crate::real::Real;

/// The share of the solver's work that each gets while the objective has settled, and before.
const SETTLED_SHARE: f64 = 0.2;
const EARLY_SHARE: f64 = 0.05;

pub(super) const RELAX: Relax = Relax { sweeps: 10 };
pub(super) const SETTLE: Settle = Settle { products: 10 };
pub(super) const SPREAD: Spread = Spread { products: 150 };
pub(super) const ALIGN: Align = Align(Effort { iterations: 40, may_factorise: false });

/// Polishes of which each takes the point of the one before.
pub(crate) type Chain<T> = Vec<&'static dyn Polish<T>>;

/// Each chain, with what it costs in products with the matrix, its set-up and its judging included.
fn chains<T: Real>() -> [(Chain<T>, f64); 4] {
    [(vec![&RELAX], 20.0), (vec![&SETTLE], 80.0), (vec![&SETTLE, &SPREAD], 240.0), (vec![&ALIGN], 320.0)]
}

/// The solver's products with the matrix since each chain last ran.
#[derive(Default)]
pub(crate) struct Allowance([f64; 4]);

impl Allowance {
    /// Counts a step's products, and returns the chains that they have paid for, cheapest first.
    pub(crate) fn earn<T: Real>(&mut self, products: f64, has_settled: bool) -> Vec<Chain<T>> {
        let share = if has_settled { SETTLED_SHARE } else { EARLY_SHARE };
        let mut due = Vec::new();
        for ((chain, cost), earned) in chains().into_iter().zip(&mut self.0) {
            *earned += products;
            if share * *earned >= cost {
                *earned = 0.0;
                due.push(chain);
            }
        }
        due
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_chain_runs_as_often_as_its_share_of_the_work_pays_for() {
        for (has_settled, share) in [(true, SETTLED_SHARE), (false, EARLY_SHARE)] {
            let mut allowance = Allowance::default();
            let runs: usize = (0..4800).map(|_| allowance.earn::<f64>(4.0, has_settled).len()).sum();
            assert_eq!(
                runs as f64,
                chains::<f64>().map(|(_, cost)| share * 4800.0 * 4.0 / cost).iter().sum::<f64>()
            );
        }
    }

    #[test]
    fn one_long_step_pays_for_each_chain_once_and_the_cheapest_goes_first() {
        assert_eq!(Allowance::default().earn::<f64>(1e9, false).len(), 4);
        assert!(chains::<f64>().is_sorted_by(|a, b| a.1 < b.1));
    }
}
