//! `ipalm complexity`.

use crate::experiment::complexity;
use crate::report;
use clap::builder::PossibleValuesParser;

use super::outputs::{ReportFlag, check_outputs};
use super::progress::job_counter;
use super::{Outcome, terminal};

const EXAMPLES: &str = "\
Examples:
  ipalm complexity --report complexity.html
  ipalm complexity apg-convex apg-strongly-convex --seed 7 --json";

/// Measure work against accuracy, and hold it against the paper's bounds.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Complexity {
    /// What to measure [default: all]
    #[arg(value_name = "ID", value_parser = PossibleValuesParser::new(complexity::ids()))]
    ids: Vec<String>,
    /// The seed of the problems and the randomised solvers
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Print one JSON object instead of the tables
    #[arg(long, help_heading = "Output")]
    json: bool,
    #[command(flatten)]
    report: ReportFlag,
}

impl Complexity {
    pub fn run(&self) -> Outcome {
        check_outputs([], &[&self.report.path])?;
        let findings = complexity::Complexity::new().seed(self.seed).only(&self.ids).run(&job_counter()?)?;
        let report = report::complexity(&findings);
        let printed =
            if self.json { terminal::print_json(&findings) } else { terminal::print(&report.to_string()) };
        self.report.write(|| report).and(printed)?;
        Ok(findings.hold())
    }
}
