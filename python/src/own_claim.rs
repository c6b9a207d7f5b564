//! The user's claim, written in Python. `_claim.py` has its other half.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use ipalm::verify::{Bounded, Claim, Comparison, Draw, assume, at_most, equal};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::callback::call;
use crate::convert::{Array, invalid};
use crate::subproblem::NativeSubproblem;

const MOST_ENTRIES: usize = 10_000;
/// A statement's words are kept for good, so numbers in them would fill the memory.
const MOST_STATEMENTS: usize = 10_000;

/// Its words, whether it is an equation, its two sides, and how far rounding may have moved them.
type Sides = (String, bool, f64, f64, f64);

fn kept(words: String) -> PyResult<&'static str> {
    static KEPT: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
    let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    if !kept.contains(words.as_str()) && kept.len() == MOST_STATEMENTS {
        return Err(invalid(format!(
            "there are more than {MOST_STATEMENTS} statements; keep numbers out of their words"
        )));
    }
    let words = kept.get(words.as_str()).copied().unwrap_or_else(|| words.leak());
    kept.insert(words);
    Ok(words)
}

fn compared((words, is_equation, left, right, error): Sides) -> PyResult<Comparison> {
    let (words, left) = (kept(words)?, Bounded::exact(left).widened(error));
    // The error is what the user allows, so it leaves no comparison undecided.
    Ok(if is_equation { equal(words, left, right) } else { at_most(words, left, right) }
        .beside(100.0 * error))
}

/// The object has an `id`, and a `_trial` that gives the sides, or the name of a hypothesis that the inputs miss.
pub fn claim(object: &Bound<'_, PyAny>) -> PyResult<Claim> {
    let (id, object): (String, _) = (object.getattr("id")?.extract()?, object.clone().unbind());
    Ok(Claim::new(id, move |draw| {
        let (missed, comparisons) = call(|py| {
            let lent = Bound::new(py, NativeDraw(Mutex::new(Some(draw.lend()))))?;
            let outcome = object.bind(py).call_method1("_trial", (&lent,));
            lent.get()
                .0
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .take()
                .into_iter()
                .for_each(|own| *draw = own);
            let (missed, sides): (Option<String>, Vec<Sides>) = outcome?.extract()?;
            Ok((missed, sides.into_iter().map(compared).collect::<PyResult<Vec<_>>>()?))
        });
        missed.map_or(Ok(()), |hypothesis| assume(false, &hypothesis)).map(|()| comparisons)
    }))
}

/// Gives a claim its inputs by name, so that a trial can be climbed from, shrunk and replayed.
#[pyclass(frozen, module = "ipalm._ipalm", name = "Draw")]
pub struct NativeDraw(Mutex<Option<Draw>>);

impl NativeDraw {
    fn draw<V>(&self, is_valid: bool, requirement: &str, ask: impl FnOnce(&mut Draw) -> V) -> PyResult<V> {
        let mut draw = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let draw = draw.as_mut().ok_or_else(|| invalid("inputs can be drawn only during their trial"))?;
        if is_valid { Ok(ask(draw)) } else { Err(invalid(requirement)) }
    }
}

#[pymethods]
impl NativeDraw {
    /// A whole number from `low` to `high`. It shrinks to `low`.
    fn count(&self, name: &str, low: usize, high: usize) -> PyResult<usize> {
        self.draw(low <= high, "count needs low ≤ high", |draw| draw.count(name, low..=high))
    }

    /// A number from `low` to `high`, now and then at an end.
    fn between(&self, name: &str, low: f64, high: f64) -> PyResult<f64> {
        self.draw(
            low < high && (high - low).is_finite(),
            "between needs finite ends, with low < high",
            |draw| draw.between(name, low, high),
        )
    }

    /// A positive number from `low` to `high`, as likely in one decade as in another.
    fn scale(&self, name: &str, low: f64, high: f64) -> PyResult<f64> {
        self.draw(
            0.0 < low && low < high && high.is_finite(),
            "scale needs finite ends, with 0 < low < high",
            |draw| draw.scale(name, low, high),
        )
    }

    /// One of these strings. It shrinks to the first.
    fn choice(&self, name: &str, options: Vec<String>) -> PyResult<String> {
        let names: Vec<&str> = options.iter().map(String::as_str).collect();
        self.draw(!names.is_empty(), "choice needs an option", |draw| {
            names[draw.choice(name, &names)].to_owned()
        })
    }

    /// `size` numbers of order 1. Zeros and ones are common, so that kinks and ties are met exactly.
    fn vector<'py>(&self, py: Python<'py>, name: &str, size: usize) -> PyResult<Array<'py>> {
        let requirement = format!("a vector has at most {MOST_ENTRIES} entries");
        Ok(self
            .draw(size <= MOST_ENTRIES, &requirement, |draw| draw.vector::<f64>(name, size))?
            .into_pyarray(py))
    }

    /// A subproblem of a small random problem, made from the library's functions.
    fn subproblem(&self, py: Python<'_>, name: &str) -> PyResult<NativeSubproblem> {
        let drawn = self.draw(true, "", |draw| draw.subproblem(name))?;
        drawn.map(NativeSubproblem).or_else(|_| {
            py.import("ipalm._claim")?.call_method1("assume", (false, "the drawn functions fit together"))?;
            Err(invalid("no subproblem could be drawn"))
        })
    }
}
