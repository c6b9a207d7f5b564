//! `ipalm solve`.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Instant;

use crate::io::{AtomicFile, SolutionRecord, TraceRecord, read_warm_start};
use crate::model::{Model, Path};
use crate::report::{Report, SolveLog};
use crate::verify::{self, Audit};
use crate::{F128, Real, Status, Step};

use super::input::InputFlags;
use super::outputs::{ReportFlag, check_outputs, file_name};
use super::precision::Float;
use super::progress::{Progress, interrupt_flag};
use super::settings::{SolverFlags, ThreadsFlag};
use super::{Outcome, summary, terminal};

const EXAMPLES: &str = "\
Examples:
  ipalm solve samples.svm --model svm --l1 0.001
  ipalm solve sales.csv --model lad --target revenue --output fit.json
  ipalm solve genes.csv --model lasso --intercept --l1 0.5 --path 100 --report path.html
  ipalm solve plan.mps.gz --tol 1e-8 --time-limit 60 --json
  ipalm solve samples.svm --model basis-pursuit --schedule paper --max-outer 20 --trace run.jsonl";

/// Solve a LIBSVM, CSV, MPS, QPS, LP, SDPA or CBF file.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true, args_override_self = true)]
pub struct Solve {
    /// The file, plain or packed with gzip, bzip2, xz or zip; `-` reads standard input
    file: PathBuf,
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    solver: SolverFlags,
    /// The precision at which input is read, the problem solved and output written
    #[arg(long, default_value = "f64")]
    float: Float,
    #[command(flatten)]
    threads: ThreadsFlag,
    /// Start from a solution that --output wrote
    #[arg(long, value_name = "FILE")]
    warm_start: Option<PathBuf>,
    /// Solve at N values of l1, from the least at which x = 0 down to --l1
    #[arg(long, help_heading = "Model", value_name = "N", conflicts_with = "warm_start")]
    path: Option<usize>,
    /// Check the theory on this very run
    #[arg(long)]
    audit: bool,

    /// Print one JSON object instead of the table
    #[arg(long, help_heading = "Output")]
    json: bool,
    /// Write the solution as JSON
    #[arg(long, help_heading = "Output", value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write a line of JSON for each outer iteration
    #[arg(long, help_heading = "Output", value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Put x and the multipliers in each line of the trace
    #[arg(long, help_heading = "Output", requires = "trace")]
    trace_iterates: bool,
    #[command(flatten)]
    report: ReportFlag,
}

/// What `--json` prints.
#[derive(serde::Serialize)]
struct Printed<'a, Record> {
    #[serde(flatten)]
    solution: &'a Record,
    #[serde(skip_serializing_if = "Option::is_none")]
    audit: Option<&'a [verify::Outcome]>,
}

impl Solve {
    pub fn run(&self) -> Outcome {
        check_outputs(
            self.input.groups.iter().chain([&self.file]),
            &[&self.output, &self.trace, &self.report.path],
        )?;
        // Only a later solution may replace the one that the solve starts from.
        check_outputs(&self.warm_start, &[&self.trace, &self.report.path])?;
        self.threads.apply()?;
        match self.float {
            Float::F32 => self.run_in::<f32>(),
            Float::F64 => self.run_in::<f64>(),
            Float::F128 => self.run_in::<F128>(),
        }
    }

    fn run_in<T: Real>(&self) -> Outcome {
        let content = self.input.read::<T>(&self.file)?;
        let (interrupt, progress) =
            (interrupt_flag()?, Progress::new(self.solver.tolerance::<T>().to_f64())?);
        let began = Instant::now();
        let solver = || self.solver.solver(began.elapsed()).interrupt(interrupt.clone());

        let mut trace = self.trace.as_ref().map(AtomicFile::create).transpose()?;
        let mut traced = Ok(());
        let mut audit = self.audit.then(Audit::new);
        let mut log = SolveLog::default();
        let mut observe = |model: &Model<T>, step: &Step<T>| {
            progress.show(step, model.objective(step.objective));
            log.record(step);
            audit.iter_mut().for_each(|audit| audit.observe(step));
            if let (Some(trace), Ok(())) = (&mut trace, &traced) {
                traced = trace.write_json(&TraceRecord::new(model, step, self.trace_iterates));
            }
            ControlFlow::Continue(())
        };
        let (model, mut answer, points, solution) = if let Some(count) = self.path {
            let (regression, data) = self.input.fit(&self.file, content)?;
            let path = regression.path_observed(&data, count, &solver(), &mut observe);
            let Path { points, model, answer, solution, .. } =
                path.map_err(|error| format!("{}: {error}", self.file.display()))?;
            (model, answer, points, solution)
        } else {
            let model = self.input.model(&self.file, content)?;
            let solver = self
                .warm_start
                .iter()
                .try_fold(solver(), |solver, path| read_warm_start(path, &model, solver))?;
            let solution = solver.solve_observed(model.problem(), |step| observe(&model, step))?;
            let answer = model.answer(solution.clone());
            (model, answer, Vec::new(), solution)
        };
        answer.solution.seconds = began.elapsed().as_secs_f64();
        drop(progress);
        audit
            .iter_mut()
            .for_each(|audit| audit.conclude(model.problem(), &solution, self.solver.tolerance()));

        // Each result is given its chance before any failure is reported, so that a full disk loses no other.
        let record = SolutionRecord::new(&model, &answer).with_path(&points);
        let stored = self.output.as_ref().map_or(Ok(()), |path| {
            let mut file = AtomicFile::create(path)?;
            file.write_json(&record)?;
            file.commit()
        });
        let traced = traced.and_then(|()| trace.map_or(Ok(()), AtomicFile::commit));
        let audit = audit.map(|audit| audit.report());
        let reported = self.report.write(|| {
            let report = log.report(&file_name(&self.file), &model, &answer, self.solver.tolerance());
            let report = if points.is_empty() { report } else { report.with_path(&model, &points) };
            audit.iter().fold(report.seed(self.solver.seed), Report::with_audit)
        });
        if self.json {
            terminal::print_json(&Printed {
                solution: &record,
                audit: audit.as_ref().map(|audit| &audit.claims[..]),
            })
        } else {
            let audit = audit.as_ref().map_or(String::new(), |audit| format!("\n{audit}"));
            terminal::print(&(summary::table(&model, &answer) + &summary::path(&points) + &audit))
        }?;
        let violations = audit
            .iter()
            .flat_map(|audit| audit.failures())
            .inspect(|failure| terminal::note("audit", failure))
            .count();
        stored.and(traced)?;
        reported?;
        let mut statuses = points.iter().map(|point| point.status).chain([answer.solution.status]);
        Ok(statuses.all(Status::is_solved) && violations == 0)
    }
}
