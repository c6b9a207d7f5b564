//! The audit of a run that came from any program.

use super::{Audit, Seen};
use crate::error::{positive, require_finite, require_size};
use crate::inner::{Apg, InnerSolver};
use crate::linalg::vector;
use crate::model::{Claimed, Model};
use crate::verify::{Float, Report, at_most};
use crate::{Error, Real, Result, Subproblem};

/// The iterations with which the enclosure of a gap is first narrowed, at the most.
const MOST_ITERATIONS: u64 = 100;

/// Checks the paper's results on the steps of Algorithm 1, as anyone's code took them. [`Audit`] lists the results.
///
/// ```
/// use ipalm::function::{Interval, L1};
/// use ipalm::model::{Claimed, Model};
/// use ipalm::verify::RunAudit;
/// use ipalm::{Matrix, Problem};
///
/// let problem = Problem::builder(1).regularizer(L1::new(1.0)?).constraint(Matrix::identity(1), Interval::equal_to([2.0]));
/// let model = Model::from(problem.build()?);
/// let mut audit = RunAudit::new(&model, None)?;
/// // With β = 0.5 the multiplier is (1.25 − 2)/0.5, and this step has divided by 1.
/// let mut step = Claimed::new([1.25]);
/// step.multipliers = Some(vec![-0.75]);
/// audit.observe(0.5, &step)?;
/// assert_eq!(audit.report().failures().next().map(|failure| &*failure.claim), Some("proposition-4"));
/// # Ok::<(), ipalm::Error>(())
/// ```
#[derive(Debug)]
pub struct RunAudit<'a, T> {
    model: &'a Model<T>,
    audit: Audit<T>,
    /// x^{s−1} and λ^s.
    center: [Vec<T>; 2],
    steps: usize,
}

fn pair<T: Real>(model: &Model<T>, given: &Claimed<T>) -> Result<[Vec<T>; 2]> {
    let (x, multipliers) = (
        model.own_point("`x`", &given.x, given.intercept)?,
        given.multipliers.as_deref().unwrap_or_default(),
    );
    require_size("`multipliers`", model.problem().multipliers(), multipliers.len())?;
    require_finite("`x`", &x).and_then(|()| require_finite("`multipliers`", multipliers))?;
    if model.has_constant() && given.intercept.is_none() {
        return Err(Error::invalid("a step", "needs an `offset` or an `intercept`, since the model has one"));
    }
    Ok([x, model.own_multipliers("`multipliers`", multipliers)?])
}

impl<'a, T: Real> RunAudit<'a, T> {
    /// For a run from `start`, or else from λ = 0 and the point of the domain of g that is nearest 0.
    pub fn new(model: &'a Model<T>, start: Option<&Claimed<T>>) -> Result<Self> {
        let (problem, zeros) = (model.problem(), vec![T::ZERO; model.problem().multipliers()]);
        let center = match start {
            Some(start) => pair(
                model,
                &Claimed { multipliers: start.multipliers.clone().or(Some(zeros)), ..start.clone() },
            )?,
            None => [problem.origin(), zeros],
        };
        Ok(Self { model, audit: Audit::new(), center, steps: 0 })
    }

    /// Checks the next step: its β_s, and its x^s and λ^{s+1}. It fails if those are not finite, or not of the model's sizes.
    pub fn observe(&mut self, beta: T, step: &Claimed<T>) -> Result<()> {
        let (next, problem) = (pair(self.model, step)?, self.model.problem());
        let [center, multiplier] = self.center.clone();
        let subproblem = &Subproblem::new(problem, center, multiplier, positive("`beta`", beta)?)?;
        let [point, next_multiplier] = &next;
        let mut nearest = point.clone();
        problem.project(&mut nearest);
        let size = vector::norm(point).to_f64()
            + problem.terms().regularizer.joints.iter().map(|own| own.reach().to_f64()).sum::<f64>();
        let inside = at_most(
            "x^s is in the domain of g",
            vector::distance(&nearest, point).to_f64(),
            Float::of::<T>().rounding() * size,
        );

        let inner_solver = if problem.is_lipschitz_smooth() { "apg" } else { "" };
        let inner_iterations = Apg.period(subproblem).min(MOST_ITERATIONS);
        let seen = Seen {
            stage: 0,
            subproblem,
            point,
            next_multiplier,
            inner_point: None,
            epsilon: None,
            inner_solver,
            inner_iterations,
        };
        // No result speaks of a point that H has no value at.
        let claims = match inside.verdict() {
            crate::verify::Verdict::Violated => {
                self.audit.last = None;
                vec![("algorithm-1", vec![inside])]
            }
            _ => self.audit.compare_seen(&seen),
        };
        self.audit.count(self.steps, claims);
        (self.center, self.steps) = (next, self.steps + 1);
        Ok(())
    }

    /// A verdict for each result whose hypotheses held at some step. A failure names its first step, counted from 0.
    pub fn report(&self) -> Report {
        self.audit.report()
    }
}
