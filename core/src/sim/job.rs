//! A task between its arrival and its fate.

use super::task::{Fate, Outcome, Task};

/// A task that is in the system.
#[derive(Clone, Copy, Debug)]
pub(super) struct Job {
    pub task: Task,
    /// When its present stretch of waiting began.
    pub joined: f64,
    /// Its earlier stretches.
    pub wait: f64,
    /// When its first service began; infinite until then.
    pub start: f64,
}

impl Job {
    #[inline]
    pub(super) fn new(task: Task) -> Self {
        Self { task, joined: task.arrival, wait: 0.0, start: f64::INFINITY }
    }

    /// Ends a stretch of waiting.
    #[inline]
    pub(super) fn waited_until(self, now: f64) -> Self {
        Self { joined: now, wait: self.wait + (now - self.joined), ..self }
    }

    #[inline]
    pub(super) fn fate(self, outcome: Outcome, end: f64) -> Fate {
        let start = self.start.is_finite().then_some(self.start);
        Fate { task: self.task, outcome, start, end, wait: self.wait, backend: None }
    }
}
