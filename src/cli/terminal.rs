//! Standard output and standard error. A reader that has gone away, as `head` does, is no error.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};

use serde::Serialize;

use super::Outcome;

fn emit(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("standard output: {error}").into())
        }
        _ => Ok(()),
    }
}

pub fn print(text: &str) -> Outcome<()> {
    emit(|out| out.write_all(text.as_bytes()))
}

pub fn print_json(record: &impl Serialize) -> Outcome<()> {
    emit(|out| {
        serde_json::to_writer(&mut *out, record)?;
        writeln!(out)
    })
}

/// Writes `kind: message` to standard error.
pub fn note(kind: &str, message: impl Display) {
    // With standard error closed there is nowhere left to complain to.
    let _ = writeln!(io::stderr(), "{kind}: {message}");
}
