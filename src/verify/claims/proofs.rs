//! Two steps in the paper's proofs that are false as printed, though the results that they serve stand.

use super::prelude::*;

/// Theorem 2's proof: Σ_{t=1}^s r^t ≤ r^{s+1}/(r − 1) for r = ρ^{−ℓ}. As printed, the power is s.
pub(crate) fn theorem_2_proof(draw: &mut Draw) -> Checks {
    let (rho, order, steps) =
        (draw.between("rho", 0.51, 0.99), draw.between("ell", 0.5, 2.0), draw.count("steps", 1..=60));
    let ratio = Bounded::exact(rho.powf(-order));
    let powers: Vec<Bounded> =
        std::iter::successors(Some(ratio), |power| Some(*power * ratio)).take(steps + 1).collect();
    let top = powers[if draw.as_printed() { steps - 1 } else { steps }];
    Ok(vec![at_most(
        "the geometric sum is bounded",
        powers[..steps].iter().copied().sum::<Bounded>(),
        top / (ratio - 1.0),
    )])
}

/// Lemma 5's proof. As printed it needs 5 + 4ρ⁻² + ρ² ≤ 9 + ρ⁻². Keeping the factor 1 − ρ that it drops
/// gives a coefficient of L_h₁² + c that is within the lemma's.
pub(crate) fn lemma_5_proof(draw: &mut Draw) -> Checks {
    let rho = Bounded::exact(draw.between("rho", 0.5, 1.0));
    let inverse_square = Bounded::from(1.0) / rho.squared();
    if draw.as_printed() {
        return Ok(vec![at_most(
            "5 + 4ρ⁻² + ρ² ≤ 9 + ρ⁻²",
            inverse_square * 4.0 + rho.squared() + 5.0,
            inverse_square + 9.0,
        )]);
    }
    let coefficient = (-rho + 1.0) * (inverse_square * 5.0 + 4.0) + (rho.squared() + 1.0).sqrt() * 2.0 + 1.0;
    Ok(vec![at_most("the coefficient is within 11 + 2ρ⁻²", coefficient, inverse_square * 2.0 + 11.0)])
}
