//! The manual's plot of one scenario.

use crate::contest::{self, Entrant, RIVALS};
use crate::scenario::{DEADLINE, PHASES, Scenario};
use crate::simulate::Score;
use crate::traffic::Traffic;
use anyhow::Result;
use bdq_chart::{Chart, Series};

const SPANS: usize = 60;

pub fn draw(exponential: &Traffic) -> Result<()> {
    let scenario = Scenario {
        network: 0.3 * DEADLINE,
        slow_share: 0.02,
        ..Scenario::plain(exponential, 0, 8, 10.0)
    };
    let span = scenario.phase_length * PHASES as f64 / SPANS as f64 / DEADLINE;
    let points = |scores: Vec<Score>| {
        (0..).zip(scores).map(move |(n, score)| ((f64::from(n) + 0.5) * span, score.on_time / span))
    };
    let title = "8 servers across a network, 2% slow requests, threefold slower from 200 to 400";
    let mut chart = Chart::new(title, "time, in deadlines", "on-time completions a deadline");
    for entrant in [Entrant::Gate(0.0)].into_iter().chain(RIVALS) {
        chart = chart.with(Series::line(entrant.name(), points(entrant.run(&scenario, SPANS))));
    }
    chart = chart.with(Series::points("hindsight", points(contest::yardstick(&scenario, SPANS))));
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/figures/gate.svg");
    Ok(std::fs::write(path, chart.svg()?)?)
}
