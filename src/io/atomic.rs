//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;
use tempfile::TempPath;

use super::error::{Fault, FileError};

/// A file that replaces the one at its path only on [`commit`](Self::commit). Dropped, it leaves no trace.
///
/// A device or a pipe cannot be replaced, and is written to directly.
#[derive(Debug)]
pub struct AtomicFile {
    path: PathBuf,
    writer: BufWriter<File>,
    /// Where it is being written, and where it goes once links are followed.
    draft: Option<(TempPath, PathBuf)>,
}

fn failure(path: &Path) -> impl Fn(io::Error) -> FileError {
    move |error| Fault::from(error).within("cannot be written").in_file(path.display())
}

impl AtomicFile {
    /// Fails if the path could not be written, and changes nothing. For use before a long computation.
    pub fn check(path: impl AsRef<Path>) -> Result<(), FileError> {
        // Opening a pipe would wait for its reader, and closing it would end that reader.
        let is_stream = fs::metadata(&path).is_ok_and(|found| !found.is_file() && !found.is_dir());
        if is_stream { Ok(()) } else { Self::create(path).map(drop) }
    }

    /// Starts the file.
    pub fn create(path: impl AsRef<Path>) -> Result<Self, FileError> {
        Self::open(path.as_ref()).map_err(failure(path.as_ref()))
    }

    fn open(path: &Path) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        if existing.is_some() {
            // This also fails on a folder, and on a file that may not be changed.
            let file = File::options().append(true).open(path)?;
            if !file.metadata()?.is_file() {
                return Ok(Self { path: path.into(), writer: BufWriter::new(file), draft: None });
            }
        } else if path.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = target.parent().filter(|folder| folder.is_dir());
        let folder =
            folder.ok_or_else(|| io::Error::new(io::ErrorKind::NotFound, "its folder does not exist"))?;
        let (file, draft) = tempfile::Builder::new()
            .prefix(".ipalm-")
            .make_in(folder, |path| File::create_new(path))?
            .into_parts();
        if let Some(existing) = existing {
            file.set_permissions(existing.permissions())?;
        }
        Ok(Self { path: path.into(), writer: BufWriter::new(file), draft: Some((draft, target)) })
    }

    /// Appends text.
    pub fn write_text(&mut self, text: &str) -> Result<(), FileError> {
        self.writer.write_all(text.as_bytes()).map_err(failure(&self.path))
    }

    /// Appends one line of JSON.
    pub fn write_json(&mut self, record: &impl Serialize) -> Result<(), FileError> {
        serde_json::to_writer(&mut self.writer, record)
            .map_err(io::Error::from)
            .map_err(failure(&self.path))?;
        self.write_text("\n")
    }

    /// Puts the file in its place.
    pub fn commit(mut self) -> Result<(), FileError> {
        let failure = failure(&self.path);
        self.writer.flush().map_err(&failure)?;
        let Some((draft, target)) = self.draft else { return Ok(()) };
        self.writer.get_ref().sync_all().map_err(&failure)?;
        draft.persist(target).map_err(|error| failure(error.error))
    }
}
