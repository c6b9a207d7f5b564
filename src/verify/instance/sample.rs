//! Sampled functions, seen through error bounds so that a claim need not know their precision.

use std::sync::Arc;

use super::parameters::{Parameters, Scaling};
use crate::function::{Class, Kernel, Proximable, Smooth};
use crate::linalg::vector::cast;
use crate::verify::engine::bounded::{Point, length};
use crate::verify::{Bounded, Draw, Float};
use crate::{F128, Real, Result};

/// A simple function on vectors of one length, with the sizes of the data in it.
#[derive(Clone)]
pub(crate) struct Sample<T> {
    pub(crate) function: Arc<dyn Proximable<T>>,
    pub(crate) size: usize,
    pub(crate) reach: f64,
    pub(crate) steepness: f64,
}

pub(crate) type Constructor<'a, T, F> = &'a dyn Fn(&mut Parameters<T>) -> Result<Arc<F>>;

impl<T: Real> Sample<T> {
    pub(crate) fn draw(
        draw: &mut Draw,
        size: usize,
        units: Scaling,
        new: Constructor<T, dyn Proximable<T>>,
    ) -> Result<Self> {
        let mut parameters = Parameters::new(draw, size, units);
        let function = new(&mut parameters)?;
        let size = function.dimension().unwrap_or(size);
        let declared =
            if let Class::Lipschitz(constant) = function.class(size) { constant.to_f64() } else { 0.0 };
        Ok(Self { function, size, reach: parameters.reach, steepness: parameters.steepness.max(declared) })
    }

    /// Applies a map that is 1-Lipschitz, so that it passes its input's error on and adds its own rounding.
    fn mapped(&self, input: &Point, terms: f64, map: impl FnOnce(&mut [T])) -> Point {
        let mut entries: Vec<T> = cast(&input.entries);
        map(&mut entries);
        Point::rounded(cast(&entries), self.rounding(), input.length() + terms).widened(input.error)
    }
}

/// What a simple function declares about itself.
pub(crate) struct Declared {
    pub(crate) lipschitz: Option<Bounded>,
    pub(crate) is_indicator: bool,
    pub(crate) is_monotone: bool,
    pub(crate) strong_convexity: Bounded,
    pub(crate) radius: Option<Bounded>,
}

/// A [`Proximable`] of any precision.
pub(crate) trait Simple {
    fn size(&self) -> usize;
    fn reach(&self) -> f64;
    fn rounding(&self) -> f64;
    fn declared(&self) -> Declared;
    fn value(&self, x: &Point) -> Bounded;
    fn prox(&self, x: &Point, step: Bounded) -> Point;
    /// The conjugate at `y`, which is a slope at a point of length `touching`.
    fn conjugate(&self, y: &Point, touching: f64) -> Bounded;
    fn conjugate_prox(&self, y: &Point, step: Bounded) -> Point;
    fn project_dual(&self, y: &Point) -> Point;
    /// The Jacobian of `conjugate_prox` times `direction`, if the function has one.
    fn conjugate_prox_derivative(&self, y: &Point, step: Bounded, direction: &Point) -> Option<Point>;
}

impl<T: Real> Simple for Sample<T> {
    fn size(&self) -> usize {
        self.size
    }

    fn reach(&self) -> f64 {
        self.reach
    }

    fn rounding(&self) -> f64 {
        Float::of::<T>().rounding()
    }

    fn declared(&self) -> Declared {
        let class = self.function.class(self.size);
        let constant = |constant: T| Bounded::computed(constant, 0.0);
        Declared {
            lipschitz: if let Class::Lipschitz(lipschitz) = class { Some(constant(lipschitz)) } else { None },
            is_indicator: class == Class::Indicator,
            is_monotone: self.function.is_monotone(),
            strong_convexity: constant(self.function.strong_convexity()),
            radius: self.function.radius(self.size).map(constant),
        }
    }

    fn value(&self, x: &Point) -> Bounded {
        let slope =
            self.steepness + self.function.strong_convexity().to_f64() * (x.length() + x.error + self.reach);
        let value = self.function.value(&cast(&x.entries));
        Bounded::computed(value, slope * (x.length() + self.reach)).widened(slope * x.error)
    }

    fn prox(&self, x: &Point, step: Bounded) -> Point {
        self.mapped(x, self.reach, |x| self.function.prox(x, T::narrow(step.value)))
    }

    fn conjugate(&self, y: &Point, touching: f64) -> Bounded {
        let modulus = self.function.strong_convexity().to_f64();
        let moved = y.error + self.rounding() * y.length();
        let slope = touching + self.reach + if modulus > 0.0 { moved / modulus } else { 0.0 };
        Bounded::computed(self.function.conjugate(&cast(&y.entries)), 0.0).widened(slope * moved)
    }

    fn conjugate_prox(&self, y: &Point, step: Bounded) -> Point {
        self.mapped(y, step.value() * self.reach, |y| self.function.conjugate_prox(y, T::narrow(step.value)))
    }

    fn project_dual(&self, y: &Point) -> Point {
        self.mapped(y, 0.0, |y| self.function.project_dual(y))
    }

    fn conjugate_prox_derivative(&self, y: &Point, step: Bounded, direction: &Point) -> Option<Point> {
        let derivative = self.function.conjugate_prox_derivative(&cast(&y.entries), T::narrow(step.value))?;
        let mut change: Vec<f64> = cast(&direction.entries);
        derivative(&mut change);
        Some(Point::rounded(cast(&change), self.rounding().max(Float::F64.rounding()), direction.length()))
    }
}

/// A smooth function's value and gradient at one point, and the sizes of the terms that went into each.
pub(crate) struct Tangent {
    pub(crate) value: Bounded,
    pub(crate) gradient: Point,
    pub(crate) value_terms: f64,
    pub(crate) gradient_terms: f64,
}

/// A [`Smooth`] of any precision.
pub(crate) trait Differentiable {
    fn smoothness(&self) -> Option<Bounded>;
    /// The kernel, with μ and L, of a function that is relatively smooth.
    fn relative_smoothness(&self) -> Option<(Kernel, Bounded, Bounded)>;
    /// The tangent at `x`, with the gradient added to `offset`.
    fn tangent_plus(&self, x: &Point, offset: &[F128]) -> Tangent;

    fn tangent(&self, x: &Point) -> Tangent {
        self.tangent_plus(x, &vec![F128::ZERO; x.entries.len()])
    }
}

/// A smooth function, with what bounds the terms of its value and gradient.
#[derive(Clone)]
pub(crate) struct SmoothSample<T> {
    pub(crate) function: Arc<dyn Smooth<T>>,
    smoothness: Option<T>,
    value_at_origin: f64,
    steepness: f64,
}

impl<T: Real> SmoothSample<T> {
    pub(crate) fn draw(
        draw: &mut Draw,
        size: usize,
        units: Scaling,
        new: Constructor<T, dyn Smooth<T>>,
    ) -> Result<Self> {
        let mut parameters = Parameters::new(draw, size, units);
        let function = new(&mut parameters)?;
        let value_at_origin = function.value(&vec![T::ZERO; function.dimension()]).to_f64().abs();
        Ok(Self {
            smoothness: function.smoothness(),
            value_at_origin,
            steepness: parameters.steepness,
            function,
        })
    }

    fn gradient(&self, x: &[T], mut offset: Vec<T>) -> Vec<F128> {
        self.function.add_gradient(x, &mut offset);
        cast(&offset)
    }

    /// L, or for a function with none, a secant from `x` outwards.
    fn curvature_near(&self, x: &[T]) -> f64 {
        self.smoothness.map(T::to_f64).unwrap_or_else(|| {
            let twice: Vec<T> = x.iter().map(|&x| x + x).collect();
            let [near, far] = [x, &twice].map(|x| Point::exact(self.gradient(x, vec![T::ZERO; x.len()])));
            (near.length() + far.length()) / length(&cast(x)).max(f64::MIN_POSITIVE.sqrt())
        })
    }
}

impl<T: Real> Differentiable for SmoothSample<T> {
    fn smoothness(&self) -> Option<Bounded> {
        self.smoothness.map(|smoothness| Bounded::computed(smoothness, 0.0))
    }

    fn relative_smoothness(&self) -> Option<(Kernel, Bounded, Bounded)> {
        let relative = self.function.relative_smoothness()?;
        Some((
            relative.kernel,
            Bounded::computed(relative.lower, 0.0),
            Bounded::computed(relative.upper, 0.0),
        ))
    }

    fn tangent_plus(&self, x: &Point, offset: &[F128]) -> Tangent {
        let (entries, rounding) = (cast::<F128, T>(&x.entries), Float::of::<T>().rounding());
        let (value, gradient) = (self.function.value(&entries), self.gradient(&entries, cast(offset)));
        let curvature = self.curvature_near(&entries);
        // For a sum of row losses, √(2L·f(0)) bounds the terms that cancel in ∇f(0).
        let at_origin = self.steepness
            + self.smoothness.map_or(0.0, |l| (2.0 * l.to_f64() * self.value_at_origin).sqrt());
        let gradient_terms = at_origin + curvature * x.length() + length(&gradient) + length(offset);
        let value_terms = self.value_at_origin + value.to_f64().abs() + gradient_terms * x.length();
        Tangent {
            value: Bounded::computed(value, value_terms)
                .widened((gradient_terms + curvature * x.error) * x.error),
            gradient: Point::rounded(gradient, rounding, gradient_terms).widened(curvature * x.error),
            value_terms,
            gradient_terms,
        }
    }
}
