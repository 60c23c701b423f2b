//! The work clock: how much work a server that was always busy would have done by now.
//! Services are due by this clock, so a change of speed moves none of them.

use crate::error::{Error, ensure};
use crate::math::Float;

pub(super) struct WorkClock<'a> {
    /// The time of the last change of speed, and the reading then.
    since: f64,
    reading: f64,
    speed: f64,
    changes: &'a [(f64, f64)],
}

impl<'a> WorkClock<'a> {
    pub(super) fn new(changes: &'a [(f64, f64)]) -> Result<Self, Error> {
        let valid = changes.iter().all(|(at, speed)| at.is_nonnegative() && speed.is_nonnegative())
            && changes.is_sorted_by_key(|&(at, _)| at)
            && changes.last().is_none_or(|&(_, speed)| speed > 0.0);
        ensure(valid, Error::Speeds)?;
        Ok(Self { since: 0.0, reading: 0.0, speed: 1.0, changes })
    }

    #[inline]
    pub(super) fn read(&self, now: f64) -> f64 {
        self.reading + (now - self.since) * self.speed
    }

    /// When it will show `reading`, if the speed holds.
    #[inline]
    pub(super) fn time_of(&self, reading: f64) -> f64 {
        let left = reading - self.reading;
        if left > 0.0 { self.since + left / self.speed } else { self.since }
    }

    #[inline]
    pub(super) fn next_change(&self) -> f64 {
        self.changes.first().map_or(f64::INFINITY, |&(at, _)| at)
    }

    pub(super) fn change(&mut self) {
        if let [(since, speed), changes @ ..] = self.changes {
            *self = Self { since: *since, reading: self.read(*since), speed: speed.abs(), changes };
        }
    }
}
