//! Unpacking gzip, bzip2, xz and zip, within the limit on what a file may grow to.

use std::cell::Cell;
use std::fmt;
use std::io::{self, BufReader, Cursor, Read};
use std::rc::Rc;

use bzip2::read::MultiBzDecoder;
use flate2::read::{DeflateDecoder, MultiGzDecoder};
use lzma_rust2::XzReader;
use rawzip::{CompressionMethod, ZipArchive};

use super::error::{Fault, FileErrorKind, Parsed, quoted};
use super::limits;

pub(super) type Stream<'a> = Box<dyn Read + 'a>;
type Decoder = fn(Stream<'_>) -> Stream<'_>;

/// Enough for gzip's densest packing to pass the limit. The others are denser.
const TRIAL_BYTES: usize = 512 << 10;
/// Four times what `xz -9` needs.
const XZ_MEMORY_KIB: u32 = 260 << 10;
const BZIP2: Decoder = |packed| Box::new(MultiBzDecoder::new(packed));
const XZ: Decoder = |packed| Box::new(XzReader::new_mem_limit(BufReader::new(packed), true, XZ_MEMORY_KIB));

/// The first `count` bytes, and a stream that still has them.
pub(super) fn peek(mut stream: Stream<'_>, count: usize) -> Parsed<(Vec<u8>, Stream<'_>)> {
    let mut head = Vec::new();
    stream.by_ref().take(count as u64).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(stream))))
}

/// What the file holds, and the name that an archive has for it.
pub(super) fn unpack(bytes: Stream<'_>) -> Parsed<(Stream<'_>, Option<String>)> {
    let (head, bytes) = peek(bytes, 1 << 12)?;
    let decoder: Decoder = match infer::get(&head).map(|kind| kind.extension()) {
        Some("gz") => |packed| Box::new(MultiGzDecoder::new(packed)),
        Some("bz2") => BZIP2,
        Some("xz") => XZ,
        Some("zip") => return only_file(bytes),
        _ => return Ok((bytes, None)),
    };
    Ok((Box::new(Unpacked::tried(bytes, decoder)?), None))
}

fn damaged(error: impl fmt::Display) -> Fault {
    Fault::malformed(format!("the packed data is damaged or cut short ({error})"))
}

/// Folders, hidden files and notes travel with the data.
fn is_extra(path: &str) -> bool {
    let name = path.rsplit(['/', '\\']).next().unwrap_or(path).to_lowercase();
    let stem = name.split('.').next().unwrap_or_default();
    ["", "license", "licence"].contains(&stem) || stem.starts_with("readme")
}

/// A zip archive lists its files at its end, so all of it is read first.
fn only_file(packed: Stream<'_>) -> Parsed<(Stream<'static>, Option<String>)> {
    let mut bytes = Vec::new();
    if packed.take(limits::ARCHIVE_BYTES + 1).read_to_end(&mut bytes)? as u64 > limits::ARCHIVE_BYTES {
        let limit = format!("{} GiB; unpack it first", limits::ARCHIVE_BYTES >> 30);
        return Err(Fault::too_large("the zip archive", limit));
    }
    let bytes = Rc::<[u8]>::from(bytes);
    let archive = ZipArchive::from_slice(&*bytes).map_err(damaged)?;
    let mut files = Vec::new();
    for file in archive.entries() {
        let file = file.map_err(damaged)?;
        let name = String::from_utf8_lossy(file.file_path().as_bytes()).into_owned();
        files.extend((!is_extra(&name)).then_some((name, file)));
    }
    let [(name, file)] = &files[..] else {
        let names: String = files.iter().take(4).map(|(name, _)| format!(", {}", quoted(name))).collect();
        let (count, advice) = (files.len(), "only one can be read, and a workbook only as CSV");
        return Err(Fault::unsupported(format!("the zip archive holds {count} files{names}; {advice}")));
    };
    let decoder: Decoder = match (file.compression_method(), file.flags().is_encrypted()) {
        (CompressionMethod::STORE, false) => |packed| packed,
        (CompressionMethod::DEFLATE, false) => |packed| Box::new(DeflateDecoder::new(packed)),
        (CompressionMethod::BZIP2, false) => BZIP2,
        (CompressionMethod::XZ, false) => XZ,
        _ => {
            return Err(Fault::unsupported(
                "the zip archive is encrypted or of a rare kind; unpack it first",
            ));
        }
    };
    let entry = archive.get_entry(file.wayfinder()).map_err(damaged)?;
    let ((start, end), mut data) = (entry.compressed_data_range(), Cursor::new(Rc::clone(&bytes)));
    data.set_position(start);
    let mut unpacked = Unpacked::tried(Box::new(data.take(end - start)), decoder)?;
    unpacked.decoder = Box::new(entry.verifying_reader(unpacked.decoder));
    Ok((Box::new(unpacked), Some(name.clone())))
}

struct Counted<'a>(Stream<'a>, Rc<Cell<u64>>);

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&read| self.1.update(|count| count + read as u64))
    }
}

/// Unpacks, and stops at a small file that unpacks without end.
struct Unpacked<'a> {
    decoder: Stream<'a>,
    packed: Rc<Cell<u64>>,
    unpacked: u64,
}

impl<'a> Unpacked<'a> {
    fn new(stream: Stream<'a>, decoder: Decoder) -> Self {
        let packed = Rc::default();
        Self { decoder: decoder(Box::new(Counted(stream, Rc::clone(&packed)))), packed, unpacked: 0 }
    }

    /// Unpacks the start once into nothing, so that a file past the limit is refused before any of it is stored.
    fn tried(stream: Stream<'a>, decoder: Decoder) -> Parsed<Self> {
        let (start, stream) = peek(stream, TRIAL_BYTES)?;
        match io::copy(&mut Unpacked::new(Box::new(&start[..]), decoder), &mut io::sink())
            .map_err(Fault::from)
        {
            Err(fault) if fault.kind == FileErrorKind::TooLarge => Err(fault),
            _ => Ok(Self::new(stream, decoder)),
        }
    }
}

impl Read for Unpacked<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.decoder.read(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::Interrupted => error,
            io::ErrorKind::OutOfMemory => {
                io::Error::other(Fault::too_large("the dictionary", "256 MiB; unpack the file first"))
            }
            _ => io::Error::other(damaged(error)),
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
