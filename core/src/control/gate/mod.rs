//! The admission gate. Events keep an integer ledger; a refresh reads it and sets the limit.

mod config;
mod estimate;
mod feedback;
mod ledger;
mod metrics;
mod plan;
mod policy;
#[cfg(feature = "defmt")]
mod trace;
mod window;

pub use config::GateConfig;
pub use metrics::GateMetrics;

use crate::error::{Error, ensure};
use config::Settings;
use ledger::Ledger;
use plan::Plan;

/// Admits as many requests as the backend can finish by a deadline, and learns how many that is.
///
/// A gate reads no clock, takes no lock and holds no pointer. Threads share one under their own
/// lock. No order of calls, and no value of time, makes it panic or exceed its `capacity`.
///
/// ```
/// use bdq::{Gate, GateConfig};
///
/// // Ticks are milliseconds here: 99% of the admitted requests are to end within 200.
/// let config = GateConfig { deadline: 200, on_time: 0.99, servers: 4, capacity: 500, ..Default::default() };
/// let mut gate = Gate::new(config)?;
/// if gate.admit(1000) {
///     gate.complete(1000, 1020);
/// }
/// gate.refresh(1050);
/// assert_eq!(gate.snapshot().completed, 1);
/// # Ok::<(), bdq::Error>(())
/// ```
// Every field is a number, so any bytes are a valid gate: the C ABI relies on that. The fields that
// `admit` reads come first, within the short offsets of a Cortex-M0.
#[derive(Clone, Debug)]
#[repr(C)]
pub struct Gate {
    settings: Settings,
    ledger: Ledger,
    plan: Plan,
}

impl Gate {
    /// Checks the config. Until its first refresh, the gate lets in twice `servers` and a few more.
    #[inline(always)]
    pub fn new(config: GateConfig) -> Result<Self, Error> {
        let settings = Settings::new(config)?;
        Ok(Self { settings, ledger: Ledger::default(), plan: Plan::cold(&settings) })
    }

    /// Whether to let in a request of the highest class. If so, end it with one call to
    /// [`complete`](Self::complete) or [`abandon`](Self::abandon). Constant time, integers only.
    // A Cortex-M4F shares one copy at no cost, by a tail call. A Cortex-M0 has none.
    #[cfg_attr(all(target_os = "none", target_abi = "eabihf"), inline(never))]
    #[cfg_attr(not(all(target_os = "none", target_abi = "eabihf")), inline(always))]
    #[must_use]
    pub fn admit(&mut self, now: u64) -> bool {
        let ledger = &mut self.ledger;
        let admitted = ledger.live() < self.plan.limit && ledger.in_flight < self.settings.capacity;
        if admitted {
            ledger.enter(&self.settings, now);
        } else {
            ledger.reject();
        }
        admitted
    }

    /// [`admit`](Self::admit) for a request of class `priority`. Class 0 is the highest and is shed
    /// last; any number past the last class means the last.
    #[inline(always)]
    #[must_use]
    pub fn admit_class(&mut self, priority: u32, now: u64) -> bool {
        let below = priority.min(self.settings.classes.wrapping_sub(1));
        let reserved = below.wrapping_mul(self.plan.class_step);
        if self.ledger.live() < self.plan.limit.saturating_sub(reserved).max(1) {
            return self.admit(now);
        }
        self.ledger.reject();
        false
    }

    /// Ends a request that the backend served. Constant time, integers only.
    /// With nothing in flight, it does nothing.
    #[inline(always)]
    pub fn complete(&mut self, admitted_at: u64, now: u64) {
        self.leave(admitted_at, now, true);
    }

    /// Ends a request that was not served: the client left, or the backend failed. It says nothing
    /// of the backend's speed, and counts as late if the deadline had passed.
    #[inline(always)]
    pub fn abandon(&mut self, admitted_at: u64, now: u64) {
        self.leave(admitted_at, now, false);
    }

    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn leave(&mut self, admitted_at: u64, now: u64, served: bool) {
        self.ledger.leave(&self.settings, admitted_at, now, served);
    }

    /// Learns from the events so far, and sets the limit. Call it about four times a deadline.
    /// Within an eighth of a deadline of the last one, it returns at once.
    pub fn refresh(&mut self, now: u64) {
        #[cfg(feature = "defmt")]
        let logged = trace::Logged::of(self);
        self.ledger.write_off(&self.settings, self.plan.patience);
        self.ledger.advance(&self.settings, now);
        self.plan.revise(&self.settings, &self.ledger);
        #[cfg(feature = "defmt")]
        logged.log_changes(self);
    }

    /// Takes over what a copy of this gate learned in a [`refresh`](Self::refresh), and keeps every
    /// event since the copy was made. So a lock, or a mask on interrupts, need cover only the copying
    /// and this call, both in constant time and integers only.
    ///
    /// ```
    /// # let config = bdq::GateConfig { deadline: 200, on_time: 0.99, servers: 4, capacity: 500, ..Default::default() };
    /// let gate = std::sync::Mutex::new(bdq::Gate::new(config)?);
    /// let mut copy = gate.lock().unwrap().clone();
    /// copy.refresh(50);
    /// gate.lock().unwrap().adopt(&copy)?;
    /// # Ok::<(), bdq::Error>(())
    /// ```
    pub fn adopt(&mut self, refreshed: &Self) -> Result<(), Error> {
        ensure(self.settings.same_as(&refreshed.settings), Error::NotACopy)?;
        self.ledger.write_off(&self.settings, self.plan.patience);
        self.ledger.catch_up(&self.settings, &refreshed.ledger);
        self.plan = refreshed.plan;
        // The copy has logged its own changes. But this gate's clock is later, so a write-off may be new.
        #[cfg(feature = "defmt")]
        trace::Logged::of(refreshed).log_changes(self);
        Ok(())
    }

    /// The gate's state and estimates, for monitoring.
    pub fn snapshot(&self) -> GateMetrics {
        GateMetrics::of(&self.settings, &self.ledger, &self.plan)
    }
}

/// Integers only, so it is cheap in an interrupt. A [`snapshot`](Gate::snapshot) has the rest.
#[cfg(feature = "defmt")]
impl defmt::Format for Gate {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(
            f,
            "Gate {{ limit: {=u32}, in_flight: {=u32}, lost: {=u32}, .. }}",
            self.plan.limit,
            self.ledger.in_flight,
            self.ledger.lost
        );
    }
}
