//! `ipalm check`.

use std::path::PathBuf;
use std::time::Duration;

use crate::io::{CheckRecord, read_answer};
use crate::{F128, Real, Solver};

use super::input::InputFlags;
use super::precision::Float;
use super::progress::interrupt_flag;
use super::settings::{JudgeFlags, ThreadsFlag, seconds, with};
use super::{Outcome, summary, terminal};

const EXAMPLES: &str = "\
Examples:
  ipalm check plan.mps highs.sol
  ipalm check sales.csv fit.json --model lad --target revenue --tol 1e-9 --json";

/// Judge a stored answer, ours or anyone's, and say how many of its digits are proved.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true, args_override_self = true)]
pub struct Check {
    /// The problem, as for `ipalm solve`
    file: PathBuf,
    /// A JSON object with `x` and perhaps `multipliers` or `ray`, or a solution file of HiGHS or Gurobi
    answer: PathBuf,
    #[command(flatten)]
    judge: JudgeFlags,
    /// The seconds that it may take to correct the last digits, and to propose multipliers where the answer has none
    #[arg(long, value_name = "S", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// The precision at which both files are read
    #[arg(long, default_value = "f64")]
    float: Float,
    #[command(flatten)]
    threads: ThreadsFlag,
    /// Print one JSON object instead of the table
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: InputFlags,
}

impl Check {
    pub fn run(&self) -> Outcome {
        self.threads.apply()?;
        match self.float {
            Float::F32 => self.run_in::<f32>(),
            Float::F64 => self.run_in::<f64>(),
            Float::F128 => self.run_in::<F128>(),
        }
    }

    fn run_in<T: Real>(&self) -> Outcome {
        let model = self.input.model(&self.file, self.input.read::<T>(&self.file)?)?;
        let answer = read_answer(&self.answer, &model)?;
        let solver = with(self.judge.apply(Solver::new()), self.time_limit, Solver::time_limit);
        let check = model.check(&solver.interrupt(interrupt_flag()?), &answer)?;
        if self.json {
            terminal::print_json(&CheckRecord::new(&check))
        } else {
            terminal::print(&summary::check(&check))
        }?;
        Ok(check.status.is_solved())
    }
}
