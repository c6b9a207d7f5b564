//! The report of `complexity`: Table 1 and the two open questions.

use super::axis::Scale::{Linear, Log};
use super::axis::power;
use super::table::{Cell, Mark, Table};
use super::{Plot, Report};
use crate::experiment::complexity::{Convergence, Growth, Sensitivity, Verdict};

pub(super) fn add_growth(report: &mut Report, studies: &[Growth]) {
    if studies.is_empty() {
        return;
    }
    report.heading("Table 1: growth of the work with each size");
    report.paragraph(
        "The work is what it really takes to halve the gap of one subproblem from its worst direction, not the budget. \
         It is counted in passes over the data, and in iterations where the batch size varies. The prediction is that \
         of Corollaries 5 and 6. Table 1 prints the same factors without their square roots.",
    );
    let mut table =
        Table::new(["solver", "size", "predicted", "as printed", "exponent", "95% interval", "verdict"]);
    for growth in studies {
        table.push(vec![
            growth.solver.into(),
            growth.varied.into(),
            Cell::figure(two_decimals(growth.predicted)),
            Cell::figure(two_decimals(growth.printed)),
            Cell::figure(two_decimals(growth.exponent)).strong(true),
            interval_cell(growth.interval),
            verdict_cell(growth.verdict),
        ]);
    }
    report.table(table);
    report.add_plots(studies.chunk_by(|a, b| a.varied == b.varied).map(growth_plot));
}

fn growth_plot(studies: &[Growth]) -> Plot {
    let (title, across, up) = match studies[0].varied {
        "rows" => ("More rows, 32 columns", "rows m", "passes to halve the gap"),
        "columns" => ("More columns, 256 rows", "columns n", "passes to halve the gap"),
        _ => (
            "Larger batches, 4096 rows",
            "batch size τ; the speed-up is promised to √m = 64",
            "iterations to halve the gap",
        ),
    };
    studies.iter().fold(Plot::new(title, (across, Log), (up, Log)), |plot, growth| {
        let unit = growth.sizes.first().map_or(1.0, |first| first.work / first.predicted);
        let style = ["apg", "approx"].iter().position(|&solver| solver == growth.solver).unwrap_or(2);
        plot.styled(style, growth.solver, growth.sizes.iter().map(|at| (at.size as f64, at.work))).predicted(
            &format!("predicted for {}", growth.solver),
            growth.sizes.iter().map(|at| (at.size as f64, unit * at.predicted)),
        )
    })
}

pub(super) fn add_sensitivity(report: &mut Report, studies: &[Sensitivity]) {
    let Some(first) = studies.first() else { return };
    report.heading(format!(
        "Open question: APG's iterations to an error of {}, for each β₀",
        power(Sensitivity::ACCURACY)
    ));
    report.paragraph(
        "The problems are small, with a planted solution. The least work in each row is in bold, and a dash is a run \
         that was still short after the step that took it past a million iterations. The adaptive schedule takes β₀ only as a hint.",
    );
    let starts = first.iterations.iter().map(|&(beta0, _)| power(beta0));
    let mut table = Table::new(["problem", "schedule"].map(String::from).into_iter().chain(starts));
    for study in studies {
        let least = study.iterations.iter().filter_map(|entry| entry.1).min();
        let cell = |&(_, work): &(f64, Option<u64>)| {
            work.map_or(Cell::number(None), |count| Cell::figure(count).strong(work == least))
        };
        table.push(
            [study.problem.into(), study.schedule.into()]
                .into_iter()
                .chain(study.iterations.iter().map(cell))
                .collect(),
        );
    }
    report.table(table);
    report.add_plots(studies.chunk_by(|a, b| a.problem == b.problem).map(|studies| {
        studies.iter().fold(
            Plot::new(studies[0].problem, ("β₀", Log), ("inner iterations", Log)),
            |plot, study| {
                plot.measured(
                    study.schedule,
                    study.iterations.iter().filter_map(|&(beta0, work)| Some((beta0, work? as f64))),
                )
            },
        )
    }));
}

pub(super) fn add_linear_rate(report: &mut Report, runs: &[Convergence]) {
    if runs.is_empty() {
        return;
    }
    report.heading("APG's iterations for each decade, on piecewise linear-quadratic problems");
    report.paragraph(
        "The paper conjectures a linear rate on such problems, which is a straight line in these plots. The runs are in \
         f128. The rate counts as linear if a late decade of the error costs at most 1.5 times an early one. A dash is \
         a run that was given up after 200,000 iterations.",
    );
    let mut table = Table::new(["problem", "schedule", "10⁻⁴ to 10⁻¹⁴", "10⁻¹⁴ to 10⁻²⁴", "rate"]);
    for run in runs {
        let rate = match run.late {
            None => "unfinished",
            Some(_) if run.is_linear => "linear",
            Some(_) => "slower than linear",
        };
        table.push(vec![
            run.problem.into(),
            run.schedule.into(),
            Cell::number(run.early),
            Cell::number(run.late),
            rate.into(),
        ]);
    }
    report.table(table);
    report.add_plots(runs.chunk_by(|a, b| a.problem == b.problem).map(|runs| {
        runs.iter().fold(
            Plot::new(runs[0].problem, ("inner iterations", Linear), ("true error", Log)),
            |plot, run| {
                plot.measured(
                    run.schedule,
                    run.errors.iter().map(|&(iterations, error)| (iterations as f64, error)),
                )
            },
        )
    }));
}

pub(super) fn verdict_cell(verdict: Verdict) -> Cell {
    let mark = match verdict {
        Verdict::Attained | Verdict::Respected => Mark::Good,
        Verdict::Inconclusive => Mark::Unsure,
        Verdict::Violated => Mark::Bad,
    };
    Cell::marked(verdict, mark)
}

pub(super) fn two_decimals(value: f64) -> String {
    format!("{value:.2}").replace("-0.00", "0.00")
}

pub(super) fn interval_cell([low, high]: [f64; 2]) -> Cell {
    Cell::figure(format!("{} to {}", two_decimals(low), two_decimals(high)))
}
