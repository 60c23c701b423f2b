//! The integer side of a gate: what the events add up.

use super::config::Settings;

/// Running totals. They wrap, and only their differences are used.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(super) struct Totals {
    /// The caller's ticks, made to run only forward.
    pub clock: u64,
    /// The integral of busy servers over the clock, less the servers now busy times the clock.
    /// In this form an event changes it without a multiplication.
    pub busy: u64,
    pub admitted: u64,
    pub rejected: u64,
    pub completed: u64,
    pub abandoned: u64,
    pub late: u64,
    /// The sum of the changes in response time from one completion to the next.
    pub jitter: u64,
}

#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(super) struct Ledger {
    pub in_flight: u32,
    /// Requests in flight for so long that they are taken to be lost, and hold no place.
    pub lost: u32,
    /// Requests in flight since before `mark`, the lost ones included.
    old: u32,
    /// The caller's latest tick.
    latest: u64,
    pub totals: Totals,
    /// The time from admission of the latest completion.
    pub response: u64,
    /// When, on the clock, `old` was counted; and when `lost` was.
    mark: u64,
    earlier_mark: u64,
}

impl Ledger {
    /// The requests that hold a place.
    #[inline(always)]
    pub(super) fn live(&self) -> u32 {
        self.in_flight.wrapping_sub(self.lost)
    }

    /// Threads that read one clock report slightly out of order, so a small step back is ignored.
    /// After a large one, time goes on from the new tick.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn advance(&mut self, settings: &Settings, now: u64) {
        self.advance_inline(settings, now);
    }

    #[inline(always)]
    fn advance_inline(&mut self, settings: &Settings, now: u64) {
        let ticks = now.wrapping_sub(self.latest) & settings.mask;
        // One less than the ticks from `now` to `latest`.
        let back = ticks ^ settings.mask;
        if ticks < back {
            self.totals.clock = self.totals.clock.wrapping_add(ticks);
        } else if back < settings.shortest_window() {
            return;
        }
        self.latest = now;
    }

    #[inline(always)]
    pub(super) fn enter(&mut self, settings: &Settings, now: u64) {
        self.advance_inline(settings, now);
        if self.live() < settings.servers {
            self.totals.busy = self.totals.busy.wrapping_sub(self.totals.clock);
        }
        self.in_flight = self.in_flight.wrapping_add(1);
        count(&mut self.totals.admitted, 1);
    }

    #[inline(always)]
    pub(super) fn reject(&mut self) {
        count(&mut self.totals.rejected, 1);
    }

    #[inline(always)]
    pub(super) fn leave(&mut self, settings: &Settings, admitted_at: u64, now: u64, served: bool) {
        if self.in_flight == 0 {
            return;
        }
        self.advance(settings, now);
        // Across a step back of the clock, the last response is the best guess at this one.
        let guess = self.response.min(settings.deadline);
        let response = settings.between(admitted_at, now).unwrap_or(guess);
        let totals = &mut self.totals;
        count(&mut totals.late, (response > settings.deadline).into());
        if served {
            count(&mut totals.completed, 1);
            count(&mut totals.jitter, response.abs_diff(self.response).min(settings.deadline));
            self.response = response;
        } else {
            count(&mut totals.abandoned, 1);
        }

        let live = self.live();
        self.in_flight -= 1;
        if self.old > 0 {
            // A tie counts, so that a request that ends is never written off. A loss may wait a round.
            let predates = |mark: u64| response >= self.totals.clock.wrapping_sub(mark);
            let (was_old, was_lost) = (predates(self.mark), predates(self.earlier_mark));
            self.old = (self.old - u32::from(was_old)).min(self.in_flight);
            self.lost = self.lost.saturating_sub(was_lost.into()).min(self.old);
        }
        if self.live() < live && live <= settings.servers {
            count(&mut self.totals.busy, self.totals.clock);
        }
    }

    /// Moves the clock on to that of `copy`, if it is behind.
    pub(super) fn catch_up(&mut self, settings: &Settings, copy: &Self) {
        if settings.between(self.latest, copy.latest).is_some() {
            self.advance(settings, copy.latest);
        }
    }

    /// The whole integral of busy servers over the clock.
    pub(super) fn busy(&self, settings: &Settings) -> u64 {
        self.totals.busy.wrapping_add(self.open_busy(settings))
    }

    /// Once in each `patience`, writes off the requests that have been in flight for all of it.
    /// Call it before the clock moves on, so that few later requests share the tick of its mark.
    pub(super) fn write_off(&mut self, settings: &Settings, patience: u64) {
        if self.totals.clock.wrapping_sub(self.mark) >= patience {
            let busy = self.busy(settings);
            (self.lost, self.old) = (self.old, self.in_flight);
            (self.earlier_mark, self.mark) = (self.mark, self.totals.clock);
            self.totals.busy = busy.wrapping_sub(self.open_busy(settings));
        }
    }

    fn open_busy(&self, settings: &Settings) -> u64 {
        self.totals.clock.wrapping_mul(self.live().min(settings.servers).into())
    }
}

#[inline(always)]
fn count(total: &mut u64, more: u64) {
    *total = total.wrapping_add(more);
}
