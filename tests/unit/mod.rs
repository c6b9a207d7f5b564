//! Sampled tests of private parts, which `src/lib.rs` takes in. They are no claims: a fault here costs time, and no answer.

mod barriers;
mod blocks;
mod cones;
mod factors;
mod spectra;

use crate::verify::claims::prelude::Checks;
use crate::verify::engine::claim::Effort;
use crate::verify::instance::plain::Seeded;
use crate::verify::{Claim, Draw, Verifier};

fn holds(name: &str, trials: usize, check: impl Fn(&mut Draw) -> Checks + Send + Sync + 'static) {
    let claim = Claim::new(name, check).with_effort(Effort { trials, batch: 10, climb: 0 });
    Verifier::new().run(&[claim]).assert_holds();
}

macro_rules! seeded {
    ($($file:ident: $($name:ident)*;)*) => {$($(
        #[test]
        fn $name() {
            holds(stringify!($name), 30, |draw| {
                let mut seeded = Seeded::draw(draw);
                $file::$name(draw, &mut seeded)
            });
        }
    )*)*};
}

seeded! {
    spectra: norm eigen semidefinite shortest cut_eigen normal_draws;
    factors: by_columns by_columns_with_head by_rows sparse refined cut_short cut_ordering spoilt raised sparse_factor singular;
    blocks: blocks ordering;
}

#[test]
fn each_cone_agrees_with_its_barrier() {
    holds("barriers", 300, barriers::barriers);
}
