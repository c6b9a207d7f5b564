//! Makes a failing case as plain as it can be while it still fails.

use proptest::num;
use proptest::strategy::ValueTree;

use super::case::{Case, Entry, Range};
use super::claim::{Subject, Trial};

/// Trials that one failure may spend on shrinking, and on bisecting one number.
const MOST_TRIALS: usize = 400;
const MOST_BISECTIONS: usize = 6;

struct Shrinker<'a> {
    subject: Subject<'a>,
    smallest: Trial,
    trials_left: usize,
}

/// Drops inputs, which gives them their simplest value; then bisects the rest with proptest's value trees.
pub(crate) fn shrink(subject: Subject, failure: Trial) -> Trial {
    let mut shrinker = Shrinker { subject, smallest: failure, trials_left: MOST_TRIALS };
    for (name, _) in shrinker.smallest.ranges.clone() {
        shrinker.still_fails(|case| drop(case.0.remove(&name)));
    }
    for (name, range) in shrinker.smallest.ranges.clone() {
        shrinker.simplify(&name, range);
    }
    shrinker.smallest
}

fn one_digit(number: f64) -> f64 {
    format!("{number:.0e}").parse().unwrap_or(number)
}

impl Shrinker<'_> {
    fn still_fails(&mut self, change: impl FnOnce(&mut Case)) -> bool {
        let mut case = self.smallest.case.clone();
        change(&mut case);
        if case == self.smallest.case {
            return true;
        }
        if self.trials_left == 0 {
            return false;
        }
        self.trials_left -= 1;
        let statement = |trial: &Trial| trial.judgement.culprit.as_ref().map(|culprit| culprit.statement);
        let alike = |trial: &Trial| trial.is_violated() && statement(trial) == statement(&self.smallest);
        self.subject.replay(case).filter(alike).map(|trial| self.smallest = trial).is_some()
    }

    fn still_fails_with(&mut self, name: &str, place: usize, value: f64) -> bool {
        self.still_fails(|case| match case.0.get_mut(name) {
            Some(Entry::Number(number)) => *number = value,
            Some(Entry::Numbers(numbers)) if place < numbers.len() => numbers[place] = value,
            _ => {}
        })
    }

    fn bisect<Tree: ValueTree>(&mut self, name: &str, mut tree: Tree, number: impl Fn(Tree::Value) -> f64) {
        let mut moved = tree.simplify();
        for _ in 0..MOST_BISECTIONS {
            if !moved {
                break;
            }
            let fails = self.still_fails_with(name, 0, number(tree.current()));
            moved = if fails { tree.simplify() } else { tree.complicate() };
        }
    }

    fn simplify(&mut self, name: &str, range: Range) {
        match (self.smallest.case.0.get(name).cloned(), range) {
            (Some(Entry::Number(count)), Range::Integers(low, _)) => {
                let tree = num::usize::BinarySearch::new(count as usize - low);
                self.bisect(name, tree, |above| (low + above) as f64);
            }
            (Some(Entry::Number(scale)), Range::Logarithmic(..)) => {
                self.bisect(name, num::f64::BinarySearch::new(scale.ln()), |exponent| {
                    one_digit(exponent.exp())
                });
            }
            (Some(Entry::Number(number)), _) => {
                self.bisect(name, num::f64::BinarySearch::new(number), one_digit)
            }
            (Some(Entry::Numbers(numbers)), _) => {
                for (place, number) in numbers.into_iter().enumerate() {
                    let plainer = [0.0, number.signum(), one_digit(number)];
                    plainer.into_iter().find(|&plain| self.still_fails_with(name, place, plain));
                }
            }
            _ => {}
        }
    }
}
