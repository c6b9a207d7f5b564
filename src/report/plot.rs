//! Line plots as SVG. Curves differ in marker as well as colour, so that they survive a grey print.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Scale;

type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;
type Pixel = (i32, i32);

/// Plotters rounds to whole pixels, so a plot is drawn at twice the size that it is shown at.
const WIDTH: u32 = 1040;
const CHART_HEIGHT: u32 = 680;
const LEGEND_ROW: u32 = 38;
const TEXT: u32 = 32;
/// Legend labels up to this many characters fit two to a row.
const SHORT_LABEL: usize = 31;
/// The least distance between two markers, and between two vertices, as a share of the chart.
const MARKER_SPACING: f64 = 0.07;
const VERTEX_SPACING: f64 = 0.002;

/// Seven of Okabe and Ito's colours and three of Tol's, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 10] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(70, 70, 70),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(136, 34, 85),
    RGBColor(153, 153, 51),
    RGBColor(51, 34, 136),
];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Look {
    /// Measurements, with the colour and marker of this number.
    Measured(usize),
    /// A prediction or a bound: black, and dashed in the pattern of this number.
    Predicted(usize),
}

#[derive(Clone, Debug)]
struct Curve {
    label: String,
    look: Look,
    positions: Vec<(f64, f64)>,
    /// The outline of the region that its repeats cover.
    band: Vec<(f64, f64)>,
}

/// A chart with labelled axes and a legend below it.
#[derive(Clone, Debug)]
pub(crate) struct Plot {
    title: String,
    across: (String, Scale),
    up: (String, Scale),
    curves: Vec<Curve>,
}

impl Plot {
    pub(crate) fn new(title: impl Into<String>, across: (&str, Scale), up: (&str, Scale)) -> Self {
        let (across, up) = ((across.0.into(), across.1), (up.0.into(), up.1));
        Self { title: title.into(), across, up, curves: Vec::new() }
    }

    /// Adds measurements, in the next colour and marker.
    pub(crate) fn measured(self, label: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let style = self.curves.iter().filter(|curve| matches!(curve.look, Look::Measured(_))).count();
        self.styled(style, label, points)
    }

    /// Adds measurements in a given style, so that a method looks the same in every plot.
    pub(crate) fn styled(
        self,
        style: usize,
        label: &str,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        self.with(Look::Measured(style), label, &mut points.into_iter())
    }

    /// Shades the region with this outline, in the colour of the last curve.
    pub(crate) fn banded(mut self, outline: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let band = self.positions(&mut outline.into_iter());
        if let Some(curve) = self.curves.last_mut() {
            curve.band = band;
        }
        self
    }

    /// Adds a predicted slope or a bound, as a dashed line.
    pub(crate) fn predicted(self, label: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let style = self.curves.iter().filter(|curve| matches!(curve.look, Look::Predicted(_))).count();
        self.with(Look::Predicted(style), label, &mut points.into_iter())
    }

    /// Where the points lie, without those that cannot be drawn.
    fn positions(&self, points: &mut dyn Iterator<Item = (f64, f64)>) -> Vec<(f64, f64)> {
        points.filter_map(|(x, y)| self.across.1.position(x).zip(self.up.1.position(y))).collect()
    }

    fn with(mut self, look: Look, label: &str, points: &mut dyn Iterator<Item = (f64, f64)>) -> Self {
        let positions = self.positions(points);
        let label = if positions.is_empty() { format!("{label} (no points)") } else { label.into() };
        self.curves.push(Curve { label, look, positions, band: Vec::new() });
        self
    }

    /// The heading above the chart.
    pub(crate) fn title(&self) -> &str {
        &self.title
    }

    /// The plot as an SVG document that refers to nothing outside itself.
    pub(crate) fn svg(&self) -> String {
        let height =
            CHART_HEIGHT + LEGEND_ROW * self.curves.len().div_ceil(self.legend_columns()) as u32 + 12;
        let mut svg = String::new();
        self.draw(&SVGBackend::with_string(&mut svg, (WIDTH, height)).into_drawing_area())
            .expect("drawing into a string does no input or output");
        let size = |shrink: u32| format!(r#"width="{}" height="{}""#, WIDTH / shrink, height / shrink);
        svg.replacen(&size(1), &size(2), 1)
    }

    fn legend_columns(&self) -> usize {
        if self.curves.iter().all(|curve| curve.label.chars().count() <= SHORT_LABEL) { 2 } else { 1 }
    }

    fn draw(&self, canvas: &Canvas) -> Drawn {
        canvas.fill(&WHITE)?;
        let heading = ("sans-serif", TEXT + 3, FontStyle::Bold).into_font().color(&BLACK);
        canvas.draw_text(
            &self.title,
            &heading.pos(Pos::new(HPos::Center, VPos::Top)),
            (WIDTH as i32 / 2, 16),
        )?;

        let positions = || self.curves.iter().flat_map(|curve| curve.positions.iter().chain(&curve.band));
        let across = self.across.1.covering(positions().map(|at| at.0));
        let up = self.up.1.covering(positions().map(|at| at.1));
        let (top, _) = canvas.split_vertically(CHART_HEIGHT);
        let mut chart = ChartBuilder::on(&top)
            .margin_top(64)
            .margin_right(40)
            .margin_left(14)
            .margin_bottom(16)
            .x_label_area_size(84)
            .y_label_area_size(124)
            .build_cartesian_2d(across.clone(), up.clone())?;
        chart
            .configure_mesh()
            .x_labels(8)
            .y_labels(8)
            .max_light_lines(0)
            .x_label_formatter(&|&at| self.across.1.label(at))
            .y_label_formatter(&|&at| self.up.1.label(at))
            .x_desc(&self.across.0)
            .y_desc(&self.up.0)
            .label_style(("sans-serif", TEXT))
            .set_all_tick_mark_size(8)
            .axis_style(BLACK.stroke_width(2))
            .bold_line_style(RGBColor(226, 226, 226).stroke_width(2))
            .draw()?;

        let share = |of: &Range<f64>, at: f64| (at - of.start) / (of.end - of.start);
        let pixels = |positions: &[(f64, f64)], spacing: f64| -> Vec<Pixel> {
            let shares: Vec<_> =
                positions.iter().map(|at| (share(&across, at.0), share(&up, at.1))).collect();
            spaced(&shares, spacing).map(|kept| chart.backend_coord(&positions[kept])).collect()
        };
        for Curve { look, band, .. } in self.curves.iter().filter(|curve| !curve.band.is_empty()) {
            let (Look::Measured(style) | Look::Predicted(style)) = look;
            canvas.draw(&Polygon::new(pixels(band, 0.0), COLOURS[style % COLOURS.len()].mix(0.2)))?;
        }
        for curve in &self.curves {
            let (line, marks) =
                (pixels(&curve.positions, VERTEX_SPACING), pixels(&curve.positions, MARKER_SPACING));
            curve.look.draw(canvas, line, &marks)?;
        }
        self.draw_legend(canvas)?;
        canvas.present()
    }

    fn draw_legend(&self, canvas: &Canvas) -> Drawn {
        let text = ("sans-serif", TEXT).into_font().color(&BLACK).pos(Pos::new(HPos::Left, VPos::Center));
        let columns = self.legend_columns();
        for (place, curve) in self.curves.iter().enumerate() {
            let x = 50 + 490 * (place % columns) as i32;
            let y = (CHART_HEIGHT + LEGEND_ROW * (place / columns) as u32 + LEGEND_ROW / 2) as i32;
            curve.look.draw(canvas, vec![(x, y), (x + 64, y)], &[(x + 32, y)])?;
            canvas.draw_text(&curve.label, &text, (x + 76, y))?;
        }
        Ok(())
    }
}

/// The indices of the first and last points, and of each that is `spacing` from the one kept before it.
fn spaced(points: &[(f64, f64)], spacing: f64) -> impl Iterator<Item = usize> {
    let mut kept = (f64::INFINITY, f64::INFINITY);
    (0..points.len()).filter(move |&index| {
        let (x, y) = points[index];
        let keep = (x - kept.0).hypot(y - kept.1) >= spacing || index + 1 == points.len();
        if keep {
            kept = (x, y);
        }
        keep
    })
}

impl Look {
    fn draw(self, canvas: &Canvas, line: Vec<Pixel>, marks: &[Pixel]) -> Drawn {
        match self {
            Self::Predicted(style) => {
                let (dash, gap) = [(16, 10), (4, 8), (30, 8)][style % 3];
                let mut dashes = DashedLineSeries::new(line, dash, gap, BLACK.stroke_width(3)).into_iter();
                dashes.try_for_each(|dashes| canvas.draw(&dashes))
            }
            Self::Measured(style) => {
                let colour = COLOURS[style % COLOURS.len()];
                canvas.draw(&PathElement::new(line, colour.stroke_width(3)))?;
                marks.iter().try_for_each(|&at| draw_marker(canvas, style, colour, at))
            }
        }
    }
}

/// Five shapes, each of which comes once filled and once hollow. A colour that comes round again has another.
fn draw_marker(canvas: &Canvas, style: usize, colour: RGBColor, (x, y): Pixel) -> Drawn {
    let fill = if style.is_multiple_of(2) { colour } else { WHITE };
    let corners: &[Pixel] = match (style + style / COLOURS.len()) % 5 {
        0 => {
            canvas.draw(&Circle::new((x, y), 7, fill.filled()))?;
            return canvas.draw(&Circle::new((x, y), 7, colour.stroke_width(3)));
        }
        1 => &[(-7, -7), (7, -7), (7, 7), (-7, 7)],
        2 => &[(0, -9), (8, 6), (-8, 6)],
        3 => &[(0, 9), (8, -6), (-8, -6)],
        _ => &[(0, -10), (9, 0), (0, 10), (-9, 0)],
    };
    let outline: Vec<Pixel> =
        corners.iter().chain(&corners[..2]).map(|&(right, down)| (x + right, y + down)).collect();
    canvas.draw(&Polygon::new(outline.clone(), fill))?;
    canvas.draw(&PathElement::new(outline, colour.stroke_width(3)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drawn(scale: Scale, values: &[f64]) -> String {
        Plot::new("", ("", scale), ("", scale)).measured("", values.iter().map(|&at| (at, at))).svg()
    }

    #[test]
    fn ticks_are_round_and_cover_the_data() {
        let (log, linear) = (drawn(Scale::Log, &[0.02, 0.3]), drawn(Scale::Linear, &[0.0, 1.0]));
        assert!(log.contains("10⁻²") && log.contains("10⁻¹") && linear.contains("\n0.4\n"), "{linear}");
    }

    #[test]
    fn no_two_of_fifty_styles_look_alike() {
        let drawn = |style| {
            Plot::new("", ("", Scale::Linear), ("", Scale::Linear)).styled(style, "", [(0.0, 1.0)]).svg()
        };
        assert_eq!((0..50).map(drawn).collect::<std::collections::BTreeSet<_>>().len(), 50);
    }

    #[test]
    fn values_that_cannot_be_drawn_leave_an_axis() {
        for scale in [Scale::Linear, Scale::Log] {
            for values in [
                &[][..],
                &[f64::NAN, f64::INFINITY],
                &[0.0, -1.0],
                &[5.0],
                &[f64::MAX, f64::MIN],
                &[0.0, 1e-310],
                &[-9e299, 9e299],
            ] {
                assert!(
                    (6..60).contains(&drawn(scale, values).matches("<text").count()),
                    "{scale:?} {values:?}"
                );
            }
        }
    }
}
