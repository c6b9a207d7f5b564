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
    // In `f32` the rounding of a projection on a cone is often worth more than the tolerance, at the reach.
    let is_blurred = Float::of::<T>() == Float::F32 && sheet.is_curved();
    let status = attempt.solution.status;
    Ok([0, 1].map(|k| {
        if status == Status::Optimal || (is_blurred && status.is_solved()) {
            spent[k].min(MOST_EXCESS * allowed[k])
        } else {
            MOST_EXCESS * allowed[k]
        }
    }))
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

#[cfg(test)]
mod tests {
    use super::*;

    /// Prints the table with twice today's means. A solve that fails counts as eight times its present allowance.
    #[test]
    #[ignore = "it prints the rows of theory/progress.tsv anew"]
    fn allowances() {
        const SEEDS: u64 = 64;
        for (name, cells) in table() {
            let twice = |(&float, old): (&Float, &[&str])| {
                let (Ok(products), Ok(steps)) = (old[0].parse(), old[1].parse()) else {
                    return "-\t-".to_owned();
                };
                let costs: Vec<[f64; 2]> = (0..SEEDS)
                    .map(|seed| cost_of(name, float, u64::MAX - seed, [products, steps]).unwrap())
                    .collect();
                let [products, steps] = [0, 1]
                    .map(|k| (2.0 * costs.iter().map(|cost| cost[k]).sum::<f64>() / SEEDS as f64).ceil());
                assert!(products.is_finite() && steps > 0.0);
                format!("{products}\t{steps}")
            };
            println!(
                "{name}\t{}",
                Float::ALL.iter().zip(cells.chunks(2)).map(twice).collect::<Vec<_>>().join("\t")
            );
        }
    }
}
