//! L-Katyusha's weights, and the K_s that they give.
//!
//! Write Y and W for the gaps at the iterate and the snapshot, θ₁ and θ₂ for the weights of the leader z and
//! the snapshot, and p for the snapshot probability. The estimator's variance is at most 2L₂·D_φ(w; probe)
//! with L₂ = ΣL_j/τ. Let L = L_φ + L₂/θ₂, let z step by 1/(θ₁L), and let Z = ‖z − x*‖²/2. Then
//!
//! E[Y⁺ + θ₁(θ₁L + μ)Z⁺] ≤ (1 − θ₁ − θ₂)Y + θ₂W + θ₁²L·Z, and E[W⁺] = (1 − p)W + pY.
//!
//! For a rate r take c = θ₂/(p − r) and θ₁ = r(1 + c). A step then shrinks Y + cW + θ₁²L·Z/(1 − r) by 1 − r, if
//! r·θ₁L ≤ (1 − r)μ, or if the next step's rate has r⁺² = (1 − r⁺)r². That sum is at least (1 + c)·min(Y, W).
//!
//! The published method keeps the largest r that μ allows, and gains little before its first period is over.
//! Here r starts at p/4 and falls to that one, as APG's momentum does, so that a short solve gains 1/k².

use crate::inner::whole_period;

const BISECTIONS: usize = 40;

#[derive(Clone, Copy, Debug)]
pub(super) struct Parameters {
    /// θ₂.
    pub(super) pull: f64,
    /// L/μ.
    pub(super) condition: f64,
    pub(super) snapshot_probability: f64,
    /// The largest r that μ allows.
    last_rate: f64,
}

impl Parameters {
    /// From L_φ/μ, L₂/μ and p.
    pub(super) fn new(smoothness: f64, variance: f64, snapshot_probability: f64) -> Self {
        let pull = (snapshot_probability * variance / smoothness.max(1.0)).sqrt().min(0.5);
        let condition = smoothness + if pull > 0.0 { variance / pull } else { 0.0 };
        let mut found = Self { pull, condition, snapshot_probability, last_rate: 1e-150 };
        let mut too_fast = snapshot_probability;
        for _ in 0..BISECTIONS {
            let rate = (found.last_rate * too_fast).sqrt();
            let momentum = found.momentum(rate);
            if momentum + pull <= 1.0 && rate * momentum * condition <= 1.0 - rate {
                found.last_rate = rate;
            } else {
                too_fast = rate;
            }
        }
        found
    }

    /// θ₁ at this rate.
    #[inline]
    pub(super) fn momentum(&self, rate: f64) -> f64 {
        rate * (1.0 + self.pull / (self.snapshot_probability - rate))
    }

    pub(super) fn first_rate(&self) -> f64 {
        self.last_rate.max(self.snapshot_probability / 4.0)
    }

    #[inline]
    pub(super) fn next_rate(&self, rate: f64) -> f64 {
        self.last_rate.max(rate * ((rate * rate + 4.0).sqrt() - rate) / 2.0)
    }

    /// 1/r grows by at least a half at each step, and meanwhile the sum shrinks as r² does.
    pub(super) fn period(&self) -> u64 {
        let (first, last) = (self.first_rate(), self.last_rate);
        let weight = |rate: f64| self.momentum(rate) / rate;
        let at_start = weight(first) + self.momentum(first).powi(2) * self.condition;
        let share_left = (last / first).powi(2) * at_start / weight(last);
        whole_period(2.0 / last - 2.0 / first + 1.0 + (2.0 * share_left.max(1.0)).ln() / -(-last).ln_1p())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_period_is_within_the_papers() {
        for components in [1usize, 2, 9, 100, 1_000_000] {
            for batch in [1, components.isqrt()] {
                for total in (-12..24).map(|power| 10f64.powi(power)) {
                    let (m, tau) = (components as f64, batch as f64);
                    let printed = 10.0 * m.max((m * total).sqrt()) / tau + 1.0;
                    for smoothness in [total, total / m] {
                        assert!(Parameters::new(smoothness, total / tau, tau / m).period() as f64 <= printed);
                    }
                }
            }
        }
    }
}
