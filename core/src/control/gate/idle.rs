//! The response of an idle backend. No limit can bring a response below it, so the gate never aims there.

use super::window::Sample;
use super::{SAMPLE, SLACK, STANDARD_ERRORS, STEADY, is_zero, max, min, sqrt, within};
use crate::math::Float;

/// A fall of the number in flight to this share, with no fall of the response, shows that nothing waits.
const PLATEAU: f32 = 0.625;
/// Responses within this share of each other have not fallen.
const LEVEL: f32 = 0.1875;
/// Lateness under this many budgets lets the estimate creep back up to the least response seen.
const CLEAN: f32 = 0.46875;
/// It creeps by this factor in each epoch, which is also the least that the floor lies above it.
const CREEP: f32 = 1.0 + SLACK * SLACK;
/// The most that one plateau raises the estimate by, since another gate's line can look like one.
const MOST_RISE: f32 = 3.125;
/// A plateau at a longer response is taken whole, since the limit may fall no further to show another.
const LONG: f32 = 0.6875;
/// The factor by which a slowdown lets the estimate rise.
const SLOWDOWN: f32 = 1.5;
/// The same for an epoch with no rejections. A backend can drift to a longer response, with no slowdown to show it.
/// A larger factor would take the waiting of a small pool for its idle response.
const DRIFT: f32 = 1.0 + 1.0 / 256.0;
/// An epoch's response is not this share of the idle one by chance.
const LEAP: f32 = 0.5625;
/// The fewest requests in an epoch, for when the answer is urgent.
const FEWEST: f32 = 15.0;
/// After this many epochs of requests that came alone, or fewer long ones, a line that others made would have drained.
const PATIENCE: f32 = 8.5;
/// With fewer in flight, requests met no line of this gate's. A low limit does not show that, since
/// the backend may still hold requests that were written off.
const ALONE: f32 = 1.5;
/// An epoch shows a plateau only if the first share was served, or as little as the second if
/// responses are scattered: the slowest of those time out with no line.
const TELLING: [f32; 2] = [0.875, 0.6875];
/// A late share that slow requests alone rarely reach.
const GROSS: f32 = 0.125;

/// Only responses that take this much of the deadline are often late with no line.
const HOPELESS: f32 = 1.125;
/// Scattered responses are often late with no line. So `HOPELESS` and `TELLING` shrink and `GROSS` grows, by 1 plus
/// the first times the squared variation, or at most by the second.
const SPREAD: [f32; 2] = [5.5, 4.0];

/// What an epoch is judged against.
pub(super) struct Context<'a> {
    pub history: &'a Sample,
    /// The deviation of a response over its mean.
    pub variation: f32,
    /// The mean response that the limit aims at, and whether the floor set it.
    pub target: f32,
    pub is_at_floor: bool,
    pub horizon: f32,
    /// The lateness that waiting explains, in budgets.
    pub lateness: f32,
    /// The idle response that the hint implies; huge without one.
    pub first_guess: f32,
}

#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(super) struct Idle {
    /// 0 until the first epoch ends.
    pub response: f32,
    /// The lowest response seen, allowing for slowdowns since. `response` is below it while it is in doubt.
    least: f32,
    /// The windows since the last judgement.
    epoch: Sample,
    /// The response and the number in flight from which the present descent is measured.
    from: [f32; 2],
    /// The epochs in a row whose response was over the target.
    run: u16,
    /// Not 0 once a plateau has shown that requests are late with no line at all.
    pub is_proven: u16,
}

impl Idle {
    /// The least response to aim at. It leaves a short line, so that no server waits for work.
    #[inline(always)]
    pub(super) fn floor(&self, horizon: f32) -> f32 {
        let idle = self.response;
        idle + SLACK * within(horizon - idle, SLACK * idle, idle)
    }

    /// Takes this for the idle response, even if a shorter one has been seen.
    #[inline(always)]
    pub(super) fn set(&mut self, response: f32) {
        (self.response, self.least) = (response, response);
    }

    /// A slower backend may have a longer idle response than any seen so far.
    #[inline(always)]
    pub(super) fn allow_for_slowdown(&mut self) {
        self.least *= SLOWDOWN;
    }

    #[inline(always)]
    pub(super) fn learn(&mut self, sample: &Sample, context: &Context) {
        let spread = Float::min(1.0 + SPREAD[0] * context.variation * context.variation, SPREAD[1]);
        self.epoch.add(sample);
        let (epoch, response, is_first) = (&self.epoch, self.epoch.response(), is_zero(self.least));
        let is_far_over = response > (1.0 + SLACK) * context.target;
        let enough = if is_first || is_far_over { FEWEST } else { SAMPLE };
        if epoch.ended().is_under(enough) || epoch.time() < 2.0 * response {
            return;
        }
        let is_gross = epoch.missed() > GROSS * spread * epoch.ended() + 3.0;
        let (is_quiet, is_outage) = (is_zero(epoch.rejected()), epoch.is_outage());
        // The history knows nothing of a backend that has just started, or become much faster.
        let is_new = is_first || response < LEAP * self.response;
        // Little's law gives the number that these requests met. The number in flight now is ahead of
        // their responses, so while it falls, a line would pass for a plateau.
        let in_flight = response * epoch.ended() / epoch.time();
        // While the limit climbs, the requests that have not yet ended are the long ones. An estimate
        // without them would put the floor at the true response, and the limit would climb no further.
        let unseen = epoch.shed() * (1.0 - epoch.ended() / epoch.admitted());
        let seen = if is_new { epoch } else { context.history };
        let error = context.variation * (unseen + STANDARD_ERRORS / sqrt(seen.ended() + 1.0));
        let bound = max(seen.response() * (1.0 + error), response);
        // Abandoned work may still be in the backend, where the number in flight does not show it.
        let is_telling = !is_quiet
            && epoch.served() > Float::max(TELLING[0] / spread, TELLING[1]) * epoch.ended();
        self.epoch = Sample::default();

        let is_alone = in_flight.is_under(ALONE);
        // A response as short as an idle one shows no line, unless other gates made it, or clients cut it short.
        let may_hide_a_line = is_alone || !is_telling || (response > CREEP * self.response);
        let is_over = response > (1.0 - SLACK * SLACK) * context.target;
        if is_first {
            // A start in overload sees only responses that waited. It takes a plateau to show that
            // an idle one is longer than the deadline.
            (self.least, self.response) =
                (bound, within(bound / MOST_RISE, context.first_guess, 1.0));
        } else if self.is_proven != 0 || !is_gross && context.lateness < CLEAN {
            self.response *= CREEP;
            // These met no line: one that other gates made would scatter the responses, or make some late.
            if is_alone && context.variation.is_under(STEADY) {
                self.set(response);
            }
        } else if is_gross && context.is_at_floor && may_hide_a_line & !is_outage {
            // So many are late at the floor that it must be too high. An outage says nothing of that.
            self.response *= 1.0 - 0.5 * SLACK;
        }

        // Scattered responses put an epoch under the target by chance, which must not end a long run.
        let run = if is_over { self.run.wrapping_add(1) } else { self.run.saturating_sub(1) };
        self.run = if is_telling { run } else { 0 };
        let [was, were] = self.from;
        // The first two epochs after a slowdown hold both its rise and its fall.
        let is_level = self.run > 2 && ((response - was).abs() < LEVEL * was) & (in_flight <= were);
        if !is_level {
            self.from = [response, in_flight];
        }
        let (level, hopeless) = (0.5 * (response + was), HOPELESS * context.horizon / spread);
        let is_stuck =
            is_alone & (f32::from(self.run) * max(level, 1.0) > PATIENCE) && (level > hopeless);
        let is_plateau = (is_level && in_flight.is_under(PLATEAU * were)) || is_stuck;
        if is_quiet {
            self.least *= DRIFT;
        }
        self.least = min(self.least, bound);
        if is_plateau {
            // With one request in flight epochs are long, and a rise in steps would starve the backend meanwhile.
            let step = min(level, MOST_RISE * self.response);
            self.response = if is_alone || (level > LONG) { level } else { step };
            self.least = max(self.least, self.response);
            (self.run, self.is_proven) = (0, 1);
        }
        self.response = min(self.response, self.least);
        if self.least <= hopeless {
            self.is_proven = 0;
        }
    }
}
