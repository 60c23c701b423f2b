//! What the late requests say about the model's margin. Time is in deadlines.

use super::window::Window;
use crate::math::Float;

/// Late shares are kept as multiples of the budget.
#[derive(Clone, Copy, Debug)]
pub(super) struct Feedback {
    /// The late share over a long run, and the late requests that the budget allowed in that run.
    spent: f32,
    earned: f32,
    /// The late share over the last few hundred requests.
    recent: f32,
    /// How much longer late requests are the fault of a slowdown, and not of the model.
    excused: f32,
    /// What the backend finished in one deadline, at the last refresh.
    places: f32,
}

impl Feedback {
    /// The first refresh counts as a slowdown: the model did not choose the cold limit.
    pub(super) const COLD: Self =
        Self { spent: 0.65, earned: 8.0, recent: 0.5, excused: 0.0, places: f32::MAX };

    /// What the margin is multiplied by. It is under 1 while the budget has room, since not every
    /// request takes the last place, and rises steeply as the budget runs out.
    pub(super) fn correction(&mut self, budget: f32, window: &Window, places: f32) -> f32 {
        let slowed = self.places > 1.3 * places;
        self.excused = if slowed { 2.0 + window.live / places } else { self.excused - window.time };
        self.places = places;
        let blamed = if self.excused > 0.0 { 0.0 } else { window.late };
        let charged = Float::max(blamed, 0.25 * window.late);

        let allowed = budget * window.ended;
        self.earned = Float::min(self.earned, 70.0 + 20.0 * budget * places) + allowed;
        let blend = |share: f32, late: f32, over: f32| {
            Float::min(share + (late - share * allowed) / over, 1.5)
        };
        self.spent = blend(self.spent, charged, self.earned);
        self.recent = blend(self.recent, blamed, 3.0 + allowed);
        // A clean past excuses only so much; and once nothing is late, a tighter limit repays no debt.
        let debt = Float::min(Float::max(self.spent, 0.6 * self.recent), 0.75 + self.recent);
        Float::min(0.6 + 2.0 * (debt * debt) * (debt * debt), 3.0)
    }
}
