//! `ipalm prove`.

use std::path::PathBuf;

use crate::columns::aligned;
use crate::prove::{self, Statement};
use crate::verify;
use serde::Serialize;

use super::outputs::{check_outputs, write_text};
use super::verify::{keep, quoted, read};
use super::{Outcome, terminal};

const EXAMPLES: &str = "\
Examples:
  ipalm prove
  ipalm prove proposition-1-sharp proposition-1-bare --rho 0.7
  ipalm prove --file mine.statement --output mine.proof
  ipalm prove --file mine.statement --certificate mine.proof";

/// Decide one-step claims, for all convex problems in all dimensions.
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
    /// The folder that counter-examples are saved in
    #[arg(long, help_heading = "Output", value_name = "FOLDER", default_value = "counter-examples")]
    save: PathBuf,
}

#[derive(Serialize)]
struct Row {
    id: String,
    verdict: &'static str,
    /// Only with `--rho`, and then null if none was found.
    #[serde(skip_serializing_if = "Option::is_none")]
    worst_case: Option<Option<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    certificate: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    counter_example: Option<String>,
}

impl Prove {
    pub fn run(&self) -> Outcome {
        let statements = self.statements()?;
        if statements.len() != 1 && (self.certificate.is_some() || self.output.is_some()) {
            return Err("--certificate and --output are for exactly one statement".into());
        }
        check_outputs(self.file.iter().chain(&self.certificate), &[&self.output])?;
        let rows: Vec<Row> =
            statements.iter().map(|statement| self.decide(statement)).collect::<Outcome<_>>()?;
        if self.json {
            terminal::print_json(&serde_json::json!({"claims": rows}))?;
        } else {
            terminal::print(&self.table(&rows))?;
        }
        Ok(rows.iter().all(|row| row.verdict == "proved"))
    }

    fn statements(&self) -> Outcome<Vec<Statement>> {
        let at_rho = |statement: &Statement| {
            self.rho.as_ref().map_or_else(|| Ok(statement.clone()), |rho| statement.at_rho(rho))
        };
        if self.ids.is_empty() && self.file.is_empty() {
            let proved =
                prove::statements().iter().filter(|statement| statement.stored_certificate().is_some());
            let in_range =
                |statement| at_rho(statement).inspect_err(|error| terminal::note("left out", error)).ok();
            let left = Some(Vec::from_iter(proved.filter_map(in_range))).filter(|left| !left.is_empty());
            return Ok(left.ok_or("--rho is in the range of no statement")?);
        }
        let first_mentions =
            self.ids.iter().enumerate().filter(|(place, id)| !self.ids[..*place].contains(id));
        let named = first_mentions.map(|(_, id)| Ok(prove::statement(id)?.clone()));
        let all = named.chain(self.file.iter().map(|path| read(path, Statement::parse)));
        all.map(|statement| Ok(at_rho(&statement?)?)).collect()
    }

    fn decide(&self, statement: &Statement) -> Outcome<Row> {
        let proof = match &self.certificate {
            Some(path) => {
                let checked = statement.check(&read(path, |text| Ok(text.to_owned()))?);
                checked
                    .inspect_err(|error| terminal::note("rejected", format!("{}: {error}", path.display())))
                    .ok()
            }
            None if self.search => statement.search(),
            None => statement.prove(),
        };
        let mut row = Row {
            id: statement.name().to_owned(),
            verdict: if proof.is_some() { "proved" } else { "undecided" },
            worst_case: self.rho.as_ref().map(|_| statement.worst_case()),
            certificate: proof.map(|proof| proof.to_string()),
            counter_example: None,
        };
        if let Some(text) = &row.certificate {
            if statement.is_vacuous() {
                row.verdict = "vacuous";
                terminal::note(
                    "vacuous",
                    format!(
                        "{}: its hypotheses force a goal to read 0 <= 0; do they contradict each other?",
                        row.id
                    ),
                );
            }
            self.output.iter().try_for_each(|path| write_text(path, text))?;
        } else if let Some(failure) = verify::refute(statement) {
            let saved = keep(&self.save, &failure);
            let replay = match &saved {
                Ok(path) => format!("replay: ipalm verify --replay {}", quoted(path)),
                Err(error) => format!("it could not be saved: {error}"),
            };
            terminal::note("refuted", format!("{}\n  {}\n  {replay}", row.id, failure.evidence));
            (row.verdict, row.counter_example) =
                ("refuted", saved.ok().map(|path| path.display().to_string()));
        }
        Ok(row)
    }

    fn table(&self, rows: &[Row]) -> String {
        let worst = |found: Option<f64>| match found {
            Some(ratio) if ratio < 1e4 => format!("{ratio:.4}"),
            Some(ratio) => format!("{ratio:.4e}"),
            None => "-".to_owned(),
        };
        let line = |row: &Row| {
            vec![row.id.clone(), row.verdict.into(), row.worst_case.map(worst).unwrap_or_default()]
        };
        let header =
            ["claim", "verdict", if self.rho.is_some() { "worst case" } else { "" }].map(String::from);
        aligned([header.to_vec()].into_iter().chain(rows.iter().map(line)).collect(), &[2])
    }
}
