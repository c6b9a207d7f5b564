//! The parts of a round of coordinate descent, each held to its definition, and their pace where columns are alike.

use std::ops::ControlFlow;

use nalgebra::DMatrix;

use super::block_steps::block_steps;
use super::effort::effort;
use super::round_model::rehearsed;
use crate::function::{EuclideanNorm, GroupNorm, L1, LeastSquares, Shifted};
use crate::inner::{Context, Coordinate, InnerSolver, ModelLoss, Penalty, Workings, extrapolate};
use crate::linalg::Random;
use crate::linalg::random::gaussian;
use crate::linalg::vector;
use crate::model::{Dataset, Groups, Kind, Regression};
use crate::verify::claims::prelude::*;
use crate::verify::engine::expectation::in_expectation;
use crate::verify::instance::plain::{Plain, Seeded, observed};
use crate::{Matrix, Problem, Solver, Status, Subproblem};

/// A block's penalty: its value, its faces and its kinks.
fn penalty(draw: &mut Draw) -> Checks {
    let (size, seeded, is_chain) = (draw.count("size", 1..=7), &mut Seeded::draw(draw), draw.flag("chain"));
    let (l1, weight) =
        (if draw.flag("l1") { seeded.between(0.1, 1.0) } else { 0.0 }, seeded.between(0.1, 1.0));
    let tied = ["tied-before", "tied-after"].map(|name| draw.flag(name));
    let penalty = if is_chain { Penalty::Chain { l1, weight, tied } } else { Penalty::Group { l1, weight } };
    // Each term that has a kink at zero, with its weight. A group's norm comes on top.
    let kinks = |z: &[f64]| {
        let ends = [(tied[0], z[0]), (tied[1], z[size - 1])].into_iter().filter(|end| end.0).map(|end| end.1);
        let links = z.windows(2).map(|pair| pair[1] - pair[0]).chain(ends).filter(|_| is_chain);
        Vec::from_iter(
            z.iter().filter(|_| l1 > 0.0).map(|&z| (l1, z)).chain(links.map(|link| (weight, link))),
        )
    };
    let value = |z: &[f64]| {
        kinks(z).iter().map(|(weight, at)| weight * at.abs()).sum::<f64>()
            + if is_chain { 0.0 } else { weight * vector::norm(z) }
    };
    let levels = [0.0, seeded.number(1.0), seeded.number(1.0), seeded.number(1.0)];
    let (z, to): (Vec<f64>, _) =
        ((0..size).map(|_| levels[seeded.count(0..=3)]).collect(), seeded.vector(size, 0.8));
    let mut checks = vec![equal(
        "a penalty's change is that of its value",
        penalty.change(&z, &to),
        Bounded::computed(value(&to) - value(&z), 10.0),
    )];

    let (metric, mut nearest) =
        (Vec::from_iter((0..size).map(|_| seeded.between(-2.0, 2.0).exp())), to.clone());
    penalty.prox(&mut nearest, &metric);
    let whole =
        |z: &[f64]| value(z) + (0..size).map(|k| metric[k] * (z[k] - to[k]).powi(2) / 2.0).sum::<f64>();
    // No run of entries gains from a small move, which for these penalties proves the minimum.
    const NUDGE: f64 = 1e-6;
    let moved = |z: &[f64], span: std::ops::Range<usize>, by: f64| {
        Vec::from_iter((0..size).map(|k| z[k] + by * f64::from(span.contains(&k))))
    };
    let spans = || (0..size).flat_map(|start| (start + 1..=size).map(move |end| start..end));
    let least = spans()
        .flat_map(|span| [-NUDGE, NUDGE].map(|by| whole(&moved(&nearest, span.clone(), by))))
        .fold(f64::INFINITY, f64::min);
    checks.push(
        at_most("its proximal map minimises", whole(&nearest), Bounded::computed(least, 10.0)).unranked(),
    );

    let (mut runs, first) = (Vec::new(), draw.count("first", 0..=3));
    penalty.runs(&z, first, &mut runs);
    let slopes = |span: std::ops::Range<usize>| {
        [-NUDGE, NUDGE].map(|by| (value(&moved(&z, span.clone(), by)) - value(&z)) / by)
    };
    let is_smooth =
        |span: &std::ops::Range<usize>| (slopes(span.clone())[1] - slopes(span.clone())[0]).abs() < 0.01;
    let is_level = |span: &std::ops::Range<usize>| {
        if is_chain { z[span.clone()].iter().all(|&own| own == z[span.start]) } else { span.len() == 1 }
    };
    let due = spans().filter(is_level).filter(is_smooth).map(|span| span.start + first..span.end + first);
    checks.push(fact(
        "its runs are the ways to move that leave no kink",
        runs.iter().map(|run| run.span.clone()).eq(due),
    ));
    let mut far = z.clone();
    for run in &runs {
        let (span, by) =
            (run.span.start - first..run.span.end - first, seeded.number(draw.scale("move", 0.01, 3.0)));
        checks.push(
            equal(
                "each with its slope",
                run.slope,
                Bounded::from(slopes(span.clone())[1]).widened(100.0 * NUDGE),
            )
            .beside(1.0),
        );
        far = moved(&far, span, by);
    }

    let mut stopped = far.clone();
    penalty.stop_at_kinks(&z, &mut stopped);
    let flips = |to: &[f64]| {
        kinks(&z).iter().zip(kinks(to)).any(|(from, to)| from.1 * to.1 < 0.0)
            || (!is_chain && vector::dot(&z, to) < 0.0)
    };
    let changes_sign = |to: &[f64]| l1 > 0.0 && z.iter().zip(to).any(|(z, to)| z * to < 0.0);
    let crossed = (1..size)
        .filter(|&i| is_chain && (z[i] - z[i - 1]) * (far[i] - far[i - 1]) < 0.0)
        .collect::<Vec<_>>();
    checks.push(fact("a move that crosses no kink is left alone", flips(&far) || stopped == far));
    checks.push(fact("no entry under ‖·‖₁ crosses zero", !changes_sign(&stopped)));
    if let ([i], false) = (&crossed[..], changes_sign(&far) || l1 > 0.0) {
        let kept = (stopped.iter().sum::<f64>() - far.iter().sum::<f64>()).abs() < 1e-12;
        checks.push(fact("two runs that cross meet at their mean", stopped[*i] == stopped[i - 1] && kept));
    }
    checks.push(fact(
        "a group that turns about stops at zero",
        is_chain || vector::dot(&z, &far) >= 0.0 || vector::largest(&stopped) == 0.0,
    ));
    Ok(checks)
}

/// weight·√(squares + 2q), continued by its tangent where the root falls below weight·least.
fn root(draw: &mut Draw) -> Checks {
    let [squares, weight] = ["squares", "weight"].map(|name| draw.scale(name, 0.1, 10.0));
    let [least, from, to] =
        ["least", "from", "to"].map(|name| draw.scale(name, 0.2, 1.5) * squares.sqrt() / weight);
    let (loss, q) =
        (ModelLoss::Root { squares, weight, least }, |own: f64| ((weight * own).powi(2) - squares) / 2.0);
    let value =
        |own: f64| weight * weight * if own > least { own } else { (own * own / least + least) / 2.0 };
    let near = |value: f64| Bounded::computed(value, 1e3 * (1.0 + value.abs()));
    assume((from - least).abs() > 1e-9, "the point is not at the knee")?;
    Ok(vec![
        equal(
            "a root's change is that of its value",
            loss.change(q(from), q(to) - q(from)),
            near(value(to) - value(from)),
        )
        .beside(1.0),
        equal("its scale is its slope", loss.scale(q(from)), near(from.max(least).recip())),
        equal(
            "and its bend that slope's",
            loss.bend(q(from)),
            near(if from > least { -from.powi(-3) / weight.powi(2) } else { 0.0 }),
        )
        .beside(1.0),
    ])
}

/// A square-root lasso on noise. Its residual cannot fall far, so the first round's model is H itself.
fn root_face(draw: &mut Draw) -> Checks {
    fn subproblem<T: Real>(plain: &Plain, targets: &[f64]) -> Result<Subproblem<T>> {
        let distance = Shifted::new(EuclideanNorm::new(T::ONE)?, vector::cast(targets))?;
        let problem = Problem::builder(plain.columns)
            .regularizer(L1::new(T::of(0.01))?)
            .loss(plain.shipped(), distance)
            .build()?;
        Subproblem::new(&problem, vec![T::ZERO; plain.columns], vec![T::ZERO; targets.len()], T::of(0.01))
    }
    let (columns, seeded) = (draw.count("columns", 3..=6), &mut Seeded::draw(draw));
    let (mut plain, targets) = (seeded.matrix(40, columns, columns..=columns), seeded.vector(40, 1.0));
    // Columns that are alike leave Newton's step something to do after two sweeps.
    plain.rows.iter_mut().for_each(|row| (1..columns).for_each(|j| row[j].1 += row[0].1));
    let (x, mut context, own) = (vec![0.0; columns], Context::new(0), subproblem::<f64>(&plain, &targets)?);
    let Workings::Coordinate { working, rehearsal, .. } = Coordinate.start(&own, &x, &mut context).workings()
    else {
        return Ok(vec![fact("a round has a working set", false)]);
    };
    Ok(rehearsed(&subproblem(&plain, &targets)?, &vector::cast(&x), &working, &rehearsal))
}

/// Six iterates of a linear map with two rates show its fixed point.
fn extrapolation(draw: &mut Draw) -> Checks {
    let (size, seeded) = (draw.count("size", 2..=9), &mut Seeded::draw(draw));
    let (rates, [fixed, off]) =
        ([seeded.between(0.3, 0.5), seeded.between(0.7, 0.9)], [(); 2].map(|()| seeded.vector(size, 1.0)));
    let iterates: Vec<Vec<f64>> =
        (0..6).map(|turn| (0..size).map(|k| fixed[k] + off[k] * rates[k % 2].powi(turn)).collect()).collect();
    let found =
        extrapolate(&iterates, &Vec::from_iter((0..size).map(|_| seeded.between(0.5, 2.0)))).unwrap_or(off);
    Ok(vec![same(
        "extrapolation finds the fixed point of a linear iteration",
        &observed(&found),
        &observed(&fixed).widened(1e-6),
    )])
}

/// The first working set of a lasso from any point, or of a group lasso from zero, among hundreds of columns.
fn selection(draw: &mut Draw) -> Checks {
    let (group, seeded) = (draw.count("group", 1..=4), &mut Seeded::draw(draw));
    let (n, rows) = (group * draw.count("groups", 20..=300 / group), draw.count("rows", 3..=12));
    let plain = seeded.matrix(rows, n, if draw.flag("dense") { n..=n } else { n / 3..=n / 2 });
    let (matrix, targets) = (plain.shipped::<f64>().dense_if_smaller(), seeded.vector(rows, 1.0));
    let x = seeded.vector(n, if group == 1 { 0.05 } else { 0.0 });
    let (beta, ridge, tolerance) =
        (draw.scale("beta", 1e-4, 0.1), draw.scale("ridge", 1e-4, 0.1), draw.scale("tolerance", 1e-8, 1e-1));
    let gradient = matrix.transposed_times(&vector::difference(&matrix.times(&x), &targets));
    let l1 = vector::largest(&gradient) * draw.scale("l1", 0.02, 0.5);
    let (builder, weight) = (
        Problem::builder(n).smooth(LeastSquares::new(&matrix, &targets)?).ridge(ridge),
        if group == 1 { 0.0 } else { l1 / 2.0 },
    );
    let labels = Vec::from_iter((0..n).map(|j| j / group));
    let problem = if group == 1 {
        builder.regularizer(L1::new(l1)?)
    } else {
        builder.regularizer(GroupNorm::sparse(l1, weight, &labels)?)
    }
    .build()?;
    let (center, mut context) = (seeded.vector(n, 0.1), Context::new(0));
    let subproblem = Subproblem::new(&problem, center.clone(), Vec::new(), beta)?;
    context.tolerance = tolerance;
    let Workings::Coordinate { working, residual, target, rehearsal, .. } =
        Coordinate.start(&subproblem, &x, &mut context).workings()
    else {
        return Ok(vec![fact("a round has a working set", false)]);
    };

    let wanted = Vec::from_iter((0..n).map(|j| -gradient[j] - beta * (x[j] - center[j]) - ridge * x[j]));
    let members = |k: usize| k * group..(k + 1) * group;
    let beyond = |k: usize, boost: f64| {
        members(k).map(|j| (boost * wanted[j].abs() - l1).max(0.0).powi(2)).sum::<f64>().sqrt() - weight
    };
    let gain = |k: usize| {
        beyond(k, 1.1).powi(2)
            / members(k).map(|j| matrix.column_norms()[j].powi(2) + beta + ridge).sum::<f64>()
    };
    let (support, mut entrants): (Vec<usize>, Vec<usize>) =
        (0..n / group).partition(|&k| x[k * group] != 0.0);
    let left = entrants
        .iter()
        .map(|&k| beyond(k, 1.0))
        .chain(support.iter().map(|&j| (wanted[j] - l1.copysign(x[j])).abs()));
    let due = left.fold(0.0, f64::max) / (l1 + weight);
    entrants.retain(|&k| beyond(k, 1.1) > 0.0);
    entrants.sort_by(|&a, &b| gain(b).total_cmp(&gain(a)));
    entrants.truncate((support.len() + 100).div_ceil(group));
    let mut chosen: Vec<usize> = support.into_iter().chain(entrants).flat_map(members).collect();
    chosen.sort_unstable();
    let leeway = (subproblem.value(&x)
        / x.iter().zip(&gradient).map(|(x, slope)| (x * slope).abs()).sum::<f64>())
    .clamp(1.0, 30.0);
    let near = |value: f64| Bounded::computed(value, 100.0 * value + 1.0);
    let mut checks = vec![
        fact(
            "the working set is the support, and as many and 100 more of those that gain most",
            working == chosen,
        ),
        equal("the residual is the largest beside its penalty's slope", residual, near(due)).beside(1.0),
        equal(
            "the rounds aim at the residual that a certificate needs",
            target,
            near((0.4 * tolerance * leeway).min(0.1 * due).max(1e-15)),
        )
        .beside(1.0),
    ];
    for span in rehearsal.blocks {
        let column = |k: usize| {
            Vec::from_iter(matrix.column_entries(working[k]).fold(
                vec![0.0; rows],
                |mut dense, (i, entry)| {
                    dense[i] = entry / rehearsal.metric[k].sqrt().max(1e-100);
                    dense
                },
            ))
        };
        let top = DMatrix::from_vec(rows, span.len(), span.flat_map(column).collect())
            .singular_values()
            .max()
            .powi(2);
        checks.push(fact(
            "a block's metric is within a factor of two of its curvature",
            top == 0.0 || (0.999 / group as f64..2.0).contains(&top),
        ));
    }
    Ok(checks)
}

/// Each fit, and the mean products that it may take on tall and on wide data whose neighbouring columns are alike.
const ALLOWED: [(Kind, [f64; 2]); 5] = [
    (Kind::Lasso, [270.0, 1800.0]),
    (Kind::FusedLasso, [340.0, 3000.0]),
    (Kind::SparseGroupLasso, [240.0, 1200.0]),
    (Kind::SqrtLasso, [230.0, 2600.0]),
    (Kind::Logistic, [440.0, 1550.0]),
];
const CORRELATION: f64 = 0.99;

fn pace(draw: &mut Draw) -> Checks {
    let ((kind, allowed), is_wide) =
        (ALLOWED[draw.choice("model", &ALLOWED.map(|(kind, _)| kind.name()))], draw.flag("wide"));
    let ((rows, columns), allowed) =
        (if is_wide { (30, 120) } else { (80, 30) }, allowed[usize::from(is_wide)]);
    in_expectation(true, (draw.count("seed", 0..=1 << 22) as u64) << 10, &mut |seed| {
        let (random, mut last) = (&mut Random::new(seed), 0.0);
        let matrix = Matrix::from_fn(rows, columns, |_, j| {
            last = if j == 0 {
                gaussian(random)
            } else {
                CORRELATION * last + (1.0 - CORRELATION.powi(2)).sqrt() * gaussian(random)
            };
            last
        });
        let signal = matrix
            .times(&Vec::from_iter((0..columns).map(|j| if j % 7 == 0 { gaussian(random) } else { 0.0 })));
        let noisy = signal.into_iter().map(|signal| signal + gaussian(random)).enumerate();
        let targets: Vec<f64> =
            noisy
                .map(|(i, own)| {
                    if kind == Kind::Logistic {
                        f64::from(if i < 2 { i == 0 } else { own > 0.0 })
                    } else {
                        own
                    }
                })
                .collect();
        let l1 = match kind {
            Kind::Logistic => 0.003,
            Kind::SqrtLasso => 0.15,
            _ => 0.3,
        };
        let model = Regression::new(kind)
            .l1(l1)
            .tv(l1)
            .group(l1)
            .groups(Groups::Size(3))
            .build(&Dataset::new(matrix, targets)?)?;
        let mut products = 0.0;
        let solution = Solver::new().tolerance(1e-9).solve_observed(model.problem(), |step| {
            products += step.products;
            if products > 4.0 * allowed { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        let products =
            if solution.status == Status::Optimal { products.min(4.0 * allowed) } else { 4.0 * allowed };
        Ok(vec![at_most("a fit to like columns keeps its pace", products, allowed)])
    })
}

pub(crate) fn sweeps(draw: &mut Draw) -> Checks {
    let parts: &[Part] = &[
        ("penalty", penalty),
        ("penalty", penalty),
        ("penalty", penalty),
        ("penalty", penalty),
        ("root", root),
        ("root-face", root_face),
        ("extrapolation", extrapolation),
        ("selection", selection),
        ("selection", selection),
        ("effort", effort),
        ("effort", effort),
        ("block-steps", block_steps),
        ("pace", pace),
    ];
    any_of(draw, "part", parts)
}
