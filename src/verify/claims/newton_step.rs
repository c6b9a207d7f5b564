//! A Newton step solves the oracle's linearised system, and its line search does what it says.

use std::cmp::Ordering;

use super::invariants::afar::from_afar;
use super::prelude::*;
use crate::inner::Workings;
use crate::verify::instance::plain::{Plain, Seeded, coarse, coarse_point, dot, exact, observed, zipped};
use crate::verify::instance::rowwise::{Layout, Rowwise, Scalar, Slopes};

const STEPS: usize = 8;
/// So many steps around the kinks of g leave at most this share of the residual.
const STEPS_AROUND_KINKS: usize = 60;
const LEFT_AROUND_KINKS: f64 = 1e-5;
/// What conjugate gradients may leave of the residual, in their preconditioner's norm.
const LEFT_BY_ITERATING: f64 = 1e-2;
/// An inexact search ends where the derivative is within these shares of its first size, below zero and above, or
/// where it has enclosed the minimum to this share of the step.
const FLAT: [f64; 2] = [2e-2, 2e-6];
const ENCLOSED: f64 = 1e-2;
/// A search is judged while the first derivative is this many times its own rounding.
const SEARCHABLE: f64 = 100.0;

/// A layout for each way to a direction, and the range of β in which that way can be judged.
fn layout(draw: &mut Draw) -> (Layout, f64) {
    let shapes =
        ["small", "small-smooth", "small-coupled", "tall", "wide", "thin", "iterative", "unfactored"];
    let shape = shapes[draw.choice("shape", &shapes)];
    let (variables, lengths, most) = match shape {
        "tall" => (20..=70, 2..=5, 500),
        "wide" => (40..=80, 20..=80, 6),
        "thin" => (200..=300, 2..=2, 120),
        "iterative" => (95..=110, 60..=60, 30),
        "unfactored" => (990..=1040, 1..=30, 20),
        _ => (1..=6, 0..=6, 4),
    };
    let mut layout = Layout::empty(draw.count("variables", variables), lengths);
    layout.huber = draw.count("huber", 0..=most);
    layout.deviations = draw.count("deviations", 0..=most);
    layout.intervals = draw.count("intervals", 1..=most);
    layout.quadratic = [None, None, Some(0), Some(2)][draw.count("quadratic", 0..=3)];
    layout.has_ridge = draw.flag("ridge");
    match shape {
        "small-smooth" => layout.logistic = draw.count("logistic", 1..=most),
        "small-coupled" => {
            (layout.norm, layout.is_curved) = (draw.count("norm", 2..=most), draw.flag("curved"))
        }
        "iterative" => layout.norm = draw.count("norm", 120..=180),
        // Below a thousand variables this one is formed, which is too slow to try often.
        "unfactored" => (layout.variables, layout.is_curved) = (layout.variables.max(1001), true),
        _ => {}
    }
    let is_iterative = matches!(shape, "iterative" | "unfactored");
    let least = if is_iterative {
        0.3
    } else if draw.float() == Float::F32 {
        0.1
    } else {
        0.02
    };
    (layout, draw.scale("beta", least, 1.0))
}

/// H's generalised Hessian at a point, and a gradient.
struct Linearised<'a> {
    model: &'a Rowwise,
    at: &'a Slopes,
    weights: Vec<Bounded>,
    gradient: Vec<Bounded>,
}

/// 1 if `number` is positive and otherwise 0. Within rounding of zero it may be either.
fn is_positive(float: Float, number: Bounded) -> Bounded {
    let is_open = coarse(float, number).abs().lower() <= 0.0;
    let either = F128::EPSILON.to_f64() / float.rounding();
    Bounded::from(f64::from(number.value() > 0.0)).widened(if is_open { either } else { 0.0 })
}

impl<'a> Linearised<'a> {
    fn at(model: &'a Rowwise, at: &'a Slopes) -> Self {
        let [_, logistic, _, norm, _] = model.layout.sections();
        let weight = |(i, &u): (usize, &Bounded)| {
            let beyond = |edge: f64, side: f64| match edge.is_finite() {
                true => is_positive(model.float, model.level(i, u, edge) * side),
                false => Bounded::ZERO,
            };
            let curved = match model.rows[i] {
                _ if logistic.contains(&i) => at.rows[i].abs() * (-at.rows[i].abs() + 1.0),
                _ if norm.contains(&i) => Bounded::ZERO,
                Scalar::Kink { at, steepness } => {
                    is_positive(model.float, -model.level(i, u, at).abs() + steepness)
                }
                Scalar::Between(lower, upper) if lower == upper => 1.0.into(),
                Scalar::Between(lower, upper) => beyond(lower, -1.0) + beyond(upper, 1.0),
            };
            curved / model.damping(i)
        };
        Self {
            model,
            at,
            weights: at.image.iter().enumerate().map(weight).collect(),
            gradient: at.whole.clone(),
        }
    }

    /// As if each row that λ has on a kink stayed there.
    fn predicted(model: &'a Rowwise, at: &'a Slopes) -> Result<Self> {
        let (mut system, mut changes) = (Self::at(model, at), vec![Bounded::ZERO; at.rows.len()]);
        for (i, change) in changes.iter_mut().enumerate().skip(model.fit_rows()) {
            let previous = model.multiplier[i];
            let (edge, was_on_kink) = match model.rows[i] {
                Scalar::Kink { at, steepness } => (at, previous.abs() < steepness),
                Scalar::Between(lower, upper) => {
                    (if previous > 0.0 { upper } else { lower }, previous != 0.0)
                }
            };
            let weight = coarse(model.float, system.weights[i]);
            assume(!was_on_kink || weight.error() * model.beta < 0.5, "the start is on no edge of a piece")?;
            if was_on_kink && weight.value() == 0.0 {
                *change = model.level(i, at.image[i], edge) - at.rows[i];
                system.weights[i] = Bounded::from(1.0) / model.beta;
            }
        }
        system.gradient = zipped(&at.whole, &model.backward(&at.x, &changes), &|a, b| a + b);
        Ok(system)
    }

    /// The preconditioner's product: the Hessian with one weight for all the rows of the norm, or the diagonal of that.
    fn uncoupled_times(&self, change: &[Bounded], is_diagonal: bool) -> Vec<Bounded> {
        let (model, at, [_, _, _, norm, _]) = (self.model, self.at, self.model.layout.sections());
        let (mut weights, (levels, length, share)) = (self.weights.clone(), model.in_norm(&at.image));
        if !norm.is_empty() {
            let signs: Vec<f64> = (0..norm.len()).map(|k| (-1f64).powi(k.count_ones() as i32)).collect();
            let radial = (dot(&levels, &exact(&signs)) / length.max(Rowwise::WEIGHT)).squared();
            let lost = is_positive(model.float, length - Rowwise::WEIGHT) * radial / norm.len() as f64;
            weights[norm].fill((-lost + 1.0) * share / model.beta);
        }
        let own: Vec<Bounded> =
            change.iter().map(|&along| along * model.beta + along * model.ridge).collect();
        if !is_diagonal {
            let slopes = zipped(&model.forward(&at.x, change), &weights, &|image, weight| image * weight);
            return model
                .plus_quadratic(zipped(&own, &model.backward(&at.x, &slopes), &|a, b| a + b), change);
        }
        let mut product = own;
        let on_diagonal = model.quadratic.iter().flat_map(Plain::triplets).filter(|(i, j, _)| i == j);
        on_diagonal.for_each(|(_, j, entry)| product[j] = product[j] + change[j] * entry);
        for (i, &weight) in weights.iter().enumerate() {
            let mut row = if model.layout.is_curved && i + 1 == weights.len() {
                model.bent(&at.x)
            } else {
                vec![Bounded::ZERO; change.len()]
            };
            model.matrix.rows[i].iter().for_each(|&(j, entry)| row[j] = row[j] + entry);
            for (j, entry) in row.into_iter().enumerate().filter(|(_, entry)| entry.value() != 0.0) {
                product[j] = product[j] + weight * entry.squared() * change[j];
            }
        }
        product
    }

    /// The preconditioner takes the first iterate of conjugate gradients to a multiple of ∇H.
    fn preconditions(&self, iterate: &[Bounded], is_diagonal: bool, gain: f64) -> Comparison {
        let (float, image) = (self.model.float, self.uncoupled_times(iterate, is_diagonal));
        let multiple = dot(&image, iterate).value / dot(&self.gradient, iterate).value;
        let residual =
            coarse_point(float, &zipped(&image, &self.gradient, &|image, own| image - own * multiple));
        let of_factor = Float::F64.rounding() * self.largest(gain).powi(2) / self.model.beta;
        // The multiple is fitted along the iterate, which can magnify an error by the root of the condition.
        let error = (residual.error + of_factor * dot(iterate, iterate).sqrt().value())
            * (self.largest(gain) / self.model.beta).sqrt();
        equal("the preconditioner is the Hessian without its coupling", residual.norm().widened(error), 0.0)
            .beside(coarse_point(float, &image).length())
    }

    fn times(&self, change: &[Bounded]) -> Vec<Bounded> {
        let (model, at, [_, _, _, norm, _]) = (self.model, self.at, self.model.layout.sections());
        let image = model.forward(&at.x, change);
        let mut slopes = zipped(&image, &self.weights, &|image, weight| image * weight);
        if !norm.is_empty() {
            // Λ projects on a ball, so outside it loses the radial part.
            let (levels, length, share) = model.in_norm(&at.image);
            let is_outside = is_positive(model.float, length - Rowwise::WEIGHT);
            let radial =
                is_outside * dot(&levels, &image[norm.clone()]) / length.max(Rowwise::WEIGHT).squared();
            norm.zip(levels)
                .for_each(|(i, level)| slopes[i] = (image[i] - level * radial) * share / model.beta);
        }
        let last = at.rows[at.rows.len() - 1];
        let own = zipped(change, &model.bent(change), &|along, bent| {
            along * model.beta + along * model.ridge + bent * last
        });
        model.plus_quadratic(zipped(&own, &model.backward(&at.x, &slopes), &|a, b| a + b), change)
    }

    /// A bound on the Hessian's norm, from one on that of the linear rows.
    fn largest(&self, gain: f64) -> f64 {
        let (model, at) = (self.model, self.at);
        let gain = gain + coarse_point(model.float, &model.bent(&at.x)).length();
        let bend = f64::from(model.layout.is_curved) * at.rows[at.rows.len() - 1].value();
        model.beta
            + model.ridge
            + model.quadratic.as_ref().map_or(0.0, Plain::gain)
            + bend
            + gain * gain / model.beta
    }

    /// ∇H + ∇²H·d, with the error of a factor in `f64`, and of the differences that stand in for p's curvature.
    fn residual(&self, direction: &[Bounded], gain: f64) -> Point {
        let (model, at, largest) = (self.model, self.at, self.largest(gain));
        let residual =
            coarse_point(model.float, &zipped(&self.times(direction), &self.gradient, &|a, b| a + b));
        let of_factor = Float::F64.rounding() * largest * largest / model.beta;
        let widest = at.x.iter().fold(0.0, |most, entry| entry.value().abs().max(most));
        let of_curve = match model.layout.is_curved {
            true => {
                model.float.rounding().sqrt() * at.rows[at.rows.len() - 1].value() * (1.0 + gain / widest)
            }
            false => 0.0,
        };
        residual.widened((of_factor + of_curve) * dot(direction, direction).sqrt().value())
    }

    /// Whether its solution descends, by conjugate gradients that run until the sign is certain.
    fn descends(&self) -> Option<bool> {
        let plain =
            |entries: Vec<Bounded>| exact(&entries.iter().map(|entry| entry.value).collect::<Vec<_>>());
        let (whole, mut residual) = (&self.at.whole, plain(self.gradient.clone()));
        let (mut direction, mut ascent) = (residual.clone(), Bounded::ZERO);
        for _ in 0..10 * whole.len() {
            let (product, square) = (self.times(&direction), dot(&residual, &residual));
            let step = square / dot(&direction, &product);
            ascent = ascent + dot(&direction, whole) * step.value;
            residual = plain(zipped(&residual, &product, &|left, product| left - product * step));
            let next = dot(&residual, &residual);
            let open = (next * dot(whole, whole)).sqrt().value() / self.model.beta;
            if coarse(self.model.float, ascent).abs().lower() > open {
                return Some(ascent.value() > 0.0);
            }
            direction = plain(zipped(&residual, &direction, &|left, along| left + along * (next / square)));
        }
        None
    }
}

/// How a direction is to be found, where a factor of the rows is cheap.
fn due_way(model: &Rowwise) -> &'static str {
    let Layout { variables, norm, is_curved, .. } = model.layout;
    let forming = variables * (model.matrix.triplets().count() + model.matrix.rows.len());
    match (norm > 0, is_curved) {
        (false, false) => "factored",
        _ if variables <= 1000 && (is_curved || forming <= 1_000_000) => "formed",
        (_, false) => "preconditioned",
        (_, true) => "diagonal",
    }
}

/// For each row whether it curves, and the side that it is on.
fn pieces(model: &Rowwise, at: &Slopes) -> Vec<(bool, Option<Ordering>)> {
    let weights = Linearised::at(model, at).weights;
    let piece =
        |(weight, slope): (&Bounded, &Bounded)| (weight.value() > 0.0, slope.value().partial_cmp(&0.0));
    weights.iter().zip(&at.rows).map(piece).collect()
}

/// The step ends where H stops falling: exactly so where H is piecewise quadratic, and otherwise roughly.
fn searches(model: &Rowwise, at: &Slopes, direction: &[Bounded], step: Bounded) -> Vec<Comparison> {
    let slope_at = |step: Bounded| {
        // The search sums over all the kinks up to the full step.
        let ahead = |x: Bounded, along: Bounded| (x + along * step).widened((x + along).error());
        coarse(model.float, dot(&model.at(zipped(&at.x, direction, &ahead)).whole, direction))
    };
    let (first, last) = (coarse(model.float, dot(&at.whole, direction)), slope_at(step));
    let (size, is_full) = (first.value().abs(), step.value == F128::ONE);
    let [below, above] = if model.is_piecewise_quadratic() { [0.0; 2] } else { FLAT };
    let mut checks = vec![fact("a step is from 0 to 1", (0.0..=1.0).contains(&step.value()))];
    let mut bounds =
        |statement, left, right| checks.push(at_most(statement, left, right).beside(size).unranked());
    bounds("the search does not pass the minimum", last, -first * if is_full { above } else { 0.0 });
    // Once x is the minimiser but for rounding, any step is as good as another.
    if !is_full && size > SEARCHABLE * first.error() {
        let beyond = if below == 0.0 { last } else { slope_at(step / (1.0 - ENCLOSED)) };
        bounds("the search does not stop short of the minimum", first * below, beyond);
    }
    checks
}

/// Where g has kinks the method smooths them, and moves that smoothing's multiplier until it is exact.
fn around_kinks(draw: &mut Draw) -> Checks {
    let size = draw.count("variables", 4..=12);
    let layout = Layout {
        deviations: size,
        intervals: 2,
        sparse: size / 2,
        boxed: size / 2,
        ..Layout::empty(size, 2..=size)
    };
    let model = &Rowwise::draw(&mut Seeded::draw(draw), layout, draw.scale("beta", 0.01, 0.05));
    model.solve(model.shipped()?.as_ref(), "newton").watch(&mut |run| {
        for _ in 0..STEPS_AROUND_KINKS {
            run.advance(u64::from(!run.has_stalled()));
        }
        Ok(vec![model.nears(
            "around the kinks of g the steps reach the minimiser",
            &run.point(),
            LEFT_AROUND_KINKS,
        )])
    })
}

pub(crate) fn newton_step(draw: &mut Draw) -> Checks {
    if draw.count("kinks", 0..=7) == 7 {
        return around_kinks(draw);
    }
    if draw.float() == Float::F64 && draw.count("afar", 0..=7) == 7 {
        return from_afar(draw);
    }
    let (layout, beta) = layout(draw);
    let model = &Rowwise::draw(&mut Seeded::draw(draw), layout, beta);
    let (shipped, float) = (model.shipped()?, model.float);
    let gain = model.matrix.shipped::<f64>().norm_bound();
    model.solve(shipped.as_ref(), "newton").watch(&mut |run| {
        let (mut at, mut checks) = (model.at(exact(&model.center)), Vec::new());
        let size = coarse_point(float, &at.whole).length();
        assume(size > 0.0, "x is not the minimiser")?;
        for index in 0..STEPS {
            run.advance(1);
            let Workings::Newton { direction, step, way, first_iterate } = run.workings() else { break };
            checks.push(fact("the way to a direction suits the problem", way == due_way(model)));
            let (direction, step, x) = (exact(&direction), Bounded::exact(step), run.point());
            let (mut system, mut is_predicted) = (Linearised::at(model, &at), false);
            if run.has_stalled() {
                // An idle step may move x by four times the usual rounding.
                let error = 4.0 * float.rounding() * system.largest(gain) * x.length();
                let gradient = coarse_point(float, &at.whole).norm().widened(error);
                checks.push(equal("the method stalls only at the minimiser", gradient, 0.0).beside(size));
                break;
            }

            if index == 0 && model.layout.norm == 0 && !model.layout.is_curved {
                let predicted = Linearised::predicted(model, &at)?;
                let descends = predicted.descends();
                assume(descends.is_some(), "the predicted direction rises or falls")?;
                if descends == Some(true) {
                    (system, is_predicted) = (predicted, true);
                }
            }
            let (residual, gradient) =
                (system.residual(&direction, gain), coarse_point(float, &system.gradient));
            checks.push(
                if first_iterate.is_some() {
                    let share = LEFT_BY_ITERATING * (system.largest(gain) / beta).sqrt();
                    at_most(
                        "conjugate gradients shrink the residual a hundredfold",
                        residual.norm(),
                        gradient.norm() * share,
                    )
                } else {
                    equal("the direction solves the linearised system", residual.norm(), 0.0)
                }
                .beside(gradient.length()),
            );
            let along = coarse_point(Float::F128, &direction);
            checks.push(
                equal("the residual is orthogonal to the direction", residual.dot(&along), 0.0)
                    .beside(gradient.dot(&along).value().abs()),
            );
            checks.extend(searches(model, &at, &direction, step));

            // The gradient is carried along the steps, and keeps the rounding of all of them.
            let moved = zipped(&at.x, &direction, &|x, along| x + along * step);
            checks.push(same("x moves by the step along the direction", &x, &coarse_point(float, &moved)));
            let next = model.at(zipped(&exact(&x.entries), &moved, &|x, moved| x.widened(moved.error())));
            let carried = run.gradient().unwrap_or_else(|| observed(&vec![f64::NAN; x.entries.len()]));
            checks.push(
                same("the carried gradient is ∇φ", &carried, &coarse_point(float, &next.smooth)).beside(size),
            );

            if model.is_piecewise_quadratic() && !is_predicted && pieces(model, &at) == pieces(model, &next) {
                let left = coarse_point(float, &next.whole).norm().widened(residual.error);
                checks.push(equal("a step within one piece is exact", left, 0.0).beside(size));
            }
            // At the minimiser the gradient is all rounding, and has no direction.
            let left = coarse_point(float, &next.whole);
            if let Some(iterate) = first_iterate.filter(|_| left.length() > SEARCHABLE * left.error) {
                checks.push(Linearised::at(model, &next).preconditions(
                    &exact(&iterate),
                    way == "diagonal",
                    gain,
                ));
            }
            at = next;
        }
        Ok(checks)
    })
}
