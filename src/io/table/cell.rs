//! Numbers in cells, with a decimal point or a decimal comma, and perhaps grouped by thousands.

use std::str::FromStr;

use crate::error::Error;
use crate::io::error::{Fault, Parsed, quoted, refuse_at};
use crate::io::labels::truth;
use crate::io::number;
use crate::real::Real;

/// Marks that only ever group digits.
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// What stands between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecimalMark {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

impl FromStr for DecimalMark {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name {
            "point" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => Err(Error::invalid("the decimal mark", "must be point or comma")),
        }
    }
}

impl DecimalMark {
    fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }

    fn sign(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    /// The number that `text` is with this decimal mark.
    fn read<T: Real>(self, text: &str) -> Parsed<T> {
        let is_grouping = |c: char| c == self.other().sign() || SPACERS.contains(&c);
        if !text.contains(|c| c == ',' || is_grouping(c)) {
            return number::finite(text);
        }
        let refusal = || Fault::malformed(format!("{} is not a number", quoted(text)));
        let (whole, fraction) = text.split_once(self.sign()).unwrap_or((text, ""));
        if whole.contains(is_grouping) {
            let mut groups = whole.trim_start_matches(['+', '-', '−']).split(is_grouping);
            let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
            let leads =
                |group: &str| digits(group) && (1..=3).contains(&group.len()) && !group.starts_with('0');
            if !groups.next().is_some_and(leads) || !groups.all(|group| digits(group) && group.len() == 3) {
                return Err(refusal());
            }
        }
        number::finite(&format!("{}.{fraction}", whole.replace(is_grouping, ""))).map_err(|_| refusal())
    }
}

pub(super) fn is_number(text: &str) -> bool {
    DecimalMark::Point.read::<f64>(text).is_ok() || DecimalMark::Comma.read::<f64>(text).is_ok()
}

/// Whether the cell is a value, even one that cannot be used, rather than a name.
pub(super) fn is_value(text: &str) -> bool {
    let bare = text.trim_matches(|c| "%$€£¥() ".contains(c));
    is_number(bare) || number::is_missing(text) || truth::<f64>(text).is_some()
}

/// Reads a table's numbers. `1,234` has two readings, so it waits for another cell to show the mark.
pub(super) struct Numbers<T, Place> {
    mark: Option<DecimalMark>,
    /// Cells that were read with their mark as the decimal one: that mark, and the other reading.
    doubtful: Vec<(Place, DecimalMark, T)>,
    first_doubt: Option<(usize, String)>,
}

impl<T: Real, Place> Numbers<T, Place> {
    pub(super) fn new(mark: Option<DecimalMark>) -> Self {
        Self { mark, doubtful: Vec::new(), first_doubt: None }
    }

    pub(super) fn read(&mut self, text: &str, line: usize, place: Place) -> Parsed<T> {
        if !text.contains(['.', ',']) {
            return DecimalMark::Point.read(text);
        }
        if let Some(mark) = self.mark {
            return mark.read(text).map_err(|fault| match mark.other().read::<T>(text) {
                Ok(_) => Fault::malformed(format!(
                    "{} lacks the table's decimal mark `{}`",
                    quoted(text),
                    mark.sign()
                )),
                Err(_) => fault,
            });
        }
        let written = if text.contains(',') { DecimalMark::Comma } else { DecimalMark::Point };
        let (mark, value) = match (written.read(text), written.other().read(text)) {
            (Ok(value), Ok(grouped)) => {
                self.doubtful.push((place, written, grouped));
                self.first_doubt.get_or_insert_with(|| (line, quoted(text)));
                return Ok(value);
            }
            (Ok(value), Err(_)) => (written, value),
            (Err(_), Ok(value)) => (written.other(), value),
            (Err(fault), Err(_)) => return Err(fault),
        };
        self.mark = Some(mark);
        Ok(value)
    }

    /// The cells whose mark turned out to group thousands, with their right values.
    pub(super) fn corrections(self, separator: u8) -> Parsed<Vec<(Place, T)>> {
        let Some((line, text)) = self.first_doubt else { return Ok(Vec::new()) };
        // A point is the mark by default, but a semicolon speaks against that.
        if self.mark.is_none()
            && (separator == b';' || self.doubtful.iter().any(|cell| cell.1 == DecimalMark::Comma))
        {
            return refuse_at!(
                line,
                "{text} may have decimals or thousands; give --decimal point or --decimal comma"
            );
        }
        let mark = self.mark.unwrap_or(DecimalMark::Point);
        Ok(self.doubtful.into_iter().filter(|cell| cell.1 != mark).map(|cell| (cell.0, cell.2)).collect())
    }
}
