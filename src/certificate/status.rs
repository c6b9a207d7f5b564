//! How a solve ended.

use std::fmt;

/// How a solve ended. Every status comes with the best point found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// The [`enclosure`](crate::Solution::enclosure) is within the tolerance, for all rivals up to the reach that was asked for.
    Optimal,
    /// It is within the tolerance for rivals as large as the answer, and no more reach could be had.
    AlmostOptimal,
    /// No point is feasible, as [`ray`](crate::Solution::ray) shows.
    Infeasible,
    /// The point is feasible, and the objective falls without end along [`ray`](crate::Solution::ray).
    Unbounded,
    /// The time ran out.
    TimeLimit,
    /// The outer iterations ran out: those that were allowed, or the adaptive schedule's patience with no gain.
    IterationLimit,
    /// Rounding stops further progress at this precision.
    PrecisionLimit,
    /// The interrupt flag was raised, or the observer asked to stop.
    Interrupted,
    /// The answer that was given to [`Problem::check`](crate::Problem::check) proves none of the first four. No solve ends so.
    Unproved,
}

impl Status {
    pub(crate) fn is_optimal(self) -> bool {
        self == Self::Optimal
    }

    /// Whether it is `optimal` or `almost_optimal`.
    pub fn is_solved(self) -> bool {
        matches!(self, Self::Optimal | Self::AlmostOptimal)
    }

    /// The name in JSON, such as `time_limit`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::AlmostOptimal => "almost_optimal",
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
            Self::TimeLimit => "time_limit",
            Self::IterationLimit => "iteration_limit",
            Self::PrecisionLimit => "precision_limit",
            Self::Interrupted => "interrupted",
            Self::Unproved => "unproved",
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_status_is_written_as_its_variant_in_snake_case_and_can_be_padded() {
        use Status::*;
        let limits = [TimeLimit, IterationLimit, PrecisionLimit, Interrupted];
        for status in [Optimal, AlmostOptimal, Infeasible, Unbounded, Unproved].into_iter().chain(limits) {
            let spaced = format!("{status:?}").replace("Limit", "_limit").replace("Almost", "almost_");
            assert_eq!(status.name(), spaced.to_lowercase());
        }
        assert_eq!(format!("{Optimal:>9}"), "  optimal");
    }
}
