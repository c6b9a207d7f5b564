//! Cone programs, in the form that modelling languages hand to solvers.

use std::borrow::Cow;

use super::columns::Columns;
use super::{Model, Sense, convexity};
use crate::error::{Error, Result, require_size};
use crate::function::{
    DualExponentialCone, DualPowerCone, ExponentialCone, Interval, PowerCone, Product, SecondOrderCone,
    SemidefiniteCone, Shifted,
};
use crate::linalg::Matrix;
use crate::problem::{Problem, Tails};
use crate::real::{F128, Real};

/// One factor of the cone of a [`ConeProgram`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cone {
    /// This many entries, all zero.
    Zero(usize),
    /// This many entries, none negative.
    NonNegative(usize),
    /// This many entries (t, u), with ‖u‖ ≤ t.
    SecondOrder(usize),
    /// A semidefinite matrix of this order, packed as by [`SemidefiniteCone`].
    Semidefinite(usize),
    /// Three entries in the [`ExponentialCone`].
    Exponential,
    /// Three entries in the [`DualExponentialCone`].
    DualExponential,
    /// Three entries in a [`PowerCone`].
    Power(Exponent),
    /// Three entries in a [`DualPowerCone`].
    DualPower(Exponent),
}

/// The α of a power cone, at any precision.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Exponent(F128);

impl Eq for Exponent {}

impl Exponent {
    /// Fails unless 0 < α < 1.
    pub fn new<T: Real>(exponent: T) -> Result<Self> {
        PowerCone::new(exponent).map(|_| Self(exponent.widen()))
    }

    /// α.
    pub fn get<T: Real>(self) -> T {
        T::narrow(self.0)
    }
}

impl Cone {
    pub(crate) fn rows(self) -> usize {
        match self {
            Self::Zero(rows) | Self::NonNegative(rows) | Self::SecondOrder(rows) => rows,
            Self::Semidefinite(order) => SemidefiniteCone::new(order).packed_len(),
            Self::Exponential | Self::DualExponential | Self::Power(_) | Self::DualPower(_) => 3,
        }
    }
}

/// Optimise ½xᵀQx + cᵀx + constant subject to b − Ax ∈ K and `lower` ≤ x ≤ `upper`.
///
/// ```
/// use ipalm::model::{Cone, ConeProgram};
///
/// // The least t with ‖(3, 4)‖ ≤ t.
/// let a = ipalm::Matrix::from_rows(&[[-1.0], [0.0], [0.0]])?;
/// let program = ConeProgram::<f64>::new(vec![1.0], a, vec![0.0, 3.0, 4.0], vec![Cone::SecondOrder(3)]);
/// let solution = program.model()?.solve(&ipalm::Solver::new())?.solution;
/// assert!((solution.x[0] - 5.0).abs() < 1e-4 && (solution.multipliers[0] - 1.0).abs() < 1e-4);
/// # Ok::<(), ipalm::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ConeProgram<T> {
    /// The direction of the objective.
    pub sense: Sense,
    /// c.
    pub cost: Vec<T>,
    /// The objective's constant.
    pub constant: T,
    /// The weight of a term (l2/2)‖x‖² that counts against the objective, in either sense.
    pub l2: T,
    /// Q, with both triangles.
    pub quadratic: Option<Matrix<T>>,
    /// A.
    pub matrix: Matrix<T>,
    /// b.
    pub side: Vec<T>,
    /// The factors of K, in the order of A's rows.
    pub cones: Vec<Cone>,
    /// The least value of each variable.
    pub lower: Vec<T>,
    /// The greatest value of each variable.
    pub upper: Vec<T>,
    /// A and b as a reader rounded them, and what that cut off. It is void once either has been changed.
    pub(crate) as_read: Option<(Matrix<T>, Vec<T>, Tails)>,
}

impl<T: Real> ConeProgram<T> {
    /// Minimise cᵀx over free variables, subject to b − Ax ∈ K.
    pub fn new(cost: Vec<T>, matrix: impl Into<Matrix<T>>, side: Vec<T>, cones: Vec<Cone>) -> Self {
        let (lower, upper) = (vec![-T::INFINITY; cost.len()], vec![T::INFINITY; cost.len()]);
        let (sense, constant, l2) = (Sense::Minimize, T::ZERO, T::ZERO);
        let (quadratic, matrix) = (None, matrix.into());
        Self { sense, cost, constant, l2, quadratic, matrix, side, cones, lower, upper, as_read: None }
    }

    pub(crate) fn with_tails(self, tails: Tails) -> Self {
        Self { as_read: Some((self.matrix.clone(), self.side.clone(), tails)), ..self }
    }

    /// The model. Its multipliers y lie in the dual cone, and Qx + c + Aᵀy is zero for free variables.
    ///
    /// When maximising, that holds for −Q and −c. Where a lower bound exceeds its upper one, the upper one becomes
    /// a row after the others, so that a ray can show it.
    pub fn model(&self) -> Result<Model<T>> {
        let columns = self.cost.len();
        require_size("each row of A", columns, self.matrix.columns())?;
        require_size("the list of lower bounds", columns, self.lower.len())?;
        require_size("the list of upper bounds", columns, self.upper.len())?;
        let mut program = Cow::Borrowed(self);
        let crossed: Vec<usize> = (0..columns).filter(|&j| self.lower[j] > self.upper[j]).collect();
        if !crossed.is_empty() {
            let parted = program.to_mut();
            let bounds = Matrix::assemble(crossed.len(), columns, |k, push| push(crossed[k], T::ONE));
            parted.matrix = Matrix::stack(columns, &[self.matrix.clone(), bounds]);
            parted.side.extend(crossed.iter().map(|&j| std::mem::replace(&mut parted.upper[j], T::INFINITY)));
            parted.cones.push(Cone::NonNegative(crossed.len()));
        }
        if columns == 0 {
            let padded = program.to_mut();
            (padded.cost, padded.lower, padded.upper) = (vec![T::ZERO], vec![T::ZERO], vec![T::ZERO]);
            (padded.matrix, padded.quadratic) = (Matrix::stack(1, std::slice::from_ref(&self.matrix)), None);
        }
        let as_read = self.as_read.as_ref().filter(|read| read.0.equals(&self.matrix) && read.1 == self.side);
        let mut model = program.regular_model(as_read.map(|read| read.2.clone()).unwrap_or_default())?;
        model.columns = (columns == 0).then_some(Columns::NONE);
        Ok(model)
    }

    fn regular_model(&self, tails: Tails) -> Result<Model<T>> {
        let rows = self.matrix.rows();
        require_size("b", rows, self.side.len())?;
        require_size(
            "the cone",
            rows,
            self.cones.iter().fold(0, |sum, cone| cone.rows().saturating_add(sum)),
        )?;
        if self.side.iter().any(|side| side.is_nan()) {
            return Err(Error::invalid("b", "must not hold NaN"));
        }
        let (mut set, mut sides) = (Product::new(), self.side.iter());
        for &cone in &self.cones {
            let apex: Vec<T> = sides.by_ref().take(cone.rows()).map(|&side| -side).collect();
            set = match cone {
                Cone::Zero(rows) => set.then(rows, Interval::equal_to(apex)),
                Cone::NonNegative(rows) => set.then(rows, Interval::at_least(apex)),
                Cone::SecondOrder(rows) => set.then(rows, Shifted::new(SecondOrderCone, apex)?),
                Cone::Semidefinite(order) => {
                    set.then(apex.len(), Shifted::new(SemidefiniteCone::new(order), apex)?)
                }
                Cone::Exponential => set.then(3, Shifted::new(ExponentialCone, apex)?),
                Cone::DualExponential => set.then(3, Shifted::new(DualExponentialCone, apex)?),
                Cone::Power(exponent) => set.then(3, Shifted::new(PowerCone::rounded(exponent.0)?, apex)?),
                Cone::DualPower(exponent) => {
                    set.then(3, Shifted::new(DualPowerCone(PowerCone::rounded(exponent.0)?), apex)?)
                }
            }?;
        }
        let mut warnings = Vec::new();
        let objective = convexity::objective(
            self.sense,
            self.quadratic.as_ref(),
            &self.cost,
            self.constant,
            &mut warnings,
        )?;
        let problem = Problem::builder(self.cost.len())
            .smooth(objective)
            .regularizer(Interval::new(self.lower.clone(), self.upper.clone())?)
            .ridge(self.l2)
            .constraint(self.matrix.map(|_, _, value| -value), set);
        let mut model = Model::from(problem.build()?.with_tails(tails));
        (model.sense, model.warnings) = (self.sense, warnings);
        model.row_places = (0..rows).map(|row| (row, -T::ONE)).collect();
        Ok(model)
    }
}
