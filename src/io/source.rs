//! From a file's bytes to its text.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::error::{Fault, Parsed};
use super::packing::{Stream, peek, unpack};

/// How much of the text its format is told from.
pub(super) const HEAD_BYTES: usize = 1 << 16;

/// A file's text, in an encoding in which ASCII is itself; its start; and the name that an archive has for it.
pub(super) fn open(bytes: Stream<'_>) -> Parsed<(Stream<'_>, Vec<u8>, Option<String>)> {
    let (unpacked, name) = unpack(bytes)?;
    let text = DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(unpacked);
    let (head, text) = peek(Box::new(text), HEAD_BYTES)?;
    match infer::get(&head).filter(|_| head.contains(&0)) {
        Some(kind) => Err(Fault::unsupported(format!(
            "the file holds {kind}, which is not text; unpack an archive first, and save a workbook as CSV"
        ))),
        None => Ok((text, head, name)),
    }
}

/// The encoding of this text. The hint settles doubt in favour of Windows-1252.
pub(super) fn encoding(text: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(text, true);
    detector.guess(Some(b"fr"), Utf8Detection::Allow)
}
