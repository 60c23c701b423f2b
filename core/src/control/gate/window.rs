//! What happened between two refreshes, as reals, with time in deadlines.

use super::config::Settings;
use super::ledger::{Ledger, Totals};
use crate::math::Float;

#[derive(Clone, Copy, Debug)]
pub(super) struct Window {
    pub time: f32,
    /// Summed over the servers.
    pub busy: f32,
    pub offered: f32,
    pub rejected: f32,
    pub completed: f32,
    /// Completed or abandoned.
    pub ended: f32,
    pub late: f32,
    pub jitter: f32,
    /// The requests that hold a place at its end.
    pub live: f32,
}

impl Window {
    /// Reads the ledger's totals since `seen`, and moves `seen` up to them.
    #[inline(always)]
    pub(super) fn close(settings: &Settings, seen: &mut Totals, ledger: &Ledger) -> Self {
        let totals = &ledger.totals;
        let deadline = settings.deadline as f32;
        let rejected = growth(&mut seen.rejected, totals.rejected);
        let completed = growth(&mut seen.completed, totals.completed);
        let busy = growth(&mut seen.busy, ledger.busy(settings)) / deadline;
        Self {
            time: growth(&mut seen.clock, totals.clock) / deadline,
            // A leap of the clock must not pass for a stall that takes hours to forget.
            busy: Float::min(busy, 2.0 * (settings.servers as f32 + completed)),
            offered: growth(&mut seen.admitted, totals.admitted) + rejected,
            rejected,
            completed,
            ended: completed + growth(&mut seen.abandoned, totals.abandoned),
            late: growth(&mut seen.late, totals.late),
            jitter: growth(&mut seen.jitter, totals.jitter) / deadline,
            live: ledger.live() as f32,
        }
    }
}

/// How much a total grew. One that a refreshed copy took ahead of its gate can seem to shrink.
#[inline(never)]
fn growth(seen: &mut u64, total: u64) -> f32 {
    total.wrapping_sub(core::mem::replace(seen, total)).cast_signed().max(0).cast_unsigned() as f32
}
