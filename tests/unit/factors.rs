//! The linear system of a Newton or interior-point step, in each way that it is factorised. Factors are always in `f64`.

use faer::Mat;

use crate::linalg::system::{Costs, DenseFactor, Matrices, System};
use crate::linalg::{DENSE_SPEED, SparseFactor, halt};
use crate::verify::claims::prelude::*;
use crate::verify::instance::plain::{Plain, Seeded, coarse_point, exact, observed, zipped};

/// M and Q, with the shipped system and its present C and W.
struct Trial {
    rows: Plain,
    quadratic: Option<Plain>,
    system: System,
    diagonal: Vec<f64>,
    weights: Vec<f64>,
}

impl Trial {
    fn new(rows: Plain, quadratic: Option<Plain>, keeps_rows: bool) -> Self {
        let matrices = Matrices { rows: rows.shipped(), quadratic: quadratic.as_ref().map(Plain::shipped) };
        let system = System::plan(matrices, keeps_rows).expect("a small factor fits");
        let (diagonal, weights) = (vec![1.0; rows.columns], vec![0.0; rows.rows.len()]);
        Self { rows, quadratic, system, diagonal, weights }
    }

    fn factorise(&mut self) -> Comparison {
        fact("a definite system is factorised", self.system.factorise(&self.diagonal, &self.weights))
    }

    /// (Q + C)dx + Mᵀdy.
    fn top(&self, dx: &[Bounded], dy: &[Bounded]) -> Point {
        let own = zipped(dx, &exact(&self.diagonal), &|dx, diagonal| dx * diagonal);
        let terms = self
            .quadratic
            .iter()
            .map(|quadratic| quadratic.times(dx))
            .chain([self.rows.transposed_times(dy)]);
        coarse_point(Float::F64, &terms.fold(own, |sum, term| zipped(&sum, &term, &|a, b| a + b)))
    }

    /// One solve with no refinement. Eliminating in any order may multiply rounding by the condition.
    fn reduced(&mut self, seeded: &mut Seeded, heaviest: f64) -> Comparison {
        let side = seeded.vector(self.rows.columns, 1.0);
        let mut dx = side.clone();
        self.system.solve_reduced(&mut dx);
        let dy =
            zipped(&self.rows.times(&exact(&dx)), &exact(&self.weights), &|image, weight| image * weight);
        let largest =
            2.0 + self.quadratic.as_ref().map_or(0.0, Plain::gain) + heaviest * self.rows.gain().powi(2);
        let condition = largest / self.diagonal.iter().copied().fold(1.0, f64::min);
        let error = Float::F64.rounding() * condition * largest * observed(&dx).length();
        same("(Q + C + MᵀWM)dx = r", &self.top(&exact(&dx), &dy).widened(error), &observed(&side))
    }

    /// A solve that is refined until its residual is at most `accuracy`, or rounding.
    fn whole(&mut self, seeded: &mut Seeded, accuracy: f64) -> Comparison {
        let (top, bottom) = (seeded.vector(self.rows.columns, 1.0), seeded.vector(self.weights.len(), 1.0));
        let (dx, dy) = self.system.solve(&top, &bottom, accuracy);
        let (dx, dy) = (exact(&dx), exact(&dy));
        let given = zipped(&dy, &exact(&self.weights), &|dy, weight| dy / weight);
        let lower = coarse_point(Float::F64, &zipped(&self.rows.times(&dx), &given, &|a, b| a - b));
        let sides = observed(&top).join(&observed(&bottom));
        let residual = self.top(&dx, &dy).join(&lower).minus(&sides);
        let largest = residual.entries.iter().fold(Bounded::ZERO, |most, entry| most.max(entry.abs()));
        at_most("the refined solve meets both equations", largest.widened(residual.error), accuracy)
            .beside(sides.length())
            .unranked()
    }

    /// The costs by which a way is picked count the multiply-adds of a Gram matrix, its factor and a solve.
    fn costs(&self) -> Vec<Comparison> {
        let dense = |order: usize, lines: &Plain| {
            let (order, scattered) =
                (order as f64, lines.rows.iter().map(|line| line.len().pow(2)).sum::<usize>() as f64);
            let gram = scattered.min(order * order * lines.rows.len() as f64 / DENSE_SPEED) / 2.0;
            Bounded::computed(gram + order.powi(3) / 6.0 / DENSE_SPEED + order * order, 0.0)
        };
        let Matrices { rows, quadratic } = &self.system.matrices;
        let (costs, coupling) =
            (Costs::of(rows, quadratic.as_ref()), self.rows.rows.iter().filter(|row| row.len() > 1));
        let is_diagonal = self.quadratic.iter().all(|own| own.triplets().all(|(i, j, _)| i == j));
        let by_rows =
            if is_diagonal { dense(coupling.count(), &self.rows.transposed()) } else { f64::INFINITY.into() };
        vec![
            equal("the cost by columns is its count", costs.columns, dense(self.rows.columns, &self.rows)),
            equal("the cost by rows is its count", costs.rows, by_rows),
            at_most("the plan costs no more than either", self.system.cost, costs.columns.min(costs.rows))
                .unranked(),
        ]
    }

    /// Factorises as Newton's method does, where about `share` of the rows count, and then as the interior method does.
    fn follow(mut self, draw: &mut Draw, seeded: &mut Seeded, way: &str, share: f64) -> Checks {
        let (heaviest, lightest) = (draw.scale("weight", 1.0, 100.0), draw.scale("diagonal", 1e-2, 1.0));
        let (rows, few) = (self.weights.len(), self.diagonal.len() / 10 + 2);
        let mut checks = vec![fact("the way of factorising suits the shape", self.system.way() == way)];
        checks.extend(self.costs());
        for change in ["all", "few", "few", "none", "diagonal", "few", "weights", "few"] {
            let before = self.weights.clone();
            if matches!(change, "all" | "diagonal") {
                self.diagonal.fill_with(|| seeded.between(lightest, 2.0 * lightest));
            }
            if matches!(change, "all" | "weights") {
                self.weights.fill_with(|| f64::from(seeded.chance(share)) * seeded.between(0.5, heaviest));
            }
            for _ in 0..if change == "few" { seeded.count(1..=few) } else { 0 } {
                // Rows leave as often as they enter, however few of them count.
                let (first, leaves) = (seeded.count(0..=rows - 1), seeded.chance(0.5));
                let i = (first..rows).find(|&i| leaves && self.weights[i] > 0.0).unwrap_or(first);
                self.weights[i] = if leaves { 0.0 } else { seeded.between(0.5, heaviest) };
            }
            checks.extend([self.factorise(), self.reduced(seeded, heaviest)]);
            let changed = before.iter().zip(&self.weights).filter(|(old, new)| old != new).count();
            if way == "columns" && change == "few" && changed > 0 {
                let pays = 10 * changed <= self.diagonal.len()
                    && changed < before.iter().filter(|&&old| old > 0.0).count();
                checks.push(fact(
                    "the factor is updated while that is cheaper",
                    self.system.is_updated() == pays,
                ));
            }
        }
        self.weights.fill_with(|| seeded.between(0.5, heaviest));
        checks.extend([self.factorise(), self.whole(seeded, 0.0)]);
        // With no refinement to mend it, a first solve has to be right by itself.
        let (top, bottom) = (seeded.vector(self.rows.columns, 1.0), seeded.vector(rows, 1.0));
        let [first, refined] = [f64::INFINITY, 0.0].map(|accuracy| {
            let (dx, dy) = self.system.solve(&top, &bottom, accuracy);
            observed(&dx).join(&observed(&dy))
        });
        let condition = (4.0 + heaviest * self.rows.gain().powi(2)) / lightest;
        let error = Float::F64.rounding() * condition.powi(2) * refined.length();
        checks.push(same("the first solve is the refined one", &first.widened(error), &refined));
        Ok(checks)
    }
}

fn quadratic(draw: &mut Draw, seeded: &mut Seeded, order: usize, neighbours: usize) -> Option<Plain> {
    draw.flag("quadratic").then(|| seeded.definite(order, neighbours))
}

/// Tall: short and long rows, around the orders at which panels start and updates pay, and around a full panel.
pub(super) fn by_columns(draw: &mut Draw, seeded: &mut Seeded) -> Checks {
    let columns = draw.count("columns", 2..=40);
    let rows = seeded.matrix(3 * columns + draw.count("rows", 20..=200), columns, 0..=columns + 2);
    Trial::new(rows, quadratic(draw, seeded, columns, 4), false).follow(draw, seeded, "columns", 0.8)
}

/// Tall with few rows that count, around the order and the sparsity at which the factor gets a sparse head.
pub(super) fn by_columns_with_head(draw: &mut Draw, seeded: &mut Seeded) -> Checks {
    let (columns, share) = (draw.count("columns", 60..=90), draw.scale("share", 0.02, 0.4));
    let rows = seeded.matrix(600, columns, 1..=6);
    Trial::new(rows, quadratic(draw, seeded, columns, 2), false).follow(draw, seeded, "columns", share)
}

/// Wide, with rows that have one entry or none.
pub(super) fn by_rows(draw: &mut Draw, seeded: &mut Seeded) -> Checks {
    let count = draw.count("rows", 1..=80);
    let is_dense = draw.flag("dense") && count < 40;
    // Long enough, full rows are stored densely, and go through the Gram matrix in more than one panel.
    let columns = 3 * count + draw.count("columns", 10..=if is_dense { 300 } else { 60 });
    let lengths = if is_dense { columns * draw.count("filled", 2..=4) / 4..=columns } else { 6..=12 };
    let mut rows = seeded.matrix(count, columns, lengths);
    rows.rows.splice(1..1, seeded.matrix(columns / 2, columns, 0..=1).rows);
    Trial::new(rows, quadratic(draw, seeded, columns, 0), false).follow(draw, seeded, "rows", 0.7)
}

/// Large and thin, or with its rows kept, where the factor may fill in enough for dense kernels.
pub(super) fn sparse(draw: &mut Draw, seeded: &mut Seeded) -> Checks {
    let keeps_rows = draw.flag("keeps-rows");
    if keeps_rows && draw.count("fills-in", 0..=3) == 3 {
        let (rows, quadratic) = (seeded.matrix(420, 420, 12..=16), seeded.definite(420, 2));
        return Trial::new(rows, Some(quadratic), true).follow(draw, seeded, "sparse", 0.7);
    }
    let (sides, lengths) = if keeps_rows { (1..=70, 0..=70) } else { (250..=400, 2..=2) };
    let (count, columns) = (draw.count("rows", sides.clone()), draw.count("columns", sides));
    let rows = seeded.matrix(count, columns, lengths);
    Trial::new(rows, quadratic(draw, seeded, columns, 2), keeps_rows).follow(draw, seeded, "sparse", 0.7)
}

/// A dense factor that a limit cuts short is refused, and one that it does not is whole.
pub(super) fn cut_short(draw: &mut Draw, seeded: &mut Seeded) -> Checks {
    let (short, long) = (draw.count("short", 12..=30), draw.count("long", 100..=400));
    let (count, columns) = if draw.flag("wide") { (short, long) } else { (long, short) };
    let mut trial = Trial::new(seeded.matrix(count, columns, columns / 2..=columns), None, false);
    let looks = [0, 1, 2, 3, 4, 5, usize::MAX][draw.count("looks", 0..=6)];
    trial.weights.fill_with(|| seeded.between(0.5, 2.0));
    let worked =
        halt::within(Some(halt::after(looks)), || trial.system.factorise(&trial.diagonal, &trial.weights));
    let stops =
        fact("just a limit that is due stops a dense factor", looks != if worked { 0 } else { usize::MAX });
    Ok([stops].into_iter().chain(worked.then(|| trial.reduced(seeded, 2.0))).collect())
}

/// C is below the floor of the sparse factor, so that only refinement gives the right answer.
pub(super) fn refined(draw: &mut Draw, seeded: &mut Seeded) -> Checks {
    let (count, columns) = (draw.count("rows", 1..=20), draw.count("columns", 1..=20));
    let mut rows = seeded.matrix(count, columns, 1..=4);
    rows.rows.extend(seeded.definite(columns, 0).rows);
    let mut trial = Trial::new(rows, None, true);
    trial.diagonal.fill(draw.scale("diagonal", 1e-14, 1e-10));
    trial.weights.fill_with(|| seeded.between(0.5, 2.0));
    let accuracy = draw.scale("accuracy", 1e-14, 1e-6);
    Ok(vec![trial.factorise(), trial.whole(seeded, 0.0), trial.whole(seeded, accuracy)])
}

/// A few columns have nothing but their C, which the floor makes many times too large. Plain refinement would crawl there.
///
/// They are within a factor of ten of each other, so that each correction gains the tenth that lets refinement go on.
pub(super) fn spoilt(draw: &mut Draw, seeded: &mut Seeded) -> Checks {
    let (count, bare) = (draw.count("rows", 1..=9), draw.count("bare", 1..=3));
    let mut trial = Trial::new(Plain { columns: count + bare, ..seeded.definite(count, 2) }, None, true);
    trial.diagonal[count..]
        .iter_mut()
        .zip([1e-10, 5e-11, 2e-11])
        .for_each(|(entry, own)| *entry = own * seeded.between(1.0, 2.0));
    trial.weights.fill(1.0);
    Ok(vec![trial.factorise(), trial.whole(seeded, 1e-6)])
}

/// A matrix of ones, with 1 + δ beside the diagonal, has the eigenvalue −δ. The factor raises the diagonal past that.
pub(super) fn singular(draw: &mut Draw, seeded: &mut Seeded) -> Checks {
    /// The largest ratio between one raise and the next.
    const OVERSHOOT: f64 = 1e4;
    let (order, depth) = (draw.count("order", 2..=70), draw.scale("depth", 1e-16, 1e-6));
    // Only a corner is filled, so that a large matrix has a sparse head, and the bad pivot may fall in it.
    let corner = draw.count("corner", 2..=order.min(30));
    let with_depth = |depth: f64| {
        let entry =
            |i: usize, j: usize| if i == j { 1.0 } else { f64::from(i.max(j) < corner) * (1.0 + depth) };
        let rows = (0..order).map(|i| (0..order).map(|j| (j, entry(i, j))).collect()).collect();
        let mut factor = DenseFactor::new(order);
        let worked = factor.factorise(&Mat::from_fn(order, order, entry), &vec![0.0; order]);
        (Plain { columns: order, rows }, factor, worked)
    };
    let ((matrix, factor, worked), side) = (with_depth(depth), seeded.vector(order, 1.0));
    let mut x = side.clone();
    factor.solve(&mut x);
    let residual = coarse_point(Float::F64, &matrix.times(&exact(&x))).distance(&observed(&side));
    let raise = OVERSHOOT * (depth + Float::F64.rounding());
    Ok(vec![
        fact("a matrix that only rounding makes indefinite is factorised", worked),
        at_most("its diagonal is raised by little more than it needs", residual, observed(&x).norm() * raise),
        fact("an indefinite matrix is refused", !with_depth(0.5).2),
    ])
}

/// A band or a full matrix: its factor's cost counts its work, and a pivot of the wrong sign is replaced and reported.
pub(super) fn sparse_factor(draw: &mut Draw, seeded: &mut Seeded) -> Checks {
    const REPAIR: f64 = 0.5;
    let (is_full, is_spoilt) = (draw.count("full", 0..=3) == 3, draw.flag("spoilt"));
    let order = draw.count("order", if is_full { 300..=400 } else { 40..=200 });
    let (width, bad) =
        (if is_full { order } else { draw.count("width", 1..=6) }, seeded.count(0..=order - 1));
    let (mut starts, mut rows, mut values) = (vec![0], Vec::new(), Vec::new());
    for j in 0..order {
        rows.extend(j.saturating_sub(width) as u32..=j as u32);
        values.resize(rows.len() - 1, 1.0 / order as f64);
        values.push(if is_spoilt && j == bad { -3.0 } else { 3.0 });
        starts.push(rows.len() as u32);
    }
    let mut factor = SparseFactor::analyse(starts, rows).expect("a small pattern is ordered");
    let (order, height) = (order as f64, (width + 1) as f64);
    // Scattered products go two columns at a time, and dense ones at their own speed. The solves read each entry.
    let products = if is_full { order.powi(3) / 6.0 / DENSE_SPEED } else { order * height * height / 4.0 };
    let own = factor.cost() - 10.0 * factor.entries() as f64;
    Ok(vec![
        equal(
            "a sparse factor's cost is about its count",
            own,
            Bounded::from(products).widened(0.25 * products),
        )
        .beside(3.0 * products),
        fact("it is computed", factor.factorise(&values, &vec![1; order as usize], 1e-9, REPAIR)),
        fact("just a spoilt pivot is replaced", factor.has_pivot(REPAIR) == is_spoilt),
    ])
}

/// Two like rows on two like columns, beside an empty row and an empty column, with pivots below the floor.
///
/// Whichever pair comes second has a pivot that cancels, from terms of a²/floor.
pub(super) fn raised(draw: &mut Draw, seeded: &mut Seeded) -> Checks {
    const FLOOR: f64 = 1e-9;
    const RAISE: f64 = 1e-15;
    let (entry, tiny) = (draw.scale("entry", 1.0, 100.0), draw.scale("pivot", 1e-14, 1e-10));
    let full = vec![(0, entry), (1, entry)];
    let mut trial = Trial::new(Plain { columns: 3, rows: vec![full.clone(), full, Vec::new()] }, None, true);
    (trial.diagonal, trial.weights) = (vec![tiny; 3], vec![tiny.recip(); 3]);
    let (worked, side) = (trial.factorise(), seeded.between(0.5, 2.0));
    let (dx, dy) = trial.system.solve(&[side, -side, side], &[-side, side, -side], f64::INFINITY);
    let least = [&dx, &dy]
        .map(|own| side / own[2])
        .map(|pivot| equal("a pivot below the floor is raised to it", pivot, Bounded::computed(FLOOR, 0.0)));
    let cancelled = (2.0 * side / (dx[0] - dx[1])).max(2.0 * side / (dy[0] - dy[1]));
    let rounding = RAISE * entry * entry / FLOOR;
    let raise = [
        at_most("a pivot that cancels is raised above the rounding of its terms", rounding / 2.0, cancelled),
        at_most("and by little more", cancelled, 3.0 * rounding),
    ];
    Ok([worked].into_iter().chain(least).chain(raise).collect())
}

/// A long ordering is left behind once a limit is due, and a short one is not worth a thread.
pub(super) fn cut_ordering(draw: &mut Draw, _: &mut Seeded) -> Checks {
    let (order, is_due) = (draw.count("order", 199_998..=200_002) as u32, draw.flag("due"));
    let analyse = || SparseFactor::analyse((0..=order).collect(), (0..order).collect());
    let factor = halt::within(Some(halt::after(if is_due { 0 } else { usize::MAX })), analyse);
    Ok(vec![fact(
        "just a long ordering is given up at a limit",
        factor.map(|own| own.entries()) == (!is_due || order <= 200_000).then_some(order as usize),
    )])
}
