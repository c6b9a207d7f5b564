//! The named models and programs at sizes that reach every path of a default solve, each with its answer planted.
//!
//! All numbers have few bits, so that the optimality conditions hold exactly at every precision.

mod awkward;
mod clutter;
mod dice;
mod faint;
mod fit;
mod program;
mod sheet;

pub(crate) use clutter::CLUTTER;
use dice::Dice;
pub(crate) use sheet::{Sheet, Truth};

use super::{Draw, Float};
use crate::model::Kind;

pub(crate) const MODELS: [&str; 8] =
    ["lad", "basis-pursuit", "fused-lasso", "svm", "sqrt-lasso", "sparse-group-lasso", "lasso", "quantile"];
pub(crate) const PROGRAMS: [&str; 7] =
    ["linear", "quadratic", "quadratic-rows", "second-order", "semidefinite", "exponential", "power"];
/// Input as people have it, on which a solver is easily wrong.
pub(crate) const AWKWARD: [&str; 7] =
    ["big-m", "dates", "small-objective", "near-parallel", "far-solution", "no-interior", "huge-constant"];
/// Problems whose answer hangs on something far below the tolerance.
pub(crate) const FAINT: [&str; 6] = ["valley", "links", "wedge", "dust", "twin-columns", "raw-cone"];
/// Each shape's name, its most rows and columns, and the share of its entries that are not zero.
const SHAPES: [(&str, usize, usize, f64); 8] = [
    ("tiny", 6, 5, 0.8),
    ("tall", 90, 14, 0.8),
    ("wide", 16, 80, 0.6),
    ("sparse", 90, 110, 0.05),
    ("idle", 40, 900, 0.004),
    ("large", 1300, 70, 0.06),
    ("dense-tall", 480, 20, 0.95),
    ("dense-wide", 30, 330, 0.95),
];

/// Which problem to plant.
#[derive(Clone, Copy)]
pub(crate) struct Recipe {
    pub(crate) family: &'static str,
    pub(crate) shape: &'static str,
    pub(crate) seed: u64,
    /// Whether multipliers and slacks vanish together, and rows repeat.
    pub(crate) is_degenerate: bool,
    /// The units of the data are drawn up to this many powers of two from 1.
    pub(crate) octaves: usize,
}

impl Recipe {
    pub(crate) fn draw(draw: &mut Draw, families: &[&'static str]) -> Self {
        let family = families[draw.choice("family", families)];
        // Large shapes are dear, most of all in f128, and so are drawn less often.
        let shapes = [
            "tiny",
            "tiny",
            "tiny",
            "tiny",
            "tall",
            "tall",
            "wide",
            "wide",
            "sparse",
            "idle",
            "large",
            "dense-tall",
            "dense-wide",
        ];
        let shapes = &shapes
            [..if draw.float() == Float::F128 && draw.count("rarity", 0..=3) < 3 { 5 } else { shapes.len() }];
        let most_octaves = if draw.float() == Float::F32 { 6 } else { 20 };
        Self {
            family,
            shape: shapes[draw.choice("shape", shapes)],
            seed: draw.count("seed", 0..=1 << 22) as u64,
            is_degenerate: draw.flag("degenerate"),
            octaves: draw.count("octaves", 0..=most_octaves),
        }
    }

    fn dice(self) -> Dice {
        let &(_, rows, columns, density) =
            SHAPES.iter().find(|shape| shape.0 == self.shape).expect("the shape is listed");
        Dice::new(self.seed, (rows, columns), density, self.is_degenerate)
    }

    /// A problem with a solution.
    pub(crate) fn solvable(self, float: Float) -> Sheet {
        let dice = &mut self.dice();
        let sheet = match self.family.parse::<Kind>() {
            Ok(kind) => fit::planted(dice, kind),
            Err(_) if PROGRAMS.contains(&self.family) => program::planted(dice, self.family),
            Err(_) if FAINT.contains(&self.family) => return faint::planted(dice, self.family, float),
            Err(_) => return awkward::planted(dice, self.family, float),
        };
        sheet.in_other_units(dice, self.octaves)
    }

    /// A program with a solution, and with more rows and columns of these kinds.
    pub(crate) fn cluttered(self, kinds: &[&str]) -> Sheet {
        let dice = &mut self.dice();
        program::planted(dice, self.family).cluttered(dice, kinds).in_other_units(dice, self.octaves)
    }

    /// A problem with a ray of infeasibility, of descent, or both.
    pub(crate) fn unsolvable(self, is_infeasible: bool, descends: bool, float: Float) -> Sheet {
        let dice = &mut self.dice();
        match self.family {
            "big-m" => awkward::depots(dice, float, false),
            "shallow" => faint::with_a_ray(dice, is_infeasible, float),
            "basis-pursuit" => fit::clashing(dice).in_other_units(dice, self.octaves),
            family => {
                program::with_rays(dice, family, is_infeasible, descends).in_other_units(dice, self.octaves)
            }
        }
    }
}
