//! The problems that a solve starts its stages from: the user's own, and one that is easier to get right.

use std::sync::Arc;

use super::compaction::Compaction;
use super::duplicates::Duplicates;
use super::epigraph::Epigraph;
use super::interpolation::Interpolation;
use super::reduction::Reduction;
use super::{Basis, Form};
use crate::problem::{Problem, Scalings, Units};
use crate::real::Real;

pub(crate) struct Base<T> {
    pub(crate) form: Form<T>,
    /// The natural units of the form's problem.
    pub(crate) units: Units<T>,
    /// A ray of infeasibility that came to light on the way.
    pub(crate) ray: Option<Vec<T>>,
}

impl<T: Real> Base<T> {
    fn reduced(problem: &Problem<T>, known: &Scalings<T>) -> Option<Self> {
        let (reduction, mut form) = (Reduction::of(problem)?, Form::unchanged(problem));
        let (ray, is_reduced) = (reduction.ray(), reduction.gains());
        if is_reduced {
            form = form.then(Arc::new(reduction));
        }
        let terms = form.problem().terms();
        match Duplicates::of(terms, &Reduction::plain_rows(terms)) {
            Some(duplicates) => form = form.then(Arc::new(duplicates)),
            None => is_reduced.then_some(())?,
        }
        if let Some(compaction) = Compaction::of(form.problem()) {
            form = form.then(Arc::new(compaction));
        }
        Some(Self { units: Units::natural_among(form.problem(), known), form, ray })
    }

    fn centred(problem: &Problem<T>) -> Option<Self> {
        let form = Some(Form::centred(problem)).filter(Form::is_changed)?;
        Some(Self { units: Units::natural(form.problem()), form, ray: None })
    }

    fn in_another_basis(problem: &Problem<T>) -> Option<Self> {
        let form = Form::centred(problem);
        let basis = Arc::new(Basis::of(form.problem())?);
        Some(Self { units: basis.units.clone(), form: form.in_basis(basis), ray: None })
    }

    /// A square-root lasso as basis pursuit, if this point has about as many variables in use as there are rows.
    pub(crate) fn interpolating(problem: &Problem<T>, x: &[T]) -> Option<Self> {
        let support = x.iter().filter(|&&entry| entry != T::ZERO).count();
        (4 * support >= 3 * problem.multipliers()).then_some(())?;
        let form = Form::centred(problem);
        let at_origin = form.problem().objective(&form.problem().origin());
        let form = Interpolation::of(form.problem()).map(|change| form.then(Arc::new(change)))?;
        let mut units = Units::natural(form.problem());
        // With no penalty the equations have no objective, and the fit's multipliers keep their own size.
        if form.problem().objective(x) == T::ZERO && at_origin.recip().is_finite() {
            units.objective = at_origin.recip();
        }
        Some(Self { units, form, ray: None })
    }

    /// The same with its quadratic rows as cones, if it has any.
    pub(crate) fn with_cones(&self) -> Option<Self> {
        let form = self.form.clone().then(Arc::new(Epigraph::of(self.form.problem(), &self.units)?));
        Some(Self { units: Units::natural(form.problem()), form, ray: None })
    }

    /// The most promising first. Each is made only once the one before has been given up.
    pub(crate) fn in_turn<'a>(
        problem: &'a Problem<T>,
        units: &'a Units<T>,
        known: &'a Scalings<T>,
        may_change: bool,
    ) -> impl Iterator<Item = Self> + 'a {
        let is_called_for = may_change && Basis::is_called_for(problem);
        (0..3).filter_map(move |turn| match turn {
            0 if is_called_for => Self::in_another_basis(problem).or_else(|| Self::centred(problem)),
            0 if may_change => Self::reduced(problem, known).or_else(|| Self::centred(problem)),
            1 => Some(Self { form: Form::unchanged(problem), units: units.clone(), ray: None }),
            2 if may_change && !is_called_for => Self::in_another_basis(problem),
            _ => None,
        })
    }
}
