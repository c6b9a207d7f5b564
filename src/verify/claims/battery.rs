//! What every function must satisfy, whatever role it takes.

use super::prelude::*;
use super::row_loss::row_loss;
use super::solvers::bregman_distance;
use crate::function::{Form, Kernel, Proximable, Smooth};
use crate::linalg::vector::cast;
use crate::verify::instance::parameters::{Parameters, Scaling};
use crate::verify::instance::sample::{Constructor, Differentiable, Sample, SmoothSample};
use crate::verify::registry::Definition;

/// The longest vector that a function is tried on: a packed 3 × 3 matrix.
const LARGEST_SIZE: usize = 6;

type Formula = Box<dyn Fn(&mut Draw, &Point) -> f64>;

fn formula(defined: Definition, size: usize, units: Scaling) -> Formula {
    Box::new(move |draw, x| {
        draw.within("data", |draw| defined(&mut Parameters::new(draw, size, units), &cast(&x.entries)))
    })
}

/// The battery for g, h₁ or K.
pub(crate) fn of_simple<T: Real>(
    draw: &mut Draw,
    new: Constructor<T, dyn Proximable<T>>,
    definition: Option<Definition>,
) -> Checks {
    let (size, units) = (draw.count("size", 1..=LARGEST_SIZE), Scaling::draw(draw));
    let sample = draw.within("data", |draw| Sample::draw(draw, size, units, new))?;
    simple(draw, &sample, units, definition.map(|defined| formula(defined, size, units)))
}

/// The battery for f.
pub(crate) fn of_smooth<T: Real>(
    draw: &mut Draw,
    new: Constructor<T, dyn Smooth<T>>,
    definition: Option<Definition>,
) -> Checks {
    let (size, units) = (draw.count("size", 1..=LARGEST_SIZE), Scaling::draw(draw));
    let sample = draw.within("data", |draw| SmoothSample::draw(draw, size, units, new))?;
    let formula = definition.map(|defined| formula(defined, size, units));
    let mut checks = smooth(draw, &sample, sample.function.dimension(), units, formula)?;
    if let Form::Rows(_, [loss, ..]) = sample.function.form() {
        checks.extend(draw.within("row", |draw| row_loss(draw, loss, (units.point * units.slope).sqrt())));
    }
    Ok(checks)
}

/// A point of the domain and a subgradient there, from one proximal step.
struct Contact {
    input: Point,
    point: Point,
    slope: Point,
}

fn contact(draw: &mut Draw, name: &str, function: &dyn Simple, units: Scaling, step: Bounded) -> Contact {
    let input = draw.spread_point(name, function.size(), units.point);
    let point = function.prox(&input, step);
    Contact { slope: input.minus(&point).over(step), point, input }
}

fn simple(draw: &mut Draw, function: &dyn Simple, units: Scaling, formula: Option<Formula>) -> Checks {
    let step = draw.mild_spread("step") / units.curvature();
    let step = draw.settle_number(step);
    let [here, there] = ["x", "other"].map(|name| contact(draw, name, function, units, step));
    let (x, z, y) = (&here.input, &here.point, &here.slope);
    let declared = function.declared();
    let (value, other_value) = (function.value(z), function.value(&there.point));
    let moved = there.point.minus(z);
    let extent = x.length() + z.length() + there.input.length() + there.point.length();
    let slopes = extent / step.value();
    let energy = extent * slopes + value.value().abs();

    let dual = function.conjugate_prox(&x.over(step), Bounded::from(1.0) / step);
    let conjugate = function.conjugate(&dual, z.length());
    let growth = declared.strong_convexity / 2.0 * moved.norm_squared();
    let mut checks = vec![
        at_most("prox minimises, and value grows as μ declares", y.dot(&moved) + growth, other_value - value)
            .beside(energy),
        at_most("prox is firmly non-expansive", moved.norm_squared(), moved.dot(&there.input.minus(x)))
            .beside(extent * extent),
        same("Moreau's identity joins prox and conjugate_prox", &dual, y).beside(slopes),
        equal(
            "Fenchel–Young: value(z) + conjugate(y) = ⟨y, z⟩, for z = prox(x) and its subgradient y",
            value + conjugate,
            dual.dot(z),
        )
        .beside(energy),
    ];

    let outside = draw.spread_point("dual", function.size(), units.slope);
    let inside = function.project_dual(&outside);
    let modulus = declared.strong_convexity.value();
    let touching = extent + if modulus > 0.0 { inside.length() / modulus } else { 0.0 };
    let reach = outside.length() + inside.length() + slopes;
    checks.extend([
        same("project_dual keeps a subgradient", &function.project_dual(y), y).beside(slopes),
        at_most("project_dual finds the nearest point", outside.minus(&inside).dot(&y.minus(&inside)), 0.0)
            .beside(reach * reach)
            .unranked(),
        at_most(
            "Fenchel–Young: ⟨y, z⟩ ≤ value(z) + conjugate(y), for a y from project_dual",
            inside.dot(z),
            value + function.conjugate(&inside, touching),
        )
        .beside(energy + reach * extent),
    ]);

    checks.extend(declared.lipschitz.map(|bound| {
        at_most("the Lipschitz constant bounds a subgradient", dual.norm(), bound).beside(slopes)
    }));
    checks.extend(
        declared.radius.map(|radius| at_most("radius bounds the domain", z.norm(), radius).beside(extent)),
    );
    if declared.is_indicator {
        checks.push(equal("an indicator is zero on its set", value.value, 0.0));
    }
    if declared.is_monotone {
        let least = dual.entries.iter().copied().fold(F128::INFINITY, Real::min);
        let fall = -Bounded::exact(least).widened(dual.error);
        checks
            .push(at_most("a monotone function has no negative slope", fall, 0.0).beside(slopes).unranked());
    }
    checks.extend(jacobian(draw, function, &x.over(step), Bounded::from(1.0) / step));
    checks.extend(formula.into_iter().flat_map(|formula| definition(draw, function, &here, formula)));
    Ok(checks)
}

fn definition(draw: &mut Draw, function: &dyn Simple, at: &Contact, formula: Formula) -> Vec<Comparison> {
    let rounding = Float::F64.rounding();
    let extent = at.input.length() + at.point.length() + function.reach();
    if !function.declared().is_indicator {
        // Only a Lipschitz function is sure to be finite at the input.
        let x = if function.declared().lipschitz.is_some() { &at.input } else { &at.point };
        let x = Point::exact(draw.settle(x).entries).widened(rounding * extent);
        return vec![
            equal(
                "value follows the definition",
                function.value(&x),
                Bounded::rounded(formula(draw, &x).into(), rounding, x.length() * at.slope.length()),
            )
            .beside(extent * at.slope.length()),
        ];
    }
    let error = at.point.error * (function.size() as f64).sqrt() + rounding * extent;
    let excess = Bounded::exact(formula(draw, &at.point)).widened(error);
    let mut checks = vec![at_most("prox lands in the set as defined", excess, 0.0).beside(extent).unranked()];
    if formula(draw, &at.input) < -error {
        checks.push(same("prox keeps a point of the set as defined", &at.point, &at.input).beside(extent));
    }
    checks
}

/// A difference quotient lies between the Jacobians along its segment. `f32` has too few digits to take one.
fn jacobian(draw: &mut Draw, function: &dyn Simple, y: &Point, step: Bounded) -> Option<Comparison> {
    let direction = draw.point("direction", function.size(), 1.0);
    let length = Float::F64.rounding().sqrt() * (y.length() + step.value() * function.reach());
    if draw.float() == Float::F32 || length == 0.0 {
        return None;
    }
    // Both ends lie off y, which is often a kink.
    let ends = [1.0, 2.0].map(|steps| y.plus(&direction.times(steps * length)));
    let [near, far] = ends.each_ref().map(|end| function.conjugate_prox_derivative(end, step, &direction));
    let (near, far) = (near?, far?);
    let [start, end] = ends.each_ref().map(|end| function.conjugate_prox(end, step));
    let quotient = end.minus(&start).over(length);
    // Where the ends disagree the segment meets a kink; where the direction is tiny, rounding decides the side.
    // Two ends on either side of an edge can agree, and then only the middle shows it.
    let middle = function.conjugate_prox_derivative(&ends[0].mix(&ends[1], 0.5), step, &direction)?;
    let jump = near.distance(&far).max(near.distance(&middle)).value();
    let is_smooth = jump < 0.01 * direction.length() && quotient.error < 0.01 * direction.length();
    let slope = near.mix(&far, 0.5).widened(jump);
    (is_smooth || jump.is_nan()).then(|| {
        same("conjugate_prox_derivative matches differences", &quotient, &slope).beside(direction.length())
    })
}

fn smooth(
    draw: &mut Draw,
    function: &dyn Differentiable,
    size: usize,
    units: Scaling,
    formula: Option<Formula>,
) -> Checks {
    let x = draw.spread_point("x", size, units.point);
    let y = x.plus(&draw.spread_point("move", size, units.point));
    let [x, y] = [x, y].map(|point| match function.relative_smoothness() {
        Some((Kernel::Entropy, ..)) => draw.settle(&Point::exact(
            point.entries.iter().map(|x| x.abs() + F128::of(units.point / 256.0)).collect(),
        )),
        _ => draw.settle(&point),
    });
    let offset = draw.point("offset", size, units.slope);
    let (at_x, at_y) = (function.tangent(&x), function.tangent(&y));
    let divergence = at_y.value - at_x.value - at_x.gradient.dot(&y.minus(&x));
    let scale = at_x.value_terms.max(at_y.value_terms);
    let added = function.tangent_plus(&x, &offset.entries).gradient;
    let mut checks = vec![
        at_most("the function lies above its tangent", 0.0, divergence).beside(scale).unranked(),
        same("add_gradient adds", &added, &offset.plus(&at_x.gradient)).beside(at_x.gradient_terms),
    ];
    if let Some(smoothness) = function.smoothness() {
        let change = at_x.gradient.distance(&at_y.gradient);
        checks.push(
            at_most("L bounds the gradient's change", change, smoothness * x.distance(&y))
                .beside(at_x.gradient_terms),
        );
    }
    if let Some((kernel, lower, upper)) = function.relative_smoothness() {
        let (distance, shipped) = (bregman_distance(kernel, &y, &x), kernel.distance(&y.entries, &x.entries));
        checks.extend([
            at_most("D_f is at most L times the kernel's distance", divergence, upper * distance)
                .beside(scale),
            at_most("D_f is at least μ times the kernel's distance", lower * distance, divergence)
                .beside(scale),
            equal("the kernel's distance follows its definition", shipped, distance)
                .beside(distance.error() / Float::F64.rounding()),
        ]);
    }
    let defined = formula
        .map(|formula| Bounded::rounded(formula(draw, &x).into(), Float::F64.rounding(), at_x.value_terms));
    checks.extend(
        defined.map(|defined| equal("value follows the definition", at_x.value, defined).beside(scale)),
    );
    Ok(checks)
}
