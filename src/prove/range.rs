//! The range of the parameters, and the exact sign of a rational function on all of it.
//!
//! The range is cut into cells: each parameter lies strictly between its ends, or at a closed end. A cell is the
//! image of u > 0, under p = low + u or p = (low + high·u)/(1 + u). There a polynomial in u whose coefficients all have
//! one sign has that sign. One with mixed signs is first multiplied by 1 + Σu a few times (Pólya). So an answer is
//! always right, but a function that touches zero inside a cell gets none.

use std::cmp::Ordering;

use num_traits::Signed;

use super::fraction::Fraction;
use super::polynomial::{Allowance, MOST_PARAMETERS, MOST_PRODUCTS, Polynomial};

const MOST_MULTIPLICATIONS: usize = 60;
const MOST_TERMS: usize = 5000;
const MOST_CELLS: usize = 1000;

/// One end of a parameter's interval. It may depend on the parameters before it.
#[derive(Clone, Debug)]
pub(crate) struct End {
    pub(crate) at: Fraction,
    pub(crate) is_closed: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Parameter {
    pub(crate) name: String,
    pub(crate) low: End,
    pub(crate) high: Option<End>,
    /// The constant that stands for it everywhere, if it has been fixed.
    pub(super) fixed: Option<Fraction>,
}

#[derive(Clone, Debug)]
pub(crate) struct Range {
    pub(crate) parameters: Vec<Parameter>,
    /// Each parameter as a function of u.
    cells: Vec<Vec<Fraction>>,
}

/// The sign for all u > 0.
fn sign_on_orthant(mut multiple: Polynomial, allowance: &mut Allowance) -> Option<Ordering> {
    let present = (0..MOST_PARAMETERS).filter(|&k| multiple.degree(k) > 0);
    let positive = present.fold(Polynomial::constant(1), |sum, k| &sum + &Polynomial::power_of(k, 1));
    for _ in 0..MOST_MULTIPLICATIONS {
        let has = |sign: bool| multiple.terms().any(|(_, coefficient)| coefficient.is_positive() == sign);
        if !(has(true) && has(false)) {
            return Some(has(true).cmp(&has(false)));
        }
        (multiple.terms().len() <= MOST_TERMS).then_some(())?;
        multiple = allowance.times(&multiple, &positive)?;
    }
    None
}

/// The polynomial on a cell, as a numerator and a denominator in u.
fn substitute(
    polynomial: &Polynomial,
    cell: &[Fraction],
    allowance: &mut Allowance,
) -> Option<[Polynomial; 2]> {
    let degrees: Vec<u32> = (0..cell.len()).map(|k| polynomial.degree(k)).collect();
    let mut cleared = |powers: &[u32], start: Polynomial| {
        cell.iter().zip(powers).zip(&degrees).try_fold(start, |product, ((value, &power), &degree)| {
            let factor = (0..degree).try_fold(Polynomial::constant(1), |factor, k| {
                allowance.times(&factor, if k < power { &value.numerator } else { &value.denominator })
            })?;
            allowance.times(&product, &factor)
        })
    };
    let numerator = polynomial.terms().try_fold(Polynomial::default(), |sum, (powers, factor)| {
        Some(sum.plus(&cleared(powers, Polynomial::constant(factor.clone()))?))
    });
    Some([numerator?, cleared(&[0; MOST_PARAMETERS], Polynomial::constant(1))?])
}

fn on_cell(fraction: &Fraction, cell: &[Fraction], allowance: &mut Allowance) -> Option<Fraction> {
    let ([a, b], [c, d]) = (
        substitute(&fraction.numerator, cell, allowance)?,
        substitute(&fraction.denominator, cell, allowance)?,
    );
    Some(&Fraction::from(allowance.times(&a, &d)?) * &Fraction::from(allowance.times(&b, &c)?).inverse()?)
}

/// The fraction with these values for its parameters.
pub(super) fn composed(fraction: &Fraction, values: &[Fraction]) -> Result<Fraction, String> {
    settle("a coefficient is undefined or too intricate here", |allowance| {
        on_cell(fraction, values, allowance).filter(|composed| !composed.is_unwieldy())
    })
}

/// `None` unless the fraction is defined on the whole cell, and has one sign there.
fn sign_on_cell(fraction: &Fraction, cell: &[Fraction], allowance: &mut Allowance) -> Option<Ordering> {
    let ([numerator, b], [c, d]) = (
        substitute(&fraction.numerator, cell, allowance)?,
        substitute(&fraction.denominator, cell, allowance)?,
    );
    let sign = sign_on_orthant(numerator, allowance)?;
    [b, c, d].into_iter().try_fold(sign, |sign, factor| match sign_on_orthant(factor, allowance)? {
        Ordering::Equal => None,
        Ordering::Greater => Some(sign),
        Ordering::Less => Some(sign.reverse()),
    })
}

/// From `low` as u nears 0, to `high` or to infinity as u grows.
fn between(low: &Fraction, high: Option<&Fraction>, u: &Fraction) -> Option<Fraction> {
    let Some(high) = high else { return Some(low + u) };
    Some(&(low + &(high * u)) * &(&Fraction::whole(1) + u).inverse()?)
}

/// What the `question` finds, or else the `doubt` that is left, which may be that it ran past the limit.
fn settle<V>(doubt: &str, question: impl FnOnce(&mut Allowance) -> Option<V>) -> Result<V, String> {
    let allowance = &mut Allowance::new();
    question(allowance).ok_or_else(|| match allowance.is_spent() {
        true => format!("finding a sign here is past the limit of {MOST_PRODUCTS} products of terms"),
        false => doubt.to_owned(),
    })
}

impl Range {
    pub(super) fn new() -> Self {
        Self { parameters: Vec::new(), cells: vec![Vec::new()] }
    }

    /// The range with one more parameter, unless its ends cannot be shown to be in order.
    pub(super) fn with(&self, parameter: Parameter) -> Result<Self, String> {
        let Parameter { low, high, fixed, .. } = &parameter;
        let cells =
            settle("the ends of this range may be out of order, or are too intricate", |allowance| {
                let mut cells = Vec::new();
                for cell in &self.cells {
                    let mut values = Vec::from_iter(fixed.clone());
                    if fixed.is_none() {
                        let mut place =
                            |end: &End| on_cell(&end.at, cell, allowance).filter(|at| !at.is_unwieldy());
                        let (from, to) =
                            (place(low)?, high.as_ref().map_or(Some(None), |end| place(end).map(Some))?);
                        if let Some(high) = high {
                            sign_on_cell(&(&high.at - &low.at), cell, allowance)
                                .filter(|sign| sign.is_ge())?;
                        }
                        values.push(between(&from, to.as_ref(), &Fraction::parameter(cell.len()))?);
                        values.extend(low.is_closed.then_some(from));
                        values.extend(to.filter(|_| high.iter().all(|end| end.is_closed)));
                    }
                    for value in values {
                        (!value.is_unwieldy()).then(|| cells.push([&cell[..], &[value]].concat()))?;
                    }
                }
                Some(cells)
            })?;
        if cells.len() > MOST_CELLS {
            return Err(format!("the closed ends cut the range into more than {MOST_CELLS} parts"));
        }
        Ok(Self { parameters: [&self.parameters[..], &[parameter]].concat(), cells })
    }

    /// The point at which free parameter k has this u, if every parameter is within its ends there.
    pub(super) fn point(&self, u: &dyn Fn(usize) -> Fraction) -> Option<Vec<Fraction>> {
        let (mut point, allowance) = (Vec::new(), &mut Allowance::new());
        for (k, Parameter { low, high, fixed, .. }) in self.parameters.iter().enumerate() {
            let mut place = |end: &End| on_cell(&end.at, &point, allowance);
            let (from, to) = (place(low)?, high.as_ref().map_or(Some(None), |end| place(end).map(Some))?);
            let value = fixed.clone().or_else(|| between(&from, to.as_ref(), &u(k)))?;
            let allows = |end: &End, room: Fraction| {
                if room.is_zero() { end.is_closed } else { !room.numerator.leads_negative() }
            };
            let is_inside =
                allows(low, &value - &from) && high.iter().zip(to).all(|(end, to)| allows(end, &to - &value));
            is_inside.then(|| point.push(value))?;
        }
        Some(point)
    }

    /// Fails with the `doubt` unless the fraction is certainly defined on the whole range, with a sign that `accepts` takes.
    pub(super) fn require(
        &self,
        fraction: &Fraction,
        accepts: fn(Ordering) -> bool,
        doubt: &str,
    ) -> Result<(), String> {
        settle(doubt, |allowance| {
            self.cells
                .iter()
                .all(|cell| sign_on_cell(fraction, cell, allowance).is_some_and(accepts))
                .then_some(())
        })
    }

    pub(super) fn always(&self, fraction: &Fraction, accepts: fn(Ordering) -> bool) -> bool {
        self.require(fraction, accepts, "").is_ok()
    }
}
