//! A primal-dual interior-point method for subproblems made of linear and quadratic pieces and of cones.

mod cones;
mod coordinate;
mod direction;
mod embedding;
mod history;
mod path;
mod projection;
mod saddle;
mod start;
mod state;

use cones::Cones;
use history::History;
use path::Path;
use saddle::Saddle;

use super::safeguard::{self, Shortcut};
use super::{Context, Family, InnerRun, InnerSolver, Newton};
use crate::error::{Error, Result};
use crate::function::Piece;
use crate::linalg::system::{Blocked, Costs};
use crate::linalg::vector;
use crate::problem::{Problem, Subproblem};
use crate::real::Real;

/// The Newton steps that add the digits that `f64` lacks.
const FINISHING_STEPS: u64 = 12;
/// The most that may follow those. Each crosses one of the kinks that the path has left on the wrong side.
const MOST_CROSSINGS: usize = 100;

/// Mehrotra's predictor-corrector on H_s, with APG behind it so that K_s = 2·K_apg is true.
///
/// It is Newton's method with the kinks smoothed by a barrier, and needs a few dozen steps however small β is.
/// That suits linear, quadratic and cone programs, on which semismooth steps cross one kink at a time. The path
/// is followed in `f64`; at a higher precision a few [`Newton`] steps finish it.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Interior;

impl<T: Real> InnerSolver<T> for Interior {
    fn name(&self) -> &str {
        "interior"
    }

    fn check(&self, problem: &Problem<T>) -> Result<()> {
        let terms = problem.terms();
        let is_plain = terms.is_matrix_form() && terms.is_huber_only() && terms.regularizer.joints.is_empty();
        let obstacle = if !is_plain || Cones::of(terms).is_none() {
            "it needs a quadratic or Huber f, a linear p, a g that splits into single entries, and an h that splits into those and cones"
        } else if !terms.has_cones() && !Costs::of(&terms.matrix, terms.quadratic.as_ref()).may_fit() {
            "its factor would not fit in memory"
        } else {
            return Ok(());
        };
        Err(Error::unfit("interior", obstacle))
    }

    fn period(&self, subproblem: &Subproblem<T>) -> u64 {
        safeguard::period(subproblem)
    }

    fn start<'a>(
        &'a self,
        subproblem: &'a Subproblem<T>,
        x: &[T],
        context: &'a mut Context,
    ) -> Box<dyn InnerRun<T> + 'a> {
        let (problem, saddle, tolerance) = (subproblem.problem(), Saddle::of(subproblem), context.tolerance);
        let warm = std::mem::take(&mut context.is_warm).then(|| {
            let (terms, mut image) = (problem.terms(), problem.terms().image(x));
            let slopes = terms.row_duals(&image, subproblem.center_multiplier());
            terms.outer.project(&mut image[terms.fit.len()..]);
            [slopes, image].map(|of_rows| vector::cast(&[x, &of_rows].concat()))
        });
        let listener = context.listener.clone();
        let earlier = context.inherited::<T, Factors>().and_then(|factors| Some(factors.0?.system));
        let (Factors(history), _) = context.prepared(problem, || Factors::plan(problem, &saddle, earlier));
        context.factor_cost = history.as_ref().map_or(0.0, |history| history.system.cost());
        // The same factors, borrowed again after `context` was written to.
        let (Factors(history), _) = context.prepared(problem, || Factors(None));
        let path = history.as_mut().map(|history| {
            let mut start = history.next_start(&saddle, tolerance, warm);
            // A regression's slopes can be shrunk instead, and its point has no residuals unless it has equations.
            start.2.is_projected &= T::EPSILON.to_f64() >= f64::EPSILON
                && (problem.is_constrained() || !problem.is_unconstrained_fit());
            Path::new(saddle, history, start).heard_by(listener)
        });
        safeguard::start(subproblem, Following { subproblem, start: x.to_vec(), last_multiplier: None, path })
    }

    fn family(&self) -> Family {
        Family::Interior
    }
}

/// `None` where no factor fits, which leaves the work to the safeguard.
struct Factors(Option<History>);

impl Factors {
    fn plan<T: Real>(problem: &Problem<T>, saddle: &Saddle, earlier: Option<Blocked>) -> Self {
        let (terms, first) = (problem.terms(), saddle.variables);
        let has_equalities = terms.outer.pieces.iter().any(|piece| piece.is_equality());
        let is_free = |j: usize| terms.regularizer.pieces[j] == Piece::FREE && terms.ridge[j] == T::ZERO;
        let rows = saddle.cones.0.iter().map(|cone| cone.places.start - first..cone.places.end - first);
        let blocks: Vec<_> = rows.zip(saddle.cones.scaling_cache()).collect();
        Self(
            Blocked::plan(
                terms.in_f64(),
                &blocks,
                &(0..first).map(is_free).collect::<Vec<_>>(),
                has_equalities,
                earlier,
            )
            .map(History::new),
        )
    }
}

/// The end of a path, with the digits that `f64` lacks.
///
/// The gap at `x` is no measure of what is wanted: a small β makes it huge, a little way off the kinks.
fn finished<T: Real>(subproblem: &Subproblem<T>, x: &[T]) -> Vec<T> {
    let (mut context, wanted) = (Context::new(0), T::EPSILON * subproblem.value(x).abs());
    let mut run = Newton.start(subproblem, x, &mut context);
    run.advance(FINISHING_STEPS);
    for _ in 0..x.len().min(MOST_CROSSINGS) {
        if run.has_stalled() || subproblem.gap(&run.point()) <= wanted {
            break;
        }
        run.advance(1);
    }
    run.point()
}

struct Following<'a, T> {
    subproblem: &'a Subproblem<T>,
    /// The point to beat.
    start: Vec<T>,
    /// The multiplier at the end of a path that has been dropped.
    last_multiplier: Option<Vec<T>>,
    path: Option<Path<'a>>,
}

impl<T: Real> Following<'_, T> {
    fn projected(&self, x: &[f64]) -> Vec<T> {
        let mut x: Vec<T> = vector::cast(x);
        self.subproblem.problem().project(&mut x);
        x
    }
}

impl<T: Real> Shortcut<T> for Following<'_, T> {
    fn step(&mut self) -> bool {
        let goes_on = self.path.as_mut().is_some_and(Path::step);
        if !goes_on && T::EPSILON.to_f64() < f64::EPSILON {
            self.start = finished(self.subproblem, &self.point());
            self.last_multiplier = self.multiplier();
            self.path = None;
        }
        goes_on
    }

    /// The path does not descend, so its point counts only once it is no worse than the start.
    fn point(&self) -> Vec<T> {
        let Some(x) = self.path.as_ref().map(|path| self.projected(path.point())) else {
            return self.start.clone();
        };
        let problem = self.subproblem.problem();
        let (image, start_image) = (problem.terms().image(&x), problem.terms().image(&self.start));
        if self.subproblem.is_no_worse((&x, &image), (&self.start, &start_image)) {
            x
        } else {
            self.start.clone()
        }
    }

    fn multiplier(&self) -> Option<Vec<T>> {
        let Some(path) = &self.path else { return self.last_multiplier.clone() };
        Some(vector::cast(&path.proposal().1[self.subproblem.problem().terms().fit.len()..]))
    }

    fn proposal(&self) -> Option<Vec<T>> {
        Some(self.projected(self.path.as_ref()?.proposal().0))
    }
}

#[cfg(test)]
mod tests;
