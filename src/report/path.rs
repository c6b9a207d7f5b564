//! A path, in the report of `solve`.

use super::axis::Scale::{Linear, Log};
use super::table::{Cell, Mark, Table};
use super::{Plot, Report};
use crate::Status;
use crate::model::{Model, PathPoint};
use crate::real::Real;

/// The plot has a colour and a marker for this many coefficients.
const MOST_CURVES: usize = 10;

/// The sizes that are not zero, each with its column.
fn largest_first(sizes: Vec<f64>) -> Vec<(f64, usize)> {
    let mut sizes: Vec<(f64, usize)> = sizes.into_iter().zip(0..).filter(|&(size, _)| size > 0.0).collect();
    sizes.sort_by(|a, b| b.0.total_cmp(&a.0));
    sizes
}

impl Report {
    /// Adds the coefficients against the weight, and each point's result.
    pub fn with_path<T: Real>(mut self, model: &Model<T>, points: &[PathPoint<T>]) -> Self {
        let size = |j: usize| points.iter().map(|point| point.x[j].to_f64().abs()).fold(0.0, f64::max);
        let columns = points.first().map_or(0, |point| point.x.len());
        let sizes = largest_first((0..columns).map(size).collect());
        let across = ("weight l1", Log);
        let coefficients = sizes.iter().take(MOST_CURVES).fold(
            Plot::new("Coefficients", across, ("value", Linear)),
            |plot, &(_, j)| {
                let name = model
                    .column_names()
                    .get(j)
                    .map_or_else(|| format!("column {}", j + 1), |name| name.replace(char::is_control, " "));
                plot.measured(&name, points.iter().map(|point| (point.l1.to_f64(), point.x[j].to_f64())))
            },
        );
        let support = |point: &PathPoint<T>| point.x.iter().filter(|&&entry| entry != T::ZERO).count();
        let counts = Plot::new("Variables in use", across, ("count", Linear)).measured(
            "non-zeros in x",
            points.iter().map(|point| (point.l1.to_f64(), support(point) as f64)),
        );

        let mut table = Table::new(["l1", "status", "objective", "non-zeros in x"]);
        for point in points {
            let status = Cell::marked(
                point.status,
                if point.status == Status::Optimal { Mark::Good } else { Mark::Unsure },
            );
            let [l1, objective] = [point.l1, point.objective].map(|number| Cell::number(number.to_f64()));
            table.push(vec![l1, status, objective, Cell::figure(support(point))]);
        }
        self.heading("The path");
        self.paragraph(format!(
            "The plot shows the {} largest of the {} coefficients that are not zero all along. The run above is that of the last point.",
            sizes.len().min(MOST_CURVES),
            sizes.len()
        ));
        self.add_plots([coefficients, counts]);
        self.folded_table("Each point, as numbers", table);
        self
    }
}
