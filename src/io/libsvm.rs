//! LIBSVM files, streamed straight into compressed rows.

use super::error::{Fault, Parsed, Warnings, quoted, refuse};
use super::labels::Targets;
use super::lines::Lines;
use super::{limits, number};
use crate::linalg::Matrix;
use crate::model::Dataset;
use crate::real::Real;

#[derive(Default)]
struct Rows<T> {
    targets: Targets<T>,
    starts: Vec<usize>,
    indices: Vec<u32>,
    values: Vec<T>,
    /// The line being read, as (index, value).
    pairs: Vec<(u32, T)>,
    zero_based: bool,
    /// The largest index, and its line.
    largest: Option<(u32, usize)>,
}

pub(super) fn read<T: Real>(mut lines: Lines<'_>, warnings: &mut Warnings) -> Parsed<Dataset<T>> {
    let mut rows = Rows { starts: vec![0], ..Rows::default() };
    lines.each(|number, line| rows.add(number, line))?;
    let (largest, line) =
        rows.largest.ok_or_else(|| Fault::malformed("the file has no `index:value` pair"))?;
    let limit = limits::UNUSED_COLUMNS + rows.values.len();
    if largest as usize > limit {
        let limit = format!("{limit} for a file with {} entries", rows.values.len());
        return Err(Fault::too_large(format!("index {largest}"), limit).at(line));
    }
    if !rows.zero_based {
        rows.indices.iter_mut().for_each(|index| *index -= 1);
    }
    let columns = largest as usize + usize::from(rows.zero_based);
    rows.targets
        .with(Matrix::from_compressed_rows(columns, rows.starts, rows.indices, rows.values)?, warnings)
}

impl<T: Real> Rows<T> {
    fn add(&mut self, line_number: usize, line: &str) -> Parsed<()> {
        let line = line.split_once('#').map_or(line, |(data, _comment)| data);
        if !line.is_ascii() && line.contains('\u{a0}') {
            return self.add(line_number, &line.replace('\u{a0}', " "));
        }
        let mut words = line.split_ascii_whitespace();
        let Some(label) = words.next() else { return Ok(()) };
        if self.targets.values.len() == limits::DIMENSION {
            return Err(Fault::too_large("the number of rows", limits::DIMENSION));
        }
        self.targets.add(
            line_number,
            label,
            number::finite(label).map_err(|fault| fault.within("the label")),
        )?;
        self.pairs.clear();
        for word in words.filter(|word| !word.starts_with("qid:")) {
            let Some(colon) = word.bytes().position(|byte| byte == b':') else {
                return refuse!("{} is not an `index:value` pair", quoted(word));
            };
            let index = number::whole("index", &word[..colon], limits::DIMENSION)?;
            let value =
                number::finite(&word[colon + 1..]).map_err(|fault| fault.within(format!("index {index}")))?;
            self.pairs.push((index as u32, value));
        }
        self.close_row(line_number)
    }

    fn close_row(&mut self, line_number: usize) -> Parsed<()> {
        if !self.pairs.is_sorted_by(|a, b| a.0 < b.0) {
            self.pairs.sort_unstable_by_key(|pair| pair.0);
            if let Some(twice) = self.pairs.windows(2).find(|pairs| pairs[0].0 == pairs[1].0) {
                return refuse!("index {} is given twice", twice[0].0);
            }
        }
        if let (Some(first), Some(last)) = (self.pairs.first(), self.pairs.last()) {
            self.zero_based |= first.0 == 0;
            self.largest = self.largest.max(Some((last.0, line_number)));
        }
        self.pairs.retain(|pair| pair.1 != T::ZERO);
        self.indices.extend(self.pairs.iter().map(|pair| pair.0));
        self.values.extend(self.pairs.iter().map(|pair| pair.1));
        self.starts.push(self.indices.len());
        Ok(())
    }
}
