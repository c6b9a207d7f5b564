//! A random problem as separate parts, drawn alike at each precision.

use std::ops::Range;
use std::sync::Arc;

use super::parameters::{Parameters, Scaling};
use super::sample::{Sample, Simple, SmoothSample};
use crate::function::{ConvexMap, QuadraticMap, Shifted};
use crate::linalg::vector::{self, cast};
use crate::verify::engine::bounded::length;
use crate::verify::engine::claim::assume;
use crate::verify::{Draw, registry};
use crate::{F128, Real, Result};

/// What a claim's hypotheses ask of a problem. The default asks nothing.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Wanted {
    pub(crate) maps: Maps,
    pub(crate) terms: Terms,
    pub(crate) bounded_domain: bool,
    pub(crate) has_unit_scales: bool,
    /// Whether f, if there is one, has to lack a Lipschitz gradient.
    pub(crate) relatively_smooth: bool,
    /// The most variables, and rows in a block, if not the usual four and three.
    pub(crate) largest: Option<usize>,
}

/// What p can be.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Maps {
    #[default]
    Any,
    Linear,
    Nonlinear,
    /// Nonlinear under any function at all, for the builder to accept or refuse.
    Unchecked,
    /// p(x) = x, and there is no f or g.
    Identity,
}

/// What h can be.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Terms {
    #[default]
    Any,
    Equalities,
    Losses,
}

/// The typical sizes in a problem. The method treats x and λ alike, so they share one unit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scales {
    pub(crate) unit: f64,
    /// The size of an entry of ∇p, and so of β and of a curvature.
    pub(crate) gain: f64,
}

impl Scales {
    pub(crate) fn of_variables(self) -> Scaling {
        Scaling { point: self.unit, slope: self.gain * self.unit }
    }

    pub(crate) fn of_rows(self) -> Scaling {
        Scaling { point: self.gain * self.unit, slope: self.unit }
    }
}

#[derive(Clone)]
pub(crate) enum Map<T> {
    Rows(Vec<Vec<T>>),
    Convex(Arc<dyn ConvexMap<T>>),
}

impl<T: Real> Map<T> {
    pub(crate) fn evaluate(&self, x: &[T], image: &mut [T]) {
        match self {
            Self::Rows(rows) => {
                let product = |row: &Vec<T>| row.iter().zip(x).map(|(&a, &x)| a * x).sum();
                image.iter_mut().zip(rows).for_each(|(entry, row)| *entry = product(row));
            }
            Self::Convex(map) => map.evaluate(x, image),
        }
    }

    pub(crate) fn add_gradient(&self, x: &[T], weights: &[T], gradient: &mut [T]) {
        match self {
            Self::Rows(rows) => {
                for (row, &weight) in rows.iter().zip(weights) {
                    gradient.iter_mut().zip(row).for_each(|(entry, &a)| *entry += weight * a);
                }
            }
            Self::Convex(map) => map.add_gradient(x, weights, gradient),
        }
    }
}

/// One term h₁(p₁(x)), or one constraint p₂(x) ∈ K.
#[derive(Clone)]
pub(crate) struct Block<T> {
    pub(crate) map: Map<T>,
    pub(crate) function: Sample<T>,
    pub(crate) rows: Range<usize>,
    pub(crate) is_constraint: bool,
}

#[derive(Clone)]
pub(crate) struct Parts<T> {
    pub(crate) size: usize,
    pub(crate) smooth: Option<SmoothSample<T>>,
    /// A linear term of f, with which an optimum is planted.
    pub(crate) cost: Option<Vec<T>>,
    pub(crate) regularizer: Option<Sample<T>>,
    /// Losses come first, as their multipliers do.
    pub(crate) blocks: Vec<Block<T>>,
}

fn simple<T: Real>(
    draw: &mut Draw,
    size: usize,
    units: Scaling,
    names: &[&str],
) -> Result<Option<Sample<T>>> {
    let name = names[draw.choice("is", names)];
    let family = registry::simple::<T>().into_iter().find(|family| family.name == name);
    family.map(|family| Sample::draw(draw, size, units, &family.new)).transpose()
}

fn smooth<T: Real>(
    draw: &mut Draw,
    size: usize,
    units: Scaling,
    name: &str,
) -> Result<Option<SmoothSample<T>>> {
    let family = registry::smooth::<T>().into_iter().find(|family| family.name == name);
    family.map(|family| SmoothSample::draw(draw, size, units, &family.new)).transpose()
}

fn rows<T: Real>(draw: &mut Draw, rows: usize, size: usize, gain: f64) -> Map<T> {
    // Powers of two keep a repeated row exactly dependent.
    let row = |draw: &mut Draw, i: usize| {
        let source = if i > 0 && draw.count(&format!("repeats-{i}"), 0..=5) == 5 { i - 1 } else { i };
        let scale = 0.5_f64.powi(draw.count(&format!("halvings-{i}"), 0..=2) as i32);
        draw.point(&format!("row-{source}"), size, gain * scale).entries
    };
    Map::Rows((0..rows).map(|i| cast(&row(draw, i))).collect())
}

fn quadratics<T: Real>(draw: &mut Draw, outputs: usize, size: usize, scales: Scales) -> Result<Map<T>> {
    let units = Scaling { point: scales.unit, slope: scales.gain };
    let output = |i| {
        draw.within(&format!("row-{i}"), |draw| registry::quadratic(&mut Parameters::new(draw, size, units)))
    };
    Ok(Map::Convex(Arc::new(QuadraticMap::new((0..outputs).map(output).collect::<Result<Vec<_>>>()?)?)))
}

impl<T: Real> Block<T> {
    /// Leaves `rows` starting at zero, and an identity map empty.
    fn draw(
        draw: &mut Draw,
        size: usize,
        scales: Scales,
        wanted: Wanted,
        is_nonlinear: bool,
    ) -> Result<Self> {
        let is_constraint = match wanted.terms {
            Terms::Any => draw.flag("is-constraint"),
            terms => terms == Terms::Equalities,
        };
        let needs_monotone = is_nonlinear && wanted.maps != Maps::Unchecked;
        let names = match wanted.terms {
            Terms::Equalities => vec!["point"],
            _ => registry::simple_names(|declared| {
                (if is_constraint { declared.is_indicator } else { declared.lipschitz.is_some() })
                    && (declared.is_monotone || !needs_monotone)
            }),
        };
        assume(!names.is_empty(), "some function fits")?;
        let count = draw.count("rows", 1..=wanted.largest.unwrap_or(3));
        let function = simple::<T>(draw, count, scales.of_rows(), &names)?.expect("the names are registered");
        assume(
            function.declared().is_monotone || !needs_monotone,
            "a nonlinear map is under a monotone function",
        )?;
        let map = match (wanted.maps, is_nonlinear) {
            (Maps::Identity, _) => Map::Rows(Vec::new()),
            (_, true) => quadratics(draw, function.size, size, scales)?,
            (_, false) => rows(draw, function.size, size, scales.gain),
        };
        Ok(Self { map, rows: 0..function.size, function, is_constraint })
    }
}

impl<T: Real> Parts<T> {
    pub(crate) fn draw(draw: &mut Draw, scales: Scales, wanted: Wanted) -> Result<Self> {
        let mut parts = Self { size: 0, smooth: None, cost: None, regularizer: None, blocks: Vec::new() };
        if wanted.maps != Maps::Identity {
            let size = draw.count("variables", 1..=wanted.largest.unwrap_or(4));
            let mut names =
                registry::simple_names(|declared| declared.radius.is_some() || !wanted.bounded_domain);
            if !wanted.bounded_domain {
                // Without g nothing hides the slowest direction, so it gets more than one share.
                names.splice(0..0, ["none"; 6]);
            }
            let mut smooth_names =
                registry::smooth_names(|is_lipschitz| !(is_lipschitz && wanted.relatively_smooth));
            smooth_names.splice(0..0, vec!["none"; smooth_names.len() / 2]);
            let smooth_name = smooth_names[draw.choice("f.is", &smooth_names)];
            if registry::ON_POSITIVE_POINTS.contains(&smooth_name) {
                names = vec!["positive-box"];
            }
            parts.regularizer = draw.within("g", |draw| simple(draw, size, scales.of_variables(), &names))?;
            parts.size = parts.regularizer.as_ref().map_or(size, Simple::size);
            parts.smooth =
                draw.within("f", |draw| smooth(draw, parts.size, scales.of_variables(), smooth_name))?;
        }
        let count = draw.count("blocks", 1..=wanted.largest.unwrap_or(2).min(2));
        let nonlinear = match wanted.maps {
            Maps::Any if wanted.terms != Terms::Equalities => usize::from(draw.count("curved", 0..=4) == 4),
            Maps::Nonlinear | Maps::Unchecked => draw.count("curved", 1..=count),
            _ => 0,
        };
        for index in 0..count {
            let is_nonlinear = index + nonlinear >= count;
            let block = |draw: &mut Draw| Block::draw(draw, parts.size, scales, wanted, is_nonlinear);
            let block = draw.within(&format!("h{index}"), block)?;
            parts.blocks.push(block);
        }
        parts.blocks.sort_by_key(|block| block.is_constraint);
        let mut end = 0;
        for block in &mut parts.blocks {
            block.rows = end..end + block.rows.len();
            end = block.rows.end;
        }
        if wanted.maps == Maps::Identity {
            parts.size = parts.rows();
            let unit_row = |i: usize| (0..parts.size).map(|j| T::count(usize::from(i == j))).collect();
            parts
                .blocks
                .iter_mut()
                .for_each(|block| block.map = Map::Rows(block.rows.clone().map(unit_row).collect()));
        }
        Ok(parts)
    }

    pub(crate) fn rows(&self) -> usize {
        self.blocks.last().map_or(0, |block| block.rows.end)
    }

    /// Adds a linear term to f and moves each block's function, which is how an optimum is planted.
    pub(crate) fn plant(&mut self, cost: &[F128], shift: &[F128]) -> Result<()> {
        self.cost = Some(vector::cast(cost));
        for Block { function: sample, rows, .. } in &mut self.blocks {
            let shift = &shift[rows.clone()];
            sample.function = Arc::new(Shifted::new(sample.function.clone(), cast::<F128, T>(shift))?);
            sample.reach += length(shift);
        }
        Ok(())
    }
}
