//! The caller's ticks as *grains*: a power of two of them, about 2,000 to a deadline. Grains fit in
//! 32 bits, which keeps an event cheap on a small chip.

use crate::math::hint::inline_on_hosts;

/// A time that seems further behind than this is a leap forward, as after a long sleep.
const FARTHEST_BEHIND: u32 = (1 << 22) - 1;
/// A deadline is within a third of 2 to this power, in grains.
const DEADLINE_BITS: u32 = 11;

/// How ticks turn into grains.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(super) struct Scale {
    /// One of these shifts is 0.
    down: u32,
    up: u32,
    /// The largest count of grains.
    mask: u32,
    pub deadline: u32,
}

impl Scale {
    /// For a deadline of at most 2^56 ticks, and a clock whose largest tick is `mask`.
    #[inline(always)]
    pub(super) fn new(deadline: u64, mask: u64) -> Self {
        let bits = (deadline + deadline / 2).checked_ilog2().unwrap_or(0);
        let down = bits.saturating_sub(DEADLINE_BITS);
        let up = down + DEADLINE_BITS - bits;
        let scale = Self { down, up, mask: 0, deadline: 0 };
        Self { mask: scale.grains(mask), deadline: scale.grains(deadline), ..scale }
    }

    inline_on_hosts! {
        pub(super) fn grains(&self, ticks: u64) -> u32 {
            // A shift by under 32 needs no library routine on a chip.
            let ticks = if self.down < 32 { ticks } else { ticks >> 32 };
            ((ticks >> (self.down % 32)) as u32).wrapping_shl(self.up)
        }
    }

    /// At least 1.
    #[inline(always)]
    pub(super) fn ticks(&self, grains: u32) -> u64 {
        u64::from(grains.wrapping_shr(self.up).max(1)).wrapping_shl(self.down)
    }

    /// The ticks in a deadline, as the grains count it.
    #[inline(always)]
    pub(super) fn deadline_ticks(&self) -> f32 {
        let power = 127_u32.wrapping_add(self.down).wrapping_sub(self.up);
        self.deadline as f32 * f32::from_bits(power << 23)
    }

    #[inline(always)]
    pub(super) fn since(&self, then: u32, now: u32) -> u32 {
        now.wrapping_sub(then) & self.mask
    }

    /// A time that seems this far ahead of another, or further, is behind it.
    #[inline(always)]
    pub(super) fn farthest_ahead(&self) -> u32 {
        self.mask - ((self.mask / 2) & FARTHEST_BEHIND)
    }

    /// The shortest time that a refresh learns from, and the most that threads are out of step by.
    #[inline(always)]
    pub(super) fn moment(&self) -> u32 {
        self.deadline / 8
    }
}

/// The quarters of a deadline that the caller's clock has counted, or the whole ones if `is_slow`.
#[inline(always)]
pub(super) fn beat(grains: u32, is_slow: bool) -> u16 {
    (grains >> if is_slow { DEADLINE_BITS } else { DEADLINE_BITS - 2 }) as u16
}
