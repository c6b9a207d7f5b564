//! When a sparse ordering is computed, and when its factor is used. The costs themselves are checked with the factors.

use crate::linalg::system::Costs;
use crate::verify::claims::prelude::*;
use crate::verify::instance::plain::{Plain, Seeded};

/// What it is worth, in multiply-adds, to eliminate neither rows nor columns where that would lose digits.
const KEEPING: f64 = 1e6;

/// Small, with long and short rows, or around 200,000 entries in rows of about 30.
fn pattern(draw: &mut Draw, seeded: &mut Seeded) -> Plain {
    match draw.choice("size", &["small", "small", "long-rows", "long-rows", "long-rows", "large"]) {
        0 | 1 => {
            let (columns, longest) = (draw.count("columns", 4..=120), draw.count("length", 2..=12));
            seeded.matrix(draw.count("rows", 4..=120), columns, 1..=longest)
        }
        2..=4 => {
            let (long, length) = (draw.count("rows", 180..=360), draw.count("length", 30..=110));
            let mut rows = seeded.matrix(long, 500, length..=length);
            rows.rows.extend(seeded.matrix(draw.count("short-rows", 0..=long * 2 / 3), 500, 1..=8).rows);
            rows
        }
        _ => {
            let length = draw.count("length", 27..=34);
            seeded.matrix(draw.count("rows", 6000..=8000), 60, length..=length)
        }
    }
}

pub(super) fn plans(draw: &mut Draw, seeded: &mut Seeded) -> Checks {
    let (plain, keeps_rows, keeps_columns) =
        (pattern(draw, seeded), draw.flag("keeps-rows"), draw.flag("keeps-columns"));
    let (matrix, columns) = (plain.shipped::<f64>(), plain.columns);
    let cliques: Vec<Vec<usize>> = match draw.choice("clique", &["none", "none", "none", "columns", "rows"]) {
        3 => vec![(0..draw.count("members", columns / 2..=columns)).collect()],
        4 => vec![vec![columns, columns + 1]],
        _ => Vec::new(),
    };
    let squares = |lines: &Plain| lines.rows.iter().map(|line| line.len().pow(2)).sum::<usize>();
    let (entries, of_rows) = (plain.triplets().count(), squares(&plain));
    let is_thin = entries <= 200_000 || of_rows.min(squares(&plain.transposed())) <= 30 * entries;

    let alone = Costs::of(&matrix, None);
    let by_rows = match cliques.is_empty() {
        true => alone.rows + KEEPING * f64::from(keeps_columns && is_thin),
        false => f64::INFINITY,
    };
    let is_on_rows = cliques.iter().flatten().any(|&place| place >= columns);
    let by_columns = if is_on_rows { f64::INFINITY } else { alone.columns };
    let dense = if keeps_rows { by_rows } else { by_rows.min(by_columns) };

    let longer_than = |length: usize| plain.rows.iter().filter(|row| row.len() > length).count() as f64;
    let is_too_dear =
        longer_than(8) > 0.75 * longer_than(1) && KEEPING <= by_rows && by_rows < of_rows as f64;
    let is_filled = dense.is_finite() && cliques.iter().any(|own| own.len() as f64 > 0.75 * columns as f64);
    let may_save = keeps_rows || dense > 30.0 * (entries + plain.rows.len() + columns) as f64;
    let is_due = (is_thin || !cliques.is_empty()) && may_save && !is_too_dear && !is_filled;

    let (costs, level) =
        (alone.among(&cliques, columns, keeps_columns), dense + KEEPING * f64::from(keeps_rows));
    Ok(vec![
        fact(
            "blocks rule out the ways that cannot hold them",
            (costs.columns, costs.rows) == (by_columns, by_rows),
        ),
        fact(
            "an ordering is computed just where it may pay",
            costs.is_worth_ordering(&matrix, &cliques, keeps_rows) == is_due,
        ),
        fact(
            "the sparse factor is used while it is the cheaper",
            costs.prefers_sparse(0.99 * level.min(f64::MAX) - 1.0, keeps_rows)
                && !costs.prefers_sparse(1.01 * level, keeps_rows),
        ),
    ])
}
