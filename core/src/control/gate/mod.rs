//! The admission gate. Events keep an integer ledger; a refresh reads it and sets the limit.

mod aim;
mod clock;
mod config;
mod growth;
mod idle;
mod law;
mod ledger;
mod margin;
mod metrics;
mod plan;
mod probe;
mod stragglers;
mod throughput;
#[cfg(feature = "defmt")]
mod trace;
mod window;

pub use config::GateConfig;
pub use metrics::GateMetrics;

use crate::error::{Error, ensure};
use crate::math::Float;
use crate::math::hint::inline_on_hosts;
use config::Settings;
use ledger::{Ledger, Total};
use plan::Plan;

/// The requests that a quick estimate rests on, for an error of about a sixth.
const SAMPLE: f32 = 32.0;
/// A change worth acting on, and one too small to do harm: the depth of a dip, the line above an idle
/// backend, the shift that counts as a new speed, and how close to the deadline is nearly late.
const SLACK: f32 = 0.25;
/// A share that stands for nearly all.
const MOSTLY: f32 = 0.8125;
/// A gate that turns away this share is under full pressure.
const SHEDDING: f32 = 0.1875;
/// Responses that vary by less than this share of their mean are steady.
const STEADY: f32 = 0.484375;
/// An estimate must be this far from another to count as different.
const STANDARD_ERRORS: f32 = 2.0;

// The law is made of these four. As calls they take a chip half the flash, and a refresh is rare.
#[inline(never)]
fn min(a: f32, b: f32) -> f32 {
    Float::min(a, b)
}

#[inline(never)]
fn max(a: f32, b: f32) -> f32 {
    Float::max(a, b)
}

#[inline(never)]
fn sqrt(x: f32) -> f32 {
    Float::sqrt(x)
}

/// For a sum or an estimate that is never negative. A chip tests the bits in less flash than it compares.
#[inline(always)]
fn is_zero(x: f32) -> bool {
    x.to_bits() == 0
}

/// `x`, held between `low` and `high`. If they cross, `high` wins.
#[inline(never)]
fn within(x: f32, low: f32, high: f32) -> f32 {
    min(max(x, low), high)
}

/// Admits as many requests as the backend can finish by a deadline, and learns how many that is.
///
/// A gate reads no clock, takes no lock and holds no pointer. Give each thread one of its own, or
/// share one under a lock, as the `bdq-sync` crate does. No order of calls, and no value of time, makes it panic or exceed its `capacity`.
///
/// ```
/// use bdq::{Gate, GateConfig};
///
/// // Ticks are milliseconds here: 99% of the admitted requests are to end within 200.
/// let config = GateConfig { deadline: 200, ..Default::default() };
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
    /// Checks the config. Until it has evidence, the gate lets in twice `servers` and 6 more.
    #[inline(always)]
    pub fn new(config: GateConfig) -> Result<Self, Error> {
        let settings = Settings::new(config)?;
        let mut gate = Self { settings, ledger: Ledger::new(), plan: Plan::default() };
        gate.plan.start(&settings);
        Ok(gate)
    }

    /// Whether to let in a request of the highest class. If so, end it with one call to
    /// [`complete`](Self::complete) or [`abandon`](Self::abandon). Constant time, integers only.
    #[inline(always)]
    #[must_use]
    pub fn admit(&mut self, now: u64) -> bool {
        self.admit_class(0, now)
    }

    inline_on_hosts! {
        /// [`admit`](Self::admit) for a request of class `priority`. Class 0 is the highest and is shed
        /// last; any number past the last class means the last.
        #[must_use]
        pub fn admit_class(&mut self, priority: u32, now: u64) -> bool {
            let Self { settings: Settings { capacity, classes, .. }, ledger, plan } = self;
            let reserved = priority.min(classes.wrapping_sub(1)).wrapping_mul(plan.class_step);
            let limit = if plan.limit > reserved { plan.limit - reserved } else { 1 };
            let admitted = ledger.live < limit && ledger.in_flight < *capacity;
            if admitted {
                let age = self.advance(self.settings.scale.grains(now));
                self.ledger.enter(age);
            } else {
                ledger.count(Total::Rejected);
            }
            admitted
        }
    }

    /// Ends a request that the backend served. Constant time, integers only.
    /// A call that matches no request in flight is counted as `unmatched`.
    #[inline(always)]
    pub fn complete(&mut self, admitted_at: u64, now: u64) {
        self.leave(true, admitted_at, now);
    }

    /// Ends a request that was not served: the client left, or the backend failed. It counts as late
    /// if the deadline had passed. If it waited longer than served requests do, the gate takes it for a timeout.
    #[inline(always)]
    pub fn abandon(&mut self, admitted_at: u64, now: u64) {
        self.leave(false, admitted_at, now);
    }

    inline_on_hosts! {
        fn leave(&mut self, is_served: bool, admitted_at: u64, now: u64) {
            let behind = self.advance(self.settings.scale.grains(now));
            let Self { settings, ledger, plan: Plan { marks, .. } } = self;
            let scale = &settings.scale;
            let age = ledger.age(scale, scale.grains(admitted_at)).unwrap_or(0);
            if ledger.leave(age, marks.patience) {
                let is_late = settings.is_late(admitted_at, now);
                ledger.record(marks, age.saturating_sub(behind), scale.deadline, is_served, is_late);
            }
        }
    }

    /// Learns from the events so far, and sets the limit. Call it about every quarter of a deadline.
    /// Within an eighth of a deadline of the last one, it returns at once.
    #[inline(never)]
    pub fn refresh(&mut self, now: u64) {
        #[cfg(feature = "defmt")]
        let logged = trace::Logged::of(self);
        self.plan.behind = self.set_clock(self.settings.scale.grains(now), self.plan.behind);
        self.plan.revise(&self.settings, &self.ledger);
        self.follow_plan();
        #[cfg(feature = "defmt")]
        logged.log_changes(self);
    }

    /// Takes over what a copy of this gate learned in a [`refresh`](Self::refresh), and keeps every
    /// event since the copy was made. So a lock, or a mask on interrupts, need cover only the copying
    /// and this call, both in constant time and integers only.
    ///
    /// ```
    /// # let config = bdq::GateConfig { deadline: 200, ..Default::default() };
    /// let gate = std::sync::Mutex::new(bdq::Gate::new(config)?);
    /// let mut copy = gate.lock().unwrap().clone();
    /// copy.refresh(50);
    /// gate.lock().unwrap().adopt(&copy)?;
    /// # Ok::<(), bdq::Error>(())
    /// ```
    pub fn adopt(&mut self, refreshed: &Self) -> Result<(), Error> {
        ensure(self.settings.same_as(&refreshed.settings), Error::NotACopy)?;
        // The copy's time is behind this gate's by right, and is taken only if its clock was set back.
        let time = refreshed.ledger.latest;
        if refreshed.plan.behind > 1
            || refreshed.ledger.age(&self.settings.scale, self.ledger.latest).is_some()
        {
            self.set_clock(time, 1);
        }
        self.plan = refreshed.plan;
        self.follow_plan();
        // The copy has logged its own changes. But this gate's clock is later, so a write-off may be new.
        #[cfg(feature = "defmt")]
        trace::Logged::of(refreshed).log_changes(self);
        Ok(())
    }

    inline_on_hosts! {
        fn advance(&mut self, now: u32) -> u32 {
            self.ledger.advance(&self.settings.scale, now)
        }
    }

    /// One time far behind is a slip, and two in a row are a clock that was set back. Takes and
    /// gives how many there have been.
    #[inline(always)]
    fn set_clock(&mut self, now: u32, behind: u32) -> u32 {
        if self.advance(now) <= self.settings.scale.moment() {
            return 0;
        } else if behind > 0 {
            self.ledger.latest = now;
        }
        behind.wrapping_add(1)
    }

    #[inline(never)]
    fn follow_plan(&mut self) {
        self.ledger.servers = self.plan.servers;
        self.ledger.write_off(self.plan.marks.patience);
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
