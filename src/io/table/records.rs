//! From lines to rows of cells: the separator, and quotes.

use std::collections::VecDeque;

use csv_core::{ReadRecordResult, ReaderBuilder};

use super::cell;
use crate::io::error::{Fault, Parsed};
use crate::io::limits;
use crate::io::lines::Lines;

/// How many rows the separator and the header are told from.
pub(super) const SAMPLE_ROWS: usize = 64;
/// Where two split the sample equally well, the later one is taken.
const SEPARATORS: [u8; 5] = *b" |,;\t";
/// How much of a line the separator is told from.
const SAMPLE_CHARACTERS: usize = 4096;

/// One row of a table.
#[derive(Clone, Default)]
pub(super) struct Record {
    pub(super) line: usize,
    text: String,
    ends: Vec<usize>,
    /// How many quotation marks its last line has.
    quotes: usize,
    pub(super) starts_quoted: bool,
    pub(super) separator: u8,
    pub(super) is_comment: bool,
}

impl Record {
    /// The cell's text without padding. A row is empty past its end.
    pub(super) fn cell(&self, position: usize) -> &str {
        let Some(&end) = self.ends.get(position) else { return "" };
        let start = position.checked_sub(1).map_or(0, |before| self.ends[before]);
        let text = self.text[start..end].trim();
        // A quote after padding is not a quote to the CSV grammar, but is one to people.
        text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).map_or(text, str::trim)
    }

    /// The cells that are not empty, with their positions.
    pub(super) fn filled(&self) -> impl Iterator<Item = (usize, &str)> {
        (0..self.ends.len()).map(|position| (position, self.cell(position))).filter(|cell| !cell.1.is_empty())
    }

    /// Whether every filled cell stood in quotes.
    pub(super) fn is_quoted(&self) -> bool {
        self.quotes >= 2 * self.filled().count()
    }

    /// The row, with an empty cell put before its first.
    pub(super) fn shifted(&self) -> Self {
        Self { ends: [&[0], &self.ends[..]].concat(), ..self.clone() }
    }

    /// `#N/A` is a value that went wrong. A spreadsheet quotes a comment with a comma, but puts no number beside it.
    fn starts_like_comment(&self) -> bool {
        self.cell(0).strip_prefix('#').is_some_and(|rest| rest.is_empty() || rest.starts_with(' '))
            && !(self.starts_quoted && self.filled().any(|(_, text)| cell::is_value(text)))
    }
}

pub(super) struct Records<'a> {
    lines: Lines<'a>,
    /// The lines that were read to find the separator.
    ahead: VecDeque<(usize, String)>,
    splitter: Splitter,
    has_comments: bool,
}

impl<'a> Records<'a> {
    pub(super) fn new(mut lines: Lines<'a>, has_comments: bool) -> Parsed<Self> {
        let mut ahead = VecDeque::new();
        while ahead.len() < SAMPLE_ROWS
            && let Some((number, line)) = lines.next()?
        {
            if !line.trim().is_empty() {
                ahead.push_back((number, line.to_owned()));
            }
        }
        let separator = match ahead.front().map(|(_, line)| line.as_bytes()) {
            Some(&[b's', b'e', b'p', b'=', declared]) => {
                ahead.pop_front();
                declared
            }
            _ => SEPARATORS.into_iter().max_by_key(|&separator| fit(&ahead, separator)).unwrap_or(b','),
        };
        Ok(Self { lines, ahead, splitter: Splitter::new(separator), has_comments })
    }

    pub(super) fn separator(&self) -> u8 {
        self.splitter.separator
    }

    /// Reads the next row that is not empty, if there is one.
    pub(super) fn next(&mut self, record: &mut Record) -> Parsed<bool> {
        let mut open_since = None;
        loop {
            let early = self.ahead.pop_front();
            let line = match &early {
                Some((number, line)) => Some((*number, line.as_str())),
                None => self.lines.next()?,
            };
            let unclosed = |line| Fault::malformed("a quote is never closed").at(line);
            let Some((number, line)) = line else {
                return open_since.map_or(Ok(false), |line| Err(unclosed(line)));
            };
            if line.trim().is_empty() {
                continue;
            }
            record.line = *open_since.get_or_insert(number);
            if self.splitter.feed(line, record) {
                if record.filled().next().is_some() {
                    record.is_comment = self.has_comments && record.starts_like_comment();
                    return Ok(true);
                }
                open_since = None;
            } else if self.has_comments && record.line == number && line.trim_start().starts_with("# ") {
                // A comment ends with its line. Its open quote would swallow the samples up to the next one.
                (self.splitter, open_since) = (Splitter::new(self.splitter.separator), None);
            } else if self.splitter.written > limits::LINE_BYTES {
                return Err(unclosed(record.line));
            }
        }
    }
}

/// How many numbers the separator sets apart, and then how many lines it splits at all.
fn fit(lines: &VecDeque<(usize, String)>, separator: u8) -> (usize, usize) {
    let (mut splitter, mut record) = (Splitter::new(separator), Record::default());
    let (mut numbers, mut split_lines) = (0, 0);
    for (_, line) in lines {
        let end = line.char_indices().nth(SAMPLE_CHARACTERS).map_or(line.len(), |(end, _)| end);
        let complete = splitter.feed(&line[..end], &mut record);
        if !complete {
            splitter = Splitter::new(separator);
        } else if record.filled().count() > 1 {
            numbers += record.filled().filter(|(_, text)| cell::is_number(text)).count();
            split_lines += 1;
        }
    }
    (numbers, split_lines)
}

struct Splitter {
    separator: u8,
    grammar: csv_core::Reader,
    bytes: Vec<u8>,
    ends: Vec<usize>,
    written: usize,
    ended: usize,
}

impl Splitter {
    fn new(separator: u8) -> Self {
        let grammar = ReaderBuilder::new().delimiter(separator).build();
        Self { separator, grammar, bytes: Vec::new(), ends: Vec::new(), written: 0, ended: 0 }
    }

    /// Takes a line, and says whether it completed `record`. Within quotes a row goes on to the next line.
    fn feed(&mut self, line: &str, record: &mut Record) -> bool {
        let mut input = line.to_owned();
        if self.separator == b' ' {
            let mut words: Vec<String> = line.split_whitespace().map(str::to_owned).collect();
            // NumPy starts its header with `# `, which is no column of its own.
            if words.len() > 1 && words[0] == "#" {
                words[0] = format!("\"# {}\"", words.remove(1));
            }
            input = words.join(" ");
        }
        input.push('\n');
        self.bytes.resize(self.written + input.len() + 1, 0);
        self.ends.resize(self.ended + memchr::memchr_iter(self.separator, input.as_bytes()).count() + 2, 0);
        let (bytes, ends) = (&mut self.bytes[self.written..], &mut self.ends[self.ended..]);
        let (result, _, written, ended) = self.grammar.read_record(input.as_bytes(), bytes, ends);
        (self.written, self.ended) = (self.written + written, self.ended + ended);
        let complete = result == ReadRecordResult::Record;
        if complete {
            record.quotes = memchr::memchr_iter(b'"', line.as_bytes()).count();
            (record.starts_quoted, record.separator) = (line.starts_with('"'), self.separator);
            String::from_utf8_lossy(&self.bytes[..self.written]).as_ref().clone_into(&mut record.text);
            self.ends[..self.ended].clone_into(&mut record.ends);
            (self.written, self.ended) = (0, 0);
        }
        complete
    }
}
