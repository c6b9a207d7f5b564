//! The cones that a CBF file puts its scalars and its matrices in.

use std::ops::Range;

use crate::function::SemidefiniteCone;
use crate::io::error::{Fault, Parsed, quoted};
use crate::model::{Cone, Exponent, MeanCone};
use crate::real::{F128, Real};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Domain {
    Free,
    NonNegative,
    NonPositive,
    Zero,
    SecondOrder,
    /// (p, q, u) with ‖u‖² ≤ 2pq, and neither p nor q negative.
    Rotated,
    /// A packed matrix of this order.
    Semidefinite(usize),
    /// Three entries in this cone, in reverse.
    Reversed(Cone),
    /// Three entries in this cone.
    Power(Cone),
    /// With the weights at this place of their list, or else with equal ones.
    Mean(MeanCone, Option<usize>),
}

/// The weights of each cone in POWCONES, and in POW*CONES.
#[derive(Default)]
pub(super) struct Weights<T>(pub(super) [Vec<Vec<T>>; 2]);

impl<T: Real> Weights<T> {
    /// The domain that `@index:kind` names, and whether it can have this size.
    fn domain(&self, index: &str, kind: &str, size: usize) -> Parsed<(Domain, bool)> {
        let (is_dual, is_signed) = (kind.ends_with('*'), kind.starts_with("POWH"));
        let (list, name) = (&self.0[usize::from(is_dual)], if is_dual { "POW*CONES" } else { "POWCONES" });
        let missing = || Fault::malformed(format!("{name} has no cone {} above", quoted(index)));
        let place: usize = index.parse().ok().filter(|&place| place < list.len()).ok_or_else(missing)?;
        if let (&[first, second], 3, false) = (&list[place][..], size, is_signed) {
            let exponent = Exponent::new(first.widen() / (first.widen() + second.widen()))?;
            let cone = if is_dual { Cone::DualPower } else { Cone::Power };
            return Ok((Domain::Power(cone(exponent)), true));
        }
        let count = list[place].len();
        let fits = count > 0 && if is_signed { size == count + 1 } else { size >= count };
        Ok((Domain::Mean(MeanCone { is_dual, is_signed }, Some(place)), fits))
    }
}

impl Domain {
    pub(super) fn parse<T: Real>(name: &str, size: usize, weights: &Weights<T>) -> Parsed<Self> {
        let order = (2 * size).isqrt();
        let (domain, fits) = match name.to_ascii_uppercase().as_str() {
            "F" => (Self::Free, true),
            "L+" => (Self::NonNegative, true),
            "L-" => (Self::NonPositive, true),
            "L=" => (Self::Zero, true),
            "Q" => (Self::SecondOrder, size >= 1),
            "QR" => (Self::Rotated, size >= 2),
            "SVECPSD" => {
                (Self::Semidefinite(order), size >= 1 && SemidefiniteCone::new(order).packed_len() == size)
            }
            "EXP" => (Self::Reversed(Cone::Exponential), size == 3),
            "EXP*" => (Self::Reversed(Cone::DualExponential), size == 3),
            kind @ ("GMEAN" | "GMEAN*" | "GMEANABS" | "GMEANABS*") => {
                let cone = MeanCone { is_dual: kind.ends_with('*'), is_signed: !kind.contains("ABS") };
                (Self::Mean(cone, None), size >= 2)
            }
            other => match other.strip_prefix('@').and_then(|rest| rest.split_once(':')) {
                Some((index, kind @ ("POW" | "POW*" | "POWH" | "POWH*"))) => {
                    weights.domain(index, kind, size)?
                }
                _ => return Err(Fault::unsupported(format!("the cone {} is not supported", quoted(name)))),
            },
        };
        fits.then_some(domain)
            .ok_or_else(|| Fault::malformed(format!("no cone {} has size {size}", quoted(name))))
    }

    /// The bounds on each entry, if they are all that the domain asks.
    pub(super) fn bounds<T: Real>(self) -> Option<(T, T)> {
        match self {
            Self::Free => Some((-T::INFINITY, T::INFINITY)),
            Self::NonNegative => Some((T::ZERO, T::INFINITY)),
            Self::NonPositive => Some((-T::INFINITY, T::ZERO)),
            Self::Zero => Some((T::ZERO, T::ZERO)),
            _ => None,
        }
    }
}

/// Consecutive entries in one domain.
#[derive(Clone)]
pub(super) struct Block {
    pub(super) domain: Domain,
    pub(super) entries: Range<usize>,
}

impl Block {
    /// The cone that holds the block's [`image`](Self::image).
    pub(super) fn cone(&self) -> Cone {
        match self.domain {
            Domain::Free | Domain::NonNegative | Domain::NonPositive => Cone::NonNegative(self.entries.len()),
            Domain::Zero | Domain::Mean(..) => Cone::Zero(self.entries.len()),
            Domain::SecondOrder | Domain::Rotated => Cone::SecondOrder(self.entries.len()),
            Domain::Semidefinite(order) => Cone::Semidefinite(order),
            Domain::Reversed(cone) | Domain::Power(cone) => cone,
        }
    }

    /// What a value in one of the block's entries adds to the entries of its cone.
    pub(super) fn image(&self, entry: usize, value: F128) -> [Option<(usize, F128)>; 2] {
        let start = self.entries.start;
        match self.domain {
            Domain::Free => [None, None],
            Domain::NonPositive => [Some((entry, -value)), None],
            Domain::Reversed(_) => [Some((2 * start + 2 - entry, value)), None],
            // (p + q)² − (p − q)² is 4pq.
            Domain::Rotated if entry < start + 2 => {
                let share = value * F128::of(0.5).sqrt();
                [Some((start, share)), Some((start + 1, if entry == start { share } else { -share }))]
            }
            _ => [Some((entry, value)), None],
        }
    }
}

/// Blocks, one after the other.
#[derive(Default)]
pub(super) struct Blocks(pub(super) Vec<Block>);

impl Blocks {
    pub(super) fn size(&self) -> usize {
        self.0.last().map_or(0, |block| block.entries.end)
    }

    /// Adds a block, and gives its first entry.
    pub(super) fn push(&mut self, domain: Domain, size: usize) -> usize {
        let start = self.size();
        self.0.extend((size > 0).then_some(Block { domain, entries: start..start + size }));
        start
    }

    /// The block of an entry that is less than the [`size`](Self::size).
    pub(super) fn holding(&self, entry: usize) -> &Block {
        &self.0[self.0.partition_point(|block| block.entries.end <= entry)]
    }
}
