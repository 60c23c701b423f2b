//! Everything that a refresh decides and remembers.

use super::config::Settings;
use super::estimate::Estimate;
use super::ledger::{Ledger, Totals};
use super::policy::Policy;
use super::window::Window;

/// A request in flight for this many deadlines, and as many times the latest response, may be lost.
const PATIENCE: u64 = 8;

#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(super) struct Plan {
    /// The most live requests, for the highest class.
    pub limit: u32,
    /// How many fewer each class gets than the one above it.
    pub class_step: u32,
    /// The ticks after which a request stops holding its place.
    pub patience: u64,
    /// When the backend last served a request, or was not wanted.
    heard: u64,
    seen: Totals,
    pub estimate: Estimate,
    policy: Policy,
}

impl Plan {
    #[inline(always)]
    pub(super) fn cold(settings: &Settings) -> Self {
        Self {
            limit: cold_limit(settings).min(settings.capacity),
            class_step: 1,
            patience: PATIENCE * settings.deadline,
            heard: 0,
            seen: Totals::default(),
            estimate: Estimate::cold(),
            policy: Policy::new(settings.budget),
        }
    }

    pub(super) fn revise(&mut self, settings: &Settings, ledger: &Ledger) {
        let totals = &ledger.totals;
        if totals.clock.wrapping_sub(self.seen.clock) <= settings.shortest_window() {
            return;
        }
        let silent = totals.completed == self.seen.completed && self.seen.admitted != 0;
        let window = Window::close(settings, &mut self.seen, ledger);
        let idle = ledger.live() == 0 && window.offered == 0.0;
        if idle || !silent {
            self.heard = totals.clock;
        }
        self.patience = PATIENCE.saturating_mul(settings.deadline.max(ledger.response));

        self.estimate.learn(&window, settings);
        let limit = self.policy.limit(settings, &self.estimate, &window, self.limit);
        // A handful of samples can be slow by chance, and must not lower the limit.
        let untried = totals.completed < 16 && totals.late == 0;
        let limit = if untried { limit.max(cold_limit(settings)) } else { limit };
        // While the backend is silent, one request at a time is enough to notice its return.
        let stalled = ledger.lost > 0 && totals.clock.wrapping_sub(self.heard) >= self.patience;
        self.limit = if stalled { 1 } else { limit.min(settings.capacity) };
        self.class_step = self.policy.class_step(settings, self.limit);
    }
}

/// Room for light load even if `servers` is half the truth.
#[inline(always)]
fn cold_limit(settings: &Settings) -> u32 {
    settings.servers.saturating_mul(2).saturating_add(6)
}
