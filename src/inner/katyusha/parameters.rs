//! L-Katyusha's weights, and the K_s that they give.
//!
//! Write Y and W for the gaps at the iterate and the snapshot, θ₁ and θ₂ for the weights of the leader z and
//! the snapshot, and p for the snapshot probability. The estimator's variance is at most 2L₂·D_φ(w; probe)
//! with L₂ = ΣL_j/τ. Let L = L_φ + L₂/θ₂, let z step by 1/(θ₁L), and let Z = θ₁(θ₁L + μ)‖z − x*‖²/2. Then
//!
//! E[Y⁺ + Z⁺] ≤ (1 − θ₁ − θ₂)Y + θ₂W + Z·θ₁L/(θ₁L + μ), and E[W⁺] = (1 − p)W + pY.
//!
//! So Y + cW + Z shrinks by 1 − r at each step if c = θ₂/(p − r), θ₁ = r(1 + c) and r·θ₁L ≤ (1 − r)μ. It starts
//! at no more than 1 + c + θ₁(θ₁L/μ + 1) times the gap, and is at least 1 + c times the smaller of Y and W.

use crate::inner::whole_period;

const BISECTIONS: usize = 40;

#[derive(Clone, Copy, Debug)]
pub(super) struct Parameters {
    /// θ₁.
    pub(super) momentum: f64,
    /// θ₂.
    pub(super) pull: f64,
    /// θ₁L/μ.
    pub(super) curvature: f64,
    pub(super) snapshot_probability: f64,
    pub(super) period: u64,
}

impl Parameters {
    /// The weights with the largest r, from L_φ/μ, L₂/μ and p.
    pub(super) fn fastest(smoothness: f64, variance: f64, snapshot_probability: f64) -> Self {
        let pull = (snapshot_probability * variance / smoothness.max(1.0)).sqrt().min(0.5);
        let condition = smoothness + if pull > 0.0 { variance / pull } else { 0.0 };
        let snapshot_weight = |rate: f64| pull / (snapshot_probability - rate);
        let momentum = |rate: f64| rate * (1.0 + snapshot_weight(rate));

        let (mut rate, mut too_fast) = (1e-150, snapshot_probability);
        for _ in 0..BISECTIONS {
            let middle = (rate * too_fast).sqrt();
            if momentum(middle) + pull <= 1.0 && middle * momentum(middle) * condition <= 1.0 - middle {
                rate = middle;
            } else {
                too_fast = middle;
            }
        }
        let curvature = momentum(rate) * condition;
        let overhead = 1.0 + rate * (curvature + 1.0);
        let period = whole_period((2.0 * overhead).ln() / -(-rate).ln_1p());
        Self { momentum: momentum(rate), pull, curvature, snapshot_probability, period }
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
                        assert!(
                            Parameters::fastest(smoothness, total / tau, tau / m).period as f64 <= printed
                        );
                    }
                }
            }
        }
    }
}
