//! Each change of form is made where it is due, and gives the same problem.

use super::epigraph::epigraph;
use super::reduction::{clash, completeness, first_base, objective, reduction};
use crate::function::{AbsoluteDeviation, EuclideanNorm, Interval, L1, LeastSquares, Quadratic, Shifted};
use crate::linalg::vector::{self, cast};
use crate::model::{Dataset, Kind, Regression};
use crate::presolve::{Base, Basis, Change, Form, Triangle};
use crate::problem::{Pair, Units};
use crate::verify::audit::ledger::Ledger;
use crate::verify::claims::prelude::*;
use crate::verify::instance::plain::{Plain, Seeded, coarse_point, exact};
use crate::{Matrix, Problem};

/// A fit with a constant column and one whose spread is `spread` of its size, both in the first `filled` rows.
fn basis(draw: &mut Draw) -> Checks {
    let (rows, n, mut seeded) =
        (draw.count("rows", 6..=30), draw.count("columns", 2..=4), Seeded::draw(draw));
    let filled = if draw.flag("has-zeros") { draw.count("filled", 5..=rows) } else { rows };
    let spread = [1e-9, 1e-5, 0.009, 0.011][draw.count("spread", 0..=3)];
    let mut noise = seeded.vector(filled, 1.0);
    let mean = noise.iter().sum::<f64>() / filled as f64;
    noise.iter_mut().for_each(|entry| *entry -= mean);
    let (scale, far, repeats) = (
        spread * (filled as f64).sqrt() / vector::norm(&noise),
        draw.scale("far", 1e3, 1e9),
        draw.flag("repeats"),
    );
    let (signs, rest) = (seeded.vector(rows, 1.0), seeded.vector(rows * n, 1.0));
    let matrix = Matrix::from_fn(rows, n, |i, j| match j {
        0..=2 if i >= filled && (j < 2 || repeats) => 0.0,
        0 => signs[i].signum(),
        1 => signs[i].signum() * far * (1.0 + scale * noise[i]),
        2 if repeats => 2.0 * signs[i].signum(),
        _ => rest[i * n + j],
    });
    let [l1, ridge] = ["l1", "ridge"].map(|name| if draw.flag(name) { 1e-5 } else { 0.0 });
    let (targets, loss) = (seeded.vector(rows, 1.0), draw.choice("loss", &["squares", "deviations", "norm"]));
    let builder = Problem::builder(n).regularizer(L1::new(l1)?).ridge(ridge);
    let builder = match loss {
        0 => builder.smooth(LeastSquares::new(&matrix, &targets)?),
        1 => builder.loss(&matrix, AbsoluteDeviation::new(targets)),
        _ => builder.loss(&matrix, Shifted::new(EuclideanNorm::new(1.0)?, targets)?),
    };
    let other = draw.choice("with", &["nothing", "nothing", "nothing", "nothing", "cost", "constraint"]);
    let problem = match other {
        4 => builder.smooth(Quadratic::linear(vec![1.0; n])),
        5 => builder.constraint(Matrix::identity(n), Interval::non_negative(n)),
        _ => builder,
    }
    .build()?;
    let (is_fit, found) = (other < 4, Basis::of(&problem));
    let is_due = is_fit && spread < 0.01 && filled >= (rows / 2).max(8);
    let mut checks = vec![
        fact("a column far from zero calls for another basis", Basis::is_called_for(&problem) == is_due),
        fact("a fit with a nearly dependent column has one", found.is_some() == is_fit),
    ];
    let Some(basis) = found else { return Ok(checks) };

    let columns = Plain::of(&basis.problem.terms().matrix).transposed();
    let lengths: Vec<f64> = columns
        .rows
        .iter()
        .map(|column| column.iter().map(|entry| entry.1.powi(2)).sum::<f64>().sqrt())
        .collect();
    let x: Vec<f64> =
        lengths.iter().map(|&length| seeded.number(1.0) / if length > 0.0 { length } else { 1.0 }).collect();
    let pair = Pair { x, multipliers: vec![0.0; basis.problem.multipliers()] };
    let left = basis.leave(pair.clone()).x;
    checks.push(equal(
        "the objective is the same in both",
        objective(&basis.problem, &pair.x),
        objective(&problem, &left),
    ));
    let products =
        columns.times(&columns.transposed_times(&exact(&Vec::from_iter((0..n).map(|j| f64::from(j == 1))))));
    let cosine = (0..n)
        .filter(|&j| j != 1 && lengths[j] > 0.0)
        .map(|j| products[j].value().abs() / lengths[j] / lengths[1]);
    checks.push(
        at_most("the far column is made orthogonal to the rest", cosine.fold(0.0, f64::max), 1e-10)
            .unranked(),
    );
    if repeats && n > 2 && l1 + ridge == 0.0 {
        checks.push(fact("a column that the others span is emptied", lengths[2] == 0.0));
    }
    Ok(checks)
}

/// Least squares whose later columns each leave the first at a small angle, along a sample of their own.
fn dependence(draw: &mut Draw) -> Checks {
    let (near, apart) = ([0, 1, 3, 39, 40, 42][draw.count("near", 0..=5)], draw.count("apart", 0..=3));
    let (n, size) = (1 + near + apart, draw.spread("size"));
    let matrix = Matrix::from_fn(n + 1, n, |i, j| {
        let sine: f64 = if j <= near { 0.8 * 0.03 } else { 1.25 * 0.03 };
        let own = if j == 0 { 0.0 } else { sine };
        size * (1 + j) as f64 * if i == 0 { (1.0 - own * own).sqrt() } else { own * f64::from(i == j) }
    });
    let problem = Problem::builder(n).smooth(LeastSquares::new(&matrix, &vec![1.0; n + 1])?).build()?;
    let replaced = Basis::of(&problem).map_or(0, |basis| {
        let shares =
            (0..n).map(|j| basis.problem.terms().matrix.column_norms()[j] / matrix.column_norms()[j]);
        shares.filter(|&share| share < 0.5).count()
    });
    Ok(vec![fact("up to 40 columns within 3% of the others' span are replaced", replaced == near.min(40))])
}

/// A fit with an intercept, whose targets are a mean with this share of noise. One more sample has no weight.
fn centring(draw: &mut Draw) -> Checks {
    let kinds = [Kind::Lad, Kind::Lasso, Kind::SqrtLasso, Kind::FusedLasso];
    let (kind, mut seeded) = (kinds[draw.choice("model", &kinds.map(Kind::name))], Seeded::draw(draw));
    let (share, mean) = ([1e-6, 0.009, 0.011][draw.count("noise", 0..=2)], draw.spread("mean"));
    let targets =
        Vec::from_iter((0..9).map(|i| if i < 8 { mean * (1.0 + share * [1.0, -1.0][i % 2]) } else { 0.0 }));
    let (far, entries) = (if draw.flag("has-dates") { 1e4 } else { 0.0 }, seeded.vector(18, 1.0));
    let has_intercept = draw.count("intercept", 0..=3) > 1;
    // A column of ones that has a penalty is no intercept.
    let last = |i: usize| if has_intercept { entries[2 * i + 1] } else { 1.0 };
    let matrix = Matrix::from_fn(9, 2, |i, j| if j == 0 { entries[2 * i] + far } else { last(i) });
    let data =
        Dataset::new(matrix, targets)?.with_weights(Vec::from_iter((0..9).map(|i| f64::from(i < 8))))?;
    let regression =
        if draw.flag("ridge") { Regression::new(Kind::Lasso).l1(0.0).l2(0.1) } else { Regression::new(kind) };
    let model = regression.intercept(has_intercept).build(&data)?;
    let (problem, Base { form, .. }) = (model.problem(), first_base(model.problem()));
    let pair =
        Pair { x: seeded.vector(problem.variables(), 1.0), multipliers: vec![0.0; problem.multipliers()] };
    let (origin, there) = (Pair::origin(problem), form.enter(&pair).x);
    let is_centred = objective(form.problem(), &form.enter(&origin).x).value()
        < 0.02 * objective(problem, &origin.x).value();
    let (due, rounding) = (objective(problem, &pair.x), Float::F64.rounding() * (1.0 + mean + far));
    Ok(vec![
        fact("a large mean goes into the intercept", is_centred == (has_intercept && share < 0.01)),
        equal(
            "the objective is the same in both",
            objective(form.problem(), &there),
            due.widened(10.0 * rounding * (1.0 + mean + far)),
        ),
        same(
            "a point comes back as itself",
            &Point::exact(cast(&form.round_trips(&pair)[0][1].x)),
            &Point::exact(cast(&pair.x)).widened(rounding),
        ),
    ])
}

fn triangle(draw: &mut Draw) -> Checks {
    let (n, solves, mut seeded) =
        (draw.count("columns", 1..=24), draw.count("solves", 1..=3), Seeded::draw(draw));
    let rows = draw.count("rows", 3 * n..=6 * n);
    let mut plain = seeded.matrix(rows, n, n..=n);
    if draw.flag("dependent") {
        plain.rows.iter_mut().for_each(|row| row[n - 1].1 = row[0].1);
    }
    let (targets, x) = (seeded.vector(rows, 1.0), seeded.vector(n, 0.8));
    let found = Triangle::of(&plain.shipped::<f64>(), &targets, solves);
    let mut checks = vec![fact(
        "tall data is reduced where that pays",
        found.is_some() == (rows >= 4 * n && n <= 10 * solves),
    )];
    let Some(triangle) = found else { return Ok(checks) };
    let twice = exact(&Vec::from_iter(x.iter().map(|x| 2.0 * x)));
    let squares = |matrix: &Plain, targets: &[f64]| {
        matrix
            .times(&twice)
            .into_iter()
            .zip(targets)
            .map(|(row, &target)| (row - target).squared() / 2.0)
            .sum::<Bounded>()
    };
    let apart = (squares(&plain, &targets) - squares(&Plain::of(&triangle.matrix), &triangle.targets)).abs();
    let norms = plain
        .transposed()
        .rows
        .into_iter()
        .map(|column| column.iter().map(|entry| entry.1.powi(2)).sum::<f64>().sqrt());
    let size = vector::norm(&targets) + norms.zip(&x).map(|(norm, x)| 2.0 * norm * x.abs()).sum::<f64>();
    let due = (3.0 * (rows as f64).sqrt() + 2.0 * n as f64 + 2.0) * f64::EPSILON * size * size / 2.0;
    checks.extend([
        at_most(
            "the triangle's squares are the data's, to its stated rounding",
            apart,
            triangle.rounding_at(&x),
        ),
        equal(
            "that rounding is its formula",
            triangle.rounding_at(&x),
            Bounded::computed(due, due * n as f64),
        ),
    ]);
    Ok(checks)
}

/// A fused lasso with one more variable, or a problem that differs from one in a single place.
fn chain(draw: &mut Draw) -> Checks {
    let (links, mut seeded) = (draw.count("links", 1..=5), Seeded::draw(draw));
    let (flaws, n) = (["none", "none", "entry", "weight", "l1", "ridge"], links + 2);
    let flaw = flaws[draw.choice("flaw", &flaws)];
    let odd = |name: &str| if flaw == name { 2.0 } else { 1.0 };
    let link = |i: usize, entry: f64| {
        Matrix::from_fn(1, n, move |_, j| f64::from(j == i) - entry * f64::from(j == i + 1))
    };
    let mut builder = Problem::builder(n)
        .smooth(LeastSquares::new(seeded.matrix(4, n, n..=n).shipped(), &seeded.vector(4, 1.0))?);
    for i in 0..links {
        let [entry, weight] = ["entry", "weight"].map(|name| if i + 1 == links { odd(name) } else { 1.0 });
        builder = builder.loss(link(i, entry), L1::new(0.3 * weight)?);
    }
    builder = builder
        .regularizer_on(0..links, L1::new(0.2)?)
        .regularizer_on(links..links + 1, L1::new(0.2 * odd("l1"))?);
    let problem = builder
        .ridge_on_first(if flaw == "ridge" { links } else { links + 1 }, draw.scale("ridge", 0.1, 10.0))
        .build()?;
    let (form, x) = (Form::chained(&problem), seeded.vector(n, 0.8));
    let is_due = flaw == "none" || (flaw == "weight" && links == 1);
    Ok(vec![
        fact(
            "just a fused lasso has its differences moved into g",
            (form.problem().multipliers() + form.problem().loss_rows() == 0) == is_due,
        ),
        equal("the objective is the same in both", objective(form.problem(), &x), objective(&problem, &x)),
    ])
}

/// Of the variables in no row, all but a few rest at zero.
fn idle(draw: &mut Draw) -> Checks {
    let (resting, moving) = (draw.count("resting", 498..=502), draw.count("moving", 0..=3));
    let n = 2 + moving + resting;
    let costs = Vec::from_iter((0..n).map(|j| if j < 2 + moving { -3.0 } else { 0.5 }));
    let row = Matrix::from_fn(1, n, |_, j| f64::from(j < 2));
    let builder = Problem::builder(n).smooth(Quadratic::linear(costs)).ridge(1.0).loss(row, L1::new(1.0)?);
    let is_joint = draw.count("joint", 0..=3) == 3;
    let problem = if is_joint {
        builder.regularizer(EuclideanNorm::new(1.0)?)
    } else {
        builder.regularizer(L1::new(1.0)?)
    }
    .build()?;
    let left = Form::unchanged(&problem).rescaled(&Units::identity(&problem), false).problem().variables();
    Ok(vec![fact(
        "idle variables are left out from 500 on",
        left == if resting >= 500 && !is_joint { n - resting } else { n },
    )])
}

fn interpolation(draw: &mut Draw) -> Checks {
    let (rows, mut seeded) = (draw.count("rows", 4..=12), Seeded::draw(draw));
    let (plain, support) = (seeded.matrix(rows, 12, 6..=12), draw.count("support", rows / 2..=rows));
    let (size, weight) = (draw.spread("size"), draw.spread("weight"));
    let targets: Vec<f64> = seeded.vector(rows, 1.0).iter().map(|target| size * target).collect();
    let distance = Shifted::new(EuclideanNorm::new(weight)?, targets.clone())?;
    let problem = Problem::builder(12).regularizer(L1::new(1.0)?).loss(plain.shipped(), distance).build()?;
    let x = Vec::from_iter((0..12).map(|j| if j < support { seeded.number(size) } else { 0.0 }));
    let base = Base::interpolating(&problem, &x);
    let misses = coarse_point(Float::F64, &plain.times(&exact(&x))).minus(&Point::rounded(
        cast(&targets),
        Float::F64.rounding(),
        0.0,
    ));
    let is_due = fact(
        "a square-root lasso is tried as basis pursuit from three quarters of the rows on",
        base.is_some() == (4 * support >= 3 * rows),
    );
    let equations = base.map(|base| {
        equal(
            "its equations are those of the fit",
            Ledger::new(base.form.problem()).objective_and_infeasibility(&x).1,
            misses.norm(),
        )
    });
    Ok(equations.into_iter().chain([is_due]).collect())
}

pub(crate) fn forms(draw: &mut Draw) -> Checks {
    let parts: &[Part] = &[
        ("reduction", reduction),
        ("reduction", reduction),
        ("completeness", completeness),
        ("completeness", completeness),
        ("clash", clash),
        ("dependence", dependence),
        ("basis", basis),
        ("basis", basis),
        ("basis", basis),
        ("centring", centring),
        ("centring", centring),
        ("triangle", triangle),
        ("chain", chain),
        ("epigraph", epigraph),
        ("epigraph", epigraph),
        ("idle", idle),
        ("interpolation", interpolation),
    ];
    any_of(draw, "form", parts)
}
