//! Room for requests that stay in flight for long without delaying others, such as slow uploads and
//! streams. When they fill the limit nothing ends, and a quiet backend would pass for a stalled one.

use super::window::{Sample, Window};
use super::{SLACK, is_zero, sqrt, within};
use crate::math::Float;

/// So many times the number in flight that the limit allows for does not come by chance.
const CROWD: f32 = 1.5;
/// What each window in a row that shows them adds to a room under 1. The start of an overload
/// looks the same, until its responses rise.
const SIGHTING: f32 = 0.1875;
/// If more than a quarter of the recent requests stay, and this many more, they are starving at the
/// back of a last-come line. Such a line would take all the room that it was given.
const STUCK: f32 = 8.0;
/// The deadlines for which a backend that has shown such a line gets no room.
const DISTRUST: f32 = 192.0;
/// The spare places, in deviations of a Poisson number in flight.
const SPARE: f32 = 2.875;
/// The reach falls by this in each deadline: slowly enough that a line which the gate drains stays within it.
const EBB: f32 = 0.03125;
/// A burst of responses could otherwise draw the reach so far that it took thousands of deadlines to fall.
const MOST_REACH: f32 = 8.0;

#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(super) struct Stragglers {
    /// The least limit that lets prompt requests pass them. From 0 to 1 it only counts sightings, and
    /// below 0 it is how much longer they get no room.
    pub room: f32,
    /// The longest response that is put down to a line, in deadlines.
    pub reach: f32,
}

impl Stragglers {
    /// Whether they have been seen for long enough to be given room.
    #[inline(always)]
    pub(super) fn have_room(&self) -> bool {
        self.room > 1.0
    }

    /// No line outlasts a lull. [`follow`](Self::follow) then raises the reach to a deadline.
    #[inline(always)]
    pub(super) fn allow_for_lull(&mut self) {
        self.reach = 0.0;
    }

    /// A line that only some requests join, as behind a cache, would pass for stragglers once it is late.
    /// But it grows through every length, so its responses all come just past the reach, and draw that after them.
    /// Requests that are slow by nature are spread out, and the longer and the nearly late ones push it back.
    #[inline(always)]
    pub(super) fn follow(&mut self, sample: &Sample) {
        let pull = (self.reach + SLACK) * (sample.ended() - sample.prompt()) - sample.slow_time();
        let push = 0.5 * sample.near() + EBB * sample.time();
        self.reach = within(self.reach + pull - push, 1.0, MOST_REACH);
    }

    /// Only a window in which a prompt request ended can tell. The recent responses, and what the
    /// limit allows for slow ones, put an `explained` number in flight.
    #[inline(always)]
    pub(super) fn learn(
        &mut self,
        window: &Window,
        recent: &Sample,
        [response, idle, explained]: [f32; 3],
    ) {
        let sample = &window.sample;
        let is_passing = response.is_under(SLACK) && (is_zero(idle) || (response < 2.0 * idle));
        let are_stuck = recent.prompt() + STUCK <= (1.0 - SLACK) * recent.admitted();
        // At the start of an overload, the requests in flight are many but new.
        let old = window.live + sample.ended() - sample.admitted();
        self.room = if self.room < 0.0 {
            Float::min(self.room + sample.time(), 0.0)
        } else if is_passing && are_stuck && self.room > 0.0 {
            -DISTRUST
        } else if is_passing && !are_stuck && (old > CROWD * explained) {
            if self.room < 1.0 {
                self.room + SIGHTING
            } else {
                window.live + SPARE * sqrt(window.live)
            }
        } else {
            0.0
        };
    }
}
