//! A subproblem, a start, and the minimiser that a potential measures from.

use crate::verify::claims::inner::slow_start;
use crate::verify::claims::prelude::*;
use crate::verify::registry::Inner;

/// No trial takes more iterations before the one that it watches.
const LATEST: u64 = 600;

pub(super) struct Scene {
    pub(super) instance: Instance,
    pub(super) setting: Setting,
    pub(super) start: Point,
    /// x*, and H there. A potential falls for any point of dom g in its place, so its error does not count.
    pub(super) best: Point,
    least: Bounded,
    pub(super) inner: Inner,
    pub(super) seed: u64,
}

impl Scene {
    pub(super) fn draw(draw: &mut Draw, inner: Inner, wanted: Wanted) -> Result<Self> {
        let instance = Instance::draw(draw, wanted)?;
        instance.shipped.admits(&inner)?;
        let setting = instance.setting(draw, SOLVABLE_BETA);
        let minimum = instance.minimum(&setting);
        let mut start = instance.point_near(draw, "start", &minimum.x);
        if draw.flag("slow") {
            start = slow_start(draw, &instance, &setting, &minimum, start)?;
        }
        instance.assume_apart(&start, &minimum)?;
        let best = Point::exact(minimum.x.entries);
        let least = instance.oracle.evaluate(&setting, &best).value;
        Ok(Self { instance, setting, start, best, least, inner, seed: draw.used.digest() })
    }

    /// K_s.
    pub(super) fn period(&self) -> Result<u64> {
        self.instance.shipped.period(&self.inner, &self.setting, &self.start)
    }

    /// How many iterations come before the one to watch: a few, a whole period, or any number.
    pub(super) fn moment(draw: &mut Draw, period: u64) -> u64 {
        let few = draw.count("iterations", 0..=6) as u64;
        match draw.choice("moment", &["early", "restart", "any"]) {
            1 if period <= LATEST => period * (1 + few % 2),
            2 => (draw.between("share", 0.0, 1.0) * period.saturating_mul(2).min(LATEST) as f64) as u64,
            _ => few,
        }
    }

    /// H(x) − H*.
    pub(super) fn gap(&self, x: &Point) -> Bounded {
        self.instance.oracle.evaluate(&self.setting, x).value - self.least
    }

    pub(super) fn gradient(&self, x: &Point) -> Point {
        self.instance.oracle.evaluate(&self.setting, x).gradient
    }

    /// The minimiser of ⟨gradient, z⟩ + (stiffness/2)‖z − from‖² + P(z).
    pub(super) fn step(&self, from: &Point, gradient: &Point, stiffness: Bounded) -> Point {
        // A solver subtracts its step from `from`, however little of that is left in the result.
        let cancelled = Float::F128.rounding() * from.length();
        self.instance.oracle.proximal_step(&self.setting, from, gradient, stiffness).widened(cancelled)
    }

    /// L_s, as the solver has it.
    pub(super) fn smoothness(&self) -> Result<Bounded> {
        Ok(Bounded::exact(self.instance.shipped.smoothness(&self.setting, &self.start)?.value))
    }

    /// μ_g + β.
    pub(super) fn modulus(&self) -> Bounded {
        self.setting.beta + self.instance.shipped.constants().strong_convexity.value
    }

    /// An oracle's point, with the error that the solver's precision would give it.
    pub(super) fn coarse(&self, point: &Point) -> Point {
        let oracle = &self.instance.oracle;
        Point { error: oracle.coarser(point.error) + oracle.rounding_error(point), ..point.clone() }
    }

    /// An oracle's number, likewise.
    pub(super) fn coarse_number(&self, number: Bounded) -> Bounded {
        Bounded::computed(number.value, 0.0).widened(
            self.instance.oracle.coarser(number.error())
                + self.instance.oracle.float.rounding() * number.value().abs(),
        )
    }

    /// The solver's point is the one that is due, to within the error of that.
    pub(super) fn agrees(&self, statement: &'static str, found: &Point, due: &Point) -> Comparison {
        same(statement, found, due).beside(self.instance.scales.unit + self.start.length())
    }

    /// A potential has fallen, but for the rounding in the step. `weight` is what a gap counts in it.
    pub(super) fn falls(
        &self,
        statement: &'static str,
        after: Bounded,
        before: Bounded,
        weight: f64,
    ) -> Comparison {
        let hidden = self.instance.oracle.resolution(&self.setting, &self.best);
        let size = self.gap(&self.start).value() + hidden / self.instance.oracle.float.rounding();
        at_most(statement, after, before).allowing(weight * hidden).as_observed().beside(weight * size)
    }
}
