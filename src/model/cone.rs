//! Cone programs, in the form that modelling languages hand to solvers.

use super::Model;
use crate::error::{Error, Result, require_size};
use crate::function::{Interval, Product, Quadratic, SecondOrderCone, SemidefiniteCone, Shifted};
use crate::linalg::Matrix;
use crate::problem::Problem;
use crate::real::Real;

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
}

impl Cone {
    fn rows(self) -> usize {
        match self {
            Self::Zero(rows) | Self::NonNegative(rows) | Self::SecondOrder(rows) => rows,
            Self::Semidefinite(order) => SemidefiniteCone::new(order).packed_len(),
        }
    }
}

/// Minimise ½xᵀQx + cᵀx subject to b − Ax ∈ K and `lower` ≤ x ≤ `upper`.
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
    /// c.
    pub cost: Vec<T>,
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
}

impl<T: Real> ConeProgram<T> {
    /// Minimise cᵀx over free variables, subject to b − Ax ∈ K.
    pub fn new(cost: Vec<T>, matrix: impl Into<Matrix<T>>, side: Vec<T>, cones: Vec<Cone>) -> Self {
        let (lower, upper) = (vec![-T::INFINITY; cost.len()], vec![T::INFINITY; cost.len()]);
        Self { cost, quadratic: None, matrix: matrix.into(), side, cones, lower, upper }
    }

    /// The model. Its multipliers y lie in the dual cone, and Qx + c + Aᵀy is zero for free variables.
    pub fn model(&self) -> Result<Model<T>> {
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
            }?;
        }
        let objective = match &self.quadratic {
            Some(quadratic) => Quadratic::new(quadratic, self.cost.clone())?,
            None => Quadratic::linear(self.cost.clone()),
        };
        let problem = Problem::builder(self.cost.len())
            .smooth(objective)
            .regularizer(Interval::new(self.lower.clone(), self.upper.clone())?)
            .constraint(self.matrix.map(|_, _, value| -value), set);
        let mut model = Model::from(problem.build()?);
        model.row_places = (0..rows).map(|row| (row, -T::ONE)).collect();
        Ok(model)
    }
}
