use std::io::Write;

use rawzip::{CompressionMethod, ZipArchiveWriter};

use ipalm::io::{FileErrorKind, Format, Reader};

use super::{assert_refused, gzip, read, samples};

const TEXT: &str = "5 1:2 2:0.25\n-3 2:7\n";
/// [`TEXT`], packed with `xz`.
pub(super) const XZ: &[u8] = include_bytes!("../../../fixtures/packed/samples.svm.xz");
/// A comment of 8 MiB.
const BLANK_XZ: &[u8] = include_bytes!("../../../fixtures/packed/blank.xz");

pub(super) fn bzip2(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

/// An archive whose files all hold `text`, that many times over.
pub(super) fn zip(names: &[&str], method: CompressionMethod, text: &str, times: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut archive = ZipArchiveWriter::new(&mut bytes);
    for name in names {
        let (mut entry, config) = archive.new_file(*name).compression_method(method).start().unwrap();
        let encoder: Box<dyn Write> = match method {
            CompressionMethod::DEFLATE => {
                Box::new(flate2::write::DeflateEncoder::new(&mut entry, Default::default()))
            }
            _ => Box::new(&mut entry),
        };
        let mut writer = config.wrap(encoder);
        (0..times).for_each(|_| writer.write_all(text.as_bytes()).unwrap());
        let descriptor = writer.finish().unwrap().1;
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap();
    bytes
}

fn deflated(names: &[&str]) -> Vec<u8> {
    zip(names, CompressionMethod::DEFLATE, TEXT, 1)
}

#[test]
fn every_packing_gives_the_same_samples() {
    for bytes in [
        bzip2(TEXT),
        [bzip2(&TEXT[..9]), bzip2(&TEXT[9..])].concat(),
        XZ.to_vec(),
        [BLANK_XZ, XZ].concat(),
        deflated(&["a.svm"]),
        deflated(&["licenses.svm", "LICENSE"]),
        deflated(&["README.txt", "set/a.svm", "__MACOSX/set/._a.svm"]),
        zip(&["a.svm"], CompressionMethod::STORE, TEXT, 1),
    ] {
        assert_eq!(samples(read(&Reader::new(), "a.svm", &bytes)), [[5.0, 2.0, 0.25], [-3.0, 0.0, 7.0]]);
    }
}

#[test]
fn the_name_inside_the_packing_hints_at_the_format() {
    let text = "yes 1:2\n# a remark\nno,really 1:3\n";
    assert_eq!(read(&Reader::new(), "a.svm.bz2", bzip2(text)).format, Format::Libsvm);
    let archive = zip(&["plan.lp"], CompressionMethod::STORE, "p + q\n", 1);
    assert_refused("a.zip", archive, Some(1), "`Minimize`");
}

#[test]
fn damage_is_found_out() {
    for bytes in [bzip2(TEXT), XZ.to_vec(), deflated(&["a"])] {
        assert_refused("a", &bytes[..bytes.len() - 9], None, "damaged");
    }
    let mut stored = zip(&["a"], CompressionMethod::STORE, TEXT, 1);
    let digit = stored.windows(4).position(|bytes| bytes == b"0.25").unwrap();
    stored[digit] = b'9';
    assert_refused("a", stored, None, "damaged");
}

#[test]
fn an_archive_has_to_hold_one_file_of_text() {
    assert_refused("a.zip", deflated(&["train", "test"]), None, "2 files, `train`, `test`");
    assert_refused("a.zip", deflated(&[]), None, "0 files");
    assert_refused("a.xlsx", deflated(&["[Content_Types].xml", "xl/workbook.xml"]), None, "workbook");
    assert_refused("a.gz", gzip(XZ), None, "x-xz, which is not text");
    assert_refused("a.tar.gz", gzip([&[0; 257], &b"ustar\0"[..]].concat()), None, "x-tar, which is not text");
}

#[test]
fn no_packing_unpacks_without_end() {
    let megabyte = format!("#{}\n", " ".repeat(1 << 20));
    let archive = zip(&["a"], CompressionMethod::DEFLATE, &megabyte, 200);
    for bomb in [bzip2(&megabyte).repeat(9999), BLANK_XZ.repeat(999), archive] {
        assert_eq!(assert_refused("a", bomb, None, "unpacked").kind, FileErrorKind::TooLarge);
    }
}
