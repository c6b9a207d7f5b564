//! The checks of the theory, on the built-in code and on the user's.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use ipalm::Error;
use ipalm::model::{Claimed, Model};
use ipalm::verify::{self, Claim, Failure, Float, Lent, Parameters, RunAudit, Verifier};
use numpy::{IntoPyArray, PyArray1, PyArray2, PyArrayMethods};
use pyo3::prelude::*;

use crate::background::{self, Pool};
use crate::callback::{abandon_if_interrupted, call};
use crate::convert::{Array, any_vector, invalid};
use crate::functions::{Function, proximable, smooth};
use crate::own_claim;
use crate::own_operator::OwnOperator;
use crate::own_rule::OwnRule;
use crate::own_solver::inner_solver;
use crate::problem::NativeProblem;
use crate::verdicts::{Checked, checked};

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

/// The claims about one thing: a solver, a rule, a function or an operator of the user's, a claim of theirs, or a built-in one.
#[pyclass(frozen, module = "ipalm._ipalm")]
pub struct Battery(Vec<Claim>);

#[pymethods]
impl Battery {
    #[new]
    fn new(kind: &str, subject: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(Self(match kind {
            "inner solver" => Claim::of_inner_solver::<f64>(inner_solver(subject)?).to_vec(),
            "outer rule" => Claim::of_outer_rule(OwnRule::of(subject)?),
            "operator" => vec![Claim::of_operator(
                OwnOperator::of(subject)?
                    .ok_or_else(|| invalid("an operator needs shape, matvec and rmatvec"))?,
            )],
            "claim" => vec![own_claim::claim(subject)?],
            "counter-example" => vec![verify::claim_of(&failure(subject.extract()?)?).map_err(invalid)?],
            _ => {
                let (new, is_smooth) = (
                    Arc::new(subject.clone().unbind()),
                    (kind != "any function").then_some(kind == "smooth function"),
                );
                vec![background::run(subject.py(), Pool::FOR_PYTHON, move |_| of_function(new, is_smooth))?]
            }
        }))
    }

    fn run(&self, py: Python<'_>, seed: u64, trials: Option<usize>) -> PyResult<Checked> {
        let (verifier, claims) = (verifier(seed, trials).floats(&[Float::F64]), self.0.clone());
        checked(&background::run(py, Pool::FOR_PYTHON, move |_| verifier.run(&claims).sort_out_lost())?)
    }

    fn replay(&self, py: Python<'_>, text: &str) -> PyResult<Checked> {
        let (claim, failure) = self.failed(text)?;
        checked(
            &background::run(py, Pool::FOR_PYTHON, move |_| Verifier::replay(&claim, &failure))?
                .map_err(invalid)?,
        )
    }

    fn problem(&self, py: Python<'_>, text: &str) -> PyResult<NativeProblem> {
        let (claim, failure) = self.failed(text)?;
        background::run(py, Pool::FOR_PYTHON, move |_| claim.problem_of(&failure))?
            .map(NativeProblem)
            .map_err(invalid)
    }
}

impl Battery {
    fn failed(&self, text: &str) -> PyResult<(Claim, Failure)> {
        let failure = failure(text)?;
        let claim = self.0.iter().find(|claim| claim.id() == failure.claim).cloned();
        Ok((
            claim.ok_or_else(|| {
                invalid(format!("the counter-example is to {}, which is no claim about this", failure.claim))
            })?,
            failure,
        ))
    }
}

fn failure(text: &str) -> PyResult<Failure> {
    Failure::from_json(text).map_err(invalid)
}

fn of_function(new: Arc<Py<PyAny>>, is_smooth: Option<bool>) -> Claim {
    let (class, has_gradient) = class_of(Arc::clone(&new));
    let id = format!("function-{class}");
    let claim = if is_smooth.unwrap_or(has_gradient) {
        Claim::of_smooth_function(move |data| Ok(made(&new, data, smooth::<f64>)))
    } else {
        Claim::of_function(move |data| Ok(made(&new, data, proximable::<f64>)))
    };
    claim.named(id)
}

/// x, and the multipliers.
type Iterate<'py> = [Bound<'py, PyAny>; 2];

/// The paper's results on a run that came from anywhere. Each step is its β and its iterate.
#[pyfunction]
pub fn audit<'py>(
    py: Python<'py>,
    problem: &NativeProblem,
    start: Option<Iterate<'py>>,
    steps: Vec<(f64, Iterate<'py>)>,
) -> PyResult<Checked> {
    let claimed = |[x, multipliers]: &Iterate| {
        let mut claimed = Claimed::new(any_vector::<f64>("x", x, None)?);
        claimed.multipliers = Some(any_vector("multipliers", multipliers, None)?);
        PyResult::Ok(claimed)
    };
    let (model, start) = (Model::from(problem.0.clone()), start.as_ref().map(claimed).transpose()?);
    let steps: Vec<_> =
        steps.iter().map(|(beta, iterate)| Ok((*beta, claimed(iterate)?))).collect::<PyResult<_>>()?;
    checked(&background::run(py, Pool::FOR_PYTHON, move |_| {
        let mut audit =
            RunAudit::new(&model, start.as_ref()).map_err(|error| invalid(format!("the start: {error}")))?;
        for (s, (beta, step)) in steps.iter().enumerate() {
            abandon_if_interrupted();
            audit.observe(*beta, step).map_err(|error| invalid(format!("step {s}: {error}")))?;
        }
        PyResult::Ok(audit.report())
    })??)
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

/// The class of what `new` makes, and whether it is an f. Only a trial has the data to make one.
fn class_of(new: Arc<Py<PyAny>>) -> (String, bool) {
    let class = |function: &Bound<'_, PyAny>| {
        let name = if function.cast::<Function>().is_ok() {
            function.getattr("name")?
        } else {
            function.get_type().name()?.into_any()
        };
        Ok((name.extract()?, smooth::<f64>(function).is_ok()))
    };
    let name = Arc::new(OnceLock::<(String, bool)>::new());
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
