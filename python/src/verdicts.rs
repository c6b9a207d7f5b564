//! Verdicts, as plain data.

use ipalm::report;
use ipalm::verify::Report;
use pyo3::prelude::*;

use crate::convert::json;
use crate::page::Page;

/// The verdicts as JSON, as a table with each counter-example, and as a page.
pub type Checked = (String, String, Page);

pub fn checked(report: &Report) -> PyResult<Checked> {
    let failures: String = report.failures().map(|failure| format!("\n{failure}\n")).collect();
    Ok((json(report)?, format!("{report}{failures}"), report::verify(report).into()))
}
