//! A flow through many exponential stages in a row.

use crate::math::Real;

/// A value that each stage thins and adds to. The roundings of thousands of factors near 1 lean one
/// way, so a small loss is subtracted instead, and what that rounds off is carried as in Kahan's sum.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Flow<T> {
    pub total: T,
    /// By how much `total` is too large.
    pub excess: T,
}

impl<T: Real> Flow<T> {
    pub(super) fn of(total: T) -> Self {
        Self { total, excess: T::ZERO }
    }

    #[inline(always)]
    pub(super) fn add(&mut self, term: T) {
        let term = term - self.excess;
        let total = self.total + term;
        *self = Self { total, excess: (total - self.total) - term };
    }

    /// Keeps the share `kept`, loses the share `lost`, which is the rest, and adds `gain`.
    #[inline(always)]
    pub(super) fn pass(&mut self, (kept, lost): (T, T), gain: T) {
        if lost < kept {
            self.add(gain - lost * self.total);
        } else {
            *self = Self::of(kept * self.total + gain);
        }
    }
}

/// The chances that a stage of this `rate` ends before and after a clock of the rate `rival`.
#[inline(always)]
pub(super) fn race<T: Real>(rate: T, rival: T) -> (T, T) {
    (rate / (rate + rival), rival / (rate + rival))
}
