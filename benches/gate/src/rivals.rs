//! Other limiters. They are re-enactments of the published laws with their default settings, and
//! not their code.

use crate::scenario::{DEADLINE, PHASES};
use bdq::sim::Admission;

/// A rule for how many requests may be in flight.
pub trait Law {
    fn limit(&self, now: f64) -> f64;
    fn sample(&mut self, _admitted_at: f64, _now: f64, _in_flight: f64) {}
    fn fail(&mut self) {}
    fn refresh(&mut self, _now: f64) {}
}

pub struct Limiter<L> {
    law: L,
    in_flight: f64,
}

impl<L> Limiter<L> {
    pub fn new(law: L) -> Self {
        Self { law, in_flight: 0.0 }
    }
}

impl<L: Law> Admission for Limiter<L> {
    fn admit(&mut self, _: u32, now: f64) -> bool {
        let admitted = self.in_flight + 1.0 <= self.law.limit(now);
        self.in_flight += f64::from(admitted);
        admitted
    }

    fn complete(&mut self, admitted_at: f64, now: f64) {
        self.law.sample(admitted_at, now, self.in_flight);
        self.in_flight -= 1.0;
    }

    fn abandon(&mut self, _: f64, _: f64) {
        self.law.fail();
        self.in_flight -= 1.0;
    }

    fn refresh(&mut self, now: f64) {
        self.law.refresh(now);
    }
}

/// One limit for each phase.
#[derive(Clone, Copy)]
pub struct Fixed {
    pub phase: f64,
    pub limits: [f64; PHASES],
}

impl Law for Fixed {
    fn limit(&self, now: f64) -> f64 {
        self.limits[((now / self.phase) as usize).min(PHASES - 1)]
    }
}

/// Once a deadline: a tenth less if a request was late or failed, and otherwise one more.
pub struct Aimd {
    limit: f64,
    missed: bool,
    due: f64,
}

impl Default for Aimd {
    fn default() -> Self {
        Self { limit: 20.0, missed: false, due: DEADLINE }
    }
}

impl Law for Aimd {
    fn limit(&self, _: f64) -> f64 {
        self.limit
    }

    fn sample(&mut self, admitted_at: f64, now: f64, _: f64) {
        self.missed |= now - admitted_at > DEADLINE;
    }

    fn fail(&mut self) {
        self.missed = true;
    }

    fn refresh(&mut self, now: f64) {
        if now >= self.due {
            self.limit = if self.missed { (0.9 * self.limit).max(1.0) } else { self.limit + 1.0 };
            (self.missed, self.due) = (false, self.due + DEADLINE);
        }
    }
}

/// Vegas, from Netflix's concurrency-limits, on the mean response of each refresh with ten samples.
/// It measures the least response anew after 30 times its limit of such windows.
pub struct Vegas {
    limit: f64,
    least_response: f64,
    windows: f64,
    /// The sum of the responses, their count, and the most in flight.
    window: [f64; 3],
}

impl Default for Vegas {
    fn default() -> Self {
        Self { limit: 20.0, least_response: f64::INFINITY, windows: 0.0, window: [0.0; 3] }
    }
}

impl Law for Vegas {
    fn limit(&self, _: f64) -> f64 {
        self.limit
    }

    fn sample(&mut self, admitted_at: f64, now: f64, in_flight: f64) {
        let [sum, count, most] = self.window;
        self.window = [sum + now - admitted_at, count + 1.0, most.max(in_flight)];
    }

    fn refresh(&mut self, _: f64) {
        if self.window[1] < 10.0 {
            return;
        }
        let [sum, count, in_flight] = std::mem::take(&mut self.window);
        self.windows += 1.0;
        if self.windows > 30.0 * self.limit {
            (self.windows, self.least_response) = (0.0, f64::INFINITY);
        }
        self.least_response = self.least_response.min(sum / count);
        let queue = self.limit * (1.0 - self.least_response / (sum / count));
        let unit = self.limit.log10().max(1.0);
        let change = match queue / unit {
            _ if 2.0 * in_flight < self.limit => 0.0,
            ..=1.0 => 6.0,
            ..3.0 => 1.0,
            ..=6.0 => 0.0,
            _ => -1.0,
        };
        self.limit = (self.limit + change * unit).clamp(1.0, 1000.0);
    }
}

/// Gradient2, from the same library.
pub struct Gradient2 {
    limit: f64,
    long_response: f64,
    samples: f64,
}

impl Default for Gradient2 {
    fn default() -> Self {
        Self { limit: 20.0, long_response: 0.0, samples: 0.0 }
    }
}

impl Law for Gradient2 {
    fn limit(&self, _: f64) -> f64 {
        self.limit
    }

    fn sample(&mut self, admitted_at: f64, now: f64, in_flight: f64) {
        let response = now - admitted_at;
        self.samples = (self.samples + 1.0).min(600.0);
        self.long_response += (response - self.long_response) / self.samples;
        if in_flight >= self.limit / 2.0 {
            let gradient = (1.5 * self.long_response / response).clamp(0.5, 1.0);
            self.limit =
                (0.8 * self.limit + 0.2 * (gradient * self.limit + 4.0)).clamp(20.0, 200.0);
        }
    }
}

/// Envoy's adaptive concurrency filter. It samples at each refresh, and probes every 60 deadlines.
#[derive(Default)]
pub struct Envoy {
    limit: f64,
    least_response: f64,
    /// When the probe under way began, or the next one begins.
    probe: f64,
    responses: Vec<f64>,
}

impl Envoy {
    fn take_median(&mut self) -> f64 {
        let middle = self.responses.len() / 2;
        let median = *self.responses.select_nth_unstable_by(middle, f64::total_cmp).1;
        self.responses.clear();
        median
    }
}

impl Law for Envoy {
    fn limit(&self, now: f64) -> f64 {
        if now >= self.probe { 3.0 } else { self.limit.max(3.0) }
    }

    fn sample(&mut self, admitted_at: f64, now: f64, _: f64) {
        if now < self.probe || admitted_at >= self.probe {
            self.responses.push(now - admitted_at);
        } else {
            self.responses.clear();
        }
        if admitted_at >= self.probe && self.responses.len() >= 50 {
            self.least_response = self.take_median();
            self.probe = now + 60.0 * DEADLINE;
        }
    }

    fn refresh(&mut self, now: f64) {
        if now < self.probe && !self.responses.is_empty() {
            let gradient = (1.25 * self.least_response / self.take_median()).clamp(0.5, 2.0);
            let scaled = gradient * self.limit.max(3.0);
            self.limit = (scaled + scaled.sqrt()).min(1000.0);
        }
    }
}
