//! Coarse stamps hide bursts that are shorter than their step, but the counts of the steps betray them.

use super::summary;
use crate::log::Request;
use crate::report::Report;
use crate::units::show_time;
use std::collections::BTreeMap;

/// A step of fewer mean durations has little room to hide a burst in.
const LEAST_DURATIONS: f64 = 3.0;
/// A spike stands this many standard deviations above both of its neighbours. A change of level makes none.
const LEAST_HEIGHT: f64 = 2.0;
/// Poisson arrivals put under 1% of the requests in spikes.
const NOTABLE_SHARE: f64 = 0.05;
/// The sum of the spikes' squared heights that a short log does not reach by chance.
const LEAST_EVIDENCE: f64 = 30.0;

/// The `requests` are as they were stamped, and not yet spread within their `step`.
pub fn warn(requests: &[Request], step: f64, report: &mut Report) {
    let mean = summary::mean_duration(requests);
    if step > LEAST_DURATIONS * mean && are_notable(&counts(requests, step), requests.len()) {
        report.warnings.push(format!(
            "The stamps move in steps of {}, a request takes {}, and the count jumps from step to step. So bursts may hide within a step, \
             and need many more servers than this log shows. Log finer times: in nginx, add $msec to the log_format, and give it with --log-format.",
            show_time(step), show_time(mean)
        ));
    }
}

/// The requests in each step that has any.
fn counts(requests: &[Request], step: f64) -> BTreeMap<i64, usize> {
    // An arrival is on its stamp, or a duration before it.
    let index = |request: &Request| (request.arrival / step - 1e-3).ceil() as i64;
    let mut counts = BTreeMap::new();
    for run in requests.chunk_by(|a, b| index(a) == index(b)) {
        *counts.entry(index(&run[0])).or_default() += run.len();
    }
    counts
}

fn are_notable(counts: &BTreeMap<i64, usize>, requests: usize) -> bool {
    let at = |index: i64| counts.get(&index).map_or(0.0, |&count| count as f64);
    let (mut in_spikes, mut evidence) = (0.0, 0.0);
    let ends = counts.keys().next().zip(counts.keys().next_back());
    let whole = ends.map_or(0..0, |(first, last)| first.saturating_add(2)..last.saturating_sub(1));
    // Any step stands above those that the log only partly covers, which may be two at each end.
    let has_whole_neighbour =
        |index: &i64| [-1, 1].iter().any(|&side| whole.contains(&index.saturating_add(side)));
    for index in counts.keys().copied().filter(has_whole_neighbour) {
        let (count, beside) =
            (at(index), at(index.saturating_sub(1)).max(at(index.saturating_add(1))));
        let height = (count - beside) / (count + beside).sqrt();
        if height > LEAST_HEIGHT {
            in_spikes += count;
            evidence += height * height;
        }
    }
    in_spikes > NOTABLE_SHARE * requests as f64 && evidence > LEAST_EVIDENCE
}
