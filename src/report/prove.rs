//! The report of decided statements.

use super::Report;
use super::table::{Cell, Mark, Table};

/// A row for each statement: its name, its verdict, its worst case, and its certificate or counter-example.
#[doc(hidden)]
pub fn decisions(rows: &[(String, String, Option<f64>, Option<String>)]) -> Report {
    let mut report = Report::new("Statements, decided for all convex problems");
    let mut table = Table::new(["statement", "verdict", "worst case"]);
    for (name, verdict, worst_case, _) in rows {
        let mark = match verdict.as_str() {
            "proved" => Mark::Good,
            "refuted" => Mark::Bad,
            _ => Mark::Unsure,
        };
        table.push(vec![name.clone().into(), Cell::marked(verdict, mark), Cell::number(*worst_case)]);
    }
    report.table(table);
    for (name, verdict, _, evidence) in rows {
        evidence.iter().for_each(|text| report.listing(format!("Why {name} is {verdict}"), text));
    }
    report
}
