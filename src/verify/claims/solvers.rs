//! Section 5's periods for the randomised and the Bregman solvers.

use super::complexity::{Rate, corollary};
use super::experiment::{Design, Experiment};
use super::prelude::*;
use crate::function::{Kernel, Shape};
use crate::linalg::vector::cast;
use crate::verify::instance::parts::Map;
use crate::verify::instance::sample::Differentiable;
use crate::verify::registry::Inner;

/// The rows of A.
pub(super) fn rows(instance: &Instance) -> Vec<Point> {
    let maps = instance
        .oracle
        .parts
        .blocks
        .iter()
        .filter_map(|block| if let Map::Rows(rows) = &block.map { Some(rows) } else { None });
    maps.flatten().cloned().map(Point::exact).collect()
}

/// Corollary 6: APPROX and L-Katyusha, each with τ = 1.
pub(crate) fn corollary_6(draw: &mut Draw) -> Checks {
    let (wanted, names) = (Wanted { maps: Maps::Linear, ..Wanted::default() }, ["approx", "katyusha"]);
    let name = names[draw.choice("solver", &names)];
    let experiment =
        Experiment::draw(draw, Design { wanted, inner: Some(Inner::Named(name, 1)), ..Design::default() })?;
    if name == "approx" { by_coordinates(&experiment) } else { by_rows(&experiment) }
}

fn by_coordinates(experiment: &Experiment) -> Checks {
    let (instance, declared) = (&experiment.instance, experiment.instance.shipped.constants());
    let (size, rows) = (instance.oracle.size(), rows(instance));
    let columns =
        (0..size).map(|j| rows.iter().map(|row| Bounded::exact(row.entries[j]).squared()).sum::<Bounded>());
    // The paper's g is separable. For any other, all the columns together stand in for the widest block.
    let is_separable = instance
        .oracle
        .parts
        .regularizer
        .as_ref()
        .is_none_or(|g| matches!(g.function.shape(size), Shape::Pieces(_)));
    let widest = if is_separable { columns.fold(Bounded::ZERO, Bounded::max) } else { columns.sum() };
    let widest = widest.held_in(instance.oracle.float);
    let of_smooth = declared.smoothness.unwrap_or_default() * if is_separable { 1.0 } else { size as f64 };
    let twice = 2.0 * size as f64;
    let period = |setting: &Setting| {
        Ok(((of_smooth + widest / setting.beta) * 2.0 / (declared.strong_convexity + setting.beta) + 2.0)
            .sqrt()
            * twice
            + 1.0)
    };
    let square = (of_smooth * experiment.plan.start.beta + widest) * (2.0 * twice * twice);
    corollary(experiment, period, |_| {
        Ok(Rate::accelerated(experiment, square, Bounded::from(2.0).sqrt() * twice + 1.0))
    })
}

fn by_rows(experiment: &Experiment) -> Checks {
    let (instance, declared) = (&experiment.instance, experiment.instance.shipped.constants());
    let smooth_rows = if instance.oracle.parts.smooth.is_some() { instance.oracle.size() } else { 0 };
    let components = (smooth_rows + instance.oracle.rows()) as f64;
    let of_smooth = declared.smoothness.unwrap_or_default() * smooth_rows as f64;
    let of_rows = rows(instance).iter().map(Point::norm_squared).sum::<Bounded>();
    let period = |setting: &Setting| {
        let total = (of_smooth + of_rows / setting.beta) * components;
        Ok((total / (declared.strong_convexity + setting.beta)).sqrt().max(components) * 10.0 + 1.0)
    };
    let square = (of_smooth * experiment.plan.start.beta + of_rows) * (100.0 * components);
    corollary(experiment, period, |_| {
        Ok(Rate::accelerated(experiment, square, (10.0 * components + 1.0).into()))
    })
}

/// D_ξ(y; x), from the definition of ξ.
pub(super) fn bregman_distance(kernel: Kernel, y: &Point, x: &Point) -> Bounded {
    match kernel {
        Kernel::Euclidean => y.distance_squared(x) / 2.0,
        Kernel::Quartic => {
            (y.norm_squared().squared() - x.norm_squared().squared()) / 4.0
                - x.norm_squared() * x.dot(&y.minus(x))
        }
        Kernel::Entropy => {
            let term = |(&y, &x): (&F128, &F128)| Bounded::exact(y) * (Bounded::exact(y) / x).ln() - y + x;
            y.entries.iter().zip(&x.entries).map(term).sum()
        }
    }
}

/// f's kernel, μ and L, or `None` if there is no f.
pub(super) fn relative_smoothness(instance: &Instance) -> Result<Option<(Kernel, Bounded, Bounded)>> {
    let smooth = instance.oracle.parts.smooth.as_ref();
    let relative = smooth.and_then(Differentiable::relative_smoothness);
    assume(
        instance.is_linear() && smooth.is_some() == relative.is_some(),
        "p is linear and f relatively smooth",
    )?;
    let float = instance.oracle.float;
    Ok(relative.map(|(kernel, lower, upper)| (kernel, lower.held_in(float), upper.held_in(float))))
}

/// Section 4.4's 2L/μ as printed, for the kernel that the solver steps in.
pub(super) fn printed_bregman_period(instance: &Instance, setting: &Setting) -> Result<u64> {
    let declared = instance.shipped.constants();
    let flat = declared.norm.squared() / setting.beta / (setting.beta + declared.strong_convexity);
    let curved = relative_smoothness(instance)?.map_or(Bounded::ZERO, |(_, lower, upper)| upper / lower);
    Ok((2.0 * flat.max(curved).value()).ceil().max(1.0) as u64)
}

/// inf D_ξ(x; y)/D_ξ(y; x) over dom g. For entropy the ends of the box attain it; a narrow box counts as e wide.
pub(super) fn symmetry(instance: &Instance, kernel: Kernel) -> Bounded {
    if kernel != Kernel::Entropy {
        return if kernel == Kernel::Quartic { -Bounded::from(3.0).sqrt() + 2.0 } else { 1.0.into() };
    }
    let corner = |far: f64| {
        instance.oracle.project(&Point::exact(cast(&vec![far; instance.oracle.size()]))).entries[0]
    };
    let (lower, upper) = (corner(0.0), corner(f64::MAX.sqrt()));
    let [lower, upper] = [lower, upper.max(lower * F128::ONE.exp())].map(|end| Point::exact(vec![end]));
    bregman_distance(kernel, &lower, &upper) / bregman_distance(kernel, &upper, &lower)
}

/// Corollary 7: the Bregman method, with the kernel's symmetry coefficient beside μ.
pub(crate) fn corollary_7(draw: &mut Draw) -> Checks {
    let wanted = Wanted { maps: Maps::Linear, relatively_smooth: true, ..Wanted::default() };
    let experiment = Experiment::draw(
        draw,
        Design { wanted, inner: Some(Inner::Named("bregman", 0)), ..Design::default() },
    )?;
    let (instance, declared, first_beta) =
        (&experiment.instance, experiment.instance.shipped.constants(), experiment.plan.start.beta);
    let relative = relative_smoothness(instance)?
        .map(|(kernel, lower, upper)| (lower * symmetry(instance, kernel), upper));
    let capped = |modulus: Bounded| relative.map_or(modulus, |(lower, _)| -(-modulus).max(-lower));
    let (coupling, upper) = (declared.norm.squared(), relative.map_or(Bounded::ZERO, |(_, upper)| upper));
    let period = |setting: &Setting| {
        Ok((coupling / setting.beta).max(upper) * 2.0 / capped(setting.beta + declared.strong_convexity)
            + 1.0)
    };
    let (numerator, varsigma) = (coupling.max(upper * first_beta) * 2.0, 1.0.into());
    let rate = match declared.strong_convexity.value() > 0.0 {
        true => Rate { omega: numerator / capped(declared.strong_convexity), ell: 1.0, varsigma },
        false => Rate { omega: numerator * first_beta / capped(first_beta), ell: 2.0, varsigma },
    };
    corollary(&experiment, period, |_| Ok(rate))
}
