//! What happened between two refreshes, as reals, with time in deadlines.

use super::ledger::{Ledger, SCATTER_UNIT, TOTALS, Total};
use super::{max, min};

/// Sums over some stretch of time.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(super) struct Sample([f32; 9]);

macro_rules! sums {
    ($($(#[$doc:meta])* $name:ident = $index:literal,)*) => {
        impl Sample {$(
            $(#[$doc])*
            #[inline(always)]
            pub(super) fn $name(&self) -> f32 {
                self.0[$index]
            }
        )*}
    };
}

sums! {
    time = 0,
    admitted = 1,
    rejected = 2,
    served = 3,
    /// Served or abandoned.
    ended = 4,
    /// Late, or given up after an ordinary wait.
    missed = 5,
    prompt = 6,
    prompt_time = 7,
    slow_time = 8,
}

impl Sample {
    #[inline(never)]
    pub(super) fn fade(&mut self, keep: f32) {
        self.0.iter_mut().for_each(|sum| *sum *= keep);
    }

    #[inline(never)]
    pub(super) fn add(&mut self, more: &Self) {
        self.0.iter_mut().zip(&more.0).for_each(|(sum, more)| *sum += more);
    }

    /// The factor that leaves at most `count` ends.
    #[inline(never)]
    pub(super) fn down_to(&self, count: f32) -> f32 {
        min(count / self.ended(), 1.0)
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

    /// The share that was turned away.
    #[inline(never)]
    pub(super) fn shed(&self) -> f32 {
        self.rejected() / max(self.rejected() + self.admitted(), 1.0)
    }
}

pub(super) struct Window {
    pub sample: Sample,
    /// The time for which the backend was at work, counting a part of its servers as a part of the time.
    pub busy: f32,
    pub near: f32,
    pub missed_age: f32,
    /// The variances of the prompt responses. Neighbours wait alike, so a drifting line cancels out.
    pub scatter: f32,
    /// The requests that hold a place at its end.
    pub live: f32,
}

impl Window {
    /// What the ledger has added since its totals were last `seen`. A deadline is this many `grains`.
    #[inline(always)]
    pub(super) fn close(seen: &mut [u32; TOTALS], ledger: &Ledger, grains: f32) -> Self {
        let mut grown = [0.0; TOTALS];
        for n in 0..TOTALS {
            // A total that a refreshed copy took ahead of its gate can seem to shrink.
            let growth = ledger.totals[n].wrapping_sub(seen[n]).cast_signed().max(0) as f32;
            seen[n] = ledger.totals[n];
            grown[n] = if n < Total::Clock as usize { growth } else { growth / grains };
        }
        let of = |total: Total| grown[total as usize];
        Self {
            sample: Sample([
                of(Total::Clock),
                of(Total::Admitted),
                of(Total::Rejected),
                of(Total::Served),
                of(Total::Served) + of(Total::Abandoned),
                of(Total::Missed),
                of(Total::Prompt),
                of(Total::PromptTime),
                of(Total::SlowTime),
            ]),
            busy: of(Total::Busy) / ledger.servers as f32,
            near: of(Total::Near),
            missed_age: of(Total::MissedAge),
            scatter: of(Total::Scatter) * (SCATTER_UNIT / 2) as f32 / grains,
            live: ledger.live as f32,
        }
    }
}
