//! The backend's speed and the traffic, learned from windows. Time is in deadlines.

use super::config::Settings;
use super::window::Window;
use crate::math::Float;

/// A sum of some quantity over a count of events.
#[derive(Clone, Copy, Debug, Default)]
struct Mean {
    sum: f32,
    count: f32,
}

impl Mean {
    /// Adds a sample, and lets the past count for at most `memory` events.
    #[inline(never)]
    fn add(&mut self, sum: f32, count: f32, memory: f32) {
        let keep = if self.count > memory { memory / self.count } else { 1.0 };
        *self = Self { sum: self.sum * keep + sum, count: self.count * keep + count };
    }

    #[inline(never)]
    fn value(self) -> f32 {
        self.sum / Float::max(self.count, 0.125)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    /// Busy time over completions. If `servers` is wrong, this is wrong in step with it while the
    /// backend is full, and their ratio is still the backend's true throughput.
    service: Mean,
    /// The run of windows that best suggests that service has become slower, or faster.
    suspects: [Mean; 2],
    /// Raises the bar for a change after each one, because a heavy tail makes false alarms.
    wariness: f32,
    /// The mean gap between two successive response times, over the service time: 1 if service is
    /// exponential and near 0 if it is constant. Neighbours wait alike, so the line cancels out.
    variation: Mean,
    arrivals: Mean,
    late: Mean,
}

impl Estimate {
    /// A service time of a quarter of the deadline, with the weight of half a sample.
    #[inline(always)]
    pub(super) fn cold() -> Self {
        Self {
            service: Mean { sum: 0.125, count: 0.5 },
            suspects: Default::default(),
            wariness: 0.0,
            variation: Mean { sum: 4.0, count: 4.0 },
            arrivals: Mean::default(),
            late: Mean::default(),
        }
    }

    pub(super) fn service_time(&self) -> f32 {
        Float::max(self.service.value(), 1e-12)
    }

    /// How many completions the service time rests on.
    pub(super) fn evidence(&self) -> f32 {
        Float::max(self.service.count, 1.0)
    }

    pub(super) fn variation(&self) -> f32 {
        Float::max(self.variation.value(), 0.15)
    }

    pub(super) fn arrival_rate(&self) -> f32 {
        self.arrivals.value()
    }

    pub(super) fn late_share(&self) -> f32 {
        self.late.value()
    }

    pub(super) fn learn(&mut self, window: &Window, settings: &Settings) {
        let servers = settings.servers as f32;
        let before = self.service_time();
        self.service.add(window.busy, window.completed, 1500.0 + 16.0 * servers);

        self.detect_change(window, servers, before);

        let jitter = Float::min(window.jitter / self.service_time(), 8.0 * window.completed);
        self.variation.add(jitter, window.completed, 1500.0);
        self.arrivals.add(
            window.offered,
            window.time,
            Float::max(24.0 / (self.arrival_rate() + 4.0), 0.5),
        );
        self.late.add(window.late, window.ended, 10.0 / settings.budget);
    }

    /// Page's cumulative sums, of how far completions fall short of the estimate or pass it.
    /// When one shows a change, the estimate starts again from the windows in that sum.
    fn detect_change(&mut self, window: &Window, servers: f32, service_time: f32) {
        let variation = Float::min(self.variation(), 1.0);
        // A larger backend gives more samples, so it looks for a smaller shift.
        let shift = Float::min(Float::max(4.0 * Float::sqrt(service_time / servers), 0.33), 0.7);
        // Servers that finish in step move a whole round of completions between two windows.
        let in_step = servers * (1.0 - variation);
        let alarm = (12.0 + self.wariness) * variation / shift + 2.0 + servers + 0.5 * in_step;
        self.wariness /= 1.0 + window.completed / 1000.0;
        let mut sign = -1.0;
        for suspect in &mut self.suspects {
            sign = -sign;
            suspect.add(window.busy, window.completed, f32::INFINITY);
            let expected = suspect.sum / service_time;
            let allowance = 0.25 * shift * variation * (expected + suspect.count);
            let score = sign * (expected - suspect.count) - allowance;
            if score > alarm {
                // These windows were picked for being extreme, so they get little weight.
                let count = Float::max(suspect.count + 1.0 + 0.25 * sign * in_step, 1.0);
                self.service = Mean { sum: suspect.sum + service_time, count };
                self.service.add(0.0, 0.0, 10.0 + 4.0 * servers);
                self.wariness += 2.0;
            }
            if !(score > 0.0 && score <= alarm) {
                *suspect = Mean::default();
            }
        }
    }
}
