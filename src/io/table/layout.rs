//! What each column of a table is: b, the weights, a column of A, or left out.

use std::collections::BTreeSet;

use super::header::{Top, are_labels, counts_rows, name, same_name, usual_width};
use super::records::Record;
use super::{DecimalMark, cell};
use crate::io::error::{Parsed, Warnings, quoted, refuse, refuse_at};
use crate::io::labels;

/// What the user has said about the table.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub(crate) target: Option<String>,
    pub(crate) weights: Option<String>,
    pub(crate) ignored: Vec<String>,
    pub(crate) has_header: Option<bool>,
    pub(crate) has_comments: Option<bool>,
    pub(crate) decimal_mark: Option<DecimalMark>,
}

pub(super) struct Layout {
    /// The first row of the sample that holds data.
    pub(super) first_row: usize,
    /// The position of b.
    pub(super) target: usize,
    /// The position of the samples' weights.
    pub(super) weights: Option<usize>,
    /// The positions of A's columns, in order.
    pub(super) features: Vec<usize>,
    /// The positions of ignored columns, and of the row labels that pandas and R write under an empty name.
    skipped: Vec<usize>,
    header: Option<Record>,
    /// Whether a row that starts with `# ` could be a sample, since its first cell is not read.
    doubts_comments: bool,
}

impl Layout {
    pub(super) fn find(sample: &[Record], settings: &Settings, warnings: &mut Warnings) -> Parsed<Self> {
        let Top { header, first_row } =
            Top::find(sample, settings.target.as_deref(), settings.has_header, warnings)?;
        let (header, first, rows) = (header.as_ref(), &sample[first_row], &sample[first_row..]);
        let all = positions(header, rows);
        let find =
            |flag, wanted: &String| find_column(header, &all, wanted).map_err(|fault| fault.within(flag));
        let target = settings.target.as_ref().map(|wanted| find("--target", wanted)).transpose()?;
        let mut skipped: Vec<usize> =
            settings.ignored.iter().map(|wanted| find("--ignore", wanted)).collect::<Parsed<_>>()?;
        let weights = settings.weights.as_ref().map(|wanted| find("--weights", wanted)).transpose()?;
        if weights.is_some() && weights == target {
            return refuse!("--weights and --target name the same column");
        }
        if header.is_none() && settings.has_header.is_none() {
            check_headless(rows, &skipped)?;
        }
        skipped.extend(weights);
        let is_placed = |position: &usize| target == Some(*position) || skipped.contains(position);
        let (labels, rest) = all.split_at(count_labels(header, rows, &all));
        // An unnamed column may be b, or one of A, unless it stands where labels do and holds what they do.
        let is_sure = target.is_some() || first.starts_quoted || are_labels(rows, labels);
        let is_unnamed = |position: &&usize| header.is_some_and(|header| header.cell(**position).is_empty());
        let unsure =
            labels.iter().filter(|_| !is_sure).chain(rest).filter(is_unnamed).find(|at| !is_placed(at));
        if let Some(number) = all.iter().position(|position| Some(position) == unsure).map(|index| index + 1)
        {
            let advice = format!("name it, or give --ignore {number} or --target {number}");
            return refuse_at!(first.line, "column {number} has no name, and may hold row labels; {advice}");
        }
        if !labels.iter().all(is_placed) {
            warnings.add(first.line, "a first column with no name is taken as row labels, and skipped");
        }
        skipped.extend(labels.iter().filter(|&&position| target != Some(position)));

        let is_index = |at| {
            header.is_some_and(|row| ["id", "index"].iter().any(|word| same_name(name(row, at), word)))
                && are_labels(rows, &[at])
        };
        let mut features = all;
        features.retain(|position| !skipped.contains(position));
        if target.is_none() && features.first().is_some_and(|&at| counts_rows(rows, at) || is_index(at)) {
            return refuse_at!(
                first.line,
                "b would be the first column, which counts the rows; choose b with --target, and leave the count out with --ignore"
            );
        }
        let target = target.or(features.first().copied());
        features.retain(|&position| Some(position) != target);
        let (Some(target), false) = (target, features.is_empty()) else {
            return refuse_at!(
                first.line,
                "a table needs a column for b and at least one for A; if this is no table, give --format"
            );
        };
        let doubts_comments = settings.has_comments.is_none() && skipped.contains(&0) && weights != Some(0);
        Ok(Self { first_row, target, weights, features, skipped, header: header.cloned(), doubts_comments })
    }

    /// Refuses a comment that is a whole sample too.
    pub(super) fn check_comment(&self, row: &Record) -> Parsed<()> {
        if self.doubts_comments && self.features.iter().all(|&position| cell::is_value(row.cell(position))) {
            return refuse!("this row is a comment or a sample; give --comments or --no-comments");
        }
        Ok(())
    }

    /// Whether a cell at this position may be filled.
    pub(super) fn expects(&self, position: usize) -> bool {
        self.features.binary_search(&position).is_ok()
            || position == self.target
            || self.skipped.contains(&position)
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

/// The positions of the columns. The top of the table fixes them, so that a stray cell is blamed on its own line.
fn positions(header: Option<&Record>, rows: &[Record]) -> Vec<usize> {
    // Without a header, a hole in the first row shows only against the rows below it.
    let width = usual_width(rows);
    let model = header.or_else(|| rows.iter().find(|row| Some(row.filled().count()) == width));
    let filled: BTreeSet<usize> =
        model.into_iter().chain(rows.first()).flat_map(Record::filled).map(|cell| cell.0).collect();
    filled.into_iter().collect()
}

/// How many columns at the start may only label the rows.
fn count_labels(header: Option<&Record>, rows: &[Record], positions: &[usize]) -> usize {
    match header {
        // R quotes its row numbers, and no other number.
        None => usize::from(
            counts_rows(rows, positions[0]) && rows.iter().all(|row| row.starts_quoted && !row.is_quoted()),
        ),
        // pandas calls its own labels `Unnamed: 0` once it has read them back.
        Some(header) => {
            let is_unnamed = |name: &&str| name.is_empty() || name.starts_with("Unnamed: ");
            positions.iter().map(|&position| header.cell(position)).take_while(is_unnamed).count()
        }
    }
}

/// A first row of words and numbers is a header or a damaged sample, and skipping it would hide which.
fn check_headless(rows: &[Record], skipped: &[usize]) -> Parsed<()> {
    let second = rows[1..].iter().find(|row| !row.is_comment);
    let is_label = |at: usize| second.is_some_and(|row| labels::is_word(row.cell(at)));
    match rows[0]
        .filled()
        .find(|&(at, text)| !cell::is_value(text) && !skipped.contains(&at) && !is_label(at))
    {
        Some((_, word)) => {
            let advice = "if this row is the header, give --header, or name b's column with --target";
            refuse_at!(rows[0].line, "{} is not a number; {advice}", quoted(word))
        }
        None => Ok(()),
    }
}

/// The position of the column with this name, or this number from 1.
fn find_column(header: Option<&Record>, positions: &[usize], wanted: &str) -> Parsed<usize> {
    let names: Vec<&str> = header.iter().flat_map(|row| positions.iter().map(|&at| name(row, at))).collect();
    for matches in [|a, b| a == b, same_name] as [fn(&str, &str) -> bool; 2] {
        match (0..names.len()).filter(|&index| matches(names[index], wanted)).collect::<Vec<_>>()[..] {
            [] => {}
            [only] => return Ok(positions[only]),
            _ => return refuse!("several columns are named {}", quoted(wanted)),
        }
    }
    if let Some(number) = wanted.parse::<usize>().ok().filter(|number| (1..=positions.len()).contains(number))
    {
        return Ok(positions[number - 1]);
    }
    let known = match names.iter().take(12).map(|name| quoted(name)).collect::<Vec<_>>().join(", ") {
        _ if names.is_empty() => {
            format!("there is no header, so give a number from 1 to {}", positions.len())
        }
        list => format!("the header has {list}{}", if names.len() > 12 { ", …" } else { "" }),
    };
    refuse!("{} is not a column: {known}", quoted(wanted))
}
