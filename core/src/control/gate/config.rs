//! What the user tells a gate.

use crate::error::{Error, ensure};
use crate::limits::{MAX_CAPACITY, MAX_CLASSES, check_room};

/// The promise that a gate keeps, and what is known of its backend. Time is in the caller's ticks.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[repr(C)]
pub struct GateConfig {
    /// The longest time from admission to completion that counts as on time.
    pub deadline: u64,
    /// The share of admitted requests that must be on time, such as 0.99.
    pub on_time: f32,
    /// How many requests the backend serves at once, to within a factor of two.
    pub servers: u32,
    /// The most requests ever in flight; at least `servers`, or `BDQ_UNBOUNDED`.
    pub capacity: u32,
    /// The number of priority classes. 0 means 4.
    pub classes: u32,
    /// The width of the tick counter, if it wraps: 8 to 64. 0 means 64.
    pub clock_bits: u32,
    /// Room for later fields. Leave it zero, and do not name it.
    pub reserved: [u32; 9],
}

/// A config that has been checked, with its defaults filled in.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(super) struct Settings {
    pub deadline: u64,
    /// The largest tick.
    pub mask: u64,
    pub servers: u32,
    pub capacity: u32,
    pub classes: u32,
    /// The share that may be late.
    pub budget: f32,
}

impl Settings {
    #[inline(always)]
    pub(super) fn new(config: GateConfig) -> Result<Self, Error> {
        let GateConfig { deadline, on_time, servers, capacity, classes, clock_bits, reserved } =
            config;
        ensure(deadline > 0, Error::NoDeadline)?;
        ensure(on_time > 0.0 && on_time < 1.0, Error::OnTime)?;
        check_room(servers, capacity)?;
        ensure(classes <= MAX_CLASSES, Error::GateClasses)?;
        ensure(matches!(clock_bits, 0 | 8..=64), Error::ClockBits)?;
        ensure(reserved.iter().all(|&word| word == 0), Error::Reserved)?;
        let mask = u64::MAX >> (clock_bits.wrapping_neg() % 64);
        // The busy time of all the servers over a few hundred deadlines has to fit in 64 bits.
        let fits = deadline.checked_mul(servers.into()).is_some_and(|busy| busy <= 1 << 56);
        ensure(fits && deadline <= mask / 4, Error::DeadlineTooLong)?;
        Ok(Self {
            deadline,
            mask,
            servers,
            capacity: capacity.min(MAX_CAPACITY),
            classes: if classes == 0 { 4 } else { classes },
            budget: 1.0 - on_time,
        })
    }

    /// Equality, with no float arithmetic.
    #[inline(always)]
    pub(super) fn same_as(&self, other: &Self) -> bool {
        let key =
            |s: &Self| (s.deadline, s.mask, s.servers, s.capacity, s.classes, s.budget.to_bits());
        key(self) == key(other)
    }

    /// The ticks from `then` to `now`; `None` if the clock went backward.
    #[inline(always)]
    pub(super) fn between(&self, then: u64, now: u64) -> Option<u64> {
        let ticks = now.wrapping_sub(then) & self.mask;
        (ticks < ticks ^ self.mask).then_some(ticks)
    }

    /// The shortest time that a refresh learns from.
    #[inline(always)]
    pub(super) fn shortest_window(&self) -> u64 {
        self.deadline / 8
    }
}
