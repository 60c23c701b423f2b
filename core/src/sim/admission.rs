//! What stands before the servers and turns tasks away.

use crate::control::Gate;

/// A limiter under test. Each admitted task gets one call to `complete` or `abandon`, and `now`
/// never steps back.
pub trait Admission {
    /// Whether to let in a task of this class.
    fn admit(&mut self, class: u32, now: f64) -> bool;

    /// An admitted task was served.
    fn complete(&mut self, admitted_at: f64, now: f64);

    /// An admitted task left unserved.
    fn abandon(&mut self, admitted_at: f64, now: f64);

    /// Called every [`refresh_every`](super::Pool::refresh_every).
    fn refresh(&mut self, _now: f64) {}
}

/// No admission control.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct AdmitAll;

impl Admission for AdmitAll {
    #[inline]
    fn admit(&mut self, _: u32, _: f64) -> bool {
        true
    }

    #[inline]
    fn complete(&mut self, _: f64, _: f64) {}

    #[inline]
    fn abandon(&mut self, _: f64, _: f64) {}
}

/// The simulation's unit of time is the gate's tick, and times are rounded down to whole ticks.
impl Admission for Gate {
    #[inline]
    fn admit(&mut self, class: u32, now: f64) -> bool {
        self.admit_class(class, now as u64)
    }

    #[inline]
    fn complete(&mut self, admitted_at: f64, now: f64) {
        Gate::complete(self, admitted_at as u64, now as u64);
    }

    #[inline]
    fn abandon(&mut self, admitted_at: f64, now: f64) {
        Gate::abandon(self, admitted_at as u64, now as u64);
    }

    #[inline]
    fn refresh(&mut self, now: f64) {
        Gate::refresh(self, now as u64);
    }
}
