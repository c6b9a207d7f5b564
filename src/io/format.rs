//! Which format a file is in.

use std::fmt;
use std::str::FromStr;

use super::{labels, lp};
use crate::error::Error;

/// A format of problem files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// LIBSVM or SVMlight: a label and `index:value` pairs on each line.
    Libsvm,
    /// A table, separated by commas, semicolons, tabs, bars or spaces.
    Csv,
    /// MPS or QPS, free or fixed.
    Mps,
    /// SDPA's sparse format.
    Sdpa,
    /// CPLEX's LP format.
    Lp,
    /// The Conic Benchmark Format.
    Cbf,
}

impl Format {
    /// What the start of the text shows plainly; failing that the name; failing that the likelier guess.
    pub(super) fn detect(name: &str, head: &str) -> Self {
        let lines: Vec<Vec<&str>> = head
            .split(['\n', '\r'])
            .map(str::trim)
            .filter(|line| !line.is_empty() && !line.starts_with(['#', '*', '$', '\\']))
            .take(40)
            .map(|line| line.split_whitespace().take(8).collect())
            .collect();
        let name = name.to_lowercase();
        let bare =
            [".gz", ".bz2", ".xz", ".zip"].iter().find_map(|end| name.strip_suffix(end)).unwrap_or(&name);
        let named = bare.rsplit_once('.').and_then(|(_, extension)| extension.parse().ok());
        if named != Some(Self::Csv) && starts_like_lp(&lines) {
            return Self::Lp;
        }
        if named != Some(Self::Csv) && lines.first().is_some_and(|words| words[..] == ["VER"]) {
            return Self::Cbf;
        }
        let is_section = |words: &Vec<&str>| {
            words[0].eq_ignore_ascii_case("ROWS")
                && words.get(1).is_none_or(|word| word.starts_with(['*', '$']))
        };
        if lines.iter().any(is_section) {
            return Self::Mps;
        }
        let is_libsvm =
            |words: &Vec<&str>| is_number(words[0]) && words.get(1).is_some_and(|word| is_pair(word));
        if lines.first().is_some_and(is_libsvm) {
            return Self::Libsvm;
        }
        let has_word_label =
            |words: &Vec<&str>| labels::is_word(words[0]) && words[1..].iter().all(|word| is_pair(word));
        match named {
            Some(format) => format,
            None if lines.iter().any(is_libsvm) => Self::Libsvm,
            None if lines.iter().all(has_word_label) && lines.iter().any(|words| words.len() > 1) => {
                Self::Libsvm
            }
            None if starts_like_sdpa(&lines) => Self::Sdpa,
            None => Self::Csv,
        }
    }
}

fn is_number(word: &str) -> bool {
    word.parse::<f64>().is_ok()
}

fn is_pair(word: &str) -> bool {
    word.split_once(':').is_some_and(|(index, _)| index == "qid" || index.parse::<u64>().is_ok())
}

/// A sense, and then a label, a sign on its own or a section. A table with a column `min` goes on in numbers.
fn starts_like_lp(lines: &[Vec<&str>]) -> bool {
    let is_telling = |word: &&str| {
        word.ends_with(':')
            || ["+", "subject", "st", "s.t.", "end"].iter().any(|sign| sign.eq_ignore_ascii_case(word))
    };
    lines.first().is_some_and(|words| lp::sense(words[0].trim_end_matches(':')).is_some())
        && lines.iter().flatten().any(is_telling)
        && (lines.len() == 1 || !lines[1..].iter().flatten().all(|word| is_number(word)))
}

/// Two lines with one count each, and more to follow.
fn starts_like_sdpa(lines: &[Vec<&str>]) -> bool {
    let mut lines = lines.iter().skip_while(|words| words[0].starts_with('"'));
    let is_count = |words: &&Vec<&str>| {
        let count = words[0].split('=').next().unwrap_or_default();
        count.parse::<u64>().is_ok()
            && words
                .get(1)
                .is_none_or(|word| !word.starts_with(|c: char| c.is_ascii_digit() || "+-.,;|".contains(c)))
    };
    lines.by_ref().take(2).filter(is_count).count() == 2
        && lines.any(|words| words.len() > 1 || words[0].contains(','))
}

impl FromStr for Format {
    type Err = Error;

    /// Takes a format's name, or one of its file extensions.
    fn from_str(name: &str) -> Result<Self, Error> {
        match name.to_lowercase().as_str() {
            "libsvm" | "svm" | "svmlight" => Ok(Self::Libsvm),
            "csv" | "tsv" => Ok(Self::Csv),
            "mps" | "qps" => Ok(Self::Mps),
            "sdpa" | "dat-s" => Ok(Self::Sdpa),
            "lp" => Ok(Self::Lp),
            "cbf" => Ok(Self::Cbf),
            _ => Err(Error::invalid("the format", "must be libsvm, csv, mps, lp, sdpa or cbf")),
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Libsvm => "LIBSVM",
            Self::Csv => "CSV",
            Self::Mps => "MPS",
            Self::Sdpa => "SDPA",
            Self::Lp => "LP",
            Self::Cbf => "CBF",
        })
    }
}
