//! Results as self-contained HTML pages with SVG plots, and as plain tables.
//!
//! ```
//! use ipalm::experiment::complexity::Complexity;
//!
//! let findings = Complexity::new().only(["apg-strongly-convex"]).run(&|_, _, _| ())?;
//! let report = ipalm::report::complexity(&findings);
//! assert!(report.html().contains("<svg"));
//! assert!(report.to_string().contains("attained"));
//! # Ok::<(), ipalm::Error>(())
//! ```

mod axis;
mod compare;
mod complexity;
mod page;
mod path;
mod plot;
mod prove;
mod solve;
mod studies;
mod table;
mod verify;

pub use compare::{Effort, compare, compare_against, compare_csv};
pub use complexity::complexity;
pub use page::Report;
use plot::Plot;
#[doc(hidden)]
pub use prove::decisions;
pub use solve::SolveLog;
pub use verify::verify;
