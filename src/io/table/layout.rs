//! Where in a sheet the table stands: its title, its header, its columns and its target.

use super::cell;
use super::records::Record;
use crate::io::error::{Fault, Parsed, Warnings, quoted};

pub(super) struct Layout {
    /// The first row of the sample that holds data.
    pub(super) first_row: usize,
    /// The position of b.
    pub(super) target: usize,
    /// The positions of A's columns, in order.
    pub(super) features: Vec<usize>,
    /// The position of the row labels that pandas and R write under an empty name.
    row_labels: Option<usize>,
    header: Option<Record>,
}

fn name(header: &Record, position: usize) -> &str {
    let text = header.cell(position);
    text.strip_prefix("# ").map_or(text, str::trim)
}

/// Letter case and the kind of space between words do not count.
fn same_name(a: &str, b: &str) -> bool {
    a.to_lowercase().split_whitespace().eq(b.to_lowercase().split_whitespace())
}

fn values(row: &Record) -> usize {
    row.filled().filter(|(_, text)| cell::is_value(text)).count()
}

/// The number of filled cells that most rows with a value have.
fn usual_width(sample: &[Record]) -> Option<usize> {
    let rows = sample.iter().filter(|row| !row.is_comment() && values(row) > 0);
    let widths: Vec<usize> = rows.map(|row| row.filled().count()).collect();
    widths
        .iter()
        .copied()
        .max_by_key(|&width| (widths.iter().filter(|&&other| other == width).count(), width))
}

/// The header's row, if there is one, and the first row of data.
fn find_start(sample: &[Record], target: Option<&str>) -> Parsed<(Option<usize>, usize)> {
    let width = usual_width(sample).ok_or_else(|| Fault::malformed("the file has no row of numbers"))?;
    let is_wide = |row: &Record| row.filled().count() + usize::from(row.cell(0).is_empty()) >= width;
    let names_target = |row: &Record| {
        let named = |target| row.filled().any(|(position, _)| same_name(name(row, position), target));
        target.is_some_and(|target| !cell::is_number(target) && named(target))
    };
    let is_data = |row: &Record| {
        let (values, filled) = (values(row), row.filled().count());
        let starts_with_value = row.filled().next().is_some_and(|(_, text)| cell::is_value(text));
        !row.is_comment()
            && !names_target(row)
            && values > 0
            && (filled >= width || (starts_with_value && filled > 1))
    };
    let first_row =
        sample.iter().position(is_data).ok_or_else(|| Fault::malformed("the table has no data"))?;
    let above = &sample[..first_row];
    let header = above.iter().rposition(|row| is_wide(row) && names_target(row));
    let header = header.or_else(|| above.iter().rposition(is_wide));
    // Below a header there is no title, so a short row with a value is a damaged sample.
    let damaged = header.and_then(|header| (header + 1..first_row).find(|&row| values(&sample[row]) > 0));
    Ok((header, damaged.unwrap_or(first_row)))
}

impl Layout {
    pub(super) fn find(sample: &[Record], target: Option<&str>, warnings: &mut Warnings) -> Parsed<Self> {
        let (header_row, first_row) = find_start(sample, target)?;
        let skipped = (0..first_row).find(|&row| Some(row) != header_row && !sample[row].is_comment());
        if let Some(row) = skipped {
            warnings.add(sample[row].line, "text above the table is skipped");
        }
        let header = header_row.map(|row| &sample[row]);
        let first = &sample[first_row];
        if header.is_none() {
            check_headless(first, warnings)?;
        }

        // The first row fixes the columns too, so that a stray cell further down is blamed on its own line.
        let mut positions: Vec<usize> =
            header.into_iter().chain([first]).flat_map(Record::filled).map(|cell| cell.0).collect();
        positions.sort_unstable();
        positions.dedup();
        if header.is_none() {
            positions = widest_agreed(&sample[first_row..], positions);
        }
        let unnamed = |&position: &usize| header.is_some_and(|header| header.cell(position).is_empty());
        let row_labels = positions.first().copied().filter(unnamed);
        if row_labels.is_some() {
            positions.remove(0);
            warnings
                .add(first.line, "the first column has no name, so it is taken as row labels and skipped");
        }
        if positions.len() < 2 {
            let cause =
                "a table needs a column for b and at least one for A; if this is no table, give --format";
            return Err(Fault::malformed(cause).at(first.line));
        }
        let target =
            positions.remove(target.map_or(Ok(0), |target| find_target(header, &positions, target))?);
        Ok(Self { first_row, target, features: positions, row_labels, header: header.cloned() })
    }

    /// Whether a cell at this position may be filled.
    pub(super) fn expects(&self, position: usize) -> bool {
        position == self.target
            || Some(position) == self.row_labels
            || self.features.binary_search(&position).is_ok()
    }

    pub(super) fn describe(&self, position: usize) -> String {
        match self.header.as_ref().map(|header| name(header, position)) {
            None | Some("") => format!("column {}", position + 1),
            Some(name) => format!("column {}", quoted(name)),
        }
    }

    pub(super) fn feature_names(&self) -> Option<Vec<String>> {
        let header = self.header.as_ref()?;
        Some(self.features.iter().map(|&position| name(header, position).to_owned()).collect())
    }
}

/// Without a header, a hole in the first row shows only against the rows below it.
fn widest_agreed(rows: &[Record], first: Vec<usize>) -> Vec<usize> {
    let width = usual_width(rows).unwrap_or_default();
    match rows.iter().find(|row| row.filled().count() == width) {
        Some(row) if width > first.len() => row.filled().map(|cell| cell.0).collect(),
        _ => first,
    }
}

/// A first row of words and numbers is a header or a damaged sample, and skipping it would hide which.
fn check_headless(first: &Record, warnings: &mut Warnings) -> Parsed<()> {
    if let Some((_, word)) = first.filled().find(|(_, text)| !cell::is_value(text)) {
        let word = quoted(word);
        let cause =
            format!("{word} is not a number; if this row is the header, name b's column with --target");
        return Err(Fault::malformed(cause).at(first.line));
    }
    if first.filled().count() > 2 && first.filled().all(|(position, text)| text.parse() == Ok(position)) {
        warnings.add(first.line, "the row 0, 1, 2, … is read as data; if it is a header, remove it");
    }
    Ok(())
}

/// Which of `positions` holds the target.
fn find_target(header: Option<&Record>, positions: &[usize], target: &str) -> Parsed<usize> {
    let names: Vec<&str> = header.iter().flat_map(|row| positions.iter().map(|&at| name(row, at))).collect();
    for matches in [|a, b| a == b, same_name] as [fn(&str, &str) -> bool; 2] {
        match (0..names.len()).filter(|&index| matches(names[index], target)).collect::<Vec<_>>()[..] {
            [] => {}
            [only] => return Ok(only),
            _ => return Err(Fault::malformed(format!("several columns are named {}", quoted(target)))),
        }
    }
    if let Some(number) = target.parse().ok().filter(|number| (1..=positions.len()).contains(number)) {
        return Ok(number - 1);
    }
    let known = match names.iter().take(12).map(|name| quoted(name)).collect::<Vec<_>>().join(", ") {
        _ if names.is_empty() => {
            format!("there is no header, so give a number from 1 to {}", positions.len())
        }
        list => format!("the header has {list}{}", if names.len() > 12 { ", …" } else { "" }),
    };
    Err(Fault::malformed(format!("--target {} is not a column: {known}", quoted(target))))
}
