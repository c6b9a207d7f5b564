//! From a file's bytes to its text: gzip, byte-order marks and UTF-16.

use std::cell::Cell;
use std::io::{self, Cursor, Read};
use std::rc::Rc;

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

use super::error::{Fault, FileErrorKind, Parsed};
use super::limits;

pub(super) type Stream<'a> = Box<dyn Read + 'a>;

const GZIP: &[u8] = b"\x1f\x8b";
/// Enough for gzip's densest packing to pass the limit.
const TRIAL_BYTES: usize = 512 << 10;
const UNPACK_FIRST: &str = "only gzip is unpacked: unpack it first, or pipe it in and name the file `-`";
const FOREIGN: [(&[u8], &str, &str); 7] = [
    (b"BZh9", "packed with bzip2", UNPACK_FIRST),
    (b"\xfd7zXZ", "packed with xz", UNPACK_FIRST),
    (b"\x28\xb5\x2f\xfd", "packed with zstd", UNPACK_FIRST),
    (b"PK\x03\x04", "a zip archive or a workbook", "unpack it, or save the sheet as CSV"),
    (b"\xd0\xcf\x11\xe0", "a workbook", "save the sheet as CSV"),
    (b"\xff\xfe\0\0", "in UTF-32", "save it as UTF-8"),
    (b"\0\0\xfe\xff", "in UTF-32", "save it as UTF-8"),
];

/// The first `count` bytes, and a stream that still has them.
pub(super) fn peek(mut stream: Stream<'_>, count: usize) -> Parsed<(Vec<u8>, Stream<'_>)> {
    let mut head = Vec::new();
    stream.by_ref().take(count as u64).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(stream))))
}

/// The text in `bytes`, as UTF-8 or a one-byte code page.
pub(super) fn text(bytes: Stream<'_>) -> Parsed<Stream<'_>> {
    let (mut head, mut stream) = peek(bytes, 8)?;
    if head.starts_with(GZIP) {
        (head, stream) = peek(unpacked(stream)?, 8)?;
    }
    if let Some((_, kind, advice)) = FOREIGN.iter().find(|(magic, ..)| head.starts_with(magic)) {
        return Err(Fault::unsupported(format!("the file is {kind}; {advice}")));
    }
    let encoding = match head[..] {
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
        _ => return Ok(stream),
    };
    Ok(Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(stream)))
}

/// Unpacks the start once into nothing, so that a file past the limit is refused before any of it is stored.
fn unpacked(packed: Stream<'_>) -> Parsed<Stream<'_>> {
    let (start, packed) = peek(packed, TRIAL_BYTES)?;
    match io::copy(&mut Unpacked::new(Box::new(&start[..])), &mut io::sink()).map_err(Fault::from) {
        Err(fault) if fault.kind == FileErrorKind::TooLarge => Err(fault),
        _ => Ok(Box::new(Unpacked::new(packed))),
    }
}

struct Counted<'a> {
    stream: Stream<'a>,
    count: Rc<Cell<u64>>,
}

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.stream.read(buffer).inspect(|&read| self.count.set(self.count.get() + read as u64))
    }
}

/// Unpacks gzip, and stops at a small file that unpacks without end.
struct Unpacked<'a> {
    decoder: MultiGzDecoder<Counted<'a>>,
    packed: Rc<Cell<u64>>,
    unpacked: u64,
}

impl<'a> Unpacked<'a> {
    fn new(stream: Stream<'a>) -> Self {
        let packed = Rc::default();
        Self {
            decoder: MultiGzDecoder::new(Counted { stream, count: Rc::clone(&packed) }),
            packed,
            unpacked: 0,
        }
    }
}

impl Read for Unpacked<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.decoder.read(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::Interrupted => error,
            _ => {
                io::Error::other(Fault::malformed(format!("the gzip data is damaged or cut short ({error})")))
            }
        })?;
        self.unpacked += read as u64;
        if self.unpacked > limits::UNPACKED_BYTES + limits::PACKING_RATIO * self.packed.get() {
            let (free, ratio) = (limits::UNPACKED_BYTES >> 20, limits::PACKING_RATIO);
            let limit = format!("{free} MiB plus {ratio} times the packed size; unpack the file first");
            return Err(io::Error::other(Fault::too_large("the unpacked size", limit)));
        }
        Ok(read)
    }
}
