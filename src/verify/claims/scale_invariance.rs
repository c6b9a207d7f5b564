//! In units that are powers of four apart, a solve takes the same steps, bit for bit.
//!
//! So any formula that adds or compares quantities of different dimensions fails here, whatever it is for.

use std::ops::ControlFlow;

use super::attempt::{Attempt, Settings};
use super::prelude::*;
use crate::Problem;
use crate::linalg::vector::largest;
use crate::presolve::Presolved;
use crate::problem::{BlockSum, Scaling, ScalingCache};
use crate::verify::planted::{MODELS, PROGRAMS, Recipe, Sheet, Truth};

/// The judge measures a program against 1 too, which this many octaves below its data never counts.
const FAR_BELOW_ONE: f64 = 120.0;

/// Whether what the presolve leaves gives x a unit. If not, it is the same problem for each multiple of x.
fn has_a_size(problem: &Problem<f64>) -> bool {
    let presolved = Presolved::of(problem, &Scaling::identity(problem), &ScalingCache::default());
    let terms = presolved.reformulation.problem().terms();
    let is_placed = |sum: &BlockSum<f64>| {
        sum.pieces.iter().any(|piece| piece.left.is_normal() || piece.right.is_normal())
            || sum.joints.iter().any(|joint| joint.reach() > 0.0)
    };
    let is_bent = |j: usize| {
        terms.ridge[j] > 0.0 || terms.quadratic.as_ref().is_some_and(|quadratic| quadratic.diagonal(j) > 0.0)
    };
    (terms.matrix.nonzeros() > 0 && (is_placed(&terms.outer) || !terms.fit.is_empty()))
        || is_placed(&terms.regularizer)
        || (0..terms.linear.len()).any(|j| terms.linear[j] != 0.0 && is_bent(j))
}

/// What has no unit in a step or in the answer.
#[derive(PartialEq)]
struct Shape {
    is_step: bool,
    name: String,
    /// x over its largest entry, and then the error.
    shares: Vec<F128>,
}

/// Each step and then the answer. It ends where the solve sets the objective aside or changes basis.
fn trace<T: Real>(sheet: &Sheet, settings: Settings) -> Result<Vec<Shape>> {
    let shape = |is_step: bool, name: String, x: &[T], error: T| {
        let size = Some(largest(x)).filter(|&size| size > T::ZERO).unwrap_or(T::ONE);
        // An entry that has all but vanished may underflow in one of the units.
        let share =
            |&entry: &T| if entry.abs() < T::EPSILON.squared() * size { T::ZERO } else { entry / size };
        Shape { is_step, name, shares: x.iter().map(share).chain([error]).map(T::widen).collect() }
    };
    let (mut steps, mut is_whole) = (Vec::new(), true);
    let Attempt { solution, .. } = Attempt::<T>::run(sheet, settings, &mut |model, step| {
        let costs =
            [model.problem(), step.subproblem.problem()].map(|own| largest(&own.terms().linear) > T::ZERO);
        is_whole = !step.reformulation.has_basis && (costs[1] || !costs[0]);
        if !is_whole {
            return ControlFlow::Break(());
        }
        steps.push(shape(
            true,
            format!("{} × {}", step.inner_iterations, step.inner_solver),
            step.x,
            step.error,
        ));
        ControlFlow::Continue(())
    })?;
    steps.extend(is_whole.then(|| shape(false, solution.status.to_string(), &solution.x, solution.error)));
    Ok(steps)
}

fn default_tolerance<T: Real>() -> f64 {
    crate::Solver::<T>::default_tolerance().to_f64()
}

pub(crate) fn scale_invariance(draw: &mut Draw) -> Checks {
    // An intercept's column has no unit to change, and `f32` has no room so far below 1.
    let models = MODELS.into_iter().filter(|&family| family != "svm");
    let families: Vec<&str> =
        models.chain(PROGRAMS.into_iter().filter(|_| draw.float() != Float::F32)).collect();
    let (recipe, float) = (Recipe { octaves: 0, ..Recipe::draw(draw, &families) }, draw.float());
    let [weight, rows, columns] =
        ["objective", "rows", "columns"].map(|name| 4f64.powi(draw.count(name, 0..=6) as i32 - 3));
    let (sheet, columns) = match recipe.family {
        // β weighs both x and λ in the user's units there, which ties the units to each other.
        "fused-lasso" => (recipe.solvable(float), weight.recip()),
        "sqrt-lasso" => (recipe.solvable(float), 1.0),
        family if MODELS.contains(&family) => (recipe.solvable(float), columns),
        _ => {
            let sheet = match draw.choice("truth", &["optimal", "infeasible", "unbounded"]) {
                0 => recipe.solvable(float),
                truth => recipe.unsolvable(truth == 1, truth == 2, float),
            };
            let small = (-FAR_BELOW_ONE).exp2();
            (sheet.in_units(small, &mut |is_row| if is_row { small } else { 1.0 }), columns)
        }
    };

    let other = sheet.clone().in_units(weight, &mut |is_row| if is_row { rows } else { columns });
    let (settings, trace) = (Settings::draw(draw), at_precision!(float, trace));
    let tolerance = at_precision!(float, default_tolerance)() * settings.slack.unwrap_or(1.0);
    let is_small = |own: &Sheet| matches!(own.truth, Truth::Optimum(value) if value <= tolerance);
    assume(
        !(MODELS.contains(&recipe.family) && (is_small(&sheet) || is_small(&other))),
        "a fit's optimum is above the tolerance, below which the judge measures it against 1",
    )?;
    let (first, second) = (trace(&sheet, settings)?, trace(&other, settings)?);
    assume(first.len() + second.len() > 0, "a step is taken in the user's basis")?;
    let takes_no_step = !first.iter().chain(&second).any(|shape| shape.is_step);
    assume(takes_no_step || has_a_size(sheet.model()?.problem()), "the data has a size")?;
    let shared = first.iter().zip(&second).take_while(|(a, b)| a == b).count();
    let names = [&first, &second]
        .map(|own| own.get(shared).map(|step| (&step.name, step.shares.last().map(|error| error.to_f64()))));
    Ok(vec![
        fact("each step is the same in both units", first == second)
            .noting(format!(": step {shared} is {names:?}")),
    ])
}
