//! Linear maps that are known only by their two products.

use std::fmt::Debug;
use std::sync::Arc;

use super::norm::top_by_lanczos;
use super::random::{Random, gaussian};
use super::{Matrix, vector};
use crate::error::{Error, Result, non_negative};
use crate::real::Real;

/// Each step of Lanczos is two products of the user's, so the bound on ‖A‖² may be this share too large.
const SHORTFALL: f64 = 0.2;
/// The most entries that [`LinearMap::to_matrix`] looks at.
const MOST_ENTRIES: usize = 100_000_000;

/// A linear map A, given by its products, such as a convolution through an FFT. [`LinearMap::of`] puts it in a problem.
pub trait Operator<T: Real>: Debug + Send + Sync {
    /// The numbers of rows and of columns.
    fn shape(&self) -> (usize, usize);

    /// Ax.
    fn times(&self, x: &[T]) -> Vec<T>;

    /// Aᵀy.
    fn transposed_times(&self, y: &[T]) -> Vec<T>;

    /// An upper bound on ‖A‖. Without one, Lanczos's method finds one in about 80 products.
    fn norm_bound(&self) -> Option<T> {
        None
    }
}

/// What a loss, a constraint or a smooth fit applies to x: a [`Matrix`], or an [`Operator`].
///
/// ```
/// use ipalm::function::{L1, LeastSquares};
/// use ipalm::{LinearMap, Operator, Problem, Solver};
///
/// /// The differences of neighbours.
/// #[derive(Debug)]
/// struct Differences(usize);
///
/// impl Operator<f64> for Differences {
///     fn shape(&self) -> (usize, usize) {
///         (self.0 - 1, self.0)
///     }
///     fn times(&self, x: &[f64]) -> Vec<f64> {
///         x.windows(2).map(|pair| pair[1] - pair[0]).collect()
///     }
///     fn transposed_times(&self, y: &[f64]) -> Vec<f64> {
///         [&[0.0], y, &[0.0]].concat().windows(2).map(|pair| pair[0] - pair[1]).collect()
///     }
/// }
///
/// let fit = LeastSquares::new(ipalm::Matrix::identity(3), &[0.0, 0.0, 3.0])?;
/// let problem = Problem::builder(3).smooth(fit).loss(LinearMap::of(Differences(3))?, L1::new(1.0)?).build()?;
/// assert!((Solver::new().solve(&problem)?.x[2] - 2.0).abs() < 1e-3);
/// # Ok::<(), ipalm::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LinearMap<T>(pub(crate) Linear<T>);

#[derive(Clone, Debug)]
pub(crate) enum Linear<T> {
    Listed(Matrix<T>),
    Unlisted(Unlisted<T>),
}

/// A multiple of an operator.
#[derive(Clone, Debug)]
pub struct Unlisted<T> {
    operator: Arc<dyn Operator<T>>,
    factor: T,
    /// At least its norm, with the factor.
    pub(crate) norm: T,
}

impl<T: Real, M: Into<Matrix<T>>> From<M> for LinearMap<T> {
    fn from(matrix: M) -> Self {
        Self(Linear::Listed(matrix.into()))
    }
}

/// ⟨Ax, y⟩ and ⟨x, Aᵀy⟩ for a Gaussian x and y, with ‖Ax‖‖y‖ + ‖x‖‖Aᵀy‖, and the larger of the two gains.
pub(crate) fn adjoint_test<T: Real>(operator: &dyn Operator<T>, random: &mut Random) -> Result<[f64; 4]> {
    let (rows, columns) = operator.shape();
    let [y, x] = [rows, columns].map(|size| Vec::from_iter((0..size).map(|_| T::of(gaussian(random)))));
    let (image, pull) = (operator.times(&x), operator.transposed_times(&y));
    if (image.len(), pull.len()) != (rows, columns) {
        return Err(Error::invalid(
            "an operator's products",
            format!("must have its shape's {rows} and {columns} entries"),
        ));
    }
    let [x, y, image, pull] = [x, y, image, pull].map(|own| vector::cast::<T, f64>(&own));
    let [of_x, of_y, of_image, of_pull] = [&x, &y, &image, &pull].map(|own| vector::norm(own));
    let gain = f64::max(of_image / of_x, of_pull / of_y);
    Ok([vector::dot(&image, &y), vector::dot(&x, &pull), of_image * of_y + of_x * of_pull, gain])
}

/// At least ‖A‖, but for a chance below 1e-12.
pub(crate) fn norm_by_lanczos<T: Real>(operator: &dyn Operator<T>) -> f64 {
    let gram = &mut |x: &[f64]| vector::cast(&operator.transposed_times(&operator.times(&vector::cast(x))));
    top_by_lanczos(operator.shape().1, SHORTFALL, gram).max(0.0).sqrt()
}

impl<T: Real> LinearMap<T> {
    /// Fails if the operator's second product is plainly not the transpose of its first, or its norm is plainly too small.
    pub fn of(operator: impl Operator<T> + 'static) -> Result<Self> {
        Self::of_shared(Arc::new(operator))
    }

    fn of_shared(operator: Arc<dyn Operator<T>>) -> Result<Self> {
        let (rows, columns) = operator.shape();
        if ![rows, columns].iter().all(|size| (1..=Matrix::<T>::MAX_DIMENSION).contains(size)) {
            return Err(Error::invalid(
                "an operator's rows and columns",
                format!("must number from 1 to {}", Matrix::<T>::MAX_DIMENSION),
            ));
        }
        let [forward, backward, size, gain] = adjoint_test(&*operator, &mut Random::new(0))?;
        let slack = Real::max(1e-7, 100.0 * T::EPSILON.to_f64());
        if !size.is_finite() || (forward - backward).abs() > slack * size {
            let found = format!(
                "must be finite and each other's transposes, but ⟨Ax, y⟩ = {forward:e} and ⟨x, Aᵀy⟩ = {backward:e}"
            );
            return Err(Error::invalid("an operator's two products", found));
        }
        let norm = non_negative(
            "an operator's norm",
            operator.norm_bound().unwrap_or_else(|| T::of(norm_by_lanczos(&*operator))),
        )?;
        if norm.to_f64() < (1.0 - slack) * gain {
            return Err(Error::invalid(
                "an operator's norm",
                format!("is given as {norm}, but is at least {gain:e}"),
            ));
        }
        Ok(Self(Linear::Unlisted(Unlisted { operator, factor: T::ONE, norm })))
    }

    /// The numbers of rows and of columns.
    pub fn shape(&self) -> (usize, usize) {
        match &self.0 {
            Linear::Listed(matrix) => (matrix.rows(), matrix.columns()),
            Linear::Unlisted(map) => map.shape(),
        }
    }

    /// Its entries, for a model or a solver that reads them. That takes an operator a product for each row, up to 10⁸ entries.
    pub fn to_matrix(&self) -> Result<Matrix<T>> {
        let (rows, columns) = self.shape();
        match &self.0 {
            Linear::Listed(matrix) => Ok(matrix.clone()),
            Linear::Unlisted(_) if rows.saturating_mul(columns) > MOST_ENTRIES => {
                Err(Error::invalid("an operator", format!("can be listed only up to {MOST_ENTRIES} entries")))
            }
            Linear::Unlisted(map) => Ok(Matrix::assemble(rows, columns, |i, push| {
                let unit = Vec::from_iter((0..rows).map(|k| T::count(usize::from(k == i))));
                map.transposed_times(&unit).into_iter().enumerate().for_each(|(j, entry)| push(j, entry));
            })),
        }
    }

    pub(crate) fn times(&self, x: &[T]) -> Vec<T> {
        match &self.0 {
            Linear::Listed(matrix) => matrix.times(x),
            Linear::Unlisted(map) => map.times(x),
        }
    }

    pub(crate) fn transposed_times(&self, y: &[T]) -> Vec<T> {
        match &self.0 {
            Linear::Listed(matrix) => matrix.transposed_times(y),
            Linear::Unlisted(map) => map.transposed_times(y),
        }
    }

    pub(crate) fn norm_bound(&self) -> T {
        match &self.0 {
            Linear::Listed(matrix) => matrix.norm_bound(),
            Linear::Unlisted(map) => map.norm,
        }
    }
}

impl<T: Real> Unlisted<T> {
    pub(crate) fn shape(&self) -> (usize, usize) {
        self.operator.shape()
    }

    pub(crate) fn scaled(&self, factor: T) -> Self {
        Self { operator: self.operator.clone(), factor: self.factor * factor, norm: self.norm * factor }
    }

    fn with_factor(&self, mut product: Vec<T>) -> Vec<T> {
        vector::scale(&mut product, self.factor);
        product
    }

    pub(crate) fn times(&self, x: &[T]) -> Vec<T> {
        self.with_factor(self.operator.times(x))
    }

    pub(crate) fn transposed_times(&self, y: &[T]) -> Vec<T> {
        self.with_factor(self.operator.transposed_times(y))
    }
}
