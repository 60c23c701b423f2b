//! Room for requests that stay in flight for long without delaying others, such as slow uploads and
//! streams. When they fill the limit nothing ends, and a quiet backend would pass for a stalled one.

use super::window::{Sample, Window};
use super::{SLACK, sqrt};

/// So many times the number in flight that prompt requests explain does not come by chance.
const CROWD: f32 = 5.5;
/// If a smaller share of the admitted is prompt, or many are turned away, the stragglers may be
/// starving at the back of a last-come line.
const MAJORITY: f32 = 0.78125;
/// The spare places, in deviations of a Poisson number in flight.
const SPARE: f32 = 3.125;

/// The least limit that lets prompt requests pass the stragglers, or 0 if there are none.
/// Only a window in which a prompt request ended can tell.
#[inline(always)]
pub(super) fn room(window: &Window, recent: &Sample, response: f32, idle: f32) -> f32 {
    let sample = &window.sample;
    let is_passing = (sample.prompt_time() < SLACK * sample.prompt())
        & ((idle == 0.0) | (response < 2.0 * idle))
        & (recent.prompt() > MAJORITY * recent.admitted() + recent.rejected());
    let explained = response * recent.admitted() / recent.time();
    // At the start of an overload, the requests in flight are many but new.
    let old = window.live + sample.ended() - sample.admitted();
    if is_passing & (old > CROWD * explained) {
        window.live + SPARE * sqrt(window.live) + 1.0
    } else {
        0.0
    }
}
