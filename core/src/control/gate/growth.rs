//! How the limit climbs before a backend that is not full. Such a backend finishes only what it is
//! given, so its throughput is a lower bound.

use super::window::{Sample, Window};
use super::{STEADY, min, within};

/// While nothing waits and nothing is late, the limit grows by at least this in each response time.
const GROWTH: f32 = 0.453125;
/// A round of answers counts as if the limit were this much higher, since one or two say little.
const DOUBT: f32 = 2.0;
/// A response within this share of the way from the idle one to the floor shows no line.
const NO_LINE: f32 = 0.125;
/// The requests in flight that chance may add.
const CHANCE: f32 = 4.75;
/// A [`Crowd`] over the first hides a line. A slow start stays under the second.
const CROWDS: [f32; 2] = [1.375, 2.5];

/// The requests in flight, over the number that recent responses explain by Little's law.
/// A last-come line answers most requests at once, and shows only here.
#[derive(Clone, Copy)]
pub(super) struct Crowd(f32);

impl Crowd {
    #[inline(always)]
    pub(super) fn of(window: &Window, explained: f32) -> Self {
        Self((window.live - CHANCE) / explained)
    }

    #[inline(always)]
    pub(super) fn hides_a_line(self) -> bool {
        self.0 > CROWDS[0]
    }

    /// A slow start ends with the first request that is nearly late. A late one ends it too, unless the
    /// backend is known to have room.
    #[inline(always)]
    pub(super) fn allows_slow_start(self, history: &Sample, has_room: bool) -> bool {
        self.0 < CROWDS[1] && history.near() + if has_room { 0.0 } else { history.missed() } < 0.5
    }
}

/// `idle` is 0 until it is known.
#[inline(always)]
pub(super) fn is_unfilled(
    sample: &Sample,
    response: f32,
    variation: f32,
    idle: f32,
    floor: f32,
) -> bool {
    if idle == 0.0 {
        // A line makes responses steady too, but while it grows they rise.
        variation < STEADY && sample.response() < (1.0 + NO_LINE) * response
    } else {
        response <= idle + NO_LINE * (floor - idle)
    }
}

/// The factor on the throughput after this `sample`, if responses have `room` to grow by that share.
#[inline(always)]
pub(super) fn factor(sample: &Sample, limit: f32, room: f32, is_safe: bool) -> f32 {
    let (least, most) = if is_safe { (GROWTH, 1.0) } else { (0.0, GROWTH) };
    let rounds = min(sample.ended() / (limit + DOUBT), 1.0);
    1.0 + rounds * within(room, least, most)
}

/// As in TCP, each prompt answer adds a place, if a request was turned away for want of it. Answers
/// from far away are few, so each adds one more for every refresh that it took.
#[inline(always)]
pub(super) fn slow_start(sample: &Sample, limit: f32, wanting: f32) -> f32 {
    const REFRESHES: f32 = 4.0;
    // With a large limit, more would flood a distant backend before its answers showed that.
    const MOST_EXTRA: f32 = 16.0;
    let extra = min(REFRESHES * sample.prompt_time(), MOST_EXTRA);
    limit + min(sample.prompt() + extra, wanting)
}
