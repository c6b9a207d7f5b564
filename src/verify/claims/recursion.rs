//! Section 3: how much of one subproblem's accuracy survives into the next.

use super::envelope::terms;
use super::prelude::*;
use crate::linalg::vector::{self, cast};
use crate::verify::instance::oracle::{Minimum, Oracle};

/// A term of Proposition 1's bound, which a question may leave out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Term {
    /// (β_s − β_{s+1})/2·‖Λ(p(x^s); λ^{s+1}, β_{s+1}) − λ^{s+1}‖².
    Drift,
    /// ‖λ^{s+1} − λ^s‖ times the square root of Lemma 8.
    Root,
}

/// Lemma 8's bound, from L_h₁ and the rows (losses, constraints) of βλ − β′λ′.
pub(crate) fn root(lipschitz: Bounded, betas: Bounded, (losses, constraints): (Point, Point)) -> Bounded {
    ((betas * lipschitz + losses.norm()).squared() + constraints.norm_squared()).sqrt()
}

/// βλ − β′λ′.
pub(crate) fn weighted_change(first: &Setting, second: &Setting) -> Point {
    first.multiplier.times(first.beta).minus(&second.multiplier.times(second.beta))
}

fn root_between(oracle: &Oracle, first: &Setting, second: &Setting) -> Bounded {
    root(oracle.lipschitz(), first.beta + second.beta, oracle.split(&weighted_change(first, second)))
}

/// M_s, between the subproblems `now` and `next`, given Lemma 8's `root` and `ahead` = Λ(p(x^s); λ^{s+1}, β_{s+1}).
pub(crate) fn overhead(
    now: &Setting,
    next: &Setting,
    ahead: &Point,
    root: Bounded,
    without: Option<Term>,
) -> Bounded {
    let (beta, next_beta) = (now.beta, next.beta);
    let unless = |term, value| if without == Some(term) { Bounded::ZERO } else { value };
    beta * next.multiplier.distance_squared(&now.multiplier)
        + unless(Term::Drift, (beta - next_beta) / 2.0 * ahead.distance_squared(&next.multiplier))
        + beta.squared() / (next_beta * 2.0 - beta) * now.center.distance_squared(&next.center)
        + unless(Term::Root, next.multiplier.distance(&now.multiplier) * root)
}

/// M_s from the oracle alone, with the error that the solver's own precision would give it.
pub(super) fn overhead_of_step(
    oracle: &Oracle,
    now: &Setting,
    next: &Setting,
    without: Option<Term>,
) -> Bounded {
    let ahead = oracle.coarsened(next, &next.center, oracle.evaluate(next, &next.center)).multiplier;
    let root = root_between(oracle, now, next);
    let cancelled = now.beta.value() * (now.multiplier.length() + next.multiplier.length());
    let overhead = overhead(now, next, &ahead, root.widened(oracle.float.rounding() * cancelled), without);
    overhead.widened(
        oracle.float.rounding() * overhead.value() * (now.beta / (next.beta * 2.0 - now.beta)).value(),
    )
}

/// A β′ in (β/2, `most`·β].
fn next_beta(draw: &mut Draw, beta: Bounded, most: f64) -> Bounded {
    let ratio =
        0.5 + draw.scale("ratio-above-half", 1e-4, 1.0).max(draw.between("ratio", 0.0, 1.0)) * (most - 0.5);
    draw.settle_number(beta.value() * ratio)
}

/// One step from any x^s in dom g, with the shipped Λ and the shipped H.
pub(crate) fn recursion_at_a_point(draw: &mut Draw, terms: Terms, without: Option<Term>) -> Checks {
    let largest = draw.flag("scalar").then_some(1);
    let instance = Instance::draw(draw, Wanted { terms, largest, ..Wanted::default() })?;
    let now = instance.setting(draw, SOLVABLE_BETA);
    let minimum = instance.minimum(&now);
    let origin = if draw.flag("near-minimiser") { &minimum.x } else { &now.center };
    let x = instance.point_near(draw, "x", origin);
    let at = instance.evaluate(&now, &x)?;
    let next = Setting {
        center: x.clone(),
        multiplier: draw.settle(&at.multiplier),
        beta: next_beta(draw, now.beta, 1.0),
    };
    let (ahead, next_minimum) = (instance.evaluate(&next, &x)?, instance.minimum(&next));
    instance.assume_apart(&x, &next_minimum)?;

    let overhead =
        overhead(&now, &next, &ahead.multiplier, root_between(&instance.oracle, &now, &next), without);
    let bound = (at.value - minimum.value) * 2.0 + overhead;
    Ok(vec![at_most(
        "the next gap is at most twice this one plus M_s",
        ahead.value - next_minimum.value,
        bound,
    )])
}

/// Two subproblems of one problem.
fn two_settings(draw: &mut Draw, instance: &Instance, least_beta: f64) -> (Setting, Setting) {
    (instance.setting(draw, least_beta), draw.within("other", |draw| instance.setting(draw, least_beta)))
}

/// Lemma 6: the difference of two subproblems at one point, from above and from below.
pub(crate) fn lemma_6(draw: &mut Draw) -> Checks {
    let instance = Instance::draw(draw, Wanted::default())?;
    let (first, second) = two_settings(draw, &instance, ANY_BETA);
    let x = instance.point(draw, "x");
    let (at_first, at_second) = (instance.evaluate(&first, &x)?, instance.evaluate(&second, &x)?);
    let (moved_first, moved_second) =
        (at_first.multiplier.minus(&first.multiplier), at_second.multiplier.minus(&second.multiplier));
    let half_square = |setting: &Setting, moved: &Point| {
        setting.beta / 2.0 * (moved.norm_squared() - x.distance_squared(&setting.center))
    };
    let difference = at_first.value - at_second.value + half_square(&first, &moved_first)
        - half_square(&second, &moved_second);
    let change = at_first.multiplier.minus(&at_second.multiplier);
    let scale = terms(draw, at_first.value + at_second.value);
    Ok(vec![
        at_most("the upper bound on L − L′", difference, second.beta * change.dot(&moved_second))
            .beside(scale),
        at_most("the lower bound on L − L′", first.beta * change.dot(&moved_first), difference).beside(scale),
    ])
}

/// A subproblem, its minimum, and a point of dom g away from the minimiser.
pub(super) fn point_and_minimum(draw: &mut Draw, instance: &Instance) -> Result<(Setting, Point, Minimum)> {
    let setting = instance.setting(draw, SOLVABLE_BETA);
    let minimum = instance.minimum(&setting);
    let x = instance.point_near(draw, "x", &minimum.x);
    instance.assume_apart(&x, &minimum)?;
    Ok((setting, x, minimum))
}

/// Lemma 7: the gap of a subproblem bounds the distance to its minimiser and to that point's multiplier.
pub(crate) fn lemma_7(draw: &mut Draw) -> Checks {
    let instance = Instance::draw(draw, Wanted::default())?;
    let (setting, x, best) = point_and_minimum(draw, &instance)?;
    let at = instance.evaluate(&setting, &x)?;
    let moved = x.distance_squared(&best.x) + at.multiplier.distance_squared(&best.multiplier);
    Ok(vec![at_most(
        "the gap bounds the distances in x and Λ",
        setting.beta / 2.0 * moved,
        at.value - best.value,
    )])
}

/// β(Λ − λ) − β′(Λ′ − λ′) at one point, with the bound on it that the solver relies on, and the size of its terms.
fn displacement(draw: &mut Draw, terms: Terms) -> Result<(Bounded, Bounded, f64)> {
    let instance = Instance::draw(draw, Wanted { maps: Maps::Identity, terms, ..Wanted::default() })?;
    let (first, second) = two_settings(draw, &instance, ANY_BETA);
    let u = instance.point(draw, "u");
    let residual = |setting: &Setting| -> Result<Point> {
        Ok(instance.evaluate(setting, &u)?.multiplier.minus(&setting.multiplier).times(setting.beta))
    };
    let (one, other) = (residual(&first)?, residual(&second)?);
    let is_short = instance.shipped.constants().has_only_equalities;
    let scale = u.length() + one.length() + weighted_change(&first, &second).length();
    let bound = if is_short { Bounded::ZERO } else { root_between(&instance.oracle, &first, &second) };
    Ok((one.distance(&other), bound, scale))
}

/// Lemma 8: β(Λ − λ) moves little with λ and β.
pub(crate) fn lemma_8(draw: &mut Draw) -> Checks {
    let (change, bound, scale) = displacement(draw, Terms::Any)?;
    Ok(vec![at_most("the change in β(Λ − λ) is within the root", change, bound).beside(scale)])
}

/// Remark 4: under equality constraints it does not move at all.
pub(crate) fn remark_4(draw: &mut Draw) -> Checks {
    let (change, bound, scale) = displacement(draw, Terms::Equalities)?;
    Ok(vec![
        equal("β(Λ − λ) does not depend on λ or β", change, 0.0).beside(scale),
        equal("the solver sees that all of h is an equality", bound, 0.0),
    ])
}

/// Lemma 9: an inequality between four points, here with the shipped distance.
pub(crate) fn lemma_9(draw: &mut Draw) -> Checks {
    let (size, unit) = (draw.count("size", 1..=3), draw.spread("unit"));
    let [w, next_w, y, next_y] = ["w", "w′", "y", "y′"].map(|name| draw.spread_point(name, size, unit));
    let beta = Bounded::exact(draw.spread("beta"));
    let next_beta = next_beta(draw, beta, 4.0);
    fn in_precision<T: Real>(a: &Point, b: &Point) -> Bounded {
        Bounded::computed(vector::distance_squared::<T>(&cast(&a.entries), &cast(&b.entries)), 0.0)
    }
    let square = at_precision!(draw.float(), in_precision);
    let left = beta * square(&next_w, &y);
    let right = beta * (square(&next_w, &w) + square(&w, &next_y))
        + next_beta * square(&next_w, &next_y)
        + beta * (next_beta * 2.0 + beta) / (next_beta * 2.0 - beta) * square(&y, &next_y);
    Ok(vec![at_most("the four-point inequality", left, right)])
}

/// Proposition 3: the gaps of any two subproblems at any point, with each negative term moved across.
pub(crate) fn proposition_3(draw: &mut Draw) -> Checks {
    let instance = Instance::draw(draw, Wanted::default())?;
    let (oracle, (old, x, old_best)) = (&instance.oracle, point_and_minimum(draw, &instance)?);
    let multiplier = old.multiplier.plus(&instance.multiplier(draw, "multiplier-change"));
    let center = instance.point_near(draw, "center-change", &old.center);
    let new = Setting { center, multiplier: draw.settle(&multiplier), beta: next_beta(draw, old.beta, 2.0) };
    let (new_best, at_old, at_new) =
        (instance.minimum(&new), instance.evaluate(&old, &x)?, instance.evaluate(&new, &x)?);
    let (beta, new_beta) = (old.beta, new.beta);

    let crossed = oracle.envelope(&oracle.image(&new_best.x), &old.multiplier, beta).1;
    let change = old.multiplier.distance(&new.multiplier);
    let drifts =
        at_new.multiplier.distance_squared(&new.multiplier) - crossed.distance_squared(&old.multiplier);
    let drift = (beta - new_beta) / 2.0 * drifts;
    let left =
        at_new.value - new_best.value + beta / 2.0 * x.distance_squared(&old.center) + (-drift).max(0.0);
    let right = at_old.value - old_best.value
        + change * root_between(oracle, &old, &new)
        + beta * change.squared()
        + drift.max(0.0)
        + beta / 2.0 * old_best.multiplier.distance_squared(&at_old.multiplier)
        + beta / 2.0 * old_best.x.distance_squared(&new.center)
        + beta * (new_beta * 2.0 + beta) / ((new_beta * 2.0 - beta) * 2.0)
            * old.center.distance_squared(&new.center)
        + new_beta / 2.0 * x.distance_squared(&new.center);
    Ok(vec![at_most("the gap of one subproblem bounds that of another", left, right)])
}
