//! Dips the limit while the gate is shedding, to see whether its last places buy any throughput.
//!
//! A cycle is 16 beats, and the second half of it is the dip. A beat is about a quarter of a deadline,
//! or a whole one before a slow and steady backend. The beats come from the caller's clock, so gates
//! that share one dip together and see their joint effect.

use super::throughput::Rate;
use super::window::Window;
use super::{SLACK, max, min, within};
use crate::math::Float;
use core::mem::{replace, take};

/// The beats at the start of each half in which the backend is still settling.
const SETTLING: u16 = 3;
/// The knee moves by this multiple of the relative gain in throughput, and within `STEPS`.
const GAIN: f32 = 2.5;
const STEPS: [f32; 2] = [0.6875, 1.4375];
/// A cycle with this many completions gets half of that gain.
const EVIDENCE: f32 = 640.0;
/// A gate with late requests has less to lose, so its evidence counts for more: by this times their share.
const URGENCY: f32 = 29.0;
/// The knee rises by this share in each cycle, so that it is forgotten unless dips confirm it.
const DRIFT: f32 = 0.03125;
/// In each cycle that requests are turned away while nothing waits, it rises by this share more.
const RELEASE: f32 = 0.125;
/// A gain that is taken for granted, so that noise alone does not hold a limit down.
const GRANTED: f32 = 0.0234375;
/// Where the last places hide a line or make requests late, they must buy this gain. Places that make no line buy 0.29.
const PRICE: f32 = 0.125;

/// What the law sees when a window closes.
pub(super) struct Signs {
    pub beat: u16,
    /// The limit that the deadline allows.
    pub allowed: f32,
    pub is_shedding: bool,
    /// Whether requests seem to wait, or are late though they seem not to.
    pub is_in_doubt: bool,
    /// Whether far more requests are in flight than their responses explain.
    pub hides_a_line: bool,
    /// Whether waiting makes requests late, at a backend that may yet meet the deadline.
    pub is_too_long: bool,
    /// Whether requests are turned away though nothing waits.
    pub is_starved: bool,
    /// The share that is late.
    pub missed: f32,
}

#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(super) struct Probe {
    /// The number in flight past which throughput falls.
    knee: f32,
    /// How sure the gate is that there is no knee below its limit, from 0 to 1.
    pub sureness: f32,
    halves: [Rate; 2],
    /// The beat of the last refresh.
    beat: u16,
    /// 1 in a cycle with a dip.
    is_dipping: u8,
    /// Not 0 if the first half of the cycle ended with a line that was hidden or too long. The dip drains such a line.
    was_costly: u8,
}

impl Probe {
    #[inline(always)]
    pub(super) fn start(&mut self) {
        (self.knee, self.sureness) = (f32::INFINITY, 0.5 * SLACK);
    }

    /// A backend that slows may have begun to thrash, so earlier dips count for less.
    #[inline(always)]
    pub(super) fn allow_for_slowdown(&mut self) {
        self.sureness *= 0.5;
    }

    /// A line that is let in before a lull keeps the backend at work through it. No dip shows that gain,
    /// since dips compare the work done while it is busy.
    #[inline(always)]
    pub(super) fn allow_for_lull(&mut self) {
        self.knee *= 1.0 + DRIFT;
    }

    /// Whether this `limit` is at the knee, or dips below it.
    #[inline(never)]
    pub(super) fn holds(&self, limit: f32) -> bool {
        self.knee < (1.0 + 2.0 * SLACK) * limit
    }

    /// Learns from the window, and gives the limit: the allowed one, held to the knee and dipped.
    #[inline(always)]
    pub(super) fn limit(&mut self, window: &Window, signs: &Signs) -> f32 {
        let (last, sample) = (replace(&mut self.beat, signs.beat), &window.sample);
        if last & 8 == 0 {
            self.was_costly = (signs.hides_a_line | signs.is_too_long).into();
        }
        if last & 7 >= SETTLING {
            // A late answer is worth little, but if all are late, more of them is still better.
            let worth = max(sample.served() - (1.0 - SLACK) * sample.missed(), 0.0);
            self.halves[usize::from(last >> 3 & 1)].add(f32::INFINITY, worth, window.busy);
        }
        if last >> 4 != signs.beat >> 4 {
            self.end_cycle(signs, sample.rejected() > 0.0);
        }
        let limit = min(self.knee, signs.allowed);
        // A limit of 1 cannot dip, so chance alone would move its knee.
        self.is_dipping &= u8::from(signs.is_shedding & !limit.is_under(2.0));
        // `is_dipping` is 0 or 1, so it picks out the bit that marks the second half.
        let is_in_dip = (signs.beat >> 3) as u8 & self.is_dipping != 0;
        if is_in_dip { (1.0 - SLACK) * limit } else { limit }
    }

    #[inline(always)]
    fn end_cycle(&mut self, signs: &Signs, is_rejecting: bool) {
        let [high, low] = take(&mut self.halves);
        if self.is_dipping != 0 && high.served * low.served > 0.0 {
            let (count, high, low) = (high.served + low.served, high.value(), low.value());
            let gain = 2.0 * (high - low) / (high + low);
            let price = if self.was_costly != 0 { PRICE } else { -GRANTED };
            let evidence = count * (1.0 + URGENCY * signs.missed);
            let step = DRIFT + GAIN * (gain - price) * evidence / (evidence + EVIDENCE);
            self.move_knee(step, signs.allowed);
        } else if self.knee < signs.allowed && is_rejecting {
            // A knee that was found in a stall may be far too low, so its rise gathers speed.
            self.sureness =
                if signs.is_starved { min(self.sureness + RELEASE, 1.0) } else { DRIFT };
            self.knee += self.knee * self.sureness;
        }
        // The surer the answer, the rarer the dip: down to one cycle in 8.
        let rarity = (u32::from(signs.beat >> 4) | 8).trailing_zeros();
        let is_due = rarity >= (self.sureness * 3.75).to_u32();
        self.is_dipping = (is_due && (signs.is_in_doubt | signs.hides_a_line)).into();
    }

    #[inline(always)]
    fn move_knee(&mut self, step: f32, allowed: f32) {
        let (factor, is_held) = (within(1.0 + step, STEPS[0], STEPS[1]), self.knee < allowed);
        let share = factor * if is_held { self.knee / allowed } else { 1.0 + self.sureness };
        if share < 1.0 {
            self.knee = share * allowed;
        } else if is_held {
            self.knee = f32::INFINITY;
        } else {
            // A knee just above the limit stops its growth, so that too must give way.
            self.knee *= max(factor, 1.0);
        }
        self.sureness = within(share - 1.0, 0.0, 1.0);
    }
}

#[cfg(test)]
mod tests {
    use super::{Probe, Rate, Signs};

    #[test]
    fn a_knee_just_above_the_limit_gives_way_once_dips_cost_throughput() {
        let limit = 12.0;
        let mut probe = Probe { knee: 14.0, ..Default::default() };
        let signs = Signs {
            beat: 0,
            allowed: limit,
            is_shedding: true,
            is_in_doubt: true,
            hides_a_line: false,
            is_too_long: false,
            is_starved: true,
            missed: 0.0,
        };
        assert!(probe.holds(limit));
        for _ in 0..3 {
            // With a server for every request, a quarter fewer places finish a quarter fewer requests.
            probe.halves = [400.0, 300.0].map(|served| Rate { served, busy: 1.0 });
            probe.is_dipping = 1;
            probe.end_cycle(&signs, true);
        }
        assert!(!probe.holds(limit), "{probe:?}");
    }
}
