//! The system of a step among cones, in each way that a block of W⁻¹ can enter it.

use faer::Mat;

use crate::linalg::congruence::Congruence;
use crate::linalg::spectrum::Spectrum;
use crate::linalg::system::{Blocked, Matrices};
use crate::linalg::vector::{self, dot};
use crate::verify::claims::prelude::*;
use crate::verify::instance::plain::{Plain, Seeded, coarse_point, exact, observed, zipped};

/// A tiny β, which the factor of an eliminated block leaves out.
const LIGHT: f64 = 1e-12;

/// A block of this kind and size, and its entries by the plain formula.
fn block(seeded: &mut Seeded, kind: &str, size: usize) -> (Spectrum, Vec<Vec<f64>>) {
    let square = |order: usize, entry: &dyn Fn(usize, usize) -> f64| {
        Vec::from_iter((0..order).map(|i| Vec::from_iter((0..order).map(|j| entry(i, j)))))
    };
    let mut axis = seeded.vector(size, 1.0);
    let length = vector::norm(&axis);
    vector::scale(&mut axis, length.recip());
    match kind {
        "three" => {
            let factors = [0, 1, 2].map(|i| [0, 1, 2].map(|j| seeded.number(0.4) + f64::from(i == j) * 2.0));
            (
                Spectrum::of_factors(factors),
                square(3, &|i, j| factors.iter().map(|own| own[i] * own[j]).sum()),
            )
        }
        "axial" => {
            let (stretch, across) = (seeded.between(1.0, 4.0), seeded.between(0.5, 2.0));
            let (values, rays) = (
                [across * stretch, across / stretch, across],
                [1.0, -1.0].map(|sign| [vec![sign], axis.clone()].concat()),
            );
            let entry = |i, j| {
                f64::from(i == j) * across
                    + (0..2).map(|k| (values[k] - across) * rays[k][i] * rays[k][j] / 2.0).sum::<f64>()
            };
            (Spectrum::Axial { values, axis: axis.clone() }, square(size + 1, &entry))
        }
        _ => {
            // A reflection, turned so that it is not its own transpose.
            let basis = Mat::from_fn(size, size, |i, k| {
                f64::from(i == (k + 1) % size) - 2.0 * axis[i] * axis[(k + 1) % size]
            });
            let weights: Vec<f64> = (0..size).map(|_| seeded.between(0.5, 2.0)).collect();
            let root =
                square(size, &|i, j| (0..size).map(|k| basis[(i, k)] * weights[k] * basis[(j, k)]).sum());
            let places: Vec<(usize, usize)> =
                (0..size).flat_map(|j| (j..size).map(move |i| (i, j))).collect();
            let entry = |a: usize, b: usize| {
                let ((i, j), (k, l)) = (places[a], places[b]);
                (root[i][k] * root[j][l] + root[i][l] * root[j][k])
                    / (f64::from(1 + u8::from(i == j)) * f64::from(1 + u8::from(k == l))).sqrt()
            };
            let entries = square(places.len(), &entry);
            let frames = [-0.5, 0.5]
                .map(|power| Mat::from_fn(size, size, |i, k| basis[(i, k)] * weights[k].powf(power)));
            (Spectrum::Congruence(Box::new(Congruence::new(frames))), entries)
        }
    }
}

pub(super) fn blocks(draw: &mut Draw, seeded: &mut Seeded) -> Checks {
    const WAYS: [&str; 5] = ["three", "rotated", "bordered", "by-columns", "by-rows"];
    let way = WAYS[draw.choice("way", &WAYS)];
    let (kind, size) = match way {
        "three" => ("three", 3),
        "rotated" => ("axial", draw.count("length", 1..=6)),
        "bordered" => ("axial", draw.count("length", 20..=40)),
        _ => ("congruence", draw.count("order", 6..=12)),
    };
    let (shared, count) =
        (if way == "rotated" { 4 } else { draw.count("columns", 12..=20) }, draw.count("blocks", 1..=2));
    let heights = block(seeded, kind, size).1.len();
    // In the way by rows, most rows of a block hold a variable of their own, which the plain rows hold too.
    let columns = shared + if way == "by-rows" { count * heights } else { 0 };
    let longest = if draw.flag("long-rows") && way != "bordered" { columns } else { 2 };
    let mut rows = seeded.matrix(draw.count("rows", 1..=5), columns, 1..=longest);
    let first = rows.rows.len();
    for k in 0..count * heights {
        let is_own = way == "by-rows" && k % 9 != 4;
        let row = if is_own {
            vec![(shared + k, seeded.number(2.0))]
        } else {
            seeded.matrix(1, shared, 1..=longest.min(shared)).rows.remove(0)
        };
        rows.rows.push(row);
    }
    let is_free: Vec<bool> = (0..columns)
        .map(|j| j >= shared && rows.rows[first + j - shared].iter().any(|entry| entry.0 == j))
        .collect();
    let quadratic = draw.flag("quadratic").then(|| {
        let mut own = seeded.definite(shared, 2).rows;
        own.resize(columns, Vec::new());
        Plain { columns, rows: own }
    });
    let (keeps_rows, mut system, mut checks) = (draw.flag("keeps-rows"), None, Vec::new());
    // The second system has other values, and may keep the first one's ordering.
    for _ in 0..2 {
        rows.rows.iter_mut().flatten().for_each(|entry| entry.1 *= seeded.between(0.8, 1.25));
        let (spectra, dense): (Vec<Spectrum>, Vec<_>) = (0..count).map(|_| block(seeded, kind, size)).unzip();
        let spectra: Vec<&Spectrum> = spectra.iter().collect();
        let ranges: Vec<_> =
            (0..count).map(|k| (first + k * heights..first + (k + 1) * heights, spectra[k])).collect();
        let matrices = Matrices { rows: rows.shipped(), quadratic: quadratic.as_ref().map(Plain::shipped) };
        let planned = Blocked::plan(matrices, &ranges, &is_free, keeps_rows, system.take());
        let system = system.insert(planned.expect("a small factor fits"));
        let diagonal: Vec<f64> =
            is_free.iter().map(|&is_free| if is_free { LIGHT } else { seeded.between(0.5, 2.0) }).collect();
        let light = if seeded.chance(0.3) { 4.0 } else { LIGHT };
        let give: Vec<f64> =
            (0..rows.rows.len()).map(|i| if i < first { seeded.between(0.5, 2.0) } else { light }).collect();
        checks.push(fact(
            "a definite system is factorised",
            system.factorise(diagonal.clone(), give.clone(), &spectra),
        ));
        checks.push(fact(
            "the way of a block suits its shape",
            system.ways().all(|own| own == if way == "three" { "rotated" } else { way }),
        ));

        // With no refinement to mend it, a first solve has to be right by itself.
        let side = seeded.vector(columns + give.len(), 1.0);
        let [solution, moved] = system.solve(side.clone(), &spectra, f64::INFINITY);
        let (dx, dy) = solution.split_at(columns);
        let mut of_blocks = vec![0.0; first];
        (0..count)
            .for_each(|k| of_blocks.extend(dense[k].iter().map(|line| dot(line, &dy[ranges[k].0.clone()]))));
        let mut top = zipped(
            &rows.transposed_times(&exact(dy)),
            &exact(&Vec::from_iter(dx.iter().zip(&diagonal).map(|(dx, own)| dx * own))),
            &|a, b| a + b,
        );
        quadratic.iter().for_each(|own| top = zipped(&top, &own.times(&exact(dx)), &|a, b| a + b));
        let given: Vec<f64> = (0..dy.len()).map(|i| give[i] * dy[i] + of_blocks[i]).collect();
        let bottom = zipped(&rows.times(&exact(dx)), &exact(&given), &|image, given| image - given);
        // What the factor leaves out or raises is at most its floor.
        let error = 2e-9 * vector::norm(&solution);
        let product = coarse_point(Float::F64, &[top, bottom].concat()).widened(error);
        checks.extend([
            same("a first solve among blocks meets both equations", &product, &observed(&side)),
            same(
                "it comes with each block's product",
                &observed(&moved),
                &observed(&of_blocks).widened(error),
            ),
        ]);
    }
    Ok(checks)
}

/// A sparse factor's ordering is kept just while the patterns of M and Q stay.
pub(super) fn ordering(draw: &mut Draw, seeded: &mut Seeded) -> Checks {
    let (columns, changes) =
        (draw.count("columns", 3..=9), ["values", "entry", "row", "quadratic", "curvature"]);
    let (mut rows, mut quadratic) =
        (seeded.matrix(5, columns, 2..=3), draw.flag("quadratic").then(|| seeded.definite(columns, 2)));
    let plan = |rows: &Plain, quadratic: &Option<Plain>, earlier| {
        let matrices = Matrices { rows: rows.shipped(), quadratic: quadratic.as_ref().map(Plain::shipped) };
        Blocked::plan(matrices, &[], &vec![false; columns], true, earlier)
    };
    let (first, change) = (plan(&rows, &quadratic, None), changes[draw.choice("change", &changes)]);
    match change {
        "values" => rows.rows[0][0].1 *= 2.0,
        "entry" => _ = rows.rows[4].pop(),
        "row" => rows.rows.push(vec![(0, 1.0)]),
        "quadratic" => quadratic = Some(seeded.definite(columns, 0)),
        _ => quadratic = quadratic.xor(Some(seeded.definite(columns, 2))),
    }
    let is_kept = plan(&rows, &quadratic, first).is_some_and(|second| second.has_kept_ordering);
    Ok(vec![fact("the ordering is kept while the pattern stays", is_kept == (change == "values"))])
}
