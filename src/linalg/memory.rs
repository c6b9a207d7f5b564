//! Whether there is memory for a solve, asked beforehand: an allocation that fails later would abort the process.

use crate::error::{Error, Result};

/// What a solve holds at its peak for each entry of a semidefinite cone's triangle, as measured.
const BYTES_FOR_PACKED_ENTRY: usize = 1000;
/// The least that it holds for any other row, or for a variable.
const BYTES_FOR_LINE: usize = 100;
/// Less than this is not worth a call to the system.
const LEAST_ASKED: usize = 1 << 26;

/// Fails if the system would not grant the memory for this many rows and variables, and entries of semidefinite cones.
pub(crate) fn require(lines: usize, packed_entries: usize) -> Result<()> {
    let bytes = lines
        .saturating_mul(BYTES_FOR_LINE)
        .saturating_add(packed_entries.saturating_mul(BYTES_FOR_PACKED_ENTRY));
    // The pages are never touched, so this costs no memory.
    let mut probe = Vec::<u8>::new();
    if bytes < LEAST_ASKED || std::hint::black_box(&mut probe).try_reserve_exact(bytes).is_ok() {
        return Ok(());
    }
    let gigabytes = bytes as f64 / 1e9;
    Err(Error::invalid(
        "the problem",
        format!("needs about {gigabytes:.1} GB of memory, which is more than there is"),
    ))
}
