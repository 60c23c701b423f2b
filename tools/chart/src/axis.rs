//! An axis that ends on round numbers.

use anyhow::{Result, ensure};
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use std::ops::Range;

/// The most gaps between ticks.
const GAPS: f64 = 8.0;
/// Keeps a rounding error from adding a tick.
const SLACK: f64 = 1e-9;

#[derive(Clone, Debug)]
pub struct Axis {
    log: bool,
    /// Ticks stand at these multiples of `step`; on a log axis, at those powers of ten.
    first: i64,
    last: i64,
    step: f64,
}

impl Axis {
    /// The shortest axis that holds `values`. A linear one of whole numbers has whole ticks.
    pub fn fit(values: &[f64], log: bool) -> Result<Self> {
        ensure!(!values.is_empty(), "there is nothing to draw");
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        for &value in values {
            let place = if log { value.log10() } else { value };
            ensure!(place.is_finite(), "{value} has no place on the axis");
            (low, high) = (low.min(place), high.max(place));
        }
        let span = if high > low { high - low } else { high.abs().max(1.0) };
        let whole = log || values.iter().all(|value| value.fract() == 0.0);
        let least = if whole { (span / GAPS).max(1.0) } else { span / GAPS };
        let decade = 10_f64.powf(least.log10().floor());
        let mut steps = [1.0, 2.0, 5.0].into_iter().map(|digit| digit * decade);
        let step = steps.find(|step| *step >= least * (1.0 - SLACK)).unwrap_or(10.0 * decade);
        let first = (low / step + SLACK).floor() as i64;
        let last = ((high / step - SLACK).ceil() as i64).max(first + 1);
        Ok(Self { log, first, last, step })
    }

    fn value(&self, tick: i64) -> f64 {
        let place = tick as f64 * self.step;
        if self.log { 10_f64.powf(place) } else { place }
    }

    fn ticks(&self) -> Vec<f64> {
        (self.first..=self.last).map(|tick| self.value(tick)).collect()
    }

    /// Decimals while they are short, else exponents; one or the other along a whole axis.
    fn label(&self, value: f64) -> String {
        let Range { start, end } = self.range();
        let (least, most) = (if self.log { start } else { self.step }, start.abs().max(end.abs()));
        let rounded: f64 = format!("{value:.11e}").parse().unwrap_or(value);
        if value == 0.0 || (least > 9e-5 && most < 1e6) {
            format!("{rounded}")
        } else {
            format!("{rounded:e}")
        }
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let place = if self.log { value.log10() } else { *value };
        let share = (place / self.step - self.first as f64) / (self.last - self.first) as f64;
        // Round data often falls on half a unit, where its last bit would decide the side.
        from + (share * f64::from(to - from) + 1e-4).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() { Vec::new() } else { self.ticks() }
    }

    fn range(&self) -> Range<f64> {
        self.value(self.first)..self.value(self.last)
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        self.label(*value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(values: &[f64], log: bool) -> String {
        let axis = Axis::fit(values, log).unwrap();
        axis.ticks().into_iter().map(|tick| axis.label(tick)).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_cover_the_data() {
        assert_eq!(labels(&[0.0, 0.1 + 0.2], false), "0 0.05 0.1 0.15 0.2 0.25 0.3");
        assert_eq!(labels(&[-1.0, 2.0], false), "-1 0 1 2");
        assert_eq!(labels(&[3.0], false), "3 4");
        assert_eq!(labels(&[0.0, 4.5e-6], false), "0 1e-6 2e-6 3e-6 4e-6 5e-6");
        assert_eq!(labels(&[0.02, 100.0], true), "0.01 0.1 1 10 100");
        assert_eq!(labels(&[2e-10, 0.5], true), "1e-10 1e-8 1e-6 1e-4 1e-2 1e0");
    }

    #[test]
    fn a_log_axis_puts_the_geometric_mean_in_the_middle() {
        assert_eq!(Axis::fit(&[1.0, 100.0], true).unwrap().map(&10.0, (20, 80)), 50);
    }

    #[test]
    fn values_with_no_place_are_refused() {
        assert!(Axis::fit(&[], false).is_err());
        assert!(Axis::fit(&[1.0, f64::NAN], false).is_err());
        assert!(Axis::fit(&[0.0, 1.0], true).is_err());
    }
}
