//! Each stated K_s is its documented formula. Assumption 2 alone would let a solver state a huge one.

use crate::function::Kernel;
use crate::inner::NAMES;
use crate::linalg::vector::cast;
use crate::verify::claims::prelude::*;
use crate::verify::claims::sampling::{Blocks, Components};
use crate::verify::claims::solvers::{relative_smoothness, rows, symmetry};
use crate::verify::instance::parts::Map;
use crate::verify::instance::shipped;
use crate::verify::registry::Inner;

/// How closely L-Katyusha's bisection finds its last rate: 345 natural logarithms, halved 40 times.
const RATE_RESOLUTION: f64 = 345.4 / (1_u64 << 40) as f64;

/// The rounding of a formula that is evaluated in `f64` from constants of this precision.
fn rounding(instance: &Instance) -> f64 {
    instance.oracle.float.rounding().max(Float::F64.rounding())
}

fn modulus(instance: &Instance, setting: &Setting) -> f64 {
    (setting.beta + instance.shipped.constants().strong_convexity).value()
}

/// The weights of the Bregman method's distance a·½‖·‖² + L·ξ, and f's strong convexity μ relative to ξ.
pub(super) struct Geometry {
    pub(super) flat: Bounded,
    pub(super) kernel: Kernel,
    pub(super) lower: Bounded,
    pub(super) upper: Bounded,
}

impl Geometry {
    pub(super) fn of(instance: &Instance, setting: &Setting, start: &Point) -> Result<Self> {
        let exact = |constant: Bounded| Bounded::exact(constant.value);
        if instance.shipped.constants().smoothness.is_some() {
            let flat = exact(instance.shipped.smoothness(setting, start)?);
            return Ok(Self { flat, kernel: Kernel::Euclidean, lower: Bounded::ZERO, upper: Bounded::ZERO });
        }
        let (kernel, lower, upper) = relative_smoothness(instance)?.expect("f is not Lipschitz-smooth");
        let flat = exact(instance.shipped.constants().norm).squared() / setting.beta;
        Ok(Self { flat, kernel, lower: exact(lower), upper: exact(upper) })
    }

    /// The least k with Σ_{j<k}(1 + δ)^j ≥ 2·U/gap.
    fn period(&self, instance: &Instance, modulus: f64) -> f64 {
        let (flat, is_flat) = (self.flat.value() / modulus, self.upper.value() == 0.0);
        let curved = if is_flat { 0.0 } else { self.upper.value() / self.lower.value() - 1.0 };
        let (start, gain) =
            (flat.max(curved / symmetry(instance, self.kernel).value()), flat.max(curved).recip());
        if start <= 0.5 { 1.0 } else { (2.0 * start * gain).ln_1p() / gain.ln_1p() }
    }
}

/// L-Katyusha's θ₂, L/μ, p, and the largest rate r that μ allows.
pub(super) struct Weights {
    pub(super) pull: f64,
    pub(super) condition: f64,
    chance: f64,
    last_rate: f64,
    rounding: f64,
}

impl Weights {
    pub(super) fn of(instance: &Instance, setting: &Setting, components: &Components) -> Result<Self> {
        let (modulus, batch) = (modulus(instance, setting), components.batch as f64);
        let smoothness = instance.shipped.smoothness(setting, &setting.center)?.value() / modulus;
        let (variance, chance) = (components.total() / batch / modulus, batch / components.count as f64);
        let pull = (chance * variance / smoothness.max(1.0)).sqrt().min(0.5);
        let condition = smoothness + if pull > 0.0 { variance / pull } else { 0.0 };
        let mut weights = Self { pull, condition, chance, last_rate: 0.0, rounding: rounding(instance) };
        for halvings in 1..=100 {
            let rate = weights.last_rate + chance * 0.5_f64.powi(halvings);
            let momentum = rate * weights.weight(rate);
            if rate < chance && momentum + pull <= 1.0 && rate * momentum * condition <= 1.0 - rate {
                weights.last_rate = rate;
            }
        }
        Ok(weights)
    }

    /// 1 + c.
    fn weight(&self, rate: f64) -> f64 {
        1.0 + if self.pull > 0.0 { self.pull / (self.chance - rate) } else { 0.0 }
    }

    pub(super) fn rough(&self, value: f64) -> Bounded {
        Bounded::from(value).widened(self.rounding * value)
    }

    /// A formula in the first and the last rate, over all that the solver may take the last to be.
    fn over_rates(&self, formula: &dyn Fn(f64, f64) -> f64) -> Bounded {
        let [one, other] = [-1.0, 1.0].map(|side| {
            let last = (self.last_rate * (1.0 + side * (RATE_RESOLUTION + self.rounding))).min(self.chance);
            formula(last.max(self.chance / 4.0), last)
        });
        Bounded::between(self.rough(one.min(other)), self.rough(one.max(other)))
    }

    /// θ₁ after this many steps.
    pub(super) fn momentum_after(&self, steps: u64) -> Bounded {
        self.over_rates(&|first, last| {
            let rate =
                (0..steps).fold(first, |rate, _| last.max(rate * ((rate * rate + 4.0).sqrt() - rate) / 2.0));
            rate * self.weight(rate)
        })
    }

    /// The steps until the rate is the last one, and then those that halve what is left.
    fn period(&self) -> Bounded {
        self.over_rates(&|first, last| {
            let at_start = self.weight(first) + (first * self.weight(first)).powi(2) * self.condition;
            let left = (last / first).powi(2) * at_start / self.weight(last);
            2.0 / last - 2.0 / first + 1.0 - (2.0 * left.max(1.0)).ln() / (-last).ln_1p()
        })
    }
}

/// With no f, vᵢ is the sum of its columns' squares over β, each counted 1 + (τ − 1)(ω − 1)/(n − 1) times for a row of ω entries.
fn curvatures(instance: &Instance, setting: &Setting, blocks: &Blocks) -> Vec<Comparison> {
    let (count, rows) = (blocks.members.len(), rows(instance));
    let term = |row: &Point, members: &[usize]| {
        let others = row.entries.iter().filter(|&&entry| entry != F128::ZERO).count().clamp(1, count) - 1;
        let crowding = Bounded::from(((blocks.batch - 1) * others) as f64) / (count.max(2) - 1) as f64 + 1.0;
        row.select(members.iter().copied()).norm_squared() * crowding / setting.beta
    };
    let of_block = |members: &Vec<usize>| {
        let found = Bounded::rounded(blocks.curvatures[members[0]], instance.oracle.float.rounding(), 0.0);
        let due: Bounded = rows.iter().map(|row| term(row, members)).sum();
        // The part of f is at most what L gives all the variables together.
        let of_smooth = instance.shipped.constants().smoothness.unwrap_or_default()
            * (blocks.batch * instance.oracle.size()) as f64;
        match instance.oracle.parts.smooth {
            None => equal("vᵢ is its documented sum", found, due),
            Some(_) => at_most("vᵢ is at most its documented sum", found, due + of_smooth).unranked(),
        }
    };
    blocks.members.iter().map(of_block).collect()
}

/// Lemma 10's part of L_s: over the ball that holds a solve from `start`, or over dom g if that gives less.
fn of_curves(instance: &Instance, setting: &Setting, start: &Point) -> Result<Bounded> {
    let (oracle, rounding) = (&instance.oracle, instance.oracle.float.rounding());
    let origin = |size: usize| Point::exact(vec![F128::ZERO; size]);
    let over = |center: &Point, radius: f64| {
        oracle.sum_by_block(|block| {
            let Map::Convex(map) = &block.map else { return Bounded::ZERO };
            let (bounds, zero) = (map.bounds(&center.entries, radius.into()), origin(block.rows.len()));
            let ones = Point::exact(vec![F128::ONE; block.rows.len()]);
            let size = Bounded::rounded(bounds.size, rounding, 0.0)
                .widened(oracle.coarser(block.image(center).error));
            let slope = Bounded::rounded(bounds.slope, rounding, 0.0)
                .widened(oracle.coarser(block.gradient(center, &ones).error));
            let largest_multiplier = match block
                .function
                .declared()
                .lipschitz
                .filter(|_| !block.is_constraint)
            {
                Some(constant) => constant,
                None => {
                    (block.function.prox(&zero, 1.0.into()).norm().widened(rounding * block.function.reach)
                        + size)
                        / setting.beta
                        + setting.multiplier.select(block.rows.clone()).norm()
                }
            };
            Bounded::rounded(bounds.curvature, rounding, 0.0) * largest_multiplier
                + slope.squared() / setting.beta
        })
    };
    let reach = |x: &Point| {
        let gap = instance.shipped.duality_gap(setting, x)?.to_f64();
        Ok::<_, crate::Error>((2.0 * gap / modulus(instance, setting)).sqrt())
    };
    let center = shipped::projected(instance.shipped.as_ref(), oracle.float, &setting.center);
    let confined = over(&center, reach(&center)? + 2.0 * reach(start)?.max(reach(&center)?));
    let on_domain =
        instance.shipped.constants().radius.map(|radius| over(&origin(oracle.size()), radius.value()));
    let least =
        on_domain.map_or(confined, |other| if other.value() < confined.value() { other } else { confined });
    Ok(least.held_in(Float::F64))
}

pub(crate) fn periods(draw: &mut Draw) -> Checks {
    fn epoch<T: Real>(instance: &Instance, inner: &Inner) -> u64 {
        inner.at::<T>().epoch(shipped::problem(instance.shipped.as_ref()))
    }
    fn quick_smoothness<T: Real>(instance: &Instance, setting: &Setting) -> Result<f64> {
        let subproblem = instance.subproblem::<T>(setting)?;
        Ok(subproblem.covering(&cast(&setting.center.entries)).quick_smoothness().to_f64())
    }
    let (name, variant) = (NAMES[draw.choice("solver", NAMES)], draw.count("variant", 0..=3));
    let relatively_smooth = name == "bregman" && draw.flag("relatively-smooth");
    let instance = &Instance::draw(draw, Wanted { relatively_smooth, ..Wanted::default() })?;
    let (inner, declared) = (Inner::Named(name, variant), instance.shipped.constants());
    instance.shipped.admits(&inner)?;
    let setting = &instance.setting(draw, ANY_BETA.powi(2));
    let (modulus, smoothness) =
        (modulus(instance, setting), instance.shipped.smoothness(setting, &setting.center)?);
    let rough = |value: f64| Bounded::from(value).widened(rounding(instance) * value);
    let accelerated = |smoothness: Bounded| rough(2.0 * (2.0 * smoothness.value() / modulus).sqrt());

    let (mut checks, mut in_epoch) = (Vec::new(), 1);
    if let Some(of_smooth) = declared.smoothness {
        let start = instance.point(draw, "start");
        checks.push(equal(
            "L_s = L + ‖A‖²/β, plus Lemma 10's constant under a nonlinear p",
            instance.shipped.smoothness(setting, &start)?,
            of_smooth + declared.norm.squared() / setting.beta + of_curves(instance, setting, &start)?,
        ));
    }
    let (bound, times) = match name {
        "apg" => (accelerated(smoothness), 1.0),
        "approx" => {
            let blocks = Blocks::of(instance, setting, variant.max(1))?;
            checks.extend(curvatures(instance, setting, &blocks));
            in_epoch = blocks.members.len().div_ceil(blocks.batch);
            let steepest = blocks.curvatures.iter().fold(0.0, |most, own| own.to_f64().max(most));
            (
                rough(
                    2.0 * blocks.members.len() as f64 / blocks.batch as f64
                        * (2.0 * steepest / modulus + 2.0).sqrt(),
                ),
                1.0,
            )
        }
        "katyusha" => {
            let components = Components::of(instance, setting, variant)?;
            in_epoch = components.count.div_ceil(2 * components.batch);
            let filled =
                (8 * instance.oracle.size()).div_ceil(components.entries.div_ceil(components.count).max(1));
            checks.push(fact(
                "by default a batch has 8 entries for each variable, up to τ = √m",
                variant > 0 || components.batch == filled.min(components.count.isqrt()),
            ));
            checks.extend(components.each.iter().zip(&components.squares).map(|((_, own), &square)| {
                at_most("L_j is at most its rows' squares, over β in h", rough(*own), rough(square))
                    .unranked()
            }));
            (Weights::of(instance, setting, &components)?.period(), 1.0)
        }
        "bregman" => {
            (rough(Geometry::of(instance, setting, &setting.center)?.period(instance, modulus)), 1.0)
        }
        _ => {
            // Both bounds on ‖A‖ are found in f64.
            let quick = rough(at_precision!(draw.float(), quick_smoothness)(instance, setting)?);
            checks.push(at_most("the one-pass L_s is at least L_s", smoothness, quick).unranked());
            checks.push(
                at_most(
                    "the one-pass L_s is at most n·L_s",
                    quick,
                    smoothness * instance.oracle.size() as f64,
                )
                .unranked(),
            );
            (accelerated(quick), 2.0)
        }
    };
    let [low, high] = [bound.lower(), bound.upper()]
        .map(|end| Bounded::from((times * end.ceil().max(1.0)).min(u64::MAX as f64)));
    let stated = instance.shipped.period(&inner, setting, &setting.center)? as f64;
    checks.push(fact(
        "an epoch is the iterations that cost one gradient",
        at_precision!(draw.float(), epoch)(instance, &inner) == in_epoch as u64,
    ));
    checks.push(at_most("K_s is no shorter than its formula", low, stated).unranked());
    checks.push(at_most("K_s is no longer than its formula", stated, high).unranked());
    Ok(checks)
}
