//! Reading and printing [`F128`] in decimal, to about 31 digits.

use std::fmt;
use std::num::ParseFloatError;
use std::str::FromStr;

use super::{F128, Real};

const PRINTED_DIGITS: usize = 31;
const READ_DIGITS: usize = 36;

fn power_of_ten(exponent: u32) -> F128 {
    match exponent {
        0..=22 => F128::of(10u128.pow(exponent) as f64),
        _ => power_of_ten(exponent / 2) * power_of_ten(exponent - exponent / 2),
    }
}

fn times_power_of_ten(x: F128, exponent: i32) -> F128 {
    match exponent {
        0..=300 => x * power_of_ten(exponent.unsigned_abs()),
        -300..0 => x / power_of_ten(exponent.unsigned_abs()),
        _ => times_power_of_ten(times_power_of_ten(x, exponent / 2), exponent - exponent / 2),
    }
}

impl FromStr for F128 {
    type Err = ParseFloatError;

    /// Takes exactly what `f64` takes.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let rough: f64 = text.parse()?;
        if !rough.is_normal() {
            return Ok(Self::of(rough));
        }
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len());
        let digits = || mantissa.bytes().filter(u8::is_ascii_digit).skip_while(|&digit| digit == b'0');
        let whole = digits().take(READ_DIGITS).fold(0i128, |sum, digit| sum * 10 + i128::from(digit - b'0'));
        let dropped = digits().count().saturating_sub(READ_DIGITS);
        let shift = exponent.parse::<i64>().unwrap_or(0) + dropped as i64 - decimals as i64;
        let high = whole as f64;
        let size = times_power_of_ten(Self::from_words(high, (whole - high as i128) as f64), shift as i32);
        Ok(match (size.is_finite(), rough < 0.0) {
            (false, _) => Self::of(rough),
            (true, true) => -size,
            (true, false) => size,
        })
    }
}

/// The first `count` ≤ 31 digits of a positive number, rounded, and the exponent of the first.
fn leading_digits(size: F128, count: usize) -> (String, i32) {
    let digits_at = |exponent: i32| {
        let (high, low) = times_power_of_ten(size, count as i32 - 1 - exponent).words();
        (high.round() as i128 + (high - high.round() + low).round() as i128).to_string()
    };
    // The logarithm may be off by one next to a power of ten, and rounding may carry.
    let mut exponent = size.to_f64().log10().floor() as i32 - 1;
    loop {
        let digits = digits_at(exponent);
        if digits.len() <= count {
            return (digits, exponent);
        }
        exponent += 1;
    }
}

impl fmt::LowerExp for F128 {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.to_f64().is_normal() {
            return fmt::LowerExp::fmt(&self.to_f64(), out);
        }
        let wanted = out.precision().map(|decimals| decimals + 1);
        let (digits, exponent) = leading_digits(self.abs(), wanted.unwrap_or(usize::MAX).min(PRINTED_DIGITS));
        let digits = match wanted {
            Some(count) => format!("{digits:0<count$}"),
            None => digits.trim_end_matches('0').to_owned(),
        };
        let (first, rest) = digits.split_at(1);
        let point = if rest.is_empty() { "" } else { "." };
        out.pad_integral(self.to_f64() > 0.0, "", &format!("{first}{point}{rest}e{exponent}"))
    }
}

/// Scientific notation, unless the number is a short decimal that `f64` holds exactly.
impl fmt::Display for F128 {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.words() {
            (high, 0.0) if high.abs() < 1e12 && (high * 8.0).fract() == 0.0 => fmt::Display::fmt(&high, out),
            _ => fmt::LowerExp::fmt(self, out),
        }
    }
}

impl fmt::Debug for F128 {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
