//! `ipalm explain`.

use ipalm::verify::{self, theory};

use crate::{Outcome, terminal};

/// Print a claim's page: its statement, its hypotheses and how it is checked.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  ipalm explain proposition-1\n  ipalm explain errata")]
pub struct Explain {
    /// A claim's id, or `errata` [default: the index of all claims]
    id: Option<String>,
}

impl Explain {
    pub fn run(&self) -> Outcome {
        match self.id.as_deref() {
            None => terminal::print(theory::INDEX),
            Some("errata") => terminal::print(theory::ERRATA),
            Some(id) => terminal::print(verify::claim(id)?.page().unwrap_or_default()),
        }?;
        Ok(true)
    }
}
