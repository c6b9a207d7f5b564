//! The statements in `theory/proofs`, and their certificates. One line registers each.

macro_rules! text {
    ($name:literal, $kind:literal) => {
        include_str!(concat!("../../theory/proofs/", $name, $kind))
    };
}

macro_rules! proved {
    ($name:literal) => {
        (text!($name, ".statement"), Some(text!($name, ".proof")))
    };
}

/// A statement may use only those before it.
pub(super) const STORED: &[(&str, Option<&str>)] = &[
    proved!("proposition-1"),
    proved!("proposition-1-sharp"),
    proved!("proposition-1-without-root"),
    proved!("remark-5"),
    proved!("proposition-3"),
    proved!("proposition-4"),
    proved!("lemma-4"),
    proved!("lemma-6"),
    proved!("lemma-7"),
    proved!("lemma-8"),
    proved!("lemma-9"),
    proved!("growth"),
    proved!("theorem-1"),
    proved!("relative-step"),
    proved!("linear-rate"),
    proved!("lemma-4-run"),
    proved!("lemma-5"),
    proved!("lemma-5-sharp"),
    proved!("theorem-1-lower"),
    proved!("theorem-3"),
    proved!("corollary-3"),
    proved!("assumption-2-apg"),
    proved!("theorem-2"),
    proved!("relative-rate"),
    proved!("linear-rate-run"),
    proved!("horizon"),
    (text!("proposition-1-bare", ".statement"), None),
];

/// The place of the stored text whose last statement has this name.
pub(super) fn place_of(name: &str) -> Option<usize> {
    STORED.iter().position(|(text, _)| name_of(text) == name)
}

pub(super) fn name_of(text: &str) -> &str {
    text.lines().rev().find_map(|line| line.strip_prefix("statement ")).unwrap_or_default()
}
