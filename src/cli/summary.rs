//! An answer as a short table for people.

use crate::columns::aligned;
use crate::model::{Answer, Model, PathPoint, Sense};
use crate::{Check, Real, Status};

/// Up to this many non-zero entries of x are listed.
const LISTED: usize = 10;

/// A number with most of the digits of its precision.
fn precise<T: Real>(value: T) -> String {
    let (digits, size) = (if T::NAME == "f32" { 6 } else { 10 }, value.to_f64().abs());
    match T::NAME {
        _ if size == 0.0 => "0".into(),
        "f128" => format!("{value:.29e}"),
        _ if (1e-4..1e5).contains(&size) => {
            format!("{value:.*}", (digits - 1 - size.log10().floor() as i32) as usize)
        }
        _ => format!("{value:.*e}", digits as usize - 1),
    }
}

fn rough<T: Real>(value: T) -> String {
    if value == T::ZERO { "0".into() } else { format!("{:.1e}", value.to_f64()) }
}

fn enclosure<T: Real>(sides: [Option<T>; 2]) -> String {
    let [low, high] = sides.map(|side| side.map_or_else(|| "unproved".into(), precise));
    format!("{low} to {high}")
}

pub fn check<T: Real>(check: &Check<T>) -> String {
    let (digits, reach) = (
        check.digits(),
        if check.status == Status::Optimal { "" } else { ", against rivals no larger than x" },
    );
    let mut rows = vec![("status", check.status.to_string())];
    if !matches!(check.status, Status::Infeasible | Status::Unbounded) {
        rows.extend([
            (
                "proved",
                format!("{digits} digit{} of the objective{reach}", if digits == 1 { "" } else { "s" }),
            ),
            ("objective", precise(check.objective)),
            ("relative error", rough(check.error)),
            ("enclosure", enclosure(check.enclosure)),
            ("reach", rough(check.reach)),
        ]);
    }
    rows.push(("infeasibility", rough(check.infeasibility)));
    rows.iter().map(|(name, value)| format!("{name:<17} {value}\n")).collect()
}

pub fn table<T: Real>(model: &Model<T>, answer: &Answer<T>) -> String {
    let solution = &answer.solution;
    let mut rows = Vec::new();
    let mut row = |name: &str, value: String| rows.push(format!("{name:<17} {value}\n"));
    row("status", solution.status.to_string());
    if solution.ray.is_some() {
        row("certificate", "a ray, which --json and --output give".into());
    } else {
        row("objective", precise(solution.objective));
        let bound = if model.sense() == Sense::Maximize { "upper bound" } else { "lower bound" };
        row(bound, solution.lower_bound.map_or_else(|| "none yet".into(), precise));
        row("relative error", rough(solution.error));
        row("enclosure", enclosure(solution.enclosure));
        row("reach", rough(solution.reach));
    }
    row("infeasibility", rough(solution.infeasibility));
    if let Some(kkt) = solution.kkt {
        let residuals = [kkt.stationarity, kkt.loss, kkt.constraint].map(rough);
        row("KKT residuals", format!("x {}, λ₁ {}, λ₂ {}", residuals[0], residuals[1], residuals[2]));
    }
    row("inner solver", solution.inner_solvers.join(", then "));
    row("iterations", format!("{} outer, {} inner", solution.outer_iterations, solution.inner_iterations));
    row("seconds", format!("{:.3}", solution.seconds));
    if solution.ray.is_none() {
        let support: Vec<usize> = (0..solution.x.len()).filter(|&j| solution.x[j] != T::ZERO).collect();
        let hint = if support.len() > LISTED { "; --json and --output list them" } else { "" };
        row("non-zeros in x", format!("{} of {}{hint}", support.len(), solution.x.len()));
        for &j in support.iter().filter(|_| support.len() <= LISTED) {
            let name = model.column_names().get(j).map_or_else(|| format!("column {}", j + 1), Clone::clone);
            row(&format!("  {}", name.replace(char::is_control, " ")), precise(solution.x[j]));
        }
        answer.intercept.inspect(|&intercept| row("intercept", precise(intercept)));
        answer
            .offset
            .filter(|_| answer.intercept.is_none())
            .inspect(|&offset| row("offset", precise(offset)));
    }
    rows.concat()
}

/// A line for each point of a path, and nothing if there are none.
pub fn path<T: Real>(points: &[PathPoint<T>]) -> String {
    let line = |point: &PathPoint<T>| {
        let support = point.x.iter().filter(|&&entry| entry != T::ZERO).count().to_string();
        vec![
            format!("{:.5e}", point.l1.to_f64()),
            point.status.to_string(),
            support,
            precise(point.objective),
        ]
    };
    let header = ["l1", "status", "non-zeros", "objective"].map(String::from).to_vec();
    let table = aligned([header].into_iter().chain(points.iter().map(line)).collect(), &[2]);
    if points.is_empty() { String::new() } else { format!("\n{table}") }
}
