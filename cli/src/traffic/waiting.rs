//! A logged duration may include a wait for a server.

use crate::log::Request;
use crate::report::Report;
use crate::units::show_time;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The requests that are looked at for signs of waiting.
const SAMPLE: usize = 100_000;

/// Takes the waits out if the logged system's `servers` are known, and otherwise looks for signs of them.
pub fn account_for(requests: &mut [Request], servers: Option<u32>, report: &mut Report) {
    if let Some(servers) = servers {
        take_out(requests, servers as usize);
        return report.notes.push(format!("Time spent waiting for one of {servers} servers, in order of arrival, was taken out of the durations."));
    }
    report.notes.push(
        "Durations are taken to hold no wait for a server. If they do, give --logged-servers."
            .into(),
    );
    let (mut ends, middle) = (BinaryHeap::new(), requests.len().saturating_sub(SAMPLE) / 2);
    let mut found: Vec<(usize, f64)> = Vec::new();
    for (arrival, duration) in requests[middle..]
        .iter()
        .take(SAMPLE)
        .filter_map(|request| Some((request.arrival, request.duration()?)))
    {
        while ends.peek().is_some_and(|&Reverse(end)| end <= arrival.to_bits()) {
            ends.pop();
        }
        found.push((ends.len(), duration));
        ends.push(Reverse((arrival + duration).to_bits()));
    }
    found.sort_by_key(|&(in_flight, _)| in_flight);
    let (quarter, mean) = (found.len() / 4, |part: &[(usize, f64)]| {
        part.iter().map(|seen| seen.1).sum::<f64>() / part.len() as f64
    });
    let (quiet, busy) = (mean(&found[..quarter]), mean(&found[found.len() - quarter..]));
    if quarter >= 100 && busy > 1.5 * quiet {
        report.warnings.push(format!(
            "Requests take {} when many are in flight and {} when few are, so the durations seem to include waiting. That overstates the servers needed.",
            show_time(busy), show_time(quiet)
        ));
    }
}

/// A request starts when it arrives, or when the server that is free soonest ends what the log gave it.
fn take_out(requests: &mut [Request], servers: usize) {
    let mut ends = BinaryHeap::new();
    for request in requests {
        let Some(end) = request.duration().map(|duration| request.arrival + duration) else {
            continue;
        };
        let free = if ends.len() < servers {
            0.0
        } else {
            ends.pop().map_or(0.0, |Reverse(bits)| f64::from_bits(bits))
        };
        ends.push(Reverse(end.max(free).to_bits()));
        *request = Request::new(request.arrival, Some((end - free.max(request.arrival)).max(0.0)));
    }
}
