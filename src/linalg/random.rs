//! Seeded randomness.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The generator behind all randomness in the crate.
pub type Random = ChaCha8Rng;

pub(crate) fn seeded(seed: u64) -> Random {
    Random::seed_from_u64(seed)
}

/// A standard normal draw, by the Box–Muller transform.
pub(crate) fn gaussian(random: &mut Random) -> f64 {
    let (radial, angular): (f64, f64) = (random.random(), random.random());
    (-2.0 * (1.0 - radial).ln()).sqrt() * (std::f64::consts::TAU * angular).cos()
}
