//! What happened between two refreshes, as reals, with time in deadlines.

use super::config::Settings;
use super::ledger::Totals;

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
    pub(super) fn between(settings: &Settings, before: &Totals, after: &Totals, live: u32) -> Self {
        let deadline = count(0, settings.deadline);
        let time = |before, after| count(before, after) / deadline;
        let rejected = count(before.rejected, after.rejected);
        let completed = count(before.completed, after.completed);
        Self {
            time: time(before.clock, after.clock),
            // A leap of the clock must not pass for a stall that takes hours to forget.
            busy: time(before.busy, after.busy).min(2.0 * (settings.servers as f32 + completed)),
            offered: count(before.admitted, after.admitted) + rejected,
            rejected,
            completed,
            ended: completed + count(before.abandoned, after.abandoned),
            late: count(before.late, after.late),
            jitter: time(before.jitter, after.jitter),
            live: live as f32,
        }
    }
}

/// How much a total grew. One that a refreshed copy took ahead of its gate can seem to shrink.
#[inline(never)]
fn count(before: u64, after: u64) -> f32 {
    after.wrapping_sub(before).cast_signed().max(0).cast_unsigned() as f32
}
