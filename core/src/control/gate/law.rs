//! From what the gate has learned to a limit, by Little's law: throughput times a target for the mean response.

use super::aim::Aim;
use super::clock::beat;
use super::growth::{self, Crowd};
use super::idle::{Context, Idle};
use super::margin::Margin;
use super::probe::{Probe, Signs};
use super::stragglers::Stragglers;
use super::throughput::{Rate, Throughput};
use super::window::{Sample, Window};
use super::{MOSTLY, SAMPLE, SHEDDING, SLACK, STEADY, is_zero, max, min, sqrt, within};
use crate::math::Float;

/// The deadlines that a line stands before it is trimmed. A burst drains sooner, and its line does add throughput.
const BURST: f32 = 2.0;
/// The places added at light load, in deviations of a Poisson number in flight.
const HEADROOM: f32 = 1.8125;
/// A part of a place is rounded up from the first, or at the floor from as high as the second.
const ROUNDING: [f32; 2] = [0.0625, 0.3125];
/// The most that slow requests may add to the mean response, unless an idle one is longer: the first,
/// and up to the second more once dips have shown that their places buy throughput.
const MOST_HELD: [f32; 2] = [0.09375, 0.5];
/// A gate that starts in overload knows little, and trims its line as if that had stood for this long.
const COLD_LINE: f32 = 8.0;
/// The deadlines that the arrival rate is taken over, if they hold a sample.
const ARRIVAL_MEMORY: f32 = 10.0;
/// The deadlines for which late requests are put down to a slowdown that caught them in flight.
const EXCUSED: f32 = 2.0;
/// A line that spends this many budgets must show in the dips that it buys throughput.
const COSTLY: f32 = 0.5;
/// A longer idle response would take most of 256 deadlines to prove again.
const MOST_RECHECKED: f32 = 8.0;
/// A refresh this many deadlines after the last is taken for a leap of the clock. A shorter one is soon forgotten.
const LEAP: f32 = 128.0;
/// The most busy time in a lull, over the responses of its prompt requests. Some of those end in the next window.
const BORNE_OUT: f32 = 2.0;

/// What the law is told besides a window.
pub(super) struct Terms {
    pub budget: f32,
    /// The limit that was in force, and the one to keep until there is evidence.
    pub limit: f32,
    pub cold_limit: f32,
    /// The requests that a higher limit could have let in. At the ceiling of `capacity` there are none.
    pub wanting: f32,
    /// The `servers` of the config, or 0 if they are unknown.
    pub hint: u32,
    /// The caller's time, in grains.
    pub now: u32,
}

/// Time is in deadlines.
// The fields that do not start at 0 lie together, so that a chip clears the rest in few calls.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(super) struct Law {
    probe: Probe,
    pub idle: Idle,
    /// The last few tens of requests.
    pub recent: Sample,
    /// Only for the snapshot.
    pub arrivals: Rate,
    pub stragglers: Stragglers,
    pub margin: Margin,
    /// Above 0, how much longer late requests are the fault of a slowdown. Below 0, how long a line has stood.
    timer: f32,
    pub throughput: Throughput,
}

impl Law {
    /// Makes a law of zeros ready for its first window.
    #[inline(always)]
    pub(super) fn start(&mut self) {
        (self.throughput.dispersion, self.timer) = (1.0, -COLD_LINE);
        self.margin.start();
        self.probe.start();
    }

    /// How many requests the backend works on at once, counting those on their way to it.
    #[inline(always)]
    pub(super) fn servers(&self) -> f32 {
        self.throughput.value() * self.idle.response
    }

    /// In a lull, far fewer requests come than the backend can finish. Those in flight may then all be slow by
    /// nature, with the servers idle. Their time would pass for a slowdown, and so would a leap of the clock.
    /// So the busy time counts only as far as prompt responses bear it out.
    #[inline(always)]
    pub(super) fn allow_for_lull(&mut self, window: &mut Window) {
        let sample = &window.sample;
        let offered = sample.admitted() + sample.rejected();
        // Until the idle response is known, the throughput may rest on nothing, and only a leap counts.
        if (!is_zero(self.idle.response) | !sample.time().is_under(LEAP))
            && (offered + 1.0 < SLACK * self.throughput.value() * sample.time())
        {
            window.busy = min(window.busy, BORNE_OUT * sample.prompt_time());
            self.probe.allow_for_lull();
            self.stragglers.allow_for_lull();
            self.timer = max(self.timer, 0.0);
        }
    }

    /// The next limit.
    #[inline(always)]
    pub(super) fn revise(&mut self, window: &Window, terms: &Terms) -> f32 {
        self.learn(window, terms);
        let (response, shed) = (self.recent.response(), self.recent.shed());
        let (pressure, deviations) = self.margin.deviations(terms.budget, shed);
        let (lateness, is_shedding) =
            (self.margin.lateness(terms.budget), !shed.is_under(SLACK * SHEDDING));

        let Aim { wanted, floor, variation } =
            Aim::of(&self.margin, &self.idle, &self.throughput, deviations, -self.timer - BURST);

        // Slow requests hold their places too.
        let history = &self.margin.history;
        let all = (history.prompt_time() + history.slow_time()) / (history.ended() + 1.0);
        let sureness = self.probe.sureness;
        let most_held = MOST_HELD[0] + MOST_HELD[1] * sureness * sureness;
        let (sample, idle, horizon) = (&window.sample, self.idle.response, self.margin.horizon);
        let held = within(all - history.response(), 0.0, max(most_held, idle));
        let explained = self.recent.in_flight(response + held);

        let is_unfilled =
            is_shedding && growth::is_unfilled(sample, response, variation, idle, floor);
        // A throughput that was raised against the knee would fall back, and pass for a slowdown.
        let is_held = self.probe.holds(terms.limit);
        let crowd = Crowd::of(window, explained);
        let is_starved = is_unfilled & !crowd.hides_a_line();
        let (target, is_at_floor) = (max(wanted, floor), wanted <= floor);
        if !is_zero(terms.wanting) && (is_starved & !is_held) {
            let spare = target / response - 1.0;
            let is_safe = self.idle.is_proven != 0 || lateness.is_under(SLACK);
            self.throughput.raise(growth::factor(sample, terms.limit, spare, is_safe));
        }

        let rate = self.throughput.value();
        let rounding = max(1.0 - ROUNDING[0] - rate * (target - wanted), 1.0 - ROUNDING[1]);
        // With the deadline out of reach, a line costs little, and scattered responses need one.
        let noise = if self.idle.is_proven != 0 { variation } else { 0.0 };
        let headroom = max(1.0 - pressure, noise) * HEADROOM * sqrt(rate * response);
        let mut allowed = rate * (target + held) + rounding + headroom;
        // A handful of requests can be slow by chance, and must not lower the limit.
        if self.margin.ended.is_under(0.5 * SAMPLE) && is_zero(history.missed()) {
            allowed = max(allowed, terms.cold_limit);
        }
        // Beside stragglers, or if one server alone would finish the whole limit in good time, there is no line.
        let has_room = (terms.limit * response < 0.5 * horizon) | self.stragglers.have_room();
        if ((is_unfilled & !is_held) | has_room) & crowd.allows_slow_start(history, has_room) {
            let doubled = growth::slow_start(sample, terms.limit, terms.wanting);
            if doubled > allowed {
                self.throughput.raise(doubled / allowed);
                allowed = doubled;
            }
        }
        if !is_zero(sample.prompt()) {
            self.stragglers.learn(window, &self.recent, [response, idle, explained]);
        }

        // No hint wraps round to a huge one.
        let first_guess = (terms.hint.wrapping_sub(1) as f32 + 1.0) / rate;
        let context =
            Context { history, variation, target, is_at_floor, horizon, lateness, first_guess };
        self.idle.learn(sample, &context);
        let (is_proven, is_steady) = (self.idle.is_proven != 0, variation.is_under(STEADY));
        // Long and steady responses pass a dip on only as they end, which a short cycle would miss.
        let beat = beat(terms.now, is_steady & is_proven);
        // Such responses may also come from the line of other gates, which drains only if all gates
        // recheck at once. So all drop their proofs at the same one beat in 256.
        if beat as u8 == u8::MAX && is_steady & is_shedding && idle.is_under(MOST_RECHECKED) {
            self.idle.is_proven = 0;
        }
        let signs = Signs {
            beat,
            allowed,
            is_shedding,
            // The proof of a long idle response can be chance, and then only a dip shows the line.
            // A dip before the idle response is known would only hold back the slow start.
            is_in_doubt: (is_proven | (lateness > 1.0) || response > (1.0 + 2.0 * SLACK) * idle)
                && !is_zero(idle),
            // The start of a burst looks like a crowd too.
            hides_a_line: crowd.hides_a_line() && self.timer < -2.0 * BURST,
            // The margin foresees the tail of a first-come line, whose responses are steady, but not of other kinds.
            is_too_long: !is_steady && !is_proven && (lateness > COSTLY),
            is_starved,
            missed: history.missed() / (history.ended() + 1.0),
        };
        Float::max(self.stragglers.room, self.probe.limit(window, &signs))
    }

    #[inline(always)]
    fn learn(&mut self, window: &Window, terms: &Terms) {
        let servers = self.servers();
        let slowing = self.throughput.learn(window, min(servers, terms.limit));
        let sample = &window.sample;
        let has_drained = window.busy.is_under(MOSTLY * sample.time());
        self.timer -= sample.time();
        if has_drained {
            self.timer = max(self.timer, 0.0);
        }
        // An outage leaves the limit so low that its timeouts would be remembered for long. So answers erase them.
        let is_back = self.recent.is_outage() && sample.missed().is_under(sample.served());
        let memory = if is_back { 0.0 } else { SAMPLE };
        if is_back || slowing != 0.0 {
            self.margin.history.forget(memory);
        }
        if slowing > 0.0 {
            // With a server to spare and no rejections nothing waited, so the service has become longer.
            if window.live.is_under(servers) && self.recent.rejected().is_under(1.0) {
                self.idle.set(servers / self.throughput.value());
            }
            self.idle.allow_for_slowdown();
            self.probe.allow_for_slowdown();
            self.timer = EXCUSED;
        }
        self.recent.forget(memory);
        self.recent.add(sample);
        let memory = max(SAMPLE, ARRIVAL_MEMORY * self.arrivals.value());
        self.arrivals.add(memory, sample.admitted() + sample.rejected(), sample.time());
        if self.timer <= 0.0 {
            self.margin.learn(window, terms.budget);
        }
    }
}
