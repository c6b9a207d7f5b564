//! A step of the interior method among cones: the embedding's equations, each cone's aim, and the length.

use super::barriers::{SHORTFALL, scaled};
use super::prelude::*;
use crate::function::Barrier;
use crate::inner::{OnPath, Workings};
use crate::linalg::vector::{self, cast};
use crate::verify::instance::central::Central;
use crate::verify::instance::cones::Barred;
use crate::verify::instance::plain::{Seeded, coarse, observed};
use crate::verify::instance::rowwise::{Layout, Rowwise};

const STEP_SHARE: f64 = 0.99;
/// A step that is shorter than this gives way to one that centres.
const SHORT_STEP: f64 = 0.1;
/// The embedding is left below this error, unless the path has jammed outside it.
const SIZED: f64 = 1e-3;
/// The steps are checked down to the first error, below which rounding decides too much. The path ends below the second.
const ERRORS: [f64; 2] = [1e-5, 1e-8];
/// A path that has taken this many steps may be in a cycle, and halve one.
const CYCLE: usize = 10;

fn flat(point: &OnPath) -> Vec<f64> {
    [&point.main[..], &point.bounded, point.pairs.as_flattened(), &point.scale].concat()
}

/// (point + step·change)/divisor.
fn along(point: &OnPath, step: f64, change: &OnPath, divisor: f64) -> OnPath {
    let each = |own: &[f64], change: &[f64]| {
        Vec::from_iter(own.iter().zip(change).map(|(own, change)| (own + step * change) / divisor))
    };
    let of_pair = |own: &[f64; 2], change: &[f64; 2]| [0, 1].map(|k| (own[k] + step * change[k]) / divisor);
    OnPath {
        main: each(&point.main, &change.main),
        bounded: each(&point.bounded, &change.bounded),
        pairs: point.pairs.iter().zip(&change.pairs).map(|(own, change)| of_pair(own, change)).collect(),
        scale: of_pair(&point.scale, &change.scale),
    }
}

struct Step<'a> {
    central: &'a Central<'a>,
    now: OnPath,
    /// Each cone's own barrier, which `barriers` holds to the textbook, scaled at this point.
    barriers: Vec<Box<dyn Barrier>>,
    allowed: f64,
}

impl Step<'_> {
    fn is_embedded(&self) -> bool {
        self.now.scale[1] > 0.0
    }

    fn after(&self, step: f64, change: &OnPath) -> OnPath {
        along(&self.now, step, change, 1.0 + step * change.scale[0])
    }

    fn mean(&self, point: &OnPath) -> f64 {
        self.central.complementarity(point).value() / (self.central.degree() + f64::from(self.is_embedded()))
    }

    /// The step to the boundary, up to `most`.
    fn reach(&self, change: &OnPath, most: f64) -> f64 {
        let scale = self.is_embedded().then_some((&self.now.scale, &change.scale));
        let pairs = self.now.pairs.iter().zip(&change.pairs).chain(scale);
        let rate =
            pairs.flat_map(|(own, change)| [0, 1].map(|k| -change[k] / own[k])).fold(most.recip(), f64::max);
        let sides =
            self.central.sides(&self.now).into_iter().zip(self.central.sides(change)).zip(&self.barriers);
        sides.fold(rate.recip(), |most, ((at, change), barrier)| {
            (0..2).fold(most, |most, side| barrier.reach(side, &at[side], &change[side], most))
        })
    }

    /// 99% of that, cut by ever more until each cone is near the path.
    fn length(&self, change: &OnPath) -> f64 {
        let mut step = STEP_SHARE * self.reach(change, STEP_SHARE.recip());
        for cut in (0..8).map(|k| 0.05 * 1.5f64.powi(k)) {
            let next = self.after(step, change);
            let mut sides = self.central.sides(&next).into_iter().zip(&self.barriers);
            if sides.all(|([s, z], barrier)| barrier.is_near_path([&s, &z], self.mean(&next))) {
                break;
            }
            step *= 1.0 - cut;
        }
        step
    }

    /// `change` aims at this share of the mean, less the products of `second`.
    fn solves(&self, change: &OnPath, share: f64, second: &OnPath) -> Vec<Comparison> {
        let (Self { central, now, .. }, target) = (self, share * self.mean(&self.now));
        let (left, tau) = (if self.is_embedded() { share } else { 0.0 }, change.scale[0]);
        let size = vector::norm(&flat(now)) * (1.0 + tau.abs()) + vector::norm(&flat(change));
        let rounding = Float::F64.rounding() * central.condition(now) * size;
        let [before, moved, data] = [now.clone(), along(now, 1.0, change, 1.0), along(now, -1.0, now, 1.0)]
            .map(|point| central.residuals(&point));
        let misses = (0..before.len()).map(|k| moved[k].value + data[k].value * tau - before[k].value * left);
        let mut misses: Vec<Bounded> = misses.collect();
        // The solver refines a cone's rows, which come last, in the eigenbasis of its scaling.
        let mut rest = &mut misses[..];
        for ([s, _], barrier) in central.sides(now).iter().zip(&self.barriers).rev() {
            let block = rest.split_off_mut(rest.len() - s.len()..).unwrap_or_default();
            let mut rotated: Vec<f64> = block.iter().map(|miss| miss.value()).collect();
            barrier.scaling().rotate(&mut rotated);
            block.iter_mut().zip(rotated).for_each(|(miss, own)| miss.value = own.into());
        }
        let largest =
            coarse(Float::F64, misses.into_iter().fold(Bounded::ZERO, |most, miss| most.max(miss.abs())));
        let solves = 1.0 + 2.0 * left + (left + tau).abs();
        let mut checks = vec![
            at_most("a direction leaves its share of the residuals", largest, solves * self.allowed)
                .allowing(rounding)
                .beside(size)
                .unranked(),
        ];

        // The mean is a sum of products that cancel within each cone, and the share a ratio of two such means.
        let blur = Float::F64.rounding() * (vector::norm(&flat(now)) + vector::norm(&flat(second))).powi(2);
        let scale = self.is_embedded().then_some(((&now.scale, &change.scale), &second.scale));
        for ((own, change), second) in now.pairs.iter().zip(&change.pairs).zip(&second.pairs).chain(scale) {
            let terms = [own[0] * own[1], own[0] * change[1], own[1] * change[0], second[0] * second[1]];
            let reached =
                Bounded::computed(terms.iter().sum::<f64>(), (1.0 + tau.abs()) * vector::norm(&terms));
            checks.push(
                equal(
                    "a direction aims each slack·push and τ·κ at its target",
                    reached.widened(blur),
                    target,
                )
                .beside(self.mean(now)),
            );
        }
        let [at, moves, seconds] = [now, change, second].map(|point| central.sides(point));
        for (k, barrier) in self.barriers.iter().enumerate() {
            let ([s, z], [ds, dz], mut aim) = (&at[k], &moves[k], vec![0.0; at[k][0].len()]);
            barrier.aim([s, z], target, [&seconds[k][0], &seconds[k][1]], &mut aim);
            let reached = observed(s).plus(&observed(ds)).plus(&observed(&scaled(barrier.scaling(), dz)));
            // The point itself grows with τ, and beside the path Hz = s holds only nearly.
            let lag = vector::difference(&scaled(barrier.scaling(), z), s);
            vector::add_scaled(&mut aim, tau, &lag);
            let mut values = aim.clone();
            barrier.scaling().write_values(&mut values);
            let error = Float::F64.rounding() * (1.0 + vector::largest(&values)) * size
                + blur / self.mean(now) * vector::norm(s);
            checks.push(
                same(
                    "a direction has s + ds + H·dz at each cone's aim",
                    &reached.widened(error),
                    &observed(&aim),
                )
                .beside(size),
            );
        }
        if self.is_embedded() {
            let (excess, slope) = central.excess(now, change);
            let missed = coarse(Float::F64, slope + excess * (1.0 - left)).abs();
            let statement = "a direction leaves that share of the gap plus κ";
            checks.push(
                at_most(statement, missed, solves * self.allowed * size * flat(now).len() as f64)
                    .allowing(rounding * size)
                    .beside(size * size)
                    .unranked(),
            );
        }
        checks
    }

    fn leads_to(&self, next: &OnPath, directions: &[OnPath], may_cycle: bool) -> Vec<Comparison> {
        let [affine, corrected, rest @ ..] = directions else {
            return vec![fact("a step has a predictor and a corrector", false)];
        };
        let (none, longest) = (along(affine, -1.0, affine, 1.0), self.reach(affine, 1.0));
        let left = if self.is_embedded() {
            1.0 - longest
        } else {
            self.mean(&self.after(longest, affine)) / self.mean(&self.now)
        };
        let share = left.clamp(1e-3, 1.0).powi(2);
        // Without the embedding the predictor needs only a tenth of the infeasibility.
        let rough = Step {
            allowed: self.allowed * if self.is_embedded() { 1.0 } else { 100.0 },
            barriers: self.central.barriers(&self.now),
            now: self.now.clone(),
            ..*self
        };
        let mut checks = [rough.solves(affine, 0.0, &none), self.solves(corrected, share, affine)].concat();
        checks.push(fact(
            "a short step, and no other, gives way to one that centres",
            rest.len() == usize::from(self.length(corrected) < SHORT_STEP),
        ));
        checks.extend(rest.iter().flat_map(|centred| self.solves(centred, share.max(0.5), &none)));
        let taken = rest.first().unwrap_or(corrected);
        let length = self.length(taken);
        let has_jammed = length < SHORT_STEP;
        let mut whole = self.after(if has_jammed { 0.5 * length } else { length }, taken);
        let is_halved =
            may_cycle && self.mean(&whole) > self.mean(&self.now) && self.mean(next) != self.mean(&whole);
        if !is_halved {
            if !self.is_embedded() && has_jammed {
                whole.scale[1] = self.mean(&whole);
            }
            let error = Float::F64.rounding()
                * (vector::norm(&flat(&self.now)) + vector::norm(&flat(&whole)))
                / SHORTFALL;
            checks.push(same(
                "a step goes 99% of the way to the boundary, or less to stay near the path",
                &observed(&flat(next)),
                &observed(&flat(&whole)).widened(error),
            ));
        }
        checks
    }
}

pub(super) fn among_cones(draw: &mut Draw, layout: Layout, beta: f64) -> Checks {
    let seeded = &mut Seeded::draw(draw);
    let cones: Vec<Barred> = (0..draw.count("cones", 1..=3))
        .map(|k| draw.within(&format!("cone{k}"), |draw| Barred::draw(draw, 24, 5)))
        .collect();
    let model = &Rowwise::draw(seeded, layout, beta).with_cones(seeded, &cones);
    let (shipped, central) = (model.shipped()?, &Central::of(model));
    model.solve(shipped.as_ref(), "interior").watch(&mut |run| {
        let Workings::Interior { mut now, .. } = run.workings() else {
            return Ok(vec![fact("a small factor fits", false)]);
        };
        let mut checks = vec![equal(
            "the path sets out with τ = κ = μ = 1",
            central.complementarity(&now).widened(Float::F64.rounding() * central.degree()),
            central.degree() + 1.0,
        )];
        let mut has_jammed = false;
        for index in 0.. {
            run.advance(1);
            let Workings::Interior { now: next, directions, least_error, .. } = run.workings() else { break };
            if run.has_stalled() {
                checks
                    .push(at_most("the path ends only near the solution", least_error, ERRORS[1]).unranked());
            }
            let (infeasibility, error) = central.errors(&now);
            if run.has_stalled() || (index > 0 && directions.is_empty()) {
                break;
            }
            if error.value() > ERRORS[0] {
                now.scale[1] *= f64::from(has_jammed || error.value() >= SIZED);
                has_jammed |= now.scale[1] == 0.0 && next.scale[1] > 0.0;
                let allowed = 1e-3 * infeasibility.upper().max(1e-3 * error.upper().min(1.0));
                let inside = |([s, z], cone): ([Vec<f64>; 2], &Barred)| {
                    cone.holds(0, &cast(&s)) && cone.holds(1, &cast(&z))
                };
                checks.push(fact(
                    "each pair stays inside its cones",
                    central.sides(&next).into_iter().zip(&cones).all(inside),
                ));
                let step = Step { central, barriers: central.barriers(&now), now, allowed };
                checks.extend(step.leads_to(&next, &directions, index >= CYCLE && !step.is_embedded()));
            }
            now = next;
        }
        Ok(checks)
    })
}
