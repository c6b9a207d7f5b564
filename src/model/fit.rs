//! From a kind of model and its data to the problem.

use super::answer::Constant;
use super::design::Design;
use super::{
    Dataset, Kind, Model, Regression, basis_pursuit, fused_lasso, lad, lasso, logistic, quantile,
    sparse_group_lasso, sqrt_lasso, svm,
};
use crate::error::{Error, Result, non_negative};
use crate::problem::{Problem, Terms};
use crate::real::Real;

impl<T: Real> Regression<T> {
    /// The model on this data. Fails on a weight that is negative or not finite, or on data that does not fit.
    pub fn build(&self, data: &Dataset<T>) -> Result<Model<T>> {
        let mut model = self.on(&self.design(data)?)?;
        model.column_names = data.column_names().unwrap_or_default().to_vec();
        Ok(model)
    }

    pub(super) fn design(&self, data: &Dataset<T>) -> Result<Design<T>> {
        for (name, weight) in [("l1", self.l1), ("l2", self.l2), ("tv", self.tv), ("group", self.group)] {
            non_negative(&format!("the {name} weight"), weight)?;
        }
        if self.kind == Kind::Quantile && !(self.quantile > T::ZERO && self.quantile < T::ONE) {
            return Err(Error::invalid(
                "the quantile",
                format!("must be above 0 and below 1, but is {}", self.quantile),
            ));
        }
        Design::of(data, self)
    }

    #[inline(never)]
    pub(super) fn on(&self, design: &Design<T>) -> Result<Model<T>> {
        let problem = match self.kind {
            Kind::Lad => lad::problem,
            Kind::BasisPursuit => basis_pursuit::problem,
            Kind::FusedLasso => fused_lasso::problem,
            Kind::Svm => svm::problem,
            Kind::SqrtLasso => sqrt_lasso::problem,
            Kind::SparseGroupLasso => sparse_group_lasso::problem,
            Kind::Lasso => lasso::problem,
            Kind::Quantile => quantile::problem,
            Kind::Logistic => logistic::problem,
        };
        let mut problem = problem(design, self)?;
        if design.has_rounded_rows {
            problem = Problem::from_terms(Terms { has_rounded_rows: true, ..problem.terms().clone() });
        }
        let mut model = Model::from(problem);
        model.constant = if self.kind == Kind::Svm {
            Some(Constant::Threshold)
        } else {
            self.intercept.then_some(Constant::Offset)
        };
        model.columns = design.narrowed.clone();
        Ok(model)
    }
}
