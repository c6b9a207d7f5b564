//! The KKT residuals that a user is shown are the distances that they are documented to be, in the user's units.

use std::ops::ControlFlow;

use super::prelude::*;
use crate::function::{Piece, Shape};
use crate::linalg::vector::largest;
use crate::verify::instance::oracle::Oracle;
use crate::verify::instance::plain::observed;
use crate::verify::instance::sample::Sample;
use crate::verify::instance::shipped;
use crate::verify::registry::{self, Inner};
use crate::{KktResiduals, Problem, Schedule, Solver};

const STEPS: usize = 3;
/// Under the paper's schedule a longer first period is set aside, to keep a trial short.
const LONGEST_PERIOD: u64 = 150;
/// The length of the proximal steps that bound a distance from below, in the instance's own units.
const SHORT: f64 = 0.125;

/// x, λ, the residuals reported for them, and the longest size of the steps so far, in the user's units.
type Shown = (Point, Point, [Bounded; 3], f64);

fn shown<T: Real>(
    instance: &Instance,
    inner: &Inner,
    beta: Option<Bounded>,
    seed: u64,
) -> Result<Vec<Shown>> {
    let solver = Solver::new().inner(inner.at::<T>()).kkt(true).max_outer(STEPS).seed(seed);
    let solver = match beta {
        Some(beta) => solver.schedule(Schedule::Paper).beta0(T::narrow(beta.value)).m0(1),
        None => solver,
    };
    let read = |x: &[T], multipliers: &[T], kkt: Option<KktResiduals<T>>, stride| {
        let residuals = kkt.map_or([T::of(f64::NAN); 3], |kkt| [kkt.stationarity, kkt.loss, kkt.constraint]);
        (
            observed(x),
            observed(multipliers),
            residuals.map(|residual| Bounded::computed(residual, 0.0)),
            stride,
        )
    };
    let (mut shown, mut stride) = (Vec::new(), 0.0);
    let problem = shipped::problem::<T>(instance.shipped.as_ref());
    let has_costs = |problem: &Problem<T>| largest(&problem.terms().linear) > T::ZERO;
    let solution = solver.solve_observed(problem, |step| {
        // Rounding the planted costs can leave a ray. The solver then drops the objective, and seeks a feasible point.
        if has_costs(problem) && !has_costs(step.subproblem.problem()) {
            return ControlFlow::Break(());
        }
        let (units, stiffness) =
            (&step.reformulation.scaling, step.subproblem.smoothness() + step.subproblem.beta());
        stride = f64::max(stride, (largest(&units.columns).squared() * units.objective / stiffness).to_f64());
        shown.push(read(step.x, step.multipliers, step.kkt, stride));
        ControlFlow::Continue(())
    })?;
    shown.extend(solution.kkt.map(|kkt| read(&solution.x, &solution.multipliers, Some(kkt), stride)));
    Ok(shown)
}

fn pieces(sample: &Sample<F128>) -> Option<Vec<Piece<F128>>> {
    if let Shape::Pieces(pieces) = sample.function.shape(sample.size) { Some(pieces) } else { None }
}

/// The least and the greatest slope at `x`. The first is taken a little before it, and the second a little after.
fn slopes(piece: &Piece<F128>, x: F128, rounding_error: F128) -> [F128; 2] {
    let (before, after) = (x - rounding_error, x + rounding_error);
    let pick = |is_below, is_above| {
        if is_below {
            piece.low
        } else if is_above {
            piece.high
        } else {
            F128::ZERO
        }
    };
    [pick(before <= piece.left, before > piece.right), pick(after < piece.left, after >= piece.right)]
}

/// Likewise the least and the greatest point at which `y` is a slope.
fn points(piece: &Piece<F128>, y: F128, rounding_error: F128) -> [F128; 2] {
    let (before, after) = (y - rounding_error, y + rounding_error);
    [
        if before <= piece.low {
            -F128::INFINITY
        } else if before <= F128::ZERO {
            piece.left
        } else {
            piece.right
        },
        if after >= piece.high {
            F128::INFINITY
        } else if after >= F128::ZERO {
            piece.right
        } else {
            piece.left
        },
    ]
}

/// The distance from `wanted` to the subdifferential at `at`: at least, if rounding has moved `at` off a kink, and at most.
fn distances(
    pieces: &[Piece<F128>],
    range: fn(&Piece<F128>, F128, F128) -> [F128; 2],
    at: &Point,
    wanted: &Point,
) -> [Bounded; 2] {
    [at.error, 0.0].map(|rounding_error| {
        let nearest = |(k, piece)| {
            let [least, most] = range(piece, at.entries[k], rounding_error.into());
            Real::clamp(wanted.entries[k], least, most)
        };
        wanted.distance(&Point::exact(pieces.iter().enumerate().map(nearest).collect()))
    })
}

/// In x, in λ₁ and in λ₂: a lower bound on the distance, and an upper one where the function splits into entries.
fn enclosures(
    oracle: &Oracle,
    gain: f64,
    (x, multiplier, _, stride): &Shown,
) -> [(Bounded, Option<Bounded>); 3] {
    // Errors are in units of F128 until the end. The residual is computed at the solver's point, which rounds to this one.
    let fine =
        |point: &Point, rounding_error: f64| point.clone().widened(rounding_error / oracle.coarser(1.0));
    let (x_blur, multiplier_blur) = (oracle.rounding_error(x), oracle.float.rounding() * multiplier.length());
    let (fine_x, fine_multiplier) = (fine(x, x_blur), fine(multiplier, multiplier_blur));
    let (gradient, image) = (oracle.lagrangian_gradient(&fine_x, &fine_multiplier), oracle.image(&fine_x));
    // A row is compared with its function's own data, and carries the rounding of that.
    let reach: f64 = oracle.parts.blocks.iter().map(|block| block.function.reach).sum();

    let step = Bounded::from(SHORT / gain);
    // A proximal map takes most of a long gradient step back, and leaves its rounding.
    let landed = fine(x, x_blur + oracle.float.rounding() * stride * gradient.length());
    let by_step = oracle.prox(&landed.minus(&gradient.times(step)), step).distance(&landed) / step;
    let (own, modulus) = match &oracle.parts.regularizer {
        Some(g) => (pieces(g), g.function.strong_convexity()),
        None => (Some(vec![Piece::FREE; oracle.size()]), F128::ZERO),
    };
    let wanted = gradient.plus(&fine_x.times(modulus)).times(-1.0);
    let in_x = own.map(|own| distances(&own, slopes, &x.clone().widened(x_blur), &wanted));

    let beta = Bounded::from(gain / SHORT);
    let rounded_rows = image.clone().widened(Float::F128.rounding() * reach);
    let (of_losses, of_constraints) =
        oracle.split(&oracle.envelope(&rounded_rows, &fine_multiplier, beta).1.minus(&fine_multiplier));
    let in_multiplier = |is_constraint: bool| {
        let blocks = || oracle.parts.blocks.iter().filter(|block| block.is_constraint == is_constraint);
        let own = blocks().map(|block| pieces(&block.function)).collect::<Option<Vec<_>>>()?.concat();
        let (rows, reach) = (
            || blocks().flat_map(|block| block.rows.clone()),
            blocks().map(|block| block.function.reach).sum::<f64>(),
        );
        let at = multiplier.select(rows()).widened(multiplier_blur);
        Some(distances(&own, points, &at, &image.select(rows()).widened(Float::F128.rounding() * reach)))
    };
    let coarse = |number: Bounded| Bounded { error: oracle.coarser(number.error()), ..number };
    [
        (by_step, in_x),
        (of_losses.norm() * beta, in_multiplier(false)),
        (of_constraints.norm() * beta, in_multiplier(true)),
    ]
    .map(|(by_step, exact)| {
        (coarse(exact.map_or(by_step, |[least, _]| least)), exact.map(|[_, most]| coarse(most)))
    })
}

pub(crate) fn kkt_residuals(draw: &mut Draw) -> Checks {
    let (inner, (instance, _)) = (registry::any_solver(draw), Instance::planted(draw, Wanted::default())?);
    instance.shipped.admits(&inner)?;
    let setting = draw.flag("paper-schedule").then(|| instance.setting(draw, 0.2));
    if let Some(setting) = &setting {
        assume(instance.is_linear(), "p is linear under the paper's schedule")?;
        assume(
            instance.shipped.period(&inner, setting, &setting.center)? <= LONGEST_PERIOD,
            "the periods are short",
        )?;
    }
    let (beta, scales) = (setting.map(|setting| setting.beta), instance.scales);
    let statements = [
        ["the residual in x is at least the distance", "the residual in x is at most the distance"],
        ["the residual in λ₁ is at least the distance", "the residual in λ₁ is at most the distance"],
        ["the residual in λ₂ is at least the distance", "the residual in λ₂ is at most the distance"],
    ];
    let mut checks = Vec::new();
    for shown in at_precision!(draw.float(), shown)(&instance, &inner, beta, draw.used.digest())? {
        let (x, multiplier, reported, _) = &shown;
        let size = scales.gain * (scales.unit + x.length() + multiplier.length());
        for (k, (least, most)) in enclosures(&instance.oracle, scales.gain, &shown).into_iter().enumerate() {
            checks.push(at_most(statements[k][0], least, reported[k]).beside(size));
            checks.extend(most.map(|most| at_most(statements[k][1], reported[k], most).beside(size)));
        }
    }
    Ok(checks)
}
