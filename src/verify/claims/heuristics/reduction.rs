//! The presolve of a program takes out all that its rules allow, and what it leaves is the same program.

use crate::certificate::{Judge, RayJudge};
use crate::function::{Interval, Piece, Quadratic};
use crate::presolve::Base;
use crate::problem::{Pair, Scalings, Units};
use crate::verify::audit::ledger::Ledger;
use crate::verify::claims::attempt::optimum;
use crate::verify::claims::prelude::*;
use crate::verify::instance::plain::{Plain, Seeded};
use crate::verify::planted::{CLUTTER, Recipe};
use crate::{Matrix, Problem, Solver, Status, Subproblem};

pub(super) fn objective(problem: &Problem<f64>, x: &[f64]) -> Bounded {
    Ledger::new(problem).objective_and_infeasibility(x).0
}

pub(super) fn first_base(problem: &Problem<f64>) -> Base<f64> {
    Base::in_turn(problem, &Units::natural(problem), &Scalings::default(), true)
        .next()
        .expect("a problem is its own base")
}

/// The reduced program has the planted optimum, and its solution leads back to one of the whole program.
pub(super) fn reduction(draw: &mut Draw) -> Checks {
    let families = ["linear", "quadratic", "second-order"];
    let recipe = Recipe { shape: "tiny", octaves: 4, ..Recipe::draw(draw, &families) };
    let kinds: Vec<&str> = (0..4).map(|k| CLUTTER[draw.choice(&format!("clutter{k}"), &CLUTTER)]).collect();
    let sheet = recipe.cluttered(&kinds);
    let model = sheet.model::<f64>()?;
    let (problem, Base { form, .. }) = (model.problem(), first_base(model.problem()));
    let solution = Solver::new().tolerance(1e-10).solve(form.problem())?;
    let entered = form.enter(&Pair { x: sheet.x.clone(), multipliers: vec![0.0; problem.multipliers()] });
    let (value, infeasibility) = Ledger::new(form.problem()).objective_and_infeasibility(&entered.x);
    let mut checks = vec![
        equal(
            "the reduced program has the same optimum",
            value,
            optimum(&sheet).widened(objective(problem, &sheet.x).error()),
        )
        .beside(1.0),
        equal("and the solution is feasible in it", infeasibility, 0.0).beside(1.0),
        fact("it has no ray", solution.ray.is_none()),
    ];
    if solution.status == Status::Optimal {
        let last = Subproblem::new(form.problem(), solution.x.clone(), solution.multipliers.clone(), 1.0)?;
        let Pair { x, multipliers } = form.leave(&solution.x, &solution.multipliers, &last);
        let error = problem.check(&x, Some(&multipliers))?.error;
        checks.push(at_most("its solution leads back to one of the whole", error, 1e-6).unranked());
    }
    Ok(checks)
}

/// Where bounds and single rows show that a program is infeasible, the presolve has the ray.
pub(super) fn clash(draw: &mut Draw) -> Checks {
    let sheet = Recipe::draw(draw, &["big-m"]).unsolvable(true, false, Float::F64);
    assume(!sheet.may_end_at_a_limit, "single rows show it")?;
    let model = sheet.model::<f64>()?;
    let (problem, units) = (model.problem(), Units::natural(model.problem()));
    let judge = Judge::new(problem, units, 1e-6, 1e5);
    let (near, rays) = (judge.upper(problem.origin(), None), RayJudge::new(judge));
    let passes = |ray: Vec<f64>| rays.infeasible(crate::linalg::vector::cast(&ray), &near).is_ok();
    // x ≤ 1 and the row x ≥ 1 + miss, whose terms add up to 2.
    let is_clear = draw.flag("is-clear");
    let miss = 2.0 * 256.0 * f64::EPSILON * if is_clear { 1.25 } else { 0.8 };
    let narrow = Problem::builder(1)
        .regularizer(Interval::at_most([1.0]))
        .constraint(Matrix::identity(1), Interval::at_least([1.0 + miss]))
        .build()?;
    Ok(vec![
        fact("a clash of bounds gives a ray that passes", first_base(problem).ray.is_some_and(passes)),
        fact("a row that is missed by rounding counts as met", first_base(&narrow).ray.is_some() == is_clear),
    ])
}

type Ends = (f64, f64);
type Row = (Vec<(usize, f64)>, Ends);

/// A feasible program in small dyadic numbers, so that its arithmetic is exact and ties are common.
#[derive(Clone, PartialEq)]
struct Small {
    rows: Vec<Row>,
    bounds: Vec<Ends>,
    costs: Vec<f64>,
}

fn scaled((a, b): Ends, factor: f64) -> Ends {
    ((a * factor).min(b * factor), (a * factor).max(b * factor))
}

fn overlap(a: Ends, b: Ends) -> Ends {
    (a.0.max(b.0), a.1.min(b.1))
}

impl Small {
    fn draw(draw: &mut Draw) -> Self {
        let (n, m, mut seeded) =
            (draw.count("columns", 2..=7), draw.count("rows", 1..=6), Seeded::draw(draw));
        let mut pick = |options: &[f64]| options[seeded.count(0..=options.len() - 1)];
        let rooms = [0.0, 1.0, 1.0, 2.0, 4.0, f64::INFINITY, f64::INFINITY];
        let x: Vec<f64> = (0..n).map(|_| pick(&[-1.0, 0.0, 1.0, 2.0])).collect();
        let mut rows: Vec<Row> = Vec::new();
        for _ in 0..m {
            let (multiple, is_copy) = (pick(&[-2.0, 0.5, 1.0]), pick(&[0.0, 0.0, 1.0]) == 1.0);
            let mut entries: Vec<_> = match rows.last().filter(|_| is_copy) {
                Some((last, _)) => last.iter().map(|&(j, entry)| (j, multiple * entry)).collect(),
                None => (0..n).map(|j| (j, pick(&[0.0, 0.0, 0.0, 1.0, -1.0, 2.0]))).collect(),
            };
            entries.retain(|entry| entry.1 != 0.0);
            let at: f64 = entries.iter().map(|&(j, entry)| entry * x[j]).sum();
            rows.push((entries, (at - pick(&rooms), at + pick(&rooms))));
        }
        let bounds = x.iter().map(|x| (x - pick(&rooms), x + pick(&rooms))).collect();
        Self { rows, bounds, costs: (0..n).map(|_| pick(&[-1.0, 0.0, 1.0])).collect() }
    }

    fn of(problem: &Problem<f64>) -> Self {
        let terms = problem.terms();
        let sides = terms.outer.pieces.iter().map(Piece::domain);
        Self {
            rows: Plain::of(&terms.matrix).rows.into_iter().zip(sides).collect(),
            bounds: terms.regularizer.pieces.iter().map(Piece::domain).collect(),
            costs: terms.linear.clone(),
        }
    }

    /// With a ridge on the first `bent[0]` variables, and squares of the last `bent[1]`.
    fn problem(&self, bent: [usize; 2]) -> Result<Problem<f64>> {
        let (n, (rows, sides)): (_, (_, Vec<Ends>)) = (self.costs.len(), self.rows.iter().cloned().unzip());
        let interval = |ends: &[Ends]| {
            let (lower, upper): (Vec<f64>, Vec<f64>) = ends.iter().copied().unzip();
            Interval::new(lower, upper)
        };
        let squares = Matrix::from_triplets(n, n, (n - bent[1]..n).map(|j| (j, j, 1.0)))?;
        Problem::builder(n)
            .smooth(Quadratic::new(squares, self.costs.clone())?)
            .ridge_on_first(bent[0], 1.0)
            .regularizer(interval(&self.bounds)?)
            .constraint(Plain { columns: n, rows }.shipped(), interval(&sides)?)
            .build()
    }

    fn is_fixed(&self, j: usize) -> bool {
        self.bounds[j].0 == self.bounds[j].1
    }

    fn is_used(&self, j: usize) -> bool {
        self.rows.iter().flat_map(|row| &row.0).any(|entry| entry.0 == j)
    }

    /// The row with its fixed variables moved to the sides.
    fn loosened(&self, (entries, sides): &Row) -> Row {
        let (fixed, loose): (Vec<(usize, f64)>, _) = entries.iter().partition(|entry| self.is_fixed(entry.0));
        let taken: f64 = fixed.iter().map(|&(j, entry)| entry * self.bounds[j].0).sum();
        (loose, (sides.0 - taken, sides.1 - taken))
    }

    /// Puts the row into the bounds, if they can take its place.
    fn absorbs(&mut self, row: &Row) -> bool {
        let (entries, sides) = self.loosened(row);
        let parts: Vec<Ends> = entries.iter().map(|&(j, entry)| scaled(self.bounds[j], entry)).collect();
        let (least, most) = parts.iter().fold((0.0, 0.0), |sum, part| (sum.0 + part.0, sum.1 + part.1));
        let is_tight = least == sides.1 || most == sides.0 || entries.len() == 1;
        for (&(j, entry), part) in entries.iter().zip(parts).filter(|_| is_tight) {
            let end = if least == sides.1 { part.0 } else { part.1 };
            let left = if entries.len() == 1 { overlap(part, sides) } else { (end, end) };
            self.bounds[j] = scaled(left, entry.recip());
        }
        is_tight || (sides.0 <= least && most <= sides.1)
    }

    /// `None` if no entry goes.
    fn reduced(&self, is_bent: impl Fn(usize) -> bool) -> Option<Self> {
        let mut left = self.clone();
        for _ in 0..self.rows.len() {
            left.rows = left.rows.clone().into_iter().filter(|row| !left.absorbs(row)).collect();
        }
        for j in 0..self.costs.len() {
            let wanted = if self.costs[j] == 0.0 { 0.0 } else { -self.costs[j] * f64::INFINITY };
            let best = wanted.clamp(left.bounds[j].0, left.bounds[j].1);
            if best.is_finite() && !is_bent(j) && !left.is_used(j) {
                left.bounds[j] = (best, best);
            }
            left.costs[j] *= f64::from(!left.is_fixed(j));
        }
        left.rows = left.rows.iter().map(|row| left.loosened(row)).collect();
        (left.rows != self.rows).then_some(left)
    }

    /// `None` if no row is a multiple of another.
    fn merged(&self) -> Option<Self> {
        let shape = |row: &Row| Vec::from_iter(row.0.iter().map(|&(j, entry)| (j, entry / row.0[0].1)));
        let mut rows: Vec<Row> = Vec::new();
        for row in &self.rows {
            match rows.iter_mut().find(|first| shape(first) == shape(row)) {
                Some(first) => first.1 = overlap(first.1, scaled(row.1, first.0[0].1 / row.0[0].1)),
                None => rows.push(row.clone()),
            }
        }
        (rows != self.rows).then(|| Self { rows, ..self.clone() })
    }

    /// Without the fixed variables that nothing needs. A problem keeps its first.
    fn compacted(&self, is_bent: impl Fn(usize) -> bool) -> Self {
        let is_needed =
            |&j: &usize| j == 0 || !self.is_fixed(j) || self.costs[j] != 0.0 || is_bent(j) || self.is_used(j);
        let kept: Vec<usize> = (0..self.costs.len()).filter(is_needed).collect();
        let moved = |&(j, entry): &(usize, f64)| (kept.partition_point(|&own| own < j), entry);
        Self {
            rows: self.rows.iter().map(|row| (row.0.iter().map(moved).collect(), row.1)).collect(),
            bounds: kept.iter().map(|&j| self.bounds[j]).collect(),
            costs: kept.iter().map(|&j| self.costs[j]).collect(),
        }
    }
}

/// The rules only tighten bounds, so they end at the same program in whatever order they are applied.
pub(super) fn completeness(draw: &mut Draw) -> Checks {
    let (given, bent) = (Small::draw(draw), ["ridges", "squares"].map(|name| draw.count(name, 0..=2)));
    let is_bent = |j: usize| j < bent[0] || j + bent[1] >= given.costs.len();
    let reduced = given.reduced(is_bent);
    let changed = reduced.as_ref().unwrap_or(&given).merged().or(reduced);
    let due = changed.map_or(given.clone(), |changed| changed.compacted(is_bent));
    let found = Small::of(first_base(&given.problem(bent)?).form.problem());
    Ok(vec![fact("the presolve leaves just what its rules do", found == due)])
}
