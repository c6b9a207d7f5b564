//! The ℓ₁ support vector machine, in (x, ω): p₁ is the margins bᵢ(⟨aᵢ, x⟩ − ω), and h₁ their mean hinge.

use super::{Dataset, Regression};
use crate::error::{Error, Result};
use crate::function::{ElasticNet, Hinge};
use crate::linalg::Matrix;
use crate::problem::Problem;
use crate::real::Real;

pub(super) fn problem<T: Real>(data: &Dataset<T>, weights: &Regression<T>) -> Result<Problem<T>> {
    let (a, positive) = (data.matrix(), larger_label(data.targets())?);
    let margins = Matrix::assemble(a.rows(), a.columns() + 1, |i, push| {
        let sign = if data.targets()[i] == positive { T::ONE } else { -T::ONE };
        a.row(i).iter().for_each(|(j, value)| push(j, sign * value));
        push(a.columns(), -sign);
    });
    Problem::builder(a.columns() + 1)
        .regularizer_on(0..a.columns(), ElasticNet::new(weights.l1, weights.l2)?)
        .loss(margins, Hinge::new(T::count(a.rows()).recip())?)
        .build()
}

fn larger_label<T: Real>(labels: &[T]) -> Result<T> {
    let refusal = |found: String| Error::invalid("svm", format!("needs exactly two labels, but {found}"));
    let first = labels[0];
    let second = *labels
        .iter()
        .find(|&&label| label != first)
        .ok_or_else(|| refusal(format!("every label is {first}")))?;
    match labels.iter().position(|&label| label != first && label != second) {
        Some(row) => {
            Err(refusal(format!("after {first} and {second}, sample {} has {}", row + 1, labels[row])))
        }
        None => Ok(first.max(second)),
    }
}
