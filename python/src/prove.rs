//! Exact proofs of statements, and counter-examples to them.

use ipalm::prove::{self, Statement};
use ipalm::{report, verify};
use pyo3::prelude::*;

use crate::background::{self, Pool};
use crate::convert::invalid;
use crate::page::Page;

#[pyclass(frozen, module = "ipalm._ipalm", name = "Statement")]
pub struct NativeStatement(Statement);

type Attempt = (Option<String>, Option<String>);

fn attempted(proof: ipalm::Result<prove::Proof>) -> Attempt {
    proof.map_or_else(|doubt| (None, Some(doubt.to_string())), |proof| (Some(proof.to_string()), None))
}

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
    fn new(
        py: Python<'_>,
        source: &str,
        is_text: bool,
        rho: Option<&str>,
        fixed: Vec<(String, String)>,
    ) -> PyResult<Self> {
        let statement =
            py.detach(|| if is_text { Statement::parse(source) } else { prove::statement(source).cloned() });
        let statement = statement.map_err(invalid)?;
        let at_rho = rho.map(|rho| statement.at_rho(rho)).unwrap_or(Ok(statement)).map_err(invalid)?;
        fixed
            .iter()
            .try_fold(at_rho, |statement, (name, value)| statement.fix(name, value))
            .map(Self)
            .map_err(invalid)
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

    /// A certificate, or else why none was found.
    fn prove(&self, py: Python<'_>, search: bool) -> PyResult<Attempt> {
        self.work(py, move |statement| attempted(statement.attempt(search)))
    }

    /// The statement at the best value, that value's estimate and its text, and the attempt at a proof.
    fn best(&self, py: Python<'_>, name: String) -> PyResult<(Self, f64, String, Attempt)> {
        let best = self.work(py, move |statement| statement.best(&name))?.map_err(invalid)?;
        Ok((Self(best.statement), best.estimate, best.value, attempted(best.proof)))
    }

    fn latex(&self, certificate: &str) -> PyResult<String> {
        self.0.check(certificate).map(|proof| self.0.latex(&proof)).map_err(invalid)
    }

    /// Both sides in words, the formulas, and the counter-example as JSON.
    fn refute(&self, py: Python<'_>) -> PyResult<Option<(String, Vec<String>, String)>> {
        self.work(py, |statement| {
            verify::refute(statement)
                .map(|failure| (failure.evidence.clone(), verify::formulas_of(&failure), failure.to_json()))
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
