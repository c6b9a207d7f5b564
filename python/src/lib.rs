//! The native half of the Python package. `ipalm/_ipalm.pyi` gives its types.

#![deny(unsafe_code)]

mod background;
mod borrow;
mod callback;
mod check;
mod convert;
mod experiments;
mod functions;
mod models;
mod own_claim;
mod own_function;
mod own_operator;
mod own_rule;
mod own_solver;
mod page;
mod problem;
mod prove;
mod settings;
mod solve;
mod subproblem;
mod verdicts;
mod verify;
mod workspace;

#[pyo3::pymodule]
mod _ipalm {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        experiments::{complexity, own_complexity, race},
        functions::{Function, catalogue},
        models::{cone_program, general, largest_l1, program, read_data, read_program, regression},
        own_claim::NativeDraw,
        own_rule::{NativeInner, NativeOuterStep},
        own_solver::NativeRandom,
        page::{Page, write_text},
        problem::NativeProblem,
        prove::{NativeStatement, proved_ids, report_decisions},
        solve::NativeModel,
        subproblem::NativeSubproblem,
        verify::{Battery, Data, audit, explain, verify_claims},
        workspace::NativeWorkspace,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// The `ipalm` program. It gives the exit code.
    #[pyfunction]
    fn command(py: Python<'_>, arguments: Vec<std::ffi::OsString>) -> u8 {
        py.detach(|| ipalm::cli::main(arguments))
    }
}
