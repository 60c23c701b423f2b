//! The mean response that the limit aims at.

use super::idle::Idle;
use super::margin::Margin;
use super::throughput::Throughput;
use super::{max, sqrt, within};

/// The most of the deadline that the mean response may take: the first, or if that is more, the idle
/// response and the second's share of the rest. A distant backend that batches needs that much.
const MOST_TARGET: [f32; 2] = [0.6875, 0.40625];
/// The least. Under it, a few slow requests could fill the limit, which would then fall without end.
const LEAST_TARGET: f32 = 0.125;
/// A line that never drains adds no throughput, and is all late if the backend slows. So its target
/// shrinks by the first each deadline, to the second, but not below the third in idle responses.
const TRIM: [f32; 3] = [0.09375, 0.3125, 2.75];

/// In deadlines. The target is the larger of `wanted` and `floor`.
pub(super) struct Aim {
    /// What keeps late requests within their budget.
    pub wanted: f32,
    /// What keeps the backend at work.
    pub floor: f32,
    /// The deviation of a response over its mean.
    pub variation: f32,
}

impl Aim {
    /// With this many `deviations` of margin, for a line that has outlasted a burst by the time `stood`.
    #[inline(always)]
    pub(super) fn of(
        margin: &Margin,
        idle: &Idle,
        throughput: &Throughput,
        deviations: f32,
        stood: f32,
    ) -> Self {
        // A response scatters by its own service, and by the completions that it waits for.
        let (mean, variance) = margin.moments();
        let waiting = max(mean - idle.response, 0.0) * throughput.dispersion / throughput.value();
        let safe = mean / (mean + deviations * sqrt(variance + waiting));
        let shortest = max(TRIM[1], TRIM[2] * idle.response);
        let most = max(MOST_TARGET[0], MOST_TARGET[1] + (1.0 - MOST_TARGET[1]) * idle.response);
        let trimmed = within(most - TRIM[0] * stood, shortest, most);
        Self {
            wanted: margin.horizon * within(safe, LEAST_TARGET, trimmed),
            floor: idle.floor(margin.horizon),
            variation: sqrt(variance) / mean,
        }
    }
}
