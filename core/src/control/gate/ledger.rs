//! The integer side of a gate: what the events add up. Time is in grains.

use super::clock::Scale;
use crate::math::hint::rarely;

/// What a ledger counts. A total wraps, so only its growth is used, save that the first five carry.
#[derive(Clone, Copy)]
pub(super) enum Total {
    Late,
    Abandoned,
    Admitted,
    Rejected,
    Served,
    /// Served, or abandoned no sooner than [`Marks::ordinary`]. Only these say anything of the backend.
    Ended,
    /// Late, or given up after a longer wait than served requests have had.
    Missed,
    /// Answered within [`Marks::prompt`].
    Prompt,
    /// On time, but a little more waiting would have made them miss.
    Near,
    /// The caller's time, made to run only forward. This and the rest are times.
    Clock,
    /// The responses of the prompt requests, and of the others.
    PromptTime,
    SlowTime,
    /// The squares of the changes from one prompt response to the next, over [`SCATTER_UNIT`].
    Scatter,
    MissedAge,
    /// The integral of busy servers.
    Busy,
}

pub(super) const TOTALS: usize = Total::Busy as usize + 1;
pub(super) const SCATTER_UNIT: u32 = 64;
/// The longest response fades by a grain in 2 to this power of requests. Were it faster, errors would often outlast it.
const FADING: u32 = 5;

/// The response times by which the last refresh wants requests sorted.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(super) struct Marks {
    /// A request that is abandoned sooner is a quick failure, which took no part of the backend's work.
    pub ordinary: u32,
    pub near: u32,
    pub prompt: u32,
    /// A request in flight for this long may be lost.
    pub patience: u32,
}

/// Requests are counted by when they came: since `mark`, in the round before it, or earlier still.
/// So one that never ends is in time written off, and one that ends twice leaves a later end unmatched.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(super) struct Ledger {
    /// The most requests that count as busy servers.
    pub servers: u32,
    /// Admissions less ends.
    pub in_flight: u32,
    /// The requests that hold a place: all but the lost ones.
    pub live: u32,
    /// Those of them that came by `mark`.
    old: u32,
    /// The caller's latest time.
    pub latest: u32,
    /// The scale's [`farthest_ahead`](Scale::farthest_ahead), or 0 until the clock has started.
    farthest_ahead: u32,
    /// When, on the clock, the round began.
    mark: u32,
    pub totals: [u32; TOTALS],
    carries: [u32; 5],
    pub lost: u32,
    /// The last prompt response.
    previous: u32,
    /// The longest response that was served on time, shifted by [`FADING`], less 1 for each since,
    /// and for each request that was abandoned no later, while a line stood.
    longest: u32,
    pub unmatched: u32,
    pub stale: u32,
}

impl Ledger {
    /// The first refresh divides the busy time by `servers`.
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self { servers: 1, ..Self::default() }
    }

    #[inline(always)]
    fn add(&mut self, total: Total, more: u32) {
        increase(&mut self.totals[total as usize], more);
    }

    /// Adds one to a total that carries.
    #[inline(always)]
    pub(super) fn count(&mut self, total: Total) {
        self.add(total, 1);
        if let (0, Some(carry)) = (self.total(total), self.carries.get_mut(total as usize)) {
            rarely();
            increase(carry, 1);
        }
    }

    #[inline(always)]
    pub(super) fn total(&self, total: Total) -> u32 {
        self.totals[total as usize]
    }

    /// The totals that carry, in full.
    #[inline(always)]
    pub(super) fn counts(&self) -> [u64; 5] {
        let whole = |n: usize| u64::from(self.carries[n]) << 32 | u64::from(self.totals[n]);
        [whole(0), whole(1), whole(2), whole(3), whole(4)]
    }

    /// Moves the clock on to `now`. Gives how far `now` is behind it.
    #[inline(always)]
    pub(super) fn advance(&mut self, scale: &Scale, now: u32) -> u32 {
        let time = scale.since(self.latest, now);
        if time >= self.farthest_ahead {
            rarely();
            // The clock starts at the first time, which may be any number.
            if core::mem::replace(&mut self.farthest_ahead, scale.farthest_ahead()) == 0 {
                self.latest = now;
            }
            let behind = scale.since(now, self.latest);
            increase(&mut self.stale, (behind > scale.moment()).into());
            return behind;
        }
        self.latest = now;
        self.add(Total::Clock, time);
        self.add(Total::Busy, time.wrapping_mul(self.live.min(self.servers)));
        0
    }

    /// How long before the clock's time `then` was; `None` if it is ahead.
    #[inline(always)]
    pub(super) fn age(&self, scale: &Scale, then: u32) -> Option<u32> {
        Some(scale.since(then, self.latest)).filter(|&age| age < self.farthest_ahead)
    }

    #[inline(always)]
    fn round(&self) -> u32 {
        self.total(Total::Clock).wrapping_sub(self.mark)
    }

    /// Takes in a request that came `age` ago.
    #[inline(always)]
    pub(super) fn enter(&mut self, age: u32) {
        let is_old = age >= self.round();
        increase(&mut self.old, is_old.into());
        increase(&mut self.live, 1);
        increase(&mut self.in_flight, 1);
        self.count(Total::Admitted);
    }

    /// Frees the place of a request that came `age` ago. Gives false if nothing is in flight.
    #[inline(always)]
    pub(super) fn leave(&mut self, age: u32, patience: u32) -> bool {
        let (is_old, in_flight) = (age >= self.round(), self.in_flight);
        self.in_flight = in_flight.saturating_sub(1);
        if !is_old && self.old != self.live {
            self.live = self.live.wrapping_sub(1);
            return true;
        }
        rarely();
        let is_older = self.old == 0 || age.wrapping_sub(self.round()) >= patience;
        if is_old && is_older && self.lost > 0 {
            self.lost -= 1;
        } else if is_old && self.old > 0 {
            (self.live, self.old) = (self.live.wrapping_sub(1), self.old - 1);
            return true;
        } else {
            increase(&mut self.unmatched, 1);
        }
        in_flight | self.live != 0
    }

    #[inline(always)]
    pub(super) fn record(
        &mut self,
        marks: &Marks,
        response: u32,
        deadline: u32,
        is_served: bool,
        is_late: bool,
    ) {
        self.count(if is_served { Total::Served } else { Total::Abandoned });
        if !(is_served | is_late) && response < marks.ordinary {
            return;
        }
        self.add(Total::Ended, 1);
        if response <= marks.prompt {
            let change = response.wrapping_sub(core::mem::replace(&mut self.previous, response));
            self.add(Total::Scatter, change.wrapping_mul(change) / SCATTER_UNIT);
            self.add(Total::PromptTime, response);
            self.add(Total::Prompt, 1);
        } else {
            rarely();
            // One request that took an hour says no more than one that took a few deadlines.
            self.add(Total::SlowTime, response.min(marks.prompt << 2));
        }
        if is_late {
            rarely();
            self.count(Total::Late);
        } else if is_served {
            self.add(Total::Near, (response > marks.near).into());
            self.longest = self.longest.max(response.wrapping_add(1) << FADING).wrapping_sub(1);
            return;
        } else if response << FADING < self.longest {
            // Clients that time out leave later than any is served. Errors come as late as answers do.
            // But if the last answer came just as its client would have left, a line hides all timeouts
            // from then on. So they wear the longest response down.
            self.longest = self.longest.wrapping_sub((self.live / 2 > self.servers).into());
            return;
        }
        self.add(Total::Missed, 1);
        self.add(Total::MissedAge, response.min(deadline));
    }

    /// Once in each `patience`, writes off the requests that have been in flight for all of it, and
    /// starts a new round.
    #[inline(always)]
    pub(super) fn write_off(&mut self, patience: u32) {
        if self.round() >= patience {
            self.live = self.live.wrapping_sub(self.old);
            self.in_flight = self.in_flight.max(self.live);
            self.lost = self.lost.wrapping_add(self.old).min(self.in_flight - self.live);
            (self.old, self.mark) = (self.live, self.total(Total::Clock));
        }
    }
}

#[inline(always)]
fn increase(total: &mut u32, more: u32) {
    *total = total.wrapping_add(more);
}
