//! Work against accuracy: the exponents of the paper's bounds, its Table 1, and two of its open questions.
//!
//! ```
//! use ipalm::experiment::complexity::{Complexity, Verdict};
//!
//! let findings = Complexity::new().only(["apg-strongly-convex"]).run(&|_, _, _| ())?;
//! assert_eq!(findings.fits[0].verdict, Verdict::Attained);
//! assert!((findings.fits[0].exponent - 0.5).abs() < 0.15);
//! # Ok::<(), ipalm::Error>(())
//! ```

mod cases;
mod fit;
mod linear_rate;
mod sensitivity;
mod table_one;

use std::sync::atomic::{AtomicUsize, Ordering};

pub(crate) use fit::Sample;
pub use fit::{Case, Fit, Verdict};
pub(crate) use linear_rate::Convergence;
use rayon::prelude::*;
pub(crate) use sensitivity::Sensitivity;
use serde::Serialize;
pub(crate) use table_one::Growth;

use super::Progress;
use crate::error::{Error, Result};

const TABLE_ONE: &str = "table-1";
const SENSITIVITY: &str = "beta0";
const LINEAR_RATE: &str = "linear-rate";
const FORMAT_VERSION: u32 = 1;

/// Every id: the fits, and then the three studies.
pub fn ids() -> Vec<&'static str> {
    let fits = cases::all().into_iter().map(|case| case.id);
    fits.chain([TABLE_ONE, SENSITIVITY, LINEAR_RATE]).collect()
}

/// Which measurements to make. None of them depends on the clock or the number of threads.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Complexity {
    seed: u64,
    only: Vec<String>,
}

/// What was measured. It serialises as `ipalm complexity --json` prints it, with the three studies.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Findings {
    version: u32,
    /// The seed of the problems and the solvers.
    pub seed: u64,
    /// The exponents of 1/ε.
    pub fits: Vec<Fit>,
    /// Table 1: the work to halve a subproblem's gap, against the rows, the columns and the batch size.
    pub(crate) growth: Vec<Growth>,
    /// The work to reach one accuracy, against β₀.
    pub(crate) sensitivity: Vec<Sensitivity>,
    /// Whether the error falls linearly on piecewise linear-quadratic problems.
    pub(crate) linear_rate: Vec<Convergence>,
}

impl Findings {
    /// These fits and no studies, for a [report](crate::report::complexity) on [`Case`]s of your own.
    pub fn of(seed: u64, fits: Vec<Fit>) -> Self {
        Self { version: FORMAT_VERSION, seed, fits, growth: vec![], sensitivity: vec![], linear_rate: vec![] }
    }

    /// Whether every measurement that has a bound shows that it holds.
    pub fn hold(&self) -> bool {
        let mut verdicts =
            self.fits.iter().map(|fit| fit.verdict).chain(self.growth.iter().map(|growth| growth.verdict));
        verdicts.all(|verdict| matches!(verdict, Verdict::Attained | Verdict::Respected))
    }
}

impl Complexity {
    /// Everything, with seed 0.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the seed of the problems and the solvers.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Measures only these [`ids`], or everything if there are none.
    pub fn only(self, ids: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { only: ids.into_iter().map(Into::into).collect(), ..self }
    }

    /// Measures. Fails on an id that is not known.
    pub fn run(&self, progress: Progress) -> Result<Findings> {
        let known = ids();
        if let Some(unknown) = self.only.iter().find(|id| !known.contains(&id.as_str())) {
            return Err(Error::invalid(
                format!("the id {unknown:?}"),
                format!("is not one of {}", known.join(", ")),
            ));
        }
        let is_wanted = |id: &str| self.only.is_empty() || self.only.iter().any(|wanted| wanted == id);
        let (total, done) = (known.iter().filter(|id| is_wanted(id)).count(), AtomicUsize::new(0));
        let finished = |id: &str| progress(done.fetch_add(1, Ordering::Relaxed) + 1, total, id);

        let cases = cases::all().into_iter().filter(|case| is_wanted(case.id));
        let fits =
            cases.map(|case| case.fit(self.seed).inspect(|_| finished(case.id))).collect::<Result<_>>()?;
        let mut findings = Findings::of(self.seed, fits);
        for id in [TABLE_ONE, SENSITIVITY, LINEAR_RATE].into_iter().filter(|id| is_wanted(id)) {
            match id {
                TABLE_ONE => findings.growth = table_one::measure(self.seed)?,
                SENSITIVITY => findings.sensitivity = sensitivity::measure(self.seed)?,
                _ => findings.linear_rate = linear_rate::measure(self.seed)?,
            }
            finished(id);
        }
        Ok(findings)
    }
}

/// Runs `job` for `count` seeds that no other `seed` shares, in parallel.
fn replicate<V: Send>(seed: u64, count: u64, job: &(dyn Fn(u64) -> Result<V> + Sync)) -> Result<Vec<V>> {
    (0..count).into_par_iter().map(|index| job(seed.wrapping_mul(1009).wrapping_add(index))).collect()
}
