//! What goes into a simulation, and what comes out.

use crate::error::{Error, ensure};

/// One request.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Task {
    /// When it arrives: 0 or later, and no earlier than the task before it.
    pub arrival: f64,
    /// The time that it takes on a server of speed 1.
    pub work: f64,
    /// Its priority class. 0 is the highest.
    pub class: u32,
}

impl Task {
    /// Checks a task that is to arrive at `now` or later.
    #[inline]
    pub(super) fn checked(self, now: f64) -> Result<Self, Error> {
        ensure(self.arrival >= now && self.arrival.is_finite(), Error::TaskArrival)?;
        ensure(self.work >= 0.0 && self.work.is_finite(), Error::TaskWork)?;
        Ok(self)
    }
}

/// How a task left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Outcome {
    /// Its service ended.
    Served,
    /// The admission control turned it away.
    Rejected,
    /// It found no room.
    Blocked,
    /// It gave up waiting: it reneged, or timed out.
    Abandoned,
    /// A negative arrival took it from the orbit.
    Removed,
}

/// What became of a task.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Fate {
    /// The task as it came.
    pub task: Task,
    /// How it left.
    pub outcome: Outcome,
    /// When its first service began, if one did.
    pub start: Option<f64>,
    /// When it left.
    pub end: f64,
    /// All its time in line or in the orbit.
    pub wait: f64,
    /// The backend that it was dispatched to, if it was.
    pub backend: Option<usize>,
}

impl Fate {
    /// The time from its arrival to its end.
    #[inline]
    pub fn response(&self) -> f64 {
        self.end - self.task.arrival
    }

    /// The fate of a task that left as it came.
    #[inline]
    pub(super) fn turned_away(task: Task, outcome: Outcome) -> Self {
        Self { task, outcome, start: None, end: task.arrival, wait: 0.0, backend: None }
    }
}
