//! `ipalm explain`.

use super::{Outcome, terminal};
use crate::verify;

/// Print a claim's page: its statement, its hypotheses, how it is checked, and its proof if it has one.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  ipalm explain proposition-1\n  ipalm explain errata")]
pub struct Explain {
    /// A claim's id, or `errata` [default: the index of all claims]
    id: Option<String>,
}

impl Explain {
    pub fn run(&self) -> Outcome {
        terminal::print(&verify::explain(self.id.as_deref())?)?;
        Ok(true)
    }
}
