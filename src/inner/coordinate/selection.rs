//! The working set of a round: the variables that are off their kinks, and those that most want to leave one.

use std::ops::Range;

use super::penalty::{Penalty, stretch};
use super::screen::Ball;
use crate::linalg::vector;
use crate::problem::{Gradient, Subproblem, Terms};
use crate::real::Real;

/// A round may double the working set, and add this many variables more.
const VIOLATORS: usize = 100;
/// A variable also enters if it would move under a slope this much steeper, which spares it a later round.
const FORESIGHT: f64 = 1.1;
/// Variables are screened if the matrix is wide, and has this many entries for each column.
const SCREENED_ENTRIES: usize = 20;

/// g's blocks.
#[derive(Default)]
pub(super) struct Blocks {
    pub(super) singles: Vec<usize>,
    pub(super) penalties: Vec<Penalty>,
}

/// H near the present point, variable by variable.
#[derive(Clone, Copy)]
pub(super) struct Outlook<'a, T> {
    pub(super) subproblem: &'a Subproblem<T>,
    pub(super) x: &'a [T],
    pub(super) at: &'a Gradient<T>,
    pub(super) column_norms: &'a [T],
    /// The rows' mean curvature, and the norm of their slopes.
    pub(super) scale: f64,
    pub(super) slope_size: f64,
}

#[derive(Default)]
pub(super) struct Selection {
    /// Those that stand alone come first.
    pub(super) variables: Vec<usize>,
    pub(super) blocks: Vec<(Range<usize>, Penalty)>,
    /// The largest residual over all the variables, beside the slope of their penalty.
    pub(super) residual: f64,
    pub(super) support: usize,
    /// How many variables that rest want to move.
    pub(super) restless: usize,
}

#[derive(Default)]
struct Survey {
    selection: Selection,
    violators: Vec<Violator>,
    is_in: Vec<bool>,
    /// Work space.
    to: Vec<f64>,
    metric: Vec<f64>,
}

/// Variables that enter together: some of the singles or of one joint block, by their places there.
struct Violator {
    joint: Option<usize>,
    span: Range<usize>,
    gain: f64,
}

fn by_gain(a: &Violator, b: &Violator) -> std::cmp::Ordering {
    b.gain.total_cmp(&a.gain).then((a.joint, a.span.start).cmp(&(b.joint, b.span.start)))
}

impl Blocks {
    /// `None` if g has a block that is no known norm.
    pub(super) fn of<T: Real>(terms: &Terms<T>) -> Option<Self> {
        let (g, in_joint) = (&terms.regularizer, terms.regularizer.in_joint());
        let penalties = g.joints.iter().map(|joint| Penalty::of(joint.norm()?)).collect::<Option<_>>()?;
        Some(Self { singles: vector::places_where(in_joint.len(), |j| !in_joint[j]), penalties })
    }
}

impl<T: Real> Outlook<'_, T> {
    /// The curvature of the ridge and the proximal term.
    #[inline(always)]
    pub(super) fn stiffness(&self, j: usize) -> f64 {
        (self.subproblem.beta() + self.subproblem.problem().terms().ridge[j]).to_f64()
    }

    #[inline(always)]
    fn metric(&self, j: usize) -> f64 {
        self.scale * self.column_norms[j].to_f64().squared() + self.stiffness(j)
    }

    /// One over the slope that variable `j`'s residual is measured against: its penalty's, or else that of its terms.
    #[inline(always)]
    pub(super) fn strictness(&self, j: usize, steepness: f64) -> f64 {
        if steepness > 0.0 && steepness.is_finite() {
            return steepness.recip();
        }
        let subproblem = self.subproblem;
        let others = subproblem.problem().terms().linear[j].abs()
            + subproblem.beta() * (self.x[j].abs() + subproblem.center()[j].abs());
        (self.column_norms[j].to_f64() * self.slope_size + others.to_f64()).max(1e-150).recip()
    }

    /// Less the derivatives of all but g: the slopes that g needs.
    fn wanted(&self) -> Vec<f64> {
        let (n, beta) = (self.x.len(), self.subproblem.beta());
        let (x, gradient, center, ridge) = (
            self.x,
            &self.at.gradient[..n],
            &self.subproblem.center()[..n],
            &self.subproblem.problem().terms().ridge[..n],
        );
        (0..n).map(|j| -(gradient[j] + beta * (x[j] - center[j]) + ridge[j] * x[j]).to_f64()).collect()
    }

    /// Marks the variables of a joint block that are in use, lists those that want to be, and measures its residual.
    fn weigh(&self, number: usize, penalty: &Penalty, wanted: &[f64], survey: &mut Survey) {
        let places = &self.subproblem.problem().terms().regularizer.joints[number].places;
        let (size, Survey { selection, violators, is_in, to, metric }) = (places.len(), survey);
        let x = |j: usize| self.x[j].to_f64();
        if let Penalty::Group { l1, weight } = *penalty {
            if places.iter().all(|&j| x(j) == 0.0) {
                let beyond = |boost: f64| {
                    places
                        .iter()
                        .map(|&j| (boost * wanted[j].abs() - l1).max(0.0).squared())
                        .sum::<f64>()
                        .sqrt()
                        - weight
                };
                let near = beyond(FORESIGHT);
                if near > 0.0 {
                    let (left, gain) =
                        (beyond(1.0), near.squared() / places.iter().map(|&j| self.metric(j)).sum::<f64>());
                    selection.residual = Real::max(selection.residual, left / (l1 + weight));
                    selection.restless += if left > 0.0 { size } else { 0 };
                    violators.push(Violator { joint: Some(number), span: 0..size, gain });
                }
                return;
            }
            places.iter().for_each(|&j| is_in[j] = true);
        }
        metric.clear();
        metric.extend(places.iter().map(|&j| self.metric(j)));
        penalty.condition(metric);
        to.clear();
        to.extend(places.iter().zip(&*metric).map(|(&j, metric)| x(j) + wanted[j] / metric));
        penalty.prox(to, metric);
        for (k, &j) in places.iter().enumerate() {
            is_in[j] |= x(j) != 0.0;
            if to[k] == x(j) {
                continue;
            }
            let left = metric[k] * (to[k] - x(j)).abs();
            selection.residual =
                Real::max(selection.residual, left * self.strictness(j, penalty.steepness(size)));
            selection.restless += usize::from(!is_in[j]);
            // Neighbours in a chain enter together, since none may want to alone.
            match violators.last_mut().filter(|last| last.joint == Some(number) && last.span.end == k) {
                _ if is_in[j] => (),
                Some(last) => (last.span.end, last.gain) = (k + 1, last.gain.max(left * to[k].abs())),
                None => {
                    violators.push(Violator { joint: Some(number), span: k..k + 1, gain: left * to[k].abs() })
                }
            }
        }
    }

    /// The gap costs a few operations for each row and column, and proves nothing while the residual is large.
    fn screens(&self, blocks: &Blocks, residual: f64) -> bool {
        let (problem, matrix) = (self.subproblem.problem(), &self.subproblem.problem().terms().matrix);
        let is_cheap =
            matrix.nonzeros() >= SCREENED_ENTRIES * matrix.columns() && matrix.columns() >= matrix.rows();
        is_cheap && residual < FORESIGHT - 1.0 && problem.multipliers() == 0 && blocks.penalties.is_empty()
    }

    /// `known` are variables whose Gram matrix is at hand. They stay unless they are too many.
    pub(super) fn select(&self, blocks: &Blocks, known: &[usize]) -> Selection {
        let (g, wanted) = (&self.subproblem.problem().terms().regularizer, self.wanted());
        let mut survey = Survey { is_in: vec![false; wanted.len()], ..Survey::default() };
        for (k, &j) in blocks.singles.iter().enumerate() {
            let (piece, x, foreseen) = (g.pieces[j].to_f64(), self.x[j].to_f64(), FORESIGHT * wanted[j]);
            if (x == piece.left) & (x == piece.right) & (piece.low < foreseen) & (foreseen < piece.high) {
                continue;
            }
            let (left, near) = (
                (wanted[j] - piece.nearest_slope(x, wanted[j])).abs(),
                foreseen - piece.nearest_slope(x, foreseen),
            );
            survey.selection.residual =
                Real::max(survey.selection.residual, left * self.strictness(j, piece.steepest()));
            survey.is_in[j] = stretch(&piece, x).is_some();
            if !survey.is_in[j] && left + near.abs() > 0.0 {
                survey.selection.restless += usize::from(left > 0.0);
                survey.violators.push(Violator {
                    joint: None,
                    span: k..k + 1,
                    gain: near.squared() / self.metric(j),
                });
            }
        }
        blocks
            .penalties
            .iter()
            .enumerate()
            .for_each(|(number, penalty)| self.weigh(number, penalty, &wanted, &mut survey));
        let Survey { selection: mut chosen, mut violators, mut is_in, .. } = survey;

        chosen.support = is_in.iter().filter(|&&is_in| is_in).count();
        let mut room = chosen.support + VIOLATORS;

        if violators.len() > room {
            violators.select_nth_unstable_by(room, by_gain);
            violators.truncate(room);
        }
        violators.sort_unstable_by(by_gain);
        for Violator { joint, span, .. } in violators {
            let places = &joint.map_or(&blocks.singles, |number| &g.joints[number].places)[span];
            places.iter().for_each(|&j| is_in[j] = true);
            room = room.saturating_sub(places.len());
            if room == 0 {
                break;
            }
        }

        let idle = known.iter().filter(|&&j| !is_in[j]).count();
        if idle <= chosen.support / 5 + VIOLATORS {
            known.iter().for_each(|&j| is_in[j] = true);
        }

        if self.screens(blocks, chosen.residual) {
            let ball = Ball::around(self.subproblem, self.x, self.at, chosen.residual);
            let rests = |&j: &usize| {
                is_in[j] && self.x[j] == g.pieces[j].left && ball.pins(self.subproblem, self.at, j)
            };
            let screened: Vec<usize> = blocks.singles.iter().copied().filter(rests).collect();
            screened.iter().for_each(|&j| is_in[j] = false);
        }

        chosen.variables.extend(blocks.singles.iter().filter(|&&j| is_in[j]));
        for (joint, &penalty) in g.joints.iter().zip(&blocks.penalties) {
            let mut start = 0;
            for run in joint.places.chunk_by(|&a, &b| is_in[a] == is_in[b]) {
                let (first, mut penalty) = (chosen.variables.len(), penalty);
                if let Penalty::Chain { tied, .. } = &mut penalty {
                    *tied = [start > 0, start + run.len() < joint.places.len()];
                }
                if is_in[run[0]] {
                    chosen.variables.extend(run);
                    chosen.blocks.push((first..first + run.len(), penalty));
                }
                start += run.len();
            }
        }
        chosen
    }
}
