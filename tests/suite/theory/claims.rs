//! One test for each claim and precision. A claim that is not named here runs under `the_rest`.

use ipalm::verify::{Float, Verifier, claims};

macro_rules! at_each_precision {
    ($name:ident, $check:expr) => {
        mod $name {
            use super::*;

            #[test]
            fn f32() {
                $check(Float::F32);
            }

            #[test]
            fn f64() {
                $check(Float::F64);
            }

            #[test]
            fn f128() {
                $check(Float::F128);
            }
        }
    };
}

macro_rules! named {
    ($($name:ident)*) => {
        const NAMED: &[&str] = &[$(stringify!($name)),*];
        $(at_each_precision!($name, |float| check(float, |name| name == stringify!($name)));)*
    };
}

/// Checks the claims that `wanted` accepts, by their ids with underscores.
fn check(float: Float, wanted: impl Fn(&str) -> bool) {
    let mut claims = claims();
    claims.retain(|claim| wanted(&claim.id().replace(['-', '.'], "_")));
    Verifier::new().floats(&[float]).run(&claims).assert_holds();
}

named! {
    optimal lower_bound infeasible unbounded units progress
    lemma_1 lemma_2 lemma_3 lemma_4 lemma_5 lemma_6 lemma_7 lemma_8 lemma_9 lemma_10 lemma_11 lemma_12 lemma_13 lemma_14
    proposition_1 proposition_2 proposition_3 proposition_4 theorem_1 theorem_2 theorem_3 remark_4 remark_5
    corollary_1 corollary_2 corollary_3 corollary_4 corollary_5 corollary_6 corollary_7 corollary_8 corollary_9
    proposition_1_sharp corollary_3_sharp
    section_6_1 section_6_3 growth constants adaptive_schedule
    assumption_2_apg assumption_2_approx assumption_2_katyusha assumption_2_bregman assumption_2_newton
    assumption_2_interior assumption_2_active_set
    periods hypotheses invariant_apg invariant_approx invariant_katyusha invariant_bregman draws_approx draws_katyusha
    safeguard algorithm_3 kkt_residuals products warm_start
}

at_each_precision!(function_battery, |float| check(float, |name| name.starts_with("function_")));
at_each_precision!(the_rest, |float| check(float, |name| !name.starts_with("function_")
    && !NAMED.contains(&name)));
