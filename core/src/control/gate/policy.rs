//! From the estimates to a limit. Time is in deadlines.
//!
//! The constants were fitted to simulated traffic, and `make bench-gate` shows what they achieve.

use super::config::Settings;
use super::estimate::Estimate;
use super::feedback::Feedback;
use super::window::Window;
use crate::math::Float;

/// The share of the limit that a standing line gives up in each deadline, and how far that goes.
const TRIM_RATE: f32 = 0.035;
const TRIM_FLOOR: f32 = 0.2;

#[derive(Clone, Copy, Debug)]
pub(super) struct Policy {
    /// How far past its mean a time's late tail starts, in standard deviations, squared:
    /// for one exponential service, and for a long wait, which is nearly normal.
    reach: [f32; 2],
    feedback: Feedback,
    /// From 0 at light load, where the last places are too rarely taken to need a margin, to 1.
    pressure: f32,
    /// How long a line has stood.
    standing: f32,
    /// The late requests, beyond one in four, since the limit became too low for any line to form.
    lean: f32,
    /// The longest service time since the deadline proved out of reach; 0 once service is faster.
    hopeless: f32,
}

#[inline(always)]
fn within(x: f32, low: f32, high: f32) -> f32 {
    Float::min(Float::max(x, low), high)
}

impl Policy {
    #[inline(always)]
    pub(super) fn new(budget: f32) -> Self {
        Self {
            // Half the budget is kept for slowdowns, which make late whatever is in flight.
            reach: reach(0.5 * budget),
            feedback: Feedback::COLD,
            pressure: 0.0,
            standing: 0.0,
            lean: 0.0,
            hopeless: 0.0,
        }
    }

    /// The next limit, after a `window` under the `last` one.
    pub(super) fn limit(
        &mut self,
        settings: &Settings,
        estimate: &Estimate,
        window: &Window,
        last: u32,
    ) -> u32 {
        let servers = settings.servers as f32;
        // What the backend finishes in one deadline.
        let places = servers / estimate.service_time();

        let felt = window.rejected + if self.hopeless > 0.0 { 0.0 } else { window.late };
        let remembered = self.pressure / (1.0 + window.time / 64.0) + felt / 32.0;
        let load = estimate.arrival_rate() / places;
        self.pressure = within(Float::max(remembered, (load - 0.7) / 0.3), 0.0, 1.0);

        let scale = self.pressure * self.feedback.correction(settings.budget, window, places);
        // `variation` times `servers` is right even if `servers` is wrong, but alone it is then off
        // by two. So the line takes it high, and no higher than is plausible.
        let variation = estimate.variation();
        let spreads = [scale * (0.84 * variation), scale * Float::min(1.6 * variation, 1.1)];
        let full = places - margin(self.reach, spreads, servers, places, estimate.evidence());
        let floor = self.floor(servers, estimate, window, last as f32);
        (Float::max(self.trim(full, servers, places, window), floor) + 0.7).to_u32().max(1)
    }

    /// Each class leaves an equal part of the line to those above it, and less at light load.
    pub(super) fn class_step(&self, settings: &Settings, limit: u32) -> u32 {
        let line = limit.saturating_sub(settings.servers) as f32;
        (line * (0.25 + 0.75 * self.pressure) / settings.classes as f32).to_u32().max(1)
    }

    /// A line that never drains adds no throughput, and is all late if the backend slows.
    /// So it shrinks, slowly enough that a burst keeps its room.
    fn trim(&mut self, full: f32, servers: f32, places: f32, window: &Window) -> f32 {
        self.standing = if window.live > 2.0 * servers { self.standing + window.time } else { 0.0 };
        let enough = Float::max(TRIM_FLOOR * places, 2.0 * servers + 13.0);
        Float::min(full, Float::max(full * (1.0 - TRIM_RATE * self.standing), enough))
    }

    /// The limit under which servers would idle, and no request would be any less late.
    fn floor(&mut self, servers: f32, estimate: &Estimate, window: &Window, last: f32) -> f32 {
        let service = estimate.service_time();
        let no_line = Float::max(last, window.live) <= 0.5 * servers + 0.5;
        let lean = Float::max(self.lean + window.late - 0.25 * window.ended, 0.0);
        self.lean = if no_line { lean } else { 0.0 };
        if service < 0.8 * self.hopeless {
            self.hopeless = 0.0;
        }
        // With `servers` twice the truth, a service time of up to 2 may still fit the deadline.
        if service > 2.0 || self.lean > 8.0 + servers || self.hopeless > 0.0 {
            self.hopeless = Float::max(self.hopeless, service);
        }
        // Responses that scatter by a service time show that about `servers` are at work.
        let at_work = Float::min(3.0 * (estimate.variation() - 0.4), 1.0) * (servers + 2.0);
        let calm = (1.0 - self.pressure) * (servers + 6.0);
        Float::max(at_work, if self.hopeless > 0.0 { servers + calm } else { 0.5 * servers })
    }
}

/// See [`Policy::reach`], for a tail that holds `share` of the requests.
fn reach(share: f32) -> [f32; 2] {
    let exponential = minus_ln(share);
    // Abramowitz and Stegun 26.2.22.
    let t = Float::sqrt(2.0 * exponential);
    let normal = t - (2.30753 + 0.27061 * t) / (1.0 + t * (0.99229 + 0.04481 * t));
    let (own, line) = (Float::max(exponential - 1.0, 0.3), Float::max(normal, 0.3));
    [own * own, line * line]
}

/// -ln(`share`), for one above 0 and at most 1/2, to a few roundings and in less than half the flash of libm's.
#[inline(always)]
fn minus_ln(mut share: f32) -> f32 {
    let mut doublings = 0.0;
    while share < 0.75 {
        (share, doublings) = (share + share, doublings + 1.0);
    }
    let z = (1.0 - share) / (1.0 + share);
    let square = z * z;
    let series = 2.0 + square * (2.0 / 3.0 + square * (2.0 / 5.0 + square * (2.0 / 7.0)));
    doublings * core::f32::consts::LN_2 + z * series
}

/// How many of the `places` to leave empty, so that the last one taken is seldom late.
///
/// Count time in completions. A request with k ahead of it takes one service, of mean `servers`,
/// and k + 1 completions; each scatters by its spread times its mean. The two tails, and the error of
/// a rate drawn from `evidence` samples, add as squares. That makes a quadratic in the margin.
fn margin(reach: [f32; 2], spreads: [f32; 2], servers: f32, places: f32, evidence: f32) -> f32 {
    let line = Float::max(places - servers, 0.0);
    let own = reach[0] * spreads[0] * spreads[0];
    let each = reach[1] * spreads[1] * spreads[1];
    let square = own * servers * servers + each * line * (1.0 + line / evidence);
    Float::sqrt(0.25 * each * each + square) - 0.5 * each
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Queue, QueueParams, UNBOUNDED};

    #[test]
    fn the_logarithm_of_chips_matches_libm() {
        for step in 70..1800 {
            let want = f64::from(step) / 100.0;
            let got = f64::from(minus_ln((-want).exp() as f32));
            assert!((got / want - 1.0).abs() < 1e-6, "{got}, not {want}");
        }
    }

    /// With exponential service and no correction, the quadratic stands in for the exact tail.
    #[test]
    fn the_last_place_of_m_m_c_is_late_about_as_often_as_asked() {
        for (servers, service_rate) in [(2, 12.0), (8, 10.0), (8, 40.0), (40, 15.0)] {
            let places = servers as f32 * service_rate;
            let limit = places - margin(reach(0.01), [1.0; 2], servers as f32, places, f32::MAX);
            let service_rate = f64::from(service_rate);
            let params =
                QueueParams { service_rate, servers, capacity: UNBOUNDED, ..Default::default() };
            let queue = Queue::new(params).unwrap();
            // Late if the wait is over what the request's own service leaves of the deadline.
            let late_after = |quantile: f64| {
                let left = 1.0 + (1.0 - quantile).ln() / service_rate;
                queue.wait_over_given(limit.round() as u32 - 1, left.max(0.0)).unwrap()
            };
            let late =
                (0..20_000).map(|i| late_after((f64::from(i) + 0.5) / 2e4)).sum::<f64>() / 2e4;
            assert!((0.005..0.015).contains(&late), "{late} with {servers} servers");
        }
    }
}
