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
    (text!("proposition-1-bare", ".statement"), None),
];
