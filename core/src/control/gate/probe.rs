//! Dips the limit while the gate is shedding, to see whether its last places buy any throughput.
//!
//! A cycle is 16 beats of about a quarter of a deadline, and the second half of it is the dip. The
//! beats come from the caller's clock, so gates that share one dip together and see their joint effect.

use super::throughput::Rate;
use super::window::Window;
use super::{SLACK, STANDARD_ERRORS, sqrt, within};
use crate::math::Float;

/// The beats at the start of each half in which the backend is still settling.
const SETTLING: u16 = 3;
/// The knee moves by this multiple of the relative gain in throughput, and by at most three eighths.
const GAIN: f32 = 3.5;
/// A cycle with this many completions gets half of that gain.
const EVIDENCE: f32 = 300.0;
/// A gain that is taken for granted, so that noise alone does not hold a limit down.
const DRIFT: f32 = 0.015;

/// What the law sees when a window closes.
pub(super) struct Signs {
    pub beat: u16,
    /// The limit that the deadline allows.
    pub allowed: f32,
    pub dispersion: f32,
    /// Whether a line has stood for a while, and requests are being turned away.
    pub may_dip: bool,
    /// Whether requests seem to wait, and whether they are late though they seem not to.
    pub has_line: bool,
    pub is_late: bool,
}

#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(super) struct Probe {
    /// The number in flight past which throughput falls.
    pub knee: f32,
    /// How sure the gate is that there is no knee below its limit, from 0 to 1.
    sureness: f32,
    halves: [Rate; 2],
    /// The beat of the last refresh.
    beat: u16,
    /// Not 0 in a cycle with a dip.
    is_dipping: u16,
}

impl Probe {
    #[inline(always)]
    pub(super) fn start(&mut self) {
        (self.knee, self.sureness) = (f32::MAX, 0.5 * SLACK);
    }

    /// The factor on the limit now.
    #[inline(always)]
    pub(super) fn dip(&self) -> f32 {
        if self.is_dipping != 0 && self.beat & 8 != 0 { 1.0 - SLACK } else { 1.0 }
    }

    /// Gives true if a dip showed a line before a backend that seemed to have none.
    #[inline(always)]
    pub(super) fn learn(&mut self, window: &Window, signs: &Signs) -> bool {
        let (last, sample) = (core::mem::replace(&mut self.beat, signs.beat), &window.sample);
        if last & 7 >= SETTLING {
            self.halves[usize::from(last >> 3 & 1)].add(f32::MAX, sample.served(), window.busy);
        }
        self.is_dipping &= u16::from(signs.may_dip);
        if last >> 4 == signs.beat >> 4 {
            return false;
        }
        let ([high, low], is_held) = (core::mem::take(&mut self.halves), self.knee < signs.allowed);
        let mut was_waiting = false;
        if self.is_dipping != 0 && high.served * low.served > 0.0 {
            let (count, high, low) = (high.served + low.served, high.value(), low.value());
            let gain = 2.0 * (high - low) / (high + low);
            let step = GAIN * (gain + DRIFT) * count / (count + EVIDENCE);
            self.move_knee(step, signs.allowed);
            let error = STANDARD_ERRORS * sqrt(4.0 * signs.dispersion / count);
            was_waiting = signs.is_late && gain + error < 0.5 * SLACK;
        } else if is_held && sample.rejected() > 0.0 {
            // A burst that finds no standing line is better served than shed.
            self.knee *= 1.0 + if signs.may_dip { GAIN * DRIFT } else { 0.5 * SLACK };
        }
        // The surer the answer, the rarer the dip: down to one cycle in 16.
        let rarity = (u32::from(signs.beat >> 4) | 16).trailing_zeros();
        let is_due = rarity >= (self.sureness * if signs.is_late { 2.5 } else { 4.5 }).to_u32();
        self.is_dipping = (signs.may_dip && (signs.has_line || signs.is_late) && is_due).into();
        was_waiting
    }

    #[inline(always)]
    fn move_knee(&mut self, step: f32, allowed: f32) {
        let (factor, is_held) = (within(1.0 + step, 0.625, 1.375), self.knee < allowed);
        let share = factor * if is_held { self.knee / allowed } else { 1.0 + self.sureness };
        if share < 1.0 {
            self.knee = share * allowed;
        } else if is_held {
            self.knee = f32::MAX;
        }
        self.sureness = within(share - 1.0, 0.0, 1.0);
    }
}
