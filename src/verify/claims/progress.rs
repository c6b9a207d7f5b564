//! Each family of planted problems is solved within a stated count of work.

use std::ops::ControlFlow;

use super::attempt::{Attempt, Settings};
use super::prelude::*;
use crate::Status;
use crate::verify::engine::expectation::in_expectation;
use crate::verify::planted::{Recipe, Sheet};

/// A row for each family, shape and solver, with the mean work and steps that are allowed at each precision.
const ALLOWED: &str = include_str!("../../../theory/progress.tsv");
/// A solve is stopped at this many times its allowance, and counts as that.
const MOST_EXCESS: f64 = 8.0;

/// The products with the matrix, and the outer steps, of one solve. Both are infinite unless it ends as optimal.
fn cost<T: Real>(sheet: &Sheet, inner: Option<&'static str>, allowed: [f64; 2]) -> Result<[f64; 2]> {
    let mut products = 0.0;
    let attempt = Attempt::<T>::run(
        sheet,
        Settings { inner, is_unhurried: true, ..Settings::default() },
        &mut |_, step| {
            products += step.products;
            if products > MOST_EXCESS * allowed[0] {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        },
    )?;
    let spent = [products, attempt.solution.outer_iterations as f64];
    let is_optimal = attempt.solution.status == Status::Optimal;
    Ok([0, 1].map(|k| if is_optimal { spent[k] } else { f64::INFINITY }.min(MOST_EXCESS * allowed[k])))
}

/// Each row's name, and its cells.
fn table() -> impl Iterator<Item = (&'static str, Vec<&'static str>)> {
    ALLOWED
        .lines()
        .skip(1)
        .filter_map(|line| line.split_once('\t'))
        .map(|(name, cells)| (name, cells.split('\t').collect()))
}

/// The cost of one well-posed problem of the row with this name.
fn cost_of(name: &'static str, float: Float, seed: u64, allowed: [f64; 2]) -> Result<[f64; 2]> {
    let words: Vec<&str> = name.split(' ').collect();
    let recipe = Recipe {
        family: words[0],
        shape: words[1],
        seed,
        is_degenerate: false,
        octaves: if float == Float::F32 { 4 } else { 12 },
    };
    let mut sheets =
        (0..).map(|turn: u64| Recipe { seed: seed ^ turn.reverse_bits(), ..recipe }.solvable(float));
    let sheet = sheets.find(|sheet| !sheet.may_end_at_a_limit).expect("the search has no end");
    at_precision!(float, cost)(&sheet, Some(words[2]).filter(|&solver| solver != "auto"), allowed)
}

pub(crate) fn progress(draw: &mut Draw) -> Checks {
    let (float, place) =
        (draw.float(), 2 * Float::ALL.iter().take_while(|&&float| float != draw.float()).count());
    let (names, cells): (Vec<&str>, Vec<Vec<&str>>) =
        table().filter(|(_, cells)| cells[place] != "-").unzip();
    let row = draw.choice("case", &names);
    let allowed = [0, 1].map(|k| cells[row][place + k].parse().unwrap_or(f64::NAN));
    let first = draw.count("seed", 0..=1 << 22) as u64;
    in_expectation(true, first << 10, &mut |seed| {
        let [products, steps] = cost_of(names[row], float, seed, allowed)?;
        Ok(vec![
            at_most("the mean work to `optimal` is within its allowance", products, allowed[0]),
            at_most("so is the mean number of outer steps", steps, allowed[1]),
        ])
    })
}

/// The rows of the table with twice today's means. A solve that fails counts as eight times its present allowance.
#[doc(hidden)]
pub fn measured_allowances() -> String {
    const SEEDS: u64 = 64;
    let twice = |name: &'static str, float: Float, old: &[&str]| {
        let allowed = [old[0].parse().ok()?, old[1].parse().ok()?];
        let costs: Option<Vec<[f64; 2]>> =
            (0..SEEDS).map(|seed| cost_of(name, float, u64::MAX - seed, allowed).ok()).collect();
        let mean = |k: usize| Some(costs.as_ref()?.iter().map(|cost| cost[k]).sum::<f64>() / SEEDS as f64);
        Some(format!("\t{}\t{}", (2.0 * mean(0)?).ceil(), (2.0 * mean(1)?).ceil()))
    };
    let row = |(name, cells): (&'static str, Vec<&str>)| {
        let cells = Float::ALL
            .iter()
            .zip(cells.chunks(2))
            .map(|(&float, old)| twice(name, float, old).unwrap_or("\t-\t-".into()));
        format!("{name}{}\n", cells.collect::<String>())
    };
    table().map(row).collect()
}
