//! Problem files: LIBSVM, CSV and TSV, MPS and QPS, LP, SDPA and CBF, plain or packed. Also solutions and traces.
//!
//! ```
//! use ipalm::io::{Content, Reader};
//!
//! let input = Reader::new().read_from::<f64>("sales.csv", "b;price\n3;1,5\n".as_bytes())?;
//! let Content::Data(data) = input.content else { unreachable!() };
//! assert_eq!(data.matrix().times(&[2.0]), data.targets());
//! # Ok::<(), ipalm::io::FileError>(())
//! ```

mod atomic;
mod cbf;
mod error;
mod format;
mod groups;
mod json;
mod labels;
mod libsvm;
mod limits;
mod lines;
mod lp;
mod mps;
mod number;
mod packing;
mod reader;
mod sdpa;
mod solution;
mod source;
mod stored;
mod table;
mod trace;
mod variables;

#[doc(hidden)]
pub use atomic::AtomicFile;
pub use error::{FileError, FileErrorKind, Warning};
pub use format::Format;
pub use groups::read_groups;
pub use reader::{Content, Input, Reader};
pub use solution::{CheckRecord, SolutionRecord};
pub use stored::{read_answer, read_steps, read_warm_start};
pub use table::DecimalMark;
pub use trace::TraceRecord;
