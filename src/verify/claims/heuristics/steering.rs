//! The rules that steer a solve, each shown a drawn run of steps and held to its page.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use super::course::{course, memory, rates};
use crate::function::{EuclideanNorm, Huber, Interval, LeastSquares, Logistic, Shifted};
use crate::inner::{Apg, Cost, Family};
use crate::outer::{Progress, Rates};
use crate::problem::Gradient;
use crate::solver::{Adaptive, Allowance, ByThePaper, Direct, Next, Steering};
use crate::verify::claims::prelude::*;
use crate::verify::instance::plain::Seeded;
use crate::{Budget, Matrix, Problem, Schedule, Solver, Status, Subproblem};

const EPSILON: f64 = f64::EPSILON;

fn equation(entry: f64) -> Result<Problem<f64>> {
    Problem::builder(1).constraint(Matrix::from_rows(&[[entry]])?, Interval::equal_to([0.0])).build()
}

/// Shows the rule an inner solve from zero that ended at x, λ and a row's value. Returns whether it is done, and its ε.
fn show(
    steering: &mut dyn Steering<f64>,
    subproblem: &Subproblem<f64>,
    [x, slope, image, gap]: [f64; 4],
    epochs: u64,
    has_stalled: bool,
) -> (bool, f64) {
    let at_point = &Gradient { image: vec![image], slopes: vec![slope], gradient: vec![0.0] };
    let progress = Progress { subproblem, point: &[x], at_point, gap, epochs, has_stalled };
    (steering.rule().is_done(&progress), steering.rule().record(&progress, &[x], &[slope]))
}

fn adaptive(draw: &mut Draw) -> Checks {
    let families = [Family::FirstOrder, Family::ActiveSet, Family::Newton, Family::Interior];
    let profile =
        families[draw.choice("family", &["first-order", "active-set", "newton", "interior"])].profile();
    let (tolerance, hint) =
        (draw.scale("tolerance", 1e-14, 1e-3), draw.flag("hinted").then(|| draw.scale("hint", 1e-3, 1e3)));
    let [gains, rounds, holds] =
        ["gains", "rounding", "held"].map(|name| [0.0, 0.3, 0.97][draw.count(name, 0..=2)]);
    let (mut error, seeded, problem) =
        (draw.scale("error", 10.0 * EPSILON, 1.0), &mut Seeded::draw(draw), equation(1.0)?);
    let (mut steering, is_flat) = (Adaptive::new(profile, hint, tolerance), profile.cost == Cost::Flat);

    let mut ladder = [1e-14, 1e-14, 1e-16, 1e-9, 1e-7, 1e-7, 1e-5, 1e-5].into_iter().cycle();
    let (first, patience) = if is_flat { (1e-12, 8) } else { (profile.beta, profile.patience) };
    let least = profile.least_beta.max(if is_flat { 0.0 } else { (3.0 * EPSILON / tolerance).min(1e-3) });
    let (mut beta, mut weight, mut epochs) =
        (first * hint.unwrap_or(1.0).clamp(1.0 / 30.0, 30.0), profile.primal_weight, profile.epochs);
    let (mut best, [mut idle, mut rounding, mut held], mut checks) = (f64::INFINITY, [0; 3], Vec::new());
    checks.push(equal(
        "the proximal term starts as light as the solver likes it",
        steering.first_primal_weight(),
        weight,
    ));
    for step in 1..300 {
        checks.push(equal("β follows its rule", steering.rule().beta(), Bounded::computed(beta, beta)));
        checks.push(fact(
            "the budget grows while progress stalls",
            steering.rule().budget(1, 7) == 7 * epochs as u64,
        ));
        beta = steering.rule().beta();

        // The two residuals of the outer step, and the inner one as a multiple of both.
        let (is_rounding, is_held, lag) =
            (seeded.chance(rounds), seeded.chance(holds), seeded.between(-3.0, 3.0).exp());
        let primal = seeded.between(0.1, 10.0);
        let dual = primal * if is_held { seeded.between(0.11, 2.0) } else { seeded.between(0.0, 0.09) };
        let (outer, taken, has_stalled) =
            (primal.hypot(dual), seeded.count(1..=40) as u64, seeded.chance(0.1));
        let size = outer / (32.0 * EPSILON) * if is_rounding { 1.25 } else { 0.8 };
        let gap = (lag * outer).powi(2) / (2.0 * beta * weight);
        let subproblem = Subproblem::new(&problem, [0.0], [0.0], beta)?;
        let shown = show(
            &mut steering,
            &subproblem,
            [dual / beta / weight.sqrt(), primal / beta, size, gap],
            taken,
            has_stalled,
        );
        checks.push(fact(
            "an inner solve is done once it lags little, and ε is its gap",
            shown == (has_stalled || lag <= profile.accuracy, gap),
        ));
        let factor = match profile.cost {
            Cost::Flat => 1.0,
            Cost::Epochs(_) if lag > profile.accuracy => 2.0,
            Cost::Epochs(steady) => (taken as f64 / steady).sqrt().min(1.0),
            Cost::Lag(wanted) => (lag / wanted).powf(0.15).clamp(0.8, if step > 8 { 1.1 } else { 1.0 }),
        };
        beta = (beta * factor).clamp(least, 30.0);

        error = error.min(best * if seeded.chance(gains) { 0.89 } else { 0.91 });
        (best, idle) = if error < 0.9 * best { (error, 0) } else { (best, idle + 1) };
        (rounding, held) =
            if is_rounding { (rounding + 1, 0) } else { (0, if is_held { held + 1 } else { 0 }) };
        let is_spent = (rounding >= 10 && idle >= 10) || (error <= 64.0 * EPSILON && idle >= 5);
        let due = match () {
            _ if is_spent || (idle > patience && error < 30.0 * EPSILON.sqrt()) => {
                Next::GiveUp(Status::PrecisionLimit)
            }
            _ if idle > patience => Next::GiveUp(Status::IterationLimit),
            _ if is_flat && idle == 0 && step <= 3 => Next::Restart,
            _ if !is_flat && held >= 2 && weight > 1e-7 => Next::Reweigh(0.1),
            _ => Next::Continue,
        };
        checks.push(fact(
            "a stage goes on, starts anew or ends by its rule",
            steering.next(&subproblem, error) == due,
        ));
        match due {
            Next::GiveUp(_) => break,
            Next::Reweigh(factor) => (weight, held) = (factor * weight, 0),
            _ => (),
        }
        beta = if is_flat && idle > 0 { ladder.next().unwrap_or(beta) } else { beta };
        epochs = if !is_flat && idle % 10 == 9 { (1.3 * epochs).ceil() } else { epochs };
    }
    Ok(checks)
}

fn direct(draw: &mut Draw) -> Checks {
    let ([light, heavy, target, weight], tolerance) = (
        ["light", "heavy", "target", "weight"].map(|name| draw.spread(name)),
        draw.scale("tolerance", 1e-12, 1e-3),
    );
    let (matrix, targets) = (Matrix::from_rows(&[[light, 0.0, 0.0], [0.0, 0.0, heavy]])?, [target, 0.0]);
    let (builder, lightness) = (Problem::builder(3), 1e-5 * tolerance * light.min(heavy).powi(2));
    let (builder, due) = match draw.choice("loss", &["squares", "logistic", "norm", "huber", "constrained"]) {
        0 => (builder.smooth(LeastSquares::new(&matrix, &targets)?), lightness),
        1 => (builder.smooth(Logistic::new(&matrix, &[1.0, -1.0])?), lightness / 4.0),
        2 => (
            builder.loss(&matrix, Shifted::new(EuclideanNorm::new(weight)?, targets)?),
            (lightness * weight / target).min(tolerance * target / weight),
        ),
        3 => (builder.smooth(Huber::new(&matrix, &targets, weight)?), 0.0),
        _ => (
            builder
                .smooth(LeastSquares::new(&matrix, &targets)?)
                .constraint(&matrix, Interval::equal_to(targets)),
            0.0,
        ),
    };
    let mut found = Direct::of(&builder.build()?, tolerance);
    let beta = found.as_mut().map_or(0.0, |steering| steering.rule().beta());
    let mut checks =
        vec![equal("the short way has a β too small to matter", beta, Bounded::computed(due, 0.0))];
    if let Some(steering) = &mut found {
        let (subproblem, has_stalled) =
            (Subproblem::new(&equation(1.0)?, [0.0], [0.0], 1.0)?, draw.flag("stalled"));
        let errors = [draw.scale("error", 0.01, 0.2), draw.between("fall", 0.3, 0.7)];
        checks.push(fact(
            "its solves end when they stall, and ε is their gap",
            show(steering, &subproblem, [weight; 4], 1, has_stalled) == (has_stalled, weight),
        ));
        let goes_on = [errors[0], errors[0] * errors[1]]
            .map(|error| steering.next(&subproblem, error) == Next::Continue);
        checks.push(fact(
            "it goes on while the error is halved, from a tenth on",
            goes_on == [errors[0] < 0.05, errors[0] * errors[1] < errors[0].min(0.1) / 2.0],
        ));
    }
    Ok(checks)
}

fn by_the_paper(draw: &mut Draw) -> Checks {
    let (rho, fall, mut error) =
        (draw.between("rho", 0.6, 0.9), draw.between("fall", 0.95, 1.0), draw.scale("error", 1e-9, 1e-7));
    let (entry, beta) = (draw.spread("entry"), draw.scale("beta", EPSILON, 1e4 * EPSILON));
    let rates = Rates { rho, eta: rho / 2.0, first_budget: None, stops_early: true, budget: Budget::Paper };
    let (mut steering, problem, mut last_gain, mut checks) =
        (ByThePaper::new(beta * entry, rates), equation(entry)?, (f64::INFINITY, 0), Vec::new());
    for step in 0..20 {
        let subproblem = Subproblem::new(&problem, [0.0], [0.0], steering.rule().beta())?;
        show(&mut steering, &subproblem, [0.0, 0.0, 0.0, 1.0], 1, false);
        last_gain = if error < 0.9 * last_gain.0 { (error, step) } else { last_gain };
        let is_fruitless = error < EPSILON.sqrt() && rho.powi(step - last_gain.1) < 0.25;
        let is_due = is_fruitless || subproblem.beta() < EPSILON * problem.norm_bound();
        checks.push(fact(
            "Algorithm 2 is given up once rounding has stopped it",
            (steering.next(&subproblem, error) != Next::Continue) == is_due,
        ));
        error *= fall;
    }

    let (is_algorithm_3, mut steps) = (draw.flag("kkt"), Vec::new());
    let solver = Solver::new()
        .schedule(Schedule::Paper)
        .kkt(is_algorithm_3)
        .max_outer(2)
        .keep_going()
        .warm_start([1.0], [0.0]);
    let solver = if draw.flag("sets-rho") { (solver.rho(rho), rho) } else { (solver, 0.8) };
    solver.0.solve_observed(&equation(1.0)?, |step| {
        steps.push([step.subproblem.beta(), step.epsilon]);
        ControlFlow::Continue(())
    })?;
    let due = [solver.1, solver.1.powi(2 + i32::from(is_algorithm_3))];
    checks.extend([0, 1].map(|k| {
        equal(
            "ρ is 0.8 and η is ρ², or ρ³ in Algorithm 3",
            steps[1][k] / steps[0][k],
            Bounded::computed(due[k], 0.0),
        )
    }));
    Ok(checks)
}

fn polishing(draw: &mut Draw) -> Checks {
    let (has_settled, products, mut allowance) =
        (draw.flag("settled"), draw.scale("products", 10.0, 1e3), Allowance::default());
    let share = if has_settled { 0.2 } else { 0.05 };
    let runs: usize = (0..100).map(|_| allowance.earn::<f64>(products, has_settled).len()).sum();
    let due: f64 = [20.0, 80.0, 240.0, 320.0]
        .iter()
        .map(|cost: &f64| (100.0 / (cost / share / products).ceil()).floor())
        .sum();
    Ok(vec![equal("each polish runs as often as its share of the work pays for", runs as f64, due)])
}

/// Each setting has its effect on a solve of three steps.
fn settings(draw: &mut Draw) -> Checks {
    let (rho, problem) = (draw.between("rho", 0.6, 0.9), equation(1.0)?);
    let solver = Solver::new().inner(Apg).keep_going().max_outer(3).warm_start([1.0], [0.0]);
    let (solver, due) =
        match draw.choice("setting", &["rho", "eta", "m0", "budget", "time-limit", "interrupt"]) {
            0 => (solver.rho(rho), (Status::IterationLimit, rho)),
            1 => (solver.eta(rho / 2.0), (Status::IterationLimit, 0.8)),
            2 => (solver.m0(3), (Status::IterationLimit, 0.8)),
            3 => (solver.budget(Budget::Sharp), (Status::IterationLimit, 0.8)),
            4 => (solver.time_limit(Duration::ZERO), (Status::TimeLimit, 0.0)),
            _ => (solver.interrupt(Arc::new(true.into())), (Status::Interrupted, 0.0)),
        };
    let mut betas = Vec::new();
    let solution = solver.solve_observed(&problem, |step| {
        betas.push(step.subproblem.beta());
        ControlFlow::Continue(())
    })?;
    Ok(vec![
        fact("a limit ends the solve under its own name", solution.status == due.0),
        equal(
            "any rate makes β fall geometrically",
            betas.get(2).map_or(0.0, |last| last / betas[1]),
            Bounded::computed(due.1, 0.0),
        ),
    ])
}

pub(crate) fn steering(draw: &mut Draw) -> Checks {
    let parts: &[Part] = &[
        ("adaptive", adaptive),
        ("adaptive", adaptive),
        ("adaptive", adaptive),
        ("direct", direct),
        ("paper", by_the_paper),
        ("polishing", polishing),
        ("settings", settings),
        ("course", course),
        ("course", course),
        ("course", course),
        ("rates", rates),
        ("rates", rates),
        ("rates", rates),
        ("memory", memory),
    ];
    any_of(draw, "rule", parts)
}
