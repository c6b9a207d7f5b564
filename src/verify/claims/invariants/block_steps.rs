//! A sweep over groups is proximal gradient descent on each group in turn.

use nalgebra::DMatrix;

use crate::function::{GroupNorm, LeastSquares};
use crate::inner::{Context, Coordinate, InnerSolver, Penalty, Workings};
use crate::linalg::vector;
use crate::verify::claims::prelude::*;
use crate::verify::instance::plain::{Seeded, observed};
use crate::{Problem, Subproblem};

/// A group takes up to this many steps, while they stay above this share of its first.
const STEPS: usize = 4;
const SHARE: f64 = 0.2;

/// A tall sparse-group lasso, whose groups all have Gram matrices.
pub(super) fn block_steps(draw: &mut Draw) -> Checks {
    let (size, seeded) = (draw.count("group", 2..=5), &mut Seeded::draw(draw));
    let (n, likeness) = (size * draw.count("groups", 1..=4), draw.between("likeness", 0.0, 2.0));
    let mut plain = seeded.matrix(30, n, n..=n);
    plain.rows.iter_mut().for_each(|row| (1..n).for_each(|j| row[j].1 += likeness * row[0].1));
    let (matrix, targets) = (plain.shipped::<f64>(), seeded.vector(30, 1.0));
    let [l1, weight, ridge, beta] = ["l1", "weight", "ridge", "beta"].map(|name| draw.scale(name, 0.02, 2.0));
    let problem = Problem::builder(n)
        .smooth(LeastSquares::new(&matrix, &targets)?)
        .regularizer(GroupNorm::sparse(l1, weight, &Vec::from_iter((0..n).map(|j| j / size)))?)
        .ridge(ridge)
        .build()?;
    let (mut x, center) = (seeded.vector(n, 0.5), seeded.vector(n, 0.5));
    let subproblem = Subproblem::new(&problem, center.clone(), Vec::new(), beta)?;
    let Workings::Coordinate { working, rehearsal, .. } =
        Coordinate.start(&subproblem, &x, &mut Context::new(0)).workings()
    else {
        return Ok(vec![fact("a round has a working set", false)]);
    };

    for span in rehearsal.blocks.iter().chain(&rehearsal.blocks) {
        let (members, mut first) = (&working[span.clone()], None);
        let metric = Vec::from_iter(rehearsal.metric[span.clone()].iter().map(|own| own + ridge + beta));
        for _ in 0..STEPS {
            let pull = matrix.transposed_times(&vector::difference(&matrix.times(&x), &targets));
            let slope = |j: usize| pull[j] + ridge * x[j] + beta * (x[j] - center[j]);
            let mut to = Vec::from_iter(members.iter().zip(&metric).map(|(&j, own)| x[j] - slope(j) / own));
            Penalty::Group { l1, weight }.prox(&mut to, &metric);
            let moves = (0..size).map(|k| metric[k] * (to[k] - std::mem::replace(&mut x[members[k]], to[k])));
            let longest = moves.map(f64::abs).fold(0.0, f64::max);
            if longest <= SHARE * *first.get_or_insert(longest) {
                break;
            }
        }
    }
    let due = Vec::from_iter(working.iter().map(|&j| x[j]));
    let due = Point::rounded(vector::cast(&due), Float::F64.rounding().sqrt(), 1.0);
    let mut checks = vec![
        same("a sweep takes proximal steps on each group", &observed(&rehearsal.swept), &due).beside(1.0),
    ];

    for span in rehearsal.blocks {
        let scaled = DMatrix::from_fn(30, size, |i, k| {
            plain.rows[i][working[span.start + k]].1 / rehearsal.metric[span.start + k].sqrt()
        });
        let top = Bounded::computed(scaled.singular_values().max().powi(2), 30.0);
        checks.push(at_most("a metric from a Gram matrix is no more than the curvature", 1.0, top));
    }
    Ok(checks)
}
