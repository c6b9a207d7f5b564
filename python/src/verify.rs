//! The checks of the theory, on the built-in code and on the user's.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use ipalm::verify::{self, Claim, Float, Lent, Parameters, Report, Verifier};
use ipalm::{Error, report};
use numpy::{IntoPyArray, PyArray1, PyArray2, PyArrayMethods};
use pyo3::prelude::*;

use crate::background::{self, Pool};
use crate::callback::{abandon_if_interrupted, call};
use crate::convert::{Array, invalid, json};
use crate::functions::{Function, proximable, smooth};
use crate::own_solver::inner_solver;
use crate::page::Page;

/// The verdicts as JSON, as a table with each counter-example, and as a page.
pub type Checked = (String, String, Page);

pub fn checked(report: &Report) -> PyResult<Checked> {
    let failures: String = report.failures().map(|failure| format!("\n{failure}\n")).collect();
    Ok((json(&report.claims)?, format!("{report}{failures}"), report::verify(report).into()))
}

fn verifier(seed: u64, trials: Option<usize>) -> Verifier {
    trials.into_iter().fold(Verifier::new().seed(seed), Verifier::trials)
}

/// A check cannot be cut short, so one claim at a time bounds what Ctrl-C leaves running.
#[pyfunction]
pub fn verify_claims(
    py: Python<'_>,
    ids: Vec<String>,
    floats: Vec<String>,
    seed: u64,
    trials: Option<usize>,
    as_printed: bool,
) -> PyResult<Checked> {
    let floats: Vec<Float> =
        floats.iter().map(|name| name.parse()).collect::<Result<_, _>>().map_err(invalid)?;
    let verifier = verifier(seed, trials).floats(&floats).as_printed(as_printed);
    let named = ids.iter().map(|id| verify::claim(id)).collect::<Result<_, _>>().map_err(invalid)?;
    let claims = if ids.is_empty() { verify::claims() } else { named };
    checked(&background::run(py, Pool::default(), move |_| {
        let mut report = verifier.run(&[]);
        for claim in claims {
            abandon_if_interrupted();
            report.claims.extend(verifier.run(&[claim]).claims);
        }
        report
    })?)
}

#[pyfunction]
pub fn explain(id: Option<&str>) -> PyResult<String> {
    verify::explain(id).map_err(invalid)
}

#[pyfunction]
pub fn check_inner_solver(solver: &Bound<'_, PyAny>, seed: u64, trials: Option<usize>) -> PyResult<Checked> {
    let (verifier, claims) = (verifier(seed, trials), Claim::of_inner_solver::<f64>(inner_solver(solver)?));
    checked(&background::run(solver.py(), Pool::FOR_PYTHON, move |_| verifier.run(&claims))?)
}

#[pyfunction]
pub fn check_function(
    py: Python<'_>,
    new: Py<PyAny>,
    is_smooth: bool,
    seed: u64,
    trials: Option<usize>,
) -> PyResult<Checked> {
    let (verifier, new) = (verifier(seed, trials), Arc::new(new));
    checked(&background::run(py, Pool::FOR_PYTHON, move |_| {
        let id = format!("function-{}", name_of(Arc::clone(&new)));
        let claim = if is_smooth {
            Claim::of_smooth_function(move |data| Ok(made(&new, data, smooth::<f64>)))
        } else {
            Claim::of_function(move |data| Ok(made(&new, data, proximable::<f64>)))
        };
        verifier.run(&[claim.named(id)])
    })?)
}

/// What the user's `new` makes of this trial's data.
fn made<V>(
    new: &Py<PyAny>,
    parameters: &mut Parameters<f64>,
    read: fn(&Bound<'_, PyAny>) -> PyResult<V>,
) -> V {
    call(|py| {
        let data = Bound::new(py, Data(Mutex::new(Some(parameters.lend()))))?;
        let function = new.bind(py).call1((&data,));
        let lent = data.get().0.lock().unwrap_or_else(PoisonError::into_inner).take();
        lent.into_iter().for_each(|lent| parameters.take_back(lent));
        read(&function?)
    })
}

/// The class of what `new` makes names the claim, and only a trial has the data to make one.
fn name_of(new: Arc<Py<PyAny>>) -> String {
    let class = |function: &Bound<'_, PyAny>| match function.cast::<Function>() {
        Ok(_) => function.getattr("name")?.extract(),
        Err(_) => function.get_type().name()?.extract(),
    };
    let name = Arc::new(OnceLock::<String>::new());
    let found = Arc::clone(&name);
    let probe = Claim::of_function::<f64, Arc<dyn ipalm::function::Proximable<f64>>>(move |data| {
        found.get_or_init(|| made(&new, data, class));
        Err(Error::unfit("the probe", "it only asks for a name"))
    });
    drop(Verifier::new().trials(1).run(&[probe]));
    name.get().cloned().unwrap_or_default()
}

/// Random data for a function's constructor, in the units of the trial. Asking twice for one name gives the same value.
#[pyclass(frozen, module = "ipalm._ipalm")]
pub struct Data(Mutex<Option<Lent>>);

impl Data {
    fn draw<V>(&self, ask: impl FnOnce(&mut Parameters<f64>) -> V) -> PyResult<V> {
        let mut lent = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        lent.as_mut()
            .map(|lent| lent.with(ask))
            .ok_or_else(|| invalid("data can be drawn only while the function is being made"))
    }
}

#[pymethods]
impl Data {
    /// The length of the vectors that the function has to take.
    #[getter]
    fn size(&self) -> PyResult<usize> {
        self.draw(|data| data.size())
    }

    /// A positive factor on a norm or a loss.
    fn weight(&self, name: &str) -> PyResult<f64> {
        self.draw(|data| data.weight(name))
    }

    /// A positive factor on a square.
    fn curvature(&self, name: &str) -> PyResult<f64> {
        self.draw(|data| data.curvature(name))
    }

    /// A positive length, such as a radius.
    fn length(&self, name: &str) -> PyResult<f64> {
        self.draw(|data| data.length(name))
    }

    /// A number from 0 to 1.
    fn share(&self, name: &str) -> PyResult<f64> {
        self.draw(|data| data.share(name))
    }

    /// A vector in the units of the argument, such as a centre.
    fn location<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Array<'py>> {
        Ok(self.draw(|data| data.location(name))?.into_pyarray(py))
    }

    /// A vector in the units of the gradient, such as the costs.
    fn slopes<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Array<'py>> {
        Ok(self.draw(|data| data.slopes(name))?.into_pyarray(py))
    }

    /// A square matrix B for which BᵀB is a curvature.
    fn matrix<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let matrix = self.draw(|data| data.matrix(name))?;
        let mut entries = vec![0.0; matrix.rows() * matrix.columns()];
        matrix.triplets().for_each(|(i, j, entry)| entries[i * matrix.columns() + j] = entry);
        PyArray1::from_vec(py, entries).reshape([matrix.rows(), matrix.columns()])
    }

    /// One target for each row of a matrix.
    fn targets<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Array<'py>> {
        Ok(self.draw(|data| data.targets(name))?.into_pyarray(py))
    }
}
