//! What the user tells a gate.

use super::clock::Scale;
use crate::error::{Error, ensure};
use crate::limits::{MAX_CAPACITY, MAX_CLASSES, UNBOUNDED, check_room};
use crate::math::Float;
use crate::math::hint::rarely;

/// The promise that a gate keeps, and what is known of its backend. Time is in the caller's ticks.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[repr(C)]
pub struct GateConfig {
    /// The longest time from admission to completion that counts as on time.
    pub deadline: u64,
    /// The share of admitted requests that must be on time. 0 means 0.99.
    pub on_time: f32,
    /// A hint of how many requests the backend serves at once, which speeds up the start. 0 means unknown.
    pub servers: u32,
    /// The most requests ever in flight; at least `servers`. 0 or `BDQ_UNBOUNDED` means no ceiling.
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
    pub scale: Scale,
    pub deadline: u64,
    /// The largest tick.
    pub mask: u64,
    pub capacity: u32,
    pub servers: u32,
    /// The share that may be late.
    pub budget: f32,
    pub classes: u32,
}

impl Settings {
    #[inline(always)]
    pub(super) fn new(config: GateConfig) -> Result<Self, Error> {
        let GateConfig { deadline, on_time, servers, capacity, classes, clock_bits, reserved } =
            config;
        ensure(deadline > 0, Error::NoDeadline)?;
        let on_time = if on_time.to_bits() == 0 { 0.99 } else { on_time };
        let capacity = if capacity == 0 { UNBOUNDED } else { capacity };
        ensure(on_time.is_under(1.0), Error::OnTime)?;
        check_room(servers.max(1), capacity)?;
        ensure(classes <= MAX_CLASSES, Error::GateClasses)?;
        ensure(matches!(clock_bits, 0 | 8..=64), Error::ClockBits)?;
        let mask = u64::MAX >> (clock_bits.wrapping_neg() % 64);
        ensure(reserved.iter().all(|&word| word == 0), Error::Reserved)?;
        ensure(deadline <= 1 << 56 && deadline << 2 <= mask, Error::DeadlineTooLong)?;
        Ok(Self {
            scale: Scale::new(deadline, mask),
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

    /// Whether a request took longer than the deadline, to the tick.
    #[inline(always)]
    pub(super) fn is_late(&self, admitted_at: u64, now: u64) -> bool {
        let ticks = now.wrapping_sub(admitted_at) & self.mask;
        ticks > self.deadline && {
            rarely();
            ticks <= self.mask / 2
        }
    }
}
