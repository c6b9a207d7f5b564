//! CSV and TSV, as spreadsheets and scripts save them.

mod cell;
mod header;
mod layout;
mod records;

pub use cell::DecimalMark;
use cell::Numbers;
use layout::Layout;
pub(super) use layout::Settings;
use records::{Record, Records, SAMPLE_ROWS};

use super::error::{Fault, Parsed, Warnings, quoted, refuse};
use super::labels::{Targets, truth};
use super::limits;
use super::lines::Lines;
use crate::linalg::Matrix;
use crate::model::Dataset;
use crate::real::Real;

pub(super) fn read<T: Real>(
    lines: Lines<'_>,
    settings: &Settings,
    warnings: &mut Warnings,
) -> Parsed<Dataset<T>> {
    let mut records = Records::new(lines, settings.has_comments != Some(false))?;
    let (mut sample, mut record) = (Vec::new(), Record::default());
    while sample.len() < SAMPLE_ROWS && records.next(&mut record)? {
        sample.push(record.clone());
    }
    let layout = Layout::find(&sample, settings, warnings)?;
    let mut table = Table {
        layout: &layout,
        numbers: Numbers::new(settings.decimal_mark),
        targets: Targets::default(),
        weights: Vec::new(),
        starts: vec![0],
        indices: Vec::new(),
        values: Vec::new(),
    };
    for (_, record) in
        sample.iter().enumerate().filter(|(row, record)| *row >= layout.first_row || record.is_comment)
    {
        table.add(record).map_err(|fault| fault.at(record.line))?;
    }
    while records.next(&mut record)? {
        table.add(&record).map_err(|fault| fault.at(record.line))?;
    }
    table.finish(records.separator(), warnings)
}

/// Where a cell's number was stored.
#[derive(Clone, Copy)]
enum Place {
    Target(usize),
    Weight(usize),
    Value(usize),
}

struct Table<'a, T> {
    layout: &'a Layout,
    numbers: Numbers<T, Place>,
    targets: Targets<T>,
    weights: Vec<T>,
    starts: Vec<usize>,
    indices: Vec<u32>,
    values: Vec<T>,
}

impl<T: Real> Table<'_, T> {
    fn add(&mut self, record: &Record) -> Parsed<()> {
        if record.is_comment {
            return self.layout.check_comment(record);
        }
        if self.targets.values.len() == limits::DIMENSION {
            return Err(Fault::too_large("the number of rows", limits::DIMENSION));
        }
        let layout = self.layout;
        if let Some(stray) = record.filled().find(|&(position, _)| !layout.expects(position)) {
            let (column, text) = (stray.0 + 1, quoted(stray.1));
            return refuse!("{text} stands in column {column}, outside the table");
        }
        let mut read = |position: usize, place| {
            let number = self.numbers.read(record.cell(position), record.line, place);
            number.map_err(|fault| fault.within(layout.describe(position)))
        };
        let target = read(layout.target, Place::Target(self.targets.values.len()));
        self.targets.add(record.line, record.cell(layout.target), target)?;
        if let Some(position) = layout.weights {
            let weight = read(position, Place::Weight(self.weights.len()))?;
            if weight < T::ZERO {
                return Err(Fault::malformed(format!("the weight {weight} is negative"))
                    .within(layout.describe(position)));
            }
            self.weights.push(weight);
        }
        for (index, &position) in layout.features.iter().enumerate() {
            let value = read(position, Place::Value(self.values.len()))
                .or_else(|fault| truth(record.cell(position)).ok_or(fault))?;
            if value != T::ZERO {
                self.indices.push(index as u32);
                self.values.push(value);
            }
        }
        self.starts.push(self.values.len());
        Ok(())
    }

    fn finish(mut self, separator: u8, warnings: &mut Warnings) -> Parsed<Dataset<T>> {
        for (place, value) in self.numbers.corrections(separator)? {
            match place {
                Place::Target(row) => self.targets.values[row] = value,
                Place::Weight(row) => self.weights[row] = value,
                Place::Value(entry) => self.values[entry] = value,
            }
        }
        let columns = self.layout.features.len();
        let matrix = Matrix::from_compressed_rows(columns, self.starts, self.indices, self.values)?;
        let mut data = self.targets.with(matrix, warnings)?;
        if self.layout.weights.is_some() {
            data = data.with_weights(self.weights)?;
        }
        Ok(match self.layout.feature_names() {
            Some(names) => data.with_column_names(names)?,
            None => data,
        })
    }
}
