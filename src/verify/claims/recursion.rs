//! Section 3: how much of one subproblem's accuracy survives into the next.

use super::envelope::terms;
use super::prelude::*;
use crate::linalg::vector::{self, cast};
use crate::verify::instance::oracle::{Evaluation, Minimum, Oracle};

/// A term of Proposition 1's bound, which a question may leave out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Term {
    /// (β_s − β_{s+1})/2·‖Λ(p(x^s); λ^{s+1}, β_{s+1}) − λ^{s+1}‖².
    Drift,
    /// ‖λ^{s+1} − λ^s‖ times the square root of Lemma 8.
    Root,
    Both,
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
    let unless =
        |term, value| if [Some(term), Some(Term::Both)].contains(&without) { Bounded::ZERO } else { value };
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
    let ahead = oracle.as_computed(next, &next.center).multiplier;
    let [now, next] = [now, next].map(|setting| oracle.as_held(setting));
    overhead(&now, &next, &ahead, root_between(oracle, &now, &next), without)
}

/// A β′ in (β/2, `most`·β].
pub(super) fn next_beta(draw: &mut Draw, beta: Bounded, most: f64) -> Bounded {
    let ratio =
        0.5 + draw.scale("ratio-above-half", 1e-4, 1.0).max(draw.between("ratio", 0.0, 1.0)) * (most - 0.5);
    draw.settle_number(beta.value() * ratio)
}

/// Two subproblems in a row, from any x^s in dom g, with the shipped Λ and the shipped H.
pub(super) struct Handover {
    instance: Instance,
    pub(super) now: Setting,
    pub(super) next: Setting,
    /// H_s and H_{s+1} at x^s.
    at: Evaluation,
    ahead: Evaluation,
    minimum: Minimum,
    next_minimum: Minimum,
}

impl Handover {
    pub(super) fn draw(
        draw: &mut Draw,
        terms: Terms,
        next_beta: fn(&mut Draw, &Instance, Bounded) -> Bounded,
    ) -> Result<Self> {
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
            beta: next_beta(draw, &instance, now.beta),
        };
        let (ahead, next_minimum) = (instance.evaluate(&next, &x)?, instance.minimum(&next));
        instance.assume_apart(&x, &next_minimum)?;
        Ok(Self { instance, now, next, at, ahead, minimum, next_minimum })
    }

    pub(super) fn gap(&self) -> Bounded {
        self.at.value - self.minimum.value
    }

    pub(super) fn next_gap(&self) -> Bounded {
        self.ahead.value - self.next_minimum.value
    }

    /// This step, as the proved statement `id` names it.
    pub(super) fn values(&self, id: &str) -> Values<'static> {
        let now = Values::of(id).step(&self.now, &self.next.center, &self.at).minimum("best", &self.minimum);
        now.next(&self.now, &self.next, &self.ahead).minimum("best'", &self.next_minimum)
    }
}

/// Proposition 1 at one such step.
pub(crate) fn recursion_at_a_point(draw: &mut Draw, terms: Terms, without: Option<Term>) -> Checks {
    let step = Handover::draw(draw, terms, |draw, _, beta| next_beta(draw, beta, 1.0))?;
    let root = root_between(&step.instance.oracle, &step.now, &step.next);
    let bound = step.gap() * 2.0 + overhead(&step.now, &step.next, &step.ahead.multiplier, root, without);
    let sampled = vec![at_most("the next gap is at most twice this one plus M_s", step.next_gap(), bound)];
    let id = match without {
        None => "proposition-1",
        Some(Term::Root) if terms == Terms::Equalities => "remark-5",
        Some(Term::Root) => "proposition-1-without-root",
        Some(Term::Both) => "proposition-1-bare",
        Some(Term::Drift) => return Ok(sampled),
    };
    Ok(step
        .values(id)
        .number("root", step.next.multiplier.distance(&step.now.multiplier) * root)
        .tie(sampled))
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
    let values = Values::of("lemma-6").step(&first, &x, &at_first).next(&first, &second, &at_second);
    Ok(values.tie(vec![
        at_most("the upper bound on L − L′", difference, second.beta * change.dot(&moved_second))
            .beside(scale),
        at_most("the lower bound on L − L′", first.beta * change.dot(&moved_first), difference).beside(scale),
    ]))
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
    let sampled =
        at_most("the gap bounds the distances in x and Λ", setting.beta / 2.0 * moved, at.value - best.value);
    Ok(Values::of("lemma-7").step(&setting, &x, &at).minimum("best", &best).tie(vec![sampled]))
}

/// β(Λ − λ) − β′(Λ′ − λ′) at one point.
struct Displacement {
    instance: Instance,
    settings: [Setting; 2],
    /// Λ and Λ′.
    multipliers: [Point; 2],
    length: Bounded,
    /// The bound on it that the solver relies on, and the size of its terms.
    bound: Bounded,
    scale: f64,
}

impl Displacement {
    fn draw(draw: &mut Draw, terms: Terms) -> Result<Self> {
        let instance = Instance::draw(draw, Wanted { maps: Maps::Identity, terms, ..Wanted::default() })?;
        let (first, second) = two_settings(draw, &instance, ANY_BETA);
        let u = instance.point(draw, "u");
        let multipliers =
            [instance.evaluate(&first, &u)?.multiplier, instance.evaluate(&second, &u)?.multiplier];
        let residual =
            |setting: &Setting, found: &Point| found.minus(&setting.multiplier).times(setting.beta);
        let (one, other) = (residual(&first, &multipliers[0]), residual(&second, &multipliers[1]));
        let is_short = instance.shipped.constants().has_only_equalities;
        let scale = u.length() + one.length() + weighted_change(&first, &second).length();
        let bound = if is_short { Bounded::ZERO } else { root_between(&instance.oracle, &first, &second) };
        Ok(Self {
            instance,
            settings: [first, second],
            multipliers,
            length: one.distance(&other),
            bound,
            scale,
        })
    }

    /// The proof bounds the square for each t > 0. That bound is R² at the best t, where there is one.
    fn agreement(&self) -> Vec<Comparison> {
        let (oracle, [first, second]) = (&self.instance.oracle, &self.settings);
        let (reach, drift) = (
            (first.beta + second.beta) * oracle.lipschitz(),
            oracle.split(&weighted_change(first, second)).0.norm(),
        );
        if reach.value() == 0.0 || drift.value() == 0.0 {
            return Vec::new();
        }
        let mut values = Values::of("lemma-8").number("β", first.beta).number("ρ", second.beta / first.beta);
        values =
            values.number("t", (drift / reach).value.into()).number("square", oracle.lipschitz().squared());
        for ((prime, setting), found) in ["", "'"].iter().zip(&self.settings).zip(&self.multipliers) {
            for (letter, (losses, constraints)) in
                [("λ", oracle.split(&setting.multiplier)), ("Λ", oracle.split(found))]
            {
                values = values.vector(&format!("{letter}1{prime}"), &losses);
                values = values.vector(&format!("{letter}2{prime}"), &constraints);
            }
        }
        values.agreement(&[at_most("", self.length.squared(), root_between(oracle, first, second).squared())])
    }
}

/// Lemma 8: β(Λ − λ) moves little with λ and β.
pub(crate) fn lemma_8(draw: &mut Draw) -> Checks {
    let moved = Displacement::draw(draw, Terms::Any)?;
    let sampled = at_most("the change in β(Λ − λ) is within the root", moved.length, moved.bound);
    Ok([vec![sampled.beside(moved.scale)], moved.agreement()].concat())
}

/// Remark 4: under equality constraints it does not move at all.
pub(crate) fn remark_4(draw: &mut Draw) -> Checks {
    let Displacement { length, bound, scale, .. } = Displacement::draw(draw, Terms::Equalities)?;
    Ok(vec![
        equal("β(Λ − λ) does not depend on λ or β", length, 0.0).beside(scale),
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
    let with = |square: fn(&Point, &Point) -> Bounded| {
        let right = beta * (square(&next_w, &w) + square(&w, &next_y))
            + next_beta * square(&next_w, &next_y)
            + beta * (next_beta * 2.0 + beta) / (next_beta * 2.0 - beta) * square(&y, &next_y);
        vec![at_most("the four-point inequality", beta * square(&next_w, &y), right)]
    };
    let values = Values::of("lemma-9").number("β", beta).number("ρ", next_beta / beta);
    let values = values.vector("w", &w).vector("w'", &next_w).vector("y", &y).vector("y'", &next_y);
    Ok([with(at_precision!(draw.float(), in_precision)), values.agreement(&with(Point::distance_squared))]
        .concat())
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

    let crossed = oracle.evaluate(&old, &new_best.x);
    let change = old.multiplier.distance(&new.multiplier);
    let root = change * root_between(oracle, &old, &new);
    let drifts = at_new.multiplier.distance_squared(&new.multiplier)
        - crossed.multiplier.distance_squared(&old.multiplier);
    let drift = (beta - new_beta) / 2.0 * drifts;
    let left =
        at_new.value - new_best.value + beta / 2.0 * x.distance_squared(&old.center) + (-drift).max(0.0);
    let right = at_old.value - old_best.value
        + root
        + beta * change.squared()
        + drift.max(0.0)
        + beta / 2.0 * old_best.multiplier.distance_squared(&at_old.multiplier)
        + beta / 2.0 * old_best.x.distance_squared(&new.center)
        + beta * (new_beta * 2.0 + beta) / ((new_beta * 2.0 - beta) * 2.0)
            * old.center.distance_squared(&new.center)
        + new_beta / 2.0 * x.distance_squared(&new.center);
    let values = Values::of("proposition-3").step(&old, &x, &at_old).next(&old, &new, &at_new);
    let values = values.minimum("best", &old_best).minimum("best'", &new_best);
    let values = values.point("crossed", crossed.value, &crossed.multiplier).number("root", root);
    Ok(values.tie(vec![at_most("the gap of one subproblem bounds that of another", left, right)]))
}
