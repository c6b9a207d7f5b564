//! The registered functions by name, for a caller that learns them at run time, as the Python package does.

use std::sync::Arc;

use crate::function::{Proximable, Smooth};
use crate::{LinearMap, Matrix, Result};

/// A function of each run of so many entries.
pub type Blocks<T> = Vec<(usize, Arc<dyn Proximable<T>>)>;

/// The caller's arguments. A constructor asks for each by its name, as the type that it needs.
#[allow(missing_docs, reason = "each method is its type")]
pub trait Arguments<T> {
    fn number(&mut self, name: &str) -> Result<T>;
    fn count(&mut self, name: &str) -> Result<usize>;
    fn vector(&mut self, name: &str) -> Result<Vec<T>>;
    fn labels(&mut self, name: &str) -> Result<Vec<usize>>;
    fn matrix(&mut self, name: &str) -> Result<Matrix<T>>;
    fn map(&mut self, name: &str) -> Result<LinearMap<T>>;
    fn shape(&mut self, name: &str) -> Result<(usize, usize)>;
    fn function(&mut self, name: &str) -> Result<Arc<dyn Proximable<T>>>;
    fn blocks(&mut self, name: &str) -> Result<Blocks<T>>;
}

/// One way to make a function.
pub struct Constructor<T, F: ?Sized> {
    /// Such as `L1` or `Interval.at_most`.
    pub name: &'static str,
    /// The names of its arguments, in order.
    pub parameters: &'static [&'static str],
    /// Makes it.
    pub new: fn(&mut dyn Arguments<T>) -> Result<Arc<F>>,
}

/// The constructors of g, h₁ and K, and those of f. A name is listed once for each entry that checks it.
pub type Catalogue<T> = (Vec<Constructor<T, dyn Proximable<T>>>, Vec<Constructor<T, dyn Smooth<T>>>);

/// A type that [`Arguments`] can give.
pub(super) trait Argument<T>: Sized {
    fn take(arguments: &mut dyn Arguments<T>, name: &str) -> Result<Self>;
}

macro_rules! arguments {
    ($($method:ident: $kind:ty,)*) => {$(
        impl<T: crate::Real> Argument<T> for $kind {
            fn take(arguments: &mut dyn Arguments<T>, name: &str) -> Result<Self> {
                arguments.$method(name)
            }
        }
    )*};
}

arguments! {
    number: T,
    count: usize,
    vector: Vec<T>,
    labels: Vec<usize>,
    matrix: Matrix<T>,
    map: LinearMap<T>,
    shape: (usize, usize),
    function: Arc<dyn Proximable<T>>,
    blocks: Blocks<T>,
}
