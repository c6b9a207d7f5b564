//! The schedules that a user can ask for.

/// How β_s and ε_s are chosen. Each is an instance of Algorithm 1, run by the same loop.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Schedule {
    /// The problem is rescaled, β follows the measured progress, and an inner solve ends on its duality gap.
    ///
    /// If ρ, η, m₀ or the sharp budget is set, the rescaled problem is run under [`EarlyStop`](Self::EarlyStop) instead.
    #[default]
    Adaptive,
    /// Algorithm 2 to the letter: no rescaling, and exactly m_s inner iterations.
    Paper,
    /// Algorithm 2, with an inner solve also ended once its duality gap is at most ε_s (Section 6.1).
    EarlyStop,
    /// β stays at β₀, and an inner solve ends once its duality gap is small beside the step. Its work is O(1/ε).
    Relative,
    /// β stays at β₀, and each step has five periods. Under metric subregularity it converges linearly.
    Linear,
    /// Algorithm 2 with one accuracy for all the steps up to `max_outer`, whose work has no logarithm.
    ///
    /// With no `max_outer` that is the step at which ρˢ reaches the tolerance.
    Horizon,
}
