//! What happened between two refreshes, as reals, with time in deadlines.

use super::MOSTLY;
use super::ledger::{Ledger, SCATTER_UNIT, TOTALS, Total};
use crate::math::Float;
use core::mem::replace;

/// The totals before this one are only for the snapshot.
pub(super) const FIRST: usize = Total::Admitted as usize;

/// Sums over some stretch of time: the growth of the totals from `Admitted` to `Scatter`.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(super) struct Sample([f32; Total::Scatter as usize + 1 - FIRST]);

macro_rules! sums {
    ($($(#[$doc:meta])* $name:ident = $total:ident,)*) => {
        impl Sample {$(
            $(#[$doc])*
            #[inline(always)]
            pub(super) fn $name(&self) -> f32 {
                self.0[Total::$total as usize - FIRST]
            }
        )*}
    };
}

sums! {
    admitted = Admitted,
    rejected = Rejected,
    served = Served,
    /// Served or abandoned, but for quick failures.
    ended = Ended,
    missed = Missed,
    prompt = Prompt,
    near = Near,
    time = Clock,
    prompt_time = PromptTime,
    slow_time = SlowTime,
    /// The variances of the prompt responses. Neighbours wait alike, so a drifting line cancels out.
    scatter = Scatter,
}

impl Sample {
    /// Lets the sample count for at most `count` ends.
    #[inline(never)]
    pub(super) fn forget(&mut self, count: f32) {
        let keep = super::min(count / self.ended(), 1.0);
        self.0.iter_mut().for_each(|sum| *sum *= keep);
    }

    #[inline(never)]
    pub(super) fn add(&mut self, more: &Self) {
        self.0.iter_mut().zip(&more.0).for_each(|(sum, more)| *sum += more);
    }

    /// The typical response. A few slow requests are left out of it, but a majority is not.
    #[inline(never)]
    pub(super) fn response(&self) -> f32 {
        if 2.0 * self.prompt() >= self.ended() {
            (self.prompt_time() + 0.01) / (self.prompt() + 0.02)
        } else {
            (self.prompt_time() + self.slow_time()) / self.ended()
        }
    }

    /// By Little's law, the number in flight if the admitted requests each take this `response`.
    #[inline(always)]
    pub(super) fn in_flight(&self, response: f32) -> f32 {
        self.admitted() / self.time() * response
    }

    /// Whether most requests timed out, and not soon. Early timeouts come from a line as often as from an outage.
    #[inline(never)]
    pub(super) fn is_outage(&self) -> bool {
        !self.response().is_under(MOSTLY) && (2.0 * self.served()).is_under(self.missed())
    }

    /// The share that was turned away.
    #[inline(never)]
    pub(super) fn shed(&self) -> f32 {
        self.rejected() / (self.rejected() + self.admitted() + 0.125)
    }
}

pub(super) struct Window {
    pub sample: Sample,
    /// The time that the servers were at work: summed when the window closes, and their mean by the time that the law learns from it.
    pub busy: f32,
    pub missed_age: f32,
    /// The requests that hold a place at its end.
    pub live: f32,
}

impl Window {
    /// What the ledger has added since its totals were last `seen`. A deadline is this many `grains`.
    #[inline(always)]
    pub(super) fn close(seen: &mut [u32; TOTALS - FIRST], ledger: &Ledger, grains: f32) -> Self {
        let sums: [f32; TOTALS - FIRST] = core::array::from_fn(|n| {
            // A total that a refreshed copy took ahead of its gate can seem to shrink.
            let total = ledger.totals[n + FIRST];
            let growth = total.wrapping_sub(replace(&mut seen[n], total)).cast_signed().max(0);
            growth as f32 / if n + FIRST < Total::Clock as usize { 1.0 } else { grains }
        });
        let [sample @ .., missed_age, busy] = sums;
        let mut sample = Sample(sample);
        sample.0[Total::Scatter as usize - FIRST] =
            sample.scatter() * (SCATTER_UNIT / 2) as f32 / grains;
        Self { sample, busy, missed_age, live: ledger.live as f32 }
    }
}
