//! `auto` tries the solvers in the order of the manual's table.

use crate::inner::{Katyusha, by_name};
use crate::linalg::system::Costs;
use crate::solver::choose;
use crate::verify::claims::prelude::*;
use crate::verify::instance::cones::Barred;
use crate::verify::instance::plain::{Seeded, exact};
use crate::verify::instance::rowwise::{Layout, Rowwise, Scalar};
use crate::verify::instance::shipped;
use crate::{Problem, Subproblem};

fn instance(draw: &mut Draw) -> Rowwise {
    // A factor is cheap up to an order of about 1200.
    let (columns, rows, longest) =
        match draw.choice("shape", &["small", "small", "small", "tall", "large", "full"]) {
            0..=2 => (2..=24, 2..=24, 1..=8),
            3 => (2..=8, 100..=400, 1..=8),
            4 => (1000..=2600, 1000..=2600, 1..=8),
            // With this many entries a factor is cheap beside the passes alone.
            _ => (1250..=1450, 2000..=2600, 60..=140),
        };
    let (size, rows, longest) =
        (draw.count("variables", columns), draw.count("rows", rows), draw.count("longest-row", longest));
    let mut layout = Layout { sparse: size, ..Layout::empty(size, 1..=longest) };
    match draw.choice("loss", &["deviations", "huber", "logistic", "norm"]) {
        0 => layout.deviations = rows,
        1 => layout.huber = rows,
        2 => layout.logistic = rows,
        _ => layout.norm = rows,
    }
    let extra = draw.count("extra", 0..=9);
    (layout.intervals, layout.is_curved, layout.quadratic) =
        (usize::from(matches!(extra, 6 | 7)), extra == 7, (extra == 8).then_some(0));
    let seeded = &mut Seeded::draw(draw);
    let mut model = Rowwise::draw(seeded, layout, 1.0);
    let pull = draw.scale("pull", 0.3, 3.0);
    model.cost.iter_mut().for_each(|cost| *cost *= pull);
    if extra == 9 { model.with_cones(seeded, &[Barred::draw(draw, 3, 2)]) } else { model }
}

/// How many variables want to leave zero, unless zero breaks a constraint.
fn entrants(model: &Rowwise) -> Option<usize> {
    let slope = |(i, row): (usize, &Scalar)| match *row {
        Scalar::Kink { at, steepness } if i < model.fit_rows() => Some((-at).clamp(-steepness, steepness)),
        Scalar::Kink { at, .. } => Some(-at.signum()),
        Scalar::Between(lower, upper) => (lower <= 0.0 && 0.0 <= upper).then_some(0.0),
    };
    let slopes = model.rows.iter().enumerate().map(slope).collect::<Option<Vec<f64>>>()?;
    let pull = model.matrix.transposed_times(&exact(&slopes));
    Some(
        pull.iter()
            .zip(&model.cost)
            .filter(|(pull, cost)| (pull.value() + *cost).abs() > Rowwise::WEIGHT)
            .count(),
    )
}

fn by_shape(model: &Rowwise, is_cheap: bool) -> &'static [&'static str] {
    let (layout, rows, columns) = (&model.layout, model.rows.len(), model.variables.len());
    let is_inequality = |row: &Scalar| matches!(row, Scalar::Between(lower, upper) if lower != upper);
    let (is_tall, is_dense) = (rows >= 2 * columns, 5 * model.matrix.triplets().count() >= rows * columns);
    let is_wide_fit = is_cheap && layout.logistic == 0 && !is_tall;
    match () {
        _ if layout.norm > 0 && !layout.is_curved && model.cones.is_empty() && !is_cheap => {
            &["apg", "newton"]
        }
        _ if layout.norm > 0 || layout.is_curved || !model.cones.is_empty() => &["interior", "newton", "apg"],
        _ if layout.quadratic.is_some() || model.rows.iter().any(is_inequality) => {
            &["interior", "newton", "active-set"]
        }
        _ if is_wide_fit && entrants(model).is_some_and(|count| count < rows) => {
            &["coordinate", "interior", "newton", "active-set"]
        }
        _ if is_wide_fit => &["interior", "newton", "active-set"],
        _ if is_cheap && (is_tall || is_dense) => &["newton", "interior", "active-set"],
        _ => &["active-set", "interior", "newton"],
    }
}

/// The paper's solvers by the passes of a period at β = 1, of which a pass in random order counts four times.
fn by_passes(problem: &Problem<f64>) -> Result<Vec<&'static str>> {
    let subproblem = Subproblem::new(problem, problem.origin(), vec![0.0; problem.multipliers()], 1.0)?;
    let mut names = [("apg", 1), ("approx", 4), ("katyusha", 4)];
    names.sort_by_cached_key(|&(name, weight)| {
        let solver = by_name(name).filter(|solver| solver.check(problem).is_ok());
        solver.map(|solver| weight * (solver.period(&subproblem) / solver.epoch(problem)))
    });
    Ok(names.into_iter().map(|(name, _)| name).chain(["bregman"]).collect())
}

pub(crate) fn choice(draw: &mut Draw) -> Checks {
    let model = instance(draw);
    let shipped = model.shipped()?;
    let (problem, matrix) = (
        shipped::problem::<f64>(shipped.as_ref()),
        &shipped::problem::<f64>(shipped.as_ref()).terms().matrix,
    );
    let costs = Costs::of(matrix, problem.terms().quadratic.as_ref());
    let (factor, pass) =
        (costs.columns.min(costs.rows), (matrix.nonzeros() + matrix.rows() + matrix.columns()) as f64);
    let is_adaptive = model.variables.len() > 100 || draw.flag("adaptive");
    let mut due = if is_adaptive {
        by_shape(&model, factor <= f64::max(2e7, 200.0 * pass)).to_vec()
    } else {
        by_passes(problem)?
    };
    due.retain(|name| by_name(name).is_some_and(|solver| solver.check(problem).is_ok()));
    let found = choose(problem, is_adaptive);
    let names: Vec<&str> = found.iter().map(|choice| choice.solver.name()).collect();
    let mut checks = vec![
        fact("the solvers come in the documented order", names == due)
            .noting(format!(": {names:?} for {due:?}")),
    ];
    for (k, choice) in found.iter().enumerate() {
        let due = if names.get(k + 1) == Some(&"interior") {
            (25.0 * factor / pass / 3.0).max(1500.0)
        } else {
            f64::INFINITY
        };
        checks.push(equal(
            "a solver gets a third of the work of an interior solve that comes next",
            choice.allowance,
            Bounded::computed(due, 0.0),
        ));
    }
    if model.layout.norm + model.cones.len() == 0
        && !model.layout.is_curved
        && model.layout.quadratic.is_none()
    {
        let (count, entries) = (
            Katyusha::components(&Subproblem::new(
                problem,
                problem.origin(),
                vec![0.0; problem.multipliers()],
                1.0,
            )?)
            .len(),
            matrix.nonzeros(),
        );
        let due = (8 * problem.variables()).div_ceil(entries.div_ceil(count)).min(count.isqrt());
        checks.push(fact(
            "L-Katyusha's batch has eight entries for each variable, up to √m",
            Katyusha::default().batch_size(problem) == due,
        ));
    }
    Ok(checks)
}
