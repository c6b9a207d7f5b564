//! Sums of constant, linear and quadratic terms.

use super::cursor::Cursor;
use super::section::ends_objective;
use crate::io::error::{Parsed, quoted, refuse_at};
use crate::io::number;
use crate::io::variables::Names;
use crate::real::Real;

/// ½xᵀPx + aᵀx + constant. Entries at one place are to be added.
#[derive(Default)]
pub(super) struct Sum<T> {
    pub(super) constant: T,
    pub(super) linear: Vec<(usize, T)>,
    /// P, with both triangles.
    pub(super) quadratic: Vec<(usize, usize, T)>,
}

/// Whether the format lets a name start like this.
pub(super) fn is_name(word: &str) -> bool {
    word.starts_with(|sign: char| !sign.is_ascii_digit() && !".,;/".contains(sign))
        && !["inf", "infinity", "nan"].iter().any(|number| number.eq_ignore_ascii_case(word))
}

fn finite<T: Real>(cursor: &mut Cursor<'_>) -> Parsed<Option<T>> {
    cursor.digits().map(number::finite).transpose().map_err(|fault| fault.at(cursor.last_line))
}

/// Takes the name of a variable. Unless it is `sure` to be one, it has to look like one.
fn variable<'a>(cursor: &mut Cursor<'a>, names: &mut Names<'a>, sure: bool) -> Parsed<usize> {
    let word = cursor.word();
    if word.is_empty() || !(sure || is_name(word)) {
        return Err(cursor.expected("a variable"));
    }
    if word.starts_with('(') && !word.contains(')') {
        return refuse_at!(
            cursor.line,
            "{} opens a parenthesis, but the format has none: multiply it out",
            quoted(word)
        );
    }
    names.find_or_add(cursor.take(word.len()))
}

impl<T: Real> Sum<T> {
    /// Reads terms for as long as signs join them. There may be none.
    pub(super) fn read<'a>(cursor: &mut Cursor<'a>, names: &mut Names<'a>) -> Parsed<Self> {
        let mut sum = Self::default();
        let is_empty = cursor.is_at_relation(false) || (ends_objective(*cursor) && !names.has(cursor.word()));
        if !is_empty {
            sum.add_terms(cursor, names, false)?;
        }
        Ok(sum)
    }

    fn add_terms<'a>(
        &mut self,
        cursor: &mut Cursor<'a>,
        names: &mut Names<'a>,
        bracketed: bool,
    ) -> Parsed<()> {
        for count in 0usize.. {
            let is_tight = matches!(cursor.rest.as_bytes(), [b'+' | b'-', b'0'..=b'9', ..]);
            match cursor.signs() {
                None if count > 0 => break,
                sign => self.add_term(cursor, names, sign.unwrap_or(T::ONE), is_tight, bracketed)?,
            }
        }
        Ok(())
    }

    /// HiGHS keeps an MPS file's names, such as `10022`. It sets each after a `tight` coefficient, such as `+1`.
    fn add_term<'a>(
        &mut self,
        cursor: &mut Cursor<'a>,
        names: &mut Names<'a>,
        sign: T,
        tight: bool,
        bracketed: bool,
    ) -> Parsed<()> {
        let before = cursor.rest;
        let size = finite::<T>(cursor)?;
        let sure = tight && before[..before.len() - cursor.rest.len()].ends_with(char::is_whitespace);
        let factor = sign * size.unwrap_or(T::ONE);
        let is_product = size.is_none() || cursor.eat_times();
        if !bracketed && cursor.eat("[") {
            return self.add_bracket(cursor, names, factor);
        }
        let ends = |mut ahead: Cursor<'_>| {
            ahead.word().is_empty()
                || ends_objective(ahead)
                || (ahead.starts_line() && ahead.label().is_some())
        };
        if !is_product && !bracketed && ends(*cursor) {
            self.constant += factor;
            return Ok(());
        }
        let first = variable(cursor, names, sure)?;
        let second = if cursor.eat_times() {
            variable(cursor, names, sure)?
        } else if cursor.eat("²") {
            first
        } else if cursor.eat("^") {
            let at_power = *cursor;
            if finite(cursor)? != Some(T::of(2.0)) {
                return Err(at_power.expected("the power 2"));
            }
            first
        } else if bracketed {
            return Err(cursor.expected("`^ 2` or `*`, as in every term between `[` and `]`"));
        } else {
            self.linear.push((first, factor));
            return Ok(());
        };
        self.quadratic.extend([(first, second, factor), (second, first, factor)]);
        Ok(())
    }

    fn add_bracket<'a>(
        &mut self,
        cursor: &mut Cursor<'a>,
        names: &mut Names<'a>,
        mut factor: T,
    ) -> Parsed<()> {
        let start = self.quadratic.len();
        if !cursor.rest.starts_with(']') {
            self.add_terms(cursor, names, true)?;
        }
        if !cursor.eat("]") {
            return Err(cursor.expected("a sign or `]`"));
        }
        if cursor.eat("/") {
            let at_divisor = *cursor;
            let divisor = finite::<T>(cursor)?.filter(|&divisor| divisor != T::ZERO);
            factor /= divisor.ok_or_else(|| at_divisor.expected("a divisor"))?;
        }
        self.quadratic[start..].iter_mut().for_each(|entry| entry.2 *= factor);
        Ok(())
    }
}
