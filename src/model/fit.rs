//! From a kind of model and its data to the problem.

use super::answer::Constant;
use super::design::Design;
use super::{Dataset, Groups, Kind, Model, Regression};
use crate::error::{Error, Result, non_negative, require_size};
use crate::function::{
    ElasticNet, EuclideanNorm, GroupNorm, Interval, L1, LeastSquares, Logistic, Product, Shifted,
};
use crate::linalg::Matrix;
use crate::problem::{Problem, ProblemBuilder, Terms};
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
        let mut problem = self.terms(design)?.build()?;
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

    fn terms(&self, design: &Design<T>) -> Result<ProblemBuilder<T>> {
        let Design { matrix, targets, .. } = design;
        let elastic_net = || L1::new(self.l1).map(|penalty| design.penalised(penalty, self.l2));
        let squares = || LeastSquares::new(matrix, targets);
        Ok(match self.kind {
            // p₁ = Ax and h₁ = ‖· − b‖₁.
            Kind::Lad => elastic_net()?.loss(matrix, design.kinks(|i| targets[i], -T::ONE, T::ONE)),
            // p₂ = Ax and K = {b}.
            Kind::BasisPursuit => design
                .penalised(L1::new(T::ONE)?, self.l2)
                .constraint(matrix, Interval::equal_to(&targets[..])),
            // f is the square, and h₁ the ℓ₁ norm of the differences xᵢ − xᵢ₊₁.
            Kind::FusedLasso => {
                let differences = Matrix::assemble(design.features - 1, matrix.columns(), |i, push| {
                    push(i, T::ONE);
                    push(i + 1, -T::ONE);
                });
                let mut builder = Problem::builder(matrix.columns());
                match &design.narrowed {
                    None => builder = elastic_net()?,
                    // Some optimum is constant along each run of empty columns, so a run is one variable with the weights of all.
                    Some(narrowed) => {
                        for (j, length) in narrowed.spans.iter().map(|span| T::count(span.len())).enumerate()
                        {
                            let penalty = ElasticNet::new(length * self.l1, length * self.l2)?;
                            builder = builder.regularizer_on(j..j + 1, penalty);
                        }
                    }
                }
                builder.smooth(squares()?).loss(differences, L1::new(self.tv)?)
            }
            // In (x, ω): p₁ is the margins bᵢ(⟨aᵢ, x⟩ − ω), and h₁ their mean hinge.
            Kind::Svm => {
                elastic_net()?.loss(matrix, design.kinks(|_| T::ONE, -design.samples().recip(), T::ZERO))
            }
            // p₁ = Ax and h₁ = ‖· − b‖₂.
            Kind::SqrtLasso => {
                let distance = Shifted::new(EuclideanNorm::new(T::ONE)?, &targets[..])?;
                elastic_net()?.loss(matrix, distance)
            }
            // f is the square and g the two norms, so there is no h.
            Kind::SparseGroupLasso => design.penalised(self.group_norms(design)?, self.l2).smooth(squares()?),
            // f is the square, and there is no h.
            Kind::Lasso => elastic_net()?.smooth(squares()?),
            // p₁ = Ax, and h₁ the pinball loss.
            Kind::Quantile => {
                let pinball = design.kinks(|i| targets[i], -self.quantile, T::ONE - self.quantile);
                elastic_net()?.loss(matrix, pinball)
            }
            // f is the mean loss, and there is no h.
            Kind::Logistic => {
                let kept: Vec<usize> = (0..targets.len()).filter(|&i| design.weight(i) > T::ZERO).collect();
                let samples = design.samples();
                let rows = kept.iter().map(|&i| (targets[i], design.weight(i) / samples));
                elastic_net()?.smooth(Logistic::weighted(matrix.keeping_rows(&kept), rows))
            }
        })
    }

    /// The sparse group lasso's g.
    pub(super) fn group_norms(&self, design: &Design<T>) -> Result<Product<T>> {
        let (columns, narrowed) = (design.features, design.narrowed.as_ref());
        let given = |j: usize| narrowed.map_or(j, |narrowed| narrowed.spans[j].start);
        let labels = match &self.groups {
            None => {
                return Err(Error::invalid(
                    "sparse-group-lasso",
                    "needs groups: a size, or a label for each column",
                ));
            }
            Some(Groups::Size(0)) => {
                return Err(Error::invalid("the size of the groups", "must be at least 1"));
            }
            Some(Groups::Size(size)) => (0..columns).map(|j| given(j) / size).collect::<Vec<_>>(),
            Some(Groups::Labels(labels)) => {
                require_size(
                    "the list of group labels",
                    narrowed.map_or(columns, |all| all.count),
                    labels.len(),
                )?;
                (0..columns).map(|j| labels[given(j)]).collect()
            }
        };
        GroupNorm::sparse(self.l1, self.group, &labels)
    }
}
