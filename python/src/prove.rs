//! Exact proofs of one-step statements, and counter-examples to them.

use ipalm::prove::{self, Statement};
use ipalm::{report, verify};
use pyo3::prelude::*;

use crate::background::{self, Pool};
use crate::convert::invalid;
use crate::page::Page;

#[pyclass(frozen, module = "ipalm._ipalm", name = "Statement")]
pub struct NativeStatement(Statement);

/// The built-in statements that have a proof.
#[pyfunction]
pub fn proved_ids() -> Vec<&'static str> {
    let proved = prove::statements().iter().filter(|statement| statement.stored_certificate().is_some());
    proved.map(Statement::name).collect()
}

#[pymethods]
impl NativeStatement {
    /// From its text, or a built-in one from its id.
    #[new]
    fn new(py: Python<'_>, source: &str, is_text: bool, rho: Option<&str>) -> PyResult<Self> {
        let statement =
            py.detach(|| if is_text { Statement::parse(source) } else { prove::statement(source).cloned() });
        let statement = statement.map_err(invalid)?;
        let fixed = rho.map(|rho| statement.at_rho(rho));
        fixed.unwrap_or(Ok(statement)).map(Self).map_err(invalid)
    }

    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    /// The certificate, if the exact checker accepts it.
    fn check(&self, py: Python<'_>, certificate: String) -> PyResult<String> {
        self.work(py, move |statement| statement.check(&certificate).map(|proof| proof.to_string()))?
            .map_err(invalid)
    }

    fn prove(&self, py: Python<'_>, search: bool) -> PyResult<Option<String>> {
        self.work(py, move |statement| {
            if search { statement.search() } else { statement.prove() }.map(|proof| proof.to_string())
        })
    }

    /// Both sides in words, and the counter-example as JSON.
    fn refute(&self, py: Python<'_>) -> PyResult<Option<(String, String)>> {
        self.work(py, |statement| {
            verify::refute(statement).map(|failure| (failure.evidence.clone(), failure.to_json()))
        })
    }

    fn is_vacuous(&self, py: Python<'_>) -> PyResult<bool> {
        self.work(py, Statement::is_vacuous)
    }

    fn worst_case(&self, py: Python<'_>) -> PyResult<Option<f64>> {
        self.work(py, Statement::worst_case)
    }
}

impl NativeStatement {
    fn work<V: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Statement) -> V + Send + 'static,
    ) -> PyResult<V> {
        let statement = self.0.clone();
        background::run(py, Pool::default(), move |_| work(&statement))
    }
}

/// Decided statements as a table and as a page.
#[pyfunction]
pub fn report_decisions(rows: Vec<(String, String, Option<f64>, Option<String>)>) -> (String, Page) {
    let report = report::decisions(&rows);
    (report.to_string(), report.into())
}
