//! A positive definite matrix V·diag(values)·Vᵀ, kept in that form so that its small eigenvalues keep their digits.

use std::f64::consts::FRAC_1_SQRT_2;

use super::congruence::Congruence;
use super::vector;

#[derive(Clone, Debug)]
pub enum Spectrum {
    /// Each eigenvector with its value.
    Three([([f64; 3], f64); 3]),
    /// The eigenvalues along (1, axis), along (1, −axis) and across both, for a unit axis.
    Axial {
        values: [f64; 3],
        axis: Vec<f64>,
    },
    Congruence(Box<Congruence>),
}

/// The reflection that takes `axis` to e₁ or −e₁, whichever is farther.
fn reflect(axis: &[f64], entries: &mut [f64]) {
    let sign = 1f64.copysign(axis[0]);
    let share = (vector::dot(axis, entries) + sign * entries[0]) / (1.0 + axis[0].abs());
    vector::add_scaled(entries, -share, axis);
    entries[0] -= share * sign;
}

fn turn(entries: &mut [f64]) {
    (entries[0], entries[1]) =
        (FRAC_1_SQRT_2 * (entries[0] + entries[1]), FRAC_1_SQRT_2 * (entries[0] - entries[1]));
}

impl Spectrum {
    /// That of Σ ffᵀ, by Jacobi's rotations of the factors themselves.
    pub(crate) fn of_factors(mut factors: [[f64; 3]; 3]) -> Self {
        for _ in 0..8 {
            let mut is_done = true;
            for (p, q) in [(0, 1), (0, 2), (1, 2)] {
                let (u, v) = (factors[p], factors[q]);
                let (own, other, coupling) = (dot(u, u), dot(v, v), dot(u, v));
                if coupling * coupling > 1e-30 * own * other {
                    let half = 0.5 * (other - own);
                    let beside = half + (half * half + coupling * coupling).sqrt().copysign(half);
                    let shrink = (beside * beside + coupling * coupling).sqrt().recip();
                    let (cosine, sine) = (beside * shrink, coupling * shrink);
                    for k in 0..3 {
                        (factors[p][k], factors[q][k]) =
                            (cosine * u[k] - sine * v[k], cosine * v[k] + sine * u[k]);
                    }
                    // The convergence is quadratic.
                    is_done &= coupling * coupling < 1e-16 * own * other;
                }
            }
            if is_done {
                break;
            }
        }
        Self::Three(factors.map(|factor| {
            let value = dot(factor, factor);
            let shrink = value.sqrt().recip();
            (factor.map(|entry| entry * shrink), value)
        }))
    }

    /// Inverts a matrix of order three.
    pub(crate) fn invert(&mut self) {
        if let Self::Three(pairs) = self {
            pairs.iter_mut().for_each(|pair| pair.1 = pair.1.recip());
        }
    }

    /// The eigenvalues, in the order of `rotate`'s coordinates.
    pub(crate) fn write_values(&self, out: &mut [f64]) {
        match self {
            Self::Three(pairs) => out.copy_from_slice(&pairs.map(|pair| pair.1)),
            Self::Axial { values, .. } => {
                out.fill(values[2]);
                out[..2].copy_from_slice(&values[..2]);
            }
            Self::Congruence(own) => own.values().zip(out).for_each(|(value, out)| *out = value),
        }
    }

    /// Multiplies by Vᵀ.
    #[inline]
    pub(crate) fn rotate(&self, entries: &mut [f64]) {
        match self {
            Self::Three(pairs) => {
                let given = [entries[0], entries[1], entries[2]];
                (0..3).for_each(|k| entries[k] = dot(pairs[k].0, given));
            }
            Self::Axial { axis, .. } => {
                reflect(axis, &mut entries[1..]);
                entries[1] *= -1f64.copysign(axis[0]);
                turn(entries);
            }
            Self::Congruence(own) => own.rotate(entries, false),
        }
    }

    /// Multiplies by V.
    #[inline]
    pub(crate) fn unrotate(&self, entries: &mut [f64]) {
        match self {
            Self::Three(pairs) => {
                let ([(u, _), (v, _), (w, _)], [a, b, c]) = (pairs, [entries[0], entries[1], entries[2]]);
                (0..3).for_each(|k| entries[k] = a * u[k] + b * v[k] + c * w[k]);
            }
            Self::Axial { axis, .. } => {
                turn(entries);
                entries[1] *= -1f64.copysign(axis[0]);
                reflect(axis, &mut entries[1..]);
            }
            Self::Congruence(own) => own.rotate(entries, true),
        }
    }

    /// Multiplies by the matrix.
    pub(crate) fn multiply(&self, entries: &mut [f64]) {
        self.rotate(entries);
        if let Self::Three(pairs) = self {
            entries.iter_mut().zip(pairs).for_each(|(entry, pair)| *entry *= pair.1);
        } else {
            let mut values = vec![0.0; entries.len()];
            self.write_values(&mut values);
            entries.iter_mut().zip(values).for_each(|(entry, value)| *entry *= value);
        }
        self.unrotate(entries);
    }
}

#[inline(always)]
pub(crate) fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub(crate) fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [(1, 2), (2, 0), (0, 1)].map(|(i, j)| a[i] * b[j] - a[j] * b[i])
}
