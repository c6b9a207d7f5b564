//! Random problems, each seen twice: through the shipped code, and through an oracle.

mod descent;
pub(super) mod fitted;
pub(super) mod oracle;
pub(super) mod parameters;
pub(super) mod parts;
pub(crate) mod plain;
pub(super) mod restated;
mod rounding;
pub(super) mod run;
pub(super) mod sample;
mod setting;
pub(super) mod shipped;

use oracle::{Evaluation, Minimum, Oracle};
use parts::{Map, Maps, Parts, Scales, Wanted};
use sample::Simple;
pub(crate) use setting::Setting;
use shipped::{Shipped, build};

use super::engine::bounded::Point;
use super::engine::claim::assume;
use super::engine::float::at_precision;
use super::{Bounded, Draw};
use crate::{F128, Real, Result, Subproblem};

pub(crate) struct Instance {
    pub(crate) scales: Scales,
    pub(crate) oracle: Oracle,
    pub(crate) shipped: Box<dyn Shipped>,
}

/// A planted saddle point (x*, λ*).
pub(crate) struct Optimum {
    pub(crate) x: Point,
    pub(crate) multiplier: Point,
    /// Rounding the planted data leaves this much of the optimality conditions unmet.
    pub(crate) residual: f64,
}

impl Instance {
    fn oracle(draw: &mut Draw, wanted: Wanted) -> Result<(Scales, Oracle)> {
        let gain =
            if wanted.maps == Maps::Identity || wanted.has_unit_scales { 1.0 } else { draw.spread("gain") };
        let scales = Scales { unit: if wanted.has_unit_scales { 1.0 } else { draw.spread("unit") }, gain };
        let (parts, quick) = (Parts::draw(draw, scales, wanted)?, Parts::draw(draw, scales, wanted)?);
        Ok((scales, Oracle { parts, quick, float: draw.float() }))
    }

    pub(crate) fn draw(draw: &mut Draw, wanted: Wanted) -> Result<Self> {
        let (scales, oracle) = Self::oracle(draw, wanted)?;
        Ok(Self { scales, oracle, shipped: at_precision!(draw.float(), build)(draw, scales, wanted, None)? })
    }

    /// Picks (x*, λ*) first, from proximal steps that land on kinks and faces, and then the linear term and
    /// the shift of h under which they meet the optimality conditions.
    pub(crate) fn planted(draw: &mut Draw, wanted: Wanted) -> Result<(Self, Optimum)> {
        let (scales, mut oracle) = Self::oracle(draw, wanted)?;
        let outside = draw.point("optimum", oracle.size(), scales.unit);
        let x = oracle.prox(&outside, Bounded::from(1.0) / scales.gain);
        let subgradient = outside.minus(&x).times(scales.gain);
        let outside = draw.point("optimal-image", oracle.rows(), scales.gain * scales.unit);
        let image = oracle.by_block(&outside, |block, u| block.function.prox(&u, scales.gain.into()));
        let multiplier = outside.minus(&image).over(scales.gain);

        let cost = oracle.lagrangian_gradient(&x, &multiplier).plus(&subgradient).times(-1.0);
        let shift = oracle.image(&x).minus(&image);
        // An entry that is only noise would pass for data of that size when the solver picks its units.
        let cleaned = |data: &Point| {
            let entry = |&entry: &F128| if entry.to_f64().abs() <= data.error { F128::ZERO } else { entry };
            draw.settle(&Point::exact(data.entries.iter().map(entry).collect()))
        };
        let (rounded_cost, rounded_shift) = (cleaned(&cost), cleaned(&shift));
        let residual = cost.join(&shift).distance(&rounded_cost.join(&rounded_shift)).upper();
        let data = (&rounded_cost.entries[..], &rounded_shift.entries[..]);
        oracle.parts.plant(data.0, data.1)?;
        oracle.quick.plant(data.0, data.1)?;
        let shipped = at_precision!(draw.float(), build)(draw, scales, wanted, Some(data))?;
        Ok((Self { scales, oracle, shipped }, Optimum { x, multiplier, residual }))
    }

    /// The shipped subproblem, for a check that is generic.
    pub(crate) fn subproblem<T: Real>(&self, setting: &Setting) -> Result<Subproblem<T>> {
        shipped::subproblem(shipped::problem(self.shipped.as_ref()), setting)
    }

    /// Whether p is linear.
    pub(crate) fn is_linear(&self) -> bool {
        self.oracle.parts.blocks.iter().all(|block| matches!(block.map, Map::Rows(_)))
    }

    /// A point of dom g.
    pub(crate) fn point(&self, draw: &mut Draw, name: &str) -> Point {
        let anywhere = draw.spread_point(name, self.oracle.size(), self.scales.unit);
        draw.settle(&self.oracle.project(&anywhere))
    }

    /// A point of dom g at a drawn distance from `origin`.
    pub(crate) fn point_near(&self, draw: &mut Draw, name: &str, origin: &Point) -> Point {
        let offset = draw.spread_point(name, self.oracle.size(), self.scales.unit);
        draw.settle(&self.oracle.project(&origin.plus(&offset)))
    }

    /// Any multiplier at all.
    pub(crate) fn multiplier(&self, draw: &mut Draw, name: &str) -> Point {
        draw.spread_point(name, self.oracle.rows(), self.scales.unit)
    }

    /// A multiplier in dom h*.
    pub(crate) fn dual_point(&self, draw: &mut Draw, name: &str) -> Point {
        let anywhere = self.multiplier(draw, name);
        draw.settle(&self.oracle.by_block(&anywhere, |block, y| block.function.project_dual(&y)))
    }

    /// A β from `least` times the size of ∇p upwards. The condition number grows as 1/`least`².
    pub(crate) fn beta(&self, draw: &mut Draw, name: &str, least: f64) -> Bounded {
        let beta = self.scales.gain * draw.scale(name, least, 1e2);
        draw.settle_number(beta)
    }

    pub(crate) fn setting(&self, draw: &mut Draw, least_beta: f64) -> Setting {
        let (center, multiplier) = (self.point(draw, "center"), self.multiplier(draw, "multiplier"));
        Setting { center, multiplier, beta: self.beta(draw, "beta", least_beta) }
    }

    pub(crate) fn minimum(&self, setting: &Setting) -> Minimum {
        self.oracle.minimum(setting, &setting.center)
    }

    /// What the shipped subproblem gives at `x`, with the error that its precision allows.
    pub(crate) fn evaluate(&self, setting: &Setting, x: &Point) -> Result<Evaluation> {
        let mut at = self.oracle.as_computed(setting, x);
        (at.value.value, at.multiplier.entries, at.gradient.entries) =
            self.shipped.evaluate(setting, &x.entries)?;
        Ok(at)
    }

    /// Sets aside an `x` that is the minimiser itself, where a statement about its gap reads 0 ≤ 0.
    pub(crate) fn assume_apart(&self, x: &Point, minimum: &Minimum) -> Result<()> {
        let rounding_error = minimum.x.error
            + self.oracle.rounding_error(x)
            + self.oracle.rounding_error(&minimum.x)
            + self.oracle.float.rounding() * self.scales.unit;
        assume(x.minus(&minimum.x).length() > rounding_error, "x is not the minimiser")
    }
}
