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
/// The products of each kind from which the lengths of the rows and columns are estimated.
const PROBES: usize = 8;
/// A line within this factor of the median counts as just as long. An estimate is that far off once in 1e11.
const ALIKE: f64 = 32.0;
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

/// An operator between two diagonal matrices.
#[derive(Clone, Debug)]
pub struct Unlisted<T> {
    operator: Arc<dyn Operator<T>>,
    /// For its rows, and for its columns.
    scales: [Arc<[T]>; 2],
    /// At least its norm, with the scales.
    pub(crate) norm: T,
    /// Before the scales, it is about like a matrix of ones between these two diagonals. Most operators have only ones here.
    pub(crate) levels: [Arc<[f64]>; 2],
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

/// The length of each line over the median length, where that is far from 1, from products with Gaussian vectors.
fn levels(size: usize, product: &dyn Fn(Vec<f64>) -> Vec<f64>) -> Arc<[f64]> {
    let mut random = Random::new(1);
    let images = (0..PROBES).map(|_| product((0..size).map(|_| gaussian(&mut random)).collect()));
    let lengths =
        images.reduce(|sum, image| sum.iter().zip(image).map(|(sum, entry)| sum.hypot(entry)).collect());
    let median =
        vector::median(lengths.iter().flatten().copied().filter(|length| length.is_normal()).collect());
    let level = |length: f64| {
        let ratio = length / median.unwrap_or(1.0);
        if ratio.is_normal() && !(ALIKE.recip()..ALIKE).contains(&ratio) { ratio } else { 1.0 }
    };
    lengths.into_iter().flatten().map(level).collect()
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
        let of_columns = levels(rows, &|y| vector::cast(&operator.transposed_times(&vector::cast(&y))));
        let of_rows = levels(columns, &|x| {
            let levelled = Vec::from_iter(x.iter().zip(&*of_columns).map(|(x, level)| T::of(x / level)));
            vector::cast(&operator.times(&levelled))
        });
        let scales = [rows, columns].map(|size| vec![T::ONE; size].into());
        Ok(Self(Linear::Unlisted(Unlisted { operator, scales, norm, levels: [of_rows, of_columns] })))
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
    /// Its rows and its columns times these. Unless each list is one number, the norm is bounded anew.
    pub(crate) fn scaled(&self, rows: &[T], columns: &[T]) -> Self {
        let scales =
            [self.with_scales(0, rows.to_vec()).into(), self.with_scales(1, columns.to_vec()).into()];
        let scaled = Self { scales, norm: self.norm * rows[0] * columns[0], ..self.clone() };
        let is_even = |scales: &[T]| scales.iter().all(|&scale| scale == scales[0]);
        if is_even(rows) && is_even(columns) {
            scaled
        } else {
            Self { norm: T::of(norm_by_lanczos(&scaled)), ..scaled }
        }
    }

    /// What stands for entry (i, j) when units are chosen.
    pub(crate) fn size_of_entries(&self) -> impl Fn(usize, usize) -> T {
        let unit = self.norm.to_f64() / (vector::largest(&self.levels[0]) * vector::largest(&self.levels[1]));
        move |i, j| T::of(unit * self.levels[0][i] * self.levels[1][j])
    }

    fn with_scales(&self, side: usize, mut entries: Vec<T>) -> Vec<T> {
        entries.iter_mut().zip(&*self.scales[side]).for_each(|(entry, &scale)| *entry *= scale);
        entries
    }
}

impl<T: Real> Operator<T> for Unlisted<T> {
    fn shape(&self) -> (usize, usize) {
        self.operator.shape()
    }

    fn times(&self, x: &[T]) -> Vec<T> {
        self.with_scales(0, self.operator.times(&self.with_scales(1, x.to_vec())))
    }

    fn transposed_times(&self, y: &[T]) -> Vec<T> {
        self.with_scales(1, self.operator.transposed_times(&self.with_scales(0, y.to_vec())))
    }
}
