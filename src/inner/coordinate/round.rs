//! One round: a working set, a model of H on it, the model's minimiser, and a search towards that.

use super::hessian::{Hessian, Known};
use super::minimise::Effort;
use super::model::{Loss, Model, Variable};
use super::selection::{Blocks, Outlook, Selection};
use crate::inner::Limits;
use crate::inner::safeguard::Shortcut;
use crate::linalg::vector;
use crate::problem::{Gradient, Subproblem};
use crate::real::Real;

/// Where g is a small part of H, a certificate bears a residual up to this many times larger.
const MOST_LEEWAY: f64 = 30.0;
const MOST_HALVINGS: usize = 60;
/// One round takes a square-root loss down to no less than this share of itself.
const LEAST_ROOT_SHARE: f64 = 0.3;
/// A round's model is minimised to a residual of at most this share of H's.
const LOOSEST_SHARE: f64 = 0.1;
/// The most sweeps of the first round. Later rounds get more, since their working sets are nearer the last.
const FIRST_SWEEPS: f64 = 100.0;

/// H(x), and the rounding in it.
type Value<T> = (T, T);

pub(super) struct Rounds<'a, T> {
    subproblem: &'a Subproblem<T>,
    known: &'a mut Known,
    limits: Limits,
    tolerance: f64,
    blocks: Blocks,
    x: Vec<T>,
    at_x: Gradient<T>,
    value: Value<T>,
    /// The loss and the roots of the rows' weights.
    curvature: (Loss, Vec<f64>),
    selection: Selection,
    /// The residual at which it stops, and the first and least that it has had.
    target: f64,
    first_residual: f64,
    best_residual: f64,
    rounds: i32,
    products: f64,
}

/// How φ bends at this point, as a loss of q and the roots of the rows' weights, which are left out if all are equal.
fn curvature<T: Real>(subproblem: &Subproblem<T>, at: &Gradient<T>) -> (Loss, Vec<f64>) {
    let (terms, beta) = (subproblem.problem().terms(), subproblem.beta());
    if let Some((distance, weight)) = terms.distance() {
        let mut shifted = at.image.clone();
        vector::add_scaled(&mut shifted, beta, subproblem.center_multiplier());
        let length = (distance.value(shifted) / weight).to_f64();
        // The model finds ‖r‖² as a difference, so it may not take it far down.
        let least = beta.to_f64().max(LEAST_ROOT_SHARE * length / weight.to_f64());
        return (Loss::Root { squares: length * length, weight: weight.to_f64(), least }, Vec::new());
    }
    let of_fit =
        terms.fit.iter().zip(&at.slopes).map(|(loss, &slope)| loss.curvature_at_slope(slope).to_f64());
    let of_h = terms.outer.pieces.iter().zip(&at.slopes[terms.fit.len()..]);
    let of_h =
        of_h.map(|(piece, &slope)| if piece.is_curved_at(slope) { beta.recip().to_f64() } else { 0.0 });
    let mut weights: Vec<f64> = of_fit.chain(of_h).collect();
    let mean = weights.iter().sum::<f64>() / weights.len() as f64;
    if !mean.is_normal() {
        return (Loss::Quadratic { scale: 1.0 }, weights);
    }
    if weights.iter().all(|&weight| weight == weights[0]) {
        return (Loss::Quadratic { scale: weights[0] }, Vec::new());
    }
    weights.iter_mut().for_each(|weight| *weight = (*weight / mean).sqrt());
    (Loss::Quadratic { scale: mean }, weights)
}

impl<'a, T: Real> Rounds<'a, T> {
    pub(super) fn new(
        subproblem: &'a Subproblem<T>,
        x: &[T],
        known: &'a mut Known,
        limits: Limits,
        tolerance: f64,
    ) -> Self {
        let at_x = Gradient::at(subproblem, x);
        let mut rounds = Self {
            subproblem,
            known,
            limits,
            tolerance,
            // A g that `check` refuses gets no working set, and APG has it all.
            blocks: Blocks::of(subproblem.problem().terms()).unwrap_or_default(),
            x: x.to_vec(),
            value: subproblem.value_given(x, &at_x.image),
            curvature: curvature(subproblem, &at_x),
            at_x,
            selection: Selection::default(),
            target: 0.0,
            first_residual: f64::INFINITY,
            best_residual: f64::INFINITY,
            rounds: 0,
            products: 2.0,
        };
        rounds.look();
        rounds
    }

    fn outlook(&self) -> Outlook<'_, T> {
        Outlook {
            subproblem: self.subproblem,
            x: &self.x,
            at: &self.at_x,
            column_norms: self.subproblem.problem().terms().matrix.column_norms(),
            scale: self.curvature.0.scale(0.0),
            slope_size: vector::norm(&self.at_x.slopes).to_f64(),
        }
    }

    /// Picks the working set, and the residual that a certificate needs: the gap is about twice the residual times g(x).
    fn look(&mut self) {
        self.selection = self.outlook().select(&self.blocks, &self.known.variables);
        if self.rounds == 0 {
            self.first_residual = self.selection.residual;
        }
        let penalty = vector::sum_pairs(&self.x, &self.at_x.gradient, |x, slope| (x * slope).abs()).to_f64();
        let leeway = (self.value.0.to_f64() / penalty).abs();
        let leeway = if leeway.is_nan() { MOST_LEEWAY } else { leeway.clamp(1.0, MOST_LEEWAY) };
        self.target = (0.4 * self.tolerance * leeway).min(0.1 * self.first_residual).max(1e-15);
    }

    fn model(&self, known: Known) -> Model {
        let (subproblem, outlook, Selection { variables, blocks, .. }) =
            (self.subproblem, self.outlook(), &self.selection);
        let (terms, (loss, roots)) = (subproblem.problem().terms(), (self.curvature.0, &self.curvature.1));
        let singles = blocks.first().map_or(variables.len(), |(span, _)| span.start);
        let pieces: Vec<_> =
            variables[..singles].iter().map(|&j| terms.regularizer.pieces[j].to_f64()).collect();
        let of_blocks = blocks
            .iter()
            .flat_map(|(span, penalty)| std::iter::repeat_n(penalty.steepness(span.len()), span.len()));
        let variable = |(&j, steepness): (&usize, f64)| Variable {
            start: self.x[j].to_f64(),
            pull: self.at_x.gradient[j].to_f64() / outlook.scale,
            stiffness: outlook.stiffness(j),
            anchor: (subproblem.beta() * subproblem.center()[j]).to_f64(),
            strictness: outlook.strictness(j, steepness),
        };
        let own = variables
            .iter()
            .zip(pieces.iter().map(|piece| piece.steepest()).chain(of_blocks))
            .map(variable)
            .collect();
        Model::new(Hessian::of(&terms.matrix, variables, roots, known), loss, own, pieces, blocks)
    }

    /// How far this round's model is worth minimising.
    fn effort(&self, sweep_cost: f64) -> Effort {
        let (terms, Selection { residual, restless, support, .. }) =
            (self.subproblem.problem().terms(), &self.selection);
        // While the working set or the weights are still changing, the model's last digits are wasted.
        let is_warm = *residual < 0.1 && self.rounds == 0;
        let unsettled = if is_warm { 0.0 } else { *restless as f64 / (support + 1) as f64 };
        let is_exact = self.curvature.1.is_empty() && terms.is_huber_only();
        let share = unsettled.max(if is_exact { 0.0 } else { 0.3 * residual.sqrt() }).min(LOOSEST_SHARE);
        let (matrix, tight) = (&terms.matrix, 0.5 * self.target);
        let round_cost = (matrix.nonzeros() + 10 * (matrix.rows() + matrix.columns())) as f64;
        Effort {
            loose: (share * residual.min(1.0)).max(tight),
            tight,
            spare_sweeps: (round_cost / sweep_cost) as usize,
            most_sweeps: (FIRST_SWEEPS * 1.3f64.powi(self.rounds.min(12))) as usize,
        }
    }

    /// The furthest point towards `to` that does not raise H, with its image and its value.
    fn search(&self, mut to: Vec<T>) -> Option<(Vec<T>, Vec<T>, Value<T>)> {
        let (problem, mut level) = (self.subproblem.problem(), None);
        for _ in 0..MOST_HALVINGS {
            problem.project(&mut to);
            let image = problem.terms().image(&to);
            let value = self.subproblem.value_given(&to, &image);
            let has_fallen = value.0 < self.value.0 - self.value.1;
            if level.is_some() && !has_fallen {
                return level;
            }
            if value.0 <= self.value.0 + self.value.1 {
                level = Some((to.clone(), image, value));
                // Far from the minimiser, a step that gains nothing has passed it by as much as it fell short before.
                if has_fallen || self.selection.residual < LOOSEST_SHARE {
                    return level;
                }
            }
            to.iter_mut().zip(&self.x).for_each(|(to, &x)| *to = (*to + x).half());
        }
        level
    }
}

impl<T: Real> Shortcut<T> for Rounds<'_, T> {
    fn step(&mut self) -> bool {
        let subproblem = self.subproblem;
        if self.selection.residual <= self.target || self.selection.variables.is_empty() {
            return false;
        }
        let known = std::mem::take(self.known);
        let mut model = self.model(known);
        let sweeps = model.minimise(self.effort(model.hessian.cost()), &self.limits);
        let share = self.selection.variables.len() as f64 / self.x.len() as f64;
        (self.rounds, self.products) = (self.rounds + 1, self.products + 2.0 * (1.0 + share * sweeps as f64));
        let (mut to, variables) = (self.x.clone(), &self.selection.variables);
        for ((&j, &z), own) in variables.iter().zip(&model.z).zip(&model.variables) {
            to[j] = if z == own.start { to[j] } else { T::of(z) };
        }
        if let (Hessian::Gram(gram), true) = (model.hessian, self.curvature.1.is_empty()) {
            *self.known = Known { variables: variables.clone(), gram };
        }
        let Some((x, image, value)) = self.search(to).filter(|(x, ..)| *x != self.x) else { return false };
        let has_fallen = value.0 < self.value.0 - self.value.1;
        self.at_x.move_to_image(subproblem, &x, image);
        let scale = self.curvature.0.scale(0.0);
        (self.x, self.value, self.curvature) = (x, value, curvature(subproblem, &self.at_x));
        self.look();
        let has_gained = has_fallen || self.selection.residual < 0.5 * self.best_residual;
        self.best_residual = self.best_residual.min(self.selection.residual);
        // A norm that keeps falling with a variable for each row is on its way to an exact fit, which sweeps are slow to reach.
        let interpolates = self.tolerance > 0.0
            && matches!(self.curvature.0, Loss::Root { .. })
            && self.curvature.0.scale(0.0) > 2.0 * scale
            && 10 * self.selection.support > 9 * self.at_x.image.len();
        has_gained && !interpolates && self.selection.residual > self.target
    }

    fn point(&self) -> Vec<T> {
        self.x.clone()
    }

    fn gradient(&self) -> Option<&Gradient<T>> {
        Some(&self.at_x)
    }

    fn products(&self) -> Option<f64> {
        Some(self.products)
    }
}
