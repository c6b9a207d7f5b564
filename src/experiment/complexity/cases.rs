//! The bounds that are fitted. A new one is a line here.

use super::Case;
use crate::experiment::Hard;
use crate::inner::{Apg, Approx, Bregman, Katyusha};
use crate::{Schedule, Solver};

pub(super) fn all() -> Vec<Case> {
    let apg = |id, predicted| Case::new(id, Apg::default(), predicted);
    vec![
        apg("apg-convex", 1.0).cited("Corollary 5"),
        apg("apg-strongly-convex", 0.5).strongly_convex().decades(6.0).cited("Corollary 5"),
        Case::new("approx-convex", Approx::default(), 1.0).cited("Corollary 6"),
        Case::new("approx-strongly-convex", Approx::default(), 0.5)
            .strongly_convex()
            .decades(5.0)
            .cited("Corollary 6"),
        Case::new("katyusha-convex", Katyusha::default(), 1.0).cited("Corollary 6"),
        Case::new("katyusha-strongly-convex", Katyusha::default(), 0.5)
            .strongly_convex()
            .decades(5.0)
            .cited("Corollary 6"),
        Case::new("bregman-convex", Bregman::default(), 2.0)
            .on(Hard::Quartic)
            .decades(2.0)
            .cited("Corollary 7"),
        Case::new("bregman-strongly-convex", Bregman::default(), 1.0)
            .on(Hard::Quartic)
            .strongly_convex()
            .cited("Corollary 7"),
        apg("nonlinear-convex", 1.0).on(Hard::Nonlinear).decades(2.0).cited("Corollary 8"),
        apg("nonlinear-strongly-convex", 0.5)
            .on(Hard::Nonlinear)
            .strongly_convex()
            .decades(4.0)
            .cited("Corollary 8"),
        apg("kkt-convex", 1.0).kkt().cited("Corollary 9"),
        apg("kkt-strongly-convex", 0.5).kkt().strongly_convex().decades(6.0).cited("Corollary 9"),
        apg("lipschitz-convex", 1.0).on(Hard::Lipschitz).cited("Corollary 5"),
        apg("bounded-convex", 1.0).on(Hard::Lipschitz).without_logarithm().cited("Section 6.3"),
        apg("relative-convex", 1.0)
            .decades(2.0)
            .of_mean()
            .under(Solver::new().schedule(Schedule::Relative).beta0(0.1), "relative-rate"),
        apg("horizon-convex", 1.0).over_horizons(),
    ]
}
