//! HTML reports, which are drawn only when they are looked at.

use std::path::PathBuf;

use ipalm::io::AtomicFile;
use ipalm::report::Report;
use pyo3::prelude::*;

use crate::convert::file_error;

enum Content {
    Report(Report),
    /// As it comes out of a pickle.
    Drawn(String),
}

#[pyclass(frozen, module = "ipalm._ipalm")]
pub struct Page(Content);

impl From<Report> for Page {
    fn from(report: Report) -> Self {
        Self(Content::Report(report))
    }
}

#[pymethods]
impl Page {
    #[new]
    fn new(html: String) -> Self {
        Self(Content::Drawn(html))
    }

    fn __getnewargs__(&self) -> (String,) {
        (self.html(),)
    }

    fn html(&self) -> String {
        match &self.0 {
            Content::Report(report) => report.html(),
            Content::Drawn(html) => html.clone(),
        }
    }
}

/// Replaces the file at once, or not at all.
#[pyfunction]
pub fn write_text(path: PathBuf, text: &str) -> PyResult<()> {
    let mut file = AtomicFile::create(path).map_err(file_error)?;
    file.write_text(text).and_then(|()| file.commit()).map_err(file_error)
}
