//! Near a planted solution, each polish gives what it is for.

use nalgebra::DMatrix;

use crate::Problem;
use crate::certificate::Judge;
use crate::function::Piece;
use crate::linalg::vector::{self, cast};
use crate::polish::{Align, Effort, Near, Polish, Proposal, Relax, Settle, Site, Sparsen, Spread};
use crate::problem::{Pair, Units};
use crate::verify::claims::prelude::*;
use crate::verify::instance::plain::{Plain, Seeded, observed};
use crate::verify::planted::Recipe;

/// The noise on a solution, in natural units.
const NOISE: f64 = 1e-6;
/// A polish solves its equations to this share of the noise, where their condition is at most `MOST_CONDITION`.
const LEFT: f64 = 1e-5;
const MOST_CONDITION: f64 = 30.0;
const KINKED: [&str; 4] = ["lad", "basis-pursuit", "quantile", "svm"];

struct Scene {
    problem: Problem<f64>,
    units: Units<f64>,
    best: Pair<f64>,
    seeded: Seeded,
}

impl Scene {
    fn draw(draw: &mut Draw, families: &[&'static str]) -> Result<Self> {
        let shapes = ["tiny", "tall", "wide"];
        let recipe = Recipe {
            shape: shapes[draw.choice("size", &shapes)],
            is_degenerate: false,
            ..Recipe::draw(draw, families)
        };
        let sheet = recipe.solvable(Float::F64);
        let (problem, best) =
            (sheet.model()?.problem().clone(), Pair { x: sheet.x, multipliers: sheet.multipliers });
        Ok(Self {
            units: Units::natural(&problem),
            problem,
            best,
            seeded: draw.within("noise", Seeded::draw),
        })
    }

    fn propose(&self, polish: &dyn Polish<f64>, x: &[f64], multipliers: &[f64]) -> Vec<f64> {
        let upper = &Judge::new(&self.problem, self.units.clone(), NOISE, 1.0).upper(x.to_vec(), None);
        match polish
            .propose(&Site { terms: self.problem.terms(), units: &self.units }, Near { upper, multipliers })
        {
            Some(Proposal::Point(found) | Proposal::Slopes(found)) => found,
            None => x.to_vec(),
        }
    }

    fn noisy_point(&mut self) -> Vec<f64> {
        self.best
            .x
            .iter()
            .zip(&self.units.columns)
            .map(|(x, unit)| x + unit * self.seeded.number(NOISE))
            .collect()
    }

    fn natural(&self, x: &[f64]) -> Point {
        Point::exact(x.iter().zip(&self.units.columns).map(|(x, unit)| F128::of(x / unit)).collect())
    }

    /// The rows that the solution has on a kink.
    fn kinks(&self) -> Vec<usize> {
        let (pieces, slopes) = (&self.problem.terms().outer.pieces, &self.best.multipliers);
        vector::places_where(slopes.len(), |i| pieces[i].low < slopes[i] && slopes[i] < pieces[i].high)
    }

    /// The variables that it has off theirs.
    fn support(&self) -> Vec<usize> {
        let pieces = &self.problem.terms().regularizer.pieces;
        vector::places_where(pieces.len(), |j| self.best.x[j] != 0.0 || pieces[j] == Piece::FREE)
    }

    /// Those rows on these columns, in natural units. It has to be well conditioned, and tall or wide as asked.
    fn system(&self, columns: &[usize], is_tall: bool) -> Result<DMatrix<f64>> {
        let (rows, matrix) = (self.kinks(), &self.problem.terms().matrix);
        let entry = |i: usize, j: usize| {
            self.units.rows[i]
                * matrix.row(i).within(j..j + 1).values.iter().sum::<f64>()
                * self.units.columns[j]
        };
        let system = DMatrix::from_fn(rows.len(), columns.len(), |k, l| entry(rows[k], columns[l]));
        let is_fit = !system.is_empty()
            && if is_tall { rows.len() >= columns.len() } else { rows.len() <= columns.len() };
        let is_fit =
            is_fit && system.singular_values().max() < MOST_CONDITION * system.singular_values().min();
        assume(is_fit, "the rows on kinks are well conditioned").map(|()| system)
    }

    /// How far each slope may move: by the usual size of its kind, but not past an end of its interval.
    fn room(&self, slopes: &[f64]) -> Vec<f64> {
        let (terms, units) = (self.problem.terms(), &self.units.rows);
        let (of_fit, of_h) = slopes.split_at(terms.fit.len());
        let mean = |squares: f64, count: usize| (squares / count as f64).sqrt();
        let usual = mean(of_h.iter().zip(units).map(|(y, unit)| (y / unit).powi(2)).sum(), of_h.len());
        let own = |(i, &y): (usize, &f64)| match terms.outer.joints.is_empty() {
            true => (usual * units[i]).min(y - terms.outer.pieces[i].low).min(terms.outer.pieces[i].high - y),
            false => usual * units[i],
        };
        of_fit
            .iter()
            .map(|_| mean(vector::norm_squared(of_fit), of_fit.len()))
            .chain(of_h.iter().enumerate().map(own))
            .collect()
    }

    /// The solution's multipliers, each moved by up to this share of its room.
    fn noisy_multipliers(&mut self, share: f64) -> Vec<f64> {
        let (terms, best) = (self.problem.terms(), &self.best);
        let room =
            self.room(&terms.row_slopes(&terms.image(&best.x), &best.multipliers)).split_off(terms.fit.len());
        let mut noisy: Vec<f64> =
            best.multipliers.iter().zip(room).map(|(y, room)| y + room * self.seeded.number(share)).collect();
        terms.outer.project_dual(&mut noisy);
        noisy
    }
}

fn settle(draw: &mut Draw) -> Checks {
    let mut scene = Scene::draw(draw, &KINKED)?;
    scene.system(&scene.support(), true)?;
    let (noisy, all) = (scene.noisy_point(), Vec::from_iter(0..scene.best.x.len()));
    let (terms, kinks) = (scene.problem.terms(), scene.kinks());
    let moved = vector::difference(&terms.image(&noisy), &terms.image(&scene.best.x));
    let misses = vector::norm(&Vec::from_iter(kinks.iter().map(|&i| moved[i] * scene.units.rows[i])));
    assume(
        10.0 * misses > NOISE * (kinks.len() as f64).sqrt(),
        "the noise is within ten times the rows' misses",
    )?;
    let found = scene.propose(&Settle { products: 500 }, &noisy, &scene.best.multipliers);
    let support = scene.support();
    Ok(vec![
        same(
            "settle finds the solution",
            &scene.natural(&found),
            &scene.natural(&scene.best.x).widened(LEFT * NOISE),
        ),
        fact("with its exact zeros", all.iter().all(|j| support.contains(j) || found[*j] == 0.0)),
    ])
}

fn spread(draw: &mut Draw) -> Checks {
    let mut scene = Scene::draw(draw, &KINKED)?;
    let system = scene.system(&Vec::from_iter(0..scene.best.x.len()), false)?;
    let noisy = scene.noisy_point();
    let noise = DMatrix::from_iterator(
        noisy.len(),
        1,
        cast::<_, f64>(&scene.natural(&noisy).minus(&scene.natural(&scene.best.x)).entries),
    );
    let seen =
        system.clone().svd(true, true).solve(&(&system * noise), 0.0).expect("both factors are computed");
    let found = scene.propose(&Spread { products: 500 }, &noisy, &scene.best.multipliers);
    let moved = scene.natural(&noisy).minus(&scene.natural(&found));
    Ok(vec![same(
        "spread makes the shortest move onto the kinks",
        &moved,
        &observed(seen.as_slice()).widened(LEFT * NOISE),
    )])
}

fn align(draw: &mut Draw) -> Checks {
    let mut scene = Scene::draw(draw, &KINKED)?;
    let support = scene.support();
    assume(vector::largest(&scene.problem.terms().ridge) == 0.0, "there is no ridge")?;
    scene.system(&support, true)?;
    let noisy = scene.noisy_multipliers(NOISE);
    let found = scene.propose(
        &Align(Effort { iterations: 40, may_factorise: draw.flag("factorises") }),
        &scene.best.x,
        &noisy,
    );
    let (matrix, room) = (&scene.problem.terms().matrix, scene.room(&noisy));
    let left = |slopes: &[f64]| {
        let pull = matrix.transposed_times(&vector::difference(slopes, &scene.best.multipliers));
        vector::norm(&Vec::from_iter(
            support.iter().map(|&j| pull[j] * scene.units.columns[j] * scene.units.objective),
        ))
    };
    let in_room =
        |from: &[f64]| Vec::from_iter(scene.kinks().into_iter().map(|i| (found[i] - from[i]) / room[i]));
    let (moved, rest) = (in_room(&noisy), in_room(&scene.best.multipliers));
    Ok(vec![
        at_most(
            "align makes the slopes exact on the support",
            left(&found),
            100.0 * LEFT * left(&noisy) + LEFT * NOISE,
        )
        .unranked(),
        at_most("by the shortest move", vector::dot(&moved, &rest).abs(), 100.0 * LEFT * NOISE * NOISE)
            .unranked(),
    ])
}

/// The oracle makes Kaczmarz's sweeps on whole vectors.
fn relax(draw: &mut Draw) -> Checks {
    let mut scene = Scene::draw(draw, &[&KINKED[..], &["lasso", "sqrt-lasso"]].concat())?;
    let (sweeps, share) = (draw.count("sweeps", 1..=6), draw.scale("noise", 0.01, 0.9));
    let multipliers = scene.noisy_multipliers(share);
    let x: Vec<f64> = scene.best.x.iter().map(|x| x * (1.0 + scene.seeded.number(share))).collect();
    let (terms, pieces) = (scene.problem.terms(), &scene.problem.terms().regularizer.pieces);
    let mut slopes = terms.row_slopes(&terms.image(&x), &multipliers);
    let (room, columns) = (scene.room(&slopes), Plain::of(&terms.matrix).transposed().rows);
    let slope_of =
        |j: usize, slopes: &[f64]| -columns[j].iter().map(|&(i, entry)| entry * slopes[i]).sum::<f64>();
    let watched = vector::places_where(x.len(), |j| {
        terms.ridge[j] == 0.0 && slope_of(j, &slopes).abs() >= 0.9 * pieces[j].high
    });
    let worths: Vec<f64> = x.iter().zip(pieces).map(|(x, piece)| piece.high * x.abs()).collect();
    let mean = worths.iter().sum::<f64>() / worths.iter().filter(|&&worth| worth > 0.0).count() as f64;
    for sweep in 0..sweeps {
        for &j in &watched {
            let (slope, most, is_large) = (slope_of(j, &slopes), pieces[j].high, worths[j] > 2.0 * mean);
            let excess = match (is_large, 2 * sweep < sweeps) {
                (true, true) => slope - most.copysign(x[j]),
                _ => (slope - slope.clamp(-most, most)) * if is_large { 1.0 } else { 1.5 },
            };
            let weight: f64 = columns[j].iter().map(|&(i, entry)| (room[i] * entry).powi(2)).sum();
            columns[j]
                .iter()
                .filter(|_| weight > 0.0)
                .for_each(|&(i, entry)| slopes[i] += excess / weight * room[i].powi(2) * entry);
        }
        // The only joint block here is a ball, on which projecting is shrinking.
        terms.outer.project_dual(&mut slopes[terms.fit.len()..]);
    }
    let (found, due) = (scene.propose(&Relax { sweeps }, &x, &multipliers), observed(&slopes));
    let error = Float::F64.rounding().sqrt() * (due.length() + vector::norm(&room));
    Ok(vec![fact(
        "relax is Kaczmarz's method",
        found.len() == slopes.len() && observed(&found).distance(&due).value() <= error,
    )])
}

fn sparsen(draw: &mut Draw) -> Checks {
    let scene = Scene::draw(draw, &KINKED)?;
    let (terms, Pair { x, multipliers }) = (scene.problem.terms(), &scene.best);
    let (pull, share) =
        (terms.matrix.transposed_times(multipliers), if draw.flag("beyond") { 1.25 } else { 0.8 });
    let slack = |j: usize| {
        (terms.regularizer.pieces[j].high - pull[j].abs()) * scene.units.objective * scene.units.columns[j]
    };
    let noisy: Vec<f64> = (0..x.len())
        .map(|j| if x[j] == 0.0 { share * slack(j) * scene.units.columns[j] } else { x[j] })
        .collect();
    let found = scene.propose(&Sparsen, &noisy, multipliers);
    Ok(vec![fact(
        "sparsen drops an entry that is nearer to zero than its slope is to an end",
        found == *if share < 1.0 { x } else { &noisy },
    )])
}

pub(crate) fn polishes(draw: &mut Draw) -> Checks {
    let parts: &[Part] = &[
        ("settle", settle),
        ("spread", spread),
        ("align", align),
        ("relax", relax),
        ("relax", relax),
        ("sparsen", sparsen),
    ];
    any_of(draw, "polish", parts)
}
