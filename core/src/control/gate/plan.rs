//! What a refresh decides, in the integers that the events read.

use super::config::Settings;
use super::law::{Law, Terms};
use super::ledger::{Ledger, Marks, TOTALS, Total};
use super::window::{FIRST, Window};
use super::{MOSTLY, SLACK, max, min, within};
use crate::math::Float;

/// A request in flight for this many deadlines, and as many typical responses, may be lost.
const PATIENCE: u32 = 8;
/// A gate with no evidence admits this many, and twice its hint. Many gates may start at once.
const COLD_LIMIT: u32 = 6;
/// The share of the late budget that the law spends. The rest is for slowdowns, which it cannot foresee.
const AIM: f32 = 0.875;
/// The most servers whose busy time over several deadlines fits in 32 bits.
const MOST_SERVERS: u32 = 1 << 18;

#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(super) struct Plan {
    /// The ledger's totals at the last refresh.
    seen: [u32; TOTALS - FIRST],
    /// The most live requests, for the highest class.
    pub limit: u32,
    /// How many fewer each class gets than the one above it.
    pub class_step: u32,
    pub marks: Marks,
    /// The most requests that count as busy servers.
    pub servers: u32,
    /// How many refreshes in a row had a time far behind the clock.
    pub behind: u32,
    pub law: Law,
}

impl Plan {
    /// Makes a plan of zeros ready for its first request.
    #[inline(always)]
    pub(super) fn start(&mut self, settings: &Settings) {
        let deadline = settings.scale.deadline;
        self.limit = cold_limit(settings).min(settings.capacity);
        (self.class_step, self.servers) = (1, 1);
        let (ordinary, near) = (deadline, deadline - deadline / 4);
        self.marks = Marks { ordinary, near, prompt: deadline, patience: PATIENCE * deadline };
        self.law.start();
    }

    #[inline(always)]
    pub(super) fn revise(&mut self, settings: &Settings, ledger: &Ledger) {
        let time =
            ledger.total(Total::Clock).wrapping_sub(self.seen[Total::Clock as usize - FIRST]);
        if time <= settings.scale.moment() {
            return;
        }
        let grains = settings.scale.deadline as f32;
        let mut window = Window::close(&mut self.seen, ledger, grains);
        let terms = Terms {
            budget: AIM * settings.budget,
            limit: self.limit as f32,
            // A write-off frees every place, so a limit that stayed this high would let in another flood.
            cold_limit: if ledger.lost == 0 { cold_limit(settings) as f32 } else { 0.0 },
            wanting: if self.limit == settings.capacity { 0.0 } else { window.sample.rejected() },
            hint: settings.servers,
            now: ledger.latest,
        };
        self.law.allow_for_lull(&mut window);
        window.busy /= ledger.servers as f32;
        self.limit = whole(self.law.revise(&window, &terms), settings.capacity);
        self.law.stragglers.follow(&window.sample);
        let rate = self.law.throughput.value();
        let (response, idle) = (self.law.recent.response(), self.law.idle.response);
        // An idle response above the true one would add servers. At light load those would raise the
        // throughput, and that would add more, without end.
        self.servers = whole(rate * min(idle, response), self.limit.min(MOST_SERVERS));
        // Each class leaves an equal part of the line to those above it. Places that slow requests hold are
        // no line, so it counts for at most twice the requests that wait.
        let line = min((self.limit - self.servers) as f32, 2.0 * rate * (response - idle));
        self.class_step = whole(line / settings.classes as f32, u32::MAX);

        // Before a distant backend, even a request that did not wait takes most of the deadline.
        let horizon = self.law.margin.horizon;
        let near = max(0.5 * (idle + horizon), MOSTLY * horizon);
        let usual = if (self.law.idle.is_proven != 0) | (response > 1.0) { response } else { idle };
        self.marks = Marks {
            ordinary: ((1.0 - SLACK) * grains * response).to_u32(),
            near: (grains * near).to_u32(),
            prompt: (grains * max(3.0 * usual, self.law.stragglers.reach)).to_u32(),
            patience: PATIENCE.wrapping_mul((grains * within(response, 1.0, 30.0)).to_u32()),
        };
    }
}

/// `x` as a count from 1 to `most`.
#[inline(never)]
fn whole(x: f32, most: u32) -> u32 {
    x.to_u32().min(most).max(1)
}

fn cold_limit(settings: &Settings) -> u32 {
    settings.servers.wrapping_mul(2).wrapping_add(COLD_LIMIT)
}
