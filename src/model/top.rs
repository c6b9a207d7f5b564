//! The top of a path: the least l1 at which x = 0 is a solution.

use super::design::Design;
use super::{Kind, Regression};
use crate::error::Result;
use crate::function::{Proximable, TotalVariation};
use crate::linalg::vector;
use crate::problem::{Pair, Terms};
use crate::real::Real;
use crate::{Solver, Status};

/// Dinkelbach's iteration ends at a vertex, and in practice within a few steps.
const MOST_SOLVES: usize = 30;
/// At the top itself many points tie, and a solve can stop short of a proof. It is tried once more, this much higher.
const PAST_A_TIE: f64 = 1.001;

/// The best intercept with x = 0, the slopes of the samples there, and whether other slopes would do too.
fn null_fit<T: Real>(kind: Kind, design: &Design<T>, terms: &Terms<T>) -> (T, Vec<T>, bool) {
    let (targets, has_intercept) = (&design.targets, design.matrix.columns() > design.features);
    let mut column = vec![T::ZERO; targets.len()];
    if has_intercept {
        design.matrix.column_entries(design.features).for_each(|(i, entry)| column[i] = entry);
    }
    if matches!(kind, Kind::Lad | Kind::Quantile | Kind::Svm) {
        return at_kinks(terms, &column, has_intercept);
    }
    let of_class =
        |label: T| (0..targets.len()).filter(|&i| targets[i] == label).map(|i| design.weight(i)).sum::<T>();
    let offset = match kind {
        _ if !has_intercept => T::ZERO,
        Kind::Logistic => (of_class(T::ONE) / of_class(-T::ONE)).ln(),
        _ => vector::dot(&column, targets) / vector::norm_squared(&column),
    };
    let mut slopes: Vec<T> = match kind {
        Kind::Logistic => terms.fit.iter().map(|loss| loss.slope(offset)).collect(),
        _ => column.iter().zip(targets).map(|(&entry, &target)| entry * offset - target).collect(),
    };
    let length = vector::norm(&slopes);
    if kind == Kind::SqrtLasso && length > T::ZERO {
        vector::scale(&mut slopes, length.recip());
    }
    (offset, slopes, false)
}

/// The same for a piecewise linear loss, whose best intercept is a weighted quantile. `column` holds ±1, or zeros.
fn at_kinks<T: Real>(terms: &Terms<T>, column: &[T], has_intercept: bool) -> (T, Vec<T>, bool) {
    let pieces = &terms.outer.pieces;
    let kink = |i: usize| pieces[i].left * column[i];
    let ends = |i: usize| {
        if column[i] > T::ZERO { [pieces[i].low, pieces[i].high] } else { [pieces[i].high, pieces[i].low] }
    };
    let mut order: Vec<usize> = (0..pieces.len()).filter(|_| has_intercept).collect();
    order.sort_by(|&a, &b| kink(a).partial_cmp(&kink(b)).unwrap_or(std::cmp::Ordering::Equal));
    let mut slope: T = order.iter().map(|&i| column[i] * ends(i)[0]).sum();
    let turning = order.iter().find(|&&i| {
        slope += pieces[i].high - pieces[i].low;
        slope >= T::ZERO
    });
    let offset = turning.or(order.last()).map_or(T::ZERO, |&i| kink(i));

    let mut slopes: Vec<T> =
        (0..pieces.len()).map(|i| pieces[i].nearest_slope(column[i] * offset, T::ZERO)).collect();
    let ties = vector::places_where(pieces.len(), |i| {
        column[i] * offset == pieces[i].left && pieces[i].low < pieces[i].high
    });
    if has_intercept {
        ties.iter().for_each(|&i| slopes[i] = ends(i)[0]);
        let share =
            -vector::dot(column, &slopes) / ties.iter().map(|&i| pieces[i].high - pieces[i].low).sum();
        ties.iter().for_each(|&i| slopes[i] += share * (ends(i)[1] - ends(i)[0]));
    }
    (offset, slopes, ties.len() > usize::from(has_intercept))
}

impl<T: Real> Regression<T> {
    /// That weight, and the solution there.
    pub(super) fn top(&self, design: &Design<T>, solver: &Solver<T>) -> Result<(T, Pair<T>)> {
        let model = self.on(design)?;
        let (problem, terms) = (model.problem(), model.problem().terms());
        let (offset, mut slopes, has_ties) = null_fit(self.kind, design, terms);
        let mut x = vec![T::ZERO; problem.variables()];
        x[design.features..].fill(offset);
        slopes.resize(terms.matrix.rows(), T::ZERO);
        let pull = &terms.matrix.transposed_times(&slopes)[..design.features];
        let most = match self.kind {
            Kind::SparseGroupLasso => least_holding(pull, &self.clone().l1(T::ZERO).group_norms(design)?),
            Kind::FusedLasso if design.narrowed.is_none() => {
                let mut level = pull.to_vec();
                TotalVariation::new(self.tv)?.prox(&mut level, T::ONE);
                vector::largest(&level)
            }
            _ => vector::largest(pull),
        };
        let least =
            if has_ties { self.by_solves(design, solver, problem.objective(&x))?.min(most) } else { most };
        Ok((
            least * (T::ONE + T::of(256.0) * T::EPSILON),
            Pair { x, multipliers: slopes.split_off(terms.fit.len()) },
        ))
    }

    /// The weight is the most that the loss falls for each unit of ‖x‖₁, and each solve finds a steeper fall (Dinkelbach, 1967).
    fn by_solves(&self, design: &Design<T>, solver: &Solver<T>, at_zero: T) -> Result<T> {
        let (mut l1, mut may_step_aside) = (self.l1, true);
        for _ in 0..MOST_SOLVES {
            let solution = solver.solve(self.clone().l1(l1).l2(T::ZERO).on(design)?.problem())?;
            let size: T = solution.x[..design.features].iter().map(|x| x.abs()).sum();
            if solution.status == Status::PrecisionLimit && std::mem::take(&mut may_step_aside) {
                l1 *= T::of(PAST_A_TIE);
                continue;
            }
            if !solution.status.is_solved() {
                break;
            }
            if at_zero - solution.objective <= solver.tolerance_in_use() * at_zero || size == T::ZERO {
                // Within the tolerance of a tie, x = 0 would not pass the judge.
                let is_clear = l1 == self.l1 && size == T::ZERO;
                return Ok(if is_clear {
                    l1
                } else {
                    l1 * (T::ONE + T::of(100.0) * solver.tolerance_in_use())
                });
            }
            l1 += (at_zero - solution.objective) / size;
        }
        Ok(T::INFINITY)
    }
}

/// The least l1 at which it and the other `norm` together can balance `pull`, by bisection.
fn least_holding<T: Real>(pull: &[T], norm: &dyn Proximable<T>) -> T {
    let (mut low, mut high) = (T::ZERO, vector::largest(pull));
    for _ in 0..50 {
        let middle = (low + high).half();
        let mut left: Vec<T> = pull.iter().map(|&entry| entry - entry.clamp(-middle, middle)).collect();
        norm.prox(&mut left, T::ONE);
        if vector::largest(&left) == T::ZERO { high = middle } else { low = middle }
    }
    high
}
