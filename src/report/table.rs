//! A table that prints as text and as HTML.

use std::fmt::{self, Display};

use maud::{Markup, html};

use crate::columns::aligned;

/// How an outcome is marked. A sign goes with each colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    Good,
    Unsure,
    Bad,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Cell {
    text: String,
    numeric: bool,
    strong: bool,
    mark: Option<Mark>,
    /// The share of a small bar that is filled.
    bar: Option<f64>,
}

impl Cell {
    /// Text that is aligned as a number is.
    pub(crate) fn figure(text: impl Display) -> Self {
        Self { text: text.to_string(), numeric: true, ..Self::default() }
    }

    /// A number to three significant digits; a dash if there is none.
    pub(crate) fn number(value: impl Into<Option<f64>>) -> Self {
        Self::figure(value.into().map_or("–".into(), rounded))
    }

    pub(crate) fn marked(text: impl Display, mark: Mark) -> Self {
        Self { text: text.to_string(), mark: Some(mark), ..Self::default() }
    }

    pub(crate) fn strong(self, strong: bool) -> Self {
        Self { strong, ..self }
    }

    pub(crate) fn with_bar(self, share: Option<f64>) -> Self {
        Self { bar: share.filter(|share| !share.is_nan()), ..self }
    }

    fn html(&self) -> Markup {
        let (class, sign) = match self.mark {
            Some(Mark::Good) => (Some("good"), "✓ "),
            Some(Mark::Unsure) => (Some("unsure"), "? "),
            Some(Mark::Bad) => (Some("bad"), "✗ "),
            None => (self.numeric.then_some("number"), ""),
        };
        html! {
            td class=[class] {
                (sign)
                @if self.strong { strong { (self.text) } } @else { (self.text) }
                @if let Some(share) = self.bar {
                    span.bar { i style=(format!("width:{:.0}%", 100.0 * share.clamp(0.0, 1.0))) {} }
                }
            }
        }
    }
}

impl<Text: Into<String>> From<Text> for Cell {
    fn from(text: Text) -> Self {
        Self { text: text.into(), ..Self::default() }
    }
}

/// `value` to three significant digits.
pub(crate) fn rounded(value: f64) -> String {
    to_digits(value, 3)
}

/// `value` to this many significant digits, with an exponent only if it is very large or small.
pub(crate) fn to_digits(value: f64, digits: usize) -> String {
    let scientific = format!("{value:.*e}", digits - 1);
    match scientific.split_once('e').and_then(|(_, exponent)| exponent.parse::<i32>().ok()) {
        _ if value == 0.0 => "0".into(),
        Some(exponent @ -3..5) => format!("{value:.*}", (digits as i32 - 1 - exponent).max(0) as usize),
        _ => scientific,
    }
}

/// Rows under a header. It displays as aligned plain text.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    header: Vec<String>,
    rows: Vec<Vec<Cell>>,
}

impl Table {
    pub(crate) fn new(header: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { header: header.into_iter().map(Into::into).collect(), rows: Vec::new() }
    }

    pub(crate) fn push(&mut self, row: Vec<Cell>) {
        assert_eq!(row.len(), self.header.len());
        self.rows.push(row);
    }

    fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().any(|row| row[column].numeric)
    }

    pub(super) fn html(&self) -> Markup {
        html! {
            div.scroll { table {
                thead { tr {
                    @for (column, name) in self.header.iter().enumerate() {
                        th class=[self.is_numeric(column).then_some("number")] { (name) }
                    }
                } }
                tbody { @for row in &self.rows { tr { @for cell in row { (cell.html()) } } "\n" } }
            } }
        }
    }
}

impl Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let body = self.rows.iter().map(|row| row.iter().map(|cell| cell.text.clone()).collect());
        let numeric: Vec<usize> = (0..self.header.len()).filter(|&column| self.is_numeric(column)).collect();
        formatter.write_str(&aligned([self.header.clone()].into_iter().chain(body).collect(), &numeric))
    }
}
