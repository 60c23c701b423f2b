//! A log's requests, in order of arrival, and what follows from them.

mod failures;
mod levels;
pub mod replay;
mod rounding;
mod span;
mod spikes;
pub mod summary;
mod switches;
mod waiting;

pub use levels::Fit;

use crate::log::{self, Request};
use crate::report::Report;
use crate::units::{show, show_time};
use anyhow::{Result, ensure};
use bdq::QueueParams;
use std::path::PathBuf;

/// Times are in seconds, from the first arrival.
pub struct Traffic {
    pub requests: Vec<Request>,
    pub failed: usize,
    pub skipped: u64,
    pub span: f64,
    /// The step of the log's stamps, if they are coarse; otherwise 0.
    pub resolution: f64,
    pub arrival_rate: f64,
    pub mean_duration: f64,
}

/// The requests that arrive in a stretch of time.
#[derive(Clone, Copy)]
pub struct Stretch<'a> {
    pub requests: &'a [Request],
    start: f64,
    length: f64,
}

/// Adds to the `report` all that was assumed, and all that was left out.
pub fn read(paths: &[PathBuf], flags: &log::Flags, report: &mut Report) -> Result<Traffic> {
    let log::Log { mut requests, failures, skipped, is_unit_guessed, rounds_down, span, steps } =
        log::read(paths, flags, report)?;
    let resolution =
        flags.stamp_step.unwrap_or_else(|| rounding::resolution(&requests, span, steps, report));
    let span = span::covered(&requests, span, report);
    // With coarse stamps, requests come for some part of the last step too.
    let (covered, gaps) = if resolution > 0.0 {
        (span::in_steps(&requests, span, resolution, report), requests.len())
    } else {
        (span, requests.len() - 1)
    };
    rounding::spread(&mut requests, resolution, report);
    let first = requests.iter().fold(f64::INFINITY, |first, request| first.min(request.arrival));
    requests.iter_mut().for_each(|request| request.arrival -= first);
    // The bits of numbers that are not negative sort as the numbers do.
    requests.sort_unstable_by_key(|request| request.arrival.to_bits());
    ensure!(
        summary::durations(&requests).next().is_some(),
        "every request in the log failed, so there is no duration to learn from"
    );
    ensure!(span >= 1e-6, "the log needs requests at two different times, or it has no rate");
    failures::describe(&requests, failures, flags.count_failed, report);
    let (gap, at) = requests
        .windows(2)
        .map(|pair| (pair[1].arrival - pair[0].arrival, pair[0].arrival))
        .fold((0.0, 0.0), |most, gap| if gap.0 > most.0 { gap } else { most });
    if gap > 0.5 * covered && requests.len() > 20 {
        report.warnings.push(format!("Nothing arrives for {}, from {} into the log. That is over half of its time, and lowers the rate.", show_time(gap), show_time(at)));
    }
    waiting::account_for(&mut requests, flags.logged_servers, resolution, report);
    let mean_duration = summary::mean_duration(&requests);
    ensure!(mean_duration > 0.0, "every duration in the log is 0: log them in a finer unit");
    if rounds_down {
        rounding::warn_of_short_durations(mean_duration, report);
    }
    let arrival_rate = gaps as f64 / covered;
    let load = arrival_rate * mean_duration;
    if is_unit_guessed && (load > 1000.0 || load > 10.0 && mean_duration > 0.1 * covered) {
        report.warnings.push(format!(
            "The durations have no unit. As seconds they average {} in a log of {}, and keep {} servers busy. If they are in ms, us or ns, give --duration-unit.",
            show_time(mean_duration), show_time(covered), show(load)
        ));
    }
    Ok(Traffic {
        arrival_rate,
        requests,
        failed: failures.count,
        skipped,
        span: covered,
        resolution,
        mean_duration,
    })
}

impl Traffic {
    /// The servers that it keeps busy.
    pub fn load(&self) -> f64 {
        self.arrival_rate * self.mean_duration
    }

    /// Its rates, before one server with no line.
    pub fn queue(&self) -> QueueParams<f64> {
        QueueParams {
            arrival_rate: self.arrival_rate,
            service_rate: self.mean_duration.recip(),
            servers: 1,
            capacity: 1,
            ..Default::default()
        }
    }

    /// All but the log's ends, if they are thinner than the rest: a partly covered step would look like a lull.
    pub fn inner(&self) -> Stretch<'_> {
        let (all, step) = (&self.requests[..], self.resolution);
        let last = all[all.len() - 1].arrival;
        let before = |time| all.partition_point(|request| request.arrival < time);
        // Requests that are stamped at their ends thin out a little of the next step too.
        let margins = [0.0, step, step + step.min(10.0 * self.mean_duration)];
        let density = |stretch: &Stretch| stretch.requests.len() as f64 / stretch.length;
        let mut densest = Stretch { requests: all, start: 0.0, length: last };
        for (start, end) in margins.into_iter().flat_map(|a| margins.map(|b| (a, last - b))) {
            if end - start > 0.5 * step {
                let requests = &all[before(start)..before(end)];
                let stretch = Stretch { requests, start, length: end - start };
                densest = if density(&stretch) > density(&densest) { stretch } else { densest };
            }
        }
        densest
    }

    pub fn bursts(&self) -> Fit {
        // A burst matters if it lasts for a good part of a service.
        let width = (self.mean_duration / 3.0).max(self.resolution).max(0.3 / self.arrival_rate);
        levels::fit(self.inner(), width, self.arrival_rate)
    }
}
