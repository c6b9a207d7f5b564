//! Text, line by line, with any line ending.

use std::io::{BufRead, BufReader, ErrorKind};

use encoding_rs::{Encoding, UTF_8};

use super::error::{Fault, Parsed, refuse};
use super::packing::Stream;
use super::{limits, source};

const BUFFER_BYTES: usize = 1 << 16;
/// A byte-order mark, which joined files have in the middle, and the end-of-file mark of DOS.
const MARKS: [char; 2] = ['\u{feff}', '\u{1a}'];

pub(super) struct Lines<'a> {
    reader: BufReader<Stream<'a>>,
    bytes: Vec<u8>,
    line: String,
    /// That of the first line which is not ASCII.
    encoding: Option<&'static Encoding>,
    number: usize,
    total: u64,
    after_return: bool,
}

impl<'a> Lines<'a> {
    pub(super) fn new(text: Stream<'a>) -> Self {
        let reader = BufReader::with_capacity(BUFFER_BYTES, text);
        let (bytes, line, encoding) = Default::default();
        Self { reader, bytes, line, encoding, number: 0, total: 0, after_return: false }
    }

    /// The next line's number, from 1, and its text without the line ending.
    pub(super) fn next(&mut self) -> Parsed<Option<(usize, &str)>> {
        self.number += 1;
        if !self.fill().map_err(|fault| fault.at(self.number))? {
            return Ok(None);
        }
        if self.encoding.is_none() && !self.bytes.is_ascii() {
            self.encoding = Some(source::encoding(&self.bytes));
        }
        let encoding = self.encoding.unwrap_or(UTF_8);
        let mixed = || Fault::malformed("the file mixes two encodings; save it as UTF-8");
        let line = encoding.decode_without_bom_handling_and_without_replacement(&self.bytes);
        let is_mixed = encoding != UTF_8 && !self.bytes.is_ascii() && str::from_utf8(&self.bytes).is_ok();
        line.filter(|_| !is_mixed)
            .ok_or_else(|| mixed().at(self.number))?
            .trim_matches(MARKS)
            .clone_into(&mut self.line);
        Ok(Some((self.number, &self.line)))
    }

    /// Gives each line to `take`, and places its faults on that line.
    pub(super) fn each(&mut self, mut take: impl FnMut(usize, &str) -> Parsed<()>) -> Parsed<()> {
        while let Some((number, line)) = self.next()? {
            take(number, line).map_err(|fault| fault.at(number))?;
        }
        Ok(())
    }

    /// Reads a line into `bytes`, unless the text has ended.
    fn fill(&mut self) -> Parsed<bool> {
        self.bytes.clear();
        loop {
            let buffer = match self.reader.fill_buf() {
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                Ok([]) => return Ok(!self.bytes.is_empty()),
                other => other?,
            };
            if std::mem::take(&mut self.after_return) && buffer[0] == b'\n' {
                self.reader.consume(1);
                continue;
            }
            let length = memchr::memchr3(b'\n', b'\r', 0, buffer).unwrap_or(buffer.len());
            let ending = buffer.get(length).copied();
            if ending == Some(0) {
                return refuse!("the file has a zero byte, so it is not text; save it as UTF-8");
            }
            if self.bytes.len() + length > limits::LINE_BYTES {
                return Err(Fault::too_large("the line", format!("{} MiB", limits::LINE_BYTES >> 20)));
            }
            self.bytes.extend_from_slice(&buffer[..length]);
            let used = length + usize::from(ending.is_some());
            self.reader.consume(used);
            self.total += used as u64;
            if self.total > limits::TEXT_BYTES {
                return Err(Fault::too_large("the file", format!("{} GiB", limits::TEXT_BYTES >> 30)));
            }
            if ending.is_some() {
                self.after_return = ending == Some(b'\r');
                return Ok(true);
            }
        }
    }
}
