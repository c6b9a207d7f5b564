//! The cones that a CBF file puts its scalars and its matrices in.

use std::ops::Range;

use crate::function::SemidefiniteCone;
use crate::io::error::{Fault, Parsed, quoted};
use crate::model::{Cone, Exponent};
use crate::real::Real;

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
}

/// The weights of each cone in POWCONES, and in POW*CONES.
#[derive(Default)]
pub(super) struct Weights<T>(pub(super) [Vec<Vec<T>>; 2]);

impl<T: Real> Weights<T> {
    /// The domain that `@index:POW` names, or its dual.
    fn domain(&self, index: &str, is_dual: bool, size: usize) -> Parsed<Domain> {
        let list = if is_dual { "POW*CONES" } else { "POWCONES" };
        let weights = index.parse().ok().and_then(|index: usize| self.0[usize::from(is_dual)].get(index));
        let weights =
            weights.ok_or_else(|| Fault::malformed(format!("{list} has no cone {} above", quoted(index))))?;
        let (&[first, second], 3) = (&weights[..], size) else {
            let count = weights.len();
            return Err(Fault::unsupported(format!(
                "a power cone needs 2 weights and size 3, but has {count} and {size}"
            )));
        };
        let exponent = Exponent::new(first / (first + second))?;
        Ok(Domain::Power(if is_dual { Cone::DualPower(exponent) } else { Cone::Power(exponent) }))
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
            other => {
                if let Some((index, kind @ ("POW" | "POW*"))) =
                    other.strip_prefix('@').and_then(|rest| rest.split_once(':'))
                {
                    return weights.domain(index, kind == "POW*", size);
                }
                let known = "only F, L+, L-, L=, Q, QR, EXP, POW, their duals and semidefinite cones are";
                return Err(Fault::unsupported(format!(
                    "the cone {} is not supported; {known}",
                    quoted(name)
                )));
            }
        };
        if fits {
            Ok(domain)
        } else {
            Err(Fault::malformed(format!("no cone {} has size {size}", quoted(name))))
        }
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
            Domain::Zero => Cone::Zero(self.entries.len()),
            Domain::SecondOrder | Domain::Rotated => Cone::SecondOrder(self.entries.len()),
            Domain::Semidefinite(order) => Cone::Semidefinite(order),
            Domain::Reversed(cone) | Domain::Power(cone) => cone,
        }
    }

    /// What a value in one of the block's entries adds to the entries of its cone.
    pub(super) fn image<T: Real>(&self, entry: usize, value: T) -> [Option<(usize, T)>; 2] {
        let start = self.entries.start;
        match self.domain {
            Domain::Free => [None, None],
            Domain::NonPositive => [Some((entry, -value)), None],
            Domain::Reversed(_) => [Some((2 * start + 2 - entry, value)), None],
            // (p + q)² − (p − q)² is 4pq.
            Domain::Rotated if entry < start + 2 => {
                let share = value * T::of(0.5).sqrt();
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
