//! The report of `complexity`: the fitted exponents.

use super::axis::Scale::{Linear, Log};
use super::studies::{self, interval_cell, two_decimals, verdict_cell};
use super::table::{Cell, Table};
use super::{Plot, Report};
use crate::experiment::complexity::{Findings, Fit, Sample};

const INVERSE_ERROR: &str = "1/ε, for the true error ε";

/// Each fit and study, as a table and as plots with the prediction drawn in.
pub fn complexity(findings: &Findings) -> Report {
    let mut report = Report::new("Work against accuracy").seed(findings.seed);
    if !findings.fits.is_empty() {
        add_fits(&mut report, &findings.fits);
    }
    studies::add_growth(&mut report, &findings.growth);
    studies::add_sensitivity(&mut report, &findings.sensitivity);
    studies::add_linear_rate(&mut report, &findings.linear_rate);
    report
}

fn add_fits(report: &mut Report, fits: &[Fit]) {
    report.heading("Exponents of 1/ε");
    report.paragraph(
        "The paper bounds the inner iterations that Algorithm 2 needs for an error ε by a power of 1/ε times a \
         logarithm. Each exponent is the mean slope over four seeded problems with a known solution, with the \
         logarithm (the halvings that each outer step asks for) divided out. A bound is attained if the exponent is \
         within 0.15 of it, and respected if the exponent is lower still. For your own solver or rule, the work is the \
         passes over the data that it needed, as counted.",
    );
    let mut table = Table::new([
        "id",
        "bound",
        "predicted",
        "exponent",
        "95% interval",
        "with logarithm",
        "decades",
        "verdict",
    ]);
    for fit in fits {
        table.push(vec![
            fit.id.into(),
            fit.source.into(),
            Cell::figure(fit.predicted),
            Cell::figure(two_decimals(fit.exponent)).strong(true),
            interval_cell(fit.interval),
            Cell::figure(two_decimals(fit.exponent_with_logarithm)),
            Cell::figure(format!("{:.1}", fit.decades)),
            verdict_cell(fit.verdict),
        ]);
    }
    report.table(table);
    report.add_plots(overview(fits).into_iter().chain(logarithm(fits)));
    report.subheading("Each fit, on its first problem");
    report.add_plots(fits.iter().map(fit_plot));
}

fn curve(fit: &Fit, work: fn(&Sample) -> f64) -> impl Iterator<Item = (f64, f64)> + Clone {
    fit.samples.iter().map(move |sample| (sample.error.recip(), work(sample)))
}

/// A line of this slope on log axes, as wide as the points, at `lift` times their geometric mean.
pub(super) fn guide(points: impl Iterator<Item = (f64, f64)>, slope: f64, lift: f64) -> Vec<(f64, f64)> {
    let points: Vec<_> = points.collect();
    let level = points.iter().map(|(x, y)| y.ln() - slope * x.ln()).sum::<f64>() / points.len() as f64;
    let ends = points.first().into_iter().chain(points.last());
    ends.map(|&(x, _)| (x, lift * (level + slope * x.ln()).exp())).collect()
}

fn fit_plot(fit: &Fit) -> Plot {
    let bare = curve(fit, |sample| sample.periods);
    Plot::new(fit.id, (INVERSE_ERROR, Log), ("work", Log))
        .measured(&format!("logarithm divided out: slope {:.2}", fit.exponent), bare.clone())
        .measured(
            &format!("as counted: slope {:.2}", fit.exponent_with_logarithm),
            curve(fit, |sample| sample.cost),
        )
        .predicted(&format!("predicted slope {}", fit.predicted), guide(bare, fit.predicted, 0.5))
}

/// The paper's headline: the three accelerated solvers, with and without strong convexity.
fn overview(fits: &[Fit]) -> Option<Plot> {
    let mut plot = Plot::new(
        "The paper's two exponents",
        (INVERSE_ERROR, Log),
        ("inner iterations, logarithm divided out", Log),
    );
    let mut guides = Vec::new();
    for convexity in ["convex", "strongly-convex"] {
        for solver in ["apg", "approx", "katyusha"] {
            let fit = fits.iter().find(|fit| fit.id == format!("{solver}-{convexity}"))?;
            let points = curve(fit, |sample| sample.periods);
            plot = plot.measured(&format!("{}: {:.2}", fit.id, fit.exponent), points.clone());
            if solver == "apg" {
                guides.push((fit.predicted, guide(points, fit.predicted, 0.55)));
            }
        }
    }
    Some(
        guides
            .into_iter()
            .fold(plot, |plot, (slope, line)| plot.predicted(&format!("predicted slope {slope}"), line)),
    )
}

fn logarithm(fits: &[Fit]) -> Option<Plot> {
    let mut plot = Plot::new(
        "The logarithm that Section 6.3 removes",
        (INVERSE_ERROR, Log),
        ("halvings in an outer step", Linear),
    );
    for (id, rates) in [("lipschitz-convex", "η = ρ²"), ("bounded-convex", "η = ρ")] {
        let fit = fits.iter().find(|fit| fit.id == id)?;
        let label = format!("{id}, {rates}: {} more for each decade", two_decimals(fit.logarithm_per_decade));
        plot =
            plot.measured(&label, fit.samples.iter().map(|sample| (sample.error.recip(), sample.logarithm)));
    }
    let control = &fits.iter().find(|fit| fit.id == "lipschitz-convex")?.samples;
    let (first, last) = control.first().zip(control.last())?;
    let line = [first, last].map(|at| (at.error.recip(), first.logarithm + (first.error / at.error).log2()));
    Some(plot.predicted("Proposition 2's growth at η = ρ²: 3.32", line))
}
