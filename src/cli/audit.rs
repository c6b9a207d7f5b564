//! `ipalm audit`.

use std::path::PathBuf;

use super::input::InputFlags;
use super::outputs::{ReportFlag, check_outputs};
use super::precision::Float;
use super::{Outcome, terminal};
use crate::io::{read_answer, read_steps};
use crate::verify::{Report, RunAudit, Verdict};
use crate::{F128, Real, report};

const EXAMPLES: &str = "\
Example:
  ipalm audit samples.svm run.jsonl --model basis-pursuit";

/// Check the paper's results on a run of Algorithm 1 that came from any program.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true, args_override_self = true)]
pub struct Audit {
    /// The problem, as for `ipalm solve`
    file: PathBuf,
    /// A line of JSON for each step, with `beta`, `x` and `multipliers` in all their digits
    trace: PathBuf,
    /// The answer that the run started from [default: zero]
    #[arg(long, value_name = "FILE")]
    warm_start: Option<PathBuf>,
    /// The precision that the run was in
    #[arg(long, default_value = "f64")]
    float: Float,
    #[command(flatten)]
    input: InputFlags,
    /// Print one JSON object instead of the table
    #[arg(long, help_heading = "Output")]
    json: bool,
    #[command(flatten)]
    report: ReportFlag,
}

impl Audit {
    pub fn run(&self) -> Outcome {
        check_outputs([&self.file, &self.trace].into_iter().chain(&self.warm_start), &[&self.report.path])?;
        let verdicts = match self.float {
            Float::F32 => self.run_in::<f32>(),
            Float::F64 => self.run_in::<f64>(),
            Float::F128 => self.run_in::<F128>(),
        }?;
        let printed =
            if self.json { terminal::print_json(&verdicts) } else { terminal::print(&verdicts.to_string()) };
        verdicts.failures().for_each(|failure| terminal::note("violated", failure));
        self.report.write(|| report::verify(&verdicts)).and(printed)?;
        Ok(verdicts.claims.iter().all(|own| own.verdict != Verdict::Violated))
    }

    fn run_in<T: Real>(&self) -> Outcome<Report> {
        let model = self.input.model(&self.file, self.input.read::<T>(&self.file)?)?;
        let start = self.warm_start.as_ref().map(|path| read_answer(path, &model)).transpose()?;
        let mut audit = RunAudit::new(&model, start.as_ref())?;
        read_steps(&self.trace, &model, &mut |beta, step| audit.observe(beta, step))?;
        Ok(audit.report())
    }
}
