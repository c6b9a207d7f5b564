//! The list of functions. One entry puts a function through the battery at every precision, and into every
//! claim whose hypotheses it meets, and into the Python package.
//!
//! An entry is a name; the function's Python name, with the way to draw each argument; its constructor; and a definition.
//! The definition is the textbook formula, written again in `f64`:
//! a function's value, or for a set a number that is positive exactly outside it.

use std::f64::consts::FRAC_1_SQRT_2;
use std::sync::Arc;

use super::catalogue::{Argument, Blocks, Catalogue, Constructor};
use crate::function::*;
use crate::linalg::vector::{difference, dot, norm, norm_squared};
use crate::verify::Parameters;

use crate::verify::claims::operator::Hidden;
use crate::{LinearMap, Matrix, Real, Result};

/// A function's textbook formula: its value, or for a set a number that is positive exactly outside it.
pub(crate) type Definition = fn(&mut Parameters<f64>, &[f64]) -> f64;

pub(crate) struct Family<T, F: ?Sized> {
    pub(crate) name: &'static str,
    pub(crate) new: fn(&mut Parameters<T>) -> Result<Arc<F>>,
    pub(crate) definition: Definition,
    constructor: Constructor<T, F>,
}

macro_rules! families {
    ($(
        $name:literal: |$data:pat_param| $({ $($first:tt)* })? $kind:ident $(.$way:ident)? ($($argument:ident = $drawn:expr),*)
            => $new:expr, $definition:expr;
    )*) => {
        vec![$(Family {
            name: $name,
            new: |$data| {
                $($($first)*)?
                $(let $argument = $drawn;)*
                Ok(Arc::new($new))
            },
            definition: {
                // A closure here would be compiled again for each `T`.
                const DEFINITION: Definition = $definition;
                DEFINITION
            },
            constructor: Constructor {
                name: concat!(stringify!($kind) $(, ".", stringify!($way))?),
                parameters: &[$(stringify!($argument)),*],
                new: |_given| {
                    let ($($argument,)*) = typed_as::<T, _>(
                        |$data| { $($($first)*)? Ok(($($drawn,)*)) },
                        ($(Argument::take(_given, stringify!($argument))?,)*),
                    );
                    Ok(Arc::new($new))
                },
            },
        }),*]
    };
}

/// A caller's arguments have the types of the drawn ones, so an entry need not spell them out.
fn typed_as<T, Values>(_drawn: fn(&mut Parameters<T>) -> Result<Values>, given: Values) -> Values {
    given
}

/// Every registered function's constructor.
#[inline(never)]
pub fn constructors<T: Real>() -> Catalogue<T> {
    (
        simple().into_iter().map(|family| family.constructor).collect(),
        smooth().into_iter().map(|family| family.constructor).collect(),
    )
}

/// What g, h₁ and K can be.
#[rustfmt::skip]
pub(crate) fn simple<T: Real>() -> Vec<Family<T, dyn Proximable<T>>> {
    families! {
        "l1": |d| L1(weight = d.weight("w")) => L1::new(weight)?, |d, x| d.weight("w") * sum(x, f64::abs);
        "elastic-net": |d| ElasticNet(l1 = d.weight("w"), l2 = d.curvature("l2")) => ElasticNet::new(l1, l2)?,
            |d, x| d.weight("w") * sum(x, f64::abs) + d.curvature("l2") / 2.0 * norm_squared(x);
        "elastic-net-flat": |d| ElasticNet(l1 = d.weight("w"), l2 = T::ZERO) => ElasticNet::new(l1, l2)?,
            |d, x| d.weight("w") * sum(x, f64::abs);
        "group-norm": |d| GroupNorm.plain(weight = d.weight("w"), labels = d.labels("group", 2)) => GroupNorm::plain(weight, &labels)?,
            |d, x| d.weight("w") * groups(d, x);
        "sparse-group-norm": |d| GroupNorm.sparse(l1 = d.weight("l1"), weight = d.weight("w"), labels = d.labels("group", 2))
            => GroupNorm::sparse(l1, weight, &labels)?,
            |d, x| d.weight("l1") * sum(x, f64::abs) + d.weight("w") * groups(d, x);
        "total-variation": |d| TotalVariation(weight = d.weight("w")) => TotalVariation::new(weight)?,
            |d, x| d.weight("w") * sum(&zip(x, &x[1..], |a, b| a - b), f64::abs);
        "sparse-total-variation": |d| TotalVariation.sparse(l1 = d.weight("l1"), weight = d.weight("w")) => TotalVariation::sparse(l1, weight)?,
            |d, x| d.weight("l1") * sum(x, f64::abs) + d.weight("w") * sum(&zip(x, &x[1..], |a, b| a - b), f64::abs);
        "absolute-deviation": |d| AbsoluteDeviation(targets = d.location("b")) => AbsoluteDeviation::new(targets),
            |d, x| sum(&from(d, "b", x), f64::abs);
        "hinge": |d| Hinge(weight = d.weight("w")) => Hinge::new(weight)?, |d, x| d.weight("w") * sum(x, |u| f64::max(0.0, 1.0 - u));
        "quantile": |d| Quantile(targets = d.location("b"), level = d.share("level")) => Quantile::new(targets, level)?,
            |d, x| { let level = d.share("level"); sum(&from(d, "b", x), |r| f64::max(-level * r, (1.0 - level) * r)) };
        "excess": |d| Quantile(targets = d.location("b"), level = T::ZERO) => Quantile::new(targets, level)?,
            |d, x| sum(&from(d, "b", x), |r| f64::max(r, 0.0));
        "euclidean-norm": |d| EuclideanNorm(weight = d.weight("w")) => EuclideanNorm::new(weight)?, |d, x| d.weight("w") * norm(x);
        "infinity-norm": |d| InfinityNorm(weight = d.weight("w")) => InfinityNorm::new(weight)?, |d, x| d.weight("w") * top(x, f64::abs);
        "max": |d| Max(weight = d.weight("w")) => Max::new(weight)?, |d, x| d.weight("w") * top(x, |u| u);
        "positive-part-norm": |d| PositivePartNorm(weight = d.weight("w")) => PositivePartNorm::new(weight)?,
            |d, x| d.weight("w") * sum(x, |u| f64::max(u, 0.0).powi(2)).sqrt();
        "nuclear-norm": |d| NuclearNorm(weight = d.weight("w"), shape = squarest(d.size())) => NuclearNorm::new(weight, shape)?, |d, x| {
            let (rows, columns) = squarest(x.len());
            d.weight("w") * nalgebra::DMatrix::from_row_slice(rows, columns, x).singular_values().sum()
        };
        "poisson": |d| Poisson(counts = counts(d)) => Poisson::new(counts)?,
            |d, x| sum(&zip(x, &counts(d), |u, count| if count > 0.0 { u - count * u.ln() } else { u }), |term| term);
        "shifted-norm": |d| Shifted(function = shared(EuclideanNorm::new(d.weight("w"))?), shift = d.location("b")) => Shifted::new(function, shift)?,
            |d, x| d.weight("w") * norm(&from(d, "b", x));
        "shifted-elastic-net": |d| Shifted(function = shared(ElasticNet::new(T::ZERO, d.curvature("l2"))?), shift = d.location("b"))
            => Shifted::new(function, shift)?,
            |d, x| d.curvature("l2") / 2.0 * norm_squared(&from(d, "b", x));
        "sum-of-blocks": |d| Product(blocks = first_and_rest(d.size(), L1::new(d.weight("l1"))?, Max::new(d.weight("w"))?)) => product(blocks)?,
            |d, x| d.weight("l1") * x[0].abs() + if x.len() > 1 { d.weight("w") * top(&x[1..], |u| u) } else { 0.0 };
        "point": |d| Interval.equal_to(point = d.location("b")) => Interval::equal_to(point), |d, x| top(&from(d, "b", x), f64::abs);
        "at-most": |d| Interval.at_most(upper = d.location("b")) => Interval::at_most(upper), |d, x| top(&from(d, "b", x), |r| r);
        "at-least": |d| Interval.at_least(lower = d.location("b")) => Interval::at_least(lower), |d, x| top(&from(d, "b", x), |r| -r);
        "orthant": |d| Interval.non_negative(dimension = d.size()) => Interval::non_negative(dimension), |_, x| top(x, |u| -u);
        "box": |d| { let (a, b) = (d.location("a"), d.location("b")); }
            Interval(lower = zip(&a, &b, T::min), upper = zip(&a, &b, T::max)) => Interval::new(lower, upper)?,
            |d, x| top(&zip(&from(d, "a", x), &from(d, "b", x), |a, b| f64::max(f64::min(a, b), -f64::max(a, b))), |r| r);
        "positive-box": |d| { let (low, high) = d.positive_interval(); }
            Interval(lower = vec![low; d.size()], upper = vec![high; d.size()]) => Interval::new(lower, upper)?,
            |d, x| { let (lower, upper) = d.positive_interval(); top(x, |u| f64::max(lower - u, u - upper)) };
        "ball": |d| Ball(radius = d.length("radius")) => Ball::new(radius)?, |d, x| norm(x) - d.length("radius");
        "shifted-ball": |d| Shifted(function = shared(Ball::new(d.length("radius"))?), shift = d.location("b")) => Shifted::new(function, shift)?,
            |d, x| norm(&from(d, "b", x)) - d.length("radius");
        "simplex": |d| Simplex(total = d.length("total")) => Simplex::new(total)?,
            |d, x| f64::max(top(x, |u| -u), (sum(x, |u| u) - d.length("total")).abs());
        "second-order-cone": |_| SecondOrderCone() => SecondOrderCone, |_, x| norm(&x[1..]) - x[0];
        "semidefinite-cone": |d| SemidefiniteCone(order = (2 * d.size()).isqrt()) => SemidefiniteCone::new(order),
            |_, x| -least_eigenvalue(x);
        "exponential-cone": |_| ExponentialCone() => ExponentialCone,
            |_, x| outside(x, [-1.0, 1.0, 1.0], |[x, y, z]| y > 0.0 && y * (x / y).exp() <= z);
        "dual-exponential-cone": |_| DualExponentialCone() => DualExponentialCone,
            |_, x| outside(x, [-1.0, 1.0, 1.0], |[u, v, w]| u < 0.0 && -u * (v / u - 1.0).exp() <= w);
        "power-cone": |d| PowerCone(exponent = exponent(d)) => PowerCone::new(exponent)?,
            |d, x| { let a = exponent(d); outside(x, [1.0, 1.0, 0.0], |[x, y, z]| x.powf(a) * y.powf(1.0 - a) >= z.abs()) };
        "dual-power-cone": |d| DualPowerCone(exponent = exponent(d)) => DualPowerCone::new(exponent)?,
            |d, x| { let a = exponent(d); outside(x, [1.0, 1.0, 0.0], |[u, v, w]| (u / a).powf(a) * (v / (1.0 - a)).powf(1.0 - a) >= w.abs()) };
        "product-of-sets": |d| Product(blocks = first_and_rest(d.size(), Interval::non_negative(1), Ball::new(d.length("radius"))?)) => product(blocks)?,
            |d, x| f64::max(-x[0], norm(&x[1..]) - d.length("radius"));
    }
}

/// What f can be.
#[rustfmt::skip]
pub(crate) fn smooth<T: Real>() -> Vec<Family<T, dyn Smooth<T>>> {
    families! {
        "linear": |d| Quadratic.linear(costs = d.slopes("c")) => Quadratic::linear(costs), |d, x| dot(&d.slopes("c"), x);
        "quadratic": |d| Quadratic(hessian = gram(d), linear = d.slopes("c")) => Quadratic::new(hessian, linear)?,
            |d, x| norm_squared(&d.matrix("B").times(x)) / 2.0 + dot(&d.slopes("c"), x);
        "least-squares": |d| LeastSquares(matrix = LinearMap::from(d.matrix("B")), targets = d.targets("b")) => LeastSquares::new(matrix, &targets)?,
            |d, x| norm_squared(&residuals(d, x)) / 2.0;
        "least-squares-by-products": |d| LeastSquares(matrix = LinearMap::of(Hidden(d.matrix("B")))?, targets = d.targets("b"))
            => LeastSquares::new(matrix, &targets)?, |d, x| norm_squared(&residuals(d, x)) / 2.0;
        "huber": |d| Huber(matrix = LinearMap::from(d.matrix("B")), targets = d.targets("b"), threshold = d.threshold("delta"))
            => Huber::new(matrix, &targets, threshold)?, |d, x| {
            let delta = d.threshold("delta");
            sum(&residuals(d, x), |r| if r.abs() <= delta { r * r / 2.0 } else { delta * (r.abs() - delta / 2.0) })
        };
        "logistic": |d| Logistic(matrix = LinearMap::from(d.matrix("B")), labels = signs(d)) => Logistic::new(matrix, &labels)?,
            |d, x| sum(&zip(&d.matrix("B").times(x), &signs(d), |u, b| u * b), |m| if m < -40.0 { -m } else { (-m).exp().ln_1p() });
        "quartic": |d| Quartic(matrix = d.quartic_matrix("B")) => Quartic::new(matrix)?,
            |d, x| norm_squared(&d.quartic_matrix("B").times(x)).powi(2) / 4.0;
        "relative-entropy": |d| RelativeEntropy(weights = each(d, "w", Parameters::weight), reference = each(d, "r", Parameters::length))
            => RelativeEntropy::new(weights, reference)?, |d, x| {
            let divergences = zip(x, &each(d, "r", Parameters::length), |x, r| x * (x / r).ln() - x + r);
            dot(&each(d, "w", Parameters::weight), &divergences)
        };
    }
}

/// The smooth functions that are differentiable only where every entry is positive.
pub(crate) const ON_POSITIVE_POINTS: &[&str] = &["relative-entropy"];

/// The functions that are neither finite everywhere nor indicators, which only the battery can take.
pub(crate) const WITH_OPEN_DOMAINS: &[&str] = &["poisson"];

fn counts<T: Real>(data: &mut Parameters<T>) -> Vec<T> {
    // Poisson's loss has no weight, but a term of slope 1 that its logarithm can cancel.
    data.steepness = data.steepness.max(1.0);
    data.location("counts").into_iter().map(|count| count.max(T::ZERO)).collect()
}

fn squarest(size: usize) -> (usize, usize) {
    if size.is_multiple_of(2) { (2, size / 2) } else { (size, 1) }
}

fn each<'a, T: Real>(
    data: &mut Parameters<'a, T>,
    name: &str,
    entry: fn(&mut Parameters<'a, T>, &str) -> T,
) -> Vec<T> {
    (0..data.size()).map(|j| entry(data, &format!("{name}{j}"))).collect()
}

/// ½‖Bx‖² + cᵀx.
pub(crate) fn quadratic<T: Real>(data: &mut Parameters<T>) -> Result<Quadratic<T>> {
    Quadratic::new(gram(data), data.slopes("c"))
}

fn gram<T: Real>(data: &mut Parameters<T>) -> Matrix<T> {
    let (factor, size) = (data.matrix("B"), data.size());
    let column = |j| factor.times(&(0..size).map(|k| T::count(usize::from(k == j))).collect::<Vec<T>>());
    let columns: Vec<Vec<T>> = (0..size).map(column).collect();
    Matrix::from_fn(size, size, |i, j| dot(&columns[i], &columns[j]))
}

fn shared<T: Real>(function: impl Proximable<T> + 'static) -> Arc<dyn Proximable<T>> {
    Arc::new(function)
}

fn first_and_rest<T: Real>(
    size: usize,
    first: impl Proximable<T> + 'static,
    rest: impl Proximable<T> + 'static,
) -> Blocks<T> {
    vec![(1, shared(first)), (size - 1, shared(rest))]
}

fn product<T: Real>(blocks: Blocks<T>) -> Result<Product<T>> {
    blocks.into_iter().try_fold(Product::new(), |product, (size, function)| product.then(size, function))
}

fn signs<T: Real>(data: &mut Parameters<T>) -> Vec<T> {
    data.labels("label", 2).into_iter().map(|label| T::of(2.0 * label as f64 - 1.0)).collect()
}

fn residuals(data: &mut Parameters<f64>, x: &[f64]) -> Vec<f64> {
    difference(&data.matrix("B").times(x), &data.targets("b"))
}

fn from(data: &mut Parameters<f64>, location: &str, x: &[f64]) -> Vec<f64> {
    difference(x, &data.location(location))
}

fn groups(data: &mut Parameters<f64>, x: &[f64]) -> f64 {
    let mut squares = [0.0; 2];
    data.labels("group", 2).into_iter().zip(x).for_each(|(group, x)| squares[group] += x * x);
    sum(&squares, f64::sqrt)
}

/// From 1/256 to 255/256, and exact at every precision.
fn exponent<T: Real>(data: &mut Parameters<T>) -> T {
    T::of((1.0 + (254.0 * data.share("exponent").to_f64()).round()) / 256.0)
}

/// How far a point has to move along a direction that is well inside a cone, for the cone to hold it. Halved, it is 1-Lipschitz.
fn outside(x: &[f64], inward: [f64; 3], holds: impl Fn([f64; 3]) -> bool) -> f64 {
    let (mut far, mut width) = (4.0 * norm(x), 8.0 * norm(x));
    for _ in 0..60 {
        width /= 2.0;
        far -= if holds([0, 1, 2].map(|k| x[k] + (far - width) * inward[k])) { width } else { 0.0 };
    }
    far / 2.0
}

fn least_eigenvalue(packed: &[f64]) -> f64 {
    let order = (2 * packed.len()).isqrt();
    let mut matrix = nalgebra::DMatrix::zeros(order, order);
    for ((i, j), entry) in (0..order).flat_map(|j| (j..order).map(move |i| (i, j))).zip(packed) {
        matrix[(i, j)] = if i == j { *entry } else { entry * FRAC_1_SQRT_2 };
    }
    matrix.symmetric_eigenvalues().min()
}

fn sum(x: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    x.iter().copied().map(term).sum()
}

fn top(x: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    x.iter().copied().map(term).fold(f64::NEG_INFINITY, Real::max)
}

fn zip<T: Real>(a: &[T], b: &[T], pair: impl Fn(T, T) -> T) -> Vec<T> {
    a.iter().zip(b).map(|(&a, &b)| pair(a, b)).collect()
}
