//! The words and signs of an LP file. What a word is depends on its place, so the parser asks for what it expects.

use crate::io::error::{Fault, Parsed, quoted};
use crate::io::number;
use crate::real::Real;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

impl Relation {
    /// The relation with its two sides exchanged.
    pub(super) fn mirrored(self) -> Self {
        match self {
            Self::AtMost => Self::AtLeast,
            Self::AtLeast => Self::AtMost,
            Self::Equal => Self::Equal,
        }
    }
}

const MINUSES: [char; 3] = ['-', '−', '–'];
/// The signs that a name may hold too.
const WEAK_SIGNS: [char; 9] = ['-', '−', '–', '≤', '≥', '²', '×', '·', '⋅'];

const RELATIONS: [(&str, Relation); 10] = [
    ("≤", Relation::AtMost),
    ("≥", Relation::AtLeast),
    ("<=", Relation::AtMost),
    ("=<", Relation::AtMost),
    (">=", Relation::AtLeast),
    ("=>", Relation::AtLeast),
    ("==", Relation::Equal),
    ("<", Relation::AtMost),
    (">", Relation::AtLeast),
    ("=", Relation::Equal),
];

/// A place in a text without comments, never at white space. A copy looks ahead.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    pub(super) rest: &'a str,
    /// The line of what comes next.
    pub(super) line: usize,
    /// The line of what was last taken.
    pub(super) last_line: usize,
    pub(super) signs_in_names: bool,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a str, signs_in_names: bool) -> Self {
        let mut cursor = Self { rest: text, line: 1, last_line: 0, signs_in_names };
        cursor.take(0);
        Self { last_line: 0, ..cursor }
    }

    /// Takes this many bytes, and the white space after them.
    pub(super) fn take(&mut self, length: usize) -> &'a str {
        let (taken, spaced) = self.rest.split_at(length);
        (self.rest, self.last_line) = (spaced.trim_start(), self.line);
        self.line += spaced[..spaced.len() - self.rest.len()].bytes().filter(|&byte| byte == b'\n').count();
        taken
    }

    pub(super) fn starts_line(&self) -> bool {
        self.line > self.last_line || self.rest.is_empty()
    }

    /// Takes `sign` if it comes next.
    pub(super) fn eat(&mut self, sign: &str) -> bool {
        self.rest.starts_with(sign) && !self.take(sign.len()).is_empty()
    }

    pub(super) fn eat_times(&mut self) -> bool {
        ["*", "×", "·", "⋅"].iter().any(|sign| self.eat(sign))
    }

    /// Takes `keyword`, in any letter case, if it is the next word.
    pub(super) fn eat_word(&mut self, keyword: &str) -> bool {
        self.word().eq_ignore_ascii_case(keyword) && !self.take(keyword.len()).is_empty()
    }

    /// The next word, which may be empty. Brackets that open inside it, as in `x[1,-2]`, belong to it.
    pub(super) fn word(&self) -> &'a str {
        let mut depth = 0usize;
        let ends = |&(offset, sign): &(usize, char)| {
            match sign {
                '[' | '(' if offset > 0 => depth += 1,
                ']' | ')' if depth > 0 => depth -= 1,
                _ if WEAK_SIGNS.contains(&sign) => return depth == 0 && !(self.signs_in_names && offset > 0),
                _ => return sign.is_whitespace() || (depth == 0 && "+*^<>=:[]".contains(sign)),
            }
            false
        };
        let end = self.rest.char_indices().find(ends).map_or(self.rest.len(), |(offset, _)| offset);
        self.rest[..end].trim_end_matches(';')
    }

    /// Takes `name:`.
    pub(super) fn label(&mut self) -> Option<&'a str> {
        let mut ahead = *self;
        // No sum holds a colon, so a label may have signs in it.
        let spaceless = self.rest.find(|sign: char| sign == ':' || sign.is_whitespace())?;
        let name = ahead.take(spaceless);
        (!name.is_empty() && !ahead.starts_line() && ahead.eat(":")).then(|| {
            // MOSEK marks a range with a second colon.
            ahead.eat(":");
            *self = ahead;
            name
        })
    }

    /// Takes any run of signs, and gives their product.
    pub(super) fn signs<T: Real>(&mut self) -> Option<T> {
        let mut product = None;
        while let Some(next) = self.rest.chars().next().filter(|next| *next == '+' || MINUSES.contains(next))
            && !self.rest.starts_with("->")
        {
            let sign = if self.take(next.len_utf8()) == "+" { T::ONE } else { -T::ONE };
            product = Some(sign * product.unwrap_or(T::ONE));
        }
        product
    }

    /// Takes a number with no sign. A name may follow it at once, as in `2x`.
    pub(super) fn digits(&mut self) -> Option<&'a str> {
        let bytes = self.rest.as_bytes();
        let run = |from: usize| from + bytes[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        let whole = run(0);
        let mut end = if bytes.get(whole) == Some(&b'.') { run(whole + 1) } else { whole };
        if whole == 0 && end <= 1 {
            return None;
        }
        match bytes[end..] {
            [b'e' | b'E', b'0'..=b'9', ..] => end = run(end + 1),
            [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => end = run(end + 2),
            _ => {}
        }
        Some(self.take(end))
    }

    /// Takes a signed number or infinity, if one comes next.
    pub(super) fn side<T: Real>(&mut self) -> Parsed<Option<T>> {
        let mut ahead = *self;
        let sign = ahead.signs().unwrap_or(T::ONE);
        let size = match ahead.digits() {
            Some(digits) => number::side(digits).map_err(|fault| fault.at(ahead.last_line))?,
            None if ahead.eat_word("inf") || ahead.eat_word("infinity") => T::INFINITY,
            None => return Ok(None),
        };
        *self = ahead;
        Ok(Some(sign * size))
    }

    pub(super) fn relation(&mut self) -> Option<Relation> {
        RELATIONS.iter().find(|(sign, _)| self.eat(sign)).map(|&(_, relation)| relation)
    }

    /// Whether a relation comes next, or with `or_sign` also a plus or a minus.
    pub(super) fn is_at_relation(mut self, or_sign: bool) -> bool {
        self.relation().is_some() || (or_sign && self.signs::<f64>().is_some())
    }

    /// The fault of finding what comes next in place of `wanted`.
    pub(super) fn expected(&self, wanted: &str) -> Fault {
        match self.rest.split_whitespace().next() {
            None => Fault::malformed("the file ends without `End`, so it may be cut short"),
            Some(found) => match found.as_bytes() {
                [b'-', b'>', ..] => Fault::unsupported("indicator constraints are not supported"),
                [b';', ..] => Fault::unsupported("`;` belongs to lp_solve's format; only CPLEX's is read"),
                _ => Fault::malformed(format!("expected {wanted}, but found {}", quoted(found))),
            }
            .at(self.line),
        }
    }
}
