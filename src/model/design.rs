//! A data set as one kind of model reads it: with its weights, its labels' signs and the intercept's column.

use super::columns::Columns;
use super::{Dataset, Kind, Regression};
use crate::error::{Error, Result};
use crate::function::{Kinks, Piece, Proximable};
use crate::linalg::Matrix;
use crate::problem::{Problem, ProblemBuilder};
use crate::real::Real;

#[derive(Clone)]
pub(super) struct Design<T> {
    /// Rows under a square have the roots of their weights, and `svm`'s their signs.
    pub(super) matrix: Matrix<T>,
    /// A classifier's are ±1.
    pub(super) targets: Vec<T>,
    pub(super) weights: Option<Vec<T>>,
    /// The variables but the intercept, which is the last.
    pub(super) features: usize,
    pub(super) narrowed: Option<Columns>,
    /// Whether the roots of the weights have been multiplied in.
    pub(super) has_rounded_rows: bool,
}

impl<T: Real> Design<T> {
    pub(super) fn of(data: &Dataset<T>, model: &Regression<T>) -> Result<Self> {
        let (kind, weights) = (model.kind, data.weights());
        if let Some([first, second]) = data.class_names().filter(|_| !kind.is_classifier()) {
            let found = format!("needs numbers in b, which holds the labels {first:?} and {second:?}");
            return Err(Error::invalid(kind.name(), found));
        }
        // An empty column is best at zero, unless differences tie it to its neighbours.
        let narrowed = Columns::in_use(data.matrix(), kind == Kind::FusedLasso);
        let mut matrix =
            narrowed.as_ref().map_or_else(|| data.matrix().clone(), |used| used.narrow(data.matrix()));
        let mut targets = if kind.is_classifier() { signs(kind, data)? } else { data.targets().to_vec() };
        let factors: Option<Vec<T>> = match kind {
            Kind::Svm => Some(targets.clone()),
            Kind::Lad | Kind::Quantile | Kind::Logistic => None,
            // An equation has no weight, unless it is zero.
            Kind::BasisPursuit => weights.filter(|weights| weights.contains(&T::ZERO)).map(|weights| {
                weights.iter().map(|&weight| T::count(usize::from(weight > T::ZERO))).collect()
            }),
            _ => weights.map(|weights| weights.iter().map(|weight| weight.sqrt()).collect()),
        };
        let has_rounded_rows =
            factors.iter().flatten().any(|&factor| factor.abs() != T::ONE && factor != T::ZERO);
        let (features, last) = (
            matrix.columns(),
            if kind == Kind::Svm { Some(-T::ONE) } else { model.intercept.then_some(T::ONE) },
        );
        if factors.is_some() || last.is_some() {
            matrix = matrix.with_rows_scaled(|i| factors.as_ref().map_or(T::ONE, |factors| factors[i]), last);
        }
        for (target, &factor) in
            targets.iter_mut().zip(factors.iter().flatten()).filter(|_| kind != Kind::Svm)
        {
            *target *= factor;
        }
        Ok(Self {
            matrix,
            targets,
            weights: weights.map(<[T]>::to_vec),
            features,
            narrowed,
            has_rounded_rows,
        })
    }

    pub(super) fn weight(&self, i: usize) -> T {
        self.weights.as_ref().map_or(T::ONE, |weights| weights[i])
    }

    /// The number of samples, with each counted by its weight.
    pub(super) fn samples(&self) -> T {
        self.weights.as_ref().map_or(T::count(self.targets.len()), |weights| weights.iter().copied().sum())
    }

    /// A problem with this penalty and ridge on all but the intercept.
    pub(super) fn penalised(&self, penalty: impl Proximable<T> + 'static, l2: T) -> ProblemBuilder<T> {
        Problem::builder(self.matrix.columns())
            .regularizer_on(0..self.features, penalty)
            .ridge_on_first(self.features, l2)
    }

    /// The loss of each row at its weight: a kink at `at(i)`, with these slopes below and above it.
    pub(super) fn kinks(&self, at: impl Fn(usize) -> T, low: T, high: T) -> Kinks<T> {
        Kinks(
            (0..self.targets.len())
                .map(|i| Piece::kink(at(i), low * self.weight(i), high * self.weight(i)))
                .collect(),
        )
    }
}

/// +1 for the larger of the two labels, and −1 for the other.
fn signs<T: Real>(kind: Kind, data: &Dataset<T>) -> Result<Vec<T>> {
    let refusal =
        |found: String| Error::invalid(kind.name(), format!("needs exactly two labels, but {found}"));
    let counts = |&(i, _): &(usize, T)| data.weights().is_none_or(|weights| weights[i] > T::ZERO);
    let mut labels = data.targets().iter().copied().enumerate().filter(counts);
    let first = labels.next().map_or(T::ZERO, |(_, label)| label);
    let (_, second) = labels.find(|&(_, label)| label != first).ok_or_else(|| {
        refusal(format!("every label{} is {first}", data.weights().map_or("", |_| " with a weight above 0")))
    })?;
    if let Some((row, third)) = labels.find(|&(_, label)| label != first && label != second) {
        return Err(refusal(format!("after {first} and {second}, sample {} has {third}", row + 1)));
    }
    Ok(data
        .targets()
        .iter()
        .map(|&label| if label == first.max(second) { T::ONE } else { -T::ONE })
        .collect())
}
