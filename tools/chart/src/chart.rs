//! A titled chart of lines and points, with its legend beneath.

use crate::Series;
use crate::axis::Axis;
use crate::canvas::{Canvas, INK, PX, RULE, TITLE_HEIGHT, body, page, stroke, width_of, write};
use anyhow::{Context, Result};
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

const WIDTH: i32 = 560 * PX;
/// The height without the legend.
const HEIGHT: i32 = 330 * PX;
const LEFT: i32 = 76 * PX;
const RIGHT: i32 = 22 * PX;
const LEGEND_ROW: i32 = 20 * PX;
const SWATCH: i32 = 24 * PX;

/// The palette of Okabe and Ito, which colour-blind readers can tell apart, less its yellow.
const COLORS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];

/// A chart whose axes fit its data. A linear y axis includes zero.
#[derive(Clone, Debug, Default)]
pub struct Chart {
    title: String,
    x_label: String,
    y_label: String,
    log_x: bool,
    log_y: bool,
    series: Vec<Series>,
}

impl Chart {
    /// A chart with linear axes and no series. A title has room for about 65 characters.
    pub fn new(title: &str, x_label: &str, y_label: &str) -> Self {
        Self {
            title: title.into(),
            x_label: x_label.into(),
            y_label: y_label.into(),
            ..Self::default()
        }
    }

    /// Makes the x axis logarithmic.
    pub fn log_x(self) -> Self {
        Self { log_x: true, ..self }
    }

    /// Makes the y axis logarithmic.
    pub fn log_y(self) -> Self {
        Self { log_y: true, ..self }
    }

    /// Adds a series, in the next of seven colours.
    pub fn with(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    /// The SVG text. Fails if a value is not finite, or is not positive on a logarithmic axis.
    pub fn svg(&self) -> Result<String> {
        let legend = self.legend();
        let bottom = legend.last().map_or(HEIGHT, |&(.., (_, y))| y + LEGEND_ROW);
        let svg = page(&self.title, (WIDTH, bottom), |canvas| {
            self.plot(canvas)?;
            for (series, color, (x, y)) in legend {
                series.trace(canvas, color, &[(x, y), (x + SWATCH, y)], &[(x + SWATCH / 2, y)])?;
                write(canvas, &series.name, HPos::Left, (x + SWATCH + 6 * PX, y))?;
            }
            Ok(())
        });
        svg.with_context(|| format!("cannot draw \"{}\"", self.title))
    }

    fn colored(&self) -> impl Iterator<Item = (&Series, RGBColor)> {
        self.series.iter().zip(COLORS.into_iter().cycle())
    }

    /// Each named series and its place, in columns as wide as the longest name.
    fn legend(&self) -> Vec<(&Series, RGBColor, (i32, i32))> {
        let longest = self.series.iter().map(|series| width_of(&series.name)).max().unwrap_or(0);
        let width = SWATCH + longest + 18 * PX;
        let columns = ((WIDTH - LEFT) / width).max(1);
        let place = |n: i32| {
            (LEFT + n % columns * width, HEIGHT + LEGEND_ROW / 2 + n / columns * LEGEND_ROW)
        };
        let named = self.colored().filter(|(series, _)| !series.name.is_empty());
        named.zip(0..).map(|((series, color), n)| (series, color, place(n))).collect()
    }

    fn plot(&self, canvas: &Canvas) -> Result<()> {
        let xs: Vec<_> = self.series.iter().flat_map(Series::xs).collect();
        let zero = (!self.log_y).then_some(0.0);
        let ys: Vec<_> = self.series.iter().flat_map(Series::ys).chain(zero).collect();
        let mut frame = ChartBuilder::on(&canvas.split_vertically(HEIGHT).0)
            .margin_top(TITLE_HEIGHT + 4 * PX)
            .margin_right(RIGHT)
            .margin_left(6 * PX)
            .margin_bottom(6 * PX)
            .y_label_area_size(LEFT - 6 * PX)
            .x_label_area_size(38 * PX)
            .build_cartesian_2d(Axis::fit(&xs, self.log_x)?, Axis::fit(&ys, self.log_y)?)?;
        frame
            .configure_mesh()
            .bold_line_style(stroke(RULE, 1))
            .axis_style(stroke(INK, 1))
            .set_all_tick_mark_size(4 * PX)
            .label_style(body())
            .x_desc(&self.x_label)
            .y_desc(&self.y_label)
            .draw()?;
        self.colored().try_for_each(|(series, color)| {
            series.draw(canvas, color, |point| frame.backend_coord(&point))
        })
    }
}
