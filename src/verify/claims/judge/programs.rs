//! The error of a program's point is its formula, and leverage and rounding count from their thresholds on.

use super::{either_side, matrix, pair, unit, units};
use crate::Matrix;
use crate::certificate::Judge;
use crate::function::{Interval, Quadratic};
use crate::linalg::Line;
use crate::linalg::vector::cast;
use crate::problem::{Pair, Units};
use crate::verify::audit::ledger::Ledger;
use crate::verify::claims::doctored::Doctored;
use crate::verify::claims::prelude::*;
use crate::verify::instance::plain::{dot, exact};
use crate::{Problem, Solver};

fn size<T: Real>(number: T) -> f64 {
    number.to_f64().abs()
}

fn terms_of<T: Real>(line: Line<T>, dense: &[T]) -> f64 {
    line.iter().map(|(k, entry)| size(entry) * size(dense[k])).sum()
}

/// The largest ratio. Sizes are found in `f64`.
fn worst(residuals: &[Bounded], sizes: &[Bounded]) -> Bounded {
    residuals
        .iter()
        .zip(sizes)
        .fold(Bounded::ZERO, |worst, (residual, &size)| worst.max(residual.abs() / size))
}

/// The relative primal residual, dual residual and gap, and the lower bound.
fn errors<T: Real>(problem: &Problem<T>, units: &Units<T>, pair: &Pair<T>, tolerance: f64) -> [Bounded; 4] {
    let (ledger, terms, x, y) =
        (Ledger::new(problem), problem.terms(), exact(&pair.x), exact(&pair.multipliers));
    let (forgiven, objective_unit) =
        ((16.0 * size(T::EPSILON) / tolerance).min(0.01), size(units.objective).recip());
    let rough = |size: f64| {
        Bounded::rounded(size.into(), Float::of::<T>().rounding().max(Float::F64.rounding()), 0.0)
    };

    let image = ledger.image(&x);
    let violation = ledger.excess(&terms.outer, &image, false);
    let row_size = |i: usize| {
        image[i].abs()
            + rough(size(units.rows[i]).recip().min(1.0) + forgiven * terms_of(terms.matrix.row(i), &pair.x))
    };
    let mut row_sizes: Vec<Bounded> = (0..y.len()).map(row_size).collect();
    for joint in &terms.outer.joints {
        let largest = joint.places.iter().fold(Bounded::ZERO, |most, &i| most.max(row_sizes[i]));
        joint.places.iter().for_each(|&i| row_sizes[i] = largest);
    }
    let at_origin = ledger.objective_and_infeasibility(&vec![T::ZERO; x.len()]).1;
    let (objective, infeasibility) = ledger.objective_and_infeasibility(&pair.x);
    let primal =
        worst(&violation, &row_sizes).max(infeasibility / (at_origin + dot(&image, &image).sqrt() + 1.0));

    let (pull, gradient) = (ledger.pull(&x, &y), ledger.rowless(&x).1);
    let (mut held, mut residual, mut column_sizes) = (Vec::new(), Vec::new(), Vec::new());
    for (j, piece) in terms.regularizer.pieces.iter().enumerate() {
        let wanted = pull[j] - gradient[j];
        let bound = if wanted.value() > 0.0 { piece.domain().1 } else { piece.domain().0 };
        let is_near = size(bound) <= 1e3 * (size(pair.x[j]) + size(units.columns[j]));
        let [own, left] = if is_near { [wanted, Bounded::ZERO] } else { [Bounded::ZERO, wanted] };
        let bend = terms.quadratic.as_ref().map_or(0.0, |quadratic| terms_of(quadratic.row(j), &pair.x));
        let (cost, cancelled) =
            (size(terms.linear[j]), bend + terms_of(terms.matrix.column(j), &pair.multipliers));
        let natural = (objective_unit / size(units.columns[j])).min(1.0);
        let natural = if cost > 0.0 { natural.min(0.01 * (cost + cancelled) / tolerance) } else { natural };
        column_sizes.push(gradient[j].abs() + own.abs() + rough(natural + cost + forgiven * cancelled));
        held.push(if is_near { own * (-x[j] + bound.widen()) } else { Bounded::ZERO });
        residual.push(left.widened(wanted.error()));
    }

    let nearest: Vec<Bounded> =
        image.iter().zip(&violation).map(|(&row, &violation)| row - violation).collect();
    let (of_g, of_h) =
        (held.into_iter().sum::<Bounded>(), ledger.conjugate(&terms.outer, &y, &nearest) - dot(&y, &nearest));
    let (by_primal, by_dual) = (dot(&y, &violation), dot(&residual, &x));
    let dual_value = objective - of_g - of_h + by_primal + by_dual;
    let costs = size(terms.constant)
        + terms.linear.iter().zip(&pair.x).map(|(&cost, &x)| size(cost * x)).sum::<f64>();
    let smaller = -(-objective.abs()).max(-dual_value.abs());
    let scale = smaller.max(rough(1e-3 * objective_unit.min(1.0))) + rough(forgiven * costs);
    let parts = of_g.abs() + of_h.abs() + by_primal.abs() + by_dual.abs();
    let bound = dual_value - by_dual.max(0.0) - parts * (4.0 * size(T::EPSILON));
    [primal, worst(&residual, &column_sizes), parts / scale, bound]
}

pub(super) fn formula<T: Real>(draw: &mut Draw) -> Checks {
    let Doctored { problem, pair, planted, .. } =
        Doctored::<T>::draw(draw, &["linear", "quadratic", "second-order"])?;
    let (tolerance, units) =
        (T::of(draw.scale("tolerance", 100.0 * size(T::EPSILON), 0.1)), Units::natural(&problem));
    let judge = Judge::new(&problem, &units, tolerance);
    let (candidate, tolerance) = (judge.measure(pair), tolerance.to_f64());
    let [primal, dual, gap, bound] = errors(&problem, &units, &candidate.pair, tolerance);
    let (error, due) = (Bounded::computed(judge.error(&candidate, None), 1.0), primal.max(dual).max(gap));
    assume(due.error() < 0.01 * due.value(), "rounding leaves the error two digits")?;
    let mut checks = vec![at_most("a program's error is at least its formula", due, error).unranked()];
    // Leverage counts too, once a point that is not feasible passes for that.
    if primal.lower() > tolerance || candidate.pair.x == planted.x {
        checks.push(equal("a program's error is its formula", error, due));
    }
    let found = judge.lower_bound(&candidate, None);
    checks.extend(found.map(|found| {
        equal("its bound is the dual value, less what its residual adds", found.widen(), bound)
            .beside(bound.error() * 100.0)
    }));
    checks.push(fact(
        "it has a bound if its dual residual passes",
        found.is_some() || dual.upper() > tolerance,
    ));
    checks.push(fact(
        "it is not feasible unless its primal residual passes",
        !judge.is_feasible(&candidate) || primal.lower() <= tolerance,
    ));
    Ok(checks)
}

/// y ≤ 0 is missed by a quarter of the tolerance, and taking y back would push the row x − My ≤ slack out.
pub(super) fn leverage<T: Real>(draw: &mut Draw) -> Checks {
    let ((share, passes), tolerance) =
        (either_side(draw), draw.scale("tolerance", 1e-4, 1e-2).log2().round().exp2());
    let (slack, miss, entry) =
        (draw.between("slack", 0.0, 8.0), tolerance / 4.0, unit(draw, "entry").min(1.0));
    let [row_sign, sign] =
        ["row-flipped", "variable-flipped"].map(|name| if draw.flag(name) { -1.0 } else { 1.0 });
    // A bound on y that is nearer than the residual reaches limits the push.
    let reach = miss / entry / if draw.flag("bounded") { 4.0 } else { 1.0 };
    let (y, room) = (miss / entry, if reach < miss / entry { reach } else { f64::INFINITY });
    // The row's size is 1, and the rounding that is forgiven in its terms x and My.
    let (push, forgiven) = ((100.0 * tolerance).min(0.1), (16.0 * size(T::EPSILON) / tolerance).min(0.01));
    let big = draw
        .settle_number(share * (slack / 100.0 + push) / (reach - share * push * forgiven * 2.0 * y))
        .value();
    let sides = if row_sign > 0.0 { [-f64::INFINITY, slack] } else { [-slack, f64::INFINITY] };
    let problem = Problem::<T>::builder(2)
        .regularizer_on(1..2, Interval::new(cast(&[sign * y - room]), cast(&[sign * y + room]))?)
        .constraint(matrix(&[[0.0, sign * entry]]), Interval::at_most([T::ZERO]))
        .constraint(
            matrix(&[[row_sign, -row_sign * sign * big]]),
            Interval::new(cast(&sides[..1]), cast(&sides[1..]))?,
        )
        .build()?;
    let units = units(&[1.0; 2], &[1.0; 2], 1.0);
    let judge = Judge::new(&problem, &units, T::of(tolerance));
    let is_feasible = judge.is_feasible(&judge.measure(pair(&[big * y, sign * y], &[0.0; 2])));
    Ok(vec![fact("a residual passes until it has leverage on another row", is_feasible == passes)])
}

/// Two huge terms cancel exactly, in a row or in a column.
pub(super) fn blur<T: Real>(draw: &mut Draw) -> Checks {
    let ((share, passes), [column, row, objective]) =
        (either_side(draw), ["column", "row", "objective"].map(|name| unit(draw, name)));
    let huge = |natural: f64| share * 0.05 * natural / (32.0 * size(T::EPSILON));
    let place = draw.choice("place", &["equation", "slack-row", "column"]);
    let (rows, point, width) = match place {
        2 => (
            matrix(&[[1.0, 0.0], [1.0, 0.0]]),
            pair(&[0.0; 2], &[1.0, -1.0].map(|sign| sign * huge((objective * column).recip()))),
            0.0,
        ),
        // The rounding is a twentieth of the row's natural size at the threshold, so a row with this much slack is safe.
        _ => (
            matrix(&[[1.0, -1.0], [0.0; 2]]),
            pair(&[huge(row.recip()); 2], &[0.0; 2]),
            place as f64 * 0.1 / row,
        ),
    };
    let bound = if draw.flag("boxed") { 2.0 * huge(row.recip()) } else { f64::INFINITY };
    let problem = Problem::<T>::builder(2)
        .regularizer(Interval::new(cast(&[-bound; 2]), cast(&[bound; 2]))?)
        .constraint(rows, Interval::new(cast(&[-width; 2]), cast(&[width; 2]))?)
        .build()?;
    let units = units(&[column; 2], &[row; 2], objective);
    let judge = Judge::new(&problem, &units, Solver::<T>::default_tolerance());
    let is_optimal = judge.optimal(&judge.measure(point), None).is_some();
    Ok(vec![fact(
        "a point passes until rounding could hide a twentieth of a size",
        is_optimal == (passes || place == 1),
    )])
}

/// An equation holds x at 0, away from its bound, and its multiplier misses the cost by 4/3 or by 8/3 of a rounding.
pub(super) fn noise<T: Real>(draw: &mut Draw) -> Checks {
    let ((share, is_natural), is_rounding) = (either_side(draw), draw.flag("is-rounding"));
    let (roundings, reach) = (if is_rounding { 4.0 } else { 8.0 }, draw.scale("reach", 1.0, 500.0));
    let (cost, sides) = match draw.flag("flipped") {
        false => (3.0, [-reach, f64::INFINITY]),
        true => (-3.0, [-f64::INFINITY, reach]),
    };
    let problem = Problem::<T>::builder(1)
        .smooth(Quadratic::linear([T::of(cost)]))
        .regularizer(Interval::new(cast(&sides[..1]), cast(&sides[1..]))?)
        .constraint(matrix(&[[1.0]]), Interval::equal_to([T::ZERO]))
        .build()?;
    let miss = T::of(cost.signum() * roundings) * T::EPSILON;
    // At the threshold the miss is two roundings of 16 times the natural slope.
    let units = units(&[1.0], &[1.0], share * 32.0 / roundings);
    let judge = Judge::new(&problem, &units, T::of(1e3) * T::EPSILON);
    let candidate = judge.measure(Pair { x: vec![T::ZERO], multipliers: vec![miss - T::of(cost)] });
    Ok(vec![fact(
        "a reduced cost leans on its bound unless it is the rounding of terms of natural size",
        judge.optimal(&candidate, None).is_some() == (is_rounding && is_natural),
    )])
}

/// A number that is too small to blur its column. Being a third, it fills every digit.
fn huge<T: Real>(draw: &mut Draw) -> T {
    T::of((-(draw.count("octaves", 9..=10) as f64)).exp2()) / T::EPSILON / T::of(3.0)
}

/// A small cost reaches a boxed column through one row, and the huge multipliers of two others round it away.
pub(super) fn swallowed<T: Real>(draw: &mut Draw) -> Checks {
    let ((share, passes), tolerance) = (either_side(draw), Solver::<T>::default_tolerance());
    let huge = huge::<T>(draw);
    let cost = size(huge * T::EPSILON) / 64.0 * if draw.flag("flipped") { -1.0 } else { 1.0 };
    // The optimum is −|cost|·reach, and one that is below a thousandth is met absolutely.
    let reach = share * 1e-3 * size(tolerance) / cost.abs();
    let problem = Problem::<T>::builder(2)
        .smooth(Quadratic::linear(cast(&[0.0, cost])))
        .regularizer_on(0..1, Interval::new(cast(&[-reach]), cast(&[reach]))?)
        .constraint(matrix(&[[-1.0, 1.0], [1.0, 0.0], [1.0, 0.0]]), Interval::equal_to([T::ZERO; 3]))
        .build()?;
    let units = units(&[1.0; 2], &[1.0; 3], 1.0);
    let judge = Judge::new(&problem, &units, tolerance);
    let candidate = judge.measure(Pair { x: vec![T::ZERO; 2], multipliers: vec![T::of(-cost), huge, -huge] });
    let is_optimal = judge.optimal(&candidate, None).is_some();
    Ok(vec![fact("a cost that huge multipliers round away counts in the gap", is_optimal == passes)])
}

/// ½(x₀ + x₁ − x₂ − x₃ − x₄)² is zero at best. Far along its valley, rounding hides a small x₀, or what makes up for it.
pub(super) fn valley<T: Real>(draw: &mut Draw) -> Checks {
    let (far, is_solution) = (huge::<T>(draw), draw.flag("is-solution"));
    let (small, signs) = (far * T::EPSILON / T::of(16.0), [1.0, 1.0, -1.0, -1.0, -1.0]);
    let hessian = Matrix::from_fn(5, 5, |i, j| T::of(signs[i] * signs[j]));
    let problem = Problem::<T>::builder(5).smooth(Quadratic::new(hessian, [T::ZERO; 5])?).build()?;
    let (units, square) = (units(&[1.0; 5], &[], 1.0), small.squared().half());
    // An optimum of zero is met to a thousandth of the tolerance.
    let accepted = |allowed: T| {
        let judge = Judge::new(&problem, &units, T::of(1e3) * allowed);
        let rest = if is_solution { small.half() } else { T::ZERO };
        let x = vec![small, far, far, rest, rest];
        let candidate = judge.measure(Pair { x, multipliers: Vec::new() });
        judge.optimal(&candidate, None).map(|_| candidate.objective)
    };
    let tight = square / T::of(8.0);
    let is_right = |objective: T| is_solution && objective.abs() <= tight;
    Ok(vec![
        fact("a square that a distant x rounds away counts in the gap", accepted(tight).is_none_or(is_right)),
        fact(
            "a distant x passes a tolerance that is beyond its rounding",
            accepted(T::of(1e3) * square).is_some(),
        ),
    ])
}

/// Two rows meet far out, and x lies much farther. The multipliers (y, y) are exactly feasible, with the value −y.
pub(super) fn overshoot<T: Real>(draw: &mut Draw) -> Checks {
    let far = (draw.count("octaves", 6..=11) as f64).exp2();
    // Thirds fill every digit, so that the products round.
    let [x, y] =
        [draw.scale("x", 9.0, 3e3), draw.scale("y", 4.0, 9.0)].map(|share| T::of(share * far) / T::of(3.0));
    let problem = Problem::<T>::builder(2)
        .smooth(Quadratic::linear([-T::ONE, T::ZERO]))
        .regularizer(Interval::at_least([T::ZERO; 2]))
        .constraint(matrix(&[[1.0, -1.0], [far.recip() - 1.0, 1.0]]), Interval::at_most([T::ZERO, T::ONE]))
        .build()?;
    let units = units(&[1.0; 2], &[1.0; 2], 1.0);
    let judge = Judge::new(&problem, &units, Solver::<T>::default_tolerance());
    let bound = judge.lower_bound(&judge.measure(Pair { x: vec![x; 2], multipliers: vec![y; 2] }), None);
    Ok(vec![fact("rounding at a distant x does not raise the bound", bound.is_some_and(|bound| bound <= -y))])
}
