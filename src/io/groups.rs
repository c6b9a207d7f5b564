//! Files with one group label for each column.

use std::collections::HashMap;
use std::fs::File;
use std::path::Path;

use super::error::{Fault, FileError, Parsed, refuse};
use super::lines::Lines;
use super::{limits, source};

/// Reads group labels, and numbers them from 0 in the order in which they first appear.
///
/// A label is any text. They stand one on each line, or all on one line between commas, semicolons or spaces.
pub fn read_groups(path: impl AsRef<Path>) -> Result<Vec<usize>, FileError> {
    parse(path.as_ref()).map_err(|fault| fault.in_file(path.as_ref().display()))
}

fn parse(path: &Path) -> Parsed<Vec<usize>> {
    let mut labels = Vec::new();
    Lines::new(source::open(Box::new(File::open(path)?))?.0).each(|_, line| {
        if labels.len() == limits::DIMENSION {
            return Err(Fault::too_large("the number of labels", limits::DIMENSION));
        }
        if !line.trim().is_empty() && !line.starts_with('#') {
            labels.push(line.to_owned());
        }
        Ok(())
    })?;
    let labels: Vec<&str> = match &labels[..] {
        [] => return refuse!("the file has no group label"),
        [line] if line.contains([',', ';', '\t']) => line.trim().split([',', ';', '\t']).collect(),
        [line] => line.split_whitespace().collect(),
        lines => lines.iter().map(String::as_str).collect(),
    };
    let mut numbers = HashMap::new();
    let number = |label| {
        let next = numbers.len();
        *numbers.entry(label).or_insert(next)
    };
    Ok(labels.into_iter().map(|label| label.trim().trim_matches('"')).map(number).collect())
}
