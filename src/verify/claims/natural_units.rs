//! The units that the default solve works in depend on the data alone, and bring its sizes to one.
//!
//! Any units give the right answer, so only this claim and the count of work can see a fault in them.

use super::prelude::*;
use crate::function::{Interval, LeastSquares, Quadratic, QuadraticMap};
use crate::linalg::vector::cast;
use crate::presolve::Change;
use crate::problem::{Scalings, Units};
use crate::verify::instance::plain::Seeded;
use crate::verify::instance::rowwise::{Layout, Rowwise, Scalar};
use crate::verify::instance::shipped::{self, Shipped};
use crate::{Matrix, Problem};

/// A problem is written again in units of up to this many octaves either way.
const OCTAVES: usize = 8;

fn layout(draw: &mut Draw) -> Layout {
    let size = draw.count("variables", 1..=9);
    let mut layout = Layout::empty(size, 1..=size);
    let mut some = |name, most| draw.count(name, 0..=2 * most).saturating_sub(most);
    (layout.deviations, layout.norm) = (some("deviations", 6), some("norm", 3));
    (layout.sparse, layout.boxed) = (some("sparse", size / 2), some("boxed", size - size / 2));
    if some("fit", 2) == 2 {
        (layout.huber, layout.logistic) = (some("huber", 4), some("logistic", 4));
    }
    layout.intervals = draw.count("intervals", 1..=4);
    layout.is_curved = draw.count("curved", 0..=4) == 4;
    layout.quadratic = [None, None, Some(0), Some(2)][draw.count("quadratic", 0..=3)];
    layout.has_ridge = draw.flag("ridge");
    layout
}

/// The natural units of the problem, and those of the problem once it is written in `other` units.
fn natural<T: Real>(shipped: &dyn Shipped, other: &Units<f64>) -> [Units<f64>; 2] {
    fn converted<T: Real, U: Real>(units: &Units<T>) -> Units<U> {
        Units { columns: cast(&units.columns), rows: cast(&units.rows), objective: units.objective.cast() }
    }
    let problem = shipped::problem::<T>(shipped);
    [problem, &converted::<f64, T>(other).apply(problem)].map(|own| converted(&Units::natural(own)))
}

/// The geometric mean of the sizes that are neither zero nor infinite.
fn typical(sizes: impl Iterator<Item = f64>) -> Option<f64> {
    let logarithms: Vec<f64> = sizes.map(|size| size.abs().ln()).filter(|own| own.is_finite()).collect();
    (!logarithms.is_empty()).then(|| (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp())
}

fn position(scalar: Scalar) -> f64 {
    match scalar {
        Scalar::Kink { at, .. } => at,
        // A bound on one side is a kink.
        Scalar::Between(lower, upper) if lower.is_finite() != upper.is_finite() => {
            lower.abs().min(upper.abs())
        }
        Scalar::Between(lower, upper) => 0f64.clamp(lower, upper),
    }
}

fn width(scalar: Scalar) -> f64 {
    if let Scalar::Between(lower, upper) = scalar { upper - lower } else { 0.0 }
}

/// In these units, the typical distance of a kink or a bound from the origin, or the next best guess at x.
fn primal_size(model: &Rowwise, units: &Units<f64>) -> Option<f64> {
    let rows = &model.rows[model.fit_rows()..];
    let of_rows =
        |size: fn(Scalar) -> f64| rows.iter().zip(&units.rows).map(move |(&own, unit)| size(own) * unit);
    let of_variables = |size: fn(Scalar) -> f64| {
        model.variables.iter().zip(&units.columns).map(move |(&own, unit)| size(own) / unit)
    };
    let unconstrained = (0..model.cost.len()).map(|j| model.cost[j] / curvature(model, j) / units.columns[j]);
    typical(of_rows(position))
        .or(typical(of_variables(position)))
        .or(typical(of_variables(width).chain(of_rows(width))))
        .or(typical(unconstrained))
}

fn curvature(model: &Rowwise, j: usize) -> f64 {
    let row = model.quadratic.iter().flat_map(|quadratic| &quadratic.rows[j]);
    model.ridge + row.filter(|&&(k, _)| k == j).map(|(_, entry)| entry).sum::<f64>()
}

/// Likewise the typical slope: that of the losses, or of the costs if there is no loss or the problem is wide.
fn dual_size(model: &Rowwise, units: &Units<f64>) -> Option<f64> {
    let slope = |scalar| if let Scalar::Kink { steepness, .. } = scalar { steepness } else { 0.0 };
    let ([_, _, _, norm, _], first) = (model.layout.sections(), model.fit_rows());
    let losses = typical((first..model.rows.len()).map(|i| {
        let sharing = if norm.contains(&i) { norm.len() } else { 1 };
        slope(model.rows[i]) / (sharing as f64).sqrt() / units.rows[i - first]
    }));
    let costs = typical(units.columns.iter().enumerate().map(|(j, unit)| {
        (curvature(model, j) * unit + model.cost[j].abs() + slope(model.variables[j])) * unit
    }));
    let is_wide = model.rows.len() <= model.variables.len();
    let both = losses.into_iter().chain(costs);
    Some(units.objective * both.reduce(|losses, costs| if is_wide { losses.min(costs) } else { losses })?)
}

/// A row far lighter than the rest is raised to within a slack of the typical one: 2 in a program, and 30 in data.
fn light_row(draw: &mut Draw) -> Checks {
    let (size, is_program) = (draw.count("variables", 8..=12), draw.flag("program"));
    let layout =
        Layout { deviations: 60, quadratic: is_program.then_some(0), ..Layout::empty(size, size..=size) };
    let model = &mut Rowwise::draw(&mut Seeded::draw(draw), layout, 1.0);
    model.matrix.rows[0].iter_mut().for_each(|(_, entry)| *entry /= 65536.0);
    let same_units = Units { columns: vec![1.0; size], rows: vec![1.0; model.rows.len()], objective: 1.0 };
    let [units, _] = at_precision!(model.float, natural)(model.shipped()?.as_ref(), &same_units);
    let length = |i: usize| {
        let square = |&(j, entry): &(usize, f64)| (units.rows[i] * entry * units.columns[j]).powi(2);
        model.matrix.rows[i].iter().map(square).sum::<f64>().sqrt()
    };
    // The columns are normalised last, which moves the rows by the share of one row in 60.
    let lightness = typical((0..model.rows.len()).map(length)).unwrap_or(f64::NAN) / length(0);
    let slack = if is_program { 2.0 } else { 30.0 };
    Ok(vec![equal(
        "a light row is raised to its slack",
        Bounded::from(lightness).widened(slack / 60.0),
        slack,
    )])
}

/// Scales that are kept from other problems never change the units.
fn kept(draw: &mut Draw) -> Checks {
    let (layout, seeded, known) = (layout(draw), &mut Seeded::draw(draw), Scalings::default());
    let (mut model, mut checks) = (Rowwise::draw(seeded, layout, 1.0), Vec::new());
    model.float = Float::F64;
    for _ in 0..6 {
        let shipped = model.shipped()?;
        let problem = shipped::problem::<f64>(shipped.as_ref());
        let [fresh, found] = [Units::natural(problem), Units::natural_among(problem, &known)]
            .map(|own| (own.columns, own.rows, own.objective));
        checks.push(fact("kept scales are those that would be found", fresh == found));
        match seeded.count(0..=2) {
            0 => model.cost.iter_mut().for_each(|cost| *cost *= 2.0),
            1 => model.matrix.rows[0][0].1 *= 64.0,
            _ => (model.layout.deviations, model.layout.norm) = (model.layout.norm, model.layout.deviations),
        }
    }
    Ok(checks)
}

/// A figure of units that were found in f64.
fn found(figure: f64) -> Bounded {
    Bounded::rounded(figure.into(), Float::F64.rounding() * (4 * OCTAVES) as f64, 0.0)
}

/// A fit to two columns in unlike units, which a constraint ties together.
fn tied_fit(draw: &mut Draw) -> Checks {
    let (light, targets) = (draw.spread("light"), ["first", "second"].map(|name| draw.spread(name)));
    let lengths = [light, light * draw.scale("ratio", 1.0, 1e7)];
    let fit = LeastSquares::new(Matrix::from_rows(&[[lengths[0], 0.0], [0.0, lengths[1]]])?, &targets)?;
    let tie = Matrix::from_rows(&[[1.0, -1.0]])?;
    let units =
        Units::natural(&Problem::builder(2).smooth(fit).constraint(tie, Interval::equal_to([0.0])).build()?);
    let [of_fit, of_tie] = [lengths.map(|own| own * units.objective.sqrt()), [units.rows[0]; 2]];
    let mut checks = Vec::from([0, 1].map(|j| {
        equal("each column has length 1", found(of_fit[j].hypot(of_tie[j]) * units.columns[j]), 1.0)
    }));
    checks.extend([
        equal("the typical position is 1", found(units.objective * targets[0] * targets[1]), 1.0),
        equal(
            "a row of h outweighs a column of f by at most 30",
            found(of_tie[0] / of_fit[0]),
            (lengths[1] / lengths[0] / 2.0).sqrt().min(30.0),
        ),
    ]);
    Ok(checks)
}

/// ½·bend·x² + cost·x ≤ height, with a constant on both sides.
fn quadratic_row(draw: &mut Draw) -> Checks {
    let [bend, cost, constant] = ["bend", "cost", "constant"].map(|name| draw.spread(name));
    let bound = constant + if draw.flag("meets-the-origin") { 0.0 } else { draw.spread("height") };
    let row =
        QuadraticMap::new(vec![Quadratic::new(Matrix::from_rows(&[[bend]])?, [-cost])?.plus(constant)])?;
    let units =
        Units::natural(&Problem::builder(1).nonlinear_constraint(row, Interval::at_most([bound])).build()?);
    let height = bound - constant;
    let slope = found(units.rows[0] * (cost * cost + 2.0 * bend * height).sqrt() * units.columns[0]);
    if height == 0.0 {
        return Ok(vec![equal("a quadratic row through the origin has the slope ½ there", slope, 0.5)]);
    }
    Ok(vec![
        equal("the typical position is 1", found(units.rows[0] * height), 1.0),
        at_most(
            "a quadratic row meets its bound with a slope of at least √(2/3)",
            (2f64 / 3.0).sqrt(),
            slope,
        ),
        at_most("and of at most √2", slope, 2f64.sqrt()),
    ])
}

/// With no entry in the matrix, the variables and the rows each follow their own data.
fn untied(draw: &mut Draw) -> Checks {
    let [least, side] = ["least", "side"].map(|name| draw.spread(name));
    let builder = Problem::builder(1).regularizer(Interval::at_least([least]));
    let problem =
        builder.constraint(Matrix::assemble(1, 1, |_, _| ()), Interval::equal_to([side])).build()?;
    let units = Units::natural(&problem);
    Ok([least / units.columns[0], side * units.rows[0]]
        .map(|size| equal("the typical position is 1", found(size), 1.0))
        .into())
}

pub(crate) fn natural_units(draw: &mut Draw) -> Checks {
    if draw.count("closed-form", 0..=9) == 9 {
        return any_of(
            draw,
            "case",
            &[("tied-fit", tied_fit), ("quadratic-row", quadratic_row), ("untied", untied)],
        );
    }
    if draw.count("kept", 0..=9) == 9 {
        return kept(draw);
    }
    if draw.count("light-row", 0..=9) == 9 {
        return light_row(draw);
    }
    let (layout, mut seeded) = (layout(draw), Seeded::draw(draw));
    let model = &Rowwise::draw(&mut seeded, layout, 1.0);
    let mut factor = || (seeded.count(0..=2 * OCTAVES) as f64 - OCTAVES as f64).exp2();
    // A constraint is the same in any unit. The sizes of the losses' rows, and of the columns, carry meaning.
    let (of_losses, first) = (factor(), model.layout.sections()[4].start);
    let other = Units {
        columns: vec![factor(); model.variables.len()],
        rows: (model.fit_rows()..model.rows.len())
            .map(|i| if i < first { of_losses } else { factor() })
            .collect(),
        // A logistic loss has no unit of its own to change.
        objective: if model.layout.logistic == 0 { factor().powi(2) } else { 1.0 },
    };
    let [units, again] = at_precision!(model.float, natural)(model.shipped()?.as_ref(), &other);
    let (primal, dual) = (primal_size(model, &units), dual_size(model, &units));
    assume(model.fit_rows() > 0 || (primal.is_some() && dual.is_some()), "the data has a size")?;

    // The units are found in f64, through the logarithm of each size.
    let rounding = model.float.rounding().max(Float::F64.rounding()) * (4 * OCTAVES) as f64;
    let is_one = |statement, ratio: f64| equal(statement, Bounded::rounded(ratio.into(), rounding, 0.0), 1.0);
    let all = |units: &Units<f64>| [&units.columns[..], &units.rows, &[units.objective]].concat();
    let ratios = all(&other).into_iter().zip(all(&again)).zip(all(&units));
    let mut checks: Vec<Comparison> = ratios
        .map(|((first, second), direct)| {
            is_one("the problem in other units is rescaled to the same one", first * second / direct)
        })
        .collect();
    // f's rows and a quadratic row have scales that the units do not show.
    if model.fit_rows() == 0 && !model.layout.is_curved {
        let columns = model.matrix.transposed().rows.into_iter().zip(&units.columns);
        checks.extend(columns.filter(|(column, _)| !column.is_empty()).map(|(column, unit)| {
            is_one(
                "each column has length 1",
                column.iter().map(|&(i, entry)| (units.rows[i] * entry * unit).powi(2)).sum(),
            )
        }));
        checks.extend(primal.map(|size| is_one("the typical position is 1", size)));
        checks.extend(dual.map(|size| is_one("the typical slope is 1", size)));
    }
    Ok(checks)
}
