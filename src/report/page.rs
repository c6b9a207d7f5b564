//! The HTML page that holds a report's text, tables and plots.

use std::fmt;

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::Plot;
use super::table::Table;

#[derive(Clone, Debug)]
enum Part {
    Heading(String),
    Subheading(String),
    /// A sentence that is a result, and so is in the plain text too.
    Finding(String),
    Paragraph(String),
    Table(Table),
    /// A long table, closed until the reader opens it.
    Folded(String, Table),
    /// The same for text whose lines matter.
    Listing(String, String),
    Plots(Vec<Plot>),
}

/// One self-contained HTML page, with no script and no link to anything outside it.
///
/// It displays as its headings, findings and tables, in plain text.
#[derive(Clone, Debug)]
pub struct Report {
    title: String,
    command: Option<String>,
    seed: Option<u64>,
    parts: Vec<Part>,
}

impl Report {
    pub(crate) fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), command: None, seed: None, parts: Vec::new() }
    }

    /// Records the command that made the report, quoted so that a shell runs it again.
    #[must_use]
    pub fn command(mut self, words: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let quoted: Vec<_> = words.into_iter().map(|word| shell_quoted(word.as_ref())).collect();
        self.command = Some(quoted.join(" "));
        self
    }

    /// Records the seed that made the report.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
    }

    pub(crate) fn heading(&mut self, text: impl Into<String>) {
        self.parts.push(Part::Heading(text.into()));
    }

    pub(crate) fn subheading(&mut self, text: impl Into<String>) {
        self.parts.push(Part::Subheading(text.into()));
    }

    pub(crate) fn finding(&mut self, text: impl Into<String>) {
        self.parts.push(Part::Finding(text.into()));
    }

    pub(crate) fn paragraph(&mut self, text: impl Into<String>) {
        self.parts.push(Part::Paragraph(text.into()));
    }

    pub(crate) fn table(&mut self, table: Table) {
        self.parts.push(Part::Table(table));
    }

    pub(crate) fn folded_table(&mut self, summary: impl Into<String>, table: Table) {
        self.parts.push(Part::Folded(summary.into(), table));
    }

    pub(crate) fn listing(&mut self, summary: impl Into<String>, text: impl Into<String>) {
        self.parts.push(Part::Listing(summary.into(), text.into()));
    }

    pub(crate) fn add_plots(&mut self, plots: impl IntoIterator<Item = Plot>) {
        self.parts.push(Part::Plots(plots.into_iter().collect()));
    }

    /// Each plot as an SVG document, with a name for its file.
    pub fn plots(&self) -> Vec<(String, String)> {
        let plots =
            self.parts.iter().flat_map(|part| if let Part::Plots(plots) = part { &plots[..] } else { &[] });
        let named = |(number, plot): (usize, &Plot)| {
            let words = plot
                .title()
                .split(|sign: char| !sign.is_ascii_alphanumeric())
                .filter(|word| !word.is_empty());
            (format!("{number:02}-{}.svg", Vec::from_iter(words).join("-").to_lowercase()), plot.svg())
        };
        (1..).zip(plots).map(named).collect()
    }

    /// The page.
    pub fn html(&self) -> String {
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { (self.title) }
                    style { (PreEscaped(include_str!("style.css"))) }
                }
                body {
                    h1 { (self.title) }
                    p.origin {
                        "ipalm " (env!("CARGO_PKG_VERSION"))
                        @if let Some(seed) = self.seed { " · seed " (seed) }
                        @if let Some(command) = &self.command { " · " code { (command) } }
                    }
                    @for part in &self.parts { "\n" (part.html()) }
                }
            }
        };
        page.into_string()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut gap = "";
        self.parts.iter().try_for_each(|part| match part {
            Part::Heading(text) => writeln!(out, "{}{text}", std::mem::replace(&mut gap, "\n")),
            Part::Finding(text) => writeln!(out, "{text}"),
            Part::Table(table) => write!(out, "{table}"),
            _ => Ok(()),
        })
    }
}

impl Part {
    fn html(&self) -> Markup {
        match self {
            Self::Heading(text) => html! { h2 { (text) } },
            Self::Subheading(text) => html! { h3 { (text) } },
            Self::Finding(text) => html! { p { strong { (text) } } },
            Self::Paragraph(text) => html! { p { (text) } },
            Self::Table(table) => table.html(),
            Self::Folded(summary, table) => html! { details { summary { (summary) } (table.html()) } },
            Self::Listing(summary, text) => html! { details { summary { (summary) } pre.scroll { (text) } } },
            Self::Plots(plots) => html! {
                div.plots {
                    @for plot in plots { figure role="img" aria-label=(plot.title()) { (PreEscaped(plot.svg())) } }
                }
            },
        }
    }
}

fn shell_quoted(word: &str) -> String {
    let is_plain = |sign: char| sign.is_alphanumeric() || "-_./=:,+@".contains(sign);
    if !word.is_empty() && word.chars().all(is_plain) {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

#[cfg(test)]
mod tests {
    use super::super::axis::Scale;
    use super::super::table::{Cell, Mark};
    use super::*;

    #[test]
    fn text_stays_text_wherever_it_is_put() {
        let name = "\"><script>a&b";
        let mut table = Table::new([name, name]);
        table.push(vec![Cell::from(name).strong(true), Cell::marked(name, Mark::Bad)]);
        let plot = Plot::new(name, (name, Scale::Log), (name, Scale::Linear)).measured(name, [(1.0, 2.0)]);
        let mut report = Report::new(name).command(["ipalm", name]);
        report.heading(name);
        report.paragraph(name);
        report.folded_table(name, table);
        report.add_plots([plot]);
        let html = report.html();
        assert!(!html.contains("<script"));
        assert_eq!(html.matches("&quot;&gt;&lt;script&gt;a&amp;b").count(), 15);
    }

    #[test]
    fn the_command_is_quoted_for_a_shell() {
        let report = Report::new("").command(["ipalm", "--tol=1e-3", "it's a file", ""]);
        assert_eq!(report.command.unwrap(), r"ipalm --tol=1e-3 'it'\''s a file' ''");
    }
}
