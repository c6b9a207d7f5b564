//! `ipalm prove`.

use std::path::PathBuf;

use crate::columns::aligned;
use crate::prove::{self, Statement};
use crate::verify;
use serde::Serialize;

use super::outputs::{check_outputs, write_text};
use super::verify::{first_mentions, keep, read, replay_hint};
use super::{Outcome, terminal};

const EXAMPLES: &str = "\
Examples:
  ipalm prove
  ipalm prove proposition-1-sharp proposition-1-bare --rho 0.7
  ipalm prove --file mine.statement --set N=3 --best c --latex mine.tex
  ipalm prove --file mine.statement --output mine.proof
  ipalm prove --file mine.statement --certificate mine.proof";

const VACUOUS: &str = "its hypotheses leave a goal nothing to say; do they contradict each other?";

/// Decide claims about a step or a whole run, for all convex problems in all dimensions.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Prove {
    /// The claims to decide [default: all that have a proof]
    #[arg(value_name = "ID")]
    ids: Vec<String>,
    /// Decide the statement in this file
    #[arg(long, value_name = "FILE")]
    file: Vec<PathBuf>,
    /// Fix the ratio of the next β to this one, as a decimal or a fraction, and report the worst case
    #[arg(long, value_name = "R", allow_negative_numbers = true)]
    rho: Option<String>,
    /// Fix any parameter in the same way
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
    /// Find this parameter's best value, and prove the statement at a rational number beside it
    #[arg(long, value_name = "NAME", conflicts_with = "certificate")]
    best: Option<String>,
    /// Search for a proof, even where one is stored
    #[arg(long)]
    search: bool,
    /// Check this certificate for one statement, and search for none
    #[arg(long, value_name = "FILE", conflicts_with = "search")]
    certificate: Option<PathBuf>,

    /// Print one JSON object instead of the table
    #[arg(long, help_heading = "Output")]
    json: bool,
    /// Write one statement's certificate to this file
    #[arg(long, help_heading = "Output", value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write one statement and its proof to this file, as LaTeX
    #[arg(long, help_heading = "Output", value_name = "FILE")]
    latex: Option<PathBuf>,
    /// The folder that counter-examples are saved in
    #[arg(long, help_heading = "Output", value_name = "FOLDER", default_value = "counter-examples")]
    save: PathBuf,
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(name, value)| (name.trim().into(), value.trim().into())).ok_or("it has no `=`")
}

#[derive(Default, Serialize)]
struct Row {
    id: String,
    verdict: &'static str,
    /// Only with a fixed parameter, and then null if none was found.
    #[serde(skip_serializing_if = "Option::is_none")]
    worst_case: Option<Option<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    best: Option<Best>,
    #[serde(skip_serializing_if = "Option::is_none")]
    certificate: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    counter_example: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    formulas: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
}

#[derive(Serialize)]
struct Best {
    estimate: f64,
    value: String,
}

impl Prove {
    pub fn run(&self) -> Outcome {
        let statements = self.statements()?;
        let is_for_one = self.best.is_some()
            || [&self.certificate, &self.output, &self.latex].iter().any(|path| path.is_some());
        if statements.len() != 1 && is_for_one {
            return Err("--best, --certificate, --output and --latex are for exactly one statement".into());
        }
        check_outputs(self.file.iter().chain(&self.certificate), &[&self.output, &self.latex])?;
        let rows: Vec<Row> =
            statements.into_iter().map(|statement| self.decide(statement)).collect::<Outcome<_>>()?;
        if self.json {
            terminal::print_json(&serde_json::json!({"claims": rows}))?;
        } else {
            terminal::print(&self.table(&rows))?;
        }
        Ok(rows.iter().all(|row| row.verdict == "proved"))
    }

    fn fixes(&self) -> bool {
        self.rho.is_some() || !self.set.is_empty()
    }

    fn statements(&self) -> Outcome<Vec<Statement>> {
        let fixed = |statement: &Statement| {
            let at_rho =
                self.rho.as_ref().map_or_else(|| Ok(statement.clone()), |rho| statement.at_rho(rho))?;
            self.set.iter().try_fold(at_rho, |statement, (name, value)| statement.fix(name, value))
        };
        if self.ids.is_empty() && self.file.is_empty() {
            let proved =
                prove::statements().iter().filter(|statement| statement.stored_certificate().is_some());
            let in_range =
                |statement| fixed(statement).inspect_err(|error| terminal::note("left out", error)).ok();
            let left = Some(Vec::from_iter(proved.filter_map(in_range))).filter(|left| !left.is_empty());
            return Ok(left.ok_or("what is fixed is in the range of no statement")?);
        }
        let named = first_mentions(&self.ids).map(|id| Ok(prove::statement(id)?.clone()));
        let all = named.chain(self.file.iter().map(|path| read(path, Statement::parse)));
        all.map(|statement| Ok(fixed(&statement?)?)).collect()
    }

    fn decide(&self, mut statement: Statement) -> Outcome<Row> {
        let mut row = Row { id: statement.name().to_owned(), verdict: "undecided", ..Row::default() };
        let proof = if let Some(name) = &self.best {
            let best = statement.best(name)?;
            (statement, row.best) =
                (best.statement, Some(Best { estimate: best.estimate, value: best.value }));
            best.proof
        } else if let Some(path) = &self.certificate {
            let rejected =
                |error| crate::Error::invalid(format!("{} is rejected:", path.display()), format!("{error}"));
            statement.check(&read(path, |text| Ok(text.to_owned()))?).map_err(rejected)
        } else {
            statement.attempt(self.search)
        };
        row.worst_case = self.fixes().then(|| statement.worst_case());
        match proof {
            Ok(proof) => {
                row.verdict = if statement.is_vacuous() { "vacuous" } else { "proved" };
                row.reason = (row.verdict == "vacuous").then(|| VACUOUS.into());
                self.latex.iter().try_for_each(|path| write_text(path, &statement.latex(&proof)))?;
                self.output.iter().try_for_each(|path| write_text(path, &proof.to_string()))?;
                row.certificate = Some(proof.to_string());
            }
            Err(doubt) => match verify::refute(&statement) {
                Some(failure) => {
                    self.certificate.iter().for_each(|_| terminal::note("rejected", &doubt));
                    self.refuted(&mut row, &failure);
                }
                None => row.reason = Some(doubt.to_string()),
            },
        }
        row.reason.iter().for_each(|reason| terminal::note(row.verdict, format!("{}: {reason}", row.id)));
        Ok(row)
    }

    fn refuted(&self, row: &mut Row, failure: &verify::Failure) {
        let saved = keep(&self.save, failure);
        let replay = replay_hint(&saved);
        (row.verdict, row.formulas) = ("refuted", verify::formulas_of(failure));
        row.counter_example = saved.ok().map(|path| path.display().to_string());
        let lines = [&[row.id.clone(), failure.evidence.clone()][..], &row.formulas, &[replay]].concat();
        terminal::note("refuted", lines.join("\n  "));
    }

    fn table(&self, rows: &[Row]) -> String {
        let worst = |found: Option<f64>| match found {
            Some(ratio) if ratio < 1e4 => format!("{ratio:.4}"),
            Some(ratio) => format!("{ratio:.4e}"),
            None => "-".to_owned(),
        };
        let line = |row: &Row| {
            let best = self.best.iter().zip(&row.best).map(|(name, best)| {
                format!(" at {name} = {}; the best is about {}", best.value, best.estimate as f32)
            });
            vec![
                row.id.clone(),
                best.fold(row.verdict.into(), |text, best| text + &best),
                row.worst_case.map(worst).unwrap_or_default(),
            ]
        };
        let header = ["claim", "verdict", if self.fixes() { "worst case" } else { "" }].map(String::from);
        aligned([header.to_vec()].into_iter().chain(rows.iter().map(line)).collect(), &[2])
    }
}
