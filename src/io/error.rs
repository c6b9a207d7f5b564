//! What can be wrong with a file, and what is worth a remark.

use std::fmt;

/// The broad cause of a [`FileError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileErrorKind {
    /// The operating system could not open, read or write the file.
    System(std::io::ErrorKind),
    /// The content breaks its format, or can be read in two ways.
    Malformed,
    /// The content is valid, but of a kind that is not solved here, such as an integer program.
    Unsupported,
    /// The content is past one of the limits on size, which `docs/formats.md` lists.
    TooLarge,
}

/// Why a file could not be read or written. It prints as `file, line N: cause`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[error("{file}{}: {cause}", line.map(|line| format!(", line {line}")).unwrap_or_default())]
pub struct FileError {
    /// The file's name.
    pub file: String,
    /// The line, from 1, unless the fault is in the file as a whole.
    pub line: Option<usize>,
    /// The broad cause.
    pub kind: FileErrorKind,
    /// The cause, in words.
    pub cause: String,
}

/// A [`FileError`] that does not know its file's name yet.
pub(super) type Fault = FileError;
pub(super) type Parsed<V> = Result<V, Fault>;

/// The failure of a malformed file, with a cause as `format!` takes it.
macro_rules! refuse {
    ($($cause:tt)*) => { Err($crate::io::error::Fault::malformed(format!($($cause)*))) };
}

/// [`refuse`], on a line other than the one that is being read.
macro_rules! refuse_at {
    ($line:expr, $($cause:tt)*) => { Err($crate::io::error::Fault::malformed(format!($($cause)*)).at($line)) };
}

pub(super) use {refuse, refuse_at};

impl Fault {
    pub(super) fn malformed(cause: impl Into<String>) -> Self {
        Self { file: String::new(), line: None, kind: FileErrorKind::Malformed, cause: cause.into() }
    }

    pub(super) fn unsupported(cause: impl Into<String>) -> Self {
        Self { kind: FileErrorKind::Unsupported, ..Self::malformed(cause) }
    }

    /// The refusal of a variable that is not continuous.
    pub(super) fn discrete(variable: impl fmt::Display) -> Self {
        let advice = "--relax solves the continuous relaxation";
        Self::unsupported(format!("{variable} is an integer or semi-continuous variable; {advice}"))
    }

    pub(super) fn too_large(what: impl fmt::Display, limit: impl fmt::Display) -> Self {
        Self {
            kind: FileErrorKind::TooLarge,
            ..Self::malformed(format!("{what} is past the limit of {limit}"))
        }
    }

    /// Places the fault on a line, unless it has one.
    pub(super) fn at(self, line: usize) -> Self {
        Self { line: self.line.or(Some(line)), ..self }
    }

    /// Puts where in the line it happened before the cause.
    pub(super) fn within(self, place: impl fmt::Display) -> Self {
        Self { cause: format!("{place}: {}", self.cause), ..self }
    }

    pub(super) fn in_file(self, file: impl fmt::Display) -> FileError {
        Self { file: file.to_string(), ..self }
    }
}

impl From<std::io::Error> for Fault {
    fn from(error: std::io::Error) -> Self {
        error.downcast().unwrap_or_else(|error| Self {
            kind: FileErrorKind::System(error.kind()),
            ..Self::malformed(error.to_string())
        })
    }
}

impl From<crate::Error> for Fault {
    fn from(error: crate::Error) -> Self {
        Self::malformed(error.to_string())
    }
}

/// A part of a file that was skipped, or that the format leaves to convention.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// The first line that it concerns.
    pub line: usize,
    /// What was found and what was done.
    pub message: String,
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "line {}: {}", self.line, self.message)
    }
}

/// A file's warnings, each given once however often its cause comes up.
#[derive(Default)]
pub(super) struct Warnings(pub(super) Vec<Warning>);

impl Warnings {
    pub(super) fn add(&mut self, line: usize, message: &str) {
        if self.0.iter().all(|warning| warning.message != message) {
            self.0.push(Warning { line, message: message.into() });
        }
    }
}

/// The user's text for a message: short, and with no control character left to reach a terminal.
pub(super) fn quoted(text: &str) -> String {
    const SHOWN: usize = 40;
    let shown: String =
        text.chars().take(SHOWN).map(|c| if c.is_control() { '\u{fffd}' } else { c }).collect();
    format!("`{shown}{}`", if text.chars().nth(SHOWN).is_some() { "…" } else { "" })
}
