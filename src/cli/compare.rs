//! `ipalm compare`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::experiment::compare;
use crate::io::Content;
use crate::model::Kind;
use crate::{Problem, report};

use super::input::InputFlags;
use super::outputs::{ReportFlag, check_outputs, file_name, write_text};
use super::progress::job_counter;
use super::{Outcome, settings, terminal};

const EXAMPLES: &str = "\
Examples:
  ipalm compare --report compare.html
  ipalm compare samples.svm --model svm --l1 0.0001 --normalize-rows --time-limit 5
  ipalm compare samples.svm --model basis-pursuit --plant 50 --csv samples.csv";

const GENERATED_LIMIT: Duration = Duration::from_millis(750);
const FILE_LIMIT: Duration = Duration::from_secs(3);

/// Race IPALM with each inner solver against ASGARD-DL and SMART-CD.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true, args_override_self = true)]
pub struct Compare {
    /// The file [default: the paper's four experiments, on generated data]
    file: Option<PathBuf>,
    /// The seconds for each run; a method's trials take as long again [default: 3, or 0.75 without a file]
    #[arg(long, value_name = "S", value_parser = settings::seconds)]
    time_limit: Option<Duration>,
    /// Replace b by Ax, for a seeded x with K non-zeros; an svm takes its signs
    #[arg(long, value_name = "K", requires = "file")]
    plant: Option<usize>,
    /// The seed of the generated data, the planted x and the randomised methods
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Run each method with this many seeds, and shade what the runs cover
    #[arg(long, value_name = "N", default_value_t = 1)]
    seeds: usize,
    /// Plot the error against this alone
    #[arg(long, value_parser = ["time", "work"])]
    axis: Option<String>,
    #[command(flatten)]
    input: InputFlags,

    /// Print one JSON object instead of the tables
    #[arg(long, help_heading = "Output")]
    json: bool,
    /// Write every sample of every run
    #[arg(long, help_heading = "Output", value_name = "FILE")]
    csv: Option<PathBuf>,
    #[command(flatten)]
    report: ReportFlag,
}

/// What `--json` prints.
#[derive(serde::Serialize)]
struct Printed<'a> {
    version: u32,
    seed: u64,
    races: &'a [compare::Race],
}

impl Compare {
    pub fn run(&self) -> Outcome {
        check_outputs(self.file.iter().chain(&self.input.groups), &[&self.csv, &self.report.path])?;
        let (problems, limit) = match &self.file {
            Some(file) => (vec![self.problem(file)?], FILE_LIMIT),
            None if self.input.is_given() => {
                return Err("the flags under Model and File need a FILE to apply to".into());
            }
            None => (compare::section_seven(self.seed)?, GENERATED_LIMIT),
        };
        let settings = compare::Compare::new()
            .seed(self.seed)
            .seeds(self.seeds)
            .time_limit(self.time_limit.unwrap_or(limit));
        let races = settings.run(&problems, &job_counter()?)?;

        let efforts = [("time", report::Effort::Time), ("work", report::Effort::Work)].into_iter();
        let efforts = efforts.filter(|(name, _)| self.axis.as_ref().is_none_or(|axis| axis == name));
        let report =
            report::compare_against(&races, &Vec::from_iter(efforts.map(|own| own.1))).seed(self.seed);
        let stored = self.csv.as_ref().map_or(Ok(()), |path| write_text(path, &report::compare_csv(&races)));
        let printed = if self.json {
            terminal::print_json(&Printed { version: 1, seed: self.seed, races: &races })
        } else {
            terminal::print(&report.to_string())
        };
        self.report.write(|| report).and(stored).and(printed)?;
        Ok(true)
    }

    fn problem(&self, file: &Path) -> Outcome<(String, Problem<f64>)> {
        let content = match (self.input.read(file)?, self.plant) {
            (content, None) => content,
            (Content::Data(data), Some(nonzeros)) => {
                let data = if self.input.normalize_rows { data.with_normalized_rows() } else { data };
                let planted = compare::plant(&data, nonzeros, self.seed)?;
                Content::Data(if matches!(self.input.model, Some(Kind::Svm | Kind::Logistic)) {
                    compare::labelled(&planted, 0.0, self.seed)?
                } else {
                    planted
                })
            }
            _ => {
                return Err(
                    format!("{} holds a whole program, so it has no b to plant", file.display()).into()
                );
            }
        };
        let model = self.input.model(file, content)?;
        let name =
            self.input.model.map_or_else(|| file_name(file), |kind| format!("{kind} on {}", file_name(file)));
        Ok((name, model.problem().clone()))
    }
}
