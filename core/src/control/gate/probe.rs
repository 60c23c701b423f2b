//! Dips the limit while the gate is shedding, to see whether its last places buy any throughput.
//!
//! A cycle is 16 beats of about a quarter of a deadline, and the second half of it is the dip. The
//! beats come from the caller's clock, so gates that share one dip together and see their joint effect.

use super::throughput::Rate;
use super::window::Window;
use super::{SLACK, within};
use crate::math::Float;

/// The beats at the start of each half in which the backend is still settling.
const SETTLING: u16 = 3;
/// The knee moves by this multiple of the relative gain in throughput, and within `STEPS`.
const GAIN: f32 = 3.25;
const STEPS: [f32; 2] = [0.75, 1.4375];
/// A cycle with this many completions gets half of that gain.
const EVIDENCE: f32 = 448.0;
/// A gain that is taken for granted, so that noise alone does not hold a limit down.
const DRIFT: f32 = 0.025390625;
/// The gain that the last places must buy, in shares of late requests. It is the first where
/// they hide a line, since they then cause all of those.
const PRICES: [f32; 2] = [19.0, 0.1015625];

/// What the law sees when a window closes.
pub(super) struct Signs {
    pub beat: u16,
    /// The limit that the deadline allows.
    pub allowed: f32,
    /// Whether a line has stood for a while, and requests are being turned away.
    pub may_dip: bool,
    /// Whether requests seem to wait, or are late though they seem not to.
    pub is_in_doubt: bool,
    /// Whether far more requests are in flight than their responses explain.
    pub hides_a_line: bool,
    /// The share that is late.
    pub missed: f32,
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

    #[inline(always)]
    pub(super) fn learn(&mut self, window: &Window, signs: &Signs) {
        let (last, sample) = (core::mem::replace(&mut self.beat, signs.beat), &window.sample);
        if last & 7 >= SETTLING {
            self.halves[usize::from(last >> 3 & 1)].add(f32::MAX, sample.served(), window.busy);
        }
        self.is_dipping &= u16::from(signs.may_dip);
        if last >> 4 == signs.beat >> 4 {
            return;
        }
        let ([high, low], is_held) = (core::mem::take(&mut self.halves), self.knee < signs.allowed);
        if self.is_dipping != 0 && high.served * low.served > 0.0 {
            let (count, high, low) = (high.served + low.served, high.value(), low.value());
            let gain = 2.0 * (high - low) / (high + low);
            let price = signs.missed * if signs.hides_a_line { PRICES[0] } else { PRICES[1] };
            let step = GAIN * (DRIFT + (gain - price) * count / (count + EVIDENCE));
            self.move_knee(step, signs.allowed);
        } else if is_held && sample.rejected() > 0.0 {
            self.knee *= 1.0 + GAIN * DRIFT;
        }
        // The surer the answer, the rarer the dip: down to one cycle in 8.
        let rarity = (u32::from(signs.beat >> 4) | 8).trailing_zeros();
        let is_due = rarity >= (self.sureness * 3.75).to_u32();
        let is_in_doubt = signs.is_in_doubt | signs.hides_a_line;
        self.is_dipping = (signs.may_dip & is_in_doubt & is_due).into();
    }

    #[inline(always)]
    fn move_knee(&mut self, step: f32, allowed: f32) {
        let (factor, is_held) = (within(1.0 + step, STEPS[0], STEPS[1]), self.knee < allowed);
        let share = factor * if is_held { self.knee / allowed } else { 1.0 + self.sureness };
        if share < 1.0 {
            self.knee = share * allowed;
        } else if is_held {
            self.knee = f32::MAX;
        }
        self.sureness = within(share - 1.0, 0.0, 1.0);
    }
}
