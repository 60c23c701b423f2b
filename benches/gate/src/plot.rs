//! The manual's plot of one scenario.

use crate::contest::{self, ENTRANTS};
use crate::scenario::{DEADLINE, PATTERNS, PHASES, Scenario, Storage};
use crate::traffic::Traffic;
use anyhow::Result;
use bdq_chart::{Chart, Series};

const SPANS: usize = 60;

pub fn draw(exponential: &Traffic, storage: &mut Storage) -> Result<()> {
    let scenario = Scenario::new(exponential, &PATTERNS[0], 8, 10.0);
    let span = scenario.phase * PHASES as f64 / SPANS as f64 / DEADLINE;
    let title = "8 servers, exponential service, threefold slower from 200 to 400";
    let mut chart = Chart::new(title, "time, in deadlines", "on-time completions a deadline");
    for (name, scores) in ENTRANTS.into_iter().zip(contest::run::<SPANS>(&scenario, storage)?) {
        let points =
            (0..).zip(scores).map(|(n, score)| ((f64::from(n) + 0.5) * span, score.on_time / span));
        match name {
            "hindsight" => chart = chart.with(Series::points(name, points)),
            name if name.starts_with("gate,") => {}
            name => chart = chart.with(Series::line(name, points)),
        }
    }
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/figures/gate.svg");
    Ok(std::fs::write(path, chart.svg()?)?)
}
