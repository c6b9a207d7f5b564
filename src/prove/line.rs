//! The words and the expressions on one line of a statement or a certificate.

use std::cmp::Ordering;

use num_bigint::BigInt;

use super::form::{Form, Vector};
use super::fraction::Fraction;
use super::scope::{Parsed, Scope, Space, Value};
use crate::error::{Error, Result};

const MOST_BYTES: usize = 1 << 16;
const MOST_NESTING: usize = 40;
const MOST_PARTS: usize = 8;
const NO_PRODUCT: &str = "only parameters can multiply or divide, but for a product of two scalars or norms; an inner product is <a, b>";

/// What is left of a line.
pub(super) struct Line<'a> {
    rest: &'a str,
    depth: usize,
}

/// Shows `read` each line without its comment. An indented line continues the one before.
pub(super) fn each_line(text: &str, read: &mut dyn FnMut(&mut Line) -> Parsed<()>) -> Result<()> {
    if text.len() > MOST_BYTES {
        return Err(Error::invalid("the text", format!("is past the limit of {} kB", MOST_BYTES >> 10)));
    }
    let codes = text.lines().map(|line| line.split('#').next().unwrap_or_default());
    let codes: Vec<(usize, &str)> = (1..).zip(codes).filter(|(_, code)| !code.trim().is_empty()).collect();
    let indent = |code: &str| code.len() - code.trim_start().len();
    let margin = codes.first().map_or(0, |(_, code)| indent(code));
    for group in codes.chunk_by(|_, (_, code)| indent(code) > margin) {
        let joined = group.iter().map(|(_, code)| code.trim()).collect::<Vec<_>>().join(" ");
        let mut line = Line::new(&joined);
        let outcome = read(&mut line).and_then(|()| line.end());
        outcome.map_err(|problem| Error::invalid(format!("line {}:", group[0].0), problem))?;
    }
    Ok(())
}

/// A number as it is typed, exactly: `0.7`, `-1e-3` or `1/3`.
pub(super) fn number(text: &str) -> Option<Fraction> {
    let decimal = |text: &str| {
        let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (exponent, mut line) = (
            exponent.parse::<i16>().ok().filter(|exponent| exponent.unsigned_abs() < 400)?,
            Line::new(digits),
        );
        let power = |exponent: i16| BigInt::from(10).pow(exponent.max(0).unsigned_abs().into());
        let sign = if !line.take("+") && line.take("-") { -1 } else { 1 };
        let size = line.decimal().ok().filter(|_| line.end().is_ok())?;
        Some(&size * &Fraction::ratio(sign * power(exponent), power(-exponent)))
    };
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    Some(&decimal(numerator)? * &decimal(denominator)?.inverse()?)
}

pub(super) fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || "_'.".contains(letter)
}

impl Value {
    fn times(&self, factor: &Fraction) -> Self {
        match self {
            Self::Constant(constant) => Self::Constant(constant * factor),
            Self::Vector(vector) => Self::Vector(vector.times(factor)),
            Self::Form(form) => Self::Form(form.times(factor)),
        }
    }
}

fn require_one_space(scope: &Scope, a: &Vector, b: &Vector) -> Parsed<()> {
    match scope.space_of(a).zip(scope.space_of(b)) {
        Some((one, other)) if one != other => {
            Err("vectors, multipliers and scalars lie in different spaces".into())
        }
        _ => Ok(()),
    }
}

impl<'a> Line<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { rest: text.trim(), depth: 0 }
    }

    fn advance(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest.trim_start();
        taken
    }

    fn next_word(&self) -> &'a str {
        self.rest.split(|letter| !is_in_word(letter)).next().unwrap_or_default()
    }

    pub(super) fn unexpected(&self, wanted: &str) -> String {
        match self.rest.chars().take(20).collect::<String>() {
            found if found.is_empty() => format!("expected {wanted} before the end of the line"),
            found => format!("expected {wanted}, but found {found:?}"),
        }
    }

    /// Passes over this sign or whole word, if it comes next.
    pub(super) fn take(&mut self, token: &str) -> bool {
        let is_next = if token.starts_with(is_in_word) {
            self.next_word() == token
        } else {
            self.rest.starts_with(token)
        };
        if is_next {
            self.advance(token.len());
        }
        is_next
    }

    pub(super) fn expect(&mut self, token: &str) -> Parsed<()> {
        if self.take(token) { Ok(()) } else { Err(self.unexpected(&format!("`{token}`"))) }
    }

    pub(super) fn contains(&self, sign: char) -> bool {
        self.rest.contains(sign)
    }

    fn end(&self) -> Parsed<()> {
        if self.rest.is_empty() { Ok(()) } else { Err(self.unexpected("the end of the line")) }
    }

    /// The text before `sign`, or else all that is left.
    pub(super) fn until(&mut self, sign: char) -> &'a str {
        self.advance(self.rest.find(sign).unwrap_or(self.rest.len())).trim_end()
    }

    pub(super) fn name(&mut self) -> Parsed<&'a str> {
        let word = self.next_word();
        if word.starts_with(char::is_alphabetic) && !word.contains('.') {
            Ok(self.advance(word.len()))
        } else {
            Err(self.unexpected("a name"))
        }
    }

    /// A statement's name, which may have signs in it.
    pub(super) fn title(&mut self) -> &'a str {
        self.until(' ')
    }

    /// The rest of a `version` line.
    pub(super) fn version(&mut self) -> Parsed<()> {
        match self.until('\n') {
            "1" => Ok(()),
            other => Err(format!("this release reads version 1, and not {other:?}")),
        }
    }

    /// A decimal number, exactly.
    fn decimal(&mut self) -> Parsed<Fraction> {
        let word = self.next_word();
        let (whole, part) = word.split_once('.').unwrap_or((word, ""));
        let digits =
            Some([whole, part].concat()).filter(|digits| digits.bytes().all(|digit| digit.is_ascii_digit()));
        let numerator: BigInt =
            digits.and_then(|digits| digits.parse().ok()).ok_or_else(|| self.unexpected("a term"))?;
        self.advance(word.len());
        Ok(Fraction::ratio(numerator, BigInt::from(10).pow(part.len() as u32)))
    }

    pub(super) fn constant(&mut self, scope: &mut Scope) -> Parsed<Fraction> {
        self.value(scope)?.into_constant()
    }

    fn vector(&mut self, scope: &mut Scope) -> Parsed<Vector> {
        self.value(scope)?.as_vector().ok_or_else(|| "expected a vector, but found a number".into())
    }

    pub(super) fn vector_in(&mut self, scope: &mut Scope, space: Space) -> Parsed<Vector> {
        self.value(scope).and_then(|value| scope.vector_in(&value, space))
    }

    pub(super) fn side(&mut self, scope: &mut Scope) -> Parsed<Form> {
        self.value(scope).and_then(|value| scope.side(&value))
    }

    /// The smaller side, then the larger.
    pub(super) fn inequality(&mut self, scope: &mut Scope) -> Parsed<(Form, Form)> {
        let first = self.side(scope)?;
        if self.take(">=") {
            return Ok((self.side(scope)?, first));
        }
        self.expect("<=")?;
        Ok((first, self.side(scope)?))
    }

    pub(super) fn value(&mut self, scope: &mut Scope) -> Parsed<Value> {
        let mut sum = self.product(scope)?;
        while let Some(sign) = [("+", 1), ("-", -1)].into_iter().find(|(token, _)| self.take(token)) {
            sum = match (sum, self.product(scope)?.times(&Fraction::whole(sign.1))) {
                (Value::Constant(a), Value::Constant(b)) => Value::Constant(&a + &b),
                (a, b) => match a.as_vector().zip(b.as_vector()) {
                    Some((a, b)) => require_one_space(scope, &a, &b).map(|()| Value::Vector(a.plus(&b)))?,
                    None => Value::Form(scope.side(&a)?.plus(&scope.side(&b)?)),
                },
            }
            .checked()?;
        }
        Ok(sum)
    }

    fn product(&mut self, scope: &mut Scope) -> Parsed<Value> {
        let mut product = self.factor(scope)?;
        while let Some(sign) = ["*", "/"].into_iter().find(|token| self.take(token)) {
            product = match (sign, product, self.factor(scope)?) {
                ("/", value, Value::Constant(divisor)) => {
                    let doubt = "a divisor may be zero in the range";
                    scope.require(&divisor, Ordering::is_ne, doubt)?;
                    value.times(&divisor.inverse().ok_or(doubt)?)
                }
                ("*", value, Value::Constant(factor)) | ("*", Value::Constant(factor), value) => {
                    value.times(&factor)
                }
                (sign, a, b) => match [a, b].map(|factor| scope.vector_in(&factor, Space::Scalar)) {
                    [Ok(a), Ok(b)] if sign == "*" => Value::Form(a.dot(&b)),
                    _ => return Err(NO_PRODUCT.into()),
                },
            }
            .checked()?;
        }
        Ok(product)
    }

    fn factor(&mut self, scope: &mut Scope) -> Parsed<Value> {
        self.depth += 1;
        if self.depth > MOST_NESTING {
            return Err("the expression is nested too deeply".into());
        }
        let value =
            if self.take("-") { self.factor(scope)?.times(&Fraction::whole(-1)) } else { self.power(scope)? };
        self.depth -= 1;
        Ok(value)
    }

    /// As in print, a^b^c is a^(b^c), and -a^b is -(a^b).
    fn power(&mut self, scope: &mut Scope) -> Parsed<Value> {
        let (value, mut tower) = (self.atom(scope)?.checked()?, Vec::new());
        while self.take("^") {
            tower.push(self.advance(self.next_word().len()).parse::<u32>().ok());
        }
        match (&value, tower.iter().try_rfold(1, |above, base| (*base)?.checked_pow(above))) {
            _ if tower.is_empty() => Ok(value),
            (Value::Constant(base), Some(exponent @ 1..=24)) => {
                (1..exponent).try_fold(value.clone(), |power, _| power.times(base).checked())
            }
            (Value::Vector(scalar), Some(2)) if scope.space_of(scalar) == Some(Space::Scalar) => {
                Value::Form(scalar.squared()).checked()
            }
            _ => {
                Err("parameters have powers from 1 to 24, and scalars have squares; a squared norm is |a|^2"
                    .into())
            }
        }
    }

    fn atom(&mut self, scope: &mut Scope) -> Parsed<Value> {
        let start = self.rest;
        if self.take("(") {
            self.value(scope).and_then(|value| self.expect(")").map(|()| value))
        } else if self.take("|") {
            let mut parts = vec![self.vector(scope)?];
            while self.take(",") {
                if parts.len() == MOST_PARTS {
                    return Err(format!("a norm is of at most {MOST_PARTS} vectors"));
                }
                parts.push(self.vector(scope)?);
            }
            self.expect("|")?;
            let (name, mut ahead) = (start[..start.len() - self.rest.len()].trim_end(), Self { ..*self });
            if ahead.take("^") && ahead.take("2") && !ahead.rest.starts_with('^') {
                *self = ahead;
                return Ok(Value::Form(Vector::joint_dot(&parts, &parts)));
            }
            scope.norm(name, parts).map(Value::Vector)
        } else if self.take("<") {
            let (a, (), b, ()) =
                (self.vector(scope)?, self.expect(",")?, self.vector(scope)?, self.expect(">")?);
            require_one_space(scope, &a, &b).map(|()| Value::Form(a.dot(&b)))
        } else if self.rest.starts_with(char::is_alphabetic) {
            scope.get(self.advance(self.next_word().len()))
        } else {
            self.decimal().map(Value::Constant)
        }
    }

    /// The a of |a|^2, after the first bar.
    pub(super) fn rest_of_square(&mut self, scope: &mut Scope) -> Parsed<Vector> {
        let vector = self.vector(scope)?;
        ["|", "^", "2"].iter().try_for_each(|token| self.expect(token)).map(|()| vector)
    }
}
