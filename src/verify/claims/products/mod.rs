//! Every kernel that the judge rests on agrees with the plain formula, on both sides of each size at which it changes its path.

mod dense;
mod kernels;

use super::prelude::*;
use crate::verify::instance::plain::Seeded;

type Kind = fn(&mut Draw, &mut Seeded) -> Checks;

const KINDS: [(&str, Kind); 9] = [
    ("vectors", kernels::vectors),
    ("storage", kernels::storage),
    ("small-product", kernels::small_product),
    ("large-product", kernels::large_product),
    ("order", kernels::order),
    ("sliced", kernels::sliced),
    ("dense-product", dense::product),
    ("dense-storage", dense::storage),
    ("gram", dense::gram),
];

pub(crate) fn products(draw: &mut Draw) -> Checks {
    let (_, kind) = KINDS[draw.choice("kind", &KINDS.map(|(name, _)| name))];
    let mut seeded = Seeded::draw(draw);
    kind(draw, &mut seeded)
}
