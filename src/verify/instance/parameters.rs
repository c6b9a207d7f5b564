//! The data that a sampled function is built from.

use std::marker::PhantomData;

use crate::linalg::vector;
use crate::verify::Draw;
use crate::{Matrix, Real};

/// The typical sizes of a function's argument and of its slopes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scaling {
    pub(crate) point: f64,
    pub(crate) slope: f64,
}

impl Scaling {
    pub(crate) fn draw(draw: &mut Draw) -> Self {
        Self { point: draw.spread("unit"), slope: draw.spread("slope-unit") }
    }

    pub(crate) fn curvature(self) -> f64 {
        self.slope / self.point
    }
}

/// Random data for a function's constructor, in the units of the trial around it.
///
/// Asking twice for one name gives the same value. The sizes drawn enter the trial's error bounds.
pub struct Parameters<'a, T> {
    pub(crate) draw: &'a mut Draw,
    size: usize,
    units: Scaling,
    /// The total size of the locations and radii drawn.
    pub(crate) reach: f64,
    /// The total size of the slopes that the weights drawn can make.
    pub(crate) steepness: f64,
    precision: PhantomData<T>,
}

/// [`Parameters`] that own their draw, for a caller that can hold no borrow, such as a Python object.
pub struct Lent {
    draw: Draw,
    size: usize,
    units: Scaling,
    reach: f64,
    steepness: f64,
}

impl Lent {
    /// Draws from them.
    pub fn with<V>(&mut self, ask: impl FnOnce(&mut Parameters<f64>) -> V) -> V {
        let mut parameters = Parameters::new(&mut self.draw, self.size, self.units);
        let value = ask(&mut parameters);
        self.reach += parameters.reach;
        self.steepness += parameters.steepness;
        value
    }
}

impl Parameters<'_, f64> {
    /// Gives away the draw, until [`take_back`](Self::take_back).
    #[doc(hidden)]
    pub fn lend(&mut self) -> Lent {
        let Self { size, units, reach, steepness, .. } = *self;
        Lent { draw: self.draw.lend(), size, units, reach, steepness }
    }

    /// Goes on from what was drawn meanwhile.
    #[doc(hidden)]
    pub fn take_back(&mut self, lent: Lent) {
        (*self.draw, self.reach, self.steepness) = (lent.draw, lent.reach, lent.steepness);
    }
}

impl<'a, T: Real> Parameters<'a, T> {
    pub(crate) fn new(draw: &'a mut Draw, size: usize, units: Scaling) -> Self {
        Self { draw, size, units, reach: 0.0, steepness: 0.0, precision: PhantomData }
    }

    /// The length of the vectors that the function has to take.
    pub fn size(&self) -> usize {
        self.size
    }

    fn around(&mut self, name: &str, unit: f64) -> f64 {
        let value = unit * self.draw.mild_spread(name);
        self.draw.settle_number(value).value()
    }

    /// A positive factor on a norm or a loss.
    pub fn weight(&mut self, name: &str) -> T {
        let weight = self.around(name, self.units.slope);
        self.steepness += weight * (self.size as f64).sqrt();
        T::of(weight)
    }

    /// A positive factor on a square.
    pub fn curvature(&mut self, name: &str) -> T {
        T::of(self.around(name, self.units.curvature()))
    }

    /// A positive length, such as a radius.
    pub fn length(&mut self, name: &str) -> T {
        let length = self.around(name, self.units.point);
        self.reach += length;
        T::of(length)
    }

    /// A number from 0 to 1.
    pub fn share(&mut self, name: &str) -> T {
        T::of(self.draw.between(name, 0.0, 1.0))
    }

    /// A vector of [`size`](Self::size) entries in the units of the argument, such as a centre or the targets.
    pub fn location(&mut self, name: &str) -> Vec<T> {
        let location = self.draw.point(name, self.size, self.units.point);
        self.reach += location.length();
        vector::cast(&location.entries)
    }

    /// A vector of [`size`](Self::size) entries in the units of the slope, such as the costs.
    pub fn slopes(&mut self, name: &str) -> Vec<T> {
        let slopes = self.draw.point(name, self.size, self.units.slope);
        self.steepness += slopes.length();
        vector::cast(&slopes.entries)
    }

    /// A square matrix B for which BᵀB is a curvature. Its entries have few bits, so that BᵀB is exact.
    pub fn matrix(&mut self, name: &str) -> Matrix<T> {
        let unit = (self.units.curvature() * self.draw.within(name, |draw| draw.mild_spread("scale"))).sqrt();
        let grain = (unit / 128.0).log2().round().exp2();
        let entries = self.draw.numbers(name, self.size * self.size);
        Matrix::from_fn(self.size, self.size, |i, j| {
            T::of((entries[i * self.size + j] * 128.0).round() * grain)
        })
    }

    /// One target for each row of a [`matrix`](Self::matrix).
    pub fn targets(&mut self, name: &str) -> Vec<T> {
        vector::cast(&self.draw.point(name, self.size, (self.units.slope * self.units.point).sqrt()).entries)
    }

    /// A threshold on the residuals of a [`matrix`](Self::matrix).
    pub(crate) fn threshold(&mut self, name: &str) -> T {
        T::of(self.around(name, (self.units.slope * self.units.point).sqrt()))
    }

    /// A well-conditioned matrix B for which ‖Bx‖⁴ has the function's units.
    pub(crate) fn quartic_matrix(&mut self, name: &str) -> Matrix<T> {
        let unit = (self.units.slope / self.units.point.powi(3)).powf(0.25).log2().floor().exp2() / 2.0;
        let (size, entries) = (self.size, self.draw.numbers(name, self.size * self.size));
        let entry = |i: usize, j: usize| {
            f64::from(i == j) + (entries[i * size + j] * 8.0).round() / (64 * size.next_power_of_two()) as f64
        };
        Matrix::from_fn(size, size, |i, j| T::of(unit * entry(i, j)))
    }

    /// 0 < lower < upper. Now and then the lower end is many decades down, where entropy is least symmetric.
    pub(crate) fn positive_interval(&mut self) -> (T, T) {
        let upper = self.length("upper");
        let is_deep = self.draw.count("depth", 0..=7) == 7;
        let share =
            if is_deep { self.draw.scale("lower", 1e-9, 1e-2) } else { self.draw.scale("lower", 1e-2, 0.5) };
        (T::of(self.draw.settle_number(upper.to_f64() * share).value()), upper)
    }

    /// One of `kinds` labels for each entry.
    pub(crate) fn labels(&mut self, name: &str, kinds: usize) -> Vec<usize> {
        let size = self.size;
        self.draw.within(name, |draw| (0..size).map(|i| draw.count(&i.to_string(), 0..=kinds - 1)).collect())
    }
}
