//! The report of `solve`.

use super::axis::Scale::{Linear, Log};
use super::table::{Cell, Mark, Table, to_digits};
use super::{Plot, Report};
use crate::model::{Answer, Model, Sense};
use crate::real::Real;
use crate::{Status, Step};

/// A longer run keeps every second step, then every fourth, and so on.
const MOST_STEPS: usize = 512;
const MOST_ENTRIES: usize = 100;

#[derive(Clone, Copy, Debug)]
struct Entry {
    index: usize,
    beta: f64,
    epsilon: f64,
    period: u64,
    budget: u64,
    inner_iterations: u64,
    objective: f64,
    infeasibility: f64,
    error: f64,
    seconds: f64,
}

/// Collects a solve's steps for a report, in bounded memory.
///
/// ```
/// use std::ops::ControlFlow;
///
/// use ipalm::model::{Dataset, Kind, Regression};
/// use ipalm::{Matrix, Solver, report::SolveLog};
///
/// let data = Dataset::new(Matrix::from_rows(&[[1.0]; 3])?, vec![1.0, 2.0, 9.0])?;
/// let model = Regression::new(Kind::Lad).build(&data)?;
/// let mut log = SolveLog::default();
/// let solution = Solver::new().solve_observed(model.problem(), |step| {
///     log.record(step);
///     ControlFlow::Continue(())
/// })?;
/// assert!(log.report("a small LAD", &model, &model.answer(solution), 1e-6).html().contains("optimal"));
/// # Ok::<(), ipalm::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct SolveLog {
    entries: Vec<Entry>,
    /// How often the entries have been halved.
    thinnings: u32,
}

impl SolveLog {
    /// Takes in the next step.
    pub fn record<T: Real>(&mut self, step: &Step<T>) {
        if self.entries.len() >= MOST_STEPS {
            self.thinnings += 1;
            self.entries.retain(|entry| entry.index.is_multiple_of(1 << self.thinnings));
        }
        // The latest step is always there, until another follows it.
        self.entries.pop_if(|last| !last.index.is_multiple_of(1 << self.thinnings));
        self.entries.push(Entry {
            index: step.index,
            beta: step.subproblem.beta().to_f64(),
            epsilon: step.epsilon.to_f64(),
            period: step.period,
            budget: step.budget,
            inner_iterations: step.inner_iterations,
            objective: step.objective.to_f64(),
            infeasibility: step.infeasibility.to_f64(),
            error: step.error.to_f64(),
            seconds: step.seconds,
        });
    }

    /// The answer, and the run that led to it as plots and as a table.
    pub fn report<T: Real>(&self, name: &str, model: &Model<T>, answer: &Answer<T>, tolerance: T) -> Report {
        let mut report = Report::new(format!("Solving {name}"));
        report.table(summary(model, answer));
        self.add_run(&mut report, tolerance.to_f64(), &|own| precise(model.objective(T::of(own))));
        if answer.solution.ray.is_none() {
            let x = &answer.solution.x;
            let support = (0..x.len()).filter(|&j| x[j] != T::ZERO).map(|j| (j, x[j].to_f64()));
            add_entries(&mut report, model.column_names(), support.collect(), x.len(), digits::<T>());
        }
        report
    }

    /// `objective` shows a value of the problem's objective in the user's sense.
    fn add_run(&self, report: &mut Report, tolerance: f64, objective: &dyn Fn(f64) -> Cell) {
        if self.entries.is_empty() {
            report.paragraph("The solve ended before its first outer step did, so there is nothing to plot.");
        } else {
            report.heading("The run");
            report.paragraph(
                "The certified error is the smallest tolerance that the best certificate so far would pass. Each outer \
                 step minimises a subproblem with penalty parameter β to within ε. The period is the number of inner \
                 iterations that is sure to halve its gap, and the budget is the most that the step may take. Under the \
                 adaptive schedule, β and ε belong to the rescaled problem, and ε is the gap that the step reached.",
            );
            report.add_plots(self.plots(tolerance));
            let which = if self.thinnings == 0 {
                "Each outer step".into()
            } else {
                format!("One outer step in {}", 1u64 << self.thinnings)
            };
            report.folded_table(format!("{which}, as numbers"), self.steps(objective));
        }
    }

    fn plots(&self, tolerance: f64) -> [Plot; 4] {
        let curve = |across: fn(&Entry) -> f64, up: fn(&Entry) -> f64| {
            self.entries.iter().map(move |at| (across(at), up(at)))
        };
        let progress = |title: &str, label, across: fn(&Entry) -> f64| {
            let mut plot = Plot::new(title, label, ("error", Log))
                .measured("certified error", curve(across, |at| at.error));
            if self.entries.iter().any(|at| at.infeasibility > 0.0) {
                plot = plot.measured("infeasibility", curve(across, |at| at.infeasibility));
            }
            let ends = self.entries.first().into_iter().chain(self.entries.last());
            plot.predicted("tolerance", ends.map(|at| (across(at), tolerance)))
        };
        let (steps, index) = (("outer step", Linear), |at: &Entry| at.index as f64);
        [
            progress("Error by step", steps, index),
            progress("Error by time", ("seconds", Linear), |at| at.seconds),
            Plot::new("The schedule", steps, ("value", Log))
                .measured("penalty parameter β", curve(index, |at| at.beta))
                .measured("inner accuracy ε", curve(index, |at| at.epsilon)),
            Plot::new("Work in each step", steps, ("inner iterations", Log))
                .measured("taken", curve(index, |at| at.inner_iterations as f64))
                .measured("period", curve(index, |at| at.period as f64))
                .predicted("budget", curve(index, |at| at.budget as f64)),
        ]
    }

    fn steps(&self, objective: &dyn Fn(f64) -> Cell) -> Table {
        let mut table = Table::new([
            "step",
            "β",
            "ε",
            "period",
            "budget",
            "taken",
            "objective",
            "infeasibility",
            "certified error",
            "seconds",
        ]);
        for at in &self.entries {
            let mut row = vec![Cell::figure(at.index), Cell::number(at.beta), Cell::number(at.epsilon)];
            row.extend([at.period, at.budget, at.inner_iterations].map(Cell::figure));
            row.push(objective(at.objective));
            row.extend([at.infeasibility, at.error, at.seconds].map(Cell::number));
            table.push(row);
        }
        table
    }
}

fn digits<T: Real>() -> usize {
    if T::NAME == "f32" { 6 } else { 10 }
}

fn precise<T: Real>(value: T) -> Cell {
    Cell::figure(to_digits(value.to_f64(), digits::<T>()))
}

fn summary<T: Real>(model: &Model<T>, answer: &Answer<T>) -> Table {
    let solution = &answer.solution;
    let mut table = Table::new(["result", "value"]);
    let mut row = |name: &str, value: Cell| table.push(vec![name.into(), value]);
    let mark = match solution.status {
        Status::Optimal => Mark::Good,
        Status::Infeasible | Status::Unbounded => Mark::Bad,
        _ => Mark::Unsure,
    };
    row("status", Cell::marked(solution.status, mark));
    if solution.ray.is_none() {
        row("objective", precise(solution.objective));
        let bound = if model.sense() == Sense::Maximize { "upper bound" } else { "lower bound" };
        row(bound, solution.lower_bound.map_or(Cell::figure("none"), precise));
        let sides = solution
            .enclosure
            .map(|side| side.map_or("unproved".into(), |side| to_digits(side.to_f64(), 10)));
        row("enclosure", Cell::figure(sides.join(" to ")));
        row("reach", Cell::number(solution.reach.to_f64()));
        row("certified error", Cell::number(solution.error.to_f64()));
    }
    row("infeasibility", Cell::number(solution.infeasibility.to_f64()));
    answer.intercept.inspect(|&intercept| row("intercept", precise(intercept)));
    answer.offset.inspect(|&offset| row("offset", precise(offset)));
    row("precision", Cell::figure(T::NAME));
    row("inner solver", Cell::figure(solution.inner_solvers.join(", then ")));
    row("outer steps", Cell::figure(solution.outer_iterations));
    row("inner iterations", Cell::figure(solution.inner_iterations));
    row("seconds", Cell::number(solution.seconds));
    table
}

fn add_entries(
    report: &mut Report,
    names: &[String],
    mut support: Vec<(usize, f64)>,
    columns: usize,
    digits: usize,
) {
    support.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
    let mut table = Table::new(["column", "value"]);
    for &(j, value) in support.iter().take(MOST_ENTRIES) {
        let name = names.get(j).map_or_else(|| (j + 1).to_string(), Clone::clone);
        table.push(vec![name.into(), Cell::figure(to_digits(value, digits))]);
    }
    let listed = if support.len() > MOST_ENTRIES {
        format!("the {MOST_ENTRIES} largest")
    } else {
        "largest first".into()
    };
    report.folded_table(
        format!("The solution: {} of {columns} entries are not zero; {listed}", support.len()),
        table,
    );
}
