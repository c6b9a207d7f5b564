//! Every kernel and factor of `linalg` agrees with the plain formula, on both sides of each size at which it changes its path.

mod blocks;
mod dense;
mod factors;
mod kernels;
mod plans;
mod spectra;

use super::prelude::*;
use crate::verify::instance::plain::Seeded;

type Kind = fn(&mut Draw, &mut Seeded) -> Checks;

const KINDS: [(&str, Kind); 34] = [
    ("vectors", kernels::vectors),
    ("storage", kernels::storage),
    ("small-product", kernels::small_product),
    ("large-product", kernels::large_product),
    ("order", kernels::order),
    ("order", kernels::order),
    ("sliced", kernels::sliced),
    ("dense-product", dense::product),
    ("dense-storage", dense::storage),
    ("gram", dense::gram),
    ("norm", spectra::norm),
    ("eigen", spectra::eigen),
    ("semidefinite", spectra::semidefinite),
    ("shortest", spectra::shortest),
    ("by-columns", factors::by_columns),
    ("by-columns-with-head", factors::by_columns_with_head),
    ("by-rows", factors::by_rows),
    ("sparse", factors::sparse),
    ("refined", factors::refined),
    ("blocks", blocks::blocks),
    ("blocks", blocks::blocks),
    ("blocks", blocks::blocks),
    ("ordering", blocks::ordering),
    ("plans", plans::plans),
    ("plans", plans::plans),
    ("plans", plans::plans),
    ("cut-eigen", spectra::cut_short),
    ("cut-factor", factors::cut_short),
    ("cut-ordering", factors::cut_ordering),
    ("spoilt", factors::spoilt),
    ("raised", factors::raised),
    ("sparse-factor", factors::sparse_factor),
    ("singular", factors::singular),
    ("normal-draws", spectra::normal_draws),
];

pub(crate) fn products(draw: &mut Draw) -> Checks {
    let (_, kind) = KINDS[draw.choice("kind", &KINDS.map(|(name, _)| name))];
    let mut seeded = Seeded::draw(draw);
    kind(draw, &mut seeded)
}
