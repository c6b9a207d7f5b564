//! Taking out of a program its fixed and empty columns, and the rows that bounds can replace: those with one entry,
//! those that force each variable to a bound, and those that the bounds imply.
//!
//! What these imply is then exact, where a solver would meet it only to its tolerance. Rows and columns keep their places.

use super::Transform;
use crate::certificate::exact_epsilon;
use crate::function::Piece;
use crate::linalg::vector;
use crate::problem::{Pair, Problem, Terms};
use crate::real::{F128, Real};

/// A bound this many times farther from x than x is from zero holds nothing back, and gets no multiplier.
const DISTANT: f64 = 1e3;
/// A row and its bounds clash only beyond this many roundings of its terms.
const LEAST_MARGIN: f64 = 256.0;
/// The roundings that a difference of two equal numbers may leave.
const DUST: f64 = 4.0;

/// A row that was taken out, and the bounds that it left.
#[derive(Debug)]
struct Removal<T> {
    row: usize,
    /// Each variable with its entry, and the lower and upper bound that the row gave it. The others are infinite.
    bounds: Vec<(usize, T, [T; 2])>,
}

#[derive(Debug)]
pub(crate) struct Reduction<T> {
    original: Problem<T>,
    bounds: Vec<[T; 2]>,
    is_kept: Vec<bool>,
    removals: Vec<Removal<T>>,
    /// The ray of the first row that the bounds cannot meet.
    clash: Option<Vec<T>>,
    /// An entry forces nothing if it is at most this share of the largest in its row, and of that in its column.
    dust: T,
}

impl<T: Real> Reduction<T> {
    /// `None` unless it is a program.
    pub(crate) fn of(problem: &Problem<T>) -> Option<Self> {
        let terms = problem.terms();
        let is_interval = |piece: &Piece<T>| *piece == Piece::interval(piece.domain().0, piece.domain().1);
        let is_program = terms.fit.is_empty()
            && terms.matrix.dense_rows() == 0
            && terms.loss_rows == 0
            && terms.is_at_most_quadratic()
            && terms.regularizer.joints.is_empty()
            && terms.regularizer.pieces.iter().all(is_interval);
        if !is_program {
            return None;
        }
        let reduced = |dust: f64| {
            let bounds = terms.regularizer.pieces.iter().map(|piece| piece.domain().into()).collect();
            let (original, is_kept) = (problem.clone(), vec![true; problem.multipliers()]);
            let mut reduction =
                Self { original, bounds, is_kept, removals: Vec::new(), clash: None, dust: T::of(dust) };
            reduction.propagate();
            reduction.fix_empty_columns();
            reduction
        };
        // Only where the data as it stands contradicts itself is a tiny entry taken for a zero. The judge sees the ray first.
        let exact = reduced(0.0);
        Some(if exact.clash.is_some() {
            Self { clash: exact.clash, ..reduced(DUST * exact_epsilon::<T>()) }
        } else {
            exact
        })
    }

    /// Whether the reduced problem has fewer entries.
    pub(crate) fn gains(&self) -> bool {
        let is_taken_out = |j: usize| self.is_fixed(j) && self.original.terms().matrix.column_length(j) > 0;
        !self.removals.is_empty() || (0..self.bounds.len()).any(is_taken_out)
    }

    /// A variable that is left in no row and no square goes to its cheapest bound, if it has one.
    fn fix_empty_columns(&mut self) {
        let terms = self.original.terms();
        let is_straight = |j: usize| {
            terms.ridge[j] == T::ZERO && terms.quadratic.as_ref().is_none_or(|own| own.row(j).is_empty())
        };
        for (j, bounds) in
            self.bounds.iter_mut().enumerate().filter(|&(j, _)| terms.curved.is_empty() && is_straight(j))
        {
            let wanted = match terms.linear[j] {
                cost if cost > T::ZERO => -T::INFINITY,
                cost if cost < T::ZERO => T::INFINITY,
                _ => T::ZERO,
            };
            let best = wanted.clamp(bounds[0], bounds[1]);
            if best.is_finite() && terms.matrix.column(j).iter().all(|(i, _)| !self.is_kept[i]) {
                *bounds = [best; 2];
            }
        }
    }

    fn is_fixed(&self, j: usize) -> bool {
        self.bounds[j][0] == self.bounds[j][1]
    }

    /// Whether each row is linear and has an interval of its own.
    fn plain_rows(terms: &Terms<T>) -> Vec<bool> {
        let mut is_plain: Vec<bool> = terms.outer.in_joint().iter().map(|in_joint| !in_joint).collect();
        terms.curved.iter().for_each(|curved| is_plain[curved.rows.clone()].fill(false));
        is_plain
    }

    /// Looks at each row, and again in each later pass after a change to one of its bounds.
    fn propagate(&mut self) {
        /// A long row is read once in each pass, so their number is limited.
        const MOST_PASSES: usize = 100;
        let original = self.original.clone();
        let (matrix, is_plain) = (&original.terms().matrix, Self::plain_rows(original.terms()));
        let mut is_due = is_plain.clone();
        for _ in 0..MOST_PASSES {
            let known = self.removals.len();
            for i in 0..is_due.len() {
                if !std::mem::take(&mut is_due[i]) || !self.is_kept[i] {
                    continue;
                }
                let Some(bounds) = self.implied(i) else { continue };
                for &(j, _, [lower, upper]) in &bounds {
                    self.bounds[j] = [self.bounds[j][0].max(lower), self.bounds[j][1].min(upper)];
                    matrix.column(j).iter().for_each(|(row, _)| is_due[row] = is_plain[row]);
                }
                self.is_kept[i] = false;
                self.removals.push(Removal { row: i, bounds });
            }
            if self.removals.len() == known {
                break;
            }
        }
    }

    /// The bounds that can take the place of row `i`, if any can.
    fn implied(&mut self, i: usize) -> Option<Vec<(usize, T, [T; 2])>> {
        let (terms, endless) = (self.original.terms(), [-T::INFINITY, T::INFINITY]);
        let (row, sides) = (terms.matrix.row(i), <[T; 2]>::from(terms.outer.pieces[i].domain()));
        let loose = || row.iter().filter(|&(j, _)| self.bounds[j][0] != self.bounds[j][1]);
        // Which bound of a variable takes the row down (way 0) or up (way 1).
        let end = |entry: T, way: usize| if entry > T::ZERO { way } else { 1 - way };

        let is_bounded =
            [0, 1].map(|way| row.iter().all(|(j, entry)| self.bounds[j][end(entry, way)].is_finite()));

        for (way, sign) in [(0, T::ONE), (1, -T::ONE)].into_iter().filter(|&(way, _)| is_bounded[way]) {
            let (side, parts) =
                (sides[1 - way], || row.iter().map(|(j, entry)| (entry, self.bounds[j][end(entry, way)])));
            let size: T = side.abs() + parts().map(|(entry, bound)| (entry * bound).abs()).sum();
            if !size.is_finite() {
                continue;
            }
            let extreme: F128 = parts().map(|(entry, bound)| entry.widen() * bound.widen()).sum();
            let (overshoot, rounding) = (sign * T::narrow(extreme - side.widen()), T::EPSILON * size);
            if overshoot > T::of(LEAST_MARGIN) * rounding && self.clash.is_none() {
                self.clash = Some(self.ray_of(i, sign));
            }
            // A row that clashes goes too. Where that is only dust, the units of what is left would blow it up.
            if overshoot >= -T::of(2.0) * rounding {
                let forced = |(j, entry): (usize, T)| {
                    let (mut given, held) = (endless, end(entry, way));
                    given[1 - held] = self.bounds[j][held];
                    (j, entry, given)
                };
                let largest = loose().map(|(_, entry)| entry.abs()).fold(T::ZERO, T::max);
                let is_meant = |&(j, entry): &(usize, T)| {
                    let is_beyond = |size: T| entry.abs() > self.dust * size;
                    is_beyond(largest) || is_beyond(vector::largest(terms.matrix.column(j).values))
                };
                return Some(loose().filter(is_meant).map(forced).collect());
            }
        }

        let extreme =
            |way: usize| row.iter().map(|(j, entry)| entry * self.bounds[j][end(entry, way)]).sum::<T>();
        let is_met = |way: usize, meets: fn(&T, &T) -> bool| {
            sides[way] == endless[way] || (is_bounded[way] && meets(&extreme(way), &sides[way]))
        };
        if is_met(0, T::ge) && is_met(1, T::le) {
            return Some(Vec::new());
        }
        let mut loose = loose();
        let Some((j, entry)) = loose.next() else { return Some(Vec::new()) };
        if loose.next().is_some() {
            return None;
        }
        let (mut given, taken) = (endless, self.fixed_part(i));
        for (way, side) in sides.into_iter().enumerate().filter(|(_, side)| side.is_finite()) {
            let (bound, place) = (T::narrow((side.widen() - taken) / entry.widen()), end(entry, way));
            let [lower, upper] = self.bounds[j];
            if !bound.is_finite() {
                return None;
            }
            if if place == 0 { bound > lower } else { bound < upper } {
                given[place] = bound.clamp(lower, upper);
            }
        }
        Some(vec![(j, entry, given)])
    }

    fn has_fixed_part(&self, i: usize) -> bool {
        self.original.terms().matrix.row(i).iter().any(|(j, _)| self.is_fixed(j))
    }

    /// What the fixed variables add to row `i`.
    fn fixed_part(&self, i: usize) -> F128 {
        let fixed = self.original.terms().matrix.row(i).iter().filter(|&(j, _)| self.is_fixed(j));
        fixed.map(|(j, entry)| entry.widen() * self.bounds[j][0].widen()).sum()
    }

    /// Gives each row that was taken out, last first, the multiplier of the bounds that it left. `wanted` is g's slope without them.
    fn restore(&self, multipliers: &mut [T], mut wanted: Vec<T>, is_near: impl Fn(usize, T) -> bool) {
        for Removal { row, bounds } in self.removals.iter().rev() {
            let needed = bounds.iter().filter_map(|&(j, entry, given)| {
                let bound = given[usize::from(wanted[j] > T::ZERO)];
                (bound.is_finite() && is_near(j, bound)).then(|| wanted[j] / entry)
            });
            multipliers[*row] =
                needed.fold(T::ZERO, |most, needed| if needed.abs() > most.abs() { needed } else { most });
            self.original.terms().matrix.row(*row).add_to(&mut wanted, -multipliers[*row]);
        }
    }

    /// A ray of infeasibility, if the bounds alone show one.
    pub(crate) fn ray(&self) -> Option<Vec<T>> {
        self.clash.clone()
    }

    fn ray_of(&self, row: usize, sign: T) -> Vec<T> {
        let mut ray = vec![T::ZERO; self.is_kept.len()];
        ray[row] = sign;
        let mut wanted = self.original.terms().matrix.transposed_times(&ray);
        vector::scale(&mut wanted, -T::ONE);
        self.restore(&mut ray, wanted, |_, _| true);
        ray
    }
}

impl<T: Real> Transform<T> for Reduction<T> {
    fn apply(&self, problem: &Problem<T>) -> Problem<T> {
        let (given, is_plain) = (problem.terms(), Self::plain_rows(problem.terms()));
        let mut terms = Terms { norms: Default::default(), ..given.clone() };
        let rows: Vec<_> = (0..is_plain.len()).map(|i| self.is_kept[i].then_some(i)).collect();
        let places: Vec<_> =
            (0..problem.variables()).map(|j| (!self.is_fixed(j)).then_some(j as u32)).collect();
        terms.matrix = given.matrix.selection(&rows, &places, places.len());
        for (i, piece) in terms.outer.pieces.iter_mut().enumerate().filter(|&(i, _)| is_plain[i]) {
            let taken = self.fixed_part(i);
            let [left, right] = [piece.left, piece.right].map(|side| T::narrow(side.widen() - taken));
            *piece = if self.is_kept[i] && *piece != Piece::FREE {
                Piece { left, right, ..*piece }
            } else {
                Piece::FREE
            };
        }
        for joint in
            terms.outer.joints.iter_mut().filter(|joint| joint.places.iter().any(|&i| self.has_fixed_part(i)))
        {
            *joint = joint.shifted(joint.places.iter().map(|&i| -T::narrow(self.fixed_part(i))).collect());
        }
        for (j, &[lower, upper]) in self.bounds.iter().enumerate() {
            terms.regularizer.pieces[j] = Piece::interval(lower, upper);
            if self.is_fixed(j) {
                terms.constant += std::mem::take(&mut terms.linear[j]) * lower;
            }
        }
        Problem::from_terms(terms)
    }

    fn forward(&self, mut pair: Pair<T>) -> Pair<T> {
        self.removals.iter().for_each(|removal| pair.multipliers[removal.row] = T::ZERO);
        pair
    }

    fn postsolve(&self, pair: Pair<T>) -> Pair<T> {
        let (terms, Pair { mut x, mut multipliers }) = (self.original.terms(), self.forward(pair));
        x.iter_mut().zip(&self.bounds).for_each(|(x, &[lower, upper])| *x = (*x).clamp(lower, upper));
        let mut wanted = terms.stationary_slope(&x, &[], &multipliers);
        (0..x.len()).for_each(|j| wanted[j] -= terms.ridge[j] * x[j]);
        self.restore(&mut multipliers, wanted, |j, bound| {
            (bound - x[j]).abs() <= T::of(DISTANT) * x[j].abs()
        });
        Pair { x, multipliers }
    }
}
