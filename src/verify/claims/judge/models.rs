//! A model's bound and error are as good as its dual point allows.

use super::{either_side, matrix, pair, unit, units};
use crate::certificate::Judge;
use crate::function::{
    AbsoluteDeviation, Ball, EuclideanNorm, Interval, L1, LeastSquares, Max, PositivePartNorm, Quadratic,
    Quantile, Quartic, Shifted,
};
use crate::linalg::vector::{self, cast};
use crate::problem::{Pair, Units};
use crate::verify::audit::ledger::Ledger;
use crate::verify::claims::doctored::Doctored;
use crate::verify::claims::prelude::*;
use crate::verify::instance::plain::{Seeded, dot, exact, observed};
use crate::verify::planted::MODELS;
use crate::{Matrix, Problem, ProblemBuilder, Solver};

pub(super) fn formula<T: Real>(draw: &mut Draw) -> Checks {
    let Doctored { problem, pair, .. } = Doctored::<T>::draw(draw, &MODELS)?;
    let (units, ledger, terms) = (Units::natural(&problem), Ledger::new(&problem), problem.terms());
    let judge = Judge::new(&problem, &units, Solver::<T>::default_tolerance());
    let candidate = judge.measure(pair);
    let (x, given) = (&candidate.pair.x, terms.row_slopes(&candidate.image, &candidate.pair.multipliers));
    let Some(bound) = judge.bound(&candidate, given.clone(), None) else {
        return Ok(vec![fact("any slopes give a bound", false)]);
    };
    let (error, lower) = (judge.error(&candidate, Some(&bound)), Bounded::exact(bound.near(x)));
    let slopes = bound.into_slopes();
    let share = (vector::norm(&slopes) / vector::norm(&given)).to_f64();
    assume(share.is_finite(), "some slope is not zero")?;
    let shrunk = |share: f64| Vec::from_iter(given.iter().map(|&slope| slope * T::of(share)));
    let (value, objective) = (ledger.dual_value(&slopes, x).0, ledger.objective_and_infeasibility(x).0);
    let rounding = Float::of::<T>().rounding().max(Float::F64.rounding());
    // What rounding in Aᵀy can be worth at x is taken off the bound.
    let of_column = |j: usize| {
        (2.0 + (terms.matrix.column_length(j) as f64).sqrt() / 2.0)
            * (terms.matrix.column_norms()[j] * x[j]).to_f64().abs()
    };
    let charged = (T::EPSILON * vector::norm(&slopes)).to_f64() * (0..x.len()).map(of_column).sum::<f64>();
    let mut checks = vec![
        same(
            "the dual point is the slopes, shrunk",
            &observed(&slopes),
            &Point::rounded(cast(&shrunk(share)), rounding, 0.0),
        ),
        equal("the bound is the dual point's value", lower, (value - charged).widened(charged))
            .beside(objective.value()),
    ];
    if 1.0 - share > rounding.sqrt() {
        let bolder = ledger.dual_value(&shrunk(share + 0.03 * (1.0 - share)), x);
        checks.push(fact("it is shrunk by at most 3% more than it needs", bolder.1 > 0.0));
    }

    let violation = ledger.excess(&terms.outer, &ledger.image(&exact(x))[terms.fit.len()..], false);
    let gap = (objective - lower).abs().max(dot(&exact(&candidate.pair.multipliers), &violation).abs());
    let due = gap / -(-objective.abs()).max(-lower.abs());
    // Equations count too, and `equations` has their part.
    let misses = ledger.relative_infeasibility(x);
    if (100.0 * misses..f64::INFINITY).contains(&due.value()) && due.error() < 0.01 * due.value() {
        checks.push(equal("a model's error is its relative gap", Bounded::computed(error, 1.0), due));
    }
    Ok(checks)
}

/// ½(x − t)² with a penalty whose two slopes differ. The slope −t at zero is shrunk to the one on its own side.
pub(super) fn lopsided<T: Real>(draw: &mut Draw) -> Checks {
    let (level, target) =
        (draw.count("level", 1..=7) as f64 / 8.0, draw.count("target", 0..=16) as f64 / 8.0 - 1.0);
    let problem = Problem::builder(1)
        .smooth(LeastSquares::new(Matrix::identity(1), &[T::of(target)])?)
        .regularizer(Quantile::new([T::ZERO], T::of(level))?)
        .build()?;
    let units = Units::identity(&problem);
    let judge = Judge::new(&problem, &units, Solver::<T>::default_tolerance());
    let bound = judge.bound(&judge.measure(pair(&[0.0], &[])), vec![T::of(-target)], None);
    let found = bound.map_or(f64::NAN, |bound| bound.into_slopes()[0].to_f64());
    let due = Bounded::rounded((-target.clamp(-level, 1.0 - level)).into(), Float::F32.rounding(), 0.0);
    Ok(vec![equal("a slope is shrunk to its own side's limit", found, due).beside(1.0)])
}

/// Adds one of its options, and says whether that makes a regression and whether it keeps the problem a model.
type Term<'a, T> = &'a dyn Fn(ProblemBuilder<T>, usize) -> Result<(ProblemBuilder<T>, [bool; 2])>;

/// A problem is judged by a bound just if it is a sum of losses and penalties, under equations at the most.
pub(super) fn kind<T: Real>(draw: &mut Draw) -> Checks {
    let (rows, one, ones) = (|| Matrix::<T>::identity(2), T::ONE, [T::ONE; 2]);
    let (mut builder, mut is_regression, mut is_plain) = (Problem::builder(2), false, true);
    let mut add = |name: &str, options: &[&str], term: Term<T>| {
        let option =
            if draw.flag(name) { draw.choice(&format!("{name}-is"), options) } else { return Ok(()) };
        let (longer, [fits, stays_plain]) =
            term(std::mem::replace(&mut builder, Problem::builder(2)), option)?;
        (builder, is_regression, is_plain) = (longer, is_regression || fits, is_plain && stays_plain);
        Result::Ok(())
    };
    add("f", &["squares", "cost", "quadratic", "opaque"], &|builder, option| {
        Ok(match option {
            0 => (builder.smooth(LeastSquares::new(rows(), &ones)?), [true; 2]),
            1 => (builder.smooth(Quadratic::linear(ones)), [false; 2]),
            2 => {
                (builder.smooth(Quadratic::new(matrix(&[[2.0, 1.0], [1.0, 2.0]]), [T::ZERO; 2])?), [false; 2])
            }
            _ => (builder.smooth(Quartic::new(rows())?), [false; 2]),
        })
    })?;
    add("g", &["l1", "norm", "below", "above", "max", "ball", "positive-part"], &|builder, option| {
        Ok(match option {
            0 => (builder.regularizer(L1::new(one)?), [true; 2]),
            1 => (builder.regularizer(EuclideanNorm::new(one)?), [true; 2]),
            2 => (builder.regularizer(Interval::at_least(ones)), [false; 2]),
            3 => (builder.regularizer(Interval::at_most(ones)), [false; 2]),
            4 => (builder.regularizer(Max::new(one)?), [false; 2]),
            5 => (builder.regularizer(Ball::new(one)?), [false; 2]),
            _ => (builder.regularizer(PositivePartNorm::new(one)?), [false; 2]),
        })
    })?;
    add("loss", &["deviations", "norm", "max"], &|builder, option| {
        Ok(match option {
            0 => (builder.loss(rows(), AbsoluteDeviation::new(ones)), [true; 2]),
            1 => (builder.loss(rows(), EuclideanNorm::new(one)?), [true; 2]),
            // Zero is no slope of a maximum.
            _ => (builder.loss(rows(), Max::new(one)?), [true, false]),
        })
    })?;
    add("constraint", &["equations", "inequalities"], &|builder, option| {
        let set = if option == 0 { Interval::equal_to(ones) } else { Interval::at_most(ones) };
        Ok((builder.constraint(rows(), set), [false, option == 0]))
    })?;
    let problem = builder.build()?;
    let has_bound = Judge::new(&problem, &Units::identity(&problem), one).first_bound().is_some();
    Ok(vec![fact(
        "a model is judged by a bound, and a program by its residuals",
        has_bound == (is_regression && is_plain),
    )])
}

/// A miss of the equations counts beside ‖b‖, or beside the terms if b = 0, and a tenth as much in natural units.
pub(super) fn equations<T: Real>(draw: &mut Draw) -> Checks {
    let ((share, passes), tolerance) = (either_side(draw), 1e-3);
    let [size, light, column] = ["size", "light", "column"].map(|name| unit(draw, name));
    let (is_homogeneous, natural) = (draw.flag("homogeneous"), unit(draw, "natural") / light);
    // The second row is light·x₂ = light·size, or light·(x₂ − x₁) = 0, at x₁ = size.
    let (rows, side, per_miss) = match is_homogeneous {
        true => ([[0.0; 2], [-light, light]], [0.0; 2], 0.5 * f64::max(1.0, light * natural * column / 10.0)),
        false => {
            let in_natural = light * natural / (light * natural).hypot(1.0) / 10.0;
            ([[1.0, 0.0], [0.0, light]], [size, light * size], f64::max(light / light.hypot(1.0), in_natural))
        }
    };
    let problem = Problem::<T>::builder(2)
        .regularizer(L1::new(T::ONE)?)
        .constraint(matrix(&rows), Interval::equal_to(cast(&side)))
        .build()?;
    let units = units(&[column; 2], &[1.0, natural], 1.0);
    let miss = share * tolerance / per_miss;
    assume(miss > 100.0 * T::EPSILON.to_f64(), "the precision holds the miss")?;
    let judge = Judge::new(&problem, &units, T::of(tolerance));
    let is_feasible = judge.is_feasible(&judge.measure(pair(&[size, size * (1.0 + miss)], &[0.0; 2])));
    Ok(vec![fact("equations pass up to the tolerance, in both units", is_feasible == passes)])
}

/// Rows that all say x = b are missed by a few roundings.
pub(super) fn exact_fit<T: Real>(draw: &mut Draw) -> Checks {
    let (rows, entry, target) = (draw.count("rows", 1..=4), unit(draw, "entry"), unit(draw, "target"));
    let (column, targets) = (matrix::<T, 1>(&vec![[entry]; rows]), vec![T::of(entry * target); rows]);
    let (is_far, losses) = (draw.flag("beyond"), draw.choice("losses", &["deviations", "squares", "both"]));
    let mut builder = Problem::<T>::builder(1);
    if losses != 1 {
        builder = builder.loss(&column, AbsoluteDeviation::new(targets.clone()));
    }
    if losses != 0 {
        builder = builder.smooth(LeastSquares::new(&column, &targets)?);
    }
    // Absolute values are zero up to 4ε of the targets, or to 2(1 + √rows)ε beside squares, and squares up to √96·ε.
    let roundings = [[3.0, 5.0], [9.0, 11.0], [3.0, 7.0]][losses][usize::from(is_far)];
    let is_penalised = draw.count("penalised", 0..=3) == 3;
    let problem =
        builder.regularizer(L1::new(if is_penalised { T::EPSILON.squared() } else { T::ZERO })?).build()?;
    let units = Units::identity(&problem);
    let judge = Judge::new(&problem, &units, Solver::<T>::default_tolerance());
    let x = vec![T::of(target) * (T::ONE + T::of(roundings) * T::EPSILON)];
    let candidate = judge.measure(Pair { x, multipliers: vec![T::ZERO; problem.multipliers()] });
    let is_optimal = judge.optimal(&candidate, judge.first_bound().as_ref()).is_some();
    Ok(vec![fact("only losses that are rounding count as zero", is_optimal != (is_far || is_penalised))])
}

/// Targets come in pairs about a large mean, of which the fit is a sum of two terms that cancel.
pub(super) fn large_mean<T: Real>(draw: &mut Draw) -> Checks {
    assume(draw.float() != Float::F128, "a wider type is there to take the products")?;
    let (pairs, loss) = (draw.count("pairs", 1..=4), draw.choice("loss", &["deviations", "squares", "norm"]));
    let (mut seeded, size) = (Seeded::draw(draw), unit(draw, "size"));
    let mean = size
        * (T::EPSILON.to_f64().recip() / 64.0)
        * if loss == 2 { 1e-4f64.log2().round().exp2() } else { 1.0 };
    let misses: Vec<f64> =
        (0..pairs).map(|_| size * seeded.count(1..=4) as f64).flat_map(|miss| [miss, -miss]).collect();
    let (rows, targets) = (
        matrix::<T, 2>(&vec![[1.0; 2]; 2 * pairs]),
        Vec::from_iter(misses.iter().map(|miss| T::of(mean - miss))),
    );
    // The second term is lost in the sum, at this precision.
    let (builder, lost) = (Problem::<T>::builder(2), size * draw.between("lost", -1.0, 1.0) / 256.0);
    let (problem, slopes): (_, Vec<f64>) = match loss {
        0 => (
            builder.loss(rows, AbsoluteDeviation::new(targets)),
            misses.iter().map(|miss| miss.signum()).collect(),
        ),
        1 => (builder.smooth(LeastSquares::new(rows, &targets)?), misses.clone()),
        _ => {
            let slopes = misses.iter().map(|miss| miss / vector::norm(&misses)).collect();
            (builder.loss(rows, Shifted::new(EuclideanNorm::new(T::ONE)?, targets)?), slopes)
        }
    };
    let (problem, optimum) =
        (problem.build()?, vector::dot(&slopes, &misses) / if loss == 1 { 2.0 } else { 1.0 });
    let units = Units::identity(&problem);
    let judge = Judge::new(&problem, &units, T::of(1e-6));
    let candidate = judge.measure(pair(&[mean, lost], &slopes[..problem.multipliers()]));
    let bound = judge.bound(&candidate, cast(&slopes), None);
    let (lower, error) = (
        bound.as_ref().map_or(f64::NAN, |bound| bound.near(&candidate.pair.x).to_f64()),
        judge.error(&candidate, bound.as_ref()),
    );
    // Each target is charged half a rounding. A norm's own conjugate is a longer sum, and is itself rounded.
    let in_targets = T::EPSILON.to_f64()
        * slopes.iter().zip(&misses).map(|(y, miss)| y.abs() * (mean - miss / 2.0)).sum::<f64>();
    let charged = in_targets * (0.5 + if loss == 2 { 0.25 * (slopes.len() as f64).sqrt() } else { 0.0 });
    let rounded = lost - (T::of(mean) + T::of(lost) - T::of(mean)).to_f64();
    let blur = match loss {
        0 => slopes.len() as f64 * rounded.abs(),
        1 => {
            (vector::norm(&misses) + (slopes.len() as f64).sqrt() * rounded.abs())
                * (slopes.len() as f64).sqrt()
                * rounded.abs()
        }
        _ => (slopes.len() as f64).sqrt() * rounded.abs(),
    };
    let near = |value: f64, error: f64| {
        Bounded::rounded(value.into(), Float::of::<T>().rounding(), optimum).widened(error)
    };
    let gap = (candidate.objective.to_f64() - lower).abs() + blur;
    Ok(vec![
        equal(
            "a large mean costs the bound only the rounding of the targets",
            lower,
            near(optimum - charged, if loss == 2 { charged } else { 0.0 }),
        ),
        equal("what the products lose is added to the gap", error.to_f64() * lower, near(gap, 0.0))
            .beside(optimum),
    ])
}
