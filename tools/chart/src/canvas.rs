//! The page that every figure is drawn on.

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

/// Units of the drawing to a pixel. plotters rounds to whole units, which would make curves jagged.
pub const PX: i32 = 4;
/// The room that the title takes at the top.
pub const TITLE_HEIGHT: i32 = 36 * PX;
pub const INK: RGBColor = RGBColor(40, 40, 40);
pub const RULE: RGBColor = RGBColor(225, 225, 225);

pub type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;

/// A white page with a title, and whatever `draw` adds.
pub fn page(
    title: &str,
    (width, height): (i32, i32),
    draw: impl FnOnce(&Canvas) -> Result<()>,
) -> Result<String> {
    let mut svg = String::new();
    {
        let canvas =
            SVGBackend::with_string(&mut svg, (width as u32, height as u32)).into_drawing_area();
        canvas.fill(&WHITE)?;
        let heading = font(18).pos(Pos::new(HPos::Center, VPos::Center));
        canvas.draw_text(title, &heading, (width / 2, TITLE_HEIGHT / 2))?;
        draw(&canvas)?;
        canvas.present()?;
    }
    let size = |unit| format!(r#"width="{}" height="{}""#, width / unit, height / unit);
    Ok(svg.replacen(&size(1), &size(PX), 1).replace(r#" opacity="1""#, ""))
}

fn font(size: i32) -> TextStyle<'static> {
    ("sans-serif", size * PX).into_font().color(&INK)
}

/// The style of all text but the title.
pub fn body() -> TextStyle<'static> {
    font(15)
}

/// Writes `text` with its left end, centre or right end at `at`.
pub fn write(canvas: &Canvas, text: &str, align: HPos, at: (i32, i32)) -> Result<()> {
    Ok(canvas.draw_text(text, &body().pos(Pos::new(align, VPos::Center)), at)?)
}

/// Room enough for `text` in common fonts: the reader's browser picks the font.
pub fn width_of(text: &str) -> i32 {
    text.chars().count() as i32 * 7 * PX
}

pub fn stroke(color: RGBColor, pixels: i32) -> ShapeStyle {
    color.stroke_width((pixels * PX) as u32)
}
