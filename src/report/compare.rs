//! The report of `compare`, and its samples as CSV.

use super::axis::Scale::Log;
use super::axis::power;
use super::table::{Cell, Table, rounded, to_digits};
use super::{Plot, Report};
use crate::experiment::compare::{ACCURACIES, Entrant, Race, Sample};
use crate::real::Real;

/// For each race, the winner, the time to each accuracy, and the errors against time and against passes.
pub fn compare(races: &[Race]) -> Report {
    compare_against(races, &[Effort::Time, Effort::Work])
}

/// What the error in a race is plotted against.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// Seconds.
    Time,
    /// Passes over the data. Methods that factorise are left out.
    Work,
}

impl Effort {
    fn of(self, at: &Sample) -> Option<f64> {
        if self == Self::Time { Some(at.seconds) } else { at.passes }
    }
}

/// [`compare`], with plots against these efforts alone.
pub fn compare_against(races: &[Race], efforts: &[Effort]) -> Report {
    let mut report = Report::new("IPALM against ASGARD-DL and SMART-CD");
    report.paragraph(
        "Each method runs alone on one thread. Those with a β₀ have the best of five values from short trials, and \
         IPALM is then Algorithm 2 with the early stop of Section 6.1, as in the paper. Those marked adaptive go beyond \
         the paper: they rescale the problem and adapt β, and ipalm-default also chooses its inner solver. The error is \
         the larger of the objective's relative error and the relative infeasibility. The tables give the effort to \
         each error, with the least in bold and a dash for one that was not reached. Of the adaptive runs, the plots \
         show ipalm-default and a winner. Methods that factorise are plotted only against time. With several seeds, a band \
         covers the least error so far of each run.",
    );
    for race in races {
        report.heading(&race.name);
        report.finding(outcome(race));
        report.table(efforts_to_accuracy(race, efforts.first().copied().unwrap_or(Effort::Time)));
        report.paragraph(format!(
            "Each run had {} s. The reference optimum is {}; its certificate can judge errors down to {:.0e}, where a \
             run ends.",
            race.time_limit, to_digits(race.reference.objective, 9), race.reference.resolution
        ));
        race.refusals.iter().for_each(|refusal| report.paragraph(format!("{refusal}.")));
        report.add_plots(plots(race, efforts));
    }
    report
}

fn outcome(race: &Race) -> String {
    let describe = |entrant: &Entrant| match entrant.reaching(race.goal()) {
        Some(sample) => {
            format!("{} in {} s", entrant.method, rounded(sample.seconds))
        }
        None => format!("{} at {:.1e}", entrant.method, entrant.best_error()),
    };
    let is_reached = race.entrants.iter().any(|entrant| entrant.reaching(race.goal()).is_some());
    let lead = format!("{} to {}", if is_reached { "First" } else { "Nearest" }, power(race.goal()));
    let is_in_paper = |entrant: &Entrant| {
        ["asgard-dl", "smart-cd", "ipalm-approx", "ipalm-katyusha"].contains(&entrant.method.as_str())
    };
    match (race.winner(|_| true), race.winner(is_in_paper)) {
        (None, _) => "No method finished a step in the time.".into(),
        (Some(winner), Some(best)) if !is_in_paper(winner) => {
            format!("{lead}: {}. Of the paper's four methods: {}.", describe(winner), describe(best))
        }
        (Some(winner), _) => format!("{lead}: {}.", describe(winner)),
    }
}

fn efforts_to_accuracy(race: &Race, effort: Effort) -> Table {
    let accuracies: Vec<f64> = ACCURACIES.into_iter().filter(|&accuracy| accuracy >= race.goal()).collect();
    let unit = if effort == Effort::Time { "seconds" } else { "passes" };
    let columns = accuracies.iter().map(|&accuracy| format!("{unit} to {}", power(accuracy)));
    let mut table =
        Table::new(["method".into(), "β₀".into()].into_iter().chain(columns).chain(["least error".into()]));
    let spent = |entrant: &Entrant, accuracy| effort.of(entrant.reaching(accuracy)?);
    for entrant in &race.entrants {
        let cell = |&accuracy: &f64| {
            let least = race.entrants.iter().filter_map(|other| spent(other, accuracy)).reduce(f64::min);
            Cell::number(spent(entrant, accuracy))
                .strong(least.is_some() && spent(entrant, accuracy) == least)
        };
        let beta0 = Cell::figure(
            entrant.beta0.map_or(if entrant.is_own { "its own" } else { "adaptive" }.into(), |beta0| {
                beta0.to_string()
            }),
        );
        let least = match entrant.best_error() {
            error if error <= race.reference.resolution => format!("≤ {:.0e}", race.reference.resolution),
            error if error.is_finite() => format!("{error:.1e}"),
            _ => "no step".into(),
        };
        let ends = [entrant.method.as_str().into(), beta0].into_iter();
        table.push(ends.chain(accuracies.iter().map(cell)).chain([Cell::figure(least)]).collect());
    }
    table
}

/// The outline of the least errors so far of several runs, at the efforts that all of them have reached.
fn band(runs: &[Vec<(f64, f64)>]) -> Vec<(f64, f64)> {
    let mut efforts: Vec<f64> = runs.iter().flatten().map(|at| at.0).collect();
    efforts.sort_by(f64::total_cmp);
    let ends = |&effort: &f64| {
        let least = |run: &Vec<(f64, f64)>| {
            run.iter().take_while(|at| at.0 <= effort).map(|at| at.1).reduce(f64::min)
        };
        let errors = runs.iter().map(least).collect::<Option<Vec<f64>>>()?;
        Some([f64::min, f64::max].map(|pick| (effort, errors.iter().copied().fold(errors[0], pick))))
    };
    // The efforts are on a log scale, so a step of a twentieth is finer than can be seen.
    efforts.dedup_by(|next, kept| *next < 1.05 * *kept);
    let ends: Vec<_> = efforts.iter().filter(|_| runs.len() > 1).filter_map(ends).collect();
    ends.iter().map(|ends| ends[0]).chain(ends.iter().rev().map(|ends| ends[1])).collect()
}

fn plots(race: &Race, efforts: &[Effort]) -> Vec<Plot> {
    type Reading = (&'static str, fn(&Sample) -> f64);
    let errors: [Reading; 2] = [
        ("relative error of the objective", |at| at.objective_error),
        ("relative infeasibility", |at| at.infeasibility),
    ];
    let winner = race.winner(|_| true).map(|winner| winner.lane);
    let is_plotted = |entrant: &&Entrant| {
        entrant.is_own
            || entrant.beta0.is_some()
            || entrant.method == "ipalm-default"
            || Some(entrant.lane) == winner
    };
    let plot = |(up, error): Reading, effort: Effort| {
        // A file's name can be longer than a plot is wide, and the heading holds all of it.
        let title: String = race.name.chars().take(48).collect();
        let across = if effort == Effort::Time { "seconds" } else { "passes over the data" };
        let mut plot = Plot::new(title, (across, Log), (up, Log));
        for entrant in race.entrants.iter().filter(is_plotted) {
            // Below the reference's resolution an error says nothing more. A diverged run's stays NaN.
            let place = |at: &Sample| Some((effort.of(at)?, Real::max(error(at), race.reference.resolution)));
            let runs = [&entrant.samples]
                .into_iter()
                .chain(&entrant.repeats)
                .map(|run| run.iter().map(place).collect());
            if let Some(runs) = runs.collect::<Option<Vec<Vec<_>>>>() {
                plot = plot.styled(entrant.lane, &entrant.method, runs[0].clone()).banded(band(&runs));
            }
        }
        plot
    };
    let shown = &errors[..if race.is_constrained { 2 } else { 1 }];
    shown.iter().flat_map(|&error| efforts.iter().map(move |&effort| plot(error, effort))).collect()
}

/// Every sample of every run, one to a line. A name that a spreadsheet would run as a formula gets a leading `'`.
pub fn compare_csv(races: &[Race]) -> String {
    let mut csv = String::from("problem,method,beta0,seconds,passes,objective_error,infeasibility,run\n");
    let number = |value: Option<f64>| value.map_or(String::new(), |value| format!("{value:e}"));
    let text = |name: &str| {
        let guard = if name.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
        format!("\"{guard}{}\"", name.replace('"', "\"\""))
    };
    for (race, entrant) in races.iter().flat_map(|race| race.entrants.iter().map(move |own| (race, own))) {
        let method = if entrant.is_own { text(&entrant.method) } else { entrant.method.clone() };
        for (run, samples) in [&entrant.samples].into_iter().chain(&entrant.repeats).enumerate() {
            for at in samples {
                let numbers = [
                    entrant.beta0,
                    Some(at.seconds),
                    at.passes,
                    Some(at.objective_error),
                    Some(at.infeasibility),
                ];
                csv += &format!("{},{method},{},{run}\n", text(&race.name), numbers.map(number).join(","));
            }
        }
    }
    csv
}
