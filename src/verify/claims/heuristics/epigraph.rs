//! Quadratic rows and the cones that replace them are the same constraints, with the same multipliers.

use super::reduction::{first_base, objective};
use crate::function::{Interval, LeastSquares, PositivePartNorm, Quadratic, QuadraticMap};
use crate::linalg::vector::{self, cast};
use crate::problem::Pair;
use crate::verify::audit::ledger::Ledger;
use crate::verify::claims::prelude::*;
use crate::verify::instance::plain::{Seeded, exact};
use crate::{Matrix, Problem};

/// A quadratic whose Hessian has a block of this rank on the first three variables, and may have a lone entry after it.
fn quadratic(seeded: &mut Seeded, units: &[f64], rank: usize, lone: bool) -> Result<Quadratic<f64>> {
    let (n, rows) = (units.len(), seeded.vector(3 * rank, 1.0));
    // Few bits keep the rank exact, and a heavy diagonal keeps it clear.
    let factor =
        |r: usize, j: usize| (rows[3 * r + j] * 8.0).round().clamp(-8.0, 8.0) + 24.0 * f64::from(r == j);
    let entry = |i: usize, j: usize| match i.max(j) {
        0..3 => (0..rank).map(|r| factor(r, i) * factor(r, j) / 256.0).sum(),
        last => f64::from(lone && i == j && last == 3),
    };
    let linear = Vec::from_iter(units.iter().map(|unit| seeded.number(1.0) / unit));
    let hessian = Matrix::from_fn(n, n, |i, j| entry(i, j) / units[i] / units[j]);
    Ok(Quadratic::new(hessian, linear)?.plus(seeded.number(1.0)))
}

/// ∇f + ∇p·λ.
fn lagrangian_gradient(problem: &Problem<f64>, pair: &Pair<f64>) -> Vec<Bounded> {
    let (ledger, x) = (Ledger::new(problem), exact(&pair.x));
    let slopes = problem.terms().row_slopes(&problem.terms().image(&pair.x), &pair.multipliers);
    ledger
        .rowless(&x)
        .1
        .into_iter()
        .zip(ledger.pull(&x, &exact(&slopes)))
        .map(|(own, pull)| own - pull)
        .collect()
}

pub(super) fn epigraph(draw: &mut Draw) -> Checks {
    if draw.count("at-the-limit", 0..=7) == 7 {
        return at_the_limit(draw);
    }
    let (n, mut seeded) = (5, Seeded::draw(draw));
    let units = Vec::from_iter((0..n).map(|j| (draw.count(&format!("unit{j}"), 0..=4) as f64).exp2()));
    let shapes = ["loss", "first", "second"].map(|row| {
        (draw.count(&format!("{row}-rank"), 0..=3), draw.flag(&format!("{row}-has-a-lone-entry")))
    });
    let mut rows = Vec::new();
    for (rank, lone) in shapes {
        rows.push(quadratic(&mut seeded, &units, rank, lone)?);
    }
    let problem = Problem::builder(n)
        .smooth(LeastSquares::new(seeded.matrix(2, n, n..=n).shipped(), &seeded.vector(2, 1.0))?)
        .smooth(quadratic(&mut seeded, &units, 2, true)?)
        .nonlinear_loss(QuadraticMap::new(&rows[..1])?, PositivePartNorm::new(1.5)?)
        .constraint(seeded.matrix(1, n, n..=n).shipped(), Interval::at_least([0.5]))
        .nonlinear_constraint(QuadraticMap::new(&rows[1..])?, Interval::at_most(seeded.vector(2, 1.0)))
        .build()?;
    let Some(base) = first_base(&problem).with_cones() else {
        return Ok(vec![fact("quadratic rows become cones", false)]);
    };
    let x = Vec::from_iter(units.iter().map(|unit| unit * seeded.number(1.0)));
    let pair = Pair { x, multipliers: vec![0.75, -0.5, 1.25, 2.0] };
    let (changed, there) = (base.form.problem(), base.form.enter(&pair));
    let ranks = shapes.map(|(rank, lone)| rank + usize::from(lone));
    let cones = Vec::from_iter(ranks.iter().filter(|&&rank| rank > 0).map(|rank| rank + 2));
    let joints = &changed.terms().outer.joints;
    let own_joints = &joints[joints.len().saturating_sub(cones.len())..];

    let infeasibility =
        |problem: &Problem<f64>, x: &[f64]| Ledger::new(problem).objective_and_infeasibility(x).1;
    let [[_, back], _] = base.form.round_trips(&pair);
    let image = changed.terms().image(&there.x).split_off(changed.terms().fit.len());
    // The factor and the cone's terms round too, at the size of the squares.
    let size = 1.0 + own_joints.iter().map(|cone| cone.reach()).sum::<f64>() + vector::largest(&image);
    let rounding = Float::F64.rounding() * size;
    let mut checks = vec![
        fact("each square has a cone of its rank", own_joints.iter().map(|cone| cone.places.len()).eq(cones)),
        fact("no row stays curved", changed.is_linear()),
        fact("a pair comes back as itself", back.x == pair.x && back.multipliers == pair.multipliers),
        equal(
            "the objective is the same in both",
            objective(changed, &there.x),
            objective(&problem, &pair.x).widened(rounding),
        ),
        equal(
            "so is the infeasibility",
            infeasibility(changed, &there.x),
            infeasibility(&problem, &pair.x).widened(rounding),
        )
        .beside(size),
    ];
    let mut due = lagrangian_gradient(&problem, &pair);
    due.resize(there.x.len(), Bounded::ZERO);
    checks.extend(lagrangian_gradient(changed, &there).into_iter().zip(due).map(|(found, due)| {
        equal("so is the Lagrangian's gradient", found, due.widened(rounding)).beside(size)
    }));
    for cone in own_joints {
        let (block, apex) = (cone.gather(&image), cone.conic().map(|conic| conic.apex).unwrap_or_default());
        let inside =
            Point::rounded(cast(&block), Float::F64.rounding(), size).minus(&Point::exact(cast(&apex)));
        let [height, rest] = [0..1, 1..block.len()].map(|places| inside.select(places).norm());
        checks.push(equal("a square's own value is on the edge of its cone", height, rest));
    }
    Ok(checks)
}

/// One quadratic row couples a chain of variables, on either side of the most that is factorised.
fn at_the_limit(draw: &mut Draw) -> Checks {
    let coupled = draw.count("coupled", 1000..=1001);
    let n = coupled + 2;
    let links = (1..coupled).flat_map(|j| [(j - 1, j, -1.0), (j, j - 1, -1.0)]);
    let hessian = Matrix::from_triplets(n, n, (0..n).map(|j| (j, j, 2.5)).chain(links))?;
    let row = QuadraticMap::new([Quadratic::new(hessian, vec![0.0; n])?])?;
    let problem = Problem::builder(n).nonlinear_constraint(row, Interval::at_most([1.0])).build()?;
    let cone = first_base(&problem)
        .with_cones()
        .and_then(|base| base.form.problem().terms().outer.joints[0].conic());
    Ok(vec![
        fact(
            "a square of up to a thousand coupled variables becomes a cone",
            cone.is_some() == (coupled == 1000),
        ),
        fact(
            "its cone is roundest at the row's side",
            cone.is_none_or(|cone| cone.apex[..2] == [-F128::ONE, F128::ONE]),
        ),
    ])
}
