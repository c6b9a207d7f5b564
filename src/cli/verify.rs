//! `ipalm verify`.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use crate::columns::aligned;
use crate::verify::{self, Claim, Failure, Float, Report, Verdict, Verifier};

use super::outputs::{ReportFlag, check_outputs, write_text};
use super::settings::ThreadsFlag;
use super::verdicts::Verdicts;
use super::{Outcome, terminal};

/// No counter-example or report is anywhere near this long.
const MOST_BYTES: u64 = 16 << 20;

const EXAMPLES: &str = "\
Examples:
  ipalm verify
  ipalm verify proposition-1 lemma-7 --float f64 --seed 7
  ipalm verify lemma-10 --as-printed
  ipalm verify --trials 5000 --shard 1/2 --json > 1.json    (and 2/2 elsewhere)
  ipalm verify --merge 1.json 2.json";

/// Check the paper's claims against this solver.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Verify {
    /// The claims to check [default: all]
    #[arg(value_name = "ID")]
    ids: Vec<String>,
    /// The precisions: f32, f64 or f128, separated by commas [default: all three]
    #[arg(long, value_delimiter = ',')]
    float: Vec<Float>,
    /// The seed that every trial comes from
    #[arg(long, default_value_t = 0, value_name = "N")]
    seed: u64,
    /// The trials of each claim at each precision [default: each claim's own]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=Verifier::MAX_TRIALS as i64))]
    trials: Option<u32>,
    /// Check the paper's own wording where it has an error, which fails
    #[arg(long)]
    as_printed: bool,
    /// Run only share I of N of the trials
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<(usize, usize)>,
    #[command(flatten)]
    threads: ThreadsFlag,

    /// List the claims, and check nothing
    #[arg(long, conflicts_with_all = ["replay", "merge", "report"])]
    list: bool,
    /// Try a saved counter-example again
    #[arg(long, value_name = "FILE", conflicts_with_all = ["ids", "float", "seed", "trials", "shard", "merge"])]
    replay: Option<PathBuf>,
    /// Join the JSON reports of all the shards of one run
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with_all = ["ids", "float", "seed", "trials", "shard", "as_printed"])]
    merge: Vec<PathBuf>,

    /// Print one JSON object instead of the table
    #[arg(long, help_heading = "Output")]
    json: bool,
    /// Print a row for each precision and each inequality, at the end
    #[arg(long, help_heading = "Output", conflicts_with = "json")]
    verbose: bool,
    /// The folder that counter-examples are saved in
    #[arg(long, help_heading = "Output", value_name = "FOLDER", default_value = "counter-examples")]
    save: PathBuf,
    #[command(flatten)]
    report: ReportFlag,
}

fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    let numbers =
        text.split_once('/').and_then(|(index, total)| Some((index.parse().ok()?, total.parse().ok()?)));
    numbers.ok_or("it is not two whole numbers, such as 1/4")
}

pub fn read<Stored>(path: &Path, parse: fn(&str) -> crate::Result<Stored>) -> Outcome<Stored> {
    let attempt = || -> Outcome<Stored> {
        let mut text = String::new();
        if File::open(path)?.take(MOST_BYTES + 1).read_to_string(&mut text)? as u64 > MOST_BYTES {
            return Err(format!("it is past the limit of {} MB", MOST_BYTES >> 20).into());
        }
        Ok(parse(text.trim_start_matches('\u{feff}'))?)
    };
    attempt().map_err(|error| format!("{}: {error}", path.display()).into())
}

/// The ids, without any that is given again.
pub fn first_mentions(ids: &[String]) -> impl Iterator<Item = &String> {
    ids.iter().enumerate().filter(|(place, id)| !ids[..*place].contains(id)).map(|(_, id)| id)
}

/// The path as a shell would have to be given it.
fn quoted(path: &Path) -> String {
    let text = path.display().to_string();
    let is_plain = text.chars().all(|letter| letter.is_alphanumeric() || "/._-".contains(letter));
    if is_plain { text } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

/// How to see a counter-example again, if it was saved.
pub fn replay_hint(saved: &Outcome<PathBuf>) -> String {
    match saved {
        Ok(path) => format!("replay: ipalm verify --replay {}", quoted(path)),
        Err(error) => format!("it could not be saved: {error}"),
    }
}

/// Saves a counter-example.
pub fn keep(folder: &Path, failure: &Failure) -> Outcome<PathBuf> {
    // A merged report comes from a file, so its ids are not trusted to be plain names.
    let claim = failure.claim.replace(|letter: char| !letter.is_ascii_alphanumeric() && letter != '-', "_");
    let wording = if failure.as_printed { "-as-printed" } else { "" };
    let path = folder.join(format!("{claim}{wording}-{}-seed-{}.json", failure.float, failure.seed));
    fs::create_dir_all(folder).map_err(|error| format!("{}: {error}", folder.display()))?;
    write_text(&path, &(failure.to_json() + "\n"))?;
    Ok(path)
}

impl Verify {
    pub fn run(&self) -> Outcome {
        if self.list {
            return self.print_list();
        }
        check_outputs(self.merge.iter().chain(&self.replay), &[&self.report.path])?;
        let report = if let Some(path) = &self.replay {
            let mut stored = read(path, Failure::from_json)?;
            if let Some(reason) = verify::retirement(&stored.claim) {
                terminal::note(
                    "retired",
                    format!("{stored}\n  that claim is retired, so this cannot be replayed: {reason}"),
                );
                return Ok(false);
            }
            stored.as_printed |= self.as_printed;
            let replayed = verify::claim_of(&stored).and_then(|claim| Verifier::replay(&claim, &stored));
            replayed.map_err(|error| format!("{}: {error}", path.display()))?
        } else if self.merge.is_empty() {
            self.check()?
        } else {
            Report::merge(
                self.merge.iter().map(|path| read(path, Report::from_json)).collect::<Outcome<Vec<_>>>()?,
            )?
        };

        let is_fresh = self.replay.is_none() && self.merge.is_empty();
        if self.json {
            terminal::print_json(&report)
        } else if self.verbose || !is_fresh {
            terminal::print(&format!("{report}\n{}\n", tally(&report)))
        } else {
            terminal::print(&format!("\n{}\n", tally(&report)))
        }?;
        report.failures().filter(|_| !is_fresh).for_each(|failure| self.show(failure));
        self.report.write(|| crate::report::verify(&report))?;
        // Only the merged report can say whether too many trials were inconclusive.
        Ok(if report.shard.is_some() { report.failures().next().is_none() } else { report.holds() })
    }

    /// Saves a counter-example, and says how to see it again.
    fn show(&self, failure: &Failure) {
        let replay = replay_hint(&self.replay.clone().map_or_else(|| keep(&self.save, failure), Ok));
        terminal::note("violated", format!("{failure}\n  {replay}"));
    }

    fn claims(&self) -> Outcome<Vec<Claim>> {
        if self.ids.is_empty() {
            return Ok(verify::claims());
        }
        Ok(first_mentions(&self.ids).map(|id| verify::claim(id)).collect::<crate::Result<_>>()?)
    }

    fn check(&self) -> Outcome<Report> {
        self.threads.apply()?;
        let floats: Vec<Float> = Float::ALL
            .iter()
            .copied()
            .filter(|float| self.float.is_empty() || self.float.contains(float))
            .collect();
        let mut verifier = Verifier::new().seed(self.seed).floats(&floats).as_printed(self.as_printed);
        if let Some(trials) = self.trials {
            verifier = verifier.trials(trials as usize);
        }
        if let Some((index, total)) = self.shard {
            verifier = verifier.shard(index, total)?;
        }
        let claims = self.claims()?;
        let verdicts = Mutex::new(Verdicts::new(&claims, &floats));
        let report = verifier.run_with_progress(&claims, &|outcome| {
            outcome.failure.iter().for_each(|failure| self.show(failure));
            if let (Ok(mut verdicts), false) = (verdicts.lock(), self.json || self.verbose) {
                verdicts.add(outcome);
            }
        });
        if report.claims.is_empty() && self.shard.is_none() {
            return Err(
                "none of these claims is checked at a precision that --float names; try --float f64".into()
            );
        }
        Ok(report)
    }

    fn print_list(&self) -> Outcome {
        let mut claims = self.claims()?;
        let questions = if self.ids.is_empty() { verify::questions() } else { Vec::new() };
        if self.json {
            let rows = |claims: &[Claim]| -> Vec<_> {
                let row = |claim: &Claim| serde_json::json!({"id": claim.id(), "summary": claim.summary(), "misprinted": claim.is_misprinted()});
                claims.iter().map(row).collect()
            };
            terminal::print_json(
                &serde_json::json!({"claims": rows(&claims), "questions": rows(&questions)}),
            )?;
            return Ok(true);
        }
        claims.extend(questions);
        let row = |claim: &Claim| {
            let erratum = if claim.is_misprinted() { " (erratum)" } else { "" };
            vec![claim.id().to_owned(), format!("{}{erratum}", claim.summary())]
        };
        terminal::print(&aligned(claims.iter().map(row).collect(), &[]))?;
        Ok(true)
    }
}

fn tally(report: &Report) -> String {
    let count = |verdict| report.claims.iter().filter(|outcome| outcome.verdict == verdict).count();
    let [holds, violated, inconclusive] =
        [Verdict::Holds, Verdict::Violated, Verdict::Inconclusive].map(count);
    let shard = report.shard.map_or(String::new(), |(index, total)| format!(", shard {index}/{total}"));
    format!("{holds} hold, {violated} violated, {inconclusive} inconclusive (seed {}{shard})", report.seed)
}
