//! The one way in to all the formats.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::error::{Fault, FileError, Parsed, Warning, Warnings, refuse};
use super::lines::Lines;
use super::packing::Stream;
use super::source::HEAD_BYTES;
use super::{DecimalMark, Format, cbf, libsvm, lp, mps, sdpa, source, table};
use crate::model::{ConeProgram, Dataset, Program, SemidefiniteProgram, Sense};
use crate::real::Real;

/// What a problem file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Content<T> {
    /// Samples, from LIBSVM or CSV, which still need a model.
    Data(Dataset<T>),
    /// A program, from MPS, QPS or LP.
    Program(Box<Program<T>>),
    /// A semidefinite program, from SDPA.
    Semidefinite(SemidefiniteProgram<T>),
    /// A cone program, from CBF.
    Cone(Box<ConeProgram<T>>),
}

/// A file that has been read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Input<T> {
    /// What it holds.
    pub content: Content<T>,
    /// The format that it was read in.
    pub format: Format,
    /// What was skipped, and what the format left to convention.
    pub warnings: Vec<Warning>,
}

/// Reads problem files. Format, packing and encoding are told from the file itself.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Reader {
    format: Option<Format>,
    table: table::Settings,
    relax: bool,
    sense: Option<Sense>,
    signs_in_names: Option<bool>,
}

impl Reader {
    /// A reader with no setting made.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads in this format, whatever the file looks like.
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// The column of a table that holds b, by its name or its number from 1. The first by default.
    pub fn target(mut self, column: impl Into<String>) -> Self {
        self.table.target = Some(column.into());
        self
    }

    /// The column of a table that holds the samples' weights, given as for [`target`](Self::target).
    pub fn weights(mut self, column: impl Into<String>) -> Self {
        self.table.weights = Some(column.into());
        self
    }

    /// Leaves out one more column of a table, such as names or remarks, given as for [`target`](Self::target).
    pub fn ignore(mut self, column: impl Into<String>) -> Self {
        self.table.ignored.push(column.into());
        self
    }

    /// The decimal mark of a table whose numbers do not show it.
    pub fn decimal_mark(mut self, mark: DecimalMark) -> Self {
        self.table.decimal_mark = Some(mark);
        self
    }

    /// Whether a table's first row holds names, where the file does not show it.
    pub fn header(mut self, has_header: bool) -> Self {
        self.table.has_header = Some(has_header);
        self
    }

    /// Whether a table's rows that start with `# ` are comments, where they could be samples too.
    pub fn comments(mut self, has_comments: bool) -> Self {
        self.table.has_comments = Some(has_comments);
        self
    }

    /// Whether a word such as `a-b` or `m²` in an LP file is one name, where the file does not show it.
    pub fn signs_in_names(self, are_in_names: bool) -> Self {
        Self { signs_in_names: Some(are_in_names), ..self }
    }

    /// A program's sense, whatever its file says.
    pub fn sense(self, sense: Sense) -> Self {
        Self { sense: Some(sense), ..self }
    }

    /// Whether integer variables are taken as continuous, and limits on rank dropped, instead of being refused.
    pub fn relax(self, relax: bool) -> Self {
        Self { relax, ..self }
    }

    /// Reads the file at `path`, or standard input if that is `-`.
    pub fn read<T: Real>(&self, path: impl AsRef<Path>) -> Result<Input<T>, FileError> {
        let path = path.as_ref();
        if path == Path::new("-") {
            return self.read_from("standard input", std::io::stdin().lock());
        }
        let file = File::open(path).map_err(|error| Fault::from(error).in_file(path.display()))?;
        self.read_from(&path.to_string_lossy(), file)
    }

    /// Reads from any source of bytes. `name` appears in errors, and its extension hints at the format.
    pub fn read_from<T: Real>(&self, name: &str, mut bytes: impl Read) -> Result<Input<T>, FileError> {
        self.parse(name, Box::new(&mut bytes)).map_err(|fault| fault.in_file(name))
    }

    fn parse<T: Real>(&self, name: &str, bytes: Stream<'_>) -> Parsed<Input<T>> {
        let (text, head, inner_name) = source::open(bytes)?;
        let name = inner_name.as_deref().unwrap_or(name);
        if head.len() < HEAD_BYTES && head.trim_ascii().is_empty() {
            return refuse!("the file is empty");
        }
        let format = self.format.unwrap_or_else(|| Format::detect(name, &String::from_utf8_lossy(&head)));
        let (table, is_table) = (&self.table, format == Format::Csv);
        let names_column = table.target.is_some() || table.weights.is_some() || !table.ignored.is_empty();
        let misplaced = |flags: &str| refuse!("{flags}, but this is {format}");
        if !is_table && (names_column || table.has_header.is_some()) {
            return misplaced("--target, --ignore, --weights, --header and --no-header are for tables");
        } else if self.sense.is_some() && (is_table || format == Format::Libsvm) {
            return misplaced("--maximize and --minimize are for programs");
        }
        let (lines, mut warnings) = (Lines::new(text), Warnings::default());
        let mut content = match format {
            Format::Libsvm => Content::Data(libsvm::read(lines, &mut warnings)?),
            Format::Csv => Content::Data(table::read(lines, table, &mut warnings)?),
            Format::Mps => {
                Content::Program(Box::new(mps::read(lines, self.relax, self.sense, &mut warnings)?))
            }
            Format::Lp => {
                Content::Program(Box::new(lp::read(lines, self.relax, self.signs_in_names, &mut warnings)?))
            }
            Format::Sdpa => Content::Semidefinite(sdpa::read(lines, self.relax)?),
            Format::Cbf => Content::Cone(Box::new(cbf::read(lines, self.relax)?)),
        };
        match (&mut content, self.sense) {
            (Content::Program(program), Some(sense)) => program.sense = sense,
            (Content::Semidefinite(program), Some(sense)) => program.sense = sense,
            (Content::Cone(program), Some(sense)) => program.sense = sense,
            _ => {}
        }
        Ok(Input { content, format, warnings: warnings.0 })
    }
}
