//! The readers, on files as people save them.

mod cbf;
mod libsvm;
mod lp;
mod mps;
mod packing;
mod properties;
mod sdpa;
mod table;
mod text;

use std::io::Write;

use ipalm::io::{Content, FileError, Input, Reader};
use ipalm::model::{Program, SemidefiniteProgram};
use ipalm::{Matrix, Real};

fn read(reader: &Reader, name: &str, bytes: impl AsRef<[u8]>) -> Input<f64> {
    reader.read_from(name, bytes.as_ref()).unwrap_or_else(|error| panic!("{error}"))
}

fn dense<T: Real>(matrix: &Matrix<T>) -> Vec<Vec<T>> {
    let mut rows = vec![vec![T::ZERO; matrix.columns()]; matrix.rows()];
    matrix.triplets().for_each(|(i, j, value)| rows[i][j] = value);
    rows
}

/// Each sample's target, followed by its row.
fn samples<T: Real>(input: Input<T>) -> Vec<Vec<T>> {
    let Content::Data(data) = input.content else { panic!("read as {}", input.format) };
    dense(data.matrix()).into_iter().zip(data.targets()).map(|(row, &b)| [vec![b], row].concat()).collect()
}

fn program(input: Input<f64>) -> Program<f64> {
    let Content::Program(program) = input.content else { panic!("read as {}", input.format) };
    *program
}

fn semidefinite(input: Input<f64>) -> SemidefiniteProgram<f64> {
    let Content::Semidefinite(program) = input.content else { panic!("read as {}", input.format) };
    program
}

#[track_caller]
fn assert_refused(name: &str, bytes: impl AsRef<[u8]>, line: Option<usize>, words: &str) -> FileError {
    let error = Reader::new().read_from::<f64>(name, bytes.as_ref()).expect_err("the file was read");
    assert!(error.file == name && error.line == line && error.cause.contains(words), "{error}");
    error
}

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}
