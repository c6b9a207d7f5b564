//! The `--report` flag that the commands share, and the progress of an experiment.

use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use ipalm::io::AtomicFile;
use ipalm::report::Report;

use crate::{Outcome, terminal};

#[derive(clap::Args)]
pub struct ReportFlag {
    /// Write the results as one HTML page with plots
    #[arg(long = "report", help_heading = "Output", value_name = "FILE.html")]
    pub path: Option<PathBuf>,
}

impl ReportFlag {
    /// Fails now on a path that could not be written at the end.
    pub fn check(&self) -> Outcome<()> {
        crate::solve::check_outputs(None, [&self.path])
    }

    /// Writes the report, if one was asked for, with the command line that made it.
    pub fn write(&self, report: impl FnOnce() -> Report) -> Outcome<()> {
        let Some(path) = &self.path else { return Ok(()) };
        let arguments = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned());
        write_text(path, &report().command(std::iter::once("ipalm".to_owned()).chain(arguments)).html())
    }
}

pub fn write_text(path: &Path, text: &str) -> Outcome<()> {
    let mut file = AtomicFile::create(path)?;
    file.write_text(text)?;
    Ok(file.commit()?)
}

/// The last part of a path, as a report names a file.
pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().replace(char::is_control, " ")
}

/// Shows finished jobs on standard error: as a bar on a terminal, and otherwise a line for each.
pub fn job_counter() -> Outcome<impl Fn(usize, usize, &str) + Sync> {
    let style = ProgressStyle::with_template("{elapsed:>4} {bar:20} {wide_msg}")?;
    let bar = ProgressBar::new(1).with_style(style).with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(crate::progress::TICK);
    }
    Ok(move |done: usize, total: usize, job: &str| {
        if bar.is_hidden() {
            terminal::note(&format!("{done} of {total}"), job);
        }
        bar.set_length(total as u64);
        bar.set_position(done as u64);
        bar.set_message(format!("{done} of {total}, after {job}"));
    })
}
