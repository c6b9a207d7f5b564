//! The files that the commands write.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use crate::io::AtomicFile;
use crate::report::Report;

use super::Outcome;

/// Not the process's own arguments, which under Python start with the interpreter's.
pub static COMMAND_LINE: OnceLock<Vec<OsString>> = OnceLock::new();

#[derive(clap::Args)]
pub struct ReportFlag {
    /// Write the results as one HTML page with plots
    #[arg(id = "report", long = "report", help_heading = "Output", value_name = "FILE.html")]
    pub path: Option<PathBuf>,
    /// Write each plot of that page as an SVG file in this folder
    #[arg(long, help_heading = "Output", value_name = "FOLDER")]
    plots: Option<PathBuf>,
}

impl ReportFlag {
    /// Writes the report, if one was asked for, with the command line that made it.
    pub fn write(&self, report: impl FnOnce() -> Report) -> Outcome<()> {
        if self.path.is_none() && self.plots.is_none() {
            return Ok(());
        }
        let words = COMMAND_LINE.get().into_iter().flatten().map(|word| word.to_string_lossy());
        let report = report().command(words);
        self.path.iter().try_for_each(|path| write_text(path, &report.html()))?;
        let Some(folder) = &self.plots else { return Ok(()) };
        std::fs::create_dir_all(folder).map_err(|error| format!("{}: {error}", folder.display()))?;
        report.plots().iter().try_for_each(|(name, svg)| write_text(&folder.join(name), svg))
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

/// One spelling for all the paths to a file, which need not exist yet.
fn place(path: &Path) -> std::io::Result<PathBuf> {
    let path = std::path::absolute(path)?;
    let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    Ok(path.canonicalize().ok().or_else(in_folder).unwrap_or(path))
}

/// A long run must not end at a path that cannot be written, or at one that is in use.
pub fn check_outputs<'a>(
    inputs: impl IntoIterator<Item = &'a PathBuf>,
    outputs: &[&Option<PathBuf>],
) -> Outcome<()> {
    let mut taken = inputs.into_iter().map(|path| place(path)).collect::<Result<Vec<_>, _>>()?;
    for path in outputs.iter().copied().flatten() {
        if path == Path::new("-") {
            return Err("`-` is not an output file; --json prints to standard output".into());
        }
        AtomicFile::check(path)?;
        if taken.contains(&place(path)?) && (path.is_file() || !path.exists()) {
            return Err(format!("{} would overwrite the input or another output", path.display()).into());
        }
        taken.push(place(path)?);
    }
    Ok(())
}
