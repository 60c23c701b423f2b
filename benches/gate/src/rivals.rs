//! Other limiters. Gradient2 and Envoy's are re-enactments of their published laws with their
//! default settings, and not their code.

use crate::scenario::{DEADLINE, PHASES};
use bdq::sim::Admission;

/// A rule for how many requests may be in flight.
pub trait Law {
    fn limit(&self, now: f64) -> f64;
    fn sample(&mut self, _admitted_at: f64, _now: f64, _in_flight: f64) {}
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

/// Netflix's concurrency-limits.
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
