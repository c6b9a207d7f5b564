//! The scale of an axis. Plotters chooses its ticks.

use std::ops::Range;

use plotters::data::float::FloatPrettyPrinter;

const PRINTER: FloatPrettyPrinter =
    FloatPrettyPrinter { allow_scientific: true, min_decimal: 0, max_decimal: 9 };

/// How an axis spaces its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scale {
    Linear,
    Log,
}

impl Scale {
    /// Where `value` lies on the axis, if it can be drawn at all.
    pub(super) fn position(self, value: f64) -> Option<f64> {
        let position = if self == Self::Log { value.log10() } else { value };
        (position.abs() < 1e300).then_some(position)
    }

    /// The shortest range that holds every position. A short one on a log scale is widened to whole decades, to have ticks.
    pub(super) fn covering(self, positions: impl Iterator<Item = f64>) -> Range<f64> {
        let ends = positions.map(|at| (at, at)).reduce(|(low, high), (at, _)| (low.min(at), high.max(at)));
        let (low, high) = match (self, ends.unwrap_or((0.0, 1.0))) {
            (Self::Log, (low, high)) if high - low >= 2.0 => (low, high),
            (Self::Log, (low, high)) => (low.floor(), high.ceil().max(low.floor() + 1.0)),
            (Self::Linear, (low, high)) if high - low > 1e-9 * high.abs() + 1e-200 => (low, high),
            (Self::Linear, (low, high)) => (low - 0.5 * low.abs().max(1.0), high + 0.5 * low.abs().max(1.0)),
        };
        low - 0.03 * (high - low)..high + 0.03 * (high - low)
    }

    /// The label of a tick. A log scale labels only whole decades.
    pub(super) fn label(self, position: f64) -> String {
        match self {
            Self::Log if (position - position.round()).abs() > 1e-6 => String::new(),
            Self::Log => power_of_ten(position.round() as i32),
            Self::Linear => PRINTER.print(position).replace('-', "−"),
        }
    }
}

/// The power of ten that is nearest to `value`, as it is typeset.
pub(super) fn power(value: f64) -> String {
    power_of_ten(value.log10().round() as i32)
}

/// 10 to the `exponent`, as it is typeset.
fn power_of_ten(exponent: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |sign: char| sign.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    match exponent {
        0 => "1".into(),
        1 => "10".into(),
        _ => "10".chars().chain(exponent.to_string().chars().map(raise)).collect(),
    }
}
