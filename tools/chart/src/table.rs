//! A titled table.

use crate::canvas::{INK, PX, TITLE_HEIGHT, page, stroke, width_of, write};
use anyhow::{Result, ensure};
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

const ROW: i32 = 22 * PX;
const GAP: i32 = 24 * PX;

/// The SVG text of a table with its cells aligned to the right.
/// Fails unless each row has one cell for each heading.
pub fn table(title: &str, headings: &[&str], rows: &[Vec<String>]) -> Result<String> {
    ensure!(rows.iter().all(|row| row.len() == headings.len()), "a row of \"{title}\" is ragged");
    let column =
        |n: usize| [headings[n]].into_iter().chain(rows.iter().map(move |row| row[n].as_str()));
    let column_width = |n| GAP + column(n).map(width_of).max().unwrap_or(0);
    let cells: i32 = (0..headings.len()).map(column_width).sum();
    let width = GAP + cells.max(width_of(title) * 5 / 4);
    let height = TITLE_HEIGHT + ROW * (rows.len() as i32 + 1) + GAP / 2;
    page(title, (width, height), |canvas| {
        let (mut x, rule) = ((width - GAP - cells) / 2, TITLE_HEIGHT + ROW - 2 * PX);
        canvas.draw(&PathElement::new([(x + GAP, rule), (x + cells, rule)], stroke(INK, 1)))?;
        for n in 0..headings.len() {
            x += column_width(n);
            for (cell, line) in column(n).zip(0..) {
                write(canvas, cell, HPos::Right, (x, TITLE_HEIGHT + ROW / 2 + line * ROW))?;
            }
        }
        Ok(())
    })
}
