//! Which row of a sheet holds the names, and where its data starts.

use std::collections::HashSet;

use super::cell;
use super::records::Record;
use crate::io::error::{Fault, Parsed, Warnings, refuse_at};

/// The top of a table.
pub(super) struct Top {
    /// The names, each at its column's position.
    pub(super) header: Option<Record>,
    /// The first row of the sample that holds data.
    pub(super) first_row: usize,
}

pub(super) fn name(header: &Record, position: usize) -> &str {
    let text = header.cell(position);
    text.strip_prefix("# ").map_or(text, str::trim)
}

/// Letter case and the kind of space between words do not count.
pub(super) fn same_name(a: &str, b: &str) -> bool {
    a.to_lowercase().split_whitespace().eq(b.to_lowercase().split_whitespace())
}

/// Whether one of the row's cells is the `target`, given by name.
fn has_name(row: &Record, target: Option<&str>) -> bool {
    let named = |target| row.filled().any(|(position, _)| same_name(name(row, position), target));
    target.is_some_and(|target| !cell::is_number(target) && named(target))
}

fn values(row: &Record) -> usize {
    row.filled().filter(|(_, text)| cell::is_value(text)).count()
}

/// The number of filled cells that most rows with a value have.
pub(super) fn usual_width(sample: &[Record]) -> Option<usize> {
    let widths: Vec<usize> =
        data(sample).filter(|row| values(row) > 0).map(|row| row.filled().count()).collect();
    let count = |width: usize| widths.iter().filter(|&&other| other == width).count();
    widths.iter().copied().max_by_key(|&width| (count(width), width))
}

/// The header's row, if there is one, and the first row of data.
fn find_start(sample: &[Record], target: Option<&str>) -> Parsed<(Option<usize>, usize)> {
    let width = usual_width(sample).ok_or_else(|| Fault::malformed("the file has no row of numbers"))?;
    let last = data(sample).filter(|row| row.filled().count() == width).last().unwrap_or(&sample[0]);
    let end = |row: &Record| row.filled().last().map(|(position, _)| position);
    // Some columns may have no name.
    let is_wide =
        |row: &Record| row.filled().count() >= width || (row.filled().count() > 1 && end(row) == end(last));
    // `inf` and `NA` are names too, in a row that has no number and that names a column of numbers.
    let names_numbers = |(at, text): (usize, &str)| !cell::is_value(text) && cell::is_number(last.cell(at));
    let is_names = |row: &Record| {
        row.filled().all(|(_, text)| !cell::is_number(text)) && row.filled().any(names_numbers)
    };
    let names_target = |row: &Record| has_name(row, target);
    let is_data = |row: &Record| {
        let (values, filled) = (values(row), row.filled().count());
        let starts_with_value = row.filled().next().is_some_and(|(_, text)| cell::is_value(text));
        !(row.is_comment || names_target(row) || is_names(row))
            && values > 0
            && (filled >= width || (starts_with_value && filled > 1))
    };
    let first_row =
        sample.iter().position(is_data).ok_or_else(|| Fault::malformed("the table has no data"))?;
    let above = &sample[..first_row];
    let last_wide = |fits: &dyn Fn(&Record) -> bool| above.iter().rposition(|row| is_wide(row) && fits(row));
    // NumPy writes its header as a comment. One that starts with a number is a sample that was put aside.
    let header = last_wide(&names_target)
        .or_else(|| last_wide(&|row| !row.is_comment))
        .or_else(|| last_wide(&|row| !cell::is_number(name(row, 0))));
    // Below a header there is no title, so a short row with a value is a damaged sample.
    let is_damaged = |&row: &usize| !sample[row].is_comment && values(&sample[row]) > 0;
    let damaged = header.and_then(|header| (header + 1..first_row).find(is_damaged));
    Ok((header, damaged.unwrap_or(first_row)))
}

/// The rows that are not comments.
fn data(rows: &[Record]) -> impl Iterator<Item = &Record> + Clone {
    rows.iter().filter(|row| !row.is_comment)
}

/// The row's cells, if all are whole numbers with no sign.
fn counts(row: &Record) -> Option<Vec<u64>> {
    row.filled().map(|(_, text)| text.parse().ok()).collect()
}

/// Whether a row of numbers shows itself to be names: by quotes that only it has, or by the row labels below it.
fn is_numbered_header(row: &Record, below: &[Record]) -> bool {
    // A decimal comma is quoted out of need.
    let is_set_apart = row.is_quoted()
        && (row.separator != b',' || row.filled().all(|(_, text)| !text.contains(',')))
        && !data(below).any(Record::is_quoted);
    let is_from_pandas = row.filled().all(|(position, text)| {
        text.parse::<usize>().is_ok_and(|name| Some(name) == position.checked_sub(1))
    }) && data(below).all(|row| !row.cell(0).is_empty());
    // A first sample that lost a cell would continue the count.
    let is_above_count = is_one_short(row, below)
        && counts_rows(below, 0)
        && counts(row).is_some_and(|names| names.is_sorted())
        && !(row.cell(0) == "0" && below[0].cell(0) == "1");
    data(below).next().is_some() && (is_set_apart || is_from_pandas || is_above_count)
}

/// Whether a first row of numbers looks more like names than the rows below it do: a count, a grid or years.
fn may_be_names(row: &Record, below: &[Record]) -> bool {
    let is_series = |row: &Record| {
        let number = |(_, text): (usize, &str)| text.replace(',', ".").parse().ok();
        let numbers: Vec<f64> = row.filled().filter_map(number).collect();
        let steps: Vec<f64> = numbers.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let is_even = steps.len() > 1 && steps.iter().all(|step| (step - steps[0]).abs() < 1e-9 * steps[0]);
        let is_year = |number: &f64| number.fract() == 0.0 && (1900.0..2100.0).contains(number);
        is_even || numbers == [0.0, 1.0] || (numbers.len() > 1 && numbers.iter().all(is_year))
    };
    let has_fraction = |row: &Record| row.filled().any(|(_, text)| text.contains(['.', ',']));
    let is_whole_above_fractions = counts(row).is_some_and(|numbers| numbers.is_sorted_by(|a, b| a < b))
        && data(below).count() > 2
        && data(below).all(has_fraction);
    // Two samples that are alike by chance are data, but one series among many that are not stands out.
    is_whole_above_fractions
        || (is_series(row)
            && data(below).all(|other| other.filled().ne(row.filled()))
            && 4 * data(below).filter(|row| is_series(row)).count() < data(below).count())
}

/// As the upper row of a header with two levels does.
fn repeats_a_name(row: &Record) -> bool {
    row.filled().any(|(position, name)| name == row.cell(position + 1))
}

/// Whether the row has a name for every column but the first.
fn is_one_short(row: &Record, below: &[Record]) -> bool {
    let names = row.filled().count();
    names > 1
        && !row.is_comment
        && row.filled().all(|(position, _)| position < names)
        && usual_width(below) == Some(names + 1)
}

/// Whether a row that [`is_one_short`] is the header that R and pandas leave above row labels, and no title.
fn is_above_labels(row: &Record, below: &[Record], target: Option<&str>) -> Parsed<bool> {
    let labels: Vec<&str> = data(below).map(|row| row.cell(0)).collect();
    let are_distinct = HashSet::<&&str>::from_iter(&labels).len() == labels.len();
    let numbers: Option<Vec<usize>> = labels.iter().map(|label| whole(label)).collect();
    // A title splits at its spaces, and a phrase that splits elsewhere keeps them.
    let are_names = row.separator != b' ' && row.filled().all(|(_, text)| !text.contains(' '));
    match numbers {
        _ if row.is_quoted() => Ok(true),
        _ if !are_distinct => Ok(false),
        None if labels.iter().all(|label| !cell::is_value(label)) => Ok(true),
        None if !are_names || values(row) > 0 => Ok(false),
        Some(_) if are_names || has_name(row, target) => Ok(true),
        // A filter leaves gaps in the row numbers.
        Some(numbers) if numbers.is_sorted() && numbers[0] <= numbers.len() => Ok(true),
        _ => refuse_at!(
            row.line,
            "this row is a title, or a header with no name for a column of row labels; give --no-header or --header"
        ),
    }
}

fn whole(text: &str) -> Option<usize> {
    text.strip_suffix(".0").unwrap_or(text).parse().ok()
}

/// Whether the column numbers the rows, and they are too many for chance.
pub(super) fn counts_rows(rows: &[Record], position: usize) -> bool {
    let numbers: Option<Vec<usize>> = data(rows).map(|row| whole(row.cell(position))).collect();
    numbers
        .is_some_and(|numbers| numbers.len() > 4 && numbers.is_sorted_by(|a, b| b.checked_sub(*a) == Some(1)))
}

/// Whether these columns tell the rows apart, by words or whole numbers.
pub(super) fn are_labels(rows: &[Record], positions: &[usize]) -> bool {
    let is_label = |text: &&str| whole(text).is_some() || !cell::is_number(text);
    let mut seen = HashSet::new();
    let mut labels = data(rows).map(|row| Vec::from_iter(positions.iter().map(|&at| row.cell(at))));
    labels.all(|label| label.iter().all(is_label) && seen.insert(label))
}

impl Top {
    /// `has_header` is what the user has said, if anything.
    pub(super) fn find(
        sample: &[Record],
        target: Option<&str>,
        has_header: Option<bool>,
        warnings: &mut Warnings,
    ) -> Parsed<Self> {
        let (mut header_row, mut first_row) =
            find_start(sample, target.filter(|_| has_header != Some(false)))?;
        let (first, below) = (&sample[first_row], &sample[first_row + 1..]);
        let above = (0..first_row).rfind(|&row| !sample[row].is_comment);
        let is_told = has_header == Some(true);
        // NumPy's header is a comment, even if its names are numbers.
        let is_below_comment = sample[..first_row]
            .last()
            .is_some_and(|row| row.is_comment && row.filled().count() == first.filled().count());
        if has_header == Some(false) {
            first_row = header_row.take().filter(|&row| !sample[row].is_comment).unwrap_or(first_row);
        } else if let Some(row) = above.filter(|&row| Some(row) > header_row)
            && is_one_short(&sample[row], &sample[first_row..])
            && (is_told || is_above_labels(&sample[row], &sample[first_row..], target)?)
        {
            header_row = Some(row);
        } else if header_row.is_none() && is_told && is_below_comment && !may_be_names(first, below) {
            header_row = Some(first_row - 1);
        } else if (header_row.is_none() && is_numbered_header(first, below))
            || (is_told
                && header_row.is_none_or(|row| repeats_a_name(&sample[row]) && may_be_names(first, below)))
        {
            header_row = Some(first_row);
            first_row = (first_row + 1..sample.len())
                .find(|&row| !sample[row].is_comment)
                .ok_or_else(|| Fault::malformed("the table has no data"))?;
        } else if !is_told
            && header_row.is_none_or(|row| repeats_a_name(&sample[row]))
            && may_be_names(first, below)
        {
            return refuse_at!(first.line, "this row is a sample or a header; give --no-header or --header");
        }
        if let Some(title) = (0..first_row).find(|&row| Some(row) != header_row && !sample[row].is_comment) {
            warnings.add(sample[title].line, "text above the table is skipped");
        }
        let header = header_row.map(|row| &sample[row]).map(|header| {
            if is_one_short(header, &sample[first_row..]) { header.shifted() } else { header.clone() }
        });
        Ok(Self { header, first_row })
    }
}
