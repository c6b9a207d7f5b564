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

/// Whether such signs belong to the names. It fails where the file does not show that, by its words or by a solver's header.
pub(super) fn are_in_names(text: &str, has_header: bool) -> Parsed<bool> {
    let (mut plain, mut joined, mut is_typed, mut is_bracketed) = (HashSet::new(), Vec::new(), false, false);
    each_word(text, true, |before, word, at| {
        // No program sets a name against a coefficient or an operator, or writes a typographic operator.
        let after = &at.rest[word.len()..];
        let is_tight =
            before.ends_with(|sign: char| sign.is_ascii_digit()) || after.starts_with(['+', '<', '>', '=']);
        is_typed |= if at.word() == word { is_tight } else { !word.is_ascii() };
        is_bracketed = word == "[" || (is_bracketed && word != "]");
        if Cursor::new(word, false).word() == word {
            plain.insert(word);
        } else if at.word() == word && !word.eq_ignore_ascii_case("semi-continuous") {
            let is_relation = word.contains(['≤', '≥']) && after.starts_with('\n');
            joined.push((word, at.line, is_tight, is_relation || (is_bracketed && !word.contains('-'))));
        }
    });
    // How many of a word's parts are variables on their own, and how many are not.
    let parts = |word| {
        let mut counts = [0, 0];
        each_word(word, false, |_, part, at| {
            counts[usize::from(!plain.contains(part))] += usize::from(at.word() == part)
        });
        counts
    };
    // Nobody subtracts 01.
    let is_date = |word: &str| {
        word.as_bytes().windows(4).any(|part| matches!(part, [b'0'..=b'9', b'-', b'0', b'0'..=b'9']))
    };
    let spaces_its_minus = has_header || text.contains(" - ");
    let Some(&(word, line, ..)) = joined.iter().find(|&&(word, _, _, is_sure)| {
        let (is_whole, is_minus) = (parts(word)[1] == 0, word.contains(['-', '−']));
        is_date(word)
            || !(is_sure
                || if is_typed { is_whole || is_minus } else { is_whole && is_minus && !spaces_its_minus })
    }) else {
        return Ok(false);
    };
    let is_a_name = |word: &str| {
        is_date(word) || (!word.contains(['-', '−']) && Cursor::new(word, false).word().len() > 2)
    };
    let are_names = match has_header && !is_typed {
        true => joined.iter().all(|(word, ..)| parts(word)[1] > 0),
        false => {
            joined.iter().all(|&(word, _, is_tight, _)| !is_tight && parts(word)[0] == 0)
                && joined.iter().any(|(word, ..)| is_a_name(word))
        }
    };
    let doubt = "may be one name, or arithmetic without spaces; give --signs-in-names or --no-signs-in-names";
    if are_names { Ok(true) } else { refuse_at!(line, "{} {doubt}", quoted(word)) }
}
