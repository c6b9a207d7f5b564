//! The user's functions, written in Python, as the library's traits. `_own.py` has their base classes.

use std::any::type_name;
use std::sync::Arc;

use ipalm::function::{Class, ConvexMap, Kernel, MapBounds, Proximable, RelativeSmoothness, Smooth};
use numpy::PyArray1;
use pyo3::call::PyCallArgs;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::callback::call;
use crate::convert::{any_vector, count, if_same, invalid};

/// An instance of one of the base classes.
#[derive(Debug)]
pub struct Instance {
    object: Py<PyAny>,
    class: String,
}

impl Instance {
    pub fn of(object: &Bound<'_, PyAny>, base: &str, expected: &str) -> PyResult<Self> {
        if !object.is_instance(&object.py().import("ipalm._own")?.getattr(base)?)? {
            let wanted = format!("{expected}, or an instance of a subclass of ipalm.{base}");
            return Err(PyTypeError::new_err(format!("{} is not {wanted}", object.repr()?)));
        }
        Ok(Self { object: object.clone().unbind(), class: object.get_type().name()?.to_string() })
    }

    fn typed<'py, V: FromPyObjectOwned<'py>>(&self, member: &str, value: Bound<'py, PyAny>) -> PyResult<V> {
        value.extract().map_err(|_| {
            let expected = match type_name::<V>() {
                name if name.contains('(') => "the tuple that its base class describes",
                name if name.contains("f64") => "a number",
                name if name.contains("bool") => "True or False",
                name if name.contains("String") => "a string",
                _ => "a whole number that is not negative",
            };
            PyTypeError::new_err(format!("{}.{member} must give {expected}, but gave {value:?}", self.class))
        })
    }

    pub fn attribute<'py, V: FromPyObjectOwned<'py>>(&self, py: Python<'py>, name: &str) -> PyResult<V> {
        self.typed(name, self.object.bind(py).getattr(name)?)
    }

    pub fn method<'py, V: FromPyObjectOwned<'py>>(
        &self,
        py: Python<'py>,
        name: &str,
        arguments: impl PyCallArgs<'py>,
    ) -> PyResult<V> {
        self.typed(name, self.object.bind(py).call_method1(name, arguments)?)
    }

    /// The vector of this size that a method gave.
    pub fn vector(&self, method: &str, value: &Bound<'_, PyAny>, size: usize) -> PyResult<Vec<f64>> {
        any_vector(&format!("what {}.{method} gave", self.class), value, Some(size))
    }

    /// Calls a method of a copy of `x`, and of a step if there is one.
    fn map(&self, method: &str, x: &[f64], step: Option<f64>, size: usize) -> Vec<f64> {
        call(|py| {
            let x = PyArray1::from_slice(py, x);
            let image = match step {
                Some(step) => self.method(py, method, (x, step))?,
                None => self.method(py, method, (x,))?,
            };
            self.vector(method, &image, size)
        })
    }

    fn map_in_place(&self, method: &str, x: &mut [f64], step: Option<f64>) {
        x.copy_from_slice(&self.map(method, x, step, x.len()));
    }

    fn measure(&self, method: &str, x: &[f64]) -> f64 {
        call(|py| self.method(py, method, (PyArray1::from_slice(py, x),)))
    }

    fn constant(&self, name: &str, value: f64) -> PyResult<f64> {
        if value.is_finite() && value >= 0.0 {
            return Ok(value);
        }
        Err(invalid(format!("{}.{name} must be finite and not negative, but is {value}", self.class)))
    }

    /// A constant that may depend on the dimension, if the function has it.
    fn bound(&self, method: &str, dimension: usize) -> Option<f64> {
        call(|py| {
            self.method::<Option<f64>>(py, method, (dimension,))?
                .map(|bound| self.constant(method, bound))
                .transpose()
        })
    }
}

/// NumPy computes in `f64`, so a certificate at another precision would promise digits that were never there.
pub fn only_in_f64<Given: 'static, Wanted: 'static>(own: Given) -> PyResult<Wanted> {
    if_same(own).ok_or_else(|| invalid("code that is written in Python needs float=\"f64\""))
}

fn add(gradient: &mut [f64], terms: Vec<f64>) {
    gradient.iter_mut().zip(terms).for_each(|(entry, term)| *entry += term);
}

#[derive(Debug)]
struct OwnProximable {
    instance: Instance,
    dimension: Option<usize>,
    is_indicator: bool,
    is_monotone: bool,
    strong_convexity: f64,
}

pub fn proximable(object: &Bound<'_, PyAny>) -> PyResult<Arc<dyn Proximable<f64>>> {
    let (py, instance) = (object.py(), Instance::of(object, "Proximable", "a function with a proximal map")?);
    Ok(Arc::new(OwnProximable {
        dimension: instance.attribute(py, "dimension")?,
        is_indicator: instance.attribute(py, "is_indicator")?,
        is_monotone: instance.attribute(py, "is_monotone")?,
        strong_convexity: instance
            .constant("strong_convexity", instance.attribute(py, "strong_convexity")?)?,
        instance,
    }))
}

impl Proximable<f64> for OwnProximable {
    fn value(&self, x: &[f64]) -> f64 {
        self.instance.measure("value", x)
    }

    fn prox(&self, x: &mut [f64], step: f64) {
        self.instance.map_in_place("prox", x, Some(step));
    }

    fn conjugate(&self, y: &[f64]) -> f64 {
        self.instance.measure("conjugate", y)
    }

    fn class(&self, dimension: usize) -> Class<f64> {
        if self.is_indicator {
            return Class::Indicator;
        }
        self.instance.bound("lipschitz", dimension).map_or(Class::Other, Class::Lipschitz)
    }

    fn dimension(&self) -> Option<usize> {
        self.dimension
    }

    fn strong_convexity(&self) -> f64 {
        self.strong_convexity
    }

    fn is_monotone(&self) -> bool {
        self.is_monotone
    }

    fn radius(&self, dimension: usize) -> Option<f64> {
        self.instance.bound("radius", dimension)
    }

    fn conjugate_prox(&self, y: &mut [f64], step: f64) {
        self.instance.map_in_place("conjugate_prox", y, Some(step));
    }

    fn project_dual(&self, y: &mut [f64]) {
        self.instance.map_in_place("project_dual", y, None);
    }
}

#[derive(Debug)]
struct OwnSmooth {
    instance: Instance,
    dimension: usize,
    smoothness: Option<f64>,
    relative: Option<RelativeSmoothness<f64>>,
}

pub fn smooth(object: &Bound<'_, PyAny>) -> PyResult<Arc<dyn Smooth<f64>>> {
    let (py, instance) = (object.py(), Instance::of(object, "Smooth", "a smooth function")?);
    let smoothness: Option<f64> = instance.attribute(py, "smoothness")?;
    let relative: Option<(String, f64, f64)> = instance.attribute(py, "relative_smoothness")?;
    let relative = relative.map(|(kernel, lower, upper)| {
        let kernel = match kernel.as_str() {
            "euclidean" => Kernel::Euclidean,
            "quartic" => Kernel::Quartic,
            "entropy" => Kernel::Entropy,
            _ => return Err(invalid("a kernel must be euclidean, quartic or entropy")),
        };
        RelativeSmoothness::new(kernel, lower, upper).map_err(invalid)
    });
    Ok(Arc::new(OwnSmooth {
        dimension: instance.attribute(py, "dimension")?,
        smoothness: smoothness.map(|bound| instance.constant("smoothness", bound)).transpose()?,
        relative: relative.transpose()?,
        instance,
    }))
}

impl Smooth<f64> for OwnSmooth {
    fn dimension(&self) -> usize {
        self.dimension
    }

    fn value(&self, x: &[f64]) -> f64 {
        self.instance.measure("value", x)
    }

    fn add_gradient(&self, x: &[f64], gradient: &mut [f64]) {
        add(gradient, self.instance.map("gradient", x, None, x.len()));
    }

    fn smoothness(&self) -> Option<f64> {
        self.smoothness
    }

    fn relative_smoothness(&self) -> Option<RelativeSmoothness<f64>> {
        self.relative
    }
}

#[derive(Debug)]
struct OwnMap {
    instance: Instance,
    inputs: usize,
    outputs: usize,
}

pub fn map(object: &Bound<'_, PyAny>) -> PyResult<Arc<dyn ConvexMap<f64>>> {
    let (py, instance) = (object.py(), Instance::of(object, "ConvexMap", "a QuadraticMap")?);
    let size = |name| count(&format!("{}.{name}", instance.class), &instance.attribute(py, name)?);
    let (inputs, outputs) = (size("inputs")?, size("outputs")?);
    Ok(Arc::new(OwnMap { instance, inputs, outputs }))
}

impl ConvexMap<f64> for OwnMap {
    fn inputs(&self) -> usize {
        self.inputs
    }

    fn outputs(&self) -> usize {
        self.outputs
    }

    fn evaluate(&self, x: &[f64], image: &mut [f64]) {
        image.copy_from_slice(&self.instance.map("value", x, None, self.outputs));
    }

    fn add_gradient(&self, x: &[f64], weights: &[f64], gradient: &mut [f64]) {
        let terms = call(|py| {
            let arguments = (PyArray1::from_slice(py, x), PyArray1::from_slice(py, weights));
            self.instance.vector("gradient", &self.instance.method(py, "gradient", arguments)?, x.len())
        });
        add(gradient, terms);
    }

    fn bounds(&self, center: &[f64], radius: f64) -> MapBounds<f64> {
        let (size, slope, curvature) =
            call(|py| self.instance.method(py, "bounds", (PyArray1::from_slice(py, center), radius)));
        MapBounds::new(size, slope, curvature)
    }
}
