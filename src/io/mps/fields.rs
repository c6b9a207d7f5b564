//! The fields of a data line.

use std::ops::Range;

use super::section::{REMARKS, Section};
use crate::io::error::{Parsed, refuse};

/// The character positions of fixed format's six fields.
const FIELDS: [Range<usize>; 6] = [1..3, 4..12, 14..22, 24..36, 39..47, 49..61];
/// Punched cards were numbered from here on.
const CARD_NUMBER: usize = 72;

#[derive(Clone, Copy)]
pub(super) enum Spacing {
    /// Fields are separated by white space.
    Free,
    /// Fields stand at fixed positions, and may hold spaces.
    Fixed,
}

impl Spacing {
    /// Replaces the `words` of the line before by this line's fields, leaving out those that are empty.
    pub(super) fn split<'a>(self, line: &'a str, section: Section, words: &mut Vec<&'a str>) -> Parsed<()> {
        let column_above = words.first().copied().filter(|_| section == Section::Columns);
        words.clear();
        if matches!(self, Self::Free) || matches!(section, Section::Sense | Section::ObjectiveName) {
            words.extend(line.split_whitespace().take_while(|&word| word != "$"));
            return Ok(());
        }
        let offset =
            |position: usize| line.char_indices().nth(position).map_or(line.len(), |(offset, _)| offset);
        let part = |positions: Range<usize>| line[offset(positions.start)..offset(positions.end)].trim();
        // Only a comment may stand between the fields.
        let stray = |text: &str, words: &[&str]| {
            let is_remark = words.iter().skip(2).chain([&text]).any(|word| word.starts_with(REMARKS));
            if is_remark { Ok(()) } else { refuse!("the line fits neither free nor fixed format") }
        };
        let mut end = 0;
        for (index, field) in FIELDS.into_iter().enumerate() {
            if !part(end..field.start).is_empty() {
                return stray(part(end..field.start), words);
            }
            end = field.end;
            match part(field) {
                word if word.starts_with('$') && (index == 2 || index == 4) => return Ok(()),
                "" => words.extend(column_above.filter(|_| index == 1)),
                word => words.push(word),
            }
        }
        if part(end..CARD_NUMBER).is_empty() { Ok(()) } else { stray(part(end..CARD_NUMBER), words) }
    }
}
