//! What `ipalm explain` prints.

use super::{claim, theory};
use crate::{Result, prove};

const KEY: &str =
    "Its proof, checked exactly. [a above b] is convexity: the value at a, less b's tangent plane there.";

/// A claim's page in Markdown, with its proof if it has one. `errata` gives the paper's errors, `enclosure` the judge's theorem, and no id the index.
pub fn explain(id: Option<&str>) -> Result<String> {
    Ok(match id {
        None => theory::INDEX.to_owned(),
        Some("enclosure") => theory::ENCLOSURE.to_owned(),
        Some("errata") => theory::ERRATA.to_owned(),
        Some(id) => [claim(id)?.page().unwrap_or_default(), &proof(id)?].concat(),
    })
}

/// Each statement that is proved of the claim, with its certificate. Empty if it is only sampled.
fn proof(id: &str) -> Result<String> {
    let is_of_claim = |name: &str| {
        name == id || (claim(name).is_err() && name.rsplit_once('-').is_some_and(|(stem, _)| stem == id))
    };
    let mut text = String::new();
    for statement in prove::statements().iter().filter(|statement| is_of_claim(statement.name())) {
        text += &format!(
            "\n## What `ipalm prove {}` decides\n\n```text\n{}```\n",
            statement.name(),
            statement.text()
        );
        if let Some(certificate) = statement.stored_certificate() {
            text += &format!("\n{KEY}\n\n```text\n{}```\n", statement.check(certificate)?);
        }
    }
    Ok(text)
}
