//! One entry of a chart's legend, and its data.

use crate::canvas::{Canvas, PX, stroke};
use anyhow::{Result, ensure};
use plotters::element::DashedPathElement;
use plotters::prelude::*;

/// A named run of (x, y) points.
#[derive(Clone, Debug)]
pub struct Series {
    pub(crate) name: String,
    points: Vec<(f64, f64)>,
    bars: Vec<(f64, f64)>,
    joined: bool,
    dashed: bool,
    marked: bool,
}

impl Series {
    /// A line through `points`. An empty `name` keeps it out of the legend.
    pub fn line(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let (name, points) = (name.into(), points.into_iter().collect());
        Self { name, points, bars: Vec::new(), joined: true, dashed: false, marked: false }
    }

    /// A dot at each of `points`, and no line.
    pub fn points(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { joined: false, ..Self::line(name, points).marked() }
    }

    /// Puts a dot at each point.
    pub fn marked(self) -> Self {
        Self { marked: true, ..self }
    }

    /// Dashes the line, so that one beneath it shows.
    pub fn dashed(self) -> Self {
        Self { dashed: true, ..self }
    }

    /// Adds a bar from a low to a high y at each point.
    pub fn error_bars(self, bars: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { bars: bars.into_iter().collect(), ..self }
    }

    pub(crate) fn xs(&self) -> impl Iterator<Item = f64> {
        self.points.iter().map(|point| point.0)
    }

    pub(crate) fn ys(&self) -> impl Iterator<Item = f64> {
        let ends = self.bars.iter().flat_map(|&(low, high)| [low, high]);
        self.points.iter().map(|point| point.1).chain(ends)
    }

    /// `place` gives the position of a point on the canvas.
    pub(crate) fn draw(
        &self,
        canvas: &Canvas,
        color: RGBColor,
        place: impl Fn((f64, f64)) -> (i32, i32),
    ) -> Result<()> {
        let (bars, points) = (self.bars.len(), self.points.len());
        ensure!(bars == 0 || bars == points, "{bars} error bars for {points} points");
        for (&(x, _), &(low, high)) in self.points.iter().zip(&self.bars) {
            let cap = |(x, y)| [(x, y), (x - 3 * PX, y), (x + 3 * PX, y), (x, y)];
            let bar = [cap(place((x, low))), cap(place((x, high)))].concat();
            canvas.draw(&PathElement::new(bar, stroke(color, 1)))?;
        }
        let path: Vec<_> = self.points.iter().copied().map(place).collect();
        self.trace(canvas, color, &path, &path)
    }

    /// Draws `path` and `dots` in the style of this series.
    pub(crate) fn trace(
        &self,
        canvas: &Canvas,
        color: RGBColor,
        path: &[(i32, i32)],
        dots: &[(i32, i32)],
    ) -> Result<()> {
        if self.joined && self.dashed {
            canvas.draw(&DashedPathElement::new(
                path.to_vec(),
                9 * PX,
                6 * PX,
                stroke(color, 2),
            ))?;
        } else if self.joined {
            canvas.draw(&PathElement::new(path, stroke(color, 2)))?;
        }
        if self.marked {
            for &dot in dots {
                canvas.draw(&Circle::new(dot, 3 * PX, color.filled()))?;
            }
        }
        Ok(())
    }
}
