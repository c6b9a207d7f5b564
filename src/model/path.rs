//! One model at a falling sequence of weights, with each solve started from the one before.

use std::ops::ControlFlow;
use std::time::Instant;

use super::design::Design;
use super::{Answer, Dataset, Kind, Model, Regression};
use crate::certificate::{Judge, holds_despite_rounding};
use crate::error::{Error, Result};
use crate::linalg::vector;
use crate::presolve::Triangle;
use crate::problem::{Pair, Problem, Scaling, ScalingCache};
use crate::real::{F128, Real};
use crate::{Solution, Solver, Status, Step};

/// A path has at most this many points, and this many entries of x in all.
const MOST_POINTS: usize = 10_000;
const MOST_ENTRIES: usize = 200_000_000;
/// Reduced data is solved to this share of the tolerance. The rest is for the rounding in the reduction.
const REDUCED_SHARE: f64 = 0.9;

type Observer<'a, T> = &'a mut dyn FnMut(&Model<T>, &Step<T>) -> ControlFlow<()>;

/// The solution at one weight of a [`Path`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PathPoint<T> {
    /// The weight of ‖x‖₁.
    pub l1: T,
    /// How its solve ended.
    pub status: Status,
    /// The objective at this weight.
    pub objective: T,
    /// The coefficients, in the user's columns.
    pub x: Vec<T>,
    /// The constant that a prediction adds, if the model has one.
    pub offset: Option<T>,
}

/// What [`Regression::path`] returns.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Path<T> {
    /// From the largest weight to the model's own.
    pub points: Vec<PathPoint<T>>,
    /// The model at the last weight.
    pub model: Model<T>,
    /// The last point's solution of [`Model::problem`], which an audit reads.
    pub solution: Solution<T>,
    /// The same in the user's terms.
    pub answer: Answer<T>,
}

impl<T: Real> PathPoint<T> {
    fn new(l1: T, Answer { solution, offset, .. }: Answer<T>) -> Self {
        Self { l1, status: solution.status, objective: solution.objective, x: solution.x, offset }
    }
}

/// The objective of a point that the judge calls optimal, against these slopes of the rows if they fit, or else its own.
fn passing_objective<T: Real>(
    problem: &Problem<T>,
    pair: &Pair<T>,
    duals: &[F128],
    solver: &Solver<T>,
) -> Option<T> {
    let judge = Judge::new(problem, Scaling::of(problem), solver.tolerance_in_use(), solver.reach_in_use());
    let point = judge.upper(pair.x.clone(), None);
    let own = vector::cast(&problem.terms().row_duals(&point.image, &pair.multipliers));
    let enclosure = judge.enclose(point, if duals.len() == own.len() { duals.to_vec() } else { own });
    (judge.verdict(&enclosure, &[])?.status() == Status::Optimal).then_some(enclosure.upper.objective)
}

impl<T: Real> Regression<T> {
    /// Solves at `count` weights of ‖x‖₁, which fall geometrically from the least at which x = 0 to this model's own.
    ///
    /// Each point has its own certificate. The solver's time limit is for the whole path, and its warm start is not used.
    ///
    /// ```
    /// use ipalm::model::{Dataset, Kind, Regression};
    /// use ipalm::{Matrix, Solver};
    ///
    /// let data = Dataset::<f64>::new(Matrix::identity(2), vec![4.0, 2.0])?;
    /// let path = Regression::new(Kind::Lasso).l1(1.0).path(&data, 3, &Solver::new())?;
    /// assert_eq!(path.points[0].x, [0.0, 0.0]);
    /// assert!((path.points[1].l1 - 2.0).abs() < 1e-9 && (path.points[2].x[1] - 1.0).abs() < 1e-6);
    /// # Ok::<(), ipalm::Error>(())
    /// ```
    pub fn path(&self, data: &Dataset<T>, count: usize, solver: &Solver<T>) -> Result<Path<T>> {
        self.path_observed(data, count, solver, &mut |_, _| ControlFlow::Continue(()))
    }

    /// The same, with each outer step of the last point's solve shown to `observer`.
    pub fn path_observed(
        &self,
        data: &Dataset<T>,
        count: usize,
        solver: &Solver<T>,
        observer: Observer<T>,
    ) -> Result<Path<T>> {
        let weight = |top: T, k: usize| {
            self.l1 * (top / self.l1).max(T::ONE).powf(T::count(count - 1 - k) / T::count(count - 1))
        };
        self.walk(data, count, &weight, solver, observer)
    }

    /// The path through these weights and then this model's own, so that several data sets can share one grid.
    pub fn path_through(
        &self,
        data: &Dataset<T>,
        weights: &[T],
        solver: &Solver<T>,
        observer: Observer<T>,
    ) -> Result<Path<T>> {
        if !weights.iter().all(|weight| weight.is_finite())
            || !weights.iter().chain([&self.l1]).is_sorted_by(|a, b| a >= b)
        {
            return Err(Error::invalid("a path's weights", "must be finite and must not rise"));
        }
        self.walk(data, weights.len() + 1, &|_, k| weights[k], solver, observer)
    }

    /// The least weight of ‖x‖₁ at which x = 0, where a [`path`](Self::path) starts. Ties in a piecewise linear loss take a few solves.
    pub fn largest_l1(&self, data: &Dataset<T>, solver: &Solver<T>) -> Result<T> {
        Ok(self.clone().l1(T::ZERO).top(&self.design(data)?, solver)?.0)
    }

    /// `weight` gives the l1 of each point but the last, from the top of the path and the point's place.
    #[inline(never)]
    fn walk(
        &self,
        data: &Dataset<T>,
        count: usize,
        weight: &dyn Fn(T, usize) -> T,
        solver: &Solver<T>,
        observer: Observer<T>,
    ) -> Result<Path<T>> {
        let (began, design) = (Instant::now(), self.design(data)?);
        self.check_path(count, data.matrix().columns())?;
        let mut model = self.on(&design)?;
        model.column_names = data.column_names().unwrap_or_default().to_vec();
        let (top, mut start) = self.top(&design, solver)?;
        let (tolerance, mut context, mut points) = (solver.tolerance_in_use(), solver.context(), Vec::new());
        let scaling_cache = ScalingCache::default();
        let has_squares = matches!(self.kind, Kind::Lasso | Kind::FusedLasso | Kind::SparseGroupLasso);
        let mut reduced =
            has_squares.then(|| Triangle::of(&design.matrix, &design.targets, count - 1)).flatten();
        for k in 0..count - 1 {
            let l1 = weight(top, k);
            let mut solve = |design: &Design<T>, tolerance: T| {
                let solver = solver
                    .after(began.elapsed())
                    .tolerance(tolerance)
                    .warm_start(&start.x[..], &start.multipliers[..]);
                solver.drive(
                    self.clone().l1(l1).on(design)?.problem(),
                    &mut |_| ControlFlow::Continue(()),
                    &mut context,
                    &scaling_cache,
                )
            };
            let on_triangle = |triangle: &Triangle<T>| {
                let (matrix, targets) = (triangle.matrix.clone(), triangle.targets.clone());
                let design = Design {
                    has_rounded_rows: false,
                    matrix,
                    targets,
                    weights: None,
                    features: design.features,
                    narrowed: design.narrowed.clone(),
                };
                let found = solve(&design, T::of(REDUCED_SHARE) * tolerance).ok()?;
                let rounding = triangle.rounding_at(&found.x);
                holds_despite_rounding(found.status, found.error, found.objective, rounding, tolerance)
                    .then_some(found)
            };
            let found = reduced.as_ref().and_then(on_triangle);
            reduced = reduced.filter(|_| found.is_some());
            let mut found = found.map_or_else(|| solve(&design, tolerance), Ok)?;
            if k == 0 && found.x[..design.features].iter().any(|&entry| entry != T::ZERO) {
                // A piecewise linear loss has a tie here, which x = 0 wins if the judge passes it.
                let (at_top, duals) = (self.clone().l1(l1).on(&design)?, &found.certificate.duals);
                if let Some(objective) = passing_objective(at_top.problem(), &start, duals, solver) {
                    (found.x, found.objective) = (start.x.clone(), objective);
                }
            }
            (start.x, start.multipliers) = (found.x.clone(), found.multipliers.clone());
            points.push(PathPoint::new(l1, model.answer(found)));
        }
        let last = solver.after(began.elapsed()).warm_start(start.x, start.multipliers);
        let mut solution =
            last.drive(model.problem(), &mut |step| observer(&model, step), &mut context, &scaling_cache)?;
        solution.seconds = began.elapsed().as_secs_f64();
        let answer = model.answer(solution.clone());
        points.push(PathPoint::new(self.l1, answer.clone()));
        Ok(Path { points, model, solution, answer })
    }

    fn check_path(&self, count: usize, columns: usize) -> Result<()> {
        let most = MOST_POINTS.min(MOST_ENTRIES / columns).max(1);
        let requirement = if self.kind == Kind::BasisPursuit {
            "needs a weight to vary, and basis-pursuit has none".to_owned()
        } else if self.l1 == T::ZERO {
            "falls geometrically, so its last l1 must be above 0".to_owned()
        } else if !(1..=most).contains(&count) {
            let why = if most < MOST_POINTS { format!(", for {columns} columns") } else { String::new() };
            format!("must have from 1 to {most} points{why}")
        } else {
            return Ok(());
        };
        Err(Error::invalid("a path", requirement))
    }
}
