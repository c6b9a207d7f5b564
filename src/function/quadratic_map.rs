use super::{ConvexMap, MapBounds, Quadratic, Smooth};
use crate::error::{Error, Result, require_finite, require_size};
use crate::linalg::vector;
use crate::real::Real;

/// A map with one convex [`Quadratic`] for each output.
#[derive(Clone, Debug)]
pub struct QuadraticMap<T> {
    /// Each output, with a bound on the norm of its Hessian.
    outputs: Vec<(Quadratic<T>, T)>,
}

impl<T: Real> QuadraticMap<T> {
    /// Fails unless there is at least one output, and all are finite and take the same variables.
    pub fn new(outputs: impl Into<Vec<Quadratic<T>>>) -> Result<Self> {
        let outputs = outputs.into();
        let inputs =
            outputs.first().ok_or_else(|| Error::invalid("a quadratic map", "needs an output"))?.dimension();
        let origin = vec![T::ZERO; inputs];
        for output in &outputs {
            require_size("an output of the quadratic map", inputs, output.dimension())?;
            require_finite("an output of the quadratic map", &[output.value(&origin)])?;
        }
        Ok(Self::of(outputs.into_iter()))
    }

    fn of(outputs: impl Iterator<Item = Quadratic<T>>) -> Self {
        let with_norm = |output: Quadratic<T>| {
            let norm = output.hessian.norm_bound();
            (output, norm)
        };
        Self { outputs: outputs.map(with_norm).collect() }
    }

    pub(crate) fn output(&self, index: usize) -> &Quadratic<T> {
        &self.outputs[index].0
    }

    /// x ↦ rows ∘ self(columns ∘ x).
    pub(crate) fn rescaled(&self, rows: &[T], columns: &[T]) -> Self {
        Self::of(self.outputs.iter().zip(rows).map(|((output, _), &weight)| output.rescaled(columns, weight)))
    }
}

impl<T: Real> ConvexMap<T> for QuadraticMap<T> {
    fn as_quadratic(&self) -> Option<&Self> {
        Some(self)
    }

    fn inputs(&self) -> usize {
        self.outputs[0].0.dimension()
    }

    fn outputs(&self) -> usize {
        self.outputs.len()
    }

    fn evaluate(&self, x: &[T], image: &mut [T]) {
        image.iter_mut().zip(&self.outputs).for_each(|(entry, (output, _))| *entry = output.value(x));
    }

    fn add_gradient(&self, x: &[T], weights: &[T], gradient: &mut [T]) {
        for ((output, _), &weight) in
            self.outputs.iter().zip(weights).filter(|(_, weight)| **weight != T::ZERO)
        {
            output.add_weighted_gradient(x, weight, gradient);
        }
    }

    fn bounds(&self, center: &[T], radius: T) -> MapBounds<T> {
        let (mut sizes, mut slopes, mut curvatures) = (Vec::new(), Vec::new(), Vec::new());
        for &(ref output, curvature) in &self.outputs {
            let mut gradient = vec![T::ZERO; center.len()];
            output.add_gradient(center, &mut gradient);
            let slope = vector::norm(&gradient);
            sizes.push(output.value(center).abs() + radius * (slope + curvature.half() * radius));
            slopes.push(slope + curvature * radius);
            curvatures.push(curvature);
        }
        MapBounds::new(vector::norm(&sizes), vector::norm(&slopes), vector::norm(&curvatures))
    }
}
