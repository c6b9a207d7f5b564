//! Assumption 2, and the growth of H_s that every K_s rests on.

use super::prelude::*;
use super::recursion::point_and_minimum;
use super::solvers::printed_bregman_period;
use crate::inner::Context;
use crate::linalg::Random;
use crate::verify::engine::claim::Effort;
use crate::verify::engine::expectation::in_expectation;
use crate::verify::engine::paths::exact_mean;
use crate::verify::instance::oracle::Minimum;
use crate::verify::registry::Inner;

pub(crate) const EFFORT: Effort = Effort { trials: 240, batch: 40, climb: 30 };
/// A longer period is set aside, to keep a trial short. Lost momentum shows from a period of about 25.
const LONGEST_PERIOD: u64 = 600;
/// Proximal gradient steps that take the fast directions out of a start.
const DAMPING_STEPS: usize = 12;

/// Section 5: H_s grows by its strong convexity and by f's Bregman distance.
pub(crate) fn growth(draw: &mut Draw) -> Checks {
    let instance = Instance::draw(draw, Wanted::default())?;
    let (setting, x, best) = point_and_minimum(draw, &instance)?;
    let (at_best, slope) = instance.oracle.smooth(&best.x);
    let (at_x, slope_at_x) = instance.oracle.smooth(&x);
    let divergence = at_x - at_best - slope.dot(&x.minus(&best.x));
    let (mu, value) = (instance.shipped.constants().strong_convexity, instance.evaluate(&setting, &x)?.value);
    let growth = (setting.beta + mu) / 2.0 * x.distance_squared(&best.x) + divergence;
    let sampled = at_most("the gap grows by (β + μ_g)/2·‖x − x*‖² + D_f", growth, value - best.value);

    // The statement cancels β‖y‖²/2. It is left in r, whose size then shows the rounding that it brings.
    let squares =
        |x: &Point| (setting.beta + mu) / 2.0 * x.norm_squared() - setting.beta * x.dot(&setting.center);
    let values = Values::of("growth").number("β", setting.beta).number("μ", mu);
    let values = values.vector("y", &setting.center).vector("x", &x).vector("z", &best.x);
    let values = values.number("f_x.value", at_x).vector("f_x.slope", &slope_at_x);
    let values = values.number("f_z.value", at_best).vector("f_z.slope", &slope);
    let values = values.number("r_x.value", value - at_x - squares(&x));
    Ok(values.number("r_z.value", best.value - at_best - squares(&best.x)).tie(vec![sampled]))
}

/// A random start has most of its gap in directions that any method removes at once. This one has it in the
/// slowest, unless there are no slow ones.
pub(super) fn slow_start(
    draw: &Draw,
    instance: &Instance,
    setting: &Setting,
    minimum: &Minimum,
    start: Point,
) -> Result<Point> {
    let stiffness = instance.shipped.smoothness(setting, &start)?;
    if !stiffness.value().is_finite() {
        return Ok(start);
    }
    let damp = |x: Point, _| {
        let gradient = instance.oracle.evaluate(setting, &x).gradient;
        Point::exact(instance.oracle.proximal_step(setting, &x, &gradient, stiffness).entries)
    };
    let damped = draw.settle(&(0..DAMPING_STEPS).fold(start.clone(), damp));
    let is_still_far = damped.minus(&minimum.x).length() > 0.5 * start.minus(&minimum.x).length();
    Ok(if is_still_far { damped } else { start })
}

/// Assumption 2: from any start, k iterations multiply the expected gap by at most 2^−⌊k/K_s⌋.
pub(crate) fn assumption_2(draw: &mut Draw, inner: &Inner) -> Checks {
    let is_tiny = draw.count("tiny", 0..=3) == 3;
    let is_bregman = matches!(inner, Inner::Named("bregman", _));
    let relatively_smooth = is_bregman && draw.flag("relatively-smooth");
    let wanted = Wanted { relatively_smooth, largest: is_tiny.then_some(2), ..Wanted::default() };
    let instance = Instance::draw(draw, wanted)?;
    let (oracle, shipped) = (&instance.oracle, &instance.shipped);
    let is_randomised = shipped.admits(inner)?;
    let setting = instance.setting(draw, SOLVABLE_BETA);
    assume(shipped.period(inner, &setting, &setting.center)? <= LONGEST_PERIOD, "the period is short")?;
    let minimum = instance.minimum(&setting);
    let mut start = instance.point_near(draw, "start", &minimum.x);
    if draw.count("slow", 0..=2) > 0 {
        start = slow_start(draw, &instance, &setting, &minimum, start)?;
    }
    instance.assume_apart(&start, &minimum)?;
    let period = match is_bregman && draw.as_printed() {
        true => printed_bregman_period(&instance, &setting)?,
        false => shipped.period(inner, &setting, &start)?,
    };
    assume(period <= LONGEST_PERIOD, "the period is short")?;
    if period == 0 {
        return Ok(vec![fact("K_s is at least 1", false)]);
    }

    let initial = oracle.gap(&setting, &start, &minimum);
    let partial = (draw.between("partial-period", 0.0, 1.0) * (period - 1) as f64) as u64;
    let later = draw.count("periods", 1..=3) as u64 * period + partial;
    let counts = if is_tiny { vec![partial, period] } else { vec![partial, period, later] };
    let iterates = |counts: &[u64], random: &mut Random| {
        let mut context = Context::new(0);
        std::mem::swap(context.random(), random);
        let points = shipped.iterates(inner, &setting, &start, counts, &mut context);
        std::mem::swap(context.random(), random);
        points
    };
    let compare = |(x, count): (&Point, &u64)| {
        let (gap, halvings) = (oracle.gap(&setting, x, &minimum), (count / period) as i32);
        let comparison = match halvings {
            0 => at_most("before K_s iterations the gap is no larger than at the start", gap, initial)
                .unranked(),
            _ => at_most("the gap halves every K_s iterations", gap, initial * 0.5_f64.powi(halvings)),
        };
        let note = format!(", after k = {count} iterations where the solver's `period` is K_s = {period}");
        comparison.allowing(oracle.resolution(&setting, x)).noting(note)
    };
    let mut path =
        |random: &mut Random| Ok(iterates(&counts, random)?.iter().zip(&counts).map(compare).collect());

    let seed = draw.used.digest();
    let exact = if is_tiny && is_randomised { exact_mean(&mut path)? } else { None };
    let mut checks = match exact {
        Some(means) => means,
        None => in_expectation(is_randomised, seed, &mut |seed| path(&mut Random::new(seed)))?,
    };
    let (split, whole) =
        (iterates(&[partial, period], &mut Random::new(seed))?, iterates(&[period], &mut Random::new(seed))?);
    let outside = oracle
        .project(&whole[0])
        .distance(&whole[0])
        .widened(oracle.rounding_error(&whole[0]) + oracle.rounding_error(&start));
    checks.push(
        equal("the iterates stay in dom g", outside, 0.0).beside(instance.scales.unit + start.length()),
    );
    checks.push(fact(
        "one seed gives one result, however the iterations are split",
        split[1].entries == whole[0].entries,
    ));
    Ok(checks)
}
