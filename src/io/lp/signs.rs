//! Whether a sign inside a word, as in `x-y`, `buy_2031-01` or `area_m²`, is arithmetic or part of a name.
//!
//! People leave out the spaces around a sign, and programs write their users' names as they are. One reading holds for a whole file.

use std::collections::HashSet;

use super::cursor::Cursor;
use super::sum::is_name;
use crate::io::error::{Parsed, quoted, refuse_at};

/// Shows `visit` each name or sign up to `End`, with the text before it and the cursor at it.
fn each_word<'a>(text: &'a str, signs_in_names: bool, mut visit: impl FnMut(&'a str, &'a str, Cursor<'a>)) {
    let mut cursor = Cursor::new(text, signs_in_names);
    while let Some(next) = cursor.rest.chars().next() {
        let (before, at) = (&text[..text.len() - cursor.rest.len()], cursor);
        if !(before.ends_with(char::is_whitespace) && cursor.label().is_some()) && cursor.digits().is_none() {
            let word = cursor.take(if is_name(at.word()) { at.word().len() } else { next.len_utf8() });
            if word.eq_ignore_ascii_case("end") && at.starts_line() && cursor.starts_line() {
                return;
            }
            visit(before, word, at);
        }
    }
}

/// Whether such signs belong to the names. It fails where the file does not show that.
pub(super) fn are_in_names(text: &str) -> Parsed<bool> {
    let (mut plain, mut joined, mut is_typed, mut is_bracketed) = (HashSet::new(), Vec::new(), false, false);
    each_word(text, true, |before, word, at| {
        // No program sets a name against a coefficient or an operator, or writes a typographic operator.
        let is_tight = before.ends_with(|sign: char| sign.is_ascii_digit())
            || at.rest[word.len()..].starts_with(['+', '<', '>', '=']);
        is_typed |= if at.word() == word { is_tight } else { !word.is_ascii() };
        is_bracketed = word == "[" || (is_bracketed && word != "]");
        if Cursor::new(word, false).word() == word {
            plain.insert(word);
        } else if at.word() == word && !word.eq_ignore_ascii_case("semi-continuous") {
            joined.push((word, at.line, is_tight, is_bracketed));
        }
    });
    let has_variable = |word| {
        let mut found = false;
        each_word(word, false, |_, piece, _| found |= plain.contains(piece));
        found
    };
    // Nobody subtracts 01.
    let is_date =
        |word: &str| word.as_bytes().windows(3).any(|part| matches!(part, [b'-', b'0', b'0'..=b'9']));
    let Some(&(word, line, ..)) = joined.iter().find(|&&(word, _, _, is_bracketed)| {
        let is_usual = is_bracketed || word.contains(['-', '−', '≤', '≥']);
        is_date(word)
            || !if has_variable(word) { is_typed || is_usual } else { is_typed && word.contains('-') }
    }) else {
        return Ok(false);
    };
    let are_names = joined.iter().all(|&(word, _, is_tight, _)| !(is_tight || has_variable(word)))
        && joined.iter().any(|(word, ..)| is_date(word) || !word.contains('-'));
    let doubt = "may be one name, or arithmetic without spaces; give --signs-in-names or --no-signs-in-names";
    if are_names { Ok(true) } else { refuse_at!(line, "{} {doubt}", quoted(word)) }
}
