//! The measures of one run.

use super::task::{Fate, Outcome};
use crate::error::{Error, ensure};
use core::ops::Range;

/// Sums up what the fates of a run say of a window of time. What comes before it is the warm-up.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Tally {
    window: Range<f64>,
    arrived: u64,
    turned_away: u64,
    waited: u64,
    abandoned: u64,
    wait: f64,
    response: f64,
    /// These three count what falls within the window, whenever the task arrived.
    served: u64,
    time_in_queue: f64,
    time_in_service: f64,
}

/// What a [`Tally`] saw, named as the models name it. A share or a mean of no tasks is 0.
///
/// A share or a mean of tasks is of those that arrived in the window. The throughput and the means
/// over time count what happened within it, to any task.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct TallyMetrics {
    /// The tasks that arrived in the window.
    pub arrived: u64,
    /// Those of them that were let in.
    pub admitted: u64,
    /// The share of arrivals that were rejected or blocked.
    pub p_block: f64,
    /// The share of arrivals that were let in and did not start at once.
    pub p_wait: f64,
    /// The share of arrivals that were let in and left unserved.
    pub p_abandon: f64,
    /// The mean number of tasks in the system.
    pub mean_in_system: f64,
    /// The mean number of tasks in line or in the orbit.
    pub mean_in_queue: f64,
    /// The mean time in line or in the orbit, of the tasks let in.
    pub mean_wait: f64,
    /// The mean time in the system, of the tasks let in.
    pub mean_response: f64,
    /// Tasks that left served, per unit of time.
    pub throughput: f64,
    /// The mean number of busy servers.
    pub mean_busy: f64,
}

impl Tally {
    /// An empty tally. The window is finite and not empty, and the traffic should last to its end.
    pub fn new(window: Range<f64>) -> Result<Self, Error> {
        let length = window.end - window.start;
        ensure(length > 0.0 && length.is_finite(), Error::Measurement)?;
        Ok(Self { window, ..Default::default() })
    }

    /// Counts what a fate says of the window. Give it every fate, those of the warm-up too.
    #[inline]
    pub fn record(&mut self, fate: Fate) {
        self.record_time(&fate);
        if !self.window.contains(&fate.task.arrival) {
            return;
        }
        self.arrived += 1;
        if matches!(fate.outcome, Outcome::Rejected | Outcome::Blocked) {
            self.turned_away += 1;
            return;
        }
        self.waited += u64::from(fate.start != Some(fate.task.arrival));
        self.abandoned += u64::from(fate.outcome != Outcome::Served);
        self.wait += fate.wait;
        self.response += fate.response();
    }

    /// Counts the part of a task's stay that lies within the window.
    #[inline]
    fn record_time(&mut self, &Fate { task, outcome, start, end, wait, .. }: &Fate) {
        let within =
            |from: f64, to: f64| (to.min(self.window.end) - from.max(self.window.start)).max(0.0);
        let start = start.unwrap_or(end);
        let (before, after) = (within(task.arrival, start), within(start, end));
        // A fate does not say when a fed-back task waited again, so that time is spread evenly.
        let waited_again = (wait - (start - task.arrival)).max(0.0);
        let again = if after > 0.0 { after * (waited_again / (end - start)).min(1.0) } else { 0.0 };
        self.time_in_queue += before + again;
        self.time_in_service += after - again;
        self.served += u64::from(outcome == Outcome::Served && self.window.contains(&end));
    }

    /// The measures so far.
    pub fn metrics(&self) -> TallyMetrics {
        let length = self.window.end - self.window.start;
        let admitted = self.arrived - self.turned_away;
        let share = |count: u64| count as f64 / self.arrived.max(1) as f64;
        TallyMetrics {
            arrived: self.arrived,
            admitted,
            p_block: share(self.turned_away),
            p_wait: share(self.waited),
            p_abandon: share(self.abandoned),
            mean_in_system: (self.time_in_queue + self.time_in_service) / length,
            mean_in_queue: self.time_in_queue / length,
            mean_wait: self.wait / admitted.max(1) as f64,
            mean_response: self.response / admitted.max(1) as f64,
            throughput: self.served as f64 / length,
            mean_busy: self.time_in_service / length,
        }
    }
}
