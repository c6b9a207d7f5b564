//! Putting a ray to the judge: as it is, trimmed, and straightened.

use crate::certificate::{Candidate, Descent, Judge, Proof, Refusal};
use crate::polish::{Conditions, Site, first_passing};
use crate::real::Real;

pub(super) struct Rays<'a, T> {
    pub(super) judge: &'a Judge<'a, T>,
    pub(super) site: &'a Site<'a, T>,
    /// The least infeasible point so far, if it is feasible to half the digits.
    pub(super) closest: Option<&'a Candidate<T>>,
    /// Whether a ray is worth straightening though it is not close.
    pub(super) insists: bool,
}

impl<'a, T: Real> Rays<'a, T> {
    pub(super) fn farkas(&self, ray: &[T], near: &Candidate<T>) -> Option<Proof<T>> {
        self.put(ray, &self.site.units.rows, &|| self.site.of_farkas(), &|ray| {
            self.judge.infeasible(ray, near)
        })
        .and_then(|proof| self.uphold(proof))
    }

    /// A ray of infeasibility is exact only to rounding, so it also has to rule out a point that was nearly feasible.
    pub(super) fn uphold(&self, proof: Proof<T>) -> Option<Proof<T>> {
        let Some(closest) = self.closest else { return Some(proof) };
        self.judge.infeasible(proof.into_parts().1?, closest).ok()
    }

    pub(super) fn descent(&self, ray: &[T]) -> Option<Descent<T>> {
        let conditions = || self.site.terms.is_rescalable().then(|| self.site.of_descent());
        self.put(ray, &self.site.units.columns, &conditions, &|ray| self.judge.descent(ray))
    }

    fn put<V>(
        &self,
        ray: &[T],
        units: &[T],
        conditions: &dyn Fn() -> Option<Conditions<'a, T>>,
        check: &dyn Fn(Vec<T>) -> Result<V, Refusal>,
    ) -> Option<V> {
        match first_passing(ray, units, check) {
            Ok(found) => Some(found),
            Err(close) => {
                let start = close.or_else(|| self.insists.then(|| ray.to_vec()))?;
                let conditions = conditions()?;
                let on_a_face = |share| conditions.on_a_face(ray, share, check);
                [1e-4, 1e-2].into_iter().find_map(on_a_face).or_else(|| conditions.straighten(start, check))
            }
        }
    }
}
