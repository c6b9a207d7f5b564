//! The sections of an LP file, and the words that open them.

use super::cursor::Cursor;
use crate::io::error::{Fault, Parsed, quoted};
use crate::model::Sense;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Section {
    Constraints,
    Bounds,
    Integers,
    Binaries,
    SemiContinuous,
    /// One whose content is not solved here, with its name.
    Foreign(&'static str),
    End,
}

/// A phrase comes before any that starts it.
const HEADINGS: [(Section, &[&str]); 10] = [
    (Section::Constraints, &["subject to", "such that", "lazy constraints", "st", "s.t.", "st.", "s.t"]),
    (Section::Bounds, &["bounds", "bound"]),
    (Section::Foreign("General Constraints"), &["general constraints", "gencons"]),
    (Section::Integers, &["generals", "general", "gen", "integers", "integer", "int"]),
    (Section::Binaries, &["binaries", "binary", "bin"]),
    (Section::SemiContinuous, &["semi - continuous", "semi-continuous", "semis", "semi"]),
    (Section::Foreign("SOS"), &["sos"]),
    (Section::Foreign("User Cuts"), &["user cuts"]),
    (Section::Foreign("PWLObj"), &["pwlobj"]),
    (Section::End, &["end"]),
];

/// The sense that this word, the first of a file, stands for.
pub(in crate::io) fn sense(word: &str) -> Option<Sense> {
    match word.to_ascii_lowercase().as_str() {
        "minimize" | "minimise" | "minimum" | "min" => Some(Sense::Minimize),
        "maximize" | "maximise" | "maximum" | "max" => Some(Sense::Maximize),
        _ => None,
    }
}

/// The sense that an MPS or CBF file gives after OBJSENSE.
pub(in crate::io) fn declared_sense(word: &str) -> Parsed<Sense> {
    sense(word).ok_or_else(|| Fault::malformed(format!("OBJSENSE is MIN or MAX, not {}", quoted(word))))
}

/// The section that opens here, and the place after its heading.
///
/// No word is reserved: `gen` or `end` is a name wherever what follows it on its line fits only a name.
pub(super) fn heading(cursor: Cursor<'_>) -> Option<(Section, Cursor<'_>)> {
    let first = cursor.word();
    let phrases =
        HEADINGS.iter().flat_map(|(section, phrases)| phrases.iter().map(|phrase| (*section, *phrase)));
    let starts_alike =
        |phrase: &str| phrase.get(..first.len()).is_some_and(|start| start.eq_ignore_ascii_case(first));
    phrases.filter(|(_, phrase)| starts_alike(phrase)).find_map(|(section, phrase)| {
        let mut after = cursor;
        if !phrase.split(' ').all(|word| if word == "-" { after.eat(word) } else { after.eat_word(word) }) {
            return None;
        }
        if after.starts_line() {
            return Some((section, after));
        }
        let starts_with_signs = matches!(section, Section::Constraints | Section::Bounds);
        let is_name = if after.eat(":") {
            !(phrase.contains([' ', '.']) || (starts_with_signs && after.starts_line()))
        } else {
            after.is_at_relation(!starts_with_signs)
                || after.rest.starts_with(['*', '^', ']'])
                || after.word().eq_ignore_ascii_case("free")
        };
        (!is_name).then_some((section, after))
    })
}

/// Whether a line starts here with a section that may follow the objective.
pub(super) fn ends_objective(cursor: Cursor<'_>) -> bool {
    match heading(cursor).filter(|_| cursor.starts_line()) {
        Some((Section::Constraints | Section::Bounds | Section::End, _)) => true,
        // Above a sign or a section, `gen` is a variable.
        Some((_, after)) => !after.word().is_empty() && heading(after).is_none(),
        None => false,
    }
}
