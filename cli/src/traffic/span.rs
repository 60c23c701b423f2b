//! The time over which a log's requests arrived. Long requests reach out past its ends.

use crate::log::Request;
use crate::report::Report;
use crate::units::show_time;

/// `stamped` is the time from the earliest stamp to the latest.
pub fn covered(requests: &[Request], stamped: f64, report: &mut Report) -> f64 {
    let end = |request: &Request| request.arrival + request.duration().unwrap_or(0.0);
    let (mut first, mut last, mut first_end) = (f64::INFINITY, f64::NEG_INFINITY, f64::INFINITY);
    for request in requests {
        if request.arrival < first_end {
            first = first.min(request.arrival);
            first_end = first_end.min(request.duration().map_or(first_end, |_| end(request)));
        }
        last = last.max(request.arrival);
    }
    // Ends trail on in a log that runs until it drains, and arrivals reach back in one that is cut
    // from a longer run. So the shorter of the two spans is the true one.
    let span = if last - first >= 1e-6 { stamped.min(last - first) } else { stamped };

    // A log may do both, or have only its starts stamped. But between the first end and the last
    // arrival it holds all of the arrivals or all of the ends, and they give the rate.
    let (arrivals, ends) = requests.iter().fold((0, 0), |(arrivals, ends), request| {
        (
            arrivals + usize::from(request.arrival > first_end),
            ends + usize::from(end(request) <= last),
        )
    });
    let within = arrivals.max(ends);
    let at_that_rate = (last - first_end) * requests.len() as f64 / within as f64;
    if within >= 100.max(requests.len() / 2) && (1e-6..0.95 * span).contains(&at_that_rate) {
        report.notes.push(format!(
            "Long requests stretch the log to {}, so the rate is that of the {} from the first end to the last arrival.",
            show_time(span), show_time(last - first_end)
        ));
        return at_that_rate;
    }
    span
}

/// The time covered if stamps move in steps, and `span` lies between them. The `requests` are not yet spread.
///
/// A log starts and ends part of the way through a step, so only the steps between show the rate.
pub fn in_steps(requests: &[Request], span: f64, step: f64, report: &mut Report) -> f64 {
    // Requests that are stamped at their ends can trail into one more step.
    if span < 3.5 * step {
        report.warnings.push(format!(
            "The log covers only a few steps of its stamps, which move by {}. It may start and end within a step, so its rate may be much higher, and bursts do not show. Use a longer log, or finer times.",
            show_time(step)
        ));
    }
    let arrivals = || requests.iter().map(|request| request.arrival);
    let first = arrivals().fold(f64::INFINITY, f64::min);
    let steps_in = |arrival: f64| ((arrival - first) / step + 1e-3).floor();
    let last = steps_in(arrivals().fold(first, f64::max));
    let within = arrivals().filter(|&arrival| (1.0..last).contains(&steps_in(arrival))).count();
    if within == 0 {
        return span + step;
    }
    ((last - 1.0) * step * requests.len() as f64 / within as f64).clamp(span - step, span + step)
}
