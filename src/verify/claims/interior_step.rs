//! A step of the interior method solves the oracle's linearised equations, with Mehrotra's and Gondzio's targets.

use super::conic_step::among_cones;
use super::prelude::*;
use crate::inner::{OnPath, Workings};
use crate::verify::instance::central::Central;
use crate::verify::instance::plain::{Seeded, coarse, coarse_point, exact, observed};
use crate::verify::instance::rowwise::{Layout, Rowwise};

/// The share of the way to the nearest bound that a step goes.
const STEP_SHARE: f64 = 0.99;
/// After this many steps without gaining a tenth, a feasible path halves a step that would raise its gap.
const CYCLE: usize = 10;
/// A factor that costs this many passes over the matrix is worth more corrections.
const DEAR_PASSES: f64 = 100.0;
/// The path ends at the first of these errors, or at the second once it stops gaining.
const ENDS: [f64; 2] = [1e-11, 1e-8];
/// The share of the first residual that is left in f128.
const FINISHED: f64 = 1e-12;

fn layout(draw: &mut Draw) -> Layout {
    // A few rows with many variables each would be cheap. Here the factor fills in.
    if draw.float() == Float::F64 && draw.count("dear", 0..=59) == 59 {
        return Layout { deviations: 600, sparse: 600, ..Layout::empty(600, 8..=8) };
    }
    let (variables, lengths, most) = match draw.count("shape", 0..=7) {
        5 => (4..=12, 2..=12, 20),
        6 => (30..=50, 10..=50, 4),
        7 => (20..=40, 1..=3, 12),
        _ => (1..=6, 0..=6, 3),
    };
    let size = draw.count("variables", variables);
    let mut layout = Layout::empty(size, lengths);
    layout.deviations = draw.count("deviations", 0..=most);
    layout.intervals = draw.count("intervals", 1..=most);
    layout.sparse = draw.count("sparse", 0..=size / 2);
    layout.boxed = size - layout.sparse - draw.count("free", 0..=size / 2);
    layout.huber = usize::from(draw.count("huber", 0..=3) == 3) * most;
    layout.quadratic = [None, None, None, None, Some(0), Some(2)][draw.count("quadratic", 0..=5)];
    layout.has_ridge = draw.count("ridge", 0..=4) == 4;
    layout
}

fn products(point: &OnPath) -> Vec<f64> {
    point.pairs.iter().map(|[slack, push]| slack * push).collect()
}

fn flat(point: &OnPath) -> Point {
    observed(&[&point.main[..], &point.bounded, point.pairs.as_flattened()].concat())
}

/// `change` meets the linear equations to within `allowed`, and takes each slack·push to its target to first order.
fn solves(
    central: &Central,
    now: &OnPath,
    change: &OnPath,
    targets: &[f64],
    allowed: f64,
) -> [Comparison; 2] {
    let residuals = central.residuals(&central.moved(now, change, [1.0; 2]));
    let largest = residuals.iter().fold(Bounded::ZERO, |most, own| most.max(own.value.abs()));
    let size = flat(now).length() + flat(change).length();
    let of_pair = |(&[slack, push], &[to_slack, to_push]): (&[f64; 2], &[f64; 2])| {
        Bounded::from(slack) * push + Bounded::from(slack) * to_push + Bounded::from(push) * to_slack
    };
    let reached: Vec<Bounded> = now.pairs.iter().zip(&change.pairs).map(of_pair).collect();
    let targets =
        coarse_point(Float::F64, &exact(targets).into_iter().map(|aim| aim * 1.0).collect::<Vec<_>>());
    [
        at_most("a direction meets the linear equations", coarse(Float::F64, largest), allowed)
            .allowing(Float::F64.rounding() * central.condition(now) * size)
            .beside(size)
            .unranked(),
        same("a direction aims each slack·push at its target", &coarse_point(Float::F64, &reached), &targets)
            .beside(observed(&products(now)).length()),
    ]
}

/// Mehrotra's corrector and then Gondzio's, with the direction that should be taken and its steps.
fn corrects<'a>(
    central: &Central,
    now: &OnPath,
    directions: &'a [OnPath],
    allowed: f64,
    is_dear: bool,
    checks: &mut Vec<Comparison>,
) -> Option<(&'a OnPath, [f64; 2])> {
    let (affine, mut rest) = (directions.first()?, directions[1..].iter());
    let mean = |point: &OnPath| products(point).iter().sum::<f64>() / point.pairs.len() as f64;
    let left = mean(&central.moved(now, affine, central.longest_steps(now, affine, 1.0))) / mean(now);
    let target = mean(now) * left.clamp(0.01, 1.0).powi(3);
    let mut targets: Vec<f64> = products(affine).iter().map(|second_order| target - second_order).collect();
    let mut taken = rest.next()?;
    checks.extend(solves(central, now, taken, &targets, allowed));

    let mut steps = central.longest_steps(now, taken, STEP_SHARE);
    let (most, long) = if is_dear { (5, 0.9) } else { (2, 0.5) };
    for _ in 0..most {
        if steps.iter().all(|&step| step > long) {
            break;
        }
        let bolder = central.moved(now, taken, steps.map(|step| (1.5 * step + 0.2).min(1.0)));
        for (aim, product) in targets.iter_mut().zip(products(&bolder)) {
            *aim += (product.clamp(0.1 * target, 10.0 * target) - product).max(-10.0 * target);
        }
        let corrected = rest.next()?;
        checks.extend(solves(central, now, corrected, &targets, allowed));
        let longer = central.longest_steps(now, corrected, STEP_SHARE);
        if longer[0] * longer[1] < 1.05 * steps[0] * steps[1] {
            break;
        }
        (taken, steps) = (corrected, longer);
    }
    rest.next().is_none().then_some((taken, steps))
}

fn steps(
    central: &Central,
    now: &OnPath,
    directions: &[OnPath],
    next: &OnPath,
    [taken, idle]: [usize; 2],
    is_dear: bool,
) -> Vec<Comparison> {
    let Some(affine) = directions.first() else { return vec![fact("a step has a direction", false)] };
    let (infeasibility, error) = central.errors(now);
    let allowed =
        f64::from(!now.pairs.is_empty()) * 1e-3 * infeasibility.upper().max(1e-3 * error.upper().min(1.0));
    let mut checks = Vec::from(solves(central, now, affine, &vec![0.0; now.pairs.len()], 100.0 * allowed));
    checks.push(fact(
        "each slack and push stays positive",
        next.pairs.as_flattened().iter().all(|&own| own > 0.0),
    ));
    let arrives = |statement, next: &OnPath, due: &OnPath| {
        let error = Float::F64.rounding() * (flat(now).length() + flat(due).length());
        same(statement, &flat(next).widened(error), &flat(due))
    };
    if taken == 0 || now.pairs.is_empty() {
        let full = central.moved(now, affine, [1.0; 2]);
        let due = OnPath { pairs: central.recentred(&full.pairs), ..full };
        checks.push(arrives("the first step is a full one, with each pair then moved inside", next, &due));
    } else {
        let found = corrects(central, now, directions, allowed, is_dear, &mut checks);
        checks.push(fact(
            "a correction is tried while a step is short and the last one gained",
            found.is_some(),
        ));
        let gap = |point: &OnPath| products(point).iter().sum::<f64>();
        let may_cycle = idle >= CYCLE && infeasibility.value() < 0.1 * error.value();
        checks.extend(found.map(|(direction, steps)| {
            let share =
                if may_cycle && gap(&central.moved(now, direction, steps)) > gap(now) { 0.5 } else { 1.0 };
            let due = central.moved(now, direction, steps.map(|step| share * step));
            arrives("a step goes 99% of the way to the nearest bound, or half as far in a cycle", next, &due)
        }));
    }
    checks
}

pub(crate) fn interior_step(draw: &mut Draw) -> Checks {
    let (layout, beta) = (layout(draw), draw.scale("beta", 1e-5, 0.1));
    if layout.variables <= 50 && draw.count("conic", 0..=2) == 2 {
        return among_cones(draw, layout, beta);
    }
    let model = &Rowwise::draw(&mut Seeded::draw(draw), layout, beta);
    let (shipped, central, float) = (model.shipped()?, Central::of(model), model.float);
    let rounded = |entries: &[f64]| observed(entries).widened(float.rounding() * observed(entries).length());
    model.solve(shipped.as_ref(), "interior").watch(&mut |run| {
        let Workings::Interior { mut now, least_error: mut least, .. } = run.workings() else {
            return Ok(vec![fact("a small factor fits", false)]);
        };
        if !central.fits(&now) {
            return Ok(vec![fact("there is a pair for each finite bound", false)]);
        }
        let ones = vec![1.0; now.pairs.len()];
        let mut checks =
            vec![same("the path sets out with slack·push = 1", &rounded(&products(&now)), &observed(&ones))];
        let (mut best, mut last_gain) = (now.main.clone(), 0);
        for index in 0.. {
            run.advance(1);
            if matches!(run.workings(), Workings::Hidden) {
                checks.push(fact("only a precision above f64 leaves the path", float == Float::F128));
                checks.push(model.nears(
                    "Newton's steps add the digits that f64 lacks",
                    &run.point(),
                    FINISHED,
                ));
            }
            let Workings::Interior { now: next, directions, least_error, factor_passes } = run.workings()
            else {
                break;
            };
            let error = central.errors(&now).1;
            let due = if error.value() < least { error } else { Bounded::from(least).widened(error.error()) };
            checks.push(equal("the error that steers the path is the oracle's", least_error, due));
            if least_error < 0.9 * least {
                last_gain = index;
            }
            if least_error < std::mem::replace(&mut least, least_error) {
                best.clone_from(&now.main);
            }
            let (x, slopes) = best.split_at(model.layout.variables);
            let (multiplier, slopes) = (run.multiplier().unwrap_or_default(), &slopes[model.fit_rows()..]);
            checks.push(same("the multiplier is that of the least error", &multiplier, &rounded(slopes)));
            checks.push(fact("the path ends once it is accurate", run.has_stalled() || least > ENDS[0]));
            if run.has_stalled() {
                checks.push(fact("only a precision above f64 leaves the path", float != Float::F128));
                checks.push(at_most("the path ends only near the solution", least, ENDS[1]).unranked());
                let outside = least * (1.0 + observed(x).length()) * x.len() as f64;
                let found = run.point();
                // The start is kept where it is as good.
                if found.entries != observed(&model.center).entries {
                    checks.push(
                        same("the point is that of the least error", &found, &rounded(x).widened(outside))
                            .beside(1.0),
                    );
                }
                break;
            }
            checks.extend(steps(
                &central,
                &now,
                &directions,
                &next,
                [index, index - last_gain],
                factor_passes > DEAR_PASSES,
            ));
            now = next;
        }
        Ok(checks)
    })
}
